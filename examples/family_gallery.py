"""Draws each family of filters: `python family_gallery.py families.png`."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from gnuradio import filter, remezfir
from gnuradio.remezfir import Spec, families
from matplotlib.figure import Figure


def curve(axes: Any, taps: Any, f: Any, label: str = "", times: Any = 1) -> None:
    """`f` is in cycles per sample."""
    gain = np.abs(np.polyval(taps, np.exp(2j * np.pi * f)) * times)
    axes.plot(f, 20 * np.log10(gain + 1e-12), linewidth=0.9, label=label)


def main(path: str) -> None:
    figure, f = Figure((11, 9), layout="constrained"), np.linspace(0, 0.5, 3000)
    panels = iter(figure.subplots(4, 3).ravel())

    def panel(title: str, lowest: float = -110, highest: float = 8) -> Any:
        axes = next(panels)
        axes.set(title=title, ylim=(lowest, highest))
        axes.grid(alpha=0.3)
        return axes

    axes = panel("halfband and nyquist")
    curve(axes, families.halfband(1, 0.2, atten_db=80), f, "m = 2")
    curve(axes, families.nyquist(5, 1, 0.07, atten_db=60), f, "m = 5")
    axes = panel("pulses", -80)
    curve(axes, filter.firdes.root_raised_cosine(1, 4, 1, 0.3, 49), f, "root-raised cosine")
    curve(axes, families.root_nyquist(4, 0.3, numtaps=49), f, "root_nyquist")
    curve(axes, families.matched_rrc(4, 0.3, numtaps=49), f, "matched_rrc")
    curve(panel("channelizer", -130), families.channelizer(16), f)
    curve(panel("resampler", -130), families.resampler(5, 4), f, times=1 / 5)
    axes = panel("cic_compensator", -8)
    compensator, cic = (
        families.cic_compensator(4, 16, 1, 0.2, 0.3),
        (np.sinc(f) / np.sinc(f / 16)) ** 4,
    )
    curve(axes, [1], f, "CIC", cic)
    curve(axes, compensator, f, "compensator")
    curve(axes, compensator, f, "both", cic)
    axes = panel("inverse_sinc", -4, 4)
    curve(axes, [1], f, "DAC", np.sinc(f))
    curve(axes, families.inverse_sinc(1, 0.4), f, "equalised", np.sinc(f))
    chain = families.multistage(1, 12, 0.02, ripple_db=0.1, atten_db=80)
    curve(panel("multistage, by 12"), [1], f, times=chain.response(f))
    spec = Spec.complex_bandpass(1, (-0.03, 0, 0.15, 0.25), 0.1, (50, 90))
    curve(panel("complex taps"), remezfir.design(spec), 2 * f - 0.5)
    axes, spec = (
        panel("minimum_phase: the taps", -0.16, 0.35),
        Spec.lowpass(2, (0.3, 0.38), 0.5, 80),
    )
    axes.plot(remezfir.design(spec), linewidth=0.9, label="linear phase")
    axes.plot(families.minimum_phase(spec), linewidth=0.9, label="minimum phase")
    curve(panel("hilbert", -1, 0.3), families.hilbert(1, 0.02, ripple_db=0.1), f)
    curve(panel("differentiator", -80), families.differentiator(1, 0.15, 0.25, ripple_db=0.1), f)
    axes = panel("min_uncertainty: linear gain", -0.05, 1.05)
    for n in 1, 10, 100:
        axes.plot(
            f, families.min_uncertainty(n, fs=1).amplitude(f), linewidth=0.9, label=f"n = {n}"
        )
    for axes in figure.axes:
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small")
    figure.supxlabel("decibels against cycles per sample, unless the title says otherwise")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "families.png")
