"""Terms, built with operators.

Invariant: an operator or method that Python's own types have means what it means there. Where
SMT-LIB differs, its function has another name.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, NoReturn, TypeVar, overload

from . import _native
from ._errors import TermError
from ._graph import numbered
from ._regex import Regex

T = TypeVar("T", bound="Term")

_REPR_DEPTH = 8

# What stands at the top of a term: its kind, and a name, a constant or a `Regex`.
_Head = tuple[str, Any]
_Step = tuple[Any, _Head, list[int]]


class Term:
    """A term of `Bool`, `Int`, `String`, `RegLan` or a `Sort`. It belongs to no solver.

    Calling a sort with a name gives a variable, which a solver declares when it first meets it.
    """

    __slots__ = ("_head", "_native", "_operands")
    _head: _Head
    _native: _native.Term
    _operands: tuple[Term, ...]
    #: The type of Python whose values are constants of the sort.
    _constants: ClassVar[type | None] = None

    def __init__(self, name: str) -> None:
        if type(self) is Term:
            raise TypeError("a variable needs a sort: Bool, Int, String or RegLan")
        if not isinstance(name, str):
            sort = type(self).__name__
            raise TypeError(f"{sort}(..) takes a variable's name; a constant is {sort}.of(..)")
        self._fill(("variable", name), ())

    def _fill(self: T, head: _Head, operands: tuple[Term, ...]) -> T:
        (kind, label), natives = head, [operand._native for operand in operands]
        self._head, self._operands = head, operands
        if kind == "function":
            self._native = _native.Term(label, natives)
        elif kind == "variable":
            self._native = _native.Term.variable(label, native_sort(self.sort))
        elif kind == "constructor":
            self._native = _native.Term.make(native_sort(self.sort), label, natives)
        elif kind == "call":
            self._native = _native.Term.call(label, natives, native_sort(self.sort))
        elif kind == "constant":
            self._native = _native.Term.constant(label)
        elif kind == "regex":
            self._native = label._smt_regex()[0]
        else:
            self._native = _native.Term.quantifier(label == "exists", natives[:-1], natives[-1])
        return self

    @classmethod
    def _make(cls: type[T], kind: str, label: object, *operands: Term) -> T:
        return object.__new__(cls)._fill((kind, label), operands)

    @classmethod
    def of(cls: type[T], value: object) -> T:
        """`value` as a term of this sort: a constant, or the term that it is."""
        if isinstance(value, cls):
            return value
        if _sort(value) is not cls:
            hint = "; use .matches(regex)" if cls is String and _sort(value) is RegLan else ""
            raise TypeError(f"expected {cls.__name__}, not {type(value).__name__}{hint}")
        return cls._make("constant", value)

    @classmethod
    def apply(cls: type[T], function: str, *arguments: object) -> T:
        """Any function of SMT-LIB or a supported dialect whose result has this sort."""
        return cls._make("function", function, *map(term, arguments))

    @property
    def sort(self) -> Any:
        """Its class, or its `Sort`."""
        return type(self)

    @property
    def name(self) -> str:
        """The name of a variable, under which a model lists it."""
        if self._head[0] != "variable":
            raise AttributeError("only a variable has a name")
        return str(self._head[1])

    def _compare(self, function: str, other: object) -> Bool:
        return Bool.apply(function, self, self.sort.of(other))

    def __eq__(self, other: object) -> Bool:  # type: ignore[override]
        return self._compare("=", other) if _sort(other) else NotImplemented

    def __ne__(self, other: object) -> Bool:  # type: ignore[override]
        return self._compare("distinct", other) if _sort(other) else NotImplemented

    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a term has no truth value: write &, | and ~ for and, or and not, "
            "and (a < b) & (b < c) for a < b < c"
        )

    def __repr__(self) -> str:
        return self._shown(_REPR_DEPTH)

    def _shown(self, depth: int) -> str:
        kind, label = self._head
        if not self._operands:
            return repr(label) if kind == "constant" else str(label)
        if depth == 0:
            return "..."
        # Shared operands would make the text exponentially long.
        depth = depth // 2 if len(self._operands) > 3 else depth - 1
        return f"({label} {' '.join(operand._shown(depth) for operand in self._operands)})"

    def __reduce__(self) -> tuple[Callable[[list[_Step]], Term], tuple[list[_Step]]]:
        nodes = numbered(self, lambda node: node._operands)
        return _rebuild, ([(node.sort, node._head, operands) for node, operands in nodes],)


def native_sort(sort: Any) -> _native.Sort:
    """That of a class of terms, or of a `Sort`."""
    native: _native.Sort = _native.Sort(sort.__name__) if isinstance(sort, type) else sort._native
    return native


def _rebuild(steps: list[_Step]) -> Term:
    built: list[Term] = []
    for sort, head, operands in steps:
        built.append(sort._make(*head, *(built[number] for number in operands)))
    return built[-1]


class Bool(Term):
    """A formula. `&`, `|`, `^` and `~` are and, or, xor and not."""

    __slots__ = ()
    _constants = bool

    def __and__(self, other: Bool | bool) -> Bool:
        return self._compare("and", other)

    def __or__(self, other: Bool | bool) -> Bool:
        return self._compare("or", other)

    def __xor__(self, other: Bool | bool) -> Bool:
        return self._compare("xor", other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> Bool:
        return Bool.apply("not", self)

    def implies(self, other: Bool | bool) -> Bool:
        return self._compare("=>", other)


class Int(Term):
    """An integer of any size. Division by zero gives an unspecified value."""

    __slots__ = ()
    _constants = int

    def __add__(self, other: Int | int) -> Int:
        return Int.apply("+", self, Int.of(other))

    def __mul__(self, other: Int | int) -> Int:
        return Int.apply("*", self, Int.of(other))

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Int | int) -> Int:
        return Int.apply("-", self, Int.of(other))

    def __rsub__(self, other: int) -> Int:
        return Int.of(other) - self

    def __neg__(self) -> Int:
        return Int.apply("-", self)

    def __abs__(self) -> Int:
        return Int.apply("abs", self)

    def __floordiv__(self, other: Int | int) -> Int:
        return _by_sign(other, (-self).div(-other), self.div(other))

    def __rfloordiv__(self, other: int) -> Int:
        return Int.of(other) // self

    def __mod__(self, other: Int | int) -> Int:
        return _by_sign(other, -(-self).mod(other), self.mod(other))

    def __rmod__(self, other: int) -> Int:
        return Int.of(other) % self

    def __lt__(self, other: Int | int) -> Bool:
        return self._compare("<", other)

    def __le__(self, other: Int | int) -> Bool:
        return self._compare("<=", other)

    def __gt__(self, other: Int | int) -> Bool:
        return self._compare(">", other)

    def __ge__(self, other: Int | int) -> Bool:
        return self._compare(">=", other)

    def div(self, divisor: Int | int) -> Int:
        """SMT-LIB's quotient, which leaves a remainder of at least 0."""
        return Int.apply("div", self, Int.of(divisor))

    def mod(self, divisor: Int | int) -> Int:
        """SMT-LIB's remainder, which is at least 0."""
        return Int.apply("mod", self, Int.of(divisor))

    def to_str(self) -> String:
        """The decimal numeral, or "" if negative."""
        return String.apply("str.from_int", self)

    def to_char(self) -> String:
        """The character with this code, or "" if there is none."""
        return String.apply("str.from_code", self)


def _by_sign(number: Int | int, negative: Int, otherwise: Int) -> Int:
    if isinstance(number, int):
        return negative if number < 0 else otherwise
    return ite(number < 0, negative, otherwise)


class String(Term):
    """A string of code points up to U+2FFFF. `+` concatenates, and `<` compares by code."""

    __slots__ = ()
    _constants = str
    # Otherwise Python would iterate by index, for ever.
    __iter__ = None

    def __add__(self, other: String | str) -> String:
        return String.apply("str.++", self, String.of(other))

    def __radd__(self, other: str) -> String:
        return String.of(other) + self

    def __mul__(self, count: int) -> String:
        return String.apply("str.power", self, Int.of(count))

    __rmul__ = __mul__

    def __lt__(self, other: String | str) -> Bool:
        return self._compare("str.<", other)

    def __le__(self, other: String | str) -> Bool:
        return self._compare("str.<=", other)

    def __gt__(self, other: String | str) -> Bool:
        return String.of(other) < self

    def __ge__(self, other: String | str) -> Bool:
        return String.of(other) <= self

    def __len__(self) -> NoReturn:
        raise TypeError("len() must give an int: write x.length() for a term")

    def __contains__(self, part: object) -> NoReturn:
        raise TypeError("'in' must give a bool: write x.contains(part) for a term")

    def __getitem__(self, index: Int | int | slice) -> String:
        """As for `str`, but an index outside the string gives "". The only step is `[::-1]`."""
        if not isinstance(index, slice):
            return self.at(_by_sign(index, self.length() + index, Int.of(index)))
        if index.step is not None:
            if (index.start, index.stop, index.step) != (None, None, -1):
                raise ValueError("the only slice with a step is [::-1]")
            return String.apply("str.rev", self)
        start = self._position(0 if index.start is None else index.start)
        stop = self.length() if index.stop is None else self._position(index.stop)
        return self.substr(start, stop - start)

    def _position(self, index: Int | int) -> Int:
        from_end = self.length() + index
        return _by_sign(index, ite(from_end < 0, 0, from_end), Int.of(index))

    def length(self) -> Int:
        return Int.apply("str.len", self)

    def at(self, index: Int | int) -> String:
        """The character at `index`, or "" if that is negative or too large."""
        return String.apply("str.at", self, Int.of(index))

    def substr(self, start: Int | int, count: Int | int) -> String:
        """At most `count` characters from `start` on, or "" if that is no position."""
        return String.apply("str.substr", self, Int.of(start), Int.of(count))

    def update(self, start: Int | int, part: String | str) -> String:
        """With `part` written over it from `start` on. The length stays."""
        return String.apply("str.update", self, Int.of(start), String.of(part))

    def contains(self, part: String | str) -> Bool:
        return self._compare("str.contains", part)

    def startswith(self, prefix: String | str) -> Bool:
        return String.of(prefix)._compare("str.prefixof", self)

    def endswith(self, suffix: String | str) -> Bool:
        return String.of(suffix)._compare("str.suffixof", self)

    def find(self, sought: String | str | Language, start: Int | int = 0) -> Int:
        """Where the first occurrence or match from `start` on begins, or -1."""
        function = "str.indexof_re" if _sort(sought) is RegLan else "str.indexof"
        return Int.apply(function, self, _sought(sought), self._position(start))

    def rfind(self, part: String | str) -> Int:
        """Where the last occurrence begins, or -1."""
        return Int.apply("seq.last_indexof", self, String.of(part))

    def replace_first(self, old: String | str | Language, new: String | str) -> String:
        """With the first occurrence, or the leftmost and then shortest match, replaced."""
        function = "str.replace_re" if _sort(old) is RegLan else "str.replace"
        return String.apply(function, self, _sought(old), String.of(new))

    def replace_all(self, old: String | str | Language, new: String | str) -> String:
        """Likewise from left to right, for all that are not empty."""
        function = "str.replace_re_all" if _sort(old) is RegLan else "str.replace_all"
        return String.apply(function, self, _sought(old), String.of(new))

    def to_lower(self) -> String:
        """Only the letters of ASCII change."""
        return String.apply("str.to_lower", self)

    def to_upper(self) -> String:
        """Only the letters of ASCII change."""
        return String.apply("str.to_upper", self)

    def to_int(self) -> Int:
        """The value of a string of the digits 0 to 9, or else -1."""
        return Int.apply("str.to_int", self)

    def to_code(self) -> Int:
        """The code of a string of one character, or else -1."""
        return Int.apply("str.to_code", self)

    def is_digit(self) -> Bool:
        """Whether it is one of the characters 0 to 9."""
        return Bool.apply("str.is_digit", self)

    def matches(self, language: Language) -> Bool:
        """Whether it is one of the strings of a `Regex`, a compiled pattern or a `RegLan`."""
        if _sort(language) is not RegLan:
            raise TypeError("matches takes Regex(pattern), a compiled pattern or a RegLan")
        if isinstance(language, Regex) and language._smt_regex()[1] == "any pair":
            # The pattern sees two code units for such a character, and any two will do.
            astral = RegLan.range("\U00010000", "\U0002ffff")
            units = self.replace_all(astral, chr(0xD800) + chr(0xDC00))
            return Bool.apply("str.in_re", units, RegLan._make("regex", language))
        return Bool.apply("str.in_re", self, RegLan.of(language))


def _sought(value: object) -> Term:
    return RegLan.of(value) if _sort(value) is RegLan else String.of(value)


class RegLan(Term):
    """A regular language, which unlike a `Regex` may hold terms. Its operators are the same."""

    __slots__ = ()

    @classmethod
    def of(cls, value: object) -> RegLan:
        """The language of a `Regex` or a compiled pattern, or that of just one string."""
        if isinstance(value, str | String):
            return cls.apply("str.to_re", value)
        if not isinstance(value, Regex | re.Pattern):
            return super().of(value)
        regex = value if isinstance(value, Regex) else Regex(value)
        if regex._smt_regex()[1] != "code points":
            raise TermError(
                f"{regex!r} reads UTF-16 code units, and a term does not: add the u flag"
            )
        return cls._make("regex", regex)

    @staticmethod
    def range(first: String | str, last: String | str) -> RegLan:
        """The characters from `first` to `last`."""
        return RegLan.apply("re.range", String.of(first), String.of(last))

    @staticmethod
    def none() -> RegLan:
        return RegLan.apply("re.none")

    @staticmethod
    def all() -> RegLan:
        return RegLan.apply("re.all")

    @staticmethod
    def any_char() -> RegLan:
        return RegLan.apply("re.allchar")

    def __and__(self, other: Language | String | str) -> RegLan:
        return RegLan.apply("re.inter", self, RegLan.of(other))

    def __or__(self, other: Language | String | str) -> RegLan:
        return RegLan.apply("re.union", self, RegLan.of(other))

    def __xor__(self, other: Language | String | str) -> RegLan:
        return RegLan.apply("re.xor", self, RegLan.of(other))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __add__(self, other: Language | String | str) -> RegLan:
        return RegLan.apply("re.++", self, RegLan.of(other))

    def __radd__(self, other: Regex | str) -> RegLan:
        return RegLan.of(other) + self

    def __sub__(self, other: Language | String | str) -> RegLan:
        return RegLan.apply("re.diff", self, RegLan.of(other))

    def __rsub__(self, other: Regex | str) -> RegLan:
        return RegLan.of(other) - self

    def __invert__(self) -> RegLan:
        return RegLan.apply("re.comp", self)

    def star(self) -> RegLan:
        return RegLan.apply("re.*", self)

    def plus(self) -> RegLan:
        return RegLan.apply("re.+", self)

    def optional(self) -> RegLan:
        return RegLan.apply("re.opt", self)

    def loop(self, least: Int | int, most: Int | int | None = None) -> RegLan:
        """From `least` to `most` of its strings in a row, or at least `least`."""
        return RegLan.apply(
            "re.loop", self, *map(Int.of, [least] if most is None else [least, most])
        )

    def reverse(self) -> RegLan:
        return RegLan.apply("re.reverse", self)


Language = RegLan | Regex | re.Pattern[str]


def _sort(value: object) -> type[Term] | None:
    if isinstance(value, Regex | re.Pattern):
        return RegLan
    # A bool is an int too, so `Bool` comes first.
    for sort in (Bool, Int, String, RegLan):
        if isinstance(value, sort) or sort._constants and isinstance(value, sort._constants):
            return sort
    return type(value) if isinstance(value, Term) else None


def term(value: object) -> Term:
    """`value` as a term of the sort that it has."""
    if isinstance(value, Term):
        return value
    if sort := _sort(value):
        return sort.of(value)
    raise TypeError(f"expected a term or a constant, not {type(value).__name__}")


@overload
def ite(condition: Bool | bool, then: Bool | bool, otherwise: Bool | bool) -> Bool: ...  # type: ignore[overload-overlap]
@overload
def ite(condition: Bool | bool, then: Int | int, otherwise: Int | int) -> Int: ...
@overload
def ite(condition: Bool | bool, then: String | str, otherwise: String | str) -> String: ...
@overload
def ite(condition: Bool | bool, then: Language, otherwise: Language) -> RegLan: ...
@overload
def ite(condition: Bool | bool, then: T, otherwise: object) -> T: ...
@overload
def ite(condition: Bool | bool, then: int, otherwise: T) -> T: ...
def ite(condition: Bool | bool, then: object, otherwise: object) -> Term:
    """`then if condition else otherwise`."""
    both = _alike([then, otherwise])
    chosen: Term = both[0].sort.apply("ite", Bool.of(condition), *both)
    return chosen


def _alike(values: list[object]) -> list[Term]:
    """As terms of the first one's sort, or of a `Sort` if one has it: an `int` may be a vector."""
    sorts = [term(value).sort for value in values]
    sort = next((sort for sort in sorts if not isinstance(sort, type)), sorts[0])
    return [sort.of(value) for value in values]


def all_of(formulas: Iterable[Bool | bool]) -> Bool:
    """The conjunction."""
    return Bool.apply("and", *map(Bool.of, formulas))


def any_of(formulas: Iterable[Bool | bool]) -> Bool:
    """The disjunction."""
    return Bool.apply("or", *map(Bool.of, formulas))


def count(formulas: Iterable[Bool | bool]) -> Int:
    """How many of the formulas hold."""
    return Int.apply("+", 0, *(ite(formula, 1, 0) for formula in formulas))


def distinct(terms: Iterable[Term | bool | int | str]) -> Bool:
    """No two of the terms are equal."""
    listed: list[object] = list(terms)
    return Bool.apply("distinct", *_alike(listed)) if listed else Bool.of(True)


def exists(variables: Term | Iterable[Term], body: Bool | bool) -> Bool:
    """The model does not list `variables`."""
    return _quantifier("exists", variables, body)


def forall(variables: Term | Iterable[Term], body: Bool | bool) -> Bool:
    """Not every such formula is decided."""
    return _quantifier("forall", variables, body)


def _quantifier(name: str, variables: Term | Iterable[Term], body: Bool | bool) -> Bool:
    bound = [variables] if isinstance(variables, Term) else map(term, variables)
    return Bool._make("quantifier", name, *bound, Bool.of(body))
