"""The exchange's search for extrema, on any curve that Python can evaluate."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..bindings import core
from ..spec import Floats

Pieces = NDArray[np.int64]


class Extrema(NamedTuple):
    x: Floats
    piece: Pieces
    value: Floats


def extrema(
    curve: Callable[[Floats, Pieces], Floats], x: Floats, piece: Pieces, share: float, floor: float
) -> Extrema:
    """The positive maxima and negative minima that the mesh brackets, and the pieces' ends.

    The mesh ascends in each piece. Heights are found to `share` of themselves, plus `floor`.
    """

    def values(at: bytes, pieces: bytes) -> Floats:
        found = curve(np.frombuffer(at), np.frombuffer(pieces).astype(np.int64))
        return np.ascontiguousarray(found, float)

    for _ in range(3):
        kept = _apart(x, piece)
        x, piece = x[kept], piece[kept]
    found = core.find_peaks(np.array(x, float), np.array(piece, float), values, share, floor)
    at, pieces, heights = map(np.frombuffer, found)
    return Extrema(at, pieces.astype(np.int64), heights)


def _apart(x: Floats, piece: Pieces) -> NDArray[np.bool_]:
    """Between points that all but coincide, round-off decides the slope, and can hide a peak."""
    spaces = np.pad(np.where(np.diff(piece) == 0, np.diff(x), np.nan), 1, constant_values=np.nan)
    close = spaces[1:-1] < 1e-7 * np.fmax(spaces[:-2], spaces[2:])
    at_end = np.isnan(spaces[2:])
    return np.asarray(~(np.append(False, close & ~at_end) | np.append(close & at_end, False)))
