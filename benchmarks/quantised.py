"""`quantize` on the thesis's filters, beside rounding and the thesis's own figures."""

from __future__ import annotations

import math
import sys
import time
import warnings
from typing import Any

from gnuradio import remezfir

import reference
from filters import QUANTISED, firpm_arguments

LONGEST = QUANTISED["F1601/18"] | {"id": "2001/18", "numtaps": 2001, "edges": [0, 0.2, 0.204, 1]}
PROVEN = "A35/8", "B35/9", "A45/8"


def timed(case: dict[str, Any], method: str, effort: float = 1) -> tuple[Any, float, float]:
    """The result, its error by the tests' reference, and the seconds that it took."""
    design = remezfir.firpm(*firpm_arguments(case))
    began = time.perf_counter()
    fixed = remezfir.quantize(
        design, case["bits"], fraction_bits=case["fraction_bits"], method=method, effort=effort
    )
    seconds = time.perf_counter() - began
    return fixed, reference.measure(fixed.taps, case).error, seconds


def main() -> int:
    warnings.simplefilter("ignore", remezfir.DesignWarning)
    print("| filter | real | rounded | thesis's lattice | its best | ours | on rounding | time |")
    print("|---" * 8 + "|")
    missed = []
    for name, case in [*QUANTISED.items(), (LONGEST["id"], LONGEST)]:
        fixed, error, seconds = timed(case, "lattice")
        rounded = timed(case, "round")[1]
        thesis = " | "
        if name in QUANTISED:
            thesis = f"{case['thesis_lattice']:.4g} | {case['thesis_best']:.4g}"
            missed += [name] * bool(error > case["target"])
        print(
            f"| {name} | {fixed.real.error:.4g} | {rounded:.4g} | {thesis} | {error:.4g} | "
            f"{20 * math.log10(rounded / error):.1f} dB | {seconds:.1f} s |",
            flush=True,
        )
    _, error, seconds = timed(QUANTISED["A125/21"], "lattice", effort=0.1)
    print(f"A125/21 at an effort of 0.1: {error:.4g} in {seconds:.3f} s")
    missed += ["A125/21 at an effort of 0.1"] * bool(error > QUANTISED["A125/21"]["target"])
    for name in PROVEN:
        fixed, error, seconds = timed(QUANTISED[name], "exact")
        print(f"{name}: {error:.6g} >= {fixed.lower_bound:.6g}, {fixed.status}, {seconds:.0f} s")
    print("Targets missed:", ", ".join(missed) or "none")
    return len(missed)


if __name__ == "__main__":
    sys.exit(main())
