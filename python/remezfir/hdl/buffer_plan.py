"""Lays the past samples out in a row of small circular buffers, one for each read port.

A buffer holds only the samples that its port still needs. The first is written from the input.
Each of the others is written with what an earlier port reads, at the last read that comes in time.
So a sample moves along the row as it ages, and is stored about once.

Times here are steps, counted from a reset. Everything repeats each period, in which `down` inputs
arrive, so it is enough to follow the inputs 0 to down - 1.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .branches import Source
from .schedule import Clocking

# A sample that is read at one step is in the next buffer this many steps later.
_STEPS_TO_PASS_ON = 2
# How many earlier ports are tried as a buffer's feeder. A nearer one may skip a sample that it
# needs.
_FEEDERS_TRIED = 8


@dataclass(frozen=True)
class ReadPort:
    """What one operand needs at each step.

    Attributes:
        lags: how many inputs have arrived since its sample. None at a step where any will do.
        zero_steps: the steps at which it must read as zero instead.
    """

    source: Source
    lags: tuple[int | None, ...]
    zero_steps: frozenset[int] = frozenset()

    @cached_property
    def used_lags(self) -> set[int]:
        return {lag for lag in self.lags if lag is not None}

    @property
    def oldest(self) -> int:
        return max(self.used_lags)


class Buffer(NamedTuple):
    """One read port's circular buffer.

    Attributes:
        feeder: the port whose reads are written to it, or None for the input.
        write_steps: the steps at which that happens. The words go to consecutive addresses.
        read_places: for each step of the first period, how many writes after the reset came before
            that of the word that it reads. It is negative for a word from before the reset.
    """

    feeder: ReadPort | None
    write_steps: tuple[int, ...]
    read_places: tuple[int, ...]
    depth: int

    @property
    def address_bits(self) -> int:
        return max((self.depth - 1).bit_length(), 1)


def plan_buffers(clocking: Clocking, ports: Iterable[ReadPort]) -> dict[ReadPort, Buffer]:
    """The shallowest buffer for each port. Feeders come before the ports that they feed."""
    buffers: dict[ReadPort, Buffer] = {}
    earlier: dict[Source, list[tuple[ReadPort, dict[int, list[int]]]]] = defaultdict(list)
    for port in sorted(ports, key=lambda port: (min(port.used_lags), port.oldest)):
        reads = _read_times(clocking, port)
        arrivals = {sample: clocking.input_step(sample) for sample in reads}
        choices = [_buffer(clocking, port, reads, None, arrivals)]
        for feeder, offered in earlier[port.source][: -_FEEDERS_TRIED - 1 : -1]:
            in_time = {
                sample: [t for t in offered.get(sample, ()) if t + _STEPS_TO_PASS_ON <= min(times)]
                for sample, times in reads.items()
            }
            if all(in_time.values()):
                writes = {sample: max(times) for sample, times in in_time.items()}
                choices.append(_buffer(clocking, port, reads, feeder, writes))
        buffers[port] = min(choices, key=lambda buffer: buffer.depth)
        earlier[port.source].append((port, reads))
    return buffers


def _read_times(clocking: Clocking, port: ReadPort) -> dict[int, list[int]]:
    """The times at which the port reads each of the inputs 0 to down - 1."""
    times = defaultdict(list)
    for step, lag in enumerate(port.lags):
        if lag is not None and step not in port.zero_steps:
            periods, sample = divmod(clocking.newest_at(step) - lag, clocking.down)
            times[sample].append(step - periods * clocking.period)
    return times


def _buffer(
    clocking: Clocking,
    port: ReadPort,
    reads: dict[int, list[int]],
    feeder: ReadPort | None,
    writes: dict[int, int],
) -> Buffer:
    """The buffer into which each sample goes at the time that `writes` gives."""
    period = clocking.period
    write_steps = sorted(time % period for time in writes.values())

    def writes_before(time: int) -> int:
        return time // period * len(write_steps) + bisect_left(write_steps, time % period)

    # The input is written before the read of the same step, and a feeder's word after it.
    depth = max(
        writes_before(max(reads[sample]) + (feeder is None)) - writes_before(time)
        for sample, time in writes.items()
    )
    places = {}
    for step, lag in enumerate(port.lags):
        periods, sample = divmod(clocking.newest_at(step) - (lag or 0), clocking.down)
        if lag is not None and sample in writes:
            places[step] = writes_before(writes[sample] + periods * period)
    return Buffer(feeder, tuple(write_steps), _with_gaps_filled(places, period), depth)


def _with_gaps_filled(places: dict[int, int], period: int) -> tuple[int, ...]:
    """At an idle step, the address moves on as it usually does, which keeps its table simple."""
    moves = Counter(places[step + 1] - places[step] for step in places if step + 1 in places)
    usual = moves.most_common(1)[0][0] if moves else 0
    first = min(places)
    filled = [places[first] - first * usual]
    for step in range(1, period):
        filled.append(places.get(step, filled[-1] + usual))
    return tuple(filled)
