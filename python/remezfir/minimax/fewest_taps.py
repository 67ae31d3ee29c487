"""The search for the shortest linear-phase filter that meets a spec."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..numerics import (
    ExchangeResult,
    OnProgress,
    Status,
    Trial,
    linear_phase_problem,
    progress_between,
    shortest_that_works,
)
from ..results import Design, design_from_solution
from ..spec import (
    MAX_TAPS,
    Spec,
    SpecError,
    check_length,
    format_value,
    knots_of,
    raised_ceilings,
    warn,
)
from .estimate import Estimate, estimate_length
from .warm_start import is_comparable, lengths_are_close, starting_reference

# A spec is refused untried if its estimated length is above this many times max_taps. The margin
# allows for the estimate's error.
_ESTIMATE_MARGIN = 1.2
# That refusal applies only if max_taps, with the margin, is above this. With a smaller max_taps,
# every attempt is quick, so the search runs whatever the estimate says.
_QUICK_MAX_TAPS = 20_000

# The user is warned once bounded transitions take this many times the taps of free ones, plus a few
# taps so that very short filters give no warning.
_COSTLY_RATIO, _COSTLY_EXTRA_TAPS = 2.5, 8
# With free transitions, the length is taken to be within this factor of the estimate.
_FREE_RANGE = 2

# An earlier design corrects the estimate only if the estimates differ by less than this fraction of
# its length, and its error is within this factor of 1.
_MAX_LENGTH_CHANGE, _MAX_ERROR_RATIO = 0.1, 2

# The number of attempts is unknown, so each one leaves this fraction of the remaining progress bar.
_PROGRESS_LEFT, _PROGRESS_AT_START = 0.7, 0.01
# If the limit lies between the lower bound and the error, this tolerance decides the matter.
_TIE_BREAK_TOLERANCE = 1e-9
# A failed exchange is reported with this small error, which sends the search to shorter lengths.
_ERROR_OF_FAILURE = 0.01

# The rate at which the error falls is measured between lengths that differ by at least this factor,
# and only beyond this length. Lower values would give up sooner, on less evidence.
_TREND_LENGTH_RATIO, _TREND_MIN_TAPS = 1.5, 1000
# The search gives up if that trend would not meet the spec with this many times max_taps.
_TREND_MARGIN = 4
_TREND_TOLERANCE = 0.02

# The slope at a band's edge is a finite difference over this fraction of the band's width.
_SLOPE_STEP = 1e-3


def check_limited(spec: Spec) -> None:
    """Raises `SpecError` unless every band has a limit in decibels, as a length search needs."""
    for band in spec.bands:
        if not band.limited:
            raise SpecError(
                f"No length can be chosen while {band} has no limit. Give it ripple_db or "
                "atten_db, or give numtaps."
            )


def mask_corner_advice(edge: float) -> str:
    return (
        f"The mask's upper limit falls straight from the passband's edge at {format_value(edge)}, "
        "and that corner sets the length. If the limit may stay level for a while, add a row for "
        "that, which can save most of the taps."
    )


class FewestTaps:
    """Searches for the shortest filter whose weighted error is at most 1.

    A filter padded with a zero at each end has the same amplitude, so two more taps never make the
    optimum worse. Odd and even lengths are therefore searched separately: `ranges` has the allowed
    lengths of each parity. `previous` is a design for a similar spec, which speeds up the search.
    `may_warn` allows a warning that the bounds on the transitions are costly.
    """

    def __init__(
        self,
        spec: Spec,
        tol: float,
        max_taps: int,
        ranges: list[range],
        previous: Design | None = None,
        may_warn: bool = True,
    ) -> None:
        self._spec, self._tol, self._max_taps = spec, tol, max_taps
        self._problem = linear_phase_problem(spec, 1)
        self._last: ExchangeResult | None = None
        self._last_length = 0
        self._last_failure: Trial | None = None
        self._estimate = Estimate(0, 1, None)
        self._may_warn = may_warn and spec.transitions != "free"
        self._previous = previous if is_comparable(previous, spec) else None
        self._estimates = {lengths: self._guess(lengths.start % 2) for lengths in ranges}
        self._on_progress: OnProgress | None = None
        self._attempts = 0

    def find(self, on_progress: OnProgress | None = None) -> Design:
        """Returns the shortest design, whose status may be "failed", or raises `SpecError`."""
        self._on_progress, estimates = on_progress, self._estimates
        hopeless_above = _ESTIMATE_MARGIN * self._max_taps
        attempts_may_be_slow = hopeless_above > _QUICK_MAX_TAPS
        best: Design | None = None
        for lengths in sorted(estimates, key=lambda lengths: estimates[lengths].numtaps):
            guess = self._estimate = estimates[lengths]
            self._last_failure = None
            if self._spec.two_sided:
                self._problem = linear_phase_problem(self._spec, lengths.start)
            if best is not None:
                lengths = range(lengths.start, len(best), lengths.step)
            elif attempts_may_be_slow and guess.numtaps > hopeless_above:
                break
            solution = shortest_that_works(
                self._attempt, lengths, len(best) if best else guess.numtaps, guess.decay
            )
            if solution is not None:
                best = design_from_solution(self._spec, solution)
        if best is None:
            raise self._too_long_error(min(estimates.values(), key=lambda guess: guess.numtaps))
        return best

    def _guess(self, parity: int) -> Estimate:
        """Estimates the length, and corrects the estimate by how far off it was for `previous`."""
        guess = estimate_length(self._spec, parity)
        previous = self._previous
        if (
            previous is None
            or previous.held
            or not all(band.limited for band in previous.spec.bands)
        ):
            return guess
        change = guess.numtaps - estimate_length(previous.spec, parity).numtaps
        is_similar = abs(change) < _MAX_LENGTH_CHANGE * len(previous) + 2
        if not (is_similar and 1 / _MAX_ERROR_RATIO < previous.error < _MAX_ERROR_RATIO):
            return guess
        # The search rounds its guess up. With half a tap less, it tries the previous length first
        # if the spec has hardly changed.
        return guess._replace(numtaps=len(previous) + change - 0.5 + (parity != len(previous) % 2))

    def _attempt(self, numtaps: int) -> tuple[float, ExchangeResult | None]:
        """Returns the error at this length, with the solution unless the length is too short.

        A length that is too short costs little: the exchange stops once its lower bound exceeds 1.
        """
        check_length(self._spec, numtaps)
        near = self._last is not None and lengths_are_close(numtaps, self._last_length)
        reference = self._last.reference if self._last and near else b""
        if self._previous and (not reference or numtaps == len(self._previous)):
            reference = starting_reference(self._previous, self._spec, numtaps) or reference
        on_progress = self._on_progress and progress_between(
            self._on_progress,
            1 - _PROGRESS_LEFT**self._attempts,
            1 - _PROGRESS_LEFT ** (self._attempts + 1),
        )
        self._attempts += 1
        if on_progress:  # a length that is too short ends before it reports any
            on_progress(_PROGRESS_AT_START)
        solution = self._problem.solve(
            numtaps, self._tol, warm_start=reference, give_up_above=1, on_progress=on_progress
        )
        if solution.status is Status.OPTIMAL and solution.error > 1:
            solution = self._problem.solve(
                numtaps, _TIE_BREAK_TOLERANCE, warm_start=reference, give_up_above=1
            )
        self._last = solution
        self._last_length = numtaps
        if solution.status is Status.FAILED:
            # The exchange fails when there are far too many taps. If no shorter length meets the
            # spec, this solution is returned, and the caller raises an error for its status.
            return _ERROR_OF_FAILURE, solution
        if solution.status is not Status.UNREACHABLE and solution.error <= 1:
            return solution.error, solution
        failure = Trial(numtaps, max(solution.error, solution.lower_bound))
        self._warn_if_bounding_is_costly(numtaps)
        self._raise_if_error_falls_too_slowly(failure)
        return failure.error, None

    def _warn_if_bounding_is_costly(self, too_few: int) -> None:
        """Warns, once, if bounding the transitions multiplies the length.

        The warning comes during the search, because the search may go on for a long time.
        """
        if not self._may_warn or too_few < self._estimate.numtaps * _COSTLY_RATIO / _FREE_RANGE:
            return
        free = self._free_design
        if free is not None and too_few > _COSTLY_RATIO * len(free) + _COSTLY_EXTRA_TAPS:
            self._may_warn = False
            gain = np.abs(free.amplitude(np.linspace(0, free.spec.fs / 2, 8 * len(free)))).max()
            warn(
                "The gain is still rising at the edge of a transition band, and bounding it there "
                f'takes more than {too_few:,} taps. With transitions="free", {len(free):,} taps '
                f"meet the spec, and the gain goes on up to {gain:.3g}."
            )

    @cached_property
    def _free_design(self) -> Design | None:
        """The shortest filter with free transitions, if the bounds may be why that is shorter."""
        if not _rises_into_a_gap(self._spec):
            return None
        most = min(int(_FREE_RANGE * self._estimate.numtaps) + _COSTLY_EXTRA_TAPS, self._max_taps)
        ranges = [range(lengths.start, most + 1, lengths.step) for lengths in self._estimates]
        try:
            free = FewestTaps(
                replace(self._spec, transitions="free"), self._tol, most, ranges
            ).find()
        except SpecError:
            return None
        return None if free.status is Status.FAILED else free

    def _raise_if_error_falls_too_slowly(self, failure: Trial) -> None:
        """Raises `SpecError` if the error falls too slowly to reach 1 within `max_taps`.

        If the desired gain has a jump or a corner, the error falls at best as numtaps ** -power,
        and not exponentially. Two lengths that failed give the power, from which we extrapolate.
        """
        earlier = self._last_failure
        if earlier and failure.numtaps < _TREND_LENGTH_RATIO * earlier.numtaps:
            return
        self._last_failure = failure
        is_long = earlier and earlier.numtaps > max(2 * self._estimate.numtaps, _TREND_MIN_TAPS)
        if not (earlier and is_long and self._is_hopeless(earlier, failure)):
            return
        # So far the errors are only lower bounds, which may be loose.
        earlier, failure = self._converged(earlier), self._converged(failure)
        is_hopeless = self._is_hopeless(earlier, failure)
        if is_hopeless and any(knots_of(band.gain).size for band in self._spec.bands):
            raise SpecError(
                f"At {failure.numtaps:,} taps the error is still {failure.error:.3g} times the "
                "limit, and hardly falls. The measurement has noise or very fine detail. Give "
                "smoothing_octaves, such as 1/6, or smoothing_hz; or raise ripple_db."
            )
        if is_hopeless:
            raise SpecError(
                f"At {failure.numtaps:,} taps the error is still {failure.error:.3g} times the "
                f"limit, and falls too slowly for {self._max_taps:,} taps to do. The gain has "
                "a jump or a corner, perhaps a slope at DC or Nyquist: smooth it, leave a gap "
                'there, relax ripple_db, or try transitions="free".'
            )

    def _is_hopeless(self, shorter: Trial, longer: Trial) -> bool:
        power = math.log(shorter.error / longer.error) / math.log(longer.numtaps / shorter.numtaps)
        growth = _TREND_MARGIN * self._max_taps / longer.numtaps
        return math.log(longer.error) > max(power, 0) * math.log(growth)

    def _converged(self, trial: Trial) -> Trial:
        solution = self._problem.solve(trial.numtaps, _TREND_TOLERANCE)
        return trial._replace(error=max(trial.error, solution.lower_bound))

    def _too_long_error(self, guess: Estimate) -> SpecError:
        about = f"about {guess.numtaps:,.0f} taps, " if guess.numtaps > self._max_taps else ""
        if guess.corner is not None and any(band.slack for band in self._spec.bands):
            return SpecError(
                f"This mask needs {about}more than max_taps, which is {self._max_taps:,}. "
                + mask_corner_advice(guess.corner)
            )
        if guess.corner is not None:
            return SpecError(
                f"This spec needs {about}more than max_taps, which is {self._max_taps:,}. The gain "
                f"has a corner at {format_value(guess.corner)}, where a filter's error falls too "
                "slowly. At DC or Nyquist, any slope is a corner. Smooth it, leave a gap there, or "
                "relax ripple_db."
            )
        gap = f" {format_value(guess.gap[0])} to {format_value(guess.gap[1])}" if guess.gap else "s"
        return SpecError(
            f"This spec needs {about}more than max_taps, which is {self._max_taps:,}. Widen the "
            f"transition band{gap}, relax ripple_db or atten_db, or raise max_taps (to at most "
            f"{MAX_TAPS:,})."
        )


def _rises_into_a_gap(spec: Spec) -> bool:
    """Whether the highest gain is still rising at the edge of a gap, and must turn there."""
    # An edge is counted twice if it touches another band, or a gap whose ceiling is raised.
    edge_counts = Counter(edge for band in spec.bands for edge in (band.lo, band.hi))
    edge_counts.update(edge for gap, _ in raised_ceilings(spec) for edge in (gap.lo, gap.hi))
    lowest = -spec.fs / 2 if spec.two_sided else 0
    for band in spec.bands:
        inward = _SLOPE_STEP * (band.hi - band.lo)
        for edge, inside in (band.lo, band.lo + inward), (band.hi, band.hi - inward):
            if not band.flat and lowest < edge < spec.fs / 2 and edge_counts[edge] == 1:
                at_edge, further_in = np.abs(band.gain_at(np.array([edge, inside])))
                if at_edge > further_in and at_edge >= spec.peak_gain:
                    return True
    return False
