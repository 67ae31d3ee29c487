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


def column_extremes(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    if len(x) <= _MAX_POINTS_PER_COLUMN * _COLUMNS:
        return x, y
    starts = np.linspace(0, len(x), _COLUMNS, endpoint=False).astype(int)
    extremes = [np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)]
    return np.repeat(x[starts], 2), np.stack(extremes, axis=1).ravel()


def decibels(gain: Any) -> Floats:
    return np.asarray(20 * np.log10(np.maximum(gain, 1e-300)))
