"""The bit-true model of a mixer with its oscillator.

It turns each sample by the oscillator's phase with shifts and adds, as in Volder, "The CORDIC
trigonometric computing technique". So it needs no multiplier and no table of sines. After n steps,
the angle is within atan(2^(1 - n)) of the phase, and the length has grown by about 1.647.
"""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

from ...spec import SpecError, checked_int, decibels, true_or_false
from ..format import Format, checked_format

PHASE_BITS = 32
MAX_STEPS = 24
_MAX_WORD_BITS = 60
# The angles and the samples have this many more bits than there are steps. That keeps each of their
# rounding errors, summed over all the steps, to a fraction of the angle that remains.
_SPARE_ANGLE_BITS, _SPARE_SAMPLE_BITS = 7, 7


@dataclass(frozen=True)
class FixedMixer:
    """A bit-true mixer, as a stage of a `FixedChain`. Its output is I/Q, even for a real input.

    The oscillator's phase has 32 bits. It starts at 0, and moves by the frequency word after each
    sample.

    Args:
        input, output: the `Format` of the samples. The output is rounded to nearest, and saturated.
        steps: the number of CORDIC steps, from 4 to 24. Each adds 6 dB of SFDR.
        shifts_down: whether it brings the frequency to 0 Hz. Otherwise it takes 0 Hz there.

    Raises:
        SpecError: an argument is malformed.

    >>> mixer = FixedMixer(Format(14, 13), Format(20, 17), steps=18)
    >>> round(mixer.gain, 3), round(mixer.sfdr_db)
    (1.647, 97)
    """

    input: Format
    output: Format
    steps: int
    _: KW_ONLY
    shifts_down: bool = True

    def __post_init__(self) -> None:
        checked_format("input", self.input)
        checked_format("output", self.output)
        self.__dict__.update(
            steps=checked_int("steps", self.steps, 4, MAX_STEPS),
            shifts_down=true_or_false("shifts_down", self.shifts_down),
        )
        if (
            bits := max(self.input.bits + self.guard_bits, self.output.bits, self.shift)
        ) > _MAX_WORD_BITS:
            raise SpecError(
                f"The mixer would work in {bits} bits, and the limit is {_MAX_WORD_BITS}. Give it "
                "shorter words."
            )

    @property
    def guard_bits(self) -> int:
        """The zeros that are appended to each sample."""
        for_output = self.output.fraction_bits - self.input.fraction_bits
        return max(self.steps + _SPARE_SAMPLE_BITS - self.input.bits, for_output, 0)

    @property
    def shift(self) -> int:
        """How many low bits of the result are rounded away."""
        return self.input.fraction_bits + self.guard_bits - self.output.fraction_bits

    @property
    def angle_bits(self) -> int:
        """How many of the phase's top bits are used."""
        return self.steps + _SPARE_ANGLE_BITS

    @cached_property
    def angles(self) -> tuple[int, ...]:
        """The angle of each step, in units of 2^-angle_bits turns."""
        turns = (math.atan(2.0**-step) / math.tau for step in range(self.steps))
        return tuple(round(one * 2**self.angle_bits) for one in turns)

    @property
    def gain(self) -> float:
        """The factor by which the rotation lengthens a sample."""
        return rotation_gain(self.steps)

    @property
    def angle_error(self) -> float:
        """A bound on the error of the angle, in radians."""
        unit = math.tau / 2**self.angle_bits
        roundings = (
            abs(one * unit - math.atan(2.0**-step)) for step, one in enumerate(self.angles)
        )
        return float((self.angles[-1] + 1 + self.steps / 2) * unit + sum(roundings))

    @property
    def sfdr_db(self) -> float:
        """How far below a full-scale tone every spur is, at least, whatever the frequency."""
        full_scale = min(
            self.gain * -self.input.lowest * self.input.step, -self.output.lowest * self.output.step
        )
        inner_step = self.input.step / 2**self.guard_bits
        # A floor errs by under one unit in each of x and y, and the later steps lengthen that
        # little.
        rounding = math.sqrt(2) * (1.2 * self.steps * inner_step + self.output.step / 2)
        return -decibels(self.angle_error + rounding / full_scale)

    def report(self) -> str:
        """Describes the mixer.

        Returns:
            One line of text.

        >>> print(FixedMixer(Format(14, 13), Format(20, 17), steps=18).report())
        CORDIC mixer of 18 steps, gain 1.64676, with an SFDR of at least 96 dB
        """
        return (
            f"CORDIC mixer of {self.steps} steps, gain {self.gain:.6g}, with an SFDR of at least "
            f"{math.floor(self.sfdr_db)} dB"
        )


def rotation_gain(steps: int) -> float:
    return math.prod(math.hypot(1, 2.0**-step) for step in range(steps))


def steps_for(sfdr_db: float) -> int:
    """The angle that remains may be a third of the largest spur, which leaves room for rounding."""
    return max(math.ceil(math.log2(3 * 10 ** (sfdr_db / 20))) + 1, 4)


def mixer_fields(mixer: FixedMixer) -> tuple[Any, ...]:
    """The members of the C++ `MixerSettings`, in order."""
    angles = mixer.angle_bits, mixer.angles
    return mixer.shifts_down, mixer.guard_bits, *angles, mixer.shift, mixer.output.bits
