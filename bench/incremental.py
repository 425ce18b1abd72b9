#!/usr/bin/env python3
"""Times incremental scripts of several shapes.

Each solver runs a script of a tenth of the queries and then one of all, which shows whether its
time is linear. The answers are known by construction, and checked on the short run.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import SOLVED, count, markdown, measure, parse_solver, positive

# The commands up to a query, and its answer.
Query = tuple[str, str]

HEADER = """(set-logic QF_SLIA)
(define-fun name () RegLan (re.+ (re.union (re.range "a" "z") (re.range "0" "9"))))
(declare-const x0 String)
"""


def scoped(index: int) -> Query:
    """Push, assert, check and pop over a small base. No two rounds are the same."""
    base = """(declare-const key String)
(assert (str.in_re x0 (re.++ name (str.to_re "@") name (str.to_re ".org"))))
(assert (str.in_re key (re.* ((_ re.^ 2) (re.range "a" "f")))))
(assert (<= (str.len key) (str.len x0) 40))
"""
    start = f"u{index}" if index % 3 else f"U{index}"
    length = index % 16
    commands = f"""{base if index == 1 else ""}(push 1)
(declare-const spare{index} Int)
(assert (str.in_re x0 (re.++ (str.to_re "{start}") re.all)))
(assert (= (+ (str.len key) {index}) spare{index} {index + length}))
(check-sat)
(pop 1)
"""
    return commands, "sat" if start.islower() and length % 2 == 0 else "unsat"


def independent(index: int) -> Query:
    """Each query adds a string that has nothing to do with the others."""
    return (
        f"""(declare-const x{index} String)
(assert (str.in_re x{index} (re.++ (str.to_re "{index}-") name)))
(check-sat)
""",
        "sat",
    )


def chain(index: int) -> Query:
    """Each query adds a string that is the last one and a character more."""
    return (
        f"""(declare-const x{index} String)
(assert (= x{index} (str.++ x{index - 1} "{"abc"[index % 3]}")))
(check-sat)
""",
        "sat",
    )


def link(index: int) -> str:
    return f"""(declare-const x{index} String)
(assert (str.in_re x{index} name))
(assert (distinct (str.len x{index}) (str.len x{index - 1})))
"""


def misfit(index: int) -> Query:
    """A chain whose last but one string gets a new prefix, so the last model never fits."""
    return (
        f"""{link(index)}(assert (str.prefixof "n{index}" x{index - 1}))
(check-sat)
""",
        "sat",
    )


def probed(index: int) -> Query:
    """A chain that grows, with a question in a scope about a string in its middle."""
    word, answer = ("ok", "sat") if index % 2 else ("no!", "unsat")
    return (
        f"""{link(index)}(push 1)
(assert (str.suffixof "{index}{word}" x{(index + 1) // 2}))
(check-sat)
(pop 1)
""",
        answer,
    )


def assumed(index: int) -> Query:
    """A chain that grows, with a switch for each string, of which two are assumed."""
    other = index if index % 4 == 0 else (index + 1) // 2
    return (
        f"""{link(index)}(declare-const long{index} Bool)
(assert (= long{index} (< 5 (str.len x{index}))))
(check-sat-assuming (long{index} (not long{other})))
""",
        "unsat" if other == index else "sat",
    )


FAMILIES: dict[str, Callable[[int], Query]] = {
    family.__name__: family for family in (scoped, independent, chain, misfit, probed, assumed)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--solver", type=parse_solver, action="append", required=True, metavar="NAME=COMMAND")
    add("--family", choices=FAMILIES, action="append", help="may be repeated; default: all")
    add("--rounds", type=count, default=10_000, help="the queries of the long script")
    add("--timeout", type=positive, default=300, help="seconds for each run")
    args = parser.parse_args()

    few = max(1, args.rounds // 10)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        files = {rounds: Path(folder, f"{rounds}.smt2") for rounds in (few, args.rounds)}
        for family in args.family or FAMILIES:
            queries = [FAMILIES[family](index + 1) for index in range(args.rounds)]
            for rounds, file in files.items():
                file.write_text(HEADER + "".join(commands for commands, _ in queries[:rounds]))
            for solver in args.solver:
                runs = [measure(solver, files[size], args.timeout) for size in (few, args.rounds)]
                times = [
                    f"{run.milliseconds / 1000:.3f}" if run.answer in SOLVED else run.answer
                    for run in runs
                ]
                ended = all(run.answer in SOLVED for run in runs)
                ratio = f"{runs[1].milliseconds / runs[0].milliseconds:.1f}" if ended else ""
                peak = f"{(runs[1].kibibytes or 0) / 1024:.1f}"
                rows.append([family, solver.name, *times, ratio, peak])
                if runs[0].answer in SOLVED:
                    output = subprocess.run(
                        [*solver.command, files[few]], capture_output=True, text=True
                    )
                    if output.stdout.split() != [answer for _, answer in queries[:few]]:
                        print(f"{solver.name} answers {family} wrongly", file=sys.stderr)
                        return 1
    columns = ["family", "solver", f"s for {few}", f"s for {args.rounds}", "ratio", "peak MiB"]
    print(markdown(columns, rows))
    return 0


if __name__ == "__main__":
    sys.exit(main())
