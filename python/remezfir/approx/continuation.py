"""Reaches a high degree by way of lower ones, when the exchange cannot start there directly."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..numerics import (
    Corridor,
    Lagrange,
    LongArray,
    Quotient,
    as_mpfr,
    correction_step,
    floats,
    long_array,
)
from ..spec import Floats
from .exchange import Fit, cold_start, remez_exchange
from .target import Peaks, Target

# The tolerance for the lower degrees, whose results only serve to start higher ones.
_INTERMEDIATE_TOLERANCE = 1e-2
# These limits end searches that do not converge. Higher ones make a failure take longer.
_MAX_CORRECTIONS = 80
_MAX_FAILED_DEGREES = 4  # in a row
# After a failed step in degree, the step is not doubled again until this countdown has run out.
_GROWTH_PAUSE = 4
# Only peaks above this fraction of the largest error help to start the next degree.
_TALL_PEAK = 0.8
# Differential correction tries the exchange once the lower bound passes this fraction of the error.
_HANDOVER_BOUND = 0.3
# A step asks for its target ratio times the best error so far. A smaller ratio improves the fit
# more when it succeeds, but fails more often. A success or a failure raises the ratio to one of
# these powers. After a failure above the threshold, the next step accepts any improvement.
_FIRST_TARGET_RATIO = 0.5
_MIN_TARGET_RATIO = 0.1
_ADVANCE_POWER = 1.5
_RETREAT_POWER = 0.3
_RETREAT_THRESHOLD = 0.9
# A step's mesh keeps this many earlier peaks. More make it slower, and fewer let old peaks return.
_REMEMBERED_PEAKS = 600
# A reference point beyond this stands in for an infinite end.
_NEARLY_INFINITE = 1e11


class DegreeContinuation:
    """Reaches the degrees (m, n) from low degrees, using each optimum to start the next exchange.

    The rational exchange converges only from a good reference, which this provides. A stage is
    named by `below`, the amount by which its degrees are below (m, n).

    Attributes:
        fits: the fits that were kept, in order, starting with the zero function.
    """

    def __init__(self, target: Target, m: int, n: int, tol: float) -> None:
        self._target, self._m, self._n, self._tol = target, m, n, tol
        x = target.working_points(target.base_mesh[:1])
        zero = Quotient(Lagrange(x, x * 0), Lagrange(x, x * 0 + 1))
        self.fits = [Fit(zero, target.peaks(zero, np.empty(0)))]

    def solve(self) -> Fit:
        """Raises the degrees to (m, n), and returns the best fit, which may not be optimal.

        It stops early if the error falls to round-off, or if several degrees in a row fail.
        """
        below = self._n + 1
        step = 1
        failures = 0
        pause = 0
        while below and self.fits[-1].error > self._target.round_off:
            best = self.fits[-1]
            step = min(step, below)
            if below == 1 and best.is_near_optimal(self._m, self._n, 2 * _INTERMEDIATE_TOLERANCE):
                best = self.fits[-1] = self._polished(best)
            if self._converged(best, below - 1):  # a degenerate optimum serves several degrees
                below -= 1
                continue
            fit = self._warm_started(best, below - step)
            if not self._converged(fit, below - step) and step > 1:
                # Halve the step, but keep it even if possible: an even or an odd function gains
                # nothing from a single extra degree.
                step = max(step // 4 * 2, 1)
                pause = _GROWTH_PAUSE
                continue
            if not self._converged(fit, below - step):
                fit = self._by_fallbacks(best, fit, below - 1)
            below -= step
            failures = 0 if self._converged(fit, below) else failures + 1
            # A converged fit is kept even if it is slightly worse. One that did not converge must
            # be clearly better, or at the final degrees just better.
            if not failures:
                allowance = 1 + _INTERMEDIATE_TOLERANCE
            elif below:
                allowance = 1 - _INTERMEDIATE_TOLERANCE
            else:
                allowance = 1.0
            if fit and fit.error < best.error * allowance:
                self.fits.append(fit)
            if failures >= _MAX_FAILED_DEGREES:
                break
            # The step doubles, up to about a quarter of the degree that has been reached.
            longest_step = max((self._n - below) // 8 * 2, 2)
            pause = pause - 1
            step = min(max(step, 2) if pause > 0 else 2 * step, longest_step)
        return self.fits[-1]

    def _polished(self, fit: Fit) -> Fit:
        """Refines a fit to the final tolerance at its own degrees. Returns `fit` if that fails."""
        m, n = fit.quotient.degrees
        reference = fit.peaks.alternating(m + n + 2).x
        if fit.quotient.p.vanishes or len(reference) < m + n + 2:
            return fit
        refined = remez_exchange(self._target, reference, m, n, self._tol)
        return (
            refined
            if refined and refined.is_near_optimal(m, n, 1e-4, self._target.round_off)
            else fit
        )

    def _stage(self, below: int) -> tuple[int, int, float]:
        """The degrees and the tolerance of a stage."""
        return (
            max(self._m - below, 0),
            self._n - below,
            _INTERMEDIATE_TOLERANCE if below else self._tol,
        )

    def _converged(self, fit: Fit | None, below: int) -> bool:
        """Whether `fit` is close enough to the optimum of a stage."""
        m, n, tol = self._stage(below)
        return fit is not None and fit.is_near_optimal(
            m, n, max(tol, 1e-6), 2 * self._target.round_off
        )

    def _warm_started(self, best: Fit, below: int) -> Fit | None:
        """Runs a stage's exchange from the peaks of `best`, resampled to a full reference."""
        m, n, tol = self._stage(below)
        if best.quotient.p.vanishes:
            return cold_start(self._target, m, n, tol)
        if sum(best.quotient.degrees) == m + n:
            return None
        tall = np.abs(best.peaks.errors) > _TALL_PEAK * best.error
        old = Peaks(best.peaks.x[tall], best.peaks.errors[tall]).alternating().x
        spare = max(len(old) - sum(best.quotient.degrees) - 2, 0)
        if len(old) < 2:
            return None
        x = _resampled(self._target, old, m + n + 2 + min(spare, 1))
        return remez_exchange(self._target, x[: m + n + 2], m, n, tol)

    def _by_fallbacks(self, best: Fit, failed: Fit | None, below: int) -> Fit | None:
        """Tries a cold start and then differential correction, and returns the best fit of all."""
        m, n, tol = self._stage(below)
        fits = [failed, cold_start(self._target, m, n, tol)]
        if not self._converged(fits[-1], below):
            fits.append(self._by_correction(best, below))
        return min(
            filter(None, fits),
            key=lambda fit: (not self._converged(fit, below), fit.error),
            default=None,
        )

    def _by_correction(self, best: Fit, below: int) -> Fit | None:
        """Improves on `best` by differential correction. Returns None if no step improves on it.

        Each step looks for a ratio whose error is within `target_ratio` times the best so far.
        The faster exchange takes over as soon as it converges from the result.
        """
        target = self._target
        m, n, tol = self._stage(below)
        improved = None
        earlier_peaks = best.peaks.x
        target_ratio = _FIRST_TARGET_RATIO
        for _ in range(_MAX_CORRECTIONS):
            marks = best.peaks.alternating(2 * (m + n + 2)).x
            x = np.union1d(
                target.mesh(marks, base_step=len(target.base_mesh) // 150),
                earlier_peaks[-_REMEMBERED_PEAKS:],
            )
            x = x[target.weight(target.working_points(x)) > 0]
            points = target.working_points(x)
            centre = _long(target.f(points))
            half_width = _long(target_ratio * best.error / target.weight(points))
            log2_q = best.quotient.q.log2_size(points)
            half_widths = np.stack([half_width, half_width])
            if target.infinite:
                log2_q += (n - best.quotient.q.degree) * np.log2(target.length_scale + np.abs(x))
            trial = correction_step(
                Corridor(
                    x, centre + half_width, centre - half_width, log2_q, half_widths, half_widths
                ),
                m,
                n,
            )
            if trial is None:
                if target_ratio == 1:
                    break
                # No ratio fits, so ask for less.
                target_ratio = (
                    1 if target_ratio > _RETREAT_THRESHOLD else target_ratio**_RETREAT_POWER
                )
                continue
            if target.arithmetic.digits:
                parts = trial.p, trial.q
                trial = Quotient(*(Lagrange(as_mpfr(a.nodes), as_mpfr(a.weights)) for a in parts))
            fit = Fit(trial, target.peaks(trial, np.union1d(marks, floats(trial.q.nodes)), 1e-9))
            earlier_peaks = np.append(earlier_peaks, fit.peaks.alternating(2 * (m + n + 2)).x)
            if not fit.error < best.error:
                continue
            improved = best = fit
            if fit.error <= target.round_off:
                break
            if fit.lower_bound(m, n) > _HANDOVER_BOUND * fit.error:
                polished = remez_exchange(target, fit.peaks.alternating(m + n + 2).x, m, n, tol)
                if self._converged(polished, below):
                    return polished
            if self._converged(fit, below):
                break
            if target_ratio != 1:  # the step succeeded, so ask for more
                target_ratio = max(target_ratio**_ADVANCE_POWER, _MIN_TARGET_RATIO)
        return improved


def _long(values: Any) -> Any:
    return values if isinstance(values, LongArray) else long_array(floats(values))


def _resampled(target: Target, old: Floats, count: int) -> Floats:
    """About `count` points with the same distribution as `old`, within each interval."""
    from scipy.interpolate import PchipInterpolator

    interval = target.interval_of(old)
    # An infinite domain is mapped into (-1, 1) by x / (length + |x|) for the interpolation.
    finite = np.abs(old[np.abs(old) < _NEARLY_INFINITE])
    length = float(np.median(finite)) if len(finite) else 1
    length = max(2 * length, target.length_scale)
    bounded = old / (length + np.abs(old)) if target.infinite else old
    intervals, sizes = np.unique(interval, return_counts=True)
    counts = np.diff(np.rint(np.cumsum([0, *sizes]) * count / len(old))).astype(int)
    parts = []
    for index, size, wanted in zip(intervals, sizes, counts, strict=True):
        points = bounded[interval == index]
        lo, hi = target.intervals[index]
        if size == 1:
            parts.append(np.linspace(lo, hi, wanted) if wanted > 1 else old[interval == index])
            continue
        y = PchipInterpolator(np.linspace(0, 1, size), points)(np.linspace(0, 1, wanted))
        x = length * y / (1 - np.abs(y)) if target.infinite else y
        x[[0, -1]] = old[interval == index][[0, -1]]
        parts.append(x.clip(lo, hi))
    return np.concatenate(parts)
