"""Writes a job's entries as a user would: in a field, or on a command line."""

from __future__ import annotations

import os
import shlex
from decimal import Decimal
from typing import Any

from ..files import values_of
from ..spec import Form, Option, Shape, SpecError
from .options import Entries, flag_of, options_of

# The options that are in hertz.
FREQUENCIES = frozenset(
    {"fs", "fs_in", "fs_out", "edges", "passband", "stopband", "low", "high"}
    | {"center_freq", "reference", "smoothing_hz"}
)


def quantity_text(value: float, with_prefix: bool = True) -> str:
    """Such as "8k" or "2.4M". It reads back as exactly the same number."""
    for prefix, exponent in (("G", 9), ("M", 6), ("k", 3)) if with_prefix else ():
        if 10**exponent <= abs(value) < 10 ** (exponent + 3):
            return f"{Decimal(repr(float(value))).scaleb(-exponent).normalize():f}{prefix}"
    return repr(plain(value))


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
    return {name: "auto" if value is None else plain(value) for name, value in values.items()}


def plain(value: Any) -> Any:
    """With lists for tuples, and integers for whole numbers."""
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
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
