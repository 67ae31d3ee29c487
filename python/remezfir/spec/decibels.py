"""Conversions between decibels and linear deviations from the desired gain."""

from __future__ import annotations

import math


def decibels(ratio: float) -> float:
    """An amplitude ratio in decibels. A ratio of 0 or less gives minus infinity."""
    return 20 * math.log10(ratio) if ratio > 0 else -math.inf


def ripple_to_deviation(ripple_db: float) -> float:
    """The deviation d for a peak-to-peak ripple: ripple_db = 20 log10((1 + d) / (1 - d))."""
    return math.tanh(ripple_db * math.log(10) / 40)


def deviation_to_ripple(deviation: float) -> float:
    """The inverse of `ripple_to_deviation`. A deviation of 1 or more gives infinity."""
    return 40 / math.log(10) * math.atanh(deviation) if deviation < 1 else math.inf


def attenuation_to_deviation(atten_db: float) -> float:
    """The amplitude ratio that is `atten_db` decibels below 1."""
    return math.pow(10, -atten_db / 20)
