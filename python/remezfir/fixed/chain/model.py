"""The bit-true model of a whole down- or up-converter."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...numerics import Status, checked_frequencies
from ...results import (
    BaseFilter,
    Figures,
    Optimality,
    frequency_text,
    passband_figures,
    stopband_figures,
)
from ...spec import (
    Band,
    Floats,
    SpecError,
    WordLengthWarning,
    array_of,
    checked_center_freq,
    checked_positive,
    decibels,
    later_layer,
    true_or_false,
    warn,
)
from ..fir import FixedFir
from ..format import Format
from .cascade import Measurement, Section, measured
from .cic import FixedCic
from .kernel import by_sample, simulated
from .mixer import PHASE_BITS, FixedMixer
from .request import PDM_WORD, checked_clock, checked_edge, checked_request, full_scale
from .search import smallest_chain
from .stages import (
    Stage,
    chain_arguments,
    checked_stages,
    rates_of,
    settable_rates,
    stage_list,
    stage_text,
    total_ratio,
    word_text,
)
from .structures import LUTS_PER_DSP
from .words import (
    MIN_BITS_FOR_WHITE_NOISE,
    added_noise,
    impulse_of,
    later_noise_gain,
    sections_of,
    worst_case_gain,
)

_Q15 = Format(16, 15)

_LOW_SAFE_TONE = 0.75  # more than the ripple explains
# Multiplications take power. In planning, half as many are worth 7% more logic.
_COST_EXPONENT = 0.1


@dataclass(frozen=True)
class FixedChain(BaseFilter):
    """A bit-true down- or up-converter. `from_spec` plans one, or you can give the stages.

    It is a `Filter`, whose figures are measured on the quantised cascade as a whole.

    Args:
        stages: `FixedCic` and `FixedFir` stages in the order that a signal meets them, with any
            `FixedMixer` on the side of the higher rate. Each takes the format of the one before.
        fs_in: the input's sample rate, in hertz.
        passband: the passband edge, in hertz.
        stopband, ripple_db, atten_db: the spec that the report compares it with, if any.
        clock: the hardware's clock, in hertz. By default, the higher sample rate.
        center_freq: the mixer's frequency at the start, in hertz.
        multipliers: whether the hardware may use them.
        iq: whether the report's size is for I/Q samples.
        pdm: whether each input is one bit, with 1 for +1 and 0 for -1.

    Raises:
        SpecError: an argument is malformed, or the stages do not fit together.

    >>> chain = FixedChain.from_spec(1e6, 125e3, 40e3, atten_db=60, clock=50e6)
    >>> chain.meets_spec, chain.simulate([1000] * 800).shape
    (True, (100,))
    """

    stages: tuple[Stage, ...]
    fs_in: float
    passband: float
    _: KW_ONLY
    stopband: float | None = None
    ripple_db: float | None = None
    atten_db: float | None = None
    clock: float = 0.0
    center_freq: float = 0.0
    multipliers: bool = True
    iq: bool = True
    pdm: bool = False

    def __post_init__(self) -> None:
        self.__dict__.update(
            stages=checked_stages(self.stages), fs_in=checked_positive("fs_in", self.fs_in)
        )
        low, passband = min(self.fs_in, self.fs_out), checked_positive("passband", self.passband)
        if passband >= low / 2:
            raise SpecError(
                f"passband is {passband:g}. Give less than half the lower rate, {low / 2:g}."
            )
        limits = {name: getattr(self, name) for name in ("ripple_db", "atten_db")}
        self.__dict__.update(
            passband=passband,
            stopband=checked_edge(self.stopband, passband, low),
            clock=checked_clock(self.clock or None, self.fs),
            center_freq=checked_center_freq(self.center_freq, self.fs),
            **{
                name: None if one is None else checked_positive(name, one)
                for name, one in limits.items()
            },
            **{
                name: true_or_false(name, getattr(self, name))
                for name in ("multipliers", "iq", "pdm")
            },
        )
        if self.pdm and self.input != PDM_WORD:
            raise SpecError(f"With pdm, the first stage must take {PDM_WORD}.")
        if self.center_freq and not self.mixer:
            raise SpecError("center_freq is for a mixer, and there is none. Leave it out.")

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def __repr__(self) -> str:
        rates = " to ".join(frequency_text(fs, self.fs) for fs in (self.fs_in, self.fs_out))
        return f"<FixedChain: {rates}, {stage_list(self.stages)}>"

    @classmethod
    def from_spec(
        cls,
        fs_in: float,
        fs_out: float,
        passband: float,
        stopband: float | None = None,
        *,
        ripple_db: float = 0.1,
        atten_db: float = 80,
        input: Format | str = _Q15,
        output: Format | None = None,
        clock: float | None = None,
        iq: bool = True,
        multipliers: bool = True,
        center_freq: float | None = None,
        sfdr_db: float | None = None,
        min_rate: float | None = None,
    ) -> FixedChain:
        """Plans a converter with a gain of 1, for the fewest DSP slices and then the least logic.

        It chooses the stages, their integer taps and the words between them.

        Args:
            fs_in, fs_out: the sample rates, in hertz. Their ratio must be a simple fraction.
            passband: the passband edge, in hertz, below half the lower rate.
            stopband: the edge from which everything is rejected. By default, only what would alias
                into the passband is, or its images.
            ripple_db: the largest ripple, peak to peak.
            atten_db: the least rejection.
            input: the input's `Format`, or "pdm" for one bit.
            output: the output's `Format`. By default, the input's, or 16 bits for "pdm".
            clock: the hardware's clock, in hertz. By default, the higher sample rate.
            iq: whether to plan for I/Q samples. Either kind can be run and exported.
            multipliers: False builds everything from adders.
            center_freq: if given, a mixer on the side of the higher rate starts at this frequency.
            sfdr_db: the least ratio of a full-scale tone to any spur of the mixer. By default, it
                suits the output's word.
            min_rate: if given, a CIC filter's rate can be set at run time, so that the lower sample
                rate can go down to this. The passband scales with that rate.

        Returns:
            A `FixedChain` that meets the spec.

        Raises:
            SpecError: an argument is malformed, the clock or the output's word cannot meet the
                spec, or no chain was found.

        >>> chain = FixedChain.from_spec(3.072e6, 48e3, 18e3, atten_db=70, input="pdm", iq=False)
        >>> chain.ratio, chain.output.bits
        (Fraction(1, 64), 16)
        """
        request = checked_request(
            *(fs_in, fs_out, passband, stopband, ripple_db, atten_db, input, output, clock),
            *(iq, multipliers, center_freq, sfdr_db, min_rate),
        )
        names = "stopband", "ripple_db", "atten_db", "clock", "multipliers", "iq", "pdm"
        given = {name: getattr(request, name) for name in names}

        def build(stages: tuple[Stage, ...]) -> FixedChain:
            return cls(
                stages,
                request.fs_in,
                request.passband,
                center_freq=request.center_freq or 0,
                **given,
            )

        def size_of(chain: FixedChain) -> tuple[int, float] | None:
            has_hump = chain._measurement.peak > 1 + request.passband_deviation
            if has_hump or not chain.meets_spec:
                return None
            size = later_layer("hdl").chain_resources(
                chain, backpressure=False, reset_datapath=False
            )
            # A block RAM is about as scarce as a DSP slice.
            logic = size.luts + size.registers + size.block_rams * LUTS_PER_DSP
            return size.dsps, logic * chain.cost**_COST_EXPONENT

        chain = smallest_chain(request, build, size_of)
        if chain.safe_tone < _LOW_SAFE_TONE:
            warn(
                f"A tone above {decibels(chain.safe_tone):.1f} dBFS clips, since the gain is 1 and "
                f"the output's {chain.output} has a smaller range than the input's {chain.input}. "
                "Give both the same number of integer bits.",
                WordLengthWarning,
            )
        return chain

    @property
    def input(self) -> Format:
        """The input's format. A PDM bit counts as 1 or -1 in two bits."""
        return self.stages[0].input

    @property
    def output(self) -> Format:
        """The output's format."""
        return self.stages[-1].output

    @cached_property
    def ratio(self) -> Fraction:
        """fs_out / fs_in."""
        return total_ratio(self.stages)

    @property
    def interpolating(self) -> bool:
        """Whether it is an up-converter."""
        return self.ratio > 1

    @property
    def fs_out(self) -> float:
        """The output's sample rate, in hertz."""
        return self.fs_in * self.ratio.numerator / self.ratio.denominator

    @property
    def fs(self) -> float:
        """The higher sample rate, in hertz."""
        return max(self.fs_in, self.fs_out)

    @property
    def mixer(self) -> FixedMixer | None:
        """The mixer, if there is one."""
        return next((stage for stage in self.stages if isinstance(stage, FixedMixer)), None)

    @property
    def rates(self) -> range:
        """The rates that the CIC filter can be set to. If none can be, it is just 1."""
        return settable_rates(self.stages)

    def frequency_word(self, center_freq: float) -> int:
        """The value for the hardware's `frequency` port.

        Args:
            center_freq: in hertz, which may be negative.

        Returns:
            center_freq / fs * 2**32, rounded, as an unsigned integer of 32 bits.

        Raises:
            SpecError: the frequency is beyond the higher sample rate, or there is no mixer.

        >>> chain = FixedChain.from_spec(8e6, 1e6, 2e5, atten_db=50, center_freq=0)
        >>> hex(chain.frequency_word(-2e6))
        '0xc0000000'
        """
        if not self.mixer:
            raise SpecError("This chain has no mixer. Plan it with a center_freq.")
        turns = Fraction(checked_center_freq(center_freq, self.fs)) / Fraction(self.fs)
        return int(round(turns * 2**PHASE_BITS) % 2**PHASE_BITS)

    def simulate(
        self,
        integers: ArrayLike,
        *,
        channels: int = 1,
        center_freq: float | Mapping[int, float] | None = None,
        rate: int | Mapping[int, int] | None = None,
    ) -> NDArray[np.int64]:
        """Converts the input bit for bit as the hardware does, from a zero state.

        Args:
            integers: samples or (I, Q) pairs, as integers in the input format; or PDM bits.
            channels: how many channels take turns in the input, and in the output.
            center_freq: the mixer's frequency, or a dictionary that maps the number of an input
                sample to the frequency from then on. By default, the chain's own.
            rate: likewise for the CIC filter's rate, which must be one of `rates`.

        Returns:
            An int64 array of samples, or of pairs if the input has them or there is a mixer.

        Raises:
            SpecError: the input is not integers in the input format, or a setting is out of range.

        >>> chain = FixedChain.from_spec(8e6, 1e6, 2e5, atten_db=50, center_freq=2e6)
        >>> output = chain.simulate([20000, 0, -20000, 0] * 100)  # a real tone at 2 MHz
        >>> round(output[-1, 0] / 1000)
        10
        """
        changes = ({0: self.center_freq} if self.mixer else {}) | by_sample(
            "center_freq", center_freq
        )
        words = {at: self.frequency_word(one) for at, one in changes.items()}
        if self.pdm:
            if not np.isin(bits := array_of(integers), (-1, 0, 1)).all():
                raise SpecError("The input is not PDM bits. Give 1 for high, and 0 or -1 for low.")
            integers = bits.astype(np.int8) if bits.dtype == bool else bits
        arguments = chain_arguments(self.stages, self.pdm)
        return simulated(
            arguments, self.input, self.output, integers, channels, words, rate, self.rates
        )

    @cached_property
    def _sections(self) -> list[Section]:
        return sections_of(self.stages, self.fs_in, self.interpolating)

    @cached_property
    def _measurement(self) -> Measurement:
        """A rate that can be set is measured at both its ends, and the worse counts."""
        is_up, ends = self.interpolating, [self._sections]
        if len(rates := self.rates) > 1:
            slowest = [
                replace(one, rate=rates[-1] - 1)
                if isinstance(one, FixedCic) and one.max_rate
                else one
                for one in self.stages
            ]
            ends.append(
                sections_of(
                    slowest, self.fs_in * (1 if is_up else (rates[-1] - 1) / rates[0]), is_up
                )
            )
        results = [
            measured(one[::-1] if is_up else one, self.passband, self.stopband, is_up)
            for one in ends
        ]
        return max(results, key=lambda one: one.leak)._replace(
            lowest=min(one.lowest for one in results), highest=max(one.highest for one in results)
        )

    def response(self, f: ArrayLike) -> NDArray[np.complex128]:
        """The complex frequency response of the quantised cascade, with the mixer at 0 Hz.

        Args:
            f: frequencies in hertz, on the side of the higher rate.

        Returns:
            The response at each frequency, in an array of the same shape as `f`.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> chain = FixedChain.from_spec(1e6, 125e3, 40e3, atten_db=60)
        >>> abs(chain.response([10e3, 115e3])).round(1).tolist()
        [1.0, 0.0]
        """
        f = checked_frequencies(f)
        total = np.ones(f.shape, complex)
        for stage, section in zip(self.stages, self._sections, strict=True):
            if section.impulse is not None:
                total *= np.polyval(section.impulse[::-1], np.exp(-2j * np.pi * f / section.fs))
            elif isinstance(stage, FixedCic):
                turns = f / section.fs * stage.order * (stage.rate - 1) / 2
                total *= stage.amplitude(f / section.fs) * np.exp(-2j * np.pi * turns)
            else:
                total *= section.gain(f)
        return total

    @property
    def delay(self) -> float:
        """The group delay at 0 Hz, in samples at the higher rate."""
        total = 0.0
        for stage, section in zip(self.stages, self._sections, strict=True):
            impulse = impulse_of(stage)
            centre = float(np.arange(len(impulse)) @ impulse / (impulse.sum() or 1))
            total += centre * self.fs / section.fs
        return round(total, 6)

    def group_delay(self, f: ArrayLike) -> Floats:
        """The group delay of the cascade. With a planned chain's linear phase, it is constant.

        Args:
            f: frequencies in hertz, on the side of the higher rate.

        Returns:
            The delay at each frequency, in samples at the higher rate.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> chain = FixedChain.from_spec(1e6, 125e3, 40e3, atten_db=60)
        >>> round(float(chain.group_delay(1e3)), 2) == chain.delay
        True
        """
        f = checked_frequencies(f)
        step = 1e-4 * self.fs / (self.delay + 1)
        turn = self.response(f + step) * self.response(f - step).conj()
        return np.asarray(-np.angle(turn) / (4 * np.pi * step) * self.fs)

    @property
    def cost(self) -> float:
        """The multiplications for each sample at the higher rate. Taps of 0 do not count."""
        total, fs = 0.0, self.fs_in
        for stage in self.stages:
            up, down = rates_of(stage)
            if isinstance(stage, FixedFir):
                total += np.count_nonzero(stage.integers) * fs / down
            fs = fs * up / down
            total += fs if isinstance(stage, FixedCic) and stage.max_rate else 0
        return total / self.fs

    @property
    def _signal(self) -> float:
        """The amplitude of a full-scale input."""
        return 1.0 if self.pdm else full_scale(self.input)

    @property
    def safe_tone(self) -> float:
        """The fraction of the input's full scale up to which no steady tone clips the output."""
        return min(full_scale(self.output) / (self._signal * self._measurement.peak), 1.0)

    @cached_property
    def safe_input(self) -> float:
        """The fraction of the input's full scale up to which no input at all clips the output."""
        peak = self._signal * worst_case_gain(self.stages) * (math.sqrt(2) if self.mixer else 1)
        return min(full_scale(self.output) / peak, 1.0)

    @cached_property
    def sinad_db(self) -> float:
        """The largest passband tone that does not clip, over the output's noise and images.

        It counts the input's own rounding if that has 8 bits or more.
        """
        is_up, sections = self.interpolating, self._sections
        noise = added_noise(self.stages, sections, is_up)
        if self.input.bits >= MIN_BITS_FOR_WHITE_NOISE:
            noise += self.input.step**2 / 12 * later_noise_gain(sections, is_up)
        tone = (self._signal * self.safe_tone) ** 2 / 2
        noise += tone * self._measurement.image_power
        if self.mixer:  # the angle's error is about uniform, and spreads over the whole band
            later = 1 if is_up else later_noise_gain(sections, is_up)
            noise += tone * later * self.mixer.angle_error**2 / 3
        return (
            10 * math.log10(tone * self._measurement.lowest**2 / noise)
            if noise and self._measurement.lowest
            else math.inf
        )

    @property
    def meets_spec(self) -> bool:
        """Whether the quantised cascade is within `ripple_db` and `atten_db`."""
        return all(one.margin_db is None or one.margin_db >= 0 for one in self._bands)

    @property
    def optimality(self) -> Optimality:
        """The search does not prove that no chain is smaller."""
        return Optimality("cost", self.cost, None, Status.SEARCHED)

    @cached_property
    def _bands(self) -> tuple[Any, ...]:
        lowest, highest, _, leak, leak_at, _ = self._measurement
        low, edge, name = min(self.fs_in, self.fs_out), self.passband, ""
        if self.stopband is None:
            centre = low * max(round(leak_at / low), 1)
            edges = centre - edge, centre + edge
            name = "worst image band" if self.interpolating else "worst alias band"
            if min(self.ratio.as_integer_ratio()) > 1:
                name = "worst alias or image band"
        else:
            edges = self.stopband, max(self.fs / 2, low - edge / 2)
        band = Band(*edges, 0, atten_db=self.atten_db)
        return passband_figures(edge, lowest, highest, self.ripple_db), stopband_figures(
            band, leak, name
        )

    @property
    def figures(self) -> Figures:
        """All that the report says, apart from the hardware's size, as data."""
        rates = " to ".join(frequency_text(fs, self.fs, 10) for fs in (self.fs_in, self.fs_out))
        return Figures(
            kind=f"bit-true {'up' if self.interpolating else 'down'}-converter from {rates}",
            fs=self.fs,
            meets_spec=self.meets_spec,
            bands=self._bands,
            length=stage_list(self.stages),
            delay=(self.delay, self.delay),
            cost=self.cost,
            optimality=self.optimality,
            competitors="chain",
            notes=self._notes(),
        )

    def _notes(self) -> tuple[str, ...]:
        first = "one PDM bit" if self.pdm else word_text(self.input)
        notes = [f"Input: {first}."]
        for number, stage in enumerate(self.stages, 1):
            notes.append(f"Stage {number}: {stage_text(stage)}, to {word_text(stage.output)}.")
        counted = (
            ", with the input's own rounding" if self.input.bits >= MIN_BITS_FOR_WHITE_NOISE else ""
        )
        tone, anything = (f"{decibels(one):.2f} dBFS" for one in (self.safe_tone, self.safe_input))
        return (
            *notes,
            f"SINAD: {self.sinad_db:.1f} dB for the largest tone that does not clip{counted}.",
            f"Headroom: no tone clips up to {tone}, and no input at all up to {anything}.",
        )

    def report(self) -> str:
        """Says what the chain achieves, and what its hardware takes.

        Returns:
            The ripple, rejection, delay, stages, SINAD and headroom. Then the estimate of resources
            and the latency, for an export with the default options.

        >>> "SINAD: " in FixedChain.from_spec(1e6, 125e3, 40e3, atten_db=60).report()
        True
        """
        return f"{super().report()}\n{later_layer('hdl').chain_report(self)}"


def as_chain(given: FixedChain | FixedCic) -> FixedChain:
    """A CIC filter alone becomes a chain with no spec, whose lower rate is 1 Hz."""
    if isinstance(given, FixedChain):
        return given
    return FixedChain((given,), 1 if given.interpolating else given.rate, 1 / 8)
