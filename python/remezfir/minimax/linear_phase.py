"""Linear-phase filters for a checked spec: the best of a length, and the shortest."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from ..numerics import OnProgress, Status, linear_phase_problem, shortest_that_works
from ..results import CornerLimit, Design, design_from_solution, without_humps
from ..spec import DesignError, Spec, check_length, sharpest_corner, widened
from .estimate import estimate_length
from .fewest_taps import FewestTaps
from .warm_start import starting_reference

# To refine a design is to make its gaps as wide as they can be without a hump. That takes several
# times as many exchanges, and saves a filter longer than this well under 1% of its taps.
_MAX_REFINED_TAPS = 4096
# A design whose weighted error is below this meets its limits so easily that it is not refined.
_AMPLE_MARGIN = 0.05

# Refining is not expected to bring a larger error than this down to 1, so such lengths are skipped.
_MAX_REFINABLE_ERROR = 1.06
# A length that is rejected reports at least this error, so that the search moves to longer ones.
_JUST_FAILING = 1.001


def best_of_length(
    spec: Spec,
    numtaps: int,
    held: tuple[int, ...] = (),
    tol: float = 1e-4,
    previous: Design | None = None,
    on_progress: OnProgress | None = None,
    start: Sequence[float] | None = None,
) -> Design:
    """Designs the minimax filter of `numtaps` taps. The result may have the status "failed".

    `held` has the indices of the bands to keep at their limits. `start` has the widened band edges
    to try first, as for `without_humps`.
    """
    check_length(spec, numtaps)
    last = with_solved_spec(previous) if previous and previous.held == held else None
    iterations = 0
    is_limited = all(band.limited for band in spec.bands)

    def solve(widened_spec: Spec) -> Design:
        nonlocal last, iterations
        reference = starting_reference(last, widened_spec, numtaps)
        solution = linear_phase_problem(widened_spec, numtaps, held).solve(
            numtaps,
            tol,
            warm_start=reference,
            on_progress=on_progress,
            expected_error=last.error if last else float(is_limited),
        )
        iterations += solution.iterations
        if solution.status is not Status.UNREACHABLE:
            last = design_from_solution(widened_spec, solution, held)
            return last
        names = " and ".join(str(spec.bands[index]) for index in held[:3])
        raise DesignError(
            f"{numtaps} taps are too few to hold {names} within the limits given. Use more taps, "
            "or relax those limits.",
            best_of_length(spec, numtaps, (), tol),
            "the filter of that length with no band held",
        )

    limit = None if held else _corner_limit(spec, numtaps % 2, numtaps)
    result = without_humps(spec, solve, refine=is_worth_refining, start=start, corner_limit=limit)
    return result if result.iterations == iterations else replace(result, iterations=iterations)


def _corner_limit(spec: Spec, parity: int, numtaps: int | None = None) -> CornerLimit | None:
    """What the sharpest corner allows at this length, or by default at the shortest."""
    if not all(band.limited for band in spec.bands):
        return None
    needed = sharpest_corner(spec, parity).numtaps
    return CornerLimit(numtaps or needed, needed / (numtaps or needed)) if needed > 1 else None


def is_worth_refining(design: Design) -> bool:
    """Whether to search for the widest gaps that have no hump.

    A filter with taps to spare does not need the small improvement, and its exchanges are slow.
    """
    limited = all(band.limited for band in design.spec.bands)
    has_spare_taps = design.status is not Status.OPTIMAL or (
        limited and design.error < _AMPLE_MARGIN
    )
    return len(design) <= _MAX_REFINED_TAPS and not has_spare_taps


def shortest(
    spec: Spec,
    ranges: list[range],
    max_taps: int,
    tol: float,
    previous: Design | None,
    on_progress: OnProgress | None,
) -> Design:
    """Designs the shortest filter that meets the spec, among the lengths in `ranges`.

    If bands had to be widened to remove humps, refining the gaps may allow a few taps fewer, so
    shorter lengths are then tried too.
    """

    rounds = 0

    def solve(widened_spec: Spec) -> Design:
        nonlocal previous, rounds
        last = previous and with_solved_spec(previous)
        search = FewestTaps(widened_spec, tol, max_taps, ranges, last, may_warn=rounds == 0)
        previous, rounds = search.find(on_progress), rounds + 1
        return previous

    best = without_humps(spec, solve, corner_limit=_corner_limit(spec, ranges[0].start % 2))
    if not best.solved_edges or len(best) > _MAX_REFINED_TAPS:
        return best
    refined = cache(lambda numtaps: best_of_length(spec, numtaps, (), tol, best))
    fewest = len(best)
    while True:
        fewest = _fewest_near(refined(fewest), ranges, tol, refined)
        # The next shorter length of either parity may meet the spec with very different gaps. If
        # it does, the search continues from there.
        below = (range(lengths.start, fewest, lengths.step)[-1:] for lengths in ranges)
        acceptable = [
            numtaps for last in below for numtaps in last if _is_acceptable(refined(numtaps))
        ]
        if not acceptable:
            return refined(fewest) if _is_acceptable(refined(fewest)) else best
        fewest = min(acceptable)


def _fewest_near(
    first: Design, ranges: list[range], tol: float, refined: Callable[[int], Design]
) -> int:
    """The shortest length that meets the spec with gaps similar to those of `first`.

    The gap widths that suit one length nearly suit the next. So one quick exchange with the widths
    of `first` screens each length, and only the promising lengths are refined.
    """
    solved = with_solved_spec(first)

    def attempt(numtaps: int) -> tuple[float, int | None]:
        solution = linear_phase_problem(solved.spec, numtaps).solve(
            numtaps,
            tol,
            warm_start=starting_reference(solved, solved.spec, numtaps),
            give_up_above=_MAX_REFINABLE_ERROR,
        )
        error = max(solution.error, solution.lower_bound)
        if error > _MAX_REFINABLE_ERROR or solution.status in (Status.FAILED, Status.UNREACHABLE):
            return max(error, _MAX_REFINABLE_ERROR), None
        result = refined(numtaps)
        if _is_acceptable(result):
            return result.error, numtaps
        return max(result.error, _JUST_FAILING), None

    fewest = len(first)
    for lengths in sorted(ranges, key=lambda lengths: len(first) not in lengths):
        decay = estimate_length(first.spec, lengths.start % 2).decay
        guess = len(solved) + math.log(max(solved.error, 1e-9)) / decay
        shorter = range(lengths.start, fewest, lengths.step)
        fewest = shortest_that_works(attempt, shorter, guess, decay) or fewest
    return fewest


def _is_acceptable(design: Design) -> bool:
    return design.error <= 1 and design.status is not Status.FAILED and not design.hump_db


def with_solved_spec(design: Design) -> Design:
    """The design with the spec that was actually solved, in which bands may have been widened."""
    if not design.solved_edges:
        return design
    return replace(design, spec=widened(design.spec, design.solved_edges), solved_edges=())
