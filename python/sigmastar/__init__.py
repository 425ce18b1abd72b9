"""A string constraint solver, and exact answers about everyday regexes."""

from ._errors import CertificateError, Error, PatternError, ScriptError, UnsupportedPatternError
from ._native import __version__
from ._regex import Regex
from ._solver import Classification, LongString, Result, Solver, classify, solve, verify

__all__ = [
    "CertificateError",
    "Classification",
    "Error",
    "LongString",
    "PatternError",
    "Regex",
    "Result",
    "ScriptError",
    "Solver",
    "UnsupportedPatternError",
    "__version__",
    "classify",
    "solve",
    "verify",
]
