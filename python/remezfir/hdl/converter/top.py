"""Joins a chain's stages in one module.

Each stage is a whole stream circuit, whose ports are wires. Usually each has back-pressure, so that
it waits for the next. A down-converter with no back-pressure and one channel does without that:
each stage is ready in time for the one before, as long as the inputs keep a least distance.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ...fixed import (
    LUTS_PER_DSP,
    PHASE_BITS,
    FixedChain,
    FixedCic,
    FixedFir,
    FixedMixer,
    Recursion,
    Stage,
    clocks_for,
    rates_of,
)
from ...spec import SpecError
from ..circuit import build_circuit
from ..estimate import estimate_resources
from ..feedback import build_loop, folded_period, output_layout
from ..options import Options, checked_options
from ..plan import Plan, best_plan
from ..ports import Link, Ports, WordLayout
from ..rtl import (
    HIGH,
    Expression,
    Kind,
    Module,
    Process,
    all_of,
    any_of,
    assignment,
    bit,
    concat,
    counter_type,
    equals,
    field,
    inverse,
    signed,
    subtract,
    unsigned,
)
from ..schedule import Clocking
from ..sequencer import counted
from ..stream_input import InputWord, build_framing
from ..timing import Timing
from .cic import build_cic, cic_timing
from .mixer import build_mixer
from .stage import BuiltStage

# Adders are not even tried for a longer filter, if it may have multipliers.
_MAX_TAPS_FOR_ADDERS = 200


class Converter(NamedTuple):
    """A finished chain.

    Attributes:
        clocks_per_sample: the clocks that each input word takes, if nothing stalls.
        latency: the clocks from the first input to the first output.
        output_pace: if the output has no back-pressure, the clocks that each of its words gets.
    """

    chain: FixedChain
    options: Options
    module: Module
    ports: Ports
    stages: list[BuiltStage]
    clocks_per_sample: float
    latency: int
    output_pace: int
    modulator: Recursion | None

    @property
    def adders(self) -> int:
        return sum(stage.adders for stage in self.stages)

    @property
    def multipliers(self) -> int:
        return sum(stage.multipliers for stage in self.stages)


def build_converter(
    chain: FixedChain, options: Options, name: str = "", modulator: Recursion | None = None
) -> Converter:
    """A `modulator` becomes the last stage."""
    module = Module(name)
    is_complex = options.iq or chain.mixer is not None
    ports = Ports(
        module,
        WordLayout.of(1, options.iq, 1 if chain.pdm else chain.input.bits, options.whole_bytes),
        output_layout(modulator, options)
        if modulator
        else WordLayout.of(1, is_complex, chain.output.bits, options.whole_bytes),
        options,
        settings={
            "frequency": PHASE_BITS if chain.mixer else 0,
            "rate": chain.rates[-1].bit_length() if len(chain.rates) > 1 else 0,
        },
    )
    wiring = module.add_process(
        "links", "Each stage's input is the output of the one before.", HIGH, ports.reset
    )
    high_clocks = clocks_for(chain.clock, chain.fs * options.channels)
    output_pace = high_clocks if chain.interpolating and not options.backpressure else 1
    waits = options.backpressure or chain.interpolating or options.channels > 1

    links: list[Ports] = []
    built: list[BuiltStage] = []
    ratio, iq, pace = Fraction(1), options.iq, Fraction(0)
    stages: list[Stage | Recursion] = [*chain.stages, *filter(None, [modulator])]
    for number, stage in enumerate(stages, 1):
        is_last = number == len(stages)
        backpressure = options.backpressure or output_pace > 1 if is_last else waits
        own = replace(options, iq=iq, whole_bytes=False, backpressure=backpressure)
        clocks = math.floor(high_clocks * max(chain.ratio, Fraction(1)) / ratio)  # per input
        joint = Link(wiring, ports.reset, is_last, _rate_bits(chain, number, ports.width("rate")))
        with module.scope(f"s{number}_", f"Stage {number}"):
            link, result = _build_stage(module, chain, stage, own, clocks, ports, joint)
        if "s_axis_tuser" in link:
            passed_on = links[-1].get("m_axis_tuser") if links else None
            wiring.drive(link["s_axis_tuser"], passed_on or ports["rate"])
        links.append(link)
        built.append(result)
        pace = max(pace, Fraction(result.clocks_per_sample).limit_denominator() * ratio)
        ratio *= 1 if isinstance(stage, Recursion) else Fraction(*rates_of(stage))
        iq = link.output.components > 1

    for before, after in pairwise(links):
        for part in "tdata", "tvalid":
            wiring.drive(after[f"s_axis_{part}"], before[f"m_axis_{part}"])
        if waits:
            wiring.drive(before["m_axis_tready"], after["s_axis_tready"])
    pace = max(pace, output_pace * ratio) if chain.interpolating else Fraction(math.ceil(pace))
    input_pace = 1 if waits or pace <= built[0].clocks_per_sample else int(pace)
    _connect_input(wiring, chain, options, ports, links[0], input_pace)
    _connect_output(
        wiring, ports, links[-1], output_pace * options.channels if output_pace > 1 else 1
    )
    latency = sum(stage.latency for stage in built)
    return Converter(
        chain, options, module, ports, built, float(pace), latency, output_pace, modulator
    )


def _rate_bits(chain: FixedChain, number: int, bits: int) -> tuple[int, int]:
    """The widths of tuser into and out of a stage. A mixer hands the rate on to the CIC filter."""
    own, following, *_ = *chain.stages[number - 1 :], None, None
    if isinstance(own, FixedMixer) and isinstance(following, FixedCic) and following.max_rate:
        return bits, bits
    return bits if isinstance(own, FixedCic) and own.max_rate else 0, 0


def _build_stage(
    module: Module,
    chain: FixedChain,
    stage: Stage | Recursion,
    options: Options,
    clocks: int,
    top: Ports,
    link: Link,
) -> tuple[Ports, BuiltStage]:
    if isinstance(stage, Recursion):
        # One multiplier is smaller than the adders, and allows a faster clock.
        folds = chain.multipliers and folded_period(stage, options) * (1 + options.iq) <= clocks
        own = replace(options, architecture="folded" if folds else "shift_add")
        loop = build_loop(stage, own, module, link)
        pace, made_of = loop.timing.clocks_per_sample, "folded" if folds else "adders"
        return loop.ports, BuiltStage(loop.latency, pace, loop.adders, loop.multipliers, made_of)
    is_complex = options.iq or isinstance(stage, FixedMixer)
    layouts = (
        WordLayout.of(1, options.iq, stage.input.bits, False),
        WordLayout.of(1, is_complex, stage.output.bits, False),
    )
    ports = Ports(module, *layouts, options, link=link)
    if isinstance(stage, FixedMixer):
        timing = Timing(replace(options, reset_datapath=False), Clocking(1, 1, 1), False)
        return ports, build_mixer(module, stage, timing, ports, top["frequency"])
    if isinstance(stage, FixedCic):
        return ports, build_cic(module, stage, cic_timing(stage, options, clocks), ports)
    plan = _cheapest_plan(stage, options, clocks, chain.multipliers)
    circuit = build_circuit(plan, module, ports)
    made_of = "adders" if not plan.multipliers else plan.options.architecture
    return ports, BuiltStage(
        circuit.first_output, plan.clocks_per_sample, circuit.adders, plan.multipliers, made_of
    )


@lru_cache(maxsize=64)
def _cheapest_plan(fir: FixedFir, options: Options, clocks: int, may_multiply: bool) -> Plan:
    """The stage from adders or from multipliers, whichever is smaller."""
    folds = clocks * fir.decimation >= fir.interpolation
    architectures = ["folded" if folds else "systolic"] if may_multiply else []
    if not may_multiply or len(fir.integers) <= _MAX_TAPS_FOR_ADDERS:
        architectures.append("shift_add")
    plans = []
    for architecture in architectures:
        try:
            checked = checked_options(fir, replace(options, architecture=architecture))
            plans.append(
                best_plan(fir, replace(checked, clocks_per_sample=clocks if folds else None))
            )
            if len(architectures) == 1:
                return plans[0]
        except SpecError:
            if not plans:
                raise

    def size(plan: Plan) -> int:
        resources = estimate_resources(build_circuit(plan).module)
        return resources.luts + LUTS_PER_DSP * resources.dsps

    return min(plans, key=size)


def _connect_input(
    wiring: Process, chain: FixedChain, options: Options, ports: Ports, first: Ports, pace: int
) -> None:
    word = InputWord(ports["s_axis_tdata"], None, 0)
    room: Expression = first["s_axis_tready"]
    offered: Expression = ports["s_axis_tvalid"]
    ready = room
    if options.channels > 1:
        word, offered, ready = build_framing(wiring.module, options, ports, word, room)
    elif pace > 1:
        pause = wiring.register(
            "pause", counter_type(pace), cleared=True, remark="until the next input"
        )
        ready, offered = all_of(room, equals(pause, 0)), all_of(offered, equals(pause, 0))
        wiring.when(inverse(equals(pause, 0)), assignment(pause, subtract(pause, 1)))
        wiring.when(all_of(room, offered), assignment(pause, pace - 1))
    numbers: list[Expression] = []
    for component in range(ports.input.components):
        number = ports.input.number(word.data, 0, component)
        # A PDM bit of 1 becomes 01, and 0 becomes 11.
        numbers += [HIGH, wiring.wire("is_low", inverse(bit(number, 0)))] if chain.pdm else [number]
    wiring.drive(first["s_axis_tdata"], concat(Kind.VECTOR, *numbers[::-1]))
    wiring.drive(first["s_axis_tvalid"], offered)
    wiring.drive(ports["s_axis_tready"], ready)


def _connect_output(wiring: Process, ports: Ports, last: Ports, pace: int) -> None:
    """`pace` is the least clocks from one frame to the next."""
    numbers = (
        last.output.number(last["m_axis_tdata"], 0, one) for one in range(last.output.components)
    )
    if ports.output.bits == 1:  # a modulator's bit has no sign to repeat
        numbers = (field(number, 0, unsigned(1)) for number in numbers)
    kind = unsigned if ports.output.bits == 1 else signed
    slots = [field(number, 0, kind(ports.output.slot)) for number in numbers]
    wiring.drive(ports["m_axis_tdata"], concat(Kind.VECTOR, *slots[::-1]))
    valid: Expression = last["m_axis_tvalid"]
    if pace > 1:
        beat = wiring.register(
            "beat", counter_type(pace), cleared=True, remark="spaces the outputs evenly"
        )
        on_beat = wiring.wire("on_beat", equals(beat, 0))
        wiring.when(any_of(valid, inverse(on_beat)), *counted(beat, pace))
        is_open: Expression = on_beat
        if "m_axis_tlast" in last:  # a frame leaves in one burst, so as not to stall the stages
            in_frame = wiring.register("in_frame", cleared=True)
            is_open = any_of(on_beat, in_frame)
            wiring.when(all_of(valid, is_open), assignment(in_frame, inverse(last["m_axis_tlast"])))
        wiring.drive(last["m_axis_tready"], is_open)
        valid = all_of(valid, is_open)
    elif "m_axis_tready" in ports:
        wiring.drive(last["m_axis_tready"], ports["m_axis_tready"])
    wiring.drive(ports["m_axis_tvalid"], valid)
    if "m_axis_tlast" in ports:
        wiring.drive(ports["m_axis_tlast"], last["m_axis_tlast"])
