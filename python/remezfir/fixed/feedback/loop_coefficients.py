"""Chooses how many bits each coefficient of a modulator's loop gets."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.polynomial.polynomial import polysub

from ...numerics import MAX_BITS, MIN_BITS, check_not_stopped
from ...shaping import Modulator, Plant, band_frequencies, with_simulated_input
from ...spec import DesignError
from .loop_filters import LoopFilter, roots, structure_for
from .loop_model import ONE, graph_of, responses

# The coefficients may add this share to the noise in the band, which is 0.1 dB. So may the words.
NOISE_SHARE = 0.025
# The safe input falls about four times as fast as the noise gain rises.
_NOISE_GAIN_GROWTH = 1.003
# A coarse quantiser is far from linear, so the feedback as a whole may change by only this much
# of its power.
_CHANGE = 0.01
_PROVEN_INPUT_KEPT = 0.997
_MAX_SHORTENED_ONE_BY_ONE = 64
_EXACT = 64


class LoopChoice:
    """Rounds one modulator's coefficients.

    Attributes:
        noise: the power after the plant, in steps squared, of the shaped error and of the input's
            own rounding. The loop need be no better than that.
        input_loss_db: how much of the modulator's SNR that rounding costs.
    """

    def __init__(self, modulator: Modulator, plant: Plant, input_step: float) -> None:
        self._modulator, self.plant = modulator, plant
        self.structure = structure_for(modulator.numerator, modulator.denominator)
        self._shaped = self._shaped_noise(self.rounded(_EXACT))
        self.noise = self._shaped + input_step**2 / 12 * plant.mean(plant.power)
        self.input_loss_db = 10 * float(np.log10(self.noise / self._shaped))

    def rounded(self, bits: int) -> LoopFilter:
        return self.structure.rounded([bits] * self.structure.count)

    def fewest_bits(self) -> int:
        """The fewest that lose neither SNR nor input range."""
        lengths = range(MIN_BITS, MAX_BITS + 1)
        if found := next((bits for bits in lengths if self.is_as_good(self.rounded(bits))), 0):
            return found
        raise DesignError(
            f"No coefficients of up to {MAX_BITS} bits keep this modulator's noise shaping. Use a "
            "lower order, or give bits to accept a loss."
        )

    def shortest(self, bits: int) -> LoopFilter:
        """Coefficients of up to `bits` bits. Each that can be shorter is, which saves adders."""
        lengths, best = [bits] * self.structure.count, self.rounded(bits)
        if len(lengths) > _MAX_SHORTENED_ONE_BY_ONE or not self.is_as_good(best):
            return best
        for index in range(len(lengths)):
            for length in 0, *range(MIN_BITS, bits):
                shorter = [*lengths[:index], length, *lengths[index + 1 :]]
                if self.is_as_good(trial := self.structure.rounded(shorter)):
                    lengths, best = shorter, trial
                    break
        return best

    def is_as_good(self, loop: LoopFilter) -> bool:
        check_not_stopped()
        if not _has_stable_poles(loop):
            return False
        if not self._shaped_noise(loop) <= self._shaped + NOISE_SHARE * self.noise:
            return False
        given, rounded = self._modulator, self.in_floats(loop)
        if given.proven:
            return rounded.proven_input >= _PROVEN_INPUT_KEPT * given.proven_input
        if not rounded.noise_gain <= _NOISE_GAIN_GROWTH * given.noise_gain:
            return False
        change = polysub(rounded.impulse_response, given.impulse_response)
        return bool(change @ change <= _CHANGE * (given.noise_gain - 1))

    def safe_input(self, loop: LoopFilter) -> float:
        """What these coefficients allow if the words are long enough. It is 0 if none is safe."""
        if self.is_as_good(loop):
            return self._modulator.max_input
        rounded = self.in_floats(loop)
        if not (_has_stable_poles(loop) and np.isfinite(rounded.noise_gain)):
            return 0.0
        if not rounded.proven:
            rounded = with_simulated_input(rounded, band_frequencies(self.plant))
        return max(min(rounded.max_input, self._modulator.max_input), 0.0)

    def in_floats(self, loop: LoopFilter) -> Modulator:
        above, below = (np.array(one, float) for one in (loop.numerator, loop.denominator))
        return replace(self._modulator, numerator=above, denominator=below, snr_db=None)

    def _shaped_noise(self, loop: LoopFilter) -> float:
        plant, graph = self.plant, graph_of(loop, [ONE], True)
        level, error = (list(graph).index(name) for name in ("level", "error"))
        power, counts = np.zeros(len(plant.power)), plant.power > 0
        power[counts] = np.abs(responses(graph, plant.w[counts])[:, level, error]) ** 2
        return (1 + 2 * self._modulator.dither**2) / 12 * plant.mean(plant.power * power)


def _has_stable_poles(loop: LoopFilter) -> bool:
    return bool((np.abs(roots(loop.denominator)) < 1).all())
