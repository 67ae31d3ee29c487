"""Finds the parts of a module that synthesis moves into DSP48E1 slices."""

from __future__ import annotations

from typing import NamedTuple

from .rtl import (
    Assign,
    Expression,
    Field,
    Module,
    Mux,
    Operation,
    Signal,
    flattened,
)

# The widths of a slice's two factors and of its sum. A wider factor is cut into pieces of 17 bits,
# and a product of fewer than 9 bits is left to LUTs.
_A_BITS, _B_BITS, _P_BITS, _PIECE_BITS, _MIN_PRODUCT_BITS = 25, 18, 48, 17, 9


class Packing(NamedTuple):
    """What the DSP slices hold.

    Attributes:
        slices: how many there are.
        inside: the signals whose logic and flip-flops they hold.
        input_registers: for those of them that read other signals, how many registers on the way
            the slice has room for too.
    """

    slices: int
    inside: set[Signal]
    input_registers: dict[Signal, int]


def pack_dsps(module: Module) -> Packing:
    values = {
        statement.target: statement.value
        for process in module.processes
        for statement in flattened([*process.wires, *process.body])
        if isinstance(statement, Assign) and isinstance(statement.target, Signal)
    }
    slices, products, pre_adders = 0, set(), set()
    for target, value in values.items():
        if factors := _operands(value, "*") if target.type.width >= _MIN_PRODUCT_BITS else ():
            wide, narrow = sorted(factors, key=lambda factor: -factor.type.width)
            slices += _pieces(wide.type.width, _A_BITS) * _pieces(narrow.type.width, _B_BITS)
            products.add(target)
            if isinstance(wide, Signal) and _operands(values.get(wide), "+"):
                pre_adders.add(wide)
    sums = set()
    for target, value in values.items():
        addends = _operands(value, "+") or (value,)
        unshifted = (
            one for one in addends if not isinstance(one, Field) or not one.low + one.zeros
        )
        if target.type.width <= _P_BITS and products.intersection(map(_signal_of, unshifted)):
            signals = (one for one in addends if isinstance(one, Signal))
            bases = (one for one in signals if _feeds_back(values.get(one), target))
            sums |= {target, *bases}
    input_registers = dict.fromkeys(products, 2) | dict.fromkeys(pre_adders, 1)
    return Packing(slices, products | pre_adders | sums, input_registers)


def _operands(value: Expression | None, operator: str) -> tuple[Expression, ...]:
    return value.operands if isinstance(value, Operation) and value.operator == operator else ()


def _feeds_back(value: Expression | None, accumulator: Signal) -> bool:
    return isinstance(value, Mux) and value.if_low == accumulator


def _signal_of(word: Expression | None) -> Signal | None:
    return word.signal if isinstance(word, Field) else word if isinstance(word, Signal) else None


def _pieces(width: int, limit: int) -> int:
    return 1 + max(-(-(width - limit) // _PIECE_BITS), 0)
