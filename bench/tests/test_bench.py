"""The benchmark's commands, run on stand-in solvers."""

import subprocess
import sys
from pathlib import Path

import pytest

BENCH = Path(__file__).parent.parent


def call(script: str, *args: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.executable, BENCH / script, *args], capture_output=True, text=True)


def rows(output: str) -> dict[str, list[str]]:
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in output.splitlines()]
    return {row[0]: row[1:] for row in cells if row}


def test_answers_limits_and_memory(tmp_path: Path) -> None:
    (tmp_path / "a b.smt2").write_text("; (set-info :status unsat)\n(set-info :status sat)\n")
    solvers = {
        "right": "sh -c 'echo sat'",
        "wrong": "sh -c 'echo unsat'",
        "slow": "sh -c 'sleep 60; echo sat'",
        "broken": """sh -c 'echo "(error)"; echo sat'""",
    }
    options = [f"--solver={name}={command}" for name, command in solvers.items()]
    tsv = tmp_path / "runs.tsv"
    run = call("compare.py", "run", tmp_path, *options, "--timeout=1", "--tsv", tsv)
    table = rows(run.stdout)
    assert [table[name][:2] for name in solvers] == [
        ["1/1", "0"],
        ["1/1", "0"],
        ["0/1", "0"],
        ["0/1", "1"],
    ]
    assert table["broken"][2] == "1.00", "giving up is charged the timeout"
    assert float(table["right"][5]) < 6, "a shell is smaller than the Python that started it"
    assert "a b.smt2: :status sat, right sat, wrong unsat" in run.stdout
    assert run.returncode == 1
    assert rows(call("compare.py", "report", tsv, "--timeout=1").stdout)["slow"] == table["slow"]


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_report(tmp_path: Path, encoding: str, end: str) -> None:
    lines = ["a\ts\tsat\t10", "b\ts\tunsat\t30", "c\ts\tunknown\t1", ""]
    (tmp_path / "runs.tsv").write_bytes(end.join(lines).encode(encoding))
    report = call("compare.py", "report", tmp_path / "runs.tsv")
    assert rows(report.stdout)["s"] == ["2/3", "0", "5.04", "30.00", "-", "-"]
    assert report.returncode == 0


@pytest.mark.parametrize("line", ["b\ts\tsat", "b\ts\tsat\tnan", "a\ts\tsat\t2"])
def test_a_bad_line_is_named(tmp_path: Path, line: str) -> None:
    (tmp_path / "runs.tsv").write_text(f"a\ts\tsat\t1\n{line}\n")
    report = call("compare.py", "report", tmp_path / "runs.tsv")
    assert report.returncode == 2
    assert "runs.tsv, line 2" in report.stderr


def test_scaling_checks_answers() -> None:
    options = ["--solver=s=sh -c 'echo sat'", "--steps=1", "--repeat=1", "--limit=1e9"]
    assert call("scaling.py", *options, "--family=variables").returncode == 0
    wrong = call("scaling.py", *options, "--family=script")
    assert (wrong.returncode, rows(wrong.stdout)["script"][-1]) == (1, "sat, not unsat")
