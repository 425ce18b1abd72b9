#!/usr/bin/env python3
"""Times rounds of push, assert, check-sat and pop over a fixed base.

Each solver runs a tenth of the rounds and then all of them, which shows whether its time is linear
and its memory bounded. The answers are known by construction, and checked on the short run.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import SOLVED, count, markdown, measure, parse_solver, positive

BASE = """(set-logic QF_SLIA)
(declare-const address String)
(declare-const key String)
(define-fun name () RegLan (re.+ (re.union (re.range "a" "z") (re.range "0" "9"))))
(assert (str.in_re address (re.++ name (str.to_re "@") name (str.to_re ".org"))))
(assert (str.in_re key (re.* ((_ re.^ 2) (re.range "a" "f")))))
(assert (<= (str.len key) (str.len address) 40))
"""


def query(index: int) -> tuple[str, str]:
    """The commands of one round, and its answer. No two rounds are the same."""
    start = f"u{index}" if index % 3 else f"U{index}"
    length = index % 16
    commands = f"""(push 1)
(declare-const spare{index} Int)
(assert (str.in_re address (re.++ (str.to_re "{start}") re.all)))
(assert (= (+ (str.len key) {index}) spare{index} {index + length}))
(check-sat)
(pop 1)
"""
    return commands, "sat" if start.islower() and length % 2 == 0 else "unsat"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--solver", type=parse_solver, action="append", required=True, metavar="NAME=COMMAND")
    add("--rounds", type=count, default=10_000)
    add("--timeout", type=positive, default=300, help="seconds for each run")
    args = parser.parse_args()

    queries = [query(index) for index in range(args.rounds)]
    few = max(1, args.rounds // 10)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        files = {rounds: Path(folder, f"{rounds}.smt2") for rounds in (few, args.rounds)}
        for rounds, file in files.items():
            file.write_text(BASE + "".join(commands for commands, _ in queries[:rounds]))
        for solver in args.solver:
            runs = {rounds: measure(solver, file, args.timeout) for rounds, file in files.items()}
            for rounds, run in runs.items():
                seconds = f"{run.milliseconds / 1000:.3f}" if run.answer in SOLVED else run.answer
                rows.append(
                    [solver.name, str(rounds), seconds, f"{(run.kibibytes or 0) / 1024:.1f}"]
                )
            if runs[few].answer in SOLVED:
                output = subprocess.run(
                    [*solver.command, files[few]], capture_output=True, text=True
                )
                if output.stdout.split() != [answer for _, answer in queries[:few]]:
                    print(f"{solver.name} does not give the expected answers", file=sys.stderr)
                    return 1
    print(markdown(["solver", "rounds", "seconds", "peak MiB"], rows))
    return 0


if __name__ == "__main__":
    sys.exit(main())
