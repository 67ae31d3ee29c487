"""The hardware's size by yosys, our estimate of it, and the clock rate by nextpnr.

It fails if an estimate is more than 20% from yosys's count.
"""

from __future__ import annotations

import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from gnuradio import remezfir
from gnuradio.remezfir import Band, FixedFir, Format, Spec, export

import hdl_tools

Q15 = Format(16, 15)
HIGHPASS = Spec.highpass(2, (0.45, 0.55), ripple_db=1, atten_db=60)
LEAN = {"backpressure": False, "reset_datapath": False}
SYSTOLIC = {"architecture": "systolic"}
COLUMNS = (
    "filter",
    "DSPs",
    "LUTs",
    "registers",
    "block RAMs",
    "estimate's error",
    "iCE40 cells",
    "MHz",
)
TOLERANCE = 0.2


class Case(NamedTuple):
    label: str
    fir: FixedFir
    options: dict[str, Any]
    is_placed: bool = False  # whether it goes through nextpnr too


def lowpass(numtaps: int, bits: int, edges: tuple[float, float], **options: Any) -> FixedFir:
    gain = options.get("interpolation", 1)
    design = remezfir.design(Spec(2, [Band(0, edges[0], gain), Band(edges[1], 1, 0)]), numtaps)
    return FixedFir(remezfir.quantize(design, bits, method="round"), Q15, Q15, **options)


def folded(clocks: int | None, **options: Any) -> dict[str, Any]:
    return {"architecture": "folded", "clocks_per_sample": clocks, **options}


def cases() -> list[Case]:
    high = FixedFir.from_spec(HIGHPASS, Q15, Q15)
    assert high.design
    long, short = lowpass(255, 18, (0.2, 0.23)), lowpass(31, 14, (0.2, 0.45))
    wide, half = (0.2, 0.335), (0.4, 0.6)
    resampler = lowpass(461, 16, (0.03, 0.047), decimation=25, interpolation=24)
    analytic = remezfir.design(Spec.complex_bandpass(2, (-0.1, 0.1, 0.3, 0.5), 0.5, 50))
    return [
        Case("high-pass, shift and add", high, {}, True),
        Case("with medium pipelining", high, {"pipelining": "medium"}, True),
        Case("with minimal pipelining", high, {"pipelining": "minimal"}, True),
        Case(
            "with `multiplierless` taps",
            high.with_taps(remezfir.multiplierless(HIGHPASS)),
            {},
            True,
        ),
        Case("decimating by 4", FixedFir(high.design, Q15, Q15, decimation=4), {}, True),
        Case("interpolating by 4", FixedFir(high.design, Q15, Q15, interpolation=4), {}, True),
        Case("high-pass, systolic", high, SYSTOLIC, True),
        Case("high-pass, folded, 4 clocks", high, folded(4), True),
        Case("high-pass, folded, one multiplier", high, folded(None), True),
        Case("255 taps of 18 bits, 8 clocks", long, folded(8)),
        Case("the same, lean", long, folded(8, **LEAN)),
        Case("255 taps, 64 clocks, lean", long, folded(64, **LEAN)),
        Case("255 taps, 32 clocks, `reload`, lean", long, folded(32, reload=True, **LEAN)),
        Case(
            "47-tap half-band decimator, lean", lowpass(47, 16, half, decimation=2), SYSTOLIC | LEAN
        ),
        Case(
            "47-tap half-band interpolator, lean",
            lowpass(47, 16, half, interpolation=2),
            SYSTOLIC | LEAN,
        ),
        Case(
            "64-tap interpolator by 4, lean",
            lowpass(64, 16, (0.15, 0.275), interpolation=4),
            SYSTOLIC | LEAN,
        ),
        Case("59 taps of 18 bits, shift and add", lowpass(59, 18, wide), {}),
        Case("the same, with `last_bit`", lowpass(59, 18, wide, last_bit=True), {}),
        Case(
            "461 taps, 24/25, 16 channels, 15 clocks, lean",
            resampler,
            folded(15, channels=16, **LEAN),
        ),
        Case("31 taps, systolic, 4 lanes", short, SYSTOLIC | {"lanes": 4}),
        Case("31 taps, I/Q, 32 clocks", short, folded(32, iq=True)),
        Case(
            f"{len(analytic)} complex taps, I/Q, 4 clocks",
            FixedFir(remezfir.quantize(analytic, 14, method="round"), Q15, Q15),
            folded(4, iq=True),
        ),
    ]


def measured(case: Case) -> tuple[list[str], float]:
    """The row of the table, and the largest relative error among the estimate's four numbers."""
    with tempfile.TemporaryDirectory() as name:
        estimate = export.verilog(case.fir, name, **case.options).resources
        counts = hdl_tools.xilinx(Path(name))[:4]
        placed = (
            [f"{value:,.0f}" for value in hdl_tools.ice40(Path(name))]
            if case.is_placed
            else ["", ""]
        )
    assert estimate
    errors = (
        (guess - count) / max(count, 1) for guess, count in zip(estimate, counts, strict=True)
    )
    error = max(errors, key=abs)
    return [case.label, *(f"{count:,}" for count in counts), f"{error:+.0%}", *placed], abs(error)


def main() -> None:
    warnings.simplefilter("ignore", remezfir.WordLengthWarning)
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    worst = 0.0
    with ThreadPoolExecutor(remezfir.thread_count()) as pool:
        for row, error in pool.map(measured, cases()):
            print("|", " | ".join(row), "|", flush=True)
            worst = max(worst, error)
    if worst > TOLERANCE:
        sys.exit(f"An estimate is {worst:.0%} from yosys's count.")


if __name__ == "__main__":
    main()
