"""Estimates what yosys's `synth_xilinx` makes of a module, by following it bit by bit.

Each bit that logic makes is a *net*. As in synthesis, constant bits cost nothing, and logic that
is alike is shared.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from .dsp_packing import pack_dsps
from .flip_flops import SHIFT_REGISTER_BITS, Control, FlipFlops, Nets
from .rtl import (
    BIT,
    MAX_WIRED_TABLE,
    Array,
    Assign,
    Choose,
    Concat,
    Const,
    Element,
    Expression,
    Field,
    If,
    Kind,
    Module,
    Mux,
    Operation,
    Process,
    Shift,
    Signal,
    Statement,
    all_of,
    flattened,
    inverse,
    parts_of,
)
from .text import in_words

_LUT_INPUTS, _CHOICES_PER_LUT = 6, 4
_FOLLOWED_WORDS = 6  # of a delay line: enough to make a shift register, if a DSP slice takes some
# A group of four LUTs is a memory of one of these depths and widths. A block RAM has these.
_LUT_RAM_SHAPES = (32, 6), (64, 3)
_BLOCK_RAM_SHAPES = (512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)
# yosys takes a block RAM in place of this many LUTs of memory, or of this many bits of a table.
_LUTS_PER_BLOCK_RAM, _TABLE_BITS_PER_BLOCK_RAM = 64, 8256
# The LUTs that yosys was measured to take for 64 entries of one bit of a table, and for each
# further choice of a multiplexer. The least possible are 1 and 1/3.
_LUTS_PER_64_ENTRIES, _LUTS_PER_CHOICE = 1.8, 0.55
_TABLE_GROWTH = (
    0.85  # a deeper table shares some logic, so its LUTs grow as this power of its depth
)


class Resources(NamedTuple):
    """An estimate of a filter's size on a Xilinx 7-series FPGA.

    Attributes:
        dsps: DSP48E1 slices.
        luts: LUTs, including those that serve as memory or as shift registers.
        registers: flip-flops outside the DSP slices and the block RAMs.
        block_rams: block RAMs of 18 kbit.

    >>> fir = FixedFir([3, 10, 3], Format(12, 11), tap_fraction_bits=4)
    >>> export.verilog(fir, "hdl", architecture="systolic").resources.dsps
    2
    """

    dsps: int
    luts: int
    registers: int
    block_rams: int

    def __str__(self) -> str:
        dsps, luts, registers, rams = map(in_words, self, ("DSP", "LUT", "register", "block RAM"))
        return f"{dsps}, {luts}, {registers} and {rams}"


def estimate_resources(module: Module) -> Resources:
    tally = _Tally(module)
    for process in module.processes:
        tally.add_process(process)
    registers, shift_luts = tally.flip_flops.packed(tally.loads)
    return Resources(tally.dsps.slices, round(tally.luts) + shift_luts, registers, tally.block_rams)


def _guarded(
    statements: Iterable[Statement], guard: Expression
) -> Iterator[tuple[Expression, Assign | Choose | Shift]]:
    """Each plain statement, after the condition under which it runs."""
    for statement in statements:
        if isinstance(statement, If):
            yield from _guarded(statement.then, all_of(guard, statement.condition))
            yield from _guarded(statement.otherwise, all_of(guard, inverse(statement.condition)))
        else:
            yield guard, statement


class _Tally:
    def __init__(self, module: Module) -> None:
        self.dsps = pack_dsps(module)
        self.luts, self.block_rams = 0.0, 0
        self.loads: Counter[int] = Counter()  # how many inputs each net drives
        self.flip_flops = FlipFlops()
        self._wires = {one.target: one.value for p in module.processes for one in p.wires}
        self._wires_values = set(self._wires.values())
        self._outputs = {one.signal for group in module.ports for one in group if not one.is_input}
        self._nets: dict[Expression, Nets] = {}
        self._next_net = 2
        self._counted: set[object] = set()
        self._in_block_ram: set[Array] = set()
        clocked = [s for p in module.processes for s in flattened(p.body) if isinstance(s, Assign)]
        self._registered_reads = {one.value for one in clocked if isinstance(one.value, Element)}
        self._written = {one.target for one in clocked if isinstance(one.target, Element)}

    def add_process(self, process: Process) -> None:
        resets = {target: when for when, targets in process.resets.items() for target in targets}
        by_target = defaultdict(list)
        for guard, statement in _guarded(process.body, process.enable):
            by_target[statement.target].append((guard, statement))
        self._load(*resets.values())
        for wire, _, _ in process.wires:
            if wire in self._outputs:
                self._load(wire)
        for target, statements in by_target.items():
            guard, statement = statements[0]
            self._load(*(condition for condition, _ in statements))
            if isinstance(target, Element):
                assert isinstance(statement, Assign)
                self._load(target.index, statement.value)
            elif isinstance(statement, Shift):
                nets, control = self._nets_of(statement.value), (guard, resets.get(statement.line))
                for _ in range(min(statement.line.depth, _FOLLOWED_WORDS)):
                    nets = self.flip_flops.add(nets, self._new(len(nets)), control)
                more = (statement.line.depth + (target not in resets) - 1) // SHIFT_REGISTER_BITS
                self.luts += more * len(set(nets))
                self._add_register(target, nets, (guard, resets.get(target)))
            elif target in self.dsps.inside:
                assert isinstance(statement, Assign)
                self._add_to_dsp(target, statement.value)
            else:
                values = [self._value(one) for _, one in statements]
                nets = values[0] if len(values) == 1 else self._choice(values)
                read = statement.value if isinstance(statement, Assign) else None
                if isinstance(read, Element) and read.array in self._in_block_ram:
                    continue
                is_port = isinstance(read, Element) and _is_memory(read.array)
                self._add_register(target, nets, (guard, resets.get(target)), stays=is_port)

    def _add_register(
        self, target: Signal, nets: Nets, control: Control, stays: bool = False
    ) -> None:
        """One that was read before it was assigned, as a counter is, already has its nets."""
        merges = target not in self._nets
        self._nets[target] = self.flip_flops.add(
            nets, self._nets_of(target), control, merges, stays
        )

    def _add_to_dsp(self, target: Signal, value: Expression) -> None:
        for word in (part for part in parts_of(value) if isinstance(part, Signal | Field)):
            nets = self._nets_of(word)
            for _ in range(self.dsps.input_registers.get(target, 0)):
                nets = self.flip_flops.inputs_of(nets)
            self.loads.update(nets * 2)

    def _new(self, count: int) -> Nets:
        self._next_net += count
        return list(range(self._next_net - count, self._next_net))

    def _once(self, key: object, luts: float) -> None:
        if key not in self._counted:
            self._counted.add(key)
            self.luts += luts

    def _load(self, *expressions: Expression) -> Nets:
        """The nets of expressions that some logic reads."""
        nets = [net for expression in expressions for net in self._nets_of(expression)]
        self.loads.update(nets * 2)  # so that it is never the end of a shift register
        return nets

    def _value(self, statement: Assign | Choose | Shift) -> Nets:
        if isinstance(statement, Choose):
            return self._choice([self._load(one) for one in dict.fromkeys(statement.choices)])
        return self._nets_of(statement.value)

    def _nets_of(self, expression: Expression) -> Nets:
        if expression not in self._nets:
            self._nets[expression] = self._built(expression)
        return self._nets[expression]

    def _built(self, expression: Expression) -> Nets:
        width = expression.type.width
        match expression:
            case Const(_, value):
                return [value >> index & 1 for index in range(width)]
            case Signal() if expression in self._wires and expression in self.dsps.inside:
                self._add_to_dsp(expression, self._wires[expression])
            case Signal() if expression in self._wires:
                return self._nets_of(self._wires[expression])
            case Field(signal, high, low, zeros, type):
                nets = [0] * zeros + self._nets_of(signal)[low : high + 1]
                return nets + [nets[-1] if type.kind is Kind.SIGNED else 0] * expression.extension
            case Concat(parts):
                return [net for part in parts[::-1] for net in self._nets_of(part)]
            case Element():
                return self._read(expression)
            case Mux(condition, Operation("invert"), word):  # the adder after it absorbs the choice
                self._load(condition)
                return [net or self._nets_of(condition)[0] for net in self._nets_of(word)]
            case Mux(condition, if_high, if_low):
                self._load(condition)
                return self._choice(
                    [self._load(if_high), self._load(if_low)], expression in self._wires_values
                )
            case Operation("+" | "-" as operator, (first, second)):
                return self._sum(self._nets_of(first), self._nets_of(second), operator == "+")
            case Operation("negate", (operand,)):
                return self._sum([0] * width, self._nets_of(operand), False)
            case Operation("invert", (operand,)):  # the LUT that reads it absorbs that
                return self._nets_of(operand)
            case Operation("*", (first, second)):  # too small for a DSP slice
                self._load(first, second)
                self.luts += first.type.width * second.type.width
            case Operation("xor", operands) if width > 1:
                self._load(*operands)
                self.luts += width // 2  # a LUT takes in two or three of these
            case Operation():
                self._add_condition(expression)
        return self._new(width)

    def _add_condition(self, condition: Expression) -> None:
        words = {part for part in parts_of(condition) if isinstance(part, Signal | Field | Element)}
        inputs = len(set(self._load(*words)))
        self.luts += math.ceil((inputs - 1) / (_LUT_INPUTS - 1))

    def _sum(self, first: Nets, second: Nets, adds: bool) -> Nets:
        """Low bits that meet only zeros pass by. Any other two bits take a LUT."""
        passed: Nets = []
        for one, other in zip(first, second, strict=True):
            if other and (one or not adds):
                break
            passed.append(one or other)
        for pair in list(zip(first, second, strict=True))[len(passed) :]:
            self.loads.update(pair * 2)
            self._once((adds, *sorted(pair)), min(pair) > 1)
        return passed + self._new(len(first) - len(passed))

    def _choice(self, choices: Sequence[Nets], on_wire: bool = False) -> Nets:
        """At a register, a choice between one word and zero is its reset, which is free."""
        outputs: dict[tuple[int, ...], int] = {}
        for column in dict.fromkeys(zip(*choices, strict=True)):
            count = len(set(column) - {0, 1})
            is_constant = len(set(column)) == 1
            outputs[column] = column[0] if is_constant else self._new(1)[0]
            if not is_constant and (count > 1 or (count and (on_wire or 1 in column))):
                self.luts += 1 if count <= _CHOICES_PER_LUT else _LUTS_PER_CHOICE * count
        return [outputs[column] for column in zip(*choices, strict=True)]

    def _read(self, element: Element) -> Nets:
        array, width = element.array, element.type.width
        self._load(element.index)
        blocks = min(-(-array.depth // d) * -(-width // w) for d, w in _BLOCK_RAM_SHAPES)
        if array.is_table:
            in_block_ram = array.depth * width > _TABLE_BITS_PER_BLOCK_RAM * blocks
            in_block_ram = in_block_ram and element in self._registered_reads
            if not in_block_ram:
                return self._look_up(element)
        else:
            depth, bits = _LUT_RAM_SHAPES[array.depth > _LUT_RAM_SHAPES[0][0]]
            bits += (element in self._written) * bits // 3  # one address frees the fourth LUT
            banks = -(-array.depth // depth)
            luts = 4 * banks * -(-width // bits)
            in_block_ram = luts >= _LUTS_PER_BLOCK_RAM * blocks
            if not in_block_ram:
                self.luts += luts + width * -(-(banks - 1) // 3)
        if in_block_ram:
            self._in_block_ram.add(array)
            self.block_rams += blocks
        return self._new(width)

    def _look_up(self, element: Element) -> Nets:
        """Tables that have the same index share any bits that are alike."""
        nets, contents = [], element.array.contents
        for index in range(element.type.width):
            column = tuple(value >> index & 1 for value in contents)
            if len(set(column)) == 1:
                nets.append(column[0])
                continue
            key = Signal(str((element.index, hash(column))), BIT)
            if key not in self._nets:
                self._nets[key] = self._new(1)
                self.luts += _column_luts(column)
            nets += self._nets[key]
        return nets


def _is_memory(array: Array) -> bool:
    return not array.is_table or array.depth > MAX_WIRED_TABLE


def _column_luts(column: tuple[int, ...]) -> float:
    """The LUTs for one bit of a table: few if it ignores part of the index, or seldom changes."""
    depth = len(column)
    inputs = sum(
        any(column[at] != column[at ^ 1 << bit] for at in range(depth) if at ^ 1 << bit < depth)
        for bit in range((depth - 1).bit_length())
    )
    if inputs < _LUT_INPUTS:
        return float(inputs > 1)
    changes = sum(one != other for one, other in pairwise(column))
    return min(_LUTS_PER_64_ENTRIES * (depth / 64) ** _TABLE_GROWTH, 1 + changes / 4)
