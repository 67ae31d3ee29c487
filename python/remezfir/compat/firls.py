"""A drop-in for scipy's `firls`.

    minimise over the symmetric taps    integral over the bands of  weight * (D(f) - A(f))^2

D is the desired gain, and A(f) = sum over k of x[k] cos(pi f lag[k]) is the amplitude. The lags are
whole numbers for an odd length, and halves for an even one.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..numerics import HarmonicMatrix, quadrature
from ..spec import (
    MAX_BANDS,
    Floats,
    SpecError,
    array_of,
    checked_int,
    checked_positive,
    checked_reals,
    format_value,
    warn,
)

MAX_FIRLS_TAPS = 16_385
# The normal equations square the condition number. Below this reciprocal of theirs, a filter of up
# to this many taps is solved by QR instead, which is accurate down to -280 dB but slower.
_MIN_CONDITION, _MAX_TAPS_FOR_QR = 1e-9, 4097
# Where the bands leave taps undetermined, these fractions of the largest weight keep them small.
_RIDGE, _QR_RIDGE = 1e-14, 1e-28
# A gain this many times the highest that is wanted gets a warning. It is 3 dB.
_PEAK = 1.42


def firls(
    numtaps: int,
    bands: Iterable[Any],
    desired: Iterable[Any],
    weight: Iterable[float] | None = None,
    nyq: float | None = None,
    fs: float | None = None,
) -> NDArray[np.float64]:
    """Designs a least-squares FIR filter. This is a drop-in for `scipy.signal.firls`, old or new.

    To keep the passband within a ripple as well, use `design` with `objective="energy"`.

    Args:
        numtaps: the length, up to 16,385. Unlike scipy's, it may be even.
        bands: two edges for each band, ascending, in the unit of `fs`; as a list, or as pairs.
        desired: the linear gain at each edge. The desired gain is a straight line across each band.
        weight: a factor for each band's squared error; all 1 by default.
        nyq: older scipy's way to give the Nyquist frequency. Give at most one of it and `fs`.
        fs: the sample rate. It is 2 by default, which puts the Nyquist frequency at 1.

    Returns:
        A float64 array of `numtaps` symmetric taps.

    Raises:
        ValueError: the request is invalid. It is also a `SpecError`.

    Warns:
        DesignWarning: the gain peaks between the bands, or an even length has a zero at Nyquist
            where a gain is wanted.

    >>> taps = firls(32, [0, 9600, 14400, 24000], [1, 1, 0, 0], fs=48000)
    >>> len(taps), round(float(taps.sum()), 2)
    (32, 1.0)
    """
    numtaps = checked_int("numtaps", numtaps, 1, MAX_FIRLS_TAPS)
    if nyq is not None and fs is not None:
        raise SpecError("Both nyq and fs are given. Keep fs.")
    nyquist = (
        checked_positive("fs", 2 if fs is None else fs) / 2
        if nyq is None
        else checked_positive("nyq", nyq)
    )
    edges, gains, weights = _checked_bands(bands, desired, weight, nyquist)

    nodes, widths = zip(*(quadrature(lo, hi, numtaps) for lo, hi in edges), strict=True)
    f = np.concatenate(nodes)
    scale = np.sqrt(
        np.concatenate(
            [w * width for w, width in zip(weights / weights.max(), widths, strict=True)]
        )
    )
    wanted = np.concatenate(list(map(np.interp, nodes, edges, gains)))
    lags = (numtaps - 1) / 2 - np.arange((numtaps + 1) // 2)
    half = _least_squares(f, scale, wanted, lags) * np.where(lags, 0.5, 1)
    taps = np.append(half, half[: numtaps // 2][::-1])

    highest = np.abs(gains).max()
    if numtaps % 2 == 0 and edges[-1, 1] == 1 and gains[-1, 1] and weights[-1]:
        warn(
            f"An even number of taps ({numtaps}) always has a gain of 0 at Nyquist, where "
            f"{format_value(gains[-1, 1])} is wanted. Use {numtaps + 1}."
        )
    elif (peak := np.abs(np.fft.rfft(taps, 16 * numtaps)).max()) > _PEAK * highest:
        warn(
            f"The gain peaks at {peak:.4g} outside the bands. Narrow the widest transition band, "
            'or use design with objective="energy".'
        )
    return taps


def _checked_bands(
    bands: Any, desired: Any, weight: Any, nyquist: float
) -> tuple[Floats, Floats, Floats]:
    """A row of edges and a row of gains for each band, with Nyquist at 1, and the weights."""

    def numbers(name: str, values: Any) -> Floats:
        array = array_of(values)
        return np.array(
            checked_reals(
                name, array.ravel() if array.dtype.kind in "iuf" else values, 2 * MAX_BANDS
            )
        )

    edges, gains = numbers("bands", bands), numbers("desired", desired)
    weights = np.ones(len(edges) // 2) if weight is None else numbers("weight", weight)
    if not len(edges) or not len(edges) == len(gains) == 2 * len(weights):
        raise SpecError(
            f"bands has {len(edges)} edges, desired {len(gains)} values, and weight "
            f"{len(weights)}. Give two edges, two gains and one weight for each band."
        )
    if (
        (np.diff(edges) < 0).any()
        or (edges[::2] == edges[1::2]).any()
        or edges[0] < 0
        or edges[-1] > nyquist
    ):
        raise SpecError(
            f"bands is {format_value(edges.tolist())}. Give ascending edges from 0 to Nyquist, "
            f"which is {format_value(nyquist)}, and each band some width."
        )
    if weights.min() < 0 or not weights.any():
        raise SpecError(f"weight is {format_value(weights.tolist())}. Give numbers above zero.")
    return edges.reshape(-1, 2) / nyquist, gains.reshape(-1, 2), weights


def _least_squares(f: Floats, scale: Floats, wanted: Floats, lags: Floats) -> Floats:
    """The x that minimises |scale * (wanted - A(f))|."""
    from scipy.linalg import lapack, qr, solve_triangular

    matrix, diagonal = HarmonicMatrix(f, scale, lags, real=True), np.diag_indices(len(lags))
    gram = matrix.gram(np.ones(len(f)))
    norm = np.abs(gram).sum(axis=0).max()
    gram[diagonal] += _RIDGE * norm
    factor, failed = lapack.dpotrf(gram.T, overwrite_a=True)
    if not failed and (
        2 * len(lags) - 1 > _MAX_TAPS_FOR_QR or lapack.dpocon(factor, norm)[0] > _MIN_CONDITION
    ):
        x = np.zeros(len(lags))
        for _ in range(2):  # the second pass takes out the effect of the ridge
            x += lapack.dpotrs(factor, matrix.transposed_times(scale * wanted - matrix.times(x)))[0]
        return x
    rows = np.column_stack([np.cos(np.outer(np.pi * f, lags)), wanted]) * scale[:, None]
    ridge = np.sqrt(_QR_RIDGE * norm) * np.eye(len(lags), len(lags) + 1)
    (triangle,) = qr(np.vstack([rows, ridge]), mode="r", overwrite_a=True)
    return np.asarray(solve_triangular(triangle[: len(lags), :-1], triangle[: len(lags), -1]))
