"""What stock firdes needs for a spec, with the window that suits it best."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..compat import Firdes, Window
from ..numerics import TapArray, take_step
from ..results import measure
from ..spec import Spec, SpecError, decibels, ripple_to_deviation

# The function for each order of passbands (P) and stopbands (S): for real taps, and for complex.
_REAL = {"PS": "low_pass", "SP": "high_pass", "SPS": "band_pass", "PSP": "band_reject"}
_COMPLEX = {"SPS": "complex_band_pass", "PSP": "complex_band_reject"}
# firdes makes a filter of attenuation * fs / (this * width) taps.
_LENGTH_RULE_DB = 22
# Kaiser's formulas are approximate, so the window is also tried for this many more decibels.
_EXTRA_DB = 0, 1, 2, 4
# The lengths that are tried grow by this factor, from and to these multiples of his estimate.
_GROWTH, _SHORTEST, _LONGEST = 1.01, 0.9, 1.6
_MAX_TAPS = 16_000


class StockFilter(NamedTuple):
    """`code` is the call that gives the taps."""

    taps: TapArray
    code: str
    meets_spec: bool


def stock_filter(spec: Spec) -> StockFilter:
    """The shortest Kaiser design that meets the spec, or else one of the usual length."""
    from scipy.signal import kaiser_beta, kaiserord

    function, cutoffs, width, depth_db = _as_brickwall(spec)
    estimate = kaiserord(depth_db, 2 * width / spec.fs)[0]
    if estimate > _MAX_TAPS / _LONGEST:
        raise SpecError(
            f"Stock firdes needs about {estimate:,} taps, which is too many to compare."
        )

    def attempt(numtaps: int, extra_db: float) -> StockFilter:
        take_step(numtaps)
        attenuation = float(f"{(numtaps + 0.5) * _LENGTH_RULE_DB * width / spec.fs:.6g}")
        beta = round(float(kaiser_beta(depth_db + extra_db)), 2)
        values: list[Any] = [spec.peak_gain, spec.fs, *cutoffs, width, attenuation]
        taps = Firdes.bound(function, [*values, Window.KAISER, beta], {}).stock_taps()
        taps = np.trim_zeros(taps, "b")  # stock pads a complex band-reject
        numbers = ", ".join(f"{value:.12g}" for value in values)
        code = f"firdes.{function}({numbers}, window.WIN_KAISER, {beta})"
        return StockFilter(taps, code, measure(taps, spec).meets_spec)

    numtaps = int(_SHORTEST * estimate) | 1
    while numtaps <= _LONGEST * estimate + 2:
        for extra_db in _EXTRA_DB:
            if (found := attempt(numtaps, extra_db)).meets_spec:
                return found
        numtaps = max(int(_GROWTH * numtaps) | 1, numtaps + 2)
    return attempt(estimate | 1, 0)


def stock_pulse(spec: Spec, pulse: TapArray) -> StockFilter:
    """The root-raised cosine of the same length and gain. The spec is in symbol rates."""
    values = [float(pulse.sum()), spec.fs, 1, 2 * spec.bands[-1].lo - 1, len(pulse)]
    taps = Firdes.bound("root_raised_cosine", values, {}).stock_taps()
    return StockFilter(
        taps, f"firdes.root_raised_cosine({', '.join(f'{one:.6g}' for one in values)})", True
    )


def _as_brickwall(spec: Spec) -> tuple[str, list[float], float, float]:
    """The function, its cutoffs, the narrowest transition, and the smallest deviation in dB."""
    bands = spec.bands
    order = "".join("S" if band.stopband else "P" for band in bands)
    function = (_COMPLEX if spec.two_sided else _REAL).get(order)
    widths = [after.lo - before.hi for before, after in pairwise(bands)]
    is_plain = all(
        band.flat and (band.stopband or band.edge_gains[0] == spec.peak_gain) for band in bands
    )
    depths = [band.least_atten_db for band in bands if band.least_atten_db]
    if not (function and is_plain and depths and min(widths) > 0) or spec.odd_symmetry:
        raise SpecError(
            "Stock firdes has only low-pass, high-pass, band-pass and band-reject filters, with an "
            "attenuation."
        )
    depths += [-decibels(ripple_to_deviation(band.ripple_db)) for band in bands if band.ripple_db]
    cutoffs = [float(f"{(one.hi + other.lo) / 2:.12g}") for one, other in pairwise(bands)]
    return f"{function}_2", cutoffs, float(f"{min(widths):.12g}"), max(*depths, 21)
