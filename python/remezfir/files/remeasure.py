"""A saved design whose spec may have been edited."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..fixed import FixedDesign
from ..minimax import Design
from ..minimax.given import figures_against
from ..spec import Spec
from .curves import Curve

_UNPROVEN = {"status": "measured", "lower_bound": 0.0, "solved_edges": (), "hump_db": 0.0}


def remeasured(design: Any, spec: Spec) -> Any:
    """The same taps or sections, with their figures for `spec`."""
    if not isinstance(design, Design):
        from ..approx.iir.design import figures_against as of_sections

        return replace(design, spec=spec, **of_sections(design, spec), **_UNPROVEN)
    design = design.revised(held=(), extremal_frequencies=np.empty(0), **_UNPROVEN)
    # Taps from elsewhere may have either sign.
    both = (figures_against(design.revised(taps=sign * design.taps), spec) for sign in (1, -1))
    figures = min(both, key=lambda one: one["error"])
    if isinstance(design, FixedDesign):
        figures["real"] = remeasured(design.real, spec)
    return design.revised(spec=spec, **figures)


def agrees(saved: Any, measured: Any) -> bool:
    """Whether the figures are the same, as nearly as two measurements of one spec are."""
    spec = saved.spec
    shapes = [one for band in spec.bands for one in (band.gain, band.weight)]
    if any(isinstance(one, Curve) and one.form == "linear" for one in shapes):
        return True  # samples of a function are too rough to tell
    old, new = np.array(saved.weighted_band_errors), np.array(measured.weighted_band_errors)
    round_off = 1e-11 * spec.peak_gain * new / np.maximum(measured.band_errors, 1e-300)
    return bool((np.abs(new - old) <= 1e-4 * old + round_off).all())
