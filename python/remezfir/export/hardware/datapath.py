"""The registers and processes of one lane of a filter, as they are gathered."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ...fixed.fir import bits_for
from ..text import WIDTH, aggregate, bits_of
from .schedule import Clocking
from .value import MOST_INTEGER, ZERO, Value, element

_MOST_COMPARED_STEPS = 3


@dataclass
class Process:
    """`body` runs on a clock at which `enable` holds. Only state has `resets`."""

    label: str
    comment: str
    enable: str = "advance = '1'"
    body: list[str] = field(default_factory=list)
    resets: list[str] = field(default_factory=list)
    wires: list[str] = field(default_factory=list)  # concurrent statements
    signals: list[tuple[str, str]] = field(default_factory=list)  # names, and the rest

    def signal(self, name: str, subtype: str, initial: str = ZERO, state: bool = False) -> str:
        self.signals.append((name, f"{subtype} := {initial}"))
        if state:
            self.resets.append(f"{name} <= {initial};")
        return name

    def register(self, value: Value, expression: str | None = None, state: bool = False) -> Value:
        self.signal(value.name, f"signed({value.width - 1} downto 0)", state=state)
        if expression is not None:
            self.body.append(f"{value.name} <= {expression};")
        return value

    def wire(self, value: Value, expression: str) -> None:
        self.register(value)
        self.wires.append(f"{value.name} <= {expression};")

    def next_stage(self) -> None:
        self.body += [""] * bool(self.body and self.body[-1])


class Datapath:
    """
    Attributes:
        stage: of the registers that were added last. The input is stage 0.
        steps_needed: the last stage that has to know its step.
    """

    def __init__(self, clocking: Clocking) -> None:
        self.clocking, self.period = clocking, clocking.period
        self.processes: list[Process] = []
        self.types: dict[str, str] = {}
        self.constants: list[str] = []
        self.stage = self.steps_needed = self.adders = self.multipliers = 0

    def process(self, label: str, comment: str, enable: str = "advance = '1'") -> Process:
        self.processes.append(Process(label, comment, enable))
        return self.processes[-1]

    def step(self, stage: int) -> str:
        self.steps_needed = max(self.steps_needed, stage)
        return f"step_{stage}" if stage else "step"

    def array_of(self, width: int, length: int) -> str:
        name = f"signed_{width}_array_t"
        self.types[name] = f"array (natural range <>) of signed({width - 1} downto 0)"
        return f"{name}(0 to {length - 1})"

    def table(self, name: str, values: Sequence[int], stage: int) -> str:
        """Declares a constant with a value for each step, and looks up that of a stage."""
        self.types["table_t"] = "array (step_t) of integer"
        self.constants.append(f"constant {name} : table_t := {aggregate(values, 4)};")
        return f"{name}({self.step(stage)})"

    def signed_table(self, name: str, values: Sequence[int], stage: int) -> str:
        width = bits_for(min(values), max(values))
        if max(map(abs, values)) <= MOST_INTEGER:
            return f"to_signed({self.table(name, values, stage)}, {width})"
        entries = aggregate((bits_of(value, width) for value in values), 4)
        self.constants.append(
            f"constant {name} : {self.array_of(width, len(values))} := {entries};"
        )
        return f"{name}({self.step(stage)})"

    def is_one_of(self, name: str, steps: Collection[int], stage: int) -> str:
        """A condition on the step of a stage. `name` is for a table, if it takes one."""
        step = self.step(stage)
        if len(steps) <= _MOST_COMPARED_STEPS:
            return " or ".join(f"{step} = {one}" for one in sorted(steps))
        chosen = set(steps)
        flags = "".join("01"[one in chosen] for one in range(self.period))
        rows = " &\n".join(f'    "{flags[at : at + 80]}"' for at in range(0, len(flags), 80))
        self.constants.append(f"constant {name} : std_logic_vector(0 to STEPS - 1) :=\n{rows};")
        return f"{name}({step}) = '1'"

    def choose(self, process: Process, target: Value, choices: Sequence[str]) -> Value:
        """A register that takes one of the choices at each step.

        They are an array, because GHDL 2.0 loses a case's `others` when it writes Verilog.
        """
        if len(set(choices)) == 1:
            return process.register(target, choices[0])
        subtype = self.array_of(target.width, self.period)
        name = process.signal(f"{target.name}_choices", subtype, f"(others => {ZERO})")
        process.wires.append(f"{name} <= {aggregate(map(element, choices), 2, WIDTH - 4)};")
        return process.register(target, f"{name}({self.step(self.stage)})")
