"""Takes a `Spec` to the C++ exchange and brings back a `Design`."""

from __future__ import annotations

import warnings

import numpy as np

from ..bindings import core
from ..spec import DesignError, DesignWarning, Spec, SpecError
from ..spec.limits import SAME_FREQUENCY
from ..spec.values import one_of, real, shown, whole
from .result import Design, TransitionPeak, on_main_thread

STARTS = ("equilibrium", "leja", "scaling", "fekete", "uniform")
DEFAULT_MAX_ITERATIONS = 250


def exchange(spec: Spec, numtaps: int, tol: float, start: str, max_iterations: int) -> Design:
    """The best filter that the core finds, whatever its status."""
    spec.check_length(numtaps)
    tol = real("tol", tol)
    if not 1e-12 <= tol <= 0.5:
        raise SpecError(f"tol is {shown(tol)}. Give a share from 1e-12 to 0.5, such as 1e-4.")
    status, taps, error, bound, band_errors, reference, peaks, start, iterations, extended = (
        core.minimax(
            numtaps,
            spec.odd_symmetry,
            _rows(spec),
            tol,
            one_of("start", start, STARTS),
            whole("max_iterations", max_iterations, 1, 100_000),
            on_main_thread(),
        )
    )
    nyquist = spec.fs / 2
    return Design(
        taps,
        spec=spec,
        status=status,
        error=error,
        lower_bound=bound,
        band_errors=tuple(band_errors),
        extremal_frequencies=np.frombuffer(reference) * nyquist,
        transition_peaks=tuple(
            TransitionPeak(lo * nyquist, hi * nyquist, at * nyquist, gain)
            for lo, hi, at, gain in peaks
        ),
        start=start,
        iterations=iterations,
        extended_precision=extended,
    )


def vouched_for(design: Design) -> Design:
    """Raises if the design failed, and warns the caller's caller if it is doubtful."""
    if design.status == "failed":
        raise DesignError(
            f"The exchange stopped short of the optimum after {design.iterations} iterations: the "
            f"error is {design.error:.6g}, and the lower bound {design.lower_bound:.6g}. Raise "
            "max_iterations or tol, or use fewer taps. This error's `best` holds those taps.",
            design,
        )
    if doubts := design.doubts():
        warnings.warn(" ".join(doubts), DesignWarning, stacklevel=3)
    return design


def _rows(spec: Spec) -> list[tuple[float, float, float, float, float, bool]]:
    """The bands with Nyquist at 1. Edges that differ by a rounding become equal."""
    sign = -1.0 if spec.kind == "hilbert" else 1.0
    nyquist, rows, last = spec.fs / 2, [], 0.0

    def snapped(edge: float) -> float:
        nonlocal last
        f = edge / nyquist
        last = 1.0 if 1 - f < SAME_FREQUENCY else last if f - last < SAME_FREQUENCY else f
        return last

    for band in spec.bands:
        at_lo, at_hi = band.gain
        relative = spec.kind == "differentiator" and (at_lo != 0 or at_hi != 0)
        rows.append(
            (snapped(band.lo), snapped(band.hi), sign * at_lo, sign * at_hi, band.weight, relative)
        )
    return rows
