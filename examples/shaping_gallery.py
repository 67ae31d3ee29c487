"""Draws what noise shaping achieves: `python shaping_gallery.py shaping.png`."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from gnuradio.remezfir import shaping
from matplotlib.figure import Figure
from scipy import signal


def spectrum(axes: Any) -> None:
    modulator, count = shaping.design(oversampling=32, bits=1), 1 << 17
    tone = modulator.max_input * np.sin(2 * np.pi * 301 / count * np.arange(count))
    f, power = signal.periodogram(modulator.run(tone), window="hann", scaling="spectrum")
    axes.semilogx(f[8:], 10 * np.log10(2 * power[8:]), linewidth=0.3)
    axes.axvline(1 / 64, color="gray", linestyle="--", label="edge of the band")
    axes.set(xlabel="cycles per sample", ylabel="dBFS", ylim=(-170, 0))
    axes.set_title(f"One bit at 32 times oversampling: SNR {modulator.snr_db:.0f} dB")


def exponential_decay(axes: Any) -> None:
    ratios, errors, bounds = np.arange(16, 193, 16), [], []
    for ratio in ratios:
        modulator = shaping.exponential(oversampling=ratio)
        # A Kaiser window whose main lobe ends at the stopband's edge, with side lobes at round-off.
        taps = signal.windows.kaiser(22 * ratio + 1, 34)
        x = modulator.max_input * np.sin(0.1 / ratio * np.arange(200 * ratio))
        error = signal.fftconvolve(modulator.run(x) - x, taps / taps.sum(), "valid")
        errors.append(np.abs(error).max())
        bounds.append(modulator.error_bound(ratio))
    axes.semilogy(ratios, bounds, label="Deift, Gunturk and Krahmer's bound")
    axes.semilogy(ratios, errors, "o-", label="measured")
    axes.set(title="One bit, provably stable", xlabel="oversampling", ylabel="largest error")


def plant(w: Any) -> Any:
    s = 1j * w / 0.1
    above, below = [1.029, 4.589, 7.146, 3.882], [1, 5.088, 9.789, 8.296, 2.548]
    return abs(np.polyval(above, s) / np.polyval(below, s))


def rate_distortion(axes: Any) -> None:
    bits = np.arange(1, 9)
    gammas = 3 * 4.0**bits / 16
    power = np.mean(plant(np.linspace(0, np.pi, 10_001)) ** 2)
    for ratio in 1, 2, 3, 4:
        least = [shaping.distortion(plant, gamma, ratio) for gamma in gammas]
        (line,) = axes.plot(bits, 10 * np.log10(least), label=f"least, oversampling {ratio}")
        axes.plot(bits, 10 * np.log10(power / ratio / gammas), ":", color=line.get_color())
    fourth = [shaping.optimal(plant, gamma, order=4).distortion for gamma in gammas[1:]]
    axes.plot(bits[1:], 10 * np.log10(fourth), "o", color="C0", label="order 4")
    axes.plot([], ":", color="gray", label="plain rounding")
    axes.set(title="Optimal error feedback", xlabel="bits", ylabel="mean square error, dB")


def terminated_frames(axes: Any) -> None:
    d, lengths, rng = 8, 1 << np.arange(6, 13), np.random.default_rng(0)
    for order, terminate in (1, 1), (2, 2), (3, 3), (3, 0):
        frames = [shaping.frames.harmonic(d, n, terminate) for n in lengths]
        x = frames[0].project(rng.normal(size=(100, d)))
        errors = [
            np.linalg.norm(frame.decode(frame.encode(x, order)) - x, axis=1).max()
            for frame in frames
        ]
        label = f"order {order}" + ("" if terminate else ", not terminated")
        (line,) = axes.loglog(lengths, errors, "o-", label=label)
        if terminate:
            bound = 0.5 * d**0.5 * (np.pi * d / lengths) ** order
            axes.loglog(lengths, bound, ":", color=line.get_color())
    axes.plot([], ":", color="gray", label="bound")
    axes.set(title="Harmonic frames in 8 dimensions", xlabel="vectors", ylabel="largest error")


def main(path: str) -> None:
    figure = Figure((11, 8), layout="constrained")
    panels = spectrum, exponential_decay, rate_distortion, terminated_frames
    for draw, axes in zip(panels, figure.subplots(2, 2).ravel(), strict=True):
        draw(axes)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "shaping.png")
