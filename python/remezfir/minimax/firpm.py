"""`firpm`, the classic Parks-McClellan interface: an order, band edges, gains and weights."""

from __future__ import annotations

from collections.abc import Iterable

from ..numerics import (
    DEFAULT_MAX_ITERATIONS,
    Progress,
    checked_tolerance,
    exchange_problem,
    needs_progress,
    progress_display,
)
from ..results import Design, design_from_solution, raise_or_warn
from ..spec import (
    MAX_BANDS,
    MAX_TAPS,
    Band,
    Spec,
    SpecError,
    check_frequency,
    check_length,
    checked_int,
    checked_positive,
    checked_reals,
    one_of,
)
from .fast_path import fast_problem
from .warm_start import checked_previous, starting_reference

STARTS = ("equilibrium", "leja", "scaling", "fekete", "uniform")


def firpm(
    order: int,
    edges: Iterable[float],
    desired: Iterable[float],
    weights: Iterable[float] | None = None,
    kind: str = "bandpass",
    tol: float = 1e-4,
    *,
    fs: float = 2.0,
    start: str = "equilibrium",
    max_iterations: int = DEFAULT_MAX_ITERATIONS,
    previous: Design | None = None,
    progress: Progress = None,
) -> Design:
    """Designs the linear-phase filter of `order + 1` taps with the smallest peak weighted error.

    This is the Parks-McClellan algorithm, which leaves the gain between the bands unconstrained. To
    give limits in decibels and have the length chosen for you, use `design`.

    Args:
        order: one less than the number of taps.
        edges: two frequencies for each band, in ascending order. Nyquist is 1, unless `fs` is
            given. Bands may touch where their gains agree, and a band may be a single point.
        desired: the gain at each edge, as a ratio. It follows a straight line across each band.
        weights: the factor by which each band's error is multiplied; all 1 by default.
        kind: "bandpass" for symmetric taps of any shape, "hilbert" (-90 degrees) or
            "differentiator" (+90 degrees, with the error relative to the frequency).
        tol: how far the error may be above the proven lower bound, as a fraction of that bound.
        fs: the sample rate, in the unit of `edges`.
        start: how to choose the first extremal frequencies: "equilibrium", "leja", "scaling",
            "fekete" or "uniform". If the exchange fails from that start, the others are tried.
        max_iterations: the most exchanges to make from any one start.
        previous: a design for nearly the same arguments, to start from. It saves time, and changes
            the result only within `tol`.
        progress: whether to draw a progress bar, or a function to call with the fraction that is
            done. By default, a long design draws a bar on a terminal.

    Returns:
        A `Design`: a tuple of the taps that also has their error and its lower bound.

    Raises:
        SpecError: the arguments are malformed, or no filter of this order suits them.
        DesignError: the optimum was not reached. The error's `best` is the best design found.

    Warns:
        DesignWarning: the response peaks between the bands.

    >>> firpm(100, [0, 0.4, 0.5, 1], [1, 1, 0, 0])
    <Design: 101 taps, 85.8 dB, delay 50, error 5.114e-05, optimal>
    """
    numtaps = checked_int("order", order, 1, MAX_TAPS - 1) + 1
    symmetric = type(kind) is str and kind == "bandpass"
    if symmetric and (prepared := fast_problem(numtaps, edges, desired, weights, fs)):
        spec, problem = prepared
    else:
        spec = Spec(fs, _bands(edges, desired, weights), kind=kind, transitions="free")
        check_length(spec, numtaps)
        problem = exchange_problem(spec)
    if start is not STARTS[0]:  # the checks of the defaults would show in a short design's time
        start = one_of("start", start, STARTS)
    if max_iterations is not DEFAULT_MAX_ITERATIONS:
        max_iterations = checked_int("max_iterations", max_iterations, 1, 100_000)
    tol, reference = checked_tolerance(tol), b""
    if previous is not None:
        reference = starting_reference(checked_previous(previous), spec, numtaps)
    if needs_progress(progress, numtaps):
        with progress_display(progress, "Designing") as on_progress:
            solution = problem.solve(
                numtaps, tol, start, max_iterations, reference, on_progress=on_progress
            )
    else:
        solution = problem.solve(numtaps, tol, start, max_iterations, reference)
    return raise_or_warn(design_from_solution(spec, solution))


def _bands(
    edges: Iterable[float], desired: Iterable[float], weights: Iterable[float] | None
) -> list[Band]:
    freqs = checked_reals("edges", edges, 2 * MAX_BANDS)
    if not freqs or len(freqs) % 2:
        raise SpecError(
            f"edges has {len(freqs)} values. Give two for each band, such as [0, 0.4, 0.5, 1]."
        )
    check_frequency("The edge", min(freqs[0], 0), 1)
    count = len(freqs) // 2
    gains = checked_reals("desired", desired, 2 * MAX_BANDS)
    if len(gains) != len(freqs):
        raise SpecError(
            f"desired has {len(gains)} values for {len(freqs)} edges. Give the gain at every "
            "edge, such as [1, 1, 0, 0] for a low-pass."
        )
    band_weights = (
        [1.0] * count if weights is None else checked_reals("weights", weights, MAX_BANDS)
    )
    if len(band_weights) != count:
        raise SpecError(
            f"weights has {len(band_weights)} values for {count} bands. Give one per band."
        )
    return [
        Band(
            freqs[2 * i],
            freqs[2 * i + 1],
            (gains[2 * i], gains[2 * i + 1]),
            weight=checked_positive(f"weights[{i}]", band_weights[i], ", or leave the band out"),
        )
        for i in range(count)
    ]
