#!/usr/bin/env python3
"""Compares solvers on .smt2 files, or reports on the results of an earlier run.

The exit status is 1 if answers disagree, and 2 if the input is wrong.
"""

import argparse
import codecs
import csv
import importlib.util
import math
import os
import re
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median

import cactus
from measure import SOLVED, Run, Solver, count, markdown, measure, parse_solver, positive

STATUS = re.compile(r"^[^;\n]*\(\s*set-info\s+:status\s+(\w+)", re.MULTILINE)


def read_text(path: Path) -> str:
    data = path.read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def find_files(paths: list[Path], sample: int | None) -> list[Path]:
    """The files in order; with `sample`, that many at even distances."""
    found: set[Path] = set()
    for path in paths:
        inside = [path] if path.is_file() else [f for f in path.rglob("*.smt2") if f.is_file()]
        if not inside:
            raise ValueError(f"{path}: {'no .smt2 file here' if path.exists() else 'not found'}")
        found.update(inside)
    files = sorted(found)
    kept = min(sample or len(files), len(files))
    return [files[index * len(files) // kept] for index in range(kept)]


def run_all(
    solvers: list[Solver], files: list[Path], timeout: float, tsv: Path | None
) -> list[Run]:
    """Takes the solvers in turn on each file, so that a change in load affects all alike."""
    runs = []
    with open(tsv or os.devnull, "w", 1, "utf-8", "backslashreplace", newline="") as out:
        writer = csv.writer(out, "excel-tab", lineterminator="\n")
        for done, file in enumerate(files, 1):
            file.read_bytes()  # The first solver should not be the one to wait for the disk.
            for solver in solvers:
                run = measure(solver, file, timeout)
                runs.append(run)
                time = f"{run.milliseconds:.2f}"
                writer.writerow([run.file, run.solver, run.answer, time, run.kibibytes])
            if sys.stderr.isatty():
                end = "\n" if done == len(files) else ""
                print(f"\r{done}/{len(files)} files", end=end, file=sys.stderr)
    return runs


def read_runs(path: Path) -> list[Run]:
    """Reads lines of file, solver, answer, milliseconds and, if known, peak KiB."""
    runs: dict[tuple[str, str], Run] = {}
    reader = csv.reader(read_text(path).split("\n"), "excel-tab")
    for row in filter(None, reader):
        if reader.line_num == 1 and row[:2] == ["file", "solver"]:
            continue
        try:
            file, solver, answer, time, *more = row
            run = Run(file, solver, answer, float(time), int(more[0]) if any(more) else None)
            if not 0 <= run.milliseconds < math.inf:
                raise ValueError
        except ValueError:
            expected = "file, solver, answer and milliseconds, separated by tabs"
            raise ValueError(f"{path}, line {reader.line_num}: expected {expected}") from None
        if runs.setdefault((file, solver), run) is not run:
            raise ValueError(f"{path}, line {reader.line_num}: {solver} ran {file} before")
    if not runs:
        raise ValueError(f"{path}: no results")
    return list(runs.values())


def solved_times(runs: list[Run], timeout: float) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {run.solver: [] for run in runs}
    for run in runs:
        if run.answer in SOLVED and run.milliseconds <= 1000 * timeout:
            times[run.solver].append(run.milliseconds)
    return times


def table(runs: list[Run], timeout: float) -> str:
    """An unsolved file is charged the whole timeout, so that giving up early gains nothing."""
    rows = []
    for solver, solved in solved_times(runs, timeout).items():
        own = [run for run in runs if run.solver == solver]
        charged = solved + [1000 * timeout] * (len(own) - len(solved))
        peaks = [run.kibibytes / 1024 for run in own if run.kibibytes is not None]
        memory = [f"{median(peaks):.1f}", f"{max(peaks):.1f}"] if peaks else ["-", "-"]
        errors = sum(run.answer == "error" for run in own)
        times = [f"{sum(charged) / 1000:.2f}", f"{median(charged):.2f}"]
        rows.append([solver, f"{len(solved)}/{len(own)}", str(errors), *times, *memory])
    header = ["solver", "solved", "errors", "total s", "median ms", "median MiB", "worst MiB"]
    return markdown(header, rows)


def disagreements(runs: list[Run], statuses: dict[str, str]) -> list[str]:
    answers: dict[str, dict[str, str]] = defaultdict(dict)
    claims = [(file, ":status", status) for file, status in statuses.items()]
    for file, who, answer in claims + [(run.file, run.solver, run.answer) for run in runs]:
        if answer in SOLVED:
            answers[file][who] = answer
    return [
        f"{file}: " + ", ".join(f"{who} {answer}" for who, answer in said.items())
        for file, said in answers.items()
        if len(set(said.values())) > 1
    ]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser("run", help="run solvers on files")
    run.add_argument("paths", type=Path, nargs="+", metavar="PATH", help="files and folders")
    run.add_argument(
        "--solver",
        type=parse_solver,
        action="append",
        required=True,
        metavar="NAME=COMMAND",
        help="a solver, which gets the file as its last argument; repeat for each",
    )
    run.add_argument("--sample", type=count, metavar="N", help="run only N files, evenly spread")
    run.add_argument("--tsv", type=Path, metavar="FILE", help="write each result as it comes")
    report = commands.add_parser("report", help="summarise and plot saved results")
    report.add_argument("tsv", type=Path, help="lines of file, solver, answer, milliseconds")
    for command in (run, report):
        command.add_argument("--timeout", type=positive, default=5, help="seconds (default 5)")
        command.add_argument("--svg", type=Path, metavar="FILE", help="draw a cactus plot")
    args = parser.parse_args()
    if args.svg and importlib.util.find_spec("matplotlib") is None:
        parser.error("--svg needs `pip install matplotlib`")
    if args.svg and not args.svg.parent.is_dir():
        parser.error(f"--svg: there is no folder {args.svg.parent}")
    if args.command == "run" and len({solver.name for solver in args.solver}) < len(args.solver):
        parser.error("two solvers have the same name")
    return args


def main() -> int:
    args = parse_arguments()
    statuses = {}
    if args.command == "run":
        files = find_files(args.paths, args.sample)
        statuses = {str(f): found[1] for f in files if (found := STATUS.search(read_text(f)))}
        runs = run_all(args.solver, files, args.timeout, args.tsv)
    else:
        runs = read_runs(args.tsv)
    disputes = disagreements(runs, statuses)
    print(table(runs, args.timeout), f"\ndisagreements: {len(disputes)}", *disputes, sep="\n")
    if args.svg:
        total = len({run.file for run in runs})
        cactus.draw(solved_times(runs, args.timeout), total, args.timeout, args.svg)
    return 1 if disputes else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError, csv.Error) as error:
        print(f"compare.py: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
