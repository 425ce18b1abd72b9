"""What the command takes from its surroundings: a terminal, and the memory that it may have."""

import contextlib
import os
import select
import subprocess
import sys
from pathlib import Path

import pytest

from command import COMMAND

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a pty and /proc")
EXAMPLES = Path(__file__).parents[2] / "examples"


def shown_on_terminal(*args):
    """What the command writes to standard error, if that is a terminal."""
    screen, terminal = os.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    shown = b""
    with subprocess.Popen(
        [COMMAND, *args], stdout=subprocess.DEVNULL, stderr=terminal, env=environment
    ):
        os.close(terminal)
        # Linux reports the end of a terminal as an error.
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return shown.decode()


@pytest.mark.parametrize("command", ["batch", "classify"])
def test_a_progress_bar_shows_only_on_a_terminal(command):
    progress = f"/{len(list(EXAMPLES.glob('*.smt2')))} files"
    assert progress in shown_on_terminal(command, EXAMPLES)
    piped = subprocess.run([COMMAND, command, EXAMPLES], capture_output=True, text=True, check=True)
    assert progress not in piped.stderr


def test_a_typed_command_is_answered_before_the_next():
    keyboard, terminal = os.openpty()
    with subprocess.Popen([COMMAND], stdin=terminal, stdout=subprocess.PIPE, text=True) as solver:
        try:
            for typed, reply in [("(assert nothing)", "(error"), ("(check-sat)", "sat")]:
                os.write(keyboard, f"{typed}\n".encode())
                assert select.select([solver.stdout], [], [], 60)[0]
                assert solver.stdout.readline().startswith(reply)
        finally:
            os.close(keyboard)
            os.close(terminal)


def test_the_default_memory_limit_lies_below_the_address_space():
    script = """(declare-const x String) (push)
        (assert (str.in_re x ((_ re.^ 200000000) (re.range "a" "b"))))
        (assert (distinct x (str.replace_all x "c" "") (str.++ x x)))
        (check-sat) (get-info :reason-unknown) (pop) (check-sat)"""
    limited = ["sh", "-c", 'ulimit -v 400000 && exec "$0"', COMMAND]
    done = subprocess.run(limited, input=script, capture_output=True, text=True, timeout=120)
    assert done.stdout == 'unknown\n(:reason-unknown "memout")\nsat\n'
