"""Solving and classifying SMT-LIB scripts."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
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
    #: If "unsat" and `certify` was asked for, the certificate that the checker has accepted.
    certificate: str | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Classification:
    """The theory that a formula lies in, as `sigmastar classify` reports it."""

    theory: str
    word_equations: bool
    extended_functions: tuple[str, ...]
    complement_depth: int
    status: str
    source: str


def _encoded(text: str | bytes, what: str) -> bytes:
    if not isinstance(text, str | bytes):
        raise TypeError(f"{what} must be str or bytes, not {type(text).__name__}")
    return text.encode() if isinstance(text, str) else text


class Solver:
    """A stack of assertions. `memory` limits the size of the whole process, in megabytes.

    With `certify`, the answer is "unsat" only once the checker has accepted a certificate.
    """

    __slots__ = ("_certify", "_native")

    def __init__(self, *, memory: int | None = None, certify: bool = False) -> None:
        self._certify = certify
        self._native = _native.Solver(memory, certify)

    def add(self, script: str | bytes) -> None:
        """Carries out a script's declarations, definitions, assertions, `push` and `pop`.

        Its other commands are ignored. After a `ScriptError`, the commands before it stand.
        """
        self._read(script)

    def _read(self, script: str | bytes) -> Solver:
        for message in self._native.read(_encoded(script, "a script")):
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
        status, model, reason = self._native.check(timeout)
        certified = self._certify and status == "unsat"
        return Result(status, model, reason, self.certificate() if certified else None)

    def certificate(self, timeout: float | None = None) -> str:
        """After "unsat", a certificate that the checker has accepted."""
        return self._native.certificate(timeout)

    def verify(self, certificate: str | bytes, timeout: float | None = None) -> None:
        """Raises `CertificateError` unless `certificate` refutes the assertions."""
        self._native.verify(_encoded(certificate, "a certificate"), timeout)

    def unsat_core(self, timeout: float | None = None) -> list[str]:
        """After "unsat", the `:named` assertions that contradict each other and the unnamed."""
        return self._native.unsat_core(timeout)

    def classify(self) -> Classification:
        """The theory that the assertions lie in. Nothing is solved."""
        theory, equations, functions, depth, status, source = self._native.classify()
        return Classification(theory, equations, tuple(functions), depth, status, source)


def solve(
    smtlib_text: str | bytes,
    timeout: float | None = None,
    *,
    memory: int | None = None,
    certify: bool = False,
) -> Result:
    """Decides the assertions that stand at the end of a script. See `Solver`."""
    return Solver(memory=memory, certify=certify)._read(smtlib_text).check(timeout)


def verify(
    smtlib_text: str | bytes,
    certificates: str | bytes,
    timeout: float | None = None,
    *,
    memory: int | None = None,
) -> list[int]:
    """The numbers of the script's queries that `certificates` refute. Nothing is solved.

    Raises `CertificateError` if one of them does not hold.
    """
    script, text = _encoded(smtlib_text, "a script"), _encoded(certificates, "a certificate")
    return _native.Solver(memory, False).verify_script(script, text, timeout)


def classify(smtlib_text: str | bytes) -> Classification:
    """The theory that a script's assertions lie in. Nothing is solved."""
    return Solver()._read(smtlib_text).classify()
