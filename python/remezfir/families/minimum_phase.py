"""Filters of the least delay, as spectral factors of a linear-phase filter of twice the length.

Herrmann and Schuessler, "Design of nonrecursive digital filters with minimum phase".
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .. import minimax
from ..minimax import estimate
from ..numerics import ExchangeBand, Solution, Status, exchange_problem, shortest_that_works
from ..results import Design, design_from_taps, highest_hump_db, raise_or_warn, without_humps
from ..spec import (
    Band,
    DesignError,
    Floats,
    Gap,
    Spec,
    SpecError,
    ceiling,
    chebyshev_points,
    collect_warnings,
    continued,
    gain_at_nyquist,
    gaps_of,
    ripple_to_deviation,
    shown,
    whole,
)

MAX_MINIMUM_PHASE_TAPS = 8192
MAX_DEPTH_DB = 120

# The square's error fills this share of its room. The rest keeps it above 0, and so keeps the zeros
# far enough inside the circle for an FFT to find the factor.
_FILLED = 0.99
_GAP_FILLED = 0.999  # the same, in a gap
_LEAST_DEVIATION = 10 ** (-MAX_DEPTH_DB / 20)
_LARGEST_FFT = 1 << 24


def minimum_phase(spec: Spec, numtaps: int | None = None) -> Design:
    """The shortest filter whose magnitude meets `spec`, or the best of `numtaps` taps.

    Its zeros are on or inside the unit circle. It is usually within 2% of `lower_bound`. If very
    unequal gaps or surplus taps prevent that, it is still no worse than linear phase.
    """
    _check(spec)
    numtaps = None if numtaps is None else whole("numtaps", numtaps, 1, MAX_MINIMUM_PHASE_TAPS)
    best = without_humps(spec, lambda posed: _designed(posed, numtaps))
    if (best.solved_edges or best.hump_db) and (linear := _reflected(spec, numtaps)):
        linear = replace(linear, hump_db=highest_hump_db(linear))
        best = min(best, linear, key=lambda one: (one.hump_db > 0, len(one), one.error))
    return raise_or_warn(best)


def _designed(spec: Spec, numtaps: int | None) -> Design:
    square = _Square(spec)
    best = square.factored(numtaps)
    if best is None:
        narrowed = _Square(spec)
        if narrowed.keep_gaps_positive():
            best = narrowed.factored(numtaps)
        while best is None and narrowed.narrow_the_gaps():
            best = narrowed.factored(numtaps)
        found = [one for one in (best, _reflected(spec, numtaps)) if one]
        if not found:
            raise DesignError(
                "No minimum-phase filter was found: its squared gain is lost in round-off. Use "
                "monotonic transitions, fewer taps or less attenuation."
            )
        best = min(found, key=lambda one: (len(one), one.error))
        best = replace(best, lower_bound=min(square.best(len(best), False)[2], best.error))
    return best


def _reflected(spec: Spec, numtaps: int | None) -> Design | None:
    """The linear-phase filter's own magnitude, lifted a hair off 0."""
    try:
        with collect_warnings():
            even = numtaps and numtaps % 2 == 0 and gain_at_nyquist(spec)
            linear = minimax.design(spec, numtaps and numtaps - bool(even))
    except DesignError:
        return None
    taps = np.pad(linear.taps, (0, bool(even)))
    square, deviation = np.convolve(taps, taps[::-1]), min(linear.band_errors) or 1.0
    deviation = max(deviation, _LEAST_DEVIATION * spec.peak_gain)
    room = 0.02 if numtaps else min(0.02, (1 - linear.error**2) / 2)
    square[len(taps) - 1] += room * deviation**2
    return _measured(spec, _factor(square, deviation), linear.iterations, numtaps is None)


def _measured(
    spec: Spec, taps: Floats | None, iterations: int, must_meet: bool, bound: float = 0.0
) -> Design | None:
    if taps is None:
        return None
    design = design_from_taps(spec, taps, Status.SEARCHED, bound, iterations, linear_phase=False)
    return design if design.meets_spec or not must_meet else None


def _check(spec: Spec) -> None:
    if not isinstance(spec, Spec):
        raise SpecError(f"spec is {shown(spec)}. Give a Spec, such as Spec.lowpass(...).")
    if spec.kind != "bandpass" or spec.forced or spec.two_sided:
        raise SpecError(
            "minimum_phase takes a plain spec of magnitudes. Leave out its kind, forced points and "
            "negative frequencies."
        )
    for band in spec.bands:
        if not band.limited or band.gain_range[0] < 0:
            raise SpecError(
                f"There is no limit on {band}, or its gain is negative. Give it a magnitude, and "
                "ripple_db or atten_db."
            )
    for band, row in zip(spec.bands, exchange_problem(spec).rows, strict=True):
        if (
            band.stopband
            and _weights(row, np.linspace(row.lo, row.hi, 65)).max() * spec.peak_gain
            > 1.001 / _LEAST_DEVIATION
        ):
            raise SpecError(
                f"The spec puts {band} more than {MAX_DEPTH_DB} dB down, and float64 cannot hold "
                "the square of that. Lower atten_db or db_per_octave, or use linear phase."
            )


def _weights(row: ExchangeBand, f: Floats) -> Floats:
    return row.weight * (row.weight_function(f) if row.weight_function else np.ones(len(f)))


class _Square:
    """The linear-phase problem whose gain is the square of the magnitude."""

    def __init__(self, spec: Spec) -> None:
        self._spec, self._problem = spec, exchange_problem(spec)
        self._rows = self._problem.rows
        self._gap_rows: list[ExchangeBand] = []
        deepest = (
            _weights(row, np.linspace(row.lo, row.hi, 65)).max()
            for band, row in zip(spec.bands, self._rows, strict=True)
            if band.stopband
        )
        self._least_level = max(deepest, default=1e-3) * spec.peak_gain * _LEAST_DEVIATION

    def factored(self, numtaps: int | None) -> Design | None:
        """None if the square dips below 0."""
        solution, level, bound = self.best(numtaps or self.fewest_taps(), numtaps is None)
        if solution.status is Status.FAILED:
            return None
        deviation = level / self._least_level * _LEAST_DEVIATION * self._spec.peak_gain
        taps = _factor(np.frombuffer(solution.taps), deviation)
        return _measured(self._spec, taps, solution.iterations, numtaps is None, bound)

    def solve(self, numtaps: int, level: float, give_up_above: float = math.inf) -> Solution:
        """An error of 1 is `level` times the spec's deviations."""
        rows = [*(_squared(row, level) for row in self._rows), *self._gap_rows]
        problem = self._problem._replace(
            rows=sorted(rows, key=lambda row: row[:2]),
            raised_ceilings=[(f, gain**2) for f, gain in self._problem.raised_ceilings],
        )
        return problem.solve(2 * numtaps - 1, give_up_above=give_up_above)

    def fewest_taps(self) -> int:
        def attempt(numtaps: int) -> tuple[float, int | None]:
            found = self.solve(numtaps, 1, give_up_above=1)
            error = max(found.error, found.lower_bound) / 0.999
            return error, numtaps if error <= 1 and found.status is not Status.UNREACHABLE else None

        guess = estimate(self._spec, 1)
        lengths = range(1, MAX_MINIMUM_PHASE_TAPS + 1)
        found = None
        if guess.numtaps < 2 * lengths.stop:
            found = shortest_that_works(attempt, lengths, 0.85 * guess.numtaps, 2 * guess.decay)
        if not found:
            raise SpecError(
                f"This spec needs more than {MAX_MINIMUM_PHASE_TAPS:,} taps, which is the limit "
                "for minimum phase. Widen its narrowest transition band."
            )
        return found

    def best(self, numtaps: int, must_meet: bool) -> tuple[Solution, float, float]:
        """The square at the least level that leaves it room, that level, and one out of reach."""
        level, bound, best = 1.0, 0.0, None
        for _ in range(30):
            found = self.solve(numtaps, level)
            bound = max(bound, level) if found.lower_bound > 1 else bound
            if found.error < (0.9991 if must_meet and level == 1 else (1 + _FILLED) / 2):
                best = found
                if found.error > _FILLED - 0.005 or level <= self._least_level:
                    break
            level = max(level * (max(found.error, 1e-6) / _FILLED) ** 0.6, self._least_level)
        if best and self.solve(numtaps, 0.98 * level, give_up_above=1).lower_bound > 1:
            bound = max(bound, 0.98 * level)
        return best or found, level, bound

    def keep_gaps_positive(self) -> bool:
        """Holds the square above 0 in the gaps that have no stopband beside them, if any."""
        spec = self._spec
        for gap in gaps_of(spec):
            beside = [spec.bands[index] for index in (gap.below, gap.above) if index is not None]
            if not any(band.stopband for band in beside):
                self._gap_rows.append(_positive_row(spec, gap, beside))
        return bool(self._gap_rows)

    def narrow_the_gaps(self) -> bool:
        """A square can dip below 0 in a wide gap. This widens the stopbands into those."""
        rows, bands = self._rows, self._spec.bands
        widths = [after.lo - before.hi for before, after in pairwise(rows)]
        least, before = min((width for width in widths if width), default=0), list(rows)
        for index, width in enumerate(widths):
            excess = max(width - least, 0) * (0.5 if width > 1.2 * least else 1)
            if bands[index + 1].stopband:
                rows[index + 1] = rows[index + 1]._replace(lo=rows[index + 1].lo - excess)
            elif bands[index].stopband:
                rows[index] = rows[index]._replace(hi=rows[index].hi + excess)
        rows[0] = rows[0]._replace(lo=0.0) if bands[0].stopband else rows[0]
        rows[-1] = rows[-1]._replace(hi=1.0) if bands[-1].stopband else rows[-1]
        return any(
            abs(a.hi - a.lo - (b.hi - b.lo)) > 1e-9 for a, b in zip(rows, before, strict=True)
        )


def _positive_row(spec: Spec, gap: Gap, beside: list[Band]) -> ExchangeBand:
    """Holds the squared gain in a gap between nearly 0 and a ceiling. The ceiling follows the gain
    curves beside the gap, since the exchange holds a row only to a share of its range."""
    f = gap.lo + (gap.hi - gap.lo) * chebyshev_points(65)
    at_edges = [continued(band, np.clip(f, band.lo, band.hi)) for band in beside]
    top = 2 * np.max([*at_edges, *(continued(band, f) for band in beside)], axis=0)
    if spec.transitions != "free":
        highest = ceiling(spec, gap) if spec.transitions == "monotonic" else spec.peak_gain
        ripple = max(ripple_to_deviation(band.ripple_db or 0) for band in beside)
        top = np.minimum(top, highest * (1 + ripple))
    at = f / (spec.fs / 2)

    def middle(f: Floats) -> Floats:
        return np.asarray(np.interp(f, at, top**2 / 2))

    inset = 1e-7 * (at[-1] - at[0])  # rows that touch would have to agree in gain
    ends = np.array([at[0] + inset * bool(at[0]), at[-1] - inset * (gap.above is not None)])
    lo, hi, at_lo, at_hi = map(float, np.concatenate([ends, middle(ends)]))
    return ExchangeBand(
        lo, hi, at_lo, at_hi, 1, False, _GAP_FILLED, middle, lambda f: 1 / middle(f)
    )


def _squared(row: ExchangeBand, level: float) -> ExchangeBand:
    def limits(f: Floats) -> tuple[Floats, Floats]:
        """The middle of the square's room, and its weight."""
        gain = (
            row.gain_function(f)
            if row.gain_function
            else np.interp(f, (row.lo, row.hi), (row.gain_lo, row.gain_hi))
        )
        deviation = level / _weights(row, f)
        least, most = np.maximum(gain - deviation, 0) ** 2, (gain + deviation) ** 2
        return (least + most) / 2, 2 / (most - least)

    (at_lo, at_hi), weights = limits(np.array([row.lo, row.hi]))
    if row.gain_lo == row.gain_hi and not (row.gain_function or row.weight_function):
        return ExchangeBand(row.lo, row.hi, at_lo, at_hi, weights[0])
    return ExchangeBand(
        row.lo,
        row.hi,
        at_lo,
        at_hi,
        gain_function=lambda f: limits(f)[0],
        weight_function=lambda f: limits(f)[1],
    )


def _factor(square: Floats, deviation: float) -> Floats | None:
    """By the cepstrum, on ever finer grids. None if the square is not positive.

    `deviation` is the smallest that matters in the factor's gain.
    """
    count, size = (len(square) + 1) // 2, 64 << len(square).bit_length()
    largest, tail = min(256 * size, _LARGEST_FFT), math.inf
    while True:
        gain = np.fft.rfft(np.roll(np.pad(square, (0, size - len(square))), 1 - count)).real
        if gain.min() <= 0:
            return None
        cepstrum = np.fft.irfft(np.log(gain) / 2)[: size // 2]
        cepstrum[1:] *= 2
        taps = np.fft.irfft(np.exp(np.fft.rfft(cepstrum, size)))
        tail, before = float(np.linalg.norm(taps[count:])), tail
        only_round_off = before / 2 < tail < 0.1 * deviation
        if tail < 1e-4 * deviation or only_round_off or size >= largest:
            return np.asarray(taps[:count])
        size *= 2
