"""Builds a CIC decimator or interpolator. Every integrator and comb is one pipeline stage."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...fixed import GAIN_FRACTION_BITS, FixedCic
from ..chain import Staged
from ..datapath import Pipeline
from ..options import Options
from ..ports import Ports
from ..rounding import build_output
from ..rtl import (
    HIGH,
    LOW,
    Choose,
    Const,
    Expression,
    Module,
    Process,
    Signal,
    Wiring,
    add,
    all_of,
    assignment,
    compare,
    counter_type,
    equals,
    field,
    multiply,
    mux,
    signed,
    subtract,
    unsigned,
)
from ..schedule import Clocking
from ..shell import Shell
from ..timing import Timing
from ..value import Span, Value
from .shared_combs import build_shared_combs
from .stage import BuiltStage

# With fewer combs, one subtractor and its memory take more logic than they save.
_MIN_SHARED_COMBS = 3


def cic_timing(cic: FixedCic, options: Options, clocks: int) -> Timing:
    """`clocks` are those for each input word. The state is always reset, since it never fades."""
    most = cic.rates[-1]
    clocking = Clocking(most, 1, most) if cic.interpolating else Clocking(1, most, most)
    shares_iq = options.iq and clocks >= 2 * (cic.rate if cic.interpolating else 1)
    return Timing(replace(options, reset_datapath=True), clocking, shares_iq)


def build_cic(module: Module, cic: FixedCic, timing: Timing, ports: Ports) -> BuiltStage:
    """If the filter has several rates, the input's tuser sets it."""
    builder = _Builder(module, cic, timing, ports)
    latency = builder.interpolator() if cic.interpolating else builder.decimator()
    clocks = timing.clocks_per_word * (cic.rate if cic.interpolating else 1)
    multipliers = builder.datapaths if cic.max_rate else 0
    return BuiltStage(latency, clocks, builder.pipeline.adders, multipliers, "adders")


class _Builder:
    def __init__(self, module: Module, cic: FixedCic, timing: Timing, ports: Ports) -> None:
        self._cic, self._timing, self._components = cic, timing, ports.input.components
        setting = module.add_process(
            "rate_setting",
            "A new rate begins with a period, and restarts the filter.",
            HIGH,
            ports.reset,
        )
        last_step = None
        if cic.max_rate:
            last_step = setting.declare_wire("last_step", counter_type(cic.max_rate))
        self._shell = Shell(module, timing, ports, last_step)
        self._sequencer = self._shell.sequencer
        self.pipeline = Pipeline(self._sequencer, self._shell.clear)
        self.datapaths = len(self._shell.inputs)
        self._index: Signal | None = None  # of the rate, at stage 1
        self._restart: Expression = LOW  # at stage 1
        if last_step and (rate := self._shell.word.user):
            self._build_rate(setting, rate, last_step)

    def _build_rate(self, process: Process, port: Signal, last_step: Signal) -> None:
        sequencer, rates = self._sequencer, self._cic.rates
        given, type = field(port, 0, unsigned(port.type.width)), counter_type(len(rates))
        above = process.wire("rate_above_least", subtract(given, rates[0]))
        too_high = compare(given, ">=", rates[-1])
        asked = mux(too_high, Const(type, len(rates) - 1), field(above, 0, type))
        asked = process.wire(
            "asked_rate", mux(compare(given, "<", rates[0]), Const(type, 0), asked)
        )
        self._index = index = process.register("rate_index", type, cleared=True)
        self._restart = restart = process.register("restart")
        process.drive(last_step, add(field(index, 0, last_step.type), rates[0] - 1))
        begins_step = all_of(
            sequencer.enable(0), equals(sequencer.slot, 0) if sequencer.slot else HIGH
        )
        begins_period = sequencer.on_steps("first", [0], 0)
        process.when(
            begins_step, assignment(restart, all_of(begins_period, compare(asked, "!=", index)))
        )
        process.when(all_of(begins_step, begins_period), assignment(index, asked))

    def _inputs(self) -> tuple[dict[str, Wiring], int]:
        """Registers the samples, and shifts them left so that every rate has a similar gain."""
        process = self.pipeline.add_stage("cic_input", "The input.")
        words: dict[str, Wiring] = {
            name: process.store(f"{name}input", word) for name, word in self._shell.inputs.values()
        }
        shifts = [shift for shift, _ in self._cic.scales]
        if not self._index or not any(shifts):
            return words, 1
        remark = "By rate, from the least: how far to shift the input left."
        table = process.module.look_up(
            "shifts", counter_type(max(shifts) + 1), shifts, self._index, remark
        )
        shift, type = process.store("shift", table), signed(self._cic.input.bits + max(shifts))
        for name, word in words.items():
            late = process.store(f"{name}input_2", word)
            words[name] = shifted = process.register(f"{name}shifted", type)
            choices = tuple(field(late, -places, type) for places in range(max(shifts) + 1))
            process.body.append(Choose(shifted, shift, choices))
        return words, 3

    def _state(self, label: str, comment: str) -> Process:
        return self.pipeline.module.add_process(
            label, comment, self._sequencer.advance, self.pipeline.clear
        )

    def _unless_restarting(self, process: Process, name: str, word: Wiring, stage: int) -> Wiring:
        restart = self._sequencer.later("restart", self._restart, stage, since=1)
        return (
            word if restart == LOW else process.wire(name, mux(restart, Const(word.type, 0), word))
        )

    def _integrator(self, process: Process, name: str, word: Wiring, stage: int) -> Signal:
        runs = self._sequencer.valid(stage)
        total = process.register(name, word.type, cleared=True)
        own = self.pipeline.delay(process, f"{name}_waiting", total, self._timing.slots - 1, runs)
        process.when(
            runs,
            assignment(
                total, add(self._unless_restarting(process, f"{name}_kept", own, stage), word)
            ),
        )
        self.pipeline.adders += 1
        return total

    def _comb(self, process: Process, name: str, word: Wiring, width: int, stage: int) -> Signal:
        runs = all_of(self._sequencer.valid(stage), self._sequencer.on_steps("first", [0], stage))
        earlier = self.pipeline.delay(process, f"{name}_earlier", word, self._timing.slots, runs)
        earlier = self._unless_restarting(process, f"{name}_kept", earlier, stage)
        self.pipeline.adders += 1
        return process.store(
            name, subtract(field(word, 0, signed(width)), field(earlier, 0, signed(width)))
        )

    def decimator(self) -> int:
        cic, order = self._cic, self._cic.order
        words, stage = self._inputs()
        cuts = [
            later - earlier for earlier, later in zip((0, *cic.pruning), cic.pruning, strict=False)
        ]
        process = self._state(
            "integrators",
            "They overflow, which the combs undo. Each drops low bits of the one before.",
        )
        for place in range(order):
            for name, word in words.items():
                pruned = field(word, cuts[place], signed(cic.widths[place]))
                words[name] = self._integrator(
                    process, f"{name}integrator_{place + 1}", pruned, stage
                )
            stage += 1
        has_time = cic.rate * self._timing.slots >= order * self._components
        if (
            has_time
            and order >= _MIN_SHARED_COMBS
            and self._timing.options.channels == 1
            and not cic.max_rate
        ):
            pipeline, result = build_shared_combs(
                self._sequencer, cic, [*words.values()], self._components, stage
            )
            self.pipeline.adders, self.datapaths = self.pipeline.adders + 1, 1
            lag = stage - 1 + (order - 1) * self._components
            return lag + self._finish(pipeline, {"": result}, cic.pruning[-1], 2, [order - 1])
        process = self._state("combs", "Each takes the difference of two words a period apart.")
        for place in range(order, 2 * order):
            for name, word in words.items():
                pruned = field(word, cuts[place], signed(cic.widths[place]))
                words[name] = self._comb(
                    process, f"{name}comb_{place - order + 1}", pruned, cic.widths[place], stage
                )
            stage += 1
        return self._finish(self.pipeline, words, cic.pruning[-1], stage, [0])

    def interpolator(self) -> int:
        """The last comb, the inserted zeros and the first integrator just repeat a word."""
        cic, order, sequencer = self._cic, self._cic.order, self._sequencer
        words, stage = self._inputs()
        process = self._state("combs", "Each takes the difference of two neighbouring inputs.")
        for place in range(order - 1):
            for name, word in words.items():
                words[name] = self._comb(
                    process, f"{name}comb_{place + 1}", word, cic.widths[place], stage
                )
            stage += 1
        process = self.pipeline.add_stage(
            "holding", "Repeats each word, as a comb and an integrator would."
        )
        for name, word in words.items():
            words[name] = held = process.register(f"{name}held", word.type)
            own = self.pipeline.delay(
                process, f"{name}held_waiting", held, self._timing.slots - 1, sequencer.valid(stage)
            )
            process.when(
                sequencer.valid(stage),
                assignment(held, mux(sequencer.on_steps("first", [0], stage), word, own)),
            )
        stage += 1
        process = self._state("integrators", "The other integrators.")
        for place in range(order + 1, 2 * order):
            for name, word in words.items():
                widened = field(word, 0, signed(cic.widths[place]))
                words[name] = self._integrator(
                    process, f"{name}integrator_{place - order + 1}", widened, stage
                )
            stage += 1
        return self._finish(self.pipeline, words, 0, stage, range(sequencer.period))

    def _finish(
        self,
        pipeline: Pipeline,
        words: dict[str, Wiring],
        scale: int,
        stage: int,
        output_steps: Sequence[int],
    ) -> int:
        cic = self._cic
        span = Span(*cic.result_range).at_scale(scale)
        values = {name: Value(field(word, 0, span.type), span) for name, word in words.items()}
        if self._index:
            process = pipeline.add_stage("scaling", "Makes the gain 1 at every rate.")
            gains = [gain for _, gain in cic.scales]
            index = self._sequencer.later("rate_index", self._index, stage - 1, since=1)
            remark = f"By rate, from the least: the gain, with {GAIN_FRACTION_BITS} fraction bits."
            gain = process.store(
                "gain",
                process.module.look_up("gains", Span(0, max(gains)).type, gains, index, remark),
            )
            values = {
                name: Value(
                    process.store(f"{name}scaled", multiply(value.word, gain)),
                    span.times(max(gains)),
                )
                for name, value in values.items()
            }
            stage += 1
        results = {
            name: build_output(
                pipeline,
                name,
                Staged(value.shifted(-cic.shift), 1, stage),
                cic.output,
                "nearest",
                self._timing.options,
            )
            for name, value in values.items()
        }
        return self._shell.finish(pipeline, results, output_steps)
