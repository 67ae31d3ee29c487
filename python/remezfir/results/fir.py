"""A designed FIR filter: its taps, and the proof of how good they are."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..numerics import (
    NULL_GAIN,
    Status,
    TapArray,
    centred_response,
    group_delay_of,
    normalised_frequencies,
    on_main_thread,
)
from ..spec import Floats, MaskBand, Spec, SpecError, checked_real, decibels
from .energy import MEAN_POWER, counts_as_energy, energy_samples, mean_power
from .errors import TransitionPeak
from .figures import Doubt, Figures, ForcedFigures
from .optimality import Optimality
from .peaks import PEAK_REMEDY, peak_findings
from .report import synopsis
from .scaling import scaled_spec, silent_spec
from .single_rate import SingleRateFilter

_NO_FREQUENCIES = np.frombuffer(b"")

# The round-off in float32 taps, as a fraction of their root sum of squares.
_FLOAT32_NOISE = 1e-7
# Noise below this fraction of the highest gain, -120 dB, is all that float32 streams can expect.
_FLOAT32_FLOOR = 1e-6


def _tap_array(taps: ArrayLike, spec: Spec) -> TapArray:
    """A copy that nobody can write to. The first release's constructor took the taps' bytes."""
    dtype = np.dtype(complex if spec.two_sided else float)
    if isinstance(taps, bytes):
        return np.frombuffer(taps, dtype)
    if isinstance(taps, np.ndarray) and isinstance(taps.base, bytes) and taps.dtype == dtype:
        return taps
    # Adding 0 turns each -0.0 into 0.0.
    return np.frombuffer((np.asarray(taps, dtype) + 0.0).tobytes(), dtype)


class _TupleOfTaps(tuple[float, ...]):
    """A tuple is filled in `__new__`, before the dataclass's `__init__` checks the arguments."""

    def __new__(cls, taps: ArrayLike, *, spec: Spec, **_: object) -> _TupleOfTaps:
        return super().__new__(cls, _tap_array(taps, spec).tolist())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Design(_TupleOfTaps, SingleRateFilter):
    """An FIR filter's taps and figures, as `design`, `firpm` and the families return them.

    It is a tuple of its taps, so GRC and the stock blocks take it as it is. Multiplying or dividing
    it by a number gives the design with that gain. It is a `Filter`, and it cannot be changed.

    Attributes:
        taps: a read-only float64 array; complex128 if the spec has negative frequencies.
        spec: what was asked for.
        status: how the solver ended, as a `Status`: usually "optimal".
        error: the largest weighted error over the continuous bands, apart from held ones. With
            limits in decibels, an error of 1 means that the limits are just met.
        lower_bound: no filter with this length, symmetry and constraints has a smaller error. It is
            0 if nothing is proven.
        band_errors: the largest error in each band, with no weight.
        weighted_band_errors: the largest weighted error in each band.
        held: the numbers, from 0, of the bands that were kept at their limits.
        extremal_frequencies: where the weighted error peaks with alternating signs, in hertz. It is
            empty if the error does not alternate, as when it is only round-off.
        transition_peaks: the transition bands in which the gain rises above every band's.
        start: the method that chose the exchange's first extremal frequencies.
        iterations: how many exchanges were made, apart from any that the start itself needed.
        extended_precision: whether the exchange needed double-double arithmetic.
        linear_phase: whether the taps are symmetric. If they are not, the errors are those of the
            magnitude alone, unless there is a `delay`.
        delay: the delay that was asked for, in samples, or None. With a delay, the errors are those
            of the complex response.
        harmless_gain: a peak between the bands up to this gain is normal for the design's family,
            and gives no warning.
        solved_edges: empty, unless bands were widened to keep the transitions monotonic. It then
            holds the edges of all the bands in the problem that `status` and `lower_bound` are for.
        hump_db: the height of the highest hump, if monotonic transitions could not be reached.
        remarks: sentences that its family adds to the report.
        arms: for `families.arbitrary_resampler`, the number of polyphase filters. Otherwise None.
        proof: for an objective other than minimax, what `optimality` returns. Otherwise None.

    >>> taps = design(Spec.lowpass(96e3, (20e3, 24e3), ripple_db=0.1, atten_db=80))
    >>> len(taps), taps.meets_spec, taps.status == "optimal"
    (83, True, True)
    """

    taps: NDArray[np.float64] = field(kw_only=False)
    held: tuple[int, ...] = ()
    extremal_frequencies: NDArray[np.float64] = field(default_factory=lambda: _NO_FREQUENCIES)
    transition_peaks: tuple[TransitionPeak, ...] = ()
    start: str = "none"
    extended_precision: bool = False
    linear_phase: bool = True
    delay: float | None = None
    harmless_gain: float = 0.0
    remarks: tuple[str, ...] = ()
    arms: int | None = None
    proof: Optimality | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.__dict__["taps"] = _tap_array(self.taps, self.spec)
        self.extremal_frequencies.setflags(write=False)

    def __reduce__(self) -> tuple[Any, ...]:
        state = {name: value for name, value in vars(self).items() if name != "taps"}
        return _rebuilt, (type(self), self.taps.tobytes(), state)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self}, error {self.error:.4g}, {self.status}>"

    def __str__(self) -> str:
        return synopsis(self.figures)

    def __mul__(self, factor: Any) -> Design:
        factor = checked_real("The factor of a design", factor)
        return self._for_gain(factor, factor * self.taps)

    def __rmul__(self, factor: Any) -> Design:
        return self.__mul__(factor)

    def __truediv__(self, divisor: Any) -> Design:
        if (number := checked_real("The divisor of a design", divisor)) == 0:
            raise SpecError("The divisor of a design is 0. Give any other number.")
        return self * (1 / number)

    def __neg__(self) -> Design:
        return self * -1

    def __add__(self, other: Any) -> Any:
        """With a plain tuple, such as zeros to pad with, it joins the two as any tuple does."""
        if isinstance(other, Design):
            raise TypeError(
                "Two designs cannot be added. For one filter after the other, use "
                "a.cascade(b), which convolves their taps. For the sum of two filters of one "
                "length, use a.taps + b.taps."
            )
        return super().__add__(other) if isinstance(other, tuple) else NotImplemented

    @property
    def tap_scale(self) -> float:
        """The taps give this many times the gains of the spec. Only a `FixedDesign`'s is not 1."""
        return 1.0

    @property
    def cost(self) -> float:
        """The multiplications for each sample: one for each tap that is not 0."""
        return float(np.count_nonzero(self.taps))

    @property
    def has_least_energy(self) -> bool:
        """Whether it is the result of `objective="energy"`."""
        return self.proof is not None and self.proof.objective == MEAN_POWER

    @property
    def optimality(self) -> Optimality:
        """How close the filter is to the best possible one."""
        return self.proof or super().optimality

    @property
    def figures(self) -> Figures:
        """All that the report says, as data."""
        middle = (len(self) - 1) / 2
        is_symmetric = self.linear_phase and not self.spec.two_sided
        first_half = self.taps[: (len(self) + 1) // 2]
        return Figures(
            kind=self._kind,
            fs=self.spec.fs,
            meets_spec=self.meets_spec,
            bands=self._band_figures(len(self) / self.spec.fs, self.held, self.tap_scale),
            forced=tuple(
                ForcedFigures(f, gain, error)
                for (f, gain), error in zip(self.spec.forced, self._forced_errors(), strict=True)
            ),
            length=self._length,
            delay=(middle, middle) if self.linear_phase else self._passband_delay(),
            cost=self.cost,
            complex_taps=self.spec.two_sided,
            folded_cost=float(np.count_nonzero(first_half)) if is_symmetric else None,
            optimality=self.optimality,
            competitors=self._competitors(),
            notes=self._notes(),
            doubts=tuple(self._doubts()),
        )

    def amplitude(self, f: ArrayLike) -> NDArray[np.float64]:
        """The real gain that the bands specify: the response without its delay or 90 degree shift.

        Args:
            f: frequencies, in hertz.

        Returns:
            The gain at each frequency, with its sign. Without linear phase, it is the magnitude.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> firpm(100, [0, 0.4, 0.5, 1], [1, 1, 0, 0]).amplitude([0.1, 0.3]).round(3).tolist()
        [1.0, 1.0]
        """
        if not self.linear_phase:
            return np.abs(self.response(f))
        sign = -1 if self.spec.kind == "hilbert" else 1
        return np.asarray(
            sign * self._centred_response(normalised_frequencies(f, self.spec.fs)).real
        )

    def response(self, f: ArrayLike) -> NDArray[np.complex128]:
        """The complex frequency response, H(f) = sum of taps[n] exp(-2 pi j f n / fs).

        Args:
            f: frequencies, in hertz.

        Returns:
            H at each frequency, in an array of the same shape as `f`.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> abs(firpm(100, [0, 0.4, 0.5, 1], [1, 1, 0, 0]).response([0.2, 0.8])).round(3).tolist()
        [1.0, 0.0]
        """
        at = normalised_frequencies(f, self.spec.fs)
        delay = np.exp(-1j * np.pi * np.remainder(at * ((len(self) - 1) / 2), 2))
        quarter_turn = 1j if self.spec.odd_symmetry and self.linear_phase else 1
        response: NDArray[np.complex128] = quarter_turn * delay * self._centred_response(at)
        return response

    def group_delay(self, f: ArrayLike) -> Floats:
        """The group delay: how long the filter delays a narrow-band signal.

        Args:
            f: frequencies, in hertz.

        Returns:
            The delay at each frequency, in samples. With linear phase it is (numtaps - 1) / 2
            everywhere. Otherwise it is NaN at a null, where there is no phase.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> firpm(100, [0, 0.4, 0.5, 1], [1, 1, 0, 0]).group_delay([0.1, 0.3]).tolist()
        [50.0, 50.0]
        """
        at, middle = normalised_frequencies(f, self.spec.fs), (len(self) - 1) / 2
        if self.linear_phase:
            return np.full(at.shape, middle)
        return group_delay_of(self.taps, at.ravel()).reshape(at.shape)

    def unquantized(self) -> Design:
        """Gives the design as it was before any quantising.

        Returns:
            For a `FixedDesign`, its `real`. For any other design, that design itself.

        >>> taps = firpm(30, [0, 0.4, 0.5, 1], [1, 1, 0, 0])
        >>> quantize(taps, 10, method="round").unquantized() is taps.unquantized()
        True
        """
        return self

    def lebesgue_constant(self) -> float:
        """The condition number of the interpolation in the last exchange.

        Returns:
            How many times larger an error at the extremal frequencies can become, anywhere from DC
            to Nyquist. NaN if the design has complex taps or no extremal frequencies.

        >>> firpm(30, [0, 0.4, 0.5, 1], [1, 1, 0, 0]).lebesgue_constant() < 100
        True
        """
        if self.spec.two_sided or not self.extremal_frequencies.size:
            return math.nan
        reference = normalised_frequencies(self.extremal_frequencies, self.spec.fs)
        return core.lebesgue_constant(reference, on_main_thread())

    @property
    def _length(self) -> str:
        return "1 tap" if len(self) == 1 else f"{len(self)} taps"

    @property
    def _size_in_proof(self) -> str:
        return "length"

    def _competitors(self) -> str:
        """The filters that the lower bound covers, in words."""
        conditions = []
        # The families that fix taps at 0 are optimal only among such filters.
        if not np.trim_zeros(self.unquantized().taps).all():
            conditions.append("the same zero taps")
        if self.spec.forced:
            conditions.append("these forced gains")
        if self.has_least_energy:
            conditions.append("the same limits")
        if any(band.flatness for band in self.spec.bands):
            conditions.append("this flatness")
        if self.held:
            conditions.append("the same bands held")
        kind = self._kind if self.delay is None else "FIR filter for this delay"
        return self._with_conditions(f"{kind} of this {self._size_in_proof}", *conditions)

    @property
    def _kind(self) -> str:
        name = "complex FIR filter" if self.spec.two_sided else "FIR filter"
        if self.delay is not None and self.unquantized().status is Status.MEASURED:
            return name
        if self.delay is not None:
            return f"{name} with delay {self.delay:g}"
        if not self.linear_phase:
            is_imported = self.unquantized().status is Status.MEASURED
            return f"{name} (magnitude only)" if is_imported else f"minimum-phase {name}"
        names = {"hilbert": "FIR Hilbert transformer", "differentiator": "FIR differentiator"}
        return names.get(self.spec.kind, f"linear-phase {name}")

    def _notes(self) -> tuple[str, ...]:
        notes = self._widened_band_notes()
        if self.spec.kind == "differentiator":
            notes += (
                "The passband's weight is divided by the frequency, so its error is relative.",
            )
        return *notes, *self._power_notes(), *self.remarks

    def _power_notes(self) -> tuple[str, ...]:
        if not self.unquantized().has_least_energy:
            return ()
        power = mean_power(energy_samples(self.spec, len(self)), self.taps / self.tap_scale)
        counted = [band for band in self.spec.bands if counts_as_energy(band)]
        what = "in the stopbands" if all(band.stopband for band in counted) else "of the error"
        is_even = all(
            (
                not (band.has_sloping_limit or callable(band.weight))
                and band.weight == counted[0].weight
            )
            or isinstance(band, MaskBand)
            for band in counted
        )
        return (
            f"The {'mean' if is_even else 'weighted mean'} power {what} is "
            f"{decibels(power) / 2:.2f} dB.",
        )

    def _forced_errors(self) -> tuple[float, ...]:
        if self.status is not Status.MEASURED:
            return (0.0,) * len(self.spec.forced)
        round_off = NULL_GAIN * float(np.abs(self.taps).sum())
        errors = (abs(float(abs(self.response(f))) - abs(gain)) for f, gain in self.spec.forced)
        return tuple(error if error > round_off else 0.0 for error in errors)

    def _doubts(self) -> list[Doubt]:
        return self._peak_doubts(self.harmless_gain, PEAK_REMEDY) + self._hump_doubts()

    def _peak_doubts(self, harmless_gain: float, remedy: str) -> list[Doubt]:
        peaks = peak_findings(
            self.spec, self.transition_peaks, harmless_gain, max(self.band_errors)
        )
        findings = list(peaks)
        if self.status is Status.PRECISION_LIMITED:
            findings.append(
                "The optimum peaks too high between the bands for float64 taps to hold it. These "
                f"are the best found that they can hold: the error is {self.error:.6g}, and the "
                f"lower bound {self.lower_bound:.6g}."
            )
        if peaks and self._is_lost_in_float32():
            findings.append(
                "In float32, which GNU Radio's filter blocks use, the bands are lost too."
            )
        return [Doubt(tuple(findings), remedy)] if findings else []

    def _is_lost_in_float32(self) -> bool:
        noise = _FLOAT32_NOISE * math.hypot(*map(abs, self))
        return noise > max(min(self.band_errors), _FLOAT32_FLOOR * self.spec.peak_gain)

    def _for_gain(self, factor: float, taps: TapArray) -> Design:
        """A design with these taps, whose spec and errors are `factor` times this one's."""
        if not factor:
            return replace(
                self,
                taps=taps,
                spec=silent_spec(self.spec),
                status=Status.ROUND_OFF,
                error=0.0,
                lower_bound=0.0,
                band_errors=(0.0,),
                weighted_band_errors=(0.0,),
                held=(),
                extremal_frequencies=_NO_FREQUENCIES,
                transition_peaks=(),
                solved_edges=(),
                hump_db=0.0,
                remarks=(),
                proof=None,
            )
        size = abs(factor)
        is_magnitude_only = not self.linear_phase and self.delay is None
        # With limits in decibels, the weights follow the gain, and the weighted errors stay.
        weighted = 1.0 if any(band.limited for band in self.spec.bands) else size
        return replace(
            self,
            taps=taps,
            spec=scaled_spec(self.spec, size if is_magnitude_only else factor),
            error=weighted * self.error,
            lower_bound=weighted * self.lower_bound,
            band_errors=tuple(size * error for error in self.band_errors),
            weighted_band_errors=tuple(weighted * error for error in self.weighted_band_errors),
            transition_peaks=tuple(
                peak._replace(gain=size * peak.gain) for peak in self.transition_peaks
            ),
            harmless_gain=size * self.harmless_gain,
        )

    def _centred_response(self, at: Floats) -> NDArray[Any]:
        if self.spec.two_sided or not self.linear_phase:
            return centred_response(self.taps, at.ravel()).reshape(at.shape)
        values = core.amplitude(self.taps, self.spec.odd_symmetry, at.ravel())
        return np.frombuffer(values).reshape(at.shape)


def _rebuilt(cls: type[Design], taps: Any, state: dict[str, Any]) -> Design:
    """Pickles call this by name. Fields that follow from the others are worked out again."""
    derived = {one.name for one in fields(cls) if not one.init}
    return cls(taps, **{name: value for name, value in state.items() if name not in derived})
