"""The corridor that an IIR filter's squared magnitude must stay in, sampled on a mesh.

The squared magnitude is p(x) / q(x), where x = sin^2(w / 2) and the polynomials have the degrees m
and n. The weighted error is at most `level` if p / q lies in this corridor at every frequency:

    max(gain - allowed, 0)^2 <= p / q <= (gain + allowed)^2,    allowed = (base + level) / weight

`gain`, `weight` and `base` are those of `numerics.SpecSamples`. `level` is the bound on the error
that a step of the search tries to meet.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..numerics import (
    QUARTERS,
    Corridor,
    Extrema,
    IirGrid,
    Numbers,
    Roots,
    SpecSamples,
    floats,
    frequencies_near_roots,
    long_array,
    section_responses,
)
from ..spec import Floats, Spec
from .sections import x_of

# Where the corridor's lower edge is 0, it does not move with the level, but a step should still
# keep clear of it. This is the clearance, as a fraction of the squared magnitude there.
_ZERO_CLEARANCE = 0.003
# The scale of the lower edge is at most this many times the response's distance from it. A larger
# factor lets one step move the response further, but resolves that edge less finely.
_LOWER_SCALE_FACTOR = 100
# The first estimate of a transition rises as this power of the distance from the stopband, in
# decibels. A lower power assumes a steeper rise.
_TRANSITION_POWER = 0.3

# A mesh has this many Chebyshev points in each region, and more as the order grows. It also has the
# highest peaks of the error: this many for each order, plus a few. More points make a step slower.
_MIN_REGION_POINTS = 9
_PEAKS_PER_ORDER = 3
_EXTRA_PEAKS = 20
# The mesh keeps the critical frequencies of this many earlier trials. More make each step slower,
# and fewer let an old fault come back.
_REMEMBERED_TRIALS = 6


class Candidate(NamedTuple):
    """A trial filter, with the peaks of its error. `error` is the highest of them."""

    sos: Floats
    zeros: Roots
    poles: Roots
    peaks: Extrema  # the local maxima of the weighted error

    @property
    def error(self) -> float:
        return float(self.peaks.value.max())


class CorridorGrid(IirGrid):
    """Samples the corridors of one spec.

    Attributes:
        trial_frequencies: the critical frequencies of each trial so far, which later meshes keep.
    """

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.trial_frequencies: list[Floats] = []

    def corridor(self, best: Candidate, level: float, order: int) -> Corridor:
        """The corridor for `level`, on a mesh that follows the error peaks and roots of `best`.

        `order` is m + n, which sets the size of the mesh.
        """
        critical_frequencies = np.append(
            tallest_peaks(best.peaks, order), np.abs(np.angle(best.zeros)) / np.pi
        )
        f, region = self.mesh(
            critical_frequencies, QUARTERS, _MIN_REGION_POINTS + 2 * order // len(self.axis.regions)
        )
        recent = self.trial_frequencies[-_REMEMBERED_TRIALS:]
        extra = self.mesh(
            np.concatenate([frequencies_near_roots(best.poles), *recent]), np.empty(0), 2
        )
        samples = self.axis.at(np.append(f, extra[0]), np.append(region, extra[1]))
        gain = np.abs(samples.gain)
        allowed = (samples.base + level) / samples.weight
        upper = np.square(long_array(gain) + allowed)
        lower = np.square(np.maximum(long_array(gain) - allowed, 0))
        half_width = floats(upper - lower) / 2
        conditioning = self._conditioning(best, samples, level, half_width, lower > 0)
        return Corridor(x_of(samples.f), upper, lower, *conditioning)

    def _conditioning(
        self,
        best: Candidate,
        samples: SpecSamples,
        level: float,
        half_width: Floats,
        lower_is_positive: NDArray[np.bool_],
    ) -> tuple[Floats, Numbers, Numbers]:
        """A `Corridor`'s `log2_q`, `scales` and `margins`, which condition its linear program.

        With z = exp(j pi f), and a row of scales and of margins for each edge of the corridor:

            log2_q  = log2 of the product of |z - pole|^2 over the poles of `best`
            scales  = half_width,  min(_LOWER_SCALE_FACTOR * distance, half_width)
            margins = (gain +- allowed) * level / weight / 2

        `distance` is about how far the squared magnitude is from the lower edge. A margin is a
        quarter of level * |d edge / d level|, so that keeping clear of both edges lowers the error
        evenly. A lower edge of 0 has no such slope, and its margin is `clearance` instead.
        """
        gain = np.abs(samples.gain)
        allowed = (samples.base + level) / samples.weight
        deviation = level / samples.weight
        # In a gap the corridor is wide, but next to a stopband the response is very close to its
        # lower edge of 0. That edge is therefore scaled by the current response.
        current = np.abs(section_responses(best.sos, samples.f).prod(axis=0)) ** 2
        in_gap = samples.base > 0
        if not len(best.zeros):  # a flat start is no guide to that, so assume a steep rise
            estimate = self._transition_estimate(samples.f, level)
            current = np.where(in_gap, np.maximum(current, estimate), current)
        clipped = np.minimum(np.maximum(current, half_width.min()), half_width)
        distance = np.where(in_gap, clipped, half_width)
        scales = np.stack([half_width, np.minimum(_LOWER_SCALE_FACTOR * distance, half_width)])
        clearance = _ZERO_CLEARANCE * np.minimum(current, distance)
        margins = np.stack([gain + allowed, gain - allowed]) * deviation / 2
        margins[1] = np.where(lower_is_positive, margins[1], clearance)
        z = np.exp(1j * np.pi * samples.f)
        log2_q = 2 * np.log2(np.abs(z[:, None] - best.poles)).sum(axis=1)
        return log2_q, long_array(scales), long_array(margins)

    def _transition_estimate(self, f: Floats, level: float) -> Floats:
        """A rough upper estimate of the squared magnitude in the transition bands."""
        count = len(self.axis.spec.bands)
        edges = self.axis.at(np.ravel(self.axis.regions[:count]), np.repeat(range(count), 2))
        log_uppers = 2 * np.log(np.abs(edges.gain) + level / edges.weight)
        rise = np.interp(f, edges.f, log_uppers - log_uppers.min()) / max(np.ptp(log_uppers), 1e-9)
        return np.asarray(np.exp(log_uppers.min() + np.ptp(log_uppers) * rise**_TRANSITION_POWER))


def tallest_peaks(peaks: Extrema, order: int) -> Floats:
    """The frequencies of the highest peaks. There are enough for every ripple at this order."""
    return np.take(peaks.x, np.argsort(-peaks.value)[: _PEAKS_PER_ORDER * order + _EXTRA_PEAKS])
