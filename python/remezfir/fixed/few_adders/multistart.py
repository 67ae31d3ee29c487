"""Shares the work among lengths and gains: a walk at each, and then more from the best."""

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

_WALKS = 192  # at an effort of 1
_BATCH = 8  # walks that know nothing of one another, so the thread count changes nothing
_OCTAVES = (1.0, 0.6, 1.4, 0.2, 1.8, -0.2, 2.3)  # above the likely gain, the most promising first
_TEMPERATURES = (0.3, 0.4, 0.5)
_STILL_OF_INTEREST = 4  # adders above the best


class Find(NamedTuple):
    cost: tuple[int, float]  # the adders, and then the bits in them
    cone: FeasibleSet
    point: Point


def cheapest_find(designs: list[Design], budget: Budget) -> Find | None:
    """More effort only adds walks."""
    batches = max(round(_WALKS * budget.effort / _BATCH), 1)
    with one_blas_thread(), ThreadPoolExecutor(min(core.thread_count(), _BATCH)) as pool:
        tour = _Tour(designs, budget.seed)
        for done in range(batches):
            tour.walk_a_batch(pool)
            budget.on_progress((done + 1) / batches)
    return tour.finds[0] if tour.finds else None


class _Tour:
    def __init__(self, designs: list[Design], seed: int) -> None:
        self.finds: list[Find] = []  # the best first
        self._cone = cache(lambda index: FeasibleSet(designs[index]))
        self._lengths = len(designs)
        self._untried = list(product(_OCTAVES, range(len(designs))))
        self._rng = np.random.default_rng(seed)

    def walk_a_batch(self, pool: ThreadPoolExecutor) -> None:
        most = self.finds[0].cost[0] + _STILL_OF_INTEREST if self.finds else 1 << 30
        walks = []
        for _ in range(_BATCH):
            cone, start = self._next_start()
            steps = min(max(160 * len(cone.design) ** 2, 100_000), 1_000_000)
            temperature = float(self._rng.choice(_TEMPERATURES))
            walks.append(
                (cone, pool.submit(cone.walk, start, temperature, most, steps, self._seed()))
            )
        for cone, walk in walks:
            if point := next(filter(None, map(cone.proven, walk.result())), None):
                self._keep(cone, point)

    def _next_start(self) -> tuple[FeasibleSet, Point]:
        if self._untried:
            octaves, index = self._untried.pop(0)
            cone = self._cone(index)
            gain = cone.likely_gain * 2**octaves
        elif not self.finds:  # forced points can take many more bits
            cone = self._cone(int(self._rng.integers(self._lengths)))
            gain = cone.likely_gain * 2 ** self._rng.uniform(2, 8)
        else:
            _, cone, point = self.finds[min(int(self._rng.exponential(5)), len(self.finds) - 1)]
            if self._rng.random() < 0.5:
                return cone, point
            gain = point.gain * 2 ** self._rng.normal(0, 0.3)
        return cone, cone.entrance(float(np.clip(gain, *cone.gains)), self._seed())

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))

    def _keep(self, cone: FeasibleSet, point: Point) -> None:
        taps = cone.taps(point)
        bits = sum(abs(tap).bit_length() for tap in taps) - np.count_nonzero(taps) * min(
            (tap & -tap).bit_length() for tap in taps if tap
        )
        cost = transposed_adders(taps), float(bits)
        if all(find.cost != cost or find.cone is not cone for find in self.finds):
            self.finds = sorted([*self.finds, Find(cost, cone, point)], key=lambda find: find.cost)
