"""Our copy of the assertions of one `z3.Solver`, and its last answer.

Invariant: the copy is compared with Z3's list before each check, so it is right however the
assertions came or went. Each has a scope of its own, and is sent once.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat
from typing import Any

import z3

from .. import _native
from .._errors import Error
from . import _capi as capi
from ._reader import Reader
from ._sorts import Unreadable


def addresses(vector: Any, start: int = 0) -> Iterator[int]:
    """Those of the terms in an `AstVector`, from position `start` on."""
    context, address = vector.ctx.ref().value, vector.vector.value
    positions = range(start, capi.vector_size(context, address))
    return map(capi.vector_get, repeat(context), repeat(address), positions)


class Mirror:
    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self._solver = _native.Solver(None, False)
        self._sent: list[int] = []
        #: The last assertion that the solver refused.
        self._refused: int | None = None
        #: The formulas of the query that have guards.
        self._formulas: list[int] = []
        self._assumed: list[_native.Term] = []
        self._guards: list[_native.Term] = []
        self._doubtful: list[Any] = []
        self._model: Any = None

    def load(self, asserted: list[int], assumed: list[Any], doubtful: list[Any]) -> bool:
        """Takes a query, and says whether it can be read.

        `doubtful` are constants that Z3 may assume too, without saying so.
        """
        if self._refused and self._refused in asserted:
            return False
        formulas = asserted + [formula.ast.value for formula in assumed]
        try:
            read = self.reader.read(formulas)
            guards = [term for term, _ in self.reader.read([c.ast.value for c in doubtful])]
        except Unreadable:
            return False
        terms = [term for term, _ in read]
        self._formulas = list(filter(self.reader.guards.__contains__, formulas))
        self._guards = guards + [self.reader.guards[formula] for formula in self._formulas]
        self._assumed, self._doubtful, self._model = terms[len(asserted) :], doubtful, None
        return self._send(asserted, terms[: len(asserted)])

    def _send(self, asserted: list[int], terms: list[_native.Term]) -> bool:
        common = min(len(self._sent), len(asserted))
        if self._sent[:common] != asserted[:common]:
            common = next(n for n in range(common) if self._sent[n] != asserted[n])
        # Ctrl-C may have come between two steps, so the solver says what it holds.
        common = min(common, self._solver.scopes())
        self._solver.pop(self._solver.scopes() - common)
        self._sent = asserted
        try:
            self._solver.stack(terms[common:])
        except (Error, MemoryError):
            self._refused = asserted[self._solver.scopes()]
            return False
        # What only the assumptions declare must not stay in later models.
        self._solver.push()
        return True

    def check(self, seconds: float) -> str:
        """Gives "sat", "unsat", "timeout", or "unknown" if more time would not help."""
        if self._guards:
            # Z3's models cannot take our values for a division by zero, a character outside its
            # string or a field of another constructor. So a model that needs none comes first.
            seconds /= 2
            if self._decide(seconds, self._assumed + self._guards) == "sat":
                return "sat"
        status = self._decide(seconds, self._assumed)
        return "unknown" if status == "sat" and self._guards and not self._confirm() else status

    def _decide(self, seconds: float, assumed: list[_native.Term]) -> str:
        try:
            status, _, reason = self._solver.check(seconds, assumed, False)
        except (Error, MemoryError, TimeoutError):
            return "unknown"
        return "timeout" if reason and reason.startswith("timeout") else status

    def _confirm(self) -> bool:
        """Whether the formulas with guards hold in the model as Z3 reads it."""
        try:
            # Completion changes a model, so this is not the one that the user gets.
            model = self.reader.model(self._solver.model())
        except z3.Z3Exception:
            return False
        formulas = [
            z3.BoolRef(capi.handle(z3.Ast, formula), model.ctx) for formula in self._formulas
        ]
        return all(z3.is_true(model.eval(f, True)) for f in formulas + self._doubtful)

    def cancel(self) -> None:
        self._solver.cancel()

    def model(self) -> Any:
        """After "sat"."""
        if self._model is None:
            self._model = self.reader.model(self._solver.model())
        return self._model

    def core(self, seconds: float | None) -> list[int]:
        """After "unsat", the positions of the assumptions that are needed."""
        return self._solver.unsat_assumptions(seconds) if self._assumed else []
