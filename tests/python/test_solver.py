import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import sigmastar
from sigmastar import LongString, Regex, Result, ScriptError, Solver, solve

X = "(declare-const x String)"


def pigeonhole(holes):
    """Beyond any solver that works by resolution."""
    pigeons = [[f"p{i}_{j}" for j in range(holes)] for i in range(holes + 1)]
    lines = [f"(declare-const {name} Bool)" for row in pigeons for name in row]
    lines += [f"(assert (or {' '.join(row)}))" for row in pigeons]
    for i, row in enumerate(pigeons):
        for other in pigeons[:i]:
            lines += [f"(assert (not (and {a} {b})))" for a, b in zip(row, other, strict=True)]
    return "\n".join(lines)


def test_a_model_holds_python_values():
    big = -(10**30)
    result = solve(
        X + "(declare-const n Int) (declare-const p Bool) (assert p)"
        rf'(assert (= x "a\u{{d800}}\u{{1F600}}")) (assert (= n (- {-big})))'
    )
    assert result == Result("sat", {"x": "a\ud800😀", "n": big, "p": True})
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_string_too_long_to_write_out():
    result = solve(X + f"(assert (= (str.len x) {10**12}))")
    assert result.model == {"x": LongString(10**12)}


def test_bytes_in_another_encoding():
    assert solve((X + '(assert (= x "é"))').encode("utf-16")).model == {"x": "é"}


def test_scopes_and_cores():
    solver = Solver()
    solver.add(X + '(assert (! (str.in_re x (re.+ (str.to_re "ab"))) :named pairs))')
    solver.push()
    solver.add("(assert (! (= (str.len x) 3) :named odd))")
    assert solver.check() == Result("unsat")
    assert solver.unsat_core() == ["pairs", "odd"]
    solver.pop()
    solver.add("(assert (= (str.len x) 4))")
    assert solver.check().model == {"x": "abab"}
    for misuse in (solver.pop, solver.unsat_core):
        with pytest.raises(sigmastar.Error):
            misuse()


def test_errors_name_the_place():
    with pytest.raises(ScriptError) as caught:
        solve(X + "\n(assert (= x y))")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column) == (2, 14)
    with pytest.raises(TypeError):
        solve(Path("query.smt2"))


def test_a_doubtful_escape_warns():
    with pytest.warns(UserWarning):
        assert solve(X + r'(assert (= x "\x41"))').model == {"x": r"\x41"}


def test_classify():
    found = sigmastar.classify(X + "(assert (str.in_re x re.all)) (assert (> (str.len x) 1))")
    assert (found.theory, found.word_equations) == ("A_sl", False)
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_timeout_is_unknown():
    assert solve(pigeonhole(14), timeout=0.05) == Result("unknown", reason="timeout")


@pytest.fixture
def ctrl_c():
    """Another Python thread sends the signal, which it can do only while the GIL is free."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    yield timer.start
    timer.cancel()
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_ends_a_check_and_the_solver_goes_on(ctrl_c):
    solver = Solver()
    solver.push()
    solver.add(pigeonhole(14))
    with pytest.raises(KeyboardInterrupt):
        ctrl_c()
        solver.check()
    solver.pop()
    assert solver.check().status == "sat"


def test_a_signal_handler_may_use_any_other_solver(ctrl_c):
    solver, answers = Solver(), []
    solver.add(pigeonhole(14))

    def handler(*_):
        answers.append(solve(X).status)
        solver.push()

    signal.signal(signal.SIGINT, handler)
    with pytest.raises(RuntimeError, match="signal handler"):
        ctrl_c()
        solver.check()
    assert answers == ["sat"]


def test_deep_work_fits_a_small_stack():
    script = X + "(assert (str.in_re x " + "(re.* (re.comp " * 5000 + "re.none" + "))" * 5001
    previous, answers = threading.stack_size(256 << 10), []
    thread = threading.Thread(target=lambda: answers.append(solve(script).status))
    thread.start()
    threading.stack_size(previous)
    thread.join()
    assert answers == ["sat"]


def test_ctrl_c_ends_a_question_about_a_regex(ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        ctrl_c()
        Regex("[ab]{0,60}a[ab]{60}").count()


def test_the_package_installs_the_command():
    command = Path(sys.executable).with_name("sigmastar")
    solved = subprocess.run([command, "-in"], input=b"(check-sat)", capture_output=True)
    assert solved.stdout == b"sat\n"
    asked = subprocess.run([command, "re", "subset", "a|é", "a"], capture_output=True)
    assert (asked.returncode, asked.stdout.decode()) == (1, 'no: only A matches "é"\n')


def test_the_stubs_fit_the_native_module():
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "sigmastar._native"], check=True)


def test_the_dask_example_on_two_workers(tmp_path):
    scripts = {"sat": X, "twin": X, "unsat": "(assert false)", "bad": "(assert y)"}
    for name, script in scripts.items():
        (tmp_path / name).write_text(script)
    example = Path(__file__).parents[2] / "examples" / "solve_with_dask.py"
    out = subprocess.check_output([sys.executable, example, *scripts], cwd=tmp_path, text=True)
    answers = dict(line.split("\t") for line in out.splitlines())
    assert answers.pop("bad").startswith("error: line 1 column 9")
    assert answers == {"sat": "sat", "twin": "sat", "unsat": "unsat"}
