"""Planned converters: the time to plan them, their size by yosys, and their speed as a model.

The model's time is a ratio to that of scipy's resample_poly, with one filter for the same spec.
"""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.remezfir import FixedChain, Format, export
from scipy import signal

import hdl_tools

LEAN: dict[str, Any] = {"backpressure": False, "reset_datapath": False}
WORDS = {"input": Format(14, 13), "output": Format(18, 17)}
DOWN_BY_64 = {"ripple_db": 0.05, "atten_db": 85, **WORDS}
CASES: dict[str, tuple[tuple[float, float, float], dict[str, Any]]] = {
    "122.88 to 1.92 MS/s, I/Q, 85 dB": ((122.88e6, 1.92e6, 768e3), DOWN_BY_64),
    "the same, with no multipliers": (
        (122.88e6, 1.92e6, 768e3),
        DOWN_BY_64 | {"multipliers": False},
    ),
    "the same, with a mixer": ((122.88e6, 1.92e6, 768e3), DOWN_BY_64 | {"center_freq": 10e6}),
    "125 MS/s down by 1,000, I/Q, 90 dB": ((125e6, 125e3, 50e3), {"atten_db": 90, **WORDS}),
    "PDM at 3.072 MHz to 48 kHz, 90 dB": (
        (3.072e6, 48e3, 20e3),
        {"atten_db": 90, "input": "pdm", "iq": False, "clock": 49.152e6},
    ),
    "1.92 to 122.88 MS/s, I/Q, 80 dB": ((1.92e6, 122.88e6, 768e3), {}),
}
COLUMNS = (
    *("converter", "stages", "planning, s", "cost", "SINAD, dB", "DSPs", "LUTs", "registers"),
    *("estimate's error", "iCE40 MHz", "model's time"),
)
HIGH_RATE_SAMPLES = 1 << 21


def seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(3))


def time_beside_scipy(chain: FixedChain) -> float:
    up, down = chain.ratio.as_integer_ratio()
    width = min(chain.fs_in, chain.fs_out) - 2 * chain.passband
    numtaps, beta = signal.kaiserord(chain.atten_db, width / (chain.fs / 2))
    taps = signal.firwin(numtaps, 1 / max(up, down), window=("kaiser", beta))
    integers = np.random.default_rng(0).integers(0, 2, (HIGH_RATE_SAMPLES // up, 1 + chain.iq))
    samples, values = (integers, integers @ [1, 1j]) if chain.iq else (integers[:, 0],) * 2
    theirs = seconds(lambda: signal.resample_poly(values + 0.0, up, down, window=taps))
    return seconds(lambda: chain.simulate(samples)) / theirs


def row(label: str, rates: tuple[float, float, float], options: dict[str, Any]) -> list[str]:
    start = time.perf_counter()
    chain = FixedChain.from_spec(*rates, **options)
    planning = time.perf_counter() - start
    with tempfile.TemporaryDirectory() as name:
        estimate = export.verilog(chain, name, iq=chain.iq, **LEAN).resources
        counts = hdl_tools.xilinx(Path(name))[:4]
        megahertz = hdl_tools.ice40(Path(name))[1]
    assert estimate
    errors = (
        (guess - count) / max(count, 1) for guess, count in zip(estimate, counts, strict=True)
    )
    return [
        *(
            label,
            chain.figures.length,
            f"{planning:.1f}",
            f"{chain.cost:.3f}",
            f"{chain.sinad_db:.1f}",
        ),
        *(f"{count:,}" for count in counts[:3]),
        *(f"{max(errors, key=abs):+.0%}", f"{megahertz:.0f}", f"{time_beside_scipy(chain):.2f}"),
    ]


def main() -> None:
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    for label, (rates, options) in CASES.items():
        print("|", " | ".join(row(label, rates, options)), "|", flush=True)


if __name__ == "__main__":
    main()
