"""One band of a specification."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .decibels import deviation_to_ripple
from .errors import SpecError
from .functions import Floats, Function, sampled
from .limits import FINEST_DEVIATION, MAX_ATTENUATION_DB
from .values import positive, real, shown

_SURVEY_POINTS = 1025


@dataclass(frozen=True, init=False)
class Band:
    """The gain wanted from `lo` to `hi`, in hertz. `lo == hi` is a single point.

    Args:
        gain: a number; a pair, for a straight line between the two edges; or a function of
            frequency. If it is complex, the design follows its phase too.
        weight: how much the error counts: a number or a function of frequency. Beside a limit in
            decibels, a weight above 1 tightens that limit.
        ripple_db: the limit in a passband, peak to peak, around the gain at each frequency.
        atten_db: the limit in a stopband, below the largest gain of any band.
        db_per_octave: how fast a stopband must fall, away from the passbands.
    """

    lo: float
    hi: float
    gain: Any
    weight: float | Function
    ripple_db: float | None
    atten_db: float | None
    db_per_octave: float
    edge_gains: tuple[float, float] = field(repr=False, compare=False)
    gain_range: tuple[float, float] = field(repr=False, compare=False)
    complex_gain: bool = field(default=False, repr=False, compare=False)

    def __init__(
        self,
        lo: float,
        hi: float,
        gain: Any,
        *,
        weight: float | Function = 1.0,
        ripple_db: float | None = None,
        atten_db: float | None = None,
        db_per_octave: float = 0.0,
    ) -> None:
        lo, hi = real("A band's lower edge", lo), real("A band's upper edge", hi)
        if lo > hi:
            raise SpecError(
                f"A band runs from {shown(lo)} down to {shown(hi)}. Give edges in ascending order."
            )
        fields = self.__dict__
        fields["lo"], fields["hi"] = lo, hi
        fields["weight"] = weight if callable(weight) else positive("A band's weight", weight)
        fields["ripple_db"] = None if ripple_db is None else positive("ripple_db", ripple_db)
        fields["atten_db"] = None if atten_db is None else _attenuation(atten_db)
        fields["db_per_octave"] = real("db_per_octave", db_per_octave)
        self._take_gain(gain)
        if self.limited or db_per_octave:
            self._check_limits()

    def __str__(self) -> str:
        if self.lo == self.hi:
            return f"the point {shown(self.lo)}"
        return f"the band {shown(self.lo)} to {shown(self.hi)}"

    @property
    def limited(self) -> bool:
        """Whether it has a limit in decibels."""
        return self.ripple_db is not None or self.atten_db is not None

    @property
    def stopband(self) -> bool:
        return self.gain_range == (0, 0)

    @property
    def flat(self) -> bool:
        return self.gain_range[0] == self.gain_range[1]

    def gain_at(self, f: Floats) -> Floats:
        """Of a complex gain, the magnitude, as in `edge_gains` and `gain_range`."""
        if self.complex_gain:
            return np.abs(self.complex_gain_at(f))
        if callable(self.gain):
            return sampled(f"The gain of {self}", self.gain, f)
        return np.asarray(np.interp(f, (self.lo, self.hi), self.edge_gains))

    def complex_gain_at(self, f: Floats) -> NDArray[np.complex128]:
        if callable(self.gain):
            real_part, imaginary = (
                sampled(f"The gain of {self}", lambda at, part=part: part(self.gain(at)), f)  # type: ignore[misc]
                for part in (np.real, np.imag)
            )
            return real_part + 1j * imaginary
        return np.asarray(np.interp(f, (self.lo, self.hi), np.broadcast_to(self.gain, 2)), complex)

    def weight_at(self, f: Floats) -> Floats:
        if callable(self.weight):
            return sampled(f"The weight of {self}", self.weight, f, positive=True)
        return np.full(f.shape, self.weight)

    def _take_gain(self, gain: Any) -> None:
        fields = self.__dict__
        values: Any
        if callable(gain):
            fields["gain"], fields["complex_gain"] = gain, _gives_complex(gain, self.lo, self.hi)
        elif (isinstance(gain, tuple | list) or getattr(gain, "ndim", 0) == 1) and len(gain) == 2:
            values = fields["gain"] = _gain(gain[0]), _gain(gain[1])
            fields["complex_gain"] = complex in map(type, values)
        else:
            values = [_gain(gain)]
            fields["gain"], fields["complex_gain"] = values[0], type(values[0]) is complex
        if callable(gain) or self.complex_gain:
            values = self.gain_at(np.linspace(self.lo, self.hi, _SURVEY_POINTS)).tolist()
            if self.complex_gain and max(values) - min(values) < 1e-14 * max(values):
                values = [max(values)]  # an all-pass is flat
        fields["edge_gains"] = values[0], values[-1]
        fields["gain_range"] = min(values), max(values)

    def _check_limits(self) -> None:
        if self.stopband and self.ripple_db is not None:
            raise SpecError(f"ripple_db is given for {self}, whose gain is 0. Give it atten_db.")
        if not self.stopband and (self.atten_db is not None or self.db_per_octave):
            name = "db_per_octave" if self.atten_db is None else "atten_db"
            raise SpecError(
                f"{name} is given for {self}, whose gain is not 0. Give it ripple_db, or a gain "
                "of 0."
            )
        if self.db_per_octave < 0:
            raise SpecError(f"db_per_octave is {shown(self.db_per_octave)}. Give 0 or more.")
        finest = deviation_to_ripple(FINEST_DEVIATION)
        if self.ripple_db is not None and self.ripple_db < finest:
            raise SpecError(
                f"ripple_db is {shown(self.ripple_db)}, which is finer than float64 taps can "
                f"hold. Relax it to {finest:.2g} or more."
            )


def _gain(value: Any) -> Any:
    if not isinstance(value, complex | np.complexfloating):
        return real("A band's gain", value)
    parts = real("A band's gain", value.real), real("A band's gain", value.imag)
    return complex(*parts) if parts[1] else parts[0]


def _gives_complex(gain: Function, lo: float, hi: float) -> bool:
    """What is wrong with a function comes out when it is sampled."""
    for f in (lo, (lo + hi) / 2, hi, np.array([lo, hi])):
        with suppress(Exception), np.errstate(all="ignore"):
            if np.iscomplexobj(gain(f)):
                return True
    return False


def _attenuation(atten_db: float) -> float:
    value = positive("atten_db", atten_db, ": 80 means 80 dB down")
    if value > MAX_ATTENUATION_DB:
        raise SpecError(
            f"atten_db is {shown(value)}, which is more than float64 taps can hold. Relax it to "
            f"{MAX_ATTENUATION_DB} or less; for an exact null, use a forced point."
        )
    return value


def bands_of(
    edges: Sequence[float],
    gains: Sequence[float],
    limits_db: Sequence[float] | None = None,
    weights: Sequence[float] | None = None,
    db_per_octave: float = 0.0,
) -> list[Band]:
    """From lists. A band's limit is its attenuation if its gain is 0, and otherwise its ripple."""
    for name, values, each in (
        ("edges", edges, 2),
        ("limits_db", limits_db, 1),
        ("weights", weights, 1),
    ):
        if values is not None and len(values) != each * len(gains):
            raise SpecError(
                f"{name} has {len(values)} values. Give {each * len(gains)}, to match the gains."
            )
    bands = []
    for index, gain in enumerate(gains):
        options = {
            "weight": weights[index] if weights else 1.0,
            "db_per_octave": 0 if gain else db_per_octave,
        }
        options |= {"ripple_db" if gain else "atten_db": limits_db[index]} if limits_db else {}
        bands.append(Band(edges[2 * index], edges[2 * index + 1], gain, **options))
    return bands
