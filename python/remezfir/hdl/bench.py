"""Fills in the templates of the self-checking test benches, which are stored beside this file."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from .circuit import Circuit
from .stream_input import has_queue
from .text import aggregate, in_columns
from .vectors import bench_vectors

# The bench's signal for each port that is not a part of one of its words.
_SIGNALS = {
    "rst": "rst",
    "rst_n": "rst_n",
    "s_axis_tvalid": "s_valid",
    "s_axis_tready": "s_ready",
    "m_axis_tvalid": "m_valid",
    "m_axis_tready": "m_ready",
    "s_axis_taps_tvalid": "load_valid",
    "s_axis_taps_tready": "load_ready",
    "tlast_error": "tlast_error",
    "taps_error": "taps_error",
}
_WORDS = {"s_axis": "s_data", "m_axis": "m_data", "s_axis_taps": "load_data"}


class Connection(NamedTuple):
    """A port goes to a signal of the bench, or to its bits from `low`. One bit has no `high`."""

    port: str
    signal: str
    low: int | None = None
    high: int | None = None


def bench_text(circuit: Circuit, name: str, suffix: str, header: str) -> str:
    plan, ports, clocking = circuit.plan, circuit.ports, circuit.plan.clocking
    connections = {port: Connection(port, _SIGNALS[port]) for port in _SIGNALS}
    widths = {}
    for bus, word in _WORDS.items():
        low = 0
        for port in (f"{bus}_{part}" for part in ("tdata", "tlast", "tuser", "tdest")):
            high = None if port.endswith("tlast") else low + ports.width(port) - 1
            connections[port] = Connection(port, word, low, high)
            low += ports.width(port)
        widths[word] = low
    frame_clocks = clocking.period * plan.slots
    text = _template(suffix).render(
        name=name,
        header=header,
        options=plan.options,
        vectors=bench_vectors(circuit),
        connections=[Connection("clk", "clk"), *(connections[port] for port in ports.names())],
        in_bits=widths["s_data"] + bool(plan.options.reload),
        out_bits=widths["m_data"],
        data_bits=ports.output.width,
        load_bits=widths["load_data"],
        load_tlast=ports.taps.width,
        first_output=circuit.first_output,
        clocking=clocking,
        clocks_per_word=plan.clocks_per_word,
        pace=-(-clocking.period * plan.clocks_per_word // clocking.down),
        # Words in the queue would get new taps too, so the bench lets it empty before a load.
        drain=2 * frame_clocks + circuit.first_output if has_queue(plan) or plan.shares_iq else 0,
        patience=6 * frame_clocks + 2 * circuit.first_output + 200,
        digits=_digits,
        vhdl_words=_vhdl_words,
        verilog_words=_verilog_words,
    )
    return str(text)


def _digits(bits: int) -> int:
    return -(-bits // 4)


def _vhdl_words(words: list[int], bits: int) -> str:
    """VHDL-93 needs whole hexadecimal digits."""
    return aggregate([f'x"{word:0{_digits(bits)}X}"' for word in words], 4)


def _verilog_words(name: str, words: list[int], bits: int) -> str:
    settings = [
        f"{name}[{at}] = {bits}'h{word:0{_digits(bits)}X};" for at, word in enumerate(words)
    ]
    return "\n".join(f"    {line}" for line in in_columns(settings))


@cache
def _template(suffix: str) -> Any:
    from mako.template import Template

    text = Path(__file__).with_name(f"bench{suffix}.mako").read_text(encoding="ascii")
    return Template(text, strict_undefined=True)
