import math
import operator
import pickle
import re
from functools import reduce

import pytest

from sigmastar import PatternError, Regex, UnsupportedPatternError

HARD = "[ab]{0,60}a[ab]{60}"


def test_operators_are_those_of_sets():
    short, ends_in_b = Regex("[ab]{1,2}"), Regex("[ab]*b")
    assert (short & ends_in_b).examples(9) == ["b", "ab", "bb"]
    assert short - ends_in_b == Regex("a|aa|ba")
    assert Regex("a") | Regex("b") == Regex("[ab]")
    assert Regex("a|b") ^ Regex("b|c") == Regex("a|c")
    assert Regex("a$") + Regex("^b") == Regex("ab")
    assert ~Regex("(?s).+") == Regex("")
    assert "ab" in short and "abc" not in short and "abc" in ~short
    assert short and not short - short


def test_comparisons_are_about_strings():
    digits, word = Regex(r"\d+"), Regex(r"\w+")
    assert digits <= word and digits < word and word >= digits and word > digits
    assert not word <= digits and not word < word and digits != word
    assert digits != r"\d+"
    for misuse in (lambda: digits <= "a", lambda: digits | "a", lambda: 1 in digits):
        with pytest.raises(TypeError):
            misuse()


def test_examples_and_counts():
    assert Regex(r"\w+@\w+\.com").example() == "a@a.com"
    assert Regex("a?").example() == ""
    assert Regex("a^").example() is None
    assert Regex("a").examples(0) == []
    assert Regex("[a-z]+").examples(5, seed=1) == Regex("[a-z]+").examples(5, seed=1)
    assert Regex("[0-9]{5000}").count() == 10**5000
    assert Regex("[ab]*").count() == math.inf
    assert Regex("[ab]*").count(10) == 1024


def test_flags_dialects_and_compiled_patterns():
    assert Regex(re.compile("a b", re.I | re.X)) == Regex("[aA][bB]") == Regex("ab", "i")
    assert Regex(r"\d", re.ASCII) == Regex(r"\d", dialect="pcre") < Regex(r"\d")
    assert "xay" in Regex("a", search=True)
    for misuse in (lambda: Regex("a", dialect="perl"), lambda: Regex(re.compile("a"), "i")):
        with pytest.raises(ValueError):
            misuse()
    with pytest.raises(TypeError):
        Regex(re.compile(b"a"))


def test_errors_name_the_place_and_can_be_pickled():
    with pytest.raises(UnsupportedPatternError) as caught:
        Regex(r"(é+)\1")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.pattern, error.position) == (r"(é+)\1", 4)
    assert str(error).endswith("(é+)\\1\n      ^^")
    with pytest.raises(PatternError, match="missing"):
        Regex("(a")


def test_a_timeout_raises():
    with pytest.raises(TimeoutError):
        Regex(HARD).count(timeout=0.05)
    with pytest.raises(ValueError):
        Regex("a").example(timeout=-1)


def test_pickling_keeps_the_strings():
    mixed = ~(Regex("A", "i", search=True) | Regex(r"\d", dialect="js")) + Regex("b")
    copy = pickle.loads(pickle.dumps(mixed))
    assert copy == mixed and repr(copy) == repr(mixed)


def test_a_long_chain_of_operators():
    words = reduce(operator.or_, (Regex(f"w{i}") for i in range(5000)))
    assert pickle.loads(pickle.dumps(words)).count() == 5000
    assert len(repr(words)) < 200
