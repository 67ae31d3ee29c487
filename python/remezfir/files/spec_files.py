"""Specs as people write them: in TOML or JSON, or as the command's options."""

from __future__ import annotations

import difflib
import re
import sys
from collections.abc import Collection, Mapping
from typing import Any

from ..spec import MAX_BANDS, Band, Spec, SpecError
from ..spec.band import bands_of
from ..spec.values import items, shown
from .numerals import quantities, quantity

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MAX_SPEC_BYTES = 4 << 20

_SIMPLE = ("fs", "edges", "ripple_db", "atten_db", "gain", "db_per_octave", "transitions", "forced")
# The entries that each shape's spec takes.
SHAPES = {
    **dict.fromkeys(("lowpass", "highpass", "bandpass", "bandstop"), _SIMPLE),
    "complex_bandpass": (*_SIMPLE[:5], "transitions"),
    "multiband": ("fs", "edges", "gains", "limits_db", "weights", "bands", "kind", *_SIMPLE[5:]),
}

# A spec file may say these to the command too. A `Spec` has no place for them.
LENGTH = ("numtaps", "parity", "multiple", "delay")
WAYS = ("minimum_phase", "iir", "orders", "multiplierless")
INTEGERS = ("bits", "fraction_bits", "method", "effort", "seed")
HARDWARE = (
    "input_bits",
    "output_bits",
    "architecture",
    "clocks_per_sample",
    "decimation",
    "interpolation",
    "iq",
)

_BAND_KEYS = ("lo", "hi", "edges", "gain", "weight", "ripple_db", "atten_db", "db_per_octave")
_REMARKS = (
    "name",
    "title",
    "description",
    "comment",
    "comments",
    "note",
    "notes",
    "author",
    "schema",
)
_SYNONYMS = {
    "shape": "type filter filtertype family response",
    "fs": "samplerate samprate samplingrate samplingfrequency samplingfreq",
    "ripple_db": "ripple passbandripple passbandrippledb",
    "atten_db": (
        "atten attenuation attenuationdb stopbandattenuation stopbandattenuationdb stopbandattendb"
    ),
    "numtaps": "taps ntaps length",
    "bands": "band",
    "lo": "from start",
    "hi": "to end stop",
}


def toml_of(text: str) -> dict[str, Any]:
    try:
        return dict(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise SpecError(
            f"It is not valid TOML: {str(error)[:200]}. Write lines such as fs = 48000, and put "
            'quotes around words, units and decimal commas: fs = "48 kHz".'
        ) from None


def word_of(text: Any) -> str:
    """Without case, spaces or dashes."""
    return re.sub(r"[\W_]", "", str(text).lower())


def known_word(name: str, given: Any, known: Collection[str]) -> str:
    by_word = {word_of(one): one for one in known}
    for key, others in (_SYNONYMS | {"bandstop": "bandreject notch"}).items():
        by_word = dict.fromkeys(others.split() * (key in known), key) | by_word
    if (word := word_of(given)) in by_word:
        return by_word[word]
    near = difflib.get_close_matches(word[:99], by_word, 1, 0.7)
    remedy = f"Did you mean {by_word[near[0]]}?" if near else f"Use {', '.join(known)}."
    raise SpecError(f"{shown(given)} is not a known {name}. {remedy}")


def entries_of(given: Any, known: Collection[str]) -> dict[str, Any]:
    """Under their proper names, and out of any sections that they were put in."""
    if not isinstance(given, Mapping):
        raise SpecError(
            f"{shown(given)} is not a table. Give names with values, such as fs = 48000."
        )
    found: dict[str, Any] = {}
    for key, value in given.items():
        if value is None or word_of(key) in _REMARKS or key.startswith(("_", "//", "#")):
            continue
        section = isinstance(value, Mapping) and word_of(key) != "forced"
        inner = entries_of(value, known) if section else {known_word("entry", key, known): value}
        if twice := found.keys() & inner.keys():
            raise SpecError(f"{min(twice)} is given twice. Keep one.")
        found |= inner
    return found


def shape_of(entries: Mapping[str, Any], known: Collection[str]) -> str:
    if "shape" in entries:
        return known_word("shape", entries["shape"], known)
    if "bands" in entries or "gains" in entries:
        return "multiband"
    raise SpecError('It has no shape. Give one, such as shape = "lowpass", or give bands.')


def spec_of(shape: str, entries: Mapping[str, Any]) -> Spec:
    """It takes the entries that `SHAPES` lists, and passes over the rest."""

    def needed(*names: str) -> None:
        if missing := [name for name in names if name not in entries]:
            raise SpecError(f"A {shape} spec needs {' and '.join(missing)} too.")

    def listed(name: str) -> list[float]:
        return quantities(name, entries[name], 2 * MAX_BANDS)

    options = {key: word_of(entries[key]) for key in ("kind", "transitions") if key in entries}
    more: dict[str, Any] = options | (
        {"forced": _forced(entries["forced"])} if "forced" in entries else {}
    )
    numbers: Any = {
        key: quantity(key, entries[key]) for key in ("gain", "db_per_octave") if key in entries
    }
    if shape != "multiband":
        needed(*_SIMPLE[:4])
        depth = (
            listed("atten_db")
            if shape == "complex_bandpass"
            else [quantity("atten_db", entries["atten_db"])]
        )
        limits = quantity("ripple_db", entries["ripple_db"]), depth[0] if len(depth) == 1 else depth
        made: Spec = getattr(Spec, shape)(
            quantity("fs", entries["fs"]), listed("edges"), *limits, **numbers, **more
        )
        return made
    if "bands" in entries:
        needed("fs")
        if extra := entries.keys() & {"edges", "gains", "limits_db", "weights", "db_per_octave"}:
            raise SpecError(f"{min(extra)} is given beside bands. Put it in each band.")
        bands = [_band(one) for one in items("bands", entries["bands"], MAX_BANDS)]
    else:
        needed("fs", "edges", "gains")
        lists: Any = {key: listed(key) for key in ("limits_db", "weights") if key in entries}
        bands = bands_of(listed("edges"), listed("gains"), **lists, **numbers)
    return Spec(quantity("fs", entries["fs"]), bands, **more)


def _band(given: Any) -> Band:
    entries = entries_of(given, _BAND_KEYS)
    edges = quantities("edges", entries.pop("edges", []), 99)
    edges += [quantity(key, entries.pop(key)) for key in ("lo", "hi") if key in entries]
    if len(edges) != 2 or ("gain" not in entries and "atten_db" not in entries):
        raise SpecError(f"A band is {shown(given)}. Give it lo, hi and gain.")
    gain = entries.pop("gain", 0)
    gain = quantities("gain", gain, 99) if isinstance(gain, list) else quantity("gain", gain)
    return Band(
        edges[0], edges[1], gain, **{key: quantity(key, one) for key, one in entries.items()}
    )


def _forced(given: Any) -> list[tuple[float, ...]]:
    """A table, pairs, or text such as "0:1,50:0"."""
    if isinstance(given, str):
        given = [pair.split(":") for pair in re.split("[,;]", given)]
    pairs = items("forced", iter(given.items()) if isinstance(given, Mapping) else given, 1000)
    return [tuple(quantities("forced", pair, 99)) for pair in pairs]
