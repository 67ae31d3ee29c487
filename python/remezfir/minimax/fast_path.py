"""A shortcut for the common `firpm` call, where the full checks would take longer than the design.

It accepts only arguments that satisfy every rule of `Band` and `Spec` by a wide margin, and builds
those objects without their constructors. Other arguments go through the full checks.
"""

from __future__ import annotations

from typing import Any

from ..numerics import ExchangeProblem
from ..spec import Band, Spec

# These limits, and the ranges in `fast_problem`, only decide which calls take the shortcut. Their
# exact values do not matter, as long as they are stricter than those in spec/limits.py.
_MAX_BANDS = 16
_NUMBERS = {float, int}
_NO_LIMITS = {"ripple_db": None, "atten_db": None, "db_per_octave": 0.0}


def fast_problem(
    numtaps: int, edges: Any, desired: Any, weights: Any, fs: Any
) -> tuple[Spec, ExchangeProblem] | None:
    """The spec and the exchange's problem for symmetric taps, or None to ask for the full checks.

    The arguments must be lists of Python floats or ints, and no two edges may coincide.
    """
    if (
        type(edges) is not list
        or type(desired) is not list
        or not 0 < (count := len(edges) // 2) <= _MAX_BANDS
    ):
        return None
    weights = [1.0] * count if weights is None else weights
    if type(weights) is not list or not len(edges) == len(desired) == 2 * len(weights):
        return None
    if not _NUMBERS.issuperset(map(type, [fs, *edges, *desired, *weights])) or not 1e-9 < fs < 1e18:
        return None
    nyquist = fs / 2
    min_spacing = 1e-9 * nyquist
    bands = []
    rows = []
    peak = 0.0
    lowest_edge = 0.0 if edges[0] == 0 else min_spacing
    for index in range(count):
        lo = edges[2 * index]
        hi = edges[2 * index + 1]
        weight = weights[index]
        at_lo, at_hi = desired[2 * index], desired[2 * index + 1]
        if not (
            lowest_edge <= lo < hi <= nyquist and hi - lo > min_spacing and 1e-7 < weight < 1e7
        ):
            return None
        if not (-1e9 < at_lo < 1e9 and -1e9 < at_hi < 1e9):
            return None
        # Adding 0.0 turns an int into a float, and is quicker than calling float().
        lo = lo + 0.0
        hi = hi + 0.0
        weight = weight + 0.0
        gains = (at_lo + 0.0, at_hi + 0.0)
        ordered = gains if at_lo <= at_hi else gains[::-1]
        lowest_edge = hi + min_spacing
        peak = max(peak, -ordered[0], ordered[1])
        band = object.__new__(Band)
        band.__dict__.update(
            _NO_LIMITS,
            lo=lo,
            hi=hi,
            weight=weight,
            gain=gains,
            edge_gains=gains,
            gain_range=ordered,
            complex_gain=False,
        )
        bands.append(band)
        rows.append((lo / nyquist, hi / nyquist, *gains, weight, False, 0.0, None, None, 0.0, 0))
    # A band that ends near Nyquist must end exactly there, with a gain of 0 if the length is even.
    if peak < 1e-9 or (lowest_edge > nyquist and (hi != nyquist or (at_hi and numtaps % 2 == 0))):
        return None
    spec = object.__new__(Spec)
    spec.__dict__.update(
        fs=fs + 0.0,
        bands=tuple(bands),
        kind="bandpass",
        transitions="free",
        free_delay=False,
        forced=(),
        peak_gain=peak,
    )
    # The rows are plain tuples, because an ExchangeBand takes longer to build.
    return spec, ExchangeProblem(rows, False, [], False)  # type: ignore[arg-type]
