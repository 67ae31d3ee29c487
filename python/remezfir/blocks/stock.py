"""Runs GNU Radio's own FIR or FFT filter, whichever is faster, on a `History`.

The stock block is not connected to a flowgraph; its work() is called directly. In a flowgraph, a
change in the number of taps would shift the stream, and could outgrow the buffers.
"""

from __future__ import annotations

import math
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from gnuradio import filter

from ..bindings import core
from .stream import History, Samples

# Run times in nanoseconds, measured by benchmarks/streams.py. The keys are GNU Radio's suffixes,
# which give the types of the input, the output and the taps.
_FIR_PER_OUTPUT = 15.0
_FIR_PER_TAP = {"fff": 0.075, "ccf": 0.125, "fcc": 0.125, "ccc": 0.23}
_FFT_PER_INPUT = {"fff": 4.5, "ccf": 6.5, "fcc": 6.0, "ccc": 5.5}

# work() holds the GIL, so a call of the FIR filter is kept to about this many nanoseconds.
_LONGEST_CALL_NS = 2e6

# For FFT blocks longer than this, a partly filled block wastes enough work to be worth avoiding.
_LONG_BLOCK = 4096
# How long to wait for more input. A longer pause fills more blocks, but adds latency.
_PAUSE_SECONDS = 2e-4
# Filters up to this length may be padded to get a larger FFT, which trades memory for speed.
_MAX_PADDED_TAPS = 4096
# They are padded if the FFT has fewer points than _MIN_FFT_PER_TAP * numtaps + _MIN_FFT_MARGIN,
# because too much of each transform is then spent on the overlap.
_MIN_FFT_PER_TAP = 3.2
_MIN_FFT_MARGIN = 64
# From this FFT size, FFTW's planning is slow enough to stall a running flowgraph.
_MIN_SLOW_PLAN = 2048
_PLAN_TIMEOUT_SECONDS = 300


def longest_block(numtaps: int) -> int:
    """An upper bound on the block size, and on the history, of an FFT filter of up to `numtaps`."""
    return _fft_size(max(numtaps, 2 * _MAX_PADDED_TAPS))


def fastest_filter(kind: str, taps: Samples, up: int, down: int, running: bool) -> Fir | Fft:
    """Makes the filter with the lower estimated time for each input sample.

    `kind` is GNU Radio's type suffix, such as "ccf". An interpolator always gets the FFT filter,
    because the history includes the inserted zeros, and the FIR filter would multiply every one.
    """
    fir_time = (_FIR_PER_OUTPUT + _FIR_PER_TAP[kind] * len(taps)) / down
    fft_time = _FFT_PER_INPUT[kind] * max(1, math.log2(len(taps)) / 10)
    return (
        Fir(kind, taps, down) if up == 1 and fir_time < fft_time else Fft(kind, taps, down, running)
    )


class Fir:
    """GNU Radio's decimating FIR filter, which convolves directly."""

    def __init__(self, kind: str, taps: Samples, down: int) -> None:
        self.block = getattr(filter, f"fir_filter_{kind}")(down, taps.tolist())
        self._numtaps = len(taps)
        self._max_count = down * math.ceil(
            _LONGEST_CALL_NS / (_FIR_PER_OUTPUT + _FIR_PER_TAP[kind] * len(taps))
        )

    def best_count(self, offered: int) -> int:
        """How many of the `offered` samples to filter in one call."""
        return min(offered, self._max_count)

    def pause_for_input(self, available: int) -> bool:
        """Never pauses, because direct convolution is efficient for any number of samples."""
        return False

    def filter(self, history: History, count: int, out: Samples) -> None:
        """Filters the last `count` samples of the history into `out`."""
        _work(self.block, history.samples[history.end - count - self._numtaps + 1 :], out)

    def reset(self) -> None:
        """Does nothing, because all the state is in the history."""


class Fft:
    """GNU Radio's overlap-add FFT filter, adapted to take any number of samples.

    The stock filter takes only whole blocks. A partial block is padded with zeros, so that no
    sample is held back. The padding makes the stored overlap wrong, so the next call starts at
    least numtaps - 1 samples earlier, and discards those outputs.
    """

    def __init__(self, kind: str, taps: Samples, down: int, running: bool) -> None:
        self._numtaps, self._down, self._input_to_complex = len(taps), down, kind == "fcc"
        # GNU Radio has no FFT filter for float input and complex taps, so "fcc" runs as "ccc".
        padded = np.pad(taps, (0, _padded_length(len(taps), down) - len(taps)))
        name = "fft_filter_" + ("ccc" if self._input_to_complex else kind)
        if running and _fft_size(len(padded)) >= _MIN_SLOW_PLAN:
            _plan_in_subprocess(name, _fft_size(len(padded)))
        self.block = getattr(filter, name)(1, padded.tolist())
        self._block_size: int = self.block.output_multiple()
        self._scratch: Samples = np.empty(0, np.float32 if kind == "fff" else np.complex64)
        self._overlap_is_valid, self._last_available = False, 0

    def best_count(self, offered: int) -> int:
        """How many of the `offered` samples to filter: whole blocks, where that saves work."""
        size = self._block_size
        if size % self._down or offered < size:
            # This many samples, with the numtaps - 1 before them, fill a whole number of blocks.
            usable = (offered + self._numtaps - 1) // size * size - self._numtaps + 1
            if usable > max(offered / 2, self._down) and size > _LONG_BLOCK:
                return usable
            return offered
        return offered // size * size if offered > _LONG_BLOCK else offered

    def pause_for_input(self, available: int) -> bool:
        """Sleeps briefly if a long block is still filling, and returns whether it did.

        A partial block costs as much as two whole ones, so it pays to wait for a fast source.
        """
        filling = (
            self._block_size > _LONG_BLOCK and self._last_available < available < self._block_size
        )
        self._last_available = available if filling else 0
        if filling:
            time.sleep(_PAUSE_SECONDS)
        return filling

    def filter(self, history: History, count: int, out: Samples) -> None:
        """Filters the last `count` samples of the history, and decimates them into `out`."""
        size, is_whole_blocks = self._block_size, count % self._block_size == 0
        # `lead` old samples are filtered again to rebuild the overlap. If `count` is a whole number
        # of blocks, a whole block of them keeps the end aligned, so the next call needs none.
        if self._overlap_is_valid:
            lead = 0
        elif is_whole_blocks:
            lead = size
        else:
            lead = self._numtaps - 1
        span = -(-(lead + count) // size) * size
        begin = history.end - count - lead
        if span > lead + count:
            history.samples[history.end : begin + span] = 0
        samples = history.samples[begin : begin + span]
        if self._input_to_complex:
            samples = samples.astype(np.complex64)
        if span == len(out) == count:
            _work(self.block, samples, out)
        else:
            if len(self._scratch) < span:
                self._scratch = np.empty(span, self._scratch.dtype)
            _work(self.block, samples, self._scratch[:span])
            out[:] = self._scratch[lead : lead + count : self._down]
        self._overlap_is_valid = span == lead + count

    def reset(self) -> None:
        self._overlap_is_valid = False


def _work(block: Any, samples: Samples, out: Samples) -> None:
    # After the taps are set, the first call of work() may only install them, and return 0.
    arguments = len(out), [core.address(samples)], [core.address(out)]
    if not block.work(*arguments):
        block.work(*arguments)


def _fft_size(numtaps: int) -> int:
    """The FFT size that GNU Radio uses: 2 * 2^ceil(log2(numtaps)).

    Each block then has fft_size - numtaps + 1 new samples.
    """
    return 2 << (numtaps - 1).bit_length()


def _padded_length(numtaps: int, down: int) -> int:
    """The length to pad the taps to with zeros.

    Padding past a power of two gives a larger FFT. A few more zeros then make the block size a
    multiple of the decimation, if that is possible with the same FFT size.
    """
    if (
        numtaps <= _MAX_PADDED_TAPS
        and _fft_size(numtaps) < _MIN_FFT_PER_TAP * numtaps + _MIN_FFT_MARGIN
    ):
        numtaps = max(_fft_size(numtaps) // 2, 64) + 1
    aligned = numtaps + (_fft_size(numtaps) - numtaps + 1) % down
    return aligned if _fft_size(aligned) == _fft_size(numtaps) else numtaps


@cache
def _plan_in_subprocess(name: str, size: int) -> None:
    """Has another process plan an FFT of this size, so that planning it here is quick.

    FFTW takes seconds over a new size, with the GIL held, which would stall every Python block. GNU
    Radio saves the plan in its wisdom file, where this process then finds it.
    """
    program = f"from gnuradio import filter; filter.{name}(1, [1.0] * {size // 2})"
    with suppress(OSError, subprocess.SubprocessError):
        subprocess.run(
            [sys.executable, "-c", program], capture_output=True, timeout=_PLAN_TIMEOUT_SECONDS
        )
