"""A block that runs a `FixedFir`, bit for bit."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from gnuradio import gr

from ..bindings import core
from ..fixed import FixedDesign, FixedFir, IntegerTaps
from ..spec import (
    MAX_TAPS,
    DesignWarning,
    SpecError,
    checked_int,
    checked_list,
    format_value,
    one_of,
)
from . import messages
from .history import History
from .messages import Pmt
from .request import DEFAULT_MAX_TAPS, check_max_taps
from .stream import Samples, StreamBlock, checked_chunk

PORTS = ("int", "iq", "float", "complex")

_FLOAT32_BITS = 25  # the longest word, including its sign, that float32 holds exactly
_MAX_PRODUCTS_PER_CALL = 1 << 28  # so that a long filter still stops, and changes, promptly


class fixed_fir(StreamBlock[FixedFir, FixedFir]):
    """A fixed-point FIR filter whose output is bit for bit that of `fir.simulate` and the VHDL.

    `set_taps`, or a message on the `taps` port, changes the taps while the flowgraph runs.

    Args:
        fir: the taps, number formats, rounding and rate change.
        ports: the stream's items. "int" uses the narrowest of short, int and 64-bit integers that
            holds each format, and "iq" uses pairs of those. "float" and "complex" carry the values
            that the integers represent. An input that does not fit the input format is rounded to
            nearest and saturated, and NaN becomes 0.
        max_taps: the longest filter that the block reserves space for.
        chunk: the most samples that are filtered at a time. The buffers hold twice as many.

    Raises:
        SpecError: an argument is malformed.

    >>> from gnuradio import gr, blocks as gr_blocks
    >>> fir = FixedFir([1, 2, 1], Format(16, 0), Format(16, 0), tap_fraction_bits=2)
    >>> graph, sink = gr.top_block(), gr_blocks.vector_sink_s()
    >>> graph.connect(gr_blocks.vector_source_s([100, 0, 0, 0]), blocks.fixed_fir(fir), sink)
    >>> graph.run()
    >>> list(sink.data())
    [25, 50, 25, 0]
    """

    def __init__(
        self,
        fir: FixedFir,
        ports: str = "int",
        *,
        max_taps: int = DEFAULT_MAX_TAPS,
        chunk: float = 32_768,
    ) -> None:
        if not isinstance(fir, FixedFir):
            raise SpecError(f"fir is {format_value(fir)}. Give a FixedFir.")
        self._is_iq = one_of("ports", ports, PORTS) in ("iq", "complex")
        self._has_float_ports = ports in ("float", "complex")
        if self._has_float_ports and fir.output.bits > _FLOAT32_BITS:
            warnings.warn(
                f"The output has {fir.output.bits} bits, and {ports} ports hold {_FLOAT32_BITS}, "
                "so large values lose their last bits. Give a narrower format, or integer ports.",
                DesignWarning,
                stacklevel=2,
            )
        self._max_taps = max(checked_int("max_taps", max_taps, 1, MAX_TAPS), len(fir.integers))
        item_shape = (2,) if self._is_iq else ()
        word_types = tuple(np.dtype((word.dtype, item_shape)) for word in (fir.input, fir.output))
        value_type = np.complex64 if self._is_iq else np.float32
        up, down = fir.interpolation, fir.decimation
        chunk = checked_chunk(chunk, up, down)
        types = (
            (value_type, value_type) if self._has_float_ports else (word_types[0], word_types[1])
        )
        super().__init__("remezfir fixed_fir", types, (up, down), chunk, fir)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._history = History(self._max_taps + down, chunk, word_types[0])
        self._words: Samples = np.empty(chunk, word_types[1])
        self._engine = self._fir = fir
        self._consumed = self._produced = self._saturations = self._input_saturations = 0
        self._listen("taps", self._on_taps)

    def fir(self) -> FixedFir:
        """The filter that the next sample will go through.

        Returns:
            A `FixedFir` with the latest taps.

        >>> block = blocks.fixed_fir(FixedFir([1, 2, 1], Format(16, 15), tap_fraction_bits=2))
        >>> block.fir().integers
        (1, 2, 1)
        """
        return self._fir

    def saturations(self) -> int:
        """Counts the outputs that have saturated.

        Returns:
            The count since the flowgraph started. I and Q are counted separately.

        >>> from gnuradio import gr, blocks as gr_blocks
        >>> fir = FixedFir([1, 1], Format(8, 0), Format(8, 0), tap_fraction_bits=0)
        >>> graph, block = gr.top_block(), blocks.fixed_fir(fir)
        >>> graph.connect(gr_blocks.vector_source_s([100, 100]), block, gr_blocks.null_sink(2))
        >>> graph.run()
        >>> block.saturations()  # 200 does not fit in 8 bits
        1
        """
        return self._saturations

    def input_saturations(self) -> int:
        """Counts the inputs that did not fit the input format.

        Returns:
            The count since the flowgraph started.

        >>> from gnuradio import gr, blocks as gr_blocks
        >>> fir = FixedFir([1, 1], Format(8, 7), tap_fraction_bits=1)
        >>> graph, block = gr.top_block(), blocks.fixed_fir(fir, "float")
        >>> graph.connect(gr_blocks.vector_source_f([0.5, 1.5]), block, gr_blocks.null_sink(4))
        >>> graph.run()
        >>> block.input_saturations()
        1
        """
        return self._input_saturations

    def set_taps(self, taps: FixedDesign | Iterable[int], fraction_bits: int | None = None) -> None:
        """Changes the taps. The number formats, rounding and rate change stay the same.

        Args:
            taps: a result of `quantize`, or plain integers.
            fraction_bits: the fraction bits of plain integers. By default, the current ones.

        Raises:
            SpecError: the taps are not integers, or there are more than `max_taps`.

        >>> block = blocks.fixed_fir(FixedFir([1, 2, 1], Format(16, 15), tap_fraction_bits=2))
        >>> block.set_taps([1, 3, 3, 1], fraction_bits=3)
        >>> block.fir().integers
        (1, 3, 3, 1)
        """
        if not isinstance(taps, tuple):  # copy it, because the change is applied again later
            taps = checked_list("taps", taps, MAX_TAPS)
        sets_scale = fraction_bits is not None or isinstance(taps, FixedDesign | IntegerTaps)
        keys = ["fraction_bits"] if sets_scale else []
        self._submit_change(lambda fir: self._with_taps(fir, taps, fraction_bits), keys)

    def request(self, taps: FixedDesign | Iterable[int], fraction_bits: int | None = None) -> bool:
        """Like `set_taps`, but a bad value does not raise an exception. Use it in Qt callbacks.

        Args:
            taps, fraction_bits: as for `set_taps`.

        Returns:
            False if the taps were refused. The reason then goes to the log and the `error` port.

        >>> block = blocks.fixed_fir(FixedFir([1, 2, 1], Format(16, 15), tap_fraction_bits=2))
        >>> block.request([1, 3, 3, 1], 3), block.request([0.5, 0.5])
        (True, False)
        """
        return self._try_setter(lambda: self.set_taps(taps, fraction_bits))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1]

    def _on_taps(self, message: Pmt) -> None:
        def change(entries: dict[str, Pmt], fir: FixedFir) -> FixedFir:
            key = "integers" if "integers" in entries else "taps"
            taps = np.asarray(messages.to_python(key, entries[key]) if key in entries else None)
            if taps.ndim != 1 or (taps.size and taps.dtype.kind not in "iu"):
                raise SpecError(
                    "The message has no integer taps. Give a vector of integers, or ask the "
                    "Filter Designer for bits."
                )
            check_max_taps(len(taps), self._max_taps)
            given = entries.get("fraction_bits")
            fraction_bits = None if given is None else messages.to_python("fraction_bits", given)
            return self._with_taps(fir, taps.tolist(), fraction_bits)

        self._receive(message, change)

    def _overwritten_by(self, keys: Iterable[str]) -> set[str]:
        """Every change replaces the taps, so only its fraction bits can carry over to the next."""
        return {"fraction_bits"}.intersection(keys)

    def _with_taps(self, fir: FixedFir, taps: Any, fraction_bits: int | None) -> FixedFir:
        if fraction_bits is None and not isinstance(taps, FixedDesign | IntegerTaps):
            fraction_bits = fir.tap_fraction_bits
        changed = FixedFir(
            taps,
            fir.input,
            fir.output,
            fir.decimation,
            fir.interpolation,
            rounding=fir.rounding,
            tap_fraction_bits=fraction_bits,
        )
        check_max_taps(len(changed.integers), self._max_taps)
        return changed

    def _apply_settings(self, fir: FixedFir, message: Pmt | None) -> None:
        assert fir.kernel  # builds the kernel now, so that the stream's thread need not
        self._queue_engine(fir, len(fir.integers), message)
        self._fir = fir

    def _reset(self) -> None:
        self._history.clear()
        self._consumed = self._produced = self._saturations = self._input_saturations = 0

    def _filter(self, samples: Samples, out: Samples) -> tuple[int, int]:
        """Produces each output as soon as its last input arrives, so that none is lost at the end.

        After n inputs in all, there have been ceil(n * up / down) outputs.
        """
        fir, up, down, history = self._engine, self._up, self._down, self._history
        work_limit = max(_MAX_PRODUCTS_PER_CALL * up // len(fir.integers), self._min_outputs)
        max_outputs = min(len(out), self._chunk, work_limit)
        count = min(
            len(samples), self._chunk, (self._produced + max_outputs) * down // up - self._consumed
        )
        output_count = -(-(self._consumed + count) * up // down) - self._produced
        self._pass_tags(count)
        samples, out = self._as_iq_rows(samples[:count]), self._as_iq_rows(out[:output_count])
        self._input_saturations += core.to_word(
            samples, fir.input.bits, fir.input.fraction_bits, history.extend(count)
        )
        self._consumed += count
        if output_count:
            # The polyphase pattern repeats after `up` outputs and `down` inputs. `start` is the
            # index in the history of the input at which the current cycle began.
            cycle, first = divmod(self._produced, up)
            start = history.end - self._consumed + cycle * down
            words = self._words[:output_count] if self._has_float_ports else out
            self._saturations += fir.kernel.run(history.samples, start, first, words)
            if self._has_float_ports:
                with np.errstate(all="ignore"):
                    np.multiply(words, fir.output.step, out=out, dtype=np.float64, casting="unsafe")
            self._produced += output_count
        return count, output_count

    def _as_iq_rows(self, items: Samples) -> Samples:
        """Views complex samples as rows of (I, Q), which is the layout that the core takes."""
        return items.view(np.float32).reshape(-1, 2) if items.dtype.kind == "c" else items

    def _pass_tags(self, count: int) -> None:
        """Copies the tags of the next `count` inputs, each to the first output that it affects."""
        read = self.nitems_read(0)
        for tag in self.get_tags_in_range(0, read, read + count):
            output_index = -(-(self._consumed + tag.offset - read) * self._up // self._down)
            offset = self.nitems_written(0) + output_index - self._produced
            self.add_item_tag(0, offset, tag.key, tag.value, tag.srcid)
