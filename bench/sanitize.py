"""Times the questions that large counts make hard, and `sanitize` on each pattern of the corpus.

Each pattern is the one to remove, in three questions. `re` confirms the leaks of Python's patterns.
Times are CPU seconds, and a refusal counts as a miss.
"""

import argparse
import json
import re
import sys
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

from rules import ask

SLOW_LIMIT, LIMIT, AIM = 1.0, 2.0, 0.97
KEY, TAG = "key.{0,30}=[0-9]+", "<.{0,250}>"
GET, EITHER = "GET.{1,200}user.{1,200}id", "GET.{1,200}(?:user|admin).{1,200}id"
SLOW = [
    ["sanitize", "--remove", KEY, "--forbid", KEY, "--with", "#"],
    ["sanitize", "--remove", TAG, "--forbid", TAG, "--with", "#"],
    ["sanitize", "--remove", TAG, "--forbid", TAG],
    ["sanitize", "--remove", TAG, "--forbid", "<script>"],
    ["subset", "--search", GET, EITHER],
    ["subset", "--search", GET, EITHER.replace("200", "199")],
    ["subset", "--search", GET.replace("200", "1000"), EITHER.replace("200", "1000")],
    ["subset", "--search", GET + ".{1,200}x", EITHER + ".{1,200}[xy]"],
    ["equiv", "--search", EITHER, GET + "|" + GET.replace("user", "admin")],
]
# The replacement, and the forbidden pattern if it is not the removed one.
QUESTIONS = {"itself": ("", None), "masked": ("#", None), "script": ("", "<script")}


def is_real(rule: dict[str, str], text: str, forbid: str, leak: list[str]) -> bool:
    flags = sum(getattr(re, letter.upper()) for letter in rule["flags"])
    output = re.sub(rule["pattern"], text, leak[0], flags=flags)
    return output == leak[1] and bool(re.search(forbid, output, flags))


def sweep(name: str, rules: list[dict[str, str]], args: argparse.Namespace) -> bool:
    (text, other), counts, total = QUESTIONS[name], Counter[str](), 0.0
    for rule in rules:
        # An argument cannot hold a NUL.
        rule["pattern"] = rule["pattern"].replace("\0", r"\x00")
        forbid = other or rule["pattern"]
        options = [f"--dialect={rule['dialect']}", f"--flags={rule['flags']}", f"--with={text}"]
        options += [f"--remove={rule['pattern']}", f"--forbid={forbid}", "--timeout", args.timeout]
        answer: dict[str, Any]
        answer, seconds = ask(args.binary, "sanitize", *options)
        outcome = answer.get("answer", "refused")
        if outcome == "unknown" or seconds > LIMIT:
            outcome = "slow"
        elif outcome == "no" and rule["dialect"] == "python":
            real = is_real(rule, text, forbid, answer["witnesses"])
            counts["confirmed by re" if real else "WRONG"] += 1
        counts[outcome] += 1
        counts["maybe not shortest"] += answer.get("shortest") is False
        total += seconds
        if args.verbose and outcome in ("slow", "refused"):
            print(f"{outcome} {seconds:.1f} {json.dumps(rule)}", flush=True)
    share = (counts["yes"] + counts["no"]) / len(rules)
    print(f"{name}: {share:.2%} of {len(rules)} within {LIMIT:g} s, {total:.1f} s in all")
    print(f"  {dict(counts)}", flush=True)
    return share >= AIM and not counts["WRONG"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the sigmastar command")
    parser.add_argument("corpus", type=Path, help="the folder that holds patterns/")
    parser.add_argument("--questions", nargs="*", choices=QUESTIONS, default=list(QUESTIONS))
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take each Nth pattern")
    parser.add_argument("--timeout", default="2.5", help="wall seconds; raise it on a busy machine")
    parser.add_argument("--verbose", action="store_true", help="print each miss")
    args = parser.parse_args()
    warnings.simplefilter("ignore")

    met = []
    for command in SLOW:
        answer, seconds = ask(args.binary, *command, "--timeout", args.timeout)
        print(
            f"{seconds:.2f} s, {answer.get('answer', 'refused')}: {' '.join(command)}", flush=True
        )
        met.append(seconds <= SLOW_LIMIT and answer.get("answer") in ("yes", "no"))
    files = sorted((args.corpus / "patterns").glob("*.jsonl"))
    rules = [json.loads(line) for file in files for line in file.read_bytes().splitlines()]
    met += [sweep(name, rules[:: args.every], args) for name in args.questions]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
