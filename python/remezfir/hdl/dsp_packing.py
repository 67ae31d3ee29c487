"""Finds the parts of a module that synthesis moves into DSP48E1 slices."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from .rtl import (
    MAX_WIRED_TABLE,
    Assign,
    Element,
    Expression,
    Field,
    Module,
    Mux,
    Operation,
    Shift,
    Signal,
    flattened,
    parts_of,
)

# The widths of a slice's two factors and of its sum. A wider factor is cut into pieces of 17 bits,
# and a product of fewer than 9 bits is left to LUTs.
_A_BITS, _B_BITS, _P_BITS, _PIECE_BITS, _MIN_PRODUCT_BITS = 25, 18, 48, 17, 9


class Packing(NamedTuple):
    """The number of slices, and the signals whose flip-flops, or whose logic, they hold."""

    slices: int
    registers: set[Signal]
    logic: set[Signal]


def pack_dsps(module: Module) -> Packing:
    values: dict[Signal, Expression | None] = {}
    for process in module.processes:
        for statement in flattened([*process.wires, *process.body]):
            if isinstance(statement, Assign | Shift) and isinstance(statement.target, Signal):
                values[statement.target] = (
                    statement.value if isinstance(statement, Assign) else None
                )
    readers = Counter(
        signal for one in module.expressions() for signal in set(map(_signal_of, parts_of(one)))
    )
    slices, registers, logic = 0, set(), set()

    def take_register(word: Expression, depth: int) -> None:
        """A register that nothing else reads, unless it belongs to a memory's read port."""
        if depth and isinstance(word, Signal) and readers[word] == 1:
            value = values.get(word)
            if not (isinstance(value, Element) and _is_memory(value)):
                registers.add(word)
                if value:
                    take_register(value, depth - 1)

    products = set()
    for target, value in values.items():
        if not _is(value, "*") or target.type.width < _MIN_PRODUCT_BITS:
            continue
        assert isinstance(value, Operation)
        wide, narrow = sorted(value.operands, key=lambda factor: -factor.type.width)
        slices += _pieces(wide.type.width, _A_BITS) * _pieces(narrow.type.width, _B_BITS)
        products.add(target)
        take_register(wide, 2)
        take_register(narrow, 2)
        adder = values.get(wide) if isinstance(wide, Signal) else None
        if isinstance(wide, Signal) and isinstance(adder, Operation) and _is(adder, "+"):
            logic.add(wide)
            for operand in adder.operands:
                take_register(_signal_of(operand) or operand, 1)
    for target, value in values.items():
        operands = value.operands if isinstance(value, Operation) and _is(value, "+") else [value]
        unshifted = (
            one for one in operands if not isinstance(one, Field) or not one.low + one.zeros
        )
        if target.type.width <= _P_BITS and products.intersection(map(_signal_of, unshifted)):
            registers.add(target)
            bases = (one for one in operands if isinstance(one, Signal))
            logic |= {target, *(one for one in bases if isinstance(values.get(one), Mux))}
    return Packing(slices, registers | products, logic | products)


def _is(value: Expression | None, operator: str) -> bool:
    return isinstance(value, Operation) and value.operator == operator


def _is_memory(element: Element) -> bool:
    return not element.array.is_table or element.array.depth > MAX_WIRED_TABLE


def _signal_of(word: Expression | None) -> Signal | None:
    return word.signal if isinstance(word, Field) else word if isinstance(word, Signal) else None


def _pieces(width: int, limit: int) -> int:
    return 1 + max(-(-(width - limit) // _PIECE_BITS), 0)
