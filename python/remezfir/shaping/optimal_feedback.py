"""The error feedback that leaves the least noise after a given filter.

    distortion = ||p R||^2 / (gamma + 1 - ||R||^2)

This is the mean square error after the filter p, for an input of unit variance. R is the noise
transfer function, ||.||^2 is the mean square over frequency, and gamma is the ratio of the
quantiser's input power to its error power.

Ohno, Shiraki, Tariq and Nagahara, "Rate-distortion analysis of quantizers with error feedback".
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics import Status
from ..results import Optimality
from ..spec import DesignError, Floats, SpecError, checked_int, checked_positive, one_of, warn
from . import stability
from .modulator import MAX_LEVELS, Modulator, checked_quantiser
from .plant import Plant, plant_of
from .whitening import Whitener, polynomials

MAX_ORDER = 16
METHODS = ("least", "norm", "yule-walker")

# float64 coefficients cannot realise a notch below this fraction of the plant's peak power.
MIN_OUT_OF_BAND_WEIGHT = 1e-24

# The logarithm of about the smallest positive float64.
_LOG_SMALLEST = -745

# Dinkelbach's iteration ends when the distortion stays above this fraction of its previous value.
_CONVERGED_RATIO = 0.999
_MAX_ITERATIONS = 60

# These are in units of the logarithm of the Lagrange multiplier. The search extends this far beyond
# the plant's range of powers. Its steps start small, and grow until they bisect the bracket.
_BRACKET_MARGIN = 14
_FIRST_STEP = 0.05
_STEP_GROWTH = 4
_BRACKET_TOLERANCE = 1e-4

_Ntf = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OptimalModulator(Modulator):
    """A `Modulator` with its predicted error, as `optimal` returns it.

    Attributes:
        distortion: the mean square error after the filter `p`, for an input of unit variance.
        lower_bound: the smallest distortion that any feedback filter can reach for the same gamma.
            It is 0 if a `step` was given, because the bound assumes the step that gamma implies.
            The other attributes are those of `Modulator`.

    >>> modulator = shaping.optimal([0.25, 0.5, 0.25], gamma=48, order=2)
    >>> round(modulator.distortion, 4), round(modulator.lower_bound, 4)
    (0.0024, 0.0024)
    """

    distortion: float
    lower_bound: float

    @property
    def optimality(self) -> Optimality:
        """How close the distortion is to the smallest possible at any order."""
        objective = "mean square error for an input of unit variance"
        return Optimality(objective, self.distortion, self.lower_bound or None, Status.SEARCHED)

    def report(self) -> str:
        """Describes the modulator, and how close its distortion is to the lower bound.

        Returns:
            A few lines of text, to print.

        >>> print(shaping.optimal([0.25, 0.5, 0.25], gamma=48, order=1).report())
        Optimal modulator of order 1: 16 levels up to ...
        """
        return f"{super().report()}\n{self.optimality.sentence('feedback filter of any order')}"


def distortion(p: Any, gamma: float, oversampling: float = 1) -> float:
    """The smallest mean square error after the filter `p` that any error feedback can reach.

    Args:
        p: the magnitude response of the filter after the quantiser: a function of w from 0 to pi
            radians per sample, a `Design`, an `IirDesign` or taps.
        gamma: the ratio of the quantiser's input power to its error power. For b bits that span
            plus or minus four standard deviations, it is 3 * 4^b / 16.
        oversampling: how many times faster the quantiser runs than `p`, from 1 to 4,096. `p` passes
            nothing above its own Nyquist frequency.

    Returns:
        The mean square error, for an input of unit variance.

    Raises:
        SpecError: an argument is out of range, or `p` is not finite or is zero everywhere.

    >>> round(1 / shaping.distortion([1], gamma=48))  # feedback cannot help with a flat response
    48
    >>> round(1 / shaping.distortion([1], gamma=48, oversampling=2))
    2400
    """
    return least_distortion(plant_of(p, oversampling), checked_positive("gamma", gamma))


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
    """Designs the error feedback that leaves the least noise after the filter `p`.

    The design assumes an input of unit variance, and a quantiser that does not overload. With few
    levels, use `design` instead. See Ohno, Shiraki, Tariq and Nagahara, "Rate-distortion analysis
    of quantizers with error feedback".

    Args:
        p: the magnitude response of the filter after the quantiser: a function of w from 0 to pi
            radians per sample, a `Design`, an `IirDesign` or taps.
        gamma: the ratio of the quantiser's input power to its error power. For b bits that span
            plus or minus four standard deviations, it is 3 * 4^b / 16.
        oversampling: how many times faster the quantiser runs than `p`, from 1 to 4,096. `p` passes
            nothing above its own Nyquist frequency.
        order: the order of the noise transfer function, from 1 to 16.
        method: "least" minimises the error. "norm" is the paper's design, which allows no more
            noise gain than the ideal feedback filter has. "yule-walker" fits the ideal filter's
            spectrum, which is fast but poor for steep responses.
        levels, step: the number of output levels, and their spacing. By default, they give the
            ratio `gamma` and span about four standard deviations each way.

    Returns:
        An `OptimalModulator`. Compare its `distortion` with its `lower_bound`.

    Raises:
        SpecError: an argument is out of range, or `p` is not finite or is zero everywhere.
        DesignError: "norm" or "yule-walker" gave a noise gain of gamma + 1 or more.

    Warns:
        DesignWarning: the loop overloads at any input with this number of levels.

    >>> modulator = shaping.optimal([0.25, 0.5, 0.25], gamma=48, order=2)
    >>> modulator.levels, modulator.distortion < 1.1 * modulator.lower_bound
    (16, True)
    """
    gamma = checked_positive("gamma", gamma)
    order = checked_int("order", order, 1, MAX_ORDER)
    method = one_of("method", method, METHODS)
    if levels is None:
        # The range is 8 standard deviations, and the error power is step^2 / 12.
        levels = max(math.ceil(4 * math.sqrt(gamma / 3) * (1 - 1e-12)), 2)
        if levels > MAX_LEVELS:
            raise SpecError(f"gamma is {gamma:g}, which takes over 48 bits. Give less.")
    checked_quantiser(levels, 1 if step is None else step, 0)
    plant = plant_of(p, oversampling)
    lower_bound = least_distortion(plant, gamma)
    out_of_band_weight = max(lower_bound, MIN_OUT_OF_BAND_WEIGHT * plant.power.max())
    if method == "least":
        ntf = _least_error(plant, gamma, out_of_band_weight, order)
    elif method == "norm":
        ntf = _norm_constrained(plant, out_of_band_weight, order)
    else:
        ntf = _yule_walker(plant, out_of_band_weight, order)
    output_power, noise_gain = _powers(plant, ntf)
    if not noise_gain < gamma + 1:
        raise DesignError(
            f"The {method} filter of order {order} has a noise gain of {noise_gain:.4g}, and "
            f"the limit is gamma + 1 = {gamma + 1:.4g}. Use method='least', or another order."
        )
    error_power = 1 / (gamma + 1 - noise_gain) if step is None else step**2 / 12
    modulator = OptimalModulator(
        kind="optimal",
        order=order,
        numerator=ntf[0],
        denominator=ntf[1],
        plant=plant.compact(),
        distortion=output_power * error_power,
        lower_bound=lower_bound if step is None else 0.0,
        **checked_quantiser(levels, math.sqrt(12 * error_power) if step is None else step, 0),
    )
    modulator = stability.with_safe_input(modulator, stability.band_frequencies(plant))
    if modulator.max_input <= 0:
        warn(f"{stability.instability_message(modulator)} shaping.design allows for overload.")
    return modulator


def least_distortion(plant: Plant, gamma: float) -> float:
    """The smallest distortion at any order, by Theorem 2 of the paper.

    It is the alpha for which the mean of log(1 + |p|^2 / alpha) equals log(gamma + 1).
    """
    from scipy.optimize import brentq

    passes = plant.power > 0
    log_power = np.log(plant.power[passes])
    widths = plant.widths[passes]

    def surplus(log_alpha: float) -> float:
        return float((widths * np.logaddexp(0, log_power - log_alpha)).sum()) - math.log1p(gamma)

    if surplus(_LOG_SMALLEST) < 0:
        return 0.0
    upper = log_power.max() - math.log(gamma) + 1
    return math.exp(brentq(surplus, _LOG_SMALLEST, upper, xtol=1e-12))


def _powers(plant: Plant, ntf: _Ntf) -> tuple[float, float]:
    """Returns ||p R||^2 and ||R||^2. The second is infinite if rounding has made R unstable."""
    trial = Modulator(kind="", order=0, numerator=ntf[0], denominator=ntf[1], levels=2, step=2)
    ntf_power = np.abs(trial.response(plant.w, 2 * np.pi)) ** 2
    return plant.mean(plant.power * ntf_power), trial.noise_gain


def _least_error(plant: Plant, gamma: float, out_of_band_weight: float, order: int) -> _Ntf:
    """Minimises the distortion, which is a ratio, by Dinkelbach's iteration.

    For the current distortion d, it finds the R that minimises ||p R||^2 + d ||R||^2. That R's
    distortion is the next d. See Dinkelbach, "On nonlinear fractional programming".
    """
    best: _Ntf = np.ones(1), np.ones(1)
    starts: list[Floats] = []
    ratio = plant.mean(plant.power) / gamma
    for _ in range(_MAX_ITERATIONS):
        starts = [Whitener(plant, max(ratio, out_of_band_weight)).search(order, *starts)]
        output_power, noise_gain = _powers(plant, polynomials(starts[0]))
        if not output_power < ratio * (gamma + 1 - noise_gain):
            break
        best = polynomials(starts[0])
        previous_ratio = ratio
        ratio = output_power / (gamma + 1 - noise_gain)
        if ratio > _CONVERGED_RATIO * previous_ratio or previous_ratio < out_of_band_weight:
            break
    return best


def _norm_constrained(plant: Plant, out_of_band_weight: float, order: int) -> _Ntf:
    """Minimises ||p R||^2, with ||R||^2 no larger than the ideal filter's.

    The ideal |R|^2 is proportional to 1 / (|p|^2 + out_of_band_weight). The paper solves a linear
    matrix inequality. This function minimises ||p R||^2 + m ||R||^2 instead, and searches for the
    smallest Lagrange multiplier m that meets the constraint.
    """
    ideal = 1 / (plant.power + out_of_band_weight)
    max_noise_gain = plant.mean(ideal) / math.exp(plant.mean(np.log(ideal)))
    best: _Ntf = np.ones(1), np.ones(1)
    lo, hi = (
        math.log(out_of_band_weight) - _BRACKET_MARGIN,
        math.log(plant.power.max()) + _BRACKET_MARGIN,
    )
    starts: list[Floats] = []
    log_multiplier = math.log(out_of_band_weight)
    step_length = _FIRST_STEP
    while hi - lo > _BRACKET_TOLERANCE:
        whitener = Whitener(plant, math.exp(log_multiplier))
        # Once the bracket is narrow, it is enough to refine the last filter.
        starts = [whitener.refine(starts[0]) if hi - lo < 1 else whitener.search(order, *starts)]
        if _powers(plant, polynomials(starts[0]))[1] <= max_noise_gain:
            best = polynomials(starts[0])
            hi = log_multiplier
            log_multiplier = max(log_multiplier - step_length, (lo + hi) / 2)
        else:
            lo = log_multiplier
            log_multiplier = min(log_multiplier + step_length, (lo + hi) / 2)
        step_length *= _STEP_GROWTH
    return best


def _yule_walker(plant: Plant, out_of_band_weight: float, order: int) -> _Ntf:
    """Fits |R|^2 to the ideal spectrum, which is proportional to 1 / (|p|^2 + out_of_band_weight).

    The poles come from Friedlander and Porat, "The modified Yule-Walker method of ARMA spectral
    estimation". The zeros then solve the ordinary Yule-Walker equations for the remaining spectrum.
    """
    from scipy.linalg import toeplitz

    cells = plant.coarsened(out_of_band_weight)
    ideal = out_of_band_weight / (cells.power + out_of_band_weight)
    # A narrow notch has a long autocorrelation, so the number of lags grows as the notch narrows.
    lags = np.arange(1, 4 * order + 8 * math.ceil(1 / cells.mean(1 - ideal / ideal.max() + 1e-3)))
    correlation = np.append(
        cells.mean(ideal), np.diff(np.sin(np.outer(lags, cells.edges))) @ ideal / (np.pi * lags)
    )
    rows = toeplitz(correlation[order:-1], correlation[order:0:-1])
    poles = np.roots([1, *np.linalg.lstsq(rows, -correlation[order + 1 :], rcond=None)[0]])
    denominator = np.poly(_reflected_inside(poles)).real
    delays = np.exp(-1j * np.outer(cells.w, np.arange(order + 1)))
    # Solve for the zeros by least squares on the cells. Forming the Yule-Walker equations would
    # square the condition number.
    weighted = delays * (np.sqrt(cells.widths / ideal) / np.abs(delays @ denominator))[:, None]
    parts = np.vstack([weighted.real, weighted.imag])
    return np.append(1, np.linalg.lstsq(parts[:, 1:], -parts[:, 0], rcond=1e-15)[0]), denominator


def _reflected_inside(roots: Any) -> Any:
    """Reflects any root outside the unit circle to the inside, and moves roots off the circle."""
    return roots / np.maximum(np.abs(roots), 1) ** 2 * (1 - 1e-9)
