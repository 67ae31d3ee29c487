"""The exchange for polynomials and ratios, and the starts that lead it to the optimum."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..numerics import (
    Corridor,
    Lagrange,
    LongArray,
    Quotient,
    corrected,
    exactly,
    floats,
    leja,
    log2_sizes,
    long_array,
)
from ..spec import Floats, chebyshev_points
from .levelled import levelled
from .target import Peaks, Target

_ON_THE_WAY = 1e-2  # the tolerance of the lower degrees
_MOST_EXCHANGES = 60
_MOST_CORRECTIONS = 80
_MOST_FAILED_DEGREES = 4


class Fit(NamedTuple):
    quotient: Quotient
    peaks: Peaks

    @property
    def error(self) -> Any:
        return self.peaks.largest

    def lower_bound(self, m: int, n: int) -> Any:
        """For degrees that are no lower than its own. Each spare pair saves an alternation."""
        own_m, own_n = self.quotient.degrees
        spare = n if self.quotient.p.vanishes else min(m - own_m, n - own_n)
        return self.peaks.lower_bound(m + n + 2 - spare)

    def within(self, m: int, n: int, tol: float, noise: float = 0) -> bool:
        return bool(self.error - self.lower_bound(m, n) <= tol * self.error + noise < math.inf)


def exchanged(target: Target, reference: Floats, m: int, n: int, tol: float) -> Fit | None:
    """The second Remez algorithm. It gives the best that it saw, converged or not."""
    best, highest, idle, last = None, 0, 0, reference
    noise = 4 * target.arithmetic.eps * target.scale
    gap = 1.0
    for _ in range(_MOST_EXCHANGES):
        found = levelled(target, reference, m, n)
        for _ in range(3 * (last is not reference)):
            if found is None:  # too bold a move
                same = target.piece_of(last) == target.piece_of(reference)
                reference = np.where(same, (last + reference) / 2, last)
                found = levelled(target, reference, m, n)
        if found is None:
            break
        quotient, level = found
        share = max(min(1e-4, gap**3), tol / 100, 2e-16)
        fit = Fit(quotient, target.peaks(quotient, reference, share))
        # A coarser search may have rated the best too well.
        if best is None or fit.error < best.error * (1 + 1e-3 * (level > highest)):
            best = fit
        gap = float(1 - level / fit.error) if fit.error else 0.0
        if fit.error <= target.round_off or (
            fit.within(m, n, tol, noise) and share <= max(tol, 1e-15)
        ):
            return fit
        idle, highest = (
            0 if level > highest * (1 + tol / 10) + noise else idle + 1,
            max(level, highest),
        )
        if idle > 2:
            break
        last, reference = reference, _next_reference(target, fit, reference, level)
        if len(reference) < len(last):
            break
    return best and best._replace(peaks=target.peaks(best.quotient, best.peaks.x))


def _next_reference(target: Target, fit: Fit, reference: Floats, level: Any) -> Floats:
    """The old points stay among the candidates, so that alternation survives."""
    x = np.append(fit.peaks.x, reference)
    errors = np.append(fit.peaks.errors, target.errors(fit.quotient, reference))
    order = np.unique(x, return_index=True)[1]
    order = order[np.abs(errors[order]) >= level / 2]
    return Peaks(x[order], errors[order]).alternating(len(reference)).x if len(order) else x[:0]


def cold_start(target: Target, m: int, n: int, tol: float) -> Fit | None:
    """From the points that suit a polynomial, which is enough for most smooth functions."""
    count = m + n + 2
    lo, hi = target.intervals.T
    shares = chebyshev_points(6 * count)[:-1]
    x = np.union1d(target.survey, lo[:, None] + (hi - lo)[:, None] * shares)
    weights = log2_sizes(target.weight(target.exact(x)))
    if target.infinite:
        weights = weights - (count - 1) * np.log2(4 * target.unit + np.abs(x))
    return exchanged(target, x[leja(x, weights, count)], m, n, tol)


class Ascent:
    """Climbs from low degrees, with each optimum as the start of the next.

    Attributes:
        fits: the best so far at each stage.
    """

    def __init__(self, target: Target, m: int, n: int, tol: float) -> None:
        self._target, self._m, self._n, self._tol = target, m, n, tol
        x = target.exact(target.survey[:1])
        zero = Quotient(Lagrange(x, x * 0), Lagrange(x, x * 0 + 1))
        self.fits = [Fit(zero, target.peaks(zero, np.empty(0)))]

    def climb(self) -> Fit:
        below, stride, failures, pause = self._n + 1, 1, 0, 0
        while below and self.fits[-1].error > self._target.round_off:
            best, stride = self.fits[-1], min(stride, below)
            if below == 1 and best.within(self._m, self._n, 2 * _ON_THE_WAY):
                best = self.fits[-1] = self._polished(best)
            if self._settled(best, below - 1):  # a degenerate optimum serves several degrees
                below -= 1
                continue
            fit = self._stretched(best, below - stride)
            if not self._settled(fit, below - stride) and stride > 1:
                # Even and odd functions gain nothing from one more degree.
                stride, pause = max(stride // 4 * 2, 1), 4
                continue
            if not self._settled(fit, below - stride):
                fit = self._rescued(best, fit, below - 1)
            below -= stride
            failures = 0 if self._settled(fit, below) else failures + 1
            if fit and fit.error < best.error * (
                1 + _ON_THE_WAY * (-bool(below) if failures else 1)
            ):
                self.fits.append(fit)
            if failures >= _MOST_FAILED_DEGREES:
                break
            longest, pause = max((self._n - below) // 8 * 2, 2), pause - 1
            stride = min(max(stride, 2) if pause > 0 else 2 * stride, longest)
        return self.fits[-1]

    def _polished(self, fit: Fit) -> Fit:
        m, n = fit.quotient.degrees
        reference = fit.peaks.alternating(m + n + 2).x
        if fit.quotient.p.vanishes or len(reference) < m + n + 2:
            return fit
        found = exchanged(self._target, reference, m, n, self._tol)
        return found if found and found.within(m, n, 1e-4, self._target.round_off) else fit

    def _stage(self, below: int) -> tuple[int, int, float]:
        return max(self._m - below, 0), self._n - below, _ON_THE_WAY if below else self._tol

    def _settled(self, fit: Fit | None, below: int) -> bool:
        m, n, tol = self._stage(below)
        return fit is not None and fit.within(m, n, max(tol, 1e-6), 2 * self._target.round_off)

    def _stretched(self, best: Fit, below: int) -> Fit | None:
        m, n, tol = self._stage(below)
        if best.quotient.p.vanishes:
            return cold_start(self._target, m, n, tol)
        if sum(best.quotient.degrees) == m + n:
            return None
        tall = np.abs(best.peaks.errors) > 0.8 * best.error
        old = Peaks(best.peaks.x[tall], best.peaks.errors[tall]).alternating().x
        spare = max(len(old) - sum(best.quotient.degrees) - 2, 0)
        if len(old) < 2:
            return None
        x = _resampled(self._target, old, m + n + 2 + min(spare, 1))
        return exchanged(self._target, x[: m + n + 2], m, n, tol)

    def _rescued(self, best: Fit, failed: Fit | None, below: int) -> Fit | None:
        m, n, tol = self._stage(below)
        fits = [failed, cold_start(self._target, m, n, tol)]
        if not self._settled(fits[-1], below):
            fits.append(self._by_correction(best, below))
        return min(
            filter(None, fits),
            key=lambda one: (not self._settled(one, below), one.error),
            default=None,
        )

    def _by_correction(self, best: Fit, below: int) -> Fit | None:
        """It hands over to the exchange as soon as that can take it."""
        target, (m, n, tol) = self._target, self._stage(below)
        found, seen, aim = None, best.peaks.x, 0.5
        for _ in range(_MOST_CORRECTIONS):
            marks = best.peaks.alternating(2 * (m + n + 2)).x
            x = np.union1d(target.mesh(marks, survey=len(target.survey) // 150), seen[-600:])
            x = x[target.weight(target.exact(x)) > 0]
            at = target.exact(x)
            centre, reach = _long(target.f(at)), _long(aim * best.error / target.weight(at))
            log2_q, both = best.quotient.q.log2_size(at), np.stack([reach, reach])
            if target.infinite:
                log2_q += (n - best.quotient.q.degree) * np.log2(target.unit + np.abs(x))
            trial = corrected(Corridor(x, centre + reach, centre - reach, log2_q, both, both), m, n)
            if trial is None:
                if aim == 1:
                    break
                aim = 1 if aim > 0.9 else aim**0.3
                continue
            if target.arithmetic.digits:
                parts = trial.p, trial.q
                trial = Quotient(*(Lagrange(exactly(a.nodes), exactly(a.weights)) for a in parts))
            fit = Fit(trial, target.peaks(trial, np.union1d(marks, floats(trial.q.nodes)), 1e-9))
            seen = np.append(seen, fit.peaks.alternating(2 * (m + n + 2)).x)
            if not fit.error < best.error:
                continue
            found = best = fit
            if fit.error <= target.round_off:
                break
            if fit.lower_bound(m, n) > 0.3 * fit.error:
                polished = exchanged(target, fit.peaks.alternating(m + n + 2).x, m, n, tol)
                if self._settled(polished, below):
                    return polished
            if self._settled(fit, below):
                break
            aim = aim if aim == 1 else max(aim**1.5, 0.1)
        return found


def _long(values: Any) -> Any:
    return values if isinstance(values, LongArray) else long_array(floats(values))


def _resampled(target: Target, old: Floats, count: int) -> Floats:
    """More points with the same distribution."""
    from scipy.interpolate import PchipInterpolator

    piece = target.piece_of(old)
    unit = float(np.median(np.abs(old[np.abs(old) < 1e11]))) if (np.abs(old) < 1e11).any() else 1
    unit = max(2 * unit, target.unit)
    bounded = old / (unit + np.abs(old)) if target.infinite else old
    pieces, sizes = np.unique(piece, return_counts=True)
    counts = np.diff(np.rint(np.cumsum([0, *sizes]) * count / len(old))).astype(int)
    parts = []
    for index, size, wanted in zip(pieces, sizes, counts, strict=True):
        own, (lo, hi) = bounded[piece == index], target.intervals[index]
        if size == 1:
            parts.append(np.linspace(lo, hi, wanted) if wanted > 1 else old[piece == index])
            continue
        y = PchipInterpolator(np.linspace(0, 1, size), own)(np.linspace(0, 1, wanted))
        x = unit * y / (1 - np.abs(y)) if target.infinite else y
        x[[0, -1]] = old[piece == index][[0, -1]]
        parts.append(x.clip(lo, hi))
    return np.concatenate(parts)
