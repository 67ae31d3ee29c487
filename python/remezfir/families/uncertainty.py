"""Half-band filters that trade selectivity against ringing.

Bodmann, Papadakis and Sun, "An inhomogeneous uncertainty principle for digital low-pass filters".
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..numerics import Status
from ..results import Design, OwnGain, design_from_taps
from ..spec import (
    MAX_TAPS,
    Band,
    Floats,
    Form,
    Option,
    Spec,
    SpecError,
    positive,
    real,
    reals,
    whole,
)
from .table import family

MAX_ORDER = 4096


def uncertainty(taps: Iterable[float], centre: float | None = None) -> float:
    """The distance of a low-pass from the ideal half-band, times its spread in time.

    Both are L2 norms over the circle, with the gain at DC taken as 1. No filter that has a null at
    Nyquist gets down to 1/2. Time counts from the tap `centre`: by default, the middle.
    """
    values = np.array(reals("taps", taps, MAX_TAPS))
    if not abs(values.sum()) > 1e-9 * np.abs(values).sum():
        raise SpecError("The taps have no gain at DC. Give those of a low-pass.")
    values /= values.sum()
    lags = np.arange(len(values)) - (
        (len(values) - 1) / 2 if centre is None else real("centre", centre)
    )
    distance = 2 * values @ values - 2 * values @ np.sinc(lags / 2) + 1
    return math.pi * math.sqrt(2 * distance * float(np.sum((lags * values) ** 2)))


@family(
    "The half-band with the least spread in time and frequency.",
    Option("n", "The filter has 4 n + 3 taps."),
    Option("explicit", "Use the closed form.", Form.FLAG),
)
def min_uncertainty(n: int, *, explicit: bool = False, fs: float = 2.0) -> Design:
    """The half-band of 4 n + 3 taps with the least `uncertainty`.

    Args:
        explicit: takes the paper's closed form, of its section 6, which is as good in the limit.
    """
    from scipy.optimize import brentq

    n, fs = whole("n", n, int(bool(explicit)), MAX_ORDER), positive("fs", fs)
    lags = 2 * np.arange(n + 1) + 1
    ideal = np.sinc(lags / 2)

    def cosines(width: float) -> Floats:
        damping = 1 / (1 + (width * lags) ** 2)
        return np.asarray((ideal + (0.5 - ideal @ damping) / damping.sum()) * damping)

    def imbalance(width: float) -> float:
        """At the optimum, the width is the distance over the spread."""
        terms = cosines(width)
        distance = 0.5 + terms @ (terms - 2 * ideal)
        return float(distance - width**2 * np.sum((lags * terms) ** 2))

    def excess(width: float) -> float:
        """Equation (6.1), whose 8 pi is a misprint for 8 pi^2."""
        return 2 * math.log(width) - math.pi / width + math.log(8 * math.pi**2 * n**3)

    terms = cosines(brentq(excess if explicit else imbalance, 1e-9, 10, xtol=1e-15))
    taps = np.zeros(4 * n + 3)
    taps[2 * n + 1], taps[2 * n + 1 + lags], taps[2 * n + 1 - lags] = 0.5, terms / 2, terms / 2
    spec = Spec(fs, [Band(0, fs / 2, OwnGain(taps.tobytes(), fs))], transitions="free")
    return design_from_taps(spec, taps, Status.SEARCHED)
