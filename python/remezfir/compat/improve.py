"""Better taps than a window's, for each trade on offer. Nyquist is 1, and so is the gain."""

from __future__ import annotations

import math

import numpy as np

from ..bindings import core
from ..numerics import Status, on_main_thread, shortest_that_works
from ..spec import Floats
from .promises import FLOAT32_NOISE, Promises
from .windowed import Brickwall, as_float32, lags
from .windows import Window, window

# The call used to take no time at all, so it must not take more than a few seconds now.
LONGEST_EXACT = 12_001
LONGEST_EXACT_IN_SEARCH = 6001
LONGEST_CHECKED = 1 << 19

_LEAST_STRETCHED = 2001
_HIGHEST_STRETCHED_EDGE = 0.15

# Taps times the distance from the cutoff at which a stopband gets to float32's floor.
_SPAN_TO_FLOOR = 8

# Just under two lobes, at the far end of a band, in which stock's envelope counts as flat.
_LAST_LOBES = 1.95

_TOLERANCE = 0.01
_MAX_ITERATIONS = 60
_CARES = 0.99, 0.9, 0.7  # how much of each promise's room to use, try by try
_MISSED = 3.0  # the error to report when there is no filter to measure it on


def never_worse(
    shape: Brickwall, width: float, stock: Floats, padded_length: int = 0, skirt_error: float = 1.0
) -> Floats:
    """The deepest stopband of any taps that are as good as stock's at every frequency.

    The last two arguments are for complex filters, which stock may pad and shifts inexactly.
    """
    if not 5 <= len(stock) <= LONGEST_CHECKED:
        return stock
    last_lobes = _LAST_LOBES * 2 / max(len(stock), padded_length)
    return np.frombuffer(
        core.deepened(stock, *shape, width, last_lobes, skirt_error, on_main_thread())
    )


def best_of_length(shape: Brickwall, width: float, stock: Floats, ripple_db: float) -> Floats:
    """As many taps as stock's; stock's own if nothing better keeps the promises."""
    numtaps = len(stock)
    if not 5 <= numtaps <= LONGEST_CHECKED:
        return stock
    promises = Promises(shape, width, stock, ripple_db)
    if not promises.has_stopband:
        return stock
    floor_from = _SPAN_TO_FLOOR / numtaps
    if floor_from < 0.37 * width:  # a window gets there before the stopband even begins
        taps = shape.windowed(window(Window.KAISER, numtaps, 16.5))
        return taps if promises.kept_by(as_float32(taps)) else stock
    # Depth past the floor would be lost, so it is traded for a stopband that begins sooner.
    aims = promises
    if floor_from < width:
        aims = Promises(shape, width, stock, ripple_db, far_from=max(floor_from, 0.501 * width))
    better = _optimised(aims, promises, numtaps, LONGEST_EXACT)[1]
    return stock if better is None else better


def shortest(
    shape: Brickwall, width: float, stock: Floats, ripple_db: float, stop_level: float
) -> Floats | None:
    """The fewest taps, an odd number, that keep the promises with far stopbands at `stop_level`."""
    if len(stock) > LONGEST_CHECKED or stop_level < 3 * FLOAT32_NOISE:
        return None
    promises = Promises(shape, width, stock, ripple_db, stop_level=stop_level)
    if not promises.has_stopband:
        return stock
    step = 2 if len(stock) < LONGEST_EXACT_IN_SEARCH else 2 * (len(stock) // 200)
    return shortest_that_works(
        lambda numtaps: _optimised(promises, promises, numtaps, LONGEST_EXACT_IN_SEARCH),
        range(3, 2 * len(stock) + 16, step),
        guess=0.83 * len(stock),
        decay=1.5 * width,
    )


def _optimised(
    aims: Promises, promises: Promises, numtaps: int, longest_exact: int
) -> tuple[float, Floats | None]:
    """The far stopbands' level as a share of what is promised, and the taps if they will do."""
    designed = _length_to_design(aims, numtaps, longest_exact)
    if designed is None:
        return _MISSED, None
    for care in _CARES:
        solution = aims.problem(care, numtaps / designed).solve(
            designed, _TOLERANCE, max_iterations=_MAX_ITERATIONS, give_up_above=aims.worst_useful
        )
        if solution.status is Status.UNREACHABLE:
            return min(solution.lower_bound, _MISSED), None
        taps = np.frombuffer(solution.taps)
        if designed < numtaps:
            taps = promises.shape.with_unit_gain(_stretched(taps, numtaps))
        if promises.kept_by(as_float32(taps)):
            return min(solution.error, 1.0), taps
        if solution.status is Status.FAILED or solution.error > 1:
            break
    return min(max(solution.error, 1.01), _MISSED), None


def _length_to_design(promises: Promises, numtaps: int, longest_exact: int) -> int | None:
    """A long filter with all its edges near DC is a shorter one, stretched."""
    if numtaps <= longest_exact:
        return numtaps
    shape = promises.shape
    highest = shape.cutoffs[-1] + 4 * promises.width
    length = max(math.ceil(numtaps * highest / _HIGHEST_STRETCHED_EDGE) | 1, _LEAST_STRETCHED)
    return length if length <= longest_exact and not shape.passes(len(shape.cutoffs)) else None


def _stretched(taps: Floats, numtaps: int) -> Floats:
    from scipy.interpolate import make_interp_spline

    curve = make_interp_spline(lags(len(taps)) / len(taps), taps, k=5)
    return np.asarray(curve(np.abs(lags(numtaps)) / numtaps))
