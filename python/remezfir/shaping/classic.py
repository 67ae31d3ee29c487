"""Modulators with all their zeros at DC, and a proof of stability."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from ..spec import SpecError, positive, shown, whole
from .modulator import MAX_LEVELS, Modulator, quantiser

MAX_STANDARD_ORDER = 24
MAX_EXPONENTIAL_ORDER = 100
_SIGMAS = 0.01, 1000

# The coefficients are float64, so the error stops falling about here.
_ROUND_OFF = 1e-16


def standard(
    order: int, levels: int | None = None, step: float = 2.0, *, dither: float = 0.0
) -> Modulator:
    """The noise transfer function (1 - 1/z)^order.

    It cannot overload while the input is at most (levels - 2^order + 1) step / 2: Bodmann, Paulsen
    and Abdulbaki, "Smooth frame-path termination for higher order sigma-delta quantization". So it
    takes at least 2^order levels, which is the default.
    """
    order = whole("order", order, 1, MAX_STANDARD_ORDER)
    modulator = Modulator(
        kind="standard",
        order=order,
        numerator=np.array([(-1.0) ** k * math.comb(order, k) for k in range(order + 1)]),
        denominator=np.ones(1),
        **quantiser(1 << order if levels is None else levels, step, dither),
    )
    if modulator.max_input > 0:
        return modulator
    least = math.floor(modulator.levels_for_feedback) + 1
    if levels is None:
        return standard(order, least, step, dither=dither)
    raise SpecError(
        f"A standard modulator of order {order} is not sure to be stable with {levels:,} levels. "
        f"Give at least {least:,}, or use shaping.exponential or shaping.design, which reach any "
        "order with two."
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ExponentialModulator(Modulator):
    sigma: float

    @property
    def support(self) -> list[int]:
        """The delays at which the error is fed back."""
        return [int(delay) for delay in np.flatnonzero(self.numerator)[1:]]

    def error_bound(self, oversampling: float) -> float:
        """The paper's bound on the largest error after an ideal reconstruction filter.

        Multiply it by the sum of that filter's absolute taps, and count the oversampling from the
        edge of its stopband.
        """
        bound = _log_bound(self.support, positive("oversampling", oversampling))
        return math.exp(min(bound, 700)) * self.step / 2 * (1 + 2 * self.dither)


def exponential(
    order: int | None = None,
    sigma: float = 6,
    levels: int = 2,
    *,
    oversampling: float | None = None,
    step: float = 2.0,
    dither: float = 0.0,
) -> ExponentialModulator:
    """A modulator that is stable at any order, even with one bit.

    Deift, Gunturk and Krahmer, "An optimal family of exponentially accurate one-bit sigma-delta
    quantization schemes". A larger `sigma` takes larger inputs, and leaves more error. With
    `oversampling` in place of `order`, it has the order whose error bound is least.
    """
    if not _SIGMAS[0] <= positive("sigma", sigma) <= _SIGMAS[1]:
        raise SpecError(f"sigma is {shown(sigma)}. Give {_SIGMAS[0]} to {_SIGMAS[1]}.")
    sigma, settings = float(sigma), quantiser(levels, step, dither)
    if (order is None) == (oversampling is None):
        raise SpecError("Give either the order or the oversampling ratio.")
    if order is None:
        order = _best_order(sigma, positive("oversampling", oversampling))
    support = _support(whole("order", order, 1, MAX_EXPONENTIAL_ORDER), sigma)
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
        other = "less dither" if dither else f"a sigma of {exponential_rate(levels).sigma} or more"
        raise SpecError(
            f"Order {order} with sigma {sigma:g} is not sure to be stable with {levels:,} levels. "
            f"Give at least {math.floor(modulator.levels_for_feedback) + 1:,}, or {other}."
        )
    return modulator


class ExponentialRate(NamedTuple):
    """At any order the input may reach `max_input`, and the error falls as 2^-(rate oversampling).

    `efficiency` is the rate for each bit.
    """

    levels: int
    bits: float
    sigma: int
    max_input: float
    rate: float
    efficiency: float


def exponential_rate(levels: int = 2) -> ExponentialRate:
    """What the least whole sigma that is stable with these levels gives: the paper's Table 1."""
    levels = whole("levels", levels, 2, MAX_LEVELS)
    sigma = next(sigma for sigma in count(1) if _gamma(sigma) < levels)
    rate, bits = math.pi / (math.e**2 * sigma * math.log(2)), math.log2(levels)
    return ExponentialRate(levels, bits, sigma, levels - _gamma(sigma), rate, rate / bits)


def _gamma(sigma: float) -> float:
    """The bound on the sum of the feedback's absolute taps."""
    return math.cosh(math.pi / math.sqrt(sigma))


def _support(order: int, sigma: float) -> list[int]:
    """The least whole delays whose ratios are at least those of the relaxed optimum's."""
    if order == 1:
        return [1]
    from scipy.optimize import brentq

    reach = math.pi / math.sqrt(sigma)
    beta = brentq(
        lambda b: math.cosh((2 * order - 1) * b) / math.cosh(b) - _gamma(sigma),
        reach / (2 * order),
        reach / (2 * order - 2),
        xtol=1e-300,
    )
    relaxed = 1 + (np.sin(np.arange(order) * np.pi / (2 * order)) / math.sinh(beta)) ** 2
    support = [1]
    for ratio in relaxed[1:] / relaxed[:-1]:
        support.append(max(math.ceil(support[-1] * ratio), support[-1] + 1))
    return support


def _log_bound(support: list[int], oversampling: float) -> float:
    return sum(math.log(n * math.pi / (k * oversampling)) for k, n in enumerate(support, 1))


def _best_order(sigma: float, oversampling: float) -> int:
    bounds: list[float] = []
    for order in range(1, MAX_EXPONENTIAL_ORDER + 1):
        bounds.append(_log_bound(_support(order, sigma), oversampling))
        if bounds[-1] < math.log(_ROUND_OFF) or bounds[-1] > min(bounds) + 10:
            break
    return int(np.argmin(bounds)) + 1
