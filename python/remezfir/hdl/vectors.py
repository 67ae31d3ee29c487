"""The words that a test bench sends, and those that the bit-true model says must come back."""

from __future__ import annotations

import random
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..fixed import FixedFir
from .circuit import Circuit
from .options import Options
from .ports import Ports
from .reload import loaded_count
from .stimulus import iq_stimulus, quiet_noise

# How many of the stored sets of taps are tried, spread from the first to the last.
_MAX_TRIED_SETS = 16
# The frames at the end, of which one has an early tlast and one has none.
FAULTY_FRAMES, _SHORT_FRAME, _UNMARKED_FRAME = 6, -5, -2


class Vectors(NamedTuple):
    """The bench's words, as integers.

    Attributes:
        inputs: each is, from the top, a flag to finish a load first, tuser, tlast and tdata.
        outputs: tuser, tlast and tdata.
        loads: tdest, tlast and tdata. The first `restoring` words put the stored taps back.
        timed: the inputs before the first that waits for a load, or is in a faulty frame.
        settling: the outputs after a reset that may still depend on the inputs before it.
        tlast_errors: how many the inputs have.
    """

    inputs: list[int]
    outputs: list[int]
    loads: list[int]
    restoring: int
    timed: int
    settling: int
    tlast_errors: int


@dataclass
class _Script:
    """The input, by (sample, channel, I or Q), and what happens at each frame of words."""

    samples: NDArray[np.int64]
    choices: dict[int, int] = field(default_factory=dict)  # the set that is asked for from then on
    loads: dict[int, tuple[int, list[Any]]] = field(default_factory=dict)  # a set and its new taps


def bench_vectors(circuit: Circuit) -> Vectors:
    plan, ports = circuit.plan, circuit.ports
    fir, options, channels = plan.fir, plan.options, plan.options.channels
    script = _Script(_shared_among_channels(fir, channels, ports.input.lanes))
    if options.taps_change:
        _add_tap_changes(circuit, script)
    if channels > 1:
        _add_noise(circuit, script, FAULTY_FRAMES)
    timed = min([*script.loads, shorten_a_frame(script.samples, ports.input.lanes)]) * channels
    sets = fir, *options.tap_sets
    restoring = [
        word
        for number in sorted({number for number, _ in script.loads.values()})
        for word in _load_words(circuit, number, list(sets[number].integers))
    ]
    loads = [word for load in script.loads.values() for word in _load_words(circuit, *load)]
    settling = -(-len(fir.integers) // (fir.decimation * ports.output.lanes)) + plan.clocking.up + 1
    return Vectors(
        framed_words(ports, options, script.samples, _chosen_sets(circuit, script), script.loads),
        _output_words(circuit, script),
        restoring + loads,
        len(restoring),
        timed,
        0 if options.reset_datapath else settling * channels,
        2 if channels > 1 else 0,
    )


def _shared_among_channels(fir: FixedFir, channels: int, lanes: int) -> NDArray[np.int64]:
    """Each channel gets a stretch of the stimulus, which overlaps the next by the filter's span."""
    pairs = np.array(iq_stimulus(fir), np.int64)
    stride = _rounded_up(-(-len(pairs) // channels), fir.decimation)
    length = stride + 2 * -(-len(fir.integers) // fir.interpolation) if channels > 1 else len(pairs)
    places = np.arange(_rounded_up(length, lanes))[:, None] + stride * np.arange(channels)
    return np.asarray(np.take(pairs, places, axis=0, mode="wrap"))


def _rounded_up(count: int, unit: int) -> int:
    return count + -count % unit


def _add_noise(circuit: Circuit, script: _Script, frames: int) -> None:
    shape = frames * circuit.ports.input.lanes, *script.samples.shape[1:]
    noise = quiet_noise(circuit.plan.fir, random.Random(len(script.samples)), int(np.prod(shape)))
    script.samples = np.concatenate([script.samples, np.array(noise, np.int64).reshape(shape)])


def _next_switch(circuit: Circuit, frame: int) -> int:
    """The first frame from this one on at which the taps can change."""
    clocking = circuit.plan.clocking
    return frame + (clocking.newest_at(circuit.plan.switch_step) - frame) % clocking.down


def _add_tap_changes(circuit: Circuit, script: _Script) -> None:
    """Tries the stored sets. Then it loads random taps, and those that give the largest sum."""
    fir, options, lanes = circuit.plan.fir, circuit.plan.options, circuit.ports.input.lanes
    span = -(-len(fir.integers) // (fir.interpolation * lanes))
    frames = 2 * circuit.plan.clocking.down + 3
    last_set = len(options.tap_sets)
    tried = np.linspace(0, last_set, min(last_set + 1, _MAX_TRIED_SETS)).round()
    for number in tried[1:]:
        script.choices[len(script.samples) // lanes] = int(number)
        _add_noise(circuit, script, frames)
    if not options.tap_bits:
        return
    rng, lowest = random.Random(0), -(1 << (options.tap_bits - 1))
    count = loaded_count(len(fir.integers), options.reload)
    size = min(max(int(2 * np.abs(np.array(fir.tap_parts, float)).mean()), 2), -lowest)
    drawn = [[rng.randrange(-size, size) for _ in range(count)] for _ in fir.tap_parts]
    extreme = [[lowest] * count for _ in fir.tap_parts]
    for number, halves in (last_set, drawn), (0, extreme):
        parts = [half + half[: len(fir.integers) - count][::-1] for half in halves]
        frame = _next_switch(circuit, len(script.samples) // lanes)
        script.loads[frame] = number, list(zip(*parts, strict=True)) if parts[1:] else parts[0]
        script.choices[frame] = number
        _add_noise(circuit, script, frames + (span if halves is extreme else 0))
    script.samples[-(span + circuit.plan.clocking.down) * lanes :] = fir.input.lowest
    _add_noise(circuit, script, frames)


def _chosen_sets(circuit: Circuit, script: _Script) -> list[int]:
    """The set that is asked for with each frame."""
    chosen = [0]
    for frame in range(1, len(script.samples) // circuit.ports.input.lanes):
        chosen.append(script.choices.get(frame, chosen[-1]))
    return chosen


def _by_word(samples: NDArray[np.int64], lanes: int) -> list[list[list[int]]]:
    """From (sample, channel, I or Q) to (frame, channel, number in the word)."""
    frames, channels = len(samples) // lanes, samples.shape[1]
    words = samples[: frames * lanes].reshape(frames, lanes, channels, -1).swapaxes(1, 2)
    return list(words.reshape(frames, channels, -1).tolist())


def _joined(ports: Ports, port: str, data: int, is_last: bool, user: int) -> int:
    """tdata, with tlast and then tuser or tdest above it."""
    last_bits = ports.width(f"{port}_tlast")
    return (user << last_bits | is_last & last_bits) << ports.width(f"{port}_tdata") | data


def output_word(ports: Ports, numbers: list[int], is_last: bool, label: int) -> int:
    return _joined(ports, "m_axis", ports.output.packed(numbers), is_last, label)


def shorten_a_frame(samples: NDArray[np.int64], lanes: int) -> int:
    """Zeroes the samples that the frame with an early tlast lacks. Returns that frame's number."""
    frames, channels = len(samples) // lanes, samples.shape[1]
    if channels == 1:
        return frames
    first = (frames + _SHORT_FRAME) * lanes
    samples[first : first + lanes, channels // 2 :] = 0
    return frames + _SHORT_FRAME


def framed_words(
    ports: Ports,
    options: Options,
    samples: NDArray[np.int64],
    chosen_sets: list[int],
    waiting_frames: Collection[int],
) -> list[int]:
    """The input words. With channels, two of the last frames have a misplaced tlast."""
    layout, frames = ports.input, []
    words = _by_word(samples[:, :, : layout.components], layout.lanes)
    for frame, (numbers, chosen) in enumerate(zip(words, chosen_sets, strict=True)):
        waits = (frame in waiting_frames) << ports.width("s_axis_tuser")
        users = [chosen | waits, *[chosen] * (len(numbers) - 1)]
        frames.append(
            [
                _joined(ports, "s_axis", layout.packed(word), channel == len(numbers) - 1, user)
                for channel, (word, user) in enumerate(zip(numbers, users, strict=True))
            ]
        )
    if options.channels > 1:
        tlast, short = 1 << layout.width, frames[_SHORT_FRAME]
        frames[_UNMARKED_FRAME][-1] ^= tlast
        del short[len(short) // 2 :]
        short[-1] |= tlast
        if not options.backpressure:  # the filter drops the frame that follows
            short += frames[0]
    return [word for frame in frames for word in frame]


def _load_words(circuit: Circuit, number: int, taps: list[Any]) -> list[int]:
    count, layout = loaded_count(len(taps), circuit.plan.options.reload), circuit.ports.taps
    return [
        _joined(
            circuit.ports,
            "s_axis_taps",
            layout.packed(tap if layout.components > 1 else [tap]),
            place == count - 1,
            number,
        )
        for place, tap in enumerate(taps[:count])
    ]


def _output_words(circuit: Circuit, script: _Script) -> list[int]:
    plan, ports = circuit.plan, circuit.ports
    fir, channels, lanes = plan.fir, plan.options.channels, ports.input.lanes
    sets = [list(one.integers) for one in (fir, *plan.options.tap_sets)]
    chosen = _chosen_sets(circuit, script)
    new_taps, labels, parity = {}, {0: 0}, 0
    for frame in sorted({_next_switch(circuit, one) for one in (*script.choices, *script.loads)}):
        if frame in script.loads:
            number, taps = script.loads[frame]
            sets[number] = taps
            parity ^= 1
        new_taps[frame * lanes] = sets[chosen[frame]]
        first_output = -(-frame * lanes * fir.interpolation // fir.decimation)
        labels[first_output // ports.output.lanes] = (
            parity << ports.width("s_axis_tuser") | chosen[frame]
        )
    samples = script.samples.reshape(-1, 2)
    outputs = fir.simulate(
        samples if plan.options.iq else samples[:, 0], channels=channels, new_taps=new_taps
    )
    words, label = [], 0
    by_word = _by_word(outputs.reshape(-1, channels, ports.output.components), ports.output.lanes)
    for frame, numbers in enumerate(by_word):
        label = labels.get(frame, label)
        words += [
            output_word(ports, word, channel == channels - 1, label)
            for channel, word in enumerate(numbers)
        ]
    return words
