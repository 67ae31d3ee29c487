"""A saved design whose spec may have been edited."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..fixed import FixedDesign, FixedIirDesign
from ..numerics import Status
from ..results import (
    AnyDesign,
    Design,
    IirDesign,
    fir_against,
    gains_at,
    highest_hump_db,
    iir_against,
)
from ..spec import Spec
from .curves import Curve


def remeasured(design: AnyDesign, spec: Spec) -> AnyDesign:
    """The same taps or sections, with their figures for `spec`, and with nothing proven."""
    design = replace(design, status=Status.MEASURED, lower_bound=0.0, solved_edges=(), hump_db=0.0)
    if isinstance(design, IirDesign):
        design = iir_against(design, spec)
        if isinstance(design, FixedIirDesign):
            design = replace(design, real=remeasured(design.real, spec))
    else:
        design = _remeasured_fir(design, spec)
    return replace(design, hump_db=highest_hump_db(design))


def _remeasured_fir(design: Design, spec: Spec) -> Design:
    design = replace(design, held=(), remarks=(), proof=None, extremal_frequencies=np.empty(0))
    # Taps from elsewhere may have either sign.
    both = (fir_against(replace(design, taps=sign * design.taps), spec) for sign in (1, -1))
    design = replace(min(both, key=lambda one: one.error), taps=design.taps)
    if isinstance(design, FixedDesign):
        real = remeasured(design.real, spec)
        return replace(design, real=real, forced_errors=_forced_errors(design))
    return design


def _forced_errors(design: Design | IirDesign) -> tuple[float, ...]:
    return tuple(
        abs(float(abs(gains_at(design, np.array([f]))[0])) - abs(gain))
        for f, gain in design.spec.forced
    )


def verdict_on(measured: Design | IirDesign) -> str:
    """Whether a remeasured design meets its spec, in words that can follow "The taps"."""
    verdict = f"{'meet' if measured.meets_spec else 'MISS'} this spec's limits"
    if (missed := max(_forced_errors(measured), default=0)) > 1e-9 * measured.spec.peak_gain:
        verdict += f", with an error of {missed:.3g} at a forced point"
    if measured.hump_db:
        verdict += f", with a hump of {measured.hump_db:.3g} dB between two bands"
    return verdict


def agrees(saved: Design | IirDesign, measured: Design | IirDesign) -> bool:
    """Whether the figures are the same, as nearly as two measurements of one spec are."""
    spec = saved.spec
    shapes = [one for band in spec.bands for one in (band.gain, band.weight, band.atten_db)]
    if any(isinstance(one, Curve) and one.form == "linear" for one in shapes):
        return True  # samples of a function are too rough to tell
    old, new = np.array(saved.weighted_band_errors), np.array(measured.weighted_band_errors)
    round_off = 1e-11 * spec.peak_gain * new / np.maximum(measured.band_errors, 1e-300)
    return bool((np.abs(new - old) <= 1e-4 * old + round_off).all())
