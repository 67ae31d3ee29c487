"""Builds a CIC decimator's combs from one subtractor, which serves each in turn, for I and for Q.

A second sequencer has a step for each comb, and a slot for each of I and Q. It starts so that its
stage 1 meets the last integrator's sum. Each comb's earlier input is kept in a small memory.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...fixed import FixedCic
from ..datapath import Pipeline
from ..rtl import (
    HIGH,
    LOW,
    Element,
    Expression,
    Kind,
    Process,
    Signal,
    Wiring,
    all_of,
    assignment,
    bit,
    concat,
    equals,
    field,
    mux,
    signed,
    subtract,
)
from ..sequencer import Sequencer


def build_shared_combs(
    first: Sequencer, cic: FixedCic, sums: Sequence[Wiring], components: int, stage: int
) -> tuple[Pipeline, Wiring]:
    """`sums` are the last integrators, at the stage. There is only one if I and Q take turns.

    Returns the second pipeline, and the result at its stage 2, which is whole at the last step.
    """
    order, pruning = cic.order, cic.pruning[cic.order :]
    second = Sequencer(first.module, "comb_", order, components, first.advance, first.process.reset)
    in_first_slot = first.later(
        "first_slot", equals(first.slot, 0) if first.slot else HIGH, stage - 2
    )
    begins = all_of(first.valid(stage - 2), first.on_steps("first", [0], stage - 2), in_first_slot)
    second.run_once_after(begins)
    pipeline, type = Pipeline(second, LOW), signed(cic.widths[order])
    process = pipeline.add_stage("combs", "One subtractor serves each comb in turn.")

    i_sum, *q_sums = (field(one, pruning[0] - cic.pruning[order - 1], type) for one in sums)
    entering: Expression = i_sum
    if q_sums:
        entering = mux(second.in_last_slot(1), process.store("q_sum_late", q_sums[0]), i_sum)
    difference = process.register("difference", type)
    own = pipeline.delay(process, "difference_waiting", difference, components - 1)
    is_later_comb = second.on_steps("later_comb", range(1, order), 1)
    whole = process.wire("comb_input", mux(is_later_comb, own, entering))
    word = _pruned(process, second, whole, [bits - pruning[0] for bits in pruning])

    def place(at: int) -> Expression:
        return concat(Kind.UNSIGNED, second.step_at(at), second.slot_at(at))

    memory = process.memory("earlier_inputs", type, 1 << place(0).type.width)
    earlier = process.store("earlier", Element(memory, place(0)))
    remark = "a reset cannot clear the memory"
    is_unfilled = second.process.register("comb_unfilled", initial=1, cleared=True, remark=remark)
    second.process.when(all_of(second.start, second.ends_period()), assignment(is_unfilled, LOW))
    process.clear(earlier, also=all_of(second.advance, is_unfilled))
    process.when(second.valid(1), assignment(Element(memory, place(1)), word))
    process.assign(difference, subtract(word, earlier))
    return pipeline, field(difference, pruning[-1] - pruning[0], signed(cic.widths[-1]))


def _pruned(process: Process, sequencer: Sequencer, word: Signal, dropped: list[int]) -> Signal:
    """The word with its lowest dropped[step] bits set to zero."""
    if not dropped[-1]:
        return word
    low_bits = []
    for at in range(dropped[-1]):
        steps = [step for step, count in enumerate(dropped) if count <= at]
        is_kept = sequencer.on_steps(f"keeps_bit{at}", steps, 1)
        low_bits.append(process.wire(f"comb_bit{at}", all_of(is_kept, bit(word, at))))
    high_bits = field(word, dropped[-1], signed(word.type.width - dropped[-1]))
    return process.wire("pruned", concat(Kind.SIGNED, high_bits, *low_bits[::-1]))
