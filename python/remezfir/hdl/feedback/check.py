"""Checks the options of an IIR filter's or a modulator's export."""

from __future__ import annotations

from dataclasses import replace

from ...fixed import Recursion
from ...spec import SpecError, checked_int, format_value, one_of
from ..options import (
    DEFAULT_ARCHITECTURE,
    MAX_CLOCKS_PER_SAMPLE,
    MAX_STORED_SAMPLES,
    Options,
    with_checked_stream_options,
)
from .schedule import folded_period

_FOR_FIR_FILTERS = {
    "lanes": "each sample of a loop needs the one before",
    **dict.fromkeys(("reload", "tap_sets", "tap_bits"), "a loop's words suit its own coefficients"),
}


def checked_loop_options(recursion: Recursion, given: Options) -> Options:
    """A loop never forgets its past exactly, so a reset always clears it."""
    for name in given.changed().keys() & _FOR_FIR_FILTERS.keys():
        raise SpecError(f"{name} is for FIR filters: {_FOR_FIR_FILTERS[name]}. Leave it out.")
    options = replace(with_checked_stream_options(given), tap_sets=(), reset_datapath=True)
    architecture = str(one_of("architecture", given.architecture, ("shift_add", "folded")))
    clocks = given.clocks_per_sample
    if (stored := recursion.longest_delay * options.channels) > MAX_STORED_SAMPLES:
        raise SpecError(
            f"channels is {options.channels}, so the hardware would store {stored:,} samples, and "
            f"the limit is {MAX_STORED_SAMPLES:,}. Use fewer channels."
        )
    if clocks is None:
        return replace(options, architecture=architecture)
    if architecture != "folded" and given.architecture is not DEFAULT_ARCHITECTURE:
        raise SpecError(
            f"clocks_per_sample is {format_value(clocks)}, but shift_add always runs at the full "
            'rate. Leave it out, or give architecture="folded".'
        )
    clocks = checked_int("clocks_per_sample", clocks, 1, MAX_CLOCKS_PER_SAMPLE)
    if clocks < (least := folded_period(recursion, options) * (1 + options.iq)):
        raise SpecError(
            f"clocks_per_sample is {clocks}, but this loop takes {least} clocks on its one "
            f'multiplier. Give at least {least}, or use architecture="shift_add", which takes 1.'
        )
    return replace(options, architecture="folded", clocks_per_sample=clocks)
