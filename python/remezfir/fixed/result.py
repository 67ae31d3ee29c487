"""A filter with integer taps."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..minimax import Design
from ..minimax.report import HARMLESS_PEAK, band_lines, bound_lines, doubts, kind_of
from ..minimax.scaling import is_power_of_two, scaled_figures
from ..spec import SpecError
from ..spec.values import real
from .adder_graph import adder_graph, transposed_adders
from .word import checked_fraction_bits


class FixedDesign(Design):
    """All that a `Design` has, for taps that are `integers / 2**fraction_bits` exactly.

    The taps and their response are `gain` times what the spec asks for. The errors and the peaks
    are those of the taps divided by `gain`.

    Attributes:
        integers: a read-only int64 array; of (real, imaginary) pairs for complex taps.
        bits: the length of the two's complement word that holds them, with its sign.
        method: "lattice", "round" or "exact".
        status: "optimal" if no integers in this word do better, to within 1e-4 of the error;
            otherwise "searched", "rounded" or "time-limit", by the method.
        lower_bound: no integers in this word have a smaller error. It is the real filter's bound,
            or 0 if these taps miss a forced point, unless the exact method has raised it.
        forced_errors: how far the gain is from each of the spec's forced points.
        real: the design that was quantised. `start`, `iterations` and `extended_precision` are its.
    """

    integers: NDArray[np.int64]
    bits: int
    fraction_bits: int
    gain: float
    method: str
    forced_errors: tuple[float, ...]
    real: Design

    def __new__(cls, taps: bytes, **figures: Any) -> FixedDesign:
        integers = np.ldexp(np.frombuffer(taps), figures["fraction_bits"]).astype(np.int64)
        integers = integers.reshape(-1, 2) if figures["spec"].two_sided else integers
        integers.setflags(write=False)
        self = super().__new__(cls, taps, **figures | {"integers": integers})
        assert isinstance(self, FixedDesign)
        return self

    def __repr__(self) -> str:
        return f"<FixedDesign: {self._size()}, error {self.error:.4g}, {self.status}>"

    def __mul__(self, factor: Any) -> Design:
        """A power of two moves the binary point. Any other factor leaves a plain `Design`."""
        scaled = super().__mul__(factor)
        figures = {name: one for name, one in vars(scaled).items() if name != "taps"}
        if not is_power_of_two(factor):
            own = {name: figures.pop(name) for name in FixedDesign.__annotations__}
            figures |= {"status": "measured", "lower_bound": 0.0}
            figures = scaled_figures(figures, own["gain"])
            return Design(scaled.taps.tobytes(), **figures)
        return FixedDesign(
            scaled.taps.tobytes(),
            **figures
            | {
                "fraction_bits": checked_fraction_bits(self.fraction_bits - int(math.log2(factor))),
                "forced_errors": tuple(factor * one for one in self.forced_errors),
                "real": factor * self.real,
            },
        )

    @property
    def fundamentals(self) -> tuple[int, ...]:
        """The odd multiples of the input that a shift-and-add filter builds, one adder each."""
        return tuple(adder.value for adder in adder_graph(self.real_integers()))

    @property
    def adders(self) -> int:
        """Those for the fundamentals, and one between each two taps that are not zero."""
        return transposed_adders(self.real_integers())

    def real_integers(self) -> tuple[int, ...]:
        """For what cannot take complex taps."""
        if self.spec.two_sided:
            raise SpecError(
                "The taps are complex, and this takes real ones. Give each of integers[:, 0] and "
                f"integers[:, 1] to a FixedFir, with tap_fraction_bits={self.fraction_bits}."
            )
        return tuple(self.integers.tolist())

    def doubts(self) -> list[str]:
        sentences = doubts(self, HARMLESS_PEAK * (self.spec.peak_gain + max(self.band_errors)))
        if sentences and not (self.real.transition_peaks or self.hump_db):
            sentences[-1] = 'The real taps do not. Give quantize transitions="bounded".'
            if self.spec.kind == "differentiator":  # whose gain a ceiling would cut short
                sentences[-1] = "The real taps do not. Use fewer taps, or add a stopband there."
        if self.real.taps.any() and not self.integers.any():
            sentences.append(
                f"Every tap is 0: no better filter was found in {self.bits} bits. Give more bits."
            )
        worst = max(self.forced_errors, default=0) * self.gain * 2.0**self.fraction_bits
        if worst > 1.01 and self.method != "round":
            sentences.append(
                f"A forced point is missed by {worst:.3g} times a tap's last bit. Use more taps, "
                "or force fewer points."
            )
        return sentences

    def report(self) -> str:
        lines = band_lines(self, self._size(), kind_of(self))
        for (f, gain), error in zip(self.spec.forced, self.forced_errors, strict=True):
            miss = f", and missed by {error:.3g}" if error else " exactly"
            lines.append(f"  at {f:g}: gain forced to {gain:g}{miss}")
        if self.gain != 1:
            lines.append(f"The taps have {self.gain:.9g} times those gains.")
        bound = f"; no such integers get below {self.lower_bound:.6g}" * bool(self.lower_bound)
        lines.append(
            f"Weighted error {self.error:.6g}, against {self.real.error:.6g} for real taps"
            f"{bound} ({self.status})."
        )
        return "\n".join([*lines, *bound_lines(self), *self.remarks, *self.doubts()])

    def _size(self) -> str:
        return f"{len(self)} taps of {self.bits} bits ({self.fraction_bits} fractional)"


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
        """It scales the integers, where a plain tuple would repeat them."""
        real("The factor of the taps", factor)
        return tuple(factor * tap for tap in self)

    __rmul__ = __mul__

    def report(self) -> str:
        return self.design.report()
