"""Families of formulas that grow in one way each, with an answer known by construction."""

import random
from collections.abc import Callable
from dataclasses import dataclass

LOWER = '(re.range "a" "z")'
DIGIT = '(re.range "0" "9")'


@dataclass(frozen=True)
class Family:
    name: str
    status: str
    smallest: int
    body: Callable[[int], list[str]]

    def script(self, size: int) -> str:
        head = ["(set-logic QF_SLIA)", f"(set-info :status {self.status})"]
        return "\n".join([*head, *self.body(size), "(check-sat)\n"])


def strings(*names: str) -> list[str]:
    return [f"(declare-const {name} String)" for name in names]


def member(subject: str, regex: str) -> str:
    return f"(assert (str.in_re {subject} {regex}))"


def letters(rng: random.Random, length: int) -> str:
    return "".join(rng.choices("abcdefghijklmnopqrstuvwxyz", k=length))


def model_length(size: int) -> list[str]:
    """A model longer than `size`."""
    return [
        *strings("x"),
        member("x", '(re.* (str.to_re "abc"))'),
        member("x", '(re.* ((_ re.^ 7) (re.range "a" "c")))'),
        f"(assert (> (str.len x) {size}))",
    ]


def constant_length(size: int) -> list[str]:
    """A constant of `size` characters, to be split where its one digit is."""
    rng = random.Random(0)
    word = f"{letters(rng, size // 2)}7{letters(rng, size // 2)}"
    return [
        *strings("x", "y"),
        f'(assert (= (str.++ x y) "{word}"))',
        member("x", f"(re.* {LOWER})"),
        member("y", f"(re.++ {DIGIT} (re.* {LOWER}))"),
    ]


def repetition(size: int) -> list[str]:
    """A counted loop whose word must hold a given piece."""
    return [
        *strings("x"),
        member("x", f"((_ re.loop {size} {2 * size}) (re.++ {LOWER} (re.opt {DIGIT})))"),
        member("x", '(re.++ re.all (str.to_re "q7") re.all)'),
    ]


def repetition_refuted(size: int) -> list[str]:
    """A counted loop that lies inside another."""
    return [
        *strings("x"),
        member("x", f"((_ re.^ {size}) (re.++ {LOWER} {LOWER}))"),
        member("x", f"(re.comp ((_ re.loop {size} {3 * size}) {LOWER}))"),
    ]


def rounds(size: int) -> str:
    """`size` rounds of a body of varying width, each with a `&`, between two open ends."""
    body = '(re.inter (re.++ (str.to_re "&") (re.+ re.allchar)) (re.++ re.all ' + LOWER + "))"
    end = f'(re.diff (re.+ {DIGIT}) (re.++ re.all (str.to_re "0")))'
    return f"(re.++ re.all ((_ re.^ {size}) {body}) {end})"


def ampersands(most: int) -> str:
    others = '(re.* (re.diff re.allchar (str.to_re "&")))'
    return f'(re.++ ((_ re.loop 0 {most}) (re.++ {others} (str.to_re "&"))) {others})'


def varying(size: int) -> list[str]:
    """A lone membership."""
    return [*strings("x"), member("x", rounds(size))]


def varying_constrained(size: int) -> list[str]:
    """The same, with a forbidden factor and a length well above the least."""
    lacks = '(assert (not (str.contains x "a&")))'
    return [*varying(size), lacks, f"(assert (>= (str.len x) {9 * size + 100}))"]


def varying_twice(size: int) -> list[str]:
    """The same, with a second count that is just large enough."""
    return [*varying(size), member("x", ampersands(size))]


def varying_refuted(size: int) -> list[str]:
    """The same, with a second count that is one too small."""
    return [*varying(size), member("x", ampersands(size - 1))]


def variables(size: int) -> list[str]:
    """Independent variables, no two with the same regex."""
    lines = []
    for i in range(size):
        lines += strings(f"x{i}")
        lines.append(member(f"x{i}", f'(re.++ (re.+ {LOWER}) (str.to_re "{i}") (re.* {DIGIT}))'))
        lines.append(f"(assert (> (str.len x{i}) {10 + i % 7}))")
    return lines


def alternatives(size: int) -> list[str]:
    """A union of `size` words, none of which has the digit that is asked for."""
    rng = random.Random(0)
    words = " ".join(f'(str.to_re "{letters(rng, 10)}")' for _ in range(size))
    return [
        *strings("x"),
        member("x", f"(re.union re.none {words})"),
        member("x", f"(re.comp (re.+ {LOWER}))"),
    ]


def script(size: int) -> list[str]:
    """A path condition: each variable extends the one before, and one check ties the two ends."""
    lines = strings("x0")
    for i in range(size):
        lines += strings(f"x{i + 1}", f"y{i}")
        lines.append(f"(assert (= x{i + 1} (str.++ x{i} y{i})))")
        lines.append(member(f"y{i}", f"(re.+ {LOWER if i % 2 else DIGIT})"))
    return [*lines, f"(assert (< (str.len x{size}) (+ (str.len x0) {size})))"]


FAMILIES = [
    Family("model-length", "sat", 100_000, model_length),
    Family("constant-length", "sat", 10_000, constant_length),
    Family("repetition", "sat", 1000, repetition),
    Family("repetition-refuted", "unsat", 1000, repetition_refuted),
    Family("varying", "sat", 5000, varying),
    Family("varying-constrained", "sat", 5000, varying_constrained),
    Family("varying-twice", "sat", 5000, varying_twice),
    Family("varying-refuted", "unsat", 5000, varying_refuted),
    Family("variables", "sat", 100, variables),
    Family("alternatives", "unsat", 1000, alternatives),
    Family("script", "unsat", 100, script),
]
