"""Bit-vectors, arrays, datatypes, functions and objectives, as terms and as values."""

import itertools
import operator
import pickle

import pytest

from sigmastar import (
    BitVec,
    Element,
    Function,
    Int,
    Regex,
    Solver,
    Sort,
    String,
    Table,
    TermError,
    Tree,
    distinct,
    forall,
    ite,
    solve,
)

x, n = String("x"), Int("n")
BYTE, USER = Sort.bit_vec(8), Sort.named("User")
LIST = Sort.datatype("List", {"nil": {}, "cons": {"head": String, "tail": Sort.named("List")}})


def test_vectors_compute_as_integers_that_wrap():
    solver = Solver()
    assert solver.check() == "sat"
    names = "add sub mul floordiv mod and_ or_ xor lshift rshift eq ne lt le gt ge"
    for name, a, b in itertools.product(names.split(), [0, 7, 200], [3, 7, 255]):
        function = getattr(operator, name)
        for left, right in [(BYTE.of(a), b), (a, BYTE.of(b))]:
            assert solver.value(function(left, right)) == function(a, b) % 256, (name, a, b)
    v = BYTE.of(0xC8)
    terms = [-v, ~v, v.to_int(), v.to_int(signed=True), v.extract(7, 4), v.concat(v + 1)]
    assert list(map(solver.value, terms)) == [56, 55, 200, -56, 0xC, 0xC8C9]
    assert (solver.value(ite(False, 1, v)), solver.value(distinct([456, v]))) == (200, False)


def test_a_checksum_of_a_string():
    total = BYTE.of(x[0].to_code()) ^ BYTE.of(x[1].to_code())
    assert solve([x.matches(Regex("a[a-z]")), total == 3]).model == {"x": "ab"}


def test_arrays_and_functions_are_tables():
    names = Sort.array(Int, String)
    a, tag = names("a"), Function("tag", [String, BYTE], Int)
    model = solve([a == names.of("").store(n, "k"), a[4] != "", tag(a[4], 1) > tag("", 1)]).model
    assert (model["a"], model["a"][5]) == (Table({4: "k"}, ""), "")
    assert model["tag"]["k", 1] > model["tag"]["", 1]
    assert solve([forall(n, a[n] != "k"), a[3] == "k"]) == "unsat"


def test_datatypes_are_trees_and_may_be_indices():
    items, seen = LIST("items"), Sort.array(LIST, USER)("seen")
    one = LIST.make("cons", "a", LIST.make("nil"))
    formulas = [
        items.is_a("cons"),
        items["tail"] == one,
        items["head"] == items["tail"]["head"] * 2,
    ]
    model = solve([*formulas, seen[items] != seen[one]]).model
    assert model["items"]["head"] == "aa"
    assert model["items"]["tail"] == Tree("cons", {"head": "a", "tail": Tree("nil", {})})
    owners = {model["seen"][model["items"]], model["seen"][model["items"]["tail"]]}
    assert owners == {Element("User", 0), Element("User", 1)}


def test_scripts_and_terms_share_sorts_and_functions():
    solver, name = Solver(), Function("name", [USER], String)
    solver.add("(declare-sort User 0) (declare-fun name (User) String) (declare-const root User)")
    solver.add(name(USER("root")) == "ada")
    assert solver.check('(= (name root) "bob")') == "unsat"


def test_objectives_go_in_order_and_end_with_their_scope():
    solver = Solver()
    solver.add(x.matches(Regex("[1-9][0-9]{1,5}")), x.to_int() % 7 == 0)
    solver.push()
    solver.minimize(x.length())
    solver.maximize("(str.to_int x)")
    assert solver.check().model == {"x": "98"}
    solver.pop()
    solver.minimize(x.to_int())
    assert solver.check().model == {"x": "14"}


def test_an_objective_without_a_bound_has_no_best_model():
    solver = Solver()
    solver.maximize(x.length())
    result = solver.check()
    assert result == "unknown" and "has no bound" in result.reason


def test_terms_and_values_can_be_pickled():
    clean = Function("clean", [LIST], Sort.array(BYTE, String))
    formula = clean(LIST("items"))[3] == LIST.make("cons", "a", LIST.make("nil"))["head"]
    result = solve(pickle.loads(pickle.dumps(formula)))
    assert result == solve(formula) == pickle.loads(pickle.dumps(result))
    assert result.model["clean"][result.model["items"]][3] == "a"


@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda: BYTE("b") + Sort.bit_vec(4)("c"), TypeError, "expected .* 8.*, not .* 4"),
        (lambda: BYTE("b") == "a", TypeError, "not str"),
        (lambda: BitVec("b", 8), TypeError, "comes from its Sort"),
        (lambda: Sort.array(int, String), TypeError, "or a Sort"),
        (lambda: LIST.make("cons", "a"), TypeError, "takes 2 argument"),
        (lambda: LIST.make("snoc"), TypeError, "no constructor 'snoc'"),
        (lambda: LIST("l")["size"], KeyError, "no field 'size'"),
        (lambda: solve([BYTE("x") == 1, x == ""]), TermError, "'x' is .*, not String"),
        (lambda: solve(Function("a|b", [Int], Int)(1) == 1), TermError, "holds '|'"),
        (lambda: Solver().minimize(x), TermError, "an integer or a bit-vector"),
    ],
)
def test_mistakes_are_named(mistake, error, message):
    with pytest.raises(error, match=message):
        mistake()
