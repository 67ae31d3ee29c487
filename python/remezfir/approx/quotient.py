"""Polynomials, and ratios of two, held by their values at well-chosen nodes.

Filip, Nakatsukasa, Trefethen and Beckermann, "Rational minimax approximation via adaptive
barycentric representations". Here the numerator and denominator each have their own nodes, so that
their degrees may differ by any amount.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..spec.shapes import Floats
from .arithmetic import (
    Exponents,
    Numbers,
    floats,
    like,
    log2_sizes,
    precision,
    row_products,
    scaled,
)

_ENTRIES_AT_ONCE = 1 << 18


def leja(x: Floats, log2_weight: Floats, count: int) -> NDArray[np.intp]:
    """Which of `x` to take as nodes, so that a polynomial times the weight is nowhere much larger
    than at them."""
    score, chosen = np.maximum(log2_weight, -1e30), []
    with np.errstate(divide="ignore"):
        for _ in range(count):
            chosen.append(int(score.argmax()))
            score = score + np.log2(np.abs(x - x[chosen[-1]]))
    return np.sort(chosen)


def differences(x: Numbers, nodes: Numbers) -> Numbers:
    """None is zero, so that the first barycentric formula holds at its nodes too."""
    gaps = x[:, None] - nodes
    tiny = gmpy2.mpfr("1e-2000") if x.dtype == object else np.finfo(np.longdouble).tiny ** 0.125
    gaps[gaps == 0] = tiny
    return np.asarray(gaps)


def node_products(nodes: Numbers) -> tuple[Numbers, Exponents]:
    """Of each node's differences from the others."""
    gaps = nodes[:, None] - nodes
    np.fill_diagonal(gaps, 1)
    return row_products(gaps)


def cardinal(x: Numbers, which: NDArray[np.intp], exponents: Exponents) -> Numbers:
    """The Lagrange basis on x[which], at `x`, for polynomials times 2^exponents."""
    gaps = differences(x, x[which])
    (rows, row_exponents), (columns, column_exponents) = row_products(gaps), node_products(x[which])
    row_exponents, column_exponents = row_exponents + exponents, column_exponents + exponents[which]
    if x.dtype == object:
        return np.asarray(
            scaled(rows, row_exponents)[:, None] / gaps / scaled(columns, column_exponents)
        )
    return scaled(rows[:, None] / gaps / columns, row_exponents[:, None] - column_exponents)


@dataclass(frozen=True, eq=False)
class Lagrange:
    """2^exponent * product(x - nodes) * sum(weights / (x - nodes))."""

    nodes: Numbers
    weights: Numbers
    exponent: int = 0

    @classmethod
    def through(cls, nodes: Numbers, values: Numbers, exponents: Any = 0) -> Lagrange:
        """It is values * 2^exponents at the nodes."""
        products, product_exponents = node_products(nodes)
        shifts = exponents - product_exponents
        common = 0 if nodes.dtype == object else int(np.median(shifts))
        return cls(nodes, scaled(values / products, shifts - common), common)

    @property
    def degree(self) -> int:
        return len(self.nodes) - 1

    @property
    def vanishes(self) -> bool:
        return bool((self.weights == 0).all())

    def parts(self, x: Numbers) -> tuple[Numbers, Exponents]:
        """Its values, as numbers and powers of two."""
        values, exponents = np.empty_like(x), np.zeros(len(x), np.int64)
        size = _ENTRIES_AT_ONCE // len(self.nodes)
        for some in (slice(first, first + size) for first in range(0, len(x), size)):
            gaps = differences(x[some], self.nodes)
            products, exponents[some] = row_products(gaps)
            values[some] = products * (self.weights / gaps).sum(axis=1)
        return values, exponents + self.exponent

    def log2_size(self, x: Numbers) -> Floats:
        values, exponents = self.parts(x)
        return np.asarray(log2_sizes(values) + exponents)

    def roots(self, eps: float) -> Numbers:
        """Aberth, "Iteration methods for finding all zeros of a polynomial simultaneously". A start
        between each two nodes resolves roots that cluster as the nodes do."""
        nodes, multiple = self.nodes, self.nodes.dtype == object
        gaps, index = np.diff(nodes), np.arange(self.degree)
        if self.degree > 1:  # a node that stands for infinity says nothing of the scale
            gaps = np.minimum(gaps, np.sort(gaps)[max(self.degree - 3, 0)] * 100)
        inner = np.where(
            np.abs(nodes[:-1]) < np.abs(nodes[1:]), nodes[:-1] + gaps / 2, nodes[1:] - gaps / 2
        )
        turns = (0.1 * np.cos(index) + 1j * (-1.0) ** index).astype(
            object if multiple else np.clongdouble
        )
        roots, moving = inner + gaps * turns, index
        for _ in range(0 if self.vanishes else 500):
            if not len(moving):
                break
            inverse = 1 / differences(roots[moving], nodes)
            terms = self.weights * inverse
            total = terms.sum(axis=1)
            apart = 1 / differences(roots[moving], roots)
            apart[np.arange(len(moving)), moving] = 0
            slope = total * (inverse.sum(axis=1) - apart.sum(axis=1)) - (terms * inverse).sum(
                axis=1
            )
            step = np.where(slope == 0, 0, total / np.where(slope == 0, 1, slope))
            roots[moving] -= step
            # The sum has cancelled to round-off, or the steps no longer move the root.
            left = floats(np.abs(total) / np.abs(terms).sum(axis=1))
            size = floats(np.abs(step) / (np.abs(roots[moving]) + 1e-300))
            moving = moving[(left > 4 * eps) & (size > 4 * eps)]
        return np.asarray(roots)

    def powers(self, origin: float, roots: Sequence[Any] = ()) -> Numbers:
        """The coefficients of (x - origin)^k, once it has these roots too. They cancel, so this
        works in far more digits."""
        with precision(gmpy2.get_context().precision + 8 * self.degree + 700):
            nodes, more = (exactly(one) - origin for one in (self.nodes, like(self.nodes, roots)))
            product, total = np.array([gmpy2.mpfr(1)]), np.array([], object)
            for node, weight in zip(nodes, exactly(self.weights), strict=True):
                total, product = _times(total, node) + weight * product, _times(product, node)
            return np.asarray(reduce(_times, more, total) * gmpy2.mpfr(2) ** self.exponent)


def paired(roots: Numbers) -> list[Any]:
    """The roots of a real polynomial, made exactly real or conjugate, from left to right."""
    left, found = list(roots), []
    while left:
        root = left.pop(max(range(len(left)), key=lambda k: abs(left[k].imag)))
        nearest = min(range(len(left)), key=lambda k: abs(left[k] - root.conjugate()), default=None)
        if nearest is None or abs(left[nearest] - root.conjugate()) >= abs(root.imag):
            found.append(root.real + 0j)
        else:
            mean = (root + left.pop(nearest).conjugate()) / 2
            found += [mean, mean.conjugate()]
    return sorted(found, key=lambda root: (root.real, root.imag))


def _times(powers: Numbers, root: Any) -> Numbers:
    return np.asarray(np.append(0, powers) - root * np.append(powers, 0))


def exactly(values: Numbers) -> Numbers:
    """As MPFR's numbers."""
    if values.dtype == object:
        return values
    return np.array([gmpy2.mpfr(gmpy2.mpq(*one.as_integer_ratio())) for one in values], object)


@dataclass(frozen=True, eq=False)
class Quotient:
    p: Lagrange
    q: Lagrange

    @property
    def degrees(self) -> tuple[int, int]:
        return self.p.degree, self.q.degree

    def __call__(self, x: Numbers) -> Numbers:
        (above, up), (below, down) = self.p.parts(x), self.q.parts(x)
        return above / below if x.dtype == object else scaled(above / below, up - down)
