"""Finds the largest safe input of a modulator by simulation, when too little can be proven.

A runaway is a sample at which the quantiser's error shows that the loop has become unstable. The
kernel then resets the loop. A probe is a test signal in the band, with a peak of 1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..spec import DesignError, Floats, SpecError, checked_reals, format_value
from .modulator import RUNAWAY_STEPS, Modulator, checked_quantiser
from .plant import Plant
from .rating import Loop

AnyModulator = TypeVar("AnyModulator", bound=Modulator)
_Probe = NDArray[np.float32]

MAX_CUSTOM_LENGTH = 1024

# A longer probe finds rarer runaways, but takes longer. The quick one is only for ranking loops.
_PROBE_SAMPLES = 1 << 21
_QUICK_PROBE_SAMPLES = _PROBE_SAMPLES // 64
# Runaways closer together than this count as one, which the reset did not cure.
_BURST_SAMPLES = 400
# A safe input below this fraction of full scale is reported as 0.
_MIN_USEFUL_INPUT = 0.02

# The rest of these trade the input range against the risk of a runaway in use.
# The safe input is at most this fraction of the amplitude of the first runaway.
_MARGIN = 0.9
# The slow ramp starts at this fraction of the amplitude at which the fast ramp ran away.
_SLOW_RAMP_START = 0.7
# The stress test adds this dither, in steps, and ramps between these fractions of the safe input.
_EXTRA_DITHER = 0.13
_STRESS_RAMP = 0.98, 1.02
# An error of this many steps, plus the dither, is a near miss.
_NEAR_MISS_STEPS = 0.7
# The first failed stress test lowers the safe input by this fraction.
_FIRST_REDUCTION = 0.06
# The start-up test ramps from this fraction of the safe input, and each failure scales that input.
_START_UP_RAMP_START = 0.8
_START_UP_BACKOFF = 0.95
# The quick estimate backs off by this fraction of the gap between the first runaway and full scale.
_QUICK_BACKOFF = 0.4

# Another realisation of a rated loop must survive a ramp between these fractions of its safe input.
# Each failure scales that input by the third.
_CONFIRMING_RAMP, _CONFIRMING_BACKOFF = (0.95, 1.05), 0.97
_CONFIRMING_STARTS = 200

# The bottom, middle and top of a band are where these fractions of the plant's power lie below.
_BAND_QUANTILES = 0.01, 0.4, 0.97
# The number of cells on which `custom` looks for the signal band.
_CUSTOM_CELLS = 4096


def custom(
    numerator: ArrayLike,
    denominator: ArrayLike = (1,),
    levels: int = 2,
    step: float = 2.0,
    *,
    dither: float = 0.0,
) -> Modulator:
    """Builds a modulator with your own noise transfer function, and finds its safe input.

    If less than half of full scale is provably safe, the safe input is simulated. The simulation
    takes the signal band to be where the noise is attenuated most.

    Args:
        numerator, denominator: the noise transfer function, as up to 1,024 coefficients of the
            powers of 1/z. Both must begin with 1.
        levels: the number of output levels.
        step: the spacing of the output levels.
        dither: the peak of the triangular dither, in steps, from 0 to 1.

    Returns:
        A `Modulator`. Its `proven` says whether `max_input` is proven or simulated.

    Raises:
        SpecError: an argument is out of range, or the denominator is unstable.
        DesignError: the loop overloads at any input with this number of levels.

    >>> modulator = shaping.custom([1, -1.5, 0.75], levels=8)
    >>> modulator.max_input, modulator.proven
    (5.75, True)
    """
    numerator_taps, denominator_taps = (
        _monic("numerator", numerator),
        _monic("denominator", denominator),
    )
    modulator = Modulator(
        kind="custom",
        order=max(len(numerator_taps), len(denominator_taps)) - 1,
        numerator=numerator_taps,
        denominator=denominator_taps,
        **checked_quantiser(levels, step, dither),
    )
    if not modulator.noise_gain < math.inf:
        raise SpecError(
            f"denominator is {format_value(denominator)}, which is unstable or nearly so. Give one "
            "whose roots are inside the unit circle."
        )
    rated = with_safe_input(modulator, band_frequencies(deepest_band(modulator)))
    if rated.max_input <= 0:
        raise DesignError(instability_message(modulator))
    return rated


def deepest_band(modulator: Modulator) -> Plant:
    """The band in which the noise is attenuated by at least half of the most, in decibels."""
    edges = np.linspace(0, np.pi, _CUSTOM_CELLS + 1)
    gain = np.abs(modulator.response(edges[1:] - edges[1] / 2, 2 * np.pi)) + 1e-150
    in_band = gain <= np.exp(np.log(gain.min()) / 2) * (1 + 1e-9)
    return Plant(edges, 1.0 * (in_band | (gain == gain.min())))


def band_frequencies(plant: Plant) -> list[float]:
    """The bottom, middle and top of the plant's passband, in radians per sample."""
    return plant.quantiles(_BAND_QUANTILES)


def instability_message(modulator: Modulator) -> str:
    return (
        f"The loop overloads at any input with {modulator.levels:,} levels. It is sure not to with "
        f"{math.floor(modulator.levels_for_feedback) + 1:,}; or lower its order or noise gain."
    )


def with_safe_input(modulator: AnyModulator, band: Sequence[float]) -> AnyModulator:
    """Keeps the proven safe input if it is at least half of full scale. Otherwise simulates."""
    if modulator.proven_input >= modulator.full_scale / 2:
        return modulator
    return with_simulated_input(modulator, band)


def with_simulated_input(modulator: AnyModulator, band: Sequence[float]) -> AnyModulator:
    """A copy with the safe input that simulation finds, unless a larger one is proven.

    The input is lowered until each probe passes three tests: a rising ramp, a long run with extra
    dither, and repeated start-ups. The result may be 0.
    """
    trial = replace(modulator, measured_input=0.0)
    safe = modulator.full_scale
    probes = _probes(tuple(band), _PROBE_SAMPLES)
    for signal in probes:
        if safe > 0:
            safe = min(safe, _MARGIN * _first_runaway(trial, signal))
    # Near its limit a loop runs away only rarely, so any finite run overestimates the limit. A
    # little extra dither makes the runaways much more frequent.
    dithered = replace(trial, dither=min(math.hypot(trial.dither, _EXTRA_DITHER), 1))
    min_useful = _MIN_USEFUL_INPUT * modulator.full_scale
    # A high-order loop with several levels shapes so aggressively that a near miss must count too.
    counts_near_misses = modulator.order > 4 and modulator.levels > 2
    threshold = _NEAR_MISS_STEPS + modulator.dither if counts_near_misses else RUNAWAY_STEPS
    low, high = _STRESS_RAMP
    for signal in probes:
        # The reduction doubles at each failure. Otherwise a loop could pass by luck on a retry.
        reduction = _FIRST_REDUCTION
        while safe > min_useful and len(
            _runaway_amplitudes(dithered, low * safe, high * safe, signal, threshold)
        ):
            safe = safe * (1 - reduction)
            reduction = 2 * reduction
        while safe > min_useful and not _starts_cleanly(trial, safe, signal):
            safe *= _START_UP_BACKOFF
    return _with_input_limit(modulator, safe)


def with_estimated_input(modulator: AnyModulator, band: Sequence[float]) -> AnyModulator:
    """Like `with_simulated_input`, but from one short ramp. It is only fit for ranking loops."""
    trial = replace(modulator, measured_input=0.0)
    full_scale = modulator.full_scale
    probes = _probes(tuple(band), _QUICK_PROBE_SAMPLES)
    limit = min(
        min([full_scale, *_runaway_amplitudes(trial, 0, full_scale, signal)[:1]])
        for signal in probes
    )
    return _with_input_limit(
        modulator, min(limit - _QUICK_BACKOFF * (full_scale - limit), _MARGIN * limit)
    )


def confirmed_input(loop: Loop, hoped: float, band: Sequence[float]) -> float:
    """Lowers a safe input until `loop`, which realises the rated modulator, is safe there too."""
    safe = hoped
    for signal in _probes(tuple(band), _PROBE_SAMPLES):
        ramp = signal * np.linspace(*_CONFIRMING_RAMP, len(signal))
        starts = signal[: _CONFIRMING_STARTS * _BURST_SAMPLES].reshape(_CONFIRMING_STARTS, -1)
        reduction = _CONFIRMING_BACKOFF
        while any(loop(safe * piece.astype(float))[1] for piece in (*starts, ramp)):
            safe, reduction = safe * reduction, reduction * _CONFIRMING_BACKOFF
            if safe < _MIN_USEFUL_INPUT * hoped:
                return 0.0
    return safe


def _with_input_limit(modulator: AnyModulator, safe: float) -> AnyModulator:
    """A copy whose `max_input` is the simulated `safe` input, or the proven one if larger."""
    safe = float(safe) if safe > _MIN_USEFUL_INPUT * modulator.full_scale else 0.0
    return replace(modulator, measured_input=None if modulator.proven_input > safe else safe)


def _first_runaway(modulator: Modulator, signal: _Probe) -> float:
    """The amplitude of the first runaway. A fast ramp locates it, and a slow one refines it."""
    limit = modulator.full_scale
    for start, ramp in (
        (0.0, signal[: len(signal) // 8]),
        (_SLOW_RAMP_START, signal[: len(signal) // 2]),
    ):
        limit = min([limit, *_runaway_amplitudes(modulator, start * limit, limit, ramp)[:1]])
    return float(limit)


def _runaway_amplitudes(
    modulator: Modulator, start: float, end: float, signal: _Probe, threshold: float = RUNAWAY_STEPS
) -> Floats:
    """The amplitudes at which the error exceeds `threshold` steps, on a ramp from start to end."""
    amplitudes = np.linspace(start, end, len(signal))
    samples = amplitudes * signal
    errors = np.empty(len(signal))
    modulator.kernel(0).run(samples, samples, 0, 0, errors)
    at = np.flatnonzero(np.abs(errors, out=errors) > threshold)
    if threshold < RUNAWAY_STEPS:  # the start-up transient does not count as a near miss
        at = at[at > _BURST_SAMPLES]
    return np.take(amplitudes, at[np.diff(at, prepend=-2 * _BURST_SAMPLES) > _BURST_SAMPLES])


def _starts_cleanly(modulator: Modulator, amplitude: float, signal: _Probe) -> bool:
    """Whether the loop survives repeated starts from a zero state, as it must after a reset."""
    count = len(signal) // 8
    samples = signal[:count] * np.linspace(_START_UP_RAMP_START * amplitude, amplitude, count)
    return not modulator.kernel(0).run(samples, samples, 0, _BURST_SAMPLES, None)


@lru_cache(maxsize=2)
def _probes(band: tuple[float, ...], count: int) -> list[_Probe]:
    """The test signals: a sweep of the band, and DC or Nyquist if the band comes close to them.

    Those two are the hardest inputs, because their magnitude stays at its peak.
    """
    width = band[-1] - band[0]
    one = np.ones(1, np.float32)
    # The sweep goes down and up many times, so a ramp meets every frequency at every amplitude.
    period = max(count // 128, 2048)
    sweep = band[0] + width * np.abs(np.arange(period) * (2 / period) - 1)
    # After each sweep, the tone dwells at the band's edges, where the loop gain is lowest.
    dwell = np.repeat([band[0], band[-1], band[-1], band[-1]], period // 4)
    phases = np.cumsum(np.tile(np.append(sweep, dwell), count // (2 * period)))
    probes = [np.cos((phases % (2 * np.pi)).astype(np.float32))]
    if band[0] < width / 4:
        probes.append(one)
    if np.pi - band[-1] < width / 4:
        probes.append(np.append(one, -one))
    return [np.tile(probe, count // len(probe)) for probe in probes]


def _monic(name: str, given: ArrayLike) -> Floats:
    values = checked_reals(name, given, MAX_CUSTOM_LENGTH)
    if values[:1] != [1]:
        raise SpecError(f"{name} is {format_value(given)}. Give powers of 1/z that begin with 1.")
    return np.array(values)
