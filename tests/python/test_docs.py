"""The examples in the docs print what they show."""

import doctest
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from command import COMMAND

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("page", ["python.md", "clients.md", "../README.md"])
def test_python_examples(page):
    result = doctest.testfile(str(DOCS / page), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


@pytest.mark.parametrize("page", ["regex.md", "cli.md", "../README.md"])
def test_shell_examples(page):
    text = (DOCS / page).read_text(encoding="utf-8")
    examples = re.findall(r"^\$ sigmastar (.*)\n((?:[^$`].*\n)*)", text, re.M)
    assert examples
    for args, shown in examples:
        command = [COMMAND, *shlex.split(args)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=DOCS.parent)
        assert done.stdout + done.stderr == shown
