"""The mean stopband power of low-passes with 0.1 dB of ripple, and times beside scipy's firls."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gnuradio.remezfir import Band, Spec, design, firls
from scipy import signal

CASES = (101, 0.2, 0.26), (255, 0.05, 0.08), (1001, 0.05, 0.058), (4001, 0.05, 0.052)
POINTS = 1 << 19
DEVIATION = np.tanh(0.1 * np.log(10) / 40)


def gains(taps: Any, lo: float, hi: float) -> Any:
    return np.abs(np.fft.rfft(taps, 2 * POINTS))[int(np.ceil(lo * POINTS)) : int(hi * POINTS) + 1]


def fastest(call: Callable[[], Any]) -> float:
    times = []
    for _ in range(3):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


def firls_within_the_ripple(numtaps: int, passband: float, stopband: float) -> Any:
    """With the heaviest stopband that still keeps the ripple, found by bisection."""
    low, high, best = -4.0, 8.0, None
    for _ in range(14):
        middle = (low + high) / 2
        taps = firls(numtaps, [0, passband, stopband, 1], [1, 1, 0, 0], [1, 10**middle])
        if np.abs(gains(taps, 0, passband) - 1).max() <= DEVIATION:
            low, best = middle, taps
        else:
            high = middle
    return best


def main() -> None:
    warnings.simplefilter("ignore")
    print("| taps | edges | minimax | firls | energy | energy's time | our firls's time |")
    print("|---" * 7 + "|")
    for numtaps, passband, stopband in CASES:
        spec = Spec(2, [Band(0, passband, 1, ripple_db=0.1), Band(stopband, 1, 0)])
        least = partial(design, spec, numtaps, objective="energy")
        found = design(spec, numtaps), firls_within_the_ripple(numtaps, passband, stopband), least()
        powers = [f"{10 * np.log10(np.mean(gains(one, stopband, 1) ** 2)):.1f}" for one in found]
        arguments = numtaps, [0, passband, stopband, 1], [1, 1, 0, 0]
        unit = fastest(partial(signal.firls, *arguments))
        times = [f"{fastest(call) / unit:.2g}" for call in (least, partial(firls, *arguments))]
        print(f"| {numtaps:,} | {passband}, {stopband} | {' | '.join(powers + times)} |")


if __name__ == "__main__":
    main()
