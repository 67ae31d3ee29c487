"""The bit-true model of an IIR filter."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...numerics import MAX_BITS, extrema, frequencies_near_roots, section_responses
from ...results import IirDesign
from ...spec import Floats, SpecError, array_of, format_value
from ..biquads import FixedIirDesign, iir_header_lines, is_stable, roots_of
from ..chain import word_text
from ..format import MAX_FORMAT_BITS, Format, checked_format
from ..signoff import SignOff, signed_off
from .iir_words import Sections, sized_cascade
from .path_gains import check_decays_in_time, path_gains
from .recursion import Recursion
from .section_order import best_order

MAX_SECTIONS = 64
_EVEN_POINTS = 1025
_PEAK_TOLERANCE = 1e-6
_MAX_SIZE = 2.0**100  # of a numerator, and of its reciprocal


@dataclass(frozen=True, init=False, repr=False, eq=False)
class FixedIir:
    """An IIR filter in integers, bit for bit as the native block and the HDL compute it.

    It is a cascade of sections in direct form I. No input can overflow a word inside it. Unless it
    saturates, the output is within one last bit of the exact filter's, and so has no limit cycles.

    Args:
        design: what `quantize` returns for an IIR filter. Or up to 64 rows of (b0, b1, b2, 1, a1,
            a2), whose values are integers of up to 48 bits times powers of two.
        input: the format of the input samples.
        output: the format of the output, which is rounded to nearest and saturated. By default it
            has the input's fraction bits, and is wide enough never to saturate.

    Attributes:
        sos: the design's numerators and denominators, as they are paired and ordered here.
        words: the format of each section's output, inside the filter.
        error_bound: no output is further than this from the exact filter's, in last bits.
        design: the `FixedIirDesign`, or None if rows were given.

    Raises:
        SpecError: an argument is malformed, a section is unstable, or the filter needs words of
            over 64 bits.

    >>> one_pole = FixedIir([[0.5, 0, 0, 1, -0.5, 0]], Format(8, 0), Format(8, 0))
    >>> one_pole.simulate([80, 0, 0, 0]).tolist()
    [40, 20, 10, 5]
    """

    design: FixedIirDesign | None
    input: Format
    output: Format
    sos: Floats
    error_bound: float
    recursion: Recursion
    _worst_case_gain: float

    def __init__(
        self, design: FixedIirDesign | ArrayLike, input: Format, output: Format | None = None
    ) -> None:
        sos, input = _checked_sections(design), checked_format("input", input)
        check_decays_in_time(sos, roots_of(sos[:, 3:]))
        sos = best_order(sos)
        gains = path_gains(sos)
        gain = float(gains.from_input[0, -1])
        if output is None:
            bits = int(gain * -input.lowest + 1).bit_length() + 1
            output = Format(min(bits, MAX_FORMAT_BITS), input.fraction_bits)
        checked_format("output", output)
        recursion, error = sized_cascade(Sections.of(sos), gains, input, output)
        vars(self).update(
            design=design if isinstance(design, FixedIirDesign) else None,
            input=input,
            output=output,
            sos=sos,
            error_bound=error + (recursion.output_shift > 0) / 2,
            recursion=recursion,
            _worst_case_gain=gain,
        )

    def __repr__(self) -> str:
        count = len(self.sos)
        sections = f"{count} section{'' if count == 1 else 's'}"
        return f"<FixedIir: {sections}, {self.input.bits} to {self.output.bits} bits>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FixedIir) and self.recursion == other.recursion

    def __hash__(self) -> int:
        return hash(self.recursion)

    @property
    def words(self) -> tuple[Format, ...]:
        return tuple(node.word for node in self.recursion.nodes[1:])

    @cached_property
    def sign_off(self) -> SignOff:
        """The gain, the headroom and the noise. The SNR counts the output's own rounding."""
        input, output = self.input, self.output
        largest = self._worst_case_gain * -input.lowest * input.step / output.step
        safe_input = min(max(output.highest - self.error_bound, 0) / largest, 1.0)
        gains = min(_peak_gain(self.sos), self._worst_case_gain), self._worst_case_gain
        return signed_off(input, output, *gains, safe_input, 1 / 12, self.design)

    def simulate(self, integers: ArrayLike, *, channels: int = 1) -> NDArray[np.int64]:
        """Filters the input bit for bit as the hardware does, from a zero state.

        Args:
            integers: samples or (I, Q) pairs, as integers in the input format.
            channels: how many channels take turns in the input, and in the output.

        Returns:
            An int64 array of the same shape, in the output format.

        Raises:
            SpecError: the input is not integers in the input format.

        >>> FixedIir([[1, -1, 0, 1, -0.5, 0]], Format(8, 0)).simulate([64, 64, 64]).tolist()
        [64, 32, 16]
        """
        return self.recursion.simulate(integers, channels)

    def without_clipping(self) -> FixedIir:
        """Halves the gain until no input can saturate the output. It never raises.

        Returns:
            A new filter with the same formats, or this one if it cannot clip.

        >>> loud = FixedIir([[1, 0, 0, 1, -0.5, 0]], Format(8, 7), Format(8, 7))
        >>> loud.without_clipping().sign_off.safe_input
        1.0
        """
        if (safe_input := self.sign_off.safe_input) in (0, 1):
            return self
        sos = self.sos.copy()
        sos[-1, :3] *= 2.0 ** math.floor(math.log2(safe_input))
        return FixedIir(sos, self.input, self.output)

    def description(self) -> list[str]:
        """Describes the filter, as the header of a generated file does. It never raises.

        Returns:
            The lines of `report`.

        >>> FixedIir([[1, 0, 0, 1, -0.5, 0]], Format(8, 7)).description()[0]
        'Input: 8 bits (7 fractional).'
        """
        return [*(iir_header_lines(self.design) if self.design else ()), *arithmetic_lines(self)]

    def report(self) -> str:
        """Describes the response, the words and the sign-off figures. It never raises.

        Returns:
            A few lines of text.

        >>> "Peak gain: 2 " in FixedIir([[1, 0, 0, 1, -0.5, 0]], Format(8, 7)).report()
        True
        """
        return "\n".join(self.description())


def arithmetic_lines(iir: FixedIir) -> list[str]:
    lengths = ", ".join(str(word.bits) for word in iir.words)
    return [
        f"Input: {word_text(iir.input)}.",
        f"Output: {word_text(iir.output)}, rounded to nearest and saturated.",
        f"Sections: direct form I, with words of {lengths} bits, which no input overflows.",
        f"Error: at most {math.ceil(iir.error_bound * 100) / 100:g} of the output's last bit, from "
        "the exact filter. With no input, the output comes to rest at 0.",
        *iir.sign_off.lines(),
    ]


def _peak_gain(sos: Floats) -> float:
    near_poles = frequencies_near_roots(roots_of(sos[:, 3:])).clip(0, 1)
    f = np.unique(np.append(near_poles, np.linspace(0, 1, _EVEN_POINTS)))

    def gains(at: Floats, _: Any) -> Floats:
        return np.asarray(np.abs(section_responses(sos, at).prod(axis=0)))

    return float(extrema(gains, f, np.zeros(len(f), np.int64), _PEAK_TOLERANCE, 0.0).value.max())


def _checked_sections(design: Any) -> Floats:
    remedy = "Give what quantize returns for an IIR filter"
    if isinstance(design, IirDesign) and not isinstance(design, FixedIirDesign):
        raise SpecError(f"design is {format_value(design)}, which is not quantised. {remedy}.")
    given = array_of(design)
    has_rows = given.dtype.kind in "iuf" and given.ndim == 2 and given.shape[1] == 6
    if not (has_rows and 0 < len(given) <= MAX_SECTIONS and (given[:, 3] == 1).all()):
        raise SpecError(
            f"design is {format_value(design)}. {remedy}, or up to {MAX_SECTIONS} rows of (b0, b1, "
            "b2, 1, a1, a2)."
        )
    sos = given.astype(float)
    for number, row in enumerate(sos, 1):
        if not 1 / _MAX_SIZE < (size := np.abs(row[:3]).max()) < _MAX_SIZE:
            raise SpecError(
                f"Section {number}'s numerator has the size {size:g}. Give one nearer to 1."
            )
        if not is_stable(*row[3:]):
            raise SpecError(f"Section {number} is unstable. Give poles inside the unit circle.")
        scaled = np.ldexp(row, np.repeat([MAX_BITS - math.frexp(size)[1], MAX_BITS - 1], 3))
        if (scaled % 1).any():
            raise SpecError(
                f"Section {number} is {format_value(row)}, which needs over {MAX_BITS} bits. "
                f"{remedy}, or round the coefficients."
            )
    return sos
