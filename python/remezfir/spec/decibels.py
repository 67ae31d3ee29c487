"""Between decibels and deviations."""

from __future__ import annotations

import math


def decibels(ratio: float) -> float:
    return 20 * math.log10(ratio) if ratio > 0 else -math.inf


def ripple_to_deviation(ripple_db: float) -> float:
    """The d for which the gain swings by `ripple_db`, peak to peak, between 1 - d and 1 + d."""
    return math.tanh(ripple_db * math.log(10) / 40)


def deviation_to_ripple(deviation: float) -> float:
    return 40 / math.log(10) * math.atanh(deviation) if deviation < 1 else math.inf


def attenuation_to_deviation(atten_db: float) -> float:
    return math.pow(10, -atten_db / 20)
