"""A job's entries as the designer's fields hold them: text, a tuple of texts, or True."""

from __future__ import annotations

import inspect
import os
from contextlib import suppress
from typing import Any

from .. import families
from ..files import read_mask, shape_of, spec_of
from ..jobs import (
    FREQUENCIES,
    Entries,
    asks_for_integers,
    named_values,
    options_of,
    plain_values,
    quantity_text,
    spec_entries,
    used_options,
    value_text,
    without_false_flags,
)
from ..spec import SHAPES, Form, Option, Shape, SpecError

_LABELS = {
    "fs": "Sample rate",
    "fs_in": "Input rate",
    "fs_out": "Output rate",
    "atten_db": "Attenuation (dB)",
    "numtaps": "Number of taps",
    "tx_numtaps": "Transmitter's taps",
    "bits": "Word length",
    "db_per_octave": "Fall (dB/octave)",
    "passband": "Pass edge",
    "stopband": "Stop edge",
    "low": "Lower edge",
    "high": "Upper edge",
    "sps": "Samples a symbol",
    "rolloff": "Roll-off",
    "isi_db": "Interference (dB)",
    "fractional_bw": "Passband fraction",
    "smoothing_hz": "Smoothing (Hz)",
    "smoothing_octaves": "Smoothing (octaves)",
    "center_freq": "Centre frequency",
    "tau": "Time constant (s)",
    "orders": "Order",
    "iq": "I/Q pairs",
    "forced": "Exact gains",
    "multiple": "Multiple of",
    "limits_db": "Ripples and attenuations (dB)",
}
_SHAPE_LABELS = {
    "lowpass": "Low-pass",
    "highpass": "High-pass",
    "bandpass": "Band-pass",
    "bandstop": "Band-stop",
    "complex_bandpass": "Complex band-pass",
    "response": "Measured response",
    "curve": "Standard curve",
    "cic_compensator": "CIC compensator",
    "farrow": "Fractional delay (Farrow)",
    "halfband": "Half-band",
    "nyquist": "M-th band (Nyquist)",
    "matched_rrc": "Matched RRC",
    "root_nyquist": "Root-Nyquist pulse",
    "min_uncertainty": "Least uncertainty",
}
# These shapes' examples are for audio, and make no sense at another sample rate.
_NOT_SCALED = "response", "curve", "hum_comb"


def label_of(row: Option | Shape) -> str:
    known = _SHAPE_LABELS if isinstance(row, Shape) else _LABELS
    words = row.name.replace("_db", " (dB)").replace("_", " ")
    return known.get(row.name, words[0].upper() + words[1:])


def shape_in(entries: Entries) -> Shape:
    return families.ALL_SHAPES[entries["shape"]]


def default_text(shape: Shape, option: Option) -> str:
    """What an empty field stands for, if that can be said in a word."""
    parameter = inspect.signature(shape.make).parameters.get(option.name)
    if parameter and type(parameter.default) in (int, float):
        return f"{parameter.default:.4g}"
    known = {"numtaps": "the fewest", "orders": "the lowest", "bits": "floating point", "gain": "1"}
    return "" if option.name in shape.required else known.get(option.name, "")


def example_of(shape: Shape, fs: str | None = None) -> dict[str, Any]:
    """The shape's example. If `fs` is given, its frequencies move to that sample rate."""
    entries = {"shape": shape.name, **shape.example}
    if fs is None or "fs" not in entries or shape.name in _NOT_SCALED:
        return entries
    with suppress(SpecError):
        values = plain_values(shape, entries)
        factor = named_values({"fs": fs}, "fs")["fs"] / values["fs"]

        def scaled(value: Any) -> Any:
            return (
                list(map(scaled, value))
                if isinstance(value, list)
                else float(f"{value * factor:.12g}")
            )

        values |= {name: scaled(values[name]) for name in values.keys() & FREQUENCIES}
        if "table" in values:
            values["table"] = [[scaled(f), *limits] for f, *limits in values["table"]]
        return typed({"shape": shape.name} | values) if factor > 0 else entries
    return entries


def typed(given: Entries) -> dict[str, Any]:
    """From the entries of a spec file, or those that were recovered from a design."""
    shape, entries = shape_of(given, families.ALL_SHAPES), without_false_flags(given)
    if "bands" in entries:  # there is no field for these, but mostly the lists say the same
        others = {key: one for key, one in entries.items() if key not in shape.options}
        entries = others | spec_entries(spec_of(shape, entries))
        shape = SHAPES[entries["shape"]]
    if shape.name == "mask" and isinstance(entries.get("table"), str | os.PathLike):
        spec_of(shape, entries)  # its errors name the file's lines
        entries["table"] = read_mask(entries["table"], entries.pop("decimal", None))[0]
    options, spec = options_of(shape), {"spec": entries.pop("spec")} if "spec" in entries else {}
    if unknown := entries.keys() - {"shape", *options}:
        raise SpecError(f"A {shape.name} has no {min(unknown)}. Take it out.")
    texts = {
        name: _text(shape, options[name], one) for name, one in plain_values(shape, entries).items()
    }
    return {"shape": shape.name} | spec | {name: one for name, one in texts.items() if one}


def _text(shape: Shape, option: Option, value: Any) -> Any:
    if option.form is Form.FLAG:
        return value
    if option.form is Form.TABLE and isinstance(value, list):
        return tuple(
            tuple(
                "-" if cell is None else quantity_text(cell, not column)
                for column, cell in enumerate(row)
            )
            for row in value
        )
    if option.name == "edges" and shape.edge_names:
        if len(value) != len(shape.edge_names):
            raise SpecError(f"edges has {len(value)} values. Give {len(shape.edge_names)}.")
        return tuple(map(quantity_text, value))
    return value_text(option, value)


def effective(entries: Entries, hdl: bool = False) -> dict[str, Any]:
    """Without the fields that do not apply just now. The window keeps those for later."""
    used = used_options(shape_in(entries), entries, asks_for_integers(entries), hdl)
    return {name: value for name, value in entries.items() if name in used}
