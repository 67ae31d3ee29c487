"""GNU Radio's pm_remez and scipy's remez."""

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
    one_of,
    positive,
    reals,
    whole,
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
    """As `gnuradio.filter.pm_remez`: `order + 1` taps, Nyquist at 1, and a gain for each edge.

    Hilbert transformers and differentiators both give -j times `ampl`. There is no grid, so
    `grid_density` changes nothing. Errors are RuntimeErrors.
    """
    order, grid_density = operator.index(order), operator.index(grid_density)
    with spec_errors_as(SpecRuntimeError):
        whole("order", order, 3, MAX_TAPS - 1)
        if grid_density < 16:
            raise SpecError(f"grid_density is {grid_density}. Give 16 or more, or leave it out.")
        weights = reals("error_weight", error_weight, MAX_BANDS) or None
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
    """As `scipy.signal.remez`, old or new: Nyquist at 0.5 by default, and a gain for each band.

    A Hilbert transformer gives +j times `desired`, and a differentiator +j times
    `desired * f / fs`. It always converges on the continuous bands, so `maxiter` and
    `grid_density` change nothing. Errors are ValueErrors.
    """
    numtaps = whole("numtaps", operator.index(numtaps), 2, MAX_TAPS)
    operator.index(maxiter), operator.index(grid_density)
    if Hz is not None and fs is not None:
        raise SpecError("Both Hz and fs are given. They mean the same: keep fs.")
    rate = positive("fs", 1.0 if fs is None and Hz is None else Hz if fs is None else fs)
    edges, levels = reals("bands", bands, 2 * MAX_BANDS), reals("desired", desired, 2 * MAX_BANDS)
    if len(edges) != 2 * len(levels):
        raise SpecError(
            f"bands has {len(edges)} edges and desired has {len(levels)} values. Give two edges "
            "and one value for each band."
        )
    gains = [
        levels[i // 2] * (edge / rate if type == "differentiator" else 1)
        for i, edge in enumerate(edges)
    ]
    try:
        taps = firpm(numtaps - 1, edges, gains, weight, one_of("type", type, KINDS), fs=rate).taps
    except DesignError as error:
        raise DesignValueError(str(error), error.best) from None
    return -taps if type == "hilbert" else taps.copy()
