"""Signals of known range, and VHDL arithmetic on them."""

from __future__ import annotations

from typing import NamedTuple

from ..fixed import bits_for
from .text import bits_of

ZERO = "(others => '0')"
MOST_INTEGER = 2**31 - 1  # that VHDL is sure to have


class Value(NamedTuple):
    """A `signed` that stands for its contents times 2**scale. The range is of the contents."""

    name: str
    lowest: int
    highest: int
    scale: int = 0

    @property
    def width(self) -> int:
        return bits_for(self.lowest, self.highest)

    @property
    def subtype(self) -> str:
        return f"signed({self.width - 1} downto 0)"

    def times(self, factor: int, name: str) -> Value:
        lowest, highest = sorted((factor * self.lowest, factor * self.highest))
        return Value(name, lowest, highest, self.scale)

    def shifted(self, places: int) -> Value:
        return self._replace(scale=self.scale + places)

    def into(self, target: Value) -> str:
        """As an expression of the target's width and scale."""
        text, width = self._aligned(target)
        return text if width == target.width else f"resize({text}, {target.width})"

    def _aligned(self, target: Value) -> tuple[str, int]:
        """Bits above the target's are dropped: a sum that fits may wrap on the way."""
        zeros = self.scale - target.scale
        kept = min(self.width, target.width - zeros)
        if kept < 1:
            return literal(0, target.width), target.width
        text = self.name if kept == self.width else f"{self.name}({kept - 1} downto 0)"
        return (f'{text} & "{"0" * zeros}"' if zeros else text), kept + zeros


def added(target: Value, first: Value, sign: int, second: Value) -> str:
    """first + sign * second, by one adder of the target's width."""
    (left, _), (right, width) = first._aligned(target), second._aligned(target)
    left = left if width == target.width else first.into(target)
    return f"{operand(left)} {'+' if sign > 0 else '-'} {operand(right)}"


def operand(expression: str) -> str:
    """VHDL gives & no precedence over + and -."""
    return f"({expression})" if expression.endswith('"') else expression


def element(expression: str) -> str:
    """In an aggregate or a conversion, & could also make an array of samples."""
    return f"signed'({expression})" if expression.endswith('"') else expression


def literal(value: int, width: int) -> str:
    if abs(value) <= MOST_INTEGER:
        return f"to_signed({value}, {width})"
    return f"signed'({bits_of(value, width)})"
