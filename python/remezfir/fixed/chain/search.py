"""Designs the most promising structures in full, and keeps the smallest that meets the spec."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ...spec import DesignError, SpecError, collect_warnings
from .request import Request
from .stages import Stage
from .structures import MAX_STAGE_TAPS, guessed_taps, ranked_structures
from .taps import designed_steps
from .words import stages_for

Chain = TypeVar("Chain")

# It stops after so many chains that meet the spec, or so many attempts.
_ENOUGH_CHAINS, _MAX_ATTEMPTS = 6, 16
_ENOUGH_TAPS = 4000  # long filters are slow to design, so it then settles for the chains it has
# A guess of the DSP slices can be one too low, so the best of the guesses with more is tried too.
_TRIED_PER_DSP_COUNT = 4
_NO_STRUCTURE = (
    f"Each way to split it needs over {MAX_STAGE_TAPS:,} taps, or too large a CIC filter."
)


def smallest_chain(
    request: Request,
    build: Callable[[tuple[Stage, ...]], Chain],
    size_of: Callable[[Chain], tuple[int, float] | None],
) -> Chain:
    """`size_of` gives a chain's DSP slices and its logic, or None if it misses the spec."""
    found: list[tuple[tuple[int, float], Chain]] = []
    guesses: list[int] = []
    attempts, taps, reason = 0, 0, _NO_STRUCTURE
    for (dsps, _), structure in ranked_structures(request):
        if len(found) == _ENOUGH_CHAINS or attempts == _MAX_ATTEMPTS:
            break
        if found and (dsps > min(size[0] for size, _ in found) or taps > _ENOUGH_TAPS):
            break
        if guesses.count(dsps) == _TRIED_PER_DSP_COUNT:
            continue
        attempts += 1
        taps += guessed_taps(request, structure[-1])
        try:
            with collect_warnings():
                chain = build(stages_for(request, designed_steps(request, structure)))
                size = size_of(chain)
        except (DesignError, SpecError) as error:
            reason = str(error)
            continue
        if size:
            found.append((size, chain))
            guesses.append(dsps)
        else:
            reason = "Those that were designed missed it."
    if not found:
        remedy = "Lower passband or atten_db, or choose rates whose ratio has smaller factors."
        if request.min_rate:
            remedy = (
                "Raise min_rate, since the CIC filter can have up to 4,096 rates. If the two rates "
                "differ by less than 16 times, raise ripple_db, or lower passband."
            )
        raise SpecError(f"No chain was found for this spec. {reason} {remedy}")
    return min(found, key=lambda one: one[0])[1]
