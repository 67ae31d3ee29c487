"""Prints a module as an entity that is valid VHDL-93 and VHDL-2008."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from ..text import WIDTH, aggregate, bit_string, commented, listed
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

_TYPE_NAMES = {
    Kind.BIT: "std_logic",
    Kind.SIGNED: "signed",
    Kind.UNSIGNED: "unsigned",
    Kind.VECTOR: "std_logic_vector",
}
_COMPARISONS = {"==": "=", "!=": "/=", ">=": ">=", "<": "<"}
_ZEROS = "(others => '0')"
# VHDL only guarantees integers up to this magnitude, so a word of 32 bits may not fit in one.
_MAX_INTEGER = 2**31 - 1
_FLAGS_PER_LINE = 80
# An aggregate uses `others` if one entry is repeated more than both this fraction and this count.
_OTHERS_FRACTION = 0.7
_OTHERS_COUNT = 4


def vhdl_text(module: Module, name: str, architecture: str, header: str) -> str:
    declarations = [
        *_array_types(module),
        "",
        *(line for table in module.tables for line in _table(table)),
        *(line for process in module.processes for line in _declarations(process)),
    ]
    statements = (line for process in module.processes for line in _process(process))
    lines = [
        "library ieee;",
        "use ieee.std_logic_1164.all;",
        "use ieee.numeric_std.all;",
        "",
        f"entity {name} is",
        *indented(["port (", *indented(_ports(module)), ");"]),
        f"end entity {name};",
        "",
        f"architecture {architecture} of {name} is",
        "",
        *indented(declarations),
        "begin",
        "",
        *indented(aligned(statements, r"\S+ <= ", " <= ", "  -- ")),
        f"end architecture {architecture};",
    ]
    return f"{header}\n\n{joined(lines, '--')}"


def _ports(module: Module) -> list[str]:
    column = max(len(port.signal.name) for group in module.ports for port in group)
    lines = []
    for group in filter(None, module.ports):
        lines += [
            f"{signal.name:{column}} : {'in ' if is_input else 'out'} {_subtype(signal.type)};"
            for signal, is_input in group
        ]
        lines.append("")
    return [*lines[:-2], lines[-2].removesuffix(";")]


def _subtype(type: Type) -> str:
    name = _TYPE_NAMES[type.kind]
    return name if type == BIT else f"{name}({type.width - 1} downto 0)"


def _array_type(type: Type) -> str:
    return "std_logic_vector" if type == BIT else f"{type.kind.name.lower()}_{type.width}_array_t"


def _holds_integers(array: Array) -> bool:
    """A table is easier to read as integers, if they fit."""
    return array.is_table and array.type != BIT and array.type.width < _MAX_INTEGER.bit_length()


def _table_type(table: Array) -> str:
    if _holds_integers(table):
        return f"{table.type.kind.name.lower()}_{table.type.width}_table_t"
    return _array_type(table.type)


def _array_types(module: Module) -> list[str]:
    words = [array.type for process in module.processes for array in process.arrays]
    words += [table.type for table in module.tables if not _holds_integers(table)]
    words += [one.target.type for process in module.processes for one in _choices(process)]
    elements = {_array_type(word): _subtype(word) for word in words if word != BIT}
    for table in filter(_holds_integers, module.tables):
        lowest = -(1 << (table.type.width - 1)) if table.type.kind is Kind.SIGNED else 0
        highest = lowest + (1 << table.type.width) - 1
        elements[_table_type(table)] = f"integer range {lowest} to {highest}"
    return [
        f"type {name} is array (natural range <>) of {element};"
        for name, element in sorted(elements.items())
    ]


def _table(table: Array) -> list[str]:
    if table.type == BIT:
        flags = "".join(map(str, table.contents))
        starts = range(0, len(flags), _FLAGS_PER_LINE)
        contents = " &".join(f'\n  "{flags[start : start + _FLAGS_PER_LINE]}"' for start in starts)
    elif _holds_integers(table):
        contents = " " + _aggregate([str(value) for value in table.contents])
    else:
        contents = " " + _words(table)
    text = f"constant {table.name} : {_table_type(table)}(0 to {table.depth - 1}) :={contents};"
    return [*_comment(table.remark), *text.splitlines(), ""]


def _words(array: Array) -> str:
    return _aggregate([_value(Const(array.type, value)) for value in array.contents])


def _aggregate(entries: list[str]) -> str:
    """It names only the exceptions if most entries are the same."""
    ((usual, count),) = Counter(entries).most_common(1)
    if count > max(_OTHERS_FRACTION * len(entries), _OTHERS_COUNT):
        named = [f"{index} => {entry}" for index, entry in enumerate(entries) if entry != usual]
        return f"(\n{listed([*named, f'others => {usual}'], 2, WIDTH - 6)})"
    return aggregate(entries, 2, WIDTH - 6)


def _comment(text: str) -> list[str]:
    return commented("--", [text]).splitlines() if text else []


def _choices(process: Process) -> list[Choose]:
    return [one for one in flattened(process.body) if isinstance(one, Choose)]


def _declarations(process: Process) -> list[str]:
    lines = []
    for array in process.arrays:
        contents = _words(array) if any(array.contents) else _empty(array)
        subtype = f"{_array_type(array.type)}(0 to {array.depth - 1})"
        lines += f"signal {array.name} : {subtype} := {contents};".splitlines()
    for target, _, choices in _choices(process):
        subtype = f"{_array_type(target.type)}(0 to {len(choices) - 1})"
        lines.append(f"signal {target.name}_choices : {subtype};")
    for signal, initial, remark in process.declarations:
        # A wire of several bits starts at zero too, or numeric_std would warn at time 0.
        is_plain_wire = initial is None and signal.type.kind is Kind.BIT
        start = "" if is_plain_wire else f" := {_whole(Const(signal.type, initial or 0))}"
        lines.append(f"signal {signal.name} : {_subtype(signal.type)}{start};{_remark(remark)}")
    return [*aligned(lines, "signal ", " : ", "  -- "), ""]


def _empty(array: Array) -> str:
    return _ZEROS if array.type == BIT else f"(others => {_ZEROS})"


def _remark(text: str) -> str:
    return f"  -- {text}" if text else ""


def _process(process: Process) -> list[str]:
    lines = [f"{_value(target)} <= {_concurrent(value)};" for target, value, _ in process.wires]
    # The choices are an array, because GHDL 2.0 loses a case's `others` when it writes Verilog.
    for target, _, choices in _choices(process):
        entries = _aggregate([_element(choice) for choice in choices])
        lines += f"{target.name}_choices <= {entries};".splitlines()
    if process.body:
        body = _statements(
            process.body if process.enable == HIGH else [If(process.enable, process.body)]
        )
        for condition, targets in process.resets.items():
            body += _if(condition, [_clearing(*one) for one in targets.items()], [])
        lines += [
            *([""] if lines else []),
            f"{process.label} : process (clk)",
            "begin",
            *indented(["if rising_edge(clk) then", *indented(body), "end if;"]),
            f"end process {process.label};",
        ]
    return [*_comment(process.comment), *lines, ""] if lines else []


def _clearing(cleared: Signal | Array, value: int) -> str:
    if isinstance(cleared, Array):
        return f"{cleared.name} <= {_empty(cleared)};"
    return f"{cleared.name} <= {_whole(Const(cleared.type, value))};"


def _statements(statements: Iterable[Statement]) -> list[str]:
    return [line for statement in statements for line in _statement(statement)]


def _statement(statement: Statement) -> list[str]:
    match statement:
        case Assign(target, Mux(condition, if_high, if_low)):
            return _statement(If(condition, [Assign(target, if_high)], [Assign(target, if_low)]))
        case Assign(target, value) if _is_boolean(value):
            return _if(value, [f"{_value(target)} <= '1';"], [f"{_value(target)} <= '0';"])
        case Assign(target, value, remark):
            return [f"{_value(target)} <= {_whole(value)};{_remark(remark)}"]
        case If(condition, then, otherwise):
            return _if(condition, _statements(then), _statements(otherwise))
        case Choose(target, index):
            return [f"{target.name} <= {target.name}_choices(to_integer({index.name}));"]
        case Shift(line, value, target):
            return [
                f"{line.name} <= {_element(value)} & {line.name}(0 to {line.depth - 2});",
                f"{target.name} <= {line.name}({line.depth - 1});",
            ]


def _if(condition: Expression, then: Sequence[str], otherwise: Sequence[str]) -> list[str]:
    lines = [f"if {_boolean(condition)} then", *indented(then)]
    return [*lines, *(["else", *indented(otherwise)] if otherwise else []), "end if;"]


def _concurrent(value: Expression) -> str:
    if isinstance(value, Mux):
        otherwise = _concurrent(value.if_low)
        return f"{_whole(value.if_high)} when {_boolean(value.condition)} else {otherwise}"
    return f"'1' when {_boolean(value)} else '0'" if _is_boolean(value) else _whole(value)


def _is_boolean(value: Expression) -> bool:
    """VHDL-93 has no conversion from a comparison to a bit."""
    return any(
        isinstance(part, Operation) and part.operator in _COMPARISONS for part in parts_of(value)
    )


def _boolean(condition: Expression) -> str:
    match condition:
        case Operation("and" | "or" | "xor" as operator, operands):
            return f" {operator} ".join(_grouped(one, _boolean(one)) for one in operands)
        case Operation("not", (operand,)):
            is_bit = not isinstance(operand, Operation)
            return f"{_value(operand)} = '0'" if is_bit else f"not ({_boolean(operand)})"
        case Operation(operator, (first, second)):
            return f"{_operand(first)} {_COMPARISONS[operator]} {_number(second)}"
        case Const(_, value):
            return "true" if value else "false"
    return f"{_value(condition)} = '1'"


def _grouped(operand: Expression, text: str) -> str:
    is_logic = isinstance(operand, Operation) and operand.operator in ("and", "or", "xor")
    return f"({text})" if is_logic else text


def _whole(value: Expression) -> str:
    """The right side of an assignment, whose target gives it its length."""
    return _ZEROS if value == Const(value.type, 0) and value.type != BIT else _value(value)


def _number(value: Expression) -> str:
    """The second operand of numeric_std, which may be a plain integer."""
    is_integer = isinstance(value, Const) and abs(value.value) <= _MAX_INTEGER
    return str(value.value) if isinstance(value, Const) and is_integer else _operand(value)


def _operand(value: Expression) -> str:
    """VHDL gives & no precedence over + and -."""
    text = _value(value)
    return f"({text})" if text.endswith('"') or isinstance(value, Operation) else text


def _element(value: Expression) -> str:
    """Where an array of words could be meant too, & needs its type named."""
    text = _value(value)
    return f"{_TYPE_NAMES[value.type.kind]}'({text})" if text.endswith('"') else text


def _value(value: Expression) -> str:
    match value:
        case Signal(name):
            return name
        case Const(type, number):
            return _literal(type, number)
        case Field():
            return _field(value)
        case Concat(parts, type):
            texts = [_part(part, type.kind) for part in parts]
            joined_parts = (
                f"0 => {texts[0]}" if [part.type for part in parts] == [BIT] else " & ".join(texts)
            )
            return f"{_TYPE_NAMES[type.kind]}'({joined_parts})"
        case Element(array, index):
            at = index.value if isinstance(index, Const) else f"to_integer({_element(index)})"
            word = f"{array.name}({at})"
            name = _TYPE_NAMES[array.type.kind]
            return f"to_{name}({word}, {array.type.width})" if _holds_integers(array) else word
        case Operation():
            return _operation(value)
    raise AssertionError(f"{value} is inside another expression")


def _operation(operation: Operation) -> str:
    first, *others = operation.operands
    match operation.operator:
        case "not" | "invert":
            return f"not {_operand(first)}"
        case "negate":
            return f"-{_operand(first)}"
        case "*":
            return f"{_operand(first)} * {_operand(others[0])}"
        case "+" | "-":
            second = others[0]
            if isinstance(second, Field):  # numeric_std extends it to the first's width
                narrow = Type(second.type.kind, second.type.width - second.extension)
                second = Field(second.signal, second.high, second.low, second.zeros, narrow)
            text = _number(second)
            text = f"({text})" if text.startswith("-") else text
            return f"{_operand(first)} {operation.operator} {text}"
        case "xor" if operation.type != BIT:
            return " xor ".join(f"({_value(one)})" for one in operation.operands)
    texts = (_grouped(one, _value(one)) for one in operation.operands)
    return f" {operation.operator} ".join(texts)


def _literal(type: Type, number: int) -> str:
    if type == BIT:
        return f"'{number}'"
    name = _TYPE_NAMES[type.kind]
    if type.kind is Kind.VECTOR or abs(number) > _MAX_INTEGER:
        return f"{name}'({bit_string(number, type.width)})"
    return f"to_{name}({number}, {type.width})"


def _field(field: Field) -> str:
    signal, kind = field.signal, field.type.kind
    if kind is Kind.BIT:
        return f"{signal.name}({field.low})"
    text = signal.name
    if field.high - field.low + 1 < signal.type.width:
        text += f"({field.high} downto {field.low})"
    if kind is not signal.type.kind:
        text = f"{_TYPE_NAMES[kind]}({text})"
    if field.zeros:
        text += f' & "{"0" * field.zeros}"'
    return f"resize({text}, {field.type.width})" if field.extension else text


def _part(part: Expression, kind: Kind) -> str:
    """One part of a concatenation, converted to the kind of the whole."""
    if isinstance(part, Const) and part.type != BIT:
        return bit_string(part.value, part.type.width)
    if part.type.kind in (kind, Kind.BIT):
        return _operand(part)
    return f"{_TYPE_NAMES[kind]}({_element(part)})"
