"""The Remez exchange for polynomials and rational functions, and the ways to start it.

Throughout, m is the degree of the numerator and n is that of the denominator, so n = 0 gives a
polynomial. The "reference" is the set of m + n + 2 points at which the error is made to alternate.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..numerics import (
    Corridor,
    Lagrange,
    LongArray,
    Quotient,
    as_mpfr,
    correction_step,
    floats,
    leja_indices,
    log2_sizes,
    long_array,
)
from ..spec import Floats, chebyshev_points
from .levelled import solve_on_reference
from .target import Peaks, Target

# The tolerance for the lower degrees, whose results only serve to start higher ones.
_INTERMEDIATE_TOLERANCE = 1e-2
# These limits end searches that do not converge. Higher ones make a failure take longer.
_MOST_EXCHANGES = 60
_MOST_IDLE_EXCHANGES = 2  # in a row that do not raise the levelled error
_MOST_CORRECTIONS = 80
_MOST_FAILED_DEGREES = 4  # in a row
# How many times a new reference that has no pole-free solution is moved half-way back.
_MOST_BACKTRACKS = 3
# After a failed step in degree, the step is not doubled again until this countdown has run out.
_GROWTH_PAUSE = 4
# Only peaks above this fraction of the largest error help to start the next degree.
_TALL_PEAK = 0.8
# Differential correction tries the exchange once the lower bound passes this fraction of the error.
_HANDOVER_BOUND = 0.3
# Its mesh keeps this many earlier peaks. More make a step slower, and fewer let old peaks return.
_REMEMBERED_PEAKS = 600
# A reference point beyond this stands in for an infinite end.
_NEARLY_INFINITE = 1e11


class Fit(NamedTuple):
    """An approximation, with the peaks of its weighted error."""

    quotient: Quotient
    peaks: Peaks

    @property
    def error(self) -> Any:
        return self.peaks.largest

    def lower_bound(self, m: int, n: int) -> Any:
        """A lower bound on the least error at degrees (m, n), which are at least this fit's own.

        It takes m + n + 2 - defect alternations. The defect is the amount by which both of this
        fit's degrees fall short of (m, n).
        """
        actual_m, actual_n = self.quotient.degrees
        defect = n if self.quotient.p.vanishes else min(m - actual_m, n - actual_n)
        return self.peaks.lower_bound(m + n + 2 - defect)

    def is_near_optimal(self, m: int, n: int, tol: float, noise: float = 0) -> bool:
        """Whether the error is finite, and within tol * error + noise of its lower bound."""
        return bool(self.error - self.lower_bound(m, n) <= tol * self.error + noise < math.inf)


def remez_exchange(target: Target, reference: Floats, m: int, n: int, tol: float) -> Fit | None:
    """Runs the second Remez algorithm from `reference`, to the relative tolerance `tol`.

    Each iteration levels the error on the reference, and then moves the reference to the error's
    peaks. The levelled error rises towards the optimum, and the largest error bounds it from above.

    Returns:
        The best fit that was seen, whether or not it converged. None if the first reference has no
        pole-free solution.
    """
    best, highest_level, idle_steps, previous = None, 0, 0, reference
    noise = 4 * target.arithmetic.eps * target.scale
    relative_gap = 1.0
    for _ in range(_MOST_EXCHANGES):
        solution = solve_on_reference(target, reference, m, n)
        for _ in range(0 if previous is reference else _MOST_BACKTRACKS):
            if solution is None:
                same_interval = target.interval_of(previous) == target.interval_of(reference)
                reference = np.where(same_interval, (previous + reference) / 2, previous)
                solution = solve_on_reference(target, reference, m, n)
        if solution is None:
            break
        quotient, level = solution
        # Far from convergence, the peaks need not be found accurately.
        peak_tol = max(min(1e-4, relative_gap**3), tol / 100, 2e-16)
        fit = Fit(quotient, target.peaks(quotient, reference, peak_tol))
        # A coarser peak search may have underestimated the best fit's error. While the level still
        # rises, a new fit therefore wins even if it seems slightly worse.
        allowance = 1 + 1e-3 if level > highest_level else 1.0
        if best is None or fit.error < best.error * allowance:
            best = fit
        relative_gap = float(1 - level / fit.error) if fit.error else 0.0
        if fit.error <= target.round_off or (
            fit.is_near_optimal(m, n, tol, noise) and peak_tol <= max(tol, 1e-15)
        ):
            return fit
        idle_steps = 0 if level > highest_level * (1 + tol / 10) + noise else idle_steps + 1
        highest_level = max(level, highest_level)
        if idle_steps > _MOST_IDLE_EXCHANGES:
            break
        previous, reference = reference, _next_reference(target, fit, reference, level)
        if len(reference) < len(previous):
            break
    if best is None:
        return None
    return best._replace(peaks=target.peaks(best.quotient, best.peaks.x))


def _next_reference(target: Target, fit: Fit, reference: Floats, level: Any) -> Floats:
    """Chooses the next reference from the error's peaks. It is shorter if too few alternate.

    The old points stay among the candidates, because the error is known to alternate on them.
    """
    x = np.append(fit.peaks.x, reference)
    errors = np.append(fit.peaks.errors, target.errors(fit.quotient, reference))
    order = np.unique(x, return_index=True)[1]
    order = order[np.abs(errors[order]) >= level / 2]
    return Peaks(x[order], errors[order]).alternating(len(reference)).x if len(order) else x[:0]


def cold_start(target: Target, m: int, n: int, tol: float) -> Fit | None:
    """Runs the exchange from weighted Leja points.

    Those points suit a polynomial, and are a good enough start for most smooth functions.
    """
    count = m + n + 2
    lo, hi = target.intervals.T
    fractions = chebyshev_points(6 * count)[:-1]
    x = np.union1d(target.base_mesh, lo[:, None] + (hi - lo)[:, None] * fractions)
    weights = log2_sizes(target.weight(target.working_points(x)))
    if target.infinite:
        weights = weights - (count - 1) * np.log2(4 * target.length_scale + np.abs(x))
    return remez_exchange(target, x[leja_indices(x, weights, count)], m, n, tol)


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
        below, step, failures, pause = self._n + 1, 1, 0, 0
        while below and self.fits[-1].error > self._target.round_off:
            best, step = self.fits[-1], min(step, below)
            if below == 1 and best.is_near_optimal(self._m, self._n, 2 * _INTERMEDIATE_TOLERANCE):
                best = self.fits[-1] = self._polished(best)
            if self._converged(best, below - 1):  # a degenerate optimum serves several degrees
                below -= 1
                continue
            fit = self._warm_started(best, below - step)
            if not self._converged(fit, below - step) and step > 1:
                # Halve the step, but keep it even if possible: an even or an odd function gains
                # nothing from a single extra degree.
                step, pause = max(step // 4 * 2, 1), _GROWTH_PAUSE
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
            if failures >= _MOST_FAILED_DEGREES:
                break
            # The step doubles, up to about a quarter of the degree that has been reached.
            longest_step, pause = max((self._n - below) // 8 * 2, 2), pause - 1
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

        Each step looks for a ratio whose error is within `aim` times the best so far. The faster
        exchange takes over as soon as it converges from the result.
        """
        target, (m, n, tol) = self._target, self._stage(below)
        improved, earlier_peaks, aim = None, best.peaks.x, 0.5
        for _ in range(_MOST_CORRECTIONS):
            marks = best.peaks.alternating(2 * (m + n + 2)).x
            x = np.union1d(
                target.mesh(marks, base_step=len(target.base_mesh) // 150),
                earlier_peaks[-_REMEMBERED_PEAKS:],
            )
            x = x[target.weight(target.working_points(x)) > 0]
            points = target.working_points(x)
            centre, half_width = (
                _long(target.f(points)),
                _long(aim * best.error / target.weight(points)),
            )
            log2_q, half_widths = (
                best.quotient.q.log2_size(points),
                np.stack([half_width, half_width]),
            )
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
                if aim == 1:
                    break
                aim = 1 if aim > 0.9 else aim**0.3  # no ratio fits, so ask for less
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
            if aim != 1:  # the step succeeded, so ask for more
                aim = max(aim**1.5, 0.1)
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
        points, (lo, hi) = bounded[interval == index], target.intervals[index]
        if size == 1:
            parts.append(np.linspace(lo, hi, wanted) if wanted > 1 else old[interval == index])
            continue
        y = PchipInterpolator(np.linspace(0, 1, size), points)(np.linspace(0, 1, wanted))
        x = length * y / (1 - np.abs(y)) if target.infinite else y
        x[[0, -1]] = old[interval == index][[0, -1]]
        parts.append(x.clip(lo, hi))
    return np.concatenate(parts)
