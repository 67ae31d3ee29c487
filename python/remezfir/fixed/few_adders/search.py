"""Finds the integer taps that meet a spec with the fewest adders."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ... import minimax
from ...minimax import DEFAULT_MAX_TAPS, allowed_lengths, best_of_length, estimate_length
from ...numerics import Budget, Progress, checked_budget, exchange_problem, progress_display
from ...results import Design, design_from_solution, highest_hump_db, raise_or_warn
from ...spec import MAX_TAPS, Spec, SpecError, check_no_flatness, checked_int, widened
from ..adder_graph import trailing_zeros
from ..choice import Choice
from ..layout import Layout
from ..quantiser import Quantiser, measured_result
from ..restore_shape import widened_edges
from ..result import FixedDesign
from ..word import shortest_word
from .multistart import cheapest_candidate

MAX_MULTIPLIERLESS_TAPS = 512

# The estimate of the length is rough, so it rejects a spec only at this many times the limit.
_ESTIMATE_SLACK = 8
# Up to this length, an ordinary quantisation at this effort always competes with the walks.
_MAX_BASELINE_TAPS = 100
_BASELINE_EFFORT = 0.1
# This many odd lengths and even lengths are searched. With more, each would get fewer walks.
_LENGTHS_PER_PARITY = 4
# Those lengths are spaced by about the shortest length divided by this.
_LENGTH_SPACING_DIVISOR = 32
# A real filter with more weighted error than this leaves too little margin for integers.
_MAX_ERROR = 0.99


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
    """Designs a shift-and-add filter that meets `spec` with the fewest adders that can be found.

    It chooses the length, the gain and the integer taps together. The number of adders is that of
    the transposed form, and is not proven to be the minimum.

    Args:
        spec: the bands, each with a limit in decibels.
        parity, multiple, max_taps: which lengths are allowed, as for `design`.
        effort, seed, progress: as for `quantize`. More effort never gives a worse result.

    Returns:
        A `FixedDesign`, whose `adders` and `fundamentals` give the cost. Its taps have `gain` times
            the spec's gains, where `gain` is above 0.5 and at most 1.

    Raises:
        SpecError: an argument is malformed, a band has no limit in decibels, or the spec needs more
            than 512 taps or more than `max_taps`.
        DesignError: no integer taps were found that meet the spec.

    >>> spec = Spec.lowpass(48e3, (6e3, 16e3), ripple_db=1, atten_db=30)
    >>> taps = multiplierless(spec, effort=0.05)
    >>> taps.meets_spec, taps.adders < 12
    (True, True)
    """
    budget = checked_budget(effort, seed)
    limit = DEFAULT_MAX_TAPS if max_taps is None else checked_int("max_taps", max_taps, 1, MAX_TAPS)
    if isinstance(spec, Spec):
        exchange_problem(spec)  # it refuses complex taps and gains
        check_no_flatness(spec, "multiplierless")
    if isinstance(spec, Spec) and all(band.limited for band in spec.bands):
        _check_length(
            min(estimate_length(spec, odd).numtaps for odd in (0, 1)), slack=_ESTIMATE_SLACK
        )
    shortest = minimax.design(spec, parity=parity, multiple=multiple, max_taps=limit)
    _check_length(len(shortest), slack=1)
    allowed = allowed_lengths(spec, parity, multiple, limit)
    # The search uses all the freedom that the spec leaves, and would put humps in a wide gap. So
    # the bands are widened as far as the real filter meets their limits.
    limits = dict.fromkeys(range(len(spec.bands)), 1.0)
    search_spec = (
        widened(spec, widened_edges(shortest, spec, limits))
        if len(spec.bands) > 2 and spec.transitions == "monotonic"
        else spec
    )
    designs = _candidate_designs(search_spec, len(shortest), allowed)
    with progress_display(progress, "Saving adders") as on_progress:
        best = designs and cheapest_candidate(
            designs, Budget(budget.effort, budget.seed, on_progress=on_progress)
        )
    results = (
        [_trimmed_result(spec, allowed, best.feasible_set.taps(best.point), best.point.gain)]
        if best
        else []
    )
    if not results or results[0].hump_db or len(shortest) <= _MAX_BASELINE_TAPS:
        # With long words, the walk estimates the adders poorly, so ordinary quantisation may win.
        baseline = _in_the_shortest_word(designs[0] if designs else shortest, seed)
        if not results or (baseline.meets_spec and not any(baseline.forced_errors)):
            gain = math.ldexp(baseline.gain, baseline.fraction_bits)
            results.append(_trimmed_result(spec, allowed, baseline.integers.tolist(), gain))
    fixed = min(results, key=lambda result: (result.hump_db > 0, result.adders))
    raise_or_warn(fixed)
    return fixed


def _in_the_shortest_word(design: Design, seed: int) -> FixedDesign:
    """Quantises the design with a free gain, in the fewest bits that meet its spec."""
    quantiser = Quantiser("lattice", _BASELINE_EFFORT, seed, "free", None)
    return quantiser.quantise(design, quantiser.choose_word(design, quantiser.fewest_bits(design)))


def _trimmed_result(spec: Spec, allowed: list[range], taps: list[int], gain: float) -> FixedDesign:
    """Makes the result, without zero taps at the ends or low bits that are zero in every tap.

    Zeros at the ends are kept where the length would otherwise not be allowed.
    """
    end_zeros = next(index for index, tap in enumerate(taps) if tap)
    while not any(len(taps) - 2 * end_zeros in lengths for lengths in allowed):
        end_zeros -= 1
    design = best_of_length(spec, len(taps) - 2 * end_zeros)
    scale = 2 ** min(trailing_zeros(tap) for tap in taps if tap)
    integers = np.array(taps[end_zeros : len(taps) - end_zeros], float) / scale
    fraction_bits = math.ceil(math.log2(gain / scale) - 1e-12)
    word = shortest_word(np.ldexp(integers, -fraction_bits), fraction_bits)
    layout = Layout(design)
    choice = Choice(layout.half_taps(integers), gain / scale * word.step, 0.0)
    fixed = measured_result(design, layout, word, choice, "lattice")
    return replace(fixed, hump_db=highest_hump_db(fixed))


def _check_length(numtaps: float, slack: int) -> None:
    if numtaps > slack * MAX_MULTIPLIERLESS_TAPS:
        raise SpecError(
            f"The spec needs about {numtaps:,.0f} taps, and multiplierless takes at most "
            f"{MAX_MULTIPLIERLESS_TAPS}. Use quantize, whose taps need no multipliers either."
        )


def _candidate_designs(spec: Spec, fewest: int, allowed: list[range]) -> list[Design]:
    """The real designs to search from, at a few lengths from `fewest` up, the shortest first.

    A longer filter needs more structural adders, but its integers can be simpler.
    """
    designs = []
    for lengths in allowed:
        spacing = lengths.step * max(round(fewest / _LENGTH_SPACING_DIVISOR / lengths.step), 1)
        first = max(lengths.start, fewest + (lengths.start - fewest) % lengths.step)
        tried = range(first, lengths.stop, spacing)[: _LENGTHS_PER_PARITY + 2]
        real_designs = (
            design_from_solution(spec, exchange_problem(spec).solve(numtaps)) for numtaps in tried
        )
        with_margin = [
            design for design in real_designs if design.meets_spec and design.error < _MAX_ERROR
        ]
        designs += with_margin[:_LENGTHS_PER_PARITY]
    return sorted(designs, key=len)
