"""Describes a symmetric filter by half of its taps, and finds which of them are free to choose.

A "level" is the bound on the weighted error that the integer search minimises.
"""

from __future__ import annotations

import numpy as np

from ..bindings import core
from ..numerics import ExchangeBand, ExchangeProblem, Status, exchange_problem, on_main_thread
from ..results import Design
from ..spec import Floats

# Frequencies, gains and weights that agree to this relative tolerance count as equal.
_SAME = 1e-9
# A level counts as no worse than the design's if it is within this factor, plus round-off.
_LEVEL_MARGIN = 1.001
_ROUND_OFF = 1e-13  # as a fraction of the peak gain times the largest weight
# The test for mirrored bands samples each at this many points, since gains may be functions.
_SAMPLES_PER_BAND = 65


class Layout:
    """Maps between a symmetric filter and its half taps: the first half, from the centre outwards.

        amplitude(f) = sum over k of  c[k] * half_taps[k] * cos(pi * f * lags[k])

    Nyquist is at f = 1, and c is 1 for a centre tap and 2 for the others. With odd symmetry, sin
    replaces cos.

    Attributes:
        problem: the bands and constraints, as the exchange takes them.
        odd: whether the taps have odd symmetry.
        lags: each half tap's distance from the centre, in samples.
        zero: which half taps must stay zero, because of the filter's structure.
        pinned_centre: whether every m-th lag is zero, as in a half-band or Nyquist filter. The
            centre tap is then part of the structure too, and is rounded instead of searched.
    """

    def __init__(self, design: Design) -> None:
        self.problem = exchange_problem(design.spec, design.held)
        self.numtaps = len(design)
        self.odd = design.spec.odd_symmetry
        self._count = (self.numtaps + (not self.odd)) // 2
        self.lags = (self.numtaps + 1) / 2 - self._count + np.arange(self._count)
        half_taps = self.half_taps(design.taps)
        self.zero = half_taps == 0
        round_off = (
            _ROUND_OFF * design.spec.peak_gain * max(row.weight for row in self.problem.rows)
        )
        acceptable_level = _LEVEL_MARGIN * float(self.levels(half_taps[None])[0]) + round_off
        mirrored = _zero_by_mirroring(self.problem, self.lags)
        # The exchange leaves these taps only nearly zero. Make them exactly zero, unless that
        # raises the level, as it does if they help to keep a gap under its ceiling.
        if mirrored.any() and self.levels((half_taps * ~mirrored)[None])[0] <= acceptable_level:
            self.zero |= mirrored
        if design.status is Status.ROUND_OFF:
            # This design has taps to spare, which a search would spend on huge peaks between the
            # bands. So bound the gaps, unless the real taps already break that bound.
            original = self.problem
            self.problem = self.problem._replace(bounded=True)
            if self.levels(half_taps[None])[0] > acceptable_level:
                self.problem = original
        step = int(self.zero.argmax())
        regular = step > 1 and self.zero[step::step].all()
        self.pinned_centre = bool(
            self.lags[0] == 0 and regular and (step == 2 or not self.zero[step:].all())
        )

    def half_taps(self, taps: Floats) -> Floats:
        """A copy of the first half of `taps`, from the centre outwards."""
        return taps[self._count - 1 :: -1].copy()

    def taps(self, half_taps: Floats) -> Floats:
        """Expands half taps, along the last axis, to whole filters."""
        taps = np.zeros((*half_taps.shape[:-1], self.numtaps))
        taps[..., self.numtaps - self._count :] = -half_taps if self.odd else half_taps
        taps[..., : self._count] = half_taps[..., ::-1]
        return taps + 0.0  # adding 0 turns each -0.0 into 0.0

    def basis_functions(self, f: Floats) -> Floats:
        """The matrix that maps half taps to the amplitudes at `f`, with Nyquist at 1."""
        basis: Floats = np.pi * np.outer(f, self.lags)
        (np.sin if self.odd else np.cos)(basis, out=basis)
        basis *= np.where(self.lags, 2, 1)
        return basis

    def levels(self, half_taps: Floats) -> Floats:
        """The weighted error of each row of half taps, raised if it breaks a ceiling or
        held band.
        """
        filters = self.taps(half_taps).ravel()
        return np.frombuffer(core.levels(self.numtaps, self.problem, filters, on_main_thread()))


def _zero_by_mirroring(problem: ExchangeProblem, lags: Floats) -> np.typing.NDArray[np.bool_]:
    """Marks the half taps that are best left at zero because the bands are symmetric about fs/4.

    If A(f) is the desired gain and Nyquist is at 1, there are two cases. A(f) = A(1 - f) holds for
    most Hilbert transformers, and a constant A(f) + A(1 - f) holds for half-band filters. In both,
    every second tap can only add to the peak error. That is true of integer taps too.
    """
    none = np.zeros(len(lags), bool)
    if lags[0] % 1 or any(row.relative or row.slack for row in problem.rows):
        return none
    bands = np.concatenate([_sample_band(row) for row in problem.rows])
    points = np.reshape([(f, gain, 1, 0) for f, gain in problem.forced], (-1, 4))
    f, gain, weight, limit = np.concatenate([bands, points]).T
    f_across, gain_across, weight_across, limit_across = np.concatenate(
        [bands[::-1], points[::-1]]
    ).T
    if np.ptp(np.append(f + f_across, 1)) > _SAME or (limit != limit_across).any():
        return none
    if not np.allclose(weight, weight_across, rtol=_SAME, atol=0):
        return none
    tolerance = _SAME * np.abs(gain).max()
    if np.abs(gain - gain_across).max() <= tolerance:
        return np.asarray(lags % 2 != problem.odd_symmetry)
    if np.ptp(np.append(gain + gain_across, [0] * problem.odd_symmetry)) <= tolerance:
        return np.asarray((lags % 2 == problem.odd_symmetry) & (lags > 0))
    return none


def _sample_band(row: ExchangeBand) -> Floats:
    """Samples a band. Each row of the result is (frequency, gain, weight, limit)."""
    f = np.linspace(row.lo, row.hi, _SAMPLES_PER_BAND)
    gain = (
        row.gain_function(f) if row.gain_function else np.linspace(row.gain_lo, row.gain_hi, len(f))
    )
    weight = row.weight * (row.weight_function(f) if row.weight_function else np.ones(len(f)))
    return np.column_stack([f, gain, weight, np.full(len(f), row.limit)])
