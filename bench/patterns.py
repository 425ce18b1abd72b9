"""Asks `example` of each pattern in a file, and `subset` of it and the next, from Python.

Python's `re` checks every witness. With --peers, greenery and interegular (`pip install` them)
answer `subset` too. Times are CPU seconds from the text of the patterns to the answer.

Given a folder of JSON lines with `pattern`, `dialect` and `flags`, it counts the refusals instead,
and times `example` on the rest.
"""

import argparse
import importlib
import itertools
import json
import logging
import re
import signal
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import sigmastar
from sigmastar import Regex

T = TypeVar("T")
Pair = tuple[str, str]
LIMIT = 1.0
MOST_REFUSED = 0.005


class OutOfTime(BaseException):
    """Not an Exception, so that no peer catches it."""


def out_of_time(*_: object) -> NoReturn:
    raise OutOfTime


def timed(work: Callable[[], T], limit: float) -> tuple[T, float]:
    # Arming a CPU timer would make the process's CPU clock coarse, so this one counts wall time.
    signal.setitimer(signal.ITIMER_REAL, limit)
    try:
        start = time.process_time()
        return work(), time.process_time() - start
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def regular_patterns(lines: list[str]) -> tuple[list[str], int]:
    """Those that `re` compiles and sigmastar takes, and how many of the others may be regular."""
    taken, irregular, refused = [], 0, 0
    for pattern in lines:
        try:
            re.compile(pattern)
        except (re.error, OverflowError):
            continue
        try:
            Regex(pattern)
            taken.append(pattern)
        except sigmastar.PatternError as error:
            if "is not regular" in str(error):
                irregular += 1
            else:
                refused += 1
                print(f"refused: {str(error).splitlines()[0]}")
    compiled = len(taken) + irregular + refused
    print(f"{len(lines)} patterns: re compiles {compiled}, {irregular} have back-references")
    return taken, refused


def witness(inside: str, outside: str | None) -> str | None:
    return (Regex(inside) if outside is None else Regex(inside) - Regex(outside)).example()


def check(name: str, cases: list[tuple[str, str | None]], refused: int) -> bool:
    """Asks for a string in the first pattern of each case and outside the second."""
    times, witnesses, wrong = [], 0, 0
    for inside, outside in cases:
        try:
            text, seconds = timed(partial(witness, inside, outside), 10 * LIMIT)
        except OutOfTime:
            text, seconds = None, float("inf")
        times.append(seconds)
        if seconds > LIMIT:
            print(f"slow: {inside!r} {outside!r}")
        if text is not None:
            witnesses += 1
            if (
                not re.fullmatch(inside, text)
                or outside is not None
                and re.fullmatch(outside, text)
            ):
                wrong += 1
                print(f"WRONG: {text!r} for {inside!r} {outside!r}")
    times.sort()
    quick, total = sum(seconds <= LIMIT for seconds in times), len(cases) + refused
    print(
        f"{name}: {quick} of {total} within {LIMIT:g} s ({quick / total:.2%}); median"
        f" {times[len(times) // 2] * 1e6:.0f} us, slowest {times[-1] * 1e3:.1f} ms;"
        f" re confirms {witnesses - wrong} of {witnesses} witnesses"
    )
    return wrong == 0 and quick >= 0.99 * total


def our_subset(a: str, b: str) -> bool:
    return Regex(a) <= Regex(b)


def peer_subset(parse: Callable[[str], object], a: str, b: str) -> bool:
    first, second = parse(a), parse(b)
    return bool(first.to_fsm().issubset(second.to_fsm()))  # type: ignore[attr-defined]


def race(peer: str, parser: str, pairs: list[Pair], limit: float) -> bool:
    """Pairs on which the peer runs out of time count for neither side, which favours the peer."""
    parse = getattr(importlib.import_module(peer), parser)
    theirs: dict[Pair, tuple[bool, float]] = {}
    unfinished = 0
    for pair in pairs:
        try:
            theirs[pair] = timed(partial(peer_subset, parse, *pair), limit)
        except OutOfTime:
            unfinished += 1
        except Exception:  # The peers refuse with many kinds of exception.
            continue
    ours = {pair: timed(partial(our_subset, *pair), 0) for pair in theirs}
    their_time, our_time = (sum(t for _, t in side.values()) for side in (theirs, ours))
    differing = sum(theirs[pair][0] != ours[pair][0] for pair in theirs)
    print(
        f"{peer}: {len(theirs)} pairs in {their_time:.2f} s, sigmastar {our_time:.4f} s:"
        f" {their_time / our_time:.0f} times faster; {differing} answers differ;"
        f" {unfinished} more pairs left out, unfinished after {limit:g} s"
    )
    return their_time >= 50 * our_time


def example_of(entry: dict[str, Any]) -> str | None:
    return Regex(entry["pattern"], entry["flags"], dialect=entry["dialect"]).example()


def survey(folder: Path) -> bool:
    """Reads each pattern in its own dialect. `re` checks the witnesses of those in Python's."""
    causes: Counter[str] = Counter()
    total, slow, wrong = 0, 0, 0
    for file in sorted(folder.glob("*.jsonl")):
        for number, line in enumerate(file.read_bytes().splitlines(), 1):
            entry, total = json.loads(line), total + 1
            try:
                text, seconds = timed(partial(example_of, entry), 10 * LIMIT)
            except sigmastar.PatternError as error:
                causes[str(error).split(" at position")[0]] += 1
                continue
            except (OutOfTime, MemoryError):
                text, seconds = None, float("inf")
            if seconds > LIMIT:
                slow += 1
                print(f"slow: {file.name}:{number} ({seconds:.1f} s)")
            if text is not None and entry["dialect"] == "python":
                flags = sum(re.RegexFlag[letter.upper()] for letter in entry["flags"])
                if not re.fullmatch(entry["pattern"], text, flags):
                    wrong += 1
                    print(f"WRONG: {text!r} for {file.name}:{number}")
    for cause, count in causes.most_common():
        print(f"{count:4} {cause}")
    refused = causes.total()
    print(
        f"{refused} of {total} refused ({refused / total:.2%}); of the others, {slow} take over"
        f" {LIMIT:g} s and {wrong} have a wrong witness"
    )
    return wrong == 0 and refused <= MOST_REFUSED * total


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "file", type=Path, help="patterns in Python's syntax, one a line; or a folder"
    )
    parser.add_argument("--peers", action="store_true", help="compare with the two libraries")
    parser.add_argument("--peer-limit", type=float, default=1.0, help="a peer's seconds per pair")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable()
    signal.signal(signal.SIGALRM, out_of_time)

    if args.file.is_dir():
        return 0 if survey(args.file) else 1
    lines = args.file.read_text(encoding="utf-8-sig").removesuffix("\n").split("\n")
    patterns, refused = regular_patterns(lines)
    pairs = list(itertools.pairwise(patterns))
    met = [
        check("example", [(pattern, None) for pattern in patterns], refused),
        check("subset", list(pairs), refused),
    ]
    if args.peers:
        met.append(race("interegular", "parse_pattern", pairs, args.peer_limit))
        met.append(race("greenery", "parse", pairs, args.peer_limit))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
