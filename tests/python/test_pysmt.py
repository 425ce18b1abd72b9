"""pySMT drives the binary as it drives any solver that speaks SMT-LIB."""

import shutil

import pytest
from pysmt import shortcuts as smt
from pysmt.logics import QF_SLIA
from pysmt.typing import INT, STRING

from command import COMMAND

FLAGS = {"like_z3": ["-smt2", "-in"], "like_cvc5": ["--lang=smt2", "--incremental"]}


@pytest.fixture(params=FLAGS)
def solver(request):
    binary = shutil.which(COMMAND)
    smt.reset_env().factory.add_generic_solver("it", [binary, *FLAGS[request.param]], [QF_SLIA])
    with smt.Solver(name="it", logic=QF_SLIA, random_seed=1) as opened:
        yield opened


def test_scopes_and_values(solver):
    x, n = smt.Symbol("x", STRING), smt.Symbol("n", INT)
    solver.add_assertion(smt.Equals(smt.StrSubstr(x, smt.Int(0), smt.Int(2)), smt.String("ab")))
    solver.add_assertion(smt.Equals(smt.Plus(smt.StrLength(x), n), smt.Int(0)))
    solver.push()
    solver.add_assertion(smt.GT(n, smt.Int(-2)))
    assert not solver.solve()
    solver.pop()
    solver.add_assertion(smt.GT(n, smt.Int(-3)))
    assert solver.solve()
    # pySMT can send nothing else once it has asked for a value.
    assert solver.get_py_value(x) == "ab"
    assert solver.get_py_value(n) == -2


def test_old_names_leave_unicode_escapes_alone(solver):
    x = smt.Symbol("x", STRING)
    solver.add_assertion(
        smt.Equals(x, smt.StrConcat(smt.IntToStr(smt.Int(4)), smt.String(r"\u{32}")))
    )
    solver.add_assertion(smt.GT(smt.StrToInt(x), smt.Int(0)))
    assert solver.solve()
    assert solver.get_py_value(smt.StrToInt(x)) == 42


def test_reset_assertions(solver):
    x = smt.Symbol("x", STRING)
    solver.add_assertion(smt.LT(smt.StrLength(x), smt.Int(0)))
    assert not solver.solve()
    solver.reset_assertions()
    solver.add_assertion(smt.Equals(smt.StrLength(x), smt.Int(1)))
    assert solver.solve()
