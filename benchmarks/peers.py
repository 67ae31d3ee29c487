"""firpm beside scipy's remez, GNU Radio's pm_remez and the pm-remez package, in one run.

Each call is timed from Python, in a process of its own, because a peer may crash or hang.
The taps are then measured by the tests' reference.
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

Case = dict[str, Any]
PATIENCE = 60  # seconds for one designer on one filter

LOWPASSES = [
    (31, 0.4, 0.5, 1),
    (101, 0.4, 0.5, 1),
    (201, 0.4, 0.5, 1),
    (501, 0.2, 0.22, 10),
    (1025, 1 / 64, 2 / 64, 1),
    (4097, 7 / 256, 8 / 256, 1),
    (106_498, 1 / 8192, 3 / 8192, 1),
]


def ours(numtaps: int, edges: list[float], weights: list[float]) -> Callable[[], Any]:
    from gnuradio import remezfir

    return lambda: remezfir.firpm(numtaps - 1, edges, [1, 1, 0, 0], weights)


def scipy_remez(numtaps: int, edges: list[float], weights: list[float]) -> Callable[[], Any]:
    from scipy import signal

    return lambda: signal.remez(numtaps, edges, [1, 0], weight=weights, fs=2)


def stock(numtaps: int, edges: list[float], weights: list[float]) -> Callable[[], Any]:
    from gnuradio import filter

    return lambda: filter.pm_remez(numtaps - 1, edges, [1, 1, 0, 0], weights)


def package(numtaps: int, edges: list[float], weights: list[float]) -> Callable[[], Any]:
    import pm_remez

    return lambda: pm_remez.remez(numtaps, edges, [1, 0], weight=weights, fs=2).impulse_response


DESIGNERS = {"firpm": ours, "scipy": scipy_remez, "GNU Radio": stock, "pm-remez": package}


def best_time(call: Callable[[], Any], budget: float = 1.0) -> tuple[float, Any]:
    """The quickest of the calls that fit in `budget` seconds, and what the last returned."""
    best, deadline = np.inf, time.perf_counter() + budget
    while True:
        began = time.perf_counter()
        result = call()
        ended = time.perf_counter()
        best = min(best, ended - began)
        if ended > deadline:
            return best, result


def time_here(name: str, case: Case) -> None:
    warnings.simplefilter("ignore")
    seconds, taps = best_time(DESIGNERS[name](case["numtaps"], case["edges"], case["weights"]))
    with open("/proc/self/status") as status:
        megabytes = next(int(row.split()[1]) for row in status if row.startswith("VmHWM")) / 1024
    print(json.dumps([seconds, megabytes, list(taps)]))


def time_apart(name: str, case: Case) -> tuple[float, float, str]:
    """Seconds, peak megabytes and a verdict."""
    from reference import measure

    command = [sys.executable, __file__, name, json.dumps(case)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        return np.nan, np.nan, f"no answer in {PATIENCE} s"
    if done.returncode:
        return np.nan, np.nan, "crashed" if done.returncode < 0 else "raised"
    seconds, megabytes, taps = json.loads(done.stdout)
    try:
        found = measure(taps, case)
    except ValueError:
        return seconds, megabytes, "malformed taps"
    if found.optimal(1e-3):
        return seconds, megabytes, f"yes: the error is {found.error:.5g}"
    return seconds, megabytes, f"no: the error is {found.error:.5g}"


def main() -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    print(
        f"{'taps':>7} {'designer':10} {'ms':>10} {'ours/its':>9} {'peak MB':>8}  taps within 0.1%?"
    )
    for numtaps, passband, stopband, weight in LOWPASSES:
        case = {
            "numtaps": numtaps,
            "edges": [0, passband, stopband, 1],
            "desired": [1, 1, 0, 0],
            "weights": [1, weight],
            "kind": "bandpass",
        }
        results = {name: time_apart(name, case) for name in DESIGNERS}
        for name, (seconds, megabytes, verdict) in results.items():
            ratio = results["firpm"][0] / seconds
            figures = f"{1e3 * seconds:10.3f} {ratio:9.3f} {megabytes:8.0f}".replace("nan", "  -")
            print(f"{numtaps:7} {name:10} {figures}  {verdict}", flush=True)
        print()


if __name__ == "__main__":
    if len(sys.argv) > 1:
        time_here(sys.argv[1], json.loads(sys.argv[2]))
    else:
        main()
