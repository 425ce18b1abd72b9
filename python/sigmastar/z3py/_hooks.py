"""The methods of z3py that the bridge replaces. Each gets the original as its first argument.

Invariant: the user's solver receives every call but `check`, so Z3 can take over at any time.
"""

from __future__ import annotations

import functools
import math
import threading
from collections.abc import Callable
from typing import Any

import z3

from ._session import Session

Method = Callable[..., Any]

_SESSION = "_sigmastar_session"
#: The words by which Z3's reason for `unknown` says that it was stopped, and did not give up.
_STOPPED = ("timeout", "cancel")

_hooks: list[tuple[Any, str, Method]] = []
_originals: dict[tuple[Any, str], Method] = {}
_counts = {"sigmastar": 0, "z3": 0}
#: The sessions that are in a check, with their contexts.
_running: dict[Session, Any] = {}
#: Stands for one installation. What a session saw during another is out of date.
_epoch = object()
_lock = threading.RLock()


def install() -> None:
    """From now on, `z3.Solver.check` sends queries with strings to sigmastar."""
    global _epoch
    with _lock:
        if _originals:
            return
        _epoch = object()
        _counts.update(sigmastar=0, z3=0)
        for owner, name, hook in _hooks:
            # Older releases lack some.
            if original := getattr(owner, name, None):
                _originals[owner, name] = original
                setattr(owner, name, _wrapped(original, hook))


def uninstall() -> None:
    """Gives z3py its own methods back."""
    with _lock:
        while _originals:
            (owner, name), original = _originals.popitem()
            setattr(owner, name, original)


def statistics() -> dict[str, int]:
    """How many queries "sigmastar" and "z3" have each answered since `install`."""
    return dict(_counts)


def _wrapped(original: Method, hook: Method) -> Method:
    @functools.wraps(original)
    def method(*args: Any, **keywords: Any) -> Any:
        return hook(original, *args, **keywords)

    return method


def _replaces(owner: Any, *names: str) -> Callable[[Method], Method]:
    def register(hook: Method) -> Method:
        _hooks.extend((owner, name, hook) for name in names)
        return hook

    return register


def _session(solver: Any, *, is_new: bool = False) -> Session:
    epoch, session = solver.__dict__.get(_SESSION, (None, None))
    if is_new or epoch is not _epoch:
        old, session = session, Session(seen_from_start=is_new)
        session.is_opaque = not is_new and old is not None and old.is_opaque
        solver.__dict__[_SESSION] = _epoch, session
    assert isinstance(session, Session)
    return session


@_replaces(z3.Solver, "__init__")
def _init(original: Method, solver: Any, /, *args: Any, **keywords: Any) -> None:
    _session(solver, is_new=True)
    original(solver, *args, **keywords)


@_replaces(z3.Solver, "check")
def _check(original: Method, solver: Any, *given: Any) -> Any:
    session = _session(solver)
    assumptions = list(z3.z3._get_args(given))
    if not all(isinstance(formula, z3.BoolRef) for formula in assumptions):
        assumptions = list(map(z3.BoolSort(solver.ctx).cast, assumptions))
    if any(formula.ctx is not solver.ctx for formula in assumptions):
        raise z3.Z3Exception("context mismatch")

    _running[session] = solver.ctx
    try:
        if mirror := session.load(solver, assumptions):
            ask_z3 = functools.partial(_ask_z3, original, solver, session)
            result = session.decide(mirror, session.seconds(solver.ctx), ask_z3)
        else:
            result = original(solver, *assumptions)
    finally:
        del _running[session]
    with _lock:
        _counts["z3" if session.answer is None else "sigmastar"] += 1
    return result


def _ask_z3(
    check: Method, solver: Any, session: Session, milliseconds: int | None
) -> tuple[Any, bool]:
    session.stand_in, assumed = None, session.assumptions
    if milliseconds is not None:
        solver, assumed = session.make_stand_in(solver), session.assumed
        _set_timeout(solver, milliseconds)
    # Z3 ignores an interrupt that comes before its check, as while the stand-in is made.
    if session.is_interrupted:
        session.answer = z3.unknown
        return z3.unknown, True
    result = check(solver, *assumed)
    reason = solver.reason_unknown() if result == z3.unknown else ""
    session.is_interrupted |= "keyboard" in reason
    return result, not any(word in reason for word in _STOPPED)


def _set_timeout(solver: Any, milliseconds: int) -> None:
    solver.set("timeout", milliseconds)


def _asked(solver: Any) -> Any:
    """The solver that holds the result of Z3's last turn."""
    stand_in = _session(solver).stand_in
    return solver if stand_in is None else stand_in


@_replaces(z3.Solver, "model")
def _model(original: Method, solver: Any) -> Any:
    session = _session(solver)
    if session.answer is None or session.mirror is None:
        return original(_asked(solver))
    if session.answer != z3.sat:
        raise z3.Z3Exception("model is not available")
    return session.mirror.model()


@_replaces(z3.Solver, "unsat_core")
def _unsat_core(original: Method, solver: Any) -> Any:
    session = _session(solver)
    if session.answer is None or session.mirror is None:
        return original(_asked(solver))
    core, seconds = z3.AstVector(ctx=solver.ctx), session.seconds(solver.ctx)
    if session.answer == z3.unsat:
        needed = session.mirror.core(seconds if seconds < math.inf else None)
        for formula in {session.assumed[n].get_id(): session.assumed[n] for n in needed}.values():
            core.push(formula)
    return core


@_replaces(z3.Solver, "reason_unknown")
def _reason_unknown(original: Method, solver: Any) -> Any:
    answer = _session(solver).answer
    if answer is None:
        return original(_asked(solver))
    return "canceled" if answer == z3.unknown else ""


@_replaces(z3.Solver, "statistics")
def _statistics(original: Method, solver: Any) -> Any:
    return original(_asked(solver))


@_replaces(z3.Solver, "proof")
def _proof(original: Method, solver: Any) -> Any:
    """Only Z3 has proofs in its own format, so it decides the query again."""
    session = _session(solver)
    if session.answer == z3.unsat:
        session.answer = None
        _originals[z3.Solver, "check"](solver, *session.assumptions)
    return original(_asked(solver))


@_replaces(z3.Solver, "set")
def _set(original: Method, solver: Any, /, *args: Any, **keywords: Any) -> None:
    original(solver, *args, **keywords)
    session, options = _session(solver), _options(args, keywords)
    if "timeout" in options:
        session.timeout = _timeout_among(options)
    if session.options is not None:
        # A stand-in would write over the log.
        options.pop("smtlib2_log", None)
        session.options.update(options)


@_replaces(z3.Tactic, "solver")
def _tactic_solver(original: Method, tactic: Any, /, *args: Any, **keywords: Any) -> Any:
    """No stand-in would search as the tactic does."""
    solver = original(tactic, *args, **keywords)
    _session(solver).options = None
    return solver


@_replaces(z3.Context, "__init__")
def _init_context(original: Method, context: Any, /, *args: Any, **keywords: Any) -> None:
    original(context, *args, **keywords)
    context._sigmastar_timeout = _timeout_among(_options(args, keywords))


def _options(args: tuple[Any, ...], keywords: dict[str, Any]) -> dict[str, Any]:
    """z3py takes options as keywords, and as names and values in turn."""
    options = [*zip(args[::2], args[1::2], strict=False), *keywords.items()]
    return {str(name).lower().lstrip(":"): value for name, value in options}


def _timeout_among(options: dict[str, Any]) -> int | None:
    return int(options["timeout"]) % 2**32 if "timeout" in options else None


@_replaces(z3.Solver, "assert_and_track")
def _assert_and_track(original: Method, solver: Any, a: Any, p: Any) -> None:
    original(solver, a, p)
    tracker = z3.Bool(p, solver.ctx) if isinstance(p, str) else p
    _session(solver).trackers.append((solver.num_scopes(), tracker))


@_replaces(z3.Solver, "pop")
def _pop(original: Method, solver: Any, num: int = 1) -> None:
    original(solver, num)
    session = _session(solver)
    session.plain = session.plain and min(session.plain, len(solver.assertions()))
    while session.trackers and session.trackers[-1][0] > solver.num_scopes():
        session.trackers.pop()


@_replaces(z3.Solver, "reset")
def _reset(original: Method, solver: Any) -> None:
    original(solver)
    session = _session(solver)
    session.trackers, session.answer, session.has_hidden_trackers = [], None, False
    session.plain, session.stand_in = 0, None


@_replaces(z3.Solver, "from_string")
def _from_string(original: Method, solver: Any, s: str | bytes) -> None:
    _note_script(solver, s.encode() if isinstance(s, str) else s)
    original(solver, s)


@_replaces(z3.Solver, "from_file")
def _from_file(original: Method, solver: Any, filename: str) -> None:
    original(solver, filename)
    with open(filename, "rb") as file:
        _note_script(solver, file.read())


def _note_script(solver: Any, script: bytes) -> None:
    # Whether Z3 tracks a named assertion depends on its release and its options.
    _session(solver).has_hidden_trackers |= b":named" in script


@_replaces(z3.Solver, "translate")
def _translate(original: Method, solver: Any, target: Any) -> Any:
    copy, session = original(solver, target), _session(solver)
    copied = _session(copy)
    copied.timeout = session.timeout
    copied.options = None if session.options is None else dict(session.options)
    copied.has_hidden_trackers = session.has_hidden_trackers or bool(session.trackers)
    copied.is_opaque = session.is_opaque
    return copy


@_replaces(getattr(z3, "Simplifier", None), "add")
def _simplify(original: Method, simplifier: Any, solver: Any) -> Any:
    """Such a solver lists its assertions without the variables that it has eliminated."""
    simplifying = original(simplifier, solver)
    _session(simplifying).is_opaque = True
    return simplifying


@_replaces(z3.Solver, "interrupt")
def _interrupt(original: Method, solver: Any) -> None:
    if (session := _session(solver)) in _running:
        session.interrupt()
    original(_asked(solver))


@_replaces(z3.Context, "interrupt")
def _interrupt_context(original: Method, context: Any) -> None:
    for session, owner in list(_running.items()):
        if owner is context:
            session.interrupt()
    original(context)
