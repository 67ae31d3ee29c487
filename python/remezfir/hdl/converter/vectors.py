"""The words and the timing of a chain's test bench."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ...fixed import PHASE_BITS, FixedChain, FixedCic, FixedFir, equivalent_filter, rates_of
from ..bench import BenchTiming
from ..vectors import FAULTY_FRAMES, Vectors, framed_words, output_word, shorten_a_frame
from .top import Converter

_NOISE_SAMPLES = 24  # at the lower rate, in each stretch of noise
# The worst-case inputs are left out if one play would take more clocks than this.
_MAX_CLOCKS = 200_000


def converter_bench(converter: Converter) -> tuple[Vectors, BenchTiming]:
    chain, ports, channels = converter.chain, converter.ports, converter.options.channels
    settings = _settings(chain)
    stretch = math.ceil(_stretch(converter) * _inputs_per_slow_sample(chain))
    rng = np.random.default_rng(0)
    low, high = (0, 1) if chain.pdm else (chain.input.lowest, chain.input.highest)

    def noise(length: int) -> NDArray[np.int64]:
        return rng.integers(low, high + 1, (length, channels, 2), np.int64)

    pieces = [noise(stretch)]
    for pattern in _worst_inputs(converter):
        pieces.append(noise(len(pattern) + -len(pattern) % chain.ratio.denominator))
        pieces[-1][: len(pattern), 0] = np.where(pattern[:, None] * [1, -1] > 0, high, low)
    starts = [0]
    for _ in settings[1:]:  # each comes in the middle of a period
        starts.append(sum(map(len, pieces)) + 3)
        pieces.append(noise(stretch + 3))
    samples = np.concatenate([*pieces, noise(FAULTY_FRAMES)])
    timed = min([*starts[1:], shorten_a_frame(samples, 1)])

    hertz = {
        at: word / 2**PHASE_BITS * chain.fs for at, (word, _) in zip(starts, settings, strict=True)
    }
    flat = samples.reshape(-1, 2) if converter.options.iq else samples[:, :, 0].ravel()
    if converter.modulator:
        outputs = converter.modulator.simulate(flat, channels)
    else:
        outputs = chain.simulate(
            flat,
            channels=channels,
            center_freq=hertz if chain.mixer else None,
            rate={at: rate for at, (_, rate) in zip(starts, settings, strict=True)},
        )
    words = outputs.reshape(len(outputs), -1).tolist()
    frequency_bits, rate_bits = ports.width("frequency"), ports.width("rate")
    loads = [
        (1 << rate_bits | rate % (1 << rate_bits)) << frequency_bits | word
        for word, rate in settings
    ]
    vectors = Vectors(
        framed_words(ports, converter.options, samples, [0] * len(samples), starts[1:]),
        [output_word(ports, word, (at + 1) % channels == 0, 0) for at, word in enumerate(words)],
        loads if len(settings) > 1 else [],
        1,
        timed * channels,
        0 if converter.options.reset_datapath else _settling(chain) * channels,
        2 if channels > 1 else 0,
    )
    return vectors, _timing(converter)


def _inputs_per_slow_sample(chain: FixedChain) -> float:
    return max(float(1 / chain.ratio), 1)


def _stretch(converter: Converter) -> int:
    clocks = (
        converter.clocks_per_sample
        * converter.options.channels
        * _inputs_per_slow_sample(converter.chain)
    )
    return max(min(_NOISE_SAMPLES, int(_MAX_CLOCKS / 8 / clocks)), 3)


def _settings(chain: FixedChain) -> list[tuple[int, int]]:
    """The frequency words and the rates to try. The first are those that the chain starts with."""
    rates = chain.rates
    first = chain.frequency_word(chain.center_freq) if chain.mixer else 0, rates[0]
    if not chain.mixer and len(rates) == 1:
        return [first]
    # The second frequency makes every bit of the phase change.
    words = (0x9E3779B9, 0x40000000) if chain.mixer else (0, 0)
    return [first, (words[0], rates[len(rates) // 2]), (words[1], rates[-1]), (words[0], rates[0])]


def _worst_inputs(converter: Converter) -> list[NDArray[np.int64]]:
    """The signs that give the largest output of the whole chain, and then a step each way."""
    whole = equivalent_filter(converter.chain.stages)
    if whole is None:
        return []
    taps, up, down = whole
    if 3 * len(taps) / up * converter.clocks_per_sample * converter.options.channels > _MAX_CLOCKS:
        return []
    phase = max(range(0, up, math.gcd(up, down)), key=lambda one: np.abs(taps[one::up]).sum())
    signs = np.where(taps[phase::up] < 0, -1, 1)[::-1]
    lead = next(
        zeros for zeros in range(down) if not ((zeros + len(signs) - 1) * up + phase) % down
    )
    return [np.concatenate([np.ones(lead, np.int64), signs]), np.repeat([1, -1], len(signs))]


def _settling(chain: FixedChain) -> int:
    """The outputs that can depend on what the FIR filters held before a reset."""
    outputs = 0
    for stage in chain.stages:
        up, down = rates_of(stage)
        outputs = -(-outputs * up // down)
        if isinstance(stage, FixedFir):
            outputs += len(stage.integers) // down + up + 2
        elif isinstance(stage, FixedCic) and outputs:
            outputs += stage.order * up
    return outputs


def _timing(converter: Converter) -> BenchTiming:
    """The stages need not keep in step, so the outputs need only keep up with a steady pace."""
    chain, channels = converter.chain, converter.options.channels
    up, down = chain.ratio.as_integer_ratio()
    steps = math.ceil(round(converter.clocks_per_sample * down, 6))
    frame = math.ceil(converter.clocks_per_sample * _inputs_per_slow_sample(chain)) * channels
    longest = frame * math.ceil(chain.rates[-1] / chain.rates[0])
    stages = len(converter.stages)
    return BenchTiming(
        first_output=converter.latency,
        period_outputs=up,
        period_steps=steps,
        clocks_per_word=1,
        pace=0 if chain.interpolating else math.ceil(converter.clocks_per_sample),
        drain=converter.latency + 3 * longest,
        patience=2 * converter.latency + 8 * longest + 200,
        slack=frame * (stages if channels > 1 else 1),
    )
