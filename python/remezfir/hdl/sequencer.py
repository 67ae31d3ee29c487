"""Counts the steps of the work, and tells each stage of the pipeline which one it has."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

from .rtl import (
    BIT,
    HIGH,
    LOW,
    Const,
    Element,
    Expression,
    If,
    Module,
    Process,
    Signal,
    Statement,
    Type,
    add,
    all_of,
    any_of,
    assignment,
    counter_type,
    equals,
    field,
    inverse,
    mux,
    subtract,
)

# This only chooses the more readable form. A condition on more steps uses a table of flags.
_MAX_COMPARED_STEPS = 3


class Sequencer:
    """The step counter, and the flags that travel down the pipeline beside the samples.

    Each step takes `slots` clocks, one for each channel. Stage 0 is the clock in which a slot
    starts. The pipeline moves at every clock at which `advance` holds, with or without work in it.

    Attributes:
        start: whether a slot starts at this clock. The caller must drive it.
        step, slot: the counters, at stage 0. One that would only be 0 is None.
    """

    def __init__(
        self,
        module: Module,
        prefix: str,
        period: int,
        slots: int,
        advance: Expression,
        reset: Expression,
        last_step: Signal | None = None,
    ) -> None:
        """`last_step` ends the period early, if that is set at run time."""
        self.module, self.prefix = module, prefix
        self.period, self.slots, self.advance = period, slots, advance
        comment = "A name that ends in _N is for stage N of the pipeline."
        if period > 1:
            comment = (
                f"The work repeats after {'at most ' if last_step else ''}{period} steps. {comment}"
            )
        if slots > 1:
            comment = f"Each step takes {slots} slots of one clock. {comment}"
        self.process = process = module.add_process(f"{prefix}control", comment, advance, reset)
        self.start = process.declare_wire(f"{prefix}start", remark="this clock begins some work")
        self.step, self.slot = (
            process.register(prefix + name, counter_type(count), cleared=True)
            if count > 1
            else None
            for name, count in (("step", period), ("slot", slots))
        )
        self._delayed: dict[Expression, list[Expression]] = {}
        process.when(
            self.start, *counted(self.slot, slots, *counted(self.step, last_step or period))
        )

    def later(self, name: str, value: Expression, stage: int, since: int = 0) -> Expression:
        """`value`, which belongs to the stage `since`, as it reaches `stage`."""
        if isinstance(value, Const):
            return value
        copies = self._delayed.setdefault(value, [value])
        while len(copies) <= stage - since:
            full_name = f"{self.prefix}{name}_{since + len(copies)}"
            copies.append(self.process.store(full_name, copies[-1], cleared=value == self.start))
        return copies[stage - since]

    def valid(self, stage: int) -> Expression:
        """Whether the stage has work in it."""
        return self.later("valid", self.start, stage)

    def enable(self, stage: int) -> Expression:
        """Whether work leaves the stage at this clock."""
        return all_of(self.advance, self.valid(stage))

    def step_at(self, stage: int) -> Signal | None:
        return self._counter_at("step", self.step, stage)

    def slot_at(self, stage: int) -> Signal | None:
        return self._counter_at("slot", self.slot, stage)

    def _counter_at(self, name: str, counter: Signal | None, stage: int) -> Signal | None:
        copy = counter and self.later(name, counter, stage)
        assert copy is None or isinstance(copy, Signal)
        return copy

    def in_last_slot(self, stage: int) -> Expression:
        last = equals(self.slot, self.slots - 1) if self.slot else HIGH
        return self.later("last_slot", last, stage)

    def ends_period(self) -> Expression:
        """Whether stage 0 has the last slot of the last step."""
        return all_of(self.on_steps("ending", [self.period - 1], 0), self.in_last_slot(0))

    def run_once_after(self, begins: Expression) -> None:
        """Drives `start` for one whole period, from the clock after `begins` holds."""
        running = self.process.register(f"{self.prefix}running", cleared=True)
        self.process.assign(running, any_of(begins, all_of(running, inverse(self.ends_period()))))
        self.process.drive(self.start, running)

    def on_steps(self, name: str, steps: Collection[int], stage: int) -> Expression:
        """Whether the stage has one of the steps."""
        chosen = set(steps)
        others = set(range(self.period)) - chosen
        if not self.step or not chosen or not others:
            return HIGH if chosen else LOW
        condition: Expression
        if len(chosen) <= _MAX_COMPARED_STEPS:
            condition = any_of(*(equals(self.step, step) for step in sorted(chosen)))
            name = "at_step" + "or".join(map(str, sorted(chosen)))  # several uses may share it
        elif len(others) <= _MAX_COMPARED_STEPS:
            condition = all_of(*(inverse(equals(self.step, step)) for step in sorted(others)))
        else:
            flags = [int(step in chosen) for step in range(self.period)]
            condition = self.by_step(f"{name}_steps", BIT, flags, 0)
        return self.later(name, condition, stage)

    def by_step(
        self, name: str, type: Type, values: Sequence[int], stage: int, remark: str = ""
    ) -> Const | Element:
        """Looks up the value for the step that the stage has."""
        if len(set(values)) == 1:
            return Const(type, values[0])
        step, values, note = self._indexed(values, stage)
        return self.module.look_up(
            self.prefix + name, type, values, step, f"{remark} {note}".strip()
        )

    def computed_by_step(
        self,
        process: Process,
        name: str,
        type: Type,
        values: Sequence[int],
        stage: int,
        remark: str,
    ) -> Expression:
        """Like `by_step` for unsigned values, with no table if they nearly lie on a line."""
        if len(set(values)) > 1:
            step, by_counter, _ = self._indexed(values, stage)
            count = field(step, 0, type)
            for slope in 0, 1, -1:
                offsets = [(v - slope * at) % (1 << type.width) for at, v in enumerate(by_counter)]
                ((usual, matches),) = Counter(offsets).most_common(1)
                if len(values) - matches > min(_MAX_COMPARED_STEPS, matches - 1):
                    continue
                line = Const(type, usual)
                value = add(count, line) if slope > 0 else subtract(line, count) if slope else line
                for at in (at for at, offset in enumerate(offsets) if offset != usual):
                    value = mux(equals(step, at), Const(type, by_counter[at]), value)
                return process.wire(name, value)
        return self.by_step(f"{name}s", type, values, stage, remark)

    def _indexed(self, values: Sequence[int], stage: int) -> tuple[Signal, Sequence[int], str]:
        """The counter to look the values up by, the values in its order, and a remark on that."""
        if stage == 1 and self.step and not self.slot:
            # If stage 1 has work, the counter is one step past it, so it needs no copy there.
            return self.step, [values[-1], *values[:-1]], "Entry N is for the step before step N."
        step = self.step_at(stage)
        assert step
        return step, values, ""


def counted(counter: Signal | None, count: int | Signal, *on_wrap: Statement) -> list[Statement]:
    """Advances a counter modulo `count`, or up to a signal's value. `on_wrap` runs as it wraps."""
    if counter is None:
        return list(on_wrap)
    increment = assignment(counter, add(counter, 1))
    is_last = equals(counter, count - 1 if isinstance(count, int) else count)
    if count == 1 << counter.type.width:
        return [increment, If(is_last, on_wrap)] if on_wrap else [increment]
    return [If(is_last, [assignment(counter, 0), *on_wrap], [increment])]
