"""Writes a job as the Python that gives the same filter."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ..files import AnyFilter, spec_of
from ..fixed import FixedDesign
from ..results import Multistage
from ..spec import DESIGN_OPTIONS, INTEGER_OPTIONS, Band, Shape, SpecError
from .as_text import plain, plain_values
from .designers import with_interpolation_gain
from .options import DESIGNERS, Entries, asks_for_integers, designer_of, options_of

_CONSTRUCTORS = {"mask": "from_mask", "response": "from_response", "curve": "from_curve"}
_FUNCTIONS = {
    None: "design",
    "iir": "design_iir",
    "minimum_phase": "families.minimum_phase",
    "multiplierless": "multiplierless",
}


def as_python(shape: Shape, entries: Entries, result: AnyFilter) -> str:
    """Statements that design `result`, and leave it in the variable `taps`."""
    name, code, steps = _calls(shape, entries, result)
    lines = ["from gnuradio import remezfir", "", f"{name} = {code}"]
    for step in steps:
        lines.append(f"taps = {step(name)}")
        name = "taps"
    return "\n".join([*lines, ""])


def as_expression(shape: Shape, entries: Entries, result: AnyFilter) -> str:
    """The same in one expression, as a field in GRC needs it."""
    _, code, steps = _calls(shape, entries, result)
    for step in steps:
        code = step(code)
    return code


def settled_values(shape: Shape, entries: Entries, result: AnyFilter) -> dict[str, Any]:
    """The `plain_values`, with what the job has chosen by itself: the gain, and any extra taps."""
    values = plain_values(shape, with_interpolation_gain(shape, entries))
    if isinstance(result, Multistage) and asks_for_integers(entries):
        raise SpecError(
            "A chain with integer taps is no single call. Copy the command, or save it."
        )
    takes_a_length = "numtaps" in options_of(shape) and "multiplierless" not in entries
    if isinstance(result, FixedDesign) and takes_a_length:
        values["numtaps"] = len(result)
    return values


def _calls(
    shape: Shape, entries: Entries, result: AnyFilter
) -> tuple[str, str, list[Callable[[str], str]]]:
    """The first call's variable and code. Each further step wraps the code of its argument."""
    values, designer = settled_values(shape, entries, result), designer_of(shape, entries)
    steps: list[Callable[[str], str]] = []
    if values.keys() & {"bits", "fraction_bits"}:
        word = values | ({"bits": None} if values.get("bits") == "auto" else {})
        steps.append(partial(_call, "quantize", word, INTEGER_OPTIONS))
    if shape.is_family:
        return "taps", _call(f"families.{shape.name}", values, shape.options), steps
    names = DESIGNERS[designer] if designer else DESIGN_OPTIONS
    design = partial(_call, _FUNCTIONS[designer], values, names)
    return "spec", _spec_code(shape, values), [design, *steps]


def _call(function: str, values: dict[str, Any], keywords: Iterable[str], *first: str) -> str:
    named = (f"{name}={values[name]!r}" for name in keywords if name in values)
    return f"remezfir.{function}({', '.join([*first, *named])})"


def _spec_code(shape: Shape, values: dict[str, Any]) -> str:
    first = [values["fs"]]
    if shape.name == "multiband":
        bands = f"[{', '.join(map(_band_code, spec_of(shape, values).bands))}]"
        return _call("Spec", values, ("kind", "transitions", "forced"), repr(first[0]), bands)
    if shape.name == "response" and isinstance(values["table"], list):
        first += map(list, zip(*values["table"], strict=True))
    elif "table" in values:
        first.append(values["table"])
    keywords = (name for name in shape.options if name not in ("fs", "table"))
    return _call(
        f"Spec.{_CONSTRUCTORS.get(shape.name, shape.name)}", values, keywords, *map(repr, first)
    )


def _band_code(band: Band) -> str:
    defaults = {
        "weight": 1,
        "ripple_db": None,
        "atten_db": None,
        "db_per_octave": 0,
        "flatness": (),
    }
    changed = [name for name, default in defaults.items() if getattr(band, name) != default]
    values = {name: plain(getattr(band, name)) for name in changed}
    return _call(
        "Band", values, changed, *(repr(plain(one)) for one in (band.lo, band.hi, band.gain))
    )
