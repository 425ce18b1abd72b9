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
REFERENCES = [r"\1", r"\1+", r"(?!\1).", r"(?=\1)", r"(?!a(?!\1))", r"(?(1)a|b)"]


def run(data, *args):
    data = data.encode() if isinstance(data, str) else data
    done = subprocess.run([COMMAND, "re", "rules", *args, "-"], input=data, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def statuses(data, *args):
    status, out, _ = run(data, "--json", *args)
    return status, [rule["status"] for rule in json.loads(out)["rules"]]


def json_lines(*objects):
    return "\n".join(o if isinstance(o, str) else json.dumps(o) for o in objects)


def confirm(texts, tests, index, verdict):
    if verdict.status == "live":
        hits = [bool(test(verdict.witness)) for test in tests[: index + 1]]
        assert hits == [False] * index + [True], (texts, index)
    elif verdict.status == "dead":
        for text in filter(tests[index], INPUTS):
            assert any(tests[i](text) for i in verdict.hidden_by), (texts, index, text)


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
            confirm(texts, tests, index, verdict)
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


def test_an_unread_rule_leaves_in_doubt_only_what_it_may_hide():
    rules = ["a+", r"(b+)\1", "aa", "bb", "b+|c", r"a(?=(a+)\1)a*", "(", "d", "a"]
    verdicts = check_rules(rules)
    known = {index: v.witness or v.hidden_by for index, v in enumerate(verdicts) if not v.reason}
    assert known == {0: "a", 2: [0], 4: "c", 5: [0], 8: [0]}
    assert "back-reference" in verdicts[1].reason
    assert "rule 1" in verdicts[3].reason and "rule 6" in verdicts[7].reason


@pytest.mark.parametrize("mode", ["fullmatch", "match"])
def test_re_confirms_the_verdicts_around_references_that_are_not_regular(mode):
    seen = set()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        texts = [f"(?:{pattern(rng, 0)})" for _ in range(5)]
        for index in rng.sample(range(5), 2):
            group = rng.choice(["([ab]+)", "(.+)?", "(a+|b)", "(?=(a*))"])
            texts[index] = group + "".join(rng.sample([texts[index], rng.choice(REFERENCES)], 2))
        tests = [getattr(re.compile(text), mode) for text in texts]
        verdicts = check_rules(texts, prefix=mode == "match")
        for index, verdict in enumerate(verdicts):
            seen.add((verdict.status, any(earlier.reason for earlier in verdicts[:index])))
            confirm(texts, tests, index, verdict)
    assert {("live", True), ("dead", True)} <= seen


def test_no_time_leaves_every_rule_unknown():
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
    assert answer["overlaps_complete"]
    assert not json.loads(run(ROUTES + "(", "--json", "--overlaps")[1])["overlaps_complete"]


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


def test_a_json_array_is_not_taken_for_a_class():
    for text in ['[{"pattern": "a"}]', '[\n  "a",\n  "b"\n]']:
        status, _, error = run(text)
        assert status == 2 and "one JSON array" in error
    assert statuses('["a","b"]', "--format", "plain") == statuses("[1]") == (0, ["live"])


def test_a_pasted_literal_gets_a_warning():
    status, _, error = run("/user/id\n/y+/g")
    assert status == 0 and error.startswith("warning: line 2 looks like a /.../flags literal")


def test_no_control_character_reaches_the_terminal():
    assert "\x1b" not in run("\x1b\n(\x1b\n\x1b+")[1]
