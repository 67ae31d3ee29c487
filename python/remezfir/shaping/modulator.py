"""A quantiser with error feedback, as a value, and running one."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..spec import Floats, SpecError, array_of, positive, real, shown, warn, whole

MAX_LEVELS = (1 << 48) + 1

# A one-bit loop's error reaches two or three steps in normal running, and hundreds once it is
# unstable.
RUNAWAY_STEPS = 4.0

_LONGEST_RESPONSE = 1 << 22


class Trace(NamedTuple):
    """`state` is the quantiser's input less its output, in half steps and before any recovery."""

    output: Floats
    state: Floats
    overloads: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Modulator:
    """The output is the input plus the quantiser's error, filtered by numerator / denominator.

    Attributes:
        numerator, denominator: the noise transfer function in powers of 1/z. Both begin with 1.
        levels: how many outputs there are. They lie `step` apart, evenly about zero.
        dither: the peak of triangular dither, in steps.
        measured_input: the safe input that simulation found, if that is what `max_input` is.
        snr_db: from `design`, what a tone at `max_input` will have.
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

    def __post_init__(self) -> None:
        self.numerator.setflags(write=False)
        self.denominator.setflags(write=False)

    def __repr__(self) -> str:
        return f"<Modulator: {self.kind}, order {self.order}, {self.levels} levels>"

    @property
    def full_scale(self) -> float:
        """The highest level."""
        return (self.levels - 1) * self.step / 2

    @property
    def proven(self) -> bool:
        """Whether `max_input` holds for every signal. If not, it is for signals in the band."""
        return self.measured_input is None

    @property
    def max_input(self) -> float:
        """The largest safe input: of I and of Q, if it is complex."""
        return self.proven_input if self.measured_input is None else self.measured_input

    @property
    def proven_input(self) -> float:
        """No signal up to this can overload the quantiser. Not above zero if there is no proof."""
        return (self.levels - self.levels_for_feedback) * self.step / 2

    @property
    def levels_for_feedback(self) -> float:
        """How many of the levels the feedback and dither take up, at worst."""
        feedback = float(np.abs(self.impulse_response[1:]).sum())
        return (1 + 2 * self.dither) * feedback + 2 * self.dither

    @property
    def noise_gain(self) -> float:
        """The mean square of the noise transfer function."""
        return float(np.square(self.impulse_response).sum())

    @cached_property
    def impulse_response(self) -> Floats:
        """Of the noise transfer function, until it has died away."""
        if len(self.denominator) == 1:
            return self.numerator
        from scipy.signal import lfilter

        length = len(self.numerator) + 512
        while length <= _LONGEST_RESPONSE:
            response = lfilter(self.numerator, self.denominator, np.eye(1, length)[0])
            tail = np.abs(response[length // 2 :]).sum()
            if tail < 1e-13:
                return np.asarray(response)
            length *= 2 if tail < 1e100 else _LONGEST_RESPONSE
        return np.array([1, math.inf])

    def response(self, f: ArrayLike, fs: float = 1.0) -> NDArray[np.complex128]:
        """The noise transfer function at `f`."""
        delay = np.exp(-2j * np.pi * samples("f", f) / positive("fs", fs))
        above, below = (np.polyval(p[::-1], delay) for p in (self.numerator, self.denominator))
        return np.asarray(above / below)

    def run(self, x: ArrayLike, *, seed: int = 0) -> NDArray[Any]:
        """The levels for `x`, from rest. I and Q are quantised apart. `seed` is the dither's."""
        signal, stream = samples("x", x), self.stream(seed)
        output = stream.run(signal)
        peak = max(np.fmax.reduce(abs(part), initial=0) for part in (signal.real, signal.imag))
        past = peak > self.max_input * (1 + 1e-12)
        if past or stream.overloads:
            warn(
                f"The input reaches {peak:.6g}, and the largest safe input is {self.max_input:.6g}"
                f"{'' if self.proven else ', in the signal band'}. There were "
                f"{stream.overloads:,} overloads or NaNs. "
                + ("Scale it down, or use more levels." if past else "Filter or clean the input.")
            )
        return output

    def trace(self, x: ArrayLike, *, seed: int = 0) -> Trace:
        """As `run` for real `x`, with what went on inside and no warning."""
        signal = _sequence(x)
        if signal.dtype.kind == "c":
            raise SpecError("x is complex. Trace its real and imaginary parts apart.")
        output, errors = np.empty_like(signal), np.empty_like(signal)
        overloads = self.kernel(2 * _seed(seed)).run(signal, output, 0, 0, errors)
        return Trace(output, -2 * errors, overloads)

    def stream(self, seed: int = 0) -> Stream:
        """For a signal that comes in pieces."""
        return Stream(self, seed)

    def codes(self, output: ArrayLike) -> NDArray[np.int64]:
        """The levels' numbers, from -(levels // 2) on: two's complement, for 2^bits levels."""
        values = samples("output", output)
        if values.dtype.kind == "c":
            values = np.stack([values.real, values.imag], axis=-1)
        return np.asarray(np.floor(values / self.step + 0.25), np.int64)

    def report(self) -> str:
        lines = [
            f"{self.kind.capitalize()} modulator of order {self.order}: {self.levels:,} levels up "
            f"to {self.full_scale:.6g}" + (f", dither {self.dither:g}" if self.dither else ""),
            f"  largest safe input {self.max_input:.4g} "
            f"({self.max_input / self.full_scale:.0%} of that), "
            + ("proven for any signal" if self.proven else "by simulation of signals in the band"),
        ]
        if self.snr_db is not None:
            lines.append(f"  SNR {self.snr_db:.1f} dB for a tone of that size")
        return "\n".join(lines)

    def kernel(self, seed: int) -> core.NoiseShaper:
        overload = 0.5 if self.proven else RUNAWAY_STEPS
        return core.NoiseShaper(
            self.numerator, self.denominator, self.levels, self.step, self.dither, overload, seed
        )


class Stream:
    """A modulator and its state. `overloads` counts NaNs too, which are taken as 0."""

    def __init__(self, modulator: Modulator, seed: int = 0) -> None:
        self._kernels = [modulator.kernel(2 * _seed(seed) + part) for part in (0, 1)]
        self.overloads = 0

    def run(self, x: ArrayLike) -> NDArray[Any]:
        signal = _sequence(x)
        output = np.empty_like(signal)
        self.run_into(signal, output)
        return output

    def run_into(self, signal: NDArray[Any], output: NDArray[Any]) -> None:
        """For contiguous arrays: of one type, or float32 in and short or int codes out."""
        signal, output = (
            one.view(one.real.dtype).reshape(-1, 2) if one.dtype.kind == "c" else one
            for one in (signal, output)
        )
        for part in range(signal.ndim):
            self.overloads += self._kernels[part].run(signal, output, part, 0, None)


def samples(name: str, x: ArrayLike) -> NDArray[Any]:
    given = array_of(x)
    if given.dtype.kind not in "iufc":
        raise SpecError(f"{name} is {shown(x)}. Give an array of numbers.")
    return np.asarray(given, complex if given.dtype.kind == "c" else float, order="C")


def quantiser(levels: int, step: float, dither: float) -> dict[str, Any]:
    """The three arguments, checked."""
    if not 0 <= real("dither", dither) <= 1:
        raise SpecError(f"dither is {shown(dither)}. Give its peak in steps, from 0 to 1.")
    return {
        "levels": whole("levels", levels, 2, MAX_LEVELS),
        "step": positive("step", step),
        "dither": float(dither),
    }


def _sequence(x: ArrayLike) -> NDArray[Any]:
    signal = samples("x", x)
    if signal.ndim != 1:
        raise SpecError(f"x has the shape {signal.shape}. Give one sequence of samples.")
    return signal


def _seed(seed: int) -> int:
    return whole("seed", seed, 0, 1 << 62)
