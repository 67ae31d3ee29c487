"""Builds the rounding and saturation from the sum to the output format."""

from __future__ import annotations

from ..fixed import Format, rounded
from .chain import Staged
from .datapath import Pipeline
from .options import Options
from .rtl import (
    Const,
    Expression,
    Kind,
    Wiring,
    add,
    all_of,
    any_of,
    bit,
    compare,
    concat,
    equals,
    field,
    mux,
    signed,
    unsigned,
)
from .value import Span, Value, hold

_ROUNDINGS = {
    "nearest": "Rounds to nearest, with ties up.",
    "convergent": "Rounds to nearest, with ties to even.",
}


def build_output(
    datapath: Pipeline, prefix: str, total: Staged, output: Format, rounding: str, options: Options
) -> Staged:
    """Builds the stages that are needed. `total` has the scale of the output's LSB."""
    word = Span(output.lowest, output.highest)
    value, stage = total.value, total.stage
    result = _rounded_span(value.span, rounding)
    saturates = result.lowest < word.lowest or result.highest > word.highest
    if value.span.scale < 0 and rounding == "truncate":
        value = value.floored(0)
    elif value.span.scale < 0:
        registered = not saturates or options.pipelining != "minimal"
        value = _build_rounding(datapath, prefix, value, rounding, registered)
        stage += registered
    if saturates:
        value, stage = _build_saturation(datapath, prefix, value, word), stage + 1
    return Staged(Value(value.aligned_to(word), word), 1, stage)


def _rounded_span(span: Span, rounding: str) -> Span:
    if span.scale >= 0:
        return span.at_scale(0)
    return Span(*(rounded(end, -span.scale, rounding) for end in (span.lowest, span.highest)))


def _build_rounding(
    datapath: Pipeline, prefix: str, total: Value, rounding: str, registered: bool
) -> Value:
    """Drops the bits of `total` below the output's LSB.

    Rounding to nearest adds the highest dropped bit as a carry. Convergent rounding leaves that
    carry out if the other dropped bits are zero and the result is already even.
    """
    dropped_bits = -total.span.scale
    process = datapath.add_stage(f"{prefix}rounding", _ROUNDINGS[rounding])
    # It is at least as wide as the carry, which needs two bits to be positive.
    span = Span.covering([_rounded_span(total.span, rounding), Span(0, 1)])
    carry: Expression = bit(total.word, dropped_bits - 1)
    if rounding == "convergent":
        is_not_even_tie: list[Expression] = [bit(total.word, dropped_bits)]
        if dropped_bits > 1:
            below = min(dropped_bits - 1, total.word.type.width)
            is_not_even_tie.append(compare(field(total.word, 0, unsigned(below)), "!=", 0))
        carry = process.wire(f"{prefix}carry", all_of(carry, any_of(*is_not_even_tie)))
    addend = concat(Kind.SIGNED, Const(unsigned(span.width - 1), 0), carry)
    result = add(total.aligned_to(span), addend)
    return hold(process, f"{prefix}rounded", span, result, registered=registered)


def _build_saturation(datapath: Pipeline, prefix: str, value: Value, word: Span) -> Value:
    """The value fits if all its bits from the output's sign bit upwards are equal."""
    process = datapath.add_stage(
        f"{prefix}saturation", "A value that does not fit becomes the nearest that does."
    )
    width, sign_bit = value.span.width, word.width - 1 - value.span.scale
    first = max(sign_bit, 0)
    high_bits: Wiring = field(value.word, first, unsigned(max(width - first, 1)))
    fits = equals(high_bits, 0)
    if sign_bit >= 0:
        fits = any_of(fits, equals(high_bits, (1 << high_bits.type.width) - 1))
    ends = (Const(signed(word.width), end) for end in (word.lowest, word.highest))
    limit = mux(bit(value.word, width - 1), *ends)
    return hold(process, f"{prefix}result", word, mux(fits, value.aligned_to(word), limit))
