"""Polynomials in barycentric form, and ratios of two such polynomials.

A polynomial is stored by its values at well-chosen nodes, which stays well conditioned at degrees
where coefficients of powers of x do not. See Filip, Nakatsukasa, Trefethen and Beckermann,
"Rational minimax approximation via adaptive barycentric representations". Here the numerator and
the denominator each have their own nodes, so that their degrees may differ by any amount.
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
    as_mpfr,
    floats,
    from_release_1,
    log2_sizes,
    precision,
    row_products,
    times_power_of_two,
)
from .long_array import LongArray

# An evaluation with MPFR forms this many differences x - node at a time, which bounds its memory.
_ENTRIES_AT_ONCE = 1 << 18
# Ends a search for roots that does not converge.
_MAX_ABERTH_STEPS = 500
# A difference of zero is replaced by 2 to this power, which is far below any working precision.
_TINY_EXPONENT = -7000
# Expanding into powers of x cancels many digits, and more at higher degrees. It gets these extra
# bits, at some cost in time.
_EXPANSION_BITS = 700
_EXPANSION_BITS_PER_DEGREE = 8


def leja_indices(x: Floats, log2_weight: Floats, count: int) -> NDArray[np.intp]:
    """Chooses `count` of the points `x` as interpolation nodes, and returns their indices.

    These are weighted Leja points: each new node maximises weight(x) * product(|x - node|) over the
    nodes so far. A polynomial times the weight is then nowhere much larger than it is at the nodes.
    """
    score = np.maximum(log2_weight, -1e30)
    chosen = []
    with np.errstate(divide="ignore"):
        for _ in range(count):
            chosen.append(int(score.argmax()))
            score = score + np.log2(np.abs(x - x[chosen[-1]]))
    return np.sort(chosen)


def differences(x: Numbers, nodes: Numbers) -> Numbers:
    """The matrix x[i] - nodes[j], with a tiny number in place of each zero.

    The first barycentric formula can then be evaluated at the nodes too.
    """
    gaps = x[:, None] - nodes
    gaps[gaps == 0] = times_power_of_two(nodes[:1] * 0 + 1, _TINY_EXPONENT)[0]
    return gaps


def node_products(nodes: Numbers) -> Numbers:
    """For each node j, the product of nodes[j] - nodes[k] over all the other nodes k."""
    gaps = nodes[:, None] - nodes
    index = np.arange(len(nodes))
    gaps[index, index] = 1
    return row_products(gaps)


def lagrange_basis(x: Numbers, which: NDArray[np.intp], exponents: NDArray[np.int64]) -> Numbers:
    """The Lagrange basis on the nodes x[which], with a row for each point and a column per node.

    Entry (i, j) is l_j(x[i]) * 2^(exponents[i] - exponents[which[j]]), where the polynomial l_j is
    1 at node j and 0 at the other nodes. The matrix thus interpolates values that have been
    multiplied by 2^exponents.
    """
    gaps = differences(x, x[which])
    rows = times_power_of_two(row_products(gaps), exponents)
    return rows[:, None] / (gaps * times_power_of_two(node_products(x[which]), exponents[which]))


@dataclass(frozen=True, eq=False)
class Lagrange:
    """A polynomial in the first barycentric form:

    p(x) = product(x - nodes) * sum(weights / (x - nodes))
    """

    nodes: Numbers
    weights: Numbers

    @classmethod
    def through(cls, nodes: Numbers, values: Numbers, exponents: Any = 0) -> Lagrange:
        """The polynomial that equals values * 2^exponents at the nodes."""
        return cls(nodes, times_power_of_two(values / node_products(nodes), exponents))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also loads the first release's pickles, which store a common exponent for the weights."""
        nodes = from_release_1(state["nodes"])
        weights = from_release_1(state["weights"])
        if state.get("exponent"):
            weights = times_power_of_two(weights, state["exponent"])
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
        chunk_size = _ENTRIES_AT_ONCE // len(self.nodes)
        for chunk in (slice(first, first + chunk_size) for first in range(0, len(x), chunk_size)):
            gaps = differences(x[chunk], self.nodes)
            values[chunk] = row_products(gaps) * (self.weights / gaps).sum(axis=1)
        return values

    def log2_size(self, x: Numbers) -> Floats:
        return log2_sizes(self(x))

    def roots(self, eps: float) -> NDArray[Any]:
        """Finds all the roots, as complex128, or as gmpy2's complex numbers if the nodes are MPFR.

        Aberth, "Iteration methods for finding all zeros of a polynomial simultaneously": with
        Newton's step s = p(z) / p'(z), each root z moves by -s / (1 - s sum(1 / (z - others))).
        One root starts between each two nodes, which resolves roots that cluster as the nodes do.
        `eps` is the relative noise of the working precision.
        """
        in_doubles = isinstance(self.nodes, LongArray)
        nodes = floats(self.nodes) if in_doubles else self.nodes
        gaps = np.diff(nodes)
        index = np.arange(self.degree)
        # A node that stands in for infinity would put a starting point much too far out.
        if self.degree > 1:
            gaps = np.minimum(gaps, np.sort(gaps)[max(self.degree - 3, 0)] * 100)
        midpoints = np.where(
            np.abs(nodes[:-1]) < np.abs(nodes[1:]), nodes[:-1] + gaps / 2, nodes[1:] - gaps / 2
        )
        roots = midpoints + gaps * (0.1 * np.cos(index) + 1j * (-1.0) ** index)
        unconverged = index
        last_bit = 2.0**-52 if in_doubles else 4 * eps
        for _ in range(0 if self.vanishes else _MAX_ABERTH_STEPS):
            if not len(unconverged):
                break
            newton = self._newton_steps(roots[unconverged], 4 * eps)
            separations = roots[unconverged, None] - roots
            repulsion = np.where(
                separations == 0, 0, 1 / np.where(separations == 0, 1, separations)
            ).sum(axis=1)
            step = newton / (1 - newton * repulsion)
            roots[unconverged] -= step
            unconverged = unconverged[
                floats(np.abs(step) / (np.abs(roots[unconverged]) + 1e-300)) > last_bit
            ]
        return np.asarray(roots)

    def _newton_steps(self, z: NDArray[Any], noise: float) -> NDArray[Any]:
        """p(z) / p'(z), or 0 where the barycentric sum is below `noise` relative to its terms."""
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
        """Expands p(x) * product(x - roots) into coefficients of (x - origin)^k, from k = 0 up."""
        extra_bits = _EXPANSION_BITS_PER_DEGREE * self.degree + _EXPANSION_BITS
        with precision(gmpy2.get_context().precision + extra_bits):
            nodes = as_mpfr(self.nodes) - origin
            extra_roots = [as_mpfr(root) - origin for root in roots]
            product = np.array([gmpy2.mpfr(1)])
            total = np.array([], object)
            for node, weight in zip(nodes, as_mpfr(self.weights), strict=True):
                total = _times_linear_factor(total, node) + weight * product
                product = _times_linear_factor(product, node)
            return reduce(_times_linear_factor, extra_roots, total)


def paired_roots(roots: Numbers) -> list[Any]:
    """Makes a real polynomial's computed roots exactly real or conjugate, and sorts them."""
    remaining = list(roots)
    result = []
    while remaining:
        root = remaining.pop(max(range(len(remaining)), key=lambda k: abs(remaining[k].imag)))
        nearest = min(
            range(len(remaining)), key=lambda k: abs(remaining[k] - root.conjugate()), default=None
        )
        if nearest is None or abs(remaining[nearest] - root.conjugate()) >= abs(root.imag):
            result.append(root.real + 0j)
        else:
            mean = (root + remaining.pop(nearest).conjugate()) / 2
            result += [mean, mean.conjugate()]
    return sorted(result, key=lambda root: (root.real, root.imag))


def _times_linear_factor(coefficients: Numbers, root: Any) -> Numbers:
    """Multiplies a polynomial, given by its coefficients in ascending powers, by x - root."""
    return np.asarray(np.append(0, coefficients) - root * np.append(coefficients, 0))


@dataclass(frozen=True, eq=False)
class Quotient:
    """The rational function p(x) / q(x)."""

    p: Lagrange
    q: Lagrange

    @property
    def degrees(self) -> tuple[int, int]:
        return self.p.degree, self.q.degree

    def __call__(self, x: Numbers) -> Numbers:
        return self.p(x) / self.q(x)
