"""The set of integer taps of one length that meet a spec at some gain.

Integer half taps x meet the spec at the gain g if, in every row,

    |matrix[row] @ x - g * target[row]| <= g

where each row is divided by the error that it allows. Scaling x and g together keeps this true, so
the set is a cone. It widens as the gain rises: higher gains offer more integer points, but those
have more bits.

A "level" is the bound on the weighted error that the integer search minimises.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...bindings import core
from ...numerics import TARGET_TIGHTNESS, Budget, IntegerPoint, ReducedBasis, lattice_search
from ...results import Design
from ...spec import Floats
from ..forced import ForcedPoints, forced_points
from ..format import Format
from ..layout import Layout
from ..quantiser import MEETS_SPEC_LEVEL
from ..tap_problem import TapProblem
from .moves import short_moves

# The word is so long that it does not constrain the search. The real one is chosen afterwards.
_WORD = Format(38, 0)
# The largest tap ranges from a value that just rounds to 1, up to this many times below full scale.
_MIN_LARGEST_TAP = 0.7
_HEADROOM = 8
# The cone's width is measured where the largest tap has this value, and scaled from there.
_PROBE_TAP = 256

# Rows per ripple. With more rows a walk is slower, but fewer of its points fail `verify`.
_DENSITY = 16
# One walk may change its gain by this factor, up or down.
_GAIN_RANGE = 1.15
# A walk allows an exact forced point this fraction of the spacing of its amplitudes.
_FORCED_TOLERANCE = 0.1
# A walk gets one move of the gain alone for this many other moves. The sizes of those moves span
# this range, as fractions of the error that the most sensitive row allows.
_MOVES_PER_GAIN_MOVE = 30
_GAIN_MOVE_SIZES = (0.01, 0.2)


class Point(NamedTuple):
    """Integer half taps, which are `gain` times a filter with the gains of the spec."""

    half_taps: Floats
    gain: float


class FeasibleSet:
    """The cone for one real design, with the means to enter it and to walk in it.

    Attributes:
        likely_gain: an estimate of the least gain at which the cone holds integer points.
        gains: the least and the greatest gain that are worth searching.
    """

    def __init__(self, design: Design) -> None:
        self.design = design
        self._layout = Layout(design)
        self._free = ~self._layout.zero
        self._real_taps = self._layout.half_taps(design.taps) * self._free
        largest = float(np.abs(self._real_taps).max())
        self.gains = _MIN_LARGEST_TAP / largest, _WORD.highest / largest / _HEADROOM

        forced = self._forced(1)
        unforced = ForcedPoints(*(part[:0] for part in forced))
        basis = ReducedBasis(self._problem(_PROBE_TAP / largest, unforced), _DENSITY, Budget())
        basis.centre_at(1.0)
        self.likely_gain = float(
            np.clip(_PROBE_TAP / largest * basis.tightness() / TARGET_TIGHTNESS, *self.gains)
        )

        # Integers either meet an exact forced point or miss it by a whole unit, so its tolerance
        # can be loose.
        gain = 2 * self.likely_gain
        forced = self._forced(gain)
        loose = forced._replace(
            tolerances=np.maximum(forced.tolerances, _FORCED_TOLERANCE * forced.units / gain)
        )
        rows = self._problem(gain, loose).rows(_DENSITY)
        # With the rows shuffled, the first few usually reveal that a move has left the cone.
        rows = rows.subset(np.random.default_rng(0).permutation(len(rows.target)))
        allowed = rows.allowed(1.0)
        matrix = rows.matrix * (gain / allowed[:, None])
        self._target = rows.target / allowed
        self._effects = matrix.T.ravel()
        # Each move also changes the gain, by the amount that best absorbs its effect on the rows.
        gain_per_tap = self._target @ matrix / (self._target @ self._target)
        moves = short_moves(matrix - np.outer(self._target, gain_per_tap))
        self._moves = np.column_stack([moves, moves @ gain_per_tap])

    def find_start(self, gain: float, seed: int) -> Point:
        """Finds a point at this gain by a quick lattice search. It may lie outside the cone."""
        problem = self._problem(gain, self._forced(gain))
        rounded = IntegerPoint(problem.rounded(), float(problem.levels(problem.rounded()[None])[0]))
        best = lattice_search(problem, rounded, Budget(effort=0, seed=seed, target_level=1))
        return Point(problem.half_taps(best.point), gain)

    def walk(
        self, start: Point, temperature: float, max_adders: int, steps: int, seed: int
    ) -> list[Point]:
        """Runs a Metropolis random walk, and returns its cheapest points in the cone, best first.

        `temperature` is in adders, and points with more than `max_adders` are left out. The walk
        sees only a sample of the rows, so its points still have to pass `verify`.
        """
        gain = start.gain
        gain_moves = np.zeros(
            (max(len(self._moves) // _MOVES_PER_GAIN_MOVE, 2), self._moves.shape[1])
        )
        gain_moves[:, -1] = (
            gain
            / (1 + np.abs(self._target).max())
            * np.geomspace(*_GAIN_MOVE_SIZES, len(gain_moves))
        )
        copies = np.where(self._layout.lags, 2.0, 1.0)[self._free]
        moves = np.vstack([self._moves, gain_moves]).ravel()
        first = np.append(start.half_taps[self._free], gain)
        arrays = self._effects, self._target, copies, moves, first
        gains = gain / _GAIN_RANGE, min(gain * _GAIN_RANGE, 2 * self.gains[1])
        packed_points = core.cheap_taps(arrays, gains, temperature, max_adders, steps, seed)
        rows = np.frombuffer(packed_points).reshape(-1, len(copies) + 2)[::-1]
        candidates = np.zeros((len(rows), len(self._free)))
        candidates[:, self._free] = rows[:, :-2]
        return [
            Point(half_taps, float(row[-2]))
            for half_taps, row in zip(candidates, rows, strict=True)
        ]

    def verify(self, point: Point) -> Point | None:
        """The point at its best gain, or None if it misses the spec on the continuous bands."""
        gain, level = self._problem(point.gain, self._forced(point.gain)).best_gain(*point)
        return Point(point.half_taps, gain) if level < MEETS_SPEC_LEVEL else None

    def taps(self, point: Point) -> list[int]:
        return [int(tap) for tap in self._layout.taps(point.half_taps)]

    def _forced(self, gain: float) -> ForcedPoints:
        return forced_points(self._layout, self._real_taps, 1 / gain)

    def _problem(self, gain: float, forced: ForcedPoints) -> TapProblem:
        return TapProblem(self._layout, self._real_taps, _WORD, forced, gain, any_gain=True)
