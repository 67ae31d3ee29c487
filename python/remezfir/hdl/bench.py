"""Fills in the templates of the self-checking test benches, which are stored beside this file."""

from __future__ import annotations

import math
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from .circuit import Circuit
from .options import Options
from .ports import Ports
from .text import aggregate, in_columns
from .vectors import Vectors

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


class BenchTiming(NamedTuple):
    """What the bench expects of the timing, in clocks.

    Attributes:
        period_outputs, period_steps: at the full rate, each channel has so many outputs in so many
            steps. A step takes `clocks_per_word` for each channel.
        pace: inputs this far apart never wait. 0 if that is not promised.
        drain: how long the bench idles before a load, so that no word under way is affected.
        patience: how long it waits for anything to happen.
        slack: how late an output may be. If it is None, each must come exactly when it is due.
    """

    first_output: int
    period_outputs: int
    period_steps: int
    clocks_per_word: int
    pace: int
    drain: int
    patience: int
    slack: int | None = None


def fir_timing(circuit: Circuit) -> BenchTiming:
    plan, first = circuit.plan, circuit.first_output
    frame_clocks = plan.clocking.period * plan.slots
    return BenchTiming(
        first,
        plan.clocking.up,
        plan.clocking.period,
        plan.clocks_per_word,
        pace=math.ceil(plan.clocks_per_sample),
        drain=2 * frame_clocks + first if plan.has_queue or plan.shares_iq else 0,
        patience=6 * frame_clocks + 2 * first + 200,
    )


def bench_text(
    ports: Ports,
    options: Options,
    vectors: Vectors,
    timing: BenchTiming,
    name: str,
    suffix: str,
    header: str,
) -> str:
    """A chain's frequency and rate are loaded as taps are, into a register of the bench."""
    connections = {port: Connection(port, _SIGNALS[port]) for port in _SIGNALS}
    widths = {}
    for bus, word in _WORDS.items():
        low = 0
        for port in (f"{bus}_{part}" for part in ("tdata", "tlast", "tuser", "tdest")):
            high = None if port.endswith("tlast") else low + ports.width(port) - 1
            connections[port] = Connection(port, word, low, high)
            low += ports.width(port)
        widths[word] = low
    setting_bits = 0
    for port in "frequency", "rate":
        connections[port] = Connection(
            port, "settings", setting_bits, setting_bits + ports.width(port) - 1
        )
        setting_bits += ports.width(port)
    text = _template(suffix).render(
        name=name,
        header=header,
        options=options,
        vectors=vectors,
        timing=timing,
        connections=[Connection("clk", "clk"), *(connections[port] for port in ports.names())],
        in_bits=widths["s_data"] + bool(vectors.loads),
        out_bits=widths["m_data"],
        data_bits=ports.output.width,
        setting_bits=setting_bits,
        load_bits=widths["load_data"] or setting_bits + 1,
        load_tlast=ports.taps.width or setting_bits,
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
