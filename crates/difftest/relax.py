"""A second opinion on `unsat` for scripts about decimal numerals, which the peers seldom refute.

Each string becomes three integers: its length, its value, and ten to the power of its length.
Z3 gets the script's arithmetic and facts about those that are read off an automaton built here.

Invariant: every fact holds of every word, so `unsat` is a proof, and any other answer says nothing.
"""

from __future__ import annotations

import argparse
import itertools
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import z3

Term = Any
State = frozenset[int]
T = TypeVar("T", bound=Hashable)

SHORT = 7
"""Each length up to this has its own bounds on the value, and each difference of two lengths."""
FEW = 60
"""Up to so many words, first digits or last digits are listed."""
LENGTH_MODULUS = 12
MODULI = (7, 9, 11, 16, 25)
ENDINGS = (100, 10_000)
ATTEMPTS: tuple[tuple[list[int], bool], ...] = (
    ([], False),
    ([2], False),
    ([*ENDINGS], False),
    ([*MODULI, *ENDINGS], False),
    ([], True),
)
"""The moduli of each attempt, and whether Z3 also gets the memberships and equations."""


class Language:
    """The digit strings in all of some regexes, as a deterministic automaton."""

    def __init__(self, regexes: list[Term]) -> None:
        self.moves: list[list[tuple[str, int]]] = []
        spans = [self.span(regex) for regex in [*regexes, z3.Plus(z3.Range("0", "9"))]]
        self.ends = {end for _, end in spans}
        self.start = self.closure({start for start, _ in spans})
        self.edges: dict[State, list[State]] = {}
        todo = [self.start]
        while todo:
            if (state := todo.pop()) not in self.edges:
                moves = [move for at in state for move in self.moves[at]]
                targets = ({to for on, to in moves if digit in on} for digit in "0123456789")
                self.edges[state] = [self.closure(target) for target in targets]
                todo += self.edges[state]
        self.live = {state for state in self.edges if self.ends <= state}
        while more := {s for s, to in self.edges.items() if self.live & set(to)} - self.live:
            self.live |= more

    def span(self, regex: Term) -> tuple[int, int]:
        """Thompson's construction. A move on no letters is silent."""
        start, end = self.state(), self.state()
        kind, args = regex.decl().kind(), regex.children()
        if kind == z3.Z3_OP_RE_RANGE:
            low, high = (arg.as_string() for arg in args)
            self.moves[start].append(
                ("-" + "".join(d for d in "0123456789" if low <= d <= high), end)
            )
        elif kind == z3.Z3_OP_SEQ_TO_RE:
            at = start
            for letter in args[0].as_string():
                self.moves[at].append((letter, at := self.state()))
            self.moves[at].append(("", end))
        elif kind == z3.Z3_OP_RE_CONCAT:
            stops = [start, *(state for arg in args for state in self.span(arg)), end]
            for source, target in zip(stops[::2], stops[1::2], strict=True):
                self.moves[source].append(("", target))
        elif kind in (z3.Z3_OP_RE_UNION, z3.Z3_OP_RE_STAR, z3.Z3_OP_RE_PLUS, z3.Z3_OP_RE_OPTION):
            for first, last in map(self.span, args):
                self.moves[start].append(("", first))
                self.moves[last].append(("", end))
                if kind in (z3.Z3_OP_RE_STAR, z3.Z3_OP_RE_PLUS):
                    self.moves[last].append(("", first))
            if kind in (z3.Z3_OP_RE_STAR, z3.Z3_OP_RE_OPTION):
                self.moves[start].append(("", end))
        else:
            raise NotImplementedError(regex.decl())
        return start, end

    def state(self) -> int:
        self.moves.append([])
        return len(self.moves) - 1

    def closure(self, states: set[int]) -> State:
        while more := {to for at in states for on, to in self.moves[at] if not on} - states:
            states = states | more
        return frozenset(states)

    def steps(self, state: State) -> Iterator[tuple[int, State]]:
        return ((digit, to) for digit, to in enumerate(self.edges[state]) if to in self.live)

    def fold(self, first: T, step: Callable[[T, int], T]) -> set[T]:
        """What `step` makes of each word, digit by digit. It must have finitely many results."""
        seen = {(self.start, first)}
        todo = list(seen)
        while todo:
            state, known = todo.pop()
            new = {(to, step(known, digit)) for digit, to in self.steps(state)} - seen
            seen |= new
            todo += new
        return {known for state, known in seen if self.ends <= state}

    def ranges(self) -> Iterator[tuple[int, list[tuple[int, int, bool]]]]:
        """For each short length, ranges that cover the first digits, and whether a word ends."""
        layer = {(self.start, 0, 0)}
        for length in range(1, SHORT + 1):
            layer = {
                (to, 10 * low + digit, 10 * high + digit)
                for state, low, high in layer
                for digit, to in self.steps(state)
            }
            if len(layer) > FEW:
                groups: dict[State, list[int]] = {}
                for state, low, high in layer:
                    groups.setdefault(state, []).extend((low, high))
                layer = {(state, min(ends), max(ends)) for state, ends in groups.items()}
            yield length, [(low, high, self.ends <= state) for state, low, high in layer]


class Numeral:
    """A digit string, as numbers."""

    def __init__(self, length: Term, value: Term, power: Term) -> None:
        self.length, self.value, self.power = length, value, power

    def facts(self, language: Language, moduli: list[int]) -> Iterator[Term]:
        length, value, power = self.length, self.value, self.power
        yield z3.And(length >= 1, value >= 0, value < power)
        digits = [digit for state in language.live for digit, _ in language.steps(state)]
        yield min(digits, default=0) * (power - 1) <= 9 * value
        yield max(digits, default=0) * (power - 1) >= 9 * value
        for n, ranges in language.ranges():
            words = [z3.And(low <= value, value <= high) for low, high, ends in ranges if ends]
            yield z3.Implies(length == n, z3.And(power == 10**n, z3.Or(words)))
            yield power >= 10**n * (1 + 9 * (length - n))
            if n in (1, 2, 3, SHORT):
                top = 10**n * value
                starts = [
                    z3.And(low * power <= top, top < (high + 1) * power) for low, high, _ in ranges
                ]
                yield z3.Implies(length >= n, z3.Or(starts))
        yield z3.Or(
            [
                length % LENGTH_MODULUS == n
                for n in language.fold(0, lambda n, _: (n + 1) % LENGTH_MODULUS)
            ]
        )
        for modulus in moduli:
            yield self.residues(language, modulus)

    def residues(self, language: Language, modulus: int) -> Term:
        period = LENGTH_MODULUS if modulus <= max(MODULI) else 1
        pairs = language.fold(
            (0, 0), lambda p, digit: ((p[0] + 1) % period, (10 * p[1] + digit) % modulus)
        )
        if len(pairs) == period * modulus or (modulus in ENDINGS and len(pairs) > FEW):
            return z3.BoolVal(True)
        return z3.Or(
            [z3.And(self.length % period == n, self.value % modulus == r) for n, r in pairs]
        )


def subterms(term: Term) -> Iterator[Term]:
    yield term
    for child in term.children():
        yield from subterms(child)


def joined(term: Term, numerals: dict[Term, Numeral]) -> Numeral:
    """The numbers of a word, a variable or a concatenation."""
    if z3.is_string_value(term):
        word = term.as_string()
        return Numeral(*map(z3.IntVal, (len(word), int(word or "0"), 10 ** len(word))))
    if term in numerals:
        return numerals[term]
    whole, *parts = (joined(child, numerals) for child in term.children())
    for part in parts:
        value, power = whole.value * part.power + part.value, whole.power * part.power
        whole = Numeral(whole.length + part.length, value, power)
    return whole


def first_digits(left: Term, right: Term, numerals: dict[Term, Numeral]) -> Iterator[Term]:
    """Where one side starts with a word, the first variable of the other agrees with it."""
    firsts = [next(t for t in subterms(side) if not t.children()) for side in (left, right)]
    for word, variable in itertools.permutations(firsts):
        if z3.is_string_value(word) and variable in numerals:
            numeral, text = numerals[variable], word.as_string()
            for n in range(1, len(text) + 1):
                start, top = int(text[:n]), 10**n * numeral.value
                agrees = z3.And(start * numeral.power <= top, top < (start + 1) * numeral.power)
                yield z3.Implies(numeral.length >= n, agrees)


def relaxation(assertions: list[Term], moduli: list[int], with_strings: bool) -> list[Term]:
    """Arithmetic that follows from a conjunction, and if wanted what that says of strings alone."""
    terms = [term for assertion in assertions for term in subterms(assertion)]
    strings = {t for t in terms if z3.is_string(t) and t.decl().kind() == z3.Z3_OP_UNINTERPRETED}
    numerals = {s: Numeral(*z3.Ints(f"{s}.length {s}.value {s}.power")) for s in strings}
    members = [a for a in assertions if z3.is_app_of(a, z3.Z3_OP_SEQ_IN_RE) and a.arg(0) in strings]
    divisors = [t.arg(1).as_long() for t in terms if z3.is_mod(t)]
    facts: list[Term] = []
    are_numerals, languages = True, {}
    for string, numeral in numerals.items():
        regexes = [member.arg(1) for member in members if member.arg(0).eq(string)]
        languages[string] = Language(regexes)
        own = z3.And(*numeral.facts(languages[string], moduli and (divisors or moduli)))
        if not is_numeral(string, regexes, assertions):
            own, are_numerals = z3.Or(own, numeral.value == -1), False
        facts.append(own)
    for a, b in itertools.permutations(numerals.values(), 2):
        for gap in range(SHORT):
            facts.append(z3.Implies(a.length - b.length >= gap, a.power >= 10**gap * b.power))
            facts.append(z3.Implies(a.length - b.length <= gap, a.power <= 10**gap * b.power))
    names = [(z3.Length(s), n.length) for s, n in numerals.items()]
    names += [(z3.StrToInt(s), n.value) for s, n in numerals.items()]
    for assertion in assertions:
        if z3.is_eq(assertion) and z3.is_string(assertion.arg(0)) and are_numerals:
            a, b = (joined(side, numerals) for side in assertion.children())
            facts += first_digits(assertion.arg(0), assertion.arg(1), numerals)
            facts += [a.length == b.length, a.value == b.value, a.power == b.power]
        elif not any(map(z3.is_string, subterms(plain := z3.substitute(assertion, names)))):
            is_checked = are_numerals and moduli == [2] and z3.is_eq(assertion)
            facts.append(
                z3.BoolVal(False) if is_checked and carries_refute(assertion, languages) else plain
            )
    if with_strings:
        facts += [length == name for length, name in names[: len(numerals)]]
        facts += [a for a in assertions if z3.is_string(a.arg(0))]
    return facts


def carries_refute(equation: Term, languages: dict[Term, Language]) -> bool:
    """Whether an equation over values alone fails at some digit, read from the last one up."""
    used = [s for s in languages if any(z3.StrToInt(s).eq(t) for t in subterms(equation))]

    def excess(one: Term | None) -> Term:
        values = [(z3.StrToInt(s), z3.IntVal(int(s is one))) for s in used]
        return z3.simplify(z3.substitute(equation.arg(0) - equation.arg(1), values))

    if not z3.is_int_value(excess(None)) or any(map(z3.is_mod, subterms(equation))):
        return False
    constant = excess(None).as_long()
    factors = [excess(string).as_long() - constant for string in used]

    def backwards(string: Term, state: State | None) -> Iterator[tuple[int, State | None]]:
        """Each digit and state before `state`. `None` is before the word, where zeros stand."""
        language = languages[string]
        if state is None or state == language.start:
            yield 0, None
        for source, targets in language.edges.items():
            yield from ((digit, source) for digit, to in enumerate(targets) if to == state)

    ends = ([s for s in languages[x].live if languages[x].ends <= s] for x in used)
    seen: set[tuple[int, tuple[State | None, ...]]] = {
        (constant, e) for e in itertools.product(*ends)
    }
    columns = set(seen)
    while columns:
        if any(carry == 0 and not any(states) for carry, states in columns):
            return False
        for at, (string, factor) in enumerate(zip(used, factors, strict=True)):
            columns = {
                (carry + factor * digit, (*states[:at], state, *states[at + 1 :]))
                for carry, states in columns
                for digit, state in backwards(string, states[at])
            }
        columns = {(carry // 10, states) for carry, states in columns if carry % 10 == 0} - seen
        seen |= columns
    return True


def is_numeral(string: Term, regexes: list[Term], assertions: list[Term]) -> bool:
    """Whether an assertion says so, or Z3 shows it of the regexes."""
    if any(assertion.eq(z3.StrToInt(string) >= 0) for assertion in assertions):
        return True
    other = z3.Not(z3.InRe(string, z3.Plus(z3.Range("0", "9"))))
    return refutes([other, *(z3.InRe(string, regex) for regex in regexes)], 2000)


def refutes(facts: list[Term], milliseconds: int) -> bool:
    solver = z3.Solver()
    solver.set(timeout=milliseconds)
    return bool(solver.check(*facts) == z3.unsat)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--timeout-ms", type=int, default=5000, help="for each call of Z3")
    options = parser.parse_args()
    for path in options.files:
        assertions = list(z3.parse_smt2_file(str(path)))
        try:
            attempts = (relaxation(assertions, *attempt) for attempt in ATTEMPTS)
            refuted = any(refutes(facts, options.timeout_ms) for facts in attempts)
            print(path, "unsat" if refuted else "unknown", sep="\t", flush=True)
        except NotImplementedError as error:
            print(path, f"unsupported: {error}", sep="\t", flush=True)


if __name__ == "__main__":
    main()
