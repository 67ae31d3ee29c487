"""A whole specification."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import rules
from .band import Band
from .errors import SpecError
from .limits import MAX_BANDS, MAX_FORCED_POINTS
from .values import items, one_of, positive, real, reals, shown

KINDS = ("bandpass", "hilbert", "differentiator")
TRANSITIONS = ("monotonic", "bounded", "free")


@dataclass(frozen=True, init=False)
class Spec:
    """Ascending bands at the sample rate `fs`. If the first begins below 0, the taps are complex.

    Args:
        kind: "bandpass" for symmetric taps of any shape. "hilbert" shifts the phase by -90
            degrees and "differentiator" by +90. Where a differentiator's gain is not zero, the
            weight is divided by the frequency in cycles per sample, so that the error is relative.
        transitions: "monotonic" makes the gain fall from a passband to a stopband without humps.
            "bounded" only keeps it below the top of the passband ripple. "free" leaves it alone,
            and it may then peak.
        forced: frequencies at which the gain is exact, such as `{0: 1, 50: 0}`.

    The shorthands take their edges in ascending order, and these options too.
    """

    fs: float
    bands: tuple[Band, ...]
    kind: str
    transitions: str
    forced: tuple[tuple[float, float], ...]
    peak_gain: float = field(init=False, repr=False, compare=False)

    def __init__(
        self,
        fs: float,
        bands: Iterable[Band],
        *,
        kind: str = "bandpass",
        transitions: str = "monotonic",
        forced: Mapping[float, float] | Iterable[tuple[float, float]] = (),
    ) -> None:
        self.__dict__.update(
            fs=positive("The sample rate", fs),
            bands=tuple(items("bands", bands, MAX_BANDS)),
            kind=one_of("kind", kind, KINDS),
            transitions=one_of("transitions", transitions, TRANSITIONS),
            forced=() if type(forced) is tuple and not forced else _forced_points(forced),
        )
        if not self.bands:
            raise SpecError("There are no bands. Give at least one.")
        for band in self.bands:
            if not isinstance(band, Band):
                raise SpecError(f"bands holds {shown(band)}. Give each as Band(lo, hi, gain).")
        self.__dict__["peak_gain"] = max([abs(g) for band in self.bands for g in band.gain_range])
        rules.check_spec(self)

    @classmethod
    def lowpass(
        cls, fs: float, edges: Iterable[float], ripple_db: float, atten_db: float, **options: Any
    ) -> Spec:
        """`edges` is (pass, stop). `gain` and `db_per_octave` are options too."""
        return cls._alternating("(pass, stop)", fs, edges, ripple_db, atten_db, **options)

    @classmethod
    def highpass(
        cls, fs: float, edges: Iterable[float], ripple_db: float, atten_db: float, **options: Any
    ) -> Spec:
        """`edges` is (stop, pass). `gain` and `db_per_octave` are options too."""
        return cls._alternating("(stop, pass)", fs, edges, ripple_db, atten_db, **options)

    @classmethod
    def bandpass(
        cls, fs: float, edges: Iterable[float], ripple_db: float, atten_db: float, **options: Any
    ) -> Spec:
        """`edges` is (stop, pass, pass, stop). `gain` and `db_per_octave` are options too."""
        form = "(stop, pass, pass, stop)"
        return cls._alternating(form, fs, edges, ripple_db, atten_db, **options)

    @classmethod
    def bandstop(
        cls, fs: float, edges: Iterable[float], ripple_db: float, atten_db: float, **options: Any
    ) -> Spec:
        """`edges` is (pass, stop, stop, pass). `gain` and `db_per_octave` are options too."""
        form = "(pass, stop, stop, pass)"
        return cls._alternating(form, fs, edges, ripple_db, atten_db, **options)

    @classmethod
    def _alternating(
        cls,
        form: str,
        fs: float,
        edges: Iterable[float],
        ripple_db: float,
        atten_db: float,
        *,
        gain: float = 1.0,
        db_per_octave: float = 0.0,
        **options: Any,
    ) -> Spec:
        inner, nyquist = reals("edges", edges, MAX_BANDS), positive("The sample rate", fs) / 2
        if len(inner) != form.count(",") + 1:
            raise SpecError(f"edges is {shown(edges)}. Give {form}.")
        for edge in inner:
            rules.check_frequency("The edge", edge, nyquist)
        if inner != sorted(inner):
            raise SpecError(f"edges is {shown(tuple(inner))}. Give {form} in ascending order.")
        if real("gain", gain) == 0:
            raise SpecError("gain is 0. Give the gain of the passband, such as 1.")
        at = [0.0, *inner, max(nyquist, inner[-1])]
        bands = [
            Band(at[i], at[i + 1], gain, ripple_db=real("ripple_db", ripple_db))
            if (i % 4 == 0) == form.startswith("(pass")
            else Band(
                at[i],
                at[i + 1],
                0,
                atten_db=real("atten_db", atten_db),
                db_per_octave=db_per_octave,
            )
            for i in range(0, len(at), 2)
        ]
        return cls(fs, bands, **options)

    @classmethod
    def complex_bandpass(
        cls,
        fs: float,
        edges: Iterable[float],
        ripple_db: float,
        atten_db: float | tuple[float, float],
        *,
        gain: float = 1.0,
        **options: Any,
    ) -> Spec:
        """`edges` is (stop, pass, pass, stop), from -fs / 2 on. `atten_db` may be a pair, for the
        stopband below and the one above."""
        at, nyquist = reals("edges", edges, MAX_BANDS), positive("The sample rate", fs) / 2
        depths = reals(
            "atten_db", atten_db if isinstance(atten_db, tuple | list) else [atten_db] * 2, 2
        )
        if (
            len(at) != 4
            or at != sorted(at)
            or len(depths) != 2
            or not -nyquist <= at[0] <= at[3] <= nyquist
        ):
            raise SpecError(
                f"edges is {shown(edges)}. Give (stop, pass, pass, stop) in ascending order, "
                f"from {-nyquist:g} to {nyquist:g}, and one or two attenuations."
            )
        passed = Band(at[1], at[2], gain, ripple_db=real("ripple_db", ripple_db))
        below, above = (
            Band(-nyquist, at[0], 0, atten_db=depths[0]),
            Band(at[3], nyquist, 0, atten_db=depths[1]),
        )
        return cls(fs, [below, passed, above], **options)

    @property
    def two_sided(self) -> bool:
        """Whether it has bands at negative frequencies, and so takes complex taps."""
        return self.bands[0].lo < 0

    @property
    def complex_gains(self) -> bool:
        return any(band.complex_gain for band in self.bands)

    @property
    def odd_symmetry(self) -> bool:
        return self.kind != "bandpass"

    def zero_at_nyquist(self, numtaps: int) -> bool:
        return self.odd_symmetry == (numtaps % 2 == 1)


def _forced_points(forced: Any) -> tuple[tuple[float, float], ...]:
    pairs = iter(forced.items()) if isinstance(forced, Mapping) else forced
    points = []
    for pair in items("forced", pairs, MAX_FORCED_POINTS):
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise SpecError(f"forced holds {shown(pair)}. Give {{frequency: gain}}.")
        points.append((real("A forced frequency", pair[0]), real("A forced gain", pair[1])))
    return tuple(sorted(set(points)))
