"""A design's figures, in words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..spec import Band
from ..spec.decibels import decibels, deviation_to_ripple
from ..spec.gaps import edges_of, raised_ceilings

if TYPE_CHECKING:
    from .result import Design, Judged

HARMLESS_PEAK = 1.06  # half a decibel above the bands: coarse taps often have one

_PEAKS_NAMED = 3


def doubts(design: Design, harmless_gain: float = 0.0) -> list[str]:
    harmless_gain = max(harmless_gain, design.harmless_gain)
    peaks = [peak for peak in design.transition_peaks if peak.gain > harmless_gain]
    for gap, gain in raised_ceilings(design.spec) if peaks else ():
        highest = 1.01 * gain + max(design.band_errors)
        peaks = [
            one for one in peaks if one.gain > highest or not gap.lo <= one.frequency <= gap.hi
        ]
    peaks.sort(key=lambda peak: -peak.gain)
    sentences = [
        f"The response peaks at {decibels(peak.gain):+.1f} dB (gain {peak.gain:.4g}) at frequency "
        f"{peak.frequency:.6g}, in the transition band {peak.lo:.6g} to {peak.hi:.6g}."
        for peak in peaks[:_PEAKS_NAMED]
    ]
    if len(peaks) > _PEAKS_NAMED:
        sentences.append(f"It peaks in {len(peaks) - _PEAKS_NAMED} more transition bands.")
    if design.status == "precision-limited":
        sentences.append(
            "The optimum peaks too high between the bands for float64 taps to hold it. These "
            f"are the best found that they can hold: the error is {design.error:.6g}, and the "
            f"lower bound {design.lower_bound:.6g}."
        )
    if peaks and _lost_in_float32(design):
        sentences.append("In float32, which GNU Radio's filter blocks use, the bands are lost too.")
    if sentences:
        sentences.append(
            "Use remezfir.design with monotonic transitions, narrow the widest transition bands, "
            "or use fewer taps."
        )
    return sentences + hump_doubts(design)


def hump_doubts(design: Judged) -> list[str]:
    if not design.hump_db:
        return []
    hump = f"a hump of {design.hump_db:.3g} dB between two bands"
    if getattr(design, "status", "") == "measured":
        return [f"Its transitions are not monotonic: it has {hump}."]
    remedy = "Narrow the widest transition band, or move a forced point out of it"
    if hasattr(design, "integers"):
        remedy = "Give more effort or more bits, or use fewer taps"
    return [f"No filter with monotonic transitions was found: this one has {hump}. {remedy}."]


def bound_lines(design: Judged) -> list[str]:
    """Says which problem the lower bound is for, if that is not the spec itself."""
    pairs = zip(edges_of(design.spec), design.solved_edges, strict=False)
    moves = [f"the edge at {old:g} moved to {new:.6g}" for old, new in pairs if old != new]
    if not moves or not getattr(design, "lower_bound", None):
        return []
    named = ", ".join(moves[:_PEAKS_NAMED]) + (" and so on" if len(moves) > _PEAKS_NAMED else "")
    return [
        f"That bound is for the problem with {named}, which keeps the "
        'transitions monotonic. With transitions="bounded" it is for the spec itself.'
    ]


def _lost_in_float32(design: Design) -> bool:
    noise = 1e-7 * math.hypot(*map(abs, design))
    return noise > max(min(design.band_errors), 1e-6 * design.spec.peak_gain)


def report(design: Design) -> str:
    if design.status == "round-off":
        verdict = f"The weighted error, {design.error:.3g}, is round-off in float64."
    elif design.status in ("searched", "measured"):
        verdict = f"Weighted error {design.error:.6g}"
        verdict += (
            f"; no such filter gets below {design.lower_bound:.6g}." if design.lower_bound else "."
        )
    else:
        verdict = (
            f"Weighted error {design.error:.6g}; no such filter of this length gets below "
            f"{design.lower_bound:.6g} ({design.status}, {design.iterations} iterations)."
        )
    forced = [f"  at {f:g}: gain forced to {gain:g}" for f, gain in design.spec.forced]
    if design.status == "measured":
        forced = [
            f"  at {f:g}: gain {abs(design.response(np.array([f]))[0]):.6g}, to be {gain:g}"
            for f, gain in design.spec.forced
        ]
    return "\n".join(
        [
            *band_lines(design, f"{len(design)} taps", kind_of(design)),
            *forced,
            verdict,
            *bound_lines(design),
            *design.remarks,
            *doubts(design),
        ]
    )


def kind_of(design: Design) -> str:
    if design.delay is not None:
        return f"{'complex, ' * design.spec.two_sided}delay {design.delay:g}"
    if design.spec.two_sided:
        return "complex"
    if design.linear_phase:
        return "linear phase" if design.spec.kind == "bandpass" else design.spec.kind
    return "magnitude only" if design.status == "measured" else "minimum phase"


def band_lines(design: Judged, size: str, kind: str) -> list[str]:
    """A title that begins with `size`, and a line for each band."""
    spec = design.spec
    title = f"{size}, {kind}, sample rate {spec.fs:.10g}"
    if any(band.limited for band in spec.bands):
        title += ": meets the spec" if design.meets_spec else ": MISSES the spec"
    return [title, *(_band_line(design, index) for index in range(len(spec.bands)))]


def achieved_db(design: Judged, index: int) -> float:
    """The attenuation of a stopband, or the ripple of a flat passband."""
    band, error = design.spec.bands[index], design.band_errors[index]
    if band.stopband:
        return -decibels(error / (design.spec.peak_gain or 1))
    # The ripple of taps from elsewhere need not lie about the gain.
    if isinstance(design, tuple) and getattr(design, "status", "") == "measured":
        taps: Any = design
        gains = np.abs(taps.response(np.linspace(band.lo, band.hi, min(64 * len(taps), 1 << 17))))
        return -decibels(gains.min() / (gains.max() or 1))
    return deviation_to_ripple(error / abs(band.edge_gains[0]))


def _band_line(design: Judged, index: int) -> str:
    band, error = design.spec.bands[index], design.band_errors[index]
    line = f"  {band.lo:g} to {band.hi:g}: gain {_gain(band)}"
    if not band.limited:
        line += ", weight varies" if callable(band.weight) else f", weight {band.weight:g}"
    line += f", error {error:.4g}"
    if band.stopband:
        line += f" ({achieved_db(design, index):.2f} dB down)"
    elif band.flat:
        line += f" (ripple {achieved_db(design, index):.3g} dB)"
    margin = design.margins_db[index]
    if margin is not None:
        line += f"; {'meets' if margin >= 0 else 'misses'} {band.ripple_db or band.atten_db:g} dB"
        line += f" and {band.db_per_octave:g} dB per octave" if band.db_per_octave else ""
        held = index in getattr(design, "held", ())
        line += ", held" if held else f" by {abs(margin):.2f} dB"
        line += " of deviation" if band.ripple_db and not held else ""
    return line


def _gain(band: Band) -> str:
    at_lo, at_hi = band.edge_gains
    if band.flat:
        return f"{at_lo:g}"
    return f"{at_lo:g} to {at_hi:g}" + (" on a curve" if callable(band.gain) else "")
