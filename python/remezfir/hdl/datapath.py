"""What the builders of a filter's datapath share: the circuit, its timing and its delay lines."""

from __future__ import annotations

from collections.abc import Sequence

from .plan import Plan
from .rtl import (
    HIGH,
    LOW,
    Choose,
    Const,
    Element,
    Expression,
    Process,
    Shift,
    Signal,
    Wiring,
    add,
    all_of,
    assignment,
    counter_type,
    equals,
    inverse,
)
from .sequencer import Sequencer, counted
from .value import Span, Value

# A reset stops a delay line from packing into shift-register LUTs. So a line longer than this is
# not reset, and its output reads as zero until it has filled again.
_MAX_CLEARED_LINE = 4
# A longer line is a circular buffer, which synthesis may put in block RAM.
_MAX_SHIFTED_LINE = 65


class Pipeline:
    """A datapath while it is being built.

    Attributes:
        clear: whether the past is forgotten at this clock. It is `LOW` if that never happens.
        adders: how many have been built so far.
    """

    def __init__(self, sequencer: Sequencer, clear: Expression) -> None:
        self.sequencer, self.clear, self.module = sequencer, clear, sequencer.module
        self.adders = 0
        self._counters: dict[tuple[str, Expression, int], Signal] = {}

    def add_stage(self, label: str, comment: str) -> Process:
        """A process that runs whenever the pipeline moves. It holds nothing of the past."""
        return self.module.add_process(label, comment, self.sequencer.advance)

    def add_state(self, label: str, comment: str, stage: int) -> Process:
        """A process that holds the filter's past. It runs only when work leaves the stage."""
        return self.module.add_process(label, comment, self.sequencer.enable(stage), self.clear)

    def delay(
        self, process: Process, name: str, word: Wiring, length: int, condition: Expression = HIGH
    ) -> Wiring:
        """The word as it was `length` shifts ago. It shifts when the process and `condition` do."""
        if not length or isinstance(word, Const):
            return word
        if length <= 2:
            source = self.delay(process, f"{name}_on_its_way", word, length - 1, condition)
            target = process.register(name, word.type, cleared=True)
            process.when(condition, assignment(target, source))
            return target
        target = process.register(name, word.type)
        line = process.memory(f"{name}_line", word.type, length - 1)
        if length > _MAX_SHIFTED_LINE:
            oldest = Element(line, self._pointer(process, condition, line.depth))
            process.when(condition, assignment(target, oldest), assignment(oldest, word))
        else:
            process.when(condition, Shift(line, word, target))
        if length <= _MAX_CLEARED_LINE:
            process.clear(line)
            process.clear(target)
        elif process.reset != LOW:
            process.clear(target, also=inverse(self._has_filled(process, condition, line.depth)))
        return target

    def delayed(
        self, process: Process, name: str, value: Value, length: int, condition: Expression = HIGH
    ) -> Value:
        word = self.delay(process, name, value.aligned_to(value.span), length, condition)
        return Value(word, value.span) if length else value

    def _pointer(self, process: Process, condition: Expression, depth: int) -> Signal:
        key = "pointer", all_of(process.enable, condition), depth
        if key not in self._counters:
            self._counters[key] = process.register(f"place_of_{depth}", counter_type(depth))
            process.when(condition, *counted(self._counters[key], depth))
        return self._counters[key]

    def _has_filled(self, process: Process, condition: Expression, depth: int) -> Expression:
        """Whether a line of this depth holds only words that came after the reset."""
        key = "fill", all_of(process.enable, condition), depth
        if key not in self._counters:
            remark = "shifts since the reset"
            count = process.register(
                f"fill_of_{depth}", counter_type(depth + 1), cleared=True, remark=remark
            )
            is_filling = inverse(equals(count, depth))
            process.when(all_of(condition, is_filling), assignment(count, add(count, 1)))
            self._counters[key] = count
        return equals(self._counters[key], depth)


class Datapath(Pipeline):
    """That of an FIR filter. `sample` is the span of an input sample."""

    def __init__(self, plan: Plan, sequencer: Sequencer, clear: Expression) -> None:
        super().__init__(sequencer, clear)
        self.plan, self.sample = plan, Span(plan.fir.input.lowest, plan.fir.input.highest)


def chosen_by_step(
    process: Process, name: str, sequencer: Sequencer, stage: int, choices: Sequence[Expression]
) -> Signal:
    """A register that loads choices[step], for the step that the stage has."""
    if len(set(choices)) == 1:
        return process.store(name, choices[0])
    register, distinct = process.register(name, choices[0].type), list(dict.fromkeys(choices))
    type = counter_type(len(distinct))
    if type.width < counter_type(len(choices)).width:  # decoding the step first saves logic
        numbers = {choice: number for number, choice in enumerate(distinct)}
        table = [numbers[choice] for choice in choices]
        number = sequencer.by_step(f"{name}_choice_at", type, table, stage - 1, "By step.")
        index, choices = sequencer.later(f"{name}_choice", number, stage, since=stage - 1), distinct
    else:
        index = sequencer.step_at(stage) or LOW
    assert isinstance(index, Signal)
    process.body.append(Choose(register, index, tuple(choices)))
    return register
