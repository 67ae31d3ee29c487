"""A design times a number."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..spec import Band, Spec
from ..spec.shapes import Shape


@dataclass(frozen=True)
class _Times:
    function: Shape
    factor: float

    def __call__(self, f: Any) -> Any:
        return self.factor * np.asarray(self.function(f))[()]


def _times(value: Any, factor: float) -> Any:
    if callable(value):
        return _Times(value, factor)
    if isinstance(value, tuple):
        return tuple(factor * one + 0.0 for one in value)
    return factor * value + 0.0


def scaled_figures(figures: dict[str, Any], factor: float) -> dict[str, Any]:
    """A `Design`'s figures for its taps times `factor`. Limits in decibels stay as they are."""
    spec: Spec = figures["spec"]
    size = abs(factor)
    if not size:
        return figures | _silence(spec)
    by_magnitude = not figures.get("linear_phase", True) and figures.get("delay") is None
    gain = size if by_magnitude else factor
    # Beside a limit in decibels, a band's weighted error must keep its scale too.
    any_limited = any(band.limited for band in spec.bands)
    bands = [
        Band(
            band.lo,
            band.hi,
            _times(band.gain, gain),
            weight=_times(band.weight, 1 / size)
            if any_limited and not band.limited
            else band.weight,
            ripple_db=band.ripple_db,
            atten_db=band.atten_db,
            db_per_octave=band.db_per_octave,
        )
        for band in spec.bands
    ]
    forced = [(f, gain * one) for f, one in spec.forced]
    weighted = () if any_limited else ("error", "lower_bound", "weighted_band_errors")
    peaks = (peak._replace(gain=size * peak.gain) for peak in figures["transition_peaks"])
    return figures | {
        **{name: _times(figures[name], size) for name in ("band_errors", *weighted)},
        "spec": replace(spec, bands=bands, forced=forced),  # type: ignore[arg-type]
        "transition_peaks": tuple(peaks),
        "harmless_gain": size * figures.get("harmless_gain", 0),
    }


def _silence(spec: Spec) -> dict[str, Any]:
    """Decibels have nothing to refer to, but a gain slider may well reach 0."""
    band = Band(-spec.fs / 2 if spec.two_sided else 0, spec.fs / 2, 0)
    return {
        "spec": Spec(spec.fs, [band], kind=spec.kind),
        "status": "round-off",
        **dict.fromkeys(("error", "lower_bound", "hump_db"), 0.0),
        **dict.fromkeys(("band_errors", "weighted_band_errors"), (0.0,)),
        **dict.fromkeys(("held", "transition_peaks", "solved_edges", "remarks"), ()),
        "extremal_frequencies": np.empty(0),
    }


def is_power_of_two(factor: float) -> bool:
    return math.frexp(factor)[0] == 0.5
