"""Runs GNU Radio's own FIR or FFT filter, whichever is faster, on a `History`.

The stock block is in no flowgraph: its work() is called directly. In one, a change of length
would shift the stream, and could outgrow the buffers.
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

# Nanoseconds, by benchmarks/streams.py. Only their ratios matter.
_FIR_PER_OUTPUT = 15.0
_FIR_PER_TAP = {"fff": 0.075, "ccf": 0.125, "fcc": 0.125, "ccc": 0.23}
_FFT_PER_INPUT = {"fff": 4.5, "ccf": 6.5, "fcc": 6.0, "ccc": 5.5}

# work() holds the GIL, so a call of the FIR filter is kept to about this many nanoseconds.
_LONGEST_CALL = 2e6

_LONG_BLOCK = 4096
_PAUSE_SECONDS = 2e-4
_MOST_PADDED_TAPS = 4096
_LEAST_SLOW_PLAN = 2048


def longest_block(numtaps: int) -> int:
    """No FFT filter of up to this many taps works in larger blocks, or needs more of the past."""
    return _fft_size(max(numtaps, 2 * _MOST_PADDED_TAPS))


def fastest(kind: str, taps: Samples, up: int, down: int, running: bool) -> Fir | Fft:
    """`kind` is stock's suffix. The history holds an interpolator's zeros, which only FFTs bear."""
    fir = (_FIR_PER_OUTPUT + _FIR_PER_TAP[kind] * len(taps)) / down
    fft = _FFT_PER_INPUT[kind] * max(1, math.log2(len(taps)) / 10)
    return Fir(kind, taps, down) if up == 1 and fir < fft else Fft(kind, taps, down, running)


class Fir:
    def __init__(self, kind: str, taps: Samples, down: int) -> None:
        self.block = getattr(filter, f"fir_filter_{kind}")(down, taps.tolist())
        self._numtaps = len(taps)
        self._most = down * math.ceil(
            _LONGEST_CALL / (_FIR_PER_OUTPUT + _FIR_PER_TAP[kind] * len(taps))
        )

    def best_count(self, offered: int) -> int:
        """How many of the samples that are on offer to take."""
        return min(offered, self._most)

    def waits(self, available: int) -> bool:
        """Whether it paused for more samples, and should be asked again."""
        return False

    def filter(self, history: History, count: int, out: Samples) -> None:
        """Fills `out` from the last `count` samples."""
        _work(self.block, history.samples[history.end - count - self._numtaps + 1 :], out)

    def reset(self) -> None:
        """It has no state."""


class Fft:
    """Stock's filter takes whole blocks only. A part of one is filled with zeros, so that no
    sample waits; the filter's state is then spoilt, and the next call begins a length earlier."""

    def __init__(self, kind: str, taps: Samples, down: int, running: bool) -> None:
        self._numtaps, self._down, self._converts = len(taps), down, kind == "fcc"
        padded = np.pad(taps, (0, _best_length(len(taps), down) - len(taps)))
        name = "fft_filter_" + ("ccc" if self._converts else kind)
        if running and _fft_size(len(padded)) >= _LEAST_SLOW_PLAN:
            _plan_elsewhere(name, _fft_size(len(padded)))
        self.block = getattr(filter, name)(1, padded.tolist())
        self._size: int = self.block.output_multiple()
        self._scratch: Samples = np.empty(0, np.float32 if kind == "fff" else np.complex64)
        self._in_step, self._seen = False, 0

    def best_count(self, offered: int) -> int:
        """Whole blocks if that pays, and then the next call goes on where this one ends."""
        size = self._size
        if size % self._down or offered < size:
            usable = (offered + self._numtaps - 1) // size * size - self._numtaps + 1
            return (
                usable if usable > max(offered / 2, self._down) and size > _LONG_BLOCK else offered
            )
        return offered // size * size if offered > _LONG_BLOCK else offered

    def waits(self, available: int) -> bool:
        """Part of a long block costs as much as two whole ones, so let a fast source fill it."""
        filling = self._size > _LONG_BLOCK and self._seen < available < self._size
        self._seen = available if filling else 0
        if filling:
            time.sleep(_PAUSE_SECONDS)
        return filling

    def filter(self, history: History, count: int, out: Samples) -> None:
        size, whole = self._size, count % self._size == 0
        lead = 0 if self._in_step else size if whole else self._numtaps - 1
        span = -(-(lead + count) // size) * size
        begin = history.end - count - lead
        if span > lead + count:
            history.samples[history.end : begin + span] = 0
        samples = history.samples[begin : begin + span]
        if self._converts:
            samples = samples.astype(np.complex64)
        if span == len(out) == count:
            _work(self.block, samples, out)
        else:
            if len(self._scratch) < span:
                self._scratch = np.empty(span, self._scratch.dtype)
            _work(self.block, samples, self._scratch[:span])
            out[:] = self._scratch[lead : lead + count : self._down]
        self._in_step = span == lead + count

    def reset(self) -> None:
        self._in_step = False


def _work(block: Any, samples: Samples, out: Samples) -> None:
    # The first call after new taps may only take note of them.
    arguments = len(out), [core.address(samples)], [core.address(out)]
    if not block.work(*arguments):
        block.work(*arguments)


def _fft_size(numtaps: int) -> int:
    """Stock's choice. Its blocks have that many samples, less the taps, plus one."""
    return 2 << (numtaps - 1).bit_length()


def _best_length(numtaps: int, down: int) -> int:
    """Zeros after the taps can make the blocks larger, and whole multiples of the decimation."""
    if numtaps <= _MOST_PADDED_TAPS and _fft_size(numtaps) < 3.2 * numtaps + 64:
        numtaps = max(_fft_size(numtaps) // 2, 64) + 1
    aligned = numtaps + (_fft_size(numtaps) - numtaps + 1) % down
    return aligned if _fft_size(aligned) == _fft_size(numtaps) else numtaps


@cache
def _plan_elsewhere(name: str, size: int) -> None:
    """A first plan takes FFTW seconds, with the GIL held. GNU Radio keeps it in a file."""
    program = f"from gnuradio import filter; filter.{name}(1, [1.0] * {size // 2})"
    with suppress(OSError, subprocess.SubprocessError):
        subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=300)
