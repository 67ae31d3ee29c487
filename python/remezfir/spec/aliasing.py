"""Checks that a decimator's stopbands cover every frequency that aliases into its passbands."""

from __future__ import annotations

import math

from .spec import Spec

Interval = tuple[float, float]

# An overlap narrower than this fraction of the sample rate is taken for round-off in the edges.
_EDGE_TOLERANCE = 1e-9


def aliasing_warning(spec: Spec, decimation: int) -> str | None:
    """Returns a warning's text if a frequency outside the stopbands aliases into a passband.

    Decimation maps every frequency f + k * fs / decimation to f. Aliases that land in a transition
    band are accepted, because half-band filters rely on that.
    """
    if decimation == 1:
        return None
    rate = spec.fs / decimation
    nyquist = spec.fs / 2
    stops = _two_sided_intervals(spec, stopbands=True)
    ends = [-nyquist, *(edge for stop in stops for edge in stop), nyquist]
    unrejected = [(lo, hi) for lo, hi in zip(ends[::2], ends[1::2], strict=True) if hi > lo]
    tolerance = _EDGE_TOLERANCE * spec.fs
    for pass_lo, pass_hi in reversed(_two_sided_intervals(spec, stopbands=False)):
        for lo, hi in reversed(unrejected):
            # The passband shifted by k * rate overlaps this interval for k from `first` to `last`.
            # A multiple of `decimation` is the passband itself, so two values of k are enough.
            first = math.ceil((lo - pass_hi + tolerance) / rate)
            last = math.floor((hi - pass_lo - tolerance) / rate)
            shifts = [k for k in range(first, min(last, first + 1) + 1) if k % decimation]
            if shifts:
                begin, end = (
                    max(lo, pass_lo + shifts[0] * rate),
                    min(hi, pass_hi + shifts[0] * rate),
                )
                if end <= 0 and not spec.two_sided:
                    begin, end = abs(end), abs(begin)
                return (
                    f"Decimating by {decimation} leaves a rate of {rate:g}, so the input from "
                    f"{begin:g} to {end:g} aliases into the passband, and is not in a stopband. "
                    "Move the stopband's edge in to cover that, or decimate less."
                )
    return None


def _two_sided_intervals(spec: Spec, stopbands: bool) -> list[Interval]:
    """The stopbands or the passbands, in ascending order from -fs / 2 to fs / 2.

    Real taps have the same magnitude at -f as at f, so a one-sided spec's bands are mirrored.
    """
    intervals = [
        (band.lo, band.hi)
        for band in spec.bands
        if band.stopband == stopbands and not band.is_transition
    ]
    return (
        intervals
        if spec.two_sided
        else [*((-hi, -lo) for lo, hi in reversed(intervals)), *intervals]
    )
