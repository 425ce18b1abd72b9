"""The `sigmastar` command under test."""

import os

COMMAND = os.environ.get("SIGMASTAR", "sigmastar")
