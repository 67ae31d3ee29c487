"""Checks a request for HDL, and makes the text of the filter and of its test bench."""

from __future__ import annotations

from typing import NamedTuple

from ..fixed import FixedFir
from ..spec import SpecError, WordLengthWarning, warn
from .bench import bench_text
from .circuit import build_circuit
from .estimate import Resources, estimate_resources
from .header import bench_header, filter_header, hardware_lines, python_command
from .options import Options, checked_options
from .plan import best_plan
from .rtl import verilog_text, vhdl_text
from .text import checked_name, checked_verilog_name, quote_comment


class Language(NamedTuple):
    """`name` is that of the function in `export`. `test` has a place for the filter's name."""

    name: str
    suffix: str
    comment_mark: str
    test: str


VHDL = Language("vhdl", ".vhd", "--", "ghdl -a {0}.vhd {0}_tb.vhd && ghdl --elab-run {0}_tb")
VERILOG = Language("verilog", ".v", "//", "iverilog -g2005 -o {0}_tb {0}.v {0}_tb.v && vvp {0}_tb")
LANGUAGES = {".vhd": VHDL, ".vhdl": VHDL, ".v": VERILOG}  # by a file's extension


class Source(NamedTuple):
    """The generated text and its figures.

    `texts` maps file names to the filter and its test bench, and `report` is what their header says
    of the hardware. `export.Hardware` describes the other fields.
    """

    texts: dict[str, str]
    command: str
    latency: int
    clocks_per_sample: float
    adders: int
    multipliers: int
    resources: Resources
    report: str


def checked_module_name(language: Language, name: str) -> str:
    return checked_verilog_name(name) if language is VERILOG else checked_name(name)


def hardware_report(fir: FixedFir, options: Options) -> str:
    """The `report` of a `Source`, without the work of making its text."""
    circuit = build_circuit(best_plan(fir, checked_options(fir, options)))
    return "\n".join(hardware_lines(circuit, estimate_resources(circuit.module)))


def hdl_source(
    language: Language,
    fir: FixedFir,
    name: str,
    options: Options,
    *,
    comment: str = "",
    tap_files: bool = False,
    remake: str = "",
) -> Source:
    """Generates the HDL without writing files. `remake` is the command that asked for it."""
    options = checked_options(fir, options)
    name, remarks = checked_module_name(language, name), quote_comment(comment)
    circuit = build_circuit(best_plan(fir, options))
    plan, module, mark = circuit.plan, circuit.module, language.comment_mark
    if language is VERILOG and module.has_name(name):
        raise SpecError(f"name is {name!r}, which a signal in the module has. Try '{name}_fir'.")
    for message in dict.fromkeys(
        w for one in (fir, *options.tap_sets) for w in one.sign_off.warnings
    ):
        warn(message, WordLengthWarning)

    resources, command = estimate_resources(module), language.test.format(name)
    commands = {"To test it:": command, "To make it again:": remake}
    if not remake:
        commands = {
            "To test it:": command,
            "To make the same logic again:": python_command(
                circuit, language.name, name, tap_files
            ),
        }
    header = filter_header(circuit, mark, name, remarks, resources, commands)
    if language is VERILOG:
        text = verilog_text(module, name, header)
    else:
        text = vhdl_text(module, name, options.architecture, header)
    bench = bench_text(circuit, name, language.suffix, bench_header(circuit, mark, name, command))
    return Source(
        {name + language.suffix: text, f"{name}_tb{language.suffix}": bench},
        command,
        circuit.latency,
        plan.clocking.period * plan.clocks_per_word / plan.clocking.down,
        circuit.adders,
        plan.multipliers,
        resources,
        "\n".join(hardware_lines(circuit, resources)),
    )
