"""Block coding: a vector becomes n coarse samples, with an error that falls as n^-order.

Bodmann, Paulsen and Abdulbaki, "Smooth frame-path termination for higher order sigma-delta
quantization". A frame is n samples of a smooth path. The modulator's last errors have no later
samples to cancel them, so they cost 1/n unless the path ends in zero, with order - 1 derivatives.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..spec import Floats, SpecError, one_of, positive, warn, whole
from .classic import MAX_STANDARD_ORDER, standard
from .modulator import MAX_LEVELS, Modulator, samples

__all__ = ["Frame", "fourier", "harmonic", "repetition", "reversible", "semicircle", "spanning"]

MAX_DIMENSION = 1024
MAX_ENTRIES = 1 << 24


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """A tight frame. Its methods take one vector, or many as the rows of an array.

    Attributes:
        vectors: n rows of d entries.
        basis: orthonormal rows that span what can be coded. Termination may cost dimensions.
        terminate: the order to which the path ends in zero.
    """

    vectors: NDArray[Any]
    basis: NDArray[Any]
    terminate: int

    def __post_init__(self) -> None:
        self.vectors.setflags(write=False)
        self.basis.setflags(write=False)

    def __repr__(self) -> str:
        return (
            f"<Frame: {len(self.vectors)} vectors in {self.dimension} of {self.vectors.shape[1]} "
            f"dimensions, terminated to order {self.terminate}>"
        )

    @property
    def dimension(self) -> int:
        return len(self.basis)

    @cached_property
    def frame_bound(self) -> float:
        """The coefficients of x have this many times its energy."""
        return float(np.square(np.abs(self.vectors)).sum() / self.dimension)

    def reduced(self) -> Frame:
        """The same frame in the coordinates of `basis`, so that it codes any `dimension` values."""
        vectors = self.vectors @ self.basis.conj().T
        return replace(self, vectors=vectors, basis=np.eye(self.dimension))

    def project(self, x: ArrayLike) -> NDArray[Any]:
        """The part of `x` that can be coded."""
        return np.asarray(_rows("x", x, self.basis.shape[1]) @ self.basis.conj().T @ self.basis)

    def modulator(
        self, order: int | None = None, step: float = 1.0, levels: int | None = None
    ) -> Modulator:
        """What `encode` runs. With no `levels`, it gives any whole number of steps."""
        order = max(self.terminate, 1) if order is None else order
        return standard(order, MAX_LEVELS if levels is None else levels, step)

    def max_norm(
        self, order: int | None = None, step: float = 1.0, levels: int | None = None
    ) -> float:
        """No vector up to this long can overload the quantiser."""
        longest = float(np.linalg.norm(self.vectors, axis=1).max())
        return self.modulator(order, step, levels).max_input / longest

    def encode(
        self, x: ArrayLike, order: int | None = None, step: float = 1.0, levels: int | None = None
    ) -> NDArray[Any]:
        """n quantised coefficients. The order is by default that of the termination."""
        rows, modulator = _rows("x", x, self.vectors.shape[1]), self.modulator(order, step, levels)
        if not np.isfinite(rows).all():
            raise SpecError("x holds NaN or infinity. Give finite numbers.")
        if np.abs(rows - self.project(rows)).max(initial=0) > 1e-6 * np.abs(rows).max(initial=0):
            warn(
                f"The frame spans {self.dimension} of {rows.shape[-1]} dimensions, and the rest of "
                "x is lost. Code frame.project(x), or any shorter vector with frame.reduced()."
            )
        coded, overloads = self.quantised(rows, modulator)
        if overloads:
            warn(
                f"The quantiser overloaded {overloads:,} times. Keep the length of x within "
                f"{self.max_norm(order, step, levels):.6g}, or give more levels or a larger step."
            )
        return coded

    def decode(self, q: ArrayLike) -> NDArray[Any]:
        sums = _product(_rows("q", q, len(self.vectors)), self.vectors)
        return np.asarray(sums / self.frame_bound)

    def error_bound(self, order: int | None = None, step: float = 1.0) -> float:
        """No vector that does not overload comes back further off than this.

        The error is a sum of the frame's differences of that order, each times at most half a step.
        For complex vectors in a real frame, multiply it by the square root of 2.
        """
        order = self.modulator(order, step).order
        padded = np.pad(self.vectors, ((0, order), (0, 0)))
        differences = np.diff(padded, order, axis=0)
        variation = min(
            float(np.linalg.norm(differences, axis=1).sum()),
            math.sqrt(len(differences)) * float(np.linalg.norm(differences, 2)),
        )
        parts = 2 if np.iscomplexobj(self.vectors) else 1
        return math.sqrt(parts) * positive("step", step) / 2 * variation / self.frame_bound

    def quantised(self, rows: NDArray[Any], modulator: Modulator) -> tuple[NDArray[Any], int]:
        """`encode` with no checks, and the number of overloads."""
        coefficients = _product(rows, self._analysis)
        parts = 2 if np.iscomplexobj(coefficients) else 1
        flat = coefficients.view(float).reshape(-1, parts)
        kernel, period = modulator.kernel(0), len(self.vectors)
        return coefficients, sum(
            kernel.run(flat, flat, part, period, None) for part in range(parts)
        )

    @cached_property
    def _analysis(self) -> NDArray[Any]:
        return np.ascontiguousarray(self.vectors.conj().T)


def harmonic(d: int, n: int, terminate: int = 0) -> Frame:
    """Sines and cosines, and a constant if `d` is odd. It spans d - terminate dimensions."""
    d, n, terminate = _sizes(d, n, terminate, lambda d: d + 1 - d % 2)
    k = np.arange(1, d // 2 + 1)
    angles = 2 * np.pi / n * (np.outer(np.arange(1, n + 1), k) % n)
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(n, -1)
    vectors = np.hstack([np.full((n, d % 2), math.sqrt(0.5)), waves]) * math.sqrt(2 / d)
    derivative, cosines = np.zeros((d, d)), d % 2 + 2 * (k - 1)
    derivative[cosines + 1, cosines], derivative[cosines, cosines + 1] = k, -k
    return _terminated(vectors, vectors[-1], derivative, terminate, terminate)


def fourier(d: int, n: int, terminate: int = 0) -> Frame:
    """Complex exponentials, for complex vectors. It spans d - terminate dimensions."""
    d, n, terminate = _sizes(d, n, terminate, lambda d: d)
    k = np.arange(1, d + 1)
    vectors = np.exp(2j * np.pi / n * (np.outer(np.arange(1, n + 1), k) % n)) / math.sqrt(d)
    return _terminated(vectors, vectors[-1], np.diag(k), terminate, terminate)


def reversible(d: int, n: int, terminate: int = 0) -> Frame:
    """Cosines over a whole turn. Odd derivatives vanish, so two orders cost one dimension."""
    d, n, terminate = _sizes(d, n, terminate, lambda d: 2 * d - 1)
    return _cosines(d, 2 * np.arange(1, n + 1) / n, 2, terminate)


def semicircle(d: int, n: int, terminate: int = 0) -> Frame:
    """Cosines over half a turn: as `reversible`, with half as many vectors for the same error."""
    d, n, terminate = _sizes(d, n, terminate, lambda d: d)
    return _cosines(d, (np.arange(n) + 0.5) / n, 1, terminate)


def repetition(d: int, n: int, terminate: int = 2) -> Frame:
    """Each coordinate in turn, n / d times, under a power of 1 - cos. No dimension is lost."""
    d, n, terminate = _sizes(d, n, terminate, lambda d: d * (1 + 2 * (terminate > 0)))
    if n % d:
        raise SpecError(f"n is {n}. Give a multiple of d, such as {n + -n % d}.")
    t = np.arange(1, n // d + 1) / (n // d)
    bump = 2 * np.sin(np.pi * t) ** (terminate + terminate % 2) if terminate else np.ones(n // d)
    return Frame(np.kron(np.eye(d), bump[:, None]), np.eye(d), terminate)


def spanning(path: str, dimension: int, n: int, terminate: int) -> Frame:
    """A frame of the named path, with as many more dimensions as termination takes, reduced: so
    it codes any `dimension` values."""
    terminate = whole("terminate", terminate, 0, MAX_STANDARD_ORDER)
    halved = -(-terminate // 2)
    lost = {harmonic: terminate, fourier: terminate, reversible: halved, semicircle: halved}
    paths = {make.__name__: make for make in (*lost, repetition)}
    make = paths[one_of("path", path, tuple(paths))]
    dimension = whole("dimension", dimension, 1, MAX_DIMENSION - terminate)
    return make(dimension + lost.get(make, 0), n, terminate).reduced()


def _sizes(d: int, n: int, terminate: int, least_n: Any) -> tuple[int, int, int]:
    d = whole("d", d, 1, MAX_DIMENSION)
    terminate = whole("terminate", terminate, 0, MAX_STANDARD_ORDER)
    return d, whole("n", n, least_n(d), MAX_ENTRIES // d), terminate


def _cosines(d: int, t: Floats, end: float, terminate: int) -> Frame:
    k = np.arange(d)
    path = np.cos(np.pi * np.outer([*t, end], k)) * np.sqrt(np.where(k, 2, 1) / d)
    return _terminated(path[:-1], path[-1], np.diag(k * k), -(-terminate // 2), terminate)


def _terminated(
    vectors: NDArray[Any], end: NDArray[Any], derivative: NDArray[Any], lost: int, terminate: int
) -> Frame:
    """Projects away the path's end and its derivatives there. They are nearly parallel, so each is
    taken of the last one made orthogonal, as in Arnoldi's method."""
    d = len(end)
    if lost >= d:
        raise SpecError(
            f"terminate is {terminate}, which takes {lost} dimensions, and d is {d}. Give a d of "
            f"{lost + 1} or more."
        )
    if not lost:
        return Frame(vectors, np.eye(d), terminate)
    ends = np.empty((0, d), vectors.dtype)
    for _ in range(lost):
        for _ in range(2):
            end = end - end @ ends.conj().T @ ends
        ends = np.vstack([ends, end / np.linalg.norm(end)])
        end = derivative @ ends[-1]
    basis = np.linalg.qr(ends.T, mode="complete")[0].T[lost:]
    return Frame(vectors - vectors @ ends.conj().T @ ends, basis, terminate)


def _rows(name: str, x: ArrayLike, length: int) -> NDArray[Any]:
    rows = samples(name, x)
    if rows.shape[-1:] != (length,):
        raise SpecError(
            f"{name} has the shape {rows.shape}. Give {length} values, or rows of them."
        )
    return rows


def _product(rows: NDArray[Any], matrix: NDArray[Any]) -> NDArray[Any]:
    """rows @ matrix, rounded alike for any number of rows, so that chunking changes no sample."""
    if np.iscomplexobj(rows):
        return np.asarray(_product(rows.real, matrix) + 1j * _product(rows.imag, matrix))
    flat = np.ascontiguousarray(rows, float).reshape(-1, len(matrix))
    output = np.empty((len(flat), matrix.shape[1]), matrix.dtype)
    core.multiply_rows(flat, np.ascontiguousarray(matrix).view(float), output.view(float))
    return output.reshape(*rows.shape[:-1], matrix.shape[1])
