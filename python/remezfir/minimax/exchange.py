"""From what the core returns to a `Design`, an error or a warning."""

from __future__ import annotations

import numpy as np

from ..spec import DesignError, Spec, SpecError
from ..spec.errors import warn
from ..spec.values import real, shown
from .problem import Solution
from .result import Design, TransitionPeak


def checked_tolerance(tol: float) -> float:
    tol = tol if type(tol) is float and 0 < tol < 1 else real("tol", tol)
    if not 1e-12 <= tol <= 0.5:
        raise SpecError(f"tol is {shown(tol)}. Give a share from 1e-12 to 0.5, such as 1e-4.")
    return tol


def design_from(spec: Spec, solution: Solution, held: tuple[int, ...] = ()) -> Design:
    nyquist, extrema = spec.fs / 2, np.frombuffer(solution.reference)
    return Design(
        solution.taps,
        spec=spec,
        status=solution.status,
        error=solution.error,
        lower_bound=solution.lower_bound,
        band_errors=tuple(solution.band_errors),
        weighted_band_errors=tuple(solution.weighted_band_errors),
        held=held,
        extremal_frequencies=extrema if nyquist == 1 else extrema * nyquist,
        transition_peaks=peaks_in_hertz(solution.peaks, nyquist) if solution.peaks else (),
        start=solution.start,
        iterations=solution.iterations,
        extended_precision=solution.extended_precision,
    )


def peaks_in_hertz(
    peaks: list[tuple[float, float, float, float]], nyquist: float
) -> tuple[TransitionPeak, ...]:
    return tuple(
        TransitionPeak(lo * nyquist, hi * nyquist, at * nyquist, gain) for lo, hi, at, gain in peaks
    )


def vouched_for(design: Design) -> Design:
    """Raises if the design failed, and warns if it is doubtful."""
    plain = type(design) is Design and not (design.transition_peaks or design.hump_db)
    if plain and design.status == "optimal":
        return design
    if design.status == "failed":
        raise DesignError(
            f"The exchange stopped short of the optimum for {len(design)} taps, after "
            f"{design.iterations} iterations: the error is {design.error:.6g}, and the lower "
            f"bound {design.lower_bound:.6g}. Raise tol or firpm's max_iterations, or use fewer "
            "taps. This error's `best` holds those taps.",
            design,
        )
    if doubts := design.doubts():
        warn(" ".join(doubts))
    return design
