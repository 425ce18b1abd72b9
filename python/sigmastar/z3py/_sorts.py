"""From Z3's sorts to ours.

Invariant: a datatype and its functions are named by their addresses, since Z3 lets one name stand
for several. The caller keeps each sort alive.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import z3

from .._native import Sort

_PLAIN = {z3.Z3_BOOL_SORT: "Bool", z3.Z3_INT_SORT: "Int", z3.Z3_CHAR_SORT: "Char"}


class Unreadable(Exception):
    """A term lies outside our theories."""


class Known(NamedTuple):
    #: Bool, Int, Char, String, RegLan, BitVec, Array or Datatype.
    kind: str
    ours: Sort
    has_strings: bool


def name_of(named: Any) -> str:
    """That of a datatype or a function."""
    return f"z{named.ast.value}"


def read(sort: Any, within: tuple[str, ...] = ()) -> Known:
    """`within` are the datatypes that are being read, innermost last."""
    ref, kind = sort.ctx_ref(), sort.kind()
    name = _PLAIN.get(kind) or ("String" if z3.Z3_is_string_sort(ref, sort.ast) else None)
    if kind == z3.Z3_RE_SORT and z3.Z3_is_string_sort(ref, z3.Z3_get_re_sort_basis(ref, sort.ast)):
        name = "RegLan"
    if name:
        return Known(name, Sort("String" if name == "Char" else name), name not in ("Bool", "Int"))
    if kind == z3.Z3_BV_SORT:
        return Known("BitVec", Sort(f"(_ BitVec {sort.size()})"), False)
    if kind == z3.Z3_ARRAY_SORT and sort == z3.ArraySort(sort.domain(), sort.range()):
        index, element = part(sort.domain(), within), part(sort.range(), within)
        has_strings = index.has_strings or element.has_strings
        return Known("Array", Sort.array(index.ours, element.ours), has_strings)
    # Z3's C API cannot give a model the elements of an opaque sort.
    if kind != z3.Z3_DATATYPE_SORT or name_of(sort) in within[:-1]:
        raise Unreadable
    if name_of(sort) in within:
        return Known("Datatype", Sort.named(name_of(sort)), False)
    return _datatype(sort, (*within, name_of(sort)))


def part(sort: Any, within: tuple[str, ...] = ()) -> Known:
    """A sort within another, or one of an unknown function."""
    known = read(sort, within)
    if known.kind in ("Char", "RegLan"):
        raise Unreadable
    return known


def members(datatype: Any) -> list[tuple[Any, Any, list[Any]]]:
    """Each constructor, with its tester and its selectors."""
    made = map(datatype.constructor, range(datatype.num_constructors()))
    return [
        (it, datatype.recognizer(n), [datatype.accessor(n, at) for at in range(it.arity())])
        for n, it in enumerate(made)
    ]


def _datatype(sort: Any, within: tuple[str, ...]) -> Known:
    shapes, has_strings = [], False
    for constructor, _, selectors in members(sort):
        fields = {name_of(selector): part(selector.range(), within) for selector in selectors}
        has_strings |= any(known.has_strings for known in fields.values())
        shapes.append((name_of(constructor), [(name, it.ours) for name, it in fields.items()]))
    return Known("Datatype", Sort.datatype(name_of(sort), shapes), has_strings)
