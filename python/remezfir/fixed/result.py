"""A filter with integer taps."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..numerics import Status, TapArray, checked_fraction_bits
from ..results import HARMLESS_PEAK, PEAK_REMEDY, Design, Doubt, FirErrors, response_lines
from ..spec import SpecError, checked_real
from .adder_graph import adder_graph, transposed_adders
from .format import Format

# A forced point gives a warning if it is missed by more than one LSB, with a little margin.
_MAX_MISSED_LSBS = 1.01


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FixedDesign(Design):
    """A `Design` whose taps are exactly `integers / 2**fraction_bits`, as `quantize` returns it.

    The taps and their response are `gain` times what the spec asks for. The errors and the peaks
    are those of the taps divided by `gain`. Multiplying it by a power of two moves the binary
    point, and any other factor gives a plain `Design`.

    Attributes:
        integers: a read-only int64 array. For complex taps it holds (real, imaginary) pairs.
        bits: the length of the two's complement word that holds the integers, with the sign.
        fraction_bits: how many of those bits are after the binary point.
        gain: the factor by which the taps exceed the spec's gains.
        method: "lattice", "round" or "exact".
        status: "optimal" if no integers in this word do better, to within 1e-4 of the error.
            Otherwise it is "searched", "rounded" or "time-limit", according to the method.
        lower_bound: no integers in this word have a smaller error. Unless the exact method has
            raised it, this is the real filter's bound, or 0 if these taps miss a forced point.
        forced_errors: how far the gain is from each of the spec's forced points.
        real: the design that was quantised. `start`, `iterations` and `extended_precision` describe
            that design.

    >>> taps = quantize(firpm(6, [0, 0.2, 0.7, 1], [1, 1, 0, 0]), bits=6)
    >>> taps.bits, taps.fraction_bits, len(taps.integers)
    (6, 6, 7)
    """

    bits: int
    fraction_bits: int
    gain: float
    method: str
    forced_errors: tuple[float, ...]
    real: Design
    integers: NDArray[np.int64] = field(init=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        integers = np.ldexp(self.taps.view(float), self.fraction_bits).astype(np.int64)
        integers = integers.reshape(-1, 2) if self.spec.two_sided else integers
        integers.setflags(write=False)
        self.__dict__["integers"] = integers

    def __mul__(self, factor: Any) -> Design:
        factor = checked_real("The factor of a design", factor)
        as_design = Design(**_fields_of_a_design(self))
        if math.frexp(factor)[0] != 0.5:  # not a power of two
            scaled: Design = replace(as_design * factor, status=Status.MEASURED, lower_bound=0.0)
            return scaled._for_gain(self.gain, scaled.taps)
        return FixedDesign(
            **_fields_of_a_design(as_design * factor),
            bits=self.bits,
            fraction_bits=checked_fraction_bits(self.fraction_bits - int(math.log2(factor))),
            gain=self.gain,
            method=self.method,
            forced_errors=tuple(factor * error for error in self.forced_errors),
            real=factor * self.real,
        )

    def unquantized(self) -> Design:
        return self.real

    @property
    def tap_scale(self) -> float:
        """The factor by which the taps exceed the spec's gains, which is the same as `gain`."""
        return self.gain

    @property
    def fundamentals(self) -> tuple[int, ...]:
        """The odd multiples of the input that a shift-and-add filter builds, one adder each."""
        return tuple(adder.value for adder in adder_graph(self.real_integers()))

    @property
    def adders(self) -> int:
        """The number of adders in a transposed shift-and-add filter with these taps.

        There is one for each fundamental, and one fewer than the non-zero taps to sum the products.
        """
        return transposed_adders(self.real_integers())

    def real_integers(self) -> tuple[int, ...]:
        """The integers, for code that cannot take complex taps.

        Returns:
            One Python integer for each tap.

        Raises:
            SpecError: the taps are complex.

        >>> quantize_taps([0.25, 0.5, 0.25], fraction_bits=2).real_integers()
        (1, 2, 1)
        """
        if self.spec.two_sided:
            raise SpecError(
                "The taps are complex, and this takes real ones. Give the design to a FixedFir, or "
                "use integers[:, 0] and integers[:, 1] one by one."
            )
        return tuple(self.integers.tolist())

    @property
    def _length(self) -> str:
        return f"{super()._length} of {self.bits} bits ({self.fraction_bits} fractional)"

    @property
    def _size_in_proof(self) -> str:
        return "length and word length"

    def _forced_errors(self) -> tuple[float, ...]:
        return self.forced_errors

    def _notes(self) -> tuple[str, ...]:
        notes = [*self._widened_band_notes()]
        notes.append(f"Before quantising, the weighted error was {self.real.error:.6g}.")
        if self.gain != 1:
            notes.append(_gain_note(self.gain))
        if any(band.flatness for band in self.spec.bands):
            notes.append("Integer taps are flat only to within their rounding noise.")
        return *notes, *self._power_notes(), *self.remarks

    def _doubts(self) -> list[Doubt]:
        top_of_ripple = self.spec.peak_gain + max(self.band_errors)
        harmless_gain = max(self.harmless_gain, HARMLESS_PEAK * top_of_ripple)
        if self.real.transition_peaks:
            remedy = PEAK_REMEDY
        elif self.spec.kind == "differentiator":
            # Its gain rises into the gap, so bounding the gap is no remedy.
            remedy = "The unquantised taps do not. Use fewer taps, or add a stopband there."
        else:
            remedy = 'The unquantised taps do not. Give quantize transitions="bounded".'
        doubts = self._peak_doubts(harmless_gain, remedy)
        doubts += self._hump_doubts("Give more effort or more bits, or use fewer taps.")
        if self.real.taps.any() and not self.integers.any():
            finding = f"Every tap is 0: no better filter was found in {self.bits} bits."
            doubts.append(Doubt((finding,), "Give more bits."))
        missed_lsbs = max(self.forced_errors, default=0) * self.gain * 2.0**self.fraction_bits
        if missed_lsbs > _MAX_MISSED_LSBS and self.method != "round":
            finding = f"A forced point is missed by {missed_lsbs:.3g} times a tap's last bit."
            doubts.append(Doubt((finding,), "Use more taps, or force fewer points."))
        return doubts


def fixed_design(
    design: Design,
    taps: TapArray,
    word: Format,
    errors: FirErrors,
    *,
    gain: float,
    method: str,
    status: Status,
    lower_bound: float,
    forced_errors: tuple[float, ...] = (),
) -> FixedDesign:
    """The result of quantising `design` to `taps`. It takes its other fields from `design`."""
    measured = replace(
        design,
        taps=taps,
        status=status,
        lower_bound=lower_bound,
        extremal_frequencies=np.empty(0),
        proof=None,
        **errors,
    )
    return FixedDesign(
        **_fields_of_a_design(measured),
        bits=word.bits,
        fraction_bits=word.fraction_bits,
        gain=gain,
        method=method,
        forced_errors=forced_errors,
        real=design,
    )


def header_lines(design: FixedDesign) -> list[str]:
    """The part of the report that belongs in the header of a generated file."""
    lines = response_lines(design.figures)
    if design.gain != 1:
        lines.append(_gain_note(design.gain))
    return [*lines, *design.remarks, *design.doubts()]


def _gain_note(gain: float) -> str:
    return f"The taps have {gain:.9g} times the gains of the spec."


def _fields_of_a_design(design: Design) -> dict[str, Any]:
    """The fields that `Design` declares, without those that a `FixedDesign` adds."""
    return {member.name: getattr(design, member.name) for member in fields(Design)}


class IntegerTaps(tuple[int, ...]):
    """The integers of `design`, in a form that GRC's integer vector fields accept."""

    design: FixedDesign

    def __new__(cls, design: FixedDesign) -> IntegerTaps:
        self = super().__new__(cls, design.real_integers())
        self.design = design
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return IntegerTaps, (self.design,)

    def __mul__(self, factor: Any) -> tuple[Any, ...]:
        """Scales the integers, whereas a plain tuple would repeat them."""
        checked_real("The factor of the taps", factor)
        return tuple(factor * tap for tap in self)

    __rmul__ = __mul__

    def report(self) -> str:
        return self.design.report()
