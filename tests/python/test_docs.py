"""The examples in the docs print what they show."""

import doctest
import os
import re
import shlex
import subprocess
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def test_python_examples():
    result = doctest.testfile(str(DOCS / "python.md"), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def test_shell_examples():
    text = (DOCS / "regex.md").read_text(encoding="utf-8")
    examples = re.findall(r"^\$ sigmastar (.*)\n((?:[^$`].*\n)*)", text, re.M)
    assert examples
    for args, shown in examples:
        command = [os.environ.get("SIGMASTAR", "sigmastar"), *shlex.split(args)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
        assert done.stdout + done.stderr == shown
