"""Builds a recursion on one multiplier, one accumulator and one memory."""

from __future__ import annotations

from ...fixed import Quantiser, Recursion, Term, signed_width
from ..chain import Staged
from ..datapath import Pipeline
from ..rtl import (
    HIGH,
    Choose,
    Const,
    Element,
    Expression,
    Kind,
    Process,
    Signal,
    Type,
    Wiring,
    add,
    all_of,
    assignment,
    bit,
    compare,
    concat,
    counter_type,
    field,
    multiply,
    mux,
    signed,
    subtract,
)
from ..value import Span, Value
from .quantiser import (
    build_dither,
    build_flushing,
    build_level,
    clipped,
    code_of,
    is_beyond,
    span_of,
)
from .schedule import SUM_STAGE, Schedule

_OPERAND_STAGE = 2  # at which the memory's word, the input and the dither meet


class Folded:
    """`build` makes the datapath. `reset` is the control's."""

    def __init__(
        self, pipeline: Pipeline, recursion: Recursion, schedule: Schedule, reset: Expression
    ) -> None:
        self._pipeline, self._recursion, self._schedule = pipeline, recursion, schedule
        self._sequencer = sequencer = pipeline.sequencer
        self._node_type = signed(max(node.word.bits for node in recursion.nodes))
        self._sum_type = signed(self._node_type.width + recursion.coefficient_fraction_bits)
        process = pipeline.module.add_process(
            "turning",
            "The buffer turns by one word for each sample. `age` counts the samples since the "
            "reset, so that older words can read as zero.",
            all_of(sequencer.enable(0), sequencer.ends_period()),
            reset,
        )
        self._pointer = process.register("pointer", counter_type(schedule.places[-1]), cleared=True)
        process.assign(self._pointer, subtract(self._pointer, 1))
        longest = max(recursion.longest_delay, 1)
        self._age = process.register("age", counter_type(longest + 1), cleared=True)
        process.when(compare(self._age, "!=", longest), assignment(self._age, add(self._age, 1)))

    def build(self, sample: Wiring, shares_iq: bool) -> Staged:
        """Returns a filter's last node, or a modulator's code."""
        pipeline, recursion, sequencer = self._pipeline, self._recursion, self._sequencer
        places, steps = self._schedule.places, self._schedule.steps
        process = pipeline.add_stage("multiplying", "Fetches a term's operand, and multiplies it.")
        read = {term.source for node in recursion.nodes for term in node.terms}
        word = signed(max(span_of(recursion, node).width for node in read))
        slot_bits = sequencer.slot.type.width if sequencer.slot else 0
        memory = process.memory("nodes", word, 1 << (self._pointer.type.width + slot_bits))

        offsets = [places[t.source] + t.delay if t else 0 for t in self._schedule.terms]
        address = self._address(process, "read", offsets, 0)
        recalled = process.store("recalled", Element(memory, address))
        operand = self._build_operand(process, recalled, sample, shares_iq)
        total = self._build_sum(process, operand)

        offsets = [0] * sequencer.period
        for own, place in zip(steps, places, strict=False):
            offsets[own[-1]] = place
        address = self._address(process, "write", offsets, SUM_STAGE - 1)
        storing = pipeline.add_state("storing", "Each finished node goes to the buffer.", SUM_STAGE)
        value = field(total, recursion.coefficient_fraction_bits, self._node_type)
        stored: Expression = field(value, 0, word)
        result = Staged(Value(value, span_of(recursion, recursion.output_node)), 1, SUM_STAGE)
        if recursion.quantiser:
            stored, result = self._build_quantiser(storing, recursion.quantiser, value, word)
        is_whole = sequencer.on_steps("finishing", [own[-1] for own in steps], SUM_STAGE)
        storing.when(is_whole, assignment(Element(memory, address), storing.wire("stored", stored)))
        return result

    def _address(self, process: Process, name: str, offsets: list[int], stage: int) -> Signal:
        """Takes the step at `stage`, and gives its address at the next."""
        sequencer = self._sequencer
        offset = sequencer.by_step(f"{name}_places", self._pointer.type, offsets, stage)
        pointer = sequencer.later("pointer", self._pointer, stage)
        place = process.wire(f"{name}_place", add(pointer, offset))
        return process.store(
            f"{name}_address", concat(Kind.UNSIGNED, sequencer.slot_at(stage), place)
        )

    def _build_operand(
        self, process: Process, recalled: Signal, sample: Wiring, shares_iq: bool
    ) -> Signal:
        """The source's word with the term's shift, at stage 3."""
        recursion, sequencer, terms = self._recursion, self._sequencer, self._schedule.terms
        fresh = [sequencer.later("sample", sample, _OPERAND_STAGE)]
        if recursion.is_dithered:
            moves = sequencer.on_steps("dithers", [1], _OPERAND_STAGE)
            dithers = build_dither(self._pipeline, _OPERAND_STAGE, 1 + shares_iq, moves)
            slot = sequencer.slot_at(_OPERAND_STAGE) if shares_iq else None
            fresh += (
                [process.wire("dither", mux(bit(slot, 0), *dithers[::-1]))] if slot else dithers
            )
        widths = (span_of(recursion, term.source).width - term.shift for term in terms if term)
        type = signed(min(max([*widths, 2]), self._sum_type.width))

        def operand_of(step: int, term: Term | None) -> Expression:
            source = fresh[step] if step < len(fresh) else recalled
            assert isinstance(source, Wiring)
            return field(source, term.shift, type) if term else Const(type, 0)

        by_step = [operand_of(step, term) for step, term in enumerate(terms)]
        choices = tuple(dict.fromkeys([Const(type, 0), *by_step]))
        number = counter_type(len(choices))
        delay = sequencer.by_step("delays", self._age.type, [t.delay if t else 0 for t in terms], 0)
        wanted = sequencer.by_step("shifts", number, list(map(choices.index, by_step)), 0)
        is_known = compare(self._age, ">=", delay) if recursion.longest_delay else HIGH
        choice = process.store("choice_1", mux(is_known, wanted, Const(number, 0)))
        operand = process.register("operand", type)
        process.body.append(Choose(operand, process.store("choice_2", choice), choices))
        return operand

    def _build_sum(self, process: Process, operand: Signal) -> Signal:
        pipeline, recursion, sequencer = self._pipeline, self._recursion, self._sequencer
        coefficients = [term.coefficient if term else 0 for term in self._schedule.terms]
        factor = self._constant_by_step(process, "coefficient", coefficients, _OPERAND_STAGE)
        product = process.store("product", multiply(operand, factor))
        # The input and the dither are whole numbers, so the filter's own offset does them no harm.
        offsets = [1 << (recursion.coefficient_fraction_bits - 1)] * sequencer.period
        for node, own in zip(recursion.nodes, self._schedule.steps, strict=True):
            offsets[own[0]] = node.offset if node.terms else offsets[own[0]]
        offset = self._constant_by_step(process, "offset", offsets, SUM_STAGE - 2)

        stage = SUM_STAGE - 1
        summing = pipeline.module.add_process(
            "summing", "Each node's sum starts from its rounding offset.", sequencer.enable(stage)
        )
        total = summing.register("total", self._sum_type)
        own_total = pipeline.delay(summing, "own_total", total, sequencer.slots - 1)
        begins = sequencer.on_steps("beginning", [own[0] for own in self._schedule.steps], stage)
        so_far = summing.wire("so_far", mux(begins, field(offset, 0, total.type), own_total))
        summing.assign(total, add(so_far, field(product, 0, total.type)))
        pipeline.adders += 1
        return total

    def _constant_by_step(
        self, process: Process, name: str, values: list[int], stage: int
    ) -> Wiring:
        """Takes the step at `stage`, and gives its value at the next."""
        type = signed(max(signed_width(min(values), max(values)), 2))
        value = self._sequencer.by_step(f"{name}s", type, values, stage)
        return value if isinstance(value, Const) else process.store(name, value)

    def _build_quantiser(
        self, process: Process, quantiser: Quantiser, value: Wiring, word: Type
    ) -> tuple[Expression, Staged]:
        """Returns what is stored for each node, and the output code."""
        recursion, sequencer = self._recursion, self._sequencer
        level_step, error_step = (
            self._schedule.steps[quantiser.level_node + k][-1] for k in (0, 1)
        )
        is_level = sequencer.on_steps("at_level", [level_step], SUM_STAGE)
        is_error = sequencer.on_steps("at_error", [error_step], SUM_STAGE)
        level = build_level(process, "", value, quantiser.levels).word
        beyond = is_beyond(process, "overloaded", value, quantiser.error_limit)
        stored = mux(is_level, field(level, 0, word), field(value, 0, word))
        if quantiser.restarts:
            length = recursion.longest_delay
            flushing = build_flushing(self._pipeline, process, "", beyond, length, is_error)
            is_state = sequencer.on_steps(
                "in_state", range(error_step, sequencer.period), SUM_STAGE
            )
            stored = mux(all_of(flushing, is_state), Const(word, 0), stored)
        else:
            error = clipped(process, "clipped", value, beyond, quantiser.error_limit).word
            stored = mux(is_error, field(error, 0, word), stored)
        output = recursion.output
        code = process.register("code", signed(output.bits))
        process.when(is_level, assignment(code, code_of(recursion, level)))
        return stored, Staged(Value(code, Span(output.lowest, output.highest)), 1, SUM_STAGE + 1)
