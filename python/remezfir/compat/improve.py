"""The three ways in which firdes improves on a window-method filter.

`never_worse` is the default, `best_of_length` is for `ripple_db`, and `shortest` is for
length="shortest". Each takes the `ideal` response, the transition `width` and the `stock` taps.
Frequencies are fractions of Nyquist, and the passband gain is 1.
"""

from __future__ import annotations

import math

import numpy as np

from ..bindings import core
from ..numerics import Status, on_main_thread, shortest_that_works
from ..spec import Floats
from .guarantees import FLOAT32_NOISE, Guarantees
from .windowed import Brickwall, as_float32, centred_indices
from .windows import Window, window

# Stock returns at once, so these limits on the number of taps keep a call to a few seconds. They
# apply to one Remez exchange, to each exchange in a search for the length, and to any improvement.
_MAX_EXCHANGE_TAPS = 12_001
_MAX_EXCHANGE_TAPS_IN_SEARCH = 6001
_MAX_IMPROVED_TAPS = 1 << 19
# A shorter filter has too few free taps to improve.
_MIN_IMPROVED_TAPS = 5

# A longer filter is interpolated from a prototype with at least this many taps, and with its band
# edges below this frequency. A longer prototype interpolates more accurately, but takes more time.
_MIN_PROTOTYPE_TAPS = 2001
_MAX_PROTOTYPE_EDGE = 0.15

# A stopband can reach float32's noise floor at this distance from the cutoff, divided by numtaps.
_SPAN_TO_FLOOR = 8
# If that distance is below this fraction of the width, a Kaiser window with this beta reaches the
# noise floor before the stopband begins, so there is nothing to optimise.
_KAISER_MAX_SPAN = 0.37
_KAISER_BETA = 16.5
# The far zone begins at least this many widths from the cutoff, so that a near zone remains.
_MIN_FAR_START = 0.501

# Stock's error envelope counts as flat over this many lobes at the far end of a band. Otherwise a
# null there would force the envelope to zero.
_LAST_LOBES = 1.95

# These trade the exchange's accuracy for time. An error 1% above the optimum costs under 0.1 dB.
_TOLERANCE = 0.01
_MAX_ITERATIONS = 60
# Each attempt may use this fraction of the allowed deviations. A smaller one costs attenuation,
# but leaves more margin for interpolation and for rounding to float32.
_LIMIT_FRACTIONS = 0.99, 0.9, 0.7

# The search for the length steers by the error, so a failed length reports one in this range.
_MIN_FAILED_ERROR = 1.01
_MAX_FAILED_ERROR = 3.0
# The search starts at this fraction of stock's length, and expects the logarithm of the error to
# fall by this much for each tap and unit of width. Better guesses mean fewer trials.
_FIRST_GUESS = 0.83
_ERROR_DECAY = 1.5
# For a long filter, the search tries lengths about 1% apart: 2 taps for each 200.
_TAPS_PER_SEARCH_STEP = 200
# No search is made for a stopband this close to float32's noise.
_MIN_STOPBAND_GAIN = 3 * FLOAT32_NOISE


def never_worse(
    ideal: Brickwall,
    width: float,
    stock: Floats,
    padded_length: int = 0,
    complementarity_error: float = 1.0,
) -> Floats:
    """The taps with the deepest stopband whose error stays within the envelope of stock's error.

    The last two arguments are for complex filters. Stock may append zeros up to `padded_length`,
    and its inexact frequency shift causes `complementarity_error` (see windowed.py).
    """
    if not _MIN_IMPROVED_TAPS <= len(stock) <= _MAX_IMPROVED_TAPS:
        return stock
    last_lobes = _LAST_LOBES * 2 / max(len(stock), padded_length)
    return np.frombuffer(
        core.deepened(stock, *ideal, width, last_lobes, complementarity_error, on_main_thread())
    )


def best_of_length(ideal: Brickwall, width: float, stock: Floats, ripple_db: float) -> Floats:
    """The deepest stopband at stock's length, or the stock taps if the guarantees cannot be met."""
    numtaps = len(stock)
    if not _MIN_IMPROVED_TAPS <= numtaps <= _MAX_IMPROVED_TAPS:
        return stock
    guarantees = Guarantees(ideal, width, stock, ripple_db)
    if not guarantees.has_stopband:
        return stock
    distance_to_floor = _SPAN_TO_FLOOR / numtaps
    if distance_to_floor < _KAISER_MAX_SPAN * width:
        taps = ideal.windowed(window(Window.KAISER, numtaps, _KAISER_BETA))
        return taps if guarantees.are_met_by(as_float32(taps)) else stock
    # Attenuation below float32's floor would be lost, so aim for an earlier stopband instead.
    design_limits = guarantees
    if distance_to_floor < width:
        design_limits = Guarantees(
            ideal, width, stock, ripple_db, far_start=max(distance_to_floor, _MIN_FAR_START * width)
        )
    better = _optimised(design_limits, guarantees, numtaps, _MAX_EXCHANGE_TAPS)[1]
    return stock if better is None else better


def shortest(
    ideal: Brickwall, width: float, stock: Floats, ripple_db: float, stopband_gain: float
) -> Floats | None:
    """The shortest odd-length filter that meets the guarantees, or None if none is found.

    `stopband_gain` is the largest linear gain allowed in the far stopbands.
    """
    if len(stock) > _MAX_IMPROVED_TAPS or stopband_gain < _MIN_STOPBAND_GAIN:
        return None
    guarantees = Guarantees(ideal, width, stock, ripple_db, stopband_gain=stopband_gain)
    if not guarantees.has_stopband:
        return stock
    step = (
        2
        if len(stock) < _MAX_EXCHANGE_TAPS_IN_SEARCH
        else 2 * (len(stock) // _TAPS_PER_SEARCH_STEP)
    )
    return shortest_that_works(
        lambda numtaps: _optimised(guarantees, guarantees, numtaps, _MAX_EXCHANGE_TAPS_IN_SEARCH),
        range(3, 2 * len(stock) + 16, step),
        guess=_FIRST_GUESS * len(stock),
        decay=_ERROR_DECAY * width,
    )


def _optimised(
    design_limits: Guarantees, guarantees: Guarantees, numtaps: int, max_exchange_taps: int
) -> tuple[float, Floats | None]:
    """Runs the exchange on `design_limits`, and checks the float32 taps against `guarantees`.

    Returns the far stopbands' gain as a fraction of the guaranteed gain, and the taps. The taps
    are None if they fail the check.
    """
    prototype_length = _prototype_length(design_limits, numtaps, max_exchange_taps)
    if prototype_length is None:
        return _MAX_FAILED_ERROR, None
    for limit_fraction in _LIMIT_FRACTIONS:
        solution = design_limits.problem(limit_fraction, numtaps / prototype_length).solve(
            prototype_length,
            _TOLERANCE,
            max_iterations=_MAX_ITERATIONS,
            give_up_above=design_limits.max_useful_error,
        )
        if solution.status is Status.UNREACHABLE:
            return min(solution.lower_bound, _MAX_FAILED_ERROR), None
        taps = np.frombuffer(solution.taps)
        if prototype_length < numtaps:
            taps = guarantees.ideal.with_unit_gain(_interpolated(taps, numtaps))
        if guarantees.are_met_by(as_float32(taps)):
            return min(solution.error, 1.0), taps
        if solution.status is Status.FAILED or solution.error > 1:
            break
    return min(max(solution.error, _MIN_FAILED_ERROR), _MAX_FAILED_ERROR), None


def _prototype_length(guarantees: Guarantees, numtaps: int, max_exchange_taps: int) -> int | None:
    """The length to run the exchange at, or None if the filter is too long to design.

    Stretching an impulse response in time compresses its frequency response. So a long filter that
    passes only low frequencies can be interpolated from a shorter prototype with higher band edges.
    """
    if numtaps <= max_exchange_taps:
        return numtaps
    ideal = guarantees.ideal
    highest_edge = ideal.cutoffs[-1] + 4 * guarantees.width
    length = max(math.ceil(numtaps * highest_edge / _MAX_PROTOTYPE_EDGE) | 1, _MIN_PROTOTYPE_TAPS)
    return length if length <= max_exchange_taps and not ideal.passes(len(ideal.cutoffs)) else None


def _interpolated(taps: Floats, numtaps: int) -> Floats:
    """Stretches a symmetric impulse response to `numtaps` taps, with a quintic spline."""
    from scipy.interpolate import make_interp_spline

    curve = make_interp_spline(centred_indices(len(taps)) / len(taps), taps, k=5)
    return np.asarray(curve(np.abs(centred_indices(numtaps)) / numtaps))
