"""Frame quantisation: noise shaping for blocks of samples.

A frame is n vectors e[k], which are samples of a smooth path. A vector x is coded by running a
modulator on its n coefficients <x, e[k]>. With q[k] the modulator's output, it is decoded as

    x ~ sum of q[k] e[k] / frame_bound

The modulator's last errors have no later samples to cancel them, so the error falls only as 1/n.
It falls as n^-order if the path is terminated: at its end, the path and its first order - 1
derivatives are zero.

Bodmann, Paulsen and Abdulbaki, "Smooth frame-path termination for higher order sigma-delta
quantization".
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..spec import Floats, SpecError, checked_int, checked_positive, one_of, warn
from .classic import MAX_STANDARD_ORDER, standard
from .modulator import MAX_LEVELS, Modulator
from .signals import samples

__all__ = ["Frame", "fourier", "harmonic", "repetition", "reversible", "semicircle", "spanning"]

MAX_DIMENSION = 1024
MAX_ENTRIES = 1 << 24

# `encode` warns if the part of x outside the frame's span exceeds this fraction of x. The margin
# allows for inputs that were rounded to float32.
_SPAN_TOLERANCE = 1e-6


def __dir__() -> list[str]:
    return __all__


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """A tight frame, which codes a vector of d values as n coarsely quantised coefficients.

    `harmonic`, `spanning` and the other functions of this module build one. Its methods take one
    vector, or many as the rows of an array.

    Attributes:
        vectors: the frame's vectors, as n rows of d entries.
        basis: orthonormal rows that span the vectors that can be coded. Termination may leave
            fewer than d of them.
        terminate: the order to which the path ends at zero.

    >>> shaping.frames.harmonic(8, 256, terminate=3)
    <Frame: 256 vectors in 5 of 8 dimensions, terminated to order 3>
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
        """The number of dimensions that the frame spans."""
        return len(self.basis)

    @cached_property
    def frame_bound(self) -> float:
        """The energy of a vector's coefficients divided by its own, for a vector in the span."""
        return float(np.square(np.abs(self.vectors)).sum() / self.dimension)

    def reduced(self) -> Frame:
        """Expresses the frame in the coordinates of `basis`.

        Returns:
            A `Frame` that can code any vector of `dimension` values.

        >>> shaping.frames.harmonic(8, 256, terminate=3).reduced()
        <Frame: 256 vectors in 5 of 5 dimensions, terminated to order 3>
        """
        vectors = self.vectors @ self.basis.conj().T
        return replace(self, vectors=vectors, basis=np.eye(self.dimension))

    def project(self, x: ArrayLike) -> NDArray[Any]:
        """Projects a vector onto the frame's span, which gives the part that can be coded.

        Args:
            x: d values, or rows of d values.

        Returns:
            The projection, with the same shape as `x`.

        Raises:
            SpecError: `x` does not hold rows of d numbers.

        >>> shaping.frames.harmonic(4, 32, terminate=1).project([1, 2, 3, 4]).round(3).tolist()
        [-1.0, 2.0, 1.0, 4.0]
        """
        return np.asarray(
            _checked_rows("x", x, self.basis.shape[1]) @ self.basis.conj().T @ self.basis
        )

    def modulator(
        self, order: int | None = None, step: float = 1.0, levels: int | None = None
    ) -> Modulator:
        """The modulator that `encode` runs for the same arguments.

        Args:
            order: the modulator's order. By default it is `terminate`, or 1 if that is 0.
            step: the spacing of the quantiser's levels.
            levels: the number of levels. By default, the output may be any whole number of steps.

        Returns:
            A standard `Modulator`, with the noise transfer function (1 - 1/z)^order.

        Raises:
            SpecError: an argument is out of range, or there are too few levels for the order.

        >>> shaping.frames.harmonic(4, 32, terminate=2).modulator(levels=8)
        <Modulator: standard, order 2, 8 levels>
        """
        order = max(self.terminate, 1) if order is None else order
        return standard(order, MAX_LEVELS if levels is None else levels, step)

    def max_norm(
        self, order: int | None = None, step: float = 1.0, levels: int | None = None
    ) -> float:
        """The largest input that is sure not to overload the quantiser in `encode`.

        Args:
            order: the modulator's order. By default it is `terminate`, or 1 if that is 0.
            step: the spacing of the quantiser's levels.
            levels: the number of levels. By default, the output may be any whole number of steps.

        Returns:
            The limit on the Euclidean norm of the input vector.

        Raises:
            SpecError: an argument is out of range, or there are too few levels for the order.

        >>> round(shaping.frames.harmonic(4, 32).max_norm(order=1, levels=8), 3)
        3.5
        """
        longest = float(np.linalg.norm(self.vectors, axis=1).max())
        return self.modulator(order, step, levels).max_input / longest

    def encode(
        self, x: ArrayLike, order: int | None = None, step: float = 1.0, levels: int | None = None
    ) -> NDArray[Any]:
        """Codes a vector as n quantised coefficients. Each vector is coded independently.

        Args:
            x: d values, or rows of d values.
            order: the modulator's order. By default it is `terminate`, or 1 if that is 0.
            step: the spacing of the quantiser's levels.
            levels: the number of levels. By default, the output may be any whole number of steps.

        Returns:
            n output levels for each vector. They are complex if the frame or `x` is.

        Raises:
            SpecError: `x` does not hold rows of d finite numbers, another argument is out of range,
                or there are too few levels for the order.

        Warns:
            DesignWarning: part of `x` is outside the frame's span, or the quantiser overloaded.

        >>> frame = shaping.frames.spanning("harmonic", 3, 64, terminate=2)
        >>> q = frame.encode([0.3, -0.2, 0.1], step=0.25)
        >>> q.shape, frame.decode(q).round(1).tolist()
        ((64,), [0.3, -0.2, 0.1])
        """
        rows = _checked_rows("x", x, self.vectors.shape[1])
        modulator = self.modulator(order, step, levels)
        if not np.isfinite(rows).all():
            raise SpecError("x holds NaN or infinity. Give finite numbers.")
        outside_span = np.abs(rows - self.project(rows)).max(initial=0)
        if outside_span > _SPAN_TOLERANCE * np.abs(rows).max(initial=0):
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
        """Reconstructs a vector from its quantised coefficients.

        Args:
            q: n coefficients, or rows of n, as `encode` returns them.

        Returns:
            d values for each row.

        Raises:
            SpecError: `q` does not hold rows of n numbers.

        >>> frame = shaping.frames.spanning("harmonic", 3, 64, terminate=2)
        >>> frame.decode(frame.encode([3, -2, 1])).round(1).tolist()
        [3.0, -2.0, 1.0]
        """
        sums = _product(_checked_rows("q", q, len(self.vectors)), self.vectors)
        return np.asarray(sums / self.frame_bound)

    def error_bound(self, order: int | None = None, step: float = 1.0) -> float:
        """Bounds the error of encoding and decoding any vector in the span, barring overloads.

        The error is a weighted sum of the differences of the frame's vectors, of the modulator's
        order. Each weight is at most half a step.

        Args:
            order: the modulator's order. By default it is `terminate`, or 1 if that is 0.
            step: the spacing of the quantiser's levels.

        Returns:
            The bound on the Euclidean norm of the error. For complex vectors in a real frame,
            multiply it by the square root of 2.

        Raises:
            SpecError: `order` or `step` is out of range.

        >>> frame = shaping.frames.spanning("harmonic", 3, 64, terminate=2)
        >>> x = np.array([0.3, -0.2, 0.1])
        >>> float(np.linalg.norm(frame.decode(frame.encode(x)) - x)) < frame.error_bound()
        True
        """
        order = self.modulator(order, step).order
        padded = np.pad(self.vectors, ((0, order), (0, 0)))
        differences = np.diff(padded, order, axis=0)
        # Both are bounds on the norm of a sum of the differences with weights of at most 1.
        variation = min(
            float(np.linalg.norm(differences, axis=1).sum()),
            math.sqrt(len(differences)) * float(np.linalg.norm(differences, 2)),
        )
        parts = 2 if np.iscomplexobj(self.vectors) else 1
        return math.sqrt(parts) * checked_positive("step", step) / 2 * variation / self.frame_bound

    def quantised(self, rows: NDArray[Any], modulator: Modulator) -> tuple[NDArray[Any], int]:
        """Like `encode`, but with no checks or warnings, for callers that code many blocks.

        Args:
            rows: an array of d finite values, or of rows of d values.
            modulator: the modulator to run, such as the result of `modulator()`.

        Returns:
            The quantised coefficients, and the number of overloads.

        Raises:
            ValueError: the size of `rows` is not a multiple of d.

        >>> frame = shaping.frames.spanning("harmonic", 3, 64, terminate=2)
        >>> q, overloads = frame.quantised(np.ones((5, 3)), frame.modulator())
        >>> q.shape, overloads
        ((5, 64), 0)
        """
        coefficients = _product(rows, self._analysis)
        parts = 2 if np.iscomplexobj(coefficients) else 1
        flat = coefficients.view(float).reshape(-1, parts)
        kernel = modulator.kernel(0)
        period = len(self.vectors)
        return coefficients, sum(
            kernel.run(flat, flat, part, period, None) for part in range(parts)
        )

    @cached_property
    def _analysis(self) -> NDArray[Any]:
        return np.ascontiguousarray(self.vectors.conj().T)


def harmonic(d: int, n: int, terminate: int = 0) -> Frame:
    """Builds a frame from sines and cosines, and a constant if `d` is odd.

    Args:
        d: the number of values in a vector, up to 1,024.
        n: the number of coefficients for each vector: at least d, or d + 1 if d is even.
        terminate: the order to which the path ends at zero, from 0 to 24. Match it to the order of
            the modulator.

    Returns:
        A `Frame` that spans d - terminate dimensions.

    Raises:
        SpecError: a size is out of range, or the termination would leave no dimension.

    >>> shaping.frames.harmonic(8, 256, terminate=3)
    <Frame: 256 vectors in 5 of 8 dimensions, terminated to order 3>
    """
    d, n, terminate = _checked_sizes(d, n, terminate, lambda d: d + 1 - d % 2)
    k = np.arange(1, d // 2 + 1)
    angles = 2 * np.pi / n * (np.outer(np.arange(1, n + 1), k) % n)
    sinusoids = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(n, -1)
    vectors = np.hstack([np.full((n, d % 2), math.sqrt(0.5)), sinusoids]) * math.sqrt(2 / d)
    derivative = np.zeros((d, d))
    cosines = d % 2 + 2 * (k - 1)
    derivative[cosines + 1, cosines], derivative[cosines, cosines + 1] = k, -k
    return _terminated(vectors, vectors[-1], derivative, terminate, terminate)


def fourier(d: int, n: int, terminate: int = 0) -> Frame:
    """Builds a frame from complex exponentials, for complex vectors.

    Args:
        d: the number of values in a vector, up to 1,024.
        n: the number of coefficients for each vector: at least d.
        terminate: the order to which the path ends at zero, from 0 to 24. Match it to the order of
            the modulator.

    Returns:
        A complex `Frame` that spans d - terminate dimensions.

    Raises:
        SpecError: a size is out of range, or the termination would leave no dimension.

    >>> shaping.frames.fourier(8, 256, terminate=3)
    <Frame: 256 vectors in 5 of 8 dimensions, terminated to order 3>
    """
    d, n, terminate = _checked_sizes(d, n, terminate, lambda d: d)
    k = np.arange(1, d + 1)
    vectors = np.exp(2j * np.pi / n * (np.outer(np.arange(1, n + 1), k) % n)) / math.sqrt(d)
    return _terminated(vectors, vectors[-1], np.diag(k), terminate, terminate)


def reversible(d: int, n: int, terminate: int = 0) -> Frame:
    """Builds a frame from cosines over a whole period.

    The path's odd derivatives are already zero at its end, so termination costs half as many
    dimensions as in `harmonic`.

    Args:
        d: the number of values in a vector, up to 1,024.
        n: the number of coefficients for each vector: at least 2 d - 1.
        terminate: the order to which the path ends at zero, from 0 to 24. Match it to the order of
            the modulator.

    Returns:
        A `Frame` that spans d - ceil(terminate / 2) dimensions.

    Raises:
        SpecError: a size is out of range, or the termination would leave no dimension.

    >>> shaping.frames.reversible(8, 256, terminate=3)
    <Frame: 256 vectors in 6 of 8 dimensions, terminated to order 3>
    """
    d, n, terminate = _checked_sizes(d, n, terminate, lambda d: 2 * d - 1)
    return _cosine_frame(d, 2 * np.arange(1, n + 1) / n, 2, terminate)


def semicircle(d: int, n: int, terminate: int = 0) -> Frame:
    """Builds a frame from cosines over half a period.

    It is like `reversible`, but needs half as many vectors for the same error.

    Args:
        d: the number of values in a vector, up to 1,024.
        n: the number of coefficients for each vector: at least d.
        terminate: the order to which the path ends at zero, from 0 to 24. Match it to the order of
            the modulator.

    Returns:
        A `Frame` that spans d - ceil(terminate / 2) dimensions.

    Raises:
        SpecError: a size is out of range, or the termination would leave no dimension.

    >>> shaping.frames.semicircle(8, 256, terminate=3)
    <Frame: 256 vectors in 6 of 8 dimensions, terminated to order 3>
    """
    d, n, terminate = _checked_sizes(d, n, terminate, lambda d: d)
    return _cosine_frame(d, (np.arange(n) + 0.5) / n, 1, terminate)


def repetition(d: int, n: int, terminate: int = 2) -> Frame:
    """Builds a frame that repeats each value of the vector n / d times, one value after another.

    For termination, each run of repeats is tapered by a power of 1 - cos.

    Args:
        d: the number of values in a vector, up to 1,024.
        n: the number of coefficients for each vector: a multiple of d, and at least 3 d if
            terminated.
        terminate: the order to which the path ends at zero, from 0 to 24. Match it to the order of
            the modulator.

    Returns:
        A `Frame` that spans all d dimensions.

    Raises:
        SpecError: a size is out of range, or `n` is not a multiple of `d`.

    >>> shaping.frames.repetition(8, 256, terminate=3)
    <Frame: 256 vectors in 8 of 8 dimensions, terminated to order 3>
    """
    d, n, terminate = _checked_sizes(d, n, terminate, lambda d: 3 * d if terminate > 0 else d)
    if n % d:
        raise SpecError(f"n is {n}. Give a multiple of d, such as {n + -n % d}.")
    t = np.arange(1, n // d + 1) / (n // d)
    taper = 2 * np.sin(np.pi * t) ** (terminate + terminate % 2) if terminate else np.ones(n // d)
    return Frame(np.kron(np.eye(d), taper[:, None]), np.eye(d), terminate)


def spanning(path: str, dimension: int, n: int, terminate: int) -> Frame:
    """Builds a terminated frame that can code any vector of `dimension` values.

    It adds as many dimensions as the termination removes, and then reduces the frame to its span.

    Args:
        path: "harmonic", "fourier", "reversible", "semicircle" or "repetition".
        dimension: the number of values in a vector.
        n: the number of coefficients for each vector.
        terminate: the order to which the path ends at zero, from 0 to 24.

    Returns:
        A `Frame` with n vectors of `dimension` entries.

    Raises:
        SpecError: `path` is unknown, or a size does not suit that kind of frame.

    >>> shaping.frames.spanning("harmonic", 8, 256, terminate=3)
    <Frame: 256 vectors in 8 of 8 dimensions, terminated to order 3>
    """
    terminate = checked_int("terminate", terminate, 0, MAX_STANDARD_ORDER)
    half_order = -(-terminate // 2)
    lost = {harmonic: terminate, fourier: terminate, reversible: half_order, semicircle: half_order}
    paths = {constructor.__name__: constructor for constructor in (*lost, repetition)}
    constructor = paths[one_of("path", path, tuple(paths))]
    dimension = checked_int("dimension", dimension, 1, MAX_DIMENSION - terminate)
    return constructor(dimension + lost.get(constructor, 0), n, terminate).reduced()


def _checked_sizes(
    d: int, n: int, terminate: int, min_n: Callable[[int], int]
) -> tuple[int, int, int]:
    d = checked_int("d", d, 1, MAX_DIMENSION)
    terminate = checked_int("terminate", terminate, 0, MAX_STANDARD_ORDER)
    return d, checked_int("n", n, min_n(d), MAX_ENTRIES // d), terminate


def _cosine_frame(d: int, t: Floats, end: float, terminate: int) -> Frame:
    """Samples the path cos(pi k t), for k from 0 to d - 1, and terminates it at t = `end`."""
    k = np.arange(d)
    path = np.cos(np.pi * np.outer([*t, end], k)) * np.sqrt(np.where(k, 2, 1) / d)
    return _terminated(path[:-1], path[-1], np.diag(k * k), -(-terminate // 2), terminate)


def _terminated(
    vectors: NDArray[Any], end: NDArray[Any], derivative: NDArray[Any], lost: int, terminate: int
) -> Frame:
    """Terminates a path by projecting out `lost` directions: its end and its derivatives there.

    `derivative` is a matrix that maps each of these directions to the next, apart from a factor.
    They are nearly parallel, so each one is orthogonalised before the next is computed from it, as
    in Arnoldi's method.
    """
    d = len(end)
    if lost >= d:
        raise SpecError(
            f"terminate is {terminate}, which takes {lost} dimensions, and d is {d}. Give a d of "
            f"{lost + 1} or more."
        )
    if not lost:
        return Frame(vectors, np.eye(d), terminate)
    removed = np.empty((0, d), vectors.dtype)
    for _ in range(lost):
        for _ in range(2):  # the second pass removes the first one's round-off
            end = end - end @ removed.conj().T @ removed
        removed = np.vstack([removed, end / np.linalg.norm(end)])
        end = derivative @ removed[-1]
    basis = np.linalg.qr(removed.T, mode="complete")[0].T[lost:]
    return Frame(vectors - vectors @ removed.conj().T @ removed, basis, terminate)


def _checked_rows(name: str, x: ArrayLike, length: int) -> NDArray[Any]:
    rows = samples(name, x)
    if rows.shape[-1:] != (length,):
        raise SpecError(
            f"{name} has the shape {rows.shape}. Give {length} values, or rows of them."
        )
    return rows


def _product(rows: NDArray[Any], matrix: NDArray[Any]) -> NDArray[Any]:
    """rows @ matrix, with the same round-off for any number of rows.

    BLAS does not promise that, so a stream's output could depend on how it is split into buffers.
    """
    if np.iscomplexobj(rows):
        return np.asarray(_product(rows.real, matrix) + 1j * _product(rows.imag, matrix))
    flat = np.ascontiguousarray(rows, float).reshape(-1, len(matrix))
    output = np.empty((len(flat), matrix.shape[1]), matrix.dtype)
    core.multiply_rows(flat, np.ascontiguousarray(matrix).view(float), output.view(float))
    return output.reshape(*rows.shape[:-1], matrix.shape[1])
