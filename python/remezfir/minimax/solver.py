"""The minimax objective. It chooses the method that suits the kind of taps.

    minimise over the taps    max over f in the bands of  W(f) |D(f) - A(f)|

D is the gain that is wanted, W the weight, and A the filter's amplitude. Linear-phase taps, real or
complex, use the Remez exchange. Taps for a given delay use a cone program.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ..numerics import OnProgress, Status, needs_progress, progress_display
from ..results import Design, for_original_spec, highest_hump_db, with_calm_ends, without_humps
from ..spec import (
    DesignError,
    MaskBand,
    Spec,
    SpecError,
    check_no_flatness,
    checked_real,
    gain_at_nyquist,
)
from .estimate import estimate_length
from .fewest_taps import check_limited, mask_corner_advice
from .general.any_phase import delay_for, delayed_design, shortest_delayed
from .general.flatness import flat_design
from .linear_phase import best_of_length, shortest
from .request import DesignRequest, lengths_by_parity

# A corner gets a remark if it makes the filter this many times as long as its transitions would.
_COSTLY_CORNER = 2


def minimax_design(request: DesignRequest) -> Design:
    """Solves the request. The result may have the status "failed", which the caller must check."""

    def solve(spec: Spec, longest: int) -> Design:
        if spec is request.spec:
            return _solve(request)
        return _solve(request._replace(spec=spec, max_taps=min(request.max_taps, longest)))

    return with_calm_ends(request.spec, solve)


def _solve(request: DesignRequest) -> Design:
    spec, numtaps = request.spec, request.numtaps
    if request.delay is not None or spec.complex_gains:
        if request.held:
            raise SpecError(
                "A design with a delay or complex gains holds no band. Give every band a limit in "
                "decibels; or give them all weights, and give numtaps."
            )
        check_no_flatness(spec, "A design with a delay or complex gains")
        if numtaps is None:
            return _shortest_for_delay(request)
        delay = delay_for(spec, numtaps, request.delay)
        if not _linear_phase_is_best(spec, numtaps, delay):
            return _design_for_delay(request, numtaps, delay)
    if any(band.flatness for band in spec.bands):
        return flat_design(request)
    return _design_linear_phase(request)


def _linear_phase_is_best(spec: Spec, numtaps: int, delay: float) -> bool:
    """Whether a symmetric filter is optimal for this delay, so that the exchange can find it.

    At a delay of (numtaps - 1) / 2, a filter and its mirror image have the same error. The error is
    convex, so their mean, which has linear phase, is no worse.
    """
    if spec.complex_gains or delay != (numtaps - 1) / 2:
        return False
    if spec.two_sided:
        return numtaps % 2 == 1 or (spec.bands[0].stopband or spec.bands[-1].stopband)
    return not (spec.zero_at_nyquist(numtaps) and gain_at_nyquist(spec))


def _design_for_delay(request: DesignRequest, numtaps: int, delay: float) -> Design:
    """At a short delay, removing a hump can cost the spec. The hump is then the lesser fault."""
    trials: list[Design] = []

    def solve(spec: Spec) -> Design:
        trials.append(delayed_design(spec, numtaps, delay, request.tol, on_progress))
        return trials[-1]

    with progress_display(request.progress, "Designing") as on_progress:
        result = without_humps(request.spec, solve)
    if result.meets_spec or not (meeting := [one for one in trials if one.meets_spec]):
        return result
    return for_original_spec(min(meeting, key=highest_hump_db), request.spec)


def _shortest_for_delay(request: DesignRequest) -> Design:
    check_limited(request.spec)
    delay = None if request.delay is None else checked_real("delay", request.delay)
    lengths = lengths_by_parity(request.parity, request.multiple, request.max_taps)
    if (delay is not None or request.spec.free_delay) and request.parity is None:
        # The parity then makes no difference.
        lengths = [range(request.multiple, request.max_taps + 1, request.multiple)]
    last_length = None

    def solve(spec: Spec) -> Design:
        nonlocal last_length
        result = shortest_delayed(spec, lengths, delay, request.tol, on_progress, last_length)
        last_length = len(result)
        return result

    with progress_display(request.progress, "Designing") as on_progress:
        return without_humps(request.spec, solve)


def _design_linear_phase(request: DesignRequest) -> Design:
    spec, numtaps, held, tol = request.spec, request.numtaps, request.held, request.tol
    lengths = request.lengths()
    previous = request.previous
    if numtaps is None:
        check_limited(spec)

    def solve(on_progress: OnProgress | None) -> Design:
        if numtaps is not None:
            return best_of_length(spec, numtaps, held, tol, previous, on_progress)
        result = _with_advice(shortest(spec, lengths, request.max_taps, tol, previous, on_progress))
        if not held or result.status is Status.FAILED:
            return result
        # With next to no margin, or with the humps that holding can raise, there is none to give.
        with suppress(DesignError):
            uneven = best_of_length(
                spec, len(result), held, tol, previous, start=result.solved_edges
            )
            if uneven.meets_spec and uneven.status is not Status.FAILED:
                return uneven
        return result

    likely_length = numtaps or estimate_length(spec, lengths[0].start % 2).numtaps
    # Anything but two flat bands may need many exchanges, however short it is.
    is_plain = len(spec.bands) == 2 and spec.bands[0].flat and spec.bands[1].flat and not held
    if is_plain and not needs_progress(request.progress, likely_length):
        return solve(None)
    with progress_display(request.progress, "Designing") as on_progress:
        return solve(on_progress)


def _with_advice(design: Design) -> Design:
    """Adds a remark if a corner of a mask has made the shortest filter far longer than it looks."""
    spec, parity = design.spec, len(design) % 2
    if not isinstance(spec.bands[0], MaskBand):
        return design
    corner = estimate_length(spec, parity).corner
    usual = estimate_length(spec, parity, with_corners=False).numtaps
    if corner is None or len(design) < _COSTLY_CORNER * usual:
        return design
    return replace(design, remarks=(mask_corner_advice(corner),))
