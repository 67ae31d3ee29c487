"""Puts a chain's hardware into words, for its report and its header."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields

from ...fixed import FixedChain, FixedCic, FixedFir, Stage, word_text
from ...results import frequency_text, response_lines
from ..estimate import Resources
from ..header import fir_python, keywords, stream_lines
from ..text import in_words
from .top import Converter


def converter_lines(converter: Converter, resources: Resources) -> list[str]:
    chain, options = converter.chain, converter.options
    signal = "I/Q" if options.iq else "real"
    parts = (
        f"stage {number} has {in_words(stage.adders, 'adder')}"
        + (f" and {in_words(stage.multipliers, 'multiplier')}" if stage.multipliers else "")
        for number, stage in enumerate(converter.stages, 1)
    )
    clock = (
        f" and a clock of {frequency_text(chain.clock, chain.clock, 10)}" if chain.atten_db else ""
    )
    return [
        f"Hardware for {signal} input{clock}: {'; '.join(parts)}.",
        f"Estimate for a Xilinx 7-series FPGA: {resources}.",
        f"Rate: an input takes {converter.clocks_per_sample:g} "
        f"clock{'' if converter.clocks_per_sample == 1 else 's'}, if nothing stalls.",
        f"Latency: {converter.latency} clocks from the first input to the first output, besides "
        "the "
        "filters' own delay. No output waits for a later input.",
    ]


def chain_header_lines(
    given: FixedChain | FixedCic,
    converter: Converter,
    resources: Resources,
    more: Sequence[str] = (),
) -> tuple[list[str], list[str]]:
    """The lines of the report, with `more` on a modulator, and then those on the ports."""
    chain, ports = converter.chain, converter.ports
    lines = (
        [f"{given.report()}."]
        if isinstance(given, FixedCic)
        else [*response_lines(chain.figures), *chain.figures.notes]
    )
    if isinstance(given, FixedCic):
        lines += [
            f"{name}: {word_text(word)}."
            for name, word in (("Input", given.input), ("Output", given.output))
        ]
    on_ports = stream_lines(converter.options, ports)
    if chain.pdm:
        on_ports.append("An input bit of 1 stands for +1, and 0 for -1.")
    if converter.output_pace > 1:
        on_ports.append(
            f"Each channel has an output every "
            f"{converter.output_pace * converter.options.channels} clocks, while the inputs "
            "keep up."
        )
    if chain.mixer:
        on_ports.append(
            f"frequency is the mixer's, in units of {frequency_text(chain.fs, chain.fs, 10)} / "
            "2^32. "
            f"For {chain.center_freq:.10g} Hz it is "
            f"0x{chain.frequency_word(chain.center_freq):08X}."
        )
    if len(rates := chain.rates) > 1:
        on_ports.append(
            f"rate is the CIC filter's, from {rates[0]} to {rates[-1]}. A change restarts that "
            "filter, at its next period."
        )
    return [*lines, *more, "", *converter_lines(converter, resources)], on_ports


def chain_python(given: FixedChain | FixedCic) -> str:
    """An expression for it."""
    if isinstance(given, FixedCic):
        return repr(given)
    others = {one.name: getattr(given, one.name) for one in fields(given) if one.name != "stages"}
    stages = ", ".join(map(_stage_python, given.stages))
    return f"FixedChain([{stages}]{keywords(others)})"


def _stage_python(stage: Stage) -> str:
    return fir_python(stage) if isinstance(stage, FixedFir) else repr(stage)
