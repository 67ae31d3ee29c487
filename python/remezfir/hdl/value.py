"""Signed signals of known range and scale, which set the width of every adder."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..fixed import signed_width
from .rtl import Const, Expression, Process, Type, Wiring, add, field, signed, subtract


class Span(NamedTuple):
    """A word's contents lie from `lowest` to `highest`, and stand for themselves times 2**scale."""

    lowest: int
    highest: int
    scale: int = 0

    @classmethod
    def covering(cls, spans: Iterable[Span]) -> Span:
        given = list(spans)
        scale = min(span.scale for span in given)
        parts = [span.at_scale(scale) for span in given]
        return cls(min(p.lowest for p in parts), max(p.highest for p in parts), scale)

    @property
    def width(self) -> int:
        return signed_width(self.lowest, self.highest)

    @property
    def type(self) -> Type:
        return signed(self.width)

    def times(self, factor: int) -> Span:
        lowest, highest = sorted((factor * self.lowest, factor * self.highest))
        return Span(lowest, highest, self.scale)

    def plus(self, other: Span, sign: int = 1) -> Span:
        """The span of the sum, or the difference, of two independent words."""
        scale = min(self.scale, other.scale)
        first, second = self.at_scale(scale), other.at_scale(scale).times(sign)
        return Span(first.lowest + second.lowest, first.highest + second.highest, scale)

    def at_scale(self, scale: int) -> Span:
        """With zero bits appended, or with low bits dropped."""
        if scale <= self.scale:
            return self.times(1 << (self.scale - scale))._replace(scale=scale)
        return Span(
            self.lowest >> (scale - self.scale), self.highest >> (scale - self.scale), scale
        )


class Value(NamedTuple):
    """A signed word, and the span of its contents. Its methods need no hardware."""

    word: Wiring
    span: Span

    def shifted(self, places: int) -> Value:
        """This value times 2**places."""
        return Value(self.word, self.span._replace(scale=self.span.scale + places))

    def aligned_to(self, target: Span) -> Wiring:
        """The word, with the target's width and scale.

        Bits above the target's width are dropped. That is safe in two's complement: if the final
        sum fits, its operands may wrap around.
        """
        return field(self.word, target.scale - self.span.scale, target.type)

    def floored(self, scale: int) -> Value:
        """Without its bits below 2**scale."""
        if scale <= self.span.scale:
            return self
        span = self.span.at_scale(scale)
        return Value(self.aligned_to(span), span)


ZERO = Value(Const(signed(1), 0), Span(0, 0))


class Addend(NamedTuple):
    """`sign` times `value`. Holding a negative quantity negated often saves an adder."""

    value: Value
    sign: int = 1
    remark: str = ""


def sum_of(target: Span, first: Value, sign: int, second: Value) -> Expression:
    """first + sign * second, as one adder of the target's width."""
    return (add if sign > 0 else subtract)(first.aligned_to(target), second.aligned_to(target))


def hold(
    process: Process,
    name: str,
    span: Span,
    expression: Expression,
    *,
    registered: bool = True,
    cleared: bool = False,
    remark: str = "",
) -> Value:
    """Puts the expression in a new register, or on a new wire."""
    if not registered:
        return Value(process.wire(name, expression, _units(span)), span)
    register = process.register(name, expression.type, cleared=cleared, remark=_units(span))
    process.assign(register, expression, remark)
    return Value(register, span)


def _units(span: Span) -> str:
    return f"in units of {2**span.scale}" if span.scale > 0 else ""
