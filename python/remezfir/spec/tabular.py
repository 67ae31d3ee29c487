"""The constructors of `Spec` that take a mask, a measured response or a standard curve."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from contextlib import nullcontext
from typing import Any, TypeVar, cast

from .band import Attenuation, Band
from .decibels import decibels, ripple_to_deviation
from .errors import SpecError
from .layers import later_layer
from .limits import MAX_BANDS, SAME_FREQUENCY
from .mask import mask_bands
from .mask_rows import checked_rows
from .measured import (
    MeasuredGain,
    Measurement,
    between,
    check_range,
    check_real_at_dc,
    checked_measurement,
    interpolated,
    smoothed,
    warn_of_level,
    with_boost_limited,
)
from .standard_curves import CURVES, AnalogGain, standard_curve
from .values import (
    MAX_SHORT_LIST,
    checked_int,
    checked_positive,
    checked_real,
    checked_reals,
    format_value,
    one_of,
    true_or_false,
)

S = TypeVar("S", bound="TabularSpecs")

# A standard curve that would reach past Nyquist ends at this fraction of the sample rate.
_HIGHEST_CURVE_EDGE = 0.45
# Monotonic transitions let a curve that is still rising go on to this many times its highest gain.
_RISE_IN_A_GAP = 2.2
# A time constant above this, in seconds, was probably given in microseconds.
_MAX_TAU = 1.0


class TabularSpecs:
    """A base class of `Spec`, which only keeps these constructors in a file of their own."""

    @classmethod
    def _made(cls: type[S], *arguments: Any, **options: Any) -> S:
        return cast(S, cast(Any, cls)(*arguments, **options))

    @classmethod
    def from_mask(
        cls: type[S],
        fs: float,
        rows: Iterable[Iterable[float | None]] | str | os.PathLike[str],
        *,
        log_frequency: bool = False,
        transitions: str = "monotonic",
        decimal: str | None = None,
    ) -> S:
        """Builds the spec of a filter that must stay inside a mask.

        Each limit is a straight line in decibels from one row to the next, if both rows have it.
        Two rows at one frequency make a step. If the first or the last row has only an upper limit,
        that limit holds to the end of the frequency axis.

        Args:
            fs: the sample rate, in hertz.
            rows: up to 1,000 rows of (frequency, lower_db, upper_db), in ascending order, or the
                path of a CSV or text file that has them. The limits are gains, so 60 dB of
                attenuation is -60. None is no limit. A negative frequency asks for complex taps.
            log_frequency: whether the lines are straight on a logarithmic frequency axis.
            transitions: as for `Spec`. It applies where the mask has no limits, and where it has
                only an upper limit that the passband beside it would meet.
            decimal: the file's decimal mark, "." or ",". By default, it is inferred.

        Returns:
            A `Spec` with at least one band between each two rows.

        Raises:
            SpecError: the table is malformed or contradicts itself. The message names the row.

        >>> rows = [(0, -0.2, 0.1), (8e3, -0.2, 0.1), (9e3, None, 0.1), (10e3, None, -40)]
        >>> design(Spec.from_mask(48e3, rows)).meets_spec
        True
        """
        fs = checked_positive("The sample rate", fs)
        names = ()
        with _errors_naming(rows):
            if _is_path(rows):
                rows, names = later_layer("files").read_mask(rows, decimal)
            is_log = true_or_false("log_frequency", log_frequency)
            bands = mask_bands(checked_rows(rows, fs, names), fs, is_log)
        return cls._made(fs, bands, transitions=transitions)

    @classmethod
    def from_response(
        cls: type[S],
        fs: float,
        frequencies: Iterable[float] | str | os.PathLike[str],
        gain_db: Iterable[float] | None = None,
        phase_deg: Iterable[float] | None = None,
        ripple_db: float = 0.5,
        *,
        invert: bool = False,
        edges: Iterable[float] | None = None,
        smoothing_octaves: float = 0.0,
        smoothing_hz: float = 0.0,
        reference: float | None = None,
        max_boost_db: float | None = None,
        ignore_phase: bool = False,
        center_freq: float = 0.0,
        stopband: float | Iterable[float] | None = None,
        atten_db: Attenuation = 60.0,
        decimal: str | None = None,
    ) -> S:
        """Builds the spec of a filter that matches a measured response, or undoes it.

        With a phase, the filter follows that too, apart from a delay. `design` chooses the delay
        that takes the fewest taps, and gives it as the result's `delay`.

        Args:
            fs: the sample rate, in hertz.
            frequencies: where the response was measured, in hertz. A negative one asks for complex
                taps. Or give the path of a CSV or text table, or of a Touchstone file for its S21,
                and no `gain_db` or `phase_deg`.
            gain_db: the gain at each frequency, in decibels.
            phase_deg: the phase at each frequency, in degrees, wrapped or not.
            ripple_db: how far the filter may stray from the curve, in decibels peak to peak.
            invert: whether to undo the response, as an equaliser does.
            edges: the lowest and the highest frequency to follow. By default, all of the
                measurement up to Nyquist.
            smoothing_octaves, smoothing_hz: the width over which to average the measurement, such
                as 1 / 6 of an octave. Without it, the filter must follow the noise too.
            reference: a frequency at which to scale the curve to 0 dB.
            max_boost_db: the highest gain that the filter may have at any frequency, in decibels.
            ignore_phase: whether to follow only the magnitude, although there is a phase.
            center_freq: this is subtracted from the measurement's frequencies, to bring a radio
                channel to baseband. The other frequencies here are then at baseband.
            stopband: where a stopband begins beyond the band, in hertz; or two, one on each side.
            atten_db: the attenuation there, below the curve's highest gain, as for `Band`.
            decimal: the file's decimal mark, "." or ",". By default, it is inferred.

        Returns:
            A `Spec` with one band for the curve, and one for each stopband.

        Raises:
            SpecError: the table is malformed or contradicts itself, in which case the message names
                the row; or an option does not suit it.

        >>> f = np.linspace(0, 20e3, 41)
        >>> droop_db = -3 * (f / 20e3) ** 2
        >>> equaliser = design(Spec.from_response(48e3, f, droop_db, ripple_db=0.1, invert=True))
        >>> round(20 * math.log10(equaliser.amplitude(20e3)), 1)
        3.0
        """
        fs = checked_positive("The sample rate", fs)
        deviation = ripple_to_deviation(checked_positive("ripple_db", ripple_db))
        points = _measurement(frequencies, gain_db, phase_deg, decimal)
        points = points._replace(f=points.f - checked_real("center_freq", center_freq))
        if true_or_false("ignore_phase", ignore_phase):
            points = points._replace(phase_deg=None)
        points = between(points, *_measured_edges(points, fs / 2, edges))
        points = _smoothed(points, smoothing_octaves, smoothing_hz)
        if reference is not None:
            points = points._replace(gain_db=points.gain_db - _gain_db_at(points, reference))
        if true_or_false("invert", invert):
            phase = None if points.phase_deg is None else -points.phase_deg
            points = Measurement(points.f, -points.gain_db, phase)
        transitions = "monotonic"
        if max_boost_db is not None:
            top_db = checked_real("max_boost_db", max_boost_db) - decibels(1 + deviation)
            if points.gain_db.min() >= top_db:
                raise SpecError(
                    f"max_boost_db is {format_value(max_boost_db)}, and the curve is above that "
                    f"everywhere: its lowest gain is {points.gain_db.min():.3g} dB. Raise the "
                    "limit, or give a reference frequency at which the gain is to be 0 dB."
                )
            points = points._replace(gain_db=with_boost_limited(points.gain_db, top_db))
            if points.gain_db.max() + decibels(_RISE_IN_A_GAP) > top_db:
                transitions = "bounded"
        check_range(points)
        if reference is None:
            warn_of_level(points)
        check_real_at_dc(points, deviation)
        curve = Band(points.f[0], points.f[-1], MeasuredGain.of(points), ripple_db=ripple_db)
        bands = _with_stopbands(curve, fs / 2, stopband, atten_db)
        return cls._made(fs, bands, transitions=transitions, free_delay=curve.complex_gain)

    @classmethod
    def from_curve(
        cls: type[S],
        fs: float,
        curve: str,
        ripple_db: float = 0.1,
        *,
        edges: Iterable[float] | None = None,
        tau: float = 75e-6,
        invert: bool = False,
        gain: float = 1.0,
        stopband: float | Iterable[float] | None = None,
        atten_db: Attenuation = 60.0,
    ) -> S:
        """Builds the spec of a filter that has the magnitude of a standard analog network.

        A curve that bends far below the sample rate takes many taps, and suits `design_iir`.

        Args:
            fs: the sample rate, in hertz.
            curve: "a_weighting", "c_weighting" or "riaa" (playback), with a gain of 1 at 1 kHz; or
                "preemphasis" or "deemphasis", with a gain of 1 at DC.
            ripple_db: how far the filter may stray from the curve, in decibels peak to peak.
            edges: the lowest and the highest frequency to follow, in hertz. By default 20 Hz to 20
                kHz, or 0 to 15 kHz for emphasis, but no higher than 0.45 fs.
            tau: the time constant of the emphasis, in seconds, such as 50e-6 or 75e-6.
            invert: whether to undo the curve. That gives RIAA's recording curve, for example.
            gain: a factor for the whole curve.
            stopband: where a stopband begins beyond the band, in hertz; or two, one on each side.
            atten_db: the attenuation there, below the curve's highest gain, as for `Band`.

        Returns:
            A `Spec` with one band for the curve, and one for each stopband.

        Raises:
            SpecError: the curve is unknown, or a value is out of range.

        >>> iir = design_iir(Spec.from_curve(48e3, "deemphasis", tau=50e-6))
        >>> round(20 * math.log10(iir.amplitude(3183)))
        -3
        """
        fs = checked_positive("The sample rate", fs)
        if checked_positive("tau", tau) > _MAX_TAU:
            raise SpecError(f"tau is {format_value(tau)}. Give it in seconds, such as 75e-6.")
        analog, (lo, hi), reference = standard_curve(one_of("curve", curve, CURVES), float(tau))
        if edges is not None:
            lo, hi = _checked_edges(edges)
        elif hi > _HIGHEST_CURVE_EDGE * fs:
            lo, hi = _checked_edges((lo, _HIGHEST_CURVE_EDGE * fs))
        if 0 in analog.zeros and lo <= 0 <= hi:
            raise SpecError(f"{curve} has no gain at 0 Hz. Give edges that begin above 0.")
        if true_or_false("invert", invert):
            analog = AnalogGain(analog.poles, analog.zeros)
        scale = checked_positive("gain", gain) / float(analog(reference))
        gains = AnalogGain(analog.zeros, analog.poles, scale)
        band = Band(lo, hi, gains, ripple_db=checked_real("ripple_db", ripple_db))
        return cls._made(fs, _with_stopbands(band, fs / 2, stopband, atten_db))

    @classmethod
    def hum_comb(
        cls: type[S],
        fs: float,
        mains: float = 50.0,
        harmonics: int = 3,
        ripple_db: float = 0.5,
        atten_db: float = 40.0,
        *,
        notch_width: float = 10.0,
        drift: float = 0.1,
        odd_only: bool = False,
        gain: float = 1.0,
    ) -> S:
        """Builds the spec of a comb of notches at the mains frequency and its multiples.

        Args:
            fs: the sample rate, in hertz.
            mains: the frequency of the first notch, in hertz.
            harmonics: the number of notches.
            ripple_db: the largest ripple between the notches, in decibels peak to peak.
            atten_db: the least depth of each notch, in decibels.
            notch_width: the distance from the passband below a notch to the one above, in hertz.
            drift: how far the mains frequency may wander either way, in hertz. The notch at k times
                that frequency keeps its depth over k times the drift.
            odd_only: whether to notch only the odd multiples.
            gain: the passband gain, as a ratio.

        Returns:
            A `Spec` with a stopband for each notch, and passbands from DC to Nyquist around them.

        Raises:
            SpecError: a notch would reach Nyquist or the next notch, or the drift would fill it.

        >>> comb = design(Spec.hum_comb(1000, mains=50, harmonics=3))
        >>> abs(comb.response([50, 75, 100])).round(1).tolist()
        [0.0, 1.0, 0.0]
        """
        fs, mains = checked_positive("The sample rate", fs), checked_positive("mains", mains)
        count = checked_int("harmonics", harmonics, 1, MAX_BANDS // 2 - 1)
        step = 2 if true_or_false("odd_only", odd_only) else 1
        half_width = checked_positive("notch_width", notch_width) / 2
        multiples = range(1, step * count + 1, step)
        if 2 * half_width >= min(step if count > 1 else 2, 2) * mains:
            raise SpecError(
                f"notch_width is {format_value(notch_width)}, which leaves no passband between the "
                f"notches. Give less than {format_value(mains)}."
            )
        if multiples[-1] * mains + half_width >= fs / 2:
            most = math.ceil(((fs / 2 - half_width) / mains - 1) / step)
            raise SpecError(
                f"harmonics is {count}, and the notch at {format_value(multiples[-1] * mains)} "
                f"would reach Nyquist. At this sample rate, there is room for {max(most, 0)}."
            )
        if not 0 <= checked_real("drift", drift) < half_width / multiples[-1]:
            raise SpecError(
                f"drift is {format_value(drift)}, and the last notch has room for 0 to "
                f"{half_width / multiples[-1]:.3g}. Lower it, or raise notch_width."
            )
        passband = Band(0, fs / 2, gain, ripple_db=checked_real("ripple_db", ripple_db))
        depth_db = checked_real("atten_db", atten_db)
        bands, lo = [], 0.0
        for k in multiples:
            bands.append(passband.changed(lo=lo, hi=k * mains - half_width))
            bands.append(Band(k * (mains - drift), k * (mains + drift), 0, atten_db=depth_db))
            lo = k * mains + half_width
        return cls._made(fs, [*bands, passband.changed(lo=lo)])


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _errors_naming(source: object) -> Any:
    """If `source` is a path, a context that puts it before the message of any `SpecError`."""
    return later_layer("files").errors_prefixed_with(source) if _is_path(source) else nullcontext()


def _measurement(
    frequencies: Any, gain_db: Any, phase_deg: Any, decimal: str | None
) -> Measurement:
    if not _is_path(frequencies):
        return checked_measurement(frequencies, gain_db, phase_deg)
    if gain_db is not None or phase_deg is not None:
        raise SpecError(
            "gain_db or phase_deg is given beside a file, which has its own. Leave them out, and "
            "give ripple_db by name."
        )
    with _errors_naming(frequencies):
        return checked_measurement(*later_layer("files").read_response(frequencies, decimal))


def _checked_edges(edges: Any) -> tuple[float, float]:
    pair = checked_reals("edges", edges, MAX_SHORT_LIST)
    if len(pair) != 2 or pair[0] >= pair[1]:
        raise SpecError(f"edges is {format_value(edges)}. Give (lowest, highest), in hertz.")
    return pair[0], pair[1]


def _measured_edges(points: Measurement, nyquist: float, edges: Any) -> tuple[float, float]:
    first, last = points.f[0], points.f[-1]
    covered = f"the response covers {format_value(first)} to {format_value(last)}"
    if edges is not None:
        lo, hi = _checked_edges(edges)
        if min(lo - first, last - hi) < -SAME_FREQUENCY * nyquist:
            raise SpecError(
                f"edges is {format_value(edges)}, but {covered}. Stay within that, and count "
                "from center_freq if you gave one."
            )
        return lo, hi
    if first >= nyquist or last <= -nyquist:
        raise SpecError(
            f"Nyquist is at {format_value(nyquist)}, but {covered}. Check fs and the unit of the "
            "frequencies, or give center_freq to bring them to baseband."
        )
    if first <= -nyquist and last >= nyquist:
        raise SpecError(
            f"From -fs / 2 to fs / 2 is a closed circle, and {covered}. Give edges that leave a "
            f"transition band, such as ({-0.8 * nyquist:g}, {0.8 * nyquist:g})."
        )
    return max(first, -nyquist), min(last, nyquist)


def _smoothed(points: Measurement, octaves: Any, hertz: Any) -> Measurement:
    if octaves != 0 and hertz != 0:
        raise SpecError("Both smoothing_octaves and smoothing_hz are given. Keep one.")
    if hertz != 0:
        return smoothed(points, checked_positive("smoothing_hz", hertz), in_octaves=False)
    if octaves != 0 and points.f[0] < 0:
        raise SpecError("Negative frequencies have no octaves. Give smoothing_hz instead.")
    if octaves != 0:
        return smoothed(points, checked_positive("smoothing_octaves", octaves), in_octaves=True)
    return points


def _gain_db_at(points: Measurement, reference: Any) -> float:
    if not points.f[0] <= checked_real("reference", reference) <= points.f[-1]:
        raise SpecError(
            f"reference is {format_value(reference)}. Give a frequency in the band, from "
            f"{format_value(points.f[0])} to {format_value(points.f[-1])}."
        )
    return float(interpolated(points.f, points.gain_db, float(reference)))


def _with_stopbands(curve: Band, nyquist: float, stopband: Any, atten_db: Any) -> list[Band]:
    """The curve's band, with a stopband from each edge in `stopband` to the end of the axis."""
    if stopband is None:
        return [curve]
    given = stopband if isinstance(stopband, Iterable) else [stopband]
    edges = sorted(checked_reals("stopband", given, MAX_SHORT_LIST))
    below, above = [f for f in edges if f < curve.lo], [f for f in edges if f > curve.hi]
    lowest = -nyquist if min(curve.lo, *edges, 0) < 0 else 0.0
    if (
        len(below) > 1
        or len(above) > 1
        or below + above != edges
        or max(map(abs, edges), default=0) > nyquist
    ):
        raise SpecError(
            f"stopband is {format_value(stopband)}, and the curve runs from "
            f"{format_value(curve.lo)} to {format_value(curve.hi)}. Give an edge above that, "
            "below it, or one on each side, within Nyquist. To end the curve sooner, give edges."
        )
    return [
        *(Band(lowest, f, 0, atten_db=atten_db) for f in below),
        curve,
        *(Band(f, nyquist, 0, atten_db=atten_db) for f in above),
    ]
