"""Searches all the coefficients of a cascade together, by lattice searches on a linear model.

Each pass linearises the response anew: at the real filter, or at the best integers so far.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from ...numerics import Budget, IirGrid, IntegerPoint, Status, check_not_stopped, lattice_search
from .problem import CascadeProblem, Lattice
from .result import FixedIirDesign, measured
from .words import Biquads

# The passes take these in turn: whether to start from the real filter, and how far to trust the
# model. A wide region holds more integer points, and a narrow one predicts them better.
_PASSES = ((True, 0.1), (False, 0.03), (True, 0.3), (False, 0.1), (False, 0.02), (True, 0.05))
_PASSES_PER_EFFORT = 8
_FEW_SECTIONS = 6  # a pass is slower with more, so there are fewer passes
_EFFORT_OF_A_PASS = 0.4


def searched(
    grid: IirGrid, words: Biquads, start: FixedIirDesign, budget: Budget
) -> FixedIirDesign:
    """The best cascade found. `words` is the real filter.

    It is never worse than `start`, and more effort only adds passes.
    """
    real, best = start.real, replace(start, method="lattice", status=Status.SEARCHED)
    words = words.filling_the_word()
    lattice = Lattice.around(words)
    optimum = lattice.point(words.rows)
    nearest, nearest_error = np.rint(optimum), math.inf
    count = math.ceil(
        _PASSES_PER_EFFORT * budget.effort * min(_FEW_SECTIONS / words.sections, 1) ** 2
    )
    for index, (from_real, trust) in enumerate(islice(cycle(_PASSES), count)):
        check_not_stopped()
        if rank(best) <= (False, False, max(budget.target_level, real.error)):
            break
        is_anew = from_real or nearest_error == math.inf
        worst = 4 * max(best.error, real.error)
        problem = CascadeProblem(
            grid, lattice, words, optimum if is_anew else nearest, trust, worst
        )
        own = Budget(_EFFORT_OF_A_PASS, (budget.seed + index) % 2**64)
        origin = np.zeros(len(optimum))
        first = IntegerPoint(origin, float(problem.levels(origin[None])[0]))
        found = lattice_search(problem, first, own)
        if found.level < nearest_error:
            point = problem.origin + found.point
            trial = measured(real, grid, words._replace(rows=lattice.rows(point)), "lattice")
            if trial.error < nearest_error:
                nearest, nearest_error = point, trial.error
            if trial.error < best.error and rank(trial) < rank(best):
                best = trial
        budget.on_progress((index + 1) / count)
    return best


def rank(design: FixedIirDesign) -> tuple[bool, bool, float]:
    """Lower is better. Among filters that meet the spec, one with no hump comes first."""
    has_new_hump = design.hump_db > design.real.hump_db
    return not design.meets_spec, design.meets_spec and has_new_hump, design.error
