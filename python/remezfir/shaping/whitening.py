"""The stable monic filter R of a given order that makes the mean of S |R|^2 least.

R is a product of sections s^2 + 2 zeta omega s + omega^2, with s = (z - 1) / (z + 1), and for an
odd order one s + omega. The unknowns are the logarithms of omega and zeta. So every trial is
stable and of minimum phase, and roots that crowd at z = 1 are as well resolved as any others.
"""

from __future__ import annotations

import numpy as np

from ..spec import Floats
from .plant import Plant

_ITERATIONS = 200
_LOG_RANGE = 14.0


class Whitener:
    """Parameters are two rows, for the zeros and the poles. The odd section comes last."""

    def __init__(self, plant: Plant, floor: float) -> None:
        """S is the plant's power plus `floor`."""
        self._cells = plant.coarse(floor)
        self._shares = self._cells.shares
        self._log_t = np.log(np.tan(self._cells.w / 2))
        self._log_spectrum = np.log(self._cells.power + floor)
        spacing = np.pad(np.diff(self._log_t), 2, "edge")
        widest = np.lib.stride_tricks.sliding_window_view(spacing, 4).max(axis=1)
        self._log_least_zeta = np.log(0.6 * widest)

    def best(self, order: int, *starts: Floats) -> Floats:
        """Grows the filter by a section at a time, put where it helps most."""
        found = np.empty((2, 0))
        if order % 2:
            trials = [np.array([[at - 1], [at]]) for at in self._log_t[:: len(self._log_t) // 16]]
            found = self.polished(min(trials, key=self.cost))
        while found.shape[1] < order:
            found = min(map(self.polished, self._grown(found)), key=self.cost)
        return min([found, *map(self.polished, starts)], key=self.cost)

    def cost(self, parameters: Floats) -> float:
        return self._weighed(self._log_gain(parameters))[0]

    def polished(self, parameters: Floats) -> Floats:
        """Newton's method, damped, with the sizes of the curvatures in place of their values."""
        parameters = self._allowed(parameters)
        cost, damping = self.cost(parameters), 1e-3
        for _ in range(_ITERATIONS):
            gradient, hessian = self._slopes(parameters)
            pinned = (parameters <= self._least(parameters) + 1e-9).ravel() & (gradient > 0)
            scale = ~pinned / np.sqrt(np.abs(np.diag(hessian)) + 1e-6)
            curvatures, axes = np.linalg.eigh(hessian * scale * scale[:, None])
            along = axes.T @ (gradient * scale)
            while damping < 1e6:
                step = scale * (axes @ (along / (np.abs(curvatures) + damping)))
                step /= max(1, np.abs(step).max())
                trial = self._allowed(parameters - step.reshape(2, -1))
                gain = cost - self.cost(trial)
                if gain > 0:
                    break
                damping *= 5
            else:
                break
            parameters, cost, damping = trial, cost - gain, max(damping / 8, 1e-10)
            if gain < 1e-7 and damping < 1e-3:
                break
        return parameters

    def _least(self, parameters: Floats) -> Floats:
        """A peak that is narrower than the cells would hide between them."""
        least, pairs = np.full_like(parameters, -_LOG_RANGE), parameters.shape[1] // 2 * 2
        least[1, 1:pairs:2] = np.interp(parameters[1, 0:pairs:2], self._log_t, self._log_least_zeta)
        return least

    def _allowed(self, parameters: Floats) -> Floats:
        return np.clip(parameters, self._least(parameters), _LOG_RANGE)

    def _grown(self, parameters: Floats) -> list[Floats]:
        """For each width of a dip or a peak, the filter with one more at the best place."""
        before, places = self._log_gain(parameters), self._log_t[:: len(self._log_t) // 48]
        ranked = []
        for zeta in np.log([0.003, 0.02, 0.1, 0.4, 1.5]):
            at, side = np.repeat(places, 2), np.tile([-0.5, 0.5], len(places))
            pairs = np.stack([[at, at], [zeta + side, zeta - side]], axis=-1)
            sections = self._allowed(pairs.reshape(2, -1))
            above, below = np.log(self._sections(sections)[2])
            gains = before + above - below
            logs = self._log_spectrum + gains
            costs = np.log(np.exp(logs - logs.max()) @ self._shares + 1e-300) - gains @ self._shares
            best = 2 * int(np.argmin(costs))
            ranked.append((costs.min() + logs.max(), sections[:, best : best + 2]))
        ranked.sort(key=lambda pair: pair[0])
        return [np.hstack([section, parameters]) for _, section in ranked[:3]]

    def _weighed(self, log_gain: Floats) -> tuple[float, Floats]:
        """The cost, and each cell's part in it. A monic R has a mean log gain of zero. Taking that
        mean on the cells too leaves nothing to be won by hiding a pole between them."""
        logs = self._log_spectrum + log_gain
        parts = self._shares * np.exp(logs - logs.max())
        return float(
            np.log(parts.sum()) + logs.max() - self._shares @ log_gain
        ), parts / parts.sum()

    def _sections(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """A section's power is (omega t)^2 (4 sinh^2 x + 4 zeta^2), with x = log(omega / t)."""
        pairs = parameters.shape[1] // 2 * 2
        x = parameters[:, 0:pairs:2, None] - self._log_t
        damping = np.exp(2 * parameters[:, 1:pairs:2, None])
        return x, damping, np.sinh(x) ** 2 + damping

    def _log_gain(self, parameters: Floats) -> Floats:
        logs = np.log(self._sections(parameters)[2]).sum(axis=1)
        if parameters.shape[1] % 2:
            logs += np.log(np.cosh(parameters[:, -1:] - self._log_t))
        return np.asarray(logs[0] - logs[1])

    def _slopes(self, parameters: Floats) -> tuple[Floats, Floats]:
        order, parts = parameters.shape[1], self._weighed(self._log_gain(parameters))[1]
        pairs, excess = order // 2 * 2, parts - self._shares
        x, damping, power = self._sections(parameters)
        first = np.empty((2, order, len(parts)))
        by_omega = first[:, 0:pairs:2] = np.sinh(2 * x) / power
        by_zeta = first[:, 1:pairs:2] = 2 * damping / power
        own, mixed = np.empty((2, order)), np.zeros((2, order))
        own[:, 0:pairs:2] = (2 * np.cosh(2 * x) / power - by_omega**2) @ excess
        own[:, 1:pairs:2] = (2 * by_zeta - by_zeta**2) @ excess
        mixed[:, 0:pairs:2] = -(by_omega * by_zeta) @ excess
        if order % 2:
            first[:, -1] = np.tanh(parameters[:, -1:] - self._log_t)
            own[:, -1] = (1 - first[:, -1] ** 2) @ excess
        for one in first, own, mixed:
            one[1] *= -1
        rows, beside = first.reshape(2 * order, -1), np.diag(mixed.ravel()[:-1], 1)
        centred = rows - (rows @ parts)[:, None]
        spread = np.einsum("ik,jk->ij", centred * parts, centred)
        return rows @ excess, spread + np.diag(own.ravel()) + beside + beside.T


def polynomials(parameters: Floats) -> tuple[Floats, Floats]:
    """The numerator and denominator, in powers of 1/z."""

    def product(row: Floats) -> Floats:
        p = np.array([1, (row[-1] - 1) / (row[-1] + 1)] if len(row) % 2 else [1.0])
        for omega, zeta in zip(row[::2], row[1::2], strict=False):
            a, b = 2 * zeta * omega, omega**2
            p = np.convolve(p, np.array([1 + a + b, 2 * (b - 1), 1 - a + b]) / (1 + a + b))
        return p

    return product(np.exp(parameters[0])), product(np.exp(parameters[1]))
