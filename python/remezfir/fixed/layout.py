"""Which of a filter's taps are free to choose."""

from __future__ import annotations

import numpy as np

from ..bindings import core
from ..numerics import ExchangeBand, ExchangeProblem, Status, exchange_problem, on_main_thread
from ..results import Design
from ..spec import Floats

_SAME = 1e-9


class Layout:
    """A filter as its first half, read from the centre outwards.

    Attributes:
        problem: what the filter is asked to do.
        lags: each tap's distance from the centre.
        zero: which of them are zero by the filter's structure.
        pinned_centre: whether those are every m-th lag, so that the centre tap is structure too.
    """

    def __init__(self, design: Design) -> None:
        self.problem = exchange_problem(design.spec, design.held)
        self.numtaps, self.odd = len(design), design.spec.odd_symmetry
        self._count = (self.numtaps + (not self.odd)) // 2
        self.lags = (self.numtaps + 1) / 2 - self._count + np.arange(self._count)
        half = self.half(design.taps)
        self.zero = half == 0
        noise = 1e-13 * design.spec.peak_gain * max(row.weight for row in self.problem.rows)
        as_good = 1.001 * float(self.levels(half[None])[0]) + noise
        mirrored = _zero_by_mirroring(self.problem, self.lags)
        # The exchange leaves those near zero only, unless a ceiling needs them.
        if mirrored.any() and self.levels((half * ~mirrored)[None])[0] <= as_good:
            self.zero |= mirrored
        if design.status is Status.ROUND_OFF:
            # It has taps to spare, which a search would spend on huge peaks between the bands.
            given, self.problem = self.problem, self.problem._replace(bounded=True)
            if self.levels(half[None])[0] > as_good:
                self.problem = given
        step = int(self.zero.argmax())
        regular = step > 1 and self.zero[step::step].all()
        self.pinned_centre = bool(
            self.lags[0] == 0 and regular and (step == 2 or not self.zero[step:].all())
        )

    def half(self, taps: Floats) -> Floats:
        return taps[self._count - 1 :: -1].copy()

    def taps(self, halves: Floats) -> Floats:
        taps = np.zeros((*halves.shape[:-1], self.numtaps))
        taps[..., self.numtaps - self._count :] = -halves if self.odd else halves
        taps[..., : self._count] = halves[..., ::-1]
        return taps + 0.0  # no negative zeros

    def waves(self, f: Floats) -> Floats:
        """Times a half, this matrix gives the amplitude at `f`, with Nyquist at 1."""
        waves: Floats = np.pi * np.outer(f, self.lags)
        (np.sin if self.odd else np.cos)(waves, out=waves)
        waves *= np.where(self.lags, 2, 1)
        return waves

    def levels(self, halves: Floats) -> Floats:
        """The weighted error of each, or more if it breaks a ceiling or a held band."""
        filters = self.taps(halves).ravel()
        return np.frombuffer(core.levels(self.numtaps, self.problem, filters, on_main_thread()))


def _zero_by_mirroring(problem: ExchangeProblem, lags: Floats) -> np.typing.NDArray[np.bool_]:
    """If the bands mirror each other about half of Nyquist, every other tap can only do harm.

    That holds for integer taps too: it makes half-band filters and most Hilbert transformers.
    """
    none = np.zeros(len(lags), bool)
    if lags[0] % 1 or any(row.relative for row in problem.rows):
        return none
    bands = np.concatenate([_survey(row) for row in problem.rows])
    points = np.reshape([(f, gain, 1, 0) for f, gain in problem.forced], (-1, 4))
    f, gain, weight, limit = np.concatenate([bands, points]).T
    f_across, across, weight_across, limit_across = np.concatenate([bands[::-1], points[::-1]]).T
    if np.ptp(np.append(f + f_across, 1)) > _SAME or (limit != limit_across).any():
        return none
    if not np.allclose(weight, weight_across, rtol=_SAME, atol=0):
        return none
    same = _SAME * np.abs(gain).max()
    if np.abs(gain - across).max() <= same:
        return np.asarray(lags % 2 != problem.odd_symmetry)
    if np.ptp(np.append(gain + across, [0] * problem.odd_symmetry)) <= same:
        return np.asarray((lags % 2 == problem.odd_symmetry) & (lags > 0))
    return none


def _survey(row: ExchangeBand) -> Floats:
    f = np.linspace(row.lo, row.hi, 65)
    gain = (
        row.gain_function(f) if row.gain_function else np.linspace(row.gain_lo, row.gain_hi, len(f))
    )
    weight = row.weight * (row.weight_function(f) if row.weight_function else np.ones(len(f)))
    return np.column_stack([f, gain, weight, np.full(len(f), row.limit)])
