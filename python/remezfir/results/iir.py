"""A designed IIR filter."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numerics import (
    FrequencyGrid,
    IirGrid,
    frequencies_near_roots,
    iir_points_across,
    normalised_frequencies,
    section_responses,
)
from ..spec import DesignError, Floats, decibels, gap_ceiling, gaps_of
from .figures import Doubt, Figures
from .peaks import HARMLESS_PEAK
from .report import synopsis
from .single_rate import SingleRateFilter

# A passband has about one lobe for each order, however narrow it is. They crowd towards its edges,
# so it is sampled as if it had this many times more.
_LOBES_PER_ORDER = 8
# A passband is taken to have at most this many times its share of the order, and a wide one gets at
# most this many times a narrow one's points. Otherwise a long comb would take seconds.
_MAX_SHARE, _MAX_WIDTH_RATIO = 4, 4


class StockTaps(NamedTuple):
    """The arguments of `filter.iir_filter_ffd(*design.taps)`."""

    feedforward: list[float]
    feedback: list[float]
    oldstyle: bool = False


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IirDesign(SingleRateFilter):
    """A stable, minimum-phase IIR filter, as `design_iir` returns it.

    It is a `Filter`. It also has the fields `spec`, `status`, `error`, `lower_bound`,
    `band_errors`, `weighted_band_errors`, `iterations`, `solved_edges` and `hump_db`, which mean
    what they do in a `Design`. The errors are those of the magnitude.

    Attributes:
        sos: second-order sections, as scipy's `sosfilt` takes them. They are scaled so that the
            gain from the input to each section's output peaks at the whole filter's peak gain.
        orders: of the numerator and of the denominator.
        zeros, poles: in the z plane.

    >>> iir = design_iir(Spec.lowpass(48e3, (4e3, 12e3), ripple_db=0.5, atten_db=40))
    >>> iir.order, iir.sos.shape, iir.meets_spec
    (3, (2, 6), True)
    """

    sos: Floats
    orders: tuple[int, int]
    zeros: NDArray[np.complex128]
    poles: NDArray[np.complex128]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def __array__(self, dtype: Any = None, copy: Any = None) -> Floats:
        """A copy of the sections, so that scipy's `sosfilt` and its kin take the design itself."""
        return np.array(self.sos, dtype)

    def __repr__(self) -> str:
        return f"<IirDesign: {self}, error {self.error:.4g}, {self.status}>"

    def __str__(self) -> str:
        return synopsis(self.figures)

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
        f, region = IirGrid(self.spec).mesh(
            frequencies_near_roots(self.zeros, self.poles), np.array([0.5])
        )
        weights = FrequencyGrid(self.spec, 1).at(f, region).weight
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
        """(feedforward, feedback, False): the arguments of the stock `iir_filter_ffd` and its kin.

        Raises `DesignError` if round-off would spoil the filter in that direct form.
        """
        if not self.direct_form_safe:
            raise DesignError(
                f"Round-off spoils this filter of order {self.order} in the direct form that stock "
                "IIR blocks use. Use blocks.iir_cascade, or its `sos`.",
                self,
            )
        return StockTaps(self.numerator.tolist(), self.denominator.tolist())

    @property
    def cost(self) -> float:
        """The multiplications for each sample, when it is run as second-order sections."""
        return float(np.count_nonzero(self.sos) - len(self.sos))  # each a0 is 1

    @property
    def figures(self) -> Figures:
        """All that the report says, as data."""
        sections = f"{len(self.sos)} second-order {'section' if len(self.sos) == 1 else 'sections'}"
        order = f"orders {self.orders}" if len(set(self.orders)) > 1 else f"order {self.order}"
        widths = [band.hi - band.lo for band in self.spec.bands if not band.stopband]
        narrowest = min(filter(None, widths), default=self.spec.fs)
        narrowest = max([narrowest, *(width / _MAX_WIDTH_RATIO for width in widths)])
        orders_in_a_band = (self.order + 1) / max(len(widths) / _MAX_SHARE, 1)
        radius = f"The largest pole radius is {np.abs(self.poles).max(initial=0):.6f}"
        form = "stock IIR blocks can run it" if self.direct_form_safe else "run it as a cascade"
        return Figures(
            kind="IIR filter",
            fs=self.spec.fs,
            meets_spec=self.meets_spec,
            bands=self._band_figures(_LOBES_PER_ORDER * orders_in_a_band / narrowest),
            length=f"{order}, in {sections}",
            delay=self._passband_delay(),
            cost=self.cost,
            optimality=self.optimality,
            competitors=self._with_conditions("IIR filter of these orders"),
            notes=(*self._widened_band_notes(), f"{radius}; {form}."),
            doubts=tuple(self._doubts()),
        )

    def response(self, f: ArrayLike) -> NDArray[np.complex128]:
        """The complex frequency response.

        Args:
            f: frequencies, in hertz.

        Returns:
            The response at each frequency, in an array of the same shape as `f`.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> iir = design_iir(Spec.lowpass(48e3, (4e3, 12e3), ripple_db=0.5, atten_db=40))
        >>> abs(iir.response([1e3, 20e3])).round(1).tolist()
        [1.0, 0.0]
        """
        at = normalised_frequencies(f, self.spec.fs)
        return np.asarray(section_responses(self.sos, at.ravel()).prod(axis=0).reshape(at.shape))

    def amplitude(self, f: ArrayLike) -> Floats:
        """The magnitude of the response.

        Args:
            f: frequencies, in hertz.

        Returns:
            The gain at each frequency, as a ratio.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> iir = design_iir(Spec.lowpass(48e3, (4e3, 12e3), ripple_db=0.5, atten_db=40))
        >>> iir.amplitude([1e3, 20e3]).round(1).tolist()
        [1.0, 0.0]
        """
        return np.abs(self.response(f))

    def group_delay(self, f: ArrayLike) -> Floats:
        """The group delay: how long the filter delays a narrow-band signal.

        Args:
            f: frequencies, in hertz.

        Returns:
            The delay at each frequency, in samples. It has no meaning exactly at a null.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> iir = design_iir(Spec.lowpass(48e3, (4e3, 12e3), ripple_db=0.5, atten_db=40))
        >>> iir.group_delay([0]).round().tolist()
        [3.0]
        """
        z = np.exp(1j * np.pi * normalised_frequencies(f, self.spec.fs))[..., None]

        def delay_of(roots: NDArray[np.complex128]) -> Floats:
            """A factor 1 / (1 - r / z) delays by Re(r / (z - r)) samples."""
            return np.asarray((roots / (z - roots)).real.sum(axis=-1))

        with np.errstate(all="ignore"):
            return np.asarray(delay_of(self.poles) - delay_of(self.zeros))

    def impulse_response(self) -> Floats:
        """The response to a single sample of 1.

        Returns:
            The samples until the response has decayed by about 80 dB, and at most 65,536 of them.

        >>> iir = design_iir(Spec.lowpass(48e3, (4e3, 12e3), ripple_db=0.5, atten_db=40))
        >>> round(float(iir.impulse_response().sum()), 1)
        1.0
        """
        from scipy.signal import sosfilt

        slowest = max(np.abs(self.poles).max(initial=0), 0.1)
        length = min(math.ceil(-9.2 / math.log(slowest)) + self.order + 1, 1 << 16)
        return np.asarray(sosfilt(self.sos, np.eye(1, length)[0]))

    def _doubts(self) -> list[Doubt]:
        """Free transitions may peak above what monotonic ones would allow."""
        doubts = self._hump_doubts()
        for gap in gaps_of(self.spec) if self.spec.transitions == "free" else ():
            peak = float(self.amplitude(iir_points_across(gap)).max())
            if peak > HARMLESS_PEAK * gap_ceiling(self.spec, gap) + max(self.band_errors):
                where = f"between {gap.lo:g} and {gap.hi:g}"
                finding = f"The response peaks at {decibels(peak):+.1f} dB {where}."
                doubts.append(Doubt((finding,), 'Use transitions="monotonic" to hold it down.'))
        return doubts

    @staticmethod
    def _multiplied(rows: Floats, order: int) -> Floats:
        """Exactly, and then rounded once."""
        fractions = (np.array([*map(Fraction, row)]) for row in rows.tolist())
        return np.array(reduce(np.convolve, fractions)[: order + 1], float)
