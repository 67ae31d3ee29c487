"""Reads a block's fields, and finds the flowgraph's variables that they name.

`args` is always the template's `context.kwargs`, with an argument for each of the block's fields.
`str(arg)` is the field's code, `arg()` its value, and `arg.name` an attribute of the chosen option.
The hidden field `namespace` evaluates `globals()`, which gives the flowgraph's variables.
"""

from __future__ import annotations

import ast
import math
from collections.abc import Mapping
from numbers import Real
from types import ModuleType
from typing import Any

import numpy as np

from ..deferral import check_none_deferred
from ..quantized import bare_fraction_bits
from .literals import literal

Arguments = Mapping[str, Any]

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.UAdd: "+", ast.USub: "-"}
# What GRC gives a template besides the block's own fields, and our hidden fields.
_GRC_ARGUMENTS = {"id", "alias", "affinity", "minoutbuf", "maxoutbuf", "comment", "no_quotes"}
_HIDDEN_FIELDS = {"namespace", "recipe", "value"}
# These need no new design, so a C++ program can follow them.
_LIVE_FIELDS = "center_freq", "trim"
_EXPORT_FIELDS = {"export_folder", "export_name", "export_formats", "ftr_decimation"}
_EXPORT_FIELDS |= {"clocks_per_sample", "channels", "lanes", "tap_bits", "tap_sets"}
_FORMAT_FIELDS = {"input_bits", "input_fraction_bits", "output_bits", "output_fraction_bits"}
_SHAPER_DESIGN_FIELDS = {"levels", "order", "full_scale", "dither"}
_SHAPER_FIELDS_BY_KIND = {
    "band": _SHAPER_DESIGN_FIELDS | {"samp_rate", "low", "high", "proven"},
    "filter": _SHAPER_DESIGN_FIELDS | {"taps", "proven"},
    "exponential": _SHAPER_DESIGN_FIELDS | {"sigma"},
    "standard": _SHAPER_DESIGN_FIELDS,
    "given": {"modulator"},
}


def block_id(args: Arguments) -> str:
    return str(args["id"])


def namespace_of(args: Arguments) -> dict[str, Any]:
    """The value of each name that a field can use."""
    namespace = dict(args["namespace"]())
    check_none_deferred(namespace)
    return namespace


def values_of(args: Arguments) -> dict[str, Any]:
    """The value of each of the block's own fields."""
    return {key: args[key]() for key in args.keys() - _GRC_ARGUMENTS - _HIDDEN_FIELDS}


def variables_of(args: Arguments) -> dict[str, Any]:
    """The values of the Variable, Parameter, widget and taps blocks, by their IDs."""
    return {name: one for name, one in namespace_of(args).items() if not _is_imported(name, one)}


def _is_imported(name: str, value: Any) -> bool:
    # GRC allows no Import block in C++, but any block's Python imports are in the namespace.
    # A constant that this misses fails in the compiler, and so not in silence.
    is_constant = any(vars(module).get(name) is value for module in (math, np))
    return is_constant or callable(value) or isinstance(value, ModuleType)


def _parsed(arg: Any) -> ast.expr:
    try:
        return ast.parse(str(arg).strip(), mode="eval").body
    except SyntaxError:  # it is empty, or a number with a suffix, such as 10k
        return ast.Constant(None)


def _names_in(node: ast.expr) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


def translates(args: Arguments) -> bool:
    return getattr(args.get("type"), "translates", "no") == "yes"


def _unused_fields(args: Arguments) -> set[str]:
    """The fields that the chosen mode does not use, or that only the export uses.

    A template cannot see which fields GRC hides, so this repeats the rules of the YAML files, and
    test_table.py compares the two. Each block is known by a field that only it has.
    """
    field = values_of(args)
    if "modulator" in field:  # Noise-Shaping Quantizer
        of_any_kind = set[str]().union(*_SHAPER_FIELDS_BY_KIND.values())
        return of_any_kind - _SHAPER_FIELDS_BY_KIND[field["kind"]]
    if "for_stock" in field:  # Optimal IIR Design
        is_multiband = field["shape"] == "multiband"
        return {"gain", "ripple_db", "atten_db"} if is_multiband else {"gains", "limits_db"}
    if "effort" in field:  # Quantized Taps
        by_method = {"round": {"effort", "time_limit"}, "lattice": {"time_limit"}, "exact": set()}
        return _EXPORT_FIELDS | _FORMAT_FIELDS | by_method[field["method"]]
    if "tap_fraction_bits" in field:  # Fixed-Point FIR
        has_format = bare_fraction_bits(field["taps"], 0) is None
        return _EXPORT_FIELDS | ({"tap_fraction_bits"} if has_format else set())
    unused = {"trim"} if field.get("trimmable") == "False" else set()  # Rate Converter
    if hasattr(args.get("type"), "translates") and not translates(args):
        unused.add("center_freq")
    return unused


def design_inputs(args: Arguments) -> dict[str, Any]:
    """The variables that the block's fields name, apart from those that C++ can follow."""
    ignored = _unused_fields(args) | {key for key in _LIVE_FIELDS if live_value(args, key)}
    names: set[str] = set()
    for key, value in values_of(args).items():
        is_option = isinstance(value, str) and value == str(args[key])  # an enum is not evaluated
        if not (is_option or key in ignored):
            names |= _names_in(_parsed(args[key]))
    return {name: value for name, value in sorted(variables_of(args).items()) if name in names}


def live_value(args: Arguments, key: str) -> str | None:
    """One of the `_LIVE_FIELDS` as C++, if the block uses it and it is plain arithmetic."""
    if key not in args or "recipe" in args or key in _unused_fields(args):  # taps follow none
        return None
    namespace, variables = namespace_of(args), variables_of(args).keys()

    # Everything is a double, because C++ would round the quotient of two integers.
    def translate(node: ast.expr) -> str | None:
        if isinstance(node, ast.Name) or not _names_in(node) & variables:
            value = eval(ast.unparse(node), namespace)  # GRC has evaluated the whole field already
            if not isinstance(value, Real):
                return None
            is_variable = isinstance(node, ast.Name) and node.id in variables
            return f"double({ast.unparse(node)})" if is_variable else literal(float(value))
        if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
            operand = translate(node.operand)
            return operand and f"({_OPERATORS[type(node.op)]}{operand})"
        if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            left, right = translate(node.left), translate(node.right)
            return left and right and f"({left} {_OPERATORS[type(node.op)]} {right})"
        return None

    return translate(_parsed(args[key]))
