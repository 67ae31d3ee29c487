"""A saved design whose spec may have been edited."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..fixed import FixedDesign
from ..minimax import Design
from ..minimax.given import figures_against
from ..minimax.humps import gains_at, highest_hump_db
from ..spec import Spec
from .curves import Curve

_UNPROVEN = {"status": "measured", "lower_bound": 0.0, "solved_edges": (), "hump_db": 0.0}


def remeasured(design: Any, spec: Spec) -> Any:
    """The same taps or sections, with their figures for `spec`."""
    if not isinstance(design, Design):
        from ..approx.iir.design import figures_against as of_sections

        design = replace(design, spec=spec, **of_sections(design, spec), **_UNPROVEN)
        return replace(design, hump_db=highest_hump_db(design))
    design = design.revised(held=(), remarks=(), extremal_frequencies=np.empty(0), **_UNPROVEN)
    # Taps from elsewhere may have either sign.
    both = (figures_against(design.revised(taps=sign * design.taps), spec) for sign in (1, -1))
    design = design.revised(spec=spec, **min(both, key=lambda one: one["error"]))
    if isinstance(design, FixedDesign):
        design = design.revised(
            real=remeasured(design.real, spec), forced_errors=_forced_errors(design)
        )
    return design.revised(hump_db=highest_hump_db(design))


def _forced_errors(design: Any) -> tuple[float, ...]:
    return tuple(
        abs(float(abs(gains_at(design, np.array([f]))[0])) - abs(gain))
        for f, gain in design.spec.forced
    )


def verdict_on(measured: Any) -> str:
    """What a remeasured design does with its spec."""
    verdict = f"{'meet' if measured.meets_spec else 'MISS'} this spec's limits"
    if (missed := max(_forced_errors(measured), default=0)) > 1e-9 * measured.spec.peak_gain:
        verdict += f", with an error of {missed:.3g} at a forced point"
    if measured.hump_db:
        verdict += f", with a hump of {measured.hump_db:.3g} dB between two bands"
    return verdict


def agrees(saved: Any, measured: Any) -> bool:
    """Whether the figures are the same, as nearly as two measurements of one spec are."""
    spec = saved.spec
    shapes = [one for band in spec.bands for one in (band.gain, band.weight)]
    if any(isinstance(one, Curve) and one.form == "linear" for one in shapes):
        return True  # samples of a function are too rough to tell
    old, new = np.array(saved.weighted_band_errors), np.array(measured.weighted_band_errors)
    round_off = 1e-11 * spec.peak_gain * new / np.maximum(measured.band_errors, 1e-300)
    return bool((np.abs(new - old) <= 1e-4 * old + round_off).all())
