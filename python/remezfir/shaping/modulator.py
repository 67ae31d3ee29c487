"""A quantiser with error feedback, and the ways to run it on a signal.

    Y(z) = X(z) + NTF(z) E(z)

X is the input, Y the output, E the quantiser's error, and NTF the noise transfer function.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..spec import (
    Floats,
    SpecError,
    checked_int,
    checked_positive,
    checked_real,
    format_value,
    warn,
)
from .plant import Plant
from .rating import Peak, peak_snr, snr_lines
from .signals import samples

MAX_LEVELS = (1 << 48) + 1

# An error above this many steps means that the loop has become unstable. A one-bit loop's error
# reaches two or three steps in normal running, and hundreds once it is unstable.
RUNAWAY_STEPS = 4.0

# The impulse response is computed at doubling lengths, until the sum of the magnitudes in its
# second half is negligible. It counts as unstable if that sum diverges, or at the longest length.
_FIRST_RESPONSE_LENGTH = 512
_MAX_RESPONSE_LENGTH = 1 << 22
_NEGLIGIBLE_TAIL = 1e-13
_DIVERGED_TAIL = 1e100

# An input that was scaled to `max_input` may exceed it by this fraction, through round-off.
_INPUT_TOLERANCE = 1e-12


class Trace(NamedTuple):
    """A modulator's output and internal state, as `Modulator.trace` returns them.

    Attributes:
        output: the output level for each sample.
        state: the quantiser's input minus its output, in half steps. It is recorded before the loop
            recovers from an overload.
        overloads: the number of overloads and NaN inputs.

    >>> shaping.standard(1).trace([0.25, 0.25, 0.25]).state.tolist()
    [-0.75, 0.5, -0.25]
    """

    output: Floats
    state: Floats
    overloads: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Modulator:
    """A noise-shaping (sigma-delta) modulator, as `design`, `standard` and the others return it.

    Its output is the input plus the quantiser's error, filtered by the noise transfer function. It
    holds no state and cannot be changed. Use `run` for a whole signal, or `stream` for pieces.

    Attributes:
        kind: "standard", "exponential", "optimal", "custom", or "plain" for rounding alone.
        order: the order of the noise shaping.
        numerator, denominator: the noise transfer function, in powers of 1/z. Both begin with 1.
        levels: the number of output levels. They are symmetric about zero.
        step: the spacing of the output levels.
        dither: the peak of the triangular dither, in steps.
        measured_input: the safe input that simulation found, or None if `max_input` is proven.
        snr_db: the SNR for a tone of amplitude `max_input`, at the worst frequency in the band. It
            is None unless `design` set it.
        plant: the power response of what follows the modulator, or None if that is not known.

    >>> modulator = shaping.standard(2, levels=8)
    >>> modulator.numerator.tolist(), modulator.full_scale, modulator.max_input
    ([1.0, -2.0, 1.0], 7.0, 5.0)
    """

    kind: str
    order: int
    numerator: Floats
    denominator: Floats
    levels: int
    step: float
    dither: float = 0.0
    measured_input: float | None = None
    snr_db: float | None = None
    plant: Plant | None = None

    def __post_init__(self) -> None:
        self.numerator.setflags(write=False)
        self.denominator.setflags(write=False)

    def __repr__(self) -> str:
        return f"<Modulator: {self.kind}, order {self.order}, {self.levels} levels>"

    @property
    def full_scale(self) -> float:
        """The highest output level."""
        return (self.levels - 1) * self.step / 2

    @property
    def proven(self) -> bool:
        """Whether `max_input` is proven for every signal, or only simulated for in-band ones."""
        return self.measured_input is None

    @property
    def max_input(self) -> float:
        """The largest safe input amplitude. For a complex signal, it applies to each of I and Q."""
        return self.proven_input if self.measured_input is None else self.measured_input

    @property
    def peak_snr_db(self) -> float | None:
        """The highest SNR on one tone, as papers quote it. None unless `design` set `snr_db`."""
        return self._peak and self._peak.snr_db

    @property
    def peak_input(self) -> float | None:
        """That tone's amplitude. Other signals of this size may overload the loop."""
        return self._peak and self._peak.amplitude

    @cached_property
    def _peak(self) -> Peak | None:
        if self.plant is None or self.snr_db is None:
            return None
        safe = Peak(self.snr_db, self.max_input)
        return peak_snr(partial(run_loop, self), self.plant, safe, self.full_scale)

    @property
    def proven_input(self) -> float:
        """No input up to this amplitude can overload. It is 0 or less if nothing is proven."""
        return (self.levels - self.levels_for_feedback) * self.step / 2

    @property
    def levels_for_feedback(self) -> float:
        """How many of the levels the feedback and the dither can use up, in the worst case.

        The error is at most 1 + 2 dither half steps. The feedback multiplies that by at most the
        sum of |h[n]| for n >= 1, where h is `impulse_response`.
        """
        feedback = float(np.abs(self.impulse_response[1:]).sum())
        return (1 + 2 * self.dither) * feedback + 2 * self.dither

    @property
    def noise_gain(self) -> float:
        """The power gain of the noise transfer function for white noise; inf if it is unstable."""
        return float(np.square(self.impulse_response).sum())

    @cached_property
    def impulse_response(self) -> Floats:
        """The noise transfer function's impulse response, or [1, inf] if it does not decay."""
        if len(self.denominator) == 1:
            return self.numerator
        from scipy.signal import lfilter

        length = len(self.numerator) + _FIRST_RESPONSE_LENGTH
        while length <= _MAX_RESPONSE_LENGTH:
            response = lfilter(self.numerator, self.denominator, np.eye(1, length)[0])
            tail = np.abs(response[length // 2 :]).sum()
            if tail < _NEGLIGIBLE_TAIL:
                return np.asarray(response)
            length *= 2 if tail < _DIVERGED_TAIL else _MAX_RESPONSE_LENGTH
        return np.array([1, math.inf])

    def response(self, f: ArrayLike, fs: float = 1.0) -> NDArray[np.complex128]:
        """The frequency response of the noise transfer function.

        Args:
            f: frequencies, in the unit of `fs`.
            fs: the sample rate.

        Returns:
            The complex gain at each frequency, in an array of the same shape as `f`.

        Raises:
            SpecError: `f` does not hold numbers, or `fs` is not positive.

        >>> abs(shaping.standard(2).response([0, 12e3, 24e3], fs=48e3)).round(3).tolist()
        [0.0, 2.0, 4.0]
        """
        delay = np.exp(-2j * np.pi * samples("f", f) / checked_positive("fs", fs))
        numerator, denominator = (
            np.polyval(p[::-1], delay) for p in (self.numerator, self.denominator)
        )
        return np.asarray(numerator / denominator)

    def run(self, x: ArrayLike, *, seed: int = 0) -> NDArray[Any]:
        """Quantises a whole signal, starting from a zero state.

        Args:
            x: a sequence of real or complex samples. I and Q are quantised separately, and a NaN is
                treated as 0.
            seed: the seed of the dither, a whole number from 0.

        Returns:
            The output level for each sample, as a float64 or complex128 array.

        Raises:
            SpecError: `x` is not one sequence of numbers, or `seed` is out of range.

        Warns:
            DesignWarning: the input exceeds `max_input` or holds a NaN, or the loop overloaded.

        >>> shaping.standard(1).run([0.25] * 3).tolist()
        [1.0, -1.0, 1.0]
        """
        signal = samples("x", x)
        stream = self.stream(seed)
        output = stream.run(signal)
        peak = max(np.fmax.reduce(abs(part), initial=0) for part in (signal.real, signal.imag))
        is_too_large = peak > self.max_input * (1 + _INPUT_TOLERANCE)
        if is_too_large or stream.overloads:
            warn(
                f"The input reaches {peak:.6g}, and the largest safe input is {self.max_input:.6g}"
                f"{'' if self.proven else ', in the signal band'}. There were "
                f"{stream.overloads:,} overloads or NaNs. "
                + (
                    "Scale it down, or use more levels."
                    if is_too_large
                    else "Filter or clean the input."
                )
            )
        return output

    def trace(self, x: ArrayLike, *, seed: int = 0) -> Trace:
        """Like `run`, but also returns the internal state, and does not warn of overloads.

        Args:
            x: a sequence of real samples.
            seed: the seed of the dither, a whole number from 0.

        Returns:
            A `Trace` of the output, the state and the number of overloads.

        Raises:
            SpecError: `x` is not one sequence of real numbers, or `seed` is out of range.

        >>> trace = shaping.standard(1).trace([0.25, 0.25, 5.0])
        >>> trace.output.tolist(), trace.overloads
        ([1.0, -1.0, 1.0], 1)
        """
        signal = _checked_signal(x)
        if signal.dtype.kind == "c":
            raise SpecError("x is complex. Trace its real and imaginary parts apart.")
        output = np.empty_like(signal)
        errors = np.empty_like(signal)
        overloads = self.kernel(2 * checked_seed(seed)).run(signal, output, 0, 0, errors)
        return Trace(output, -2 * errors, overloads)

    def stream(self, seed: int = 0) -> Stream:
        """Starts a run that keeps its state, for a signal that arrives in pieces.

        Args:
            seed: the seed of the dither, a whole number from 0.

        Returns:
            A new `Stream`, with a zero state.

        Raises:
            SpecError: `seed` is out of range.

        >>> stream = shaping.standard(1).stream()
        >>> stream.run([0.25]).tolist(), stream.run([0.25, 0.25]).tolist()
        ([1.0], [-1.0, 1.0])
        """
        return Stream(self, seed)

    def codes(self, output: ArrayLike) -> NDArray[np.int64]:
        """Converts output levels to integer codes.

        Args:
            output: levels, as `run` returns them.

        Returns:
            An int64 array in which the lowest level is -(levels // 2). With 2^bits levels, these
            are two's complement codes. Complex levels get a last axis of (I, Q).

        Raises:
            SpecError: `output` does not hold numbers.

        >>> shaping.standard(2, levels=4).codes([-3, -1, 1, 3]).tolist()
        [-2, -1, 0, 1]
        """
        values = samples("output", output)
        if values.dtype.kind == "c":
            values = np.stack([values.real, values.imag], axis=-1)
        # A level is a whole or half number of steps. The 0.25 keeps round-off from changing a code.
        return np.asarray(np.floor(values / self.step + 0.25), np.int64)

    def report(self) -> str:
        """Describes the modulator: its levels, its safe input and, if it is known, its SNR.

        Returns:
            A few lines of text, to print.

        >>> print(shaping.standard(2, levels=8).report())
        Standard modulator of order 2: 8 levels up to 7
          largest safe input 5 (71% of that), proven for any signal
        """
        dither = f", dither {self.dither:g}" if self.dither else ""
        basis = "proven for any signal" if self.proven else "by simulation of signals in the band"
        lines = [
            f"{self.kind.capitalize()} modulator of order {self.order}: {self.levels:,} levels up "
            f"to {self.full_scale:.6g}{dither}",
            f"  largest safe input {self.max_input:.4g} "
            f"({self.max_input / self.full_scale:.0%} of that), {basis}",
        ]
        if self.snr_db is not None and self._peak:
            lines += snr_lines(self.snr_db, self._peak)
        elif self.snr_db is not None:  # a pickle of format 1 has no plant
            lines.append(f"  SNR {self.snr_db:.1f} dB for a tone of that size")
        return "\n".join(lines)

    def kernel(self, seed: int) -> core.NoiseShaper:
        """Creates the C++ object that runs the loop. Most callers want `run` or `stream` instead.

        Args:
            seed: the seed of the dither, a whole number from 0.

        Returns:
            A kernel with a zero state. Its `run(input, output, column, period, errors)` quantises
            one column and returns the number of overloads. It resets every `period` samples unless
            that is 0. If `errors` is not None, it receives each sample's error, in steps.

        Raises:
            TypeError: `seed` is not a whole number from 0.

        >>> output = np.empty(3)
        >>> shaping.standard(1).kernel(0).run(np.full(3, 0.25), output, 0, 0, None)
        0
        >>> output.tolist()
        [1.0, -1.0, 1.0]
        """
        return core.NoiseShaper(*kernel_arguments(self), seed)


def run_loop(modulator: Modulator, x: Floats) -> tuple[Floats, int]:
    """The output and the number of overloads, as rating.py takes them."""
    output = np.empty_like(x)
    return output, modulator.kernel(0).run(x, output, 0, 0, None)


def kernel_arguments(modulator: Modulator) -> tuple[Floats, Floats, int, float, float, float]:
    """The modulator as the C++ kernel takes it, for `run` and for the stream blocks alike."""
    # At 0.5 steps the kernel clips the error. At a higher threshold it resets the loop instead.
    overload = 0.5 if modulator.proven else RUNAWAY_STEPS
    quantiser = modulator.levels, modulator.step, modulator.dither
    return (modulator.numerator, modulator.denominator, *quantiser, overload)


class Stream:
    """A running modulator. Its output does not depend on how the signal is split into pieces.

    Args:
        modulator: the `Modulator` to run.
        seed: the seed of the dither, a whole number from 0.

    Attributes:
        overloads: the number of overloads and NaN inputs so far. A NaN is treated as 0.

    Raises:
        SpecError: `seed` is out of range.

    >>> stream = shaping.Stream(shaping.standard(1))
    >>> stream.run([0.25, 5.0]).tolist(), stream.overloads
    ([1.0, 1.0], 1)
    """

    def __init__(self, modulator: Modulator, seed: int = 0) -> None:
        self._kernels = [modulator.kernel(2 * checked_seed(seed) + part) for part in (0, 1)]
        self.overloads = 0

    def run(self, x: ArrayLike) -> NDArray[Any]:
        """Quantises the next piece of the signal. Overloads are counted, and give no warning.

        Args:
            x: a sequence of real or complex samples.

        Returns:
            The output level for each sample, as a float64 or complex128 array.

        Raises:
            SpecError: `x` is not one sequence of numbers.

        >>> stream = shaping.standard(1).stream()
        >>> [stream.run([0.25]).tolist() for _ in range(3)]
        [[1.0], [-1.0], [1.0]]
        """
        signal = _checked_signal(x)
        output = np.empty_like(signal)
        self.run_into(signal, output)
        return output

    def run_into(self, signal: NDArray[Any], output: NDArray[Any]) -> None:
        """Like `run`, but writes into an existing array, and does not convert its input.

        Args:
            signal: a contiguous array of real or complex floats, in single or double precision.
            output: a contiguous array of the same length. With the type of `signal`, it receives
                the levels. For a single-precision signal it may instead be int16 or int32, and
                receives the codes, in two columns if the signal is complex.

        Raises:
            ValueError: the arrays differ in shape.
            TypeError: their types are not one of these combinations.

        >>> codes = np.empty(3, np.int16)
        >>> shaping.standard(1).stream().run_into(np.full(3, 0.25, np.float32), codes)
        >>> codes.tolist()
        [0, -1, 0]
        """
        signal, output = (
            array.view(array.real.dtype).reshape(-1, 2) if array.dtype.kind == "c" else array
            for array in (signal, output)
        )
        for part in range(signal.ndim):
            self.overloads += self._kernels[part].run(signal, output, part, 0, None)


def checked_quantiser(levels: int, step: float, dither: float) -> dict[str, Any]:
    """Checks the quantiser's settings, and returns them as keywords for `Modulator`."""
    if not 0 <= checked_real("dither", dither) <= 1:
        raise SpecError(f"dither is {format_value(dither)}. Give its peak in steps, from 0 to 1.")
    return {
        "levels": checked_int("levels", levels, 2, MAX_LEVELS),
        "step": checked_positive("step", step),
        "dither": float(dither),
    }


def _checked_signal(x: ArrayLike) -> NDArray[Any]:
    signal = samples("x", x)
    if signal.ndim != 1:
        raise SpecError(f"x has the shape {signal.shape}. Give one sequence of samples.")
    return signal


def checked_seed(seed: int) -> int:
    return checked_int("seed", seed, 0, 1 << 62)
