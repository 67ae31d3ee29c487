"""The spec inside a saved design. Keys newer than the first release are written only if used."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..spec import (
    MAX_BANDS,
    Band,
    MaskBand,
    MaskLine,
    MeasuredGain,
    Spec,
    checked_list,
    checked_measurement,
    checked_real,
    one_of,
    true_or_false,
)
from .curves import FORMS, Curve, fit_curve
from .saved_values import json_value, read_float, read_floats, read_values

_MAX_CURVE_VALUES = 4097  # the most that `fit_curve` gives
_MEASURED = "measured"
_COLUMNS = "f", "gain_db", "phase_deg"


def spec_as_json(spec: Spec) -> dict[str, Any]:
    names = ["fs", "kind", "transitions", "forced", *(["free_delay"] if spec.free_delay else [])]
    options = {name: json_value(getattr(spec, name)) for name in names}
    return options | {"bands": [_band_as_json(band) for band in spec.bands]}


def saved_spec(entries: dict[str, Any]) -> Spec:
    bands = [
        _mask_band(**one) if "mask" in one else _band(**one)
        for one in checked_list("bands", entries["bands"], MAX_BANDS)
    ]
    options = {name: entries[name] for name in ("kind", "transitions", "forced")}
    return Spec(entries["fs"], bands, **options, free_delay=entries.get("free_delay", False))


def _band_as_json(band: Band) -> dict[str, Any]:
    edges = {"lo": band.lo, "hi": band.hi}
    if isinstance(band, MaskBand):
        line = {name: json_value(value) for name, value in vars(band.line).items()}
        names = "share", "factor", "is_transition"
        return edges | {"mask": line} | {name: getattr(band, name) for name in names}

    def curve(given: Any, sample: Any, relative: bool) -> Any:
        if not callable(given):
            return json_value(given)
        if isinstance(given, MeasuredGain):
            columns = {name: np.frombuffer(getattr(given, name)).tolist() for name in _COLUMNS}
            return {"curve": _MEASURED, **columns}
        own = isinstance(given, Curve) and (given.lo, given.hi) == (band.lo, band.hi)
        fit = given if own else fit_curve(sample, band.lo, band.hi, relative)
        return {"curve": fit.form, "ends": json_value(fit.ends), "values": json_value(fit.values)}

    return edges | {
        "gain": curve(
            band.gain, band.complex_gain_at if band.complex_gain else band.gain_at, False
        ),
        "weight": curve(band.weight, band.weight_at, True),
        "ripple_db": band.ripple_db,
        "atten_db": curve(band.atten_db, band.atten_at, True),
        "db_per_octave": band.db_per_octave,
        **({"flatness": json_value(band.flatness)} if band.flatness else {}),
    }


def _band(lo: Any, hi: Any, gain: Any, weight: Any, atten_db: Any = None, **others: Any) -> Band:
    def curve(given: Any) -> Any:
        if not (isinstance(given, dict) and "curve" in given):
            return read_values(given) if isinstance(given, list) else read_values([given])[0]
        form = one_of("curve", given["curve"], (*FORMS, _MEASURED))
        if form == _MEASURED:
            f, gain_db, phase_deg = (read_floats(given[name]) for name in _COLUMNS)
            points = checked_measurement(f, gain_db, phase_deg or None)
            return MeasuredGain.of(points._replace(phase_deg=np.array(phase_deg)))
        first, last = read_values(given["ends"])
        values = read_values(given["values"], _MAX_CURVE_VALUES)
        return Curve(form, read_float(lo), read_float(hi), (first, last), values)

    attenuation = None if atten_db is None else curve(atten_db)
    return Band(lo, hi, curve(gain), weight=curve(weight), atten_db=attenuation, **others)


def _mask_band(lo: Any, hi: Any, mask: Any, share: Any, factor: Any, is_transition: Any) -> Band:
    def pair(name: str) -> tuple[float, float]:
        first, last = (checked_real(name, value) for value in read_floats(mask[name]))
        return first, last

    if not (0 < read_float(share) <= 1 and read_float(factor)):
        raise ValueError("a band of its mask has a share or a factor that is out of range")
    line = MaskLine(
        read_float(mask["lo"]),
        read_float(mask["hi"]),
        None if mask["lower_db"] is None else pair("lower_db"),
        pair("upper_db"),
        true_or_false("log_frequency", mask["log_frequency"]),
        true_or_false("upper_is_implied", mask["upper_is_implied"]),
    )
    with np.errstate(all="ignore"):  # the band refuses a gain or a weight that is not finite
        return MaskBand(lo, hi, line, share, factor, true_or_false("is_transition", is_transition))
