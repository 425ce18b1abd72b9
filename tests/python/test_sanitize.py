"""`sigmastar re sanitize` against `re` and Node, on patterns dense with loops and look-around."""

import itertools
import random
import re

from test_re_command import ROUNDS, ask, check_leak, node

QUANTIFIERS = "* + ? *? +? ?? {2} {0,2} {1,3} {2,} {0,3}? {1,2}? {2,}?".split()
INPUTS = ["".join(letters) for n in range(5) for letters in itertools.product("ab-", repeat=n)]


def pattern(rng, depth):
    def part():
        roll = rng.randrange(16)
        if roll < 3:
            return rng.choice(["^", "$", r"\b", "|", "|", "|", "|"])
        if roll < 5 and depth:
            return rng.choice(["(?=", "(?!", "(?<=", "(?<!"]) + pattern(rng, depth - 1) + ")"
        nested = roll < 9 and depth
        atom = f"(?:{pattern(rng, depth - 1)})" if nested else rng.choice([*"aabb-.", "[^a]"])
        return atom + rng.choice(["", rng.choice(QUANTIFIERS)])

    return "".join(part() for _ in range(rng.randint(1, 3)))


def cases(dialect):
    """Forbidding one whole output tests every choice of the replacement that leads to it."""
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        remove, text = pattern(rng, 2), rng.choice(["", "X", "X", "a"])
        output = "".join(rng.choices(["a", "b", "-", text, text, text], k=rng.randrange(6)))
        forbid = rng.choice([remove, pattern(rng, 1), f"^{output}$", f"^{output}$"])
        args = [f"--dialect={dialect}", "--remove", remove, "--with", text, "--forbid", forbid]
        answer = ask("sanitize", *args)
        if answer:
            yield remove, text, forbid, answer["witnesses"]
        else:
            assert dialect == "python" and "(?<" in remove + forbid, args


def test_no_short_input_contradicts_re():
    for case in cases("python"):
        remove, text, forbid, leak = case
        outputs = [re.sub(remove, text, other) for other in INPUTS + leak[:1]]
        judged = [(output, re.search(forbid, output) is not None) for output in outputs]
        check_leak(case, INPUTS + leak[:1], judged, len)


def test_no_short_input_contradicts_node():
    asked = list(cases("js"))
    function = """(remove, text, forbid, inputs) => inputs
        .map((input) => input.replace(new RegExp(remove, "g"), text))
        .map((output) => [output, new RegExp(forbid).test(output)])"""
    results = node(function, [(*case[:3], INPUTS + case[3][:1]) for case in asked])
    for case, judged in zip(asked, results, strict=True):
        check_leak(case, INPUTS + case[3][:1], judged, len)
