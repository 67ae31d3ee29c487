"""Builds what a modulator has besides its sums: the quantiser, the dither and the recovery."""

from __future__ import annotations

from ...fixed import DITHER_SEED, Quantiser, Recursion
from ..datapath import Pipeline
from ..rtl import (
    BIT,
    HIGH,
    Const,
    Expression,
    Kind,
    Operation,
    Process,
    Signal,
    Wiring,
    all_of,
    any_of,
    assignment,
    bit,
    compare,
    concat,
    counter_type,
    field,
    inverse,
    mux,
    signed,
    subtract,
    unsigned,
)
from ..value import Span, Value

_BYTE = unsigned(8)


def build_level(process: Process, prefix: str, total: Wiring, levels: int) -> Value:
    """The output level, in half steps."""
    span, sign = Span(1 - levels, levels - 1), bit(total, total.type.width - 1)
    if levels == 2:
        return Value(process.wire(f"{prefix}level", concat(Kind.SIGNED, sign, HIGH)), span)
    upper = field(total, 1, signed(total.type.width - 1))
    on_grid = process.wire(f"{prefix}on_grid", concat(Kind.SIGNED, upper, Const(BIT, ~levels & 1)))
    outside = is_beyond(process, f"{prefix}outside", on_grid, levels - 1)
    return clipped(process, f"{prefix}level", on_grid, outside, levels - 1)


def is_beyond(process: Process, name: str, word: Wiring, limit: int) -> Signal:
    return process.wire(
        name, any_of(compare(word, "<", -limit), compare(Const(word.type, limit), "<", word))
    )


def clipped(process: Process, name: str, word: Wiring, beyond: Signal, limit: int) -> Value:
    span = Span(-limit, limit)
    end = mux(bit(word, word.type.width - 1), Const(span.type, -limit), Const(span.type, limit))
    return Value(process.wire(name, mux(inverse(beyond), field(word, 0, span.type), end)), span)


def build_flushing(
    pipeline: Pipeline,
    process: Process,
    prefix: str,
    overloaded: Signal,
    length: int,
    updates: Expression = HIGH,
) -> Signal:
    """Whether the loop stores zeros, as it does for `length` samples from an overload.

    `process` runs for each slot, and `updates` says whether that has the quantiser's error.
    """
    if length == 1 and updates == HIGH:
        return overloaded
    type = counter_type(length + 1)
    left = process.declare_wire(f"{prefix}zeros_left", type)
    before = pipeline.delay(process, f"{prefix}zeros_before", left, pipeline.sequencer.slots)
    count = mux(overloaded, Const(type, length), Const(type, 0))
    if length > 1:
        count = mux(compare(before, ">=", 2), subtract(before, 1), count)
    process.drive(left, mux(inverse(updates), before, count))
    return process.wire(f"{prefix}flushing", compare(left, "!=", 0))


def build_dither(
    pipeline: Pipeline, stage: int, components: int, moves: Expression = HIGH
) -> list[Signal]:
    """Triangular dither for I, and for Q. It changes after each frame at which `moves` holds."""
    process = pipeline.add_state("dithering", "A xorshift generator of 32 bits.", stage)
    state = process.register("random", unsigned(32), initial=DITHER_SEED, cleared=True)
    word = state
    for number, low in enumerate((-13, 17, -5), 1):
        mixed = Operation("xor", (word, field(word, low, word.type)), word.type)
        word = process.wire(f"random_{number}", mixed)
    process.when(all_of(moves, pipeline.sequencer.in_last_slot(stage)), assignment(state, word))

    def byte(number: int) -> Expression:
        return concat(Kind.SIGNED, Const(BIT, 0), field(state, 8 * number, _BYTE))

    names = ("i_dither", "q_dither") if components > 1 else ("dither",)
    return [process.wire(n, subtract(byte(2 * k), byte(2 * k + 1))) for k, n in enumerate(names)]


def code_of(recursion: Recursion, level: Wiring) -> Expression:
    """The output word for a level."""
    if recursion.is_one_bit:
        return concat(Kind.SIGNED, Const(BIT, 0), inverse(bit(level, 1)))
    return field(level, 1, signed(recursion.output.bits))


def span_of(recursion: Recursion, node: int) -> Span:
    """What later sums can find in a node, which is less than its word if it is clipped."""
    word = recursion.nodes[node].word
    match recursion.quantiser:
        case Quantiser(levels, level_node) if node == level_node:
            return Span(1 - levels, levels - 1)
        case Quantiser(_, level_node, limit) if node == level_node + 1:
            return Span(-limit, limit)
    return Span(word.lowest, word.highest)
