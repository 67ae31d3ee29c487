"""The shortest filter that meets a spec."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ..numerics import (
    OnProgress,
    Solution,
    Status,
    Trial,
    exchange_problem,
    progress_between,
    shortest_that_works,
)
from ..results import Design, design_from_solution
from ..spec import MAX_TAPS, Spec, SpecError, check_length, raised_ceilings, shown, warn
from .estimate import Estimate, estimate
from .warm_start import alike, warm_start

# Up to this length, trying is as quick as reasoning about whether it is worth it.
_CHEAP_TAPS = 20_000

# Bounding the transitions is worth a warning once it takes this many times the taps.
_COSTLY_BOUND = 2.5


def check_limited(spec: Spec) -> None:
    for band in spec.bands:
        if not band.limited:
            raise SpecError(
                f"No length can be chosen while {band} has no limit. Give it ripple_db or "
                "atten_db, or give numtaps."
            )


class FewestTaps:
    """Two more taps never make a filter worse, so each parity has one shortest length."""

    def __init__(
        self,
        spec: Spec,
        tol: float,
        max_taps: int,
        ranges: list[range],
        previous: Design | None = None,
    ) -> None:
        self._spec, self._tol, self._max_taps = spec, tol, max_taps
        self._problem = exchange_problem(spec)
        self._last: Solution | None = None
        self._last_length = 0
        self._last_failure: Trial | None = None
        self._estimate = Estimate(0, 1, None)
        self._unbounded: Design | None = None
        self._previous = previous if alike(previous, spec) else None
        self._estimates = {lengths: self._guess(lengths.start % 2) for lengths in ranges}
        self._on_progress: OnProgress | None = None
        self._attempts = 0

    def find(self, on_progress: OnProgress | None = None) -> Design:
        self._on_progress, estimates = on_progress, self._estimates
        if self._spec.transitions != "free" and _rises_into_a_gap(self._spec):
            free = replace(self._spec, transitions="free")
            self._unbounded = FewestTaps(free, self._tol, self._max_taps, list(estimates)).find()
        best: Design | None = None
        for lengths in sorted(estimates, key=lambda lengths: estimates[lengths].numtaps):
            guess = self._estimate = estimates[lengths]
            self._last_failure = None
            if best is not None:
                lengths = range(lengths.start, len(best), lengths.step)
            elif guess.numtaps > 1.2 * self._max_taps > _CHEAP_TAPS:
                break
            found = shortest_that_works(
                self._attempt, lengths, len(best) if best else guess.numtaps, guess.decay
            )
            best = best if found is None else design_from_solution(self._spec, found)
        if best is None:
            raise self._too_long(min(estimates.values(), key=lambda guess: guess.numtaps))
        return best

    def _guess(self, parity: int) -> Estimate:
        """The formula is off by much the same for a spec that is much the same."""
        guess, previous = estimate(self._spec, parity), self._previous
        if (
            previous is None
            or previous.held
            or not all(band.limited for band in previous.spec.bands)
        ):
            return guess
        change = guess.numtaps - estimate(previous.spec, parity).numtaps
        if not (abs(change) < 0.1 * len(previous) + 2 and 0.5 < previous.error < 2):
            return guess
        # Half a tap less, so that it is tried at its own length first if that is likely to do.
        return guess._replace(numtaps=len(previous) + change - 0.5 + (parity != len(previous) % 2))

    def _attempt(self, numtaps: int) -> tuple[float, Solution | None]:
        """A length that fails costs little: the exchange stops once its bound passes the limit."""
        check_length(self._spec, numtaps)
        near = self._last is not None and abs(numtaps - self._last_length) <= 2 + numtaps / 100
        warm = self._last.reference if self._last and near else b""
        if self._previous and (not warm or numtaps == len(self._previous)):
            warm = warm_start(self._previous, self._spec, numtaps) or warm
        # Nobody knows how many attempts it will take, so each gets a share of what is left.
        on_progress = self._on_progress and progress_between(
            self._on_progress, 1 - 0.7**self._attempts, 1 - 0.7 ** (self._attempts + 1)
        )
        self._attempts += 1
        solution = self._problem.solve(
            numtaps, self._tol, warm_start=warm, give_up_above=1, on_progress=on_progress
        )
        if solution.status is Status.OPTIMAL and solution.error > 1:  # too close to call
            solution = self._problem.solve(numtaps, 1e-9, warm_start=warm, give_up_above=1)
        self._last, self._last_length = solution, numtaps
        if solution.status is Status.FAILED:
            # That happens with far too many taps. If no fewer will do, the caller gets to raise.
            return 0.01, solution
        if solution.status is not Status.UNREACHABLE and solution.error <= 1:
            return solution.error, solution
        failure = Trial(numtaps, max(solution.error, solution.lower_bound))
        self._check_cost_of_bound(numtaps)
        self._check_progress(failure)
        return failure.error, None

    def _check_cost_of_bound(self, too_few: int) -> None:
        """Warns once, and early, because the search may go on for long."""
        free = self._unbounded
        if (
            free is not None
            and free.status is not Status.FAILED
            and too_few > _COSTLY_BOUND * len(free) + 8
        ):
            self._unbounded = None
            gain = np.abs(free.amplitude(np.linspace(0, free.spec.fs / 2, 8 * len(free)))).max()
            warn(
                "The gain is still rising at the edge of a transition band, and bounding it there "
                f'takes more than {too_few:,} taps. With transitions="free", {len(free):,} taps '
                f"meet the spec, and the gain goes on up to {gain:.3g}."
            )

    def _check_progress(self, failure: Trial) -> None:
        """At a jump or a corner in the gain, the error falls as a power of the length at best."""
        earlier = self._last_failure
        if earlier and failure.numtaps < 1.5 * earlier.numtaps:
            return
        self._last_failure = failure
        if earlier and earlier.numtaps > max(2 * self._estimate.numtaps, 1000):
            power = math.log(earlier.error / failure.error) / math.log(
                failure.numtaps / earlier.numtaps
            )
            if math.log(failure.error) > max(power, 0) * math.log(
                4 * self._max_taps / failure.numtaps
            ):
                raise SpecError(
                    f"At {failure.numtaps:,} taps the error is still {failure.error:.3g} times the "
                    f"limit, and falls too slowly for {self._max_taps:,} taps to do. The gain has "
                    "a jump or a corner, perhaps a slope at DC or Nyquist: smooth it, leave a gap "
                    'there, relax ripple_db, or try transitions="free".'
                )

    def _too_long(self, guess: Estimate) -> SpecError:
        about = f"about {guess.numtaps:,.0f} taps, " if guess.numtaps > self._max_taps else ""
        gap = f" {shown(guess.gap[0])} to {shown(guess.gap[1])}" if guess.gap else "s"
        return SpecError(
            f"This spec needs {about}more than max_taps, which is {self._max_taps:,}. Widen the "
            f"transition band{gap}, relax ripple_db or atten_db, or raise max_taps (to at most "
            f"{MAX_TAPS:,})."
        )


def _rises_into_a_gap(spec: Spec) -> bool:
    """Whether the highest gain is still rising at the edge of a gap, and must turn there."""
    uses = Counter(edge for band in spec.bands for edge in (band.lo, band.hi))
    uses.update(edge for gap, _ in raised_ceilings(spec) for edge in (gap.lo, gap.hi))
    for band in spec.bands:
        inward = 1e-3 * (band.hi - band.lo)
        for edge, inside in (band.lo, band.lo + inward), (band.hi, band.hi - inward):
            if not band.flat and 0 < edge < spec.fs / 2 and uses[edge] == 1:
                at_edge, further_in = np.abs(band.gain_at(np.array([edge, inside])))
                if further_in < at_edge >= spec.peak_gain:
                    return True
    return False
