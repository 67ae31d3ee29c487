"""From a spec to the integer taps that take the fewest adders."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ... import minimax
from ...minimax import DEFAULT_MAX_TAPS, allowed_lengths, best_of_length, estimate
from ...numerics import Budget, Progress, checked_budget, exchange_problem, progress_display
from ...results import Design, design_from_solution, highest_hump_db, raise_or_warn
from ...spec import MAX_TAPS, Spec, SpecError, whole, widened
from ..adder_graph import trailing_zeros
from ..choice import Choice
from ..layout import Layout
from ..quantiser import Quantiser, measured
from ..result import FixedDesign
from ..shape import reached_edges
from ..word import shortest_word
from .multistart import cheapest_find

MAX_MULTIPLIERLESS_TAPS = 512

_MOST_RIVALLED_TAPS = 100
_LENGTHS_PER_PARITY = 4
_MOST_ERROR = 0.99  # of a real filter that leaves room for integers


def multiplierless(
    spec: Spec,
    *,
    parity: str | None = None,
    multiple: int = 1,
    max_taps: int | None = None,
    effort: float = 1.0,
    seed: int = 0,
    progress: Progress = None,
) -> FixedDesign:
    """Meets `spec` with the fewest adders found, choosing the length, the gain and the integers.

    The result's `adders` and `fundamentals` count them for a transposed shift-and-add filter.
    Its taps have `gain` times the spec's gains, which is above a half and at most 1.

    Args:
        parity, multiple, max_taps: which lengths are allowed, as for `design`.
        effort, seed, progress: as for `quantize`. More effort is never worse.

    Raises:
        SpecError: a band has no limit in decibels, or the spec needs more than 512 taps.
    """
    budget = checked_budget(effort, seed)
    limit = DEFAULT_MAX_TAPS if max_taps is None else whole("max_taps", max_taps, 1, MAX_TAPS)
    if isinstance(spec, Spec) and all(band.limited for band in spec.bands):
        _check_length(min(estimate(spec, odd).numtaps for odd in (0, 1)), slack=8)
    shortest = minimax.design(spec, parity=parity, multiple=multiple, max_taps=limit)
    _check_length(len(shortest), slack=1)
    allowed = allowed_lengths(spec, parity, multiple, limit)
    # The integers use all the room that the spec leaves, so a wide gap must leave none.
    limits = dict.fromkeys(range(len(spec.bands)), 1.0)
    posed = (
        widened(spec, reached_edges(shortest, spec, limits))
        if len(spec.bands) > 2 and spec.transitions == "monotonic"
        else spec
    )
    designs = _designs(posed, len(shortest), allowed)
    with progress_display(progress, "Saving adders") as on_progress:
        best = designs and cheapest_find(
            designs, Budget(budget.effort, budget.seed, on_progress=on_progress)
        )
    finished = (
        [_trimmed(spec, allowed, best.cone.taps(best.point), best.point.gain)] if best else []
    )
    if not finished or finished[0].hump_db or len(shortest) <= _MOST_RIVALLED_TAPS:
        # With long words the walk's count of adders is a poor guide, and this may win.
        rival = _in_the_shortest_word(designs[0] if designs else shortest, seed)
        if not finished or (rival.meets_spec and not any(rival.forced_errors)):
            gain = math.ldexp(rival.gain, rival.fraction_bits)
            finished.append(_trimmed(spec, allowed, rival.integers.tolist(), gain))
    fixed = min(finished, key=lambda one: (one.hump_db > 0, one.adders))
    raise_or_warn(fixed)
    return fixed


def _in_the_shortest_word(design: Design, seed: int) -> FixedDesign:
    quantiser = Quantiser("lattice", 0.1, seed, "free", None)
    return quantiser.in_word(design, quantiser.word(design, quantiser.fewest_bits(design)))


def _trimmed(spec: Spec, allowed: list[range], taps: list[int], gain: float) -> FixedDesign:
    """Without zeros at the ends, or last bits that are zero in every tap."""
    spare = next(index for index, tap in enumerate(taps) if tap)
    while not any(len(taps) - 2 * spare in lengths for lengths in allowed):
        spare -= 1
    design = best_of_length(spec, len(taps) - 2 * spare)
    scale = 2 ** min(trailing_zeros(tap) for tap in taps if tap)
    integers = np.array(taps[spare : len(taps) - spare], float) / scale
    fraction_bits = math.ceil(math.log2(gain / scale) - 1e-12)
    word, layout = shortest_word(np.ldexp(integers, -fraction_bits), fraction_bits), Layout(design)
    choice = Choice(layout.half(integers), gain / scale * word.step, 0.0)
    fixed = measured(design, layout, word, choice, "lattice")
    return replace(fixed, hump_db=highest_hump_db(fixed))


def _check_length(numtaps: float, slack: int) -> None:
    if numtaps > slack * MAX_MULTIPLIERLESS_TAPS:
        raise SpecError(
            f"The spec needs about {numtaps:,.0f} taps, and multiplierless takes at most "
            f"{MAX_MULTIPLIERLESS_TAPS}. Use quantize, whose taps need no multipliers either."
        )


def _designs(spec: Spec, fewest: int, allowed: list[range]) -> list[Design]:
    """A longer filter costs more adders between its taps, but its integers can be simpler."""
    designs = []
    for lengths in allowed:
        stride = lengths.step * max(round(fewest / 32 / lengths.step), 1)
        first = max(lengths.start, fewest + (lengths.start - fewest) % lengths.step)
        tried = range(first, lengths.stop, stride)[: _LENGTHS_PER_PARITY + 2]
        real = (
            design_from_solution(spec, exchange_problem(spec).solve(numtaps)) for numtaps in tried
        )
        roomy = [one for one in real if one.meets_spec and one.error < _MOST_ERROR]
        designs += roomy[:_LENGTHS_PER_PARITY]
    return sorted(designs, key=len)
