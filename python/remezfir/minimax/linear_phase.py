"""Real linear-phase filters for a checked spec: the best of a length, and the shortest."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from ..numerics import OnProgress, Status, exchange_problem, shortest_that_works
from ..results import Design, design_from_solution, without_humps
from ..spec import DesignError, Spec, check_length, widened
from .estimate import estimate
from .fewest_taps import FewestTaps
from .warm_start import warm_start

# Up to this length, the gaps are made as wide as they can be without a hump. That takes several
# times as many exchanges, and saves a long filter well under 1% of its taps.
_MOST_REFINED_TAPS = 4096
_AMPLE_MARGIN = 0.05

# Other widths of the gaps do not bring an error above this down to 1.
_HOPELESS = 1.06


def best_of_length(
    spec: Spec,
    numtaps: int,
    held: tuple[int, ...] = (),
    tol: float = 1e-4,
    previous: Design | None = None,
    on_progress: OnProgress | None = None,
    start: Sequence[float] | None = None,
) -> Design:
    """It may have the status "failed". `start` is that of `without_humps`."""
    check_length(spec, numtaps)
    last = as_solved(previous) if previous and previous.held == held else None
    iterations = 0

    def solve(posed: Spec) -> Design:
        nonlocal last, iterations
        warm = warm_start(last, posed, numtaps)
        solution = exchange_problem(posed, held).solve(
            numtaps, tol, warm_start=warm, on_progress=on_progress
        )
        iterations += solution.iterations
        if solution.status is not Status.UNREACHABLE:
            last = design_from_solution(posed, solution, held)
            return last
        names = " and ".join(str(spec.bands[index]) for index in held[:3])
        raise DesignError(
            f"{numtaps} taps are too few to hold {names} within the limits given. Use more taps, "
            "or relax those limits.",
            best_of_length(spec, numtaps, (), tol),
            "the filter of that length with no band held",
        )

    found = without_humps(spec, solve, refine=is_worth_refining, start=start)
    return found if found.iterations == iterations else replace(found, iterations=iterations)


def is_worth_refining(design: Design) -> bool:
    """Not with taps to spare: nobody needs the last 2% then, and each exchange is slow."""
    limited = all(band.limited for band in design.spec.bands)
    spare = design.status is not Status.OPTIMAL or (limited and design.error < _AMPLE_MARGIN)
    return len(design) <= _MOST_REFINED_TAPS and not spare


def shortest(
    spec: Spec,
    ranges: list[range],
    max_taps: int,
    tol: float,
    previous: Design | None,
    on_progress: OnProgress | None,
) -> Design:
    def solve(posed: Spec) -> Design:
        return FewestTaps(posed, tol, max_taps, ranges, previous and as_solved(previous)).find(
            on_progress
        )

    best = without_humps(spec, solve)
    if not best.solved_edges or len(best) > _MOST_REFINED_TAPS:
        return best
    refined = cache(lambda numtaps: best_of_length(spec, numtaps, (), tol))
    fewest = len(best)
    while True:
        fewest = _fewest_near(refined(fewest), ranges, tol, refined)
        # The next shorter length may meet the spec with very different gaps. If so, go on from it.
        below = (range(lengths.start, fewest, lengths.step)[-1:] for lengths in ranges)
        working = [numtaps for last in below for numtaps in last if _works(refined(numtaps))]
        if not working:
            return refined(fewest) if _works(refined(fewest)) else best
        fewest = min(working)


def _fewest_near(
    first: Design, ranges: list[range], tol: float, refined: Callable[[int], Design]
) -> int:
    """The widths of the gaps that suit one length nearly suit the next."""
    guide = as_solved(first)

    def attempt(numtaps: int) -> tuple[float, int | None]:
        solution = exchange_problem(guide.spec).solve(numtaps, tol, give_up_above=_HOPELESS)
        error = max(solution.error, solution.lower_bound)
        if error > _HOPELESS or solution.status in (Status.FAILED, Status.UNREACHABLE):
            return max(error, _HOPELESS), None
        found = refined(numtaps)
        return (found.error, numtaps) if _works(found) else (max(found.error, 1.001), None)

    fewest = len(first)
    for lengths in sorted(ranges, key=lambda lengths: len(first) not in lengths):
        decay = estimate(first.spec, lengths.start % 2).decay
        guess = len(guide) + math.log(max(guide.error, 1e-9)) / decay
        shorter = range(lengths.start, fewest, lengths.step)
        fewest = shortest_that_works(attempt, shorter, guess, decay) or fewest
    return fewest


def _works(design: Design) -> bool:
    return design.error <= 1 and design.status is not Status.FAILED and not design.hump_db


def as_solved(design: Design) -> Design:
    """With the spec for which it is the optimum, if its bands were widened."""
    if not design.solved_edges:
        return design
    return replace(design, spec=widened(design.spec, design.solved_edges), solved_edges=())
