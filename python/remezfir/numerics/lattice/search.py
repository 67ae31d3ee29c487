"""Searches for a good integer point, in rounds.

Each round picks a level, centres and reduces the basis for the polytope at that level, and runs a
beam search for integer points in it. A vicinity search then improves the best of them by steps of
one or two basis vectors. All candidates are measured on the continuum.

The reduction and the vicinity search follow Filip, "Robust tools for weighted Chebyshev
approximation and applications to digital filter design", chapter 4.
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
from .problem import AT_REAL_OPTIMUM, Budget, IntegerPoint, IntegerProblem
from .reduced_basis import ReducedBasis
from .worker import OutOfTime

# Raising any of these makes a round slower and more thorough.
_DENSITY = 10  # sampled rows per ripple of the error
_ROWS_PER_DIMENSION = 4  # the beam search sees about this many rows for each coordinate
_MIN_RESULTS = 256  # the beam search is asked for at least this many points
_RESULT_COORDINATES = 16_000  # and for more if they are small, up to this many coordinates in all
_VICINITIES = 32  # the vicinity search starts from this many of the best points

# The best points that the beam finds have levels at which the polytope is about this tight.
TARGET_TIGHTNESS = 0.55

# A beam takes some 64 bytes for each coordinate of each of its points.
_MAX_COORDINATES = 8_000_000

# The usual beam holds this many coordinates, or the least width if that is more. Wider beams find
# better points and take longer.
_USUAL_COORDINATES = 1_000_000
_MIN_USUAL_WIDTH = 1000
# A small problem has few good points, so the widths are capped at these multiples of size**2.
_USUAL_WIDTH_CAP = 40
_WIDTH_CAP = 400
# The first beam is this many times narrower than the usual one, to get a first answer quickly.
_FIRST_BEAM_DIVISOR = 8
# An effort of 1 pays for this many beams of the usual width.
_BEAMS_PER_EFFORT = 3.2
# After this many rounds, the beam's width doubles and the BKZ block grows by 2.
_ROUNDS_PER_DOUBLING = 3
# A larger BKZ block gives a shorter basis, at a steeply rising cost.
_FIRST_BLOCK_SIZE = 16
_LARGEST_BLOCK_SIZE = 26

# The later rounds take these levels in turn, as fractions of the way from the real optimum's level
# to the best so far. A little jitter keeps two rounds from searching the same polytope.
_LEVEL_FRACTIONS = (0.9, 1.0, 0.8)
_LEVEL_JITTER = (0.98, 1.02)
# The level's excess over the real optimum's grows by this factor while no point is usable, and
# never shrinks to less than about this fraction in one round.
_EXCESS_GROWTH = 3
_MIN_EXCESS_RATIO = 0.01

# The first level need only be rough, and each step towards it costs a centring.
_MAX_LEVEL_STEPS = 8
_TIGHTNESS_TOLERANCE = 0.08  # in log(tightness)
_STALLED_EXCESS = 0.01  # a relative change this small ends the iteration
# These limits keep a noisy secant from taking a wild step.
_MIN_POWER, _MAX_POWER = 0.4, 1.2
_LONGEST_LOG_STEP = 3


def lattice_search(problem: IntegerProblem, best: IntegerPoint, budget: Budget) -> IntegerPoint:
    """Returns an integer point that is no worse than `best`.

    More effort only adds rounds, so it never gives a worse result.
    """
    if best.level <= max(budget.target_level, problem.real_level * AT_REAL_OPTIMUM):
        return best
    with one_blas_thread():
        rounds = _Rounds(problem, best, budget)
        with suppress(OutOfTime):
            rounds.run()
    return rounds.best


def _beam_widths(size: int, effort: float) -> list[int]:
    """The beam's width in each round: narrow at first, and then wider while the effort lasts."""
    usual = min(max(_USUAL_COORDINATES // size, _MIN_USUAL_WIDTH), _USUAL_WIDTH_CAP * size**2)
    spent = usual // _FIRST_BEAM_DIVISOR
    widths = [spent]
    for index in count():
        doublings = index // _ROUNDS_PER_DOUBLING
        width = min(usual << doublings, _MAX_COORDINATES // size, _WIDTH_CAP * size**2)
        # A round whose width is capped is still charged for up to four doublings.
        spent += max(width, usual << min(doublings, 4))
        if spent > _BEAMS_PER_EFFORT * usual * effort:
            break
        widths.append(width)
    return widths


class _Rounds:
    """The state of one search. `best` is valid at all times, so a timeout loses nothing."""

    def __init__(self, problem: IntegerProblem, best: IntegerPoint, budget: Budget) -> None:
        self.best, self._problem, self._budget = best, problem, budget
        self._basis = ReducedBasis(problem, _DENSITY, budget)
        self._rng = np.random.default_rng(budget.seed)

    def run(self) -> None:
        problem, basis, budget = self._problem, self._basis, self._budget
        widths = _beam_widths(len(problem.start), budget.effort)
        shares_done = np.cumsum(np.maximum(widths, _FIRST_BEAM_DIVISOR * widths[0]), dtype=float)
        level = self._centre_at_first_level()
        for index, width in enumerate(widths):
            if index:
                level = self._next_level(level, index)
                basis.centre_at(level)
            if index > 1:
                basis.shuffle(self._rng)
            block_size = _FIRST_BLOCK_SIZE + 2 * (index // _ROUNDS_PER_DOUBLING)
            basis.reduce(min(block_size, _LARGEST_BLOCK_SIZE) if index else 0)
            candidates = self._measure_and_rank(self._beam_search(level, width))
            self._measure_and_rank(self._vicinity_search(level, candidates[:_VICINITIES]))
            budget.on_progress(shares_done[index] / shares_done[-1])
            if self.best.level <= max(budget.target_level, problem.real_level * AT_REAL_OPTIMUM):
                return

    def _centre_at_first_level(self) -> float:
        """Centres the basis at the level where integer points begin to fit, and returns that level.

        It solves tightness(level) = TIGHTNESS by the secant method on logarithms, with the model

            tightness = constant * excess**-power,  where excess = level - floor
        """
        problem, basis = self._problem, self._basis
        rounded_level = basis.rows.levels(np.zeros(len(problem.start)))[basis.rows.share == 1].max()
        most = min(self.best.level, problem.max_useful_level) - problem.real_level
        # The least excess is about the round-off in a level. The first guess comes from rounding.
        least = max(1e-10 * problem.real_level, 1e-17 * problem.max_useful_level)
        excess = max(
            min(rounded_level - problem.real_level, most),
            1e-3 * min(most, problem.real_level),
            least,
        )
        power, last = 1.0, None
        for _ in range(_MAX_LEVEL_STEPS):
            level = problem.real_level + excess
            basis.centre_at(level)
            log_ratio = math.log(basis.tightness() / TARGET_TIGHTNESS)
            if last:
                slope = (log_ratio - last[1]) / math.log(last[0] / excess)
                power = min(max(slope, _MIN_POWER), _MAX_POWER)
            last = excess, log_ratio
            log_step = min(max(log_ratio / power, -_LONGEST_LOG_STEP), _LONGEST_LOG_STEP)
            excess = max(min(excess * math.exp(log_step), most), least)
            if abs(log_ratio) < _TIGHTNESS_TOLERANCE or abs(excess / last[0] - 1) < _STALLED_EXCESS:
                break
        return level

    def _next_level(self, level: float, index: int) -> float:
        """The level for round `index`, given the level of the round before."""
        floor, worst = self._problem.real_level, self._problem.max_useful_level
        if self.best.level > worst:
            # No point meets the hard constraints yet, so allow more error in the other rows.
            return min(floor + _EXCESS_GROWTH * (level - floor), worst)
        share = _LEVEL_FRACTIONS[(index - 1) % len(_LEVEL_FRACTIONS)]
        share *= self._rng.uniform(*_LEVEL_JITTER)
        return floor + share * max(self.best.level - floor, _MIN_EXCESS_RATIO * (level - floor))

    def _beam_search(self, level: float, width: int) -> Floats:
        """Integer points near the centre, in reduced coordinates, from a beam of this width."""
        basis = self._basis
        directions, effects, leverages = basis.orthogonalised()
        # Systematic sampling picks each row with a probability in proportion to its leverage.
        cumulative = np.cumsum(np.minimum(leverages * _ROWS_PER_DIMENSION, 1)) + self._rng.random()
        rows = np.flatnonzero(np.diff(np.floor(cumulative), prepend=0))
        allowed, errors = basis.rows.allowed(level)[rows], basis.errors(basis.centre)[rows]
        above, below = (allowed + errors) / allowed, (allowed - errors) / allowed
        polytope = (effects[:, rows] / allowed).ravel(), above, below
        results = max(_MIN_RESULTS, _RESULT_COORDINATES // len(directions))
        packed_points = core.beam_search(
            directions.ravel(), basis.centre, polytope, width, results, on_main_thread()
        )
        return np.frombuffer(packed_points).reshape(-1, len(directions))

    def _vicinity_search(self, level: float, starts: Floats) -> Floats:
        """Every point that a greedy descent from each of `starts` visits."""
        rows, row_scale = (
            self._basis.rows,
            self._basis.rows.share * (level - self._problem.real_level),
        )
        allowed, errors = rows.allowed(level), self._basis.errors(starts[0])
        polytope = (
            (rows.matrix.T / row_scale).ravel(),
            (allowed + errors) / row_scale,
            (allowed - errors) / row_scale,
        )
        packed_points = core.vicinity_search(
            polytope, (starts - starts[0]).ravel(), on_main_thread()
        )
        return np.asarray(starts[0] + np.frombuffer(packed_points).reshape(-1, starts.shape[1]))

    def _measure_and_rank(self, coordinates: Floats) -> Floats:
        """Measures the candidates on the continuum, updates `best`, and returns them best first."""
        problem, points = self._problem, self._basis.points(coordinates)
        inside = ((problem.lowest <= points) & (points <= problem.highest)).all(axis=1)
        levels = np.full(len(points), np.inf)
        levels[inside] = problem.levels(points[inside])
        order = np.argsort(levels, kind="stable")
        if order.size and levels[order[0]] < self.best.level:
            self.best = IntegerPoint(points[order[0]], float(levels[order[0]]))
        return coordinates[order]
