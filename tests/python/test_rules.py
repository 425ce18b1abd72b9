"""Lists of rules, from Python and from the command line, with `re` as the judge."""

import itertools
import json
import random
import re
import subprocess

import pytest

from command import COMMAND
from sigmastar import Overlap, Regex, Verdict, check_rules, rule_overlaps
from test_sanitize import INPUTS, ROUNDS, pattern

ROUTES = "/user/[a-z]+\n\n/user/[0-9]+\n/user/new\n/user/(?:me|1)\n/é\n"
ANSWER = """\
line 1: live: reached by "/user/a"
line 3: live: reached by "/user/0"
line 4: dead: hidden by line 1
line 5: dead: hidden by lines 1, 3 together
line 6: live: reached by "/é"
no: 3 live, 2 dead, 0 unknown
"""
# No search settles this inclusion quickly: the rules are the same, but not by their syntax.
HARD = ["[ab]*a[ab]{40}c(?:ab)*a", "[ab]*(?:a[ab]){20}aca|[ab]*a(?:[ab][ab]){20}ca(?:ba)*"]


def run(data, *args):
    data = data.encode() if isinstance(data, str) else data
    done = subprocess.run([COMMAND, "re", "rules", *args, "-"], input=data, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def statuses(data, *args):
    status, out, _ = run(data, "--json", *args)
    return status, [rule["status"] for rule in json.loads(out)["rules"]]


def json_lines(*objects):
    return "\n".join(o if isinstance(o, str) else json.dumps(o) for o in objects)


@pytest.mark.parametrize("mode", ["fullmatch", "search", "match"])
def test_re_confirms_the_verdicts_on_random_lists(mode):
    seen = set()
    for seed in range(ROUNDS // 3):
        rng = random.Random(seed)
        texts = [text for text in (pattern(rng, 1) for _ in range(7)) if "(?<" not in text]
        options = {"search": mode == "search", "prefix": mode == "match"}
        tests = [getattr(re.compile(text), mode) for text in texts]
        for index, verdict in enumerate(check_rules(texts, **options)):
            seen.add((verdict.status, min(len(verdict.hidden_by), 1)))
            if verdict.status == "live":
                hits = [bool(test(verdict.witness)) for test in tests[: index + 1]]
                assert hits == [False] * index + [True], (texts, index)
                continue
            for text in filter(tests[index], INPUTS):
                assert any(tests[i](text) for i in verdict.hidden_by), (texts, index, text)
            for spared in verdict.hidden_by:
                fewer = [texts[i] for i in [*verdict.hidden_by, index] if i != spared]
                assert check_rules(fewer, **options)[-1].status == "live", (texts, index)
        pairs = {(a, b): text for a, b, text in rule_overlaps(texts, **options)}
        for a, b in itertools.combinations(range(len(texts)), 2):
            common = [pairs[a, b]] if (a, b) in pairs else INPUTS
            assert any(tests[a](t) and tests[b](t) for t in common) == ((a, b) in pairs), texts
    assert seen == {("live", 0), ("dead", 0), ("dead", 1)}


def test_a_rule_that_a_later_blocker_makes_needless_is_not_blamed():
    assert check_rules(["a", "[ab]", "b|a"])[2] == Verdict("dead", None, [1], None)


def test_rules_of_all_kinds_mix():
    rules = [re.compile("k", re.I), Regex("..", dialect="js"), "\u212a", "😀", "x"]
    assert [verdict.hidden_by for verdict in check_rules(rules)] == [[], [], [0], [1], []]
    assert rule_overlaps(rules) == [Overlap(0, 2, "\u212a"), Overlap(1, 3, "😀")]
    with pytest.raises(TypeError, match="rule 1"):
        check_rules(["a", b"b"])


def test_an_unread_rule_leaves_later_ones_dead_or_unknown():
    first, unread, hidden, doubted = check_rules(["a+", r"(b+)\1", "aa", "bb"])
    assert (first.status, hidden.status) == ("live", "dead")
    assert unread.status == "unknown" and "back-reference" in unread.reason
    assert doubted.status == "unknown" and "rule 1" in doubted.reason


def test_a_hard_rule_starves_no_other():
    verdicts = check_rules([*HARD[::-1], "x", "x"], timeout=3)
    assert [verdict.status for verdict in verdicts[2:]] == ["live", "dead"]
    assert check_rules(["a"], timeout=0) == [Verdict("unknown", None, [], "timeout")]


def test_progress_hears_of_each_rule_and_may_end_the_work():
    calls = []
    check_rules(["a", "(", "a"], progress=lambda *counts: calls.append(counts))
    assert calls == [(1, 3), (2, 3), (3, 3)]
    with pytest.raises(ZeroDivisionError):
        check_rules(["a", "b"], progress=lambda *_: 1 / 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_encoding_gives_the_same_answer(encoding, newline):
    assert run(ROUTES.replace("\n", newline).encode(encoding))[:2] == (1, ANSWER)


def test_json_has_the_lines_and_the_overlaps():
    answer = json.loads(run(ROUTES, "--json", "--overlaps")[1])
    assert answer["rules"][1:3] == [
        {"line": 3, "pattern": "/user/[0-9]+", "status": "live", "witness": "/user/0"},
        {"line": 4, "pattern": "/user/new", "status": "dead", "hidden_by": [1]},
    ]
    assert [pair["lines"] for pair in answer["overlaps"]] == [[1, 4], [1, 5], [3, 5]]


def test_json_lines_have_their_own_options_and_faults():
    rules = [{"pattern": "a", "flags": "i"}, {"pattern": r"\u0041", "dialect": "js"}]
    assert statuses(json_lines(*rules)) == (1, ["live", "dead"])
    assert statuses(json_lines(rules[0])) == (0, ["live"])
    for fault in ['{"pattern": "b', {"regex": "b"}, {"pattern": 1}, {"pattern": "b", "flags": "!"}]:
        assert statuses(json_lines(fault, rules[0])) == (3, ["unknown", "unknown"])
    assert statuses('{"a":1}', "--format", "plain") == (0, ["live"])


def test_groups_are_separate_lists_but_a_broken_line_is_in_all():
    rules = [{"pattern": "a", "state": state} for state in ("x", "y", "x")]
    text = json_lines(*rules, "{", {"pattern": "b", "state": "y"})
    expected = ["live", "live", "dead", "unknown", "unknown"]
    assert statuses(text, "--group-by", "state") == (1, expected)


def test_a_list_that_is_not_there_is_an_error():
    assert run("\n") == (2, "", "error: -: there is no rule\n")
    assert run("a", "--group-by", "state")[0] == 2


def test_no_control_character_reaches_the_terminal():
    assert "\x1b" not in run("\x1b\n(\x1b\n\x1b+")[1]
