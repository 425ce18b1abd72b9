"""A string constraint solver, and exact answers about everyday regexes."""

from ._errors import (
    CertificateError,
    Error,
    PatternError,
    ScriptError,
    TermError,
    UnsupportedPatternError,
)
from ._native import __version__
from ._regex import Regex
from ._solver import Classification, LongString, Result, Solver, classify, solve, verify
from ._terms import (
    Bool,
    Int,
    RegLan,
    String,
    Term,
    all_of,
    any_of,
    count,
    distinct,
    exists,
    forall,
    ite,
)

__all__ = [
    "Bool",
    "CertificateError",
    "Classification",
    "Error",
    "Int",
    "LongString",
    "PatternError",
    "RegLan",
    "Regex",
    "Result",
    "ScriptError",
    "Solver",
    "String",
    "Term",
    "TermError",
    "UnsupportedPatternError",
    "__version__",
    "all_of",
    "any_of",
    "classify",
    "count",
    "distinct",
    "exists",
    "forall",
    "ite",
    "solve",
    "verify",
]
