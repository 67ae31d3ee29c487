"""The numbers behind each view: its curves, and the ranges of its axes. Nothing here draws."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..spec import Floats, Spec, SpecError
from .limits import MAX_MASKED_BANDS, limits_of
from .style import decibels
from .traces import Trace

OF_THE_GAIN = "magnitude", "passband"
IN_TIME = "impulse", "step"
MAX_MARKERS = 160  # a longer impulse response is only a line
Y_LABELS = dict.fromkeys(OF_THE_GAIN, "gain (dB)") | {
    "phase": "phase (degrees)",
    "group_delay": "group delay (samples)",
    "impulse": "impulse response",
    "step": "step response",
    "pole_zero": "imaginary part",
}

_POINTS_PER_TAP, _MIN_POINTS, _MAX_POINTS = 16, 8192, 1 << 20
# A logarithmic axis covers this ratio of frequencies, or more to show the lowest band edge.
_LOG_RANGE = 1200
# The gain axis reaches this far below the lowest limit or the usual lobe, but at most so far in
# all.
_BELOW_DB, MAX_DEPTH_DB, _LOBE_QUANTILE = 15, 320, 0.2
# Without a spec, the passband is where the gain is within this many decibels of its peak.
_PASSBAND_DB = 1
# The group delay is drawn where the gain is within the first figure of its peak, and sets the axis
# where it is within the second. Near a null, it is only a spike.
_DELAY_DRAWN_DB, _DELAY_SCALED_DB = 50, 12
_FURTHEST_ROOT = 4


def frequencies(
    trace: Trace, lo: float, hi: float, log_frequency: bool, fewest: int = _MIN_POINTS
) -> Floats:
    lo, hi = max(lo, trace.band[0]), min(hi, trace.band[1])
    share = (hi - lo) / (trace.band[1] - trace.band[0])
    count = int(np.clip(_POINTS_PER_TAP * trace.detail * share, fewest, _MAX_POINTS))
    return (
        np.geomspace(lo, hi, 4 * count)
        if log_frequency and 0 < lo < hi
        else np.linspace(lo, hi, count)
    )


def passband_of(trace: Trace) -> tuple[float, float]:
    passbands = [band for band in trace.spec.bands if not band.stopband] if trace.spec else []
    if passbands and passbands[0].lo < passbands[-1].hi:
        return passbands[0].lo, passbands[-1].hi
    f = frequencies(trace, *trace.band, False)
    gain = decibels(np.abs(trace.response(f)))
    inside = f[gain >= gain.max() - _PASSBAND_DB]
    return (inside[0], inside[-1]) if len(inside) > 1 else trace.band


def frequency_range(traces: Sequence[Trace], view: str, log_frequency: bool) -> tuple[float, float]:
    leader = next((trace for trace in traces if trace.spec), traces[0])
    lo, hi = min(trace.band[0] for trace in traces), max(trace.band[1] for trace in traces)
    if view == "passband":
        lo, hi = passband_of(leader)
    if not log_frequency or lo > 0:
        return lo, hi
    if hi <= 0:
        raise SpecError("The passband has no positive frequency. Leave out log_frequency.")
    bands = leader.spec.bands if leader.spec else ()
    return min([hi / _LOG_RANGE, *(f / 2 for one in bands for f in (one.lo, one.hi) if f > 0)]), hi


def values_at(trace: Trace, f: Floats, view: str) -> tuple[Floats, Floats]:
    """The curve, and the values that the axis must show."""
    response = trace.response(f)
    gain = decibels(np.abs(response))
    if view == "phase":
        phase = np.unwrap(np.angle(response, deg=True), period=360)
        phase -= 360 * np.round(phase[np.abs(f).argmin()] / 360)
        return phase, phase
    if view == "group_delay":
        delay = np.where(gain > gain.max() - _DELAY_DRAWN_DB, trace.group_delay(f), np.nan)
        return delay, delay[(gain > gain.max() - _DELAY_SCALED_DB) & np.isfinite(delay)]
    if view == "passband":
        return gain, gain[gain > gain.max() - MAX_DEPTH_DB / 4]
    return gain, np.array([np.quantile(gain, _LOBE_QUANTILE), gain.max()])


def limits_to_show(spec: Spec | None, view: str) -> list[Floats]:
    """The values of the spec's limits that the axis must show."""
    shown = []
    for band in spec.bands[:MAX_MASKED_BANDS] if spec and view in OF_THE_GAIN else ():
        if spec and band.limited and (view == "magnitude" or not band.stopband):
            _, gain, allowed = limits_of(spec, band)
            shown.append(decibels(gain + allowed))
            shown += [decibels(gain - allowed)[gain > allowed]] if view == "passband" else []
    return shown


def value_range(values: Floats, view: str) -> tuple[float, float]:
    top, bottom = float(values.max()), float(values.min())
    if view == "magnitude":
        bottom = max(bottom - min(_BELOW_DB, top - bottom), top - MAX_DEPTH_DB)
    margin = max(0.06 * (top - bottom), 1e-9 if view == "passband" else 0.5)
    return bottom - margin, top + margin


def in_time(trace: Trace, view: str) -> tuple[Floats, Floats]:
    n, values = trace.impulse()
    return n, np.cumsum(values) * (n[1] if len(n) > 1 else 1) if view == "step" else values


def reach_of(roots: Floats) -> tuple[float, str]:
    """The radius to show, and words for what lies beyond. One far zero must not set it."""
    sizes = np.abs(roots)
    reach = 1.1 * float(sizes[sizes <= _FURTHEST_ROOT].max(initial=1))
    hidden = int((sizes > reach).sum())
    return reach, f"{hidden} more beyond a radius of {_FURTHEST_ROOT}" if hidden else ""
