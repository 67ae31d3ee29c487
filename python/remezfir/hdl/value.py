"""Signals of known range, and VHDL arithmetic on them."""

from __future__ import annotations

from typing import NamedTuple

from ..fixed import signed_width
from .text import bit_string

ZERO = "(others => '0')"
# VHDL only guarantees integers up to this magnitude, so a word of 32 bits may not fit in one.
MAX_INTEGER = 2**31 - 1
INTEGER_BITS = 32


class Value(NamedTuple):
    """A VHDL `signed` signal that stands for its contents times 2**scale.

    `lowest` and `highest` bound the contents, and so set the signal's width.
    """

    name: str
    lowest: int
    highest: int
    scale: int = 0

    @property
    def width(self) -> int:
        return signed_width(self.lowest, self.highest)

    @property
    def subtype(self) -> str:
        return f"signed({self.width - 1} downto 0)"

    def times(self, factor: int, name: str) -> Value:
        """Describes a signal called `name` that holds `factor` times this one."""
        lowest, highest = sorted((factor * self.lowest, factor * self.highest))
        return Value(name, lowest, highest, self.scale)

    def shifted(self, places: int) -> Value:
        """This signal times 2**places, which needs no hardware."""
        return self._replace(scale=self.scale + places)

    def aligned_to(self, target: Value) -> str:
        """A VHDL expression for this value, with the target's width and scale."""
        text, width = self._aligned(target)
        return text if width == target.width else f"resize({text}, {target.width})"

    def _aligned(self, target: Value) -> tuple[str, int]:
        """A VHDL expression for this value at the target's scale, and the expression's width.

        Bits above the target's width are dropped. That is safe in two's complement: if the final
        sum fits, its operands may wrap around.
        """
        zeros = self.scale - target.scale
        kept = min(self.width, target.width - zeros)
        if kept < 1:
            return literal(0, target.width), target.width
        text = self.name if kept == self.width else f"{self.name}({kept - 1} downto 0)"
        return (f'{text} & "{"0" * zeros}"' if zeros else text), kept + zeros


def sum_expression(target: Value, first: Value, sign: int, second: Value) -> str:
    """The VHDL for first + sign * second, as one adder of the target's width."""
    left, _ = first._aligned(target)
    right, width = second._aligned(target)
    left = left if width == target.width else first.aligned_to(target)
    return f"{operand(left)} {'+' if sign > 0 else '-'} {operand(right)}"


def operand(expression: str) -> str:
    """Puts a concatenation in parentheses, because VHDL gives & no precedence over + and -."""
    return f"({expression})" if expression.endswith('"') else expression


def element(expression: str) -> str:
    """Qualifies a concatenation as `signed`.

    In an aggregate or a conversion, & would be ambiguous, since it can also make an array of
    samples.
    """
    return f"signed'({expression})" if expression.endswith('"') else expression


def literal(value: int, width: int) -> str:
    """A `signed` constant. It is written as bits if it is too large for a VHDL integer."""
    if abs(value) <= MAX_INTEGER:
        return f"to_signed({value}, {width})"
    return f"signed'({bit_string(value, width)})"
