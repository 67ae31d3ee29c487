"""Plot stock firdes beside ours, for the same call.

Usage: firdes_comparison.py [PICTURE]
"""

from __future__ import annotations

import sys

import numpy as np
from gnuradio import filter, remezfir
from matplotlib.figure import Figure

FS, CUTOFF, WIDTH = 48e3, 8e3, 1150
POINTS = 1 << 14


def main(picture: str) -> None:
    call = 1, FS, CUTOFF, WIDTH
    filters = [
        ("stock", filter.firdes.low_pass(*call), "0.6"),
        ("ours, ripple_db=0.1", remezfir.firdes.low_pass(*call, ripple_db=0.1), "C1"),
        ("ours", remezfir.firdes.low_pass(*call), "C0"),
    ]
    figure = Figure(figsize=(10, 4), layout="constrained")
    whole, passband = figure.subplots(1, 2, width_ratios=(2, 1))
    kilohertz = np.fft.rfftfreq(POINTS, 1e3 / FS)
    for name, taps, colour in filters:
        gain = 20 * np.log10(np.abs(np.fft.rfft(taps, POINTS)) + 1e-12)
        for axes in whole, passband:
            axes.plot(kilohertz, gain, colour, linewidth=1, label=f"{name}: {len(taps)} taps")
    whole.set(xlim=(0, FS / 2e3), ylim=(-110, 5), ylabel="Gain (dB)")
    whole.set_title(f"firdes.low_pass(1, {FS:.0f}, {CUTOFF:.0f}, {WIDTH})")
    whole.legend()
    passband.set(xlim=(0, CUTOFF / 1e3), ylim=(-0.1, 0.1), title="Passband")
    for axes in whole, passband:
        axes.set_xlabel("Frequency (kHz)")
        axes.grid(alpha=0.3)
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "firdes.png")
