"""The primal-dual interior-point iteration that every convex solver here runs.

Each solver has unknowns x, and constraints that keep a slack s inside a cone:

    s = b + G x,    s >= 0 for linear constraints, or s[0] >= |s[1:]| for a second-order cone

Each slack has a dual variable z in the same cone. An iteration takes one Newton step towards

    s z = target

A target that shrinks to 0 leads to the optimum. A fixed target leads to the analytic centre of the
feasible set. With a corrector, this is the method of Mehrotra, "On the implementation of a
primal-dual interior point method".
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..spec import Floats
from .progress import take_step

# A linear constraint |error| <= limit has two slacks: limit - error, and limit + error.
SIDES = np.array([[1.0], [-1.0]])


class NewtonStep(NamedTuple):
    """Directions for x, s and z, and how far along them s and z stay inside their cones."""

    x: Floats
    slack: Floats
    dual: Floats
    primal_length: float
    dual_length: float


class PrimalDual(ABC):
    """The iteration. A subclass holds x, s and z, and does the algebra of its own cone."""

    def iterate(self, max_steps: int) -> None:
        for _ in range(max_steps):
            take_step()
            if not self.factorise():
                return
            step = self.newton_step(self.target())
            if (corrected := self.corrected_target(step)) is not None:
                step = self.newton_step(corrected)
            if not self.take(step):
                return

    @abstractmethod
    def factorise(self) -> bool:
        """Sets up the Newton equations. False if the solver has converged, or cannot go on."""

    @abstractmethod
    def target(self) -> Floats:
        """What the first Newton step of an iteration aims at."""

    @abstractmethod
    def newton_step(self, target: Floats) -> NewtonStep: ...

    def corrected_target(self, predictor: NewtonStep) -> Floats | None:
        """A better target, given where the first step would lead. None keeps the first step."""
        return None

    @abstractmethod
    def take(self, step: NewtonStep) -> bool:
        """Moves along the step. False if that is the last one."""


class LinearPrimalDual(PrimalDual):
    """For linear constraints. The start need not be feasible.

    With the residual r = b + G x - s, and a step dx in the unknowns, the other steps are

        ds = G dx + r,    dz = target / s - z - (z / s) ds

    Attributes:
        residual, curvature: r and z / s, which `factorise` must set.
        boundary_fraction: a step goes at most this fraction of the way to where s or z reaches 0.
    """

    x: Floats
    slack: Floats
    dual: Floats
    residual: Floats
    curvature: Floats
    boundary_fraction: float

    @abstractmethod
    def step_in_x(self, target: Floats) -> Floats:
        """Solves the normal equations for dx."""

    @abstractmethod
    def change_in_slack(self, step: Floats) -> Floats:
        """G times `step`."""

    def newton_step(self, target: Floats) -> NewtonStep:
        step = self.step_in_x(target)
        slack_step = self.change_in_slack(step) + self.residual
        dual_step = target / self.slack - self.dual - self.curvature * slack_step
        lengths = self._step_length(self.slack, slack_step), self._step_length(self.dual, dual_step)
        return NewtonStep(step, slack_step, dual_step, *lengths)

    def take(self, step: NewtonStep) -> bool:
        self.x = self.x + step.primal_length * step.x
        self.slack = self.slack + step.primal_length * step.slack
        self.dual = self.dual + step.dual_length * step.dual
        return True

    def _step_length(self, values: Floats, step: Floats) -> float:
        return self.boundary_fraction / max(float((-step / values).max()), self.boundary_fraction)


class PredictorCorrector(LinearPrimalDual):
    """Mehrotra's method. `factorise` must set `_duality_gap` too."""

    _duality_gap: float

    def target(self) -> Floats:
        return np.zeros(self.slack.shape)

    def corrected_target(self, predictor: NewtonStep) -> Floats:
        """It recentres more the less the predictor closes the gap."""
        slack = self.slack + predictor.primal_length * predictor.slack
        dual = self.dual + predictor.dual_length * predictor.dual
        gap = self._duality_gap
        centring = ((slack * dual).sum() / gap) ** 3 * gap / slack.size
        return np.asarray(centring - predictor.slack * predictor.dual)
