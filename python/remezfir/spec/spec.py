"""`Spec`, the specification of a filter, with shorthands for the standard shapes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import rules
from .band import Attenuation, Band, with_flatness
from .errors import SpecError
from .limits import MAX_BANDS, MAX_FORCED_POINTS
from .tabular import TabularSpecs
from .values import (
    checked_list,
    checked_positive,
    checked_real,
    checked_reals,
    format_value,
    one_of,
    true_or_false,
)

KINDS = ("bandpass", "hilbert", "differentiator")
TRANSITIONS = ("monotonic", "bounded", "free")


@dataclass(frozen=True, init=False)
class Spec(TabularSpecs):
    """The requirements for a filter: a sample rate and a list of bands.

    `Spec.lowpass`, `highpass`, `bandpass`, `bandstop` and `complex_bandpass` build the standard
    shapes. `from_mask`, `from_response`, `from_curve` and `hum_comb` build the others that have
    names. A spec cannot be changed, but `dataclasses.replace` makes a modified copy.

    Args:
        fs: the sample rate, in hertz.
        bands: `Band` objects in ascending order, which must not overlap. If the first begins below
            0, the spec covers -fs / 2 to fs / 2, and the filter has complex taps.
        kind: "bandpass" gives symmetric taps, for a response of any shape. "hilbert" shifts the
            phase by -90 degrees, and "differentiator" by +90. In a differentiator's passbands, the
            weight is divided by the frequency in cycles per sample, so that the error is relative.
        transitions: the rule for the gain between the bands. "monotonic" makes it fall from a
            passband to a stopband without humps. "bounded" only keeps it below the top of the
            passband ripple. "free" leaves it unconstrained, and it may then have a large peak.
        forced: gains that must be exact, by frequency in hertz, such as `{0: 1, 50: 0}`.
        free_delay: whether complex gains need only be met apart from a delay, which `design` then
            chooses.

    Attributes:
        peak_gain: the largest magnitude of any band's gain. Attenuations are relative to it.

    Raises:
        SpecError: an argument is malformed, an edge is beyond Nyquist, bands overlap, or the gains
            contradict each other or the `kind`.

    >>> bands = [Band(0, 8e3, 1, ripple_db=0.1), Band(10e3, 24e3, 0, atten_db=60)]
    >>> taps = design(Spec(48e3, bands, forced={0: 1}))
    >>> taps.meets_spec, round(sum(taps), 9)
    (True, 1.0)
    """

    fs: float
    bands: tuple[Band, ...]
    kind: str
    transitions: str
    forced: tuple[tuple[float, float], ...]
    free_delay: bool = field(default=False, repr=False)
    peak_gain: float = field(init=False, repr=False, compare=False)

    def __init__(
        self,
        fs: float,
        bands: Iterable[Band],
        *,
        kind: str = "bandpass",
        transitions: str = "monotonic",
        forced: Mapping[float, float] | Iterable[tuple[float, float]] = (),
        free_delay: bool = False,
    ) -> None:
        self.__dict__.update(
            fs=checked_positive("The sample rate", fs),
            bands=tuple(checked_list("bands", bands, MAX_BANDS)),
            kind=one_of("kind", kind, KINDS),
            transitions=one_of("transitions", transitions, TRANSITIONS),
            forced=() if type(forced) is tuple and not forced else _forced_points(forced),
            free_delay=free_delay is not False and true_or_false("free_delay", free_delay),
        )
        if not self.bands:
            raise SpecError("There are no bands. Give at least one.")
        for band in self.bands:
            if not isinstance(band, Band):
                raise SpecError(
                    f"bands holds {format_value(band)}. Give each as Band(lo, hi, gain)."
                )
        self.__dict__["peak_gain"] = max([abs(g) for band in self.bands for g in band.gain_range])
        rules.check_spec(self)

    @classmethod
    def lowpass(
        cls,
        fs: float,
        edges: Iterable[float],
        ripple_db: float,
        atten_db: Attenuation,
        **options: Any,
    ) -> Spec:
        """Builds the spec of a low-pass filter.

        Args:
            fs: the sample rate, in hertz.
            edges: the end of the passband and the start of the stopband, in hertz.
            ripple_db: the largest passband ripple, in decibels peak to peak.
            atten_db: the least stopband attenuation, in decibels. As for `Band`, it may be a pair
                for the stopband's two edges, or a function.
            options: `gain` is the passband gain, as a ratio; 1 by default. `db_per_octave` and
                `flatness` are as for `Band`. `kind`, `transitions` and `forced` are as for `Spec`.

        Returns:
            A `Spec` with two bands.

        Raises:
            SpecError: the edges are not two ascending frequencies from 0 to fs / 2, a limit is not
                positive or is too tight for float64, or an option's value is invalid.

        >>> spec = Spec.lowpass(48e3, (8e3, 10e3), ripple_db=0.1, atten_db=60)
        >>> [(band.lo, band.hi, band.gain) for band in spec.bands]
        [(0.0, 8000.0, 1.0), (10000.0, 24000.0, 0.0)]
        """
        return cls._alternating("(pass, stop)", fs, edges, ripple_db, atten_db, **options)

    @classmethod
    def highpass(
        cls,
        fs: float,
        edges: Iterable[float],
        ripple_db: float,
        atten_db: Attenuation,
        **options: Any,
    ) -> Spec:
        """Builds the spec of a high-pass filter.

        Args:
            fs: the sample rate, in hertz.
            edges: the end of the stopband and the start of the passband, in hertz.
            ripple_db: the largest passband ripple, in decibels peak to peak.
            atten_db: the least stopband attenuation, in decibels. As for `Band`, it may be a pair
                for the stopband's two edges, or a function.
            options: `gain` is the passband gain, as a ratio; 1 by default. `db_per_octave` and
                `flatness` are as for `Band`. `kind`, `transitions` and `forced` are as for `Spec`.

        Returns:
            A `Spec` with two bands.

        Raises:
            SpecError: the edges are not two ascending frequencies from 0 to fs / 2, a limit is not
                positive or is too tight for float64, or an option's value is invalid.

        >>> spec = Spec.highpass(48e3, (8e3, 10e3), ripple_db=0.1, atten_db=60, gain=2)
        >>> [(band.lo, band.hi, band.gain) for band in spec.bands]
        [(0.0, 8000.0, 0.0), (10000.0, 24000.0, 2.0)]
        """
        return cls._alternating("(stop, pass)", fs, edges, ripple_db, atten_db, **options)

    @classmethod
    def bandpass(
        cls,
        fs: float,
        edges: Iterable[float],
        ripple_db: float,
        atten_db: Attenuation,
        **options: Any,
    ) -> Spec:
        """Builds the spec of a band-pass filter with real taps.

        Args:
            fs: the sample rate, in hertz.
            edges: the end of the lower stopband, the two edges of the passband, and the start of
                the upper stopband, in hertz.
            ripple_db: the largest passband ripple, in decibels peak to peak.
            atten_db: the least attenuation in both stopbands, in decibels, or a function that gives
                it. Give a pair to set the lower and the upper stopband separately.
            options: `gain` is the passband gain, as a ratio; 1 by default. `db_per_octave` and
                `flatness` are as for `Band`. `kind`, `transitions` and `forced` are as for `Spec`.

        Returns:
            A `Spec` with three bands.

        Raises:
            SpecError: the edges are not four ascending frequencies from 0 to fs / 2, a limit is not
                positive or is too tight for float64, or an option's value is invalid.

        >>> spec = Spec.bandpass(8000, (100, 300, 3400, 3600), ripple_db=0.5, atten_db=50)
        >>> [(band.lo, band.hi, band.gain) for band in spec.bands]
        [(0.0, 100.0, 0.0), (300.0, 3400.0, 1.0), (3600.0, 4000.0, 0.0)]
        """
        form = "(stop, pass, pass, stop)"
        return cls._alternating(form, fs, edges, ripple_db, atten_db, **options)

    @classmethod
    def bandstop(
        cls,
        fs: float,
        edges: Iterable[float],
        ripple_db: float,
        atten_db: Attenuation,
        **options: Any,
    ) -> Spec:
        """Builds the spec of a band-stop filter.

        Args:
            fs: the sample rate, in hertz.
            edges: the end of the lower passband, the two edges of the stopband, and the start of
                the upper passband, in hertz.
            ripple_db: the largest ripple in both passbands, in decibels peak to peak.
            atten_db: the least stopband attenuation, in decibels. As for `Band`, it may be a pair
                for the stopband's two edges, or a function.
            options: `gain` is the passband gain, as a ratio; 1 by default. `db_per_octave` and
                `flatness` are as for `Band`. `kind`, `transitions` and `forced` are as for `Spec`.

        Returns:
            A `Spec` with three bands.

        Raises:
            SpecError: the edges are not four ascending frequencies from 0 to fs / 2, a limit is not
                positive or is too tight for float64, or an option's value is invalid.

        >>> spec = Spec.bandstop(8000, (800, 950, 1050, 1200), ripple_db=0.5, atten_db=50)
        >>> [(band.lo, band.hi, band.gain) for band in spec.bands]
        [(0.0, 800.0, 1.0), (950.0, 1050.0, 0.0), (1200.0, 4000.0, 1.0)]
        """
        form = "(pass, stop, stop, pass)"
        return cls._alternating(form, fs, edges, ripple_db, atten_db, **options)

    @classmethod
    def _alternating(
        cls,
        form: str,
        fs: float,
        edges: Iterable[float],
        ripple_db: float,
        atten_db: Any,
        *,
        gain: float = 1.0,
        db_per_octave: float = 0.0,
        flatness: Any = (),
        **options: Any,
    ) -> Spec:
        """Builds alternating passbands and stopbands. `form` names the edges: "(pass, stop)"."""
        inner = checked_reals("edges", edges, MAX_BANDS)
        nyquist = checked_positive("The sample rate", fs) / 2
        if len(inner) != form.count(",") + 1:
            raise SpecError(f"edges is {format_value(edges)}. Give {form}.")
        for edge in inner:
            rules.check_frequency("The edge", edge, nyquist)
        if inner != sorted(inner):
            raise SpecError(
                f"edges is {format_value(tuple(inner))}. Give {form} in ascending order."
            )
        if checked_real("gain", gain) == 0:
            raise SpecError("gain is 0. Give the gain of the passband, such as 1.")
        all_edges = [0.0, *inner, max(nyquist, inner[-1])]
        bands = []
        is_passband = form.startswith("(pass")
        has_two_stopbands = not is_passband and len(inner) > 2
        attenuations = _for_two_stopbands(atten_db) if has_two_stopbands else [_given(atten_db)]
        for lo, hi in zip(all_edges[::2], all_edges[1::2], strict=True):
            if is_passband:
                bands.append(Band(lo, hi, gain, ripple_db=checked_real("ripple_db", ripple_db)))
            else:
                attenuation = attenuations.pop(0)
                bands.append(Band(lo, hi, 0, atten_db=attenuation, db_per_octave=db_per_octave))
            is_passband = not is_passband
        return cls(fs, with_flatness(bands, flatness), **options)

    @classmethod
    def complex_bandpass(
        cls,
        fs: float,
        edges: Iterable[float],
        ripple_db: float,
        atten_db: Attenuation,
        *,
        gain: float = 1.0,
        db_per_octave: float = 0.0,
        **options: Any,
    ) -> Spec:
        """Builds the spec of a band-pass filter with complex taps, such as a sideband filter.

        Args:
            fs: the sample rate, in hertz.
            edges: the end of the lower stopband, the two edges of the passband, and the start of
                the upper stopband, in hertz. They may be anywhere from -fs / 2 to fs / 2.
            ripple_db: the largest passband ripple, in decibels peak to peak.
            atten_db: the least stopband attenuation, in decibels. Give a pair to set the lower and
                the upper stopband separately. It may also be a function of frequency.
            gain: the passband gain, as a ratio.
            db_per_octave: as for `Band`. The octaves count from the centre of the passband.
            options: `transitions` and `forced`, as for `Spec`.

        Returns:
            A `Spec` with three bands, from -fs / 2 to fs / 2.

        Raises:
            SpecError: the edges are not four ascending frequencies in that range, a limit is not
                positive or is too tight for float64, or an option's value is invalid.

        >>> spec = Spec.complex_bandpass(48e3, (-300, 300, 2700, 5000), 0.5, atten_db=(60, 40))
        >>> [(band.lo, band.hi, band.atten_db) for band in spec.bands]
        [(-24000.0, -300.0, 60.0), (300.0, 2700.0, None), (5000.0, 24000.0, 40.0)]
        """
        inner = checked_reals("edges", edges, MAX_BANDS)
        nyquist = checked_positive("The sample rate", fs) / 2
        attenuations = _for_two_stopbands(atten_db)
        if (
            len(inner) != 4
            or inner != sorted(inner)
            or not -nyquist <= inner[0] <= inner[3] <= nyquist
        ):
            raise SpecError(
                f"edges is {format_value(edges)}. Give (stop, pass, pass, stop) in ascending "
                f"order, from {-nyquist:g} to {nyquist:g}."
            )
        passband = Band(inner[1], inner[2], gain, ripple_db=checked_real("ripple_db", ripple_db))
        below, above = (
            Band(-nyquist, inner[0], 0, atten_db=attenuations[0], db_per_octave=db_per_octave),
            Band(inner[3], nyquist, 0, atten_db=attenuations[1], db_per_octave=db_per_octave),
        )
        return cls(fs, [below, passband, above], **options)

    @property
    def two_sided(self) -> bool:
        """Whether the spec has bands at negative frequencies, and so needs complex taps."""
        return self.bands[0].lo < 0

    @property
    def complex_gains(self) -> bool:
        """Whether any band has a complex gain, and so specifies the phase too."""
        return any(band.complex_gain for band in self.bands)

    @property
    def odd_symmetry(self) -> bool:
        """Whether the taps are antisymmetric, as in a Hilbert transformer or a differentiator."""
        return self.kind != "bandpass"

    def zero_at_nyquist(self, numtaps: int) -> bool:
        """Tells whether real linear-phase taps of this length always have a zero at fs / 2.

        Args:
            numtaps: the number of taps. Only its parity matters. It is not checked, so no
                `SpecError` is raised.

        Returns:
            True for symmetric taps of even length (type II), and for antisymmetric taps of odd
            length (type III).

        >>> spec = Spec.highpass(48e3, (8e3, 10e3), ripple_db=0.1, atten_db=60)
        >>> spec.zero_at_nyquist(64), spec.zero_at_nyquist(65)
        (True, False)
        """
        return self.odd_symmetry == (numtaps % 2 == 1)


def _given(atten_db: Any) -> Any:
    """Refuses None, which a `Band` would take to mean that it has no limit."""
    return checked_real("atten_db", atten_db) if atten_db is None else atten_db


def _for_two_stopbands(atten_db: Any) -> list[Any]:
    if not isinstance(atten_db, tuple | list):
        return [_given(atten_db)] * 2
    if len(atten_db) != 2:
        raise SpecError(f"atten_db is {format_value(atten_db)}. Give one or two attenuations.")
    return [_given(one) for one in atten_db]


def _forced_points(forced: Any) -> tuple[tuple[float, float], ...]:
    """Checks `forced`, and returns its distinct (frequency, gain) pairs in ascending order."""
    pairs = iter(forced.items()) if isinstance(forced, Mapping) else forced
    points = []
    for pair in checked_list("forced", pairs, MAX_FORCED_POINTS):
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise SpecError(f"forced holds {format_value(pair)}. Give {{frequency: gain}}.")
        points.append(
            (checked_real("A forced frequency", pair[0]), checked_real("A forced gain", pair[1]))
        )
    return tuple(sorted(set(points)))
