"""The complex Chebyshev problem: taps with no symmetry, for a given delay or complex gains.

    minimise over the taps    max over f in the bands of  W(f) |D(f) exp(-j pi f delay) - H(f)|

H is the frequency response, D the desired gain and W the weight. Nyquist is at f = 1.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import replace
from itertools import count

import numpy as np

from ...numerics import OnProgress, Status, TapArray, Trial, shortest_that_works
from ...results import Design
from ...spec import DesignError, Floats, Spec, SpecError, checked_real, format_value
from ..estimate import estimate_length
from .basis import TapBasis
from .free_delay import fitted_delay, own_delay
from .solve import MAX_DENSE_UNKNOWNS, MAX_UNKNOWNS, design_from_basis, minimax_in_basis

# A spec is refused untried if its estimated length is above this many times the limit.
_ESTIMATE_MARGIN = 1.2
# The number of attempts is unknown, so each one leaves this fraction of the remaining progress bar.
_PROGRESS_LEFT = 0.8
# The search gives up if a step in length by this factor or more gains so little that this many more
# such gains would not meet the spec.
_PLATEAU_LENGTH_RATIO, _PLATEAU_STEPS = 1.7, 4
# It also gives up at this many times the length that a longer delay would need.
_MAX_LENGTH_OVER_GUESS = 6
# Above this error, a length is ruled out without finding its best delay.
_FAR_TOO_SHORT = 2


def unconstrained_basis(numtaps: int, complex_taps: bool, delay: float) -> TapBasis:
    """The basis in which every tap is an unknown.

    For complex taps, the unknowns are all the real parts, followed by all the imaginary parts.
    """
    lags = (numtaps - 1) / 2 - np.arange(numtaps)

    def basis_functions(f: Floats) -> TapArray:
        phasors = np.exp(1j * np.pi * np.outer(f, lags))
        return np.hstack([phasors, 1j * phasors]) if complex_taps else phasors

    def taps(unknowns: Floats) -> TapArray:
        return unknowns[:numtaps] + 1j * unknowns[numtaps:] if complex_taps else unknowns

    return TapBasis(numtaps, basis_functions, taps, delay=delay, lags=lags)


def delay_for(spec: Spec, numtaps: int, delay: float | None) -> float:
    """Checks a delay in samples. None gives that of linear phase, or the best if it is free."""
    if delay is None and _is_free(spec):
        _check_size(spec, numtaps)
        return fitted_delay(spec, numtaps).delay
    delay = (numtaps - 1) / 2 if delay is None else checked_real("delay", delay)
    first = -round(own_delay(spec)) if _is_free(spec) else 0
    # A delay a little outside the taps asks for a predictor, which is poor but can be designed.
    if not -numtaps <= delay - first <= 2 * numtaps:
        raise SpecError(
            f"delay is {format_value(delay)}. Give it in samples, from {first} to "
            f"{first + numtaps - 1}."
        )
    return delay


def _is_free(spec: Spec) -> bool:
    return spec.free_delay and spec.complex_gains


def _check_size(spec: Spec, numtaps: int) -> None:
    if numtaps > (max_taps := _max_taps(spec)):
        raise SpecError(
            f"numtaps is {numtaps:,}, and the limit with a delay or complex gains is {max_taps:,}. "
            "For a long filter with little delay, use families.minimum_phase."
        )


def delayed_design(
    spec: Spec, numtaps: int, delay: float, tol: float, on_progress: OnProgress | None
) -> Design:
    """Solves the problem above. Raises `DesignError` if round-off hides the optimum."""
    _check_size(spec, numtaps)
    _check_no_forced_points(spec)
    solution = minimax_in_basis(
        spec, unconstrained_basis(numtaps, spec.two_sided, delay), tol, on_progress=on_progress
    )
    design = design_from_basis(spec, solution, tol, delay)
    if design.status is Status.FAILED and _is_free(spec) and design.meets_spec:
        # With a delay of our own choice, the user has not asked for this problem's optimum.
        return replace(design, status=Status.SEARCHED)
    if design.status is Status.FAILED:
        raise DesignError(
            f"The optimum of {numtaps} taps is lost in round-off: the error is {design.error:.6g}, "
            f"and the lower bound {design.lower_bound:.6g}. Use fewer taps or bounded transitions, "
            "or raise tol.",
            design,
            "the best filter that was found",
        )
    return design


def shortest_delayed(
    spec: Spec,
    lengths: list[range],
    delay: float | None,
    tol: float,
    on_progress: OnProgress,
    first: int | None = None,
) -> Design:
    """The shortest filter among `lengths` that meets the spec. `delay` is as for `delay_for`.

    A zero tap at the end changes nothing, so the error never rises along a range of lengths.
    `first` is the length to try first.
    """
    _check_no_forced_points(spec)
    estimate = estimate_length(spec, 1)
    # The tap at which the impulse response is to peak, if that is known.
    peak = 0.0 if delay is None else delay + (round(own_delay(spec)) if _is_free(spec) else 0)
    guess = max(estimate.numtaps, peak + estimate.numtaps / 3)
    fewest = math.ceil(max(peak / 2, -peak))
    most = min(max(one.stop for one in lengths) - 1, _max_taps(spec))
    if peak >= most:
        raise SpecError(
            f"delay is {format_value(delay)}, and the filter can have at most {most:,} taps. "
            "Design for a shorter delay, and add the rest with a Delay block."
        )
    failures: list[Trial] = []
    attempts = count()

    def attempt(numtaps: int) -> tuple[float, int | None]:
        on_progress(1 - _PROGRESS_LEFT ** next(attempts))
        if _is_free(spec):
            fit = fitted_delay(spec, numtaps, _FAR_TOO_SHORT, delay)
            if fit.lower_bound > 1:
                return fit.lower_bound, None
        chosen = fit.delay if _is_free(spec) else delay_for(spec, numtaps, delay)
        basis = unconstrained_basis(numtaps, spec.two_sided, chosen)
        solution = minimax_in_basis(spec, basis, tol, decide_at=1)
        if solution.error <= 1:
            return solution.error, numtaps
        failures.append(Trial(numtaps, solution.lower_bound))
        if delay is not None and not _is_free(spec):  # an echo's error is level until it is reached
            _raise_on_a_plateau(failures, guess, delay)
        return max(solution.lower_bound, 1 + tol), None

    best = None
    for allowed in lengths if guess < _ESTIMATE_MARGIN * most else ():
        candidates = range(allowed.start, best or most + 1, allowed.step)
        candidates = candidates[bisect_left(candidates, fewest) :]
        best = (
            shortest_that_works(attempt, candidates, best or first or guess, estimate.decay) or best
        )
    if best is None and delay is None and _is_free(spec):
        raise SpecError(
            f"This response needs more than {most:,} taps, which is the limit with a phase. Smooth "
            "it, raise ripple_db, give edges that leave out its sharpest part, or give "
            "ignore_phase."
        )
    if best is None:
        raise SpecError(
            f"This spec needs more than {most:,} taps at this delay. Relax it, or "
            + (
                "leave out delay."
                if _is_free(spec)
                else "for a long filter with little delay use families.minimum_phase."
            )
        )
    chosen = delay_for(spec, best, delay)
    design = delayed_design(spec, best, chosen, tol, None)
    return design if design.meets_spec else delayed_design(spec, best, chosen, tol / 100, None)


def _raise_on_a_plateau(failures: list[Trial], guess: float, delay: float) -> None:
    """If the delay is too short for the spec, the error levels off however long the filter is."""
    last = failures[-1]
    for earlier in failures:
        is_much_shorter = guess <= earlier.numtaps <= last.numtaps / _PLATEAU_LENGTH_RATIO
        # The rest of the fall is taken to be at most a few times what this step gained.
        is_level = last.error > max(earlier.error / last.error, 1) ** _PLATEAU_STEPS
        if is_much_shorter and (is_level or last.numtaps > _MAX_LENGTH_OVER_GUESS * guess):
            raise SpecError(
                f"delay is {format_value(delay)}, which is too short for this spec: at "
                f"{last.numtaps:,} taps the error is still {last.error:.3g} times the limit, and "
                "hardly falls. Allow more delay, relax the spec, or use families.minimum_phase."
            )


def _max_taps(spec: Spec) -> int:
    unknowns = MAX_DENSE_UNKNOWNS if spec.transitions == "free" else MAX_UNKNOWNS
    return unknowns // 2 if spec.two_sided else unknowns


def _check_no_forced_points(spec: Spec) -> None:
    if spec.forced:
        raise SpecError("A design for a delay has no forced points. Use a band of one point.")
