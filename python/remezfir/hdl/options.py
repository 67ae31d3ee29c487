"""The options of an export, and the checks on them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from ..fixed import MAX_CHANNELS, FixedFir, signed_width, with_same_output
from ..numerics import MAX_BITS
from ..spec import (
    OPTIONS,
    SpecError,
    checked_int,
    checked_list,
    format_value,
    one_of,
    true_or_false,
)

ARCHITECTURES = OPTIONS["architecture"].choices
MAX_HARDWARE_TAPS = 16_384
MAX_CLOCKS_PER_SAMPLE = 2**30
MAX_LANES = 32
MAX_TAP_SETS = 256
# These bound the size of the files, and the time that they take to write.
MAX_PRODUCTS = 1 << 17
MAX_STORED_SAMPLES = 1 << 18
_MAX_SLOW_LANES = 64


class _Unchosen(str):
    """The default of `architecture`, which gives way if the taps can change."""


DEFAULT_ARCHITECTURE = _Unchosen("shift_add")


@dataclass(frozen=True)
class Options:
    """The keywords that `export.vhdl` describes. Here, `tap_sets` are whole filters."""

    architecture: str = DEFAULT_ARCHITECTURE
    clocks_per_sample: int | None = None
    pipelining: str = "full"
    iq: bool = False
    channels: int = 1
    lanes: int = 1
    reload: bool | str = False
    tap_sets: tuple[FixedFir, ...] = ()
    tap_bits: int | None = None
    whole_bytes: bool = False
    backpressure: bool = True
    reset_datapath: bool = True
    reset_active_low: bool = False

    @property
    def taps_change(self) -> bool:
        return bool(self.reload or self.tap_sets)

    def changed(self) -> dict[str, Any]:
        """Those that do not have their defaults."""
        values = ((one.name, getattr(self, one.name), one.default) for one in fields(self))
        return {
            name: value
            for name, value, default in values
            if value != default and not (name == "tap_sets" and value == [])
        }


def lane_counts(fir: FixedFir, lanes: int) -> tuple[int, int]:
    """The samples in an input word and in an output word.

    The side with the higher rate has `lanes`. The other has the fewest for which it needs exactly
    one word in some whole number of clocks.
    """
    up, down = fir.interpolation, fir.decimation
    slow = lanes * min(up, down) // math.gcd(lanes * min(up, down), max(up, down))
    if lanes == 1:
        return 1, 1
    return (slow, lanes) if up > down else (lanes, slow)


def checked_options(fir: FixedFir, given: Options) -> Options:
    """Checks the filter and the options, and returns the options in plain form."""
    if not isinstance(fir, FixedFir):
        raise SpecError(
            f"fir is {format_value(fir)}. Give a FixedFir, such as FixedFir(taps, Format(16, 15), "
            "Format(16, 15)), a FixedCic, a FixedChain, a FixedIir or a FixedModulator."
        )
    options = replace(
        with_checked_stream_options(given),
        lanes=checked_int("lanes", given.lanes, 1, MAX_LANES),
        reload=_checked_reload(given.reload),
        tap_sets=_checked_sets(fir, given.tap_sets),
    )
    architecture = str(one_of("architecture", given.architecture, ARCHITECTURES))
    if options.taps_change and given.architecture is DEFAULT_ARCHITECTURE:
        architecture = "systolic"
    options = replace(options, architecture=architecture)
    _check_size(fir, options)
    _check_taps(fir, options)
    return replace(
        options,
        clocks_per_sample=_checked_clocks(fir, options),
        tap_bits=_checked_tap_bits(fir, options),
    )


def with_checked_stream_options(given: Options) -> Options:
    """Checks those that a chain has too."""
    names = "iq", "whole_bytes", "backpressure", "reset_datapath", "reset_active_low"
    flags: dict[str, Any] = {name: true_or_false(name, getattr(given, name)) for name in names}
    return replace(
        given,
        pipelining=one_of("pipelining", given.pipelining, OPTIONS["pipelining"].choices),
        channels=checked_int("channels", given.channels, 1, MAX_CHANNELS),
        **flags,
    )


def _checked_reload(reload: Any) -> bool | str:
    if not isinstance(reload, str):
        return true_or_false("reload", reload)
    if reload != "symmetric":
        raise SpecError(f'reload is {format_value(reload)}. Give True, False or "symmetric".')
    return reload


def _checked_sets(fir: FixedFir, sets: Any) -> tuple[FixedFir, ...]:
    """Each set as a filter like `fir`, with its number of taps and of fraction bits."""
    result = []
    for number, taps in enumerate(checked_list("tap_sets", sets, MAX_TAP_SETS - 1), 1):
        name = f"Set {number} in tap_sets"
        if not isinstance(taps, FixedFir | Iterable):
            raise SpecError(f"{name} is {format_value(taps)}. Give a list of sets, such as [taps].")
        try:
            if isinstance(taps, FixedFir):
                other = fir.with_taps(taps.integers, taps.tap_fraction_bits)
            else:
                other = fir.with_taps(taps)
            other = with_same_output(other, fir)
        except SpecError as error:
            raise SpecError(
                f"{name} is not usable. It needs integer taps, as quantize gives. {error}"
            ) from None
        missing = len(fir.integers) - len(other.integers)
        shift = fir.tap_fraction_bits - other.tap_fraction_bits
        if missing < 0:
            raise SpecError(
                f"{name} has {len(other.integers)} taps, and the filter {len(fir.integers)}. Make "
                "the filter from the longest set."
            )
        if shift < 0:
            raise SpecError(
                f"{name} has {other.tap_fraction_bits} fraction bits, and the filter's taps "
                f"{fir.tap_fraction_bits}. Quantise it with fraction_bits={fir.tap_fraction_bits}."
            )
        parts = [[tap << shift for tap in part] + [0] * missing for part in other.tap_parts]
        result.append(fir.with_taps(zip(*parts, strict=True) if parts[1:] else parts[0]))
    return tuple(result)


def _check_size(fir: FixedFir, options: Options) -> None:
    count = len(fir.integers)
    if count > MAX_HARDWARE_TAPS:
        raise SpecError(
            f"The filter has {count:,} taps, and the limit for VHDL is {MAX_HARDWARE_TAPS:,}, as "
            "for Verilog. Split it into stages, or export the taps alone with coe."
        )
    input_lanes, output_lanes = lane_counts(fir, options.lanes)
    if max(input_lanes, output_lanes) > _MAX_SLOW_LANES:
        raise SpecError(
            f"lanes is {options.lanes}, so a rate of {fir.interpolation}/{fir.decimation} needs "
            f"words of {max(input_lanes, output_lanes)} samples, and the limit is "
            f"{_MAX_SLOW_LANES}. Use fewer lanes."
        )
    copies = max(input_lanes, output_lanes) * (1 + options.iq) * len(fir.tap_parts)
    sets = 1 + len(options.tap_sets)
    if count * max(copies, sets) > MAX_PRODUCTS:
        raise SpecError(
            f"The hardware would hold {count * max(copies, sets):,} taps, counting every lane or "
            f"set, and the limit is {MAX_PRODUCTS:,}. Use fewer taps, lanes or sets."
        )
    stored = max(count // fir.interpolation, fir.decimation, input_lanes) * options.channels
    if stored > MAX_STORED_SAMPLES:
        raise SpecError(
            f"channels is {options.channels}, so the hardware would store {stored:,} samples, and "
            f"the limit is {MAX_STORED_SAMPLES:,}. Use fewer channels or taps."
        )


def _check_taps(fir: FixedFir, options: Options) -> None:
    common = math.gcd(fir.interpolation, fir.decimation)
    parts = [part for one in (fir, *options.tap_sets) for part in one.tap_parts]
    if not options.reload and not any(any(part[::common]) for part in parts):
        raise SpecError("Every tap that reaches the output is 0. Quantise with more bits.")
    wanted = "reload" if options.reload else "tap_sets"
    if options.taps_change and options.architecture == "shift_add":
        raise SpecError(
            f"{wanted} needs multipliers, and shift_add wires its taps in. Use "
            'architecture="systolic" or "folded".'
        )
    if options.taps_change and fir.last_bit:
        raise SpecError(
            f"{wanted} does not go with last_bit, whose cuts depend on the taps. Leave one out."
        )
    largest = max((tap for part in parts for tap in part), key=abs)
    if options.architecture == "shift_add" and abs(largest) >> MAX_BITS:
        raise SpecError(
            f"A tap is {largest}, and shift_add takes sizes of up to {MAX_BITS} bits. Use fewer "
            'bits, or architecture="systolic".'
        )
    if options.reload == "symmetric" and any(part != part[::-1] for part in parts):
        raise SpecError(
            'reload is "symmetric", but the taps are not, in every set. Give reload=True.'
        )
    branches_are_symmetric = fir.interpolation == common or (
        fir.interpolation == 2 * common
        and (len(fir.integers) - 1) % fir.interpolation == 0
        and options.lanes == 1
    )
    if options.reload == "symmetric" and not branches_are_symmetric:
        raise SpecError(
            f'reload is "symmetric", but with an interpolation of {fir.interpolation} the '
            "polyphase branches are not, so it would save nothing. Give reload=True."
        )


def _checked_tap_bits(fir: FixedFir, options: Options) -> int | None:
    """The word length of the taps that the port loads."""
    if not options.reload:
        if options.tap_bits is not None:
            raise SpecError("tap_bits is for the port that loads taps. Give reload=True too.")
        return None
    parts = [part for one in (fir, *options.tap_sets) for part in one.tap_parts]
    needed = signed_width(min(map(min, parts)), max(map(max, parts)))
    bits = max(needed, fir.tap_bits, 2) if options.tap_bits is None else options.tap_bits
    bits = checked_int("tap_bits", bits, max(needed, 2), MAX_BITS)
    # The model must take any taps that the port does.
    largest = (1 << (bits - 1), 1 << (bits - 1)) if fir.has_complex_taps else 1 << (bits - 1)
    fir.with_taps([largest] * len(fir.integers))
    return bits


def _checked_clocks(fir: FixedFir, options: Options) -> int | None:
    """The clocks that each input word may take. None leaves them to the architecture."""
    if options.clocks_per_sample is None:
        return None
    if options.architecture != "folded":
        raise SpecError(
            f"clocks_per_sample is {format_value(options.clocks_per_sample)}, but "
            f"{options.architecture} always runs at the full rate. Leave it out, or give "
            'architecture="folded".'
        )
    clocks = checked_int("clocks_per_sample", options.clocks_per_sample, 1, MAX_CLOCKS_PER_SAMPLE)
    input_lanes, output_lanes = lane_counts(fir, options.lanes)
    least = -(-fir.interpolation * input_lanes // (fir.decimation * output_lanes))
    if clocks < least:
        raise SpecError(
            f"clocks_per_sample is {clocks}, but an input gives up to {least} outputs, and each "
            f"takes a clock. Give at least {least}."
        )
    return clocks
