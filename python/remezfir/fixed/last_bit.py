"""Sums of products that are accurate to the output's last bit, and no more.

Each product loses its c lowest bits before it is added:

    cut(tap, x) = sign(tap) * floor(|tap| * x / 2^c) * 2^c

The final rounding errs by up to half an LSB, so c is the largest for which the cuts together err by
less than the other half. The cuts of positive taps err downwards and those of negative taps
upwards, so only the larger of the two totals counts.

The aim is that of Filip, "Robust tools for weighted Chebyshev approximation and applications to
digital filter design", section 5.3.
"""

from __future__ import annotations

from collections.abc import Sequence

# The factors of the samples in each kind of sum that a filter forms.
Sums = Sequence[Sequence[int]]

_MAX_CUT_BITS = 125  # the C++ kernel's limit


def cut_product(tap: int, sample: int, cut_bits: int) -> int:
    magnitude = abs(tap) * sample >> cut_bits << cut_bits
    return -magnitude if tap < 0 else magnitude


def cut_error(sums: Sums, cut_bits: int) -> int:
    """A bound on what the cuts change any sum by."""
    return max(
        sum(_largest_loss(tap, cut_bits) for tap in taps if tap * sign > 0)
        for taps in sums
        for sign in (1, -1)
    )


def most_cut_bits(sums: Sums, shift: int) -> int:
    """The largest c, for sums whose `shift` lowest bits are rounded away."""
    for cut_bits in range(min(shift - 1, _MAX_CUT_BITS), 0, -1):
        if (error := cut_error(sums, cut_bits)) < 1 << (shift - 1):
            return cut_bits if error else 0
    return 0


def cut_noise(taps: Sequence[int], cut_bits: int) -> tuple[float, float]:
    """The mean and the variance of the cuts' error in one sum, if the lost bits are random."""
    mean = variance = 0.0
    for tap in filter(None, taps):
        loss = _largest_loss(tap, cut_bits)
        mean += (loss if tap < 0 else -loss) / 2
        variance += loss * (loss + 2 * (tap & -tap)) / 12
    return mean, variance


def _largest_loss(tap: int, cut_bits: int) -> int:
    """The product's bits below the tap's lowest set bit are zero, so cutting them loses nothing."""
    return max((1 << cut_bits) - (tap & -tap), 0)
