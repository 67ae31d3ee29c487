"""From a spec in hertz and decibels to the shortest filter, or the best of a given length."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from numbers import Integral

from ..spec import MAX_BANDS, MAX_TAPS, DesignError, Spec, SpecError, rules
from ..spec.values import items, one_of, shown, whole
from .exchange import checked_tolerance, design_from, vouched_for
from .fewest_taps import FewestTaps
from .general.any_phase import checked_delay, delayed_design
from .general.complex_taps import complex_design
from .problem import problem_of
from .progress import Progress, Report, reporting, watched
from .result import Design
from .warm import checked_previous, warm_start

DEFAULT_MAX_TAPS = 1 << 21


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
        transitions: "bounded" or "free", in place of the spec's own choice.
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
                found = delayed_design(spec, numtaps, delay, tol, report)
            return vouched_for(found)
    if spec.two_sided:
        return _two_sided(spec, numtaps, parity, multiple, held, max_taps, tol, progress)
    if numtaps is None:
        max_taps = whole("max_taps", max_taps, 1, MAX_TAPS)
        search = FewestTaps(
            spec, tol, max_taps, allowed_lengths(spec, parity, multiple, max_taps), previous
        )
    else:
        numtaps = _checked_length(numtaps, parity, multiple)

    def designed(report: Report | None) -> Design:
        if numtaps is not None:
            return _of_length(spec, numtaps, held, tol, previous, report)
        shortest = search.find(report)
        if not held or shortest.status == "failed":
            return shortest
        return _of_length(spec, len(shortest), held, tol, previous, None)

    if not watched(progress, numtaps or search.likely_taps):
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
        real = partial(
            design,
            numtaps=numtaps,
            parity=parity,
            multiple=multiple,
            max_taps=max_taps,
            tol=tol,
            progress=report,
        )
        found = complex_design(spec, numtaps, lengths, tol, real, report)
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


def _of_length(
    spec: Spec,
    numtaps: int,
    held: tuple[int, ...],
    tol: float,
    previous: Design | None,
    report: Report | None,
) -> Design:
    rules.check_length(spec, numtaps)
    warm = warm_start(previous, spec, numtaps) if previous and previous.held == held else b""
    solution = problem_of(spec, held).solve(numtaps, tol, warm_start=warm, report=report)
    if solution.status != "unreachable":
        return design_from(spec, solution, held)
    names = " and ".join(str(spec.bands[index]) for index in held[:3])
    raise DesignError(
        f"{numtaps} taps are too few to hold {names} within the limits given. Use more taps, or "
        "relax those limits. This error's `best` holds no band.",
        design_from(spec, problem_of(spec).solve(numtaps, tol)),
    )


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
