"""`Regex.pattern` and `sigmastar re print`, with `re` and Node as judges."""

import os
import pickle
import re
from xml.etree import ElementTree

import pytest

from sigmastar import PatternError, Regex, TooLargeError
from test_dialect import CHARS, random_case
from test_re_command import ask, node, run

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
ROUNDS = int(os.environ.get("ROUNDS", 300))
PASSWORD = r"^(?=.*[a-z])(?=.*[A-Z])(?=.*\d)(?=.*\W).{8,32}$"
SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("dialect", ["python", "pcre", "js", "rust", "go"])
def test_each_dialect_reads_its_pattern_back(dialect):
    word, digit = Regex(r"\w+", re.A), Regex("[0-9]", search=True)
    for regex in [word & digit, word - digit, ~word, word ^ digit, word + Regex("(?!a).", "i")]:
        for search in (False, True):
            pattern = regex.pattern(dialect=dialect, search=search)
            assert Regex(pattern, dialect=dialect, search=search) == regex


def test_a_pattern_matches_whole_unless_it_is_for_a_search():
    assert Regex(r"(?!0)[0-9]{4}").pattern() == "[1-9][0-9]{3}"
    assert Regex("ab", search=True).pattern() == r"[\s\S]*ab[\s\S]*"
    assert Regex("ab", search=True).pattern(search=True) == "ab"
    assert Regex("a|b").pattern("go", search=True) == "^(?:a|b)$"
    assert Regex("[^a]{2}").pattern("js", unicode=True) == "[^a]{2}"
    assert pickle.loads(pickle.dumps(Regex("[ab]") - Regex("a"))).pattern() == "b"


def test_limits_and_bad_arguments():
    with pytest.raises(TooLargeError, match="over 20000 characters"):
        Regex(PASSWORD, re.A).pattern()
    with pytest.raises(TooLargeError, match="over 2 characters"):
        Regex("abc").pattern(max_size=2)
    with pytest.raises(TooLargeError, match="over 500 states"):
        Regex("a{600}").svg()
    with pytest.raises(TimeoutError):
        Regex(PASSWORD).pattern(max_size=10**30, timeout=0.01)
    with pytest.raises(ValueError, match="unknown dialect"):
        Regex("a").pattern("perl")
    with pytest.raises(ValueError, match="at least 0"):
        Regex("a").pattern(max_size=-1)


def printed_cases(source, target, pattern_of=lambda pattern: pattern):
    """Random patterns with their prints, and strings from both sides of both."""
    for seed in range(ROUNDS):
        rng, pattern, flags = random_case(3 * seed + 1)
        pattern, search = pattern_of(pattern), rng.random() < 0.5
        flags = flags if source == "python" else ""
        try:
            regex = Regex(pattern, flags, dialect=source, search=search)
            printed = regex.pattern(target, search=search, max_size=3000)
        except (PatternError, TooLargeError):
            continue
        back, short = Regex(printed, dialect=target, search=search), Regex("(?s).{,6}")
        sides = [regex, ~regex, back, ~back]
        texts = [text for side in sides for text in (side & short).examples(3, seed=seed)]
        texts += ["".join(rng.choices(CHARS, k=rng.randrange(5))) for _ in range(12)]
        yield pattern, flags, printed, search, texts


def by_re(pattern, flags, search, texts):
    compiled = re.compile(pattern, flags)
    return [bool((compiled.search if search else compiled.fullmatch)(text)) for text in texts]


def by_node(cases):
    """For each pattern, whether it is searched for, and strings: which of those it matches."""
    function = r"""(source, search, texts) => {
        const whole = search ? source : `^(?:${source})$`;
        const regex = new RegExp(whole, /\\[pPu]\{/.test(source) ? "u" : "");
        return texts.map((text) => regex.test(text)) }"""
    return node(function, cases)


def test_re_agrees_on_a_pattern_and_its_print():
    cases = list(printed_cases("python", "python"))
    assert len(cases) > ROUNDS / 2
    for pattern, flags, printed, *rest in cases:
        assert not re.search(r"\(\?<?[=!]", printed)
        assert by_re(printed, 0, *rest) == by_re(pattern, flags, *rest), (pattern, printed)


def test_node_agrees_with_re_on_what_is_printed_for_it():
    cases = list(printed_cases("python", "js"))
    assert len(cases) > ROUNDS / 2
    for case, found in zip(cases, by_node([case[2:] for case in cases]), strict=True):
        pattern, flags, _, *rest = case
        assert found == by_re(pattern, flags, *rest), case


def test_re_agrees_with_node_on_code_units():
    def for_node(pattern):
        return re.sub(r"\(\?([-a-z]+:|P<n>|>)", "(?:", pattern)

    cases = list(printed_cases("js", "python", for_node))
    assert len(cases) > ROUNDS / 2
    for case, found in zip(cases, by_node([(case[0], *case[3:]) for case in cases]), strict=True):
        assert found == by_re(case[2], 0, *case[3:]), case


@pytest.mark.parametrize(
    "args, out, err",
    [
        (["--to", "rust", r"(?!0)\d{4}"], "[1-9][0-9]{3}", ""),
        (["[a-z-]+", "--and", ".{3,9}", "--not", "-.*", "--not=.*-"], "[a-z][a-z-]{1,7}[a-z]", ""),
        ([r"\d+", "--min-len=2", "--max-len=5"], r"\d{2,5}", ""),
        (["--search", "--to=go", "^a$"], r"^a\n?$", ""),
        (["--dialect=js", "--flags=i", "--to=go", "abc"], "(?i)abc", ""),
        (["--to=js", "--unicode", "[^a]"], "[^a]", "note: the pattern needs the u flag\n"),
        (["a", "--and", "b"], r"[^\s\S]", "note: no string matches\n"),
        (["--", "-\x1b\n"], r"-\x1B\n", ""),
    ],
)
def test_the_command_prints_one_line(args, out, err):
    done = run("print", *args)
    assert (done.returncode, done.stdout, done.stderr) == (0, out + "\n", err)


def test_json():
    expected = {"answer": "yes", "witnesses": [], "pattern": r"\p{L}", "flags": "u"}
    assert ask("print", "--to=js", r"\p{L}") == expected
    both = ask("print", "--dot", "--svg=-", "ab*")
    assert (both["pattern"], both["states"]) == ("ab*", 2)
    assert (both["dot"], both["svg"]) == (Regex("ab*").dot(), Regex("ab*").svg())


@pytest.mark.parametrize(
    "args, cause",
    [
        ([PASSWORD], "over 20000 characters"),
        (["--max-size=2", "abc"], "over 2 characters"),
        (["--dialect=js", "--to=go", ".{1,64}"], "--flags u"),
        (["--dot", "a{600}"], "over 500 states"),
        (["--to=perl", "a"], "possible values"),
        (["--svg", ".", "a"], "cannot write ."),
        (["a", "--not", "("], "position 0"),
    ],
)
def test_a_refusal_has_its_cause(args, cause):
    done = run("print", *args)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_a_timeout_is_unknown():
    done = run("print", "--timeout=0.01", "--max-size=100000000", PASSWORD)
    assert (done.returncode, done.stdout) == (3, "unknown: timeout\n")


def test_pictures(tmp_path):
    file = tmp_path / "automaton.svg"
    assert run("print", "--svg", file, r"<\d+&").stdout == "<\\d+&\n"
    texts = [text.text for text in ElementTree.parse(file).iter(f"{SVG}text")]
    assert texts == ["0", "1", "2", "3", "<", r"\d", r"\d", "&"]
    assert run("print", "--dot", "a").stdout == Regex("a").dot()
    # The picture is made although the pattern is too long.
    done = run("print", "--svg", file, "--max-size=1", "ab")
    assert (done.returncode, done.stdout) == (0, "") and "only the picture" in done.stderr
    assert file.read_text(encoding="utf-8") == Regex("ab").svg()


def test_random_pictures_are_well_formed_and_within_their_frame():
    drawn = 0
    for seed in range(ROUNDS):
        _, pattern, flags = random_case(3 * seed + 1)
        try:
            root = ElementTree.fromstring(Regex(pattern, flags, search=seed % 2).svg())
        except (PatternError, TooLargeError):
            continue
        width, height = float(root.get("width")), float(root.get("height"))
        places = [(float(text.get("x")), float(text.get("y"))) for text in root.iter(f"{SVG}text")]
        assert all(0 < x < width and 0 < y < height for x, y in places), pattern
        assert len(set(places)) == len(places), pattern
        drawn += 1
    assert drawn > ROUNDS / 2
