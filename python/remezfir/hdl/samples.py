"""Stores past inputs, and supplies each cell with those that it needs at each step."""

from __future__ import annotations

from collections.abc import Mapping

from .branches import Source
from .buffer_plan import ReadPort
from .buffers import build_buffers
from .datapath import Datapath, chosen_by_step
from .rtl import Const, Wiring, all_of

# A port that reads more different lags than this would take a wide multiplexer, so then the samples
# go into memories.
_MAX_LAGS_IN_REGISTERS = 4

# Each source's name, and its sample at stage 0.
Inputs = Mapping[Source, tuple[str, Wiring]]


def build_sample_store(
    datapath: Datapath, inputs: Inputs, ports: dict[ReadPort, str]
) -> tuple[dict[ReadPort, Wiring], int]:
    """Returns the sample of each of the named ports, and the stage that they are all at."""
    clocking = datapath.plan.clocking
    # A register holds one channel's sample, and so cannot keep it from one step to the next.
    must_wait = datapath.plan.slots > 1 and clocking.down < clocking.period
    has_memories = must_wait or any(len(port.used_lags) > _MAX_LAGS_IN_REGISTERS for port in ports)
    in_memory = {
        port: name
        for port, name in ports.items()
        if must_wait or (has_memories and (port.used_lags != {0} or port.zero_steps))
    }
    words = build_buffers(datapath, inputs, in_memory) if in_memory else {}
    others = {port: name for port, name in ports.items() if port not in in_memory}
    past = _build_delay_lines(datapath, inputs, others)
    if not in_memory and not any(
        port.used_lags - {port.oldest} or port.zero_steps for port in ports
    ):
        return {port: past[port.source, port.oldest] for port in ports}, 1

    process = datapath.add_stage("commutator", "The samples for this step's products.")
    zero = Const(datapath.sample.type, 0)
    for port, name in others.items():
        choices = [
            zero
            if step in port.zero_steps
            else past[port.source, port.oldest if lag is None else lag]
            for step, lag in enumerate(port.lags)
        ]
        words[port] = chosen_by_step(process, name, datapath.sequencer, 1, choices)
    return words, 2


def _build_delay_lines(
    datapath: Datapath, inputs: Inputs, ports: dict[ReadPort, str]
) -> dict[tuple[Source, int], Wiring]:
    """Returns the registers that the ports read, at stage 1, by their source and lag.

    The newest sample's register loads at every clock of a step that takes an input, and the others
    shift as the step before it ends. So no enable depends on an input port.
    """
    sequencer, clocking = datapath.sequencer, datapath.plan.clocking
    if not ports:
        return {}
    wanted = sequencer.on_steps("wanted", clocking.input_steps, 0)
    newest = datapath.module.add_process(
        "newest", "The newest input.", all_of(sequencer.advance, wanted)
    )
    older = datapath.add_state("history", "past_N is the input of N samples ago.", 1)
    before_input = [(step - 1) % clocking.period for step in clocking.input_steps]
    past: dict[tuple[Source, int], Wiring] = {}
    for source, (prefix, sample) in inputs.items():
        lags = {lag for port in ports if port.source == source for lag in port.used_lags}
        if not lags:
            continue
        word: Wiring = newest.store(f"{prefix}past_0", sample)
        past[source, 0], previous = word, 0
        for lag in sorted(lags - {0}):
            shifts = sequencer.on_steps("shifting", before_input, 1)
            length = (lag - previous) * sequencer.slots
            word = datapath.delay(older, f"{prefix}past_{lag}", word, length, shifts)
            past[source, lag], previous = word, lag
    return past
