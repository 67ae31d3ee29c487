"""Which options go with which shape."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .. import families
from ..files import EXTENSIONS, OF_INTEGERS, PICTURES, values_of
from ..spec import (
    DESIGN_OPTIONS,
    DESIGNER_OPTIONS,
    HARDWARE_OPTIONS,
    INTEGER_OPTIONS,
    OPTIONS,
    WRITING_OPTIONS,
    Form,
    Option,
    Shape,
)

# A job's settings by name, as the user gave them: text, or what a spec file holds. "shape" names
# the shape, and "spec" may hold a saved design's Spec in place of the shape's options.
Entries = Mapping[str, Any]

_FAMILIES_OWN = {
    name: option
    for shape in families.ALL_SHAPES.values()
    for name, option in shape.options.items()
    if name not in OPTIONS
}
# All that a spec file may say.
ALL_OPTIONS = OPTIONS | _FAMILIES_OWN

# These flags choose a designer for a spec. Beside each are the other options that it takes.
DESIGNERS = {
    "iir": ("orders",),
    "minimum_phase": ("numtaps",),
    "multiplierless": ("parity", "multiple", "effort", "seed"),
}
# These families have no integer taps, and so no HDL. Beside each are the files that it writes.
FLOAT_ONLY = {
    "rate_converter": (".json", *PICTURES),
    "farrow": tuple(one for one in EXTENSIONS if one not in (*OF_INTEGERS, ".wav")),
}

FOR_FIR_HARDWARE = {"decimation", "interpolation", "rounding", "last_bit", "lanes"}
FOR_FIR_HARDWARE |= {"reload", "symmetric_reload", "tap_bits", "tap_sets"}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def named_values(entries: Entries, *names: str) -> dict[str, Any]:
    """The values of those of the named options that are given."""
    return values_of(entries, {name: ALL_OPTIONS[name] for name in names})


def options_of(shape: Shape) -> dict[str, Option]:
    options = dict(shape.options)
    if not shape.is_family:
        options |= DESIGN_OPTIONS | DESIGNER_OPTIONS
    if shape.name in FLOAT_ONLY:
        return options
    # The shape's own options come first in --help, and their wording wins if a name is in both.
    return options | INTEGER_OPTIONS | HARDWARE_OPTIONS | WRITING_OPTIONS | options


def without_false_flags(entries: Entries) -> dict[str, Any]:
    """Afterwards, a flag that chooses a designer is on if its name is there."""
    flags = (name for name, option in HARDWARE_OPTIONS.items() if option.form is Form.FLAG)
    settled = {**entries, **named_values(entries, *DESIGNERS, *flags)}
    return {key: value for key, value in settled.items() if value is not False}


def designer_of(shape: Shape, entries: Entries) -> str | None:
    return None if shape.is_family else next((key for key in DESIGNERS if key in entries), None)


def asks_for_integers(entries: Entries) -> bool:
    return bool(entries.keys() & {"bits", "fraction_bits", "multiplierless"})


def used_options(shape: Shape, entries: Entries, integers: bool, hdl: bool) -> set[str]:
    """The names of the entries that would have an effect."""
    used = {"shape", "spec", *(() if "spec" in entries else shape.options)}
    if designer := designer_of(shape, entries):
        used |= {designer, *DESIGNERS[designer]}
    elif not shape.is_family:
        used |= DESIGN_OPTIONS.keys()
    if shape.name in FLOAT_ONLY:
        return used
    used |= WRITING_OPTIONS.keys()
    if integers and designer != "multiplierless":
        used |= INTEGER_OPTIONS.keys()
    if hdl:
        used |= HARDWARE_OPTIONS.keys() - (FOR_FIR_HARDWARE if designer == "iir" else set())
    return used
