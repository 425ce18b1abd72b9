"""The Python dialect against `re` itself. ROUNDS=100000 makes a longer run."""

import itertools
import os
import random
import re
import sys

import pytest

from sigmastar import PatternError, Regex, UnsupportedPatternError

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")

CHARS = "aaabbbABk0_ -\n\n\r\x1c\x85\xa0éÉſ\u212a٣²ßıİσς\u0301😀"
ATOMS = r"""a a a b b A k s i é σ 😀 0 _ - . . \. \n \d \D \w \W \s \S \x41 \u017f \101 \0 [ab] [^a]
[a-k] [^\W_] [\s\d] [A-Z] [^\n] []a] [-a] [a-] [\b] [^ı]""".split()
ANCHORS = r"^ $ ^ $ \A \Z \b \B".split()
GROUPS = "( ( (?: (?: (?= (?! (?<= (?<! (?i: (?-i: (?sm: (?x: (?P<n> (?>".split()
QUANTIFIERS = "* + ? *? +? ?? {2} {0,2} {,2} {2,} {1,2}? {0} *+ ?+".split()
DEBRIS = [
    " ",
    *r"( ) [ ] { } | * \ - # {,} {} {3,1} \400 \8 \1 \x4 \e \z (? (?#x) (?i) (?x)".split(),
]


def random_pattern(rng, depth, messy):
    out = ""
    for _ in range(rng.randint(1, 4)):
        roll = rng.randrange(20)
        if roll < 5:
            out += rng.choice(ANCHORS) if roll < 3 else "|"
            continue
        if roll < 10 and messy:
            out += rng.choice(DEBRIS)
        elif 10 <= roll < 15 and depth:
            out += rng.choice(GROUPS) + random_pattern(rng, depth - 1, messy) + ")"
        else:
            out += rng.choice(ATOMS)
        if rng.randrange(3) == 0:
            out += rng.choice(QUANTIFIERS)
    return out


def random_case(seed):
    rng = random.Random(seed)
    flags = sum(flag for flag in (re.I, re.M, re.S, re.X, re.A) if rng.randrange(4) == 0)
    return rng, random_pattern(rng, 2, seed % 3 == 0), flags


def compiled_unless_both_reject(pattern, flags):
    try:
        return re.compile(pattern, flags)
    except re.error:
        with pytest.raises(PatternError):
            Regex(pattern, flags)
        return None


def test_random_patterns_match_as_re_does():
    rounds, compared = int(os.environ.get("ROUNDS", 1500)), 0
    for seed in range(rounds):
        rng, pattern, flags = random_case(seed)
        if not (compiled := compiled_unless_both_reject(pattern, flags)):
            continue
        search = rng.random() < 0.5
        try:
            regex = Regex(compiled, search=search)
        except UnsupportedPatternError:
            continue
        real = compiled.search if search else compiled.fullmatch
        texts = ["".join(rng.choices(CHARS, k=rng.randrange(5))) for _ in range(12)]
        for side, inside in ((regex, True), (~regex, False)):
            for text in side.examples(3) + (side & Regex("(?s).{,7}")).examples(4, seed=seed):
                assert bool(real(text)) == inside, (regex, text)
                cut = rng.randint(0, len(text))
                texts.append(text[:cut] + rng.choice(CHARS) + text[cut + rng.randrange(2) :])
        for text in texts:
            assert (text in regex) == bool(real(text)), (regex, text)
        compared += 1
    assert compared > rounds / 3


DENSE_ATOMS = r"a a a b b ab [ab] [ab] A [^b] c $ \b (?!b)".split()
DENSE_GROUPS = "( ( ( ( (?> (?> (?> (?: (?= (?! (?<=".split()
DENSE_REFERENCES = r"\1 \1 \1 \2 (?i:\1) (?(1)a|b) (?(2)b)".split()
DENSE_QUANTIFIERS = "* + ? ? *? +? ?? {2} {0,2} {1,3} {1,2}? *+ ++ ?+ {2}+ {0,2}+ {2,}+".split()
DENSE_TEXTS = ["".join(t) for n in range(5) for t in itertools.product("abA", repeat=n)]


def dense_pattern(rng, depth, before=""):
    """Few letters, so that the order of choices and the captured texts decide what matches."""
    out = ""
    for _ in range(rng.randint(1, 2 + depth)):
        roll = rng.randrange(20)
        if roll < 3:
            out += "|"
            continue
        if roll < 12 and depth:
            out += rng.choice(DENSE_GROUPS) + dense_pattern(rng, depth - 1, before + out) + ")"
        elif 12 <= roll < 17 and re.search(r"\((?![?\d])", before + out):
            out += rng.choice(DENSE_REFERENCES)
        else:
            out += rng.choice(DENSE_ATOMS)
        if rng.randrange(3) == 0:
            out += rng.choice(DENSE_QUANTIFIERS)
    return out


@pytest.mark.skipif(sys.version_info < (3, 11, 5), reason="re lacks atomic groups, or errs in them")
def test_choices_and_captures_are_those_of_re():
    rounds, compared, faults = int(os.environ.get("ROUNDS", 1000)), 0, []
    for seed in range(rounds):
        rng = random.Random(seed)
        pattern, flags = dense_pattern(rng, 2), rng.choice([0, 0, re.I])
        if not (compiled := compiled_unless_both_reject(pattern, flags)):
            continue
        try:
            regex = Regex(compiled)
        except UnsupportedPatternError:
            continue
        texts = rng.sample(DENSE_TEXTS, 25) + [t for t in regex.examples(8) if len(t) < 9]
        faults += [(regex, t) for t in texts if (t in regex) != bool(compiled.fullmatch(t))][:1]
        compared += 1
    assert sorted(faults, key=lambda fault: len(repr(fault))) == []
    assert compared > rounds / 3


@pytest.mark.parametrize("flags", ["(?i)", "(?ia)"])
def test_a_reference_ignores_case_as_in_re(flags):
    letters = "aAkK\u212asSſiIİıσςΣµμΜßẞǄǅǆ\u0345ιΙ"
    pattern = rf"{flags}([{letters}])\1"
    regex = Regex(pattern)
    for pair in map("".join, itertools.product(letters, repeat=2)):
        assert (pair in regex) == bool(re.fullmatch(pattern, pair)), pair


@pytest.fixture(scope="module")
def every_char():
    return "".join(chr(c) for c in range(sys.maxunicode + 1) if not 0xD800 <= c <= 0xDFFF)


@pytest.mark.parametrize(
    "pattern", [r"\d", r"\s", r"\w", r"(?a)\w", r"(?i)[a-z]", r"(?i)[\u0100-\u24ff]", r"(?i)\w"]
)
def test_classes_have_the_members_that_re_gives_them(pattern, every_char):
    members = re.findall(pattern, every_char)
    assert sorted(Regex(pattern).examples(len(members) + 1)) == members


def test_every_cased_letter_folds_as_in_re(every_char):
    cased = "".join(c for c in every_char if c.lower() != c or c.upper() != c)
    for letter in cased:
        assert sorted(Regex(letter, "i").examples(9)) == re.findall(letter, cased, re.I), letter
