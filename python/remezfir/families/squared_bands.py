"""The bands of a minimum-phase filter's squared gain, which squared_gain.py defines."""

from __future__ import annotations

import numpy as np

from ..minimax import estimate_length
from ..numerics import (
    ExchangeBand,
    band_function,
    to_core,
)
from ..spec import (
    Band,
    Floats,
    Gap,
    Spec,
    chebyshev_points,
    extrapolated_gain,
    gap_ceiling,
    ripple_to_deviation,
)

# Between two stopbands that touch, the limit changes by this many decibels in fs / numtaps.
_TAPER_DB_PER_LOBE = 5
# The number of points at which a weight or a gain curve is sampled across a band or a gap.
POINTS = 65
# A gap between touching bands. It is far too narrow for the gain to change across it.
_PARTING = 1e-11
# The square fills this fraction of the range between its limits in a gap.
_GAP_FILL = 0.999


def weights_of(row: ExchangeBand, f: Floats) -> Floats:
    return row.weight * (row.weight_function(f) if row.weight_function else np.ones(len(f)))


def positive_row(spec: Spec, gap: Gap, beside: list[Band]) -> ExchangeBand:
    """A held band that keeps the square in a gap between nearly 0 and a ceiling.

    The exchange holds a band only to within a fraction of its range, so a needlessly high ceiling
    would loosen the lower limit too. The ceiling therefore follows the gain curves beside the gap.
    """
    f = gap.lo + (gap.hi - gap.lo) * chebyshev_points(POINTS)
    at_edges = [extrapolated_gain(band, np.clip(f, band.lo, band.hi)) for band in beside]
    max_gain = 2 * np.max([*at_edges, *(extrapolated_gain(band, f) for band in beside)], axis=0)
    if spec.transitions != "free":
        highest = gap_ceiling(spec, gap) if spec.transitions == "monotonic" else spec.peak_gain
        ripple = max(ripple_to_deviation(band.ripple_db or 0) for band in beside)
        max_gain = np.minimum(max_gain, highest * (1 + ripple))
    normalised = to_core(spec, f)

    def middle(f: Floats) -> Floats:
        return np.asarray(np.interp(f, normalised, max_gain**2 / 2))

    inset = 1e-7 * (normalised[-1] - normalised[0])  # bands that touch would have to agree in gain
    ends = np.array([normalised[0], normalised[-1]])
    if normalised[0] or spec.two_sided:
        ends[0] += inset
    if gap.above is not None or spec.two_sided:
        ends[1] -= inset
    lo, hi, at_lo, at_hi = map(float, np.concatenate([ends, middle(ends)]))
    return ExchangeBand(lo, hi, at_lo, at_hi, 1, False, _GAP_FILL, middle, lambda f: 1 / middle(f))


def taper_joins(spec: Spec, rows: list[ExchangeBand]) -> bool:
    """Tightens a stopband gradually towards a deeper one that it touches. Returns whether it did.

    The square stays a fraction of each band's limit above 0, which the deeper band may not allow.
    """
    lobe = (1 if spec.two_sided else 2) / estimate_length(spec, 1).numtaps
    original = list(rows)
    for before in range(-1 if spec.two_sided else 0, len(rows) - 1):
        sides = [(before, rows[before].hi), (before + 1, rows[before + 1].lo)]
        touch = sides[1][1] + (before < 0) - sides[0][1] < _PARTING
        if (
            touch
            and spec.bands[before].stopband
            and spec.bands[before + 1].stopband
            and not (rows[before].slack or rows[before + 1].slack)
        ):
            (loose, index, edge), (tight, _, _) = sorted(
                (float(weights_of(original[k], np.array([f]))[0]), k, f) for k, f in sides
            )
            if tight > 2 * loose:
                rows[index] = _tapered(rows[index], edge, tight, lobe)
    return rows != original


def _tapered(row: ExchangeBand, edge: float, weight: float, lobe: float) -> ExchangeBand:
    def weights(f: Floats) -> Floats:
        taper = weight * 10 ** (-_TAPER_DB_PER_LOBE / 20 * np.abs(f - edge) / lobe)
        return np.maximum(weights_of(row, f), taper)

    return row._replace(weight=1.0, weight_function=weights)


def parted(rows: list[ExchangeBand], two_sided: bool) -> list[ExchangeBand]:
    """Parts the bands that touch with unlike limits, since their squares disagree in gain there."""
    for before in range(-1 if two_sided else 0, len(rows) - 1):
        one, other = rows[before], rows[before + 1]
        touch = other.lo + (before < 0) - one.hi < _PARTING
        if touch and one.gain_hi != other.gain_lo and not (one.slack or other.slack):
            if one.hi - one.lo > other.hi - other.lo:
                rows[before] = one._replace(hi=one.hi - _PARTING)
            else:
                rows[before + 1] = other._replace(lo=other.lo + _PARTING)
    return rows


def squared_band(row: ExchangeBand, level: float) -> ExchangeBand:
    """The square's band for one band of the spec, by the formula in squared_gain.py."""
    slack = row.slack / level

    def limits(f: Floats) -> tuple[Floats, Floats]:
        """The midpoint of the square's limits, and the weight that gives an error of 1 at each."""
        gain = (
            row.gain_function(f)
            if row.gain_function
            else np.interp(f, (row.lo, row.hi), (row.gain_lo, row.gain_hi))
        )
        deviation = (level + row.slack) / weights_of(row, f)
        lower, upper = np.maximum(gain - deviation, 0) ** 2, (gain + deviation) ** 2
        return (lower + upper) / 2, 2 * (1 + slack) / (upper - lower)

    (at_lo, at_hi), weights = limits(np.array([row.lo, row.hi]))
    if row.gain_lo == row.gain_hi and not (row.gain_function or row.weight_function):
        return ExchangeBand(row.lo, row.hi, at_lo, at_hi, weights[0], slack=slack)
    return ExchangeBand(
        row.lo,
        row.hi,
        at_lo,
        at_hi,
        gain_function=band_function(lambda f: limits(f)[0], row.lo, row.hi),
        weight_function=band_function(lambda f: limits(f)[1], row.lo, row.hi),
        slack=slack,
        samples=row.samples,
    )
