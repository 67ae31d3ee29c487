"""A self-checking test bench, whose expected outputs come from `simulate`."""

from __future__ import annotations

import math
import random

import numpy as np

from ...fixed import FixedFir
from ..text import commented
from .circuit import Circuit
from .rendering import rendered

_RANDOM_OUTPUTS = 120  # of each kind, beyond the filter's length
_MOST_RANDOM_INPUTS = 4096
_WORST_BRANCHES = 2


def bench_text(fir: FixedFir, name: str, circuit: Circuit, command: str) -> str:
    ports = circuit.ports
    samples = _stimulus(fir)
    lanes = [samples, [~sample for sample in samples]][: ports.lanes]
    outputs = [fir.simulate(np.array(lane, np.int64)).tolist() for lane in lanes]
    header = [
        f"{name}_tb: checks {name} bit for bit against the model in gr-remezfir, which wrote it.",
        "",
        "The input has noise, full-scale impulses and steps, and the signs that give the largest "
        "sums. It is played at the full rate, which checks the timing too, and then with random "
        "stalls on both sides and a reset in mid-stream. A fault ends the run with a failure.",
        "",
        f"To run it: {command}",
    ]
    return rendered(
        "bench",
        name=name,
        header=commented("--", header),
        circuit=circuit,
        inputs=_words(lanes, ports.input_slot),
        outputs=_words(outputs, ports.output_slot),
    )


def _words(lanes: list[list[int]], slot: int) -> list[str]:
    """In whole digits, which VHDL-93 needs."""
    digits = -(-len(lanes) * slot // 4)
    words = (
        sum(one % (1 << slot) << (slot * lane) for lane, one in enumerate(word))
        for word in zip(*lanes, strict=True)
    )
    return [f'x"{word:0{digits}X}"' for word in words]


def _stimulus(fir: FixedFir) -> list[int]:
    """It begins and ends with noise, so that a past that outlives a reset shows."""
    up, down, low, high = fir.interpolation, fir.decimation, fir.input.lowest, fir.input.highest
    span, rng = -(-len(fir.integers) // up), random.Random(0)
    count = max(min(_RANDOM_OUTPUTS * down // up, _MOST_RANDOM_INPUTS), 2)

    def noise(length: int, quieter: int = 0) -> list[int]:
        return [rng.randint(low, high) >> quieter for _ in range(length)]

    # Quiet enough that a wrong tap cannot hide behind saturation.
    excess = fir.accumulator_bits - fir.shift - fir.output.bits
    samples = noise(span + count, min(max(excess, 0), fir.input.bits - 1))
    samples += [0] * span + [low] + [0] * span + [high] * span
    for phase, sign in _worst_branches(fir):
        worst = [high if sign * tap > 0 else low for tap in fir.integers[phase::up]][::-1]
        while ((len(samples) + len(worst) - 1) * up + phase) % down:
            samples.append(0)
        samples += worst
    # With few bits set, sums often fall halfway between two outputs.
    coarse = min(max(fir.shift - 2, 0), fir.input.bits - 1)
    samples += [sample >> coarse << coarse for sample in noise(span + count)]
    return samples + noise(max(count, down // up))


def _worst_branches(fir: FixedFir) -> list[tuple[int, int]]:
    up = fir.interpolation
    phases = range(0, min(up, len(fir.integers)), math.gcd(up, fir.decimation))
    heaviest = sorted(phases, key=lambda phase: -sum(map(abs, fir.integers[phase::up])))
    return [(phase, sign) for phase in heaviest[:_WORST_BRANCHES] for sign in (1, -1)]
