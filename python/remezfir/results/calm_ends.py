"""Keeps a measured or standard curve's filter from swinging beyond the ends of the curve.

Nothing is asked for there, so a long filter's optimum swings between the ceiling and deep nulls.
That is a comb, which rings for the whole length of the taps. We then continue the curve across the
gap.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..spec import (
    MAX_TAPS,
    ContinuedFunction,
    DesignError,
    Gap,
    Spec,
    SpecError,
    edges_of,
    gaps_of,
    widened,
)
from .fir import Design
from .humps import points_across
from .remeasure import for_original_spec

# A gap has a comb if its gain turns round this many times, each by more than this factor.
_MIN_SWINGS, _SWING = 2, 1.4
# A comb needs a gap this many times fs / numtaps wide. In a gap of the second width, the gain may
# also jump to the ceiling and stay there, so the curve is always continued.
_MIN_LOBES, _WIDE_LOBES = 2, 8
# Where the gain cannot be continued to the end of the axis, this many times fs / numtaps stay free.
_FREE_LOBES = 1.0
# The continued curve may cost this factor in taps, or in error at a given length.
_MAX_COST = 1.5


def with_calm_ends(spec: Spec, solve: Callable[[Spec, int], Design]) -> Design:
    """Returns the design for `spec`, or if that has a comb at an end, one for a continued curve.

    `solve` takes a spec, and the most taps that are worth a search.
    """
    best = first = solve(spec, MAX_TAPS)
    if spec.transitions == "free" or not any(_is_a_curve(spec, end) for end in (0, -1)):
        return first
    edges, lobe = list(edges_of(spec)), spec.fs / len(first)
    # A phase, or the gain at the other end of the circle, need not suit the end of the axis.
    free = _FREE_LOBES * lobe if spec.complex_gains or spec.two_sided else 0.0
    for gap in gaps_of(spec):
        end = 0 if gap.below is None else -1
        lobes = (gap.hi - gap.lo) / lobe
        if None not in (gap.below, gap.above) or not _is_a_curve(spec, end) or lobes < _MIN_LOBES:
            continue
        if lobes < _WIDE_LOBES and not _has_comb(best, gap):
            continue
        wider = edges.copy()
        wider[end] = gap.hi - free if end else gap.lo + free
        with suppress(SpecError, DesignError):
            solved = solve(widened(spec, wider), int(_MAX_COST * len(first)))
            calm = for_original_spec(solved, spec)
            if _is_affordable(calm, first):
                best = replace(calm, solved_edges=solved.solved_edges or calm.solved_edges)
                edges = wider
    return best


def _is_a_curve(spec: Spec, index: int) -> bool:
    return isinstance(spec.bands[index].gain, ContinuedFunction)


def _is_affordable(calm: Design, first: Design) -> bool:
    is_good = calm.meets_spec or (not first.meets_spec and calm.error < _MAX_COST * first.error)
    return is_good and len(calm) <= _MAX_COST * len(first)


def _has_comb(design: Design, gap: Gap) -> bool:
    gain = np.abs(design.response(points_across(design, gap)))
    turns = gain[[0, *(np.flatnonzero(np.diff(np.sign(np.diff(gain)))) + 1), -1]]
    swings = np.maximum(turns[1:], turns[:-1]) > _SWING * np.minimum(turns[1:], turns[:-1])
    return int(swings.sum()) >= _MIN_SWINGS
