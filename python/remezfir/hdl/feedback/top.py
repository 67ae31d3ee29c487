"""Builds a whole loop, from the input port to the output port."""

from __future__ import annotations

from typing import NamedTuple

from ...fixed import Recursion
from ..datapath import Pipeline
from ..options import Options
from ..ports import Link, Ports, WordLayout
from ..rounding import build_output
from ..rtl import Module
from ..schedule import Clocking
from ..shell import Shell
from ..timing import Timing
from .folded import Folded
from .schedule import schedule_of
from .unrolled import build_unrolled


class Loop(NamedTuple):
    """A finished IIR filter or modulator. `latency` is from an input to its output, in clocks."""

    recursion: Recursion
    timing: Timing
    module: Module
    ports: Ports
    adders: int
    multipliers: int
    latency: int


def output_layout(recursion: Recursion, options: Options) -> WordLayout:
    bits = 1 if recursion.is_one_bit else recursion.output.bits
    return WordLayout.of(1, options.iq, bits, options.whole_bytes)


def build_loop(
    recursion: Recursion, options: Options, module: Module, link: Link | None = None
) -> Loop:
    """A chain gives the `link` that joins the loop to it."""
    input = WordLayout.of(1, options.iq, recursion.input.bits, options.whole_bytes)
    ports = Ports(module, input, output_layout(recursion, options), options, link=link)
    schedule = schedule_of(recursion, options) if options.architecture == "folded" else None
    period = len(schedule.terms) if schedule else 1
    output_step = schedule.steps[recursion.output_node][-1] if schedule else 0
    timing = Timing(options, Clocking(1, 1, period, output_step), bool(schedule) and options.iq)
    shell = Shell(module, timing, ports)
    pipeline = Pipeline(shell.sequencer, shell.clear)
    if schedule:
        ((_, sample),) = shell.inputs.values()
        folded = Folded(pipeline, recursion, schedule, ports.reset)
        results = {"": folded.build(sample, timing.shares_iq)}
    else:
        results = build_unrolled(pipeline, recursion, shell.inputs, options.pipelining)
    for prefix, last in results.items() if not recursion.quantiser else ():
        scaled = last._replace(value=last.value.shifted(-recursion.output_shift))
        results[prefix] = build_output(
            pipeline, prefix, scaled, recursion.output, "nearest", options
        )
    latency = output_step * timing.slots + shell.finish(pipeline, results, [output_step])
    return Loop(recursion, timing, module, ports, pipeline.adders, int(bool(schedule)), latency)
