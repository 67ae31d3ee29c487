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

from ...bindings import core
from ...spec import Floats, SpecError
from .arithmetic import (
    Numbers,
    exactly,
    floats,
    from_release_1,
    log2_sizes,
    precision,
    row_products,
    scaled,
)
from .long_array import LongArray

_ENTRIES_AT_ONCE = 1 << 18
_MOST_ABERTH_STEPS = 500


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
    gaps[gaps == 0] = scaled(nodes[:1] * 0 + 1, -7000)[0]
    return gaps


def node_products(nodes: Numbers) -> Numbers:
    """Of each node's differences from the others."""
    gaps, index = nodes[:, None] - nodes, np.arange(len(nodes))
    gaps[index, index] = 1
    return row_products(gaps)


def cardinal(x: Numbers, which: NDArray[np.intp], exponents: NDArray[np.int64]) -> Numbers:
    """The Lagrange basis on x[which], at `x`, for polynomials times 2^exponents."""
    gaps = differences(x, x[which])
    rows = scaled(row_products(gaps), exponents)
    return rows[:, None] / (gaps * scaled(node_products(x[which]), exponents[which]))


@dataclass(frozen=True, eq=False)
class Lagrange:
    """p(x) = product(x - nodes) * sum(weights / (x - nodes))."""

    nodes: Numbers
    weights: Numbers

    @classmethod
    def through(cls, nodes: Numbers, values: Numbers, exponents: Any = 0) -> Lagrange:
        """It is values * 2^exponents at the nodes."""
        return cls(nodes, scaled(values / node_products(nodes), exponents))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The first release kept the weights' common power of two apart."""
        nodes, weights = from_release_1(state["nodes"]), from_release_1(state["weights"])
        if state.get("exponent"):
            weights = scaled(weights, state["exponent"])
        if isinstance(nodes, LongArray) and not (nodes == floats(nodes)).all():
            raise SpecError(
                "This approximation was pickled with the long doubles of another kind of CPU. "
                "Load it there with this release, and pickle it again."
            )
        vars(self).update(nodes=nodes, weights=weights)

    @property
    def degree(self) -> int:
        return len(self.nodes) - 1

    @property
    def vanishes(self) -> bool:
        return bool((self.weights == 0).all())

    def __call__(self, x: Numbers) -> Numbers:
        values = x.copy()
        if isinstance(x, LongArray):
            core.long_lagrange(self.nodes.raw, self.weights.raw, x.raw, values.raw)
            return values
        size = _ENTRIES_AT_ONCE // len(self.nodes)
        for some in (slice(first, first + size) for first in range(0, len(x), size)):
            gaps = differences(x[some], self.nodes)
            values[some] = row_products(gaps) * (self.weights / gaps).sum(axis=1)
        return values

    def log2_size(self, x: Numbers) -> Floats:
        return log2_sizes(self(x))

    def roots(self, eps: float) -> NDArray[Any]:
        """As complex128, or as MPC's numbers if the nodes are MPFR's.

        Aberth, "Iteration methods for finding all zeros of a polynomial simultaneously": with
        Newton's step s = p(z) / p'(z), each root z moves by s / (1 - s sum(1 / (z - others))).
        A start between each two nodes resolves roots that cluster as the nodes do.
        """
        in_doubles = isinstance(self.nodes, LongArray)
        nodes = floats(self.nodes) if in_doubles else self.nodes
        gaps, index = np.diff(nodes), np.arange(self.degree)
        if self.degree > 1:  # a node that stands for infinity says nothing of the scale
            gaps = np.minimum(gaps, np.sort(gaps)[max(self.degree - 3, 0)] * 100)
        inner = np.where(
            np.abs(nodes[:-1]) < np.abs(nodes[1:]), nodes[:-1] + gaps / 2, nodes[1:] - gaps / 2
        )
        roots, moving = inner + gaps * (0.1 * np.cos(index) + 1j * (-1.0) ** index), index
        last_bit = 2.0**-52 if in_doubles else 4 * eps
        for _ in range(0 if self.vanishes else _MOST_ABERTH_STEPS):
            if not len(moving):
                break
            newton = self._newton_steps(roots[moving], 4 * eps)
            apart = roots[moving, None] - roots
            repulsion = np.where(apart == 0, 0, 1 / np.where(apart == 0, 1, apart)).sum(axis=1)
            step = newton / (1 - newton * repulsion)
            roots[moving] -= step
            moving = moving[floats(np.abs(step) / (np.abs(roots[moving]) + 1e-300)) > last_bit]
        return np.asarray(roots)

    def _newton_steps(self, z: NDArray[Any], noise: float) -> NDArray[Any]:
        """p(z) / p'(z); or 0 where the sum has cancelled to `noise` times its terms' size."""
        if isinstance(self.nodes, LongArray):
            steps = z.copy()
            core.long_newton_steps(self.nodes.raw, self.weights.raw, steps, noise)
            return steps
        inverse = 1 / differences(z, self.nodes)
        terms = self.weights * inverse
        total = terms.sum(axis=1)
        slope = total * inverse.sum(axis=1) - (terms * inverse).sum(axis=1)
        done = (floats(np.abs(total) / np.abs(terms).sum(axis=1)) <= noise) | (slope == 0)
        return np.where(done, 0, total / np.where(done, 1, slope))

    def powers(self, origin: float, roots: Sequence[Any] = ()) -> Numbers:
        """The coefficients of (x - origin)^k, once it has these roots too. They cancel, so this
        works in far more digits."""
        with precision(gmpy2.get_context().precision + 8 * self.degree + 700):
            nodes, more = exactly(self.nodes) - origin, [exactly(one) - origin for one in roots]
            product, total = np.array([gmpy2.mpfr(1)]), np.array([], object)
            for node, weight in zip(nodes, exactly(self.weights), strict=True):
                total, product = _times(total, node) + weight * product, _times(product, node)
            return reduce(_times, more, total)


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


@dataclass(frozen=True, eq=False)
class Quotient:
    p: Lagrange
    q: Lagrange

    @property
    def degrees(self) -> tuple[int, int]:
        return self.p.degree, self.q.degree

    def __call__(self, x: Numbers) -> Numbers:
        return self.p(x) / self.q(x)
