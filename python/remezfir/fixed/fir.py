"""The bit-true model of a fixed-point FIR filter, which the blocks and the hardware must match."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..spec import (
    OPTIONS,
    Spec,
    SpecError,
    checked_int,
    format_value,
    one_of,
    true_or_false,
)
from .adder_graph import trailing_zeros
from .cheapest import cheapest
from .format import MAX_FORMAT_BITS, Format, checked_format, signed_width
from .given_integers import checked_channels, checked_samples, checked_taps
from .last_bit import cut_error, cut_product, most_cut_bits
from .result import FixedDesign, IntegerTaps, header_lines
from .signoff import Arithmetic, SignOff, sign_off

ROUNDINGS = OPTIONS["rounding"].choices
MAX_RATE = 1 << 16
MAX_ACCUMULATOR_BITS = 126

NewTaps = FixedDesign | Iterable[Any]

# `simulate` calls the C++ kernel in chunks, because Ctrl-C only gets through between calls. Smaller
# chunks respond sooner, but add overhead.
_PRODUCTS_PER_CALL = 1 << 28
_MIN_OUTPUTS_PER_CALL = 64


@dataclass(frozen=True, init=False)
class FixedFir:
    """A bit-true FIR filter: integer taps, with number formats for the input and the output.

    The input gets `interpolation - 1` zeros after each sample, and is convolved exactly with the
    taps. Every `decimation`-th sum, starting with the first, is rounded and saturated to the output
    format.

    Args:
        design: a `FixedDesign`, as `quantize` returns it, or a sequence of integers. Complex taps
            are (real, imaginary) pairs of integers, or complex numbers with whole parts.
        input: the `Format` of the input samples.
        output: the `Format` of the output samples. By default, the narrowest that holds every sum
            exactly.
        decimation, interpolation: the rate factors, each from 1 to 65,536.
        rounding: "nearest" (ties go up), "truncate" (towards minus infinity) or "convergent" (ties
            go to even).
        tap_fraction_bits: the taps' number of fraction bits. It is required with plain integers.
        last_bit: whether to cut each product to the bits that an output accurate to its last bit
            needs. The hardware's adders are then narrower, and the error is under one LSB.

    Attributes:
        design: the `FixedDesign`, or None if plain integers were given.
        integers: the taps, as a tuple of integers, or of (real, imaginary) pairs.

    Raises:
        SpecError: an argument is malformed, the sum needs more than 126 bits, or the default output
            needs more than 64.

    >>> fir = FixedFir([1, 2, 1], Format(8, 7), Format(8, 7), tap_fraction_bits=2)
    >>> fir.simulate([100, 0, 0, 0]).tolist(), fir.accumulator_bits
    ([25, 50, 25, 0], 10)
    """

    design: FixedDesign | None = field(compare=False)
    input: Format
    output: Format
    decimation: int
    interpolation: int
    rounding: str
    integers: tuple[Any, ...] = field(repr=False)
    tap_fraction_bits: int
    last_bit: bool = False  # pickles of format 1 do not have it

    def __init__(
        self,
        design: NewTaps,
        input: Format,
        output: Format | None = None,
        decimation: int = 1,
        interpolation: int = 1,
        *,
        rounding: str = "nearest",
        tap_fraction_bits: int | None = None,
        last_bit: bool = False,
    ) -> None:
        checked_format("input", input)
        checked_format("output", input if output is None else output)
        design = design.design if isinstance(design, IntegerTaps) else design
        integers, fraction_bits = checked_taps(design, tap_fraction_bits)
        self.__dict__.update(
            design=design if isinstance(design, FixedDesign) else None,
            input=input,
            decimation=checked_int("decimation", decimation, 1, MAX_RATE),
            interpolation=checked_int("interpolation", interpolation, 1, MAX_RATE),
            rounding=one_of("rounding", rounding, ROUNDINGS),
            integers=integers,
            tap_fraction_bits=fraction_bits,
            last_bit=true_or_false("last_bit", last_bit) and output is not None,
            output=output,
        )
        if self.last_bit and self.rounding == "truncate":
            raise SpecError(
                'last_bit does not go with rounding="truncate", whose own error takes up the last '
                'bit. Use "nearest" or "convergent".'
            )
        bits = self.accumulator_bits
        if bits > MAX_ACCUMULATOR_BITS:
            raise SpecError(
                f"The sum needs {bits} bits, and the limit is {MAX_ACCUMULATOR_BITS}. Give the "
                "input or the taps fewer bits."
            )
        self.__dict__["output"] = output or self._exact_output()

    @classmethod
    def from_spec(
        cls,
        spec: Spec,
        input: Format,
        output: Format | None = None,
        decimation: int = 1,
        interpolation: int = 1,
        *,
        rounding: str = "nearest",
        last_bit: bool = False,
        **options: Any,
    ) -> FixedFir:
        """Designs and quantises a filter for `spec`, with the least product of taps and bits found.

        The design flow follows Filip, "Robust tools for weighted Chebyshev approximation and
        applications to digital filter design", chapter 5.

        Args:
            spec: the bands, each with a limit in decibels. Its sample rate is the rate of the
                convolution: the input rate times `interpolation`.
            input, output, decimation, interpolation, rounding, last_bit: as for `FixedFir`.
            options: `parity`, `multiple`, `max_taps`, `effort`, `seed`, `gain` and `progress`, as
                for `tradeoffs`.

        Returns:
            A `FixedFir`. Its `design` holds the taps, and `error_bound` is the output's accuracy.

        Raises:
            SpecError: an argument is malformed, a band has no limit, or the spec needs more than
                `max_taps` taps.
            DesignError: no word length meets the spec.

        >>> spec = Spec.lowpass(48e3, (6e3, 16e3), ripple_db=1, atten_db=30)
        >>> fir = FixedFir.from_spec(spec, Format(16, 15), Format(16, 15), effort=0.1)
        >>> len(fir.integers), fir.design.bits, fir.design.meets_spec
        (8, 5, True)
        """
        # A one-tap filter checks the other arguments before the slow search starts.
        words_and_rates = input, output, decimation, interpolation
        cls([1], *words_and_rates, rounding=rounding, tap_fraction_bits=0, last_bit=last_bit)
        return cls(
            cheapest(spec, **options), *words_and_rates, rounding=rounding, last_bit=last_bit
        )

    def with_taps(self, taps: NewTaps, fraction_bits: int | None = None) -> FixedFir:
        """The same filter with other taps, as the block's `taps` message makes it.

        Args:
            taps: a result of `quantize`, or plain integers.
            fraction_bits: the fraction bits of plain integers. By default, the current ones.

        Returns:
            A `FixedFir` with this one's formats, rounding and rate change.

        Raises:
            SpecError: as for `FixedFir`.

        >>> FixedFir([1, 2, 1], Format(8, 7), tap_fraction_bits=2).with_taps([2, 2]).integers
        (2, 2)
        """
        if fraction_bits is None and not isinstance(taps, FixedDesign | IntegerTaps):
            fraction_bits = self.tap_fraction_bits
        return FixedFir(
            taps,
            self.input,
            self.output,
            self.decimation,
            self.interpolation,
            rounding=self.rounding,
            tap_fraction_bits=fraction_bits,
            last_bit=self.last_bit,
        )

    def without_clipping(self) -> FixedFir:
        """Halves the gain until no input can saturate the output. The integer taps stay the same.

        Returns:
            A `FixedFir` whose taps have more fraction bits, or this one if it cannot saturate.

        >>> fir = FixedFir([2, 3, 2], Format(8, 7), Format(8, 7), tap_fraction_bits=2)
        >>> fir.can_saturate, fir.without_clipping().tap_fraction_bits
        (True, 3)
        """
        fir = self
        while fir.can_saturate:
            fir = fir.halved()
        return fir

    def halved(self, times: int = 1) -> FixedFir:
        """Halves the gain by moving the taps' binary point.

        Args:
            times: how often to halve it.

        Returns:
            A `FixedFir` with the same integer taps.

        Raises:
            SpecError: `times` is not a whole number from 0 to 500.

        >>> FixedFir([1, 2, 1], Format(8, 7), tap_fraction_bits=2).halved().sign_off.peak_gain
        0.5
        """
        times = checked_int("times", times, 0, 500)
        taps: Any = self.design * 0.5**times if self.design else self.integers
        return self.with_taps(taps, self.tap_fraction_bits + times)

    def __reduce__(self) -> tuple[Any, ...]:
        state = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return object.__new__, (type(self),), state

    @property
    def has_complex_taps(self) -> bool:
        """Whether the taps are complex. Each output is then an (I, Q) pair."""
        return isinstance(self.integers[0], tuple)

    @cached_property
    def tap_parts(self) -> tuple[tuple[int, ...], ...]:
        """The taps' real parts, followed by their imaginary parts if they have any."""
        return (
            tuple(zip(*self.integers, strict=True)) if self.has_complex_taps else (self.integers,)
        )

    @property
    def tap_bits(self) -> int:
        """The word length of the taps: the design's, or else the shortest that holds them."""
        if self.design:
            return self.design.bits
        return signed_width(min(map(min, self.tap_parts)), max(map(max, self.tap_parts)))

    @cached_property
    def _phases(self) -> range:
        """The polyphase branches that have taps, and that reach the output."""
        up = self.interpolation
        return range(0, min(up, len(self.integers)), math.gcd(up, self.decimation))

    @cached_property
    def _sums(self) -> list[list[int]]:
        """The factors in each kind of sum: one for each branch, and for each of I and Q."""
        sums = []
        for phase in self._phases:
            real, *others = (part[phase :: self.interpolation] for part in self.tap_parts)
            sums.append([*real, *(tap for part in others for tap in part)])
            sums += [[*real, *(-tap for tap in part)] for part in others]
        return sums

    @cached_property
    def cut_bits(self) -> int:
        """How many low bits are cut from each product. It is 0 without `last_bit`."""
        return most_cut_bits(self._sums, self.shift) if self.last_bit else 0

    @cached_property
    def sum_range(self) -> tuple[int, int]:
        """The least and the greatest sum that any input gives, as integers."""
        low, high, cut = self.input.lowest, self.input.highest, self.cut_bits
        return (
            min(sum(cut_product(t, low if t > 0 else high, cut) for t in s) for s in self._sums),
            max(sum(cut_product(t, high if t > 0 else low, cut) for t in s) for s in self._sums),
        )

    @property
    def accumulator_bits(self) -> int:
        """The width, including the sign bit, of an accumulator that cannot overflow."""
        return signed_width(*self.sum_range)

    @property
    def shift(self) -> int:
        """How many low bits of the sum are rounded away. If it is negative, zeros are appended."""
        return self.input.fraction_bits + self.tap_fraction_bits - self.output.fraction_bits

    @property
    def error_bound(self) -> float:
        """The largest difference in value between an unsaturated output and the exact sum.

        It is at most half of the output's LSB, or less than one LSB with truncation or `last_bit`.
        """
        if self.cut_bits:
            cut = cut_error(self._sums, self.cut_bits)
            return self.output.step * (0.5 + cut / (1 << self.shift))
        lost_bits = self.shift - self._zero_low_bits
        if lost_bits <= 0:
            return 0.0
        return self.output.step * (1 - 0.5**lost_bits if self.rounding == "truncate" else 0.5)

    @property
    def can_saturate(self) -> bool:
        """Whether any input can drive the output beyond the range of its format."""
        lowest, highest = (self.rounded(total) for total in self.sum_range)
        return lowest < self.output.lowest or highest > self.output.highest

    @cached_property
    def sign_off(self) -> SignOff:
        """The filter's peak gain, growth, safe input level and rounding noise."""
        return sign_off(self._arithmetic())

    @cached_property
    def kernel(self) -> core.FixedFir:
        """The C++ object that does the arithmetic for `simulate`."""
        return core.FixedFir(tuple(kernel_arguments(self).values()))

    def simulate(
        self,
        integers: ArrayLike,
        *,
        channels: int = 1,
        new_taps: Mapping[int, NewTaps] | None = None,
    ) -> NDArray[np.int64]:
        """Filters the input bit for bit as the hardware does, from a zero state and with no
        latency.

        Args:
            integers: n samples as integers in the input format, or an array of shape (n, 2) of (I,
                Q) pairs. `Format.integers` makes them from values.
            channels: how many channels take turns in the input, and in the output, up to 1,024.
            new_taps: maps a number of samples of each channel to the taps that take over after so
                many, as for `with_taps`. New taps see the true past input.

        Returns:
            An int64 array of ceil(n * interpolation / decimation) samples or pairs, as integers in
                the output format. Complex taps give pairs for a real input too.

        Raises:
            SpecError: the input is not integers, has another shape, or is outside the input
                format's range.

        >>> fir = FixedFir([1, 1], Format(8, 0), decimation=2, tap_fraction_bits=0)
        >>> fir.simulate([1, 2, 3, 4, 5]).tolist()
        [1, 5, 9]
        """
        samples = checked_samples(integers, self.input)
        channels = checked_channels(channels, len(samples))
        firs = {0: self} | self._later_filters(new_taps or {}, iq=samples.ndim == 2)
        if channels == 1:
            return self._filtered(samples, firs)
        outputs = [self._filtered(samples[channel::channels], firs) for channel in range(channels)]
        return np.stack(outputs, axis=1).reshape(-1, *outputs[0].shape[1:])

    def _later_filters(self, new_taps: Mapping[int, NewTaps], iq: bool) -> dict[int, FixedFir]:
        if not isinstance(new_taps, Mapping):
            raise SpecError(
                f"new_taps is {format_value(new_taps)}. Give a dictionary, such as {{100: taps}}."
            )
        starts = sorted(checked_int("A key of new_taps", key, 0, 2**62) for key in new_taps)
        firs, fir = {}, self
        for start in starts:
            fir = fir.with_taps(new_taps[start])
            firs[start] = fir if iq else with_same_output(fir, self)
        return firs

    def _filtered(self, samples: NDArray[Any], firs: dict[int, FixedFir]) -> NDArray[np.int64]:
        """One channel's outputs. `firs` maps the index of an input to the filter from there on."""
        up = self.interpolation
        down = self.decimation
        history = max(len(fir.integers) for fir in firs.values())
        padded = np.zeros((history + len(samples), *samples.shape[1:]), self.input.dtype)
        padded[history:] = samples
        firsts = [-(-min(start, len(samples)) * up // down) for start in (*firs, len(samples))]
        shape = (2,) if self.has_complex_taps else samples.shape[1:]
        outputs = np.empty((firsts[-1], *shape), np.int64)
        chunk = max(_PRODUCTS_PER_CALL * up // max(history, up), _MIN_OUTPUTS_PER_CALL)
        for fir, (start, end) in zip(firs.values(), pairwise(firsts), strict=True):
            for first in range(start, end, chunk):
                fir.kernel.run(padded, history, first, outputs[first : min(first + chunk, end)])
        return outputs

    def report(self) -> str:
        """Describes the number formats, the accuracy of the output, and the sign-off figures.

        Returns:
            Several lines of text. They begin with the design's own report, if there is a design.

        >>> print(FixedFir([1, 2, 1], Format(8, 7), tap_fraction_bits=2).report())
        Input 8 bits (7 fractional), accumulator 10, output 10 (9 fractional).
        The output is the exact sum, and cannot saturate.
        Peak gain: 1 (+0.00 dB) for a tone.
        Worst-case growth: 1 times (+0.00 bits) for any input.
        Input level that never clips: full scale.
        SNR from rounding: nothing is rounded.
        """
        lines = [self.design.report()] if self.design else []
        return "\n".join([*lines, *self._format_lines()])

    def description(self) -> list[str]:
        """Describes the filter for the header of a generated file.

        Returns:
            The lines of `report()`, without those on the cost and on how the taps were found.

        >>> FixedFir([1, 2, 1], Format(8, 7), tap_fraction_bits=2).description()[0]
        'Length: 3 taps of 3 bits (2 fractional)'
        """
        if self.design:
            return [*header_lines(self.design), *self._format_lines()]
        taps = f"{len(self.integers)} {'complex taps' if self.has_complex_taps else 'taps'}"
        word = f"{self.tap_bits} bits ({self.tap_fraction_bits} fractional)"
        return [f"Length: {taps} of {word}", *self._format_lines()]

    def _format_lines(self) -> list[str]:
        rates = []
        if self.interpolation > 1:
            rates.append(f"interpolating by {self.interpolation}")
        if self.decimation > 1:
            rates.append(f"decimating by {self.decimation}")
        formats = (
            f"Input {self.input.bits} bits ({self.input.fraction_bits} fractional), accumulator "
            f"{self.accumulator_bits}, output {self.output.bits} ({self.output.fraction_bits} "
            "fractional)"
        )
        accuracy = "The output is the exact sum"
        if self.error_bound:
            accuracy = (
                f"The output is within {self.error_bound / self.output.step:.6g} of its last bit "
                f"of the exact sum ({self.rounding})"
            )
        if self.cut_bits:
            accuracy += f", with {self.cut_bits} bits cut from each product"
        accuracy += ", unless it saturates." if self.can_saturate else ", and cannot saturate."
        lines = []
        if self.design and self.interpolation > 1:
            gain = self.design.gain * self.design.spec.peak_gain / self.interpolation
            lines.append(
                f"The inserted zeros divide the taps' gain by {self.interpolation}, so a signal "
                f"passes with a gain of {gain:.6g}."
            )
        return [*lines, ", ".join([formats, *rates]) + ".", accuracy, *self.sign_off.lines()]

    def _arithmetic(self) -> Arithmetic:
        parts = np.array(self.tap_parts, float)
        taps = parts[0] + 1j * parts[1] if self.has_complex_taps else parts[0]
        up = self.interpolation
        rows = np.pad(taps, (0, -len(taps) % up)).reshape(-1, up).T[self._phases]
        return Arithmetic(
            input=self.input,
            output=self.output,
            branches=rows * 2.0**-self.tap_fraction_bits,
            sums=self._sums,
            shift=self.shift,
            rounded_bits=self.shift - max(self._zero_low_bits, self.cut_bits),
            cut_bits=self.cut_bits,
            truncates=self.rounding == "truncate",
            can_saturate=self.can_saturate,
            design=self.design,
        )

    @property
    def _zero_low_bits(self) -> int:
        """How many low bits are zero in every tap, and therefore in every sum."""
        return min(
            (trailing_zeros(tap) for part in self.tap_parts for tap in part if tap), default=0
        )

    def _exact_output(self) -> Format:
        """The narrowest format that holds every sum with no rounding or saturation."""
        zero_bits = self._zero_low_bits
        bits = signed_width(*(total >> zero_bits for total in self.sum_range))
        if bits > MAX_FORMAT_BITS:
            raise SpecError(
                f"The exact output needs {bits} bits, and the limit is {MAX_FORMAT_BITS}. Give an "
                "output format."
            )
        return Format(bits, self.input.fraction_bits + self.tap_fraction_bits - zero_bits)

    def rounded(self, total: int) -> int:
        """Rounds one accumulator value to the output's precision, without saturating it.

        Args:
            total: a sum of products of integer taps and integer samples.

        Returns:
            total / 2**shift, rounded to an integer by the filter's `rounding`.

        Raises:
            TypeError: `total` is not an integer.

        >>> fir = FixedFir([1, 2, 1], Format(8, 7), Format(8, 7), tap_fraction_bits=2)
        >>> fir.shift, fir.rounded(9), fir.rounded(10)
        (2, 2, 3)
        """
        return rounded(total, self.shift, self.rounding)


def rounded(total: int, shift: int, rounding: str) -> int:
    """total / 2**shift, as an integer. The shift may be negative."""
    if shift <= 0:
        return total << -shift
    offset = 0 if rounding == "truncate" else 1 << (shift - 1)
    down_on_tie = rounding == "convergent" and (total >> shift) % 2 == 0
    return (total + offset - down_on_tie) >> shift


def with_same_output(fir: FixedFir, first: FixedFir) -> FixedFir:
    """`fir`, fit to take over from `first` on a real input, whose output is real or stays pairs."""
    if fir.has_complex_taps and not first.has_complex_taps:
        raise SpecError(
            "The new taps are complex, but the input and the output are real. Give real taps, or "
            "start with complex ones."
        )
    if first.has_complex_taps and not fir.has_complex_taps:
        return fir.with_taps([(tap, 0) for tap in fir.integers])
    return fir


def kernel_arguments(fir: FixedFir) -> dict[str, Any]:
    """The members of the C++ `FixedFirSettings` in order, for `simulate` and the blocks alike."""
    real, *imaginary = fir.tap_parts
    return {
        "taps": real,
        "input_bits": fir.input.bits,
        "output_bits": fir.output.bits,
        "shift": fir.shift,
        "rounding": ROUNDINGS.index(fir.rounding),
        "interpolation": fir.interpolation,
        "decimation": fir.decimation,
        "imaginary_taps": imaginary[0] if imaginary else (),
        "cut_bits": fir.cut_bits,
    }
