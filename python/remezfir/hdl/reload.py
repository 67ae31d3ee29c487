"""Builds the choice among sets of taps, and the port that loads new ones.

Each set is kept in a *bank* of the coefficient memories, and with a loading port there is one spare
bank. New taps are written to the spare, which then swaps places with the bank of their set. Taps
change only at the plan's `switch_step`, where no output is partly summed.
"""

from __future__ import annotations

from typing import NamedTuple

from .datapath import Datapath
from .ports import Ports
from .rtl import (
    HIGH,
    LOW,
    Const,
    Expression,
    If,
    Kind,
    Process,
    Signal,
    Statement,
    Wiring,
    add,
    all_of,
    any_of,
    assignment,
    compare,
    concat,
    counter_type,
    equals,
    field,
    inverse,
    mux,
    subtract,
    unsigned,
)


class Load(NamedTuple):
    """What the coefficient memories need to know of the port.

    Attributes:
        number: the place among the taps of the word that is at the port.
        parts, valid, bank: the word that the port had one clock ago, and where it goes.
    """

    process: Process
    number: Signal
    parts: list[Wiring]
    valid: Signal
    bank: Signal


def loaded_count(numtaps: int, reload: bool | str) -> int:
    """The words in one load."""
    return (numtaps + 1) // 2 if reload == "symmetric" else numtaps


class TapSwitch:
    """The logic that decides which bank of taps is in use.

    Attributes:
        bank: the bank in use, at stage 1.
        banks: how many there are.
        label: m_axis_tuser, at stage 1: the number of the set, below a bit that flips at each load.
        load: None if there is no loading port.
    """

    def __init__(self, datapath: Datapath, ports: Ports, tap_set: Signal | None) -> None:
        plan, sequencer = datapath.plan, datapath.sequencer
        self._datapath, self._ports = datapath, ports
        self._sets = 1 + len(plan.options.tap_sets)
        self.banks = self._sets + bool(plan.options.reload)
        self._process = process = datapath.module.add_process(
            "switching",
            "The taps change only between one output and the next input.",
            HIGH,
            sequencer.process.reset,
        )
        first_slot = equals(sequencer.slot, 0) if sequencer.slot else HIGH
        at_switch = all_of(sequencer.on_steps("switch", [plan.switch_step], 0), first_slot)
        if plan.switch_step:
            unstarted = process.register("unstarted", initial=1, cleared=True)
            process.when(sequencer.enable(0), assignment(unstarted, LOW))
            at_switch = any_of(at_switch, unstarted)
        self._switches = process.wire("switches", all_of(sequencer.advance, at_switch))
        chosen = tap_set and self._in_range("chosen_set", tap_set)
        current = chosen and process.register("current_set", chosen.type)
        if chosen and current:
            process.when(self._switches, assignment(current, chosen))
        self.load: Load | None = None
        flips = None
        if plan.options.reload:
            flips = process.register("load_parity", cleared=True)
            self.bank = self._build_port(chosen, flips)
        else:
            assert current
            self.bank = current
        self.label = process.wire("tap_label", concat(Kind.VECTOR, flips, current))

    def _in_range(self, name: str, number: Signal) -> Signal:
        """A number beyond the last set means set 0."""
        word = field(number, 0, unsigned(number.type.width))
        return self._process.wire(name, mux(self._is_beyond(number), Const(word.type, 0), word))

    def _is_beyond(self, number: Signal) -> Expression:
        word = field(number, 0, unsigned(number.type.width))
        return compare(word, ">=", self._sets) if self._sets < 1 << word.type.width else LOW

    def _build_port(self, chosen: Signal | None, flips: Signal) -> Signal:
        ports, process, plan = self._ports, self._process, self._datapath.plan
        count, type = (
            loaded_count(len(plan.fir.integers), plan.options.reload),
            counter_type(self.banks),
        )
        # A reset leaves these as they are, and so keeps the taps that were loaded.
        banks = [process.register(f"bank_of_set_{k}", type, initial=k) for k in range(self._sets)]
        spare = process.register("spare_bank", type, initial=self._sets)
        pending = process.register("pending", remark="the spare bank has a whole new set")
        number = process.register("load_number", counter_type(count + 1), cleared=True)
        self._ready = process.declare_wire("load_ready")
        self._pending = pending
        taken = process.wire("load_taken", all_of(self._ready, ports["s_axis_taps_tvalid"]))
        ends = all_of(taken, ports["s_axis_taps_tlast"])
        is_whole = equals(number, count - 1)
        if "s_axis_taps_tdest" in ports:
            is_whole = all_of(is_whole, inverse(self._is_beyond(ports["s_axis_taps_tdest"])))
        process.when(
            all_of(taken, inverse(equals(number, count))), assignment(number, add(number, 1))
        )
        process.when(ends, assignment(number, 0), assignment(pending, is_whole))
        refused = process.store("load_refused", all_of(ends, inverse(is_whole)), cleared=True)
        process.drive(ports["s_axis_taps_tready"], self._ready)
        process.drive(ports["taps_error"], refused)

        target = None
        if chosen:
            target = process.register("load_set", chosen.type)
            given = field(ports["s_axis_taps_tdest"], 0, chosen.type)
            process.when(ends, assignment(target, given))
        bank = process.register("bank", type)
        for index, own in enumerate(banks):
            is_chosen, is_target = (equals(one, index) if one else HIGH for one in (chosen, target))
            swaps = all_of(pending, is_target)
            process.when(
                self._switches,
                *_only_if(is_chosen, assignment(bank, mux(swaps, spare, own))),
                If(swaps, [assignment(own, spare), assignment(spare, own)]),
            )
        # The marker flips only when work begins, so that two loads in one pause do not cancel.
        unmarked = process.register("unmarked_load", cleared=True)
        marks = all_of(self._datapath.sequencer.start, any_of(pending, unmarked))
        process.when(
            self._switches,
            If(pending, [assignment(pending, LOW), assignment(unmarked, HIGH)]),
            If(marks, [assignment(flips, inverse(flips)), assignment(unmarked, LOW)]),
        )

        writes = self._datapath.module.add_process("loading", "Writes each new tap to its cells.")
        parts: list[Wiring] = [
            writes.store(name, ports.taps.number(ports["s_axis_taps_tdata"], 0, part))
            for part, name in enumerate(["loaded_tap", "loaded_imaginary"][: ports.taps.components])
        ]
        valid = writes.store("loaded_valid", taken)
        self.load = Load(writes, number, parts, valid, writes.store("loaded_bank", spare))
        return bank

    def finish(self, last_stage: int) -> None:
        """Keeps the port waiting while a stage up to `last_stage` may read the spare bank."""
        if not self.load:
            return
        process, sequencer = self._process, self._datapath.sequencer
        left = process.register("draining", counter_type(last_stage + 1), cleared=True)
        is_drained = equals(left, 0)
        process.when(
            all_of(sequencer.advance, inverse(is_drained)), assignment(left, subtract(left, 1))
        )
        process.when(all_of(self._switches, self._pending), assignment(left, last_stage))
        process.drive(
            self._ready, all_of(is_drained, inverse(self._pending), inverse(process.reset))
        )


def _only_if(condition: Expression, statement: Statement) -> list[Statement]:
    return [statement] if condition == HIGH else [If(condition, [statement])]
