"""What the search for the length costs, and what the firdes drop-in gains over stock's."""

from __future__ import annotations

from functools import partial

import numpy as np
from gnuradio import filter, remezfir
from peers import best_time

from firdes_table import Call, Figures, decibels, random_call

SPECS = {
    "low-pass, audio": remezfir.Spec.lowpass(96e3, (20e3, 24e3), 0.1, 80),
    "high-pass": remezfir.Spec.highpass(2, (0.3, 0.32), 0.01, 100),
    "band-pass, unequal gaps": remezfir.Spec.bandpass(2, (0.2, 0.21, 0.4, 0.44), 0.1, 70),
    "band-stop": remezfir.Spec.bandstop(2, (0.2, 0.204, 0.3, 0.304), 0.5, 60),
    "interpolator by 100": remezfir.Spec.lowpass(8e6, (4500, 7000), 0.1, 40),
}


def searches() -> None:
    print(f"{'design(spec)':24} {'taps':>6} {'ms':>8} {'single designs':>15}")
    for name, spec in SPECS.items():
        seconds, design = best_time(partial(remezfir.design, spec))
        single, _ = best_time(partial(remezfir.design, spec, len(design)))
        print(f"{name:24} {len(design):6} {1e3 * seconds:8.2f} {seconds / single:15.1f}")


def extra_decibels(call: Call) -> float:
    stock, ours = (Figures(call, call(module.firdes)) for module in (filter, remezfir))
    return float(decibels(stock.far_stopband() / ours.far_stopband()))


def firdes_gains() -> None:
    rng = np.random.default_rng(0)
    calls = [random_call(rng, plain=True) for _ in range(200)]
    gains = [extra_decibels(call) for call in calls]
    shares = [
        len(call(remezfir.firdes, length="shortest")) / len(call(filter.firdes)) for call in calls
    ]
    print("\nfirdes, 200 Hamming calls of all shapes: least, median, most")
    print("  more attenuation (dB):", np.percentile(gains, [0, 50, 100]).round(1))
    print("  share of the taps, shortest:", np.percentile(shares, [0, 50, 100]).round(3))


def firdes_times() -> None:
    print(f"\n{'firdes.low_pass':>15} {'stock ms':>9} {'ours ms':>9} {'dB more':>8}")
    for cutoff, width in (0.2, 0.024), (0.2, 0.0012042), (0.2, 2.02e-4), (0.001, 2e-5):
        call = Call("low_pass", 1, 1, (cutoff,), width)
        stock, taps = best_time(partial(call, filter.firdes))
        ours, _ = best_time(partial(call, remezfir.firdes))
        print(
            f"{len(taps):10} taps {1e3 * stock:9.3f} {1e3 * ours:9.1f} {extra_decibels(call):8.1f}"
        )


if __name__ == "__main__":
    searches()
    firdes_gains()
    firdes_times()
