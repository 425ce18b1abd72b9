"""Runs one solver on one file, and measures the whole process: wall time and peak memory.

On Linux a child's peak memory starts at its parent's, which would hide every solver smaller than
Python. So a shell forks the solver and exits, and this process adopts it. The solver waits at a
gate until the clock starts, which keeps the shell out of the time too.
"""

import argparse
import contextlib
import ctypes
import math
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

SOLVED = ("sat", "unsat")
ADOPTS = sys.platform == "linux"
PR_SET_CHILD_SUBREAPER = 36
GATE = 'read -r _ && exec "$@" 2>/dev/null'
LAUNCH = f"exec 3<&0; ({GATE}) <&3 & echo $! >&2" if ADOPTS else f"echo $$ >&2; {GATE}"


@dataclass(frozen=True)
class Solver:
    name: str
    command: tuple[str, ...]


@dataclass(frozen=True)
class Run:
    file: str
    solver: str
    answer: str
    milliseconds: float
    kibibytes: int | None


def parse_solver(text: str) -> Solver:
    """Reads NAME=COMMAND."""
    name, _, command = text.partition("=")
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r}: {error}") from None
    if not name or not words:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=COMMAND")
    program = shutil.which(os.path.expanduser(words[0]))
    if program is None:
        raise argparse.ArgumentTypeError(f"{name}: there is no program {words[0]!r}")
    return Solver(name, (program, *words[1:]))


def positive(text: str) -> float:
    value = float(text)
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return value


def count(text: str) -> int:
    positive(text)
    return int(text)


def first_answer(lines: Iterable[bytes]) -> str:
    """The first answer. One that follows an error is about another formula, so it is an error."""
    for line in map(bytes.strip, lines):
        if line in (b"sat", b"unsat", b"unknown"):
            return line.decode()
        if line.startswith(b"(error"):
            break
    return "error"


def kill(group: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)


def measure(solver: Solver, file: Path, timeout: float) -> Run:
    """Runs `solver` with `file` as its last argument, for at most `timeout` seconds."""
    if ADOPTS and ctypes.CDLL(None, use_errno=True).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0):
        raise OSError(ctypes.get_errno(), "cannot adopt the solver's process")
    command = ["/bin/sh", "-c", LAUNCH, "sh", *solver.command]
    with (
        tempfile.TemporaryFile() as output,
        subprocess.Popen(
            [*command, file.absolute()],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        ) as shell,
    ):
        assert shell.stdin and shell.stderr
        pid = int(shell.stderr.readline())
        if ADOPTS:
            shell.wait()
        alarm = threading.Timer(timeout, kill, [shell.pid])
        try:
            start = time.perf_counter()
            alarm.start()
            released = time.perf_counter()
            shell.stdin.write(b"\n")
            shell.stdin.close()
            _, _, usage = os.wait4(pid, 0)
            end = time.perf_counter()
        finally:
            alarm.cancel()
            # A wrapper script may leave children behind.
            kill(shell.pid)
            with contextlib.suppress(ChildProcessError):
                while True:
                    os.waitpid(-shell.pid, 0)
        output.seek(0)
        answer = "timeout" if end - start >= timeout else first_answer(output)
    kibibytes = usage.ru_maxrss // (1024 if sys.platform == "darwin" else 1)
    return Run(str(file), solver.name, answer, 1000 * (end - released), kibibytes)


def markdown(header: list[str], rows: list[list[str]]) -> str:
    """A table whose first column is text and whose others are figures."""
    cells = [[cell.replace("|", "\\|") for cell in row] for row in [header, *rows]]
    first, *widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
    lines = ([row[0].ljust(first), *map(str.rjust, row[1:], widths)] for row in cells)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
