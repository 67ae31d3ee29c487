"""Blocks that encode each group of samples as more, coarser samples with a `Frame`, and decode."""

from __future__ import annotations

from typing import Any

import numpy as np
from gnuradio import gr

from ..shaping import Frame
from ..spec import SpecError, format_value
from .stream import Samples, StreamBlock, checked_chunk

MAX_VECTORS = 1 << 16

# This keeps each call short, so that a block with a large frame still stops promptly.
_MAX_PRODUCTS_PER_CALL = 1 << 24
# Samples for each call. More would hide more of Python's overhead, but add latency.
_CHUNK = 32_768


class _FrameBlock(StreamBlock[None, None]):
    """Works on whole groups of samples. An incomplete group at the end of the stream is dropped."""

    def __init__(self, name: str, frame: Frame, encodes: bool) -> None:
        if not isinstance(frame, Frame):
            raise SpecError(
                f"frame is {format_value(frame)}. Give one from remezfir.shaping.frames."
            )
        n = len(frame.vectors)
        if n > MAX_VECTORS:
            raise SpecError(f"The frame has {n:,} vectors. A block takes up to {MAX_VECTORS:,}.")
        self._frame = frame.reduced()
        up, down = (n, frame.dimension) if encodes else (frame.dimension, n)
        sample_type = np.complex64 if np.iscomplexobj(frame.vectors) else np.float32
        chunk = checked_chunk(_CHUNK, 2 * up, 2 * down)
        super().__init__(
            name, (sample_type, sample_type), (up, down), chunk, None, output_multiple=up
        )
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._most_groups = max(_MAX_PRODUCTS_PER_CALL // (up * down), 1)

    def _reset(self) -> None:
        pass

    def _code_groups(self, groups: Samples) -> Any:
        """Encodes or decodes each row of `groups`."""
        raise NotImplementedError

    def _filter(self, samples: Samples, out: Samples) -> tuple[int, int]:
        up, down, read = self._up, self._down, self.nitems_read(0)
        count = min(len(samples) // down, len(out) // up, self._most_groups)
        for tag in self.get_tags_in_range(0, read, read + count * down):
            start = self.nitems_written(0) + (tag.offset - read) // down * up
            self.add_item_tag(0, start, tag.key, tag.value, tag.srcid)
        with np.errstate(all="ignore"):
            out[: count * up] = self._code_groups(
                samples[: count * down].reshape(count, down)
            ).ravel()
        return count * down, count * up


class frame_encoder(_FrameBlock):
    """Encodes each group of `frame.dimension` samples as one quantised sample per frame vector.

    The output is that of `frame.reduced().encode`. The stream is complex if the frame is, and
    otherwise float. An input that is not finite is taken as 0. A tag moves to the start of its
    group.

    Args:
        frame: a frame from `shaping.frames`, with up to 65,536 vectors.
        order: the order of the noise shaping. By default, that of the frame's termination.
        step: the spacing of the quantiser's levels.
        levels: the number of levels. By default, any multiple of `step` is allowed.

    Raises:
        SpecError: an argument is malformed, or the frame is too large.

    >>> from gnuradio import gr, blocks as gr_blocks
    >>> encoder = blocks.frame_encoder(shaping.frames.harmonic(2, 64), step=0.25)
    >>> graph, sink = gr.top_block(), gr_blocks.vector_sink_f()
    >>> graph.connect(gr_blocks.vector_source_f([0.3, -0.2]), encoder, sink)
    >>> graph.run()
    >>> len(sink.data()), max(sink.data())
    (64, 0.5)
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
        """Counts the quantiser's overloads, and the inputs that were not finite.

        Returns:
            The count since the flowgraph started.

        >>> from gnuradio import gr, blocks as gr_blocks
        >>> graph, encoder = gr.top_block(), blocks.frame_encoder(shaping.frames.harmonic(2, 64))
        >>> source = gr_blocks.vector_source_f([0.3, math.nan])
        >>> graph.connect(source, encoder, gr_blocks.null_sink(4))
        >>> graph.run()
        >>> encoder.overloads()
        1
        """
        return self._overloads

    def _reset(self) -> None:
        self._overloads = 0

    def _code_groups(self, groups: Samples) -> Any:
        finite = np.isfinite(groups)
        coded, overloads = self._frame.quantised(np.where(finite, groups, 0), self._modulator)
        overloads += finite.size - int(np.count_nonzero(finite))
        if overloads and not self._overloads:
            self._warn(f"An overload or NaN. Keep each group's length within {self._max_norm:.4g}.")
        self._overloads += overloads
        return coded


class frame_decoder(_FrameBlock):
    """Reconstructs the input of a `frame_encoder`, to within the quantisation error.

    Args:
        frame: the frame that the encoder uses.

    Raises:
        SpecError: `frame` is not a `Frame`, or has more than 65,536 vectors.

    >>> from gnuradio import gr, blocks as gr_blocks
    >>> frame = shaping.frames.harmonic(2, 256)
    >>> encoder, decoder = blocks.frame_encoder(frame, step=0.25), blocks.frame_decoder(frame)
    >>> graph, sink = gr.top_block(), gr_blocks.vector_sink_f()
    >>> graph.connect(gr_blocks.vector_source_f([0.3, -0.2]), encoder, decoder, sink)
    >>> graph.run()
    >>> [round(value, 2) for value in sink.data()]
    [0.3, -0.2]
    """

    def __init__(self, frame: Frame) -> None:
        super().__init__("remezfir frame_decoder", frame, encodes=False)

    def _code_groups(self, groups: Samples) -> Any:
        return self._frame.decode(groups)
