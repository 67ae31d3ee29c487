"""Our streaming blocks beside stock's, with the same taps and in the same flowgraph."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, filter, gr, remezfir

Make = Callable[[], Any]

FS = 1e6
SECONDS = 0.2
REPEATS = 11


def seconds_for(block: Any, dtype: Any, count: int, source: Make | None) -> float:
    size, graph = np.dtype(dtype).itemsize, gr.top_block()
    sink = blocks.null_sink(block.output_signature().sizeof_stream_item(0))
    graph.connect(
        source() if source else blocks.null_source(size), blocks.head(size, count), block, sink
    )
    began = time.perf_counter()
    graph.run()
    return time.perf_counter() - began


def rates(*runners: tuple[Make, Any], source: Make | None = None) -> list[float]:
    """Millions of inputs a second. The runners take turns, and each has its median."""
    counts = [
        max(int(SECONDS * 2_000_000 / seconds_for(make(), dtype, 2_000_000, source)), 2_000_000)
        for make, dtype in runners
    ]
    runs = [
        [
            n / seconds_for(make(), dtype, n, source)
            for (make, dtype), n in zip(runners, counts, strict=True)
        ]
        for _ in range(REPEATS)
    ]
    return list(np.median(runs, axis=0) / 1e6)


def lowpass(numtaps: int, fs: float = FS) -> Any:
    return remezfir.Spec.lowpass(fs, (0.01 * FS, 0.01 * FS + 3 * fs / numtaps), 0.5, 50)


def fixed_point() -> None:
    print("| taps | fixed_fir on shorts | fir_filter_fff | ratio |\n" + "|---" * 4 + "|")
    q15 = remezfir.Format(16, 15)
    for numtaps in 43, 255:
        taps = remezfir.quantize(remezfir.design(lowpass(numtaps), numtaps), 16, method="round")
        ours, stock = rates(
            (partial(remezfir.blocks.fixed_fir, remezfir.FixedFir(taps, q15, q15)), np.int16),
            (partial(filter.fir_filter_fff, 1, taps), np.float32),
        )
        print(f"| {numtaps} | {ours:.0f} | {stock:.0f} | {ours / stock:.2f} |", flush=True)


def stock_blocks(kind: str, taps: Any, options: dict[str, Any]) -> list[Make]:
    down = options.get("decimation", 1)
    if "interpolation" in options:
        return [
            partial(getattr(filter, f"interp_fir_filter_{kind}"), options["interpolation"], taps)
        ]
    if "center_freq" in options:
        makers = filter.freq_xlating_fir_filter_ccf, filter.freq_xlating_fft_filter_ccc
        return [partial(make, down, taps, options["center_freq"], FS) for make in makers]
    methods = ("fir", "fft") if len(taps) < 2000 else ("fft",)
    return [partial(getattr(filter, f"{method}_filter_{kind}"), down, taps) for method in methods]


def ready_made() -> None:
    print("\n| stream | taps | options | ours | stock's faster | ratio |\n" + "|---" * 6 + "|")
    cases: list[tuple[int, dict[str, Any]]] = [
        *((numtaps, {}) for numtaps in (11, 43, 65, 255, 2049, 20_001)),
        (43, {"decimation": 8}),
        (255, {"decimation": 4}),
        (255, {"decimation": 25}),
        (255, {"interpolation": 4}),
        (255, {"decimation": 10, "center_freq": 1e5}),
    ]
    for stream, kind, dtype in ("float", "fff", np.float32), ("complex", "ccf", np.complex64):
        for numtaps, options in cases[: -1 if stream == "float" else None]:
            spec = lowpass(numtaps, FS * options.get("interpolation", 1))
            make = partial(
                remezfir.blocks.spec_filter, spec, type=stream, numtaps=numtaps, **options
            )
            makers: list[Make] = [make, *stock_blocks(kind, make().taps(), options)]
            ours, *stock = rates(*((one, dtype) for one in makers))
            named = ", ".join(f"{name} {value:g}" for name, value in options.items())
            print(
                f"| {stream} | {numtaps:,} | {named} | {ours:.0f} | {max(stock):.0f} | "
                f"{ours / max(stock):.2f} |",
                flush=True,
            )


def noise_shaping() -> None:
    """On a tone: silence would take a modulator round one short, well-predicted cycle."""
    print("\n| levels | noise_shaper, order 5 | iir_filter_ffd | ratio |\n" + "|---" * 4 + "|")
    tone = 0.2 * np.sin(2 * np.pi * 37 / 8191 * np.arange(8191))
    for levels in 2, 16:
        modulator = remezfir.shaping.design(oversampling=32, levels=levels, order=5)
        ours, stock = rates(
            (partial(remezfir.blocks.noise_shaper, modulator), np.float32),
            (
                partial(filter.iir_filter_ffd, modulator.numerator, modulator.denominator, False),
                np.float32,
            ),
            source=partial(blocks.vector_source_f, tone, True),
        )
        print(f"| {levels} | {ours:.0f} | {stock:.0f} | {ours / stock:.2f} |", flush=True)


if __name__ == "__main__":
    for table in fixed_point, ready_made, noise_shaping:
        if table.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            table()
