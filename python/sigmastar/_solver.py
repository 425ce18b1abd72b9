"""Solving and classifying SMT-LIB scripts."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Literal

from . import _native


@dataclass(frozen=True)
class LongString:
    """Stands in a model for a string of more than 2**28 characters, which is not written out."""

    length: int


@dataclass(frozen=True)
class Result:
    """The answer to a query."""

    status: Literal["sat", "unsat", "unknown"]
    #: If "sat", each declared constant's value. A RegLan is its SMT-LIB text.
    model: dict[str, bool | int | str | LongString] | None = None
    #: If "unknown", why: "timeout", "memout", or that no procedure decides the formula.
    reason: str | None = None


@dataclass(frozen=True)
class Classification:
    """The theory that a formula lies in, as `sigmastar classify` reports it."""

    theory: str
    word_equations: bool
    extended_functions: tuple[str, ...]
    complement_depth: int
    status: str
    source: str


class Solver:
    """A stack of assertions. `memory` limits the size of the whole process, in megabytes."""

    __slots__ = ("_native",)

    def __init__(self, *, memory: int | None = None) -> None:
        self._native = _native.Solver(memory)

    def add(self, script: str | bytes) -> None:
        """Carries out a script's declarations, definitions, assertions, `push` and `pop`.

        Its other commands are ignored. After a `ScriptError`, the commands before it stand.
        """
        self._read(script)

    def _read(self, script: str | bytes) -> Solver:
        if not isinstance(script, str | bytes):
            raise TypeError(f"a script must be str or bytes, not {type(script).__name__}")
        for message in self._native.read(script.encode() if isinstance(script, str) else script):
            warnings.warn(message, stacklevel=3)
        return self

    def push(self) -> None:
        """Opens a scope."""
        self._native.push()

    def pop(self) -> None:
        """Drops the assertions and declarations made since the matching `push`."""
        self._native.pop()

    def check(self, timeout: float | None = None) -> Result:
        """Decides the assertions, or answers "unknown" after `timeout` seconds."""
        return Result(*self._native.check(timeout))

    def unsat_core(self, timeout: float | None = None) -> list[str]:
        """After "unsat", the `:named` assertions that contradict each other and the unnamed."""
        return self._native.unsat_core(timeout)

    def classify(self) -> Classification:
        """The theory that the assertions lie in. Nothing is solved."""
        theory, equations, functions, depth, status, source = self._native.classify()
        return Classification(theory, equations, tuple(functions), depth, status, source)


def solve(
    smtlib_text: str | bytes, timeout: float | None = None, *, memory: int | None = None
) -> Result:
    """Decides the assertions that stand at the end of a script. See `Solver`."""
    return Solver(memory=memory)._read(smtlib_text).check(timeout)


def classify(smtlib_text: str | bytes) -> Classification:
    """The theory that a script's assertions lie in. Nothing is solved."""
    return Solver()._read(smtlib_text).classify()
