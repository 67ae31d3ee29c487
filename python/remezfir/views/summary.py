"""The figures that stay in view beside a live plot."""

from __future__ import annotations

from typing import NamedTuple

from ..numerics import TapArray
from ..results import (
    MAX_ASYMMETRIC_TAPS,
    BandLine,
    Figures,
    band_lines,
    cost_text,
    delay_text,
    measure,
    read_off_line,
    spec_read_off,
)


class Summary(NamedTuple):
    """`meets_spec` is None if there is no limit. `details` is the rest of the report."""

    length: str
    meets_spec: bool | None = None
    delay: str = ""
    cost: str = ""
    bands: tuple[BandLine, ...] = ()
    warnings: tuple[str, ...] = ()
    details: tuple[str, ...] = ()


def summary_of(figures: Figures, warnings: tuple[str, ...] = ()) -> Summary:
    doubts = [" ".join(doubt.sentences) for doubt in figures.doubts]
    details = figures.optimality.sentence(figures.competitors), *figures.notes
    return Summary(
        figures.length,
        figures.meets_spec if any(one.band.limited for one in figures.bands) else None,
        *_delay_and_cost(figures),
        tuple(band_lines(figures)),
        tuple(warnings or doubts),
        tuple(one for one in details if one not in warnings),
    )


def _delay_and_cost(figures: Figures) -> tuple[str, str]:
    """In fewer words than the report's, so that they fit on one line."""
    cost = cost_text(figures).partition(" for each")[0] + " a sample"
    if figures.folded_cost not in (None, figures.cost):
        cost += f" ({figures.folded_cost:.6g} folded)"
    return f"delay {delay_text(figures).replace(' in the passband', '')}", cost


def summary_of_taps(taps: TapArray, fs: float) -> Summary:
    """Taps with no spec have no margins. Their bands are read off their response."""
    length = "1 tap" if len(taps) == 1 else f"{len(taps)} taps"
    spec = spec_read_off(taps, fs) if taps.any() and len(taps) <= MAX_ASYMMETRIC_TAPS else None
    if spec is None:
        return Summary(length)
    figures, bands = measure(taps, spec).figures, (read_off_line(one, fs) for one in spec.bands)
    return Summary(length, None, *_delay_and_cost(figures), tuple(bands))
