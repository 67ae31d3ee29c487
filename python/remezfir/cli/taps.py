"""The file of taps that `check` and `quantize` read."""

from __future__ import annotations

from typing import Any

from ..files import Taps, load, values_of
from ..fixed import FixedChain
from ..jobs import Entries
from ..results import Design, FarrowFilter, FilterBank, IirDesign, Multistage, RatePlan
from ..spec import READING_OPTIONS, SpecError

_NOT_TAPS = {
    Multistage: "a chain",
    FixedChain: "a bit-true chain",
    RatePlan: "a rate converter's plan",
    FarrowFilter: "a Farrow filter",
    FilterBank: "a filter bank",
}


def split_off_reading(entries: Entries) -> tuple[dict[str, Any], dict[str, Any]]:
    """The entries that say how to read the file, and the others."""
    reading = {name: value for name, value in entries.items() if name in READING_OPTIONS}
    return reading, {name: value for name, value in entries.items() if name not in reading}


def taps_in(name: str, reading: Entries) -> Design | Taps:
    found = filter_in(name, reading)
    if isinstance(found, IirDesign):
        raise SpecError(f"{name} holds an IIR design. Give a file of FIR taps.")
    return found


def filter_in(name: str, reading: Entries) -> Design | IirDesign | Taps:
    """A dash stands for standard input."""
    numbers = values_of(reading, {key: READING_OPTIONS[key] for key in ("radix", "word_bits")})
    if "header" in reading and "no_header" in reading:
        raise SpecError("--header does not go with --no-header. Leave one out.")
    try:
        found = load(
            "/dev/stdin" if name == "-" else name,
            **{key: reading.get(key) for key in ("column", "decimal", "dtype")},
            radix=numbers.get("radix"),
            bits=numbers.get("word_bits"),
            header=False if "no_header" in reading else reading.get("header"),
        )
    except SpecError as error:
        raise SpecError(_with_flags(str(error))) from None
    if not isinstance(found, Design | IirDesign | Taps):
        held = _NOT_TAPS.get(type(found), "a spec")
        raise SpecError(f"{name} holds {held}. Give a file of FIR taps.")
    return found


def _with_flags(message: str) -> str:
    """The advice, in the command's words. There, --bits is the word that `quantize` makes."""
    flags = {" bits=": " --word-bits ", " radix=": " --radix ", " as bits": " as --word-bits"}
    flags |= {"header=True": "--header", "header=False": "--no-header"}
    for keyword, flag in flags.items():
        message = message.replace(keyword, flag)
    return message
