"""The power response of whatever follows the quantiser, as cells to integrate over."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..results import Design, IirDesign
from ..spec import MAX_TAPS, Floats, Function, SpecError, real, sampled, shown
from .modulator import samples

MAX_OVERSAMPLING = 4096

_CELLS = 1 << 15
_MOST_CELLS = 1 << 19
_COARSE_CELLS = 128  # across the axis, and as many again where the power is
_COARSE_GROWTH = 0.08


class Plant(NamedTuple):
    """`power` is the mean square of the response between each two `edges`, from 0 to pi."""

    edges: Floats
    power: Floats

    @property
    def w(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def shares(self) -> Floats:
        return np.asarray(np.diff(self.edges) / np.pi)

    def mean(self, values: Floats) -> float:
        return float((self.shares * values).sum())

    def power_between(self, edges: Floats) -> Floats:
        """The mean in other cells. It is never a difference of sums, which would lose stopbands."""
        cuts = np.union1d(self.edges, edges)
        parts = np.diff(cuts) * self.power[np.searchsorted(self.edges, cuts[:-1], "right") - 1]
        return np.asarray(
            np.add.reduceat(parts, np.searchsorted(cuts, edges[:-1])) / np.diff(edges)
        )

    def coarse(self, floor: float) -> Plant:
        """A few hundred cells, small where the power is above `floor` and growing gently away."""
        w, rise = self.w, np.log1p(self.power / floor)
        size = np.pi / _COARSE_CELLS / (1 + rise / self.mean(rise))
        size = np.minimum(
            np.minimum.accumulate(size - _COARSE_GROWTH * w) + _COARSE_GROWTH * w,
            np.minimum.accumulate((size + _COARSE_GROWTH * w)[::-1])[::-1] - _COARSE_GROWTH * w,
        )
        reached = np.concatenate([[0], np.cumsum(np.diff(self.edges) / size)])
        cuts = np.searchsorted(reached, np.arange(math.floor(reached[-1])))
        # A cell across a step of 200 dB would move the step.
        jumps = np.abs(np.diff(rise))
        steepest = np.argsort(-jumps)[:16]
        steps = steepest[jumps[steepest] > 2] + 1
        edges = self.edges[np.unique([*cuts, *steps, len(self.power)])]
        return Plant(edges, self.power_between(edges))


def plant_of(p: Any, oversampling: float = 1) -> Plant:
    """`p` is a function of w, or taps. Oversampling squeezes it into the foot of the axis."""
    ratio = checked_oversampling(oversampling)
    if isinstance(p, IirDesign):
        p = partial(_response_of, p)
    plant = _of_function(p) if callable(p) else _of_taps(p)
    if not plant.power.max() > 1e-200:
        raise SpecError("p is zero everywhere. Give the response of what follows the quantiser.")
    if ratio < 1 + 1e-9:
        return plant
    edge = np.pi / ratio
    beyond = _graded(edge, np.pi, edge)[1:]
    return Plant(np.append(plant.edges / np.pi * edge, beyond), np.append(plant.power, 0 * beyond))


def band_plant(lo: float, hi: float) -> Plant:
    """An ideal filter from `lo` to `hi`, in radians."""
    below = _graded(lo, 0, hi - lo)[:0:-1] if lo > 0 else np.empty(0)
    above = _graded(hi, np.pi, hi - lo)[1:] if hi < np.pi else np.empty(0)
    edges = np.unique(np.concatenate([below, np.linspace(lo, hi, 4097), above]))
    return Plant(edges, 1.0 * ((edges[:-1] >= lo) & (edges[:-1] < hi)))


def checked_oversampling(oversampling: Any) -> float:
    ratio = real("oversampling", oversampling)
    if not 1 <= ratio <= MAX_OVERSAMPLING:
        raise SpecError(
            f"The oversampling ratio is {shown(ratio)}. Give 1 to {MAX_OVERSAMPLING:,}."
        )
    return ratio


def _response_of(design: Any, w: Floats) -> Any:
    return design.response(w / (2 * np.pi) * design.spec.fs)


def _graded(start: float, end: float, scale: float) -> Floats:
    """Edges that are close at `start`, where a filter's poles and zeros gather."""
    spread = np.expm1(np.linspace(0, math.log1p(10 * abs(end - start) / scale), 8193))
    edges: Floats = start + (end - start) * spread / spread[-1]
    edges[-1] = end
    return edges


def _of_function(p: Function) -> Plant:
    """Cells are halved where the power jumps or gathers, which finds a step to 1e-12."""

    def power_in(lo: Floats, hi: Floats) -> Floats:
        return np.square(sampled("p", lambda w: abs(p(w)), (lo + hi) / 2))

    edges = np.linspace(0, np.pi, _CELLS + 1)
    power = power_in(edges[:-1], edges[1:])
    for _ in range(26):
        jumps = np.abs(np.diff(np.log(power + 1e-14 * power.max() + 1e-300))) > 2
        held = power * np.diff(edges)
        split = np.flatnonzero(
            np.append(jumps, False) | np.append(False, jumps) | (held > held.sum() / 2048)
        )
        if not split.size or len(power) + split.size > _MOST_CELLS:
            break
        lo, hi = edges[split], edges[split + 1]
        middle = (lo + hi) / 2
        power[split] = power_in(lo, middle)
        power = np.insert(power, split + 1, power_in(middle, hi))
        edges = np.insert(edges, split + 1, middle)
    return Plant(edges, power)


def _of_taps(p: Any) -> Plant:
    """I and Q are shaped alike, so complex taps count with the mean of their two sides."""
    taps = samples("p", p.taps if isinstance(p, Design) else p)
    if taps.ndim != 1 or not 1 <= taps.size <= MAX_TAPS or not (np.abs(taps) < 1e100).all():
        raise SpecError(
            f"p is {shown(p)}. Give a function of w, a Design, or 1 to {MAX_TAPS:,} finite taps."
        )
    cells = max(_CELLS, min(64 << taps.size.bit_length(), 1 << 21), 1 << taps.size.bit_length())
    turned = taps * np.exp(-0.5j * np.pi / cells * np.arange(taps.size))
    power = np.abs(np.fft.fft(turned, 2 * cells)) ** 2
    return Plant(np.linspace(0, np.pi, cells + 1), (power[:cells] + power[: cells - 1 : -1]) / 2)
