"""Designs and factors the squared gain of a minimum-phase filter.

The squared magnitude of N taps is the amplitude of a linear-phase filter of 2 N - 1 taps. We design
that filter, called the square here, with the Remez exchange, subject to

    max(D(f) - d(f), 0)^2  <=  square(f)  <=  (D(f) + d(f))^2,    where d(f) = level / W(f)

D is the desired gain and W the weight, so a level of 1 just meets the spec. If the square is
positive everywhere, its minimum-phase factor is the result. See Herrmann and Schuessler, "Design of
nonrecursive digital filters with minimum phase".
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from ..minimax import estimate_length
from ..numerics import (
    ExchangeBand,
    ExchangeResult,
    Status,
    TapArray,
    centred_response,
    linear_phase_problem,
    shortest_that_works,
    spectral_factor,
    to_hertz,
)
from ..results import Design, design_from_taps
from ..spec import (
    Spec,
    SpecError,
    gaps_of,
)
from .squared_bands import POINTS, parted, positive_row, squared_band, taper_joins, weights_of

MAX_MINIMUM_PHASE_TAPS = 8192
# The square has twice as many decibels of attenuation, which float64 must still resolve.
MAX_DEPTH_DB = 120
MIN_DEVIATION = 10 ** (-MAX_DEPTH_DB / 20)
# The square's ripple fills this fraction of the range between its limits. The rest keeps it above
# 0, which keeps the zeros far enough from the unit circle for an FFT to find the factor.
_FILL, _FILL_TOLERANCE = 0.99, 0.005
# The shortest filter may fill this much instead. The second value accepts what the first one found.
_SHORTEST_FILL, _ACCEPTED_SHORTEST_FILL = 0.999, 0.9991
# The square's error need only be known well enough to compare it with those.
_TOLERANCE = 5e-4
# The length search starts from this fraction of the estimate for linear phase.
_LENGTH_RATIO = 0.85
# The search for the level makes at most this many steps. Each multiplies the level by the error to
# this power, since the error goes as 1 / level in a passband and as 1 / level^2 in a stopband.
_MAX_LEVEL_STEPS, _LEVEL_EXPONENT = 30, 0.6
# One more exchange tries to prove that this fraction of the final level cannot be reached.
_BOUND_RATIO = 0.98
# A gap within this factor of the narrowest is narrowed to match it. A wider one goes halfway.
_SIMILAR_WIDTH = 1.2
# A gap in which the square dips below 0 is narrowed by this fraction at a time.
_COVERING_STEP = 0.08


def measured(
    spec: Spec, taps: TapArray | None, iterations: int, must_meet: bool, bound: float = 0.0
) -> Design | None:
    """The design for these taps. None if there are no taps, or they must meet the spec and fail."""
    if taps is None:
        return None
    design = design_from_taps(spec, taps, Status.SEARCHED, bound, iterations, linear_phase=False)
    return design if design.meets_spec or not must_meet else None


class SquaredProblem:
    """The linear-phase design problem for the squared magnitude."""

    def __init__(self, spec: Spec, max_taps: int = MAX_MINIMUM_PHASE_TAPS) -> None:
        self._spec, self._max_taps = spec, max_taps
        self._problem = linear_phase_problem(spec, 1)
        self._rows = self._problem.rows
        self._is_tapered = taper_joins(spec, self._rows)
        self.last_square: TapArray = np.ones(1)
        self._gap_rows: list[ExchangeBand] = []
        stopband_weights = (
            weights_of(row, np.linspace(row.lo, row.hi, POINTS)).max()
            for band, row in zip(spec.bands, self._rows, strict=True)
            if band.stopband
        )
        # Below this level, the deepest stopband would be more than MAX_DEPTH_DB down.
        self._min_level = max(stopband_weights, default=1e-3) * spec.peak_gain * MIN_DEVIATION

    def design_and_factor(self, numtaps: int | None) -> Design | None:
        """Designs the square and factors it. Returns None on failure, as when it dips below 0."""
        solution, level, bound = self.lowest_level(numtaps or self.fewest_taps(), numtaps is None)
        if solution.status is Status.FAILED:
            return None
        deviation = level / self._min_level * MIN_DEVIATION * self._spec.peak_gain
        square = np.frombuffer(solution.taps, complex if self._spec.two_sided else float)
        taps, self.last_square = spectral_factor(square, deviation), square
        return measured(self._spec, taps, solution.iterations, numtaps is None, bound)

    def solve(self, numtaps: int, level: float, give_up_above: float = math.inf) -> ExchangeResult:
        """Runs the exchange. At an error of 1, the square just fits its limits for `level`."""
        rows = [*(squared_band(row, level) for row in self._rows), *self._gap_rows]
        problem = self._problem._replace(
            rows=parted(sorted(rows, key=lambda row: row[:2]), self._spec.two_sided),
            raised_ceilings=[(f, gain**2) for f, gain in self._problem.raised_ceilings],
        )
        return problem.solve(
            2 * numtaps - 1, _TOLERANCE, give_up_above=give_up_above, expected_error=1
        )

    def fewest_taps(self) -> int:
        """The fewest taps whose square fits its limits at a level of 1."""

        def attempt(numtaps: int) -> tuple[float, int | None]:
            solution = self.solve(numtaps, 1, give_up_above=1)
            error = max(solution.error, solution.lower_bound) / _SHORTEST_FILL
            return (
                error,
                numtaps if error <= 1 and solution.status is not Status.UNREACHABLE else None,
            )

        guess = estimate_length(self._spec, 1)
        lengths = range(1, self._max_taps + 1)
        shortest = None
        if guess.numtaps < 2 * lengths.stop:
            first = len(self.last_square) // 2 or _LENGTH_RATIO * guess.numtaps
            shortest = shortest_that_works(attempt, lengths, first, 2 * guess.decay)
        if not shortest:
            raise SpecError(
                f"This spec needs more than {MAX_MINIMUM_PHASE_TAPS:,} taps, which is the limit "
                "for minimum phase. Widen its narrowest transition band."
            )
        return shortest

    def lowest_level(self, numtaps: int, must_meet: bool) -> tuple[ExchangeResult, float, float]:
        """Finds the lowest level at which the square fits its limits with a little room to spare.

        Returns the square, that level, and a lower bound: a level at which no square fits.
        """
        level = 1.0
        bound = 0.0
        best = None
        for _ in range(_MAX_LEVEL_STEPS):
            solution = self.solve(numtaps, level)
            if solution.lower_bound > 1:
                bound = max(bound, level)
            max_fill = _ACCEPTED_SHORTEST_FILL if must_meet and level == 1 else (1 + _FILL) / 2
            if solution.error < max_fill:
                best = solution
                if solution.error > _FILL - _FILL_TOLERANCE or level <= self._min_level:
                    break
            step = (max(solution.error, 1e-6) / _FILL) ** _LEVEL_EXPONENT
            level = max(level * step, self._min_level)
        if best and self.solve(numtaps, _BOUND_RATIO * level, give_up_above=1).lower_bound > 1:
            bound = max(bound, _BOUND_RATIO * level)
        return best or solution, level, 0.0 if self._is_tapered else bound

    def cover_the_dips(self) -> bool:
        """Widens a stopband a little into each gap in which the last square is negative.

        Returns whether any band changed.
        """
        rows, bands = self._rows, self._spec.bands
        before = list(rows)
        for index, (one, other) in enumerate(pairwise(before)):
            lobes = (other.lo - one.hi) * len(self.last_square)
            f = np.linspace(one.hi, other.lo, POINTS + int(POINTS * lobes / 4))[1:-1]
            at = to_hertz(self._spec, f) / (self._spec.fs / 2)
            dips = lobes > 0 and centred_response(self.last_square, at).real.min() <= 0
            step = _COVERING_STEP * (other.lo - one.hi)
            if dips and bands[index].stopband:
                rows[index] = rows[index]._replace(hi=one.hi + step)
            elif dips and bands[index + 1].stopband:
                rows[index + 1] = rows[index + 1]._replace(lo=other.lo - step)
        return rows != before

    def keep_gaps_positive(self) -> bool:
        """Constrains the square to be positive in each gap that has no stopband beside it.

        Returns whether there are any such gaps.
        """
        spec = self._spec
        for gap in gaps_of(spec):
            beside = [spec.bands[index] for index in (gap.below, gap.above) if index is not None]
            if not any(band.stopband for band in beside):
                self._gap_rows.append(positive_row(spec, gap, beside))
        return bool(self._gap_rows)

    def narrow_the_gaps(self) -> bool:
        """Widens the stopbands into the wide gaps, where the square can dip below 0.

        Returns whether any band changed.
        """
        rows, bands = self._rows, self._spec.bands
        widths = [after.lo - before.hi for before, after in pairwise(rows)]
        narrowest = min((width for width in widths if width), default=0)
        before = list(rows)
        for index, width in enumerate(widths):
            excess = max(width - narrowest, 0) * (0.5 if width > _SIMILAR_WIDTH * narrowest else 1)
            if bands[index + 1].stopband:
                rows[index + 1] = rows[index + 1]._replace(lo=rows[index + 1].lo - excess)
            elif bands[index].stopband:
                rows[index] = rows[index]._replace(hi=rows[index].hi + excess)
        # The two ends of a two-sided spec meet, so they must agree in gain.
        may_reach_ends = not self._spec.two_sided or (bands[0].stopband and bands[-1].stopband)
        if bands[0].stopband and may_reach_ends:
            rows[0] = rows[0]._replace(lo=0.0)
        if bands[-1].stopband and may_reach_ends:
            rows[-1] = rows[-1]._replace(hi=1.0)
        return any(
            abs(a.hi - a.lo - (b.hi - b.lo)) > 1e-9 for a, b in zip(rows, before, strict=True)
        )
