"""Supplies each multiplier with its tap: a constant, a table, or a memory that can be loaded."""

from __future__ import annotations

from .datapath import Datapath
from .reload import Load, TapSwitch, loaded_count
from .rtl import (
    Array,
    Const,
    Element,
    Expression,
    Kind,
    Process,
    Signal,
    Wiring,
    all_of,
    assignment,
    concat,
    counter_type,
    equals,
    inverse,
)
from .schedule import Chain
from .value import Span

# For each step, the number of the loaded word that a cell multiplies by, or None.
_Words = tuple[int | None, ...]


class Coefficients:
    """The source of every multiplier's tap.

    Attributes:
        last_stage: the last stage at which a tap is looked up.
    """

    def __init__(self, datapath: Datapath, switch: TapSwitch | None) -> None:
        self._datapath, self._switch = datapath, switch
        self._memories: dict[object, dict[int, Array]] = {}
        self._chains: dict[int, dict[int, Array]] = {}
        self._zero: Signal | None = None
        self.last_stage = 1

    def build(
        self, process: Process, prefix: str, chain: Chain, position: int, stage: int
    ) -> Wiring:
        """The cell's tap at the stage."""
        sequencer, switch = self._datapath.sequencer, self._switch
        # A DSP slice has two registers for it, which saves delaying the step counter as far.
        name, at = f"{prefix}tap_{position}", max(stage - 2, min(stage - 1, 1))
        taps = self._contents(chain, position)
        is_even = any(taps) and not any(one & 1 for one in taps) and not (switch and switch.load)
        taps = [one >> is_even for one in taps]
        table_name = f"{prefix}{'halved_' if is_even else ''}taps_{position}"
        type = Span(min(taps), max(taps)).type
        if switch is None:
            remark = "By step. An output's older samples come first, and its newest last."
            tap: Expression = sequencer.by_step(table_name, type, taps, at, remark)
        else:
            self.last_stage = max(self.last_stage, at)
            bank = sequencer.later("bank", switch.bank, at, since=1)
            index = concat(Kind.UNSIGNED, bank, sequencer.step_at(at))
            if switch.load:
                tap = Element(self._loaded(switch.load, prefix, chain)[position], index)
            else:
                tap = process.module.look_up(
                    table_name, type, taps, index, "By set, and then step."
                )
        is_constant = isinstance(tap, Const)
        if is_even:
            tap = concat(Kind.SIGNED, tap, self._hidden_zero(process))
        # GHDL 2.0 cannot synthesise a product with a literal that is longer than its integers.
        if is_constant and tap.type.width < 32:
            return tap if isinstance(tap, Const) else process.wire(name, tap)
        if stage - at > 1:
            tap = process.store(f"{name}_early", tap)
        return process.store(name, tap)

    def _hidden_zero(self, process: Process) -> Signal:
        """The last bit of an even tap.

        If yosys sees that it is zero, it shifts the product in place of multiplying by it. The
        adder that follows then no longer fits the DSP slice, and the cascade breaks. This zero is
        found only after the slices are mapped, and so costs nothing.
        """
        if self._zero is None:
            first, second = map(self._datapath.sequencer.valid, (1, 2))
            remark = "hidden from yosys, which would move an even tap's sum out of the DSP slice"
            self._zero = process.wire("zero", all_of(first, second, inverse(first)), remark)
        return self._zero

    def _contents(self, chain: Chain, position: int) -> list[int]:
        """The cell's taps by step, for each bank in turn. With banks, each has a power of two."""
        terms, steps = chain.cells[position].terms, chain.clocking.period
        banks = self._switch.banks if self._switch else 1
        steps = 1 << (steps - 1).bit_length() if self._switch else steps
        return [
            terms[step].taps[bank] if step in terms and bank < len(terms[step].taps) else 0
            for bank in range(banks)
            for step in range(steps)
        ]

    def _loaded(self, load: Load, prefix: str, chain: Chain) -> dict[int, Array]:
        """The memory of each of the chain's cells. Chains with the same taps share them."""
        if id(chain) not in self._chains:
            words = {position: self._words(chain, position) for position in sorted(chain.cells)}
            key = chain.sub.part, tuple(words.items())
            if key not in self._memories:
                self._memories[key] = self._build_memories(load, prefix, chain, words)
            self._chains[id(chain)] = self._memories[key]
        return self._chains[id(chain)]

    def _words(self, chain: Chain, position: int) -> _Words:
        plan, terms = self._datapath.plan, chain.cells[position].terms
        last = len(plan.fir.integers) - 1
        numbers = (terms[s].number if s in terms else None for s in range(chain.clocking.period))
        if plan.options.reload == "symmetric":
            return tuple(number and min(number, last - number) for number in numbers)
        return tuple(numbers)

    def _build_memories(
        self, load: Load, prefix: str, chain: Chain, words: dict[int, _Words]
    ) -> dict[int, Array]:
        """Tables give the cell and the step of each word that is loaded."""
        plan, process = self._datapath.plan, load.process
        count = loaded_count(len(plan.fir.integers), plan.options.reload)
        nowhere = len(words)
        cells, steps = [nowhere] * (count + 1), [0] * (count + 1)
        for position, numbers in words.items():
            for step, number in enumerate(numbers):
                if number is not None:
                    assert cells[number] == nowhere
                    cells[number], steps[number] = position, step

        def looked_up(name: str, values: list[int], limit: int) -> Signal:
            remark = f"The {name} of each tap that is loaded."
            table = f"{prefix}load_{name}s"
            entry = process.module.look_up(table, counter_type(limit), values, load.number, remark)
            return process.store(f"{prefix}loaded_{name}", entry)

        period = chain.clocking.period
        cell = looked_up("cell", cells, nowhere + 1)
        address = concat(
            Kind.UNSIGNED, load.bank, looked_up("step", steps, period) if period > 1 else None
        )
        memories = {}
        for position in words:
            taps, word = self._contents(chain, position), load.parts[chain.sub.part]
            memory = process.memory(f"{prefix}taps_{position}", word.type, len(taps), taps)
            process.when(
                all_of(load.valid, equals(cell, position)),
                assignment(Element(memory, address), word),
            )
            memories[position] = memory
        return memories
