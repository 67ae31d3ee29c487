"""Checks a request for VHDL, and renders the filter's entity and its test bench."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..fixed import FixedFir
from ..numerics import MAX_BITS
from ..spec import OPTIONS, SpecError, checked_int, format_value, one_of, true_or_false
from .bench import bench_text
from .circuit import Circuit, Ports, build_circuit
from .rendering import render
from .text import checked_name, commented, quote_comment

ARCHITECTURES = OPTIONS["architecture"].choices
MAX_HARDWARE_TAPS = 16_384
MAX_CLOCKS_PER_SAMPLE = 2**30

_DESCRIPTIONS = {
    "shift_add": "transposed form on a shared graph of shifts and adders",
    "systolic": "systolic chain for DSP slices",
    "folded": "folded chain of multiply-accumulators",
}


class VhdlSource(NamedTuple):
    """The generated VHDL and its figures.

    `texts` maps file names to the entity and its test bench. `export.Hardware` describes the other
    fields.
    """

    texts: dict[str, str]
    command: str
    latency: int
    clocks_per_sample: float
    adders: int
    multipliers: int


def vhdl_source(
    fir: FixedFir,
    name: str,
    *,
    architecture: str = "shift_add",
    clocks_per_sample: int | None = None,
    iq: bool = False,
    whole_bytes: bool = False,
    comment: str = "",
) -> VhdlSource:
    """Generates the VHDL without writing files. The arguments are those of `export.vhdl`."""
    _check_filter(fir, one_of("architecture", architecture, ARCHITECTURES))
    name = checked_name(name)
    remarks = quote_comment(comment)
    iq = true_or_false("iq", iq)
    whole_bytes = true_or_false("whole_bytes", whole_bytes)
    clocks = _checked_clocks(fir, architecture, clocks_per_sample)
    circuit = build_circuit(
        fir, Ports.of(fir, iq, whole_bytes), architecture == "shift_add", clocks
    )
    command = f"ghdl -a {name}.vhd {name}_tb.vhd && ghdl --elab-run {name}_tb"
    header = [
        f"{name}: an FIR filter, written by gr-remezfir.",
        *remarks,
        "",
        *fir.description(),
        "",
        *_summary(circuit, architecture),
        "",
        "To test it:",
    ]
    texts = {
        f"{name}.vhd": render(
            "entity",
            name=name,
            architecture=architecture,
            header=commented("--", header) + f"\n--   {command}",
            circuit=circuit,
        ),
        f"{name}_tb.vhd": bench_text(fir, name, circuit, command),
    }
    lanes, datapath, clocking = circuit.ports.lanes, circuit.datapath, circuit.datapath.clocking
    return VhdlSource(
        texts,
        command,
        circuit.latency,
        clocking.period / clocking.down,
        lanes * datapath.adders,
        lanes * datapath.multipliers,
    )


def _check_filter(fir: FixedFir, architecture: str) -> None:
    if not isinstance(fir, FixedFir):
        raise SpecError(
            f"fir is {format_value(fir)}. Give a FixedFir, such as FixedFir(taps, Format(16, 15), "
            "Format(16, 15))."
        )
    if len(fir.integers) > MAX_HARDWARE_TAPS:
        raise SpecError(
            f"The filter has {len(fir.integers):,} taps, and the limit for VHDL is "
            f"{MAX_HARDWARE_TAPS:,}. Split it into stages, or export the taps alone with coe."
        )
    if not any(fir.integers[:: math.gcd(fir.interpolation, fir.decimation)]):
        raise SpecError("Every tap that reaches the output is 0. Quantise with more bits.")
    if architecture == "shift_add" and max(map(abs, fir.integers)) >> MAX_BITS:
        raise SpecError(
            f"A tap is {max(fir.integers, key=abs)}, and shift_add takes sizes of up to {MAX_BITS} "
            'bits. Use fewer bits, or architecture="systolic".'
        )


def _checked_clocks(fir: FixedFir, architecture: str, clocks: int | None) -> int | None:
    """The clocks that each input may take, or None for the full rate.

    The default for a folded filter is the limit, which folds it onto one multiplier.
    """
    if clocks is None:
        return MAX_CLOCKS_PER_SAMPLE if architecture == "folded" else None
    if architecture != "folded":
        raise SpecError(
            f"clocks_per_sample is {format_value(clocks)}, but {architecture} always runs at the "
            "full "
            'rate. Leave it out, or give architecture="folded".'
        )
    clocks = checked_int("clocks_per_sample", clocks, 1, MAX_CLOCKS_PER_SAMPLE)
    if clocks < (min_clocks := -(-fir.interpolation // fir.decimation)):
        raise SpecError(
            f"clocks_per_sample is {clocks}, but an input gives up to {min_clocks} outputs, and "
            f"each takes a clock. Give at least {min_clocks}."
        )
    return clocks


def _summary(circuit: Circuit, architecture: str) -> list[str]:
    ports = circuit.ports
    datapath = circuit.datapath
    up, down, period = circuit.datapath.clocking
    per_lane = " for each of I and Q" if ports.lanes > 1 else ""
    lines = [
        f"Architecture: {_DESCRIPTIONS[architecture]}; {_counted(datapath.adders, 'adder')} and "
        f"{_counted(datapath.multipliers, 'multiplier')}{per_lane}.",
        f"Rate: {_counted(down, 'input')} and {_counted(up, 'output')} in "
        f"{_counted(period, 'clock')}, if nothing stalls.",
        f"Latency: {circuit.latency} clocks from an input to the first output that it completes, "
        "besides the taps' own delay. No output waits for a later input.",
        "Ports: AXI4-Stream with back-pressure, in two's complement. rst is synchronous and active "
        "high; one clock of it clears the filter's past.",
    ]
    if ports.lanes > 1:
        lines.append("I is in the lower half of tdata, and Q in the upper.")
    if ports.padded:
        lines.append(
            "Samples are padded to whole bytes: the input's padding is ignored, and the output's "
            "repeats its sign."
        )
    return lines


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
