"""Rounds of lattice reduction, beam search and vicinity search.

Filip, "Robust tools for weighted Chebyshev approximation and applications to digital filter
design", chapter 4, has the reduction and the vicinity search.
"""

from __future__ import annotations

import math
from contextlib import suppress
from itertools import count

import numpy as np

from ...bindings import core
from ...spec import Floats
from ..blas import one_blas_thread
from ..exchange import on_main_thread
from .problem import Budget, IntegerPoint, IntegerProblem
from .reduced_basis import ReducedBasis
from .worker import OutOfTime

_DENSITY = 10
_ROWS_PER_DIMENSION = 4  # in the beam
_RESULTS = 256  # of a beam, at least
_VICINITIES = 32

# The best points that the beam finds have levels at which the polytope is about this tight.
TIGHTNESS = 0.55

# A beam takes some 64 bytes for each coordinate of each of its points.
_MOST_COORDINATES = 8_000_000

# Each round aims this far from the floor to the best level so far, in turn.
_AIMS = (0.9, 1.0, 0.8)


def lattice_search(goal: IntegerProblem, best: IntegerPoint, budget: Budget) -> IntegerPoint:
    """A point that is no worse than `best`. More effort only adds rounds, so it never hurts."""
    if best.level <= max(budget.good_enough, goal.floor * (1 + 1e-9)):
        return best
    with one_blas_thread():
        rounds = _Rounds(goal, best, budget)
        with suppress(OutOfTime):
            rounds.run()
    return rounds.best


def _widths(size: int, effort: float) -> list[int]:
    """A narrow round, and then ever wider ones for as long as the effort lasts."""
    usual = min(max(1_000_000 // size, 1000), 40 * size**2)
    widths, spent = [usual // 8], usual // 8
    for index in count():
        width = min(usual << (index // 3), _MOST_COORDINATES // size, 400 * size**2)
        spent += max(width, usual << min(index // 3, 4))
        if spent > 3.2 * usual * effort:
            break
        widths.append(width)
    return widths


class _Rounds:
    def __init__(self, goal: IntegerProblem, best: IntegerPoint, budget: Budget) -> None:
        self.best, self._goal, self._budget = best, goal, budget
        self._frame = ReducedBasis(goal, _DENSITY, budget)
        self._rng = np.random.default_rng(budget.seed)

    def run(self) -> None:
        goal, frame, budget = self._goal, self._frame, self._budget
        widths = _widths(len(goal.start), budget.effort)
        shares_done = np.cumsum(np.maximum(widths, 8 * widths[0]), dtype=float)
        level = self._likely_level()
        for index, width in enumerate(widths):
            if index:
                level = self._next_level(level, index)
                frame.centre_at(level)
            if index > 1:
                frame.shuffle(self._rng)
            frame.reduce(min(16 + 2 * (index // 3), 26) if index else 0)
            candidates = self._ranked(self._beam(level, width))
            self._ranked(self._vicinities(level, candidates[:_VICINITIES]))
            budget.on_progress(shares_done[index] / shares_done[-1])
            if self.best.level <= max(budget.good_enough, goal.floor * (1 + 1e-9)):
                return

    def _likely_level(self) -> float:
        """Centres the frame at the level where the polytope begins to hold integer points."""
        goal, frame = self._goal, self._frame
        rounded = frame.rows.levels(np.zeros(len(goal.start)))[frame.rows.share == 1].max()
        most = min(self.best.level, goal.worst) - goal.floor
        least = max(1e-10 * goal.floor, 1e-17 * goal.worst)
        excess = max(min(rounded - goal.floor, most), 1e-3 * min(most, goal.floor), least)
        power, last = 1.0, None
        for _ in range(8):
            level = goal.floor + excess
            frame.centre_at(level)
            miss = math.log(frame.tightness() / TIGHTNESS)
            if last:  # tightness goes as a power of the excess
                power = min(max((miss - last[1]) / math.log(last[0] / excess), 0.4), 1.2)
            last = excess, miss
            excess = max(min(excess * math.exp(min(max(miss / power, -3), 3)), most), least)
            if abs(miss) < 0.08 or abs(excess / last[0] - 1) < 0.01:
                break
        return level

    def _next_level(self, level: float, index: int) -> float:
        floor, worst = self._goal.floor, self._goal.worst
        if self.best.level > worst:  # give way, to the rows that must hold
            return min(floor + 3 * (level - floor), worst)
        share = _AIMS[(index - 1) % len(_AIMS)] * self._rng.uniform(0.98, 1.02)
        return floor + share * max(self.best.level - floor, 0.01 * (level - floor))

    def _beam(self, level: float, width: int) -> Floats:
        frame = self._frame
        directions, effects, leverages = frame.orthogonalised()
        marks = np.cumsum(np.minimum(leverages * _ROWS_PER_DIMENSION, 1)) + self._rng.random()
        rows = np.flatnonzero(np.diff(np.floor(marks), prepend=0))
        allowed, errors = frame.rows.allowed(level)[rows], frame.errors(frame.centre)[rows]
        above, below = (allowed + errors) / allowed, (allowed - errors) / allowed
        room = (effects[:, rows] / allowed).ravel(), above, below
        results = max(_RESULTS, 16_000 // len(directions))
        found = core.beam_search(
            directions.ravel(), frame.centre, room, width, results, on_main_thread()
        )
        return np.frombuffer(found).reshape(-1, len(directions))

    def _vicinities(self, level: float, starts: Floats) -> Floats:
        rows, unit = self._frame.rows, self._frame.rows.share * (level - self._goal.floor)
        allowed, errors = rows.allowed(level), self._frame.errors(starts[0])
        room = (rows.matrix.T / unit).ravel(), (allowed + errors) / unit, (allowed - errors) / unit
        found = core.vicinity_search(room, (starts - starts[0]).ravel(), on_main_thread())
        return np.asarray(starts[0] + np.frombuffer(found).reshape(-1, starts.shape[1]))

    def _ranked(self, coordinates: Floats) -> Floats:
        """Measures them on the continuum, and keeps the best."""
        goal, points = self._goal, self._frame.points(coordinates)
        inside = ((goal.lowest <= points) & (points <= goal.highest)).all(axis=1)
        levels = np.full(len(points), np.inf)
        levels[inside] = goal.levels(points[inside])
        order = np.argsort(levels, kind="stable")
        if order.size and levels[order[0]] < self.best.level:
            self.best = IntegerPoint(points[order[0]], float(levels[order[0]]))
        return coordinates[order]
