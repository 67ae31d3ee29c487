"""Design a filter that stock pm_remez cannot, measure it in a flowgraph and plot it.

Usage: demo.py [PICTURE]
"""

from __future__ import annotations

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, filter, gr, remezfir
from matplotlib.figure import Figure
from numpy.typing import NDArray

# A channel filter: keep 16 kHz of a 2.048 MHz stream, and reject everything past 32 kHz.
FS, PASSBAND, STOPBAND, ORDER = 2.048e6, 16e3, 32e3, 1024
EDGES, GAINS = [0, PASSBAND, STOPBAND, FS / 2], [1, 1, 0, 0]
PERIOD = 1 << 16  # samples; every test tone fits it a whole number of times


def stock_outcome() -> str:
    """In a process of its own, because pm_remez may crash."""
    call = f"pm_remez({ORDER}, {[2 * edge / FS for edge in EDGES]}, {GAINS}, [1, 1])"
    program = f"from gnuradio.filter import pm_remez; print(*{call})"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    if done.returncode:
        return "fails: " + (done.stderr.strip().splitlines() or ["it crashed"])[-1]
    gain = np.abs(np.fft.rfft(np.array(done.stdout.split(), dtype=float), PERIOD))
    return f"rejects only {-decibels(gain[round(STOPBAND / FS * PERIOD) :]).max():.1f} dB"


def measured_gains(design: remezfir.Design, bins: NDArray[np.int64]) -> NDArray[np.float64]:
    """Sends a tone in each FFT bin through GNU Radio's FIR filter, all at once."""
    spectrum = np.zeros(PERIOD // 2 + 1, dtype=complex)
    spectrum[bins] = np.exp(2j * np.pi * np.random.default_rng(0).random(len(bins)))
    signal = np.fft.irfft(spectrum)
    flowgraph = gr.top_block()
    source, sink = blocks.vector_source_f(np.tile(signal, 2)), blocks.vector_sink_f()
    flowgraph.connect(source, filter.fir_filter_fff(1, design), sink)
    flowgraph.run()
    return np.asarray(np.abs(np.fft.rfft(sink.data()[PERIOD:]))[bins])


def decibels(gain: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(20 * np.log10(np.maximum(np.abs(gain), 1e-12)))


def plot(
    design: remezfir.Design, tones: NDArray[np.float64], gains: NDArray[np.float64], path: Path
) -> None:
    figure = Figure(figsize=(9, 4), layout="constrained")
    axes = figure.subplots()
    f = np.linspace(0, 120e3, 6000)
    axes.plot(f / 1e3, decibels(design.amplitude(f)), linewidth=1, label="as designed")
    axes.plot(tones / 1e3, decibels(gains), ".", label="measured through fir_filter_fff")
    axes.set(xlim=(0, 120), ylim=(-160, 10), xlabel="Frequency (kHz)", ylabel="Gain (dB)")
    axes.set_title(f"{len(design)} taps at {FS / 1e6:g} MHz")
    axes.grid(alpha=0.3)
    axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def main(picture: Path) -> None:
    print(f"Stock pm_remez {stock_outcome()}")
    began = time.perf_counter()
    design = remezfir.firpm(ORDER, EDGES, GAINS, fs=FS)
    print(f"remezfir.firpm took {1e3 * (time.perf_counter() - began):.1f} ms\n")
    print(design.report())

    # A tone on every stopband ripple, where the rejection is least, and one in the passband.
    ripples = design.extremal_frequencies[design.extremal_frequencies >= STOPBAND]
    bins = np.rint(np.append(PASSBAND / 2, ripples[ripples < FS / 2]) / FS * PERIOD).astype(int)
    gains = measured_gains(design, bins)
    rejection = decibels(gains[0]) - decibels(gains[1:]).max()
    print(f"\nMeasured in a flowgraph, on {len(bins) - 1} tones: {rejection:.1f} dB of rejection")
    plot(design, bins * FS / PERIOD, gains, picture)
    print(f"Saved {picture}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "demo.png"))
