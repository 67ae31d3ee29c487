"""Checks the options of a chain's export."""

from __future__ import annotations

from dataclasses import replace

from ...fixed import FixedChain, checked_clock
from ...spec import SpecError
from ..options import Options, with_checked_stream_options

_PLANNED = "the chain's clock decides that for each stage"
_FOR_ONE_FILTER = {
    "architecture": _PLANNED,
    "clocks_per_sample": _PLANNED,
    "lanes": "a chain takes at most one sample in each clock",
    **dict.fromkeys(("reload", "tap_sets", "tap_bits"), "a chain's taps are fixed"),
}


def checked_chain_options(chain: FixedChain, given: Options) -> Options:
    for name in given.changed().keys() & _FOR_ONE_FILTER.keys():
        raise SpecError(f"{name} is for a single filter: {_FOR_ONE_FILTER[name]}. Leave it out.")
    options = with_checked_stream_options(given)
    checked_clock(chain.clock, chain.fs, options.channels)
    return replace(options, tap_sets=())
