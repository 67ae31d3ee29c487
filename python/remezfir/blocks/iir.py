"""IIR filters in a flowgraph."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from gnuradio import gr

from ..results import IirDesign
from ..spec import REAL_SHAPES, SHAPES, Floats, Spec, SpecError, format_value, one_of
from .control import Control
from .extension import extension
from .messages import Pmt
from .stream import StreamBlock, checked_chunk
from .variables import multiband_spec

MAX_SECTIONS = 256


def iir_design(
    shape: str,
    fs: float,
    edges: Iterable[float],
    gain: Any,
    limits_db: Any,
    orders: Any,
    for_stock: bool,
) -> Any:
    """Designs an IIR filter from the fields of GRC's block. The result is cached.

    Args:
        shape: "lowpass", "highpass", "bandpass", "bandstop" or "multiband".
        fs: the sample rate, in hertz.
        edges: the band edges, in hertz, in ascending order. A multiband has two for each band.
        gain: the linear passband gain. For a multiband, a list with each band's gain.
        limits_db: (ripple, attenuation), in decibels. For a multiband, one limit for each band.
        orders: (numerator, denominator), one order for both, or 0 for the lowest that meets the
            spec.
        for_stock: whether the filter must work in the direct form of GNU Radio's IIR blocks.

    Returns:
        An `IirDesign`. If it misses the spec, its report is logged.

    Raises:
        SpecError: an argument is malformed.
        DesignError: no order meets the spec, or `for_stock` is set and round-off would spoil the
            direct form.

    >>> blocks.iir_design("lowpass", 48e3, (8e3, 12e3), 1, (1, 40), 0, False).orders
    (4, 4)
    """
    if one_of("shape", shape, REAL_SHAPES) == "multiband":
        spec = multiband_spec(fs, edges, gain, limits_db, 0)
    else:
        spec = SHAPES[shape].make(fs, edges, *limits_db, gain=gain)
    design = cached_iir_design(spec, tuple(orders) if np.iterable(orders) else orders or None)
    if for_stock:
        _ = design.taps  # raises if round-off would spoil the filter in direct form
    return design


@lru_cache(maxsize=32)
def cached_iir_design(spec: Spec, orders: Any) -> Any:
    from ..iir import design_iir

    design = design_iir(spec, orders)
    if not design.meets_spec:
        gr.logger("remezfir").warn(design.report())
    return design


class _IirControl(Control[Floats]):
    def __init__(self, sos: Floats) -> None:
        super().__init__("remezfir iir_cascade", sos)
        self.sos = sos

    def commit(self, sos: Floats, message: Pmt | None) -> None:
        if not np.array_equal(sos, self.sos) and (block := self.native()):
            block.set_sections(sos.tolist())
        self.sos = sos


class iir_cascade(StreamBlock[_IirControl]):
    """An IIR filter that runs as a cascade of second-order sections, in float64.

    An input that is not finite is taken as 0, so that it cannot corrupt the filter's state.

    Args:
        design: an `IirDesign`, or up to 256 rows of (b0, b1, b2, 1, a1, a2).
        type: the stream's sample type, "float" or "complex".
        chunk: the most samples that are filtered at a time.

    Raises:
        SpecError: an argument is malformed, or a section is unstable.

    >>> from gnuradio import gr, blocks as gr_blocks
    >>> one_pole = blocks.iir_cascade([[1, 0, 0, 1, -0.5, 0]])
    >>> graph, sink = gr.top_block(), gr_blocks.vector_sink_f()
    >>> graph.connect(gr_blocks.vector_source_f([1, 0, 0, 0]), one_pole, sink)
    >>> graph.run()
    >>> list(sink.data())
    [1.0, 0.5, 0.25, 0.125]
    """

    def __init__(self, design: Any, type: str = "float", *, chunk: float = 32_768) -> None:
        sos = _checked_sections(design)
        is_complex = one_of("type", type, ("float", "complex")) == "complex"
        sample_type = np.complex64 if is_complex else np.float32
        native = extension().iir_cascade(sos.tolist(), is_complex, checked_chunk(chunk))
        super().__init__(native, _IirControl(sos), sample_type, sample_type)

    def sos(self) -> Floats:
        """The second-order sections that the next sample will go through.

        Returns:
            A new array, with a row of (b0, b1, b2, 1, a1, a2) for each section.

        >>> blocks.iir_cascade([[1, 0, 0, 1, -0.5, 0]]).sos().tolist()
        [[1.0, 0.0, 0.0, 1.0, -0.5, 0.0]]
        """
        return self._control.sos.copy()

    def set_design(self, design: Any) -> None:
        """Changes the filter. It starts from a zero state, and a `new_taps` tag marks the change.

        Args:
            design: an `IirDesign`, or up to 256 rows of (b0, b1, b2, 1, a1, a2).

        Raises:
            SpecError: the sections are malformed or unstable.

        >>> block = blocks.iir_cascade([[1, 0, 0, 1, -0.5, 0]])
        >>> block.set_design([[0.1, 0, 0, 1, -0.9, 0]])
        >>> block.sos().tolist()
        [[0.1, 0.0, 0.0, 1.0, -0.9, 0.0]]
        """
        sos = _checked_sections(design)
        self._control.change(lambda _: sos, ())

    def request(self, design: Any) -> bool:
        """Like `set_design`, but a bad value does not raise an exception. Use it in Qt callbacks.

        Args:
            design: as for `set_design`.

        Returns:
            False if the design was refused. The reason then goes to the log and the `error` port.

        >>> block = blocks.iir_cascade([[1, 0, 0, 1, -0.5, 0]])
        >>> block.request([[1, 0, 0, 1, -2, 0]])  # its pole is outside the unit circle
        False
        """
        return self._control.try_setter(lambda: self.set_design(design))


def _checked_sections(design: Any) -> Floats:
    try:
        sos = np.array(design.sos if isinstance(design, IirDesign) else design, float)
    except (TypeError, ValueError):
        sos = np.empty(0)
    has_sos_shape = sos.ndim == 2 and sos.shape[1] == 6 and 1 <= len(sos) <= MAX_SECTIONS
    if not (has_sos_shape and np.isfinite(sos).all() and (sos[:, 3] == 1).all()):
        raise SpecError(
            f"design is {format_value(design)}. Give what design_iir returns, or up to "
            f"{MAX_SECTIONS} rows of (b0, b1, b2, 1, a1, a2)."
        )
    # The poles of 1 + a1/z + a2/z^2 are inside the unit circle if a2 < 1 and |a1| < 1 + a2.
    unstable = np.flatnonzero((sos[:, 5] >= 1) | (np.abs(sos[:, 4]) >= 1 + sos[:, 5]))
    if unstable.size:
        raise SpecError(f"Section {unstable[0]} is unstable. Give poles inside the unit circle.")
    return sos
