"""The values of a model that Python has no type for. All can be hashed, as any may be an index."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Table:
    """An array or a function. With several arguments, a point is a tuple."""

    entries: dict[Any, Any]
    #: The value at every other point.
    default: Any

    # Otherwise Python would iterate by index, for ever.
    __iter__ = None

    def __getitem__(self, point: object) -> Any:
        return self.entries.get(point, self.default)

    def __hash__(self) -> int:
        return hash((frozenset(self.entries.items()), self.default))


@dataclass(frozen=True)
class Tree:
    """A value of a datatype. `tree["field"]` is that field."""

    constructor: str
    fields: dict[str, Any]

    __iter__ = None

    def __getitem__(self, field: str) -> Any:
        return self.fields[field]

    def __hash__(self) -> int:
        return hash((self.constructor, *self.fields.values()))


@dataclass(frozen=True)
class Element:
    """A value of an opaque sort. The number tells it from the others."""

    sort: str
    number: int
