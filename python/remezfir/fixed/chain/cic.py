"""The bit-true model of a CIC filter.

With the order N and the rate R, it is N moving sums of R samples, built from integrators at the
high rate and combs at the low one:

    H(z) = ((1 - z^-R) / (1 - z^-1))^N

The structure and its pruning follow Hogenauer, "An economical class of digital filters for
decimation and interpolation".
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...spec import Floats, SpecError, checked_int, checked_list, true_or_false
from ..fir import MAX_RATE
from ..format import Format, checked_format, signed_width
from .kernel import simulated

MAX_ORDER = 12
MAX_RATES = 4096  # in the range of a rate that is set at run time; each has an entry in a table
MAX_REGISTER_BITS = 108
GAIN_FRACTION_BITS = 16

# The noise integrals use this many frequencies, and this many aliases on each side of each.
_NOISE_POINTS, _NOISE_ALIASES = 256, 64


@dataclass(frozen=True)
class FixedCic:
    """A bit-true CIC decimator or interpolator, which needs no multiplier and no taps.

    Its gain is scaled by a power of two, to more than 0.5 and at most 1. With `max_rate`, one
    multiplier makes the gain 1 at every rate. The output is rounded to nearest, and saturated.

    Args:
        order: the number of integrators, and of combs, from 1 to 12.
        rate: the factor by which the sample rate changes, from 2 to 65,536.
        input, output: the `Format` of the samples.
        interpolating: whether it raises the rate.
        max_rate: if given, the rate can be set at run time, from `rate` up to this.
        pruning: the low bits that are dropped at the input of each integrator and then of each
            comb. By default, Hogenauer's: together they add no more noise than the output's own
            rounding. An interpolator cannot be pruned.

    Raises:
        SpecError: an argument is malformed, or the registers would need more than 108 bits.

    >>> cic = FixedCic(4, 25, Format(16, 15), Format(16, 15))
    >>> cic.widths, round(cic.gain, 3)
    ((35, 29, 26, 22, 21, 20, 19, 18), 0.745)
    """

    order: int
    rate: int
    input: Format
    output: Format
    _: KW_ONLY
    interpolating: bool = False
    max_rate: int | None = None
    pruning: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        checked_format("input", self.input)
        checked_format("output", self.output)
        rate = checked_int("rate", self.rate, 2, MAX_RATE)
        most = min(rate + MAX_RATES - 1, MAX_RATE)
        self.__dict__.update(
            order=checked_int("order", self.order, 1, MAX_ORDER),
            rate=rate,
            interpolating=true_or_false("interpolating", self.interpolating),
            max_rate=self.max_rate and checked_int("max_rate", self.max_rate, rate + 1, most),
        )
        bits = self.input.bits + self.growth_bits + 1 + max(-self._output_shift, 0)
        if bits > MAX_REGISTER_BITS or self._output_shift >= MAX_REGISTER_BITS:
            raise SpecError(
                f"The CIC filter's registers would span {max(bits, self._output_shift)} bits, and "
                f"the limit is {MAX_REGISTER_BITS}. Lower its order or its rate, or shorten a word."
            )
        self.__dict__["pruning"] = self._checked_pruning(self.pruning)

    def _checked_pruning(self, given: Iterable[int]) -> tuple[int, ...]:
        listed = checked_list("pruning", given, 2 * MAX_ORDER)
        if not listed:
            return self.pruning_for(self.output.step**2 / 12)
        most = 0 if self.interpolating else self.input.bits + self.growth_bits - 1
        bits = [checked_int("A number in pruning", one, 0, most) for one in listed]
        if len(bits) != 2 * self.order or bits != sorted(bits):
            raise SpecError(f"pruning is {bits}. Give {2 * self.order} numbers that do not fall.")
        return tuple(bits)

    @property
    def rates(self) -> range:
        """The rates that it can have."""
        return range(self.rate, (self.max_rate or self.rate) + 1)

    @property
    def growth_bits(self) -> int:
        """How many bits its gain adds at the highest rate, before that is scaled away."""
        return self._growth_bits_at(self.rates[-1])

    def _raw_gain(self, rate: int) -> int:
        return int(rate ** (self.order - self.interpolating))

    def _growth_bits_at(self, rate: int) -> int:
        return (self._raw_gain(rate) - 1).bit_length()

    @property
    def gain(self) -> float:
        """The gain at 0 Hz."""
        return 1.0 if self.max_rate else self._raw_gain(self.rate) / 2**self.growth_bits

    @cached_property
    def scales(self) -> tuple[tuple[int, int], ...]:
        """For each rate, the input's left shift and the integer that multiplies the result."""
        if not self.max_rate:
            return ((0, 1),)
        pairs = ((self._growth_bits_at(rate), self._raw_gain(rate)) for rate in self.rates)
        # The largest would round up to 2, which takes another bit.
        most = (2 << GAIN_FRACTION_BITS) - 1
        return tuple(
            (self.growth_bits - bits, min(round(2 ** (bits + GAIN_FRACTION_BITS) / raw), most))
            for bits, raw in pairs
        )

    @property
    def _output_shift(self) -> int:
        return self.growth_bits + self.input.fraction_bits - self.output.fraction_bits

    @property
    def shift(self) -> int:
        """How many low bits of the result are rounded away."""
        return self._output_shift + (GAIN_FRACTION_BITS if self.max_rate else 0)

    @cached_property
    def result_range(self) -> tuple[int, int]:
        """The least and the greatest value of the last register, with the pruning's worst error."""
        scales = zip(self.rates, self.scales, strict=True)
        gain = max(self._raw_gain(rate) << shift for rate, (shift, _) in scales)
        error = sum(
            (1 << bits) * self.rates[-1] ** max(self.order - place, 0)
            << min(place, 2 * self.order - place)
            for place, bits in self._cuts()
        )
        return self.input.lowest * gain - error, self.input.highest * gain + error

    def _cuts(self) -> list[tuple[int, int]]:
        """Each register at whose input further bits are dropped, and how many in all."""
        befores = (0, *self.pruning)
        return [(place, bits) for place, bits in enumerate(self.pruning) if bits > befores[place]]

    @property
    def register_bits(self) -> int:
        """The width of a decimator's registers before pruning, or of an interpolator's last."""
        return signed_width(*self.result_range)

    @property
    def widths(self) -> tuple[int, ...]:
        """The width of each register, in the order that a signal meets them."""
        if not self.interpolating:
            return tuple(self.register_bits - bits for bits in self.pruning)
        order, rates = self.order, zip(self.rates, self.scales, strict=True)
        gains = [
            [2**j << shift for j in range(1, order + 1)]
            + [2 ** (order - j) * rate ** (j - 1) << shift for j in range(1, order + 1)]
            for rate, (shift, _) in rates
        ]
        return tuple(
            self.input.bits + (max(column) - 1).bit_length() for column in zip(*gains, strict=True)
        )

    def amplitude(self, f: ArrayLike) -> Floats:
        """The response without its delay.

        Args:
            f: frequencies, as fractions of the higher sample rate.

        Returns:
            The gain at each, with its sign.

        Raises:
            ValueError, TypeError: numpy cannot convert `f` to floats.

        >>> FixedCic(3, 8, Format(12, 11), Format(16, 15)).amplitude([0, 1 / 16]).round(3).tolist()
        [1.0, 0.263]
        """
        return self.gain * moving_average(np.asarray(f, float), self.rate) ** self.order

    def _noise_gains(self, weight: Callable[[Floats], Floats] | None) -> Floats:
        """The output's power for white noise of power 1 at the input of each register.

        From integrator j, counted from 0, the noise meets N - j moving sums and then j combs. From
        comb j, it meets N - j combs. `weight` is the power gain of the filters that follow.
        """
        rate, order = self.rates[-1], self.order
        f = (np.arange(_NOISE_POINTS) + 0.5) / (2 * _NOISE_POINTS)  # fractions of the low rate
        aliases = np.arange(-min(rate // 2, _NOISE_ALIASES), min((rate + 1) // 2, _NOISE_ALIASES))
        sums = (rate * moving_average((f[:, None] + aliases) / rate, rate)) ** 2
        combs, after = (2 * np.sin(np.pi * f)) ** 2, weight(f) if weight else 1.0
        powers = [(sums ** (order - j)).sum(axis=1) / rate * combs**j for j in range(order)]
        powers += [combs ** (order - j) for j in range(order)]
        most_gain = (
            max(gain for _, gain in self.scales) / 2**GAIN_FRACTION_BITS if self.max_rate else 1
        )
        unit = self.input.step * most_gain / 2**self.growth_bits
        return np.asarray(np.mean(np.array(powers) * after, axis=1) * unit**2)

    def pruning_for(
        self,
        power: float,
        weight: Callable[[Floats], Floats] | None = None,
        weak_signals: bool = False,
    ) -> tuple[int, ...]:
        """The deepest pruning whose noise stays within a power, shared equally by the registers.

        The input is never pruned, since truncating it would add an offset. The combs remove the
        offset of any later truncation.

        Args:
            power: the noise's mean square at the output, in the values that samples stand for.
            weight: the power gain of any filters that follow, by fractions of the low rate.
            weak_signals: whether the input may be only a few LSBs. An integrator then moves so
                slowly that its truncation's error is not white, as Hogenauer assumes, but lies
                within the low rate. Allowing for that costs each one half a bit for each doubling
                of the rate.

        Returns:
            A value for `pruning`. It raises nothing for a positive `power`.

        >>> FixedCic(2, 16, Format(12, 11), Format(12, 11)).pruning_for(1e-8)
        (0, 4, 5, 6)
        """
        if self.interpolating:
            return (0,) * (2 * self.order)
        shares = 12 * power / (2 * self.order) / self._noise_gains(weight)
        shares[: self.order] /= self.rates[-1] if weak_signals else 1
        most = max(self.growth_bits - 1, self._output_shift, 0)
        bits = np.clip(
            np.floor(np.log2(shares) / 2), 0, min(most, self.input.bits + self.growth_bits - 1)
        )
        return tuple(accumulate([0, *map(int, bits[1:])], max))

    def pruning_noise(self, weight: Callable[[Floats], Floats] | None = None) -> float:
        """The mean square of the pruning's error at the output.

        Args:
            weight: as for `pruning_for`.

        Returns:
            The power, in the values that samples stand for. It raises nothing.

        >>> cic = FixedCic(4, 25, Format(16, 15), Format(16, 15))
        >>> cic.pruning_noise() < cic.output.step**2 / 12
        True
        """
        gains = self._noise_gains(weight)
        powers = np.diff(4.0 ** np.array([0, *self.pruning])) / 12  # only the bits not yet dropped
        return float(powers @ gains)

    def simulate(
        self, integers: ArrayLike, *, channels: int = 1, rate: int | Mapping[int, int] | None = None
    ) -> NDArray[np.int64]:
        """Filters the input bit for bit as the hardware does, from a zero state.

        Args:
            integers, channels: as for `FixedFir.simulate`.
            rate: one of `rates`, or a dictionary that maps a sample's number to the rate from then
                on. A new rate begins with the next period, and restarts the filter from zero.

        Returns:
            An int64 array of samples or (I, Q) pairs. A decimator's first input gives an output.

        Raises:
            SpecError: the input is not integers in the input format, or a rate is out of range.

        >>> FixedCic(2, 2, Format(8, 0), Format(8, 0)).simulate([40] * 6).tolist()
        [10, 40, 40]
        """
        arguments = [cic_fields(self)], self.input.bits, False
        return simulated(
            arguments, self.input, self.output, integers, channels, {}, rate, self.rates
        )

    def report(self) -> str:
        """Describes the filter.

        Returns:
            Its order, rate, gain and register widths, in one line.

        >>> print(FixedCic(2, 16, Format(12, 11), Format(12, 11)).report())
        CIC decimator of order 2 by 16, gain 1, with registers of 21, 17, 16, 15 bits
        """
        kind = "interpolator" if self.interpolating else "decimator"
        rate = f"{self.rate} to {self.max_rate}" if self.max_rate else self.rate
        return (
            f"CIC {kind} of order {self.order} by {rate}, gain {self.gain:.6g}, with registers of "
            f"{', '.join(map(str, self.widths))} bits"
        )


def cic_fields(cic: FixedCic) -> tuple[Any, ...]:
    """The members of the C++ `CicSettings`, in order."""
    sizes = cic.register_bits, cic.pruning, cic.shift, cic.output.bits
    return cic.order, cic.interpolating, cic.rate, cic.scales, *sizes


def moving_average(f: Floats, length: int) -> Floats:
    """sin(pi f length) / (length sin(pi f)), which is +-1 at whole numbers."""
    turns = np.round(f)
    signs = 1 - 2 * (turns * (length - 1) % 2)
    return np.asarray(signs * np.sinc((f - turns) * length) / np.sinc(f - turns))
