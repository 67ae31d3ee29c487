"""Builds the whole filter, from the input port to the output port."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from .branches import Source
from .buffer_plan import ReadPort
from .chain import Staged, build_adder_tree, build_direct_sum, build_sum_chain
from .coefficients import Coefficients
from .datapath import Datapath
from .multiply import build_multipliers, operands_of
from .plan import Path, Plan
from .ports import Ports
from .recombine import Recombiner
from .reload import TapSwitch
from .rounding import build_output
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
    inverse,
    mux,
    signed,
)
from .samples import Inputs, build_sample_store
from .schedule import Chain
from .sequencer import Sequencer
from .shift_add import build_graph, build_shift_add_products
from .stream_input import build_input
from .stream_output import build_handover
from .transposed import build_transposed_sum
from .value import ZERO, Span, Value


class Circuit(NamedTuple):
    """A finished filter.

    Attributes:
        first_output: the clocks from the first input to the first output, at the full rate.
    """

    plan: Plan
    module: Module
    ports: Ports
    adders: int
    first_output: int

    @property
    def latency(self) -> int:
        """The clocks from an input to the first output that it completes."""
        clocking = self.plan.clocking
        last_input = clocking.newest_at(clocking.output_step(0))
        return self.first_output - clocking.input_step(last_input) * self.plan.slots


def build_circuit(plan: Plan) -> Circuit:
    module = Module()
    ports = Ports(module, plan.fir, plan.options)
    advance, reset, clear = _build_globals(module, plan, ports)
    sequencer = Sequencer(module, "", plan.clocking.period, plan.slots, advance, reset)
    word = build_input(plan, ports, sequencer, reset)
    datapath = Datapath(plan, sequencer, clear)
    switch = TapSwitch(datapath, ports, word.tap_set) if plan.options.taps_change else None
    coefficients = Coefficients(datapath, switch)
    parts = _build_chains(datapath, _inputs(datapath, ports, word.data), coefficients)
    if switch:
        switch.finish(coefficients.last_stage)

    lag = word.latency
    if plan.recombines:
        recombiner = Recombiner(datapath, max(one.stage for _, (one,) in parts.values()))
        sequencer, lag = recombiner.sequencer, lag + recombiner.lag
        parts = {
            prefix: (chain, [recombiner.build_use(prefix, chain, result)])
            for prefix, (chain, (result,)) in parts.items()
        }
    results = [
        _build_path(
            datapath, path, [one for prefix in _chain_names(plan, path) for one in parts[prefix][1]]
        )
        for path in plan.paths
    ]
    stage = max(result.stage for result in results)
    payload, valid = _build_output_word(datapath, sequencer, ports, results, stage)
    if switch:
        payload["m_axis_tuser"] = sequencer.later("tap_label", switch.label, stage, since=1)
    lag += build_handover(module, ports, payload, valid, advance, reset)
    last_slot = plan.clocking.output_step(0) * plan.slots + plan.clocks_per_word - 1
    return Circuit(plan, module, ports, datapath.adders, lag + last_slot + stage)


def _build_globals(
    module: Module, plan: Plan, ports: Ports
) -> tuple[Expression, Signal, Expression]:
    """The signals that go everywhere: `advance`, the control's reset, and the datapath's."""
    options = plan.options
    comment = "The datapath is cleared one clock late, so that a register drives all its resets."
    process = module.add_process("resetting", comment if options.reset_datapath else "")
    reset = process.wire("rst", inverse(ports["rst_n"])) if "rst_n" in ports else ports["rst"]
    advance: Expression = HIGH
    if options.backpressure:
        advance = process.register("advance", initial=1, remark="the whole pipeline moves on")
    return advance, reset, process.store("clear", reset) if options.reset_datapath else LOW


def _name(lane: int, lanes: int, component: int, components: int) -> str:
    """The start of the names that belong to one lane and component, such as "lane2_q_"."""
    return (f"lane{lane}_" if lanes > 1 else "") + ("iq"[component] + "_" if components > 1 else "")


def _inputs(datapath: Datapath, ports: Ports, data: Signal) -> Inputs:
    layout, slot = ports.input, datapath.sequencer.slot
    process = datapath.module.add_process("sharing", "I and Q take turns.")
    inputs = {}
    for lane in range(layout.lanes):
        numbers = [layout.number(data, lane, one) for one in range(layout.components)]
        if datapath.plan.shares_iq and slot:
            name = _name(lane, layout.lanes, 0, 1) + "sample"
            numbers = [process.wire(name, mux(bit(slot, 0), numbers[1], numbers[0]))]
        for component, number in enumerate(numbers):
            inputs[Source(lane, component)] = (
                _name(lane, layout.lanes, component, len(numbers)),
                number,
            )
    return inputs


def _path_name(plan: Plan, path: Path) -> str:
    last = plan.paths[-1]
    return _name(path.lane, last.lane + 1, path.component, last.component + 1)


def _chain_names(plan: Plan, path: Path) -> dict[str, Chain]:
    """Each chain by the start of its names, which says only what sets it apart from the others."""
    subs = [chain.sub for chain in path.chains]
    lanes, parts = len({sub.source.lane for sub in subs}), len({sub.part for sub in subs})
    names = {}
    for chain, sub in zip(path.chains, subs, strict=True):
        name = _path_name(plan, path)
        name += f"from{sub.source.lane}_" if lanes > 1 else ""
        name += ("re_", "im_")[sub.part] if parts > 1 else ""
        name += "odd_" if plan.recombines and sub.mirror_sign < 0 else ""
        name += (
            "" if sub.has_multipliers or plan.options.architecture == "shift_add" else "shifted_"
        )
        names[name] = chain
    assert len(names) == len(subs)
    return names


def _build_chains(
    datapath: Datapath, inputs: Inputs, coefficients: Coefficients
) -> dict[str, tuple[Chain, list[Staged]]]:
    """Builds the sample store and every chain. Returns each chain with the parts of its result."""
    plan = datapath.plan
    chains = {name: one for path in plan.paths for name, one in _chain_names(plan, path).items()}
    newest = {source: ReadPort(source, (0,) * plan.clocking.period) for source in inputs}
    read_ports: dict[ReadPort, str] = {}
    without_multipliers = defaultdict(list)
    for prefix, chain in chains.items():
        source = chain.sub.source
        if not chain.multipliers:
            read_ports.setdefault(newest[source], f"{inputs[source][0]}x1")
            without_multipliers[source].append(chain)
        for position, cell in sorted(chain.cells.items()) if chain.multipliers else ():
            for kind, port in zip(("near", "far"), operands_of(chain, cell), strict=True):
                if port:
                    read_ports.setdefault(port, f"{prefix}{kind}_{position}")
    samples, sample_stage = build_sample_store(datapath, inputs, read_ports)
    graphs = {
        source: build_graph(
            datapath,
            inputs[source][0],
            users,
            Value(samples[newest[source]], datapath.sample),
            sample_stage,
        )
        for source, users in without_multipliers.items()
    }

    results = {}
    for prefix, chain in chains.items():
        if chain.multipliers:
            products, stage = build_multipliers(
                datapath, prefix, chain, samples, coefficients, sample_stage
            )
        else:
            products, stage = build_shift_add_products(
                datapath, prefix, chain, *graphs[chain.sub.source]
            )
        if not chain.multipliers and chain.clocking.period == 1:
            parts = build_transposed_sum(datapath, prefix, products, stage)
        else:
            build = build_direct_sum if chain.is_direct else build_sum_chain
            parts = [build(datapath, prefix, chain, products, stage)]
        results[prefix] = chain, [one._replace(sign=one.sign * chain.sub.sign) for one in parts]
    return results


def _build_path(datapath: Datapath, path: Path, parts: list[Staged]) -> Staged:
    """Adds the parts of one component of one lane, and rounds their sum."""
    plan, prefix = datapath.plan, _path_name(datapath.plan, path)
    if not parts:
        return Staged(ZERO, 1, 1)
    total = build_adder_tree(datapath, prefix, parts)
    value = total.value.floored(1).shifted(-1) if plan.recombines else total.value
    if not plan.options.taps_change:  # the parts cannot all be at their extremes at once
        exact = Span(*plan.fir.sum_range).at_scale(value.span.scale)
        ends = max(exact.lowest, value.span.lowest), min(exact.highest, value.span.highest)
        value = Value(value.word, Span(*ends, exact.scale))
    return build_output(datapath, prefix, total._replace(value=value))


def _build_output_word(
    datapath: Datapath, sequencer: Sequencer, ports: Ports, results: list[Staged], stage: int
) -> tuple[dict[str, Expression], Signal]:
    """The output ports' values at the stage, by port, and whether they hold an output."""
    plan, slot_type = datapath.plan, signed(ports.output.slot)
    process = datapath.add_stage("gathering", "Lines up the numbers of one output word.")
    numbers: list[Wiring] = []
    for path, (value, _, own_stage) in zip(plan.paths, results, strict=True):
        prefix = _path_name(plan, path)
        word = datapath.delay(process, f"{prefix}result_late", value.word, stage - own_stage)
        numbers += [process.store(f"{prefix}i_result", word), word] if plan.shares_iq else [word]
    data = concat(Kind.VECTOR, *(field(number, 0, slot_type) for number in reversed(numbers)))
    payload = {"m_axis_tdata": data}
    if "m_axis_tlast" in ports:
        payload["m_axis_tlast"] = sequencer.in_last_slot(stage)
    is_output = all_of(
        sequencer.valid(stage - 1),
        sequencer.on_steps("whole", plan.clocking.output_steps, stage - 1),
    )
    if plan.shares_iq and sequencer.slot:
        is_output = all_of(is_output, sequencer.later("is_q", bit(sequencer.slot, 0), stage - 1))
    return payload, sequencer.process.store("has_output", is_output, cleared=True)
