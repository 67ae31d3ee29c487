"""The inner step of the Remez exchange: the ratio whose error is levelled on a reference.

The reference is m + n + 2 ascending points x[k]. With the weight w, the step finds p of degree m, q
of degree n and the levelled error h for which

    w[k] (f[k] - p(x[k]) / q(x[k])) = (-1)^k h

A divided difference over the whole reference is zero for p times any polynomial of degree n. That
eliminates p, and leaves a symmetric eigenproblem in the coefficients c of q:

    moments @ c = h gram @ c
    gram = B.T @ diag(mass) @ B,    moments = B.T @ diag(mass (-1)^k w f) @ B

B is a basis for q at the reference, and mass[k] = 1 / (w[k] |product of x[k] - x[j] over j != k|).
At most one eigenvector gives a q that has the same sign at all the points.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import LinAlgError, eigh

from ..numerics import (
    Factored,
    Lagrange,
    Numbers,
    Quotient,
    floats,
    lagrange_basis,
    leja_indices,
    log2_sizes,
    node_products,
    same_kind_as,
    times_power_of_two,
)
from ..spec import Floats
from .target import Target

# float64 does not resolve an eigenvalue that is below this fraction of the largest.
_MIN_EIGENVALUE = 1e-12
# A float64 denominator is worth refining if |sum(q)| is within this fraction of sum(|q|).
_SIGN_TOLERANCE = 1e-6


def solve_on_reference(
    target: Target, reference: Floats, m: int, n: int
) -> tuple[Quotient, Any] | None:
    """Returns p / q and |h|, or None if no solution is free of poles between the points.

    It also returns None if the points do not ascend, or the weight is zero at one of them.
    """
    x = target.working_points(reference)
    f = target.f(x)
    w = target.weight(x)
    if not ((w > 0).all() and (np.diff(reference) > 0).all()):
        return None
    signs = (-1) ** np.arange(len(x))
    mass = 1 / (w * np.abs(node_products(x)))
    log2_mass = log2_sizes(mass)
    # The masses span a huge range. Powers of two move that range into the basis, exactly.
    shifts = np.rint(log2_mass / 2).astype(np.int64)
    mass = times_power_of_two(mass, -2 * shifts)
    q_nodes = leja_indices(reference, log2_mass / 2, n + 1)
    basis = lagrange_basis(x, q_nodes, shifts)
    gram, moments = (np.dot(basis.T * diagonal, basis) for diagonal in (mass, mass * signs * f * w))
    solution = _pole_free(basis, moments, gram, target)
    if solution is None:
        return None
    q, level = solution
    p_nodes = leja_indices(reference, log2_mass / 2 + log2_sizes(w), m + 1)
    p = (f - signs * level / w) * q
    numerator = Lagrange.through(x[p_nodes], p[p_nodes], -shifts[p_nodes])
    return Quotient(numerator, Lagrange.through(x[q_nodes], q[q_nodes], -shifts[q_nodes])), abs(
        level
    )


def _pole_free(
    basis: Numbers, moments: Numbers, gram: Numbers, target: Target
) -> tuple[Numbers, Any] | None:
    """Finds the eigenvector whose q keeps its sign, and returns q's scaled values and h.

    Each float64 candidate is refined by inverse iteration in the working precision.
    """
    if len(gram) == 1:
        return basis[:, 0], moments[0, 0] / gram[0, 0]
    for level, vector in _candidates(basis, moments, gram, target):
        factored = Factored(moments - level * gram)
        vector = same_kind_as(gram, vector)
        for _ in range(2 if target.arithmetic.digits is None else 3):
            vector = factored.solve(np.dot(gram, vector))
            vector = vector / vector[np.abs(vector).argmax()]
        values = np.dot(basis, vector)
        if (values > 0).all():
            top, bottom = (np.dot(vector, np.dot(matrix, vector)) for matrix in (moments, gram))
            return values, top / bottom  # the Rayleigh quotient
    return None


def _candidates(
    basis: Numbers, moments: Numbers, gram: Numbers, target: Target
) -> Iterator[tuple[Any, Floats]]:
    """Yields float64 estimates of the eigenpairs whose q seems to keep its sign.

    float64 resolves only the large eigenvalues. The small ones are found afterwards, as the large
    eigenvalues of the shifted and inverted problem.
    """

    def of_one_sign(matrix: Numbers) -> Iterator[tuple[Any, Floats]]:
        size = np.abs(matrix).max() + 1e-300
        try:
            values, vectors = eigh(floats(matrix / size), floats(gram))
        except (LinAlgError, ValueError):
            return
        q = floats(basis) @ vectors
        one_sided = np.abs(q.sum(axis=0)) / np.abs(q).sum(axis=0)
        resolved = np.abs(values) > _MIN_EIGENVALUE * np.abs(values).max()
        for index in np.flatnonzero(resolved & (one_sided > 1 - _SIGN_TOLERANCE)):
            yield size * values[index], vectors[:, index]

    yield from of_one_sign(moments)
    shift = same_kind_as(gram, [target.scale])[0] * (np.pi * target.arithmetic.eps)
    inverse = np.dot(gram, Factored(moments - shift * gram).solve(gram))
    yield from ((shift + 1 / value, vector) for value, vector in of_one_sign(inverse))
