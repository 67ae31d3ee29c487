"""Warns of a gain that peaks between the bands."""

from __future__ import annotations

from collections.abc import Iterable

from ..spec import Spec, decibels, raised_ceilings
from .errors import TransitionPeak

# A peak of up to half a decibel above the bands gets no warning: integer taps often have one.
HARMLESS_PEAK = 1.06

PEAK_REMEDY = (
    "Use remezfir.design with monotonic transitions, narrow the widest transition bands, or use "
    "fewer taps."
)

_PEAKS_NAMED = 3


def peak_findings(
    spec: Spec, peaks: Iterable[TransitionPeak], harmless_gain: float, largest_error: float
) -> list[str]:
    """A sentence for each of the highest peaks, leaving out those that the spec allows."""
    harmful = [peak for peak in peaks if peak.gain > harmless_gain]
    for gap, gain in raised_ceilings(spec) if harmful else ():
        allowed = 1.01 * gain + largest_error
        harmful = [
            one for one in harmful if one.gain > allowed or not gap.lo <= one.frequency <= gap.hi
        ]
    harmful.sort(key=lambda peak: -peak.gain)
    sentences = [
        f"The response peaks at {decibels(peak.gain):+.1f} dB (gain {peak.gain:.4g}) at frequency "
        f"{peak.frequency:.6g}, in the transition band {peak.lo:.6g} to {peak.hi:.6g}."
        for peak in harmful[:_PEAKS_NAMED]
    ]
    if len(harmful) > _PEAKS_NAMED:
        sentences.append(f"It peaks in {len(harmful) - _PEAKS_NAMED} more transition bands.")
    return sentences
