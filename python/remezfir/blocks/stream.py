"""What all stream blocks that can be changed while they run share."""

from __future__ import annotations

from collections import deque
from typing import Any, Generic, TypeVar

import numpy as np
import pmt
from numpy.typing import NDArray

from ..bindings import core
from ..spec import positive
from . import messages
from .last_wins import Wanted
from .live import LiveBlock
from .messages import Pmt

Engine = TypeVar("Engine")
Samples = NDArray[Any]

_MOST_CHUNK = 1 << 22


def checked_chunk(chunk: float, up: int, down: int) -> int:
    """It need not be whole, so that it can be a share of the sample rate."""
    return max(min(int(positive("chunk", chunk)), _MOST_CHUNK), 256, up, down)


class History:
    """The latest samples, in one piece, so that longer taps find the true past.

    GNU Radio's own history is fixed once the buffers are made.
    """

    def __init__(self, past: int, most_added: int, slack: int, dtype: Any) -> None:
        self._past, self._slack = past, slack
        self.samples: Samples = np.zeros(past + max(4 * past, 2 * most_added) + slack, dtype)
        self.end = past

    def extended(self, count: int) -> Samples:
        """The place for the next samples, for the caller to fill."""
        if self.end + count + self._slack > len(self.samples):
            self.samples[: self._past] = self.samples[self.end - self._past : self.end]
            self.end = self._past
        self.end += count
        return self.samples[self.end - count : self.end]

    def clear(self) -> None:
        self.samples[: self._past] = 0
        self.end = self._past


class StreamBlock(LiveBlock[Wanted], Generic[Wanted, Engine]):
    """An engine holds one set of taps. New ones take over between two samples, under a tag."""

    _CHANGE_TAG = pmt.intern("new_taps")

    _engine: Engine
    _history: History

    def __init__(
        self,
        name: str,
        types: tuple[Any, Any],
        rate: tuple[int, int],
        chunk: int,
        first: Wanted,
        output_multiple: int = 1,
    ) -> None:
        super().__init__(name, *types, first)
        self._up, self._down = rate
        self._types = np.dtype(types[0]), np.dtype(types[1])
        self._chunk = chunk
        self._next: deque[tuple[Engine, Pmt]] = deque(maxlen=1)
        self._run: object = None
        self._begun = False
        self._least_room = max(-(-self._up // self._down), output_multiple)
        self.set_output_multiple(self._least_room)
        self.set_min_output_buffer(
            0, 2 * max(chunk * min(rate) // self._down, 2 * self._least_room)
        )
        self._ask_for_a_large_input_buffer()

    def start(self) -> bool:
        self.set_relative_rate(self._up, self._down)
        if self.detail() is not self._run:  # a new run, and not the end of a lock()
            self._run, self._begun = self.detail(), False
            self._reset()
        core.keep_thread_state(True)
        return super().start()

    def stop(self) -> bool:
        self._ask_for_a_large_input_buffer()
        core.keep_thread_state(False)
        return super().stop()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self._down]

    def handle_general_work(
        self, room: int, available: list[int], inputs: list[object], outputs: list[object]
    ) -> int:
        """In place of the gateway's own, which is slow to make its arrays."""
        in_type, out_type = self._types
        samples = np.frombuffer(core.memory_at(inputs[0], available[0] * in_type.itemsize), in_type)
        out = np.frombuffer(core.memory_at(outputs[0], room * out_type.itemsize), out_type)
        return self.general_work([samples], [out])

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        if self._next:
            self._engine, note = self._next.pop()
            if self._begun:
                self.add_item_tag(
                    0, self.nitems_written(0), self._CHANGE_TAG, note, self.alias_pmt()
                )
        consumed, produced = self._filter(inputs[0], outputs[0])
        self.gateway.consume(0, consumed)
        self._begun |= produced > 0
        return produced

    def _filter(self, samples: Samples, out: Samples) -> tuple[int, int]:
        raise NotImplementedError

    def _reset(self) -> None:
        self._history.clear()

    def _hand_over(self, engine: Engine, numtaps: int, message: Pmt | None) -> None:
        asked = None if message is None else messages.identifier(message)
        self._next.append((engine, messages.dictionary({"numtaps": numtaps, "id": asked})))

    def _ask_for_a_large_input_buffer(self) -> None:
        """The scheduler sizes it by the rate that is claimed before the start."""
        self.set_relative_rate(self._least_room, max(self._chunk // self._up, self._down))
