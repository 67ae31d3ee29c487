"""Builds the adders that sum the cells' products."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .datapath import Datapath
from .multiply import CELLS_PER_CASCADE
from .rtl import HIGH, Expression, Process, Signal, all_of, any_of, inverse, mux, negated
from .schedule import Chain
from .value import ZERO, Addend, Span, Value, hold, sum_of


class Staged(NamedTuple):
    """`sign` times `value`, at a stage of the pipeline."""

    value: Value
    sign: int
    stage: int


def build_sum_chain(
    datapath: Datapath, prefix: str, chain: Chain, products: dict[int, Addend], stage: int
) -> Staged:
    """Builds a transposed chain, and returns the register that holds each output's whole sum.

    Each cell adds its product to the sum from the cell before it. If an output takes several steps,
    a cell accumulates onto its own sum, and the sums move on only after a step that gives an
    output. With channels, a delay line after each cell holds the other channels' sums.
    """
    clocking, slots = chain.clocking, datapath.plan.slots
    comment = "sum_N is part of the output that is N outputs ahead, and sum_0 ends as the whole."
    process = datapath.add_state(
        f"{prefix}sums", comment if any(products) else "The sum of an output's products.", stage
    )
    has_one_cell = slots > 1 and not any(products)  # it then needs the flag at no later stage
    moves = datapath.sequencer.on_steps(
        "moving", clocking.first_steps, 0 if has_one_cell else stage
    )
    total: Value | None = None
    previous: Value | None = None  # the same, for the channel whose turn it is
    previous_position = 0
    for position in dict.fromkeys([*products, 0]):
        product = products.get(position)
        if previous:
            name, gap = f"{prefix}sum_{position + 1}", previous_position - position - 1
            previous = datapath.delayed(process, name, previous, gap * slots, moves)
        scale = min(one.span.scale for one in (previous, product and product.value) if one)
        is_last = position == 0
        span = (chain.span if is_last else chain.cells[position].span).at_scale(scale)
        register = process.register(f"{prefix}sum_{position}", span.type, cleared=True)
        total = own = Value(register, span)
        if moves != HIGH or not is_last:
            own = datapath.delayed(process, f"{register.name}_waiting", total, slots - 1)
        if moves != HIGH and has_one_cell:
            assert isinstance(own.word, Signal)
            process.clear(own.word, also=_before_a_new_sum(datapath, chain, stage))
            previous = own
        elif moves != HIGH:  # a multiplexer lets one adder both accumulate and take over a sum
            choice = mux(moves, (previous or ZERO).aligned_to(span), own.word)
            previous = Value(process.wire(f"{prefix}base_{position}", choice), span)
        _add(datapath, process, register, span, previous, product)
        previous, previous_position = own, position
    assert total
    return Staged(total, 1, stage + 1)


def _before_a_new_sum(datapath: Datapath, chain: Chain, stage: int) -> Expression:
    """Whether the next slot begins a sum. Its register's reset then does a multiplexer's work."""
    sequencer, clocking = datapath.sequencer, chain.clocking
    is_last = sequencer.in_last_slot(0)
    ends = all_of(is_last, sequencer.on_steps("whole", clocking.output_steps, 0))
    begins = all_of(inverse(is_last), sequencer.on_steps("moving", clocking.first_steps, 0))
    return all_of(
        sequencer.enable(stage), sequencer.later("next_is_new", any_of(ends, begins), stage)
    )


def _add(
    datapath: Datapath,
    process: Process,
    register: Signal,
    span: Span,
    base: Value | None,
    product: Addend | None,
) -> None:
    if base and product:
        process.assign(register, sum_of(span, base, product.sign, product.value))
    else:
        only = product or Addend(base or ZERO)
        word = only.value.aligned_to(span)
        process.assign(register, word if only.sign > 0 else negated(word))
    datapath.adders += bool(product and (base or product.sign < 0))


def build_direct_sum(
    datapath: Datapath, prefix: str, chain: Chain, products: dict[int, Addend], stage: int
) -> Staged:
    """Builds a direct chain: cascades that add one step's products, and then an accumulator."""
    process = datapath.add_stage(
        f"{prefix}cascade", "cascade_N is the sum of this step's products, up to that of cell N."
    )
    ends = []
    for first in range(0, len(products), CELLS_PER_CASCADE):
        positions = range(first, min(first + CELLS_PER_CASCADE, len(products)))
        total = products[first].value
        if len(positions) > 1:
            total = hold(
                process, f"{prefix}cascade_{first}", total.span, total.aligned_to(total.span)
            )
        for position in positions[1:]:
            product = products[position].value
            span = total.span.plus(product.span)
            total = hold(
                process, f"{prefix}cascade_{position}", span, sum_of(span, total, 1, product)
            )
            datapath.adders += 1
        ends.append(Staged(total, 1, stage + (len(positions) if len(positions) > 1 else 0)))
    whole = build_adder_tree(datapath, f"{prefix}cascades_", ends)
    if not chain.clocking.accumulates:
        return whole
    return build_sum_chain(datapath, prefix, chain, {0: Addend(whole.value)}, whole.stage)


def build_adder_tree(datapath: Datapath, prefix: str, addends: Sequence[Staged]) -> Staged:
    """Adds them two at a time, the earliest first. The result's sign is always 1."""
    process = datapath.add_stage(f"{prefix}tree", "Adds the parts of the sum.")
    waiting = list(addends)
    while len(waiting) > 1:
        waiting.sort(key=lambda one: one.stage)
        pair, stage = sorted(waiting[:2], key=lambda one: -one.sign), waiting[1].stage
        name = (
            f"{prefix}part_{len(addends) - len(waiting)}" if len(waiting) > 2 else f"{prefix}total"
        )
        first, second = (
            datapath.delayed(process, f"{name}_early", one.value, stage - one.stage) for one in pair
        )
        sign = pair[0].sign * pair[1].sign
        span = first.span.plus(second.span, sign)
        total = hold(process, name, span, sum_of(span, first, sign, second))
        waiting[:2] = [Staged(total, pair[0].sign, stage + 1)]
        datapath.adders += 1
    value, sign, stage = waiting[0]
    if sign > 0:
        return waiting[0]
    span = value.span.times(-1)
    datapath.adders += 1
    return Staged(
        hold(process, f"{prefix}negated", span, negated(value.aligned_to(span))), 1, stage + 1
    )
