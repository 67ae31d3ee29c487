"""Designs and quantises a structure's FIR filters, each against the real response of those before.

With E(f) for the gain of the strongest path through the stages on its high side, the last filter H
minimises the larger of

    |E(f) H(f) - 1| / dp   in the passband,      |E(f) H(f)| / ds   in the stopband,

so the whole cascade meets the spec if that is at most 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ... import minimax
from ...results import Design
from ...spec import Band, DesignError, Floats, Spec, attenuation_to_deviation
from ..quantize import quantize
from ..result import FixedDesign
from .cascade import Section, cic_section, fir_section, strongest_gain
from .mixer import rotation_gain
from .request import Request
from .structures import MARGIN_DB, MAX_STAGE_TAPS, Step, Structure, guessed_taps, max_cic_rate

_DSP_TAP_BITS, _MAX_TAP_BITS = 18, 40
# The weighted error of the unquantised taps, for a filter on DSP slices and for one of adders,
# whose taps are better short. The integer taps may have up to the third.
_ERROR_FOR_DSPS, _ERROR_FOR_ADDERS, _MAX_ERROR = 0.93, 0.7, 0.99
# A search for integers finds a word up to this much shorter than rounding does. Longer filters
# than this are only rounded, so that planning takes seconds.
_SEARCHED_BITS, _MAX_SEARCHED_TAPS, _EFFORT = 3, 200, 0.05
# Where the other stages have a null, the last filter still attenuates by the spec less 30 dB.
_MIN_STOPBAND_WEIGHT = 0.03
# An earlier FIR filter may have this much of the ripple. The last makes up for its slow variations.
_MIDDLE_RIPPLE_SHARE = 0.5
_MIN_ROOM = 0.1  # the least share of the ripple that the last filter can work with


class Designed(NamedTuple):
    """A step with its response. `taps` is None for a CIC filter."""

    step: Step
    section: Section
    taps: FixedDesign | None


def designed_steps(request: Request, structure: Structure) -> list[Designed]:
    """Raises `DesignError` if a filter cannot be made."""
    done: list[Designed] = []
    room = _passband_room(request, structure[0])
    for step in structure:
        fs = request.high_rate / step.before
        if step.kind == "cic":
            done.append(Designed(step, _cic_section(request, step), None))
            continue
        high_factor = request.ratio.denominator if step.kind == "last" else 1
        scale = step.factor if request.is_up else high_factor  # it makes up for inserted zeros
        if step.kind == "last":
            taps = _last_taps(request, step, [one.section for one in done], scale, room)
        elif step.kind == "half-band":
            taps = _half_band_taps(request, fs, scale)
        else:
            taps = _middle_taps(request, step, scale)
        section = fir_section(fs * high_factor, step.factor, high_factor, taps.taps / scale)
        done.append(Designed(step, section, taps))
    return done


def _cic_section(request: Request, step: Step) -> Section:
    """If the rate can be set, the droop grows a little with it, so this is the mean of the ends."""
    fs, raw = request.high_rate / step.before, step.factor ** (step.order - request.is_up)
    if not request.min_rate:
        return cic_section(fs, step.factor, step.order, raw / 2 ** (raw - 1).bit_length())
    ends = _cic_ends(request, step)
    return ends[0]._replace(gain=lambda f: (ends[0].gain(f) + ends[1].gain(f)) / 2)


def _cic_ends(request: Request, step: Step) -> list[Section]:
    """Its responses at its lowest and its highest rate, with the low side's rate kept the same."""
    low_rate = request.high_rate / step.factor
    rates = step.factor, max_cic_rate(request, step) or step.factor
    return [cic_section(low_rate * rate, rate, step.order, 1.0) for rate in rates]


def _early_deviation(request: Request) -> float:
    return attenuation_to_deviation(request.atten_db + request.ripple_db / 2 + MARGIN_DB)


def _half_band_taps(request: Request, fs: float, scale: int) -> FixedDesign:
    """Its odd taps alone set its error, so rounding them keeps it a half-band."""
    from ...families import halfband  # the families load on first use

    limit = _early_deviation(request)
    atten_db = -20 * math.log10(limit * _ERROR_FOR_ADDERS)
    design = halfband(fs, request.protected, atten_db=atten_db, gain=scale)
    return _shortest_word(
        design, lambda taps: max(taps.band_errors) <= limit * scale, searches=False
    )


def _middle_taps(request: Request, step: Step, scale: int) -> FixedDesign:
    fs = request.high_rate / step.before
    ripple = _MIDDLE_RIPPLE_SHARE * request.passband_deviation
    bands = [
        Band(0, request.passband, scale, weight=1 / (scale * ripple)),
        Band(
            fs / step.factor - request.protected,
            fs / 2,
            0,
            weight=1 / (scale * _early_deviation(request)),
        ),
    ]
    design = _shortest(Spec(fs, bands), guessed_taps(request, step), _ERROR_FOR_ADDERS)
    return _shortest_word(design, lambda taps: taps.error <= _MAX_ERROR)


def _passband_room(request: Request, first: Step) -> Callable[[Floats], Floats]:
    """The deviation that is left at each frequency, after that between a CIC filter's rates."""
    if not request.min_rate:
        return lambda f: np.full(np.shape(f), request.passband_deviation)
    fastest, slowest = (end.gain for end in _cic_ends(request, first))

    def room(f: Floats) -> Floats:
        spread = np.abs(fastest(f) - slowest(f)) / (fastest(f) + slowest(f))
        return np.asarray(request.passband_deviation - spread)

    if room(np.array(request.passband)) < _MIN_ROOM * request.passband_deviation:
        raise DesignError("The CIC filter's droop changes with its rate by more than the ripple.")
    return room


def _last_taps(
    request: Request,
    step: Step,
    before: list[Section],
    scale: int,
    room: Callable[[Floats], Floats],
) -> FixedDesign:
    fs = request.low_rate * step.factor
    mixer_gain = 1.0 if request.center_freq is None else rotation_gain(request.mixer_steps)

    def others(f: Floats) -> Floats:
        return mixer_gain * strongest_gain(before, np.asarray(f, float)) / scale

    at_zero = float(others(np.zeros(1))[0])

    def stopband_weight(f: Floats) -> Floats:
        return np.asarray(
            np.hypot(others(f), _MIN_STOPBAND_WEIGHT * at_zero) / request.stopband_deviation
        )

    bands = [Band(0, request.passband, 1 / at_zero, weight=at_zero / request.passband_deviation)]
    if before:
        bands = [
            Band(0, request.passband, lambda f: 1 / others(f), weight=lambda f: others(f) / room(f))
        ]
    if (edge := request.stopband or request.low_rate - request.passband) < fs / 2:
        # A rational stage sees the others' response again around each image.
        is_flat = not before or request.ratio.denominator > 1
        flat = at_zero * (1 + request.passband_deviation) / request.stopband_deviation
        bands.append(Band(edge, fs / 2, 0, weight=flat if is_flat else stopband_weight))
    # Its own gain rises into the gap. It is the cascade's that must fall, and the search checks
    # that.
    spec, guess = Spec(fs, bands, transitions="free"), guessed_taps(request, step)
    # With an odd length, both branches of an interpolator by 2 are symmetric.
    is_odd = len(bands) == 1 or (request.is_up and step.factor == 2)
    if not request.multipliers:
        return _shortest_word(
            _shortest(spec, guess, _ERROR_FOR_ADDERS, is_odd), lambda taps: taps.error <= _MAX_ERROR
        )
    design = _shortest(spec, guess, _ERROR_FOR_DSPS, is_odd)
    return _shortest_word(design, lambda taps: taps.error <= _MAX_ERROR, enough_bits=_DSP_TAP_BITS)


def _shortest(spec: Spec, guess: int, most_error: float, is_odd: bool = False) -> Design:
    """Brackets the length, and then bisects."""
    stride = 2 if is_odd else 1
    too_short, enough, best, count = 0, None, None, -(-guess // stride)
    while enough is None or enough - too_short > 1:
        numtaps = count * stride - stride + 1
        if numtaps > MAX_STAGE_TAPS or numtaps > 4 * guess + 32:
            raise DesignError(f"A stage would need over {min(numtaps, MAX_STAGE_TAPS):,} taps.")
        design = minimax.design(spec, numtaps)
        if design.error <= most_error:
            enough, best = count, design
        else:
            too_short = count
        if enough is None:
            count += max(count // 8, 2)
        else:
            count = max(
                (too_short + enough) // 2, enough - max(enough // 8, 2) if not too_short else 0, 1
            )
    assert best
    return best


def _shortest_word(
    design: Design,
    is_good: Callable[[FixedDesign], bool],
    searches: bool = True,
    enough_bits: int = 4,
) -> FixedDesign:
    """Good integer taps in the shortest word found, or in `enough_bits` if that does."""
    rounded = (
        quantize(design, bits, method="round") for bits in range(enough_bits, _MAX_TAP_BITS + 1)
    )
    best = next(filter(is_good, rounded), None)
    if best is None:
        raise DesignError(f"A stage's taps would need more than {_MAX_TAP_BITS} bits.")
    if searches and len(design) <= _MAX_SEARCHED_TAPS:
        for bits in range(best.bits - 1, max(best.bits - _SEARCHED_BITS, enough_bits) - 1, -1):
            if not is_good(searched := quantize(design, bits, effort=_EFFORT)):
                break
            best = searched
    return best
