"""Regexes as sets of strings."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable
from typing import Literal, NamedTuple

from ._graph import numbered
from ._native import Language, Term

Dialect = Literal["python", "pcre", "js", "rust", "go"]

_FLAG_LETTERS = {re.I: "i", re.M: "m", re.S: "s", re.X: "x", re.A: "a"}
_REPR_DEPTH = 4


class _Source(NamedTuple):
    """The arguments of `Language`. The Python version makes a pickle mean the same anywhere."""

    pattern: str
    dialect: str
    flags: str
    search: bool
    python_minor: int


# One step of building a regex: a pattern, or an operator with the numbers of earlier steps.
_Step = _Source | tuple[str, list[int]]


def _letters(flags: str | int) -> str:
    if isinstance(flags, str):
        return flags
    if flags & re.LOCALE:
        raise ValueError("re.LOCALE is not supported")
    return "".join(letter for flag, letter in _FLAG_LETTERS.items() if flags & flag)


class Regex:
    """The set of strings that a pattern matches whole, or anywhere if `search` is true.

    `&`, `|`, `-`, `^` and `~` are those of sets, and `+` concatenates. Comparisons and `in` are
    about the strings, not about how a pattern is written. A method that takes a `timeout`, in
    seconds, raises `TimeoutError` when it passes.
    """

    __slots__ = ("_language", "_operands", "_origin", "_smt")
    _language: Language
    _operands: tuple[Regex, ...]
    _origin: _Source | str
    _smt: tuple[Term, str]

    def __init__(
        self,
        pattern: str | re.Pattern[str],
        flags: str | int = "",
        *,
        dialect: Dialect = "python",
        search: bool = False,
    ) -> None:
        if isinstance(pattern, re.Pattern):
            if flags or dialect != "python":
                raise ValueError("a compiled pattern has its own flags and dialect")
            flags, pattern = pattern.flags, pattern.pattern
        if not isinstance(pattern, str):
            raise TypeError(f"a pattern must be a str, not {type(pattern).__name__}")
        source = _Source(pattern, dialect, _letters(flags), bool(search), sys.version_info.minor)
        self._language, self._origin, self._operands = Language(*source), source, ()

    @staticmethod
    def _build(origin: _Source | str, *operands: Regex) -> Regex:
        regex = object.__new__(Regex)
        regex._origin, regex._operands = origin, operands
        if isinstance(origin, _Source):
            regex._language = Language(*origin)
        elif origin == "~":
            regex._language = operands[0]._language.complement()
        else:
            regex._language = operands[0]._language.combine(origin, operands[1]._language)
        return regex

    def _smt_regex(self) -> tuple[Term, str]:
        """The term of sort RegLan, and how it reads a character above U+FFFF."""
        if not hasattr(self, "_smt"):
            text, reads = self._language.smt_regex()
            self._smt = Term.text(text), reads
        return self._smt

    def example(self, *, timeout: float | None = None) -> str | None:
        """A shortest string, or None if there is none."""
        return next(iter(self._language.examples(1, None, timeout)), None)

    def examples(
        self, n: int, *, seed: int | None = None, timeout: float | None = None
    ) -> list[str]:
        """`n` distinct strings, or all if there are fewer: shortest first, or random by `seed`."""
        if n < 0:
            raise ValueError("n must be at least 0")
        return self._language.examples(n, None if seed is None else seed % 2**64, timeout)

    def count(self, length: int | None = None, *, timeout: float | None = None) -> int | float:
        """The number of strings, which may be `math.inf`, or of those of one `length`."""
        if length is not None and length < 0:
            raise ValueError("length must be at least 0")
        count = self._language.count(length, timeout)
        return math.inf if count is None else count

    def is_empty(self, *, timeout: float | None = None) -> bool:
        """Whether there is no string. `(a - b).is_empty(timeout=1)` is `a <= b` with a limit."""
        return self._language.is_empty(timeout)

    def pattern(
        self,
        dialect: Dialect = "python",
        *,
        search: bool = False,
        unicode: bool = False,
        max_size: int | None = None,
        timeout: float | None = None,
    ) -> str:
        r"""A pattern without look-around that matches just these strings whole, or if `search` is
        true, is found in just these. It is proved so before it is returned.

        Flags are inline. JavaScript needs its `u` flag if the pattern has `\p{`, `\P{` or `\u{`,
        or if `unicode` is true. A pattern of over `max_size` characters (by default 20,000, or
        four times the input) raises `TooLargeError`.
        """
        if max_size is not None and max_size < 0:
            raise ValueError("max_size must be at least 0")
        size = None if max_size is None else min(max_size, sys.maxsize)
        target = dialect, bool(search), sys.version_info.minor, bool(unicode), size
        return self._language.pattern(target, timeout)

    def svg(self, *, timeout: float | None = None) -> str:
        """The minimal automaton as an SVG picture. Over 500 states raise `TooLargeError`."""
        return self._language.svg(timeout)

    def dot(self, *, timeout: float | None = None) -> str:
        """The same automaton for Graphviz."""
        return self._language.dot(timeout)

    def __bool__(self) -> bool:
        return not self.is_empty()

    def __contains__(self, text: object) -> bool:
        if not isinstance(text, str):
            hint = "; for a term, write x.matches(regex)" if hasattr(text, "matches") else ""
            raise TypeError(f"a Regex holds str, not {type(text).__name__}{hint}")
        return self._language.contains(text)

    def __and__(self, other: Regex) -> Regex:
        return self._build("&", self, other) if isinstance(other, Regex) else NotImplemented

    def __or__(self, other: Regex) -> Regex:
        return self._build("|", self, other) if isinstance(other, Regex) else NotImplemented

    def __sub__(self, other: Regex) -> Regex:
        return self._build("-", self, other) if isinstance(other, Regex) else NotImplemented

    def __xor__(self, other: Regex) -> Regex:
        return self._build("^", self, other) if isinstance(other, Regex) else NotImplemented

    def __add__(self, other: Regex) -> Regex:
        return self._build("+", self, other) if isinstance(other, Regex) else NotImplemented

    def __invert__(self) -> Regex:
        return self._build("~", self)

    # Python derives `>=` and `>` from these two.
    def __le__(self, other: Regex) -> bool:
        return (self - other).is_empty() if isinstance(other, Regex) else NotImplemented

    def __lt__(self, other: Regex) -> bool:
        return self <= other and not other <= self if isinstance(other, Regex) else NotImplemented

    # This leaves a Regex without a hash, as a set has none.
    def __eq__(self, other: object) -> bool:
        return (self ^ other).is_empty() if isinstance(other, Regex) else NotImplemented

    def __repr__(self) -> str:
        return self._shown(_REPR_DEPTH)

    def _shown(self, depth: int) -> str:
        origin = self._origin
        if isinstance(origin, _Source):
            flags = f", {origin.flags!r}" if origin.flags else ""
            dialect = f", dialect={origin.dialect!r}" if origin.dialect != "python" else ""
            search = ", search=True" if origin.search else ""
            return f"Regex({origin.pattern!r}{flags}{dialect}{search})"
        if depth == 0:
            return "..."
        parts = [operand._shown(depth - 1) for operand in self._operands]
        return f"~{parts[0]}" if origin == "~" else f"({parts[0]} {origin} {parts[1]})"

    def __reduce__(self) -> tuple[Callable[[list[_Step]], Regex], tuple[list[_Step]]]:
        steps: list[_Step] = [
            regex._origin if isinstance(regex._origin, _Source) else (regex._origin, operands)
            for regex, operands in numbered(self, lambda regex: regex._operands)
        ]
        return _rebuild, (steps,)


def _rebuild(steps: list[_Step]) -> Regex:
    built: list[Regex] = []
    for step in steps:
        if isinstance(step, _Source):
            built.append(Regex._build(step))
        else:
            built.append(Regex._build(step[0], *(built[number] for number in step[1])))
    return built[-1]
