"""Writes a job's entries as a user would: in a field, on a command line, or in Python."""

from __future__ import annotations

import os
import shlex
from decimal import Decimal
from typing import Any

from ..files import AnyFilter, spec_of, values_of
from ..fixed import FixedDesign
from ..results import Multistage
from ..spec import DESIGN_OPTIONS, INTEGER_OPTIONS, Band, Form, Option, Shape, SpecError
from .designers import with_interpolation_gain
from .options import DESIGNERS, Entries, designer_of, flag_of, options_of

# The options that are in hertz.
FREQUENCIES = frozenset(
    {"fs", "fs_in", "fs_out", "edges", "passband", "stopband", "low", "high"}
    | {"center_freq", "reference", "smoothing_hz"}
)
_CONSTRUCTORS = {"mask": "from_mask", "response": "from_response", "curve": "from_curve"}


def quantity_text(value: float, with_prefix: bool = True) -> str:
    """Such as "8k" or "2.4M". It reads back as exactly the same number."""
    for prefix, exponent in (("G", 9), ("M", 6), ("k", 3)) if with_prefix else ():
        if 10**exponent <= abs(value) < 10 ** (exponent + 3):
            return f"{Decimal(repr(float(value))).scaleb(-exponent).normalize():f}{prefix}"
    return repr(_plain(value))


def plain_values(shape: Shape, entries: Entries) -> dict[str, Any]:
    """The options' values as numbers, words and lists. For `bits`, None becomes "auto"."""
    if "spec" in entries:
        raise SpecError(
            "This spec has parts that no option can express, such as a curve. Save the design as "
            ".json, and use that file."
        )
    values = values_of(entries, options_of(shape))
    if isinstance(values.get("table"), str | os.PathLike):
        values["table"] = os.path.abspath(values["table"])
    return {name: "auto" if value is None else _plain(value) for name, value in values.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return value


def value_text(option: Option, value: Any, separator: str = ", ") -> str:
    """One of the `plain_values`, apart from a flag or the rows of a table."""
    if option.form is Form.POINTS:
        return separator.join(":".join(map(quantity_text, point)) for point in value)
    if isinstance(value, list):
        return separator.join(value_text(option, item) for item in value)
    return value if isinstance(value, str) else quantity_text(value, option.name in FREQUENCIES)


def as_command(shape: Shape, entries: Entries) -> str:
    """The rows of a table follow the command, as its standard input."""
    words, rows, options = (
        ["remezfir", "design", shape.name.replace("_", "-")],
        "",
        options_of(shape),
    )
    for name, value in plain_values(shape, entries).items():
        if options[name].form is Form.FLAG:
            words += [flag_of(name)] if value else []
        elif options[name].form is Form.TABLE and isinstance(value, list):
            words += [flag_of(name), "/dev/stdin"]
            lines = (" ".join("-" if cell is None else str(cell) for cell in row) for row in value)
            rows = "\n".join([" <<'END'", *lines, "END"])
        else:
            words += [flag_of(name), value_text(options[name], value, ",")]
    return shlex.join(words) + rows


def as_python(shape: Shape, entries: Entries, result: AnyFilter) -> str:
    """Statements that design `result`, and leave it in the variable `taps`."""
    steps = (
        f"{name} = {code.replace('{}', before, 1) if before else code}"
        for name, code, before in _steps(shape, entries, result)
    )
    return "\n".join(["from gnuradio import remezfir", "", *steps, ""])


def as_expression(shape: Shape, entries: Entries, result: AnyFilter) -> str:
    """The same in one expression, as a field in GRC needs it."""
    expression = ""
    for _, code, before in _steps(shape, entries, result):
        expression = code.replace("{}", expression, 1) if before else code
    return expression


def settled_values(shape: Shape, entries: Entries, result: AnyFilter) -> dict[str, Any]:
    """The `plain_values`, with what the job has chosen by itself: the gain, and extra taps."""
    values = plain_values(shape, with_interpolation_gain(shape, entries))
    if isinstance(result, Multistage) and entries.keys() & {"bits", "fraction_bits"}:
        raise SpecError(
            "A chain with integer taps is no single call. Copy the command, or save it."
        )
    may_have_grown = isinstance(result, FixedDesign) and "multiplierless" not in entries
    if may_have_grown and isinstance(result, FixedDesign) and "numtaps" in options_of(shape):
        values = {
            name: one
            for name, one in values.items()
            if shape.is_family or name not in ("parity", "multiple")
        }
        values["numtaps"] = len(result)
    return values


def _steps(shape: Shape, entries: Entries, result: AnyFilter) -> list[tuple[str, str, str]]:
    """Each step's variable, its code, and the variable that stands for the first {} in that."""
    values, designer = settled_values(shape, entries, result), designer_of(shape, entries)

    def call(function: str, names: Any, *first: str) -> str:
        given = {
            name: None if (name, values.get(name)) == ("bits", "auto") else values[name]
            for name in names
            if name in values
        }
        arguments = [*first, *(f"{name}={value!r}" for name, value in given.items())]
        return f"remezfir.{function}({', '.join(arguments)})"

    if shape.is_family:
        steps = [("taps", call(f"families.{shape.name}", shape.options), "")]
    else:
        function = {None: "design", "iir": "design_iir", "minimum_phase": "families.minimum_phase"}
        names = DESIGNERS[designer] if designer else DESIGN_OPTIONS
        steps = [
            ("spec", _spec_code(shape, values, call), ""),
            ("taps", call(function.get(designer, "multiplierless"), names, "{}"), "spec"),
        ]
    if values.keys() & {"bits", "fraction_bits"}:
        steps.append(("taps", call("quantize", INTEGER_OPTIONS, "{}"), "taps"))
    return steps


def _spec_code(shape: Shape, values: dict[str, Any], call: Any) -> str:
    first, names = [repr(values["fs"])], [name for name in shape.options if name != "fs"]
    if shape.name == "multiband":
        bands = ", ".join(map(_band_code, spec_of(shape, values).bands))
        return str(call("Spec", ("kind", "transitions", "forced"), *first, f"[{bands}]"))
    if "table" in values:
        table, names = values["table"], [name for name in names if name != "table"]
        is_in_columns = shape.name == "response" and isinstance(table, list)
        first += (
            [repr(list(one)) for one in zip(*table, strict=True)]
            if is_in_columns
            else [repr(table)]
        )
    return str(call(f"Spec.{_CONSTRUCTORS.get(shape.name, shape.name)}", names, *first))


def _band_code(band: Band) -> str:
    names = "ripple_db", "atten_db", "db_per_octave", "flatness"
    options = {name: getattr(band, name) for name in names} | {
        "weight": band.weight != 1 and band.weight
    }
    arguments = [repr(_plain(value)) for value in (band.lo, band.hi, band.gain)]
    arguments += [f"{name}={_plain(value)!r}" for name, value in options.items() if value]
    return f"remezfir.Band({', '.join(arguments)})"
