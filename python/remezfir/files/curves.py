"""Gains and weights that were functions, as numbers that a file can hold."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from ..spec import Floats

FORMS = ("chebyshev", "linear")

_MOST_TERMS = 4096


@dataclass(frozen=True)
class Curve:
    """From `lo` to `hi`: a Chebyshev series that is exact at `ends`, or evenly spaced samples."""

    form: str
    lo: float
    hi: float
    ends: tuple[Any, ...]
    values: tuple[Any, ...] = field(repr=False)

    def __call__(self, f: Floats) -> NDArray[Any]:
        share = (np.asarray(f, float) - self.lo) / (self.hi - self.lo or 1)
        if self.form == "linear":
            return np.asarray(np.interp(share, np.linspace(0, 1, len(self.values)), self.values))
        inside = chebyshev.chebval(2 * share - 1, self.values)
        return np.where(share <= 0, self.ends[0], np.where(share >= 1, self.ends[1], inside))


def curve_of(
    sample: Callable[[Floats], NDArray[Any]], lo: float, hi: float, relative: bool
) -> Curve:
    """A smooth function comes back to about 13 digits: of its least value, if `relative`."""
    from scipy.fft import dct

    ends, count = tuple(sample(np.array([lo, hi])).tolist()), 64
    probes = np.linspace(lo, hi, _MOST_TERMS + 1)
    wanted = sample(probes)
    allowed = 1e-12 * (1e3 * np.abs(wanted).min() if relative else np.abs(wanted).max())
    while count <= _MOST_TERMS:
        f = (lo + hi) / 2 + (hi - lo) / 2 * np.cos(np.pi * (np.arange(count) + 0.5) / count)
        terms = dct(sample(f.clip(lo, hi))) / count
        terms[0] /= 2
        kept = np.flatnonzero(np.abs(terms) > 2e-16 * np.abs(wanted).max()).max(initial=0) + 1
        curve = Curve("chebyshev", lo, hi, ends, tuple(terms[:kept].tolist()))
        if np.abs(curve(probes) - wanted).max() <= allowed:
            return curve
        count *= 4
    return Curve("linear", lo, hi, ends, tuple(wanted.tolist()))
