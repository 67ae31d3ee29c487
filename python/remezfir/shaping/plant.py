"""The plant: the filter that follows the quantiser, and so decides which noise matters.

Its power response is stored as a constant in each of many frequency cells, so that an integral over
frequency is a weighted sum. Frequencies are in radians per sample, from 0 to pi.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..results import Design, IirDesign
from ..spec import (
    MAX_TAPS,
    Floats,
    Function,
    SpecError,
    checked_real,
    evaluate_checked,
    format_value,
)
from .signals import samples

MAX_OVERSAMPLING = 4096

# The numbers of cells trade the accuracy of the integrals for time and memory.
_CELLS = 1 << 15
_MAX_CELLS = 1 << 19
_CELLS_PER_TAP = 64
_MAX_FFT_CELLS = 1 << 21
_PASSBAND_CELLS = 4096
_GRADED_CELLS = 8192
# Graded cells grow in proportion to their distance from a band, plus its width divided by this.
_GRADING = 10

# A coarse plant has this many cells across the axis, and as many again where the power is.
_COARSE_CELLS = 128
# A coarse cell is at most about this fraction wider than its neighbour.
_COARSE_GROWTH = 0.08
# The power has a step where its natural logarithm changes by more than this between two cells.
_STEP_IN_LOG_POWER = 2
# A coarse plant keeps a cell edge at up to this many steps.
_MAX_STEPS_KEPT = 16

# A compact plant's cells are narrow where the power exceeds this fraction of its peak.
_COMPACT_THRESHOLD = 1e-12

# Halving a cell this many times locates a step to about 1e-12 radians.
_MAX_HALVINGS = 26
# Steps below this fraction of the peak power are not worth locating.
_NEGLIGIBLE_POWER = 1e-14
# A cell is also halved if it holds more than the total energy divided by this.
_ENERGY_PARTS = 2048


class Plant(NamedTuple):
    """A power response. `power[k]` is the mean of |p|^2 from `edges[k]` to `edges[k + 1]`."""

    edges: Floats
    power: Floats

    @property
    def w(self) -> Floats:
        """The centre frequency of each cell."""
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def widths(self) -> Floats:
        """The width of each cell as a fraction of pi, so that the widths add up to 1."""
        return np.asarray(np.diff(self.edges) / np.pi)

    def mean(self, values: Floats) -> float:
        """The mean over frequency of a quantity that has one value for each cell."""
        return float((self.widths * values).sum())

    def quantiles(self, fractions: Sequence[float]) -> list[float]:
        """The frequencies below which these fractions of the power lie."""
        energy = np.cumsum(self.power * self.widths)
        return [float(w) for w in self.w[np.searchsorted(energy, energy[-1] * np.array(fractions))]]

    def power_between(self, edges: Floats) -> Floats:
        """The mean power in the cells of another set of edges.

        Each cell is summed separately. Differences of a running sum would lose deep stopbands to
        round-off.
        """
        cuts = np.union1d(self.edges, edges)
        parts = np.diff(cuts) * self.power[np.searchsorted(self.edges, cuts[:-1], "right") - 1]
        return np.asarray(
            np.add.reduceat(parts, np.searchsorted(cuts, edges[:-1])) / np.diff(edges)
        )

    def compact(self) -> Plant:
        """The plant on few enough cells for a modulator to keep, and for integrals of its noise."""
        return self.coarsened(_COMPACT_THRESHOLD * float(self.power.max()))

    def coarsened(self, threshold: float) -> Plant:
        """The plant on a few hundred cells, narrowest where the power exceeds `threshold`."""
        w = self.w
        log_power = np.log1p(self.power / threshold)
        size = np.pi / _COARSE_CELLS / (1 + log_power / self.mean(log_power))
        # Limit how fast the size grows, first upwards and then downwards in frequency.
        size = np.minimum(
            np.minimum.accumulate(size - _COARSE_GROWTH * w) + _COARSE_GROWTH * w,
            np.minimum.accumulate((size + _COARSE_GROWTH * w)[::-1])[::-1] - _COARSE_GROWTH * w,
        )
        cell_count = np.concatenate([[0], np.cumsum(np.diff(self.edges) / size)])
        cuts = np.searchsorted(cell_count, np.arange(math.floor(cell_count[-1])))
        # Keep an edge at each large step. Averaging across one would move it to the cell's edge.
        jumps = np.abs(np.diff(log_power))
        steepest = np.argsort(-jumps)[:_MAX_STEPS_KEPT]
        steps = steepest[jumps[steepest] > _STEP_IN_LOG_POWER] + 1
        edges = self.edges[np.unique([*cuts, *steps, len(self.power)])]
        return Plant(edges, self.power_between(edges))


def plant_of(p: Any, oversampling: float = 1) -> Plant:
    """The plant for `p`, which is a function of w, an FIR or IIR design, or taps.

    Oversampling compresses the response into 0 to pi / oversampling, with no power above that.
    """
    ratio = checked_oversampling(oversampling)
    if isinstance(p, IirDesign):
        p = partial(_response_of, p)
    plant = _plant_of_function(p) if callable(p) else _plant_of_taps(p)
    if not plant.power.max() > 1e-200:
        raise SpecError("p is zero everywhere. Give the response of what follows the quantiser.")
    if ratio < 1 + 1e-9:
        return plant
    edge = np.pi / ratio
    stopband_edges = _graded_edges(edge, np.pi, edge)[1:]
    return Plant(
        np.append(plant.edges / np.pi * edge, stopband_edges),
        np.append(plant.power, 0 * stopband_edges),
    )


def band_plant(lo: float, hi: float) -> Plant:
    """An ideal filter that passes from `lo` to `hi`, in radians per sample."""
    below = _graded_edges(lo, 0, hi - lo)[:0:-1] if lo > 0 else np.empty(0)
    above = _graded_edges(hi, np.pi, hi - lo)[1:] if hi < np.pi else np.empty(0)
    edges = np.unique(np.concatenate([below, np.linspace(lo, hi, _PASSBAND_CELLS + 1), above]))
    return Plant(edges, 1.0 * ((edges[:-1] >= lo) & (edges[:-1] < hi)))


def lowpass_plant(oversampling: Any) -> Plant:
    """The compact plant of a band from DC."""
    return band_plant(0, np.pi / checked_oversampling(oversampling)).compact()


def checked_oversampling(oversampling: Any) -> float:
    ratio = checked_real("oversampling", oversampling)
    if not 1 <= ratio <= MAX_OVERSAMPLING:
        raise SpecError(
            f"The oversampling ratio is {format_value(ratio)}. Give 1 to {MAX_OVERSAMPLING:,}."
        )
    return ratio


def _response_of(design: Any, w: Floats) -> Any:
    return design.response(w / (2 * np.pi) * design.spec.fs)


def _graded_edges(start: float, end: float, scale: float) -> Floats:
    """Cell edges that are densest at `start`, the edge of a band whose width is `scale`.

    The poles and zeros of a noise transfer function gather near the band.
    """
    spread = np.expm1(
        np.linspace(0, math.log1p(_GRADING * abs(end - start) / scale), _GRADED_CELLS + 1)
    )
    edges: Floats = start + (end - start) * spread / spread[-1]
    edges[-1] = end
    return edges


def _plant_of_function(p: Function) -> Plant:
    """Samples `p` on equal cells, then halves those at a step or with much of the energy."""

    def power_in(lo: Floats, hi: Floats) -> Floats:
        return np.square(evaluate_checked("p", lambda w: abs(p(w)), (lo + hi) / 2))

    edges = np.linspace(0, np.pi, _CELLS + 1)
    power = power_in(edges[:-1], edges[1:])
    for _ in range(_MAX_HALVINGS):
        log_power = np.log(power + _NEGLIGIBLE_POWER * power.max() + 1e-300)
        jumps = np.abs(np.diff(log_power)) > _STEP_IN_LOG_POWER
        energy = power * np.diff(edges)
        split = np.flatnonzero(
            np.append(jumps, False)
            | np.append(False, jumps)
            | (energy > energy.sum() / _ENERGY_PARTS)
        )
        if not split.size or len(power) + split.size > _MAX_CELLS:
            break
        lo, hi = edges[split], edges[split + 1]
        middle = (lo + hi) / 2
        power[split] = power_in(lo, middle)
        power = np.insert(power, split + 1, power_in(middle, hi))
        edges = np.insert(edges, split + 1, middle)
    return Plant(edges, power)


def _plant_of_taps(p: Any) -> Plant:
    """The plant for FIR taps.

    I and Q are shaped alike, so the power at positive and negative frequencies is averaged.
    """
    taps = samples("p", p.taps if isinstance(p, Design) else p)
    if taps.ndim != 1 or not 1 <= taps.size <= MAX_TAPS or not (np.abs(taps) < 1e100).all():
        raise SpecError(
            f"p is {format_value(p)}. Give a function of w, a Design, or 1 to {MAX_TAPS:,} finite "
            "taps."
        )
    padded_length = 1 << taps.size.bit_length()
    cells = max(_CELLS, min(_CELLS_PER_TAP * padded_length, _MAX_FFT_CELLS), padded_length)
    # A shift by half a cell puts the FFT's bins at the centres of the cells.
    shifted = taps * np.exp(-0.5j * np.pi / cells * np.arange(taps.size))
    power = np.abs(np.fft.fft(shifted, 2 * cells)) ** 2
    return Plant(np.linspace(0, np.pi, cells + 1), (power[:cells] + power[: cells - 1 : -1]) / 2)
