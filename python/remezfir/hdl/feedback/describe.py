"""Puts a loop's hardware into words, for its report and its header."""

from __future__ import annotations

from ...fixed import FixedIir, FixedModulator, Recursion
from ..estimate import Resources
from ..header import stream_lines
from ..text import in_words
from .top import Loop

HELD_OUTPUT = "With one channel, m_axis_tdata holds each output until the next."


def loop_lines(loop: Loop, resources: Resources) -> list[str]:
    architecture = (
        f"shifts and {in_words(loop.adders, 'adder')}, with each loop closed in one clock"
    )
    if loop.multipliers:
        shared = ", which I and Q share" if loop.timing.shares_iq else ""
        architecture = f"folded onto one multiplier and one memory{shared}"
    clocks = int(loop.timing.clocks_per_sample)
    return [
        f"Architecture: {architecture}.",
        f"Estimate for a Xilinx 7-series FPGA: {resources}.",
        f"Rate: an input takes {in_words(clocks, 'clock')}, if nothing stalls.",
        f"Latency: {loop.latency} clocks from an input to its output.",
    ]


def loop_header_lines(
    model: FixedIir | FixedModulator | Recursion, loop: Loop, resources: Resources
) -> tuple[list[str], list[str]]:
    """The lines of the report, and then those on the ports."""
    lines = [] if isinstance(model, Recursion) else [*model.description(), ""]
    on_ports = stream_lines(loop.timing.options, loop.ports)
    if loop.recursion.quantiser:
        on_ports.append(HELD_OUTPUT)
    return [*lines, *loop_lines(loop, resources)], on_ports


def loop_python(model: FixedIir | FixedModulator | Recursion, ahead: str = "") -> str:
    """An expression that gives the same logic. A modulator's has its sums, and not its band.

    `ahead` is the expression for its up-converter.
    """
    if isinstance(model, FixedIir):
        return f"FixedIir({model.sos.tolist()}, {model.input}, {model.output})"
    recursion = model if isinstance(model, Recursion) else model.recursion
    return f"fixed.Recursion.from_lists({recursion.as_lists()}{ahead and ', '}{ahead})"
