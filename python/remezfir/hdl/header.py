"""The comment at the top of a generated filter, and of its test bench."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

from ..bindings import core
from .circuit import Circuit
from .estimate import Resources
from .options import Options
from .reload import loaded_count
from .text import LICENCE, WIDTH, commented, in_words, printable

_DESCRIPTIONS = {
    "shift_add": "transposed form on a shared graph of shifts and adders",
    "systolic": "systolic chain for DSP slices",
    "folded": "folded chain of multiply-accumulators",
}


def filter_header(
    circuit: Circuit,
    mark: str,
    name: str,
    remarks: Sequence[str],
    resources: Resources,
    commands: dict[str, str],
) -> str:
    """`commands` maps a heading to a shell command. Quotes keep the name from being a pragma."""
    lines = [
        f'"{name}": an FIR filter, written by gr-remezfir {core.version()}.',
        *remarks,
        "",
        *circuit.plan.fir.description(),
        "",
        *hardware_lines(circuit, resources),
        *_port_lines(circuit),
    ]
    return _with_commands(mark, lines, commands)


def bench_header(circuit: Circuit, mark: str, name: str, command: str) -> str:
    options = circuit.plan.options
    text = (
        "The input has noise, full-scale impulses and steps, and the signs that give the largest "
        "sums. It is played at the full rate, which checks the timing too, and then with random "
        "stalls and resets in mid-stream. A fault ends the run with a failure."
    )
    if options.taps_change:
        text += " The taps change towards the end."
    if options.channels > 1:
        text += " One of the last frames has an early tlast, and one has none."
    title = (
        f'"{name}_tb": checks the filter bit for bit against the model in gr-remezfir '
        f"{core.version()}, which wrote both."
    )
    return _with_commands(mark, [title, "", text], {"To run it:": command})


def _with_commands(mark: str, lines: Sequence[str], commands: dict[str, str]) -> str:
    """Commands are not wrapped, so that they can be pasted."""
    parts = [commented(mark, [*lines, "", LICENCE])]
    for heading, command in commands.items():
        rows = (f"{mark}   {printable(row)}" for row in command.split("\n"))
        parts += [mark, commented(mark, [heading]), *rows]
    return "\n".join(parts)


def hardware_lines(circuit: Circuit, resources: Resources) -> list[str]:
    plan = circuit.plan
    up, down, period, _ = plan.clocking
    channels = plan.options.channels
    parts = f"{in_words(circuit.adders, 'adder')} and {in_words(plan.multipliers, 'multiplier')}"
    if plan.shares_iq:
        parts += ", which I and Q share"
    return [
        f"Architecture: {_DESCRIPTIONS[plan.options.architecture]}; {parts}.",
        f"Estimate for a Xilinx 7-series FPGA: {resources}.",
        f"Rate: {in_words(down * channels, 'input')} and {in_words(up * channels, 'output')} in "
        f"{in_words(period * plan.slots, 'clock')}, if nothing stalls.",
        f"Latency: {circuit.latency} clocks from an input to the first output that it completes, "
        "besides the taps' own delay. No output waits for a later input.",
    ]


def _port_lines(circuit: Circuit) -> list[str]:
    options, ports = circuit.plan.options, circuit.ports
    flow = "with back-pressure" if options.backpressure else "with no m_axis_tready"
    reset = "rst_n is synchronous and active low"
    if not options.reset_active_low:
        reset = "rst is synchronous and active high"
    effect = "one clock of it clears the filter's past"
    if not options.reset_datapath:
        effect = "it restarts the control, and leaves earlier samples in the filter"
    lines = [f"Ports: AXI4-Stream {flow}, in two's complement. {reset}; {effect}."]
    if options.lanes > 1:
        lines.append(
            f"An input word has {in_words(ports.input.lanes, 'sample')} and an output word "
            f"{ports.output.lanes}, the earliest in the lowest bits."
        )
    if ports.output.components > 1:
        whose = "sample" if options.iq else "output sample"
        lines.append(f"I is in the lower half of each {whose}, and Q in the upper.")
    if any(layout.slot > layout.bits for layout in (ports.input, ports.output)):
        lines.append(
            "Samples are padded to whole bytes: the input's padding is ignored, and the output's "
            "repeats its sign."
        )
    if options.channels > 1:
        dropped = "" if options.backpressure else ", and the input is dropped up to the next tlast"
        lines.append(
            f"{options.channels} channels take turns, with tlast on the last. A misplaced tlast "
            f"raises tlast_error. After an early one, the missing channels get zeros{dropped}."
        )
    return lines + _tap_lines(circuit) if options.taps_change else lines


def _tap_lines(circuit: Circuit) -> list[str]:
    plan, options = circuit.plan, circuit.plan.options
    lines = []
    if options.tap_sets:
        lines.append(
            f"s_axis_tuser chooses among {len(options.tap_sets) + 1} sets of taps, from 0."
        )
    if options.reload:
        count = loaded_count(len(plan.fir.integers), options.reload)
        which = "the first half of the symmetric taps" if options.reload == "symmetric" else "taps"
        lines.append(
            f"s_axis_taps loads {which}: {in_words(count, 'word')} of {options.tap_bits} bits "
            f"({plan.fir.tap_fraction_bits} fractional), tap 0 first and tlast on the last."
        )
    when = "the next input"
    if (down := plan.clocking.down) > 1:
        first = plan.clocking.newest_at(plan.switch_step)
        when = f"the next of the inputs 0, {first or down}, {(first or down) + down} and so on"
    if options.channels > 1:
        when += ", counted in frames"
    return [*lines, f"Other taps take over at {when}. m_axis_tuser changes with them."]


def python_command(circuit: Circuit, function: str, name: str, tap_files: bool) -> str:
    """A shell command that writes the same logic. It has the integers, and not the spec."""
    fir, options = circuit.plan.fir, circuit.plan.options
    formats = ", ".join(
        f"Format({one.bits}, {one.fraction_bits})" for one in (fir.input, fir.output)
    )
    keywords: dict[str, Any] = {
        "rounding": fir.rounding,
        "tap_fraction_bits": fir.tap_fraction_bits,
    }
    keywords |= {"last_bit": True} if fir.last_bit else {}
    rates = f"{fir.decimation}, {fir.interpolation}"
    statements = [
        "from gnuradio.remezfir import FixedFir, Format, export",
        f"taps = {list(fir.integers)}",
        f"fir = FixedFir(taps, {formats}, {rates}{_keywords(keywords)})",
        f"export.{function}(fir, '.', {name!r}{_keywords(_given(options, tap_files))})",
    ]
    lines = [
        line
        for statement in statements
        for line in textwrap.wrap(
            statement, WIDTH - 7, subsequent_indent="    ", break_long_words=False
        )
    ]
    return "\n".join(['python3 -c "', *lines, '"'])


def _given(options: Options, tap_files: bool) -> dict[str, Any]:
    given = options.changed() | ({"tap_files": True} if tap_files else {})
    if options.tap_sets:
        given["tap_sets"] = [list(one.integers) for one in options.tap_sets]
    return given


def _keywords(values: dict[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items())
