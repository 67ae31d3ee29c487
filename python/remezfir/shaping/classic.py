"""The standard and exponential modulators, which shape the noise at DC and are provably stable."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from ..spec import SpecError, checked_int, checked_positive, format_value
from .modulator import MAX_LEVELS, Modulator, checked_quantiser

MAX_STANDARD_ORDER = 24
MAX_EXPONENTIAL_ORDER = 100
_SIGMA_RANGE = 0.01, 1000

# The coefficients are float64, so the error stops falling at about this level.
_ROUND_OFF = 1e-16
# Rounding the delays makes the error bound uneven in the order. So the search for the best order
# goes on until the bound's logarithm is this far above its minimum.
_LOG_BOUND_OVERSHOOT = 10
# math.exp overflows a little above this.
_MAX_EXPONENT = 700


def standard(
    order: int, levels: int | None = None, step: float = 2.0, *, dither: float = 0.0
) -> Modulator:
    """Builds the modulator whose noise transfer function is (1 - 1/z)^order.

    Without dither, it cannot overload while the input is at most (levels - 2^order + 1) step / 2,
    so it needs at least 2^order levels. See Bodmann, Paulsen and Abdulbaki, "Smooth frame-path
    termination for higher order sigma-delta quantization".

    Args:
        order: from 1 to 24.
        levels: the number of output levels. By default, the fewest that are provably stable.
        step: the spacing of the output levels.
        dither: the peak of the triangular dither, in steps, from 0 to 1.

    Returns:
        A `Modulator` whose `max_input` is proven.

    Raises:
        SpecError: an argument is out of range, or there are too few levels for this order.

    >>> modulator = shaping.standard(3)
    >>> modulator.numerator.tolist(), modulator.levels, modulator.max_input
    ([1.0, -3.0, 3.0, -1.0], 8, 1.0)
    """
    order = checked_int("order", order, 1, MAX_STANDARD_ORDER)
    modulator = Modulator(
        kind="standard",
        order=order,
        numerator=np.array([(-1.0) ** k * math.comb(order, k) for k in range(order + 1)]),
        denominator=np.ones(1),
        **checked_quantiser(1 << order if levels is None else levels, step, dither),
    )
    if modulator.max_input > 0:
        return modulator
    min_levels = math.floor(modulator.levels_for_feedback) + 1
    if levels is None:
        return standard(order, min_levels, step, dither=dither)
    raise SpecError(
        f"A standard modulator of order {order} is not sure to be stable with {levels:,} levels. "
        f"Give at least {min_levels:,}, or use shaping.exponential or shaping.design, which "
        "reach any order with two."
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ExponentialModulator(Modulator):
    """A `Modulator` with a few widely spaced feedback taps, as `exponential` returns it.

    Attributes:
        sigma: the parameter that spaces the taps. The other attributes are those of `Modulator`.

    >>> modulator = shaping.exponential(3)
    >>> modulator.sigma, modulator.support
    (6.0, [1, 5, 13])
    """

    sigma: float

    @property
    def support(self) -> list[int]:
        """The delays of the non-zero feedback taps, in samples."""
        return [int(delay) for delay in np.flatnonzero(self.numerator)[1:]]

    def error_bound(self, oversampling: float) -> float:
        """The bound of Deift, Gunturk and Krahmer on the peak error after reconstruction.

        Args:
            oversampling: the sample rate divided by twice the stopband edge of the reconstruction
                filter.

        Returns:
            The bound, in the unit of the output. Multiply it by the sum of the magnitudes of the
            reconstruction filter's taps.

        Raises:
            SpecError: `oversampling` is not a positive number.

        >>> round(shaping.exponential(3).error_bound(64), 4)
        0.0013
        """
        bound = _log_error_bound(self.support, checked_positive("oversampling", oversampling))
        return math.exp(min(bound, _MAX_EXPONENT)) * self.step / 2 * (1 + 2 * self.dither)


def exponential(
    order: int | None = None,
    sigma: float = 6,
    levels: int = 2,
    *,
    oversampling: float | None = None,
    step: float = 2.0,
    dither: float = 0.0,
) -> ExponentialModulator:
    """Builds a modulator that is provably stable at any order, even with one bit.

    With the best order for each oversampling ratio, the error falls exponentially with that ratio.
    See Deift, Gunturk and Krahmer, "An optimal family of exponentially accurate one-bit sigma-delta
    quantization schemes".

    Args:
        order: from 1 to 100. Give either this or `oversampling`.
        sigma: from 0.01 to 1000. A larger value allows larger inputs, but leaves more error.
            `exponential_rate` gives the smallest whole value that is stable at every order.
        levels: the number of output levels.
        oversampling: the oversampling ratio. The order is chosen to minimise `error_bound` for it.
        step: the spacing of the output levels.
        dither: the peak of the triangular dither, in steps, from 0 to 1.

    Returns:
        An `ExponentialModulator` whose `max_input` is proven.

    Raises:
        SpecError: an argument is out of range, both or neither of `order` and `oversampling` are
            given, or there are too few levels to prove stability.

    >>> modulator = shaping.exponential(3, sigma=12)
    >>> modulator.levels, modulator.proven, round(modulator.max_input, 2)
    (2, True, 0.61)
    """
    if not _SIGMA_RANGE[0] <= checked_positive("sigma", sigma) <= _SIGMA_RANGE[1]:
        raise SpecError(
            f"sigma is {format_value(sigma)}. Give {_SIGMA_RANGE[0]} to {_SIGMA_RANGE[1]}."
        )
    sigma = float(sigma)
    settings = checked_quantiser(levels, step, dither)
    if (order is None) == (oversampling is None):
        raise SpecError("Give either the order or the oversampling ratio.")
    if order is None:
        order = _best_order(sigma, checked_positive("oversampling", oversampling))
    support = _support(checked_int("order", order, 1, MAX_EXPONENTIAL_ORDER), sigma)
    # The feedback tap at delay d is the product of n / (n - d) over the other delays n. That puts
    # `order` zeros of the noise transfer function at DC.
    numerator = np.eye(1, support[-1] + 1)[0]
    for delay in support:
        numerator[delay] = -math.prod(Fraction(n, n - delay) for n in support if n != delay)
    modulator = ExponentialModulator(
        kind="exponential",
        order=len(support),
        numerator=numerator,
        denominator=np.ones(1),
        sigma=sigma,
        **settings,
    )
    if modulator.max_input <= 0:
        remedy = "less dither" if dither else f"a sigma of {exponential_rate(levels).sigma} or more"
        raise SpecError(
            f"Order {order} with sigma {sigma:g} is not sure to be stable with {levels:,} levels. "
            f"Give at least {math.floor(modulator.levels_for_feedback) + 1:,}, or {remedy}."
        )
    return modulator


class ExponentialRate(NamedTuple):
    """What the exponential modulators achieve with a given number of levels.

    Attributes:
        levels: the number of output levels.
        bits: log2(levels).
        sigma: the smallest whole `sigma` that is stable at every order.
        max_input: the input amplitude that is safe at every order, for a step of 2.
        rate: the error falls as 2^-(rate * oversampling ratio).
        efficiency: rate / bits, the bits of accuracy gained for each output bit.
    """

    levels: int
    bits: float
    sigma: int
    max_input: float
    rate: float
    efficiency: float


def exponential_rate(levels: int = 2) -> ExponentialRate:
    """Finds the smallest whole `sigma` that is stable at every order, and what it achieves.

    These are the figures in Table 1 of the paper that `exponential` cites.

    Args:
        levels: the number of output levels.

    Returns:
        A named tuple of `levels`, `bits`, `sigma`, `max_input`, `rate` and `efficiency`. An input
        up to `max_input` is safe at every order, for a step of 2. The error falls as 2^-(rate *
        oversampling ratio), and `efficiency` is rate / bits.

    Raises:
        SpecError: `levels` is not a whole number from 2 to 2^48 + 1.

    >>> best = shaping.exponential_rate(2)
    >>> best.sigma, round(best.max_input, 3), round(best.rate, 3)
    (6, 0.058, 0.102)
    """
    levels = checked_int("levels", levels, 2, MAX_LEVELS)
    sigma = next(sigma for sigma in count(1) if _gamma(sigma) < levels)
    rate, bits = math.pi / (math.e**2 * sigma * math.log(2)), math.log2(levels)
    return ExponentialRate(levels, bits, sigma, levels - _gamma(sigma), rate, rate / bits)


def _gamma(sigma: float) -> float:
    """An upper bound, for every order, on the sum of the magnitudes of the feedback taps."""
    return math.cosh(math.pi / math.sqrt(sigma))


def _support(order: int, sigma: float) -> list[int]:
    """The delays of the feedback taps.

    If the delays could be any real numbers, the best ones for order m would be

        x[j] = 1 + (sin(j pi / 2m) / sinh(beta))^2,  for j = 0 .. m - 1,

    where beta solves cosh((2m - 1) beta) / cosh(beta) = gamma. Each whole delay is the smallest
    whose ratio to the one before is at least x[j] / x[j - 1], which keeps the taps within gamma.
    """
    if order == 1:
        return [1]
    from scipy.optimize import brentq

    acosh_gamma = math.pi / math.sqrt(sigma)
    beta = brentq(
        lambda b: math.cosh((2 * order - 1) * b) / math.cosh(b) - _gamma(sigma),
        acosh_gamma / (2 * order),
        acosh_gamma / (2 * order - 2),
        xtol=1e-300,
    )
    real_delays = 1 + (np.sin(np.arange(order) * np.pi / (2 * order)) / math.sinh(beta)) ** 2
    support = [1]
    for ratio in real_delays[1:] / real_delays[:-1]:
        support.append(max(math.ceil(support[-1] * ratio), support[-1] + 1))
    return support


def _log_error_bound(support: list[int], oversampling: float) -> float:
    """The sum of log(pi n[k] / (k oversampling)) over the delays n[1], n[2], ..."""
    return sum(math.log(n * math.pi / (k * oversampling)) for k, n in enumerate(support, 1))


def _best_order(sigma: float, oversampling: float) -> int:
    """The order with the smallest error bound at this oversampling ratio."""
    bounds: list[float] = []
    for order in range(1, MAX_EXPONENTIAL_ORDER + 1):
        bounds.append(_log_error_bound(_support(order, sigma), oversampling))
        if bounds[-1] < math.log(_ROUND_OFF) or bounds[-1] > min(bounds) + _LOG_BOUND_OVERSHOOT:
            break
    return int(np.argmin(bounds)) + 1
