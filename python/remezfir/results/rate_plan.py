"""The chain of stages that converts one sample rate to another."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..numerics import Status, checked_frequencies
from ..spec import MAX_TRIM, Band, Floats, spurs_can_coincide, true_or_false
from .chain_gain import passband_figures, stopband_figures
from .figures import BandFigures, Figures
from .filter import BaseFilter
from .optimality import Optimality
from .rate_stage import RateStage
from .rate_stream import RateStream, checked_samples
from .report import frequency_text
from .spurs import Spurs, passband_gains, spur_gains

# A delay that is this close to a whole number of samples is one, apart from round-off.
_WHOLE_DELAY_TOLERANCE = 1e-6
_DELAY_POINTS = 257
# The round-off of a signal that repeats is tones, which can be this high.
_ROUND_OFF_DB = 125


@dataclass(frozen=True, kw_only=True, repr=False)
class RatePlan(BaseFilter):
    """A chain of filters from one sample rate to another, as `families.rate_converter` returns it.

    It is a `Filter`. Its figures are measured on the whole chain, whose taps are float32.

    Attributes:
        fs_in, fs_out: the two sample rates, in hertz.
        passband, stopband: the band edges, in hertz from `center_freq`.
        ripple_db, atten_db: the limits for the whole chain.
        center_freq: the input frequency that is shifted to 0, in hertz.
        minimum_phase: whether it gives up linear phase for less delay.
        trimmable: whether a stream can trim the ratio. The figures then cover the whole range.
        objective: what the search minimised: "time", "multiplications" or "coefficients".
        stages: in the order that a signal meets them. Each has `interpolation`, `decimation` and
            `taps`.

    >>> plan = families.rate_converter(44.1e3, 48e3, 20e3)
    >>> plan.ratio, plan.meets_spec
    (Fraction(160, 147), True)
    """

    fs_in: float
    fs_out: float
    passband: float
    stopband: float
    ripple_db: float
    atten_db: float
    center_freq: float = 0.0
    minimum_phase: bool = False
    trimmable: bool = False
    objective: str = "time"
    stages: tuple[RateStage, ...]

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def __repr__(self) -> str:
        return f"<RatePlan: {self._rates_text}, {self._length_text}>"

    @property
    def fs(self) -> float:
        """The higher sample rate, in hertz. `cost` and `group_delay` count its samples."""
        return max(self.fs_in, self.fs_out)

    @property
    def ratio(self) -> Fraction:
        """The outputs for each input, exactly."""
        return Fraction(math.prod(stage.ratio for stage in self.stages))

    @property
    def delay(self) -> float:
        """The group delay at 0 Hz, in output samples."""
        delay = float(self.group_delay(0.0)) * self.fs_out / self.fs
        return (
            round(delay) if abs(delay - round(delay)) < _WHOLE_DELAY_TOLERANCE else round(delay, 9)
        )

    @property
    def cost(self) -> float:
        """The multiplications for each sample at the higher rate. Taps of 0 do not count."""
        return sum(stage.multiplications * stage.fs_out for stage in self.stages) / self.fs

    @property
    def coefficients(self) -> int:
        """How many taps all the stages have. Taps of 0 do not count."""
        return sum(stage.coefficients for stage in self.stages)

    @property
    def cycles(self) -> float:
        """The estimated CPU cycles of the stages, for each complex sample at the higher rate."""
        total = 0.0
        for one in self.stages:
            share, length = one.fs_out / self.fs, (len(one.taps) - 1) * one.stretch + 1
            size = one.interpolation, one.decimation, length, one.coefficients, one.arms, one.degree
            total += share * core.stage_cycles(*size, share)
        return total

    @property
    def meets_spec(self) -> bool:
        """Whether the whole chain is within `ripple_db` and `atten_db`."""
        return all(one.margin_db is None or one.margin_db >= 0 for one in self._band_figures)

    @property
    def optimality(self) -> Optimality:
        """The search minimises the objective, but does not prove that no chain is cheaper."""
        name, value = {
            "time": ("estimated cost in CPU cycles", round(self.cycles, 2)),
            "multiplications": ("cost", self.cost),
            "coefficients": ("number of coefficients", self.coefficients),
        }[self.objective]
        return Optimality(name, value, None, Status.SEARCHED)

    @property
    def figures(self) -> Figures:
        """All that the report says, as data."""
        delays = self.group_delay(np.linspace(0, self.passband, _DELAY_POINTS))
        notes = [f"Stage {n} {stage.description}." for n, stage in enumerate(self.stages, 1)]
        if self.center_freq:
            notes.insert(0, f"A mixer shifts {frequency_text(self.center_freq, self.fs, 10)} to 0.")
        if self.fs_out < self.fs_in:
            notes.append(f"Samples above are inputs. The delay is {self.delay:.6g} outputs.")
        elif self.fs_out > self.fs_in:
            notes.append("Samples above are outputs.")
        if self.trimmable:
            notes.append(f"The figures hold while the ratio is trimmed by up to {MAX_TRIM:.0%}.")
        if self.atten_db > _ROUND_OFF_DB:
            notes.append(
                "The figures are those of the taps. With a constant or periodic input, float32 "
                f"round-off can leave tones that are only {_ROUND_OFF_DB} dB down."
            )
        return Figures(
            kind=f"rate converter from {self._rates_text}",
            fs=self.fs,
            meets_spec=self.meets_spec,
            bands=self._band_figures,
            length=self._length_text,
            delay=(float(delays.min()), float(delays.max())),
            cost=self.cost,
            optimality=self.optimality,
            competitors="chain",
            notes=tuple(notes),
        )

    def response(self, f: ArrayLike) -> NDArray[np.complex128]:
        """The complex frequency response of the stages in cascade. The passband's gain is 1.

        Args:
            f: frequencies in hertz, from `center_freq`. Above half the input's rate they are images
                of the input, and above half the output's rate they alias.

        Returns:
            The response at each frequency, in an array of the same shape as `f`.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> abs(families.rate_converter(96e3, 8e3, 3e3).response([1e3, 9e3])).round(1).tolist()
        [1.0, 0.0]
        """
        at = checked_frequencies(f)
        return np.asarray(np.prod([stage.response(at) for stage in self.stages], axis=0))

    def group_delay(self, f: ArrayLike) -> Floats:
        """The group delay of the whole chain.

        Args:
            f: frequencies in hertz, from `center_freq`.

        Returns:
            The delay at each frequency, in samples at the higher rate.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> plan = families.rate_converter(8e3, 48e3, 3e3)
        >>> round(float(plan.group_delay(1e3))) == plan.delay
        True
        """
        at = checked_frequencies(f)
        return np.asarray(self.fs * sum(stage.delay_seconds(at) for stage in self.stages))

    def run(self, x: ArrayLike, remove_delay: bool = False) -> NDArray[Any]:
        """Converts a whole signal.

        Args:
            x: a sequence of real or complex samples. They are rounded to single precision.
            remove_delay: whether to drop the first round(delay) outputs, and to add as many at the
                end, so that the output lines up with the input.

        Returns:
            ceil(len(x) * ratio) samples, as float32; or as complex64 if `x` is complex or the plan
            has a `center_freq`.

        Raises:
            SpecError: `x` is not one sequence of numbers.

        >>> plan = families.rate_converter(8e3, 48e3, 3e3)
        >>> y = plan.run(np.eye(10)[4], remove_delay=True)
        >>> len(y), int(y.argmax())
        (60, 24)
        """
        samples, stream = checked_samples(x), self.stream()
        output = stream.run(samples)
        if not true_or_false("remove_delay", remove_delay):
            return output
        delay = max(round(self.delay), 0)  # minimum phase can make it negative at 0 Hz
        tail = stream.run(np.zeros(math.ceil((delay + 1) / self.ratio), samples.dtype))
        return np.append(output, tail)[delay : delay + len(output)]

    def stream(self) -> RateStream:
        """Starts a stream, which converts a signal piece by piece.

        Returns:
            A new `RateStream`, with a past of zeros.

        >>> stream = families.rate_converter(48e3, 8e3, 3e3).stream()
        >>> [len(stream.run([1, 2, 3, 4])) for _ in range(3)]
        [1, 1, 0]
        """
        return RateStream(rate_kernel_arguments(self), self.fs_in, self.center_freq)

    @property
    def _rates_text(self) -> str:
        return " to ".join(frequency_text(fs, self.fs, 10) for fs in (self.fs_in, self.fs_out))

    @property
    def _length_text(self) -> str:
        lengths = " + ".join(str(len(stage.taps)) for stage in self.stages)
        return f"{lengths} {'tap' if lengths == '1' else 'taps'}"

    @cached_property
    def _band_figures(self) -> tuple[BandFigures, ...]:
        trims = (0, -MAX_TRIM, MAX_TRIM) if self.trimmable else (0,)
        gains = np.concatenate([passband_gains(self.stages, self.passband, trim) for trim in trims])
        peak = max(float(spurs_of(self, trim).gains.max()) for trim in trims)
        lowest, highest = float(gains.min()), float(gains.max())
        name = "every alias and image, and the stopband"
        if spurs_can_coincide(self.ratio, self.trimmable):  # with the wanted signal too
            lowest, highest = max(lowest - peak, 0), highest + peak
            name = "the sum of a tone's aliases and images, and the stopband"
        end = self.fs / 2 if self.fs / 2 >= self.stopband else self.fs
        return (
            passband_figures(self.passband, lowest, highest, self.ripple_db),
            stopband_figures(Band(self.stopband, end, 0, atten_db=self.atten_db), peak, name),
        )


def spurs_of(plan: RatePlan, trim: float = 0) -> Spurs:
    summed = spurs_can_coincide(plan.ratio, plan.trimmable)
    return spur_gains(plan.stages, plan.passband, plan.stopband, trim, summed)


def rate_kernel_arguments(plan: RatePlan) -> tuple[list[tuple[Any, ...]], bool]:
    """The members of the core's `RatePlan`, in order."""
    return [stage.kernel_arguments() for stage in plan.stages], plan.trimmable
