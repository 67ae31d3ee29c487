"""The figures that say whether a fixed-point filter's words suit its signals."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..results import Design, IirDesign
from ..spec import decibels
from .format import Format
from .last_bit import Sums, cut_noise
from .result import FixedDesign

# The peak gain is read from an FFT with this many points for each tap, which finds it to 0.1%.
# A very long filter gets fewer, down to the second number.
_POINTS_PER_TAP, _MIN_POINTS_PER_TAP = 64, 4
_MAX_POINTS = 1 << 22
# Taps that are designed again for a lower gain round differently, so the advice leaves this room.
_GAIN_MARGIN = 0.99
_DB_PER_BIT = 20 * math.log10(2)


@dataclass(frozen=True)
class SignOff:
    """A bit-true filter's gain, headroom and noise. Levels are fractions of the input's full scale.

    Attributes:
        peak_gain: the largest ratio of the output's amplitude to that of an input tone.
        worst_case_gain: the largest ratio of an output to the peak of any input: the sum of the
            magnitudes of the impulse response, in the polyphase branch where that is largest.
        safe_tone: the level up to which no steady tone clips. It is at most 1.
        safe_input: the level up to which no input at all clips. It is at most 1. Multiplying the
            filter's gain by it makes a full-scale input safe.
        snr_db: the power of the largest tone that does not clip, over that of the error from
            rounding, with its offset. It is infinite if nothing is rounded.
        warnings: what an export warns of, each with its remedy.

    >>> figures = FixedFir([-1, 4, -1], Format(8, 7), Format(8, 7), tap_fraction_bits=2).sign_off
    >>> figures.peak_gain, round(figures.safe_input, 2), round(figures.snr_db)
    (1.5, 0.66, 49)
    """

    peak_gain: float
    worst_case_gain: float
    safe_tone: float
    safe_input: float
    snr_db: float
    warnings: tuple[str, ...]

    @property
    def growth_bits(self) -> float:
        """How many bits the worst input grows by: log2 of `worst_case_gain`."""
        return math.log2(self.worst_case_gain) if self.worst_case_gain else -math.inf

    def lines(self) -> list[str]:
        """Puts the figures into words.

        Returns:
            The lines that they have in a report, and in the header of a generated file.

        >>> FixedFir([1, 1], Format(8, 7), tap_fraction_bits=0).sign_off.lines()[0]
        'Peak gain: 2 (+6.02 dB) for a tone.'
        """
        safe = _level(self.safe_input)
        if self.safe_input < 1:
            safe += f"; for a tone, {_level(self.safe_tone)}"
        snr = f"{self.snr_db:.1f} dB for the largest tone that does not clip"
        return [
            f"Peak gain: {self.peak_gain:.4g} ({decibels(self.peak_gain):+.2f} dB) for a tone.",
            f"Worst-case growth: {self.worst_case_gain:.4g} times ({self.growth_bits:+.2f} bits) "
            "for any input.",
            f"Input level that never clips: {safe}.",
            f"SNR from rounding: {'nothing is rounded' if self.snr_db == math.inf else snr}.",
            *self.warnings,
        ]


class Arithmetic(NamedTuple):
    """What the figures depend on.

    Attributes:
        branches: the taps' values, with a row for each polyphase branch that reaches the output.
        rounded_bits: how many of the `shift` bits that are rounded away can be other than zero.
    """

    input: Format
    output: Format
    branches: NDArray[Any]
    sums: Sums
    shift: int
    rounded_bits: int
    cut_bits: int
    truncates: bool
    can_saturate: bool
    design: FixedDesign | None


def sign_off(filter: Arithmetic) -> SignOff:
    input, output, branches = filter.input, filter.output, filter.branches
    worst_case_gain = float((np.abs(branches.real) + np.abs(branches.imag)).sum(axis=1).max())
    peak_gain = min(_peak_gain(branches), worst_case_gain)
    safe_input = 1.0
    if filter.can_saturate:
        largest_sum = max(sum(map(abs, taps)) for taps in filter.sums) * -input.lowest
        safe_input = min(float(output.highest * Fraction(2) ** filter.shift / largest_sum), 1.0)
    gains = peak_gain, worst_case_gain
    return signed_off(input, output, *gains, safe_input, _noise_power(filter), filter.design)


def signed_off(
    input: Format,
    output: Format,
    peak_gain: float,
    worst_case_gain: float,
    safe_input: float,
    noise: float,
    design: Design | IirDesign | None,
) -> SignOff:
    """The rest of the figures. `noise` is the mean square error, in the output's LSBs."""
    # The gain at which a full-scale input gives a full-scale output.
    room = Fraction(2) ** (output.bits - output.fraction_bits - input.bits + input.fraction_bits)
    # In full scales of the output.
    peak = float(min(Fraction(peak_gain) / room, Fraction(2) ** 1000))
    # Rounding may push a tone one LSB over, which is not worth a warning.
    tone_clips = safe_input < 1 and peak > 1 - 1 / output.lowest
    safe_tone = max(output.highest / -output.lowest / peak, safe_input) if tone_clips else 1.0

    snr_db = math.inf
    if noise:
        snr_db = decibels(min(peak, 1) * -output.lowest) - 10 * math.log10(2 * noise)
    warnings = [_clipping_warning(peak, safe_input)] if tone_clips else []
    if (atten_db := _deepest_stopband_db(design)) is not None and snr_db < atten_db:
        warnings.append(
            f"The output's {output.bits} bits give an SNR of {snr_db:.1f} dB, so rounding noise "
            f"hides the stopband of {atten_db:.1f} dB. Give the output "
            f"{math.ceil(min(atten_db - snr_db, 1000) / _DB_PER_BIT)} more fraction bits."
        )
    return SignOff(peak_gain, worst_case_gain, safe_tone, safe_input, snr_db, tuple(warnings))


def _peak_gain(branches: NDArray[Any]) -> float:
    per_tap = min(max(_MAX_POINTS // branches.size, _MIN_POINTS_PER_TAP), _POINTS_PER_TAP)
    points = 1 << (per_tap * branches.shape[1] - 1).bit_length()
    return float(np.abs(np.fft.fft(branches, points)).max())


def _noise_power(filter: Arithmetic) -> float:
    """The mean square error in LSBs, in the branch where it is largest.

    Rounding away b random bits has a variance of (1 - 4^-b) / 12. Its mean is 2^-b / 2, less a half
    if it truncates.
    """
    if filter.rounded_bits <= 0:
        return 0.0
    finest = 0.5**filter.rounded_bits
    variance, mean = (1 - finest**2) / 12, (finest - filter.truncates) / 2
    if not filter.cut_bits:
        return variance + mean**2
    unit = 0.5**filter.shift
    cuts = (cut_noise(taps, filter.cut_bits) for taps in filter.sums)
    return variance + max(spread * unit**2 + (mean + offset * unit) ** 2 for offset, spread in cuts)


def _deepest_stopband_db(design: Design | IirDesign | None) -> float | None:
    """The attenuation that the spec asks for, or that the taps reach if it sets no limit."""
    bands = design.figures.bands if design else ()
    depths = (
        figures.band.least_atten_db if figures.band.limited else figures.achieved_db
        for figures in bands
        if figures.band.stopband
    )
    return max((depth for depth in depths if depth and math.isfinite(depth)), default=None)


def _clipping_warning(peak: float, safe_input: float) -> str:
    """A sine of amplitude a > 1 is beyond full scale for 2 acos(1 / a) / pi of the time."""
    return (
        f"A full-scale tone at the peak gain clips {2 * math.acos(1 / peak) / math.pi:.0%} of its "
        f"samples. No input can clip at {_rounded_down(_GAIN_MARGIN * safe_input, 2):g} times the "
        "gain: design for that, give the output headroom bits, or use without_clipping."
    )


def _level(fraction: float) -> str:
    if fraction >= 1:
        return "full scale"
    return f"{_rounded_down(fraction, 3):g} of full scale ({decibels(fraction):.3g} dBFS)"


def _rounded_down(value: float, digits: int) -> float:
    if value < 1e-300:
        return 0.0
    scale = 10.0 ** (digits - 1 - math.floor(math.log10(value)))
    return math.floor(value * scale) / scale
