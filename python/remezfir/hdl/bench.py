"""A self-checking test bench, whose expected outputs come from `simulate`."""

from __future__ import annotations

import numpy as np

from ..fixed import FixedFir
from .circuit import Circuit
from .rendering import render
from .stimulus import stimulus
from .text import commented


def bench_text(fir: FixedFir, name: str, circuit: Circuit, command: str) -> str:
    """The test bench's VHDL. A Q lane gets the I lane's samples with every bit inverted."""
    ports = circuit.ports
    samples = stimulus(fir)
    lanes = [samples, [~sample for sample in samples]][: ports.lanes]
    outputs = [fir.simulate(np.array(lane, np.int64)).tolist() for lane in lanes]
    header = [
        f"{name}_tb: checks {name} bit for bit against the model in gr-remezfir, which wrote it.",
        "",
        "The input has noise, full-scale impulses and steps, and the signs that give the largest "
        "sums. It is played at the full rate, which checks the timing too, and then with random "
        "stalls on both sides and a reset in mid-stream. A fault ends the run with a failure.",
        "",
        "To run it:",
    ]
    return render(
        "bench",
        name=name,
        header=commented("--", header) + f"\n--   {command}",
        circuit=circuit,
        inputs=_words(lanes, ports.input_slot),
        outputs=_words(outputs, ports.output_slot),
    )


def _words(lanes: list[list[int]], slot_bits: int) -> list[str]:
    """Packs the lanes into tdata words, as hexadecimal literals. VHDL-93 needs whole digits."""
    digits = -(-len(lanes) * slot_bits // 4)
    words = (
        sum(sample % (1 << slot_bits) << (slot_bits * lane) for lane, sample in enumerate(word))
        for word in zip(*lanes, strict=True)
    )
    return [f'x"{word:0{digits}X}"' for word in words]
