"""Growth with the length, threads, redesigns and sweeps."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gnuradio import remezfir
from gnuradio.remezfir import Spec
from peers import best_time, lowpass_case, peak_megabytes

from filters import firpm_arguments
from reference import measure

CHANNELIZERS = [lowpass_case(13 * bins + 2, 1 / bins, 3 / bins) for bins in (8192, 81_920)]
REDESIGNS = 100, 500, 2000, 10_000, 100_000  # taps, roughly
SPECS_PER_LENGTH = 15
SHARES = 0.001, 0.01, 0.025  # of the transition's width, by which the stopband's edge moves
ROUNDS = 4


def time_here(index: int) -> None:
    seconds, design = best_time(partial(remezfir.firpm, *firpm_arguments(CHANNELIZERS[index])), 3)
    sys.stdout.buffer.write(pickle.dumps((seconds, peak_megabytes(), design.taps)))


def time_apart(index: int, threads: int) -> Any:
    environment = os.environ | {"OMP_NUM_THREADS": str(threads)}
    command = [sys.executable, __file__, str(index)]
    return pickle.loads(subprocess.run(command, env=environment, stdout=-1, check=True).stdout)


def growth() -> None:
    print(
        "| taps | one thread | two | ratio | memory | error | optimal within 0.1% |\n"
        + "|---" * 7
        + "|"
    )
    for index, case in enumerate(CHANNELIZERS):
        runs = [time_apart(index, threads) for _ in range(ROUNDS) for threads in (1, 2)]
        one, two = (min(run[0] for run in runs[first::2]) for first in (0, 1))
        assert all((run[2] == runs[0][2]).all() for run in runs)
        found = measure(runs[0][2], case)
        print(
            f"| {case['numtaps']:,} | {one:.3f} s | {two:.3f} s | {one / two:.2f} | "
            f"{max(run[1] for run in runs):.0f} MB | {found.error:.4g} | {found.optimal(1e-3)} |",
            flush=True,
        )


def warm_share(design: Callable[..., remezfir.Design], previous: remezfir.Design) -> float:
    calls = partial(design, previous=previous), design
    times = [best_time(call, 0.01) for _ in range(2) for call in calls]
    (_, warm), (_, cold) = times[:2]
    assert len(warm) == len(cold) and abs(warm.error / cold.error - 1) < 2e-4
    return float(min(one for one, _ in times[::2]) / min(one for one, _ in times[1::2]))


def of_length(numtaps: int, passband: float, stopband: float) -> Callable[..., remezfir.Design]:
    return partial(remezfir.firpm, *firpm_arguments(lowpass_case(numtaps, passband, stopband)))


def shortest(_: int, passband: float, stopband: float) -> Callable[..., remezfir.Design]:
    return partial(remezfir.design, Spec.lowpass(2, (passband, stopband), 0.1, 80))


def redesigns() -> None:
    columns = [f"{name} {share:.1%}" for name in ("`firpm`", "`design`") for share in SHARES]
    print("\n| taps |", " | ".join(columns), "|\n" + "|---" * 7 + "|")
    rng = np.random.default_rng(0)
    for length in REDESIGNS:
        shares = []
        for _ in range(SPECS_PER_LENGTH):
            numtaps, passband = int(length * rng.uniform(1, 1.1)), rng.uniform(0.1, 0.6)
            width = rng.uniform(6, 9) / numtaps
            for make in of_length, shortest:
                first, *moved = (
                    make(numtaps, passband, passband + width * (1 + share))
                    for share in (0, *SHARES)
                )
                previous = first()
                shares += [warm_share(one, previous) for one in moved]
        medians = np.median(np.reshape(shares, (SPECS_PER_LENGTH, -1)), axis=0)
        print(f"| {length:,} |", *(f"{median:.2f} |" for median in medians), flush=True)


def sweep() -> None:
    specs = [Spec.lowpass(2, (0.2, 0.203 + step / 1e5), 0.1, 80) for step in range(200)]
    began = time.perf_counter()
    one_by_one = [remezfir.design(spec) for spec in specs]
    between = time.perf_counter()
    assert remezfir.design_many(specs) == one_by_one
    ratio = (between - began) / (time.perf_counter() - between)
    print(f"\ndesign_many, up to {len(one_by_one[0]):,} taps: {ratio:.2f} times a loop's speed")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        time_here(int(sys.argv[1]))
    else:
        growth()
        redesigns()
        sweep()
