"""Lays a filter's figures out as text."""

from __future__ import annotations

import math

from ..spec import SAME_GAIN, Band
from .figures import BandFigures, Figures, ForcedFigures

# Below this sample rate, frequencies are probably normalised, and a delay in seconds means nothing.
_MIN_RATE_IN_HERTZ = 100


def report_text(figures: Figures) -> str:
    """The bands, the length, the delay, the cost and the proof; then any notes and doubts."""
    return "\n".join(
        [
            *response_lines(figures),
            f"Cost: {_cost(figures)}",
            figures.optimality.sentence(figures.competitors),
            *figures.notes,
            *(sentence for doubt in figures.doubts for sentence in doubt.sentences),
        ]
    )


def response_lines(figures: Figures) -> list[str]:
    """The first part of the report, which does not depend on how the filter was found or is run."""
    return [
        _title(figures, f"sample rate {figures.fs:.10g}"),
        *(f"  {_band_name(one.band)}: {_band_result(one)}" for one in figures.bands),
        *(f"  {_forced_result(one)}" for one in figures.forced),
        f"Length: {figures.length}",
        f"Delay: {_delay(figures)}",
    ]


def headline(figures: Figures) -> str:
    """One line, such as a plot's title."""
    return _title(figures, figures.length)


def _title(figures: Figures, detail: str) -> str:
    title = f"{figures.kind[0].upper()}{figures.kind[1:]}, {detail}"
    if not any(one.band.limited for one in figures.bands):
        return title
    return f"{title}: {'meets' if figures.meets_spec else 'MISSES'} the spec"


def _band_name(band: Band) -> str:
    edges = f"{band.lo:g} to {band.hi:g}"
    if band.stopband:
        return f"stopband {edges}"
    round_off = SAME_GAIN * max(map(abs, band.gain_range))
    at_lo, at_hi = (gain if abs(gain) > round_off else 0.0 for gain in band.edge_gains)
    if band.flat:
        return (
            f"passband {edges}" if math.isclose(at_lo, 1) else f"passband {edges}, gain {at_lo:g}"
        )
    curve = " on a curve" if callable(band.gain) else ""
    return f"passband {edges}, gain {at_lo:g} to {at_hi:g}{curve}"


def _band_result(figures: BandFigures) -> str:
    band, achieved_db, margin_db = figures.band, figures.achieved_db, figures.margin_db
    weight = "a weight that varies" if callable(band.weight) else f"weight {band.weight:g}"
    if achieved_db is None:
        return f"error {figures.error:.4g}, {weight}"
    limit_db = band.atten_db if band.stopband else band.ripple_db
    name = "attenuation" if band.stopband else "ripple"
    achieved = f"{name} {_beside_limit(achieved_db, limit_db, 4 if band.stopband else 3)} dB"
    if limit_db is None or margin_db is None:
        return f"{achieved}, error {figures.error:.4g}, {weight}"

    limit = f"limit {limit_db:g} dB"
    if band.db_per_octave:
        limit += f" plus {band.db_per_octave:g} dB per octave"
    is_tightened = callable(band.weight) or band.weight > 1
    if is_tightened:
        limit += f", tightened by {weight}"
    if margin_db >= 0:
        return f"{achieved}, {limit}: {'met (held at the limit)' if figures.held else 'met'}"
    if band.stopband:
        return f"{achieved}, {limit}: MISSED by {-margin_db:.3g} dB"
    if achieved_db < limit_db and not is_tightened:
        return f"{achieved}, {limit}: MISSED, as the ripple is not centred on the band's gain"
    return f"{achieved}, {limit}: MISSED"


def _beside_limit(value: float, limit: float | None, digits: int) -> str:
    """With more digits if those are needed to show on which side of the limit the value is."""
    while digits < 8 and float(f"{value:.{digits}g}") == limit:
        digits += 1
    return f"{value + 0.0:.{digits}g}"


def _forced_result(figures: ForcedFigures) -> str:
    outcome = f"off by {figures.error:.3g}" if figures.error else "exact"
    return f"at {figures.frequency:g}, gain forced to {figures.gain:g}: {outcome}"


def _delay(figures: Figures) -> str:
    least, most = figures.delay
    if math.isnan(most):
        return "none, as nothing passes"
    if least == most:
        text = f"{most:.10g} {'sample' if most == 1 else 'samples'}"
        seconds = _seconds(most / figures.fs)
    else:
        text = f"{least:.4g} to {most:.4g} samples in the passband"
        seconds = f"{_seconds(least / figures.fs)} to {_seconds(most / figures.fs)}"
    return text if figures.fs < _MIN_RATE_IN_HERTZ else f"{text} ({seconds})"


def _seconds(seconds: float) -> str:
    for unit, size in ("s", 1.0), ("ms", 1e-3), ("us", 1e-6):
        if abs(seconds) >= size or not seconds:
            return f"{seconds / size:.4g} {unit}"
    return f"{seconds / 1e-9:.4g} ns"


def _cost(figures: Figures) -> str:
    def number(count: float) -> str:
        return f"{count:.0f}" if count == int(count) else f"{count:.4g}"

    noun = "multiplication" if figures.cost == 1 else "multiplications"
    text = f"{number(figures.cost)} {noun} for each sample"
    if figures.folded_cost is None or figures.folded_cost == figures.cost:
        return text
    return f"{text}, or {number(figures.folded_cost)} using the symmetry of the taps"
