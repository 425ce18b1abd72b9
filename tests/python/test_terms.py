"""Terms with operators, checked against what Python's own types compute."""

import itertools
import operator
import pickle
import re

import pytest

import sigmastar
from sigmastar import Bool, Int, Regex, RegLan, Result, Solver, String, TermError, solve

x, y, n, m, p, q = String("x"), String("y"), Int("n"), Int("m"), Bool("p"), Bool("q")
COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


@pytest.fixture(scope="module")
def value():
    solver = Solver()
    assert solver.check() == "sat"
    return solver.value


def agree(value, sort, functions, pairs):
    """With a term on the left, on the right, and on both sides."""
    for function, (a, b) in itertools.product(functions, pairs):
        for left, right in [(sort.of(a), b), (a, sort.of(b)), (sort.of(a), sort.of(b))]:
            assert value(function(left, right)) == function(a, b), (function, a, b)


def test_integers(value):
    functions = [operator.add, operator.sub, operator.mul, operator.floordiv, operator.mod]
    pairs = list(itertools.product([-7, -6, 0, 7, 10**5000], [-3, 2, 7]))
    agree(value, Int, functions + COMPARISONS, pairs)
    seven = Int.of(7)
    assert [value(t) for t in (abs(-seven), (-seven).div(-2), (-seven).mod(-2))] == [7, 4, 1]
    assert (value(seven.to_str()), value((seven + 90).to_char())) == ("7", "a")


def test_formulas(value):
    pairs = list(itertools.product([False, True], repeat=2))
    agree(value, Bool, [operator.and_, operator.or_, operator.xor, operator.eq], pairs)
    for a, b in pairs:
        terms = [~Bool.of(a), Bool.of(a).implies(b), sigmastar.all_of([a, b])]
        terms += [sigmastar.any_of([a, b]), sigmastar.count([a, b]), sigmastar.distinct([a, b])]
        assert list(map(value, terms)) == [not a, a <= b, a and b, a or b, a + b, a != b]
    nothing = [sigmastar.all_of, sigmastar.any_of, sigmastar.count, sigmastar.distinct]
    assert [value(function([])) for function in nothing] == [True, False, 0, True]


def test_strings(value):
    pairs = list(itertools.product(["", "a", "ab", "abab", "b\ud800😀\\u{41}"], repeat=2))
    agree(value, String, [operator.add, *COMPARISONS], pairs)
    for (a, b), method in itertools.product(pairs, ["startswith", "endswith", "find", "rfind"]):
        assert value(getattr(String.of(a), method)(b)) == getattr(a, method)(b)
        assert value(String.of(a).contains(b)) == (b in a)


def test_positions(value):
    text, positions = "abcab", [-7, -5, -2, 0, 1, 4, 5, 7]
    term = String.of(text)
    for i, j in itertools.product([None, *positions], repeat=2):
        symbolic = slice(*(k if k is None else Int.of(k) for k in (i, j)))
        assert value(term[i:j]) == value(term[symbolic]) == text[i:j]
    for i in positions:
        assert value(term[i]) == value(term[Int.of(i)]) == (text[i] if -5 <= i < 5 else "")
        assert [value(term.find(s, i)) for s in ("b", "")] == [text.find(s, i) for s in ("b", "")]


def test_functions_of_strings(value):
    text = String.of("aB-aÉ")
    expected = {
        text[::-1]: "Éa-Ba",
        2 * text: "aB-aÉaB-aÉ",
        text.to_lower(): "ab-aÉ",
        text.to_upper(): "AB-AÉ",
        text.update(3, "xyz"): "aB-xy",
        text.replace_first("a", ""): "B-aÉ",
        text.replace_all("a", ""): "B-É",
        text.replace_first(Regex("[A-Z]"), "_"): "a_-aÉ",
        text.replace_all(re.compile(r"\w"), "_"): "__-__",
        text.find(Regex(r"\W")): 2,
        text[0].to_code(): 97,
        text[0].is_digit(): False,
        String.of("007").to_int(): 7,
        sigmastar.ite(text.length() == 5, "yes", text): "yes",
        Bool.apply("numstr", 5, "101"): True,
    }
    assert list(map(value, expected)) == list(expected.values())


def test_languages(value):
    a, ab = RegLan.of("a"), RegLan.range("a", "b")
    expected = {
        a.star() + "b": "a*b",
        "b" + a.plus(): "ba+",
        (a + "b").reverse().optional(): "(ba)?",
        ab.loop(1, 2) - a: "b|[ab]{2}",
        Regex("b+") | ab.loop(3): "b+|[ab]{3,}",
        ~a & RegLan.any_char(): "b",
        RegLan.all() ^ Regex("a.*"): "|b.*",
        RegLan.none(): "c",
    }
    words = ["".join(w) for size in range(4) for w in itertools.product("ab", repeat=size)]
    for (language, pattern), word in itertools.product(expected.items(), words):
        assert value(String.of(word).matches(language)) == bool(re.fullmatch(pattern, word))


def test_everyday_patterns_with_lengths_and_equations():
    password = Regex(r"(?=.*\d)(?=.*[A-Z])\w+\b", "a") - Regex("[A-Z]", search=False)
    result = solve([x.matches(password), x == y + "_" + y, x.length() == 7, y.startswith("z")])
    assert result.model["x"] in password and re.fullmatch(r"(z..)_\1", result.model["x"])
    assert solve([x.matches(Regex(r"\d{3}(-\d{3})*")), x.length() == 1000]) == "unsat"
    assert solve([x.matches(Regex("^a", search=True)), x == "b" + y]) == "unsat"


@pytest.mark.parametrize(("pattern", "flags"), [(".", ""), ("..", ""), (".", "u"), ("[^a]+", "")])
def test_javascript_reads_code_units(pattern, flags):
    regex = Regex(pattern, flags, dialect="js")
    for text in ["b", "bb", "😀", "b😀"]:
        assert (solve([x == text, x.matches(regex)]) == "sat") == (text in regex)
    assert solve(x.matches(regex)).model["x"] in regex
    with pytest.raises(TermError, match="u flag"):
        x.matches(Regex("😀", dialect="js"))


def test_quantifiers_bind_their_own_variables():
    is_a = y == "a"
    assert solve([~is_a, sigmastar.exists(y, is_a & (x == y + y))]).model["x"] == "aa"
    assert solve(~sigmastar.forall([x, y], (x + y).length() >= x.length())) == "unsat"
    assert solve(sigmastar.forall(y, is_a)) == "unsat"


def test_assumptions_scopes_and_values():
    solver = Solver()
    solver.add(x.matches(Regex("(ab)+")), name="pairs")
    solver.add("(declare-const n Int)", x.length() == n)
    odd, small = n == 3, n < 9
    assert solver.check(small, odd) == "unsat" and solver.unsat_core() == ["pairs"]
    assert [formula is odd for formula in solver.unsat_assumptions()] == [True]
    assert solver.check([small, "(> n 7)"], timeout=60) == "sat"
    assert (solver.value(x[:3]), solver.value("(+ n 1)")) == ("aba", 9)
    for length in (2, 4, 6):
        solver.push()
        solver.add(n > length)
    with pytest.raises(sigmastar.Error, match="open scopes is 3"):
        solver.pop(4)
    solver.pop(2)
    assert solver.check(n < 6).model == {"x": "abab", "n": 4}
    solver.reset()
    solver.add(Int("x") == 1)
    assert solver.check(60).model == solver.check(None).model == {"x": 1}


def test_a_result_equals_its_status():
    sat, unsat = solve(p), solve(p & ~p)
    assert sat == "sat" and sat != "unsat" and unsat in {"unsat"} and sat != unsat
    assert sat and unsat == Result("unsat")
    with pytest.warns(UserWarning, match='result == "sat"'):
        assert unsat


@pytest.mark.parametrize(
    ("mistake", "error", "hint"),
    [
        (lambda: 0 < n < 3, TypeError, "no truth value"),
        (lambda: len(x), TypeError, "length()"),
        (lambda: "a" in x, TypeError, "contains"),
        (lambda: x in Regex("a"), TypeError, "matches"),
        (lambda: x == Regex("a"), TypeError, "matches"),
        (lambda: x.matches("a.*"), TypeError, "Regex(pattern)"),
        (lambda: x == 1, TypeError, "expected String, not int"),
        (lambda: n + True, TypeError, "expected Int, not bool"),
        (lambda: Int(3), TypeError, "Int.of"),
        (lambda: x[::2], ValueError, "[::-1]"),
        (lambda: solve(x), TypeError, "expected Bool"),
        (lambda: solve(x.length() == Int("x")), TermError, "'x' is String, not Int"),
        (lambda: solve(Bool.apply("str.contain", x, y)), TermError, "str.contains"),
        (lambda: solve(x == "\U00030000"), TermError, "U+2FFFF"),
        (lambda: Solver().value(Int.of(1)), sigmastar.Error, "no model"),
        (lambda: Solver().check("(not p) q"), TermError, "unknown name 'p'"),
    ],
)
def test_mistakes_are_named(mistake, error, hint):
    with pytest.raises(error, match=re.escape(hint)):
        mistake()


def test_a_deep_shared_term_is_pickled_and_shown():
    formula = x.matches(Regex("a+"))
    for _ in range(20_000):
        formula = formula & formula
    assert solve(pickle.loads(pickle.dumps(formula))).model == {"x": "a"}
    assert len(repr(formula)) < 10_000
    assert repr(x + "a" == y) == "(= (str.++ x 'a') y)"
