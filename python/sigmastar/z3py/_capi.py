"""The functions of Z3's C API that run once for each term, on plain addresses.

z3py's wrappers make an object of each result and ask for an error after each call, which takes
several times as long as the call. Invariant: callers pass only live objects of the right kind.
"""

import ctypes
from collections.abc import Callable
from ctypes import c_int, c_uint, c_void_p
from typing import Any

import z3


def handle(kind: Any, address: int) -> Any:
    """`address` as the pointer type `kind` of z3py, whose constructor would not store it."""
    return kind.from_buffer_copy(c_void_p(address))


def _function(name: str, result: Any, *arguments: Any) -> Callable[..., Any]:
    """`Z3_name` from the library that z3py has loaded. Its first argument is the context."""
    loaded = getattr(z3.z3core, f"Z3_{name}").__defaults__[0].f
    prototype = ctypes.PYFUNCTYPE(result, c_void_p, *arguments)
    return prototype(ctypes.cast(loaded, c_void_p).value or 0)


ast_kind = _function("get_ast_kind", c_int, c_void_p)
app_decl = _function("get_app_decl", c_void_p, c_void_p)
app_arity = _function("get_app_num_args", c_uint, c_void_p)
app_argument = _function("get_app_arg", c_void_p, c_void_p, c_uint)
decl_kind = _function("get_decl_kind", c_int, c_void_p)
decl_range = _function("get_range", c_void_p, c_void_p)
sort_kind = _function("get_sort_kind", c_int, c_void_p)
width = _function("get_bv_sort_size", c_uint, c_void_p)
is_string = _function("is_string", ctypes.c_bool, c_void_p)
string_length = _function("get_string_length", c_uint, c_void_p)
string_contents = _function("get_string_contents", None, c_void_p, c_uint, c_void_p)
numeral_text = _function("get_numeral_string", ctypes.c_char_p, c_void_p)
new_vector = _function("mk_ast_vector", c_void_p)
vector_hold = _function("ast_vector_inc_ref", None, c_void_p)
vector_release = _function("ast_vector_dec_ref", None, c_void_p)
vector_size = _function("ast_vector_size", c_uint, c_void_p)
vector_get = _function("ast_vector_get", c_void_p, c_void_p, c_uint)
vector_push = _function("ast_vector_push", None, c_void_p, c_void_p)
new_true = _function("mk_true", c_void_p)
new_false = _function("mk_false", c_void_p)
new_char = _function("mk_char", c_void_p, c_uint)
new_string = _function("mk_u32string", c_void_p, c_uint, ctypes.c_char_p)
new_numeral = _function("mk_numeral", c_void_p, ctypes.c_char_p, c_void_p)
interpret = _function("add_const_interp", None, c_void_p, c_void_p, c_void_p)
