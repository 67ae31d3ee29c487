"""Every kind of design at its usual size and at ten times that.

One unit is the time of a 2,049-tap low-pass by scipy's remez, in the same run.
"""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from gnuradio.remezfir import Band, FixedFir, Format, Spec, design, design_iir, families, quantize
from scipy import signal

FS, Q15 = 48e3, Format(16, 15)


def lowpass(size: int, **options: Any) -> Spec:
    """About 100 * size taps."""
    return Spec.lowpass(FS, (8e3, 8e3 + 1300 / size), 0.1, 60, **options)


def sideband(size: int) -> Spec:
    return Spec.complex_bandpass(FS, (300 - 200 / size, 300, 2700, 2700 + 500 / size), 0.5, 60)


def notches(count: int) -> Spec:
    edges = [0, *(50 * k + side for k in range(1, count + 1) for side in (-8, 8)), 1000]
    bands = [Band(lo, hi, 1, ripple_db=1) for lo, hi in zip(edges[::2], edges[1::2], strict=True)]
    bands += [Band(50 * k - 1, 50 * k + 1, 0, atten_db=30) for k in range(1, count + 1)]
    return Spec(2000, sorted(bands, key=lambda band: band.lo))


def corner(size: int) -> Spec:
    sloping = Band(21559, 24000, (1, 0.5), ripple_db=0.1 / size)
    return Spec(FS, [Band(0, 21079, 0, atten_db=59), sloping], forced={0: 0})


def mask(size: int) -> Spec:
    edge = 8e3 + 1000 / size
    rows = [(0, -0.1, 0.05), (8e3, -0.2, 0.05), (edge, None, 0.05), (edge, None, -40)]
    return Spec.from_mask(FS, [*rows, (24e3, None, -80)])


def equaliser(size: int) -> Spec:
    """For an echo that comes 12 * size samples late."""
    f = np.linspace(0, 20e3, 400 * size)
    echo = 1 + 0.5 * np.exp(-2j * np.pi * f / FS * 12 * size)
    decibels, degrees = 20 * np.log10(abs(echo)), np.angle(echo, deg=True)
    return Spec.from_response(FS, f, decibels, degrees, ripple_db=0.1, invert=True)


KINDS: dict[str, Callable[[int], Any]] = {
    "shortest low-pass": lambda size: design(lowpass(size)),
    "band-pass with unequal gaps": lambda size: design(
        Spec.bandpass(FS, (4e3 - 1300 / size, 4e3, 8e3, 8e3 + 3900 / size), 0.1, 60)
    ),
    "held band and forced point": lambda size: design(
        replace(lowpass(size), forced=((0, 1),)), 130 * size, hold=0
    ),
    "slope at Nyquist": lambda size: design(corner(size)),
    "complex taps": lambda size: design(sideband(size)),
    "mask": lambda size: design(mask(size)),
    "equaliser with a phase": lambda size: design(equaliser(size)),
    "least energy": lambda size: design(lowpass(size), 130 * size, objective="energy"),
    "chosen delay": lambda size: design(lowpass(size), 100 * size, delay=35 * size),
    "shortest for a delay": lambda size: design(lowpass(size), delay=40 * size),
    "minimum phase": lambda size: families.minimum_phase(lowpass(3 * size)),
    "half-band": lambda size: families.halfband(FS, 12e3 - 1e3 / size, atten_db=80),
    "m-th band": lambda size: families.nyquist(4, FS, 6e3 - 1e3 / size, numtaps=96 * size - 1),
    "root-Nyquist pulse": lambda size: families.root_nyquist(
        13 * size, 0.35, numtaps=143 * size + 1
    ),
    "matched root-raised cosine": lambda size: families.matched_rrc(
        4 * size, 0.35, numtaps=44 * size + 1
    ),
    "filter bank": lambda size: families.filter_bank(16 * size),
    "channelizer": lambda size: families.channelizer(64 * size),
    "resampler": lambda size: families.resampler(441, 2048 * size),
    "arbitrary resampler": lambda size: families.arbitrary_resampler(0.9 / size, arms=128),
    "multistage": lambda size: families.multistage(
        108e3, 54_000 * size, 0.5 / size, ripple_db=0.1, atten_db=80
    ),
    "rate converter": lambda size: families.rate_converter(2.4e6, 44.1e3, 20e3, 20e3 + 2e3 / size),
    "Hilbert transformer": lambda size: families.hilbert(FS, 600 / size, ripple_db=0.1),
    "differentiator": lambda size: families.differentiator(
        FS, 8e3, 8e3 + 1e3 / size, ripple_db=0.1
    ),
    "CIC compensator": lambda size: families.cic_compensator(5, 16, FS, 8e3, 8e3 + 2e3 / size),
    "16-bit taps": lambda size: quantize(design(lowpass(size)), 16),
    "FixedFir.from_spec": lambda size: FixedFir.from_spec(lowpass(size), Q15, Q15),
    "IIR notches": lambda size: design_iir(notches(size)),
}


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = call()
    return time.perf_counter() - began, result


def size_of(result: Any) -> str:
    figures = getattr(result, "design", result).figures
    return str(figures.length)


def main() -> None:
    warnings.simplefilter("ignore")
    yardstick = partial(signal.remez, 2049, [0, 0.2, 0.204, 1], [1, 0], fs=2)
    unit = min(timed(yardstick)[0] for _ in range(5))
    print(f"One unit is {unit:.3f} s.\n")
    print("| kind | usual size | units | ten times that | units |\n|---|---|---|---|---|")
    for name, kind in KINDS.items():
        kind(2)  # the first call of a kind imports modules and starts the lattice worker
        runs = [timed(partial(kind, size)) for size in (1, 10)]
        cells = [f"{size_of(result)} | {seconds / unit:.2g}" for seconds, result in runs]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
