"""Half-band filters that trade selectivity against ringing.

Bodmann, Papadakis and Sun, "An inhomogeneous uncertainty principle for digital low-pass filters".
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..numerics import Status
from ..results import Design, Optimality, OwnGain, design_from_taps
from ..spec import (
    MAX_TAPS,
    Band,
    Floats,
    Form,
    Option,
    Spec,
    SpecError,
    checked_int,
    checked_positive,
    checked_real,
    checked_reals,
)
from .table import family

MAX_ORDER = 4096

# A gain at DC below this fraction of the taps' total size is too small to scale the taps by.
_MIN_DC_GAIN = 1e-9


def uncertainty(taps: Iterable[float], centre: float | None = None) -> float:
    """Measures a low-pass filter's distance from the ideal half-band, times its spread in time.

        uncertainty = ||H - ideal|| * ||dH / dw||

    H(w) is the frequency response, scaled to 1 at DC. The ideal is 1 for |w| < pi / 2, and 0
    elsewhere. Both are L2 norms over -pi to pi. The definition is from Bodmann, Papadakis and Sun,
    "An inhomogeneous uncertainty principle for digital low-pass filters".

    Args:
        taps: the real taps of a low-pass filter.
        centre: the index of the tap at time 0, which may be fractional. By default, the middle.

    Returns:
        The product, which is above 1/2 for every filter that has a null at Nyquist.

    Raises:
        SpecError: the taps are not finite real numbers, or have no gain at DC.

    >>> round(families.uncertainty([0.25, 0.5, 0.25]), 3)
    0.529
    """
    values = np.array(checked_reals("taps", taps, MAX_TAPS))
    if not abs(values.sum()) > _MIN_DC_GAIN * np.abs(values).sum():
        raise SpecError("The taps have no gain at DC. Give those of a low-pass.")
    values /= values.sum()
    lags = np.arange(len(values)) - (
        (len(values) - 1) / 2 if centre is None else checked_real("centre", centre)
    )
    # By Parseval's theorem, both norms are sums over the taps. This is ||H - ideal||^2 / pi.
    squared_distance = 2 * values @ values - 2 * values @ np.sinc(lags / 2) + 1
    return math.pi * math.sqrt(2 * squared_distance * float(np.sum((lags * values) ** 2)))


@family(
    "The half-band with the least spread in time and frequency.",
    Option("n", "The filter has 4 n + 3 taps."),
    Option("explicit", "Use the closed form.", Form.FLAG),
    example={"n": "5"},
)
def min_uncertainty(n: int, *, explicit: bool = False, fs: float = 2.0) -> Design:
    """Designs the half-band filter of 4 n + 3 taps with the smallest `uncertainty`.

    The filter is smooth and rings very little, but its stopband is shallow. See Bodmann, Papadakis
    and Sun, "An inhomogeneous uncertainty principle for digital low-pass filters".

    Args:
        n: sets the length. It is from 0 to 4,096, and at least 1 with `explicit`.
        explicit: whether to use the closed form in the paper's section 6, which approaches the
            optimum as n grows.
        fs: the sample rate, in hertz. It labels the result's frequencies, and does not affect the
            taps.

    Returns:
        A `Design` with a gain of 1 at DC. It has no lower bound.

    Raises:
        SpecError: `n` is out of range, or `fs` is not positive.

    >>> taps = families.min_uncertainty(3)
    >>> len(taps), round(families.uncertainty(taps), 3)
    (15, 0.504)
    """
    from scipy.optimize import brentq

    n, fs = checked_int("n", n, int(bool(explicit)), MAX_ORDER), checked_positive("fs", fs)
    lags = 2 * np.arange(n + 1) + 1
    ideal = np.sinc(lags / 2)

    def coefficients(width: float) -> Floats:
        """The coefficients a[k] of the amplitude 1/2 + sum over odd k of a[k] cos(k w).

        a[k] = (sinc(k / 2) + c) / (1 + (width k)^2),  where c makes the gain at DC 1
        """
        damping = 1 / (1 + (width * lags) ** 2)
        return np.asarray((ideal + (0.5 - ideal @ damping) / damping.sum()) * damping)

    def optimality_residual(width: float) -> float:
        """This is 0 at the optimum, where `width` is the distance divided by the spread."""
        terms = coefficients(width)
        squared_distance = 0.5 + terms @ (terms - 2 * ideal)
        return float(squared_distance - width**2 * np.sum((lags * terms) ** 2))

    def closed_form_residual(width: float) -> float:
        """This is 0 where the paper's equation (6.1) holds, with 8 pi^2 for its misprinted 8 pi."""
        return 2 * math.log(width) - math.pi / width + math.log(8 * math.pi**2 * n**3)

    terms = coefficients(
        brentq(closed_form_residual if explicit else optimality_residual, 1e-9, 10, xtol=1e-15)
    )
    taps = np.zeros(4 * n + 3)
    taps[2 * n + 1], taps[2 * n + 1 + lags], taps[2 * n + 1 - lags] = 0.5, terms / 2, terms / 2
    spec = Spec(fs, [Band(0, fs / 2, OwnGain(taps.tobytes(), fs))], transitions="free")
    proof = Optimality("uncertainty", uncertainty(taps), None, Status.SEARCHED)
    return replace(design_from_taps(spec, taps, Status.SEARCHED), proof=proof)
