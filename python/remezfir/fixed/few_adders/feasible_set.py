"""With a free gain, the integer taps of one length that meet a spec fill a cone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...bindings import core
from ...numerics import TIGHTNESS, Budget, IntegerPoint, ReducedBasis, lattice_search
from ...results import Design
from ...spec import Floats
from ..forced import ForcedPoints, forced_points
from ..format import Format
from ..layout import Layout
from ..tap_problem import TapProblem
from .moves import short_moves

_WORD = Format(38, 0)
_DENSITY = 16
_GAIN_REACH = 1.15  # of one walk


class Point(NamedTuple):
    half: Floats  # of the integers
    gain: float  # they are this many times the filter


class FeasibleSet:
    """
    Attributes:
        likely_gain: about the least at which it holds integer points.
        gains: the least and the most that make sense.
    """

    def __init__(self, design: Design) -> None:
        self.design, self._layout = design, Layout(design)
        self._free = ~self._layout.zero
        self._real = self._layout.half(design.taps) * self._free
        largest = float(np.abs(self._real).max())
        self.gains = 0.7 / largest, _WORD.highest / largest / 8

        forced = self._forced(1)
        unforced = ForcedPoints(*(part[:0] for part in forced))
        frame = ReducedBasis(self._goal(256 / largest, unforced), _DENSITY, Budget())
        frame.centre_at(1.0)
        self.likely_gain = float(
            np.clip(256 / largest * frame.tightness() / TIGHTNESS, *self.gains)
        )

        # Integers meet such a point or miss it by a whole unit, so its row need not be stiff.
        gain = 2 * self.likely_gain
        forced = self._forced(gain)
        loose = forced._replace(tolerances=np.maximum(forced.tolerances, 0.1 * forced.units / gain))
        rows = self._goal(gain, loose).rows(_DENSITY)
        # In this order, a walk that has left the cone sees that from the first few rows.
        rows = rows.chosen(np.random.default_rng(0).permutation(len(rows.target)))
        allowed = rows.allowed(1.0)
        matrix, self._target = rows.matrix * (gain / allowed[:, None]), rows.target / allowed
        self._effects = matrix.T.ravel()
        gain_per_tap = self._target @ matrix / (self._target @ self._target)
        moves = short_moves(matrix - np.outer(self._target, gain_per_tap))
        self._moves = np.column_stack([moves, moves @ gain_per_tap])

    def entrance(self, gain: float, seed: int) -> Point:
        """By the lattice search. It is just outside if that finds nothing inside."""
        goal = self._goal(gain, self._forced(gain))
        rounded = IntegerPoint(goal.rounded(), float(goal.levels(goal.rounded()[None])[0]))
        found = lattice_search(goal, rounded, Budget(effort=0, seed=seed, good_enough=1))
        return Point(goal.halves(found.point), gain)

    def walk(
        self, start: Point, temperature: float, most_adders: int, steps: int, seed: int
    ) -> list[Point]:
        """The cheapest first. They are inside on a sample of the rows: see `proven`."""
        gain = start.gain
        nudges = np.zeros((max(len(self._moves) // 30, 2), self._moves.shape[1]))
        nudges[:, -1] = (
            gain / (1 + np.abs(self._target).max()) * np.geomspace(0.01, 0.2, len(nudges))
        )
        copies = np.where(self._layout.lags, 2.0, 1.0)[self._free]
        moves, first = (
            np.vstack([self._moves, nudges]).ravel(),
            np.append(start.half[self._free], gain),
        )
        arrays = self._effects, self._target, copies, moves, first
        gains = gain / _GAIN_REACH, min(gain * _GAIN_REACH, 2 * self.gains[1])
        found = core.cheap_taps(arrays, gains, temperature, most_adders, steps, seed)
        rows = np.frombuffer(found).reshape(-1, len(copies) + 2)[::-1]
        halves = np.zeros((len(rows), len(self._free)))
        halves[:, self._free] = rows[:, :-2]
        return [Point(half, float(row[-2])) for half, row in zip(halves, rows, strict=True)]

    def proven(self, point: Point) -> Point | None:
        """At its best gain, if it meets the spec over the continuous bands."""
        gain, level = self._goal(point.gain, self._forced(point.gain)).best_gain(*point)
        return Point(point.half, gain) if level < 1 - 1e-9 else None

    def taps(self, point: Point) -> list[int]:
        return [int(tap) for tap in self._layout.taps(point.half)]

    def _forced(self, gain: float) -> ForcedPoints:
        return forced_points(self._layout, self._real, 1 / gain)

    def _goal(self, gain: float, forced: ForcedPoints) -> TapProblem:
        return TapProblem(self._layout, self._real, _WORD, forced, gain, any_gain=True)
