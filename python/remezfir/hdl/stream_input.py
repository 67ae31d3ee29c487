"""Builds the input's handshake: the check of tlast, and the queue that channels wait in."""

from __future__ import annotations

from typing import NamedTuple

from .options import Options
from .ports import Ports
from .rtl import (
    HIGH,
    LOW,
    Const,
    Element,
    Expression,
    Module,
    Signal,
    add,
    all_of,
    any_of,
    assignment,
    bit,
    compare,
    counter_type,
    differs,
    equals,
    field,
    inverse,
    mux,
    subtract,
    unsigned,
)
from .sequencer import Sequencer, counted
from .timing import Timing


class InputWord(NamedTuple):
    """The word that a step at stage 0 takes.

    Attributes:
        user: the tuser that came with it: the number of a set of taps, or a CIC filter's rate.
        latency: the clocks that it took to get there from the port, if nothing stalled.
    """

    data: Signal
    user: Signal | None
    latency: int


def build_input(timing: Timing, ports: Ports, sequencer: Sequencer) -> InputWord:
    """Drives s_axis_tready and the sequencer's `start`."""
    module, reset = sequencer.module, ports.reset
    handshake = module.add_process("handshake", "The input's handshake.")
    room = handshake.declare_wire("room", remark="a word can be taken")
    word = InputWord(ports["s_axis_tdata"], ports.get("s_axis_tuser"), 0)
    offered: Expression = ports["s_axis_tvalid"]
    ready = all_of(room, inverse(reset))
    if "s_axis_tlast" in ports:
        word, offered, ready = build_framing(module, timing.options, ports, word, room)
    handshake.drive(ports["s_axis_tready"], ready)

    wanted = sequencer.on_steps("wanted", timing.clocking.input_steps, 0)
    takes = all_of(sequencer.advance, wanted)
    if timing.has_queue or timing.shares_iq:
        is_done = bit(sequencer.slot, 0) if timing.shares_iq and sequencer.slot else HIGH
        word, offered, takes = _build_queue(
            module, timing, word, all_of(offered, room), all_of(takes, is_done), reset
        )
    handshake.drive(room, takes)
    handshake.drive(sequencer.start, any_of(offered, inverse(wanted)))
    return word


def build_framing(
    module: Module, options: Options, ports: Ports, word: InputWord, room: Expression
) -> tuple[InputWord, Expression, Expression]:
    """Makes every frame whole. Returns the word, whether one is offered, and s_axis_tready.

    An early tlast ends the frame, and the channels that it lacks get zeros. A missing tlast changes
    nothing, so the port may be tied low. Without back-pressure the source may not be able to wait
    for the zeros, so its words are dropped up to the next tlast.
    """
    channels, reset = options.channels, ports.reset
    valid, last = ports["s_axis_tvalid"], ports["s_axis_tlast"]
    process = module.add_process(
        "framing", "After an early tlast, zeros stand in for the rest of the frame.", HIGH, reset
    )
    channel = process.register("channel", counter_type(channels), cleared=True)
    padding = process.register("padding", cleared=True)
    drops = not options.backpressure
    dropping = process.register("dropping", cleared=True) if drops else padding
    ends_frame = equals(channel, channels - 1)
    taken = process.wire("taken", all_of(room, valid, inverse(dropping)))
    offered = process.wire(
        "offered",
        any_of(padding, all_of(valid, inverse(dropping))) if drops else any_of(padding, valid),
    )
    process.when(
        all_of(room, offered),
        *counted(channel, channels),
        assignment(padding, all_of(any_of(padding, last), inverse(ends_frame))),
    )
    if drops:
        is_whole = any_of(inverse(padding), ends_frame)
        process.when(all_of(taken, last, inverse(ends_frame)), assignment(dropping, HIGH))
        process.when(all_of(dropping, room, valid, last, is_whole), assignment(dropping, LOW))
    misplaced = process.store("misplaced", all_of(taken, differs(last, ends_frame)), cleared=True)
    process.drive(ports["tlast_error"], misplaced)
    data = process.wire("framed", mux(padding, Const(word.data.type, 0), word.data))
    ready = all_of(room, inverse(reset), HIGH if drops else inverse(padding))
    return word._replace(data=data), offered, ready


def _build_queue(
    module: Module,
    timing: Timing,
    word: InputWord,
    pushes: Expression,
    pops: Expression,
    reset: Expression,
) -> tuple[InputWord, Expression, Expression]:
    """Returns the word at the head of the queue, whether there is one, and whether there is room.

    If only I and Q take turns, the head is the whole queue.
    """
    comment = "Holds each word while its I and then its Q are taken."
    if timing.has_queue:
        comment = "The words of a frame wait here, since the filter takes them one after another."
    process = module.add_process("queue", comment, HIGH, reset)
    has_head = process.register("has_head", cleared=True)
    loads = process.wire("head_loads", any_of(inverse(has_head), pops))
    fields = {"data": word.data} | ({"user": word.user} if word.user else {})
    nexts: dict[str, Expression] = dict(fields)
    has_next = pushes
    has_room: Expression = loads
    if timing.has_queue:
        bits = timing.options.channels.bit_length()  # so the depth is more than a frame
        written, read = (
            process.register(name, unsigned(bits + 1), cleared=True)
            for name in ("pushed", "popped")
        )
        for name, signal in fields.items():
            memory = process.memory(f"queued_{name}", signal.type, 1 << bits)
            process.when(
                pushes, assignment(Element(memory, field(written, 0, unsigned(bits))), signal)
            )
            nexts[name] = Element(memory, field(read, 0, unsigned(bits)))
        has_next = compare(written, "!=", read)
        has_room = inverse(bit(process.wire("waiting", subtract(written, read)), bits))
        process.when(pushes, assignment(written, add(written, 1)))
        process.when(all_of(loads, has_next), assignment(read, add(read, 1)))
    head = {name: process.register(f"head_{name}", one.type) for name, one in fields.items()}
    process.when(
        loads, assignment(has_head, has_next), *(assignment(head[k], nexts[k]) for k in head)
    )
    return InputWord(head["data"], head.get("user"), 1 + timing.has_queue), has_head, has_room
