"""Rounds a cascade's coefficients, as a careful designer would without a search."""

from __future__ import annotations

import numpy as np

from ...numerics import QUARTERS, IirGrid, frequencies_near_roots, section_responses
from ...results import IirDesign
from .result import FixedIirDesign, measured
from .words import Biquads


def rounded(real: IirDesign, grid: IirGrid, words: Biquads) -> FixedIirDesign:
    """The better of plain rounding, which must be stable, and of one that keeps the gain."""
    trials = words.rounded(), _keeping_the_gain(real, grid, words)
    designs = (measured(real, grid, one, "round") for one in trials if one.is_usable())
    return min(designs, key=lambda design: design.error)


def _keeping_the_gain(real: IirDesign, grid: IirGrid, words: Biquads) -> Biquads:
    """Rounds the denominators. Then each numerator centres the passbands, and is rounded."""
    samples = grid.axis.at(*grid.mesh(frequencies_near_roots(real.poles), QUARTERS))
    weighted_gains = np.abs(samples.gain) * samples.weight
    samples = samples.subset(weighted_gains > weighted_gains.max() / 2)
    words = words.filling_the_word()
    rows, count = words.rows, words.sections
    rows[count:] = np.rint(rows[count:])
    for index in range(count):
        ratios = np.abs(section_responses(words.sos, samples.f).prod(axis=0) / samples.gain)
        rows[index] = np.rint(rows[index] * 2 / (ratios.min() + ratios.max()))
    return words.rounded()
