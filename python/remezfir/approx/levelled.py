"""The ratio whose weighted error alternates, at one size, on a given reference."""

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
    cardinal,
    floats,
    leja,
    like,
    log2_sizes,
    node_products,
    scaled,
)
from ..spec import Floats
from .target import Target


def levelled(target: Target, reference: Floats, m: int, n: int) -> tuple[Quotient, Any] | None:
    """It and that size; or None if every solution has a pole between the m + n + 2 points.

    A divided difference on the whole reference annihilates p times any polynomial of degree n.
    That leaves a symmetric eigenproblem in q, of which at most one solution keeps its sign.
    """
    x = target.exact(reference)
    f, w = target.f(x), target.weight(x)
    if not ((w > 0).all() and (np.diff(reference) > 0).all()):
        return None
    signs = (-1) ** np.arange(len(x))
    mass = 1 / (w * np.abs(node_products(x)))
    log2_mass = log2_sizes(mass)
    shifts = np.rint(log2_mass / 2).astype(np.int64)
    mass = scaled(mass, -2 * shifts)
    below = leja(reference, log2_mass / 2, n + 1)
    basis = cardinal(x, below, shifts)
    gram, moments = (np.dot(basis.T * one, basis) for one in (mass, mass * signs * f * w))
    found = _pole_free(basis, moments, gram, target)
    if found is None:
        return None
    q, level = found
    above = leja(reference, log2_mass / 2 + log2_sizes(w), m + 1)
    p = (f - signs * level / w) * q
    numerator = Lagrange.through(x[above], p[above], -shifts[above])
    return Quotient(numerator, Lagrange.through(x[below], q[below], -shifts[below])), abs(level)


def _pole_free(
    basis: Numbers, moments: Numbers, gram: Numbers, target: Target
) -> tuple[Numbers, Any] | None:
    """The denominator's scaled values and the level: found in float64, and then refined."""
    if len(gram) == 1:
        return basis[:, 0], moments[0, 0] / gram[0, 0]
    for level, vector in _candidates(basis, moments, gram, target):
        factored, vector = Factored(moments - level * gram), like(gram, vector)
        for _ in range(2 + (target.arithmetic.digits is not None)):
            vector = factored.solve(np.dot(gram, vector))
            vector = vector / vector[np.abs(vector).argmax()]
        values = np.dot(basis, vector)
        if (values > 0).all():
            above, below = (np.dot(vector, np.dot(one, vector)) for one in (moments, gram))
            return values, above / below
    return None


def _candidates(
    basis: Numbers, moments: Numbers, gram: Numbers, target: Target
) -> Iterator[tuple[Any, Floats]]:
    """float64 resolves the large eigenvalues of a matrix, and those of its inverse the small."""

    def of_one_sign(matrix: Numbers) -> Iterator[tuple[Any, Floats]]:
        size = np.abs(matrix).max() + 1e-300
        try:
            values, vectors = eigh(floats(matrix / size), floats(gram))
        except (LinAlgError, ValueError):
            return
        q = floats(basis) @ vectors
        one_sided = np.abs(q.sum(axis=0)) / np.abs(q).sum(axis=0)
        resolved = np.abs(values) > 1e-12 * np.abs(values).max()
        for index in np.flatnonzero(resolved & (one_sided > 1 - 1e-6)):
            yield size * values[index], vectors[:, index]

    yield from of_one_sign(moments)
    shift = like(gram, [target.scale])[0] * (np.pi * target.arithmetic.eps)
    inverse = np.dot(gram, Factored(moments - shift * gram).solve(gram))
    yield from ((shift + 1 / value, vector) for value, vector in of_one_sign(inverse))
