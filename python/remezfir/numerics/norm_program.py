"""Minimax over the norms of groups of rows, which is a small second-order cone program.

    minimise    level
    subject to  |target[g] - matrix[g] @ point| <= base[g] + share[g] * level,  for each group g

A group may be one row, such as the gain at one frequency, or many, such as all the terms of a
power. Newton's method follows the minimum of

    weight * level - sum over g of  log(allowed[g]^2 - |error[g]|^2)

as the weight grows. There, the level is within 2 * groups / weight of the optimum. See Boyd and
Vandenberghe, "Convex Optimization", chapter 11.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..spec import Floats
from .linear_program import LevelSolution
from .progress import take_step

_WEIGHT_GROWTH = 8
# Newton's method has converged once its decrement, squared, is below this.
_CENTRED = 1e-4
_RIDGE = 1e-15  # keeps the scaled Hessian from being singular
_MAX_STEPS, _MAX_HALVINGS = 600, 40


class NormLimits(NamedTuple):
    """Groups of `size` rows each, which have the same `base` and `share`. The share is positive."""

    matrix: Floats
    target: Floats | float
    base: float
    share: float
    size: int


def minimise_norms(
    limits: Sequence[NormLimits], start: Floats, accuracy: float, enough: float = 0.0
) -> LevelSolution:
    """Solves the program above, to the relative `accuracy`, or until the level is `enough`."""
    program = _Program(limits)
    norms = np.sqrt(program.sums((program.target - program.matrix @ start) ** 2))
    x = np.append(start, 2 * max(((norms - program.base) / program.share).max(), 1e-12))
    barrier_size = 2 * len(norms)
    weight, bound = barrier_size / x[-1], 0.0
    for _ in range(_MAX_STEPS):
        take_step()
        step, decrement = program.newton_step(x, weight)
        if decrement < _CENTRED:
            bound = max(x[-1] - (1 + _CENTRED**0.5) * barrier_size / weight, 0)
            if barrier_size / weight < accuracy * abs(x[-1]) or x[-1] <= enough:
                break
            weight *= _WEIGHT_GROWTH
            continue
        before = program.barrier(x)
        for length in 0.5 ** np.arange(_MAX_HALVINGS):
            change = weight * length * step[-1] + program.barrier(x + length * step) - before
            if change < -0.1 * length * decrement:
                x = x + length * step
                break
        else:
            break
    return LevelSolution(x[:-1], float(x[-1]), float(bound))


class _Program:
    """x is the point, followed by the level."""

    def __init__(self, limits: Sequence[NormLimits]) -> None:
        self.matrix = np.vstack([one.matrix for one in limits])
        self.target = np.concatenate(
            [np.broadcast_to(one.target, len(one.matrix)) for one in limits]
        )
        counts = [len(one.matrix) // one.size for one in limits]
        self.base = np.repeat([one.base for one in limits], counts)
        self.share = np.repeat([one.share for one in limits], counts)
        self._sizes = np.repeat([one.size for one in limits], counts)

    def sums(self, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, np.cumsum(self._sizes) - self._sizes))

    def _room(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        errors, allowed = self.matrix @ x[:-1] - self.target, self.base + self.share * x[-1]
        return errors, allowed, allowed**2 - self.sums(errors**2)

    def barrier(self, x: Floats) -> float:
        _, allowed, room = self._room(x)
        return -float(np.log(room).sum()) if min(allowed.min(), room.min()) > 0 else np.inf

    def newton_step(self, x: Floats, weight: float) -> tuple[Floats, float]:
        errors, allowed, room = self._room(x)
        # Each row is the gradient of one group's -log(room).
        gradients = np.column_stack(
            [self.sums(errors[:, None] * self.matrix), -allowed * self.share]
        )
        gradients *= (2 / room)[:, None]
        rows = self.matrix * np.repeat(np.sqrt(2 / room), self._sizes)[:, None]
        hessian = gradients.T @ gradients
        hessian[:-1, :-1] += rows.T @ rows
        hessian[-1, -1] -= 2 * (self.share**2 / room).sum()
        gradient = gradients.sum(axis=0)
        gradient[-1] += weight
        scale = 1 / np.sqrt(hessian.diagonal())
        scaled = hessian * np.outer(scale, scale) + _RIDGE * np.eye(len(scale))
        step = -scale * np.linalg.solve(scaled, gradient * scale)
        return step, float(-gradient @ step)
