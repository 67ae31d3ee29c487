"""The base class of the stream blocks."""

from __future__ import annotations

from collections import deque
from typing import Any, Generic, TypeVar

import numpy as np
import pmt
from numpy.typing import NDArray

from ..bindings import core
from ..spec import checked_positive
from . import messages
from .last_wins import Settings
from .live import LiveBlock
from .messages import Pmt

Engine = TypeVar("Engine")
Samples = NDArray[Any]

# The limits on the samples for each call. Small chunks spend their time in Python's overhead, and
# large ones take memory.
_MIN_CHUNK = 256
_MAX_CHUNK = 1 << 22


def checked_chunk(chunk: float, up: int, down: int) -> int:
    """Limits the samples for each call to a usable range. `chunk` may be a float, like fs / 100."""
    return max(min(int(checked_positive("chunk", chunk)), _MAX_CHUNK), _MIN_CHUNK, up, down)


class StreamBlock(LiveBlock[Settings], Generic[Settings, Engine]):
    """A block with one input and one output stream, whose processing can be replaced as it runs.

    An engine is the object that processes samples for one set of settings, such as a filter with
    its taps. A new engine takes over between two samples, and a tag marks its first output.

    Args:
        name: the block's name, for the log.
        types: the numpy types of the input and output items.
        rate: (interpolation, decimation).
        chunk: the most samples that are processed at a time.
        initial: the first settings.
        output_multiple: the fewest outputs that one call can produce.
    """

    _CHANGE_TAG = pmt.intern("new_taps")

    _engine: Engine

    def __init__(
        self,
        name: str,
        types: tuple[Any, Any],
        rate: tuple[int, int],
        chunk: int,
        initial: Settings,
        output_multiple: int = 1,
    ) -> None:
        super().__init__(name, *types, initial)
        self._up, self._down = rate
        self._types = np.dtype(types[0]), np.dtype(types[1])
        self._chunk = chunk
        # The worker thread leaves the next engine and its tag here. A newer one displaces it.
        self._pending: deque[tuple[Engine, Pmt]] = deque(maxlen=1)
        self._run_detail: object = None
        self._has_output = False
        self._min_outputs = max(-(-self._up // self._down), output_multiple)
        self.set_output_multiple(self._min_outputs)
        self.set_min_output_buffer(
            0, 2 * max(chunk * min(rate) // self._down, 2 * self._min_outputs)
        )
        self._ask_for_a_large_input_buffer()

    def start(self) -> bool:
        self.set_relative_rate(self._up, self._down)
        # unlock() also calls start(), but keeps the detail.
        if self.detail() is not self._run_detail:
            self._run_detail, self._has_output = self.detail(), False
            self._reset()
        # Otherwise Python would create and free a thread state for every call from the scheduler.
        core.keep_thread_state(True)
        return super().start()

    def stop(self) -> bool:
        self._ask_for_a_large_input_buffer()
        core.keep_thread_state(False)
        return super().stop()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self._down]

    def handle_general_work(
        self, output_space: int, available: list[int], inputs: list[object], outputs: list[object]
    ) -> int:
        """Overrides the method of GNU Radio's gateway, which is slow to wrap buffers as arrays."""
        in_type, out_type = self._types
        samples = np.frombuffer(core.memory_at(inputs[0], available[0] * in_type.itemsize), in_type)
        out = np.frombuffer(core.memory_at(outputs[0], output_space * out_type.itemsize), out_type)
        return self.general_work([samples], [out])

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        if self._pending:
            self._engine, tag_value = self._pending.pop()
            if self._has_output:
                self.add_item_tag(
                    0, self.nitems_written(0), self._CHANGE_TAG, tag_value, self.alias_pmt()
                )
        consumed, produced = self._filter(inputs[0], outputs[0])
        self.gateway.consume(0, consumed)
        self._has_output |= produced > 0
        return produced

    def _filter(self, samples: Samples, out: Samples) -> tuple[int, int]:
        """Processes samples into `out`, and returns the numbers consumed and produced."""
        raise NotImplementedError

    def _reset(self) -> None:
        """Forgets the past samples, before a new run of the flowgraph."""
        raise NotImplementedError

    def _queue_engine(self, engine: Engine, numtaps: int, message: Pmt | None) -> None:
        """Queues an engine to take over at the next call, with the value of its `new_taps` tag."""
        request_id = None if message is None else messages.request_id(message)
        self._pending.append((engine, messages.to_pmt_dict({"numtaps": numtaps, "id": request_id})))

    def _ask_for_a_large_input_buffer(self) -> None:
        """Claims a high decimation while the block is stopped, to get an input buffer for a chunk.

        The scheduler sizes that buffer from the relative rate. `start` then sets the true rate.
        """
        self.set_relative_rate(self._min_outputs, max(self._chunk // self._up, self._down))
