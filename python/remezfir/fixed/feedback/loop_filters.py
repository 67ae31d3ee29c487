"""The structures that realise a noise transfer function B / A. Signals are in quantiser steps.

The quantiser's input is v, its output `level`, and its error e = level - v. The shaped error is
d = level - x, which is B / A times e.

*Error feedback* is for an FIR function, whose few taps are often exact:

    v = x + (B - 1) e - (A - 1) d

*A chain of resonators* is for any other. The direct form of such a function needs very long
coefficients, because its roots crowd together. Here each pair of zeros has two integrators,

    s2[n] = s2[n - 1] + s1[n - 1]
    s1[n] = s1[n - 1] + input[n] - g s2[n] - r s1[n - 1]

in which the small numbers g and r place the zeros directly. The first input is d, and each later
one is the s2[n - 1] before it. The poles come from the taps on all the states, which v sums with x.
Near the Nyquist frequency, each delay changes its sign.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...spec import Floats

# A longer IIR function gets error feedback too, since its roots cannot be found reliably.
_MAX_RESONATOR_ORDER = 32

Polynomial = list[Fraction]  # in descending powers of z
Path = tuple[str, int, Fraction]  # a source, a delay and a coefficient


class LoopFilter(NamedTuple):
    """A structure with rounded coefficients.

    Attributes:
        taps: what v adds to x.
        states: the nodes that follow d, in order.
        numerator, denominator: its exact noise transfer function.
    """

    taps: list[Path]
    states: dict[str, list[Path]]
    numerator: Polynomial
    denominator: Polynomial


def shortened(value: Fraction, bits: int) -> Fraction:
    """The nearest integer of `bits` bits with the sign, times any power of two. 0 bits give 0."""
    if not value or not bits:
        return Fraction(0)
    unit = Fraction(2) ** (math.frexp(value)[1] - bits + 1)
    return round(value / unit) * unit


class ErrorFeedback:
    """`count` is the number of coefficients, and `rounded` takes a length in bits for each."""

    name = "error feedback"

    def __init__(self, numerator: Floats, denominator: Floats) -> None:
        self._polynomials = numerator, denominator
        self.count = int(np.count_nonzero(numerator) + np.count_nonzero(denominator)) - 2

    def rounded(self, lengths: Sequence[int]) -> LoopFilter:
        left, zero = iter(lengths), Fraction(0)
        above, below = (
            [Fraction(1), *(shortened(Fraction(c), next(left)) if c else zero for c in one[1:])]
            for one in self._polynomials
        )
        taps = [("error", delay, c) for delay, c in enumerate(above) if delay and c]
        taps += [("shaped", delay, -c) for delay, c in enumerate(below) if delay and c]
        return LoopFilter(taps, {}, above, below)


class _Resonator(NamedTuple):
    """`sign` is -1 near the Nyquist frequency. A single real zero has no g."""

    sign: int
    g: Fraction | None
    r: Fraction

    @property
    def polynomial(self) -> Polynomial:
        if self.g is None:
            return [Fraction(1), -self.sign * (1 - self.r)]
        return [Fraction(1), -self.sign * (2 - self.r - self.g), 1 - self.r]


class Resonators:
    """It is used as `ErrorFeedback` is."""

    name = "a chain of resonators"

    def __init__(self, numerator: Floats, denominator: Floats) -> None:
        pairs = zip_longest(numerator, denominator, fillvalue=0)
        above, self._below = ([Fraction(c) for c in one] for one in zip(*pairs, strict=True))
        self._resonators = sorted(_resonators(roots(above)), key=lambda one: -(one.g or 0))
        self.count = 2 * (len(above) - 1)

    def rounded(self, lengths: Sequence[int]) -> LoopFilter:
        """The zeros are rounded first. The taps that then give the poles are found by division:

        B - A = sum over the resonators k of taps[k](z) * the product of the later ones' B
        """
        left = iter(lengths)
        chain = [
            _Resonator(
                sign, None if g is None else shortened(g, next(left)), shortened(r, next(left))
            )
            for sign, g, r in self._resonators
        ]
        numerator = [Fraction(1)]
        for one in chain:
            numerator = _product(numerator, one.polynomial)
        rest = [b - a for b, a in zip(numerator, self._below, strict=True)]
        remainders: list[Polynomial] = []
        for one in reversed(chain):
            rest, remainder = _divided(rest, one.polynomial)
            remainders.insert(0, remainder)

        taps: list[Path] = []
        states: dict[str, list[Path]] = {}
        source, polarity, difference = ("shaped", 0), 1, [Fraction(0)]
        for (sign, g, r), remainder, one in zip(chain, remainders, chain, strict=True):
            first, second = f"s{len(states) + 1}", f"s{len(states) + 2}"
            own = [(*source, Fraction(1)), (first, 1, Fraction(sign)), (first, 1, -sign * r)]
            c1 = shortened(polarity * remainder[0], next(left))
            taps.append((first, 1, c1))
            reached = [polarity * c1]
            if g is not None:
                c2 = shortened(c1 + sign * polarity * remainder[1], next(left))
                taps.append((second, 1, c2))
                reached.append(sign * polarity * (c2 - c1))
                states[second] = [(second, 1, Fraction(sign)), (first, 1, Fraction(sign))]
                own.append((second, 0, -g))
                polarity *= sign
            states[first] = [path for path in own if path[2]]
            source = first if g is None else second, 1
            difference = _product(difference, one.polynomial)
            for place, c in enumerate(reached, -len(reached)):
                difference[place] += c
        denominator = [b - c for b, c in zip(numerator, difference, strict=True)]
        return LoopFilter([path for path in taps if path[2]], states, numerator, denominator)


Structure = ErrorFeedback | Resonators


def structure_for(numerator: Floats, denominator: Floats) -> Structure:
    numerator, denominator = np.trim_zeros(numerator, "b"), np.trim_zeros(denominator, "b")
    is_long = max(len(numerator), len(denominator)) > _MAX_RESONATOR_ORDER + 1
    kind = ErrorFeedback if len(denominator) == 1 or is_long else Resonators
    return kind(numerator, denominator)


def roots(polynomial: Polynomial) -> NDArray[np.complex128]:
    """Crowded roots are found around their own centre, where they are far better conditioned."""
    if len(polynomial) > _MAX_RESONATOR_ORDER + 1:
        return np.roots(np.array(polynomial, float)).astype(complex)
    centre = min(max(round(-sum(polynomial[1:2]) / len(polynomial)), -1), 1)
    rest, shifted = polynomial, list[Fraction]()
    while rest:
        rest, remainder = _divided(rest, [Fraction(1), Fraction(-centre)])
        shifted = remainder + shifted
    return np.asarray(np.roots(np.array(shifted, float)) + centre, complex)


def _resonators(zeros: NDArray[np.complex128]) -> list[_Resonator]:
    real = np.sort(zeros[zeros.imag == 0])
    pairs = [(z, z.conjugate()) for z in zeros[zeros.imag > 0]]
    chain = []
    for first, second in [*pairs, *zip(real[1::2], real[::2], strict=False)]:
        sign = 1 if (first + second).real >= 0 else -1
        g, r = (1 - sign * first) * (1 - sign * second), 1 - first * second
        chain.append(_Resonator(sign, Fraction(g.real), Fraction(r.real)))
    if len(real) % 2:
        zero = real[-1].real
        chain.append(_Resonator(1 if zero >= 0 else -1, None, Fraction(1 - abs(zero))))
    return chain


def _product(first: Polynomial, second: Polynomial) -> Polynomial:
    return list(np.convolve(np.array(first), np.array(second)))


def _divided(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The quotient and the remainder. The divisor begins with 1."""
    values, length = list(dividend), len(dividend) - len(divisor) + 1
    for place in range(length):
        for offset, c in enumerate(divisor[1:], 1):
            values[place + offset] -= values[place] * c
    return values[:length], values[length:]
