"""Finds the filter length and the word length that meet a spec at the least cost."""

from __future__ import annotations

from .. import minimax
from ..minimax import DEFAULT_MAX_TAPS
from ..numerics import Progress
from ..spec import Spec
from .quantiser import MAX_SEARCHED_TAPS
from .quantize import quantize
from .result import FixedDesign
from .tradeoffs import tradeoffs

# For a longer filter, the search along the lengths takes minutes and saves little.
_MAX_TRADED_TAPS = 100
# A longer filter gets this fraction of extra taps instead, as margin for the quantisation error.
_SPARE_TAPS = 0.03
# The default efforts are below `quantize`'s, which trades some quality for a quicker answer.
_TRADEOFF_EFFORT = 0.5
_LONG_FILTER_EFFORT = 0.1


def cheapest(
    spec: Spec,
    *,
    parity: str | None = None,
    multiple: int = 1,
    max_taps: int | None = None,
    effort: float | None = None,
    seed: int = 0,
    gain: float | str = 1.0,
    progress: Progress = None,
) -> FixedDesign:
    """The filter that meets `spec` with the least product of taps and bits that is found.

    The arguments are those of `tradeoffs`.
    """
    limit = DEFAULT_MAX_TAPS if max_taps is None else max_taps
    shortest = minimax.design(spec, parity=parity, multiple=multiple, max_taps=limit)
    if len(shortest) <= _MAX_TRADED_TAPS:
        # Try an eighth more taps than the fewest, and at least a few more allowed lengths.
        candidates = tradeoffs(
            spec,
            max_taps=min(int(limit), len(shortest) + max(len(shortest) // 8, 4, 2 * multiple)),
            parity=parity,
            multiple=multiple,
            effort=_TRADEOFF_EFFORT if effort is None else effort,
            seed=seed,
            gain=gain,
            progress=progress,
        )
        return min(candidates, key=lambda candidate: len(candidate) * candidate.bits)
    step = int(2 * multiple)
    spare = min(round(_SPARE_TAPS * len(shortest) / step), (int(limit) - len(shortest)) // step)
    design = minimax.design(spec, len(shortest) + spare * step)
    return quantize(
        design,
        method="lattice" if len(design) <= MAX_SEARCHED_TAPS else "round",
        effort=_LONG_FILTER_EFFORT if effort is None else effort,
        seed=seed,
        gain=gain,
        progress=progress,
    )
