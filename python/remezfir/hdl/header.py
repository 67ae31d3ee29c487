"""The comment at the top of a generated filter, and of its test bench."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

from ..bindings import core
from ..fixed import FixedFir
from .circuit import Circuit
from .estimate import Resources
from .options import Options
from .ports import Ports
from .reload import loaded_count
from .text import LICENCE, WIDTH, commented, in_words, printable

_QUEUE_NOTE = (
    " Evenly spaced channels wait for the last of their frame, for which that latency holds."
)
_DESCRIPTIONS = {
    "shift_add": "transposed form on a shared graph of shifts and adders",
    "systolic": "systolic chain for DSP slices",
    "folded": "folded chain of multiply-accumulators",
}


def file_header(
    mark: str, name: str, what: str, lines: Sequence[str], commands: dict[str, str]
) -> str:
    """`commands` maps a heading to a shell command. Quotes keep the name from being a pragma."""
    title = f'"{name}": {what}, written by gr-remezfir {core.version()}.'
    return _with_commands(mark, [title, *lines], commands)


def fir_header_lines(circuit: Circuit, resources: Resources) -> tuple[list[str], list[str]]:
    """The lines of the report, and then those on the ports."""
    plan = circuit.plan
    lines = [
        *plan.fir.description(),
        *other_taps_lines(plan.options),
        "",
        *hardware_lines(circuit, resources),
    ]
    return lines, stream_lines(plan.options, circuit.ports) + _tap_lines(circuit)


def other_taps_lines(options: Options) -> list[str]:
    """The model's own figures are for set 0 alone."""
    lines = ["Those figures are for the taps that the filter starts with."] * options.taps_change
    if options.tap_sets:
        figures = {number: one.sign_off for number, one in enumerate(options.tap_sets, 1)}
        number = min(figures, key=lambda one: (figures[one].safe_input, -figures[one].peak_gain))
        lines.append(f"Of the other sets, set {number} has the least headroom:")
        lines += [f"  {line}" for line in figures[number].lines()]
    if options.reload:
        lines.append(
            "The sums are wide enough for any loaded taps, but those can saturate the output."
        )
    return lines


def bench_header(options: Options, mark: str, name: str, command: str) -> str:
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
        "besides the taps' own delay. No output waits for a later input."
        + (_QUEUE_NOTE if plan.has_queue else ""),
    ]


def stream_lines(options: Options, ports: Ports) -> list[str]:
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
    return lines


def _tap_lines(circuit: Circuit) -> list[str]:
    plan, options = circuit.plan, circuit.plan.options
    if not options.taps_change:
        return []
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
        when = f"the next input whose number is 0 or {first} + {down} k"
    if options.channels > 1:
        when += ", counted in frames"
    return [*lines, f"Other taps take over at {when}. m_axis_tuser changes with them."]


def fir_python(fir: FixedFir) -> str:
    """An expression for the filter. It has the integers, and not the spec."""
    formats = (f"Format({one.bits}, {one.fraction_bits})" for one in (fir.input, fir.output))
    named: dict[str, Any] = {"rounding": fir.rounding, "tap_fraction_bits": fir.tap_fraction_bits}
    named |= {"last_bit": True} if fir.last_bit else {}
    rates = f"{fir.decimation}, {fir.interpolation}"
    return f"FixedFir({list(fir.integers)}, {', '.join(formats)}, {rates}{keywords(named)})"


def python_command(model: str, function: str, name: str, options: Options, tap_files: bool) -> str:
    """A shell command that exports the model, which is given as an expression."""
    statements = [
        "from gnuradio.remezfir import *",
        f"from gnuradio.remezfir import export{', fixed' * model.startswith('fixed.')}",
        f"model = {model}",
        f"export.{function}(model, '.', {name!r}{keywords(_given(options, tap_files))})",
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


def keywords(values: dict[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items())
