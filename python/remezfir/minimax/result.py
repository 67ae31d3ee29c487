"""A designed filter: its taps, and the proof of how good they are."""

from __future__ import annotations

import math
import threading
from dataclasses import FrozenInstanceError
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..spec import Spec, SpecError
from ..spec.values import shown

_PEAKS_NAMED = 3


def on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def decibels(ratio: float) -> float:
    return 20 * math.log10(ratio) if ratio > 0 else -math.inf


class TransitionPeak(NamedTuple):
    """The highest gain in the gap from `lo` to `hi`, where that is above every band's."""

    lo: float
    hi: float
    frequency: float
    gain: float


class Design(tuple[float, ...]):
    """A filter's taps and figures. Frequencies are in the unit of `spec.fs`.

    It is a tuple of its taps, because that is what GRC and the stock blocks accept.

    Attributes:
        taps: a read-only float64 array.
        spec: what was asked for.
        status: "optimal"; "round-off" if the error is too small for float64 taps to show;
            "precision-limited" if they cannot hold the optimum; "failed" in a `DesignError`.
        error: the largest weighted error of these taps, over the continuous bands.
        lower_bound: no filter of this length and symmetry has a smaller error.
        band_errors: the largest unweighted error in each band.
        extremal_frequencies: where the error alternates. Empty if it does not, as at round-off.
        transition_peaks: the gaps in which the gain rises above every band's.
        start: the first reference that led to these taps.
        iterations: all the exchanges that were made, but for those inside a start.
        extended_precision: whether the exchange needed double-double arithmetic.
    """

    taps: NDArray[np.float64]
    spec: Spec
    status: str
    error: float
    lower_bound: float
    band_errors: tuple[float, ...]
    extremal_frequencies: NDArray[np.float64]
    transition_peaks: tuple[TransitionPeak, ...]
    start: str
    iterations: int
    extended_precision: bool

    def __new__(cls, taps: bytes, **figures: Any) -> Design:
        array = np.frombuffer(taps)
        self = super().__new__(cls, array.tolist())
        self.__dict__.update(figures, taps=array)
        self.extremal_frequencies.setflags(write=False)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        figures = {name: value for name, value in vars(self).items() if name != "taps"}
        return _rebuilt, (type(self), self.taps.tobytes(), figures)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to {name!r}: a Design is frozen")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete {name!r}: a Design is frozen")

    def __repr__(self) -> str:
        return f"<Design: {len(self)} taps, error {self.error:.4g}, {self.status}>"

    def amplitude(self, f: ArrayLike) -> NDArray[np.float64]:
        """The signed gain at `f`, without the delay and the 90 degrees: what the bands ask for."""
        sign = -1 if self.spec.kind == "hilbert" else 1
        return sign * self._series_at(self._per_nyquist(f))

    def response(self, f: ArrayLike) -> NDArray[np.complex128]:
        """The complex frequency response at `f`, with the filter's delay."""
        at = self._per_nyquist(f)
        delay = np.exp(-1j * np.pi * np.remainder(at * ((len(self) - 1) / 2), 2))
        turn = 1j if self.spec.odd_symmetry else 1
        response: NDArray[np.complex128] = turn * delay * self._series_at(at)
        return response

    def lebesgue_constant(self) -> float:
        """How much an error at the extremal frequencies can grow anywhere from DC to Nyquist.

        It is the condition number of the last exchange. NaN if there are no such frequencies.
        """
        if not self.extremal_frequencies.size:
            return math.nan
        reference = self._per_nyquist(self.extremal_frequencies)
        return core.lebesgue_constant(reference, on_main_thread())

    def doubts(self) -> list[str]:
        """What a `DesignWarning` said of this design, sentence by sentence."""
        peaks = sorted(self.transition_peaks, key=lambda peak: -peak.gain)
        doubts = [
            f"The response peaks at {decibels(peak.gain):+.1f} dB (gain {peak.gain:.4g}) at "
            f"frequency {peak.frequency:.6g}, in the transition band {peak.lo:.6g} to "
            f"{peak.hi:.6g}."
            for peak in peaks[:_PEAKS_NAMED]
        ]
        if len(peaks) > _PEAKS_NAMED:
            doubts.append(f"It peaks in {len(peaks) - _PEAKS_NAMED} more transition bands.")
        if self.status == "precision-limited":
            doubts.append(
                "The optimum peaks too high between the bands for float64 taps to hold it. These "
                f"are the best that they can hold: the error is {self.error:.6g}, and the lower "
                f"bound {self.lower_bound:.6g}."
            )
        if doubts:
            doubts.append(
                "Narrow the widest transition bands, cover them with lightly weighted bands, or "
                "use fewer taps."
            )
        return doubts

    def report(self) -> str:
        """The figures, as a few lines of text."""
        lines = [f"{len(self)} taps, {self.spec.kind}, sample rate {self.spec.fs:g}"]
        peak = self.spec.peak_gain or 1.0
        for band, error in zip(self.spec.bands, self.band_errors, strict=True):
            at_lo, at_hi = band.gain
            gain = f"{at_lo:g}" if at_lo == at_hi else f"{at_lo:g} to {at_hi:g}"
            line = f"  {band.lo:g} to {band.hi:g}: gain {gain}, weight {band.weight:g}"
            line += f", error {error:.4g}"
            if at_lo == at_hi == 0:
                line += f" ({-decibels(error / peak):.2f} dB down)"
            elif at_lo == at_hi and error < abs(at_lo):
                line += f" (ripple {decibels((abs(at_lo) + error) / (abs(at_lo) - error)):.3g} dB)"
            lines.append(line)
        if self.status == "round-off":
            lines.append(f"The weighted error, {self.error:.3g}, is round-off: fewer taps may do.")
        else:
            lines.append(
                f"Weighted error {self.error:.6g}; no filter of this length gets below "
                f"{self.lower_bound:.6g} ({self.status}, {self.iterations} iterations)."
            )
        return "\n".join(lines + self.doubts())

    def _per_nyquist(self, f: ArrayLike) -> NDArray[np.float64]:
        given = np.asarray(f)
        if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
            raise SpecError(f"The frequencies are {shown(f)}. Give finite real numbers.")
        return np.asarray(given.astype(np.float64) / (self.spec.fs / 2))

    def _series_at(self, at: NDArray[np.float64]) -> NDArray[np.float64]:
        values = core.amplitude(self.taps, self.spec.odd_symmetry, at.ravel())
        return np.frombuffer(values).reshape(at.shape)


def _rebuilt(cls: type[Design], taps: bytes, figures: dict[str, Any]) -> Design:
    return cls(taps, **figures)
