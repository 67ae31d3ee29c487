"""The complex Chebyshev problem: taps with no symmetry, for a given delay or complex gains."""

from __future__ import annotations

import numpy as np

from ...numerics import OnProgress, Status, TapArray
from ...results import Design
from ...spec import DesignError, Floats, Spec, SpecError, real, shown
from .solve import MAX_UNKNOWNS, TapBasis, design_from_basis, minimax_in_basis


def unconstrained_basis(numtaps: int, complex_taps: bool, delay: float) -> TapBasis:
    """A point is the taps; if they are complex, their real parts and then their imaginary ones."""
    lags = (numtaps - 1) / 2 - np.arange(numtaps)

    def waves(f: Floats) -> TapArray:
        turns = np.exp(1j * np.pi * np.outer(f, lags))
        return np.hstack([turns, 1j * turns]) if complex_taps else turns

    def taps(point: Floats) -> TapArray:
        return point[:numtaps] + 1j * point[numtaps:] if complex_taps else point

    return TapBasis(numtaps, waves, taps, delay=delay)


def checked_delay(delay: float | None, numtaps: int) -> float:
    """By default, that of linear phase."""
    delay = (numtaps - 1) / 2 if delay is None else real("delay", delay)
    if not -numtaps <= delay <= 2 * numtaps:
        raise SpecError(f"delay is {shown(delay)}. Give it in samples, from 0 to {numtaps - 1}.")
    return delay


def delayed_design(
    spec: Spec, numtaps: int, delay: float, tol: float, on_progress: OnProgress | None
) -> Design:
    most = MAX_UNKNOWNS // (1 + spec.two_sided)
    if numtaps > most:
        raise SpecError(
            f"numtaps is {numtaps:,}, and the limit with a delay or complex gains is {most:,}. "
            "For a long filter with little delay, use families.minimum_phase."
        )
    if spec.forced:
        raise SpecError("A design for a delay has no forced points. Use a band of one point.")
    found = minimax_in_basis(
        spec, unconstrained_basis(numtaps, spec.two_sided, delay), tol, on_progress=on_progress
    )
    design = design_from_basis(spec, found, tol, delay)
    if design.status is Status.FAILED:
        raise DesignError(
            f"The optimum of {numtaps} taps is lost in round-off: the error is {design.error:.6g}, "
            f"and the lower bound {design.lower_bound:.6g}. Use fewer taps or bounded transitions, "
            "or raise tol.",
            design,
            "the best filter that was found",
        )
    return design
