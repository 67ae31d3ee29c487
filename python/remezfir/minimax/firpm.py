"""The Parks-McClellan call: an order, band edges, gains and weights."""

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
    one_of,
    positive,
    reals,
    whole,
)
from .fast_path import fast_problem
from .warm_start import checked_previous, warm_start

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
    """The linear-phase filter of `order + 1` taps with the least weighted error.

    >>> firpm(100, [0, 0.4, 0.5, 1], [1, 1, 0, 0])
    <Design: 101 taps, error 5.114e-05, optimal>

    Args:
        order: one less than the number of taps.
        edges: two for each band, ascending. Nyquist is 1, unless `fs` is given. Bands may touch
            where their gains agree, and a band may be a single point.
        desired: the gain at each edge, with straight lines between.
        weights: one for each band; all 1 by default.
        kind: "bandpass" for symmetric taps of any shape, "hilbert" (-90 degrees) or
            "differentiator" (+90 degrees, with the error relative to the frequency).
        tol: how far the error may be above the proven lower bound, as a share of it.
        fs: the sample rate, in the unit of `edges`.
        start: the first reference: "equilibrium", "leja", "scaling", "fekete" or "uniform".
            The others are tried if it fails.
        max_iterations: the most exchanges to make from any one start.
        previous, progress: as for `design`.

    Raises:
        SpecError: the arguments are malformed, or no filter of this order suits them.
        DesignError: the optimum was not reached. Its `best` is the best design found.

    Warns:
        DesignWarning: the response peaks between the bands.
    """
    numtaps = whole("order", order, 1, MAX_TAPS - 1) + 1
    symmetric = type(kind) is str and kind == "bandpass"
    if symmetric and (plain := fast_problem(numtaps, edges, desired, weights, fs)):
        spec, problem = plain
    else:
        spec = Spec(fs, _bands(edges, desired, weights), kind=kind, transitions="free")
        check_length(spec, numtaps)
        problem = exchange_problem(spec)
    settings = (
        checked_tolerance(tol),
        one_of("start", start, STARTS),
        whole("max_iterations", max_iterations, 1, 100_000),
        b"" if previous is None else warm_start(checked_previous(previous), spec, numtaps),
    )
    if needs_progress(progress, numtaps):
        with progress_display(progress, "Designing") as on_progress:
            solution = problem.solve(numtaps, *settings, on_progress=on_progress)
    else:
        solution = problem.solve(numtaps, *settings)
    return raise_or_warn(design_from_solution(spec, solution))


def _bands(
    edges: Iterable[float], desired: Iterable[float], weights: Iterable[float] | None
) -> list[Band]:
    at = reals("edges", edges, 2 * MAX_BANDS)
    if not at or len(at) % 2:
        raise SpecError(
            f"edges has {len(at)} values. Give two for each band, such as [0, 0.4, 0.5, 1]."
        )
    check_frequency("The edge", min(at[0], 0), 1)
    count = len(at) // 2
    gains = reals("desired", desired, 2 * MAX_BANDS)
    if len(gains) != len(at):
        raise SpecError(
            f"desired has {len(gains)} values for {len(at)} edges. Give the gain at every edge, "
            "such as [1, 1, 0, 0] for a low-pass."
        )
    given = [1.0] * count if weights is None else reals("weights", weights, MAX_BANDS)
    if len(given) != count:
        raise SpecError(f"weights has {len(given)} values for {count} bands. Give one per band.")
    return [
        Band(
            at[2 * i],
            at[2 * i + 1],
            (gains[2 * i], gains[2 * i + 1]),
            weight=positive(f"weights[{i}]", given[i], ", or leave the band out"),
        )
        for i in range(count)
    ]
