"""The sorts and terms around strings: bit-vectors, arrays, datatypes and unknown functions.

Invariant: a sort or function holds its own declaration, so it belongs to no solver.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, NoReturn, TypeVar

from ._native import Sort as NativeSort
from ._terms import Bool, Int, String, Term, native_sort, term

T = TypeVar("T", bound="_Sorted")


@dataclass(frozen=True, repr=False)
class Sort(Generic[T]):
    """A sort beyond strings. As with `String`, calling it with a name gives a variable."""

    _terms: type[T]
    #: A width, two sorts, a name, or a name and the constructors with their fields.
    _parts: tuple[Any, ...]

    @staticmethod
    def bit_vec(width: int) -> Sort[BitVec]:
        if not isinstance(width, int) or width < 1:
            raise ValueError(f"a width is a number from 1 on, not {width!r}")
        return Sort(BitVec, (int(width),))

    @staticmethod
    def array(index: AnySort, element: AnySort) -> Sort[Array]:
        return Sort(Array, (_checked(index), _checked(element)))

    @staticmethod
    def named(name: str) -> Sort[Data]:
        """The sort that a solver knows by this name, or else a new one of opaque elements."""
        return Sort(Data, (name,))

    @staticmethod
    def datatype(name: str, constructors: Mapping[str, Mapping[str, AnySort]]) -> Sort[Data]:
        """Each constructor has its fields. In them, `Sort.named(name)` is the datatype itself."""
        shapes = [
            (constructor, tuple((field, _checked(sort)) for field, sort in fields.items()))
            for constructor, fields in constructors.items()
        ]
        return Sort(Data, (name, *shapes))

    @cached_property
    def _native(self) -> NativeSort:
        first, *rest = self._parts
        if self._terms is BitVec:
            return NativeSort(f"(_ BitVec {first})")
        if self._terms is Array:
            return NativeSort.array(*map(native_sort, self._parts))
        shapes = [(name, [(f, native_sort(sort)) for f, sort in fields]) for name, fields in rest]
        return NativeSort.datatype(first, shapes) if rest else NativeSort.named(first)

    def __repr__(self) -> str:
        return str(self._native)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sort, (self._terms, self._parts)

    def _make(self, kind: str, label: object, *operands: Term) -> T:
        made = object.__new__(self._terms)
        made._sort = self
        return made._fill((kind, label), operands)

    def __call__(self, name: str) -> T:
        if not isinstance(name, str):
            raise TypeError(f"{self}(..) takes a variable's name; a constant is made by .of(..)")
        return self._make("variable", name)

    def of(self, value: object) -> T:
        """`value` as a term of this sort. An integer gives its lowest bits, and an element the
        array that has it everywhere."""
        if isinstance(value, self._terms) and repr(value.sort) == repr(self):
            return value
        if self._terms is BitVec and isinstance(value, int | Int):
            return self.apply(f"(_ int2bv {self._parts[0]})", Int.of(value))
        if self._terms is Array:
            return self._make("constructor", "const", self._parts[1].of(value))
        found = value.sort if isinstance(value, _Sorted) else type(value).__name__
        raise TypeError(f"expected {self}, not {found}")

    def apply(self, function: str, *arguments: object) -> T:
        """Any function whose result has this sort. It may have indices: `(_ rotate_left 3)`."""
        return self._make("function", function, *map(term, arguments))

    def make(self, constructor: str, *fields: object) -> T:
        """The value of a datatype that has this constructor and these fields."""
        shapes = self._constructors()
        if constructor not in shapes:
            raise TypeError(f"{self} has no constructor {constructor!r}")
        sorts = list(shapes[constructor].values())
        return self._make("constructor", constructor, *_arguments(constructor, sorts, fields))

    def _constructors(self) -> dict[str, dict[str, AnySort]]:
        shapes = self._parts[1:] if self._terms is Data else ()
        return {name: {f: self._closed(sort) for f, sort in fields} for name, fields in shapes}

    def _closed(self, sort: AnySort) -> AnySort:
        """The sort of a field, with this datatype in place of its name."""
        if isinstance(sort, Sort) and sort._terms is Array:
            return Sort.array(*map(self._closed, sort._parts))
        return self if sort == Sort.named(self._parts[0]) else sort


AnySort = type[Bool] | type[Int] | type[String] | Sort[Any]


def _checked(sort: AnySort) -> AnySort:
    if not isinstance(sort, Sort) and sort not in (Bool, Int, String):
        raise TypeError(f"expected Bool, Int, String or a Sort, not {sort!r}")
    return sort


def _arguments(name: str, sorts: Sequence[AnySort], given: Sequence[object]) -> list[Term]:
    if len(given) != len(sorts):
        raise TypeError(f"{name} takes {len(sorts)} argument(s), not {len(given)}")
    return [sort.of(value) for sort, value in zip(sorts, given, strict=True)]


@dataclass(frozen=True)
class Function:
    """An unknown function, which a model lists under its name as a `Table`."""

    name: str
    domain: Sequence[AnySort]
    result: AnySort

    def __post_init__(self) -> None:
        object.__setattr__(self, "domain", tuple(map(_checked, self.domain)))
        _checked(self.result)

    def __call__(self, *arguments: object) -> Any:
        return self.result._make("call", self.name, *_arguments(self.name, self.domain, arguments))


class _Sorted(Term):
    __slots__ = ("_sort",)
    _sort: Sort[Any]

    def __init__(self, *_: object) -> None:
        self._make()

    @classmethod
    def _make(cls, *_: object) -> NoReturn:
        raise TypeError(f'a term of {cls.__name__} comes from its Sort: Sort.bit_vec(8)("name")')

    @property
    def sort(self) -> Sort[Any]:
        return self._sort


def _operator(function: str, *, mirrored: bool = False) -> Callable[[BitVec, BitVec | int], BitVec]:
    def method(self: BitVec, other: BitVec | int) -> BitVec:
        sort: Sort[BitVec] = self.sort
        return sort.apply(function, *[self, sort.of(other)][:: -1 if mirrored else 1])

    return method


class BitVec(_Sorted):
    """A machine word without sign. Its operators are those of `int`, and wrap around."""

    __slots__ = ()

    __add__ = __radd__ = _operator("bvadd")
    __mul__ = __rmul__ = _operator("bvmul")
    __and__ = __rand__ = _operator("bvand")
    __or__ = __ror__ = _operator("bvor")
    __xor__ = __rxor__ = _operator("bvxor")
    __sub__, __rsub__ = _operator("bvsub"), _operator("bvsub", mirrored=True)
    __floordiv__, __rfloordiv__ = _operator("bvudiv"), _operator("bvudiv", mirrored=True)
    __mod__, __rmod__ = _operator("bvurem"), _operator("bvurem", mirrored=True)
    __lshift__, __rlshift__ = _operator("bvshl"), _operator("bvshl", mirrored=True)
    __rshift__, __rrshift__ = _operator("bvlshr"), _operator("bvlshr", mirrored=True)

    def __neg__(self) -> BitVec:
        return 0 - self

    def __invert__(self) -> BitVec:
        return self ^ -1

    def __lt__(self, other: BitVec | int) -> Bool:
        return self._compare("bvult", other)

    def __le__(self, other: BitVec | int) -> Bool:
        return self._compare("bvule", other)

    def __gt__(self, other: BitVec | int) -> Bool:
        return self._compare("bvugt", other)

    def __ge__(self, other: BitVec | int) -> Bool:
        return self._compare("bvuge", other)

    @property
    def width(self) -> int:
        return int(self.sort._parts[0])

    def to_int(self, *, signed: bool = False) -> Int:
        return Int.apply("sbv_to_int" if signed else "ubv_to_int", self)

    def extract(self, high: int, low: int) -> BitVec:
        """The bits from `high` down to `low`, where the lowest is 0."""
        return Sort.bit_vec(high - low + 1).apply(f"(_ extract {high:d} {low:d})", self)

    def concat(self, lower: BitVec) -> BitVec:
        return Sort.bit_vec(self.width + lower.width).apply("concat", self, lower)


class Array(_Sorted):
    """An element at every index. `a[i]` reads one."""

    __slots__ = ()
    # Otherwise Python would iterate by index, for ever.
    __iter__ = None

    def __getitem__(self, index: object) -> Any:
        indices, elements = self.sort._parts
        return elements.apply("select", self, indices.of(index))

    def store(self, index: object, element: object) -> Array:
        """The array that differs from this one at `index` alone."""
        sort: Sort[Array] = self.sort
        return sort.apply("store", self, *_arguments("store", sort._parts, [index, element]))


class Data(_Sorted):
    """A value of a datatype, or an opaque element. `d["field"]` reads a field, which is
    unspecified under another constructor."""

    __slots__ = ()
    __iter__ = None

    def __getitem__(self, field: str) -> Any:
        for fields in self.sort._constructors().values():
            if field in fields:
                return fields[field].apply(field, self)
        raise KeyError(f"{self.sort} has no field {field!r}")

    def is_a(self, constructor: str) -> Bool:
        """Whether it has this constructor."""
        return Bool.apply(f"is-{constructor}", self)
