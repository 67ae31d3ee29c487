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
from .estimate import estimate
from .fewest_taps import check_limited
from .general.any_phase import checked_delay, delayed_design
from .general.complex_taps import complex_design
from .linear_phase import best_of_length, is_worth_refining, shortest
from .request import DesignRequest

# Complex taps take a linear program for each try at the widths of their transition bands. Beyond
# this length, the tries take too long for the few taps that they save.
_MOST_REFINED_COMPLEX_TAPS = 320
# If better widths bring the error below this share of what it was, a shorter filter may now do.
_WORTH_A_NEW_SEARCH = 0.97


def minimax_design(request: DesignRequest) -> Design:
    """The result may have the status "failed", for the caller to raise."""
    spec, numtaps = request.spec, request.numtaps
    if request.delay is not None or spec.complex_gains:
        if numtaps is None or request.held:
            raise SpecError(
                "A design with a delay or complex gains needs numtaps, and holds no band. Give "
                "every band a limit in decibels, or give them all weights."
            )
        delay = checked_delay(request.delay, numtaps)
        if not _linear_phase_is_best(spec, numtaps, delay):
            return _for_delay(request, numtaps, delay)
    return _complex_taps(request) if spec.two_sided else _real_linear_phase(request)


def _linear_phase_is_best(spec: Spec, numtaps: int, delay: float) -> bool:
    """With the delay of linear phase, the mean of any filter and its mirror image is no worse."""
    if spec.complex_gains or spec.two_sided or delay != (numtaps - 1) / 2:
        return False
    return not (spec.zero_at_nyquist(numtaps) and gain_at_nyquist(spec))


def _for_delay(request: DesignRequest, numtaps: int, delay: float) -> Design:
    with progress_display(request.progress, "Designing") as on_progress:
        return without_humps(
            request.spec,
            lambda spec: delayed_design(spec, numtaps, delay, request.tol, on_progress),
        )


def _real_linear_phase(request: DesignRequest) -> Design:
    spec, numtaps, held, tol = request.spec, request.numtaps, request.held, request.tol
    lengths, previous = request.lengths(), request.previous
    if numtaps is None:
        check_limited(spec)

    def solve(on_progress: OnProgress | None) -> Design:
        if numtaps is not None:
            return best_of_length(spec, numtaps, held, tol, previous, on_progress)
        found = shortest(spec, lengths, request.max_taps, tol, previous, on_progress)
        if not held or found.status is Status.FAILED:
            return found
        return best_of_length(spec, len(found), held, tol, previous, start=found.solved_edges)

    likely_length = numtaps or estimate(spec, lengths[0].start % 2).numtaps
    if not needs_progress(request.progress, likely_length):
        return solve(None)
    with progress_display(request.progress, "Designing") as on_progress:
        return solve(on_progress)


def _complex_taps(request: DesignRequest) -> Design:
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
                return raise_or_warn(_real_linear_phase(changed))

            return complex_design(
                widened_spec, numtaps, lengths, request.tol, real_lowpass, on_progress
            )

        def is_short(found: Design) -> bool:
            return len(found) <= _MOST_REFINED_COMPLEX_TAPS and is_worth_refining(found)

        found = without_humps(spec, solve, refine=lambda one: bool(numtaps) and is_short(one))
        if numtaps is None and found.solved_edges and is_short(found):
            refined = without_humps(spec, partial(solve, numtaps=len(found)), refine=is_short)
            if refined.error < _WORTH_A_NEW_SEARCH * found.error:
                again = without_humps(spec, solve, start=refined.solved_edges)
                found = min(found, again, key=lambda one: (one.hump_db > 0, len(one)))
    return found
