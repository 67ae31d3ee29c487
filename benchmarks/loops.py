"""Integer IIR filters and modulators: the bits that the search saves, and their hardware."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import remezfir
from gnuradio.remezfir import FixedIir, FixedModulator, Format, Spec, export, shaping
from scipy import signal

import hdl_tools

Q15 = Format(16, 15)
SWEEP, SAMPLES = 40, 1 << 21


def seeded_spec(rng: np.random.Generator, number: int) -> Spec:
    shape = (Spec.lowpass, Spec.highpass, Spec.bandpass, Spec.bandstop)[number % 4]
    ratios = (0.75, 1, 1.2, 1.5) if number % 4 > 1 else (1, rng.uniform(1.15, 1.5))
    edges = rng.uniform(0.02, 0.3) * np.array(ratios)
    return shape(1, edges.tolist(), float(rng.choice([0.05, 0.1, 0.5, 1])), rng.uniform(40, 90))


def sweep() -> None:
    rng, saved, seconds = np.random.default_rng(0), [], []
    for number in range(SWEEP):
        real = remezfir.design_iir(seeded_spec(rng, number))
        start = time.perf_counter()
        bits = remezfir.quantize(real).bits
        seconds.append(time.perf_counter() - start)
        saved.append(remezfir.quantize(real, method="round").bits - bits)
    print(
        f"On {SWEEP} specs, the search saves a median of {np.median(saved):g} bits ({min(saved)} "
        f"to {max(saved)}), in a median of {np.median(seconds):.1f} s (at most {max(seconds):.1f})."
    )


def time_ratio(model: FixedIir | FixedModulator) -> float:
    """To scipy's sosfilt, or to the floating-point modulator."""
    x = 0.2 * np.sin(0.01 * np.arange(SAMPLES))
    integers = model.input.integers(x)
    start = time.perf_counter()
    model.simulate(integers)
    middle = time.perf_counter()
    _ = signal.sosfilt(model.sos, x) if isinstance(model, FixedIir) else model.modulator.run(x)
    return (middle - start) / (time.perf_counter() - middle)


def hardware() -> None:
    specs = {
        "low-pass, 4 to 6 kHz at 48 kHz, 0.1 and 60 dB": Spec.lowpass(48e3, (4e3, 6e3), 0.1, 60),
        "high-pass, 5 to 20 Hz at 192 kHz, 0.1 and 40 dB": Spec.highpass(192e3, (5, 20), 0.1, 40),
    }
    models: dict[str, tuple[FixedIir | FixedModulator, str]] = {}
    for name, spec in specs.items():
        fixed = remezfir.quantize(remezfir.design_iir(spec))
        rounded = remezfir.quantize(fixed, method="round")
        models[name] = FixedIir(fixed, Q15, Q15), f"{fixed.bits} ({rounded.bits})"
    for order in 4, 8:
        given = shaping.design(oversampling=32, bits=1, order=order)
        loop = FixedModulator(given, Format(20, 19))
        name = f"one bit at 32 times, order {order}: {loop.snr_db:.1f} dB ({given.snr_db:.1f})"
        models[name] = loop, str(loop.bits)
    print("| design | coefficient bits | model's time | form | clocks | DSPs | LUTs | registers |")
    print("|---" * 8 + "|")
    for name, (model, bits) in models.items():
        first = f"{name} | {bits} | {time_ratio(model):.1f}"
        for architecture in "shift_add", "folded":
            with tempfile.TemporaryDirectory() as folder, remezfir.spec.collect_warnings():
                made = export.verilog(model, folder, architecture=architecture, backpressure=False)
                size = hdl_tools.xilinx(Path(folder))
            figures = (
                f"{made.clocks_per_sample:g} | {size.dsps} | {size.luts:,} | {size.registers:,}"
            )
            print(f"| {first} | {architecture} | {figures} |", flush=True)
            first = " | | "


if __name__ == "__main__":
    sweep()
    hardware()
