"""`sigmastar re`, with `re`, Node and the solver as judges."""

import itertools
import json
import os
import random
import re
import shutil
import subprocess

import pytest

from command import COMMAND
from sigmastar import PatternError, Regex, UnsupportedPatternError, solve
from test_dialect import random_case, random_pattern

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
ROUNDS = int(os.environ.get("ROUNDS", 300))


def run(*args):
    return subprocess.run([COMMAND, "re", *args], capture_output=True, encoding="utf-8")


def ask(*args):
    done = run("--json", *args)
    return json.loads(done.stdout) if done.returncode != 2 else None


@pytest.mark.parametrize(
    "args, status, out",
    [
        (["example", "-n3", "[ab]+", "--not", "a+", "--min-len", "2"], 0, '"ab"\n"ba"\n"bb"\n'),
        (["example", "a+", "--and", "(..)*", "--max-len", "1"], 1, ""),
        (["example", "--", r"-\e\x9b"], 0, '"-\\u001b\\u009b"\n'),
        (["subset", "ab", "a.*"], 0, "yes: B matches all that A matches\n"),
        (["subset", "--search", "ab", "b"], 0, "yes: B matches all that A matches\n"),
        (["equiv", "a+", "a*"], 1, 'no: only B matches ""\n'),
        (["equiv", "--flags", "i", "a", "A"], 0, "yes: A and B match the same strings\n"),
        (["equiv", "--flags=i", "--flags-b=", "a", "[aA]"], 0, None),
        (["equiv", "--flags-a=i", "a", "a"], 1, 'no: only A matches "A"\n'),
        (["equiv", "--dialect-b=go", r"\s", r"\s"], 1, 'no: only A matches "\\u000b"\n'),
        (["subset", "--dialect=go", "--dialect-a=pcre", "--search", "a$", "a$"], 1, None),
        (["equiv", "--dialect-a=js", "--flags-a=v", r"[\d--[1-9]]", "0"], 0, None),
        (["subset", "--dialect-b=js", "😀", ".."], 0, None),
        (["subset", "--dialect-b=go", "a", "(?=a)a"], 2, ""),
        (["overlap", "a.", ".b"], 0, 'yes: both match "ab"\n'),
        (["overlap", "a", "b"], 1, "no: no string matches both\n"),
        (
            ["sanitize", "--remove", "[^ .-@]", "--forbid", "<"],
            1,
            'no: the input "<" becomes "<"\n',
        ),
        (["sanitize", "--remove", "-+", "--with", "-", "--forbid", "--"], 0, None),
        (["count", r"\d{3}"], 0, "1000\n"),
        (["count", "a*"], 0, "infinite\n"),
        (["count", "--by-length", "--max-len=2", "[ab]+"], 0, "1\t2\n2\t4\nall\t6\n"),
        (["count", "--dialect=python", "--python-version=3.12", r"\d"], 0, "680\n"),
        (["count", "--timeout=0.05", "[ab]{0,60}a[ab]{60}"], 3, "unknown: timeout\n"),
        (["smt", "a+"], 0, '(re.+ (str.to_re "a"))\n'),
        (["example", "--flags", "q", "a"], 2, ""),
        (["subset", "a"], 2, ""),
    ],
)
def test_answers_and_exit_statuses(args, status, out):
    done = run(*args)
    assert done.returncode == status
    assert out is None or done.stdout == out


def test_json():
    assert ask("equiv", "a|\n", "a") == {"answer": "no", "witnesses": ["\n"], "side": "A"}
    assert ask("subset", "a", "a") == {"answer": "yes", "witnesses": []}
    drawn = [ask("example", "-n9", "--random", f"--seed={seed}", r"\w+") for seed in (1, 1, 2)]
    assert drawn[0] == drawn[1] != drawn[2]


@pytest.mark.parametrize(
    "args, expected",
    [
        (["subset", "/^[a-z]+$/i", "x"], [("A", "literal"), ("A", "empty")]),
        (["overlap", "a", r"a\bb"], [("B", "empty")]),
        (["equiv", "--dialect-b=js", r"\p{L}", r"\p{L}"], [("B", "assumed-u")]),
        (["example", "--dialect=js", "--flags=u", r"\p{L}"], []),
        (["example", "--dialect=js", r"(?<\u{61}>.)"], []),
        (["count", "a", "--not", "a^", "--not", "b"], [('--not "a^"', "empty")]),
        (["smt", "/a+/"], [("P", "literal")]),
        (
            ["sanitize", "--remove", "/</g", "--forbid", "a^"],
            [("--remove", "literal"), ("--forbid", "empty")],
        ),
        (["subset", "/users/", r"/users/\d+/"], []),
        (["subset", "/user/id", r"/\w+/edit"], []),
    ],
)
def test_warnings(args, expected):
    warnings = ask(*args).get("warnings", [])
    assert [(warning["operand"], warning["kind"]) for warning in warnings] == expected
    assert run(*args).stderr == "".join(f"warning: {each['message']}\n" for each in warnings)


def test_a_warning_comes_before_the_error_that_it_explains():
    lines = run("example", "--dialect=js", r"\p{L}\-").stderr.splitlines()
    assert lines[0].startswith("warning: P is read with the u flag")
    assert lines[1].startswith("error: bad escape")


def test_errors_point_at_the_fault_and_hold_no_raw_control():
    assert run("example", "\x1b(a+)\\1").stderr.endswith("  \\u{1b}(a+)\\1\n            ^^\n")
    assert "\x07" not in run("example", "--\x07").stderr


def test_smt_terms_mean_what_re_matches():
    compared = 0
    for seed in range(ROUNDS):
        _, pattern, _ = random_case(seed)
        answer = ask("smt", "--dialect=python", "--search", "--", pattern)
        if answer is None:
            continue
        regex = Regex(pattern, search=True)
        claims = []
        for text in [t for side in (regex, ~regex) for t in side.examples(3, seed=seed)]:
            literal = "".join(f"\\u{{{ord(c):x}}}" for c in text[:8])
            holds = "true" if re.search(pattern, text[:8]) else "false"
            claims.append(f'(assert (= {holds} (str.in_re "{literal}" r)))')
        script = f"(define-fun r () RegLan {answer['smt']})" + "".join(claims)
        assert solve(script).status == "sat", pattern
        compared += 1
    assert compared > ROUNDS / 3


INPUTS = ["".join(t) for n in range(4) for t in itertools.product("ab \n😀", repeat=n)]


def sanitisers(dialect):
    """Random cases that are not refused, each with its witnesses."""
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        remove = random_pattern(rng, 1, False)
        text, forbid = rng.choice(["", "X"]), rng.choice(["ab", "XX", "^Xa?X$", "^b", "aXb"])
        if dialect == "js" and re.search(r"\(\?[-a-z]", remove):
            continue
        args = [f"--dialect={dialect}", "--remove", remove, "--with", text, "--forbid", forbid]
        if answer := ask("sanitize", *args):
            yield remove, text, forbid, answer["witnesses"]


def check_leak(case, inputs, outputs, length):
    """`outputs` are the engine's, each with whether it is forbidden. A leak is the last input."""
    leak = case[3]
    if leak:
        assert tuple(outputs[-1]) == (leak[1], True), case
    for text, (_, forbidden) in zip(inputs, outputs, strict=True):
        assert not forbidden or leak and length(text) >= length(leak[0]), (case, text)


def test_sanitize_replaces_as_re_does():
    cases = list(sanitisers("python"))
    assert len(cases) > ROUNDS / 3
    for case in cases:
        remove, text, forbid, leak = case
        inputs = INPUTS + leak[:1]
        outputs = [re.sub(remove, text, other) for other in inputs]
        check_leak(case, inputs, [(out, bool(re.search(forbid, out))) for out in outputs], len)


def node(function, cases):
    """`function` of each case, or None where it throws."""
    if not shutil.which("node"):
        pytest.skip("Node is not installed")
    script = f"""
        const each = (c) => {{ try {{ return ({function})(...c) }} catch {{ return null }} }};
        console.log(JSON.stringify(JSON.parse(require("fs").readFileSync(0)).map(each)))"""
    return json.loads(
        subprocess.check_output(["node", "-e", script], input=json.dumps(cases).encode())
    )


def test_sanitize_replaces_as_node_does():
    cases = list(sanitisers("js"))
    assert len(cases) > ROUNDS / 3
    function = """(remove, text, forbid, inputs) => inputs.map((input) => {
        const out = input.replace(new RegExp(remove, "g"), text);
        return [out.replace(/\\p{Cs}/gu, "\\ufffd"), new RegExp(forbid).test(out)] })"""
    results = node(function, [(*case[:3], INPUTS + case[3][:1]) for case in cases])
    for case, outputs in zip(cases, results, strict=True):
        check_leak(case, INPUTS + case[3][:1], outputs, lambda s: len(s.encode("utf-16-le")))


JS_PIECES = (
    r"\ud83d \ude00 [\ud800-\udbff] [\w-a] [] [^] \cJ \c [\c1] \k \8 \u12 ſ [😀a] \W".split()
)


def test_the_js_dialect_matches_as_node_does():
    cases = []
    for seed in range(5 * ROUNDS):
        rng, pattern, _ = random_case(seed)
        pattern = re.sub(r"\(\?[-a-z]+:", "(?:", pattern).replace("(?P<n>", "(")
        pattern = re.sub(r"\\[AZ]|é", lambda _, rng=rng: rng.choice(JS_PIECES), pattern)
        flags = "".join(flag for flag in "imsu" if rng.randrange(4) == 0)
        try:
            regex = Regex(pattern, flags, dialect="js", search=seed % 2)
        except UnsupportedPatternError:
            continue
        except PatternError:
            cases.append((pattern, flags, seed % 2, [], None))
            continue
        short = Regex("(?s).{,6}")
        texts = [t for side in (regex, ~regex) for t in (side & short).examples(4, seed=seed)]
        texts += ["".join(rng.choices("abkK\u212aſsσς_ \n\u2028😀", k=n)) for n in [1, 2, 3] * 4]
        cases.append((pattern, flags, seed % 2, texts, [text in regex for text in texts]))
    # V8 lets a search with the u flag start inside a character, against the standard.
    function = """(pattern, flags, search, texts) => {
        new RegExp(pattern, flags);
        const whole = search ? `[^]*?(?:${pattern})` : `(?:${pattern})(?![^])`;
        return texts.map((text) => new RegExp(whole, flags + "y").test(text)) }"""
    for case, verdicts in zip(cases, node(function, cases), strict=True):
        assert case[4] == verdicts, case[:4]
