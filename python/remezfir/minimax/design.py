"""From a spec in hertz and decibels to the shortest filter, or the best of a given length."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from ..spec import MAX_BANDS, MAX_TAPS, Spec, SpecError, rules
from ..spec.values import items, one_of, shown, whole
from .estimate import estimate
from .exchange import checked_tolerance, vouched_for
from .fewest_taps import check_limited
from .general.any_phase import checked_delay, delayed_design
from .general.complex_taps import complex_design
from .given import as_asked
from .linear_phase import best_of_length, is_worth_refining, shortest
from .monotonic import without_humps
from .progress import Progress, Report, reporting, watched
from .result import Design
from .warm import checked_previous

DEFAULT_MAX_TAPS = 1 << 21

# Complex taps take a linear program for each try at the widths of their gaps.
_MOST_REFINED_COMPLEX_TAPS = 320
_WORTH_A_NEW_SEARCH = 0.97  # of the error


def design(
    spec: Spec,
    numtaps: int | None = None,
    *,
    delay: float | None = None,
    parity: str | None = None,
    multiple: int = 1,
    hold: int | Iterable[int] = (),
    transitions: str | None = None,
    max_taps: int = DEFAULT_MAX_TAPS,
    tol: float = 1e-4,
    previous: Design | None = None,
    progress: Progress = None,
) -> Design:
    """The shortest linear-phase filter that meets `spec`, or the best one of `numtaps` taps.

    >>> len(design(Spec.lowpass(96e3, (20e3, 24e3), ripple_db=0.1, atten_db=80)))
    83

    The margin, or the shortfall, is shared equally among the bands. A given length that misses
    the spec is no error: see the result's `meets_spec`, `margins_db` and `report()`.

    Args:
        delay: in samples, with `numtaps`. The taps are then free of symmetry, and the error is
            that of the complex response from each gain, so delayed. Complex gains imply this, with
            the delay of linear phase by default.
        parity: "odd" or "even" allows only such lengths.
        multiple: allows only multiples of this length, such as the number of polyphase arms.
        hold: the numbers, from 0, of bands to keep at their limits, so that all the margin goes
            to the others. If some bands have limits and others only weights, the former are held.
        transitions: "monotonic", "bounded" or "free", in place of the spec's own choice.
        max_taps: the longest filter to search for.
        tol: how far the error may be above the proven lower bound, as a share of it.
        previous: a design for nearly the same spec, to start from. It saves time, and changes the
            result only within `tol`.
        progress: whether to draw a bar, or a function to call with the share that is done. By
            default a long design draws one on a terminal.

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
    previous = checked_previous(previous)
    if delay is not None or spec.complex_gains:
        if numtaps is None or held:
            raise SpecError(
                "A design with a delay or complex gains needs numtaps, and holds no band. Give "
                "every band a limit in decibels, or give them all weights."
            )
        numtaps = _checked_length(numtaps, parity, multiple)
        delay = checked_delay(delay, numtaps)
        if not _linear_phase_is_best(spec, numtaps, delay):
            with reporting(progress, "Designing") as report:
                solve = partial(
                    delayed_design, numtaps=numtaps, delay=delay, tol=tol, report=report
                )
                found = without_humps(spec, solve, as_asked)
            return vouched_for(found)
    if spec.two_sided:
        return _two_sided(spec, numtaps, parity, multiple, held, max_taps, tol, progress)
    if numtaps is None:
        max_taps = whole("max_taps", max_taps, 1, MAX_TAPS)
        lengths = allowed_lengths(spec, parity, multiple, max_taps)
        check_limited(spec)
    else:
        numtaps = _checked_length(numtaps, parity, multiple)

    def designed(report: Report | None) -> Design:
        if numtaps is not None:
            return best_of_length(spec, numtaps, held, tol, previous, report)
        found = shortest(spec, lengths, max_taps, tol, previous, report)
        if not held or found.status == "failed":
            return found
        return best_of_length(spec, len(found), held, tol, previous, start=found.solved_edges)

    if not watched(progress, numtaps or estimate(spec, lengths[0].start % 2).numtaps):
        return vouched_for(designed(None))
    with reporting(progress, "Designing") as report:
        found = designed(report)
    return vouched_for(found)


def _linear_phase_is_best(spec: Spec, numtaps: int, delay: float) -> bool:
    """The mean of a filter and its mirror image is then no worse than the filter."""
    if spec.complex_gains or spec.two_sided or delay != (numtaps - 1) / 2:
        return False
    return not (spec.zero_at_nyquist(numtaps) and rules.gain_at_nyquist(spec))


def _checked_length(numtaps: int, parity: str | None, multiple: int) -> int:
    numtaps = whole("numtaps", numtaps, 1, MAX_TAPS)
    if numtaps % multiple or parity == ("even" if numtaps % 2 else "odd"):
        wanted = f"a multiple of {multiple}" if numtaps % multiple else parity
        raise SpecError(f"numtaps is {numtaps}, which is not {wanted}. Change it, or leave it out.")
    return numtaps


def _two_sided(
    spec: Spec,
    numtaps: int | None,
    parity: str | None,
    multiple: int,
    held: tuple[int, ...],
    max_taps: int,
    tol: float,
    progress: Progress,
) -> Design:
    limited = [band.limited for band in spec.bands]
    if held or (numtaps is None and not all(limited)):
        raise SpecError(
            "Complex taps hold no band. Give every band ripple_db or atten_db; or give them all "
            "weights, and give numtaps."
        )
    if numtaps is None:
        lengths = allowed_lengths(spec, parity, multiple, whole("max_taps", max_taps, 1, MAX_TAPS))
    else:
        numtaps = _checked_length(numtaps, parity, multiple)
        lengths = [range(numtaps, numtaps + 1)]
    with reporting(progress, "Designing") as report:

        def solve(posed: Spec, numtaps: int | None = numtaps) -> Design:
            options: Any = {"parity": parity, "multiple": multiple, "max_taps": max_taps}
            real = partial(design, numtaps=numtaps, **options, tol=tol, progress=report)
            return complex_design(posed, numtaps, lengths, tol, real, report)

        def is_short(found: Design) -> bool:
            return len(found) <= _MOST_REFINED_COMPLEX_TAPS and is_worth_refining(found)

        found = without_humps(
            spec, solve, as_asked, refine=lambda one: bool(numtaps) and is_short(one)
        )
        if numtaps is None and found.solved_edges and is_short(found):
            of_length = partial(solve, numtaps=len(found))
            refined = without_humps(spec, of_length, as_asked, refine=is_short)
            if refined.error < _WORTH_A_NEW_SEARCH * found.error:
                again = without_humps(spec, solve, as_asked, start=refined.solved_edges)
                found = min(found, again, key=lambda one: (one.hump_db > 0, len(one)))
    return vouched_for(found)


def _held_bands(spec: Spec, hold: int | Iterable[int]) -> tuple[int, ...]:
    given = [hold] if isinstance(hold, Integral) else items("hold", hold, MAX_BANDS)
    held = {whole("A band's number in hold", one, 0, len(spec.bands) - 1) for one in given}
    limited = {index for index, band in enumerate(spec.bands) if band.limited}
    if held - limited:
        band = spec.bands[min(held - limited)]
        raise SpecError(f"There is no limit to hold {band} at. Give it ripple_db or atten_db.")
    held = held if len(limited) == len(spec.bands) else limited
    rest = [band for index, band in enumerate(spec.bands) if index not in held]
    if not rest:
        raise SpecError("hold names every band, which leaves none to minimise. Take one out.")
    if held and all(band.lo == band.hi for band in rest):
        raise SpecError(
            f"Only single points, such as {rest[0]}, are left to minimise beside the held bands. "
            "Give those a limit in decibels and hold nothing, or make them forced points."
        )
    return tuple(sorted(held))


def allowed_lengths(spec: Spec, parity: str | None, multiple: int, max_taps: int) -> list[range]:
    """The lengths that are allowed, in a range for each parity."""
    if parity == "odd" and multiple % 2 == 0:
        raise SpecError(f"No multiple of {multiple} is odd. Drop parity, or change multiple.")
    firsts = [multiple, 2 * multiple] if multiple % 2 else [multiple]
    step = firsts[-1]
    firsts = [first for first in firsts if parity != ("even" if first % 2 else "odd")]
    if spec.two_sided:
        return [range(first, max_taps + 1, step) for first in firsts]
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
