#!/usr/bin/env python3
"""Makes each family ten times larger, again and again, and prints how the cost grows.

The exit status is 1 if an answer is wrong or missing, or if a ratio is above the limit.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from families import FAMILIES, Family
from measure import Run, Solver, count, markdown, measure, parse_solver, positive


def fastest(solver: Solver, file: Path, status: str, args: argparse.Namespace) -> Run:
    """The least disturbed of several runs, or the first without the right answer."""
    runs = []
    for _ in range(args.repeat):
        runs.append(measure(solver, file, args.timeout))
        if runs[-1].answer != status:
            return runs[-1]
    return min(runs, key=lambda run: run.milliseconds)


def write(family: Family, steps: int, folder: Path) -> dict[int, Path]:
    sizes = [family.smallest * 10**step for step in range(steps + 1)]
    files = {size: folder / f"{family.name}-{size}.smt2" for size in sizes}
    for size, file in files.items():
        file.write_text(family.script(size), encoding="utf-8")
    return files


def climb(family: Family, folder: Path, args: argparse.Namespace) -> list[list[str]]:
    """One row for each size. The last cell says what is wrong, if anything."""
    rows: list[list[str]] = []
    before: tuple[float, float] | None = None
    for size, file in write(family, args.steps, folder).items():
        run = fastest(args.solver, file, family.status, args)
        cost = (run.milliseconds, (run.kibibytes or 0) / 1024)
        row = [family.name, f"{size:,}", f"{cost[0]:.1f}", f"{cost[1]:.1f}"]
        if run.answer != family.status:
            return [*rows, [*row, "", "", f"{run.answer}, not {family.status}"]]
        ratios = [now / then for now, then in zip(cost, before, strict=True)] if before else []
        note = f"above {args.limit:g}" if max(ratios, default=0) > args.limit else ""
        rows.append([*row, *([f"{ratio:.1f}" for ratio in ratios] or ["", ""]), note])
        before = cost
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--solver", type=parse_solver, metavar="NAME=COMMAND", help="the solver to measure")
    add("--out", type=Path, metavar="FOLDER", help="keep the generated files here")
    add("--family", choices=[f.name for f in FAMILIES], action="append", help="default: all")
    add("--steps", type=count, default=2, help="how often to multiply by ten (default 2)")
    add("--repeat", type=count, default=3, help="runs of each file (default 3)")
    add("--timeout", type=positive, default=20, help="seconds (default 20)")
    add("--limit", type=positive, default=15, help="the largest good ratio (default 15)")
    args = parser.parse_args()
    if not args.solver and not args.out:
        parser.error("give --solver to measure, or --out to write the files")
    families = [f for f in FAMILIES if not args.family or f.name in args.family]
    if args.out:
        args.out.mkdir(parents=True, exist_ok=True)
    if not args.solver:
        for family in families:
            print(*write(family, args.steps, args.out).values(), sep="\n")
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row for f in families for row in climb(f, args.out or Path(scratch), args)]
    print(markdown(["family", "size", "ms", "MiB", "time ratio", "memory ratio", "fault"], rows))
    return 1 if any(row[-1] for row in rows) else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except OSError as error:
        print(f"scaling.py: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
