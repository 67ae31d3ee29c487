"""Finds the noise transfer function of a given order that best whitens a spectrum.

    minimise  cost = log(mean of S |R|^2) - mean of log |R|^2

S is the spectrum, R is the noise transfer function, and the means are over frequency. The second
term is 0 for a monic, minimum-phase R. Including it makes the cost independent of R's scale.

R's numerator and denominator are each a product of sections s^2 + 2 zeta omega s + omega^2, where
s = (z - 1) / (z + 1). An odd order adds one section s + omega. On the unit circle, s = j t with
t = tan(w / 2). The unknowns are the logarithms of omega and zeta. Every trial is therefore stable
and minimum-phase, and roots that crowd near z = 1 are resolved as well as any others.
"""

from __future__ import annotations

import numpy as np

from ..spec import Floats
from .plant import Plant

# The logarithms of omega and zeta stay within +/- this, to keep the roots off the unit circle.
_LOG_RANGE = 14.0
# A pole's zeta is at least this many times the width, in log t, of the widest cell nearby.
_MIN_ZETA_IN_CELLS = 0.6

# A new section is tried at about this many frequencies, and with each of these dampings. The best
# few trials are refined. More trials take longer, but are less likely to miss the best minimum.
_FIRST_ORDER_TRIALS = 16
_SECOND_ORDER_TRIALS = 48
_TRIAL_ZETAS = 0.003, 0.02, 0.1, 0.4, 1.5
_TRIALS_REFINED = 3

# Newton's method raises its damping after a step that fails, and lowers it after one that succeeds.
# More damping gives shorter and safer steps.
_FIRST_DAMPING = 1e-3
_MIN_DAMPING = 1e-10
_MAX_DAMPING = 1e6
_DAMPING_RISE = 5
_DAMPING_FALL = 8
# It stops when a lightly damped step lowers the cost by less than this.
_COST_TOLERANCE = 1e-7
_MAX_ITERATIONS = 200
# This is added to the Hessian's diagonal for scaling, so that a flat direction has a finite scale.
_MIN_CURVATURE = 1e-6


class Whitener:
    """The minimisation above, where S is the plant's power plus `out_of_band_weight`.

    That constant is the only weight on the noise where the plant passes nothing.

    `parameters` has a row for the zeros and a row for the poles. Each row holds log omega and log
    zeta for each second-order section, and then log omega for any first-order section.
    """

    def __init__(self, plant: Plant, out_of_band_weight: float) -> None:
        self._cells = plant.coarsened(out_of_band_weight)
        self._widths = self._cells.widths
        self._log_t = np.log(np.tan(self._cells.w / 2))
        self._log_spectrum = np.log(self._cells.power + out_of_band_weight)
        spacing = np.pad(np.diff(self._log_t), 2, "edge")
        widest = np.lib.stride_tricks.sliding_window_view(spacing, 4).max(axis=1)
        self._log_min_zeta = np.log(_MIN_ZETA_IN_CELLS * widest)

    def search(self, order: int, *starts: Floats) -> Floats:
        """Finds the best parameters by adding one section at a time, or by refining `starts`."""
        parameters = np.empty((2, 0))
        if order % 2:
            centres = self._log_t[:: len(self._log_t) // _FIRST_ORDER_TRIALS]
            trials = [np.array([[at - 1], [at]]) for at in centres]
            parameters = self.refine(min(trials, key=self.cost))
        while parameters.shape[1] < order:
            parameters = min(
                map(self.refine, self._with_one_more_section(parameters)), key=self.cost
            )
        return min([parameters, *map(self.refine, starts)], key=self.cost)

    def cost(self, parameters: Floats) -> float:
        return self._cost_and_fractions(self._log_gain(parameters))[0]

    def refine(self, parameters: Floats) -> Floats:
        """Descends to a local minimum by a damped Newton's method.

        The Hessian's eigenvalues are replaced by their magnitudes, so that the step points downhill
        even where the cost is not convex.
        """
        parameters = self._clipped(parameters)
        cost = self.cost(parameters)
        damping = _FIRST_DAMPING
        for _ in range(_MAX_ITERATIONS):
            gradient, hessian = self._gradient_and_hessian(parameters)
            # A parameter stays fixed while the gradient pushes it against its lower limit.
            limits = self._lower_limits(parameters)
            at_limit = (parameters <= limits + 1e-9).ravel() & (gradient > 0)
            scale = ~at_limit / np.sqrt(np.abs(np.diag(hessian)) + _MIN_CURVATURE)
            eigenvalues, eigenvectors = np.linalg.eigh(hessian * scale * scale[:, None])
            rotated_gradient = eigenvectors.T @ (gradient * scale)
            while damping < _MAX_DAMPING:
                step = scale * (eigenvectors @ (rotated_gradient / (np.abs(eigenvalues) + damping)))
                step /= max(1, np.abs(step).max())
                trial = self._clipped(parameters - step.reshape(2, -1))
                decrease = cost - self.cost(trial)
                if decrease > 0:
                    break
                damping *= _DAMPING_RISE
            else:
                break
            parameters = trial
            cost = cost - decrease
            damping = max(damping / _DAMPING_FALL, _MIN_DAMPING)
            if decrease < _COST_TOLERANCE and damping < _FIRST_DAMPING:
                break
        return parameters

    def _lower_limits(self, parameters: Floats) -> Floats:
        """Each parameter's lower limit. No pole may be so sharp that it hides between cells."""
        limits = np.full_like(parameters, -_LOG_RANGE)
        paired = parameters.shape[1] // 2 * 2
        limits[1, 1:paired:2] = np.interp(
            parameters[1, 0:paired:2], self._log_t, self._log_min_zeta
        )
        return limits

    def _clipped(self, parameters: Floats) -> Floats:
        return np.clip(parameters, self._lower_limits(parameters), _LOG_RANGE)

    def _with_one_more_section(self, parameters: Floats) -> list[Floats]:
        """The most promising filters with one more section. Each has a different damping."""
        present_log_gain = self._log_gain(parameters)
        centres = self._log_t[:: len(self._log_t) // _SECOND_ORDER_TRIALS]
        ranked = []
        for log_zeta in np.log(_TRIAL_ZETAS):
            # A zero with less damping than its pole makes a dip, and one with more makes a peak.
            at = np.repeat(centres, 2)
            offset = np.tile([-0.5, 0.5], len(centres))
            candidates = np.stack([[at, at], [log_zeta + offset, log_zeta - offset]], axis=-1)
            sections = self._clipped(candidates.reshape(2, -1))
            log_numerator, log_denominator = np.log(self._sections(sections)[2])
            log_gains = present_log_gain + log_numerator - log_denominator
            logs = self._log_spectrum + log_gains
            costs = (
                np.log(np.exp(logs - logs.max()) @ self._widths + 1e-300) - log_gains @ self._widths
            )
            best = 2 * int(np.argmin(costs))
            ranked.append((costs.min() + logs.max(), sections[:, best : best + 2]))
        ranked.sort(key=lambda pair: pair[0])
        return [np.hstack([section, parameters]) for _, section in ranked[:_TRIALS_REFINED]]

    def _cost_and_fractions(self, log_gain: Floats) -> tuple[float, Floats]:
        """The cost, and each cell's fraction of the mean of S |R|^2.

        The mean of log |R|^2 is taken on the same cells, so the search gains nothing by hiding a
        pole between them.
        """
        logs = self._log_spectrum + log_gain
        fractions = self._widths * np.exp(logs - logs.max())
        cost = float(np.log(fractions.sum()) + logs.max() - self._widths @ log_gain)
        return cost, fractions / fractions.sum()

    def _sections(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """Returns x = log(omega / t), zeta^2 and sinh^2 x + zeta^2, for each section and cell.

        A section's power is the last of these times (2 omega t)^2. The factor can be left out: t
        cancels between the numerator and the denominator, and the cost ignores R's scale.
        """
        paired = parameters.shape[1] // 2 * 2
        x = parameters[:, 0:paired:2, None] - self._log_t
        zeta_squared = np.exp(2 * parameters[:, 1:paired:2, None])
        return x, zeta_squared, np.sinh(x) ** 2 + zeta_squared

    def _log_gain(self, parameters: Floats) -> Floats:
        """log |R|^2 in each cell, apart from a constant."""
        logs = np.log(self._sections(parameters)[2]).sum(axis=1)
        if parameters.shape[1] % 2:
            logs += np.log(np.cosh(parameters[:, -1:] - self._log_t))
        return np.asarray(logs[0] - logs[1])

    def _gradient_and_hessian(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The cost's derivatives with respect to the flattened parameters.

        With g = log |R|^2, q each cell's fraction of the mean of S |R|^2, and c each cell's width:

            gradient = sum of (q - c) g'
            Hessian  = sum of (q - c) g''  +  the covariance of g' under the weights q
        """
        order = parameters.shape[1]
        fractions = self._cost_and_fractions(self._log_gain(parameters))[1]
        paired = order // 2 * 2
        excess = fractions - self._widths
        x, zeta_squared, power = self._sections(parameters)
        # `first` is g'. `second` and `mixed` sum g'' on the diagonal and between omega and zeta.
        first = np.empty((2, order, len(fractions)))
        by_omega = first[:, 0:paired:2] = np.sinh(2 * x) / power
        by_zeta = first[:, 1:paired:2] = 2 * zeta_squared / power
        second = np.empty((2, order))
        mixed = np.zeros((2, order))
        second[:, 0:paired:2] = (2 * np.cosh(2 * x) / power - by_omega**2) @ excess
        second[:, 1:paired:2] = (2 * by_zeta - by_zeta**2) @ excess
        mixed[:, 0:paired:2] = -(by_omega * by_zeta) @ excess
        if order % 2:
            first[:, -1] = np.tanh(parameters[:, -1:] - self._log_t)
            second[:, -1] = (1 - first[:, -1] ** 2) @ excess
        for derivatives in first, second, mixed:
            derivatives[1] *= -1
        rows = first.reshape(2 * order, -1)
        off_diagonal = np.diag(mixed.ravel()[:-1], 1)
        centred = rows - (rows @ fractions)[:, None]
        covariance = np.einsum("ik,jk->ij", centred * fractions, centred)
        return rows @ excess, covariance + np.diag(second.ravel()) + off_diagonal + off_diagonal.T


def polynomials(parameters: Floats) -> tuple[Floats, Floats]:
    """Converts the parameters to R's monic numerator and denominator, in powers of 1/z."""

    def product(row: Floats) -> Floats:
        p = np.array([1, (row[-1] - 1) / (row[-1] + 1)] if len(row) % 2 else [1.0])
        for omega, zeta in zip(row[::2], row[1::2], strict=False):
            a, b = 2 * zeta * omega, omega**2
            p = np.convolve(p, np.array([1 + a + b, 2 * (b - 1), 1 - a + b]) / (1 + a + b))
        return p

    return product(np.exp(parameters[0])), product(np.exp(parameters[1]))
