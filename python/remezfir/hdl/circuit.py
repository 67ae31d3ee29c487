"""Builds the whole filter, from the input port to the output port."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from .buffer_plan import ReadPort
from .chain import Staged, build_adder_tree, build_direct_sum, build_sum_chain
from .coefficients import Coefficients
from .datapath import Datapath, Pipeline
from .multiply import build_multipliers, operands_of
from .plan import Path, Plan
from .ports import Ports
from .recombine import Recombiner
from .reload import TapSwitch
from .rounding import build_output
from .rtl import (
    Module,
)
from .samples import Inputs, build_sample_store
from .schedule import Chain
from .shell import Shell, lane_name
from .shift_add import build_graph, build_shift_add_products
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


def build_circuit(plan: Plan, module: Module | None = None, ports: Ports | None = None) -> Circuit:
    """A chain gives its own module, and the wires that stand for the ports."""
    module = module or Module()
    ports = ports or Ports.of_fir(module, plan.fir, plan.options)
    shell = Shell(module, plan, ports)
    datapath = Datapath(plan, shell.sequencer, shell.clear)
    switch = TapSwitch(datapath, ports, shell.word.user) if plan.options.taps_change else None
    coefficients = Coefficients(datapath, switch)
    parts = _build_chains(datapath, shell.inputs, coefficients)
    if switch:
        switch.finish(coefficients.last_stage)

    timed_by: Pipeline = datapath
    lag = plan.clocking.output_step(0) * plan.slots
    if plan.recombines:
        recombiner = Recombiner(datapath, max(one.stage for _, (one,) in parts.values()))
        timed_by, lag = Pipeline(recombiner.sequencer, shell.clear), lag + recombiner.lag
        parts = {
            prefix: (chain, [recombiner.build_use(prefix, chain, result)])
            for prefix, (chain, (result,)) in parts.items()
        }
    results = {}
    for path in plan.paths:
        own = [one for prefix in _chain_names(plan, path) for one in parts[prefix][1]]
        results[_path_name(plan, path)] = _build_path(datapath, path, own)
    lag += shell.finish(
        timed_by, results, plan.clocking.output_steps, switch.label if switch else None
    )
    return Circuit(plan, module, ports, datapath.adders, lag)


def _path_name(plan: Plan, path: Path) -> str:
    last = plan.paths[-1]
    return lane_name(path.lane, last.lane + 1, path.component, last.component + 1)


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
    scaled = total._replace(value=value.shifted(-plan.fir.shift))
    return build_output(datapath, prefix, scaled, plan.fir.output, plan.fir.rounding, plan.options)
