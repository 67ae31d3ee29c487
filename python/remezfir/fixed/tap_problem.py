"""States the choice of a symmetric filter's integer taps as an `IntegerProblem`.

A "level" is the bound on the weighted error that the integer search minimises.
"""

from __future__ import annotations

import numpy as np

from ..bindings import core
from ..numerics import HARD_ROW_TOLERANCE, Constraints, best_scale
from ..spec import Floats
from .forced import ForcedPoints
from .format import Format
from .layout import Layout
from .word import lowest_tap

# A free gain moves in steps that change the response by this fraction of a tap's last bit.
_GAIN_STEP = 1 / 16

# The step is halved until the spread of the gain holds at least this many steps.
_MIN_GAIN_STEPS = 16
# A level is useless if it is this many times that of the all-zero filter, or of the real one.
_USELESS_FACTOR = 10


class TapProblem:
    """The integer problem for one filter, word and gain. In each row, at a frequency f,

        weight * |desired - basis_functions(f) @ half_taps * word.step / gain|
            <= base + share * level

    A point holds the half taps that are neither zero nor pinned, as integers.

    With a `spread`, a point has one more coordinate in front, which counts steps of the gain. To
    stay linear, the rows apply a change of gain to the real filter instead of to the integers.
    `levels` makes no such approximation.

    Args:
        real_taps: the half taps of the best real filter.
        spread: how far the gain may move from `gain`, in either direction.
        any_gain: whether the gain may change later. If so, neither the centre tap nor the forced
            gains are rounded to suit this gain.
    """

    def __init__(
        self,
        layout: Layout,
        real_taps: Floats,
        word: Format,
        forced: ForcedPoints,
        gain: float,
        *,
        spread: float = 0.0,
        any_gain: bool = False,
    ) -> None:
        self._layout, self._real_taps, self._word = layout, real_taps, word
        self._free = ~layout.zero
        self._pinned = np.zeros(len(real_taps))
        if layout.pinned_centre and not any_gain:
            self._free[0] = False
            self._pinned[0] = min(np.rint(real_taps[0] * gain / word.step), word.highest)
        self._demands_at_real_peaks = core.demands_at_peaks(layout.problem, layout.taps(real_taps))
        self.real_level = float(layout.levels(real_taps[None])[0])
        # The all-zero filter's level is at most the peak gain times the largest minimised weight.
        _, gains, weights, _, shares = _columns(
            core.demands_on_mesh(layout.numtaps, layout.problem, 1)
        )
        peak = float(np.abs(gains).max()) or float(np.abs(real_taps).max()) or 1.0
        largest_weight = float(weights[shares == 1].max(initial=0))
        self.max_useful_level = max(
            _USELESS_FACTOR * peak * largest_weight, _USELESS_FACTOR * self.real_level
        )

        self._forced = forced
        if not any_gain:
            self._forced = forced.with_reachable_gains(
                self._pinned * word.step / gain, word.step / gain
            )
        self._gain_step = 0.0
        if spread:
            # If a forced point fixes the gain, every gain that integers can give is on a step.
            exact_points = np.flatnonzero(forced.units * forced.gains)
            per_gain = peak
            if exact_points.size:
                per_gain = abs(forced.gains[exact_points[0]]) / forced.units[exact_points[0]]
            self._gain_step = _GAIN_STEP * word.step / per_gain
            while self._gain_step > spread / _MIN_GAIN_STEPS:
                self._gain_step /= 2
            gain = round(gain / self._gain_step) * self._gain_step
        self._gain = gain

        self.start = (real_taps * gain / word.step)[self._free]
        self.lowest = np.full(len(self.start), float(lowest_tap(word, layout.odd)))
        self.highest = np.full(len(self.start), float(word.highest))
        if spread:
            steps = np.ceil(spread / self._gain_step)
            self.start = np.append(0, self.start)
            self.lowest = np.append(-steps, self.lowest)
            self.highest = np.append(steps, self.highest)

    def half_taps(self, points: Floats) -> Floats:
        """The integer half taps of each point, including those that are zero or pinned."""
        half_taps = np.tile(self._pinned, (*points.shape[:-1], 1))
        first_tap = 1 if self._gain_step else 0
        half_taps[..., self._free] = points[..., first_tap:]
        return half_taps

    def gains(self, points: Floats) -> Floats:
        """The gain of each point."""
        return np.asarray(self._gain + self._gain_step * points[..., :1].sum(axis=-1))

    def point(self, half_taps: Floats) -> Floats:
        """The point for these integer half taps. The problem must have no spread."""
        return np.asarray(half_taps[self._free])

    def rounded(self) -> Floats:
        """The real optimum, rounded and clipped to the word."""
        return np.asarray(np.clip(np.rint(self.start), self.lowest, self.highest))

    def rows(self, density: float) -> Constraints:
        mesh = core.demands_on_mesh(self._layout.numtaps, self._layout.problem, density)
        return self._rows(mesh + self._demands_at_real_peaks)

    def rows_at_peaks(self, point: Floats) -> Constraints:
        taps = self._layout.taps(self._normalised_taps(point))
        return self._rows(core.demands_at_peaks(self._layout.problem, taps))

    def levels(self, points: Floats) -> Floats:
        return self.levels_of(self._normalised_taps(points))

    def levels_of(self, filters: Floats) -> Floats:
        """The level of each row of half taps, which are real values at a gain of 1.

        A forced point that is outside its tolerance raises the level steeply.
        """
        excess = self._forced.errors(filters) / self._forced.tolerances - 1
        forced = excess.max(axis=1, initial=0) * self.max_useful_level / HARD_ROW_TOLERANCE
        return np.asarray(np.maximum(self._layout.levels(filters), forced))

    def best_gain(self, half_taps: Floats, gain: float) -> tuple[float, float]:
        """The gain near `gain` that suits these integer half taps best, and their level at it."""
        step = self._word.step
        if self._forced.gains.any():
            gain = self._forced.gain_of(half_taps * step, gain)
            return gain, float(self.levels_of(half_taps[None] * step / gain)[0])
        scale, level = best_scale(self.levels_of, half_taps, gain / step)
        return scale * step, level

    def _normalised_taps(self, points: Floats) -> Floats:
        """The half taps of each point, as real values at a gain of 1."""
        return self.half_taps(points) * (self._word.step / self.gains(points))[..., None]

    def _rows(self, demands: bytes) -> Constraints:
        """Turns the core's packed `Demand` records into rows, and appends the forced points."""
        columns = _columns(demands)
        f, gains, weights, base, share = columns[:, np.argsort(columns[0], kind="stable")]
        basis = np.vstack([self._layout.basis_functions(f), self._forced.basis])
        basis[: len(f)] *= weights[:, None]
        scale = self._word.step / self._gain
        matrix = basis[:, self._free] * scale
        if self._gain_step:
            matrix = np.column_stack(
                [basis @ self._real_taps * (-self._gain_step / self._gain), matrix]
            )
        return Constraints(
            np.ascontiguousarray(matrix),
            np.append(gains * weights, self._forced.gains) - basis @ self._pinned * scale,
            np.append(base, self._forced.tolerances),
            np.append(share, self._forced.tolerances * HARD_ROW_TOLERANCE / self.max_useful_level),
        )


def _columns(demands: bytes) -> Floats:
    """Unpacks `Demand` records (include/remezfir/measure.h) into one array for each member.

    The members are the frequency, gain, weight, base and share.
    """
    return np.frombuffer(demands).reshape(-1, 5).T
