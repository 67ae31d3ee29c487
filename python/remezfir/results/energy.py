"""The mean power of a filter's error, which the objective "energy" minimises.

    power = integral of w^2 |D - A|^2 / integral of w^2,    relative to the largest gain, squared

The integrals cover the stopbands, and any passband that has no limit in decibels. D is the desired
gain and A the amplitude. w is the band's `weight`, and rises along any slope in its limit.
"""

from __future__ import annotations

import numpy as np

from ..numerics import FrequencyGrid, SpecSamples, TapArray, amplitude_of, quadrature
from ..spec import Band, MaskBand, Spec, SpecError, allowed_deviation

MEAN_POWER = "mean power of the error"


def counts_as_energy(band: Band) -> bool:
    has_width = band.lo < band.hi
    return has_width and not band.is_transition and (band.stopband or not band.limited)


def energy_samples(spec: Spec, numtaps: int) -> SpecSamples:
    """Samples at which the sum of (weight * error)^2 is the power."""
    grid, parts = FrequencyGrid(spec, numtaps), []
    for index, band in enumerate(spec.bands):
        if counts_as_energy(band):
            f, widths = quadrature(*grid.regions[index], numtaps)
            samples = grid.at(f, np.full(len(f), index))
            weight = samples.weight * (allowed_deviation(spec, band, 0) if band.limited else 1)
            weight = np.ones(len(f)) if isinstance(band, MaskBand) else weight
            parts.append(samples._replace(weight=weight * np.sqrt(widths)))
    if not parts or not spec.peak_gain:
        raise SpecError(
            'objective="energy" needs a passband, and a stopband or a band with no limit whose '
            "energy it can minimise. Add one."
        )
    samples = SpecSamples._make(map(np.concatenate, zip(*parts, strict=True)))
    return samples._replace(weight=samples.weight / np.linalg.norm(samples.weight) / spec.peak_gain)


def mean_power(samples: SpecSamples, taps: TapArray) -> float:
    errors = samples.weight * (samples.gain - amplitude_of(taps)(samples.f))
    return float(errors @ errors)
