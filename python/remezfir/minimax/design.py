"""From a spec in hertz and decibels to the shortest filter, or the best of a given length."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral

from ..spec import MAX_BANDS, MAX_TAPS, DesignError, Spec, SpecError, rules
from ..spec.values import items, one_of, shown, whole
from .estimate import Estimate, estimate
from .exchange import checked_tolerance, design_from, vouched_for
from .problem import Solution, problem_of
from .result import Design
from .shortest import LengthSearch, Trial

DEFAULT_MAX_TAPS = 1 << 18

# Up to this length, trying is as quick as reasoning about whether it is worth it.
_CHEAP_TAPS = 20_000


def design(
    spec: Spec,
    numtaps: int | None = None,
    *,
    parity: str | None = None,
    multiple: int = 1,
    hold: int | Iterable[int] = (),
    transitions: str | None = None,
    max_taps: int = DEFAULT_MAX_TAPS,
    tol: float = 1e-4,
) -> Design:
    """The shortest linear-phase filter that meets `spec`, or the best one of `numtaps` taps.

    >>> len(design(Spec.lowpass(96e3, (20e3, 24e3), ripple_db=0.1, atten_db=80)))
    83

    The margin, or the shortfall, is shared equally among the bands. A given length that misses
    the spec is no error: see the result's `meets_spec`, `margins_db` and `report()`.

    Args:
        parity: "odd" or "even" allows only such lengths.
        multiple: allows only multiples of this length, such as the number of polyphase arms.
        hold: the numbers, from 0, of bands to keep at their limits, so that all the margin goes
            to the others. If some bands have limits and others only weights, the former are held.
        transitions: "bounded" or "free", in place of the spec's own choice.
        max_taps: the longest filter to search for. Time grows with the square of the length.
        tol: how far the error may be above the proven lower bound, as a share of it.

    Raises:
        SpecError: the request contradicts itself, or needs more than `max_taps` taps.
        DesignError: the held bands cannot be held at this length, or the exchange failed.
    """
    if not isinstance(spec, Spec):
        raise SpecError(f"spec is {shown(spec)}. Give a Spec, such as Spec.lowpass(...).")
    if transitions is not None:
        spec = replace(spec, transitions=transitions)
    tol, held = checked_tolerance(tol), _held_bands(spec, hold)
    multiple = whole("multiple", multiple, 1, MAX_TAPS)
    if parity is not None:
        one_of("parity", parity, ("odd", "even"))
    if numtaps is None:
        max_taps = whole("max_taps", max_taps, 1, MAX_TAPS)
        shortest = _Shortest(spec, tol, max_taps).find(_lengths(spec, parity, multiple, max_taps))
        if not held:
            return vouched_for(shortest)
        numtaps = len(shortest)
    numtaps = whole("numtaps", numtaps, 1, MAX_TAPS)
    if numtaps % multiple or parity == ("even" if numtaps % 2 else "odd"):
        wanted = f"a multiple of {multiple}" if numtaps % multiple else parity
        raise SpecError(f"numtaps is {numtaps}, which is not {wanted}. Change it, or leave it out.")
    return vouched_for(_of_length(spec, numtaps, held, tol))


def _held_bands(spec: Spec, hold: int | Iterable[int]) -> tuple[int, ...]:
    given = [hold] if isinstance(hold, Integral) else items("hold", hold, MAX_BANDS)
    held = {whole("A band's number in hold", one, 0, len(spec.bands) - 1) for one in given}
    limited = {index for index, band in enumerate(spec.bands) if band.limited}
    if held - limited:
        band = spec.bands[min(held - limited)]
        raise SpecError(f"There is no limit to hold {band} at. Give it ripple_db or atten_db.")
    if len(held) == len(spec.bands):
        raise SpecError("hold names every band, which leaves none to minimise. Take one out.")
    return tuple(sorted(held if len(limited) == len(spec.bands) else limited))


def _of_length(spec: Spec, numtaps: int, held: tuple[int, ...], tol: float) -> Design:
    rules.check_length(spec, numtaps)
    solution = problem_of(spec, held).solve(numtaps, tol)
    if solution.status != "unreachable":
        return design_from(spec, solution, held)
    names = " and ".join(str(spec.bands[index]) for index in held[:3])
    raise DesignError(
        f"{numtaps} taps are too few to hold {names} within the limits given. Use more taps, or "
        "relax those limits. This error's `best` holds no band.",
        design_from(spec, problem_of(spec).solve(numtaps, tol)),
    )


def _lengths(spec: Spec, parity: str | None, multiple: int, max_taps: int) -> list[range]:
    """The lengths that are allowed, in a range for each parity."""
    if parity == "odd" and multiple % 2 == 0:
        raise SpecError(f"No multiple of {multiple} is odd. Drop parity, or change multiple.")
    firsts = [multiple, 2 * multiple] if multiple % 2 else [multiple]
    step = firsts[-1]
    firsts = [first for first in firsts if parity != ("even" if first % 2 else "odd")]
    possible = [n for n in firsts if not (spec.zero_at_nyquist(n) and rules.gain_at_nyquist(spec))]
    if not possible:
        raise SpecError(
            f"The gain at Nyquist is to be {shown(rules.gain_at_nyquist(spec))}, but a "
            f"{spec.kind} filter of {'odd' if firsts[0] % 2 else 'even'} length always has 0 "
            "there. Change parity or multiple, or end the band below Nyquist."
        )
    leasts = [rules.least_length(spec, first % 2) for first in possible]
    return [
        range(least + (first - least) % step, max_taps + 1, step)
        for first, least in zip(possible, leasts, strict=True)
    ]


class _Shortest:
    """Two more taps never make a filter worse, so each parity has one shortest length."""

    def __init__(self, spec: Spec, tol: float, max_taps: int) -> None:
        for band in spec.bands:
            if not band.limited:
                raise SpecError(
                    f"No length can be chosen while {band} has no limit. Give it ripple_db or "
                    "atten_db, or give numtaps."
                )
        self._spec, self._tol, self._max_taps = spec, tol, max_taps
        self._problem = problem_of(spec)
        self._last: Solution | None = None
        self._last_length = 0
        self._last_failure: Trial | None = None
        self._estimate = Estimate(0, 1, None)

    def find(self, ranges: list[range]) -> Design:
        estimates = {lengths: estimate(self._spec, lengths.start % 2) for lengths in ranges}
        best: Design | None = None
        for lengths in sorted(ranges, key=lambda lengths: estimates[lengths].numtaps):
            guess = self._estimate = estimates[lengths]
            self._last_failure = None
            if best is not None:
                lengths = range(lengths.start, len(best), lengths.step)
            elif guess.numtaps > 1.2 * self._max_taps > _CHEAP_TAPS:
                break
            search = LengthSearch(self._attempt, guess.decay)
            found = search.shortest(lengths, len(best) if best else guess.numtaps)
            best = best if found is None else design_from(self._spec, found)
        if best is None:
            raise self._too_long(min(estimates.values(), key=lambda guess: guess.numtaps))
        return best

    def _attempt(self, numtaps: int) -> tuple[float, Solution | None]:
        """A length that fails costs little: the exchange stops once its bound passes the limit."""
        rules.check_length(self._spec, numtaps)
        near = self._last is not None and abs(numtaps - self._last_length) <= 2
        warm = self._last.reference if self._last and near else b""
        solution = self._problem.solve(numtaps, self._tol, warm_start=warm, give_up_above=1)
        if solution.status == "optimal" and solution.error > 1:  # too close to call
            solution = self._problem.solve(numtaps, 1e-9, warm_start=warm, give_up_above=1)
        self._last, self._last_length = solution, numtaps
        if solution.status == "failed":
            vouched_for(design_from(self._spec, solution))
        if solution.status != "unreachable" and solution.error <= 1:
            return solution.error, solution
        failure = Trial(numtaps, max(solution.error, solution.lower_bound))
        self._check_progress(failure)
        return failure.error, None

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
                    "there, or relax ripple_db."
                )

    def _too_long(self, guess: Estimate) -> SpecError:
        about = f"about {guess.numtaps:,.0f} taps, " if guess.numtaps > self._max_taps else ""
        gap = f" {shown(guess.gap[0])} to {shown(guess.gap[1])}" if guess.gap else "s"
        return SpecError(
            f"This spec needs {about}more than max_taps, which is {self._max_taps:,}. Widen the "
            f"transition band{gap}, relax ripple_db or atten_db, or raise max_taps (to at most "
            f"{MAX_TAPS:,})."
        )
