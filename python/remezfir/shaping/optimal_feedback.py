"""The error feedback that leaves least noise after a given filter.

Ohno, Shiraki, Tariq and Nagahara, "Rate-distortion analysis of quantizers with error feedback".
With gamma the quantiser's ratio of input power to error power, and unit input variance, a noise
transfer function R leaves the error ||p R||^2 / (gamma + 1 - ||R||^2).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics import Status
from ..results import Optimality
from ..spec import DesignError, Floats, SpecError, one_of, positive, warn, whole
from . import stability
from .modulator import MAX_LEVELS, Modulator, quantiser
from .plant import Plant, plant_of
from .whitening import Whitener, polynomials

MAX_ORDER = 16
METHODS = ("least", "norm", "yule-walker")

# Below this share of the plant's largest power, float64 coefficients cannot hold a notch.
DEEPEST = 1e-24

_Filter = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OptimalModulator(Modulator):
    """`distortion` is the error that it leaves, and `lower_bound` the least at any order."""

    distortion: float
    lower_bound: float

    @property
    def optimality(self) -> Optimality:
        """How close it is to the best possible noise transfer function, of any order."""
        objective = "mean square error for an input of unit variance"
        return Optimality(objective, self.distortion, self.lower_bound or None, Status.SEARCHED)

    def report(self) -> str:
        return f"{super().report()}\n{self.optimality.sentence('feedback filter of any order')}"


def distortion(p: Any, gamma: float, oversampling: float = 1) -> float:
    """The least mean square error after `p` that any error feedback leaves, for unit variance.

    Args:
        p: the amplitude response of what follows the quantiser: a function of w from 0 to pi, a
            `Design` or taps.
        gamma: the power at the quantiser's input over that of its error. With b bits that reach
            four standard deviations, it is 3 * 4^b / 16.
        oversampling: the quantiser runs this much faster than `p`, which passes nothing above its
            own Nyquist frequency.
    """
    return least_distortion(plant_of(p, oversampling), positive("gamma", gamma))


def optimal(
    p: Any,
    gamma: float,
    oversampling: float = 1,
    order: int = 4,
    *,
    method: str = "least",
    levels: int | None = None,
    step: float | None = None,
) -> OptimalModulator:
    """A stable modulator that comes close to `distortion(p, gamma, oversampling)`.

    Args:
        method: "least" for the least error at this order. "norm" for the paper's design, which
            may have no more noise gain than the ideal filter. "yule-walker" for a fit to the
            ideal filter's spectrum.
        levels, step: by default, those that `gamma` stands for with an input of unit variance,
            in a quantiser that reaches four standard deviations.
    """
    gamma, order = positive("gamma", gamma), whole("order", order, 1, MAX_ORDER)
    method = one_of("method", method, METHODS)
    if levels is None:
        levels = max(math.ceil(4 * math.sqrt(gamma / 3) * (1 - 1e-12)), 2)
        if levels > MAX_LEVELS:
            raise SpecError(f"gamma is {gamma:g}, which takes over 48 bits. Give less.")
    quantiser(levels, 1 if step is None else step, 0)
    plant = plant_of(p, oversampling)
    least = least_distortion(plant, gamma)
    floor = max(least, DEEPEST * plant.power.max())
    if method == "least":
        ntf = _least(plant, gamma, floor, order)
    else:
        ntf = (_norm_constrained if method == "norm" else _yule_walker)(plant, floor, order)
    passed, gain = _powers(plant, ntf)
    if not gain < gamma + 1:
        raise DesignError(
            f"The {method} filter of order {order} has a noise gain of {gain:.4g}, and the limit "
            f"is gamma + 1 = {gamma + 1:.4g}. Use method='least', or another order."
        )
    error_power = 1 / (gamma + 1 - gain) if step is None else step**2 / 12
    modulator = OptimalModulator(
        kind="optimal",
        order=order,
        numerator=ntf[0],
        denominator=ntf[1],
        distortion=passed * error_power,
        lower_bound=least,
        **quantiser(levels, math.sqrt(12 * error_power) if step is None else step, 0),
    )
    modulator = stability.made_safe(modulator, stability.tones_for(plant))
    if modulator.max_input <= 0:
        warn(f"{stability.why_unstable(modulator)} shaping.design allows for overload.")
    return modulator


def least_distortion(plant: Plant, gamma: float) -> float:
    """The paper's Theorem 2: the a at which log(1 + p^2 / a) has the mean log(gamma + 1)."""
    from scipy.optimize import brentq

    passes = plant.power > 0
    logs, shares = np.log(plant.power[passes]), plant.shares[passes]

    def surplus(log_alpha: float) -> float:
        return float((shares * np.logaddexp(0, logs - log_alpha)).sum()) - math.log1p(gamma)

    if surplus(-745) < 0:
        return 0.0
    return math.exp(brentq(surplus, -745, logs.max() - math.log(gamma) + 1, xtol=1e-12))


def _powers(plant: Plant, ntf: _Filter) -> tuple[float, float]:
    """||p R||^2 and ||R||^2. The second is infinite if rounding has made R unstable."""
    trial = Modulator(kind="", order=0, numerator=ntf[0], denominator=ntf[1], levels=2, step=2)
    gain = np.abs(trial.response(plant.w, 2 * np.pi)) ** 2
    return plant.mean(plant.power * gain), trial.noise_gain


def _least(plant: Plant, gamma: float, floor: float, order: int) -> _Filter:
    """Dinkelbach, "On nonlinear fractional programming": the best R for a ratio d is the one that
    minimises ||p R||^2 + d ||R||^2, and its own ratio is the next d."""
    best: _Filter = np.ones(1), np.ones(1)
    last: list[Floats] = []
    ratio = plant.mean(plant.power) / gamma
    for _ in range(60):
        last = [Whitener(plant, max(ratio, floor)).best(order, *last)]
        passed, gain = _powers(plant, polynomials(last[0]))
        if not passed < ratio * (gamma + 1 - gain):
            break
        best, before, ratio = polynomials(last[0]), ratio, passed / (gamma + 1 - gain)
        if ratio > 0.999 * before or before < floor:
            break
    return best


def _norm_constrained(plant: Plant, floor: float, order: int) -> _Filter:
    """Where the paper solves an LMI, this finds the constraint's Lagrange multiplier."""
    ideal = 1 / (plant.power + floor)
    allowed = plant.mean(ideal) / math.exp(plant.mean(np.log(ideal)))
    best: _Filter = np.ones(1), np.ones(1)
    lo, hi = math.log(floor) - 14, math.log(plant.power.max()) + 14
    last: list[Floats] = []
    at, reach = math.log(floor), 0.05
    while hi - lo > 1e-4:
        whitener = Whitener(plant, math.exp(at))
        last = [whitener.polished(last[0]) if hi - lo < 1 else whitener.best(order, *last)]
        if _powers(plant, polynomials(last[0]))[1] <= allowed:
            best, hi = polynomials(last[0]), at
            at = max(at - reach, (lo + hi) / 2)
        else:
            lo = at
            at = min(at + reach, (lo + hi) / 2)
        reach *= 4
    return best


def _yule_walker(plant: Plant, floor: float, order: int) -> _Filter:
    """Friedlander and Porat, "The modified Yule-Walker method of ARMA spectral estimation", for
    the poles. The zeros then solve the plain Yule-Walker equations for what is left."""
    from scipy.linalg import toeplitz

    cells = plant.coarse(floor)
    ideal = floor / (cells.power + floor)
    lags = np.arange(1, 4 * order + 8 * math.ceil(1 / cells.mean(1 - ideal / ideal.max() + 1e-3)))
    correlation = np.append(
        cells.mean(ideal), np.diff(np.sin(np.outer(lags, cells.edges))) @ ideal / (np.pi * lags)
    )
    rows = toeplitz(correlation[order:-1], correlation[order:0:-1])
    poles = np.roots([1, *np.linalg.lstsq(rows, -correlation[order + 1 :], rcond=None)[0]])
    denominator = np.poly(_inside(poles)).real
    delays = np.exp(-1j * np.outer(cells.w, np.arange(order + 1)))
    # As least squares on the cells, since the equations themselves square the condition number.
    weighted = delays * (np.sqrt(cells.shares / ideal) / np.abs(delays @ denominator))[:, None]
    parts = np.vstack([weighted.real, weighted.imag])
    return np.append(1, np.linalg.lstsq(parts[:, 1:], -parts[:, 0], rcond=1e-15)[0]), denominator


def _inside(roots: Any) -> Any:
    return roots / np.maximum(np.abs(roots), 1) ** 2 * (1 - 1e-9)
