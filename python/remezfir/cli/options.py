"""Every setting that a design can have, as an option and as an entry of a spec file."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import click

from ..files import spec_files
from ..files.load import about, parsed
from ..files.numerals import quantities, quantity
from ..files.spec_files import word_of
from ..spec import SpecError
from ..spec.values import shown

_NUMBERS = {
    "fs": "The sample rate, such as 48k.",
    "ripple_db": "The passband ripple, peak to peak.",
    "atten_db": "The stopband attenuation.",
    "gain": "The passband's gain.",
    "db_per_octave": "How fast the stopbands fall.",
    "numtaps": "The length. By default, the shortest that meets the spec.",
    "multiple": "Allow only multiples of this length.",
    "delay": "In samples: the filter's, with --numtaps; or a CIC's differential delay.",
    "passband": "The passband's edge.",
    "stopband": "The stopband's edge.",
    "low": "The band's lower edge.",
    "high": "The band's upper edge.",
    "m": "The filter passes one m-th of the band.",
    "n": "The filter has 4 n + 3 taps.",
    "sps": "Samples for each symbol.",
    "rolloff": "The excess bandwidth, from 0 to 1.",
    "isi_db": "How far down the intersymbol interference is.",
    "channels": "How many channels there are.",
    "transition": "The transition's width, in channels.",
    "crossover_db": "How far down the response is where two bands meet.",
    "fractional_bw": "The passband's edge, as a share of the lower rate.",
    "stages": "The CIC filter's order.",
    "rate": "The change of rate: a CIC filter's factor, or a resampler's output over its input.",
    "arms": "The arbitrary resampler's number of filters. By default, as many as it needs.",
    "interpolation": "The factor by which the rate rises.",
    "decimation": "The factor by which the rate falls.",
    "fraction_bits": "Of the taps. By default, the most that fit.",
    "effort": "Scales the work of the search for integers; 1 by default.",
    "seed": "Another one gives another search.",
    "input_bits": "Of the VHDL's samples; 16 by default.",
    "output_bits": "Of the VHDL's output; by default, the input's.",
    "clocks_per_sample": "For the folded architecture.",
}
_WORDS = {
    "parity": "Allow only odd, or only even, lengths.",
    "transitions": "monotonic, the default; bounded or free.",
    "kind": "bandpass, the default; hilbert or differentiator.",
    "method": "lattice, the default; round or exact.",
    "architecture": "Of the VHDL: shift_add, the default; systolic or folded.",
}
_FLAGS = {
    "minimum_phase": "Meet the magnitude with the least delay.",
    "iir": "Design an IIR filter.",
    "multiplierless": "Find the integer taps that need the fewest adders.",
    "iq": "The VHDL filters I/Q pairs.",
    "explicit": "Use the closed form.",
    "interpolating": "The chain raises the rate.",
}
_OTHERS = {
    "edges": "The bands' edges in ascending order, such as 8k,10k.",
    "gains": "The gain of each band.",
    "limits_db": "The ripple, or attenuation, of each band.",
    "weights": "The weight of each band.",
    "forced": "Exact gains, such as 0:1,50:0.",
    "orders": "With --iir: the order, or the numerator's and denominator's.",
    "bits": "Quantise the taps to this word length; auto for the fewest that meet the spec.",
}
_HELP = _NUMBERS | _WORDS | _FLAGS | _OTHERS

KNOWN = ("shape", "bands", *_HELP)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_options(names: Iterable[str]) -> Callable[[Any], Any]:
    """Their values stay text, so that the command line and spec files have one reader."""

    def decorated(function: Any) -> Any:
        for name in reversed([*dict.fromkeys(names)]):
            if name in _HELP:
                kind: dict[str, Any] = (
                    {"is_flag": True}
                    if name in _FLAGS
                    else {"metavar": "N" if name in _NUMBERS else "TEXT"}
                )
                function = click.option(
                    flag_of(name), name, default=None, help=_HELP[name], **kind
                )(function)
        return function

    return decorated


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value for name, value in options.items() if value is not None and value is not False
    }


def values_of(entries: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Those of `names` that are there, as the functions take them."""
    return {name: _value(name, entries[name]) for name in names if name in entries}


def entries_in(path: Path) -> dict[str, Any]:
    with about(path):
        found = parsed(path)
        if hasattr(found, "spec"):
            return {"shape": "multiband", "spec": found.spec}
        if not isinstance(found, dict):
            raise SpecError("It holds taps, and no spec. Try remezfir check, or remezfir quantize.")
        return spec_files.entries_of(found, KNOWN)


def _value(name: str, value: Any) -> Any:
    if name == "bits" and word_of(value) == "auto":
        return None
    if name == "orders":
        orders = quantities(name, value, 99)
        return orders[0] if len(orders) == 1 else orders
    if name in _FLAGS:
        if word_of(value) not in ("true", "yes", "1", "false", "no", "0"):
            raise SpecError(f"{name} is {shown(value)}. Give true or false.")
        return word_of(value) in ("true", "yes", "1")
    if name in _WORDS:
        return str(value).strip().lower().replace("-", "_")
    number = quantity(name, value)
    return int(number) if number.is_integer() else number
