"""A block that runs a `FixedFir`, bit for bit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..fixed import (
    FixedDesign,
    FixedFir,
    Format,
    IntegerTaps,
    NewTaps,
    kernel_arguments,
    with_same_output,
)
from ..spec import (
    MAX_TAPS,
    SpecError,
    checked_int,
    checked_list,
    format_value,
    one_of,
    warn,
)
from . import messages
from .control import Control
from .extension import extension
from .messages import Pmt
from .request import DEFAULT_MAX_TAPS, check_max_taps
from .stream import StreamBlock, checked_chunk

PORTS = ("int", "iq", "float", "complex")

_FLOAT32_BITS = 25  # the longest word, including its sign, that float32 holds exactly


class _FixedControl(Control[FixedFir]):
    def __init__(self, fir: FixedFir, max_taps: int, is_iq: bool) -> None:
        super().__init__("remezfir fixed_fir", fir)
        self.fir, self._max_taps, self._is_iq = fir, max_taps, is_iq

    def answer(self, port: str, message: Pmt) -> None:
        self.receive(message, self._from_taps_port)

    def _from_taps_port(self, entries: dict[str, Pmt], fir: FixedFir) -> FixedFir:
        key = "integers" if "integers" in entries else "taps"
        taps = np.asarray(messages.to_python(key, entries[key]) if key in entries else None)
        is_whole_complex = taps.dtype.kind == "c" and (taps == taps.round()).all()
        if taps.ndim != 1 or (taps.size and taps.dtype.kind not in "iu" and not is_whole_complex):
            raise SpecError(
                "The message has no integer taps. Give a vector of integers, or ask the "
                "Filter Designer for bits."
            )
        check_max_taps(len(taps), self._max_taps)
        given = entries.get("fraction_bits")
        fraction_bits = None if given is None else messages.to_python("fraction_bits", given)
        return self.with_taps(fir, taps.tolist(), fraction_bits)

    def overwritten_by(self, keys: Iterable[str]) -> set[str]:
        """Every change replaces the taps, so only its fraction bits can carry over to the next."""
        return {"fraction_bits"}.intersection(keys)

    def with_taps(self, fir: FixedFir, taps: Any, fraction_bits: int | None) -> FixedFir:
        changed = fir.with_taps(taps, fraction_bits)
        changed = changed if self._is_iq else with_same_output(changed, fir)
        check_max_taps(len(changed.integers), self._max_taps)
        return changed

    def commit(self, fir: FixedFir, message: Pmt | None) -> None:
        if block := self.native():
            block.set_filter(_native_settings(fir), messages.request_id(message))
        self.fir = fir


def _native_settings(fir: FixedFir) -> Any:
    return tuple(kernel_arguments(fir).values())


def item_types(
    ports: str, input: Format, output: Format, makes_iq: bool
) -> tuple[bool, bool, Any, Any]:
    """Whether the input is I/Q, whether the ports carry floats, and the streams' numpy types."""
    is_iq = one_of("ports", ports, PORTS) in ("iq", "complex")
    is_float = ports in ("float", "complex")
    if is_float and output.bits > _FLOAT32_BITS:
        warn(
            f"The output has {output.bits} bits, and {ports} ports hold {_FLOAT32_BITS}, so large "
            "values lose their last bits. Give a narrower format, or integer ports."
        )
    types = _item_type(input, is_iq, is_float), _item_type(output, is_iq or makes_iq, is_float)
    return is_iq, is_float, *types


def _item_type(word: Format, is_pair: bool, is_float: bool) -> Any:
    if is_float:
        return np.complex64 if is_pair else np.float32
    return np.dtype((word.dtype, (2,) if is_pair else ()))


class fixed_fir(StreamBlock[_FixedControl]):
    """A fixed-point FIR filter whose output is bit for bit that of `fir.simulate` and the HDL.

    `set_taps`, or a message on the `taps` port, changes the taps while the flowgraph runs.

    Args:
        fir: the taps, number formats, rounding and rate change.
        ports: the stream's items. "int" uses the narrowest of short, int and 64-bit integers that
            holds each format, and "iq" uses pairs of those. "float" and "complex" carry the values
            that the integers represent. An input that does not fit the input format is rounded to
            nearest and saturated, and NaN becomes 0. With complex taps, "int" gives out pairs and
            "float" gives out complex values.
        max_taps: the longest filter that the block reserves space for.
        chunk: the most samples that are filtered at a time.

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
        is_iq, has_float_ports, *types = item_types(
            ports, fir.input, fir.output, fir.has_complex_taps
        )
        max_taps = max(checked_int("max_taps", max_taps, 1, MAX_TAPS), len(fir.integers))
        native = extension().fixed_fir(
            _native_settings(fir),
            is_iq,
            has_float_ports,
            fir.input.fraction_bits,
            fir.output.fraction_bits,
            max_taps,
            checked_chunk(chunk),
        )
        super().__init__(native, _FixedControl(fir, max_taps, is_iq), *types)

    def fir(self) -> FixedFir:
        """The filter that the next sample will go through.

        Returns:
            A `FixedFir` with the latest taps.

        >>> block = blocks.fixed_fir(FixedFir([1, 2, 1], Format(16, 15), tap_fraction_bits=2))
        >>> block.fir().integers
        (1, 2, 1)
        """
        return self._control.fir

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
        return int(self._native.saturations())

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
        return int(self._native.input_saturations())

    def set_taps(self, taps: NewTaps, fraction_bits: int | None = None) -> None:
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
        control = self._control
        control.change(lambda fir: control.with_taps(fir, taps, fraction_bits), keys)

    def request(self, taps: NewTaps, fraction_bits: int | None = None) -> bool:
        """Like `set_taps`, but a bad value does not raise an exception. Use it in Qt callbacks.

        Args:
            taps, fraction_bits: as for `set_taps`.

        Returns:
            False if the taps were refused. The reason then goes to the log and the `error` port.

        >>> block = blocks.fixed_fir(FixedFir([1, 2, 1], Format(16, 15), tap_fraction_bits=2))
        >>> block.request([1, 3, 3, 1], 3), block.request([0.5, 0.5])
        (True, False)
        """
        return self._control.try_setter(lambda: self.set_taps(taps, fraction_bits))
