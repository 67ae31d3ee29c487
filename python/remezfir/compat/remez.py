"""Drop-ins for GNU Radio's `pm_remez` and scipy's `remez`. Both call `firpm`."""

from __future__ import annotations

import operator
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..minimax import firpm
from ..spec import (
    KINDS,
    MAX_BANDS,
    MAX_TAPS,
    DesignError,
    SpecError,
    checked_int,
    checked_positive,
    checked_reals,
    one_of,
)
from .errors import DesignValueError, SpecRuntimeError, spec_errors_as


def pm_remez(
    order: int,
    bands: Iterable[float],
    ampl: Iterable[float],
    error_weight: Iterable[float],
    filter_type: str = "bandpass",
    grid_density: int = 16,
) -> list[float]:
    """Designs a minimax FIR filter. This is a drop-in for `gnuradio.filter.pm_remez`.

    Args:
        order: one less than the number of taps; at least 3.
        bands: two edges for each band, ascending, as fractions of the Nyquist frequency.
        ampl: the linear gain at each edge. The desired gain is a straight line across each band.
        error_weight: one weight for each band, or an empty list for equal weights.
        filter_type: "bandpass" for symmetric taps of any shape, "hilbert" or "differentiator". The
            last two both have the response -j times `ampl`.
        grid_density: has no effect, because the error is minimised over the continuous bands. As in
            stock, it must be at least 16.

    Returns:
        A list of `order + 1` taps.

    Raises:
        RuntimeError: the request is invalid (also a `SpecError`), or the exchange failed (also a
            `DesignError`).
        TypeError: `order` or `grid_density` is not an integer.

    Warns:
        DesignWarning: the gain peaks between the bands.

    >>> taps = pm_remez(30, [0, 0.4, 0.6, 1], [1, 1, 0, 0], [1, 1])
    >>> len(taps), round(taps[15], 3)
    (31, 0.5)
    """
    order = operator.index(order)
    grid_density = operator.index(grid_density)
    with spec_errors_as(SpecRuntimeError):
        checked_int("order", order, 3, MAX_TAPS - 1)
        if grid_density < 16:
            raise SpecError(f"grid_density is {grid_density}. Give 16 or more, or leave it out.")
        weights = checked_reals("error_weight", error_weight, MAX_BANDS) or None
        taps = firpm(order, bands, ampl, weights, one_of("filter_type", filter_type, KINDS)).taps
    return list((-taps if filter_type == "differentiator" else taps).tolist())


def remez(
    numtaps: int,
    bands: Iterable[float],
    desired: Iterable[float],
    weight: Iterable[float] | None = None,
    Hz: float | None = None,
    type: str = "bandpass",
    maxiter: int = 25,
    grid_density: int = 16,
    fs: float | None = None,
) -> NDArray[np.float64]:
    """Designs a minimax FIR filter. This is a drop-in for `scipy.signal.remez`, old or new.

    Args:
        numtaps: the length; at least 2.
        bands: two edges for each band, ascending, in the unit of `fs`.
        desired: one linear gain for each band.
        weight: one weight for each band; all 1 by default.
        Hz: older scipy's name for `fs`. Give at most one of the two.
        type: "bandpass" gives symmetric taps of any shape. "hilbert" gives the response +j times
            `desired`, and "differentiator" gives +j times `desired * f / fs`.
        maxiter, grid_density: have no effect. The exchange uses no grid, and has its own limit on
            the iterations.
        fs: the sample rate. It is 1 by default, which puts the Nyquist frequency at 0.5.

    Returns:
        A float64 array of `numtaps` taps.

    Raises:
        ValueError: the request is invalid (also a `SpecError`), or the exchange failed (also a
            `DesignError`).
        TypeError: `numtaps`, `maxiter` or `grid_density` is not an integer.

    Warns:
        DesignWarning: the gain peaks between the bands.

    >>> taps = remez(31, [0, 9600, 14400, 24000], [1, 0], fs=48000)
    >>> len(taps), round(float(taps[15]), 3)
    (31, 0.5)
    """
    numtaps = checked_int("numtaps", operator.index(numtaps), 2, MAX_TAPS)
    # These two are unused, but they must still be integers.
    operator.index(maxiter), operator.index(grid_density)
    if Hz is not None and fs is not None:
        raise SpecError("Both Hz and fs are given. They mean the same: keep fs.")
    if fs is None:
        fs = 1.0 if Hz is None else Hz
    rate = checked_positive("fs", fs)
    edges = checked_reals("bands", bands, 2 * MAX_BANDS)
    band_gains = checked_reals("desired", desired, 2 * MAX_BANDS)
    if len(edges) != 2 * len(band_gains):
        raise SpecError(
            f"bands has {len(edges)} edges and desired has {len(band_gains)} values. Give two "
            "edges and one value for each band."
        )
    edge_gains = [
        band_gains[i // 2] * (edge / rate if type == "differentiator" else 1)
        for i, edge in enumerate(edges)
    ]
    try:
        taps = firpm(
            numtaps - 1, edges, edge_gains, weight, one_of("type", type, KINDS), fs=rate
        ).taps
    except DesignError as error:
        raise DesignValueError(str(error), error.best) from None
    return -taps if type == "hilbert" else taps.copy()
