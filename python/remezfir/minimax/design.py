"""From a spec in hertz and decibels to the shortest filter, or the best of a given length."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Integral

from ..numerics import Progress, check_not_stopped, checked_tolerance
from ..results import Design, raise_or_warn
from ..spec import (
    MAX_BANDS,
    MAX_TAPS,
    OPTIONS,
    Spec,
    SpecError,
    checked_int,
    checked_list,
    format_value,
    one_of,
)
from .energy import energy_design
from .request import DesignRequest
from .solver import minimax_design
from .warm_start import checked_previous

DEFAULT_MAX_TAPS = 1 << 21

# The solver for each value of `design`'s objective. docs/extending.md says how to add one.
OBJECTIVES: dict[str, Callable[[DesignRequest], Design]] = {
    "minimax": minimax_design,
    "energy": energy_design,
}


def design(
    spec: Spec,
    numtaps: int | None = None,
    *,
    objective: str = "minimax",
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
    """Designs the shortest linear-phase filter that meets `spec`, or the best of `numtaps` taps.

    The margin, or the shortfall, is shared equally among the bands. If a given length misses the
    spec, that is not an error: see the result's `meets_spec` and `report()`.

    Args:
        spec: the bands and their limits.
        numtaps: the length. By default, the fewest taps that meet every band's limit.
        objective: what to minimise. "minimax" is the largest weighted error. "energy" is the mean
            power in the stopbands, and in any band with no limit, while every limit is kept.
        delay: the delay to design for, in samples. The taps are then not
            symmetric, and the error is the distance of the complex response from each band's gain
            with that delay. A spec with complex gains is always designed in this way, by default
            for a delay of (numtaps - 1) / 2, or for the best one if the spec has `free_delay`.
        parity: "odd" or "even" allows only such lengths.
        multiple: allows only lengths that are a multiple of this, such as the number of polyphase
            branches.
        hold: the numbers, from 0, of bands to keep at their limits, so that all the margin goes to
            the other bands. If some bands have limits and the rest only weights, those with limits
            are held.
        transitions: "monotonic", "bounded" or "free", in place of the spec's own choice.
        max_taps: the longest filter to search for.
        tol: how far the error may be above the proven lower bound, as a fraction of that bound.
        previous: a design for nearly the same spec, to start from. It saves time, and changes the
            result only within `tol`.
        progress: whether to draw a progress bar, or a function to call with the fraction that is
            done. By default, a long design draws a bar on a terminal.

    Returns:
        A `Design`: a tuple of the taps that also has their figures and their proof.

    Raises:
        SpecError: the request contradicts itself, or needs more than `max_taps` taps.
        DesignError: the held bands cannot be held at this length, or the solver failed.

    Warns:
        DesignWarning: the gain peaks or has a hump between the bands.

    >>> len(design(Spec.lowpass(96e3, (20e3, 24e3), ripple_db=0.1, atten_db=80)))
    83
    """
    if not isinstance(spec, Spec):
        raise SpecError(f"spec is {format_value(spec)}. Give a Spec, such as Spec.lowpass(...).")
    if transitions is not None:
        spec = replace(spec, transitions=transitions)
    tol = checked_tolerance(tol)
    held = _held_bands(spec, hold)
    multiple = checked_int("multiple", multiple, 1, MAX_TAPS)
    if parity is not None:
        one_of("parity", parity, OPTIONS["parity"].choices)
    previous = checked_previous(previous)
    solver = OBJECTIVES[one_of("objective", objective, tuple(OBJECTIVES))]
    if numtaps is not None:
        numtaps = _checked_length(numtaps, parity, multiple)
        check_not_stopped(numtaps)
    else:
        max_taps = checked_int("max_taps", max_taps, 1, MAX_TAPS)
    request = DesignRequest(
        spec, numtaps, delay, parity, multiple, held, max_taps, tol, previous, progress
    )
    return raise_or_warn(solver(request))


def _checked_length(numtaps: int, parity: str | None, multiple: int) -> int:
    numtaps = checked_int("numtaps", numtaps, 1, MAX_TAPS)
    if numtaps % multiple or parity == ("even" if numtaps % 2 else "odd"):
        wanted = f"a multiple of {multiple}" if numtaps % multiple else parity
        raise SpecError(f"numtaps is {numtaps}, which is not {wanted}. Change it, or leave it out.")
    return numtaps


def _held_bands(spec: Spec, hold: int | Iterable[int]) -> tuple[int, ...]:
    """Checks `hold`, and returns the indices of the bands to keep at their limits.

    If some bands have no limit, every band that has one is held, whatever `hold` says.
    """
    given = [hold] if isinstance(hold, Integral) else checked_list("hold", hold, MAX_BANDS)
    held = {
        checked_int("A band's number in hold", index, 0, len(spec.bands) - 1) for index in given
    }
    limited = {index for index, band in enumerate(spec.bands) if band.limited}
    if held - limited:
        band = spec.bands[min(held - limited)]
        raise SpecError(f"There is no limit to hold {band} at. Give it ripple_db or atten_db.")
    held = held if len(limited) == len(spec.bands) else limited
    minimised = [band for index, band in enumerate(spec.bands) if index not in held]
    if not minimised:
        raise SpecError("hold names every band, which leaves none to minimise. Take one out.")
    if held and all(band.lo == band.hi for band in minimised):
        raise SpecError(
            f"Only single points, such as {minimised[0]}, are left to minimise beside the held "
            "bands. Give those a limit in decibels and hold nothing, or make them forced points."
        )
    return tuple(sorted(held))
