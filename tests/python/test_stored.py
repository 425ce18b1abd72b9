"""What was pickled with an earlier release still opens. The samples are never written again."""

import pickle
from pathlib import Path

import sigmastar
from sigmastar import LongString, Regex, Result

STORED = Path(__file__).parent / "stored"


def test_version_1():
    stored = pickle.loads((STORED / "version-1.pickle").read_bytes())
    model = {"x": "a\ud800", "n": 10**30, "p": True, "long": LongString(10**20)}
    assert stored["sat"] == Result("sat", model)
    assert stored["unknown"] == Result("unknown", reason="timeout")
    assert (stored["theory"].theory, stored["theory"].extended_functions) == ("A_sl", ("str.at",))
    assert stored["regex"] == Regex("(?!a[0-9]$)[acABC]+[0-9]|y")
    invalid, unsupported, script = stored["errors"]
    assert (type(invalid), invalid.pattern) == (sigmastar.PatternError, "a(")
    assert (type(unsupported), unsupported.position) == (sigmastar.UnsupportedPatternError, 4)
    assert (script.line, script.column, str(script)) == (2, 3, "line 2 column 3: unknown name")
