"""One band of a specification."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .decibels import deviation_to_ripple
from .errors import SpecError
from .functions import Floats, Function, evaluate_checked
from .limits import (
    FINEST_DEVIATION,
    MAX_ATTENUATION_DB,
    MAX_FLATNESS,
    MAX_FORCED_POINTS,
    MAX_MAGNITUDE,
    SAME_GAIN,
)
from .values import checked_int, checked_list, checked_positive, checked_real, format_value

# The range of a curved gain is found from this many samples. More would catch narrower peaks, but
# would slow down the constructor.
_SURVEY_POINTS = 1025

Attenuation = float | tuple[float, float] | Function


@dataclass(frozen=True, init=False)
class Band:
    """A frequency range with its desired gain, and a limit or a weight for the error there.

    A band with a gain of 0 is a stopband, and any other is a passband. It cannot be changed.

    Args:
        lo: the lower edge, in hertz.
        hi: the upper edge, in hertz. If it equals `lo`, the band is a single point.
        gain: the desired gain, as a ratio. Give a number; a pair, for a straight line between the
            two edges; or a function of the frequency in hertz. If the gain is complex, the design
            follows its phase too.
        weight: the factor by which the error is multiplied: a number, or a function of frequency.
            If the band also has a limit in decibels, a weight above 1 tightens that limit, and a
            weight below 1 has no effect.
        ripple_db: a passband's largest ripple, in decibels peak to peak, around the desired gain.
        atten_db: a stopband's least attenuation, in decibels below the largest gain of any band.
            Give a number; a pair, for a straight line in decibels between the two edges; or a
            function of the frequency in hertz.
        db_per_octave: how fast a stopband's attenuation must grow away from the passbands.
        flatness: the order of flatness, by frequency in hertz. With `{0: 4}`, the gain at DC is
            exact, and its first four derivatives are 0. The band's gain must be one real number.

    Attributes:
        edge_gains: the desired gain at `lo` and at `hi`. For a complex gain, the magnitudes.
        gain_range: the lowest and highest desired gain. For a complex gain, the magnitudes.
        complex_gain: whether the desired gain is complex.
        least_atten_db: the lowest value of `atten_db` in the band, or None.

    Raises:
        SpecError: a number is not finite or is out of range, `lo` is above `hi`, a stopband has
            `ripple_db`, or a passband has `atten_db` or `db_per_octave`.

    >>> bands = [Band(0, 8e3, 1, ripple_db=0.1), Band(10e3, 24e3, 0, atten_db=60)]
    >>> design(Spec(48e3, bands)).meets_spec
    True
    """

    lo: float
    hi: float
    gain: Any
    weight: float | Function
    ripple_db: float | None
    atten_db: Attenuation | None
    db_per_octave: float
    edge_gains: tuple[float, float] = field(repr=False, compare=False)
    gain_range: tuple[float, float] = field(repr=False, compare=False)
    complex_gain: bool = field(default=False, repr=False, compare=False)
    flatness: tuple[tuple[float, int], ...] = field(default=(), repr=False)

    def __init__(
        self,
        lo: float,
        hi: float,
        gain: Any,
        *,
        weight: float | Function = 1.0,
        ripple_db: float | None = None,
        atten_db: Attenuation | None = None,
        db_per_octave: float = 0.0,
        flatness: Mapping[float, int] | Iterable[tuple[float, int]] = (),
    ) -> None:
        lo, hi = checked_real("A band's lower edge", lo), checked_real("A band's upper edge", hi)
        if lo > hi:
            raise SpecError(
                f"A band runs from {format_value(lo)} down to {format_value(hi)}. Give edges in "
                "ascending order."
            )
        fields = self.__dict__  # a frozen dataclass refuses ordinary assignment
        fields["lo"], fields["hi"] = lo, hi
        fields["weight"] = (
            weight if callable(weight) else checked_positive("A band's weight", weight)
        )
        fields["ripple_db"] = (
            None if ripple_db is None else checked_positive("ripple_db", ripple_db)
        )
        fields["atten_db"] = None if atten_db is None else _checked_attenuations(atten_db)
        fields["db_per_octave"] = checked_real("db_per_octave", db_per_octave)
        self._set_gain(gain)
        if self.limited or db_per_octave:
            self._check_limits()
        if type(flatness) is not tuple or flatness:
            fields["flatness"] = self._checked_flatness(flatness)

    def __str__(self) -> str:
        if self.lo == self.hi:
            return f"the point {format_value(self.lo)}"
        return f"the band {format_value(self.lo)} to {format_value(self.hi)}"

    @property
    def limited(self) -> bool:
        """Whether the band has a limit in decibels: `ripple_db` or `atten_db`."""
        return self.ripple_db is not None or self.atten_db is not None

    @property
    def stopband(self) -> bool:
        """Whether the desired gain is 0 across the whole band."""
        return self.gain_range == (0, 0)

    @property
    def flat(self) -> bool:
        """Whether the desired gain, or the magnitude of a complex one, is constant."""
        return self.gain_range[0] == self.gain_range[1]

    @property
    def slack(self) -> float:
        """How much of the weighted error does not count. Only the bands of a mask have any."""
        return 0.0

    @property
    def is_transition(self) -> bool:
        """Whether the gain may be anywhere from 0 to a passband's, as in parts of a mask."""
        return False

    @property
    def has_sloping_limit(self) -> bool:
        """Whether the attenuation that it asks for depends on the frequency."""
        return bool(self.db_per_octave) or not isinstance(self.atten_db, float | None)

    @cached_property
    def least_atten_db(self) -> float | None:
        if self.atten_db is None or isinstance(self.atten_db, float):
            return self.atten_db
        return float(self.atten_at(np.linspace(self.lo, self.hi, _SURVEY_POINTS)).min())

    def changed(self, **changes: Any) -> Band:
        """Makes a modified copy.

        Args:
            changes: new values for any of the constructor's arguments.

        Returns:
            The new band.

        Raises:
            SpecError: as the constructor does.

        >>> Band(100, 300, 0, atten_db=40).changed(atten_db=60).atten_db
        60.0
        """
        names = inspect.signature(type(self)).parameters
        return type(self)(**{name: getattr(self, name) for name in names} | changes)

    def atten_at(self, f: Floats) -> Floats:
        """Evaluates the band's `atten_db`, without the effect of `db_per_octave` or `weight`.

        Args:
            f: a one-dimensional numpy array of frequencies in the band, in hertz.

        Returns:
            The attenuation at each frequency, in decibels. It is 0 if the band has none.

        Raises:
            SpecError: `atten_db` is a function that fails, or is out of range, at one of `f`.

        >>> Band(100, 300, 0, atten_db=(40, 80)).atten_at(np.array([100.0, 200.0])).tolist()
        [40.0, 60.0]
        """
        if not callable(self.atten_db):
            return np.interp(f, (self.lo, self.hi), np.broadcast_to(self.atten_db or 0.0, 2))
        values = evaluate_checked(f"atten_db of {self}", self.atten_db, f, positive=True)
        _checked_attenuation(values.max(initial=1))
        return values

    def gain_at(self, f: Floats) -> Floats:
        """Evaluates the desired gain.

        Args:
            f: a one-dimensional numpy array of frequencies in the band, in hertz.

        Returns:
            The gain at each frequency, as a ratio. If the gain is complex, its magnitude.

        Raises:
            SpecError: the gain is a function that fails, or is not finite, at one of `f`.

        >>> Band(0, 1000, (1, 2)).gain_at(np.array([0.0, 500.0])).tolist()
        [1.0, 1.5]
        """
        if self.complex_gain:
            return np.abs(self.complex_gain_at(f))
        if callable(self.gain):
            return evaluate_checked(f"The gain of {self}", self.gain, f)
        return np.asarray(np.interp(f, (self.lo, self.hi), self.edge_gains))

    def complex_gain_at(self, f: Floats) -> NDArray[np.complex128]:
        """Evaluates the desired gain with its phase.

        Args:
            f: a one-dimensional numpy array of frequencies in the band, in hertz.

        Returns:
            The gain at each frequency, as a complex array, even if the gain is real.

        Raises:
            SpecError: the gain is a function that fails, or is not finite, at one of `f`.

        >>> Band(0, 1000, (1, 1j)).complex_gain_at(np.array([0.0, 500.0])).tolist()
        [(1+0j), (0.5+0.5j)]
        """
        if callable(self.gain):
            name = f"The gain of {self}"
            real_part = evaluate_checked(name, lambda at: np.real(self.gain(at)), f)
            imaginary = evaluate_checked(name, lambda at: np.imag(self.gain(at)), f)
            return real_part + 1j * imaginary
        return np.asarray(np.interp(f, (self.lo, self.hi), np.broadcast_to(self.gain, 2)), complex)

    def weight_at(self, f: Floats) -> Floats:
        """Evaluates the band's `weight`, without the effect of any limit in decibels.

        Args:
            f: a one-dimensional numpy array of frequencies in the band, in hertz.

        Returns:
            The weight at each frequency.

        Raises:
            SpecError: the weight is a function that fails, or is not finite and positive, at one
                of `f`.

        >>> Band(100, 400, 0, weight=lambda f: f / 100).weight_at(np.array([100.0, 250.0])).tolist()
        [1.0, 2.5]
        """
        if callable(self.weight):
            return evaluate_checked(f"The weight of {self}", self.weight, f, positive=True)
        return np.full(f.shape, self.weight)

    def _set_gain(self, gain: Any) -> None:
        """Checks and stores `gain`, with `complex_gain`, `edge_gains` and `gain_range`."""
        fields = self.__dict__
        values: Any
        if callable(gain):
            fields["gain"], fields["complex_gain"] = gain, _returns_complex(gain, self.lo, self.hi)
        elif _is_pair(gain):
            values = fields["gain"] = _checked_gain(gain[0]), _checked_gain(gain[1])
            fields["complex_gain"] = complex in map(type, values)
        else:
            values = [_checked_gain(gain)]
            fields["gain"], fields["complex_gain"] = values[0], type(values[0]) is complex
        if callable(gain) or self.complex_gain:
            values = self.gain_at(np.linspace(self.lo, self.hi, _SURVEY_POINTS)).tolist()
            if self.complex_gain and max(values) - min(values) < SAME_GAIN * max(values):
                values = [max(values)]  # round-off must not keep an all-pass from counting as flat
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
            raise SpecError(f"db_per_octave is {format_value(self.db_per_octave)}. Give 0 or more.")
        if callable(self.atten_db):
            self.atten_at(np.linspace(self.lo, self.hi, _SURVEY_POINTS))
        finest = deviation_to_ripple(FINEST_DEVIATION)
        if self.ripple_db is not None and self.ripple_db < finest:
            raise SpecError(
                f"ripple_db is {format_value(self.ripple_db)}, which is finer than float64 taps "
                f"can hold. Relax it to {finest:.2g} or more."
            )

    def _checked_flatness(self, flatness: Any) -> tuple[tuple[float, int], ...]:
        pairs = iter(flatness.items()) if isinstance(flatness, Mapping) else flatness
        points = {}
        for pair in (
            checked_list("flatness", pairs, MAX_FORCED_POINTS) if np.iterable(pairs) else [pairs]
        ):
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise SpecError(f"flatness holds {format_value(pair)}. Give {{frequency: order}}.")
            f = checked_real("A frequency in flatness", pair[0])
            if not self.lo <= f <= self.hi:
                raise SpecError(
                    f"flatness is asked for at {format_value(f)}, outside {self}. Give it to the "
                    "band that holds that frequency."
                )
            points[f] = checked_int("An order of flatness", pair[1], 0, MAX_FLATNESS)
        if points and (self.complex_gain or not self.flat):
            raise SpecError(f"flatness is given for {self}. Give that band one real gain.")
        return tuple(sorted(points.items()))


def _is_pair(value: Any) -> bool:
    return (isinstance(value, tuple | list) or getattr(value, "ndim", 0) == 1) and len(value) == 2


def _checked_gain(value: Any) -> Any:
    """Returns a float, or a complex number if the imaginary part is not 0."""
    if not isinstance(value, complex | np.complexfloating):
        return checked_real("A band's gain", value)
    parts = checked_real("A band's gain", value.real), checked_real("A band's gain", value.imag)
    return complex(*parts) if parts[1] else parts[0]


def _returns_complex(gain: Function, lo: float, hi: float) -> bool:
    """Whether the function returns complex values, for single frequencies or for an array.

    Exceptions are ignored here, because `evaluate_checked` reports them later with a clear message.
    """
    for f in (lo, (lo + hi) / 2, hi, np.array([lo, hi])):
        with suppress(Exception), np.errstate(all="ignore"):
            if np.iscomplexobj(gain(f)):
                return True
    return False


def _checked_attenuations(atten_db: Any) -> Attenuation:
    if callable(atten_db):
        function: Function = atten_db
        return function
    if type(atten_db) is not float and _is_pair(atten_db):
        return _checked_attenuation(atten_db[0]), _checked_attenuation(atten_db[1])
    return _checked_attenuation(atten_db)


def _checked_attenuation(atten_db: float) -> float:
    value = checked_positive("atten_db", atten_db, ": 80 means 80 dB down")
    if value > MAX_ATTENUATION_DB:
        raise SpecError(
            f"atten_db is {format_value(value)}, which is more than float64 taps can hold. Relax "
            f"it to {MAX_ATTENUATION_DB} or less; for an exact null, use a forced point."
        )
    return value


def bands_of(
    edges: Sequence[float],
    gains: Sequence[float],
    limits_db: Sequence[float] | None = None,
    weights: Sequence[float] | None = None,
    db_per_octave: float = 0.0,
) -> list[Band]:
    """Builds bands from parallel lists, with two edges for each gain.

    A band's entry in `limits_db` is its attenuation if its gain is 0, and otherwise its ripple.
    `db_per_octave` applies to the stopbands only.
    """
    for name, values, count in (
        ("edges", edges, 2),
        ("limits_db", limits_db, 1),
        ("weights", weights, 1),
    ):
        if values is not None and len(values) != count * len(gains):
            raise SpecError(
                f"{name} has {len(values)} values. Give {count * len(gains)}, to match the gains."
            )
    bands = []
    for index, gain in enumerate(gains):
        options: dict[str, Any] = {
            "weight": weights[index] if weights else 1.0,
            "db_per_octave": 0 if gain else db_per_octave,
        }
        if limits_db:
            options["ripple_db" if gain else "atten_db"] = limits_db[index]
        bands.append(Band(edges[2 * index], edges[2 * index + 1], gain, **options))
    return bands


def with_flatness(bands: list[Band], flatness: Any) -> list[Band]:
    """Gives each point of `flatness` to the band that holds it."""
    if type(flatness) is tuple and not flatness:
        return bands
    points = Band(-MAX_MAGNITUDE, MAX_MAGNITUDE, 0, flatness=flatness).flatness
    for f, _ in points:
        if not any(band.lo <= f <= band.hi for band in bands):
            raise SpecError(
                f"flatness is asked for at {format_value(f)}, which is in no band. Move it into "
                "one."
            )
    if points and type(bands[0]) is not Band:
        raise SpecError("A mask takes no flatness. Leave it out, or give bands.")
    return [
        band.changed(
            flatness=[point for point in points if band.lo <= point[0] <= band.hi] or band.flatness
        )
        for band in bands
    ]
