"""Lists of patterns that are tried in order."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from ._native import Language, Rules
from ._regex import Dialect, Regex, _letters

Rule = str | re.Pattern[str] | Regex


class Verdict(NamedTuple):
    """Whether a rule can fire. Rules are numbered from 0."""

    status: Literal["live", "dead", "unknown"]
    witness: str | None
    """If live, a string that it is the first to match."""
    hidden_by: list[int]
    """If dead, earlier rules that match all that it does. None of them can be left out."""
    reason: str | None
    """If unknown, why."""


class Overlap(NamedTuple):
    """Two rules, and a string that both match."""

    earlier: int
    later: int
    witness: str


def _read(
    rules: Iterable[Rule], flags: str | int, dialect: Dialect, search: bool, prefix: bool
) -> Rules:
    if isinstance(rules, str):
        raise TypeError("rules must be a list of patterns, not one str")
    if search and prefix:
        raise ValueError("search and prefix exclude each other")

    def source(index: int, rule: Rule) -> Language | tuple[str, str, str, bool, int]:
        if isinstance(rule, Regex):
            return rule._language
        text, own = (rule.pattern, rule.flags) if isinstance(rule, re.Pattern) else (rule, flags)
        if not isinstance(text, str):
            raise TypeError(f"rule {index} must be a pattern of str, not {type(text).__name__}")
        # Half a character cannot cross into Rust, and this error says where it is.
        text.encode()
        kind = "python" if isinstance(rule, re.Pattern) else dialect
        return text, kind, _letters(own), bool(search), sys.version_info.minor

    return Rules([source(index, rule) for index, rule in enumerate(rules)], bool(prefix))


def check_rules(
    rules: Iterable[Rule],
    flags: str | int = "",
    *,
    dialect: Dialect = "python",
    search: bool = False,
    prefix: bool = False,
    timeout: float | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[Verdict]:
    """The verdict on each rule, where the first rule that matches a string wins.

    A pattern matches the whole string, or anywhere with `search`, or at the start with `prefix`.
    A compiled pattern keeps its own flags, and a `Regex` all its options. A rule that cannot be
    read, or is left when `timeout` seconds have passed, is unknown. `progress` is called with the
    number of rules decided and the number of all.
    """
    rows = _read(rules, flags, dialect, search, prefix).check(timeout, progress)
    return [Verdict(*row) for row in rows]


def rule_overlaps(
    rules: Iterable[Rule],
    flags: str | int = "",
    *,
    dialect: Dialect = "python",
    search: bool = False,
    prefix: bool = False,
    timeout: float | None = None,
) -> list[Overlap]:
    """The pairs of rules that match a common string, among those that can be read.

    The arguments are those of `check_rules`, but `timeout` raises `TimeoutError`.
    """
    return [Overlap(*row) for row in _read(rules, flags, dialect, search, prefix).overlaps(timeout)]
