"""Chooses the integer taps of a real, symmetric filter in a given word."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..numerics import Budget, IntegerPoint, Status, lattice_search, prove_optimum
from ..results import Design
from ..spec import Floats
from .forced import forced_points
from .format import Format
from .keep_objective import has_own_objective
from .layout import Layout
from .tap_problem import TapProblem
from .word import full_scale_gain, lowest_tap

# A free gain is sought in these ranges. Each is (lowest, highest, fraction of the effort), with the
# gains relative to the full-scale gain, at which the largest tap just fills the word. Gains below a
# half need no search, because doubling the integers gives the same filter.
_GAIN_RANGES = ((0.88, 1.02, 1.0), (0.76, 0.88, 0.5), (0.64, 0.76, 0.1), (0.5, 0.64, 0.1))

# A short filter often tolerates clipping of its largest tap, so a filter of up to this many taps
# also tries higher gains.
_CLIPPING_RANGES = ((1.02, 1.2, 0.1), (1.2, 1.5, 0.1), (1.5, 2.0, 0.1))
_MAX_LENGTH_FOR_CLIPPING = 256

# Rounding tries this many free gains. Each costs one measurement of the error.
_ROUNDED_GAINS = 256
# If rounding raises the error by less than this factor, the real taps are solved for again, to this
# tighter tolerance.
_REFINE_BELOW = 1.5
_REFINED_TOLERANCE = 1e-10

# These only divide up the progress bar: the fraction that the exact method's lattice search takes,
# and the fixed cost of searching one range of gains, in units of effort.
_SEARCH_PROGRESS = 0.1
_RANGE_OVERHEAD = 0.3


class Choice(NamedTuple):
    """Integer half taps, their gain and their level, and a lower bound if one was proven.

    The level is the bound that the integer search minimises: usually the largest weighted error.
    """

    half_taps: Floats
    gain: float
    level: float
    lower_bound: float = 0.0


class Chooser:
    """Rounds or searches for one design's integer taps. A `gain` of None is chosen with them."""

    def __init__(self, design: Design, layout: Layout, word: Format, gain: float | None) -> None:
        self._design, self._layout, self._word, self._gain = design, layout, word, gain
        self._real_taps = layout.half_taps(design.taps) * ~layout.zero
        self._full_scale_gain = full_scale_gain(word, design.taps) if gain is None else gain
        # A free gain must do no worse than a fixed one, so the baseline gain is always tried.
        # The largest tap counts as fitting if it would be clipped by less than one LSB.
        largest_at_unit_gain = word.highest / self._full_scale_gain
        fits_at_unit_gain = largest_at_unit_gain < word.highest + 1
        if gain is not None:
            self._baseline_gain = gain
        elif fits_at_unit_gain:
            self._baseline_gain = 1.0
        else:
            self._baseline_gain = self._full_scale_gain
        self._forced = forced_points(layout, self._real_taps, word.step / self._baseline_gain)

    def rounded(self) -> Choice:
        """Rounds each tap. With a free gain, it tries many gains and returns the best.

        The level of the result ignores the forced points.
        """
        gains = np.array([self._baseline_gain])
        if self._gain is None:
            gains = np.append(gains, self._full_scale_gain * np.linspace(1, 0.5, _ROUNDED_GAINS))
        word, layout = self._word, self._layout
        candidates = np.rint(np.outer(gains / word.step, self._real_taps))
        candidates = np.clip(candidates, lowest_tap(word, layout.odd), word.highest)
        if self._gain is None:
            pairs = zip(candidates * word.step, gains, strict=True)
            gains = np.array([self._forced.gain_of(*pair) for pair in pairs])
        levels = layout.levels(candidates * (word.step / gains)[:, None])
        best = levels.argmin()
        return Choice(candidates[best], float(gains[best]), float(levels[best]))

    def search(self, budget: Budget, exact: bool) -> Choice | None:
        """Runs the lattice search, followed by the proof if `exact` is true.

        The forced points' tolerances are relaxed in stages until a usable result is found. Returns
        None if no integers were found that keep the held bands within their limits.
        """
        rounded = self.rounded()
        if not self._real_taps.any():
            return rounded
        self._refine_real_taps(rounded.level)
        rounded_taps = rounded.half_taps * self._word.step / rounded.gain
        for forced in self._forced.relaxations(rounded_taps):
            make_problem = partial(TapProblem, self._layout, self._real_taps, self._word, forced)
            worst = make_problem(self._baseline_gain).max_useful_level
            search_budget = budget.part(0, _SEARCH_PROGRESS) if exact else budget
            best = self._search_gains(make_problem, rounded, search_budget)
            # Integers can only approximate the gain at a dense forced point. If the rounded taps
            # miss such a point, meeting it must not cost more error than they have. If it does,
            # the search runs again with looser tolerances.
            rounding_misses = forced.errors(rounded_taps) > forced.tolerances
            too_costly = rounding_misses[forced.is_dense].any() and best.level > rounded.level
            if best.level <= worst and not too_costly:
                break
        if exact:
            best = self._prove(make_problem, best, budget.part(_SEARCH_PROGRESS, 1))
        if best.level <= worst and (best.half_taps.any() or not self._design.held):
            return best
        return None if self._design.held else rounded

    def _refine_real_taps(self, rounded_level: float) -> None:
        """Solves for the real taps more accurately, if rounding already comes close to their error.

        With many bits, the exchange's tolerance would otherwise hide most of the improvement that
        the search can make.
        """
        design, layout = self._design, self._layout
        is_minimax = design.status is Status.OPTIMAL and not has_own_objective(design)
        if is_minimax and rounded_level < _REFINE_BELOW * design.error:
            solution = layout.problem.solve(len(design), _REFINED_TOLERANCE)
            if solution.status is Status.OPTIMAL:
                refined = layout.half_taps(np.frombuffer(solution.taps)) * ~layout.zero
                before, after = layout.levels(np.array([self._real_taps, refined]))
                self._real_taps = refined if after < before else self._real_taps

    def _level(self, problem: TapProblem, choice: Choice) -> float:
        return float(problem.levels_of(choice.half_taps[None] * self._word.step / choice.gain)[0])

    def _search_gains(
        self, make_problem: Callable[..., TapProblem], rounded: Choice, budget: Budget
    ) -> Choice:
        """Searches at the fixed gain, or else at the baseline gain and in each range of gains."""
        if self._gain is not None:
            problem = make_problem(self._gain)
            return _search(problem, problem.point(rounded.half_taps), budget)
        problems = [(make_problem(self._baseline_gain), 1.0)]
        ranges = list(_GAIN_RANGES)
        if len(self._design) <= _MAX_LENGTH_FOR_CLIPPING:
            ranges += _CLIPPING_RANGES
        for lo, hi, effort in ranges:
            middle = self._full_scale_gain * (lo + hi) / 2
            spread = self._full_scale_gain * (hi - lo) / 2
            problems.append((make_problem(middle, spread=spread, any_gain=True), effort))
        # All candidates are compared in one problem, which leaves the gain free.
        free_gain_problem = problems[1][0]
        best = rounded._replace(level=self._level(free_gain_problem, rounded))
        ends = np.cumsum([0] + [effort + _RANGE_OVERHEAD for _, effort in problems])
        for index, (problem, effort) in enumerate(problems):
            if best.level > budget.target_level:
                begin, end = ends[index : index + 2] / ends[-1]
                part = budget.part(begin, end, effort=effort * budget.effort)
                candidate = _at_best_gain(
                    free_gain_problem, _search(problem, problem.rounded(), part)
                )
                best = candidate if candidate.level < best.level else best
        return best

    def _prove(
        self, make_problem: Callable[..., TapProblem], best: Choice, budget: Budget
    ) -> Choice:
        """Runs the exact method. A free gain ranges from half to twice the full-scale gain."""
        free_gain = self._gain is None
        problem = make_problem(self._full_scale_gain, any_gain=free_gain)
        if self._layout.problem.forced:
            # Integers may miss a forced point slightly, and so have less error than the real taps.
            unforced = self._layout.problem._replace(forced=[]).solve(len(self._design))
            problem.real_level = min(problem.real_level, unforced.lower_bound)
        candidate = IntegerPoint(problem.point(best.half_taps), best.level)
        proof = prove_optimum(
            problem,
            candidate,
            budget,
            best.gain / self._full_scale_gain,
            (0.5, 2) if free_gain else (1, 1),
        )
        half_taps = problem.half_taps(proof.best.point)
        gain = proof.scale * self._full_scale_gain
        choice = Choice(half_taps, gain, proof.best.level, proof.lower_bound)
        choice = _at_best_gain(problem, choice) if free_gain else choice
        return (
            choice if choice.level <= best.level else best._replace(lower_bound=proof.lower_bound)
        )


def _at_best_gain(problem: TapProblem, choice: Choice) -> Choice:
    gain, level = problem.best_gain(choice.half_taps, choice.gain)
    return choice._replace(gain=gain, level=level)


def _search(problem: TapProblem, point: Floats, budget: Budget) -> Choice:
    candidate = IntegerPoint(point, float(problem.levels(point[None])[0]))
    if point.size:
        candidate = lattice_search(problem, candidate, budget)
    return Choice(
        problem.half_taps(candidate.point), float(problem.gains(candidate.point)), candidate.level
    )
