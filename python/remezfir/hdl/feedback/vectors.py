"""The words and the timing of a loop's test bench."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ...fixed import Recursion
from ..bench import BenchTiming
from ..vectors import FAULTY_FRAMES, Vectors, framed_words, output_word, shorten_a_frame
from .top import Loop

_PIECE = 64  # samples of each kind, if there are few channels
_MIN_PIECE, _FEW_CHANNELS = 8, 4
# A modulator's safe input may be any share of full scale, so the signals have these sizes in turn.
_SIZES = 2.0**-8, 2.0**-4, 2.0**-2, 1.0


def loop_bench(loop: Loop) -> tuple[Vectors, BenchTiming]:
    timing, ports = loop.timing, loop.ports
    options, channels = timing.options, timing.options.channels
    samples = _stimulus(loop.recursion, channels)
    timed = shorten_a_frame(samples, 1) * channels
    flat = samples.reshape(-1, 2) if options.iq else samples[:, :, 0].ravel()
    words = loop.recursion.simulate(flat, channels).reshape(len(flat), -1).tolist()
    vectors = Vectors(
        framed_words(ports, options, samples, [0] * len(samples), ()),
        [output_word(ports, word, (at + 1) % channels == 0, 0) for at, word in enumerate(words)],
        loads=[],
        restoring=0,
        timed=timed,
        settling=0,
        tlast_errors=2 if channels > 1 else 0,
    )
    period = timing.clocking.period
    return vectors, BenchTiming(
        loop.latency,
        1,
        period,
        timing.clocks_per_word,
        pace=math.ceil(timing.clocks_per_sample),
        drain=0,
        patience=6 * period * timing.slots + 2 * loop.latency + 200,
    )


def _stimulus(recursion: Recursion, channels: int) -> NDArray[np.int64]:
    """By (sample, channel, I or Q). The steps overload a modulator, and then it must recover."""
    word, rng = recursion.input, np.random.default_rng(0)
    length = max(_PIECE * _FEW_CHANNELS // max(channels, _FEW_CHANNELS), _MIN_PIECE)

    def noise(size: float, count: int) -> NDArray[np.int64]:
        ends = int(word.lowest * size), min(int(word.highest * size), word.highest)
        return rng.integers(*ends, (count, channels, 2), np.int64, endpoint=True)

    def at_full_scale(signs: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.where(
            signs[:, None, None] * np.tile([1, -1], (channels, 1)) > 0, word.highest, word.lowest
        )

    pieces = [noise(size, length) for size in _SIZES]
    if not recursion.quantiser:  # the signs that give the largest output
        response = recursion.simulate([word.highest] + [0] * (2 * length))
        pieces.append(at_full_scale(np.where(response[::-1] < 0, -1, 1)))
    pieces.append(at_full_scale(np.repeat([1, -1], length)))
    pieces.append(noise(_SIZES[1], length + 2 * recursion.longest_delay))
    return np.concatenate([*pieces, noise(0, length), noise(1, FAULTY_FRAMES)])
