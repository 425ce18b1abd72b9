"""From our values to Z3's.

Invariant: Z3 frees a term that nothing holds at its next call, so each is used or wrapped at once.
"""

from __future__ import annotations

import sys
from decimal import Decimal
from typing import Any

import z3

from .._values import Table, Tree
from . import _capi as capi
from ._sorts import members, name_of

UTF_32 = f"utf-32-{sys.byteorder[0]}e"


def model(context: Any, values: list[tuple[int, int, Any]]) -> Any:
    """A model of Z3's own kind. Each value follows the addresses of its declaration and sort."""
    made = z3.ModelRef(z3.Z3_mk_model(context.ref()), context)
    address, target = context.ref().value, made.model.value
    for decl, sort, value in values:
        if not isinstance(value, Table | Tree):
            capi.interpret(address, target, decl, _plain(address, sort, value))
            continue
        function = z3.FuncDeclRef(capi.handle(z3.FuncDecl, decl), context)
        try:
            if function.arity():
                _interpret(made, function, value)
            else:
                term = _term(function.range(), value)
                capi.interpret(address, target, decl, term.ast.value)
        except RecursionError:
            raise z3.Z3Exception("model is not available: a value is too deep") from None
    return made


def _plain(context: int, sort: int, value: Any) -> Any:
    if isinstance(value, bool):
        return capi.new_true(context) if value else capi.new_false(context)
    if isinstance(value, int):
        return capi.new_numeral(context, str(Decimal(value)).encode(), sort)
    if not isinstance(value, str):
        raise z3.Z3Exception(f"model is not available: a string has length {value.length}")
    if capi.sort_kind(context, sort) == z3.Z3_CHAR_SORT:
        return capi.new_char(context, ord(value[:1] or "\0"))
    return capi.new_string(context, len(value), value.encode(UTF_32, "surrogatepass"))


def _term(sort: Any, value: Any) -> Any:
    if isinstance(value, Table):
        array = z3.K(sort.domain(), _term(sort.range(), value.default))
        for index, element in value.entries.items():
            array = z3.Store(array, _term(sort.domain(), index), _term(sort.range(), element))
        return array
    if isinstance(value, Tree):
        make = next(it for it, _, _ in members(sort) if name_of(it) == value.constructor)
        return make(*(_term(make.domain(at), it) for at, it in enumerate(value.fields.values())))
    address = _plain(sort.ctx_ref().value, sort.ast.value, value)
    return z3.z3._to_expr_ref(capi.handle(z3.Ast, address), sort.ctx)


def _interpret(model: Any, function: Any, table: Any) -> None:
    ref, default = model.ctx.ref(), _term(function.range(), table.default)
    added = z3.Z3_add_func_interp(ref, model.model, function.ast, default.ast)
    held = z3.FuncInterp(added, model.ctx)
    for point, value in table.entries.items():
        arguments = z3.AstVector(ctx=model.ctx)
        for at, argument in enumerate(point if isinstance(point, tuple) else [point]):
            arguments.push(_term(function.domain(at), argument))
        result = _term(function.range(), value)
        z3.Z3_func_interp_add_entry(ref, held.f, arguments.vector, result.ast)
