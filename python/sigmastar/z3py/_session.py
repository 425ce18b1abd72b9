"""What the bridge knows of one `z3.Solver`, and who gets how much time for a query.

Invariants: `answer` is the result of the last check if sigmastar gave it, and None if Z3 did.
A time limit of ours never stops the user's solver, only a stand-in that is not asked again:
Z3 5.5 can answer sat for an unsatisfiable query when it resumes a check that was stopped.
"""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable
from typing import Any

import z3

from ._mirror import Mirror, addresses
from ._reader import STRINGS, Reader
from ._sorts import Unreadable

#: The seconds of the first turn of each solver, and how much longer each later one is.
FIRST_TURN, GROWTH = 1.0, 4
#: Z3 gets no turn with fewer seconds left, or a quarter of the limit if that is less. It loses a
#: limit that ends in the first instant of a check, and then never stops.
LEAST_TURN = 0.05
#: Z3's value for no time limit, besides 0.
NO_LIMIT = 2**32 - 1


class Session:
    def __init__(self, *, seen_from_start: bool) -> None:
        #: The options that were set, or None if a stand-in with them would be another solver.
        self.options: dict[str, Any] | None = {} if seen_from_start else None
        #: The solver that had Z3's last turn, if that was not the user's own.
        self.stand_in: Any = None
        #: Whether Z3 may track assertions that `trackers` lacks.
        self.has_hidden_trackers = not seen_from_start
        #: Whether Z3 has constraints, or a view of the assertions, that we cannot see.
        self.is_opaque = False
        #: In milliseconds, if the solver has a limit of its own.
        self.timeout: int | None = None
        #: The constants of `assert_and_track`, which Z3 assumes, each with its number of scopes.
        self.trackers: list[tuple[int, Any]] = []
        #: So many of the first assertions have no string. If that is out of date, Z3 answers.
        self.plain = 0
        self.answer: Any = None
        #: The trackers of the last check, and then its own assumptions.
        self.assumed: list[Any] = []
        self.assumptions: list[Any] = []
        #: What Z3 may have assumed besides.
        self.doubtful: list[Any] = []
        self.is_interrupted = False
        self.mirror: Mirror | None = None

    def milliseconds(self, context: Any) -> int:
        """The time limit of a query: the solver's, or else the context's or the global one."""
        limit = self.timeout
        if limit is None and (limit := int(z3.get_param("solver.timeout"))) == NO_LIMIT:
            limit = int(context.__dict__.get("_sigmastar_timeout") or z3.get_param("timeout"))
        return limit or NO_LIMIT

    def seconds(self, context: Any) -> float:
        limit = self.milliseconds(context)
        return limit / 1000 if limit < NO_LIMIT else math.inf

    def interrupt(self) -> None:
        self.is_interrupted = True
        if self.mirror:
            self.mirror.cancel()

    def make_stand_in(self, solver: Any) -> Any:
        """A new solver that asks the same of `assumed`.

        `Solver.translate` would lose a tactic's trackers, and old releases refuse it in a scope.
        """
        self.stand_in = stand_in = z3.Solver(ctx=solver.ctx)
        # Z3 checks an option at once only if the solver has an assertion.
        stand_in.add(list(solver.assertions()) or True)
        for name, value in (self.options or {}).items():
            # A solver for one logic may know options that the general one does not.
            with contextlib.suppress(z3.Z3Exception):
                stand_in.set(name, value)
        return stand_in

    def load(self, solver: Any, assumptions: list[Any]) -> Mirror | None:
        """The mirror that holds the query, unless it is one for Z3."""
        self.answer, self.is_interrupted, self.assumptions = None, False, assumptions
        self.stand_in = None
        if self.is_opaque or _has_propagator(solver):
            return None
        self.assumed = [tracker for _, tracker in self.trackers] + assumptions
        reader, vector = Reader.of(solver.ctx), solver.assertions()
        if not self._has_strings(reader, vector):
            return None
        if self.mirror is None or self.mirror.reader is not reader:
            self.mirror = Mirror(reader)
        self.doubtful = self._doubtful(vector)
        if not self.mirror.load(list(addresses(vector)), self.assumed, self.doubtful):
            return None
        # With a smaller alphabet, Z3 would answer another question.
        return self.mirror if z3.get_param("encoding") == "unicode" else None

    def _has_strings(self, reader: Reader, asserted: Any) -> bool:
        """Whether a string comes before anything unreadable. Only new assertions are looked at,
        so that a program without strings pays little."""
        self.plain = min(self.plain, len(asserted))
        try:
            for formula in addresses(asserted, self.plain):
                if reader.read([formula])[0][1] & STRINGS:
                    return True
                self.plain += 1
            assumed = reader.read([formula.ast.value for formula in self.assumed])
        except Unreadable:
            return False
        return any(bits & STRINGS for _, bits in assumed)

    def _doubtful(self, asserted: Any) -> list[Any]:
        """Z3 lists a tracked assertion as an implication from its tracker."""
        if not self.has_hidden_trackers:
            return []
        premises = [formula.arg(0) for formula in asserted if z3.is_implies(formula)]
        return list(filter(z3.is_const, premises))

    def decide(
        self, mirror: Mirror, limit: float, ask_z3: Callable[[int | None], tuple[Any, bool]]
    ) -> Any:
        """Lets the two take turns, as neither can tell beforehand whether it will ever end.

        `ask_z3` takes milliseconds for a stand-in, or None for the user's solver with its own
        limit. It gives Z3's result, and whether that is final.
        """
        has_stand_in = self.options is not None and not self.doubtful
        deadline, turn = time.monotonic() + limit, FIRST_TURN
        while True:
            left = max(deadline - time.monotonic(), 0)
            status = self._attempt(mirror, min(turn, left / 2))
            if self.answer is not None:
                return self.answer
            left = deadline - time.monotonic()
            if has_stand_in and left < min(LEAST_TURN, limit / 4):
                self.answer = z3.unknown
                return self.answer
            is_last = status != "timeout" or left < GROWTH * turn or not has_stand_in
            share = left if is_last else turn
            is_limited = has_stand_in and share < math.inf
            result, gave_up = ask_z3(max(round(share * 1000), 1) if is_limited else None)
            if result != z3.unknown or self.is_interrupted:
                return result
            if gave_up and status == "timeout":
                # Z3 alone would have ended here, so even without a limit this is the last turn.
                self._attempt(mirror, max(min(deadline - time.monotonic(), GROWTH * turn), 0))
            if gave_up or is_last:
                return result if self.answer is None else self.answer
            turn *= GROWTH

    def _attempt(self, mirror: Mirror, seconds: float) -> str:
        status = "unknown" if self.is_interrupted else mirror.check(seconds)
        if status in ("sat", "unsat"):
            self.answer, self.stand_in = z3.sat if status == "sat" else z3.unsat, None
        elif self.is_interrupted:
            self.answer = z3.unknown
        return status


def _has_propagator(solver: Any) -> bool:
    closures = z3.z3._prop_closures
    return closures is not None and any(user.solver is solver for user in closures.bases.values())
