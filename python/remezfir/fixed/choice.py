"""Chooses the integer taps for one word."""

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
from .layout import Layout
from .tap_problem import TapProblem
from .word import full_scale_gain, lowest_tap

# The ranges in which a free gain is sought, as shares of the gain that fills the word, and the
# share of the effort for each. Below half, the integers could be doubled.
_GAIN_RANGES = ((0.88, 1.02, 1.0), (0.76, 0.88, 0.5), (0.64, 0.76, 0.1), (0.5, 0.64, 0.1))

# A short filter can often do without the whole of its largest tap.
_OVERFULL_RANGES = ((1.02, 1.2, 0.1), (1.2, 1.5, 0.1), (1.5, 2.0, 0.1))
_MOST_OVERFULL_TAPS = 256


class Choice(NamedTuple):
    half: Floats  # of the integers
    gain: float
    level: float
    lower_bound: float = 0.0


class Chooser:
    """`gain` is None if it is free."""

    def __init__(self, design: Design, layout: Layout, word: Format, gain: float | None) -> None:
        self._design, self._layout, self._word, self._gain = design, layout, word, gain
        self._real = layout.half(design.taps) * ~layout.zero
        self._fullest = full_scale_gain(word, design.taps) if gain is None else gain
        # The gain of the plain search, which a free gain must not do worse than.
        fits = word.highest + 1 > word.highest / self._fullest
        self._plain_gain = gain if gain is not None else 1.0 if fits else self._fullest
        self._forced = forced_points(layout, self._real, word.step / self._plain_gain)

    def rounded(self) -> Choice:
        """With a free gain, the best rounding at many gains. Its level ignores forced points."""
        gains = np.array([self._plain_gain])
        if self._gain is None:
            gains = np.append(gains, self._fullest * np.linspace(1, 0.5, 256))
        word, layout = self._word, self._layout
        halves = np.rint(np.outer(gains / word.step, self._real))
        halves = np.clip(halves, lowest_tap(word, layout.odd), word.highest)
        if self._gain is None:
            pairs = zip(halves * word.step, gains, strict=True)
            gains = np.array([self._forced.gain_of(*pair) for pair in pairs])
        levels = layout.levels(halves * (word.step / gains)[:, None])
        best = levels.argmin()
        return Choice(halves[best], float(gains[best]), float(levels[best]))

    def searched(self, budget: Budget, exact: bool) -> Choice | None:
        """None if no integers were found that keep the held bands."""
        rounded = self.rounded()
        if not self._real.any():
            return rounded
        self._sharpen_real(rounded.level)
        fallback = rounded.half * self._word.step / rounded.gain
        for forced in self._forced.giving_way(fallback):
            make = partial(TapProblem, self._layout, self._real, self._word, forced)
            worst = make(self._plain_gain).worst
            best = self._search_all(make, rounded, budget.part(0, 0.1) if exact else budget)
            dense_ones_bind = (forced.misses(fallback) > forced.tolerances)[forced.units == 0].any()
            if best.level <= worst and not (dense_ones_bind and best.level > rounded.level):
                break
        if exact:
            best = self._prove(make, best, budget.part(0.1, 1))
        if best.level <= worst and (best.half.any() or not self._design.held):
            return best
        return None if self._design.held else rounded

    def _sharpen_real(self, rounded_level: float) -> None:
        """With many bits, the exchange's tolerance would be most of what there is to gain."""
        design, layout = self._design, self._layout
        if design.status is Status.OPTIMAL and rounded_level < 1.5 * design.error:
            solution = layout.problem.solve(len(design), 1e-10)
            if solution.status is Status.OPTIMAL:
                sharper = layout.half(np.frombuffer(solution.taps)) * ~layout.zero
                before, after = layout.levels(np.array([self._real, sharper]))
                self._real = sharper if after < before else self._real

    def _level(self, goal: TapProblem, choice: Choice) -> float:
        return float(goal.levels_of(choice.half[None] * self._word.step / choice.gain)[0])

    def _search_all(
        self, make: Callable[..., TapProblem], rounded: Choice, budget: Budget
    ) -> Choice:
        if self._gain is not None:
            goal = make(self._gain)
            return _search(goal, goal.point(rounded.half), budget)
        goals = [(make(self._plain_gain), 1.0)]
        short = len(self._design) <= _MOST_OVERFULL_TAPS
        for lo, hi, effort in _GAIN_RANGES + _OVERFULL_RANGES * short:
            middle, spread = self._fullest * (lo + hi) / 2, self._fullest * (hi - lo) / 2
            goals.append((make(middle, spread=spread, any_gain=True), effort))
        best = rounded._replace(level=self._level(goals[1][0], rounded))
        ends = np.cumsum([0] + [effort + 0.3 for _, effort in goals])
        for index, (goal, effort) in enumerate(goals):
            if best.level > budget.good_enough:
                begin, end = ends[index : index + 2] / ends[-1]
                part = budget.part(begin, end, effort=effort * budget.effort)
                found = _at_best_gain(goals[1][0], _search(goal, goal.rounded(), part))
                best = found if found.level < best.level else best
        return best

    def _prove(self, make: Callable[..., TapProblem], best: Choice, budget: Budget) -> Choice:
        free = self._gain is None
        goal = make(self._fullest, any_gain=free)
        if self._layout.problem.forced:  # taps that miss them a little can get below the real ones
            unforced = self._layout.problem._replace(forced=[]).solve(len(self._design))
            goal.floor = min(goal.floor, unforced.lower_bound)
        found = IntegerPoint(goal.point(best.half), best.level)
        proof = prove_optimum(
            goal, found, budget, best.gain / self._fullest, (0.5, 2) if free else (1, 1)
        )
        half, gain = goal.halves(proof.best.point), proof.scale * self._fullest
        choice = Choice(half, gain, proof.best.level, proof.lower_bound)
        choice = _at_best_gain(goal, choice) if free else choice
        return (
            choice if choice.level <= best.level else best._replace(lower_bound=proof.lower_bound)
        )


def _at_best_gain(goal: TapProblem, choice: Choice) -> Choice:
    gain, level = goal.best_gain(choice.half, choice.gain)
    return choice._replace(gain=gain, level=level)


def _search(goal: TapProblem, point: Floats, budget: Budget) -> Choice:
    found = IntegerPoint(point, float(goal.levels(point[None])[0]))
    if point.size:
        found = lattice_search(goal, found, budget)
    return Choice(goal.halves(found.point), float(goal.gains(found.point)), found.level)
