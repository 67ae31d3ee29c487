"""Builds the circular buffers that `buffer_plan` lays out. They share what addresses they can."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

from .branches import Source
from .buffer_plan import Buffer, ReadPort, plan_buffers
from .datapath import Datapath
from .rtl import (
    HIGH,
    LOW,
    Element,
    Expression,
    Kind,
    Signal,
    Wiring,
    add,
    all_of,
    any_of,
    assignment,
    compare,
    concat,
    counter_type,
    equals,
    inverse,
    unsigned,
)

_READ_STAGE = 1


def build_buffers(
    datapath: Datapath, inputs: Mapping[Source, tuple[str, Wiring]], ports: dict[ReadPort, str]
) -> dict[ReadPort, Wiring]:
    """Returns the sample of each of the named ports, at stage 2."""
    sequencer = datapath.sequencer
    buffers = plan_buffers(datapath.plan.clocking, ports)
    waits = {port: _periods_until_fresh(port, buffer) for port, buffer in buffers.items()}
    addresses = _Addresses(datapath, max(map(max, waits.values())))
    process = datapath.add_stage(
        "buffers",
        "Each operand has a circular buffer with only the samples that it needs. As a sample ages, "
        "it is passed from one buffer to the next.",
    )
    slot_bits = sequencer.slot.type.width if sequencer.slot else 0
    words: dict[ReadPort, Wiring] = {}
    for port, buffer in buffers.items():
        name, type = ports[port], datapath.sample.type
        memory = process.memory(f"{name}_memory", type, 1 << (buffer.address_bits + slot_bits))
        stage = _READ_STAGE + 1 if buffer.feeder else 0
        writes = sequencer.on_steps("writing", buffer.write_steps, stage)
        # While a step waits for its input, it writes junk to the place that the input will take.
        process.when(
            all_of(writes, sequencer.valid(stage)) if buffer.feeder else writes,
            assignment(
                Element(memory, addresses.for_writing(name, buffer, stage, writes)),
                words[buffer.feeder] if buffer.feeder else inputs[port.source][1],
            ),
        )
        is_zero = sequencer.on_steps("unpaired", port.zero_steps, _READ_STAGE)
        words[port] = word = process.store(
            name, Element(memory, addresses.for_reading(name, buffer))
        )
        is_zero = any_of(is_zero, addresses.is_stale(name, waits[port]))
        process.clear(word, also=all_of(sequencer.advance, is_zero))
    return words


def _periods_until_fresh(port: ReadPort, buffer: Buffer) -> tuple[int, ...]:
    """For each step, how many periods after a reset it still reads a word from before the reset."""
    return tuple(
        0 if lag is None else max(-(place // len(buffer.write_steps)), 0)
        for lag, place in zip(port.lags, buffer.read_places, strict=True)
    )


class _Addresses:
    """The counters that address the buffers, each built when it is first asked for."""

    def __init__(self, datapath: Datapath, longest_wait: int) -> None:
        self._sequencer = sequencer = datapath.sequencer
        self._process = datapath.module.add_process(
            "addresses",
            "Where the buffers are written and read. Each counter is named for the first buffer "
            "that uses it.",
            sequencer.advance,
            sequencer.process.reset,
        )
        self._counters: dict[object, Signal] = {}
        self._periods: Signal | None = None
        if datapath.clear != LOW and longest_wait:
            self._periods = self._process.register(
                "periods",
                counter_type(longest_wait + 1),
                cleared=True,
                remark="since the reset, which cannot clear a memory",
            )
            ends_period = all_of(
                sequencer.start,
                sequencer.ends_period(),
                inverse(equals(self._periods, longest_wait)),
            )
            self._process.when(ends_period, assignment(self._periods, add(self._periods, 1)))

    def for_writing(self, name: str, buffer: Buffer, stage: int, writes: Expression) -> Expression:
        """It starts so that step 0 reads address 0. Similar buffers then share a read address."""
        start = -buffer.read_places[0] % (1 << buffer.address_bits)
        return self._address(f"{name}_write_at", stage, writes, start, [1], buffer.address_bits)

    def for_reading(self, name: str, buffer: Buffer) -> Expression:
        places = *buffer.read_places, buffer.read_places[0] + len(buffer.write_steps)
        moves = [(later - place) % (1 << buffer.address_bits) for place, later in pairwise(places)]
        return self._address(f"{name}_read_at", _READ_STAGE, HIGH, 0, moves, buffer.address_bits)

    def _address(
        self, name: str, stage: int, runs: Expression, start: int, moves: Sequence[int], bits: int
    ) -> Expression:
        """A counter that adds moves[step] after each step, followed by the slot."""
        sequencer, process = self._sequencer, self._process
        key = stage, runs, start, tuple(moves), bits
        if key not in self._counters:
            counter = process.register(name, unsigned(bits), initial=start, cleared=True)
            move = sequencer.computed_by_step(
                process, f"{name}_move", counter.type, moves, stage, "By step."
            )
            process.when(
                all_of(sequencer.valid(stage), runs, sequencer.in_last_slot(stage)),
                assignment(counter, add(counter, move)),
            )
            self._counters[key] = counter
        return concat(Kind.UNSIGNED, self._counters[key], sequencer.slot_at(stage))

    def is_stale(self, name: str, waits: tuple[int, ...]) -> Expression:
        """Whether the word that is read was written before the reset."""
        if self._periods is None or not any(waits):
            return LOW
        if waits not in self._counters:
            remark = "By step: the periods after a reset for which a buffer reads as zero."
            wait = self._sequencer.computed_by_step(
                self._process, f"{name}_wait", self._periods.type, waits, 0, remark
            )
            is_stale = compare(self._periods, "<", wait)
            self._counters[waits] = self._process.store(f"{name}_stale", is_stale)
        return self._counters[waits]
