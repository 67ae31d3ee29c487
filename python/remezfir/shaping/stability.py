"""The largest safe input of a loop that has no proof, found by running it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..spec import DesignError, Floats, SpecError, reals, shown
from .modulator import RUNAWAY_STEPS, Modulator, quantiser
from .plant import Plant

AnyModulator = TypeVar("AnyModulator", bound=Modulator)
_Probe = NDArray[np.float32]

MAX_CUSTOM_LENGTH = 1024

_SAMPLES = 1 << 21
_BURST = 400  # runaways closer than this are one that the restart did not cure
_SHAKING = 0.13
_MARGIN = 0.9
_LEAST_USEFUL = 0.02


def custom(
    numerator: ArrayLike,
    denominator: ArrayLike = (1,),
    levels: int = 2,
    step: float = 2.0,
    *,
    dither: float = 0.0,
) -> Modulator:
    """A modulator with your own noise transfer function, in powers of 1/z."""
    above, below = _monic("numerator", numerator), _monic("denominator", denominator)
    modulator = Modulator(
        kind="custom",
        order=max(len(above), len(below)) - 1,
        numerator=above,
        denominator=below,
        **quantiser(levels, step, dither),
    )
    if not modulator.noise_gain < math.inf:
        raise SpecError(
            f"denominator is {shown(denominator)}, which is unstable or nearly so. Give one whose "
            "roots are inside the unit circle."
        )
    edges = np.linspace(0, np.pi, 4097)
    gain = np.abs(modulator.response(edges[1:] - edges[1] / 2, 2 * np.pi)) + 1e-150
    quiet = gain <= np.exp(np.log(gain.min()) / 2) * (1 + 1e-9)
    found = made_safe(modulator, tones_for(Plant(edges, 1.0 * (quiet | (gain == gain.min())))))
    if found.max_input <= 0:
        raise DesignError(why_unstable(modulator))
    return found


def tones_for(plant: Plant) -> list[float]:
    """The foot, the middle and the top of the band that holds the plant's power, in radians."""
    held = np.cumsum(plant.power * plant.shares)
    return [
        float(w) for w in plant.w[np.searchsorted(held, held[-1] * np.array([0.01, 0.4, 0.97]))]
    ]


def why_unstable(modulator: Modulator) -> str:
    return (
        f"The loop overloads at any input with {modulator.levels:,} levels. It is sure not to with "
        f"{math.floor(modulator.levels_for_feedback) + 1:,}; or lower its order or noise gain."
    )


def made_safe(modulator: AnyModulator, tones: Sequence[float]) -> AnyModulator:
    """It keeps its proof unless that would cost over half of the range."""
    if modulator.proven_input >= modulator.full_scale / 2:
        return modulator
    return measured(modulator, tones)


def measured(modulator: AnyModulator, tones: Sequence[float]) -> AnyModulator:
    """With the input that simulation finds safe, which may be 0, unless more is proven."""
    trial, safe = replace(modulator, measured_input=0.0), modulator.full_scale
    probes = _probes(tuple(tones), _SAMPLES)
    for signal in probes:
        if safe > 0:
            safe = min(safe, _MARGIN * _first_runaway(trial, signal))
    # Near its limit a loop runs away only now and then, so a run of any length overrates it. A
    # little more dither makes that far more frequent.
    shaken = replace(trial, dither=min(math.hypot(trial.dither, _SHAKING), 1))
    least = _LEAST_USEFUL * modulator.full_scale
    # With more levels, the loop is shaped so hard that a near miss must count too.
    brittle = modulator.order > 4 and modulator.levels > 2
    error = 0.7 + modulator.dither if brittle else RUNAWAY_STEPS
    for signal in probes:
        # Each failure costs more than the last, or a loop could pass by luck after a few tries.
        cut = 0.06
        while safe > least and len(_runaways(shaken, 0.98 * safe, 1.02 * safe, signal, error)):
            safe, cut = safe * (1 - cut), 2 * cut
        while safe > least and not _starts(trial, safe, signal):
            safe *= 0.95
    return _with_safe_input(modulator, safe)


def guessed(modulator: AnyModulator, tones: Sequence[float]) -> AnyModulator:
    """As `measured`, from a short run and a rule of thumb: only good for ranking loops."""
    trial, top = replace(modulator, measured_input=0.0), modulator.full_scale
    probes = _probes(tuple(tones), _SAMPLES // 64)
    limit = min(min([top, *_runaways(trial, 0, top, signal)[:1]]) for signal in probes)
    return _with_safe_input(modulator, min(limit - 0.4 * (top - limit), _MARGIN * limit))


def _with_safe_input(modulator: AnyModulator, safe: float) -> AnyModulator:
    safe = float(safe) if safe > _LEAST_USEFUL * modulator.full_scale else 0.0
    return replace(modulator, measured_input=None if modulator.proven_input > safe else safe)


def _first_runaway(modulator: Modulator, signal: _Probe) -> float:
    """A quick ramp finds it roughly, and a slow one dwells just below that."""
    limit = modulator.full_scale
    for foot, ramp in (0.0, signal[: len(signal) // 8]), (0.7, signal[: len(signal) // 2]):
        limit = min([limit, *_runaways(modulator, foot * limit, limit, ramp)[:1]])
    return float(limit)


def _runaways(
    modulator: Modulator, foot: float, top: float, signal: _Probe, error: float = RUNAWAY_STEPS
) -> Floats:
    """The sizes at which the loop runs away, as `signal` grows from `foot` to `top`."""
    sizes = np.linspace(foot, top, len(signal))
    samples, errors = sizes * signal, np.empty(len(signal))
    modulator.kernel(0).run(samples, samples, 0, 0, errors)
    at = np.flatnonzero(np.abs(errors, out=errors) > error)
    at = at[at > _BURST] if error < RUNAWAY_STEPS else at  # the start is no near miss
    return np.take(sizes, at[np.diff(at, prepend=-2 * _BURST) > _BURST])


def _starts(modulator: Modulator, size: float, signal: _Probe) -> bool:
    """Whether it bears the step from rest to such a signal, as it must after every overload."""
    count = len(signal) // 8
    samples = signal[:count] * np.linspace(0.8 * size, size, count)
    return not modulator.kernel(0).run(samples, samples, 0, _BURST, None)


@lru_cache(maxsize=2)
def _probes(tones: tuple[float, ...], count: int) -> list[_Probe]:
    """Signals of peak 1. The hardest of them stay there: DC, and its like at Nyquist."""
    width, one = tones[-1] - tones[0], np.ones(1, np.float32)
    # A sweep that goes to and fro meets every frequency at every size.
    period = max(count // 128, 2048)
    steps = tones[0] + width * np.abs(np.arange(period) * (2 / period) - 1)
    # The second half dwells at the band's edges, where the gain of the loop is least.
    edges = np.repeat([tones[0], tones[-1], tones[-1], tones[-1]], period // 4)
    phases = np.cumsum(np.tile(np.append(steps, edges), count // (2 * period)))
    probes = [np.cos((phases % (2 * np.pi)).astype(np.float32))]
    probes += [one] * (tones[0] < width / 4)
    probes += [np.append(one, -one)] * (np.pi - tones[-1] < width / 4)
    return [np.tile(probe, count // len(probe)) for probe in probes]


def _monic(name: str, given: ArrayLike) -> Floats:
    values = reals(name, given, MAX_CUSTOM_LENGTH)
    if values[:1] != [1]:
        raise SpecError(f"{name} is {shown(given)}. Give powers of 1/z that begin with 1.")
    return np.array(values)
