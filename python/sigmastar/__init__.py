"""A string constraint solver, and exact answers about everyday regexes."""

from ._errors import (
    CertificateError,
    Error,
    PatternError,
    ScriptError,
    TermError,
    TooLargeError,
    UnsupportedPatternError,
)
from ._native import __version__
from ._regex import Regex
from ._rules import Overlap, Verdict, check_rules, rule_overlaps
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
from ._theories import Array, BitVec, Data, Function, Sort
from ._values import Element, Table, Tree

__all__ = [
    "Array",
    "BitVec",
    "Bool",
    "CertificateError",
    "Classification",
    "Data",
    "Element",
    "Error",
    "Function",
    "Int",
    "LongString",
    "Overlap",
    "PatternError",
    "RegLan",
    "Regex",
    "Result",
    "ScriptError",
    "Solver",
    "Sort",
    "String",
    "Table",
    "Term",
    "TermError",
    "TooLargeError",
    "Tree",
    "UnsupportedPatternError",
    "Verdict",
    "__version__",
    "all_of",
    "any_of",
    "check_rules",
    "classify",
    "count",
    "distinct",
    "exists",
    "forall",
    "ite",
    "rule_overlaps",
    "solve",
    "verify",
]
