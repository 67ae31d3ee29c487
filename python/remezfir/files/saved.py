"""Our own JSON format. docs/files.md describes it. A new key must be optional; any other
change needs a new version."""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..fixed import FixedDesign
from ..fixed.word import checked_bits, checked_fraction_bits
from ..minimax import Design, TransitionPeak
from ..spec import MAX_BANDS, MAX_TAPS, Band, Spec, SpecError
from ..spec.errors import warn
from ..spec.values import items, one_of, shown, whole
from .curves import FORMS, Curve, curve_of
from .remeasure import agrees, remeasured, verdict_on

FORMAT = "gr-remezfir"
VERSION = 1


def _float(value: Any) -> float:
    if type(value) not in (int, float) and value not in ("inf", "-inf", "nan"):
        raise ValueError(f"{shown(value)} is not a number")
    return float(value)


def _floats(values: Any) -> tuple[float, ...]:
    return tuple(map(_float, items("A list", values, MAX_TAPS + 2)))


def _of_type(kind: type) -> Callable[[Any], Any]:
    def checked(value: Any) -> Any:
        if type(value) is not kind:
            raise ValueError(f"{shown(value)} is no {kind.__name__}")
        return value

    return checked


def _counts(values: Any) -> tuple[int, ...]:
    return tuple(whole("A number", one, 0, MAX_BANDS) for one in items("A list", values, MAX_BANDS))


_COMMON: dict[str, Callable[[Any], Any]] = {
    "status": _of_type(str),
    "error": _float,
    "lower_bound": _float,
    "band_errors": _floats,
    "weighted_band_errors": _floats,
    "iterations": lambda value: whole("iterations", value, 0, 1 << 60),
    "solved_edges": _floats,
    "hump_db": _float,
}
_REAL = _COMMON | {
    "held": _counts,
    "linear_phase": _of_type(bool),
    "delay": lambda value: None if value is None else _float(value),
    "harmless_gain": _float,
    "remarks": lambda texts: tuple(map(_of_type(str), items("remarks", texts, 100))),
    "arms": lambda value: None if value is None else whole("arms", value, 1, MAX_TAPS),
    "start": _of_type(str),
    "extended_precision": _of_type(bool),
    "transition_peaks": lambda peaks: tuple(TransitionPeak(*_floats(one)) for one in peaks),
    "extremal_frequencies": lambda values: np.array(_floats(values)),
}
_FIGURES = {
    "fir": _REAL,
    "fixed": _REAL
    | {
        "bits": checked_bits,
        "fraction_bits": checked_fraction_bits,
        "gain": _float,
        "method": _of_type(str),
        "forced_errors": _floats,
    },
    "iir": _COMMON | {"orders": _counts},
}
# Files of the first release do not have these.
_OPTIONAL = "solved_edges", "hump_db", "remarks", "arms"


class EditedError(SpecError):
    """The taps are not those that the figures were measured on."""

    def __init__(self, taps: NDArray[Any]) -> None:
        super().__init__(
            "The taps have been changed since it was saved, so its figures do not hold."
        )
        self.taps = taps


def saved_text(design: Any) -> str:
    """A line for each entry, so that two files compare well."""

    def lines(entries: dict[str, Any], indent: str) -> str:
        parts = (
            f"{indent}  {json.dumps(key)}: "
            + (lines(value, indent + "  ") if isinstance(value, dict) else json.dumps(value))
            for key, value in entries.items()
        )
        return "{\n" + ",\n".join(parts) + f"\n{indent}}}"

    return lines({"format": FORMAT, "version": VERSION} | as_json(design), "") + "\n"


def as_json(design: Any) -> dict[str, Any]:
    results = results_as_json(design)
    kind = results["type"]
    checksum = _checksum(design.sos if kind == "iir" else design.taps)
    spec = spec_as_json(design.spec)
    entries = {"type": kind, "spec": spec, **results, "crc32": checksum}
    entries["spec_crc32"] = _spec_checksum(spec)
    return entries | ({"real": as_json(design.real)} if kind == "fixed" else {})


def results_as_json(design: Any) -> dict[str, Any]:
    """Its type, figures and coefficients."""
    kind = "iir" if hasattr(design, "sos") else "fixed" if hasattr(design, "integers") else "fir"
    arrays = {"iir": ("sos", "zeros", "poles"), "fixed": ("taps", "integers"), "fir": ("taps",)}
    return {
        "type": kind,
        "figures": {name: plain(getattr(design, name)) for name in _FIGURES[kind]},
        **{name: plain(getattr(design, name)) for name in arrays[kind]},
    }


def spec_as_json(spec: Spec) -> dict[str, Any]:
    def shape(band: Band, given: Any, sample: Any, relative: bool) -> Any:
        if not callable(given):
            return plain(given)
        own = isinstance(given, Curve) and (given.lo, given.hi) == (band.lo, band.hi)
        curve = given if own else curve_of(sample, band.lo, band.hi, relative)
        return {"curve": curve.form, "ends": plain(curve.ends), "values": plain(curve.values)}

    bands = [
        {
            "lo": band.lo,
            "hi": band.hi,
            "gain": shape(
                band, band.gain, band.complex_gain_at if band.complex_gain else band.gain_at, False
            ),
            "weight": shape(band, band.weight, band.weight_at, True),
            "ripple_db": band.ripple_db,
            "atten_db": band.atten_db,
            "db_per_octave": band.db_per_octave,
        }
        for band in spec.bands
    ]
    options = {name: plain(getattr(spec, name)) for name in ("fs", "kind", "transitions", "forced")}
    return options | {"bands": bands}


def saved_design(entries: dict[str, Any]) -> Any:
    version = entries.get("version")
    if version not in (VERSION, str(VERSION)):
        raise SpecError(
            f"Its format's version is {shown(version)}, and this release reads {VERSION}. Upgrade "
            "gr-remezfir."
        )
    try:
        return _with_true_figures(_design(entries), entries)
    except SpecError:
        raise
    except (
        KeyError,
        TypeError,
        ValueError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        why = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        raise SpecError(f"It is a damaged design: {why}. Save it again.") from None


def _design(entries: dict[str, Any]) -> Any:
    kind, spec = one_of("type", entries["type"], tuple(_FIGURES)), _spec(entries["spec"])
    figures: Any = {
        name: read(entries["figures"][name])
        for name, read in _FIGURES[kind].items()
        if name in entries["figures"] or name not in _OPTIONAL
    }
    if kind == "iir":
        from ..approx import IirDesign

        sos = np.array([_floats(row) for row in entries["sos"]])
        if _checksum(sos) != entries["crc32"] or len(figures["orders"]) != 2:
            raise ValueError("its sections or orders have been changed")
        roots: Any = {
            name: np.array(_values(entries[name]), complex) for name in ("zeros", "poles")
        }
        return IirDesign(spec=spec, sos=sos, **roots, **figures)
    taps = np.array(_values(entries["taps"]), complex if spec.two_sided else float)
    if _checksum(taps) != entries["crc32"]:
        raise EditedError(taps)
    if kind == "fir":
        return Design(taps.tobytes(), spec=spec, **figures)
    fixed = FixedDesign(taps.tobytes(), spec=spec, real=_design(entries["real"]), **figures)
    if fixed.integers.tolist() != entries["integers"]:
        raise ValueError("its integers, fraction bits and taps do not agree")
    return fixed


def _with_true_figures(design: Any, entries: dict[str, Any]) -> Any:
    """The figures are those of the spec as it was saved, which may have been edited since."""
    saved = entries.get("spec_crc32")
    if saved == _spec_checksum(spec_as_json(design.spec)):
        if not _figures_fit(design):
            raise ValueError("its figures are for other bands")
        return design
    again = remeasured(design, design.spec)
    # The first release kept no such checksum.
    if saved is None and _figures_fit(design) and agrees(design, again):
        return design
    warn(
        "The spec has been changed since the design was saved. The taps have been measured again, "
        f"and {verdict_on(again)}. They are no longer proven best."
    )
    return again


def _figures_fit(design: Any) -> bool:
    """Whether there is one for each band and forced point."""
    spec = design.spec
    if isinstance(design, FixedDesign) and not (
        _figures_fit(design.real) and len(design.forced_errors) == len(spec.forced)
    ):
        return False
    counts = {len(spec.bands), len(design.band_errors), len(design.weighted_band_errors)}
    return len(counts) == 1 and len(design.solved_edges) in (0, 2 * len(spec.bands))


def _spec_checksum(spec: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(spec).encode())


def _spec(entries: dict[str, Any]) -> Spec:
    def band_of(lo: Any, hi: Any, gain: Any, weight: Any, **limits: Any) -> Band:
        def shape(given: Any) -> Any:
            if isinstance(given, dict) and "curve" in given:
                (first, last), values = _values(given["ends"]), _values(given["values"], 4097)
                form = one_of("curve", given["curve"], FORMS)
                return Curve(form, _float(lo), _float(hi), (first, last), values)
            return _values(given) if isinstance(given, list) else _values([given])[0]

        return Band(lo, hi, shape(gain), weight=shape(weight), **limits)

    bands = [band_of(**one) for one in items("bands", entries["bands"], MAX_BANDS)]
    options = {name: entries[name] for name in ("kind", "transitions", "forced")}
    return Spec(entries["fs"], bands, **options)


def _values(values: Any, most: int = MAX_TAPS) -> tuple[Any, ...]:
    return tuple(
        complex(_float(one["re"]), _float(one["im"])) if isinstance(one, dict) else _float(one)
        for one in items("A list", values, most)
    )


def plain(value: Any) -> Any:
    """JSON has no complex numbers, and none that are not finite."""
    if isinstance(value, np.ndarray | np.generic):
        ordinary = value.dtype.kind != "c" and np.isfinite(value).all()
        return value.tolist() if ordinary else plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(one) for one in value]
    if isinstance(value, complex):
        return {"re": value.real, "im": value.imag}
    return repr(value) if isinstance(value, float) and not math.isfinite(value) else value


def _checksum(values: NDArray[Any]) -> int:
    """Other programs may write -0 as 0."""
    return zlib.crc32((np.ascontiguousarray(values).view(float) + 0.0).astype("<f8").tobytes())
