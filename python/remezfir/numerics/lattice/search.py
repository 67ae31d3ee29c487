"""Searches for a good integer point, in rounds.

    minimise h over integer vectors x,  subject to  |target - A x| <= base + share * h

A "row" is one of these inequalities, usually for one frequency, and h is called the level. The real
x that satisfy every row at a given level form a polytope, which shrinks as the level falls.

Each round picks a level, centres and reduces the basis for the polytope at that level, and runs a
beam search for integer points in it. A vicinity search then improves the best of them by steps of
one or two basis vectors. All candidates are measured on the continuum. The basis is reduced by the
LLL (Lenstra-Lenstra-Lovasz) algorithm, and in later rounds by BKZ (block Korkine-Zolotarev) too.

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

# The usual beam holds this many coordinates, or the minimum width if that is more. Wider beams find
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
# A round whose width is capped is still charged for up to this many doublings.
_MAX_CHARGED_DOUBLINGS = 4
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
# The first guess at the excess is at least this fraction of the real optimum's level, or of the
# largest excess if that is less. Rounding may be lucky, and a thinner polytope is harder to centre.
_MIN_FIRST_EXCESS = 1e-3
# The round-off in a level, as fractions of the real optimum's level and of the highest useful one.
_LEVEL_ROUND_OFF = 1e-10
_GAIN_ROUND_OFF = 1e-17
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
        spent += max(width, usual << min(doublings, _MAX_CHARGED_DOUBLINGS))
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
        work_done = np.cumsum(np.maximum(widths, _FIRST_BEAM_DIVISOR * widths[0]), dtype=float)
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
            budget.on_progress(work_done[index] / work_done[-1])
            if self.best.level <= max(budget.target_level, problem.real_level * AT_REAL_OPTIMUM):
                return

    def _centre_at_first_level(self) -> float:
        """Centres the basis at the level where integer points begin to fit, and returns that level.

        It solves tightness(level) = TARGET_TIGHTNESS by the secant method on logarithms, assuming

            tightness = constant * excess**-power,  where excess = level - real_level
        """
        problem, basis = self._problem, self._basis
        rounded_level = basis.rows.levels(np.zeros(len(problem.start)))[basis.rows.share == 1].max()
        max_excess = min(self.best.level, problem.max_useful_level) - problem.real_level
        # The least excess is about the round-off in a level. The first guess comes from rounding.
        min_excess = max(
            _LEVEL_ROUND_OFF * problem.real_level, _GAIN_ROUND_OFF * problem.max_useful_level
        )
        excess = max(
            min(rounded_level - problem.real_level, max_excess),
            _MIN_FIRST_EXCESS * min(max_excess, problem.real_level),
            min_excess,
        )
        power = 1.0
        last = None
        for _ in range(_MAX_LEVEL_STEPS):
            level = problem.real_level + excess
            basis.centre_at(level)
            log_ratio = math.log(basis.tightness() / TARGET_TIGHTNESS)
            if last:
                slope = (log_ratio - last[1]) / math.log(last[0] / excess)
                power = min(max(slope, _MIN_POWER), _MAX_POWER)
            last = excess, log_ratio
            log_step = min(max(log_ratio / power, -_LONGEST_LOG_STEP), _LONGEST_LOG_STEP)
            excess = max(min(excess * math.exp(log_step), max_excess), min_excess)
            if abs(log_ratio) < _TIGHTNESS_TOLERANCE or abs(excess / last[0] - 1) < _STALLED_EXCESS:
                break
        return level

    def _next_level(self, level: float, index: int) -> float:
        """The level for round `index`, given the level of the round before."""
        real_level = self._problem.real_level
        worst = self._problem.max_useful_level
        if self.best.level > worst:
            # No point meets the hard constraints yet, so allow more error in the other rows.
            return min(real_level + _EXCESS_GROWTH * (level - real_level), worst)
        fraction = _LEVEL_FRACTIONS[(index - 1) % len(_LEVEL_FRACTIONS)]
        fraction *= self._rng.uniform(*_LEVEL_JITTER)
        return real_level + fraction * max(
            self.best.level - real_level, _MIN_EXCESS_RATIO * (level - real_level)
        )

    def _beam_search(self, level: float, width: int) -> Floats:
        """Integer points near the centre, in reduced coordinates, from a beam of this width."""
        basis = self._basis
        directions, effects, leverages = basis.orthogonalised()
        # Systematic sampling picks each row with a probability in proportion to its leverage.
        cumulative = np.cumsum(np.minimum(leverages * _ROWS_PER_DIMENSION, 1)) + self._rng.random()
        rows = np.flatnonzero(np.diff(np.floor(cumulative), prepend=0))
        allowed = basis.rows.allowed(level)[rows]
        errors = basis.errors(basis.centre)[rows]
        above, below = (allowed + errors) / allowed, (allowed - errors) / allowed
        polytope = (effects[:, rows] / allowed).ravel(), above, below
        results = max(_MIN_RESULTS, _RESULT_COORDINATES // len(directions))
        packed_points = core.beam_search(
            directions.ravel(), basis.centre, polytope, width, results, on_main_thread()
        )
        return np.frombuffer(packed_points).reshape(-1, len(directions))

    def _vicinity_search(self, level: float, starts: Floats) -> Floats:
        """Every point that a greedy descent from each of `starts` visits."""
        rows = self._basis.rows
        row_scale = self._basis.rows.share * (level - self._problem.real_level)
        allowed = rows.allowed(level)
        errors = self._basis.errors(starts[0])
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
        problem = self._problem
        points = self._basis.points(coordinates)
        inside = ((problem.lowest <= points) & (points <= problem.highest)).all(axis=1)
        levels = np.full(len(points), np.inf)
        levels[inside] = problem.levels(points[inside])
        order = np.argsort(levels, kind="stable")
        if order.size and levels[order[0]] < self.best.level:
            self.best = IntegerPoint(points[order[0]], float(levels[order[0]]))
        return coordinates[order]
