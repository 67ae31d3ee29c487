"""The shortest real filter has no margin to spare for a given word. A longer one may have."""

from __future__ import annotations

from collections.abc import Callable

from ..minimax import Design
from ..spec import DesignError, SpecError
from ..spec.errors import warn, warnings_gathered

_MOST_TRIES = 6
_FIRST_GROWTH = 0.005  # of the length; it doubles at each try
_HOPELESS_ERROR = 4


def lengthened(first: Design, of_length: Callable[[int], Design], step: int) -> Design:
    """`first` if it meets its spec. Otherwise a longer filter that does, if one is found.

    Args:
        of_length: designs and quantises the filter of that many taps.
        step: the length grows by multiples of this.
    """
    if first.meets_spec:
        return first
    for attempt in range(_MOST_TRIES):
        more = step * max(round(_FIRST_GROWTH * 2**attempt * len(first) / step), attempt + 1)
        try:
            with warnings_gathered() as doubts:
                found = of_length(len(first) + more)
        except (SpecError, DesignError):  # it is past a limit of size
            break
        if found.meets_spec:
            for doubt in doubts:
                warn(doubt)
            return found
        if found.error > _HOPELESS_ERROR:
            break
    warn("More taps do not meet the spec in this word either. Give more bits, or --bits auto.")
    return first
