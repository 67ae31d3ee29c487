"""Typed signals, and expressions on them. The functions that build these fold constants."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    BIT = auto()
    SIGNED = auto()
    UNSIGNED = auto()
    VECTOR = auto()  # bits that are no number, as on a port


class Type(NamedTuple):
    kind: Kind
    width: int


BIT = Type(Kind.BIT, 1)


def signed(width: int) -> Type:
    return Type(Kind.SIGNED, width)


def unsigned(width: int) -> Type:
    return Type(Kind.UNSIGNED, width)


def vector(width: int) -> Type:
    return Type(Kind.VECTOR, width)


def counter_type(count: int) -> Type:
    """The type that holds 0 to count - 1."""
    return unsigned(max((count - 1).bit_length(), 1))


@dataclass(frozen=True)
class Const:
    type: Type
    value: int


LOW, HIGH = Const(BIT, 0), Const(BIT, 1)


@dataclass(frozen=True)
class Signal:
    name: str
    type: Type


@dataclass(frozen=True)
class Field:
    """Bits `high` to `low` of a signal, followed by `zeros` zero bits, and extended to the type.

    A signed type repeats the top bit, and any other is filled with zeros.
    """

    signal: Signal
    high: int
    low: int
    zeros: int
    type: Type

    @property
    def extension(self) -> int:
        return self.type.width - (self.high - self.low + 1 + self.zeros)


@dataclass(frozen=True)
class Concat:
    parts: tuple[Expression, ...]  # the most significant first
    type: Type


@dataclass(frozen=True)
class Operation:
    """`operator` is one of + - * negate invert not and or xor == != >= <."""

    operator: str
    operands: tuple[Expression, ...]
    type: Type


@dataclass(frozen=True)
class Mux:
    """It may only be the whole of an assignment, or a branch of another `Mux`."""

    condition: Expression
    if_high: Expression
    if_low: Expression
    type: Type


@dataclass(frozen=True, eq=False)
class Array:
    """A table of constants or a memory. A memory with no `contents` starts as zeros."""

    name: str
    type: Type  # of one word
    depth: int
    contents: tuple[int, ...] = ()
    is_table: bool = False
    remark: str = ""


@dataclass(frozen=True)
class Element:
    array: Array
    index: Expression

    @property
    def type(self) -> Type:
        return self.array.type


Wiring = Const | Signal | Field  # it needs no logic, so its bits can be picked out again
Expression = Wiring | Concat | Operation | Mux | Element


def field(word: Wiring, low: int, type: Type) -> Wiring:
    """word / 2**low, rounded down and wrapped or extended to the type. `low` may be negative."""
    if isinstance(word, Const):
        value = (word.value >> low if low >= 0 else word.value << -low) % (1 << type.width)
        is_negative = type.kind is Kind.SIGNED and value >> (type.width - 1)
        return Const(type, value - (1 << type.width) if is_negative else value)
    source = word if isinstance(word, Field) else Field(word, word.type.width - 1, 0, 0, word.type)
    zeros = max(source.zeros - low, 0)
    first = source.low + max(low - source.zeros, 0)
    if zeros >= type.width or (first > source.high and source.type.kind is not Kind.SIGNED):
        return Const(type, 0)
    first = min(first, source.high)
    last = min(source.high, first + type.width - zeros - 1)
    signal = source.signal
    if (last, first, zeros, type) == (signal.type.width - 1, 0, 0, signal.type):
        return signal
    return Field(signal, last, first, zeros, type)


def bit(word: Wiring, index: int) -> Wiring:
    return field(word, index, BIT)


def concat(kind: Kind, *parts: Expression | None) -> Expression:
    """Joins the parts that are there, the most significant first."""
    given = tuple(part for part in parts if part is not None)
    type = Type(kind, sum(part.type.width for part in given))
    if not given:
        return Const(Type(kind, 1), 0)
    first = given[0]
    is_extended = isinstance(first, Field) and first.extension > 0
    if len(given) == 1 and isinstance(first, Wiring) and first.type != BIT and not is_extended:
        return field(first, 0, type)
    return Concat(given, type)


def add(first: Expression, second: Expression | int) -> Expression:
    return _binary("+", first, second, first.type)


def subtract(first: Expression, second: Expression | int) -> Expression:
    return _binary("-", first, second, first.type)


def multiply(first: Wiring, second: Wiring) -> Expression:
    return Operation("*", (first, second), signed(first.type.width + second.type.width))


def negated(word: Expression) -> Expression:
    return Operation("negate", (word,), word.type)


def inverted(word: Wiring) -> Expression:
    """The word with every bit flipped."""
    return (
        Const(word.type, ~word.value)
        if isinstance(word, Const)
        else Operation("invert", (word,), word.type)
    )


def compare(first: Expression, operator: str, second: Expression | int) -> Expression:
    return _binary(operator, first, second, BIT)


def equals(first: Expression, second: Expression | int) -> Expression:
    return compare(first, "==", second)


def differs(first: Expression, second: Expression) -> Expression:
    """The exclusive or of two bits."""
    return _binary("xor", first, second, BIT)


def _binary(operator: str, first: Expression, second: Expression | int, type: Type) -> Expression:
    other = Const(first.type, second) if isinstance(second, int) else second
    assert first.type == other.type, (first, other)
    return Operation(operator, (first, other), type)


def inverse(condition: Expression) -> Expression:
    match condition:
        case Const(_, value):
            return LOW if value else HIGH
        case Operation("not", (operand,)):
            return operand
        case Operation("==" | "!=" as operator, operands):
            return Operation("!=" if operator == "==" else "==", operands, BIT)
    return Operation("not", (condition,), BIT)


def all_of(*conditions: Expression) -> Expression:
    return _joined("and", conditions, HIGH, LOW)


def any_of(*conditions: Expression) -> Expression:
    return _joined("or", conditions, LOW, HIGH)


def _joined(
    operator: str, conditions: tuple[Expression, ...], neutral: Const, decisive: Const
) -> Expression:
    operands: list[Expression] = []
    for one in conditions:
        is_same_kind = isinstance(one, Operation) and one.operator == operator
        operands += one.operands if isinstance(one, Operation) and is_same_kind else [one]
    kept = tuple(dict.fromkeys(one for one in operands if one != neutral))
    if decisive in kept:
        return decisive
    return Operation(operator, kept, BIT) if len(kept) > 1 else kept[0] if kept else neutral


def mux(condition: Expression, if_high: Expression, if_low: Expression) -> Expression:
    assert if_high.type == if_low.type, (if_high, if_low)
    if isinstance(condition, Const) or if_high == if_low:
        return if_low if condition == LOW else if_high
    return Mux(condition, if_high, if_low, if_high.type)


def parts_of(expression: Expression) -> Iterator[Expression]:
    """The expression, and all those inside it."""
    yield expression
    inner: tuple[Expression, ...] = ()
    match expression:
        case Concat(parts) | Operation(_, parts):
            inner = parts
        case Mux(condition, if_high, if_low):
            inner = condition, if_high, if_low
        case Element(_, index):
            inner = (index,)
    for part in inner:
        yield from parts_of(part)
