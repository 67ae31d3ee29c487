"""What a chain is asked to do, checked."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any

from ...results import frequency_text
from ...spec import (
    SpecError,
    attenuation_to_deviation,
    checked_center_freq,
    checked_positive,
    decibels,
    format_value,
    ripple_to_deviation,
    true_or_false,
)
from ..fir import MAX_RATE
from ..format import Format
from .mixer import MAX_STEPS, steps_for

PDM_WORD = Format(2, 0)  # a PDM bit becomes +1 or -1 in this
DB_PER_BIT = 20 * math.log10(2)
MAX_CHAIN_BITS = 32
MAX_ATTEN_DB, MAX_SFDR_DB = 160, 128
MIN_RIPPLE_DB, MAX_RIPPLE_DB = 1e-4, 6
_MAX_DENOMINATOR = 512  # of the ratio of the rates: a stage has about 25 times as many taps
# The output's rounding noise may be this much stronger than an alias that meets the spec.
_NOISE_ALLOWANCE_DB = 3
_LEAST_MIXER_SPUR = 2.0 ** (2 - MAX_STEPS)


@dataclass(frozen=True)
class Request:
    """The arguments of `FixedChain.from_spec`. `ratio` is the higher rate over the lower."""

    fs_in: float
    ratio: Fraction
    is_up: bool
    passband: float
    stopband: float | None
    ripple_db: float
    atten_db: float
    input: Format
    output: Format
    pdm: bool
    clock: float
    iq: bool
    multipliers: bool
    center_freq: float | None
    sfdr_db: float
    min_rate: float | None

    @property
    def high_rate(self) -> float:
        return (
            self.fs_in * self.ratio.numerator / self.ratio.denominator if self.is_up else self.fs_in
        )

    @property
    def low_rate(self) -> float:
        return self.high_rate * self.ratio.denominator / self.ratio.numerator

    @property
    def protected(self) -> float:
        """Nothing may alias to below this."""
        return min(self.stopband or self.passband, self.low_rate - self.passband)

    @property
    def mixer_steps(self) -> int:
        """An up-converter's mixer gets the part of a spur that its output's rounding leaves."""
        spur = attenuation_to_deviation(self.sfdr_db)
        if self.is_up:
            spur -= _rounding_spur(self.input, self.output)
        return min(steps_for(-decibels(spur)), MAX_STEPS)

    @property
    def passband_deviation(self) -> float:
        return ripple_to_deviation(self.ripple_db)

    @property
    def stopband_deviation(self) -> float:
        return attenuation_to_deviation(self.atten_db)


def full_scale(word: Format) -> float:
    return -word.lowest * word.step


def _rounding_spur(input: Format, output: Format) -> float:
    """The most by which rounding moves an I/Q output, as a fraction of the largest tone."""
    return output.step / math.sqrt(2) / min(full_scale(input), full_scale(output))


def _checked_up_sfdr(sfdr_db: Any, input: Format, output: Format) -> float:
    """The output's rounding takes half of a spur by default, and at most three quarters."""

    def most_db(more_bits: int) -> float:
        rounding = _rounding_spur(input, output) / 2**more_bits
        return -decibels(rounding + max(rounding / 3, _LEAST_MIXER_SPUR))

    if sfdr_db is None:
        return min(-decibels(2 * _rounding_spur(input, output)), most_db(0), MAX_SFDR_DB)
    wanted = _in_range("sfdr_db", sfdr_db, 20, MAX_SFDR_DB)
    if more := next(bits for bits in count() if most_db(bits) >= wanted):
        raise SpecError(
            f"The output word of {output.bits} bits limits the SFDR to {most_db(0):.1f} dB. Give "
            f"{_longer(output, more)}, or an sfdr_db of up to {math.floor(most_db(0))}."
        )
    return wanted


def _longer(output: Format, more: int) -> str:
    bits = output.bits + more
    return f"the output {bits} bits, as in Format({bits}, {output.fraction_bits + more})"


def clocks_for(clock: float, rate: float) -> int:
    """The whole clocks in one sample. A ratio that is whole but for round-off counts as whole."""
    return math.floor(clock / rate * (1 + 1e-12))


def checked_clock(clock: Any, high_rate: float, channels: int = 1) -> float:
    clock = high_rate if clock is None else checked_positive("clock", clock)
    if clocks_for(clock, high_rate * channels) < 1:
        each = f" on each of {channels} channels" if channels > 1 else ""
        raise SpecError(
            f"The clock of {_hertz(clock)} cannot carry {_hertz(high_rate)}{each}, since a sample "
            f"takes a clock. Plan for a clock of at least {_hertz(high_rate * channels)}."
        )
    return float(clock)


def checked_edge(stopband: Any, passband: float, low_rate: float) -> float | None:
    from ...families import checked_stopband  # the families load on first use

    return None if stopband is None else checked_stopband(stopband, passband, low_rate)


def checked_request(
    fs_in: Any,
    fs_out: Any,
    passband: Any,
    stopband: Any,
    ripple_db: Any,
    atten_db: Any,
    input: Any,
    output: Any,
    clock: Any,
    iq: Any,
    multipliers: Any,
    center_freq: Any,
    sfdr_db: Any,
    min_rate: Any,
) -> Request:
    fs_in, fs_out = checked_positive("fs_in", fs_in), checked_positive("fs_out", fs_out)
    high, low = max(fs_in, fs_out), min(fs_in, fs_out)
    passband = checked_positive("passband", passband)
    if passband >= low / 2:
        raise SpecError(
            f"passband is {_hertz(passband)}. Give less than {_hertz(low / 2)}, which is half "
            "the lower rate."
        )
    pdm = isinstance(input, str) and input == "pdm"
    input = PDM_WORD if pdm else _checked_word("input", input)
    output = _checked_word(
        "output", (Format(16, 15) if pdm else input) if output is None else output
    )
    atten_db = _in_range("atten_db", atten_db, 10, MAX_ATTEN_DB)
    signal = min(1.0 if pdm else full_scale(input), full_scale(output))
    snr_db = 20 * math.log10(signal / output.step) + 10 * math.log10(6)
    if snr_db + _NOISE_ALLOWANCE_DB < atten_db:
        more = math.ceil((atten_db - snr_db) / DB_PER_BIT)
        raise SpecError(
            f"The output word of {output.bits} bits has an SNR of {snr_db:.1f} dB, so its noise "
            f"would hide a rejection of {atten_db:g} dB. Give {_longer(output, more)}, or an "
            f"atten_db of up to {math.floor(snr_db)}."
        )
    if pdm and fs_out > fs_in:
        raise SpecError('input is "pdm", which is for a down-converter. Give a Format.')
    if center_freq is None and sfdr_db is not None:
        raise SpecError("sfdr_db is for the mixer. Give center_freq too.")
    multipliers = true_or_false("multipliers", multipliers)
    if min_rate is not None:
        min_rate = _in_range("min_rate", min_rate, high / MAX_RATE, low)
        if not multipliers:
            raise SpecError(
                "min_rate needs one multiplier, for the gain that follows the rate. Allow "
                "multipliers."
            )
    if fs_out > fs_in:
        sfdr_db = _checked_up_sfdr(sfdr_db, input, output)
    elif sfdr_db is None:
        sfdr_db = min(max(atten_db, snr_db - 10), MAX_SFDR_DB)
    else:
        sfdr_db = _in_range("sfdr_db", sfdr_db, 20, MAX_SFDR_DB)
    return Request(
        fs_in=fs_in,
        ratio=_checked_ratio(high, low),
        is_up=fs_out > fs_in,
        passband=passband,
        stopband=checked_edge(stopband, passband, low),
        ripple_db=_in_range("ripple_db", ripple_db, MIN_RIPPLE_DB, MAX_RIPPLE_DB),
        atten_db=atten_db,
        input=input,
        output=output,
        pdm=pdm,
        clock=checked_clock(clock, high),
        iq=true_or_false("iq", iq) or center_freq is not None,
        multipliers=multipliers,
        center_freq=None if center_freq is None else checked_center_freq(center_freq, high),
        sfdr_db=sfdr_db,
        min_rate=min_rate,
    )


def _hertz(value: float) -> str:
    return frequency_text(value, value, 10)


def _in_range(name: str, value: Any, least: float, most: float) -> float:
    number = checked_positive(name, value)
    if not least <= number <= most:
        raise SpecError(f"{name} is {number:g}. Give {least:g} to {most:g}.")
    return number


def _checked_word(name: str, word: Any) -> Format:
    if not isinstance(word, Format) or word.bits > MAX_CHAIN_BITS:
        raise SpecError(
            f"{name} is {format_value(word)}. Give a Format of up to {MAX_CHAIN_BITS} bits, such "
            "as Format(16, 15)."
        )
    return word


def _checked_ratio(high: float, low: float) -> Fraction:
    if not 1 < high / low <= MAX_RATE:
        raise SpecError(
            f"The rates differ by a factor of {high / low:.6g}. Give a factor above 1, and up to "
            f"{MAX_RATE:,}. For a single rate, use FixedFir.from_spec."
        )
    ratio = Fraction(high / low).limit_denominator(_MAX_DENOMINATOR)
    if abs(ratio * low / high - 1) > 1e-12:
        near = Fraction(high / low).limit_denominator(_MAX_DENOMINATOR // 16)
        raise SpecError(
            f"The ratio of the rates is {high / low:.12g}, and hardware needs a fraction with a "
            f"denominator of up to {_MAX_DENOMINATOR}. A lower rate of {high / near!r} would do."
        )
    return ratio
