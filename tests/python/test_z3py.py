"""z3py programs against the real z3-solver, with the bridge installed."""

import contextlib
import copy
import gc
import math
import subprocess
import sys
import threading
import time
import weakref

import pytest
import z3

import sigmastar.z3py as bridge
from sigmastar.z3py import _hooks, _reader, _session

x, y = z3.Strings("x y")
n = z3.Int("n")
p, q, r = z3.Bools("p q r")
c = z3.Const("c", z3.CharSort())
REGLAN = z3.ReSort(z3.StringSort())
DIGIT = z3.Range("0", "9")


@pytest.fixture(autouse=True)
def installed():
    bridge.install()
    yield
    bridge.uninstall()


def answered(sigmastar=0, z3=0):
    return bridge.statistics() == {"sigmastar": sigmastar, "z3": z3}


def solver_of(*formulas):
    solver = z3.Solver()
    solver.add(*formulas)
    return solver


def parsed(text):
    return z3.parse_smt2_string(f"(assert {text})", decls={"x": x, "y": y, "n": n})[0]


def pigeonhole(holes, context=None):
    """Beyond any solver that works by resolution, and with a string."""
    rows = [[z3.Bool(f"p{i}_{j}", context) for j in range(holes)] for i in range(holes + 1)]
    formulas = [z3.String("x", context) == "a", *map(z3.Or, rows)]
    for i, row in enumerate(rows):
        for other in rows[:i]:
            formulas += [z3.Not(z3.And(a, b)) for a, b in zip(row, other, strict=True)]
    return formulas


SATISFIABLE = {
    "equation": [x + "b" == "a" + y, z3.Length(x) == 3],
    "numerals": [z3.StrToInt(x) == n * 7, n > 10**30, y == z3.IntToStr(-(1 - n))],
    "negative": [n == z3.Length(x) - 10**25, x == ""],
    "loops": [z3.InRe(x, z3.Loop(DIGIT, 2, 3)), z3.InRe(y, z3.Loop(DIGIT, 4)), x > y],
    "power": [parsed("(str.in_re x ((_ re.^ 3) re.allchar))")],
    "languages": [
        z3.InRe(x, z3.Diff(z3.Plus(z3.AllChar(REGLAN)), z3.Complement(z3.Option(DIGIT)))),
        z3.InRe(y, z3.Intersect(z3.Full(REGLAN), z3.Union(z3.Empty(REGLAN), z3.Re("a")))),
    ],
    "slices": [z3.SubString(x, 1, 2) == "bc", x.at(0) == "a", z3.IndexOf(x, "d") == 4],
    "affixes": [z3.PrefixOf("a", x), z3.SuffixOf("z", x), z3.Contains(z3.Replace(x, "a", y), "k")],
    "escapes": [x == 'é"\0😀\ud800', y == z3.Concat(z3.StringVal("\\"), z3.StringVal("u{41}"))],
    "characters": [x[2] == c, c.is_digit(), z3.CharVal("7") <= c, y == z3.Unit(x[n]), n > 4],
    "simplified": [z3.simplify(x[n] == z3.CharVal("k")), n > 1],
    "codes": [z3.StrToCode(x) == c.to_int() + 1, y == z3.StrFromCode(c.to_int()), y == "a"],
    "division": [z3.Length(x) / n == 3, z3.Length(x) % n == 1],
    "counts": [z3.AtMost(x == "a", p, q, 1), z3.AtLeast(p, q, r, 2), z3.Length(x) == 1],
    "weights": [z3.PbEq([(x == "a", 2), (p, -3), (q, 7)], 4), z3.PbLe([(r, 2), (p, 1)], 2)],
    "no operands": [z3.And([]), z3.Not(z3.Or([])), z3.Xor(x == "", p), p],
    "one name, three constants": [z3.Length(x) == z3.Int("x"), z3.Bool("x"), z3.Int("x") == 2],
    "odd names": [z3.String("a|b c") == "1", z3.String("re.all") == "2", z3.String(7) == "3"],
    "fresh": [z3.FreshConst(z3.StringSort()) == x + "a", z3.FreshInt() == z3.Length(x) + 1],
}


@pytest.mark.parametrize("name", SATISFIABLE)
def test_z3_confirms_the_model(name):
    solver = solver_of(*SATISFIABLE[name])
    assert solver.check() == z3.sat and answered(sigmastar=1)
    model = solver.model()
    assert isinstance(model, z3.ModelRef)
    bridge.uninstall()
    # Z3's evaluator leaves functions of characters standing, which its solver then decides.
    value = model.eval(z3.And(SATISFIABLE[name]), True)
    assert solver_of(z3.Not(value)).check() == z3.unsat


@pytest.mark.parametrize(
    "formulas",
    [
        [x + "a" == "b" + x],
        [z3.Or([]), x == y],
        [z3.InRe(x, z3.Loop(DIGIT, 2, 3)), z3.Length(x) == 4],
        [parsed("(str.in_re x ((_ re.loop 2 0) re.allchar))")],
        [z3.PbGe([(x == "a", 2), (x == "b", 3)], 4)],
        [x == y, x[n] != y[n]],
        [z3.Not(z3.ForAll([x, n], z3.Length(z3.SubString(x, n, 2)) <= 2))],
        [z3.ForAll([n], n + z3.Length(x) > n), x == ""],
        [z3.Exists([y, n], z3.And(x == y + y, z3.Length(y) == n)), z3.Length(x) == 3],
    ],
)
def test_refutations(formulas):
    solver = solver_of(*formulas)
    assert solver.check() == z3.unsat and answered(sigmastar=1)
    assert len(solver.unsat_core()) == 0
    with pytest.raises(z3.Z3Exception, match="model is not available"):
        solver.model()


def test_a_model_is_read_as_usual():
    solver = solver_of(x == "ab", n == z3.Length(x), z3.Exists([y], x == y + "b"))
    assert solver.check() == z3.sat and answered(sigmastar=1)
    model = solver.model()
    assert {d.name(): str(model[d]) for d in model} == {"x": '"ab"', "n": "2"}
    assert (model[x].as_string(), model.eval(n + 1).as_long(), model[y]) == ("ab", 3, None)
    solver.add(x != model[x])
    assert solver.check() == z3.unsat and model[n].as_long() == 2


F = z3.Function("f", z3.StringSort(), z3.IntSort())
ABS = z3.RecFunction("abs", z3.IntSort(), z3.IntSort())
z3.RecAddDefinition(ABS, [n], n - 1)
U = z3.Const("u", z3.DeclareSort("U"))
LIST = z3.Datatype("List")
LIST.declare("nil")
LIST.declare("cons", ("head", z3.StringSort()), ("tail", LIST))
LIST = LIST.create()
PAIR, make_pair, (first, second) = z3.TupleSort("Pair", [LIST, z3.BitVecSort(4)])
items, pair, word = z3.Const("items", LIST), z3.Const("pair", PAIR), z3.BitVec("word", 16)
table = z3.Array("table", z3.StringSort(), LIST)
G = z3.Function("g", LIST, z3.BoolSort(), table.sort())


@pytest.mark.parametrize(
    ("formulas", "contradiction"),
    [
        ([F(x) != F(y), F(x + "a") == 7], x == y),
        ([z3.Function("str.len", z3.StringSort(), z3.IntSort())(x) < 0], z3.Length(x) < 0),
        ([z3.Length(x) == z3.BV2Int(z3.Extract(3, 2, word)), word >> 1 == 6], z3.Length(x) < 3),
        ([z3.Int2BV(z3.Length(x), 16) == z3.RotateLeft(word, 1) ^ 5, word == 1], x == ""),
        ([LIST.is_cons(items), LIST.head(items) == x + "!"], items == LIST.cons(x, LIST.nil)),
        ([first(pair) == LIST.cons(x, items), second(pair) == 9], pair == make_pair(items, 9)),
        (
            [table == z3.Store(z3.K(z3.StringSort(), LIST.nil), x, items), table[y] != LIST.nil],
            x < y,
        ),
        ([G(items, p)[x] != G(LIST.nil, True)[x], p], LIST.is_nil(items)),
    ],
)
def test_other_theories_around_strings(formulas, contradiction):
    solver = solver_of(*formulas)
    assert solver.check() == z3.sat
    assert all(z3.is_true(solver.model().eval(formula, True)) for formula in formulas)
    assert solver.check(contradiction) == z3.unsat and answered(sigmastar=2)


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        ([n > 2, p], z3.sat),
        ([z3.Function("of", z3.StringSort(), z3.DeclareSort("U"))(x) == U], z3.sat),
        ([z3.Function("code", z3.CharSort(), z3.IntSort())(c) < z3.Length(x)], z3.sat),
        ([z3.Array("a", z3.IntSort(), z3.IntSort(), z3.StringSort())[0, 1] == x], z3.sat),
        ([LIST.head(LIST.nil) == "a"], z3.sat),
        ([ABS(z3.Length(x)) < 0], z3.sat),
        ([z3.ToReal(z3.Length(x)) == 1.5], z3.unsat),
        ([z3.Length(z3.Const("s", z3.SeqSort(z3.IntSort()))) == 2], z3.sat),
        ([z3.Length(x) / n == 5, n == 0], z3.sat),
    ],
)
def test_what_goes_to_z3(formulas, expected):
    solver = solver_of(*formulas)
    assert solver.check() == expected and answered(z3=1)
    assert expected == z3.unsat or len(solver.model()) > 0


def test_scopes_pass_between_the_two():
    solver = solver_of(z3.Length(x) == 2)
    for extra in [x == "ab", ABS(z3.Length(x)) == 1, x == "cd", z3.Real("real") > 1, x == "ef"]:
        solver.push()
        solver.push()
        solver.add(extra)
        assert solver.check() == z3.sat
        assert z3.is_true(solver.model().eval(extra))
        solver.pop(2)
    assert answered(sigmastar=3, z3=2)
    solver.reset()
    solver.add(z3.Length(x) == 3)
    assert solver.check() == z3.sat and len(solver.model()[x].as_string()) == 3


def test_a_string_may_take_the_place_of_a_number():
    solver = solver_of(n > 0)
    for formula in [n == 2, z3.Length(x) == n, n == 3]:
        solver.push()
        solver.add(formula, n < 9)
        assert solver.check() == z3.sat
        solver.pop()
    assert solver.check(x == "a") == z3.sat and answered(sigmastar=2, z3=2)


def test_assertions_that_come_and_go_by_the_c_api():
    solver, last = z3.Solver(), y == "b"
    for first, expected in [(x == "a", z3.sat), (y == "a", z3.unsat)]:
        z3.Z3_solver_push(solver.ctx.ref(), solver.solver)
        for formula in (first, last):
            z3.Z3_solver_assert(solver.ctx.ref(), solver.solver, formula.as_ast())
        assert solver.check() == expected
        z3.Z3_solver_pop(solver.ctx.ref(), solver.solver, 1)
    assert answered(sigmastar=2)


def test_each_assertion_is_sent_once(monkeypatch):
    sent, native = [], bridge._mirror._native.Solver

    class Counting:
        def __init__(self, *args):
            self.inner = native(*args)

        def __getattr__(self, name):
            return getattr(self.inner, name)

        def stack(self, formulas):
            sent.extend(formulas)
            self.inner.stack(formulas)

    monkeypatch.setattr(bridge._mirror._native, "Solver", Counting)
    context = z3.Context()
    solver, text = z3.Solver(ctx=context), z3.String("x", context)
    for length in range(20):
        solver.add(z3.Length(text) > length)
        solver.push()
        solver.add(z3.Length(text) < 10)
        assert solver.check() == (z3.sat if length < 9 else z3.unsat)
        solver.pop()
    assert len(sent) == 40


def test_a_model_holds_nothing_of_earlier_queries():
    solver = solver_of(x == "a")
    assert solver.check(y == "b") == z3.sat
    assert solver.check() == z3.sat and str(solver.model()) == '[x = "a"]'


def test_a_context_is_freed_at_once():
    solver = z3.Solver(ctx=z3.Context())
    solver.add(z3.String("x", solver.ctx) == "a")
    assert solver.check() == z3.sat and len(solver.model()) == 1
    context = weakref.ref(solver.ctx)
    del solver
    assert context() is None


def test_cores_hold_trackers_and_assumptions():
    solver = solver_of(z3.Implies(p, z3.Length(x) == 3))
    solver.assert_and_track(y == "b", "aside")
    solver.push()
    solver.assert_and_track(z3.InRe(x, z3.Star(z3.Re("ab"))), "pairs")
    assert solver.check() == z3.sat and z3.is_true(solver.model()[z3.Bool("pairs")])
    assert solver.check([q, p]) == z3.unsat
    assert sorted(map(str, solver.unsat_core())) == ["p", "pairs"]
    solver.pop()
    assert solver.check(p, z3.Not(z3.Bool("pairs")), True) == z3.sat
    assert solver.check(p, x == "a") == z3.unsat and (x == "a") in solver.unsat_core()
    assert answered(sigmastar=4)


def tracking():
    solver = solver_of(x == "a")
    solver.assert_and_track(x == "b", p)
    return solver


def from_before():
    bridge.uninstall()
    solver = tracking()
    bridge.install()
    return solver


def from_text():
    solver = z3.Solver()
    solver.from_string(
        "(set-option :produce-unsat-cores true) (declare-const x String)"
        '(assert (= x "a")) (assert (! (= x "b") :named p))'
    )
    return solver


@pytest.mark.parametrize("make", [from_before, from_text, lambda: copy.copy(tracking())])
def test_trackers_that_the_bridge_did_not_see(make):
    solver = make()
    answer = solver.check()
    bridge.uninstall()
    assert answer == solver.check()


def test_a_propagator_keeps_its_say():
    class Veto(z3.UserPropagateBase):
        def push(self):
            pass

        def pop(self, scopes):
            pass

    solver = z3.SimpleSolver()
    solver.add(x == "a", p)
    veto = Veto(solver)
    veto.add_final(lambda: veto.conflict([]))
    assert solver.check() == z3.unsat and answered(z3=1)


@pytest.mark.parametrize("make", [z3.SimpleSolver, lambda: z3.SolverFor("QF_SLIA")])
def test_other_ways_to_make_a_solver(make):
    solver = make()
    solver.add(x == y + "a", n == 3, z3.Length(y) == n)
    solver.push()
    assert solver.check() == z3.sat and answered(sigmastar=1)
    assert len(solver.model()[x].as_string()) == 4


@pytest.mark.parametrize("where", ["solver", "context"])
def test_a_timeout_is_unknown(where):
    context = z3.Context(**({"timeout": 200} if where == "context" else {}))
    solver = z3.Solver(ctx=context)
    if where == "solver":
        solver.set("timeout", 200)
    solver.add(pigeonhole(14, context))
    assert solver.check() == z3.unknown
    assert solver.reason_unknown() in ("timeout", "canceled")


@pytest.fixture
def only_z3_answers(monkeypatch):
    monkeypatch.setattr(_session, "FIRST_TURN", 0.001)
    monkeypatch.setattr(bridge._mirror.Mirror, "check", lambda self, seconds: "timeout")


def test_z3_gets_a_turn_without_a_timeout(only_z3_answers):
    solver = solver_of(*pigeonhole(7))
    assert solver.check() == z3.unsat and answered(z3=1)


def test_a_turn_that_is_cut_short_leaves_no_trace(only_z3_answers, monkeypatch):
    """Z3 5.5 answers sat when it is stopped at some of these steps and then asked again."""
    formulas = pigeonhole(4)

    def stop_by_steps(solver, milliseconds):
        solver.set(rlimit=next(limits, 0))

    monkeypatch.setattr(_hooks, "_set_timeout", stop_by_steps)
    monkeypatch.setattr(_hooks, "_STOPPED", (*_hooks._STOPPED, "resource"))
    for steps in range(50, 4000, 50):
        limits = iter([steps])
        assert solver_of(*formulas).check() == z3.unsat, steps


@pytest.mark.parametrize("timeout", [0, 600_000])
def test_what_z3_finds_in_its_turn_can_be_read(only_z3_answers, timeout):
    solver = solver_of(z3.Implies(p, x == "b"))
    solver.set(timeout=timeout)
    solver.push()
    solver.assert_and_track(x == "a", q)
    assert solver.check() == z3.sat and solver.model()[x].as_string() == "a"
    assert "rlimit count" in solver.statistics().keys()
    assert solver.check(p, r) == z3.unsat
    assert sorted(map(str, solver.unsat_core())) == ["p", "q"]
    solver.reset()
    solver.add(n == 2)
    assert solver.check() == z3.sat and str(solver.model()) == "[n = 2]"
    assert answered(z3=3)


def test_options_hold_in_the_turns_of_z3(only_z3_answers):
    solver = solver_of(*pigeonhole(7))
    solver.set("smt.max_conflicts", 1)
    assert solver.check() == z3.unknown and "conflicts" in solver.reason_unknown()


@pytest.mark.parametrize("asserted", [[], [y == "b"]])
def test_an_option_of_one_logic_is_no_error(only_z3_answers, asserted):
    solver = z3.SolverFor("QF_BV")
    solver.set("abce", True)
    solver.add(asserted)
    assert solver.check(x == "a") == z3.sat


def test_a_log_survives_the_turns_of_z3(only_z3_answers, tmp_path):
    solver = z3.Solver(logFile=str(tmp_path / "log"))
    solver.push()
    solver.add(y == "gone")
    solver.pop()
    solver.add(x == "a")
    assert solver.check() == z3.sat
    del solver
    assert '"gone"' in (tmp_path / "log").read_text()


def test_a_tactic_has_the_turn_of_z3(only_z3_answers):
    solver = z3.Tactic("skip").solver()
    solver.add(x + "a" == y)
    assert solver.check() == z3.unknown


@pytest.mark.parametrize("make", [from_before, from_text, lambda: copy.copy(tracking())])
def test_unseen_trackers_hold_in_the_turn_of_z3(only_z3_answers, make):
    solver = make()
    answer = solver.check()
    bridge.uninstall()
    assert answer == solver.check()


def test_an_interrupt_ends_the_turn_of_z3(only_z3_answers, monkeypatch):
    """It waits until Z3 has worked, since Z3 loses one in the first instant of a check."""
    started, set_timeout = [math.inf], _hooks._set_timeout

    def note_the_start(solver, milliseconds):
        set_timeout(solver, milliseconds)
        started[0] = time.process_time()

    monkeypatch.setattr(_session, "FIRST_TURN", 10**5)
    monkeypatch.setattr(_hooks, "_set_timeout", note_the_start)
    solver = solver_of(*pigeonhole(14))
    with interrupting(solver, when=lambda: time.process_time() > started[0] + 0.2):
        assert solver.check() == z3.unknown and answered(z3=1)


def test_an_interrupt_before_the_turn_of_z3_is_kept(only_z3_answers, monkeypatch):
    solver = solver_of(x == "a")
    monkeypatch.setattr(_hooks, "_set_timeout", lambda *_: solver.interrupt())
    assert solver.check() == z3.unknown and solver.reason_unknown() == "canceled"


def test_z3_gets_no_turn_once_the_time_is_up(monkeypatch):
    def overrun(mirror, seconds):
        time.sleep(2 * seconds)
        return "timeout"

    monkeypatch.setattr(bridge._mirror.Mirror, "check", overrun)
    monkeypatch.setattr(_hooks, "_set_timeout", lambda *_: pytest.fail("Z3 got a turn"))
    solver = solver_of(x == "a")
    solver.set(timeout=100)
    assert solver.check() == z3.unknown and solver.reason_unknown() == "canceled"


@contextlib.contextmanager
def interrupting(target, when=lambda: True):
    done = threading.Event()

    def interrupt():
        while not done.wait(0.05):
            if when():
                target.interrupt()

    thread = threading.Thread(target=interrupt)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@pytest.mark.parametrize("target", ["solver", "context"])
def test_an_interrupt_ends_the_check(target):
    solver = z3.Solver(ctx=z3.Context())
    solver.add(pigeonhole(14, solver.ctx))
    with interrupting(solver if target == "solver" else solver.ctx):
        assert solver.check() == z3.unknown


def test_terms_are_let_go(monkeypatch):
    monkeypatch.setattr(_reader, "_MOST_TERMS", 10)
    context = z3.Context()
    solver, text, readers = z3.Solver(ctx=context), z3.String("x", context), []
    for number in range(50):
        assert solver.check(text == str(number)) == z3.sat
        assert solver.model()[text].as_string() == str(number)
        readers.append(weakref.ref(_reader.Reader.of(context)))
    gc.collect()
    assert readers[0]() is None


def test_a_deep_term():
    formula = x == "a"
    for _ in range(20_000):
        formula = z3.Not(formula)
    assert solver_of(formula, x == "b").check() == z3.unsat and answered(sigmastar=1)


def test_a_proof_comes_from_z3():
    context = z3.Context(proof=True)
    solver, text = z3.Solver(ctx=context), z3.String("x", context)
    solver.add(text == "a", text == "b")
    assert solver.check() == z3.unsat and z3.is_app(solver.proof())


def test_uninstall_restores_every_method():
    bridge.uninstall()
    before = dict(vars(z3.Solver)), dict(vars(z3.Context))
    bridge.install()
    bridge.install()
    bridge.uninstall()
    assert (dict(vars(z3.Solver)), dict(vars(z3.Context))) == before
    assert solver_of(x == "a").check() == z3.sat and answered()


@pytest.mark.parametrize("program", [["tools/script.py"], ["-m", "tools.script"]])
def test_running_a_program(tmp_path, program):
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools" / "script.py").write_text(
        "import sys\nfrom z3 import *\n"
        "if __name__ == '__main__':\n"
        "    solve(String('x') + 'b' == sys.argv[2])\n"
        "    prove(Int('n') + 1 > Int('n'))\n"
        "    sys.exit(3)\n"
    )
    command = [sys.executable, "-m", "sigmastar.z3py", "--stats", *program, "--help", "ab"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (3, '[x = "a"]\nproved\n')
    assert done.stderr == "queries answered: {'sigmastar': 1, 'z3': 1}\n"


def test_z3_stays_optional():
    program = "import sys; sys.modules['z3'] = None; import sigmastar; import sigmastar.z3py"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stderr.endswith("sigmastar.z3py needs z3py: pip install z3-solver\n")
