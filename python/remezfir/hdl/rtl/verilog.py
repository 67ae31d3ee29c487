"""Prints a module as Verilog-2005, in a form that Verilator's lint accepts in full."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from ..text import commented, in_columns
from .expressions import (
    BIT,
    HIGH,
    Array,
    Concat,
    Const,
    Element,
    Expression,
    Field,
    Kind,
    Mux,
    Operation,
    Signal,
    Type,
    parts_of,
)
from .layout import aligned, indented, joined
from .module import Assign, Choose, If, Module, Process, Shift, Statement, flattened

# A table of up to this many words is wires, so that the register after it can move into a DSP
# slice. A longer one is a memory, which synthesis may put in block RAM.
MAX_WIRED_TABLE = 64
_PREFIXES = {"not": "!", "invert": "~", "negate": "-"}
_LOGIC = {"and": "&&", "or": "||", "xor": "!="}


def verilog_text(module: Module, name: str, header: str) -> str:
    memories = [array for process in module.processes for array in _memories(process)]
    body = [
        *(line for table in module.tables for line in _table(table)),
        *(line for process in module.processes for line in _declarations(process)),
        *_power_up(memories),
        *aligned(
            (line for process in module.processes for line in _process(process)),
            r"(?:assign \S+ = |\S+ <= )",
            " = ",
            " <= ",
            "  // ",
        ),
        *_unused(module),
    ]
    lines = [
        "`timescale 1ns / 1ps",
        "`default_nettype none",
        "",
        f"module {name} (",
        *indented(_ports(module)),
        ");",
        "",
        *indented(body),
        "endmodule",
        "",
        "`default_nettype wire",
    ]
    return f"{header}\n\n{joined(lines, '//')}"


def _ports(module: Module) -> list[str]:
    column = max(len(_range(port.signal.type)) for group in module.ports for port in group)
    lines = []
    for group in filter(None, module.ports):
        lines += [
            f"{'input ' if is_input else 'output'} wire "
            f"{_range(signal.type):{column}}{signal.name},"
            for signal, is_input in group
        ]
        lines.append("")
    return [*lines[:-2], lines[-2].removesuffix(",")]


def _range(type: Type) -> str:
    if type == BIT:
        return ""
    return f"{'signed ' if type.kind is Kind.SIGNED else ''}[{type.width - 1}:0] "


def _comment(text: str) -> list[str]:
    return commented("//", [text]).splitlines() if text else []


def _remark(text: str) -> str:
    return f"  // {text}" if text else ""


def _settings(array: Array, skips_zeros: bool = False) -> list[str]:
    return [
        f"{array.name}[{index}] = {_value(Const(array.type, value))};"
        for index, value in enumerate(array.contents)
        if value or not skips_zeros
    ]


def _table(table: Array) -> list[str]:
    shape = f"{_range(table.type)}{table.name} [0:{table.depth - 1}];"
    if table.depth <= MAX_WIRED_TABLE:
        lines = [f"wire {shape}", *in_columns([f"assign {one}" for one in _settings(table)])]
    else:
        lines = [f"reg {shape}", "initial begin", *indented(in_columns(_settings(table))), "end"]
    return [*_comment(table.remark), *lines, ""]


def _memories(process: Process) -> list[Array]:
    lines = {one.line for one in flattened(process.body) if isinstance(one, Shift)}
    return [array for array in process.arrays if array not in lines]


def _declarations(process: Process) -> list[str]:
    """A delay line is one long vector, which shifts in a single statement."""
    memories = set(_memories(process))
    rows = []
    for array in process.arrays:
        if array in memories:
            rows.append((f"reg  {_range(array.type)}", f"{array.name} [0:{array.depth - 1}];"))
        else:
            words = f"{array.depth} words of {array.type.width} bits"
            rows.append(
                (
                    f"reg  [{array.depth * array.type.width - 1}:0] ",
                    f"{array.name} = 0;{_remark(words)}",
                )
            )
    for signal, initial, remark in process.declarations:
        kind, start = "wire", ""
        if initial is not None:
            kind, start = "reg ", f" = {_whole(Const(signal.type, initial))}"
        rows.append((f"{kind} {_range(signal.type)}", f"{signal.name}{start};{_remark(remark)}"))
    column = max((len(kind) for kind, _ in rows), default=0)
    return [*aligned((kind.ljust(column) + rest for kind, rest in rows), "", "  // "), ""]


def _power_up(memories: list[Array]) -> list[str]:
    lines = []
    for memory in memories:
        lines.append(f"for (i = 0; i < {memory.depth}; i = i + 1) {memory.name}[i] = 0;")
        if any(memory.contents):
            lines += in_columns(_settings(memory, skips_zeros=True))
    comment = "// The memories' contents at power-up."
    return [comment, "integer i;", "initial begin", *indented(lines), "end", ""] if lines else []


def _process(process: Process) -> list[str]:
    lines = [f"assign {_value(target)} = {_whole(value)};" for target, value, _ in process.wires]
    if process.body:
        body = _statements(
            process.body if process.enable == HIGH else [If(process.enable, process.body)]
        )
        for condition, targets in process.resets.items():
            body += _if(condition, [_clearing(*one) for one in targets.items()], [])
        lines += [*([""] if lines else []), "always @(posedge clk) begin", *indented(body), "end"]
    return [*_comment(process.comment), *lines, ""] if lines else []


def _clearing(cleared: Signal | Array, value: int) -> str:
    if isinstance(cleared, Array):
        return f"{cleared.name} <= 0;"
    return f"{cleared.name} <= {_whole(Const(cleared.type, value))};"


def _unused(module: Module) -> list[str]:
    """Names the bits that nothing reads, in the way that lint tools take as deliberate."""
    read: dict[Signal, int] = defaultdict(int)
    for expression in module.expressions():
        for part in parts_of(expression):
            if isinstance(part, Signal):
                read[part] = -1
            elif isinstance(part, Field):
                read[part.signal] |= (2 << part.high) - (1 << part.low)
    signals = [signal for group in module.ports for signal, is_input in group if is_input]
    signals += [one.signal for process in module.processes for one in process.declarations]
    names = []
    for signal in signals:
        flags = [read[signal] >> index & 1 for index in range(signal.type.width)]
        for is_read, run in groupby(range(len(flags)), flags.__getitem__):
            indexes = list(run)
            names += [] if is_read else [_bits(signal, indexes[-1], indexes[0])]
    if not names:
        return []
    return ["// Bits that are not needed.", f"wire unused = &{{1'b0, {', '.join(names)}}};", ""]


def _statements(statements: Iterable[Statement]) -> list[str]:
    return [line for statement in statements for line in _statement(statement)]


def _statement(statement: Statement) -> list[str]:
    match statement:
        case Assign(target, Mux(condition, if_high, Mux() as if_low)):
            return _statement(If(condition, [Assign(target, if_high)], [Assign(target, if_low)]))
        case Assign(target, value, remark):
            return [f"{_value(target)} <= {_whole(value)};{_remark(remark)}"]
        case If(condition, then, otherwise):
            return _if(condition, _statements(then), _statements(otherwise))
        case Choose():
            return _case(statement)
        case Shift(line, value, target):
            top = line.depth * line.type.width - 1
            kept = top - line.type.width
            return [
                f"{line.name} <= {{{line.name}[{kept}:0], {_value(value)}}};",
                f"{target.name} <= {line.name}[{top}:{kept + 1}];",
            ]


def _if(condition: Expression, then: Sequence[str], otherwise: Sequence[str]) -> list[str]:
    lines = [f"if ({_value(condition)}) begin", *indented(then)]
    return [*lines, *(["end else begin", *indented(otherwise)] if otherwise else []), "end"]


def _case(choose: Choose) -> list[str]:
    """The choice that is made most often is the default."""
    labels: dict[Expression, list[str]] = defaultdict(list)
    for index, choice in enumerate(choose.choices):
        labels[choice].append(_value(Const(choose.index_signal.type, index)))
    usual = max(reversed(labels), key=lambda choice: len(labels[choice]))
    arms = {", ".join(labels[choice]): choice for choice in labels if choice != usual}
    lines = [
        f"{label}: {choose.target.name} <= {_whole(choice)};"
        for label, choice in (arms | {"default": usual}).items()
    ]
    return [f"case ({choose.index_signal.name})", *indented(lines), "endcase"]


def _whole(value: Expression) -> str:
    """The right side of an assignment, whose target gives it its length."""
    return "0" if value == Const(value.type, 0) and value.type != BIT else _value(value)


def _operand(value: Expression) -> str:
    is_bare = not isinstance(value, Operation | Mux) or (
        isinstance(value, Operation) and value.operator in ("not", "invert")
    )
    return _value(value) if is_bare else f"({_value(value)})"


def _value(value: Expression) -> str:
    match value:
        case Signal(name):
            return name
        case Const(type, number):
            if type == BIT:
                return f"1'b{number}"
            base = "sd" if type.kind is Kind.SIGNED else "d"
            return f"{'-' if number < 0 else ''}{type.width}'{base}{abs(number)}"
        case Field():
            return _field(value)
        case Concat(parts):
            return f"{{{', '.join(map(_value, parts))}}}"
        case Element(array, index):
            return f"{array.name}[{_value(index)}]"
        case Mux(condition, if_high, if_low):
            return f"{_operand(condition)} ? {_operand(if_high)} : {_operand(if_low)}"
        case Operation():
            return _operation(value)


def _operation(operation: Operation) -> str:
    operator, operands = operation.operator, operation.operands
    if operator in _PREFIXES:
        return _PREFIXES[operator] + _operand(operands[0])
    if operator in ("*", "<", ">=") and (operator == "*" or operands[0].type.kind is Kind.SIGNED):
        return f" {operator} ".join(map(_signed, operands))
    if operator == "xor" and operation.type != BIT:
        return " ^ ".join(map(_operand, operands))
    if operator in ("+", "-") and all(names := [_with_carry(one) for one in operands]):
        return f" {operator} ".join(names)
    binds_tighter = ("==", "!=", ">=", "<") if operator in ("and", "or") else ()
    texts = (
        _value(one)
        if isinstance(one, Operation) and one.operator in binds_tighter
        else _operand(one)
        for one in operands
    )
    return f" {_LOGIC.get(operator, operator)} ".join(texts)


def _signed(value: Expression) -> str:
    """Verilog takes a slice as unsigned, and widens a literal before it negates it."""
    is_plain = isinstance(value, Signal) or (isinstance(value, Const) and value.value >= 0)
    return _value(value) if is_plain else f"$signed({_value(value)})"


def _with_carry(value: Expression) -> str:
    """The name of a signed operand that lacks at most the sum's carry bit, or else nothing.

    If both operands are such, Verilog extends them itself and lint accepts that. Synthesis also
    needs a signed sum to find a DSP slice's pre-adder.
    """
    if isinstance(value, Field) and value.extension <= 1 and not value.zeros:
        is_whole = value.high - value.low + 1 == value.signal.type.width
        value = value.signal if is_whole and value.type.kind is Kind.SIGNED else value
    return value.name if isinstance(value, Signal) and value.type.kind is Kind.SIGNED else ""


def _bits(signal: Signal, high: int, low: int) -> str:
    if high - low + 1 == signal.type.width:
        return signal.name
    return f"{signal.name}[{high}]" if high == low else f"{signal.name}[{high}:{low}]"


def _field(field: Field) -> str:
    parts = [_bits(field.signal, field.high, field.low)]
    if field.zeros:
        parts.append(f"{field.zeros}'b0")
    if field.extension and field.type.kind is Kind.SIGNED:
        sign = _bits(field.signal, field.high, field.high)
        parts.insert(0, sign if field.extension == 1 else f"{{{field.extension}{{{sign}}}}}")
    elif field.extension:
        parts.insert(0, f"{field.extension}'b0")
    return parts[0] if len(parts) == 1 else f"{{{', '.join(parts)}}}"
