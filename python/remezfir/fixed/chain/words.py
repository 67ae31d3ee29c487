"""Chooses the word between each two stages, and measures the noise that those words add.

Each word's rounding, and each CIC filter's pruning, gets an equal share of a small budget of noise
at the output. A word has enough integer bits that no input can saturate it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...spec import DesignError, Floats
from ..fir import FixedFir
from ..format import MAX_FORMAT_BITS, Format
from .cascade import Section, cic_section, fir_section, noise_gain, noise_weight
from .cic import FixedCic
from .mixer import FixedMixer, rotation_gain
from .request import Request, full_scale
from .stages import Stage, rates_of
from .structures import max_cic_rate
from .taps import Designed

# The budget is the first share of the output's own rounding noise, or if it is more, the second
# share of all the noise that no chain could avoid. Either costs under 1 dB.
_SHARE_OF_OUTPUT, _SHARE_OF_FLOOR = 1 / 4, 1 / 5
# A shorter input is likely to have shaped noise, so its word says nothing of its noise in band.
MIN_BITS_FOR_WHITE_NOISE = 8
_MAX_IMPULSE = 1 << 21  # beyond this, the stages' own worst-case gains are multiplied


def stages_for(request: Request, designed: Sequence[Designed]) -> tuple[Stage, ...]:
    """The bit-true stages, in the order that a signal meets them."""
    order: list[Designed | None] = [*([] if request.center_freq is None else [None]), *designed]
    order = order[::-1] if request.is_up else order
    steps = request.mixer_steps
    sections = [
        one.section if one else mixer_section(request.high_rate, rotation_gain(steps))
        for one in order
    ]
    gains = [later_noise_gain(sections[index:], request.is_up) for index in range(len(order) + 1)]
    floor = request.output.step**2 / 12
    budget = _SHARE_OF_OUTPUT * floor
    if request.input.bits >= MIN_BITS_FOR_WHITE_NOISE:
        budget = max(budget, _SHARE_OF_FLOOR * (floor + request.input.step**2 / 12 * gains[0]))
    pruned = sum(1 for one in order if one and not one.taps and not request.is_up)
    share = budget / max(len(order) - 1 + pruned, 1)

    stages: list[Stage] = []
    word, scale = request.input, 1.0 if request.pdm else full_scale(request.input)
    for index, one in enumerate(order):
        fraction_bits = math.ceil(math.log2(gains[index + 1] / (12 * share)) / 2)
        if one is None:
            # Its rounding must not spoil the SFDR, and I and Q may both be at full scale.
            fraction_bits = max(fraction_bits, steps - math.floor(math.log2(scale)))
            scale *= math.sqrt(2) * 1.001
        stage = _stage(request, one, word, request.output, steps)
        if index < len(order) - 1:
            peak = scale * worst_case_gain([*stages, stage])
            # Only the pruning's noise can take a CIC filter beyond its peak. Saturating that costs
            # less than another bit in a second CIC filter, and more than one in an FIR filter.
            following = order[index + 1]
            saturates = isinstance(stage, FixedCic) and (
                request.is_up or not (following and following.taps)
            )
            integer_bits = math.ceil(math.log2(peak * (1 if saturates else 1.001)))
            bits = max(1 + integer_bits + fraction_bits, 2)
            if bits > MAX_FORMAT_BITS:
                raise DesignError(f"A word between two stages would need {bits} bits.")
            stage = _stage(request, one, word, Format(bits, fraction_bits), steps)
        if isinstance(stage, FixedCic) and not request.is_up:
            weight = noise_weight(sections[index + 1 :])
            stage = replace(stage, pruning=stage.pruning_for(share, weight, weak_signals=True))
        if isinstance(stage, FixedCic) and not stage.max_rate and index < len(order) - 1:
            stage = _without_zero_bits(stage)
        stages.append(stage)
        word = stage.output
    return tuple(stages)


def _stage(
    request: Request, one: Designed | None, input: Format, output: Format, steps: int
) -> Stage:
    if one is None:
        return FixedMixer(input, output, steps, shifts_down=not request.is_up)
    step, section, taps = one
    if taps is None:
        most = max_cic_rate(request, step)
        return FixedCic(
            step.order, step.factor, input, output, interpolating=request.is_up, max_rate=most
        )
    factors = section.factor, section.high_factor
    down, up = factors[::-1] if request.is_up else factors
    return FixedFir(taps.integers, input, output, down, up, tap_fraction_bits=taps.fraction_bits)


def _without_zero_bits(cic: FixedCic) -> FixedCic:
    """With an output that is no finer than the last register."""
    spare = min(max(cic.pruning[-1] - cic.shift, 0), cic.output.bits - 2)
    return replace(cic, output=Format(cic.output.bits - spare, cic.output.fraction_bits - spare))


def mixer_section(fs: float, gain: float) -> Section:
    return Section(fs, 1, 1, lambda f: np.full(np.shape(f), gain))


def sections_of(stages: Sequence[Stage], fs_in: float, is_up: bool) -> list[Section]:
    """Each stage's response, in the order that a signal meets them."""
    sections = []
    for stage in stages:
        up, down = rates_of(stage)
        if isinstance(stage, FixedFir):
            factors = (up, down) if is_up else (down, up)
            sections.append(fir_section(fs_in * up, *factors, impulse_of(stage) / up))
        elif isinstance(stage, FixedCic):
            sections.append(cic_section(fs_in * up, stage.rate, stage.order, stage.gain))
        else:
            sections.append(mixer_section(fs_in, stage.gain))
        fs_in = fs_in * up / down
    return sections


def later_noise_gain(sections: Sequence[Section], is_up: bool) -> float:
    """For white noise at the first section's input. An up-converter passes nearly all of it."""
    if not is_up or not sections:
        return noise_gain(sections)
    f = np.linspace(0, sections[0].low_rate / 2, 256)
    return float(np.mean(np.prod([section.gain(f) for section in sections], axis=0) ** 2))


def added_noise(stages: Sequence[Stage], sections: Sequence[Section], is_up: bool) -> float:
    """The mean square at the output of all the rounding and pruning, the output's own included."""
    total = 0.0
    for index, stage in enumerate(stages):
        later = sections[index + 1 :]
        if stage.shift > (stage.pruning[-1] if isinstance(stage, FixedCic) else 0):
            total += stage.output.step**2 / 12 * later_noise_gain(later, is_up)
        if isinstance(stage, FixedCic) and not is_up:
            total += stage.pruning_noise(noise_weight(later))
    return total


def impulse_of(stage: Stage) -> Floats:
    """Its response to a 1, at the rate at which it filters."""
    if isinstance(stage, FixedFir):
        return np.asarray(np.array(stage.integers, float) * 2.0**-stage.tap_fraction_bits)
    impulse = np.array([stage.gain])
    if isinstance(stage, FixedCic):
        for _ in range(stage.order):
            sums = np.cumsum(np.pad(impulse, (stage.rate, stage.rate - 1)))
            impulse = (sums[stage.rate :] - sums[: -stage.rate]) / stage.rate
        impulse *= rates_of(stage)[0]
    return np.asarray(impulse)


def equivalent_filter(stages: Sequence[Stage]) -> tuple[Floats, int, int] | None:
    """The taps, interpolation and decimation of one filter that does the same, if not huge."""
    from scipy.signal import fftconvolve

    taps, total_up, total_down = np.ones(1), 1, 1
    for stage in stages:
        (up, down), own = rates_of(stage), impulse_of(stage)
        if len(taps) * up + len(own) * total_down > _MAX_IMPULSE:
            return None
        taps = fftconvolve(_stuffed(taps, up), _stuffed(own, total_down))
        total_up, total_down = total_up * up, total_down * down
    return taps, total_up, total_down


def _stuffed(taps: Floats, factor: int) -> Floats:
    result = np.zeros((len(taps) - 1) * factor + 1)
    result[::factor] = taps
    return result


def worst_case_gain(stages: Sequence[Stage]) -> float:
    """The largest ratio of an output to the peak of any input."""
    if (whole := equivalent_filter(stages)) is None:
        half = len(stages) // 2
        return worst_case_gain(stages[:half]) * worst_case_gain(stages[half:])
    taps, up, _ = whole
    sums = np.abs(np.pad(taps, (0, -len(taps) % up))).reshape(-1, up).sum(axis=0)
    return float(sums.max().round(12))
