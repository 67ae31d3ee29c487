"""Builds an interpolator's outputs from results that its chains give at their own pace.

Each chain writes its results to a small memory, whose two halves serve alternate periods. A second
sequencer follows the first by a fixed number of steps, and reads them out. It runs on by itself, so
the last outputs of a period do not wait for the next input.
"""

from __future__ import annotations

from collections.abc import Sequence

from .chain import Staged
from .datapath import Datapath, chosen_by_step
from .rtl import (
    Element,
    Expression,
    Kind,
    Signal,
    all_of,
    assignment,
    concat,
    counter_type,
    inverse,
    negated,
)
from .schedule import Chain
from .sequencer import Sequencer
from .value import ZERO, Span, Value


class Recombiner:
    """The second sequencer, and the memories that it reads.

    Attributes:
        sequencer: the one that times the outputs.
        lag: the clocks by which its step 0 follows that of the filter.
    """

    def __init__(self, datapath: Datapath, last_stage: int) -> None:
        plan, first = datapath.plan, datapath.sequencer
        self._datapath = datapath
        self.sequencer = second = Sequencer(
            datapath.module, "out_", first.period, first.slots, first.advance, first.process.reset
        )
        steps_behind = max(
            chain.clocking.output_step(use.branch) - plan.clocking.output_step(output)
            for chain in plan.chains
            for output, use in enumerate(chain.sub.uses or ())
            if use
        )
        steps_behind = max(steps_behind, 0)
        self.lag = (steps_behind + 1) * first.slots + last_stage
        begins = all_of(
            first.valid(last_stage),
            first.on_steps("results_ready", [steps_behind], last_stage),
            first.in_last_slot(last_stage),
        )
        second.run_once_after(begins)
        self._write_half, self._read_half = _half(first, "half"), _half(second, "out_half")

    def build_use(self, prefix: str, chain: Chain, result: Staged) -> Staged:
        """What each output takes from the chain, at stage 2 of the second sequencer."""
        datapath, first, second = self._datapath, self._datapath.sequencer, self.sequencer
        process = datapath.add_stage(
            f"{prefix}recombination", "Keeps each branch's result for the outputs that use it."
        )
        steps, stage, span = range(first.period), result.stage, result.value.span
        by_output = zip(datapath.plan.clocking.output_steps, chain.sub.uses or (), strict=True)
        uses = {step: use for step, use in by_output if use}

        def address(
            sequencer: Sequencer, half: Expression, at: int, branches: Sequence[int]
        ) -> Expression:
            count = len(chain.sub.branches)
            remark = "By step: the branch whose result is meant."
            branch = sequencer.by_step(
                f"{prefix}branches", counter_type(count), branches, at, remark
            )
            return concat(Kind.UNSIGNED, half, branch if count > 1 else None, sequencer.slot_at(at))

        written = [chain.clocking.next_output_at(step) % chain.clocking.up for step in steps]
        write_at = address(first, first.later("half", self._write_half, stage), stage, written)
        read_at = address(
            second, self._read_half, 0, [uses[s].branch if s in uses else 0 for s in steps]
        )
        memory = process.memory(f"{prefix}results", span.type, 1 << write_at.type.width)
        process.when(
            all_of(first.valid(stage), first.on_steps("whole", chain.clocking.output_steps, stage)),
            assignment(Element(memory, write_at), result.value.aligned_to(span)),
        )
        kept = Value(process.store(f"{prefix}kept", Element(memory, read_at)), span)

        signs = {step: use.sign * result.sign for step, use in uses.items()}
        span = Span.covering(span.times(sign) for sign in signs.values())
        word = kept.aligned_to(span)
        choices = {1: word, -1: negated(word), 0: ZERO.aligned_to(span)}
        # Nothing looks at the steps between two outputs, so they repeat the one before.
        output_steps = datapath.plan.clocking.output_steps
        latest = [output_steps[datapath.plan.clocking.next_output_at(s + 1) - 1] for s in steps]
        datapath.adders += -1 in signs.values()
        share = chosen_by_step(
            process, f"{prefix}share", second, 1, [choices[signs.get(step, 0)] for step in latest]
        )
        return Staged(Value(share, span), 1, 2)


def _half(sequencer: Sequencer, name: str) -> Signal:
    """A bit that flips after each period."""
    half = sequencer.process.register(name, cleared=True)
    sequencer.process.when(
        all_of(sequencer.start, sequencer.ends_period()), assignment(half, inverse(half))
    )
    return half
