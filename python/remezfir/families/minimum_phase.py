"""Minimum-phase filters: the factor of the optimal squared gain, or else the best fallback."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import minimax
from ..numerics import (
    FrequencyGrid,
    Progress,
    in_steps,
    linear_phase_problem,
    with_minimum_phase,
)
from ..results import (
    Design,
    fir_against,
    highest_hump_db,
    raise_or_warn,
    with_calm_ends,
    without_humps,
)
from ..spec import (
    DesignError,
    Spec,
    SpecError,
    check_no_flatness,
    checked_int,
    collect_warnings,
    gain_at_nyquist,
    needs_odd_length,
)
from .same_magnitude import minimum_phase_of
from .squared_bands import POINTS, weights_of
from .squared_gain import (
    MAX_DEPTH_DB,
    MAX_MINIMUM_PHASE_TAPS,
    MIN_DEVIATION,
    SquaredProblem,
    measured,
)

# A linear-phase filter's square touches 0, so it is raised by this times its squared deviation.
_LIFT = 0.02
# A fallback gets a lower bound only up to this length. Its square's error can be near round-off,
# where the exchange is slow.
_MAX_REPROVEN_TAPS = 1024
# Gaps in which the square dips below 0 are narrowed up to this many times.
_MAX_COVERINGS = 10


@in_steps
def minimum_phase(
    spec: Spec | ArrayLike,
    numtaps: int | None = None,
    *,
    fs: float | None = None,
    progress: Progress = None,
) -> Design:
    """Designs a minimum-phase FIR filter that meets `spec`, or has the magnitude of given taps.

    It has far less delay than a linear-phase filter, and usually fewer taps. Its zeros are on or
    inside the unit circle. Its error is usually within 2% of `lower_bound`. Very unequal transition
    widths or surplus taps can prevent that, and it is then no worse than a linear-phase filter.

    Args:
        spec: the bands. Each needs a gain of 0 or more, and a limit in decibels; at most 120 dB of
            attenuation. The spec must have no `kind` or forced points. With negative
            frequencies, the taps are complex. Or give up to 16,384 taps, or a design: the result
            then has their length and their magnitude. For fewer taps, give a design's `spec`.
        numtaps: for a spec, the length, up to 8,192. By default, the shortest that meets it.
        fs: the sample rate of plain taps, in hertz; 2 by default.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `Design` whose errors are those of the magnitude.

    Raises:
        SpecError: the spec is not of that form, or needs more than 8,192 taps.
        DesignError: the squared magnitude could not be factored, because of round-off.

    Warns:
        DesignWarning: the gain peaks or has a hump between the bands.

    >>> spec = Spec.lowpass(48e3, (8e3, 12e3), ripple_db=0.5, atten_db=60)
    >>> taps, linear = families.minimum_phase(spec), design(spec)
    >>> len(taps), len(linear)
    (24, 30)
    >>> round(float(taps.group_delay(1e3))), float(linear.group_delay(1e3))
    (2, 14.5)
    >>> np.round(families.minimum_phase([0.5, 1]), 3).tolist()
    [1.0, 0.5]
    """
    if not isinstance(spec, Spec):
        return minimum_phase_of(spec, numtaps, fs)
    if fs is not None:
        raise SpecError("fs is given beside a spec, which has its own. Leave it out.")
    _check_spec(spec)
    numtaps = (
        None if numtaps is None else checked_int("numtaps", numtaps, 1, MAX_MINIMUM_PHASE_TAPS)
    )
    return raise_or_warn(with_calm_ends(spec, lambda continued, _: _monotonic(continued, numtaps)))


def _monotonic(spec: Spec, numtaps: int | None) -> Design:
    best = without_humps(spec, lambda widened_spec: _design(widened_spec, numtaps))
    if (best.solved_edges or best.hump_db) and (linear := _from_linear_phase(spec, numtaps)):
        linear = replace(linear, hump_db=highest_hump_db(linear))
        best = min(best, linear, key=lambda design: (design.hump_db > 0, len(design), design.error))
    return best


def _design(spec: Spec, numtaps: int | None) -> Design:
    """The square cannot keep a margin above 0 in a mask's transitions.

    So those that are level become gaps, and those that slope become ordinary stopbands.
    """
    if not any(band.is_transition for band in spec.bands):
        return _best_factor(spec, numtaps)
    bands = [
        band.changed(share=1.0, is_transition=False) if band.is_transition else band
        for band in spec.bands
        if not band.is_transition or (callable(band.weight) and band.lo < band.hi)
    ]
    linear = _from_linear_phase(spec, numtaps)
    candidates = [linear] if linear else []
    try:
        most = min(len(linear), MAX_MINIMUM_PHASE_TAPS) if linear else MAX_MINIMUM_PHASE_TAPS
        best = fir_against(_best_factor(replace(spec, bands=tuple(bands)), numtaps, most), spec)
        candidates.append(replace(best, lower_bound=0.0))
    except (SpecError, DesignError):  # a steep limit may leave the square no room at any length
        if not linear:
            raise
    return min(candidates, key=lambda one: (not one.meets_spec, len(one), one.error))


def _best_factor(spec: Spec, numtaps: int | None, max_taps: int = MAX_MINIMUM_PHASE_TAPS) -> Design:
    """Factors the optimal square. If that dips below 0, tries the fallbacks and takes the best."""
    square = SquaredProblem(spec, max_taps)
    best = square.design_and_factor(numtaps)
    if best is None:
        covered = SquaredProblem(spec, max_taps)
        covered.last_square = square.last_square
        for _ in range(_MAX_COVERINGS):
            if best is None and covered.cover_the_dips():
                best = covered.design_and_factor(numtaps)
        narrowed = SquaredProblem(spec, max_taps)
        if best is None and narrowed.keep_gaps_positive():
            best = narrowed.design_and_factor(numtaps)
        while best is None and narrowed.narrow_the_gaps():
            best = narrowed.design_and_factor(numtaps)
        candidates = [design for design in (best, _from_linear_phase(spec, numtaps)) if design]
        if not candidates:
            raise DesignError(
                "No minimum-phase filter was found: its squared gain is lost in round-off. Use "
                "monotonic transitions, fewer taps or less attenuation."
            )
        best = min(candidates, key=lambda design: (len(design), design.error))
        bound = square.lowest_level(len(best), False)[2] if len(best) <= _MAX_REPROVEN_TAPS else 0
        best = replace(best, lower_bound=min(bound, best.error))
    return best


def _from_linear_phase(spec: Spec, numtaps: int | None) -> Design | None:
    """A minimum-phase filter with the magnitude of the linear-phase design, or None.

    This is the fallback. That design's square is never negative, so a small lift makes it positive.
    """
    # Symmetric taps of even length have a zero at Nyquist. If the spec has gain there, design one
    # tap fewer, and pad with a zero.
    must_be_odd = needs_odd_length(spec) if spec.two_sided else gain_at_nyquist(spec)
    padding = 1 if numtaps and numtaps % 2 == 0 and must_be_odd else 0
    try:
        with collect_warnings():
            linear = minimax.design(spec, None if numtaps is None else numtaps - padding)
    except DesignError:
        return None
    taps = np.pad(linear.taps, (0, padding))
    heaviest = FrequencyGrid(spec, len(linear)).mesh(1, gaps=False).weight.max()
    deviation = min(*linear.band_errors, 1 / heaviest) or 1.0
    deviation = max(deviation, MIN_DEVIATION * spec.peak_gain)
    lift = _LIFT if numtaps else min(_LIFT, (1 - linear.error**2) / 2)
    if lift <= 0:
        return None
    factor = with_minimum_phase(taps, math.sqrt(lift) * deviation)
    return measured(spec, factor, linear.iterations, numtaps is None)


def _check_spec(spec: Spec) -> None:
    if spec.kind != "bandpass" or spec.forced:
        raise SpecError(
            "minimum_phase takes a plain spec of magnitudes. Leave out its kind and forced points."
        )
    check_no_flatness(spec, "minimum_phase")
    for band in spec.bands:
        if not band.limited or band.gain_range[0] < 0:
            raise SpecError(
                f"There is no limit on {band}, or its gain is negative. Give it a magnitude, and "
                "ripple_db or atten_db."
            )
    for band, row in zip(spec.bands, linear_phase_problem(spec, 1).rows, strict=True):
        # The factor 1.001 keeps round-off from refusing exactly MAX_DEPTH_DB.
        if (
            band.stopband
            and weights_of(row, np.linspace(row.lo, row.hi, POINTS)).max() * spec.peak_gain
            > 1.001 * (1 + row.slack) / MIN_DEVIATION
        ):
            raise SpecError(
                f"The spec puts {band} more than {MAX_DEPTH_DB} dB down, and float64 cannot hold "
                "the square of that. Lower atten_db or db_per_octave, or use linear phase."
            )
