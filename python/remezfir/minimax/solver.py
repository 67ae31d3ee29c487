"""The minimax objective. It chooses the method that suits the kind of taps.

    minimise over the taps    max over f in the bands of  W(f) |D(f) - A(f)|

D is the gain that is wanted, W the weight, and A the filter's amplitude. Real linear-phase taps use
the Remez exchange. Complex taps use a linear program, and taps for a given delay a cone program.
"""

from __future__ import annotations

from functools import partial

from ..numerics import OnProgress, Status, needs_progress, progress_display
from ..results import Design, raise_or_warn, without_humps
from ..spec import Spec, SpecError, gain_at_nyquist
from .estimate import estimate_length
from .fewest_taps import check_limited
from .general.any_phase import checked_delay, delayed_design
from .general.complex_taps import complex_design
from .linear_phase import best_of_length, is_worth_refining, shortest
from .request import DesignRequest

# With complex taps, each trial of the transition widths takes a linear program. Beyond this length,
# refining the widths takes too long for the few taps that it saves.
_MAX_REFINED_COMPLEX_TAPS = 320
# If refined widths bring the error below this fraction of what it was, the length search is
# repeated, because a shorter filter may now meet the spec.
_WORTH_A_NEW_SEARCH = 0.97


def minimax_design(request: DesignRequest) -> Design:
    """Solves the request. The result may have the status "failed", which the caller must check."""
    spec, numtaps = request.spec, request.numtaps
    if request.delay is not None or spec.complex_gains:
        if numtaps is None or request.held:
            raise SpecError(
                "A design with a delay or complex gains needs numtaps, and holds no band. Give "
                "every band a limit in decibels, or give them all weights."
            )
        delay = checked_delay(request.delay, numtaps)
        if not _linear_phase_is_best(spec, numtaps, delay):
            return _design_for_delay(request, numtaps, delay)
    return _design_complex_taps(request) if spec.two_sided else _design_real_taps(request)


def _linear_phase_is_best(spec: Spec, numtaps: int, delay: float) -> bool:
    """Whether a symmetric filter is optimal for this delay, so that the exchange can find it.

    At a delay of (numtaps - 1) / 2, a filter and its mirror image have the same error. The error is
    convex, so their mean, which has linear phase, is no worse.
    """
    if spec.complex_gains or spec.two_sided or delay != (numtaps - 1) / 2:
        return False
    return not (spec.zero_at_nyquist(numtaps) and gain_at_nyquist(spec))


def _design_for_delay(request: DesignRequest, numtaps: int, delay: float) -> Design:
    with progress_display(request.progress, "Designing") as on_progress:
        return without_humps(
            request.spec,
            lambda spec: delayed_design(spec, numtaps, delay, request.tol, on_progress),
        )


def _design_real_taps(request: DesignRequest) -> Design:
    spec, numtaps, held, tol = request.spec, request.numtaps, request.held, request.tol
    lengths = request.lengths()
    previous = request.previous
    if numtaps is None:
        check_limited(spec)

    def solve(on_progress: OnProgress | None) -> Design:
        if numtaps is not None:
            return best_of_length(spec, numtaps, held, tol, previous, on_progress)
        result = shortest(spec, lengths, request.max_taps, tol, previous, on_progress)
        if not held or result.status is Status.FAILED:
            return result
        return best_of_length(spec, len(result), held, tol, previous, start=result.solved_edges)

    likely_length = numtaps or estimate_length(spec, lengths[0].start % 2).numtaps
    if not needs_progress(request.progress, likely_length):
        return solve(None)
    with progress_display(request.progress, "Designing") as on_progress:
        return solve(on_progress)


def _design_complex_taps(request: DesignRequest) -> Design:
    spec, numtaps = request.spec, request.numtaps
    if request.held or (numtaps is None and not all(band.limited for band in spec.bands)):
        raise SpecError(
            "Complex taps hold no band. Give every band ripple_db or atten_db; or give them all "
            "weights, and give numtaps."
        )
    lengths = request.lengths()
    with progress_display(request.progress, "Designing") as on_progress:

        def solve(widened_spec: Spec, numtaps: int | None = numtaps) -> Design:
            def real_lowpass(lowpass: Spec) -> Design:
                changed = request._replace(
                    spec=lowpass, numtaps=numtaps, previous=None, progress=on_progress
                )
                return raise_or_warn(_design_real_taps(changed))

            return complex_design(
                widened_spec, numtaps, lengths, request.tol, real_lowpass, on_progress
            )

        def should_refine(candidate: Design) -> bool:
            return len(candidate) <= _MAX_REFINED_COMPLEX_TAPS and is_worth_refining(candidate)

        result = without_humps(
            spec, solve, refine=lambda candidate: bool(numtaps) and should_refine(candidate)
        )
        if numtaps is None and result.solved_edges and should_refine(result):
            refined = without_humps(spec, partial(solve, numtaps=len(result)), refine=should_refine)
            if refined.error < _WORTH_A_NEW_SEARCH * result.error:
                repeated = without_humps(spec, solve, start=refined.solved_edges)
                result = min(
                    result, repeated, key=lambda candidate: (candidate.hump_db > 0, len(candidate))
                )
    return result
