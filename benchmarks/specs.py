"""What the search for the length and monotonic transitions cost, and what firdes gains."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from gnuradio import filter, remezfir
from peers import best_time

from filters import spread
from firdes_table import Call, Figures, decibels, random_call, real_calls

SPECS = {
    "low-pass, audio": remezfir.Spec.lowpass(96e3, (20e3, 24e3), 0.1, 80),
    "high-pass": remezfir.Spec.highpass(2, (0.3, 0.32), 0.01, 100),
    "band-pass, unequal gaps": remezfir.Spec.bandpass(2, (0.2, 0.21, 0.4, 0.44), 0.1, 70),
    "band-stop": remezfir.Spec.bandstop(2, (0.2, 0.204, 0.3, 0.304), 0.5, 60),
    "interpolator by 100": remezfir.Spec.lowpass(8e6, (4500, 7000), 0.1, 40),
}
WINDOWS = {"Hamming": 0, "Hann": 1, "Blackman": 2, "Kaiser": 4, "Blackman-Harris": 5}


def searches() -> None:
    print(f"{'design(spec)':24} {'taps':>6} {'ms':>8} {'single designs':>15}")
    for name, spec in SPECS.items():
        seconds, design = best_time(partial(remezfir.design, spec))
        single, _ = best_time(partial(remezfir.design, spec, len(design)))
        print(f"{name:24} {len(design):6} {1e3 * seconds:8.2f} {seconds / single:15.1f}")


def unequal_gaps(rng: np.random.Generator) -> remezfir.Spec:
    narrow, middle = spread(rng, 150, 600), spread(rng, 200, 8000)
    below, above = rng.permutation([narrow, narrow * spread(rng, 1, 12)])
    edges = np.cumsum([rng.uniform(500, 6000), below, middle, above]).tolist()
    shape = remezfir.Spec.bandpass if rng.random() < 0.5 else remezfir.Spec.bandstop
    return shape(48e3, edges, spread(rng, 0.05, 1), rng.uniform(40, 90))


def monotonic_costs() -> None:
    rng, rows = np.random.default_rng(0), []
    for spec in [unequal_gaps(rng) for _ in range(400)]:
        slow, monotonic = best_time(partial(remezfir.design, spec), 0)
        quick, bounded = best_time(partial(remezfir.design, spec, transitions="bounded"), 0)
        rows.append([100 * (len(monotonic) / len(bounded) - 1), 1e3 * slow, 1e3 * quick])
    print("\n400 band-passes and band-stops: median, 95th percentile, most")
    labels = "more taps than bounded (%)", "monotonic (ms)", "bounded (ms)"
    for label, column in zip(labels, np.transpose(rows), strict=True):
        print(f"  {label:28}", np.percentile(column, [50, 95, 100]).round(1))


def extra_decibels(call: Call, **options: Any) -> float:
    stock, ours = call(filter.firdes), call(remezfir.firdes, **options)
    return float(decibels(Figures(call, stock).far_stopband() / Figures(call, ours).far_stopband()))


def print_spread(label: str, values: list[float], digits: int = 1) -> None:
    figures = np.percentile(values, [0, 50, 100]).round(digits)
    print(f"  {label:38} {len(values):4} calls", *(f"{one:6}" for one in figures))


def firdes_gains() -> None:
    print("\nfirdes: more attenuation in dB; least, median, most")
    real = real_calls()
    hamming = [call for call in real if call.window == WINDOWS["Hamming"]]
    print_spread("real, Hamming", [extra_decibels(call) for call in hamming])
    print_spread("the same, ripple_db=0.1", [extra_decibels(one, ripple_db=0.1) for one in hamming])
    for name, window in WINDOWS.items():
        gains = [extra_decibels(replace(call, window=window, param=6.76)) for call in real]
        print_spread(f"all real ones, given {name}", gains)
    rng = np.random.default_rng(0)
    calls = [random_call(rng, plain=True) for _ in range(200)]
    print_spread("seeded, Hamming", [extra_decibels(call) for call in calls])
    print_spread("the same, ripple_db=0.1", [extra_decibels(call, ripple_db=0.1) for call in calls])
    shares = [
        len(call(remezfir.firdes, length="shortest")) / len(call(filter.firdes)) for call in calls
    ]
    print_spread("the same, shortest: share of the taps", shares, 3)


def firdes_times() -> None:
    print("\nfirdes.low_pass: stock; ours; ours with ripple_db=0.1")
    for cutoff, width in (0.2, 0.024), (0.2, 0.0012042), (0.2, 2.02e-4), (0.001, 2e-5):
        call = Call("low_pass", 1, 1, (cutoff,), width)
        stock, taps = best_time(partial(call, filter.firdes))
        row = f"{len(taps):10} taps {1e3 * stock:9.3f} ms"
        for options in {}, {"ripple_db": 0.1}:
            ours, _ = best_time(partial(call, remezfir.firdes, **options))
            row += f" {1e3 * ours:9.1f} ms {extra_decibels(call, **options):5.1f} dB"
        print(row)


if __name__ == "__main__":
    searches()
    monotonic_costs()
    firdes_gains()
    firdes_times()
