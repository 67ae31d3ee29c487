"""A filter and a word, as a goal for the lattice searches."""

from __future__ import annotations

import numpy as np

from ..bindings import core
from ..numerics import STIFFNESS, Constraints, best_scale
from ..spec import Floats
from .forced import ForcedPoints
from .format import Format
from .layout import Layout
from .word import lowest_tap

# A free gain moves in steps that change the response by this share of a tap's last bit.
_GAIN_STEP = 1 / 16


class TapProblem:
    """A point holds the free taps as integers, which are `gain` times the filter.

    With a `spread`, the gain may move by that much, and its steps come first in a point. The rows
    then take the gain to move the real filter alone, which keeps them linear; `levels` is exact.

    Args:
        real: the half of the best real filter.
        any_gain: whether the gain may change, so that nothing is rounded to suit this one.
    """

    def __init__(
        self,
        layout: Layout,
        real: Floats,
        word: Format,
        forced: ForcedPoints,
        gain: float,
        *,
        spread: float = 0.0,
        any_gain: bool = False,
    ) -> None:
        self._layout, self._real, self._word = layout, real, word
        self._free = ~layout.zero
        self._pinned = np.zeros(len(real))
        if layout.pinned_centre and not any_gain:
            self._free[0] = False
            self._pinned[0] = min(np.rint(real[0] * gain / word.step), word.highest)
        self._demands_of_real = core.demands_at_peaks(layout.problem, layout.taps(real))
        self.floor = float(layout.levels(real[None])[0])
        # Ten times the level of the zero filter, in the rows that are minimised.
        _, gains, weights, _, shares = _columns(
            core.demands_on_mesh(layout.numtaps, layout.problem, 1)
        )
        peak = float(np.abs(gains).max()) or float(np.abs(real).max()) or 1.0
        self.worst = max(10 * peak * float(weights[shares == 1].max(initial=0)), 10 * self.floor)

        self._forced = forced
        if not any_gain:
            self._forced = forced.nearest(self._pinned * word.step / gain, word.step / gain)
        self._gain_step = 0.0
        if spread:
            # If a forced point fixes the gain, every gain that integers can give is on a step.
            settable = np.flatnonzero(forced.units * forced.gains)
            per_gain = peak
            if settable.size:
                per_gain = abs(forced.gains[settable[0]]) / forced.units[settable[0]]
            self._gain_step = _GAIN_STEP * word.step / per_gain
            while self._gain_step > spread / 16:
                self._gain_step /= 2
            gain = round(gain / self._gain_step) * self._gain_step
        self._gain = gain

        self.start = (real * gain / word.step)[self._free]
        self.lowest = np.full(len(self.start), float(lowest_tap(word, layout.odd)))
        self.highest = np.full(len(self.start), float(word.highest))
        if spread:
            steps = np.ceil(spread / self._gain_step)
            self.start = np.append(0, self.start)
            self.lowest = np.append(-steps, self.lowest)
            self.highest = np.append(steps, self.highest)

    def halves(self, points: Floats) -> Floats:
        halves = np.tile(self._pinned, (*points.shape[:-1], 1))
        halves[..., self._free] = points[..., bool(self._gain_step) :]
        return halves

    def gains(self, points: Floats) -> Floats:
        return np.asarray(self._gain + self._gain_step * points[..., :1].sum(axis=-1))

    def point(self, half: Floats) -> Floats:
        """For a goal with no spread."""
        return np.asarray(half[self._free])

    def rounded(self) -> Floats:
        return np.asarray(np.clip(np.rint(self.start), self.lowest, self.highest))

    def rows(self, density: float) -> Constraints:
        mesh = core.demands_on_mesh(self._layout.numtaps, self._layout.problem, density)
        return self._rows(mesh + self._demands_of_real)

    def rows_at_peaks(self, point: Floats) -> Constraints:
        taps = self._layout.taps(self._filters(point))
        return self._rows(core.demands_at_peaks(self._layout.problem, taps))

    def levels(self, points: Floats) -> Floats:
        return self.levels_of(self._filters(points))

    def levels_of(self, filters: Floats) -> Floats:
        """For halves that are real numbers, at a gain of 1."""
        excess = self._forced.misses(filters) / self._forced.tolerances - 1
        forced = excess.max(axis=1, initial=0) * self.worst / STIFFNESS
        return np.asarray(np.maximum(self._layout.levels(filters), forced))

    def best_gain(self, half: Floats, gain: float) -> tuple[float, float]:
        """The one near `gain` that suits a half of integers best, and its level there."""
        step = self._word.step
        if self._forced.gains.any():
            gain = self._forced.gain_of(half * step, gain)
            return gain, float(self.levels_of(half[None] * step / gain)[0])
        scale, level = best_scale(self.levels_of, half, gain / step)
        return scale * step, level

    def _filters(self, points: Floats) -> Floats:
        return self.halves(points) * (self._word.step / self.gains(points))[..., None]

    def _rows(self, demands: bytes) -> Constraints:
        columns = _columns(demands)
        f, gains, weights, base, share = columns[:, np.argsort(columns[0], kind="stable")]
        waves = np.vstack([self._layout.waves(f), self._forced.waves])
        waves[: len(f)] *= weights[:, None]
        scale = self._word.step / self._gain
        matrix = waves[:, self._free] * scale
        if self._gain_step:
            matrix = np.column_stack([waves @ self._real * (-self._gain_step / self._gain), matrix])
        return Constraints(
            np.ascontiguousarray(matrix),
            np.append(gains * weights, self._forced.gains) - waves @ self._pinned * scale,
            np.append(base, self._forced.tolerances),
            np.append(share, self._forced.tolerances * STIFFNESS / self.worst),
        )


def _columns(demands: bytes) -> Floats:
    """The members of `Demand` in include/remezfir/measure.h."""
    return np.frombuffer(demands).reshape(-1, 5).T
