"""Lays a filter's figures out as text."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ..spec import (
    Band,
    MaskBand,
    MaskLine,
    decibels,
    deviation_to_ripple,
    ripple_to_deviation,
    whole_lines,
)
from .figures import BandFigures, Figures, ForcedFigures

# Below this sample rate, frequencies are probably normalised, so they get no unit.
MIN_RATE_IN_HERTZ = 1000

# An offset of the passband's gain is named once it is this fraction of the ripple's limit.
_NOTABLE_OFFSET = 0.02
_AS_GOOD_AS_DC = 1e-8


def report_text(figures: Figures) -> str:
    """The bands, the length, the delay, the cost and the proof; then any notes and doubts."""
    return "\n".join(
        [
            *response_lines(figures),
            f"Cost: {cost_text(figures)}",
            figures.optimality.sentence(figures.competitors),
            *figures.notes,
            *(sentence for doubt in figures.doubts for sentence in doubt.sentences),
        ]
    )


def response_lines(figures: Figures) -> list[str]:
    """The first part of the report, which does not depend on how the filter was found or is run."""
    return [
        _title(figures, f"sample rate {frequency_text(figures.fs, figures.fs, 10)}"),
        *(f"  {line.name}: {line.result}" for line in band_lines(figures)),
        *(f"  {_forced_result(one, figures.fs)}" for one in figures.forced),
        f"Length: {figures.length}",
        f"Delay: {delay_text(figures)}",
    ]


def headline(figures: Figures) -> str:
    """One line, such as a plot's title."""
    return _title(figures, figures.length)


def synopsis(figures: Figures) -> str:
    """A few words, such as "84 taps, 80.6 dB, delay 41.5". The decibels are the attenuation."""
    parts = [re.sub(r" \(.*?\)|, in \d+ .*", "", figures.length)]
    achieved = [(one.band, one.achieved_db) for one in figures.bands if one.achieved_db is not None]
    depths = [db for band, db in achieved if band.stopband and not band.is_transition]
    ripples = [db for band, db in achieved if not band.stopband and band.limited]
    if any(isinstance(one.band, MaskBand) for one in figures.bands):
        parts += ["inside its mask"] if figures.meets_spec else []
    elif depths or ripples:
        parts.append(f"{min(depths):.1f} dB" if depths else f"ripple {max(ripples):.2g} dB")
    least, most = figures.delay
    if least == most:
        parts.append(f"delay {most:.10g}")
    elif not math.isnan(most):
        parts.append(f"delay {' to '.join(dict.fromkeys(f'{one:.1f}' for one in figures.delay))}")
    return ", ".join(parts + ([] if figures.meets_spec else ["MISSES the spec"]))


def _title(figures: Figures, detail: str) -> str:
    title = f"{figures.kind[0].upper()}{figures.kind[1:]}, {detail}"
    if not any(one.band.limited for one in figures.bands):
        return title
    return f"{title}: {'meets' if figures.meets_spec else 'MISSES'} the spec"


def frequency_text(f: float, fs: float, digits: int = 6) -> str:
    """Such as "12.5 kHz"; or a bare number, if the sample rate `fs` is probably not in hertz."""
    if fs < MIN_RATE_IN_HERTZ or f == 0:
        return f"{f + 0.0:.{digits}g}"
    for unit, size in ("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3):
        if abs(f) >= size:
            return f"{f / size:.{digits}g} {unit}"
    return f"{f:.{digits}g} Hz"


class BandLine(NamedTuple):
    """One line of a report. For a mask, the margin is the distance to the nearest limit."""

    name: str
    result: str
    margin_db: float | None


def band_lines(figures: Figures) -> Iterator[BandLine]:
    """A line for each band. The bands between two rows of a mask share one."""
    whole = whole_lines(one.band for one in figures.bands)

    def key(one: BandFigures) -> object:
        return whole[one.band.line] if isinstance(one.band, MaskBand) else id(one)

    for _, group in groupby(figures.bands, key):
        first, *rest = group
        if isinstance(first.band, MaskBand):
            yield _mask_result(first.band, whole[first.band.line], [first, *rest], figures.fs)
        else:
            yield BandLine(_band_name(first, figures.fs), _band_result(first), first.margin_db)


def read_off_line(band: Band, fs: float) -> BandLine:
    """For a band of `spec_read_off`, whose limit is what the taps achieve."""
    edges = f"{frequency_text(band.lo, fs)} to {frequency_text(band.hi, fs)}"
    if band.stopband:
        return BandLine(f"stopband {edges}", f"attenuation {band.least_atten_db:g} dB", None)
    gain = "" if band.gain == 1 else f", gain {band.edge_gains[0]:g}"
    return BandLine(f"passband {edges}", f"ripple {band.ripple_db:g} dB{gain}", None)


def _mask_result(band: MaskBand, line: MaskLine, parts: list[BandFigures], fs: float) -> BandLine:
    def limit(words: str, ends_db: tuple[float, float]) -> str:
        first, last = (f"{round(end + decibels(abs(band.factor)), 10):g}" for end in ends_db)
        return f"{words} {first} dB" if first == last else f"{words} {first} to {last} dB"

    limits = [limit("at least", line.lower_db)] if line.lower_db else []
    limits += [] if line.upper_is_implied else [limit("at most", line.upper_db)]
    edges = dict.fromkeys(frequency_text(f, fs) for f in (band.lo, parts[-1].band.hi))
    inside_db, f = min(one.clearance for one in parts if one.clearance)
    f = f if abs(f) > _AS_GOOD_AS_DC * fs else 0
    where = f"{abs(inside_db):.3g} dB at {frequency_text(f, fs, 5)}"
    is_met = all((one.margin_db or 0) >= 0 for one in parts)
    result = f"met by {where}" if is_met else f"MISSED by {where}"
    return BandLine(f"mask {' to '.join(edges)}, {' and '.join(limits)}", result, inside_db)


def _band_name(figures: BandFigures, fs: float) -> str:
    band = figures.band
    edges = f"{frequency_text(band.lo, fs)} to {frequency_text(band.hi, fs)}"
    # A curve with no limit may be the whole response of given taps, with its stopbands.
    is_passband = not callable(band.gain) or band.ripple_db is not None
    kind = "stopband" if band.stopband else "passband" if is_passband else "band"
    name = f"{figures.name or kind} {edges}"
    at_lo, at_hi = band.edge_gains
    for f, order in band.flatness:
        name += f", flat to order {order} at {frequency_text(f, fs)}"
    if band.stopband or (band.flat and math.isclose(at_lo, 1)):
        return name
    if band.flat:
        return f"{name}, gain {at_lo:g}"
    curve = " on a curve" if callable(band.gain) else ""
    return f"{name}, gain {at_lo:g} to {at_hi:g}{curve}"


def _band_result(figures: BandFigures) -> str:
    band, achieved_db, margin_db = figures.band, figures.achieved_db, figures.margin_db
    weight = "a weight that varies" if callable(band.weight) else f"weight {band.weight:g}"
    if achieved_db is None:
        return f"error {figures.error:.4g}, {weight}"
    if figures.gain_range_db:
        achieved_db = figures.gain_range_db[1] - figures.gain_range_db[0]
    limit_db = _limit_db(band)
    name = "attenuation" if band.stopband else "ripple"
    achieved = f"{name} {_beside_limit(achieved_db, limit_db, 4 if band.stopband else 3)} dB"
    if limit_db is None or margin_db is None:
        return f"{achieved}, error {figures.error:.4g}, {weight}"

    limit = f"limit {limit_db:g} dB"
    if isinstance(band.atten_db, tuple):
        limit = "limit {:g} to {:g} dB".format(*band.atten_db)
    elif callable(band.atten_db):
        limit = f"limit on a curve from {band.least_atten_db:.4g} dB"
    if band.db_per_octave:
        limit += f" plus {band.db_per_octave:g} dB per octave"
    if callable(band.weight) or band.weight > 1:
        limit += f" (tightened by {weight})"
    if margin_db >= 0:
        return f"{achieved}, {limit}: {'met (held at the limit)' if figures.held else 'met'}"
    return f"{achieved}, {limit}: MISSED{_how_missed(figures, achieved_db, limit_db, margin_db)}"


def _limit_db(band: Band) -> float | None:
    """The band's limit, after any constant weight has tightened it."""
    weight = 1.0 if callable(band.weight) else max(band.weight, 1.0)
    if band.least_atten_db is not None:
        return band.least_atten_db + decibels(weight)
    if band.ripple_db is None or weight == 1:
        return band.ripple_db
    return deviation_to_ripple(ripple_to_deviation(band.ripple_db) / weight)


def _how_missed(figures: BandFigures, shown_db: float, limit_db: float, margin_db: float) -> str:
    """Words to follow "MISSED", where the two figures before it do not explain the miss."""
    if figures.band.stopband:
        on_slope = figures.band.has_sloping_limit and -margin_db > limit_db - shown_db + 0.01
        return f" by {-margin_db:.3g} dB{', along that slope' if on_slope else ''}"
    if figures.gain_range_db is None:
        return ""
    lowest, highest = figures.gain_range_db
    if abs(offset_db := (lowest + highest) / 2) > _NOTABLE_OFFSET * max(limit_db, shown_db):
        return f", and its gain is off by {offset_db:+.3g} dB"
    return ", counting every part of its error" if shown_db < limit_db else ""


def _beside_limit(value: float, limit: float | None, digits: int) -> str:
    """Formats the value, with extra digits if it would otherwise look equal to the limit."""
    while digits < 8 and float(f"{value:.{digits}g}") == limit:
        digits += 1
    return f"{value + 0.0:.{digits}g}"


def _forced_result(figures: ForcedFigures, fs: float) -> str:
    outcome = f"off by {figures.error:.3g}" if figures.error else "exact"
    return f"at {frequency_text(figures.frequency, fs)}, gain forced to {figures.gain:g}: {outcome}"


def delay_text(figures: Figures) -> str:
    least, most = figures.delay
    if math.isnan(most):
        return "none, as nothing passes"
    if f"{least:.4g}" == f"{most:.4g}":
        digits = 10 if least == most else 4
        text = f"{most:.{digits}g} {'sample' if most == 1 else 'samples'}"
        seconds = _seconds(most / figures.fs)
    else:
        text = f"{least:.4g} to {most:.4g} samples in the passband"
        seconds = f"{_seconds(least / figures.fs)} to {_seconds(most / figures.fs)}"
    return text if figures.fs < MIN_RATE_IN_HERTZ else f"{text} ({seconds})"


def _seconds(seconds: float) -> str:
    for unit, size in ("s", 1.0), ("ms", 1e-3), ("us", 1e-6):
        if abs(seconds) >= size or not seconds:
            return f"{seconds / size:.4g} {unit}"
    return f"{seconds / 1e-9:.4g} ns"


def cost_text(figures: Figures) -> str:
    def number(count: float) -> str:
        return f"{count:.0f}" if count == int(count) else f"{count:.4g}"

    noun = "multiplication" if figures.cost == 1 else "multiplications"
    noun = f"complex {noun}" if figures.complex_taps else noun
    text = f"{number(figures.cost)} {noun} for each sample"
    if figures.folded_cost is None or figures.folded_cost == figures.cost:
        return text
    return f"{text}, or {number(figures.folded_cost)} using the symmetry of the taps"
