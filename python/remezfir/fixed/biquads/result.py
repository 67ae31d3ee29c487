"""An IIR filter with integer coefficients."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...numerics import IirGrid, Status, frequencies_near_roots
from ...results import Doubt, Figures, IirDesign, highest_hump_db, iir_errors, response_lines
from .problem import roots_of
from .words import Biquads


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FixedIirDesign(IirDesign):
    """An `IirDesign` whose `sos` are exactly integers times powers of two, as `quantize` gives it.

    It is stable. A zero may lie a little outside the unit circle.

    Attributes:
        integers: a read-only int64 array, with a row of (b0, b1, b2, a1, a2) for each section.
        bits: the length of the two's complement word that holds each of them, with the sign.
        fraction_bits: how many of those bits are after the binary point, in a1 and a2.
        numerator_fraction_bits: the same for b0, b1 and b2, section by section.
        method: "lattice" or "round".
        status: "searched" or "rounded", according to the method.
        lower_bound: that of the real filter.
        real: the design that was quantised.

    >>> iir = design_iir(Spec.lowpass(48e3, (4e3, 12e3), ripple_db=0.5, atten_db=40))
    >>> fixed = quantize(iir, bits=10)
    >>> fixed.integers.shape, fixed.fraction_bits, fixed.meets_spec
    ((2, 5), 8, True)
    """

    bits: int
    fraction_bits: int
    numerator_fraction_bits: tuple[int, ...]
    method: str
    real: IirDesign

    def __repr__(self) -> str:
        return f"<FixedIirDesign: {self}, error {self.error:.4g}, {self.status}>"

    @property
    def integers(self) -> NDArray[np.int64]:
        numerators = np.ldexp(self.sos[:, :3], np.array(self.numerator_fraction_bits)[:, None])
        rows = np.hstack([numerators, np.ldexp(self.sos[:, 4:], self.fraction_bits)])
        integers = rows.astype(np.int64)
        integers.setflags(write=False)
        return integers

    @property
    def figures(self) -> Figures:
        """All that the report says, as data."""
        real = super().figures
        notes = f"Before quantising, the weighted error was {self.real.error:.6g}.", *real.notes
        return replace(real, length=f"{real.length} of {self.bits} bits", notes=notes)

    def _doubts(self) -> list[Doubt]:
        if not self.sos[:, :3].any(axis=1).all():
            finding = f"The output is 0: no better filter was found in {self.bits} bits."
            return [Doubt((finding,), "Give more bits.")]
        return self._hump_doubts("Give more effort or more bits.") or super()._doubts()


def measured(real: IirDesign, grid: IirGrid, words: Biquads, method: str) -> FixedIirDesign:
    """The result of quantising `real` to `words`, which must be stable."""
    sos = words.sos
    zeros, poles = roots_of(sos[:, :3]), roots_of(sos[:, 3:])
    errors = iir_errors(grid, sos, frequencies_near_roots(zeros, poles))
    fixed = FixedIirDesign(
        spec=real.spec,
        sos=sos,
        orders=real.orders,
        zeros=zeros,
        poles=poles,
        status=Status.ROUNDED if method == "round" else Status.SEARCHED,
        # The bound for moved edges does not cover integers that were free to cross them.
        lower_bound=0.0 if real.solved_edges else min(real.lower_bound, errors["error"]),
        iterations=real.iterations,
        bits=words.bits,
        fraction_bits=words.fraction_bits[-1],
        numerator_fraction_bits=words.fraction_bits[: words.sections],
        method=method,
        real=real,
        **errors,
    )
    return replace(fixed, hump_db=highest_hump_db(fixed))


def iir_header_lines(design: FixedIirDesign) -> list[str]:
    """The part of the report that belongs in the header of a generated file."""
    return [*response_lines(design.figures), *design.doubts()]
