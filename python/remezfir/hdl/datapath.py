"""The registers and processes of one lane of a filter, as they are gathered."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ..fixed import bits_for
from .schedule import Clocking
from .text import WIDTH, aggregate, bits_of, listed
from .value import ZERO, Value, element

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

    def signal(
        self, name: str, subtype: str, initial: str = ZERO, state: bool = False, scale: int = 0
    ) -> str:
        remark = f"  -- in units of {2**scale}" if scale > 0 else ""
        self.signals.append((name, f"{subtype} := {initial};{remark}"))
        if state:
            self.resets.append(f"{name} <= {initial};")
        return name

    def register(self, value: Value, expression: str | None = None, state: bool = False) -> Value:
        self.signal(value.name, value.subtype, state=state, scale=value.scale)
        if expression is not None:
            self.body.append(f"{value.name} <= {expression};")
        return value

    def wire(self, name: str, subtype: str, expression: str) -> None:
        self.signals.append((name, f"{subtype};"))
        self.wires.append(f"{name} <= {expression};")

    def new_paragraph(self) -> None:
        if self.body and self.body[-1]:
            self.body.append("")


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

    def table(self, name: str, values: Sequence[int], stage: int, remark: str) -> str:
        """Declares a constant with a value for each step, and looks up that of a stage."""
        width = bits_for(min(values), max(values))
        if width < 32:
            subtype, end = f"table_{width}_t", 1 << (width - 1)
            self.types[subtype] = f"array (step_t) of integer range {-end} to {end - 1}"
            entries = list(map(str, values))
        else:
            subtype, entries = (
                self.array_of(width, len(values)),
                [bits_of(one, width) for one in values],
            )
        self.constants.append(
            f"-- {remark}\n  constant {name} : {subtype} := {_by_step(entries, 4)};"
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
        name = f"{target.name}_choices"
        process.wire(name, subtype, _by_step([element(choice) for choice in choices], 2))
        return process.register(target, f"{name}({self.step(self.stage)})")


def _by_step(entries: list[str], indent: int) -> str:
    """An aggregate, which names only the exceptions if most entries are the same."""
    ((usual, count),) = Counter(entries).most_common(1)
    if count > max(0.7 * len(entries), 4):
        named = [f"{step} => {entry}" for step, entry in enumerate(entries) if entry != usual]
        return f"(\n{listed([*named, f'others => {usual}'], indent, WIDTH - 4)})"
    return aggregate(entries, indent, WIDTH - 4)
