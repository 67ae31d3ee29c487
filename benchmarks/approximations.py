"""The thesis's Table 6.1, and rational approximation beside baryrat."""

from __future__ import annotations

import contextlib
import io
import math
import sys
import time
import warnings
from typing import Any

import baryrat
import mpmath
import numpy as np
from gnuradio.remezfir import approx

from filters import EXP_ERRORS


def beside_baryrat() -> None:
    """Its BRASIL takes finite intervals only. Both errors are measured here, on one grid."""
    print("| function | degrees | ours | time | baryrat | time | ratio |\n" + "|---" * 7 + "|")
    cases: list[tuple[str, Any, tuple[float, float], int]] = [
        ("exp", np.exp, (-1, 1), 4),
        ("sqrt", np.sqrt, (0, 1), 10),
        ("sqrt", np.sqrt, (0, 1), 30),
        ("abs", np.abs, (-1, 1), 10),
        ("abs", np.abs, (-1, 1), 30),
    ]
    approx.rational(np.exp, (0, 1), (2, 2))  # the imports
    for name, f, (lo, hi), n in cases:
        near = np.logspace(-25, 0, 100_000)
        x = np.concatenate([np.linspace(lo, hi, 100_001), near * hi, near * lo])
        cells, seconds = [], []
        for method in approx.rational, baryrat.brasil:
            began = time.perf_counter()
            error = math.nan
            with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
                warnings.simplefilter("ignore")
                with contextlib.suppress(ValueError, RuntimeError):  # NaN stands for a failure
                    found = method(f, (lo, hi), (n, n))
                    took = time.perf_counter() - began
                    error = np.abs(found(x) - f(x)).max()
            seconds.append(time.perf_counter() - began if math.isnan(error) else took)
            cells.append(f"{error:.5g} | {seconds[-1]:.2f} s")
        print(f"| {name} | ({n}, {n}) | {' | '.join(cells)} | {seconds[0] / seconds[1]:.2f} |")


def table() -> int:
    print("\n| n | error of exp on (-inf, 0] | digits that agree | time |\n" + "|---" * 4 + "|")
    began, least = time.perf_counter(), 99
    for n, published in EXP_ERRORS.items():
        start = time.perf_counter()
        error = approx.rational(mpmath.exp, (-np.inf, 0), (n, n), digits=n + 20).error
        with mpmath.workdps(40):
            digits = int(-mpmath.log10(abs(error / mpmath.mpf(published) - 1)))
        least = min(least, digits)
        took = time.perf_counter() - start
        print(f"| {n} | {mpmath.nstr(error, 22)} | {digits} | {took:.1f} s |", flush=True)
    print(f"\nAll in {time.perf_counter() - began:.0f} s, to at least {least} digits.")
    return least < 15


if __name__ == "__main__":
    beside_baryrat()
    sys.exit(table())
