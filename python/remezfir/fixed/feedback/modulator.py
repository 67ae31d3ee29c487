"""The bit-true model of a sigma-delta modulator."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import shaping
from ...bindings import core
from ...numerics import MAX_BITS, MIN_BITS, checked_bits, one_blas_thread
from ...shaping import ExponentialModulator, Modulator, Peak, Plant
from ...spec import DesignError, Floats, SpecError, checked_positive, decibels, format_value
from ..chain import FixedChain, word_text
from ..format import MAX_FORMAT_BITS, Format, checked_format
from .loop_coefficients import NOISE_SHARE, LoopChoice
from .loop_filters import LoopFilter, shortened
from .loop_model import graph_of
from .loop_words import SizedLoop, sized_loop
from .recursion import Recursion, stream_arguments

MAX_DELAY = 1 << 15
# The multiplier's coefficients have at least this many bits, so that the gain takes few terms.
_MIN_MULTIPLIER_BITS = 12
_GAIN_ACCURACY = 2.0**-22
_GAIN_RANGE = 2.0**-100, 2.0**100
_SAFE_GAIN_BITS = 7
# Unless the integer loop keeps this share of the safe input, and loses at most so much SNR, its
# coefficients and words are lengthened by each of these in turn.
_KEPT_INPUT, _KEPT_SNR_DB, _MORE_BITS = 0.96, 0.6, (3, 7, 12)
_TONE_MARGIN = 0.999  # for the rounding inside an up-converter
# A finer input than this, in steps of the quantiser, is beyond a float64 modulator's accuracy.
_FINEST_INPUT = 2.0**-40
# The up-converter's output has this many more bits than its input, and than its rejection needs.
_CHAIN_GUARD_BITS = 2
_Q15 = Format(16, 15)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class FixedModulator:
    """A sigma-delta modulator in integers, bit for bit as the native block and the HDL compute it.

    No input can overflow a word inside it. After an overload it recovers by itself: a proven loop
    clips its error, and any other restarts.

    Args:
        modulator: any `Modulator` from `shaping`.
        input: the format of the input, whose values are in the modulator's unit. Or an
            up-converter with no mixer and one rate, which then runs ahead of the loop.
        bits: the most significant bits that a coefficient may have, with the sign. By default, the
            fewest that keep the SNR and the safe input.
        gain: multiplies the input. "safe" scales a full-scale input to the safe input.
        oversampling: the signal band, as for `shaping.design`. By default, the modulator's own.

    Attributes:
        output: the format of the output codes.
        chain: the up-converter, or None.
        structure: "a chain of resonators" or "error feedback".
        max_input: the largest safe input, in the input's values. It is proven if `proven` is
            true, and otherwise checked by simulation of the integer loop. With an up-converter, it
            is at most the largest tone that that does not clip.
        snr_db, peak_snr_db, peak_input: as in a `Modulator`, but of the integer loop, with the
            rounding of the input. They are None if the signal band is not known.

    Raises:
        SpecError: an argument is malformed, or the loop exceeds a limit of size.
        DesignError: the loop is not stable with coefficients of `bits` bits.

    >>> first_order = FixedModulator(shaping.standard(1), Format(8, 7))
    >>> first_order.simulate([64] * 8).tolist()
    [1, 1, 0, 1, 1, 1, 0, 1]
    """

    modulator: Modulator
    input: Format
    output: Format
    chain: FixedChain | None
    bits: int
    gain: float
    structure: str
    _plant: Plant | None  # the signal band, if it is known
    _band: list[float]  # where the test signals are
    _loop: SizedLoop
    _numerator: Floats
    _safe_input: float  # that of the loop alone

    def __init__(
        self,
        modulator: Modulator,
        input: Format | FixedChain,
        bits: int | None = None,
        *,
        gain: float | str = 1.0,
        oversampling: float | None = None,
    ) -> None:
        _check_modulator(modulator)
        chain = _checked_chain(input)
        word = input if isinstance(input, Format) else input.output
        bits = None if bits is None else checked_bits(bits)
        known = modulator.plant if oversampling is None else shaping.lowpass_plant(oversampling)
        full_scale = -word.lowest * word.step
        is_safe = isinstance(gain, str) and gain == "safe"
        factor = modulator.max_input / full_scale if is_safe else _checked_gain(gain)
        input_step = max(word.step * factor / modulator.step, _FINEST_INPUT)
        if modulator.max_input < word.step * factor:
            raise SpecError(
                f"The modulator is safe up to {modulator.max_input:.3g}, and the input's last bit "
                f'is worth {word.step * factor:.3g}. Give gain="safe", or more fraction bits.'
            )
        plant = known or _useful_band(modulator, input_step)
        vars(self).update(
            modulator=modulator,
            input=chain.input if chain else word,
            chain=chain,
            _plant=known,
            _band=shaping.band_frequencies(plant),
        )
        with one_blas_thread(), np.errstate(all="ignore"):
            choice = LoopChoice(modulator, plant, input_step)
            realise = partial(self._realise, choice, word, None if is_safe else factor)
            if bits:
                realise(bits, choice.shortest(bits), NOISE_SHARE)
                if not self._safe_input:
                    raise DesignError(_instability_message(choice, bits))
                return
            # The linear model chooses the lengths, but only a simulation can confirm them.
            bits = choice.fewest_bits()
            realise(bits, choice.shortest(bits), NOISE_SHARE)
            tried = []
            for more in _MORE_BITS:
                if self._keeps_the_rating(choice):
                    break
                tried.append(copy(self))
                longer = min(bits + more, MAX_BITS)
                realise(longer, choice.rounded(longer), NOISE_SHARE / 2**more)
            if not self._keeps_the_rating(choice):
                # A simulated rating scatters, so even the longest loop may miss it.
                chosen = dict(vars(next((one for one in tried if one._is_near(self)), self)))
                vars(self).clear()
                vars(self).update(chosen)
            if not self._safe_input:
                raise DesignError("The integer loop overloads at any input. Use a lower order.")

    def _realise(
        self,
        choice: LoopChoice,
        word: Format,
        gain: float | None,
        bits: int,
        loop: LoopFilter,
        noise_share: float,
    ) -> None:
        """Sets the loop. With no `gain`, it finds the largest at which full scale is safe."""
        given, multiplier_bits = self.modulator, max(bits, _MIN_MULTIPLIER_BITS)
        if not (float_input := choice.safe_input(loop)):
            vars(self).update(_safe_input=0.0)
            return
        rounded, full_scale = choice.in_floats(loop), -word.lowest * word.step
        largest, factor = word.highest * word.step, gain or float_input / full_scale
        vars(self).update(bits=bits, structure=choice.structure.name, _numerator=rounded.numerator)
        while True:
            scaling = _scaling(factor / given.step, multiplier_bits, not gain)
            graph, allowed = graph_of(loop, scaling, not given.proven), noise_share * choice.noise
            sized = sized_loop(graph, rounded, word, multiplier_bits, choice.plant, allowed)
            factor = float(sum(scaling)) * given.step
            vars(self).update(gain=factor, _loop=sized, output=sized.recursion.output)
            if given.proven:
                safe = min(max(sized.proven_input, 0) * given.step / factor, largest)
            else:
                hoped = min(float_input / factor, largest)
                safe = shaping.confirmed_input(self._run, hoped, self._band)
            vars(self).update(_safe_input=safe)
            vars(self).pop("_loop_snr_db", None)
            if gain or not 0 < safe < largest:
                return
            factor *= safe / full_scale

    def _is_near(self, other: FixedModulator) -> bool:
        if not (self._safe_input and other._safe_input):
            return bool(self._safe_input)
        if self._safe_input * self.gain < _KEPT_INPUT * other._safe_input * other.gain:
            return False
        return (self._loop_snr_db or 0) >= (other._loop_snr_db or 0) - _KEPT_SNR_DB

    def _keeps_the_rating(self, choice: LoopChoice) -> bool:
        given, word = self.modulator, self._loop.recursion.input
        hoped = min(given.max_input, word.highest * word.step * self.gain)
        if self._safe_input * self.gain < _KEPT_INPUT * hoped:
            return False
        if given.proven or given.snr_db is None or self._plant is not given.plant:
            return True
        snr_db = given.snr_db + decibels(self.max_input * self.gain / given.max_input)
        return (self._loop_snr_db or 0) >= snr_db - choice.input_loss_db - _KEPT_SNR_DB

    @classmethod
    def from_spec(
        cls,
        fs_in: float,
        fs_out: float,
        passband: float,
        *,
        levels: int = 2,
        order: int | None = None,
        min_input: float | None = None,
        dither: float = 0.0,
        ripple_db: float = 0.1,
        atten_db: float = 80,
        input: Format = _Q15,
        clock: float | None = None,
        bits: int | None = None,
        gain: float | str = "safe",
    ) -> FixedModulator:
        """Plans the digital part of a whole DAC: an up-converter, and the best modulator behind it.

        Args:
            fs_in, fs_out: the sample rates, in hertz. If they are equal, there is no up-converter.
            passband: the top of the signal band, in hertz.
            levels, order, min_input, dither: as for `shaping.design`. The highest level is 1.
            ripple_db, atten_db, clock: as for `FixedChain.from_spec`.
            input: the format of the input samples.
            bits, gain: as for `FixedModulator`. By default, a full-scale input is just safe.

        Returns:
            A `FixedModulator`, whose `chain` is the up-converter.

        Raises:
            SpecError: an argument is malformed, or no up-converter meets the spec.
            DesignError: no modulator is stable.

        >>> dac = FixedModulator.from_spec(48e3, 1.536e6, 20e3, order=2, atten_db=50)
        >>> len(dac.simulate([0] * 10)), dac.snr_db > 50
        (320, True)
        """
        source: Format | FixedChain = checked_format("input", input)
        if checked_positive("fs_out", fs_out) < checked_positive("fs_in", fs_in):
            raise SpecError(f"fs_out is {fs_out:g}. Give at least fs_in, which is {fs_in:g}.")
        if not checked_positive("passband", passband) < fs_in / 2:
            raise SpecError(
                f"passband is {passband:g}. Give less than {fs_in / 2:g}, half of fs_in."
            )
        if fs_out > fs_in:
            needed = math.ceil(min(checked_positive("atten_db", atten_db), 300) / 6)
            more = max(needed - input.bits, 0) + _CHAIN_GUARD_BITS
            word = Format(min(input.bits + more, MAX_FORMAT_BITS), input.fraction_bits + more)
            source = FixedChain.from_spec(
                fs_in,
                fs_out,
                passband,
                ripple_db=ripple_db,
                atten_db=atten_db,
                input=input,
                output=word,
                clock=clock,
                iq=False,
            )
        modulator = shaping.design(
            band=passband, fs=fs_out, levels=levels, order=order, dither=dither, min_input=min_input
        )
        return cls(modulator, source, bits, gain=gain)

    def __repr__(self) -> str:
        modulator = self.modulator
        return (
            f"<FixedModulator: {modulator.kind}, order {modulator.order}, {self.input.bits} bits "
            f"to {modulator.levels} levels>"
        )

    @property
    def recursion(self) -> Recursion:
        """The loop as a list of sums, from which the block and the HDL are built."""
        return self._loop.recursion._replace(ahead=self.chain)

    @property
    def words(self) -> dict[str, Format]:
        """The format of each signal in the loop, in steps of the quantiser."""
        return {node.name: node.word for node in self.recursion.nodes[1:]}

    @property
    def proven(self) -> bool:
        """Whether `max_input` is proven for every signal, in these integers."""
        return self.modulator.proven

    @property
    def max_input(self) -> float:
        return min(self._safe_input, self._largest_tone)

    @property
    def snr_db(self) -> float | None:
        snr_db = self._loop_snr_db
        return snr_db and _with_input_noise(self.chain, Peak(snr_db, self.max_input))

    @property
    def peak_snr_db(self) -> float | None:
        return self._peak and _with_input_noise(self.chain, self._peak)

    @property
    def peak_input(self) -> float | None:
        return self._peak and self._peak.amplitude

    @property
    def _largest_tone(self) -> float:
        """That the input's format holds, and that the up-converter does not clip."""
        word = self.input
        return (self.chain.safe_tone * _TONE_MARGIN if self.chain else 1) * word.highest * word.step

    @cached_property
    def _loop_snr_db(self) -> float | None:
        return self._plant and shaping.worst_snr_db(self._run, self._plant, self.max_input)

    @cached_property
    def _peak(self) -> Peak | None:
        if self._plant is None or self._loop_snr_db is None:
            return None
        largest = min(self.modulator.full_scale / self.gain, self._largest_tone)
        safe = Peak(self._loop_snr_db, self.max_input)
        return shaping.peak_snr(self._run, self._plant, safe, largest)

    def simulate(self, integers: ArrayLike, *, channels: int = 1) -> NDArray[np.int64]:
        """Modulates the input bit for bit as the hardware does, from a zero state.

        Args:
            integers: samples or (I, Q) pairs, as integers in the input format.
            channels: how many channels take turns in the input, and in the output.

        Returns:
            An int64 array of codes. Two levels give the bits 0 and 1, for low and high. More give
            what `Modulator.codes` does, from -(levels // 2) up.

        Raises:
            SpecError: the input is not integers in the input format.

        >>> FixedModulator(shaping.standard(1, levels=5), Format(8, 4)).simulate([8] * 4).tolist()
        [0, 1, 0, 0]
        """
        return self.recursion.simulate(integers, channels)

    def values(self, codes: ArrayLike) -> Floats:
        """Converts output codes to the modulator's levels.

        Args:
            codes: as `simulate` returns them.

        Returns:
            A float64 array of the same shape.

        Raises:
            ValueError, TypeError: numpy cannot convert `codes` to floats.

        >>> FixedModulator(shaping.standard(1), Format(8, 7)).values([0, 1]).tolist()
        [-1.0, 1.0]
        """
        levels = self.modulator.levels
        offset = -0.5 if levels == 2 else 0.0 if levels % 2 else 0.5
        return np.asarray((np.asarray(codes, float) + offset) * self.modulator.step)

    def error_bound(self, oversampling: float) -> float:
        """An exponential modulator's proven bound, with what its integer form adds:

            bound = the modulator's bound + sum of |change in a tap| * largest error + roundings

        Args:
            oversampling: as for `ExponentialModulator.error_bound`.

        Returns:
            The bound on the reconstructed output's distance from `gain` times the input, for any
            input up to `max_input`. Multiply it by the sum of the filter's taps' magnitudes.

        Raises:
            SpecError: the modulator is not from `shaping.exponential`, or `oversampling` is bad.

        >>> round(FixedModulator(shaping.exponential(3), Format(16, 15)).error_bound(64), 4)
        0.0013
        """
        given, loop = self.modulator, self._loop
        if not isinstance(given, ExponentialModulator):
            raise SpecError(f"A {given.kind} modulator has no such bound. Use shaping.exponential.")
        ideal = given.error_bound(oversampling) * loop.error / (0.5 + given.dither)
        changes = float(np.abs(self._numerator - given.numerator).sum())
        return ideal + (changes * loop.error + loop.rounding) * given.step

    def description(self) -> list[str]:
        """Describes the modulator, as the header of a generated file does. It never raises.

        Returns:
            The lines of `report`.

        >>> FixedModulator(shaping.standard(1), Format(8, 7)).description()[0]
        'Standard modulator of order 1: 2 levels up to 1'
        """
        word = self.recursion.input
        basis = "proven for any signal" if self.proven else "by simulation of signals in the band"
        share = self.max_input / (word.highest * word.step) if word.highest else 0
        lines = [
            self.modulator.report().split("\n")[0],
            f"  largest safe input {self.max_input:.4g} ({share:.0%} of the input's full scale), "
            + basis,
        ]
        if self.snr_db and self.peak_snr_db and self.peak_input:
            lines += shaping.snr_lines(self.snr_db, Peak(self.peak_snr_db, self.peak_input))
        if self.chain and self._loop_snr_db:
            lines.append(f"  without the input's rounding, the SNR is {self._loop_snr_db:.1f} dB")
        lengths = [one.bits for name, one in self.words.items() if name not in ("level", "dither")]
        codes = "a bit, with 1 for high" if self.recursion.is_one_bit else "the level's code"
        recovery = "clips the error" if self.proven else "restarts the loop"
        return [
            *lines,
            f"Loop input: {word_text(word)}, times {self.gain:.6g}. Output: {codes}.",
            f"Structure: {self.structure}, with coefficients of up to {self.bits} bits and words "
            f"of {min(lengths)} to {max(lengths)} bits, which no input overflows. An overload "
            f"{recovery}.",
        ]

    def report(self) -> str:
        """Describes the safe input, the SNR and the structure. It never raises.

        Returns:
            A few lines of text. The up-converter has a report of its own.

        >>> "proven" in FixedModulator(shaping.standard(1), Format(8, 7)).report()
        True
        """
        return "\n".join(self.description())

    def _run(self, x: Floats) -> tuple[Floats, int]:
        """The loop on real values, as shaping's ratings take it."""
        word, stream = (
            self.recursion.input,
            core.FixedChain(stream_arguments(self._loop.recursion), False),
        )
        codes = np.empty(len(x), self.recursion.output.dtype)
        stream.run(word.integers(x).astype(word.dtype), codes)
        return self.values(codes) / self.gain, stream.saturations()


def _with_input_noise(chain: FixedChain | None, tone: Peak) -> float:
    """The loop's SNR, with the rounding of the up-converter's input, which is white at its rate."""
    noise = chain.input.step**2 / 12 * chain.passband / (chain.fs_in / 2) if chain else 0
    return -10 * math.log10(10 ** (-tone.snr_db / 10) + noise / (tone.amplitude**2 / 2))


def _check_modulator(modulator: Any) -> None:
    if not isinstance(modulator, Modulator):
        raise SpecError(
            f"modulator is {format_value(modulator)}. Give what shaping.design returns, or another "
            "Modulator."
        )
    if (delay := len(modulator.numerator) - 1) > MAX_DELAY:
        raise SpecError(
            f"The modulator's longest delay is {delay:,} samples, and the limit is {MAX_DELAY:,}. "
            "Use a lower order, or a smaller sigma."
        )
    if not modulator.max_input > 0:
        raise DesignError("The modulator overloads at any input. Give it more levels.")


def _checked_chain(input: Any) -> FixedChain | None:
    if isinstance(input, Format):
        return None
    if not isinstance(input, FixedChain):
        raise SpecError(
            f"input is {format_value(input)}. Give a Format, such as Format(16, 15), or a "
            "FixedChain."
        )
    if not input.interpolating or input.mixer or input.pdm or len(input.rates) > 1:
        raise SpecError(
            "input must be an up-converter with no mixer, no PDM input and no min_rate. For any "
            "other chain, give its output format, and connect the two yourself."
        )
    return input


def _checked_gain(gain: Any) -> float:
    if isinstance(gain, str):
        raise SpecError(f'gain is {format_value(gain)}. Give a number above zero, or "safe".')
    factor = checked_positive("gain", gain, ', or "safe"')
    if not _GAIN_RANGE[0] < factor < _GAIN_RANGE[1]:
        raise SpecError(f'gain is {factor:g}. Give one nearer to 1, or "safe".')
    return factor


def _useful_band(modulator: Modulator, input_step: float) -> Plant:
    """A band to size the loop for. At DC, it is where the input's own noise would be the larger."""
    if modulator.kind not in ("standard", "exponential", "plain"):
        return shaping.deepest_band(modulator).compact()
    ratios = np.geomspace(1, shaping.MAX_OVERSAMPLING, 100)
    is_noisy = np.abs(modulator.response(0.5 / ratios)) > input_step
    return shaping.lowpass_plant(ratios[is_noisy].max(initial=1))


def _scaling(gain: float, bits: int, rounds_down: bool) -> list[Fraction]:
    """Coefficients that add up to the gain, or one short coefficient just below it."""
    if rounds_down:
        unit = Fraction(2) ** (math.frexp(gain)[1] - _SAFE_GAIN_BITS + 1)
        return [Fraction(gain) // unit * unit]
    parts: list[Fraction] = []
    while abs(rest := Fraction(gain) - sum(parts)) > _GAIN_ACCURACY * gain:
        parts.append(shortened(rest, bits))
    return parts


def _instability_message(choice: LoopChoice, bits: int) -> str:
    lengths = range(MIN_BITS, MAX_BITS + 1)
    stable = (one for one in lengths if one != bits and choice.safe_input(choice.shortest(one)))
    least = next(stable, None)
    if least is None:
        remedy = f"No word of up to {MAX_BITS} bits is. Use a lower order."
    else:
        remedy = (
            f"The least word that is stable has {least} bits. Leave bits out, for the fewest that "
            "keep the SNR too."
        )
    return f"With coefficients of {bits} bits, the loop is not stable. {remedy}"
