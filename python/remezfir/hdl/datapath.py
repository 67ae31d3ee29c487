"""Collects the signals, constants and processes of one lane of a filter while it is being built."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ..fixed import signed_width
from .schedule import Clocking
from .text import WIDTH, aggregate, bit_string, listed
from .value import INTEGER_BITS, ZERO, Value, element

# These only choose the more readable of two forms of VHDL. A condition on more steps than this uses
# a table of flags, which is written with this many on a line.
_MAX_COMPARED_STEPS = 3
_FLAGS_PER_LINE = 80
# An aggregate uses `others` if one entry is repeated more than both this fraction and this count.
_OTHERS_FRACTION = 0.7
_OTHERS_COUNT = 4


@dataclass
class Process:
    """A clocked VHDL process, whose `body` runs on each clock at which `enable` holds.

    Only signals that hold the filter's state are reset.
    """

    label: str
    comment: str
    enable: str = "advance = '1'"
    body: list[str] = field(default_factory=list)
    resets: list[str] = field(default_factory=list)
    wires: list[str] = field(default_factory=list)  # concurrent statements
    signals: list[tuple[str, str]] = field(default_factory=list)  # (name, rest of the declaration)

    def add_signal(
        self, name: str, subtype: str, initial: str = ZERO, state: bool = False, scale: int = 0
    ) -> str:
        """Declares a signal, and returns its name. If it is `state`, a reset clears it."""
        remark = f"  -- in units of {2**scale}" if scale > 0 else ""
        self.signals.append((name, f"{subtype} := {initial};{remark}"))
        if state:
            self.resets.append(f"{name} <= {initial};")
        return name

    def add_register(
        self, value: Value, expression: str | None = None, state: bool = False
    ) -> Value:
        """Declares a register for `value`, and assigns `expression` to it if one is given."""
        self.add_signal(value.name, value.subtype, state=state, scale=value.scale)
        if expression is not None:
            self.body.append(f"{value.name} <= {expression};")
        return value

    def add_wire(self, name: str, subtype: str, expression: str) -> None:
        """Declares a combinational signal, which a concurrent statement drives."""
        self.signals.append((name, f"{subtype};"))
        self.wires.append(f"{name} <= {expression};")

    def new_paragraph(self) -> None:
        if self.body and self.body[-1]:
            self.body.append("")


class Datapath:
    """One lane's pipeline. The builders append to it in order, from the input to the output.

    Attributes:
        stage: the pipeline stage of the registers that were added last. The input is stage 0.
        steps_needed: the last stage that needs a delayed copy of the step counter.
        adders, multipliers: how many have been built so far.
    """

    def __init__(self, clocking: Clocking) -> None:
        self.clocking, self.period = clocking, clocking.period
        self.processes: list[Process] = []
        self.types: dict[str, str] = {}
        self.constants: list[str] = []
        self.stage = self.steps_needed = self.adders = self.multipliers = 0

    def add_process(self, label: str, comment: str, enable: str = "advance = '1'") -> Process:
        self.processes.append(Process(label, comment, enable))
        return self.processes[-1]

    def use_step_counter(self, stage: int) -> str:
        """Returns the name of the step counter at `stage`, and records that it is needed."""
        self.steps_needed = max(self.steps_needed, stage)
        return f"step_{stage}" if stage else "step"

    def declare_array(self, width: int, length: int) -> str:
        """Declares an array type of `width`-bit signed words, and returns a subtype of `length`."""
        name = f"signed_{width}_array_t"
        self.types[name] = f"array (natural range <>) of signed({width - 1} downto 0)"
        return f"{name}(0 to {length - 1})"

    def add_table(self, name: str, values: Sequence[int], stage: int, remark: str) -> str:
        """Declares a constant with a value for each step, and returns its lookup at `stage`."""
        width = signed_width(min(values), max(values))
        if width < INTEGER_BITS:
            subtype = f"table_{width}_t"
            end = 1 << (width - 1)
            self.types[subtype] = f"array (step_t) of integer range {-end} to {end - 1}"
            entries = list(map(str, values))
        else:
            subtype = self.declare_array(width, len(values))
            entries = [bit_string(value, width) for value in values]
        self.constants.append(
            f"-- {remark}\n  constant {name} : {subtype} := {_by_step(entries, 4)};"
        )
        return f"{name}({self.use_step_counter(stage)})"

    def step_condition(self, name: str, steps: Collection[int], stage: int) -> str:
        """Returns the VHDL condition that the step at `stage` is one of `steps`.

        If there are many steps, it declares a table of flags called `name`.
        """
        step = self.use_step_counter(stage)
        if len(steps) <= _MAX_COMPARED_STEPS:
            return " or ".join(f"{step} = {number}" for number in sorted(steps))
        chosen = set(steps)
        flags = "".join("1" if number in chosen else "0" for number in range(self.period))
        rows = " &\n".join(
            f'    "{flags[start : start + _FLAGS_PER_LINE]}"'
            for start in range(0, len(flags), _FLAGS_PER_LINE)
        )
        self.constants.append(f"constant {name} : std_logic_vector(0 to STEPS - 1) :=\n{rows};")
        return f"{name}({step}) = '1'"

    def add_multiplexer(self, process: Process, target: Value, choices: Sequence[str]) -> Value:
        """Adds a register that loads choices[step] at each step.

        The choices are an array, because GHDL 2.0 loses a case's `others` when it writes Verilog.
        """
        if len(set(choices)) == 1:
            return process.add_register(target, choices[0])
        subtype = self.declare_array(target.width, self.period)
        name = f"{target.name}_choices"
        process.add_wire(name, subtype, _by_step([element(choice) for choice in choices], 2))
        return process.add_register(target, f"{name}({self.use_step_counter(self.stage)})")


def _by_step(entries: list[str], indent: int) -> str:
    """An aggregate, which names only the exceptions if most entries are the same."""
    ((usual, count),) = Counter(entries).most_common(1)
    if count > max(_OTHERS_FRACTION * len(entries), _OTHERS_COUNT):
        named = [f"{step} => {entry}" for step, entry in enumerate(entries) if entry != usual]
        return f"(\n{listed([*named, f'others => {usual}'], indent, WIDTH - 4)})"
    return aggregate(entries, indent, WIDTH - 4)
