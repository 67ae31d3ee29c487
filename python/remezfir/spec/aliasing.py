"""Whether a filter's stopbands cover all that a decimator folds onto its passbands."""

from __future__ import annotations

import math

from .spec import Spec

Interval = tuple[float, float]


def aliasing_warning(spec: Spec, decimation: int) -> str | None:
    """A sentence, if something that is not rejected lands in a passband.

    What lands in a transition band does not count: half-band filters work that way.
    """
    if decimation == 1:
        return None
    rate, nyquist = spec.fs / decimation, spec.fs / 2
    stops = _on_both_sides(spec, stopbands=True)
    ends = [-nyquist, *(edge for stop in stops for edge in stop), nyquist]
    unrejected = [(lo, hi) for lo, hi in zip(ends[::2], ends[1::2], strict=True) if hi > lo]
    slack = 1e-9 * spec.fs
    for pass_lo, pass_hi in reversed(_on_both_sides(spec, stopbands=False)):
        for lo, hi in reversed(unrejected):
            # The shifts k * rate for which the two overlap.
            first = math.ceil((lo - pass_hi + slack) / rate)
            last = math.floor((hi - pass_lo - slack) / rate)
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


def _on_both_sides(spec: Spec, stopbands: bool) -> list[Interval]:
    """Real taps treat negative frequencies alike."""
    found = [(band.lo, band.hi) for band in spec.bands if band.stopband == stopbands]
    return found if spec.two_sided else [*((-hi, -lo) for lo, hi in reversed(found)), *found]
