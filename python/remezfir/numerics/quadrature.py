"""Integrates the square of a filter's response over a band."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ..spec import Floats

# The number of nodes is rounded up to a multiple of this, so that the rules can be reused.
_NODE_STEP = 32


def quadrature(lo: float, hi: float, numtaps: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights from `lo` to `hi`, with Nyquist at 1.

    The square of the response has waves of up to w = pi numtaps (hi - lo) / 2 radians in each half
    of the band. The rule is exact to round-off from a little over w / 2 nodes on.
    """
    half_waves = math.pi * numtaps * (hi - lo) / 4
    count = half_waves + 8 * half_waves ** (1 / 3) + _NODE_STEP
    nodes, weights = _rule(_NODE_STEP * math.ceil(count / _NODE_STEP))
    return (lo + hi) / 2 + (hi - lo) / 2 * nodes, (hi - lo) / 2 * weights


@lru_cache(maxsize=16)
def _rule(count: int) -> tuple[Floats, Floats]:
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(count)
    return np.asarray(nodes), np.asarray(weights)
