"""Block coding with a `Frame`: each `dimension` samples become n coarse ones, and back."""

from __future__ import annotations

from typing import Any

import numpy as np
from gnuradio import gr

from ..shaping import Frame
from ..spec import SpecError, shown
from .stream import Samples, StreamBlock, checked_chunk

MAX_VECTORS = 1 << 16

_MOST_PRODUCTS_PER_CALL = 1 << 24


class _FrameBlock(StreamBlock[None, None]):
    """Takes and gives whole groups, so the samples of a last, partial one are dropped."""

    def __init__(self, name: str, frame: Frame, encodes: bool) -> None:
        if not isinstance(frame, Frame):
            raise SpecError(f"frame is {shown(frame)}. Give one from remezfir.shaping.frames.")
        n = len(frame.vectors)
        if n > MAX_VECTORS:
            raise SpecError(f"The frame has {n:,} vectors. A block takes up to {MAX_VECTORS:,}.")
        self._frame = frame.reduced()
        up, down = (n, frame.dimension)[:: 1 if encodes else -1]
        values = np.complex64 if np.iscomplexobj(frame.vectors) else np.float32
        chunk = checked_chunk(32_768, 2 * up, 2 * down)
        super().__init__(name, (values, values), (up, down), chunk, None, output_multiple=up)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._most_groups = max(_MOST_PRODUCTS_PER_CALL // (up * down), 1)

    def _reset(self) -> None:
        pass

    def _coded(self, groups: Samples) -> Any:
        raise NotImplementedError

    def _filter(self, samples: Samples, out: Samples) -> tuple[int, int]:
        up, down, read = self._up, self._down, self.nitems_read(0)
        count = min(len(samples) // down, len(out) // up, self._most_groups)
        for tag in self.get_tags_in_range(0, read, read + count * down):
            start = self.nitems_written(0) + (tag.offset - read) // down * up
            self.add_item_tag(0, start, tag.key, tag.value, tag.srcid)
        with np.errstate(all="ignore"):
            out[: count * up] = self._coded(samples[: count * down].reshape(count, down)).ravel()
        return count * down, count * up


class frame_encoder(_FrameBlock):
    """Gives `frame.reduced().encode` of each `frame.dimension` samples. NaN is taken as 0.

    The stream is complex if the frame is. A tag moves to the start of its group.
    """

    def __init__(
        self,
        frame: Frame,
        order: int | None = None,
        step: float = 1.0,
        levels: int | None = None,
    ) -> None:
        super().__init__("remezfir frame_encoder", frame, encodes=True)
        self._modulator = self._frame.modulator(order, step, levels)
        self._max_norm = self._frame.max_norm(order, step, levels)
        self._overloads = 0

    def overloads(self) -> int:
        """How many overloads and inputs that were not finite there have been in this run."""
        return self._overloads

    def _reset(self) -> None:
        self._overloads = 0

    def _coded(self, groups: Samples) -> Any:
        finite = np.isfinite(groups)
        coded, overloads = self._frame.quantised(np.where(finite, groups, 0), self._modulator)
        overloads += finite.size - int(np.count_nonzero(finite))
        if overloads and not self._overloads:
            self._warn(f"An overload or NaN. Keep each group's length within {self._max_norm:.4g}.")
        self._overloads += overloads
        return coded


class frame_decoder(_FrameBlock):
    """Undoes a `frame_encoder` of the same frame."""

    def __init__(self, frame: Frame) -> None:
        super().__init__("remezfir frame_decoder", frame, encodes=False)

    def _coded(self, groups: Samples) -> Any:
        return self._frame.decode(groups)
