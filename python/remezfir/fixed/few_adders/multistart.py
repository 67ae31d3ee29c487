"""Runs random walks from many starts: first at each length and gain, and then near the best
results.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ...bindings import core
from ...numerics import Budget, one_blas_thread
from ...results import Design
from ..adder_graph import transposed_adders
from .feasible_set import FeasibleSet, Point

_WALKS = 192  # the number of walks at an effort of 1
# The walks in a batch are independent, so the number of threads does not change the result.
_BATCH = 8
# The first walks start this many octaves above the likely gain, the most promising first.
_OCTAVES = (1.0, 0.6, 1.4, 0.2, 1.8, -0.2, 2.3)
# If those find nothing, the octaves come from this range: forced points can need many more bits.
_FALLBACK_OCTAVES = (2, 8)
# Each walk draws one of these temperatures, in adders. Hotter walks explore more and settle less.
_TEMPERATURES = (0.3, 0.4, 0.5)
# A walk reports only points with at most this many adders more than the best so far.
_MAX_EXTRA_ADDERS = 4
# A walk takes this many steps times the square of the filter's length, within the two limits.
_STEPS_PER_SQUARED_TAP = 160
_MIN_STEPS, _MAX_STEPS = 100_000, 1_000_000

# Later walks start from an earlier result, whose rank is drawn with about this mean. Some continue
# from its taps, and the others start afresh at a nearby gain. Larger means and deviations explore
# more widely, but refine the best result less.
_MEAN_RANK = 5
_CONTINUE_PROBABILITY = 0.5
_GAIN_DEVIATION = 0.3  # in octaves


class Candidate(NamedTuple):
    """Integer taps that meet the spec, with their cost and the set that they belong to."""

    cost: tuple[int, float]  # the number of adders, and the taps' total bits to break ties
    feasible_set: FeasibleSet
    point: Point


def cheapest_candidate(designs: list[Design], budget: Budget) -> Candidate | None:
    """The candidate with the fewest adders at any of the designs' lengths, or None if none is
    found.

    More effort only adds walks, so it never gives a worse result.
    """
    batches = max(round(_WALKS * budget.effort / _BATCH), 1)
    with one_blas_thread(), ThreadPoolExecutor(min(core.thread_count(), _BATCH)) as pool:
        search = _Multistart(designs, budget.seed)
        for done in range(batches):
            search.run_batch(pool)
            budget.on_progress((done + 1) / batches)
    return search.candidates[0] if search.candidates else None


class _Multistart:
    """The state of the search: the starts that are still untried, and the candidates so far."""

    def __init__(self, designs: list[Design], seed: int) -> None:
        self.candidates: list[Candidate] = []  # the best first
        self._feasible_set = cache(lambda index: FeasibleSet(designs[index]))
        self._length_count = len(designs)
        self._untried = list(product(_OCTAVES, range(len(designs))))
        self._rng = np.random.default_rng(seed)

    def run_batch(self, pool: ThreadPoolExecutor) -> None:
        max_adders = self.candidates[0].cost[0] + _MAX_EXTRA_ADDERS if self.candidates else 1 << 30
        walks = []
        for _ in range(_BATCH):
            feasible_set, start = self._next_start()
            steps = min(
                max(_STEPS_PER_SQUARED_TAP * len(feasible_set.design) ** 2, _MIN_STEPS),
                _MAX_STEPS,
            )
            temperature = float(self._rng.choice(_TEMPERATURES))
            walks.append(
                (
                    feasible_set,
                    pool.submit(
                        feasible_set.walk, start, temperature, max_adders, steps, self._draw_seed()
                    ),
                )
            )
        for feasible_set, walk in walks:
            if point := next(filter(None, map(feasible_set.verify, walk.result())), None):
                self._keep(feasible_set, point)

    def _next_start(self) -> tuple[FeasibleSet, Point]:
        if self._untried:
            octaves, index = self._untried.pop(0)
            feasible_set = self._feasible_set(index)
            gain = feasible_set.likely_gain * 2**octaves
        elif not self.candidates:
            feasible_set = self._feasible_set(int(self._rng.integers(self._length_count)))
            gain = feasible_set.likely_gain * 2 ** self._rng.uniform(*_FALLBACK_OCTAVES)
        else:
            rank = min(int(self._rng.exponential(_MEAN_RANK)), len(self.candidates) - 1)
            _, feasible_set, point = self.candidates[rank]
            if self._rng.random() < _CONTINUE_PROBABILITY:
                return feasible_set, point
            gain = point.gain * 2 ** self._rng.normal(0, _GAIN_DEVIATION)
        return feasible_set, feasible_set.find_start(
            float(np.clip(gain, *feasible_set.gains)), self._draw_seed()
        )

    def _draw_seed(self) -> int:
        return int(self._rng.integers(2**63))

    def _keep(self, feasible_set: FeasibleSet, point: Point) -> None:
        """Records a verified point, unless one of the same length and cost is already known."""
        taps = feasible_set.taps(point)
        bits = sum(abs(tap).bit_length() for tap in taps) - np.count_nonzero(taps) * min(
            (tap & -tap).bit_length() for tap in taps if tap
        )
        cost = transposed_adders(taps), float(bits)
        if all(
            candidate.cost != cost or candidate.feasible_set is not feasible_set
            for candidate in self.candidates
        ):
            self.candidates = sorted(
                [*self.candidates, Candidate(cost, feasible_set, point)],
                key=lambda candidate: candidate.cost,
            )
