"""Estimates what yosys's `synth_xilinx` makes of a module, by following it bit by bit.

Each bit that logic makes is a *net*. As in synthesis, constant bits cost nothing, registers that
load the same net are merged, and a run of registers with nothing between them becomes one
shift-register LUT.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .dsp_packing import pack_dsps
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
    inverse,
    parts_of,
)
from .text import in_words

Nets = list[int]  # the least significant first; 0 and 1 are the constants

_LUT_INPUTS, _CHOICES_PER_LUT = 6, 4
_MIN_SHIFT_REGISTER, _SHIFT_REGISTER_BITS = 3, 32
# A group of four LUTs is a memory of one of these depths and widths. A block RAM has these.
_LUT_RAM_SHAPES = (32, 6), (64, 3)
_BLOCK_RAM_SHAPES = (512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)
# yosys takes a block RAM in place of this many LUTs of memory, or of this many bits of a table.
_LUTS_PER_BLOCK_RAM, _TABLE_BITS_PER_BLOCK_RAM = 64, 8256
# The LUTs that yosys was measured to take for 64 entries of one bit of a table, and for each
# further choice of a multiplexer. The least possible are 1 and 1/3.
_LUTS_PER_64_ENTRIES, _LUTS_PER_CHOICE = 2.0, 0.45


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
    tally.pack_shift_registers()
    return Resources(tally.dsps.slices, round(tally.luts), tally.registers, tally.block_rams)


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
        self.luts, self.registers, self.block_rams = 0.0, 0, 0
        self._wires = {one.target: one.value for p in module.processes for one in p.wires}
        self._nets: dict[Expression, Nets] = {}
        self._next_net = 2
        self._loads: Counter[int] = Counter()
        self._counted: set[object] = set()
        self._flip_flops: dict[tuple[int, int], int] = {}  # by the number of its control, and input
        self._controls: dict[object, int] = {}
        self._unreset: dict[int, tuple[int, int]] = {}  # the reverse, for those with no reset
        self._in_block_ram: set[Array] = set()

    def add_process(self, process: Process) -> None:
        resets = {target: when for when, targets in process.resets.items() for target in targets}
        by_target = defaultdict(list)
        for guard, statement in _guarded(process.body, process.enable):
            by_target[statement.target].append((guard, statement))
        for condition in resets.values():
            self._load(condition)
        for wire, _, _ in process.wires:
            self._load(wire)
        for target, statements in by_target.items():
            guard, statement = statements[0]
            for condition, _ in statements:
                self._load(condition)
            if isinstance(target, Element):
                assert isinstance(statement, Assign)
                self._load(target.index, statement.value)
            elif isinstance(statement, Shift):
                nets, control = self._nets_of(statement.value), (guard, resets.get(statement.line))
                for _ in range(min(statement.line.depth, _MIN_SHIFT_REGISTER + 1)):
                    nets = self._register(nets, control)
                more = (statement.line.depth + (target not in resets) - 1) // _SHIFT_REGISTER_BITS
                self.luts += more * len(set(nets))
                self._add_register(target, nets, (guard, resets.get(target)))
            else:
                values = [self._value(target, one) for _, one in statements]
                nets = values[0] if len(values) == 1 else self._choice(values)
                self._add_register(target, nets, (guard, resets.get(target)), statement)

    def _add_register(
        self,
        target: Signal,
        nets: Nets,
        control: tuple[Expression, Expression | None],
        statement: Assign | Choose | None = None,
    ) -> None:
        read = statement.value if isinstance(statement, Assign) else None
        in_block_ram = isinstance(read, Element) and read.array in self._in_block_ram
        if target in self.dsps.registers or in_block_ram:
            self._loads.update(nets)
            self._nets.setdefault(target, self._new(len(nets)))
        elif target in self._nets:  # it was read before it was assigned, as a counter is
            self._loads.update(nets)
            self.registers += len(nets)
        else:
            self._nets[target] = self._register(nets, control)

    def _register(self, nets: Nets, control: tuple[Expression, Expression | None]) -> Nets:
        number, outputs = self._controls.setdefault(control, len(self._controls)), []
        for net in nets:
            if net > 1 and (number, net) not in self._flip_flops:
                (output,) = self._new(1)
                self._flip_flops[number, net] = output
                self._loads[net] += 1
                self.registers += 1
                if control[1] is None:
                    self._unreset[output] = number, net
            outputs.append(self._flip_flops.get((number, net), net))
        return outputs

    def pack_shift_registers(self) -> None:
        lengths: dict[int, int] = {}
        for output, (control, source) in self._unreset.items():
            continues = source in lengths and self._loads[source] == 1
            continues = continues and self._unreset[source][0] == control
            lengths[output] = 1 + (lengths.pop(source) if continues else 0)
        for length in lengths.values():
            if length >= _MIN_SHIFT_REGISTER:
                self.registers -= length
                self.luts += -(-length // _SHIFT_REGISTER_BITS)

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
        self._loads.update(nets * 2)  # so that it is never the end of a shift register
        return nets

    def _value(self, target: Signal, statement: Assign | Choose | Shift) -> Nets:
        if isinstance(statement, Choose):
            return self._choice([self._load(one) for one in dict.fromkeys(statement.choices)])
        return (
            self._inside_dsp(statement.value)
            if target in self.dsps.logic
            else self._nets_of(statement.value)
        )

    def _inside_dsp(self, value: Expression) -> Nets:
        self._load(*(part for part in parts_of(value) if isinstance(part, Signal | Field)))
        return self._new(value.type.width)

    def _nets_of(self, expression: Expression) -> Nets:
        if expression not in self._nets:
            self._nets[expression] = self._built(expression)
        return self._nets[expression]

    def _built(self, expression: Expression) -> Nets:
        width = expression.type.width
        match expression:
            case Const(_, value):
                return [value >> index & 1 for index in range(width)]
            case Signal() if expression in self._wires:
                value_of = self._inside_dsp if expression in self.dsps.logic else self._nets_of
                return value_of(self._wires[expression])
            case Field(signal, high, low, zeros, type):
                nets = [0] * zeros + self._nets_of(signal)[low : high + 1]
                return nets + [nets[-1] if type.kind is Kind.SIGNED else 0] * expression.extension
            case Concat(parts):
                return [net for part in parts[::-1] for net in self._nets_of(part)]
            case Element():
                return self._read(expression)
            case Mux(condition, if_high, if_low):
                self._load(condition)
                return self._choice([self._load(if_high), self._load(if_low)])
            case Operation("+" | "-" as operator, (first, second)):
                return self._sum(self._nets_of(first), self._nets_of(second), operator == "+")
            case Operation("negate", (operand,)):
                return self._sum([0] * width, self._nets_of(operand), False)
            case Operation("*", (first, second)):  # too small for a DSP slice
                self._load(first, second)
                self.luts += first.type.width * second.type.width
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
            self._loads.update(pair * 2)
            self._once((adds, *sorted(pair)), min(pair) > 1)
        return passed + self._new(len(first) - len(passed))

    def _choice(self, choices: Sequence[Nets]) -> Nets:
        """A choice between one word and zero is a register's reset, which is free."""
        outputs: dict[tuple[int, ...], int] = {}
        for column in dict.fromkeys(zip(*choices, strict=True)):
            count = len(set(column) - {0, 1})
            is_constant = len(set(column)) == 1
            outputs[column] = column[0] if is_constant else self._new(1)[0]
            if not is_constant and (count > 1 or (count and 1 in column)):
                self.luts += 1 if count <= _CHOICES_PER_LUT else _LUTS_PER_CHOICE * count
        return [outputs[column] for column in zip(*choices, strict=True)]

    def _read(self, element: Element) -> Nets:
        array, width = element.array, element.type.width
        self._load(element.index)
        blocks = min(-(-array.depth // d) * -(-width // w) for d, w in _BLOCK_RAM_SHAPES)
        if array.is_table:
            in_block_ram = array.depth * width > _TABLE_BITS_PER_BLOCK_RAM * blocks
            in_block_ram = in_block_ram and array.depth > MAX_WIRED_TABLE
            if not in_block_ram:
                return self._look_up(element)
        else:
            depth, bits = _LUT_RAM_SHAPES[array.depth > _LUT_RAM_SHAPES[0][0]]
            banks = -(-array.depth // depth)
            luts = 4 * banks * -(-width // bits)
            in_block_ram = luts > _LUTS_PER_BLOCK_RAM * blocks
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


def _column_luts(column: tuple[int, ...]) -> float:
    """One bit of a table depends only on some bits of the index, and few changes need little logic."""
    depth = len(column)
    inputs = sum(
        any(column[at] != column[at ^ 1 << bit] for at in range(depth) if at ^ 1 << bit < depth)
        for bit in range((depth - 1).bit_length())
    )
    if inputs < _LUT_INPUTS:
        return float(inputs > 1)
    changes = sum(one != other for one, other in zip(column, column[1:], strict=False))
    return min(_LUTS_PER_64_ENTRIES * max(depth / 64, 1), 1 + changes / 4)
