"""Solving and classifying formulas, given as terms or as SMT-LIB text."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, Literal, overload

from . import _native
from ._errors import Error
from ._terms import Bool, Int, RegLan, String, Term
from ._theories import Array, BitVec, Data
from ._values import Element, Table, Tree

#: An SMT-LIB script, a formula, or several formulas.
Assertions = str | bytes | Bool | bool | Iterable[Bool | bool]
#: A formula, or its SMT-LIB text.
Assumption = Bool | bool | str


@dataclass(frozen=True)
class LongString:
    """Stands in a model for a string of more than 2**28 characters, which is not written out."""

    length: int


@dataclass(frozen=True)
class Result:
    """The answer to a query. It equals its status: `solver.check() == "sat"`."""

    status: Literal["sat", "unsat", "unknown"]
    #: If "sat", the value of each declared constant and function. A RegLan is its SMT-LIB text.
    model: dict[str, Any] | None = None
    #: If "unknown", why: "timeout", "memout", or that no procedure decides the formula.
    reason: str | None = None
    #: If "unsat" and `certify` was asked for, the certificate that the checker has accepted.
    certificate: str | None = field(default=None, repr=False)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, str):
            return self.status == other
        if not isinstance(other, Result):
            return NotImplemented
        return all(getattr(self, it.name) == getattr(other, it.name) for it in fields(self))

    def __hash__(self) -> int:
        return hash(self.status)

    def __bool__(self) -> bool:
        # Programs may rely on every result being true, as in `result or default`.
        if self.status != "sat":
            message = f'a Result is true even if it is "{self.status}": write result == "sat"'
            warnings.warn(message, stacklevel=2)
        return True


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


def _given(term: Term | str) -> _native.Term:
    if not isinstance(term, Term | str):
        raise TypeError(f"expected a term or its SMT-LIB text, not {type(term).__name__}")
    return _native.Term.text(term) if isinstance(term, str) else term._native


def _formulas(given: object) -> list[Bool]:
    if isinstance(given, Iterable) and not isinstance(given, Term):
        return list(map(Bool.of, given))
    if not isinstance(given, Term | bool):
        raise TypeError(f"expected a script (str or bytes) or a Bool, not {type(given).__name__}")
    return [Bool.of(given)]


class Solver:
    """A stack of assertions. `memory` limits the size of the whole process, in megabytes.

    With `certify`, the answer is "unsat" only once the checker has accepted a certificate.
    """

    __slots__ = ("_assumed", "_certify", "_native")

    def __init__(self, *, memory: int | None = None, certify: bool = False) -> None:
        self._assumed: list[Assumption] = []
        self._certify = certify
        self._native = _native.Solver(memory, certify)

    def add(self, script: Assertions, *more: Assertions, name: str | None = None) -> None:
        """Asserts formulas. With a `name`, `unsat_core` may list their conjunction.

        Of SMT-LIB text, the declarations, definitions, assertions, `push` and `pop` are carried
        out, and other commands are ignored. After an error, what came before it stands.
        """
        if name is None:
            self._read(script, *more)
        elif any(isinstance(part, str | bytes) for part in (script, *more)):
            raise TypeError("a script names its own assertions, with :named")
        else:
            formulas = [formula for part in (script, *more) for formula in _formulas(part)]
            self._native.add(Bool.apply("and", *formulas)._native, name)

    def _read(self, *parts: Assertions) -> Solver:
        for part in parts:
            if isinstance(part, str | bytes):
                for message in self._native.read(_encoded(part, "a script")):
                    warnings.warn(message, stacklevel=3)
            else:
                for formula in _formulas(part):
                    self._native.add(formula._native, None)
        return self

    def minimize(self, objective: Int | BitVec | str) -> None:
        """Later models make it least. An earlier objective goes first; each ends with its scope."""
        self._native.aim(_given(objective), False)

    def maximize(self, objective: Int | BitVec | str) -> None:
        """Likewise, greatest. If it has no bound, the answer is "unknown"."""
        self._native.aim(_given(objective), True)

    def push(self) -> None:
        """Opens a scope."""
        self._native.push()

    def pop(self, n: int = 1) -> None:
        """Closes `n` scopes, and drops the assertions and declarations made in them."""
        if n < 0:
            raise ValueError("n must be at least 0")
        if n > (scopes := self._native.scopes()) > 0:
            raise Error(f"cannot pop {n}: the number of open scopes is {scopes}")
        self._native.pop(n)

    def reset(self) -> None:
        """Drops all scopes, assertions and declarations."""
        self._native.reset()

    def check(
        self,
        *assumptions: Assumption | Iterable[Assumption] | float | None,
        timeout: float | None = None,
    ) -> Result:
        """Decides the assertions with `assumptions`, which hold for this query only.

        After `timeout` seconds the answer is "unknown". A lone number is that limit too.
        """
        given: list[Any] = list(assumptions)
        if len(given) == 1 and not isinstance(given[0], Term | bool | Iterable) and timeout is None:
            timeout = given.pop()
        assumed: list[Assumption] = []
        for part in given:
            is_many = isinstance(part, Iterable) and not isinstance(part, Term | str)
            assumed += part if is_many else [part]
        terms = [
            _native.Term.text(a) if isinstance(a, str) else Bool.of(a)._native for a in assumed
        ]
        status, model, reason = self._native.check(timeout, terms, True)
        self._assumed = assumed
        certified = self._certify and status == "unsat"
        return Result(status, model, reason, self.certificate() if certified else None)

    @overload
    def value(self, term: Bool, timeout: float | None = None) -> bool: ...
    @overload
    def value(self, term: Int | BitVec, timeout: float | None = None) -> int: ...
    @overload
    def value(self, term: String | RegLan, timeout: float | None = None) -> str | LongString: ...
    @overload
    def value(self, term: Array, timeout: float | None = None) -> Table: ...
    @overload
    def value(self, term: Data, timeout: float | None = None) -> Tree | Element: ...
    @overload
    def value(self, term: str, timeout: float | None = None) -> Any: ...
    def value(self, term: Term | str, timeout: float | None = None) -> object:
        """After "sat", the value in the model of a term, or of its SMT-LIB text."""
        return self._native.value(_given(term), timeout)

    def unsat_assumptions(self, timeout: float | None = None) -> list[Assumption]:
        """After "unsat", the assumptions that the contradiction needs."""
        return [self._assumed[position] for position in self._native.unsat_assumptions(timeout)]

    def certificate(self, timeout: float | None = None) -> str:
        """After "unsat", a certificate that the checker has accepted."""
        return self._native.certificate(timeout)

    def verify(self, certificate: str | bytes, timeout: float | None = None) -> None:
        """Raises `CertificateError` unless `certificate` refutes the assertions."""
        self._native.verify(_encoded(certificate, "a certificate"), timeout)

    def unsat_core(self, timeout: float | None = None) -> list[str]:
        """After "unsat", the names of assertions that contradict each other and the unnamed."""
        return self._native.unsat_core(timeout)

    def classify(self) -> Classification:
        """The theory that the assertions lie in. Nothing is solved."""
        theory, equations, functions, depth, status, source = self._native.classify()
        return Classification(theory, equations, tuple(functions), depth, status, source)


def solve(
    smtlib_text: Assertions,
    timeout: float | None = None,
    *,
    memory: int | None = None,
    certify: bool = False,
) -> Result:
    """Decides formulas, or the assertions that stand at the end of a script. See `Solver`."""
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


def classify(smtlib_text: Assertions) -> Classification:
    """The theory that formulas, or a script's assertions, lie in. Nothing is solved."""
    return Solver()._read(smtlib_text).classify()
