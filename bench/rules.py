"""Runs `sigmastar re rules --search` on each of uap-core's lists. `re` checks the verdicts.

A witness must match its rule and no earlier one. Strings drawn from a dead rule must match one of
the rules that are said to hide it. Times are CPU seconds.
"""

import argparse
import json
import re
import resource
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

LIMIT = 15.0


def ask(binary: str, *args: str, text: str = "") -> tuple[dict[str, Any], float]:
    """The JSON answer of `sigmastar re`, which is empty after an error, and its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [binary, "re", "--json", *args]
    done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode not in (0, 1, 2, 3):
        sys.exit(f"crash: {command}\n{done.stderr}")
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return json.loads(done.stdout or "{}"), seconds


def is_confirmed(binary: str, rules: list[re.Pattern[str]], verdict: dict[str, Any]) -> bool:
    rule = rules[verdict["line"] - 1]
    if verdict["status"] == "live":
        hits = [bool(other.search(verdict["witness"])) for other in rules[: verdict["line"]]]
        return hits[-1] and not any(hits[:-1])
    flags = "--flags=i" if rule.flags & re.I else "--flags="
    drawing = ["example", "--dialect=python", flags, "--search", "--random", "-n", "50"]
    texts = ask(binary, *drawing, "--", rule.pattern)[0]["witnesses"]
    return all(any(rules[line - 1].search(text) for line in verdict["hidden_by"]) for text in texts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the sigmastar command")
    parser.add_argument("corpus", type=Path, help="the folder that holds patterns/")
    parser.add_argument("--timeout", default="60", help="seconds for each list")
    parser.add_argument("--overlaps", action="store_true", help="list and check the overlaps too")
    args = parser.parse_args()

    lists = defaultdict(list)
    for line in (args.corpus / "patterns/uap-core.jsonl").read_text(encoding="utf-8").splitlines():
        lists[json.loads(line)["where"]].append(line)
    total, faults = 0.0, 0
    for name, lines in lists.items():
        options = ["rules", "--search", "--timeout", args.timeout, "-"]
        options += ["--overlaps"] * args.overlaps
        answer, seconds = ask(args.binary, *options, text="\n".join(lines))
        rules = [
            re.compile(r["pattern"], re.I * ("i" in r["flags"])) for r in map(json.loads, lines)
        ]
        for verdict in answer["rules"]:
            if verdict["status"] == "unknown" or not is_confirmed(args.binary, rules, verdict):
                faults += 1
                print(f"NOT CONFIRMED: {verdict}")
        counts = Counter(verdict["status"] for verdict in answer["rules"])
        for pair in answer.get("overlaps", []):
            counts["overlaps"] += 1
            faults += not all(rules[line - 1].search(pair["witness"]) for line in pair["lines"])
        faults += not answer.get("overlaps_complete", True)
        print(f"{name}: {len(lines)} rules in {seconds:.2f} s: {dict(counts)}")
        total += seconds
    print(f"all: {total:.2f} s (the aim is {LIMIT:g}); {faults} unknown or not confirmed by re")
    return 0 if total <= LIMIT and not faults else 1


if __name__ == "__main__":
    sys.exit(main())
