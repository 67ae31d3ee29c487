"""The one definition of fixed-point behaviour, which the blocks and the hardware match."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..numerics import checked_fraction_bits
from ..results import Design
from ..spec import MAX_TAPS, Spec, SpecError, array_of, items, one_of, shown, whole
from .adder_graph import trailing_zeros
from .cheapest import cheapest
from .format import MAX_FORMAT_BITS, Format
from .result import FixedDesign, IntegerTaps, described_taps

ROUNDINGS = ("nearest", "truncate", "convergent")
MAX_RATE = 1 << 16
MAX_ACCUMULATOR_BITS = 126

_PRODUCTS_PER_CALL = 1 << 28  # Ctrl-C gets through between calls


@dataclass(frozen=True, init=False)
class FixedFir:
    """Integer taps between two number formats.

    The input gets `interpolation - 1` zeros after each sample and is convolved with the taps,
    exactly. Every `decimation`-th sum, from the first on, is rounded and saturated to the output.

    Args:
        design: what `quantize` returns; or bare integers, with their `tap_fraction_bits`.
        output: by default, the narrowest format that holds every sum exactly.
        rounding: "nearest" (ties go up), "truncate" (towards minus infinity) or "convergent"
            (ties go to even).

    Attributes:
        design: None for bare integers.
        integers: the taps.
    """

    design: FixedDesign | None = field(compare=False)
    input: Format
    output: Format
    decimation: int
    interpolation: int
    rounding: str
    integers: tuple[int, ...] = field(repr=False)
    tap_fraction_bits: int

    def __init__(
        self,
        design: FixedDesign | Iterable[int],
        input: Format,
        output: Format | None = None,
        decimation: int = 1,
        interpolation: int = 1,
        *,
        rounding: str = "nearest",
        tap_fraction_bits: int | None = None,
    ) -> None:
        _check_formats(input, output)
        design = design.design if isinstance(design, IntegerTaps) else design
        integers, fraction_bits = _taps_of(design, tap_fraction_bits)
        self.__dict__.update(
            design=design if isinstance(design, FixedDesign) else None,
            input=input,
            decimation=whole("decimation", decimation, 1, MAX_RATE),
            interpolation=whole("interpolation", interpolation, 1, MAX_RATE),
            rounding=one_of("rounding", rounding, ROUNDINGS),
            integers=integers,
            tap_fraction_bits=fraction_bits,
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
        **options: Any,
    ) -> FixedFir:
        """Meets the spec with the length and word whose product is least.

        The flow is that of Filip, "Robust tools for weighted Chebyshev approximation and
        applications to digital filter design", chapter 5. The spec is at the rate of the
        convolution: the input's, times `interpolation`. `error_bound` has the output's accuracy.

        Args:
            options: `parity`, `multiple`, `max_taps`, `effort`, `seed`, `gain` and `progress`,
                as for `tradeoffs`.
        """
        cls([1], input, output, decimation, interpolation, rounding=rounding, tap_fraction_bits=0)
        return cls(
            cheapest(spec, **options), input, output, decimation, interpolation, rounding=rounding
        )

    def __reduce__(self) -> tuple[Any, ...]:
        state = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return object.__new__, (type(self),), state

    @cached_property
    def sum_range(self) -> tuple[int, int]:
        """The least and the greatest sum that any input gives, as integers."""
        lowest = highest = 0
        up, (low, high) = self.interpolation, (self.input.lowest, self.input.highest)
        for phase in {step * self.decimation % up for step in range(up)}:
            rising = sum(tap for tap in self.integers[phase::up] if tap > 0)
            falling = sum(tap for tap in self.integers[phase::up] if tap < 0)
            lowest = min(lowest, rising * low + falling * high)
            highest = max(highest, rising * high + falling * low)
        return lowest, highest

    @property
    def accumulator_bits(self) -> int:
        """With the sign. An accumulator of this width cannot overflow."""
        return bits_for(*self.sum_range)

    @property
    def shift(self) -> int:
        """How many of the sum's bits are rounded away. If negative, zeros are appended."""
        return self.input.fraction_bits + self.tap_fraction_bits - self.output.fraction_bits

    @property
    def error_bound(self) -> float:
        """No output that is not saturated is further than this from the exact sum's value.

        It is at most half of the output's last bit, or under one if that is truncated.
        """
        lost = self.shift - self._idle_bits
        if lost <= 0:
            return 0.0
        return self.output.step * (1 - 0.5**lost if self.rounding == "truncate" else 0.5)

    @property
    def can_saturate(self) -> bool:
        lowest, highest = (self.rounded(total) for total in self.sum_range)
        return lowest < self.output.lowest or highest > self.output.highest

    @cached_property
    def kernel(self) -> core.FixedFir:
        return core.FixedFir(
            self.integers,
            self.input.bits,
            self.output.bits,
            self.shift,
            ROUNDINGS.index(self.rounding),
            self.interpolation,
            self.decimation,
        )

    def simulate(self, integers: ArrayLike) -> NDArray[np.int64]:
        """The outputs for these inputs, from a zero state and with no added delay.

        n inputs give n * interpolation / decimation outputs, rounded up. An array of shape
        (n, 2) holds I/Q pairs.
        """
        samples = _checked_samples(integers, self.input)
        up, down, past = self.interpolation, self.decimation, len(self.integers)
        padded = np.zeros((past + len(samples), *samples.shape[1:]), self.input.dtype)
        padded[past:] = samples
        outputs = np.empty((-(-len(samples) * up // down), *samples.shape[1:]), np.int64)
        step = max(_PRODUCTS_PER_CALL * up // max(past, up), 64)
        for first in range(0, len(outputs), step):
            self.kernel.run(padded, past, first, outputs[first : first + step])
        return outputs

    def report(self) -> str:
        """The formats and the accuracy, after the design's own report."""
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
            return [*described_taps(self.design), *self._format_lines()]
        bits = bits_for(min(self.integers), max(self.integers))
        taps = f"{len(self.integers)} taps of {bits} bits ({self.tap_fraction_bits} fractional)"
        return [f"Length: {taps}", *self._format_lines()]

    def _format_lines(self) -> list[str]:
        rates = [f"interpolating by {self.interpolation}"] * (self.interpolation > 1)
        rates += [f"decimating by {self.decimation}"] * (self.decimation > 1)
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
        accuracy += ", unless it saturates." if self.can_saturate else ", and cannot saturate."
        lines = []
        if self.design and self.interpolation > 1:
            gain = self.design.gain * self.design.spec.peak_gain / self.interpolation
            lines.append(
                f"The inserted zeros divide the taps' gain by {self.interpolation}, so a signal "
                f"passes with a gain of {gain:.6g}."
            )
        return [*lines, ", ".join([formats, *rates]) + ".", accuracy]

    @property
    def _idle_bits(self) -> int:
        """The last bits of the sum that are always zero."""
        return min((trailing_zeros(tap) for tap in self.integers if tap), default=0)

    def _exact_output(self) -> Format:
        idle = self._idle_bits
        bits = bits_for(*(total >> idle for total in self.sum_range))
        if bits > MAX_FORMAT_BITS:
            raise SpecError(
                f"The exact output needs {bits} bits, and the limit is {MAX_FORMAT_BITS}. Give an "
                "output format."
            )
        return Format(bits, self.input.fraction_bits + self.tap_fraction_bits - idle)

    def rounded(self, total: int) -> int:
        """A sum in the output's last bits, before it is saturated."""
        if self.shift <= 0:
            return total << -self.shift
        half = 0 if self.rounding == "truncate" else 1 << (self.shift - 1)
        down_on_tie = self.rounding == "convergent" and (total >> self.shift) % 2 == 0
        return (total + half - down_on_tie) >> self.shift


def bits_for(lowest: int, highest: int) -> int:
    return 1 + max(highest, -lowest - 1, 0).bit_length()


def _check_formats(input: Format, output: Format | None) -> None:
    for name, given in ("input", input), ("output", input if output is None else output):
        if not isinstance(given, Format):
            raise SpecError(f"{name} is {shown(given)}. Give a Format, such as Format(16, 15).")


def _taps_of(design: Any, fraction_bits: int | None) -> tuple[tuple[int, ...], int]:
    if isinstance(design, FixedDesign):
        if fraction_bits not in (None, design.fraction_bits):
            raise SpecError(
                f"tap_fraction_bits is {shown(fraction_bits)}, but the design has "
                f"{design.fraction_bits}. Leave it out."
            )
        return design.real_integers(), design.fraction_bits
    if isinstance(design, Design) or fraction_bits is None:
        raise SpecError(
            f"design is {shown(design)}. Give what remezfir.quantize returns, or integers and "
            "their tap_fraction_bits."
        )
    taps = items("The taps", design, MAX_TAPS)
    if not taps:
        raise SpecError("There are no taps. Give at least one.")
    plain = (int(tap) if isinstance(tap, np.integer) else tap for tap in taps)
    integers = tuple(whole("A tap", tap, -(2**63), 2**63 - 1) for tap in plain)
    return integers, checked_fraction_bits(fraction_bits)


def _checked_samples(integers: ArrayLike, word: Format) -> NDArray[Any]:
    samples = array_of(integers)
    kind = samples.dtype.kind
    numbers = kind in "iu" or (
        kind == "f" and np.isfinite(samples).all() and not (samples % 1).any()
    )
    if not numbers or samples.ndim == 0 or samples.shape[1:] not in ((), (2,)):
        raise SpecError(
            f"The input is {shown(integers)}. Give integers of up to 64 bits, or (I, Q) pairs of "
            "them; Format.integers makes those from values."
        )
    for end in (samples.min(), samples.max()) if samples.size else ():
        if not word.lowest <= int(end) <= word.highest:
            raise SpecError(
                f"The input holds {shown(end)}, but {word.bits} bits run from {word.lowest} to "
                f"{word.highest}. Scale it, or give a wider input format."
            )
    return samples
