"""Checks a request for HDL, and makes the text of the filter and of its test bench."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from ..fixed import FixedChain, FixedCic, FixedFir, FixedIir, FixedModulator, Recursion, as_chain
from ..spec import SpecError, WordLengthWarning, warn
from .bench import BenchTiming, bench_text, fir_timing
from .circuit import Circuit, build_circuit
from .converter import (
    Converter,
    build_converter,
    chain_header_lines,
    chain_python,
    checked_chain_options,
    converter_bench,
    converter_lines,
)
from .estimate import Resources, estimate_resources
from .feedback import (
    Loop,
    build_loop,
    checked_loop_options,
    loop_bench,
    loop_header_lines,
    loop_lines,
    loop_python,
)
from .header import (
    bench_header,
    file_header,
    fir_header_lines,
    fir_python,
    hardware_lines,
    other_taps_lines,
    python_command,
)
from .options import Options, checked_options, with_checked_stream_options
from .plan import best_plan
from .rtl import Module, verilog_text, vhdl_text
from .text import checked_name, checked_verilog_name, quote_comment
from .vectors import Vectors, bench_vectors

Recursive = FixedIir | FixedModulator | Recursion
Model = FixedFir | FixedCic | FixedChain | Recursive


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

    `texts` maps file names to the filter and its test bench, and `report` is what the header says
    of the filter. `export.Hardware` describes the other fields.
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
    """What an export's report adds to the filter's own, without the work of making its text."""
    circuit = build_circuit(best_plan(fir, checked_options(fir, options)))
    lines = hardware_lines(circuit, estimate_resources(circuit.module))
    return "\n".join([*other_taps_lines(circuit.plan.options), *lines])


def loop_report(iir: FixedIir, options: Options) -> str:
    """As `hardware_report`, for an IIR filter."""
    loop = build_loop(iir.recursion, checked_loop_options(iir.recursion, options), Module())
    return "\n".join(loop_lines(loop, estimate_resources(loop.module)))


def chain_resources(chain: FixedChain, **options: Any) -> Resources:
    return estimate_resources(build_converter(chain, Options(iq=chain.iq, **options)).module)


def chain_report(chain: FixedChain, options: Options | None = None) -> str:
    converter = build_converter(
        chain, checked_chain_options(chain, options or Options(iq=chain.iq))
    )
    return "\n".join(converter_lines(converter, estimate_resources(converter.module)))


class _Built(NamedTuple):
    """A circuit of any kind, with what its two files say of it."""

    circuit: Circuit | Converter | Loop
    options: Options
    what: str
    architecture: str
    clocks_per_sample: float
    multipliers: int
    resources: Resources
    lines: tuple[list[str], list[str]]
    python: str
    bench: tuple[Vectors, BenchTiming]


def _built_fir(fir: FixedFir, given: Options, name: str) -> _Built:
    options = checked_options(fir, given)
    for number, one in enumerate([fir, *options.tap_sets]):
        for message in one.sign_off.warnings:
            warn(f"Set {number}: {message}" if options.tap_sets else message, WordLengthWarning)
    plan = best_plan(fir, options)
    circuit = build_circuit(plan, Module(name))
    resources = estimate_resources(circuit.module)
    return _Built(
        *(circuit, options, "an FIR filter", options.architecture),
        *(plan.clocks_per_sample, plan.multipliers, resources),
        fir_header_lines(circuit, resources),
        fir_python(fir),
        (bench_vectors(circuit), fir_timing(circuit)),
    )


def _built_chain(model: FixedChain | FixedCic, given: Options, name: str) -> _Built:
    chain = as_chain(model)
    if isinstance(model, FixedCic):  # it has no clock of its own, and runs at the full rate
        chain = replace(chain, clock=chain.fs * with_checked_stream_options(given).channels)
    options = checked_chain_options(chain, given)
    if chain.safe_tone < 10 ** (-(chain.ripple_db or 0.1) / 20):
        warn(
            f"The output clips any tone above {chain.safe_tone:.3g} of the input's full scale. "
            "Give it more integer bits.",
            WordLengthWarning,
        )
    converter = build_converter(chain, options, name)
    resources = estimate_resources(converter.module)
    what = "an up-converter" if chain.interpolating else "a down-converter"
    return _Built(
        *(converter, options, "a CIC filter" if isinstance(model, FixedCic) else what, "chain"),
        *(converter.clocks_per_sample, converter.multipliers, resources),
        chain_header_lines(model, converter, resources),
        chain_python(model),
        converter_bench(converter),
    )


def _built_loop(model: Recursive, given: Options, name: str) -> _Built:
    recursion = model if isinstance(model, Recursion) else model.recursion
    if recursion.ahead:
        return _built_dac(model, recursion, recursion.ahead, given, name)
    options = checked_loop_options(recursion, given)
    for message in model.sign_off.warnings if isinstance(model, FixedIir) else ():
        warn(message, WordLengthWarning)
    loop = build_loop(recursion, options, Module(name))
    resources = estimate_resources(loop.module)
    what = "a sigma-delta modulator" if recursion.quantiser else "an IIR filter"
    return _Built(
        *(loop, options, what, options.architecture),
        *(loop.timing.clocks_per_sample, loop.multipliers, resources),
        loop_header_lines(model, loop, resources),
        loop_python(model),
        loop_bench(loop),
    )


def _built_dac(
    model: Recursive, recursion: Recursion, chain: FixedChain, given: Options, name: str
) -> _Built:
    """What a reset left in the filters would stay in the loop for ever, so they are cleared too."""
    options = replace(checked_chain_options(chain, given), reset_datapath=True)
    converter = build_converter(chain, options, name, recursion)
    resources = estimate_resources(converter.module)
    last = [] if isinstance(model, Recursion) else ["", *model.description()]
    return _Built(
        *(converter, options, "an up-converter and a sigma-delta modulator", "chain"),
        *(converter.clocks_per_sample, converter.multipliers, resources),
        chain_header_lines(chain, converter, resources, last),
        loop_python(model, chain_python(chain)),
        converter_bench(converter),
    )


def hdl_source(
    language: Language,
    model: Model,
    name: str,
    options: Options,
    *,
    comment: str = "",
    tap_files: bool = False,
    remake: str = "",
) -> Source:
    """Generates the HDL without writing files. `remake` is the command that asked for it."""
    name, remarks = checked_module_name(language, name), quote_comment(comment)
    if isinstance(model, FixedChain | FixedCic):
        built = _built_chain(model, options, name)
    elif isinstance(model, Recursive):
        built = _built_loop(model, options, name)
    else:
        built = _built_fir(model, options, name)
    circuit, mark, (report, on_ports) = built.circuit, language.comment_mark, built.lines
    if language is VERILOG and circuit.module.is_reserved(name):
        raise SpecError(f"name is {name!r}, which a signal in the module has. Try '{name}_fir'.")

    command = language.test.format(name)
    heading = "To make it again:" if remake else "To make the same logic again:"
    remake = remake or python_command(built.python, language.name, name, built.options, tap_files)
    lines = [*remarks, "", *report, *on_ports]
    header = file_header(mark, name, built.what, lines, {"To test it:": command, heading: remake})
    if language is VERILOG:
        text = verilog_text(circuit.module, name, header)
    else:
        text = vhdl_text(circuit.module, name, built.architecture, header)
    header = bench_header(built.options, mark, name, command)
    bench = bench_text(circuit.ports, built.options, *built.bench, name, language.suffix, header)
    return Source(
        {name + language.suffix: text, f"{name}_tb{language.suffix}": bench},
        command,
        circuit.latency,
        built.clocks_per_sample,
        circuit.adders,
        built.multipliers,
        built.resources,
        "\n".join(report),
    )
