"""Finds the local extrema of any Python function, with the C++ core's peak search."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..bindings import core
from ..spec import Floats

# For each point, the index of the band or interval ("piece") that it lies in.
RegionIndices = NDArray[np.int64]

# Two points are near-duplicates if their spacing is below this fraction of a neighbouring spacing.
_DUPLICATE_SPACING = 1e-7
# Removing near-duplicates can expose more of them, so it is done this many times.
_THINNING_PASSES = 3


class Extrema(NamedTuple):
    """The position of each extremum, the index of its piece, and the curve's value there."""

    x: Floats
    piece: RegionIndices
    value: Floats


def extrema(
    curve: Callable[[Floats, RegionIndices], Floats],
    x: Floats,
    piece: RegionIndices,
    relative_tol: float,
    absolute_tol: float,
) -> Extrema:
    """Finds the positive maxima and negative minima that a mesh brackets, and the pieces' ends.

    Args:
        curve: gives the values at an array of points, given the piece that each point is in.
        x: the mesh, which ascends within each piece.
        piece: the index of the piece for each mesh point.
        relative_tol, absolute_tol: each value is found to relative_tol * |value| + absolute_tol.
    """

    def values(at: bytes, pieces: bytes) -> Floats:
        found = curve(np.frombuffer(at), np.frombuffer(pieces).astype(np.int64))
        return np.ascontiguousarray(found, float)

    for _ in range(_THINNING_PASSES):
        kept = _distinct_points(x, piece)
        x = x[kept]
        piece = piece[kept]
    found = core.find_peaks(
        np.array(x, float), np.array(piece, float), values, relative_tol, absolute_tol
    )
    at, pieces, heights = map(np.frombuffer, found)
    return Extrema(at, pieces.astype(np.int64), heights)


def _distinct_points(x: Floats, piece: RegionIndices) -> NDArray[np.bool_]:
    """A mask that drops one point of each near-duplicate pair, but not the end of a piece.

    Between two such points, round-off decides the sign of the slope, which can hide a peak.
    """
    spacings = np.pad(np.where(np.diff(piece) == 0, np.diff(x), np.nan), 1, constant_values=np.nan)
    close = spacings[1:-1] < _DUPLICATE_SPACING * np.fmax(spacings[:-2], spacings[2:])
    at_end = np.isnan(spacings[2:])
    return np.asarray(~(np.append(False, close & ~at_end) | np.append(close & at_end, False)))
