"""What the three kinds of stage have in common, and how they may follow each other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ...spec import SpecError, checked_list, format_value
from ..fir import MAX_RATE, FixedFir, kernel_arguments
from ..format import Format
from .cic import FixedCic, cic_fields
from .mixer import FixedMixer, mixer_fields

Stage = FixedFir | FixedCic | FixedMixer

MAX_STAGES = 32


def rates_of(stage: Stage) -> tuple[int, int]:
    """Its interpolation and its decimation. A CIC filter has its lowest rate."""
    if isinstance(stage, FixedFir):
        return stage.interpolation, stage.decimation
    if isinstance(stage, FixedCic):
        return (stage.rate, 1) if stage.interpolating else (1, stage.rate)
    return 1, 1


def total_ratio(stages: Sequence[Stage]) -> Fraction:
    return math.prod((Fraction(*rates_of(stage)) for stage in stages), start=Fraction(1))


def longest_burst(stages: Sequence[Stage]) -> int:
    """The most outputs that one input gives, at the highest rate that can be set."""
    count = 1
    for stage in stages:
        up, down = rates_of(stage)
        if isinstance(stage, FixedCic) and stage.interpolating:
            up = stage.rates[-1]
        count = -(-count * up // down)
    return count


def settable_rates(stages: Sequence[Stage]) -> range:
    cics = (stage for stage in stages if isinstance(stage, FixedCic) and stage.max_rate)
    return next((cic.rates for cic in cics), range(1, 2))


def checked_stages(given: Any) -> tuple[Stage, ...]:
    stages = tuple(checked_list("stages", given, MAX_STAGES))
    for stage in stages or [None]:
        if not isinstance(stage, Stage) or (isinstance(stage, FixedFir) and stage.has_complex_taps):
            raise SpecError(
                f"A stage is {format_value(stage)}. Give a FixedCic, a FixedMixer, or a FixedFir "
                "with real taps."
            )
    for number, (first, second) in enumerate(pairwise(stages), 1):
        if first.output != second.input:
            raise SpecError(
                f"Stage {number} gives {first.output}, but the next takes {second.input}. Make "
                "them the same."
            )
    ratio, rates = total_ratio(stages), settable_rates(stages)
    is_up = ratio > 1
    *others, lowest = stages[::-1] if is_up else stages
    if any(rates_of(stage)[is_up] > 1 for stage in others) or (
        isinstance(lowest, FixedCic) and lowest.interpolating != is_up
    ):
        raise SpecError(
            "The stages change the rate in both directions. Only an FIR filter at the lower rate "
            "may do that."
        )
    if any(isinstance(stage, FixedMixer) for stage in (*others, lowest)[1:]):
        raise SpecError("A mixer must be on the side of the higher rate. Move it there.")
    if sum(isinstance(stage, FixedCic) and bool(stage.max_rate) for stage in stages) > 1:
        raise SpecError("Two stages have a max_rate. Keep one.")
    most = max(Fraction(longest_burst(stages)), Fraction(rates[-1], rates[0]) / ratio)
    if most > MAX_RATE:
        raise SpecError(f"The rate changes by {float(most):,.0f}. The limit is {MAX_RATE:,}.")
    return stages


def word_text(word: Format) -> str:
    return f"{word.bits} bits ({word.fraction_bits} fractional)"


def stage_list(stages: Sequence[Stage]) -> str:
    """Such as "CIC + 38 taps"."""
    names = {FixedCic: "CIC", FixedMixer: "mixer"}
    return " + ".join(
        f"{len(one.integers)} taps" if isinstance(one, FixedFir) else names[type(one)]
        for one in stages
    )


def stage_text(stage: Stage) -> str:
    if not isinstance(stage, FixedFir):
        return stage.report()
    (up, down), taps = rates_of(stage), stage.integers
    is_half_band = up * down == 2 and len(taps) % 4 == 3 and sum(map(bool, taps[1::2])) == 1
    does = {
        (False, False): "filter",
        (False, True): f"decimator by {down}",
        (True, False): f"interpolator by {up}",
        (True, True): f"resampler by {up}/{down}",
    }[up > 1, down > 1]
    kind = "half-band" if is_half_band else "FIR"
    return f"{kind} {does}, {len(taps)} taps of {stage.tap_bits} bits"


def chain_arguments(stages: Sequence[Stage], pdm: bool) -> tuple[Any, ...]:
    """The members of the C++ `FixedChainSettings`, for `simulate` and the block alike."""
    return [_fields(stage) for stage in stages], stages[0].input.bits, pdm


def _fields(stage: Stage) -> tuple[Any, ...]:
    if isinstance(stage, FixedFir):
        return tuple(kernel_arguments(stage).values())
    return cic_fields(stage) if isinstance(stage, FixedCic) else mixer_fields(stage)
