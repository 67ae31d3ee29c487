"""A designed IIR filter."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...minimax import report
from ...minimax.general.axis import Axis
from ...minimax.result import Judged, per_nyquist
from ...spec import DesignError, Spec
from ...spec.shapes import Floats
from .sections import section_responses


class StockTaps(NamedTuple):
    """The arguments of `filter.iir_filter_ffd(*design.taps)`."""

    feedforward: list[float]
    feedback: list[float]
    oldstyle: bool = False


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IirDesign(Judged):
    """A stable filter of minimum phase. Its figures are those of a `Design`, for the magnitude.

    Attributes:
        sos: second-order sections, as scipy's `sosfilt` takes them. Every one's output peaks at
            the filter's own gain.
        orders: of the numerator and the denominator.
        zeros, poles: in the z plane.
        status: "optimal"; "searched" if `lower_bound` is not within `tol`; or "round-off".
    """

    spec: Spec
    sos: Floats
    orders: tuple[int, int]
    zeros: NDArray[np.complex128]
    poles: NDArray[np.complex128]
    status: str
    error: float
    lower_bound: float
    band_errors: tuple[float, ...]
    weighted_band_errors: tuple[float, ...]
    iterations: int
    solved_edges: tuple[float, ...] = ()
    hump_db: float = 0.0

    def __repr__(self) -> str:
        return f"<IirDesign: orders {self.orders}, error {self.error:.4g}, {self.status}>"

    @property
    def order(self) -> int:
        return max(self.orders)

    @property
    def numerator(self) -> Floats:
        """In powers of 1/z. Use it only if `direct_form_safe`."""
        return self._multiplied(self.sos[:, :3], self.orders[0])

    @property
    def denominator(self) -> Floats:
        return self._multiplied(self.sos[:, 3:], self.orders[1])

    @cached_property
    def direct_form_safe(self) -> bool:
        """Whether float64's round-off in one long recursion stays far below the filter's error."""
        from .search import Search, marks_of

        f, stretch = Search(self.spec).mesh(marks_of(self.zeros, self.poles), np.array([0.5]))
        weights = Axis(self.spec, 1).at(f, stretch).weight
        below = np.abs(np.exp(1j * np.pi * f)[:, None] - self.poles).prod(axis=1)
        above_noise, below_noise = (
            2e-16 * np.abs(p).sum() for p in (self.numerator, self.denominator)
        )
        gains = np.abs(section_responses(self.sos, f).prod(axis=0))
        shift = (above_noise + below_noise * gains) / below * weights
        # A strong signal's round-off falls in the stopbands too.
        noise = below_noise * gains.max() / below * weights
        limited = all(band.limited for band in self.spec.bands)
        allowed = max(self.error, 0.1 * limited, 1e-8 * self.spec.peak_gain * weights.min())
        return bool(
            shift.max() < 1e-3 * allowed
            and noise.max() < 0.1 * allowed
            and below_noise < 0.01 * below.min()
        )

    @property
    def taps(self) -> StockTaps:
        """Raises `DesignError` if that form would spoil the filter."""
        if not self.direct_form_safe:
            raise DesignError(
                f"Round-off spoils this filter of order {self.order} in the direct form that stock "
                "IIR blocks use. Use blocks.iir_cascade, or its `sos`.",
                self,
            )
        return StockTaps(self.numerator.tolist(), self.denominator.tolist())

    def response(self, f: ArrayLike) -> NDArray[np.complex128]:
        at = per_nyquist(f, self.spec.fs)
        return np.asarray(section_responses(self.sos, at.ravel()).prod(axis=0).reshape(at.shape))

    def amplitude(self, f: ArrayLike) -> Floats:
        return np.abs(self.response(f))

    def impulse_response(self) -> Floats:
        """Until it has fallen by about 80 dB, or for 2^16 samples."""
        from scipy.signal import sosfilt

        slowest = max(np.abs(self.poles).max(initial=0), 0.1)
        length = min(math.ceil(-9.2 / math.log(slowest)) + self.order + 1, 1 << 16)
        return np.asarray(sosfilt(self.sos, np.eye(1, length)[0]))

    def report(self) -> str:
        form = "stock IIR blocks can run it" if self.direct_form_safe else "run it as a cascade"
        bound = f"; no filter of these orders gets below {self.lower_bound:.6g}"
        return "\n".join(
            [
                *report.band_lines(self, f"Orders {self.orders}", "IIR"),
                f"Weighted error {self.error:.6g}{bound * bool(self.lower_bound)} ({self.status}).",
                *report.bound_lines(self),
                f"{len(self.sos)} sections, with poles out to a radius of "
                f"{np.abs(self.poles).max(initial=0):.6f}; {form}.",
                *report.hump_doubts(self),
            ]
        )

    @staticmethod
    def _multiplied(rows: Floats, order: int) -> Floats:
        """Exactly, and then rounded once."""
        fractions = (np.array([*map(Fraction, row)]) for row in rows.tolist())
        return np.array(reduce(np.convolve, fractions)[: order + 1], float)
