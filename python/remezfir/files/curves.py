"""Approximates a band's gain or weight function by numbers, so that a file need not hold code."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from ..spec import Floats

FORMS = ("chebyshev", "linear")

# The lengths of the series to try. More terms fit sharper functions, but make the file larger.
_FIRST_TERMS = 64
_MAX_TERMS = 4096
# A series is accepted if its error is within this fraction of the function's largest magnitude.
_TOLERANCE = 1e-12
# A relative fit is judged by the smallest magnitude instead, with a tolerance this much looser.
_RELATIVE_SLACK = 1e3
# Trailing terms below this fraction of the largest magnitude are only round-off, and are dropped.
_ROUND_OFF = 2e-16


@dataclass(frozen=True)
class Curve:
    """A function of frequency on one band, which can be called like the function it stands for.

    Attributes:
        form: "chebyshev" for a Chebyshev series, or "linear" for linear interpolation.
        lo, hi: the band's edges.
        ends: the exact values at `lo` and `hi`, which replace those of the series there.
        values: the coefficients of the series, or evenly spaced samples.
    """

    form: str
    lo: float
    hi: float
    ends: tuple[Any, ...]
    values: tuple[Any, ...] = field(repr=False)

    def __call__(self, f: Floats) -> NDArray[Any]:
        position = (np.asarray(f, float) - self.lo) / (self.hi - self.lo or 1)
        if self.form == "linear":
            return np.asarray(np.interp(position, np.linspace(0, 1, len(self.values)), self.values))
        inside = chebyshev.chebval(2 * position - 1, self.values)
        return np.where(position <= 0, self.ends[0], np.where(position >= 1, self.ends[1], inside))


def fit_curve(
    sample: Callable[[Floats], NDArray[Any]], lo: float, hi: float, relative: bool
) -> Curve:
    """Fits a Chebyshev series to `sample` on [lo, hi], or tabulates it if no series is accurate.

    With the band mapped to x in [-1, 1], and N nodes x[n] = cos(pi (n + 1/2) / N), the coefficients
    are a DCT of the function's values g(x[n]):

        c[k] = (2 / N) * sum over n of g(x[n]) cos(pi k (n + 1/2) / N),  with c[0] halved

    N grows until the series agrees with the function on an even grid. Set `relative` if the
    function's small values must be accurate too.
    """
    from scipy.fft import dct

    ends, count = tuple(sample(np.array([lo, hi])).tolist()), _FIRST_TERMS
    probes = np.linspace(lo, hi, _MAX_TERMS + 1)
    exact = sample(probes)
    scale = _RELATIVE_SLACK * np.abs(exact).min() if relative else np.abs(exact).max()
    max_error = _TOLERANCE * scale
    while count <= _MAX_TERMS:
        f = (lo + hi) / 2 + (hi - lo) / 2 * np.cos(np.pi * (np.arange(count) + 0.5) / count)
        terms = dct(sample(f.clip(lo, hi))) / count
        terms[0] /= 2
        significant = np.abs(terms) > _ROUND_OFF * np.abs(exact).max()
        kept = np.flatnonzero(significant).max(initial=0) + 1
        curve = Curve("chebyshev", lo, hi, ends, tuple(terms[:kept].tolist()))
        if np.abs(curve(probes) - exact).max() <= max_error:
            return curve
        count *= 4
    return Curve("linear", lo, hi, ends, tuple(exact.tolist()))
