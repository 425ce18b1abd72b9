"""From Z3's terms to ours.

Terms are walked, not printed, so a part that many assertions or solvers share is read once.
Invariant: Z3 keeps every term alive whose address is a key here, so no address is reused.
"""

from __future__ import annotations

import ctypes
import weakref
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

import z3

from .._native import Term
from . import _capi as capi
from . import _model, _sorts
from ._sorts import Known, Unreadable, name_of

#: What a term holds, as bits: a string, or a function that is unspecified for some arguments.
STRINGS, PARTIAL = 1, 2

#: Our term, and its bits.
Read = tuple[Term, int]

#: A reader is replaced once it keeps this many terms alive, besides those of the largest query.
_MOST_TERMS = 100_000

_ZERO, _ONE, _FALSE = Term.constant(0), Term.constant(1), Term.constant(False)
_RELATIONS = {"at-most": "<=", "at-least": ">=", "pble": "<=", "pbge": ">=", "pbeq": "="}
# `simplify` splits `seq.nth` into its cases inside and outside the string.
_NTH = ("seq.nth", "seq.nth_i", "seq.nth_u")
_INDEXED = (
    *("extract", "zero_extend", "sign_extend", "repeat", "rotate_left", "rotate_right"),
    *("int2bv", "int_to_bv"),
)
_MEMBERS = (z3.Z3_OP_DT_ACCESSOR, z3.Z3_OP_DT_IS, z3.Z3_OP_DT_RECOGNISER)

Build = Callable[[list[Term]], Term]


class Reader:
    """The terms of one context that have been read."""

    def __init__(self, context: Any) -> None:
        # The context owns its reader. A cycle would leave its megabytes to the garbage collector.
        self._context = weakref.ref(context)
        self._ref = context.ref()
        self._address: int = self._ref.value
        self._kept = capi.new_vector(self._address)
        capi.vector_hold(self._address, self._kept)
        self._terms: dict[int, Read] = {}
        self._unreadable: set[int] = set()
        self._functions: dict[int, tuple[Build, int]] = {}
        self._sorts: dict[int, Known] = {}
        #: The declaration and the sort behind each of our variables and functions.
        self._constants: dict[str, tuple[int, int]] = {}
        #: For each term with the bit `PARTIAL`: a formula under which all its parts are specified.
        self.guards: dict[int, Term] = {}
        self._partial: dict[int, Build] = {}
        self._largest = 0

    def __del__(self, release: Callable[..., None] = capi.vector_release) -> None:
        context = self._context()
        if context is not None and context.ref() is not None:
            release(self._address, self._kept)

    @staticmethod
    def of(context: Any) -> Reader:
        """The present reader of `context`."""
        reader: Reader | None = context.__dict__.get("_sigmastar_reader")
        if reader is None or reader._size() > _MOST_TERMS + 4 * reader._largest:
            reader = context._sigmastar_reader = Reader(context)
        return reader

    def _size(self) -> int:
        return len(self._terms) + len(self._unreadable)

    def read(self, roots: list[int]) -> list[Read]:
        """The terms at these addresses, or `Unreadable`."""
        before = len(self._terms)
        if not self._unreadable.isdisjoint(roots):
            raise Unreadable
        try:
            return [self._terms.get(root) or self._read(root) for root in roots]
        finally:
            self._largest = max(self._largest, len(self._terms) - before)

    def _read(self, root: int) -> Read:
        capi.vector_push(self._address, self._kept, root)
        try:
            return self._walk(root)
        except (Unreadable, RecursionError):
            self._unreadable.add(root)
            raise Unreadable from None

    def _walk(self, root: int) -> Read:
        context, terms, argument = self._address, self._terms, capi.app_argument
        # A term comes up twice: alone, and then with its function and its arguments.
        todo: list[tuple[int, int, list[int]]] = [(root, 0, [])]
        while todo:
            node, decl, arguments = todo.pop()
            if decl:
                terms[node] = self._application(node, decl, arguments)
            elif node in terms:
                continue
            elif (kind := capi.ast_kind(context, node)) == z3.Z3_QUANTIFIER_AST:
                terms[node] = self._quantifier(node)
            elif kind not in (z3.Z3_APP_AST, z3.Z3_NUMERAL_AST):
                raise Unreadable
            elif arity := capi.app_arity(context, node):
                decl = capi.app_decl(context, node)
                if decl not in self._functions:
                    self._functions[decl] = self._function(decl)
                arguments = [argument(context, node, index) for index in range(arity)]
                todo.append((node, decl, arguments))
                todo += [(part, 0, arguments) for part in arguments if part not in terms]
            else:
                terms[node] = self._leaf(node, kind)
        return terms[root]

    def _application(self, node: int, decl: int, arguments: list[int]) -> Read:
        build, bits = self._functions[decl]
        parts = []
        for argument in arguments:
            part, more = self._terms[argument]
            parts.append(part)
            bits |= more
        if bits & PARTIAL:
            guards = [self.guards[argument] for argument in arguments if argument in self.guards]
            if decl in self._partial:
                guards.append(self._partial[decl](parts))
            self.guards[node] = Term("and", guards)
        return build(parts), bits

    def _leaf(self, node: int, kind: int) -> Read:
        context = self._address
        if capi.is_string(context, node):
            codes = (ctypes.c_uint32 * capi.string_length(context, node))()
            capi.string_contents(context, node, len(codes), codes)
            return Term.constant(bytes(codes).decode(_model.UTF_32, "surrogatepass")), STRINGS
        decl = capi.app_decl(context, node)
        sort = self._sort(capi.decl_range(context, decl))
        if kind == z3.Z3_NUMERAL_AST and sort.kind in ("Int", "BitVec"):
            # Python limits the digits that `int` reads.
            number = Term.constant(int(Decimal(capi.numeral_text(context, node).decode())))
            if sort.kind == "BitVec":
                width = capi.width(context, capi.decl_range(context, decl))
                number = Term(f"(_ int2bv {width})", [number])
            return number, 0
        if capi.decl_kind(context, decl) != z3.Z3_OP_UNINTERPRETED:
            build, bits = self._function(decl)
            return build([]), bits
        variable = self._variable(node, sort)
        self._constants[str(node)] = decl, capi.decl_range(context, decl)
        if sort.kind == "Char":
            # It takes every value as the string does: its first character, or else NUL.
            variable = _first(Term("str.++", [variable, Term.constant("\0")]))
        return variable, _bits(sort)

    @staticmethod
    def _variable(node: int, sort: Known) -> Term:
        """Its name is its address, since Z3 lets one name stand for several constants."""
        if sort.kind == "RegLan":
            raise Unreadable
        return Term.variable(str(node), sort.ours)

    def _sort(self, address: int) -> Known:
        if address not in self._sorts:
            sort = z3.z3._to_sort_ref(capi.handle(z3.Sort, address), self._context())
            self._sorts[address] = _sorts.read(sort)
        return self._sorts[address]

    def _declared(self, address: int, kind: int, result: Known) -> tuple[Build, int]:
        """How to apply an unknown function, or one of a datatype."""
        function = z3.FuncDeclRef(capi.handle(z3.FuncDecl, address), self._context())
        name = name_of(function)
        if kind == z3.Z3_OP_DT_CONSTRUCTOR:
            return partial(Term.make, result.ours, name), 0
        if kind == z3.Z3_OP_UNINTERPRETED:
            for sort in [function.range(), *map(function.domain, range(function.arity()))]:
                _sorts.part(sort)
            self._constants[name] = address, function.range().ast.value
            return lambda parts: Term.call(name, parts, result.ours), 0
        for constructor, tester, selectors in _sorts.members(function.domain(0)):
            test = partial(Term, f"is-{name_of(constructor)}")
            if name == name_of(tester):
                return test, 0
            if name in map(name_of, selectors):
                self._partial[address] = test
                return partial(Term, name), PARTIAL
        raise Unreadable

    def _function(self, address: int) -> tuple[Build, int]:
        """How to apply a function. The solver refuses a built-in one that it does not know."""
        kind = capi.decl_kind(self._address, address)
        result = self._sort(capi.decl_range(self._address, address))
        bits = _bits(result)
        if kind == z3.Z3_OP_RECURSIVE:
            # Z3's C API does not give its body.
            raise Unreadable
        if kind in (z3.Z3_OP_UNINTERPRETED, z3.Z3_OP_DT_CONSTRUCTOR, *_MEMBERS):
            build, more = self._declared(address, kind, result)
            return build, bits | more
        if kind == z3.Z3_OP_CONST_ARRAY:
            return partial(Term.make, result.ours, "const"), bits
        ref, decl = self._ref, capi.handle(z3.FuncDecl, address)
        name = z3.Z3_get_symbol_string(ref, z3.Z3_get_decl_name(ref, decl))
        indices = [self._index(decl, n) for n in range(z3.Z3_get_decl_num_parameters(ref, decl))]
        if name in _RELATIONS:
            return partial(_weighted, _RELATIONS[name], indices), bits
        if name in ("re.loop", "re.^"):
            counts = list(map(Term.constant, indices * 2 if name == "re.^" else indices))
            return lambda parts: Term("re.loop", parts + counts), bits
        if name == "Char":
            return lambda _: _first(Term.constant(chr(indices[0]))), bits
        if indices and name in _INDEXED:
            return partial(Term, f"(_ {name} {' '.join(map(str, indices))})"), bits
        if indices:
            raise Unreadable
        if name in ("true", "false"):
            return lambda _: Term.constant(name == "true"), bits
        if name in _NTH or name in ("div", "mod", "rem"):
            self._partial[address] = _is_inside if name in _NTH else _has_divisor
            bits |= PARTIAL
        return partial(Term, "seq.nth" if name in _NTH else name), bits

    def _index(self, decl: Any, position: int) -> int:
        kind = z3.Z3_get_decl_parameter_kind(self._ref, decl, position)
        if kind == z3.Z3_PARAMETER_INT:
            return int(z3.Z3_get_decl_int_parameter(self._ref, decl, position))
        if kind == z3.Z3_PARAMETER_RATIONAL:
            text = z3.Z3_get_decl_rational_parameter(self._ref, decl, position)
            if "/" not in text:
                return int(text)
        raise Unreadable

    def _quantifier(self, node: int) -> Read:
        """Its bound variables become fresh constants, which our quantifier binds again."""
        quantifier = z3.QuantifierRef(capi.handle(z3.Ast, node), self._context())
        if quantifier.is_lambda():
            raise Unreadable
        sorts = [quantifier.var_sort(index) for index in range(quantifier.num_vars())]
        names = [self._sort(sort.ast.value) for sort in self._keep(*sorts)]
        fresh = self._keep(*map(z3.FreshConst, sorts))
        opened = z3.substitute_vars(quantifier.body(), *reversed(fresh))
        body, bits = self._read(opened.ast.value)
        if bits & PARTIAL:
            # Its guard speaks of the bound variables.
            self.guards[node] = _FALSE
        bound = [self._variable(c.ast.value, name) for c, name in zip(fresh, names, strict=True)]
        return Term.quantifier(quantifier.is_exists(), bound, body), bits

    def _keep(self, *objects: Any) -> tuple[Any, ...]:
        for kept in objects:
            capi.vector_push(self._address, self._kept, kept.ast.value)
        return objects

    def model(self, values: dict[str, Any]) -> Any:
        """A model of Z3's own kind, which gives our variables these values."""
        return _model.model(
            self._context(), [(*self._constants[name], value) for name, value in values.items()]
        )


def _bits(sort: Known) -> int:
    return STRINGS if sort.has_strings else 0


def _first(string: Term) -> Term:
    return Term("seq.nth", [string, _ZERO])


def _is_inside(parts: list[Term]) -> Term:
    string, index = parts
    return Term("<", [Term.constant(-1), index, Term("str.len", [string])])


def _has_divisor(parts: list[Term]) -> Term:
    return Term("and", [Term("distinct", [divisor, _ZERO]) for divisor in parts[1:]])


def _weighted(relation: str, indices: list[int], formulas: list[Term]) -> Term:
    """A pseudo-Boolean constraint, whose indices are the bound and any weights."""
    weights = map(Term.constant, indices[1:]) if indices[1:] else [_ONE] * len(formulas)
    parts = [Term("ite", [*pair, _ZERO]) for pair in zip(formulas, weights, strict=True)]
    return Term(relation, [Term("+", [_ZERO, *parts]), Term.constant(indices[0])])
