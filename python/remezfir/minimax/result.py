"""A designed filter: its taps, and the proof of how good they are."""

from __future__ import annotations

import math
import os
from dataclasses import FrozenInstanceError
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..spec import Spec, SpecError
from ..spec.decibels import decibels
from ..spec.values import array_of, real, shown
from . import report
from .general.axis import centred_response
from .problem import on_main_thread
from .scaling import scaled_figures

Kind = TypeVar("Kind", bound="Design")


class TransitionPeak(NamedTuple):
    """The highest gain in the gap from `lo` to `hi`, where that is above every band's."""

    lo: float
    hi: float
    frequency: float
    gain: float


class Judged:
    """Any filter that has been measured against its spec."""

    spec: Spec
    band_errors: tuple[float, ...]
    weighted_band_errors: tuple[float, ...]
    solved_edges: tuple[float, ...] = ()
    hump_db: float = 0.0

    @property
    def margins_db(self) -> tuple[float | None, ...]:
        """How far each band's deviation is inside its limit; None for a band that has none."""
        pairs = zip(self.spec.bands, self.weighted_band_errors, strict=True)
        return tuple(-decibels(error) if band.limited else None for band, error in pairs)

    @property
    def meets_spec(self) -> bool:
        """Whether every band that has a limit in decibels is within it."""
        return all(margin is None or margin >= 0 for margin in self.margins_db)

    def plot(self) -> Any:
        """A matplotlib figure of the response in the spec's mask, the passbands and the taps."""
        return _later("export.plots").plot(self)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Writes it as JSON, which `remezfir.load` reads back; or as the extension says."""
        return Path(_later("files").save(self, path))

    def _repr_html_(self) -> str:
        return str(_later("export.plots").as_html(self))

    def _repr_png_(self) -> bytes:
        return bytes(_later("export.plots").picture(self))


def _later(module: str) -> Any:
    """These methods are shorthands for later stages, which load only when one is called."""
    return import_module(f"..{module}", __package__)


class Design(tuple[float, ...], Judged):
    """A filter's taps and figures. Frequencies are in the unit of `spec.fs`.

    It is a tuple of its taps, because that is what GRC and the stock blocks accept.

    Attributes:
        taps: a read-only float64 array; complex128 for a two-sided spec.
        spec: what was asked for.
        status: "optimal"; "round-off" if the error is too small for float64 taps to show;
            "precision-limited" if they cannot hold the optimum; "failed" in a `DesignError`;
            "searched" for a family whose optimum is not proven to `tol`; "measured" for taps from
            elsewhere.
        error: the largest weighted error of these taps, over the continuous bands that
            are not held. With limits in decibels, 1 means that they are just met.
        lower_bound: no filter of this length, symmetry and constraints has a smaller error.
        band_errors: the largest unweighted error in each band.
        weighted_band_errors: the largest weighted one.
        held: the numbers of the bands that were kept at their limits.
        extremal_frequencies: where the error alternates. Empty if it does not, as at round-off.
        transition_peaks: the gaps in which the gain rises above every band's.
        start: the first reference that led to these taps.
        iterations: all the exchanges that were made, but for those inside a start.
        extended_precision: whether the exchange needed double-double arithmetic.
        linear_phase: if not, the spec and the errors are about the magnitude, or have a `delay`.
        delay: in samples, if it was designed for one. The errors are then those of the complex
            response.
        harmless_gain: a peak up to this is expected of its family, and gives no warning.
        solved_edges: empty, unless bands were widened to keep the transitions monotonic. It then
            has the edges of every band in the problem that `status` and `lower_bound` are about.
        hump_db: how high the highest hump is, where monotonic transitions could not be had.
        remarks: what its family has to say of it, for the report.
        arms: for `families.arbitrary_resampler`, the number of filters that it is for.

    A number times a design, or a design divided by one, is the design with that gain.
    """

    taps: NDArray[np.float64]
    spec: Spec
    status: str
    error: float
    lower_bound: float
    band_errors: tuple[float, ...]
    weighted_band_errors: tuple[float, ...]
    held: tuple[int, ...]
    extremal_frequencies: NDArray[np.float64]
    transition_peaks: tuple[TransitionPeak, ...]
    start: str
    iterations: int
    extended_precision: bool
    linear_phase: bool = True
    delay: float | None = None
    harmless_gain: float = 0.0
    remarks: tuple[str, ...] = ()
    arms: int | None = None

    def __new__(cls, taps: bytes, **figures: Any) -> Design:
        array = np.frombuffer(taps, complex if figures["spec"].two_sided else float)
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

    def __mul__(self, factor: Any) -> Design:
        factor = real("The factor of a design", factor)
        figures = scaled_figures(vars(self), factor)
        return Design((factor * figures.pop("taps") + 0.0).tobytes(), **figures)

    def __rmul__(self, factor: Any) -> Design:
        return self.__mul__(factor)

    def __truediv__(self, divisor: Any) -> Design:
        return self * (1 / real("The divisor of a design", divisor))

    def __neg__(self) -> Design:
        return self * -1

    def __add__(self, other: Any) -> Any:
        """With a plain tuple, such as zeros to pad with, it joins the two as any tuple does."""
        if isinstance(other, Design):
            raise TypeError(
                "Two designs cannot be added. For one filter after the other, use "
                "numpy.convolve(a.taps, b.taps). For the sum of two filters of one length, use "
                "a.taps + b.taps."
            )
        return super().__add__(other) if isinstance(other, tuple) else NotImplemented

    def revised(self: Kind, **changes: Any) -> Kind:
        """A copy with other figures, or with other `taps` of which they have been measured."""
        figures = vars(self) | changes
        return type(self)((figures.pop("taps") + 0.0).tobytes(), **figures)

    def amplitude(self, f: ArrayLike) -> NDArray[np.float64]:
        """The signed gain at `f`, without the delay and the 90 degrees: what the bands ask for."""
        if not self.linear_phase:
            return np.abs(self.response(f))
        sign = -1 if self.spec.kind == "hilbert" else 1
        return np.asarray(sign * self._series_at(per_nyquist(f, self.spec.fs)).real)

    def response(self, f: ArrayLike) -> NDArray[np.complex128]:
        """The complex frequency response at `f`, with the filter's delay."""
        at = per_nyquist(f, self.spec.fs)
        delay = np.exp(-1j * np.pi * np.remainder(at * ((len(self) - 1) / 2), 2))
        turn = 1j if self.spec.odd_symmetry and self.linear_phase else 1
        response: NDArray[np.complex128] = turn * delay * self._series_at(at)
        return response

    def lebesgue_constant(self) -> float:
        """How much an error at the extremal frequencies can grow anywhere from DC to Nyquist.

        It is the condition number of the last exchange. NaN if there are no such frequencies.
        """
        if not self.extremal_frequencies.size:
            return math.nan
        reference = per_nyquist(self.extremal_frequencies, self.spec.fs)
        return core.lebesgue_constant(reference, on_main_thread())

    def doubts(self) -> list[str]:
        """What a `DesignWarning` said of this design, sentence by sentence."""
        return report.doubts(self)

    def report(self) -> str:
        """The figures, as a few lines of text."""
        return report.report(self)

    def _series_at(self, at: NDArray[np.float64]) -> NDArray[Any]:
        if self.spec.two_sided or not self.linear_phase:
            return centred_response(self.taps, at.ravel()).reshape(at.shape)
        values = core.amplitude(self.taps, self.spec.odd_symmetry, at.ravel())
        return np.frombuffer(values).reshape(at.shape)


def per_nyquist(f: ArrayLike, fs: float) -> NDArray[np.float64]:
    given = array_of(f)
    if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
        raise SpecError(f"The frequencies are {shown(f)}. Give finite real numbers.")
    # The response repeats every two sample rates, whatever the length.
    return np.asarray(np.fmod(given.astype(np.float64), 2 * fs) / (fs / 2))


def _rebuilt(cls: type[Design], taps: bytes, figures: dict[str, Any]) -> Design:
    return cls(taps, **figures)
