"""The complex Chebyshev problem: taps with no symmetry, for a given delay or complex gains.

    minimise over the taps    max over f in the bands of  W(f) |D(f) exp(-j pi f delay) - H(f)|

H is the frequency response, D the desired gain and W the weight. Nyquist is at f = 1.
"""

from __future__ import annotations

import numpy as np

from ...numerics import OnProgress, Status, TapArray
from ...results import Design
from ...spec import DesignError, Floats, Spec, SpecError, checked_real, format_value
from .solve import MAX_UNKNOWNS, TapBasis, design_from_basis, minimax_in_basis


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

    return TapBasis(numtaps, basis_functions, taps, delay=delay)


def checked_delay(delay: float | None, numtaps: int) -> float:
    """Checks a delay in samples. None gives the delay of linear phase, (numtaps - 1) / 2."""
    delay = (numtaps - 1) / 2 if delay is None else checked_real("delay", delay)
    # A delay a little outside the taps asks for a predictor, which is poor but can be designed.
    if not -numtaps <= delay <= 2 * numtaps:
        raise SpecError(
            f"delay is {format_value(delay)}. Give it in samples, from 0 to {numtaps - 1}."
        )
    return delay


def delayed_design(
    spec: Spec, numtaps: int, delay: float, tol: float, on_progress: OnProgress | None
) -> Design:
    """Solves the problem above. Raises `DesignError` if round-off hides the optimum."""
    max_taps = MAX_UNKNOWNS // 2 if spec.two_sided else MAX_UNKNOWNS
    if numtaps > max_taps:
        raise SpecError(
            f"numtaps is {numtaps:,}, and the limit with a delay or complex gains is {max_taps:,}. "
            "For a long filter with little delay, use families.minimum_phase."
        )
    if spec.forced:
        raise SpecError("A design for a delay has no forced points. Use a band of one point.")
    solution = minimax_in_basis(
        spec, unconstrained_basis(numtaps, spec.two_sided, delay), tol, on_progress=on_progress
    )
    design = design_from_basis(spec, solution, tol, delay)
    if design.status is Status.FAILED:
        raise DesignError(
            f"The optimum of {numtaps} taps is lost in round-off: the error is {design.error:.6g}, "
            f"and the lower bound {design.lower_bound:.6g}. Use fewer taps or bounded transitions, "
            "or raise tol.",
            design,
            "the best filter that was found",
        )
    return design
