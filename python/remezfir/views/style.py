"""How all the panels draw their curves and their limits."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..spec import Floats

GRID_ALPHA = 0.3
MASK = {"color": "tab:red", "alpha": 0.13, "linewidth": 0}
MAIN = {"color": "tab:blue", "linewidth": 1.1, "zorder": 3}

# A long curve is cut into this many columns, and only the extremes of each column are drawn.
_COLUMNS = 2000
_MAX_POINTS_PER_COLUMN = 20  # a curve with more is reduced to its columns' extremes


def column_extremes(
    x: Floats, y: Floats, columns: int = _COLUMNS, most_per_column: int = _MAX_POINTS_PER_COLUMN
) -> tuple[Floats, Floats]:
    if len(x) <= most_per_column * columns:
        return x, y
    starts = np.linspace(0, len(x), columns, endpoint=False).astype(int)
    ends = np.append(starts[1:], len(x)) - 1
    extremes = np.array([np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)])
    # They come in the order of the curve's own slope, which would otherwise be a staircase.
    extremes = np.where(y[ends] < y[starts], extremes[::-1], extremes)
    return x[np.stack([starts, ends], axis=1).ravel()], extremes.T.ravel()


def decibels(gain: Any) -> Floats:
    return np.asarray(20 * np.log10(np.maximum(gain, 1e-300)))
