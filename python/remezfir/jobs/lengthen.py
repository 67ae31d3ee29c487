"""Tries longer filters when integer taps miss their spec.

The shortest real filter has almost no margin to spend on quantisation. A longer one has more.
"""

from __future__ import annotations

from collections.abc import Callable

from ..results import Design
from ..spec import DesignError, SpecError, collect_warnings, warn

# The first try adds this share of the length, and each later try twice as much as the one before.
_FIRST_GROWTH = 0.005
_MAX_TRIES = 6  # the last adds 16%
# With this many times the allowed error, the word is too short, and more taps will not help.
_HOPELESS_ERROR = 4


def lengthened(first: Design, of_length: Callable[[int], Design], step: int) -> Design:
    """`first` if it meets its spec. Otherwise a longer filter that does, if one is found.

    Args:
        of_length: designs and quantises the filter of that many taps.
        step: the length grows by multiples of this.
    """
    if first.meets_spec:
        return first
    for attempt in range(_MAX_TRIES):
        more = step * max(round(_FIRST_GROWTH * 2**attempt * len(first) / step), attempt + 1)
        try:
            with collect_warnings() as doubts:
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
