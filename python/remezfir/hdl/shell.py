"""What every kind of circuit has around its datapath: resets, a sequencer and two streams."""

from __future__ import annotations

from collections.abc import Sequence

from .branches import Source
from .chain import Staged
from .datapath import Pipeline
from .ports import Ports
from .rtl import (
    HIGH,
    LOW,
    Expression,
    Kind,
    Module,
    Signal,
    Wiring,
    all_of,
    bit,
    concat,
    field,
    mux,
    signed,
)
from .samples import Inputs
from .sequencer import Sequencer
from .stream_input import build_input
from .stream_output import build_handover
from .timing import Timing


def lane_name(lane: int, lanes: int, component: int, components: int) -> str:
    """The start of the names that belong to one lane and component, such as "lane2_q_"."""
    return (f"lane{lane}_" if lanes > 1 else "") + ("iq"[component] + "_" if components > 1 else "")


class Shell:
    """Building it makes the input side, and `finish` makes the output side.

    Attributes:
        clear: the datapath's reset, which is `LOW` if it has none.
        inputs: the samples at stage 0.
    """

    def __init__(
        self, module: Module, timing: Timing, ports: Ports, last_step: Signal | None = None
    ) -> None:
        self._timing, self._ports, options = timing, ports, timing.options
        comment = (
            "The datapath is cleared one clock late, so that a register drives all its resets."
        )
        process = module.add_process("resetting", comment)
        advance: Expression = HIGH
        if options.backpressure:
            advance = process.register("advance", initial=1, remark="the whole pipeline moves on")
        self.clear = process.store("clear", ports.reset) if options.reset_datapath else LOW
        self.sequencer = Sequencer(
            module, "", timing.clocking.period, timing.slots, advance, ports.reset, last_step
        )
        self.word = build_input(timing, ports, self.sequencer)
        self.inputs = self._samples(module)

    def _samples(self, module: Module) -> Inputs:
        layout, slot = self._ports.input, self.sequencer.slot
        process = module.add_process("sharing", "I and Q take turns.")
        inputs = {}
        for lane in range(layout.lanes):
            numbers = [layout.number(self.word.data, lane, one) for one in range(layout.components)]
            if self._timing.shares_iq and slot:
                name = lane_name(lane, layout.lanes, 0, 1) + "sample"
                numbers = [process.wire(name, mux(bit(slot, 0), numbers[1], numbers[0]))]
            for component, number in enumerate(numbers):
                name = lane_name(lane, layout.lanes, component, len(numbers))
                inputs[Source(lane, component)] = name, number
        return inputs

    def finish(
        self,
        pipeline: Pipeline,
        results: dict[str, Staged],
        output_steps: Sequence[int],
        label: Signal | None = None,
    ) -> int:
        """Drives the output. Returns the clocks from an input that it takes at once to its result.

        Args:
            pipeline: its sequencer times the results.
            results: the output word's numbers from the lowest, by the start of their names. There
                are half as many if I and Q take turns.
            label: m_axis_tuser, at stage 1.
        """
        ports, sequencer = self._ports, pipeline.sequencer
        stage = max(result.stage for result in results.values())
        takes_turns = len(results) < ports.output.lanes * ports.output.components
        process = pipeline.add_stage("gathering", "Lines up the numbers of one output word.")
        numbers: list[Wiring] = []
        for prefix, (value, _, own_stage) in results.items():
            word = pipeline.delay(process, f"{prefix}result_late", value.word, stage - own_stage)
            numbers += [process.store(f"{prefix}i_result", word), word] if takes_turns else [word]
        slots = (field(number, 0, signed(ports.output.slot)) for number in reversed(numbers))
        payload = {"m_axis_tdata": concat(Kind.VECTOR, *slots)}
        if "m_axis_tlast" in ports:
            payload["m_axis_tlast"] = sequencer.in_last_slot(stage)
        if label:
            payload["m_axis_tuser"] = sequencer.later("label", label, stage, since=1)
        is_output = all_of(
            sequencer.valid(stage - 1), sequencer.on_steps("whole", output_steps, stage - 1)
        )
        if takes_turns and sequencer.slot:
            is_output = all_of(
                is_output, sequencer.later("is_q", bit(sequencer.slot, 0), stage - 1)
            )
        valid = sequencer.process.store("has_output", is_output, cleared=True)
        handover = build_handover(sequencer.module, ports, payload, valid, sequencer.advance)
        return self.word.latency + takes_turns + stage + handover
