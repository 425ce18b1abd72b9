#!/usr/bin/env python3
"""Counts the goals of Why3's string examples that each solver proves.

Needs Debian's `why3` and `why3-examples`. Each solver gets what Why3's driver for Z3 writes.
"""

import argparse
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

from measure import Solver, count, markdown, parse_solver

EXAMPLES = Path("/usr/share/doc/why3-examples/examples")
FILES = ["stdlib/stringCheck", "tests-provers/strings", "string_search", "string_hex_encoding"]


def verdicts(solver: Solver, seconds: int) -> list[bool]:
    """Whether it proves each goal."""
    with tempfile.NamedTemporaryFile("w", suffix=".conf") as config:
        config.write(
            f'[main]\nmagic = 14\n[prover]\ncommand = "{shlex.join(solver.command)} %f"\n'
            'driver = "z3_471"\nname = "solver"\nversion = "1"\n'
        )
        config.flush()
        command = ["why3", "prove", "-C", config.name, "-P", "solver", "-t", str(seconds)]
        files = [str(EXAMPLES / f"{name}.mlw") for name in FILES]
        done = subprocess.run([*command, "-a", "split_vc", *files], capture_output=True, text=True)
    if not (results := re.findall(r"Prover result is: (\w+)", done.stdout)):
        raise SystemExit(f"why3.py: no goal was run: {done.stderr}")
    return [result == "Valid" for result in results]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--solver", type=parse_solver, action="append", required=True, metavar="NAME=COMMAND"
    )
    parser.add_argument("--timeout", type=count, default=1, help="seconds for a goal (default 1)")
    args = parser.parse_args()
    proved = {solver.name: verdicts(solver, args.timeout) for solver in args.solver}
    provers = [sum(goal) for goal in zip(*proved.values(), strict=True)]
    rows = []
    for name, own in proved.items():
        alone = sum(valid and number == 1 for valid, number in zip(own, provers, strict=True))
        rows.append([name, f"{sum(own)}/{len(own)}", str(alone)])
    print(markdown(["solver", "proved", "by it alone"], rows))


if __name__ == "__main__":
    main()
