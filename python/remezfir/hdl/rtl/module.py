"""A synchronous circuit with one clock: its ports, signals, memories and processes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from .expressions import BIT, HIGH, LOW, Array, Const, Element, Expression, Signal, Type, any_of


class Assign(NamedTuple):
    target: Signal | Element
    value: Expression
    remark: str = ""


class If(NamedTuple):
    condition: Expression
    then: Sequence[Statement]
    otherwise: Sequence[Statement] = ()


class Choose(NamedTuple):
    """target <= choices[index]."""

    target: Signal
    index_signal: Signal
    choices: tuple[Expression, ...]


class Shift(NamedTuple):
    """A delay line: `value` enters it, and `target` gets the word that leaves it."""

    line: Array
    value: Expression
    target: Signal


Statement = Assign | If | Choose | Shift


class Port(NamedTuple):
    signal: Signal
    is_input: bool


class Declaration(NamedTuple):
    """A register has an `initial` value, which it holds at power-up. A wire has None."""

    signal: Signal
    initial: int | None
    remark: str


@dataclass
class Process:
    """Statements that run on each clock at which `enable` holds, and the wires that they read.

    `resets` come after the body, and so override it, whether or not `enable` holds. Each maps a
    condition to the registers and delay lines that it sets, and their values. `reset` is the usual
    condition.
    """

    module: Module
    label: str
    comment: str
    enable: Expression
    reset: Expression
    body: list[Statement] = field(default_factory=list)
    wires: list[Assign] = field(default_factory=list)
    declarations: list[Declaration] = field(default_factory=list)
    arrays: list[Array] = field(default_factory=list)
    resets: dict[Expression, dict[Signal | Array, int]] = field(default_factory=dict)

    def register(
        self,
        name: str,
        type: Type = BIT,
        *,
        initial: int = 0,
        cleared: bool = False,
        remark: str = "",
    ) -> Signal:
        declaration = Declaration(Signal(self.module.unique(name), type), initial, remark)
        self.declarations.append(declaration)
        if cleared:
            self.clear(declaration.signal, initial)
        return declaration.signal

    def clear(self, target: Signal | Array, value: int = 0, also: Expression = LOW) -> None:
        """Sets the target to the value at a reset, and whenever `also` holds."""
        if (condition := any_of(self.reset, also)) != LOW:
            self.resets.setdefault(condition, {})[target] = value

    def store(
        self, name: str, value: Expression, *, cleared: bool = False, remark: str = ""
    ) -> Signal:
        """Declares a register that loads `value`."""
        register = self.register(name, value.type, cleared=cleared, remark=remark)
        self.assign(register, value)
        return register

    def assign(self, target: Signal | Element, value: Expression | int, remark: str = "") -> None:
        self.body.append(assignment(target, value, remark))

    def when(self, condition: Expression, *statements: Statement) -> None:
        """Adds statements that run only if the condition holds."""
        last = self.body[-1] if self.body else None
        if condition == HIGH or not statements:
            self.body += statements
        elif isinstance(last, If) and last.condition == condition and not last.otherwise:
            self.body[-1] = If(condition, [*last.then, *statements])
        elif condition != LOW:
            self.body.append(If(condition, statements))

    def declare_wire(self, name: str, type: Type = BIT, remark: str = "") -> Signal:
        """Declares a wire, which `drive` must be given later."""
        signal = Signal(self.module.unique(name), type)
        self.declarations.append(Declaration(signal, None, remark))
        return signal

    def drive(self, wire: Signal, value: Expression) -> None:
        self.wires.append(assignment(wire, value))

    def wire(self, name: str, value: Expression, remark: str = "") -> Signal:
        signal = self.declare_wire(name, value.type, remark)
        self.drive(signal, value)
        return signal

    def memory(self, name: str, type: Type, depth: int, contents: Iterable[int] = ()) -> Array:
        self.arrays.append(Array(self.module.unique(name), type, depth, tuple(contents)))
        return self.arrays[-1]


class Module:
    """The builders add to it from the input to the output, and it is printed in that order.

    Attributes:
        ports: in groups, one for each interface.
    """

    def __init__(self, name: str = "") -> None:
        """No signal gets the module's own name, apart from a port."""
        self.ports: list[list[Port]] = [[]]
        self.processes: list[Process] = []
        self._tables: dict[tuple[Type, tuple[int, ...]], Array] = {}
        self._names = {"i", "unused", name.lower()}  # the Verilog printer declares the first two
        self._prefix = self._title = ""
        self.clock = self.add_port("clk", BIT, is_input=True)

    def unique(self, name: str) -> str:
        """The name, with a number after it if it is taken. VHDL ignores the case of names."""
        name = self._prefix.upper() + name if name.isupper() else self._prefix + name
        chosen, count = name, 1
        while chosen.lower() in self._names:
            count += 1
            chosen = f"{name}_v{count}"
        self._names.add(chosen.lower())
        return chosen

    @contextmanager
    def scope(self, prefix: str, title: str) -> Iterator[None]:
        """Meanwhile, new names begin with the prefix, and processes' comments with the title."""
        self._prefix, self._title = prefix, f"{title}: "
        yield
        self._prefix = self._title = ""

    def is_reserved(self, name: str) -> bool:
        """Whether a port has the name, or the Verilog printer uses it."""
        return name in ("i", "unused", *(one.signal.name for group in self.ports for one in group))

    def add_port(self, name: str, type: Type = BIT, *, is_input: bool) -> Signal:
        self.ports[-1].append(Port(Signal(name, type), is_input))
        self._names.add(name)
        return self.ports[-1][-1].signal

    def begin_port_group(self) -> None:
        if self.ports[-1]:
            self.ports.append([])

    def add_process(
        self, label: str, comment: str, enable: Expression = HIGH, reset: Expression = LOW
    ) -> Process:
        self.processes.append(
            Process(self, self.unique(label), self._title + comment, enable, reset)
        )
        return self.processes[-1]

    def look_up(
        self, name: str, type: Type, values: Iterable[int], index: Expression, remark: str = ""
    ) -> Const | Element:
        """values[index]. Tables with the same contents are declared once."""
        contents = tuple(values)
        if len(set(contents)) == 1:
            return Const(type, contents[0])
        if (type, contents) not in self._tables:
            self._tables[type, contents] = Array(
                self.unique(name.upper()), type, len(contents), contents, True, remark
            )
        return Element(self._tables[type, contents], index)

    @property
    def tables(self) -> list[Array]:
        return list(self._tables.values())

    def expressions(self) -> Iterator[Expression]:
        """Every expression that is read."""
        for process in self.processes:
            if process.body:
                yield from (process.enable, self.clock)
            yield from process.resets
            for statement in flattened([*process.wires, *process.body]):
                match statement:
                    case Assign(target, value):
                        yield value
                        if isinstance(target, Element):
                            yield target.index
                    case If(condition):
                        yield condition
                    case Choose(_, index, choices):
                        yield from (index, *set(choices))
                    case Shift(_, value):
                        yield value


def assignment(target: Signal | Element, value: Expression | int, remark: str = "") -> Assign:
    value = Const(target.type, value) if isinstance(value, int) else value
    assert target.type == value.type, (target, value)
    return Assign(target, value, remark)


def flattened(statements: Iterable[Statement]) -> Iterator[Statement]:
    """The statements, and all those inside them."""
    for statement in statements:
        yield statement
        if isinstance(statement, If):
            yield from flattened([*statement.then, *statement.otherwise])
