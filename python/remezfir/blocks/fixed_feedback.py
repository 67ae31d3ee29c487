"""Blocks that run a `FixedIir` or a `FixedModulator`, and the functions behind their GRC blocks."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from gnuradio import gr

from ..fixed import (
    FixedIir,
    FixedIirDesign,
    FixedModulator,
    Format,
    Recursion,
    longest_burst,
    quantize,
    stream_arguments,
)
from ..results import IirDesign
from ..spec import SpecError, format_value
from .control import Control
from .extension import extension
from .fixed_stream import item_types
from .messages import Pmt
from .stream import StreamBlock


class _NoSettings(Control[None]):
    def answer(self, port: str, message: Pmt) -> None:
        self.report_failure(SpecError("This block has no settings. Send it no messages."), message)


class _RecursionBlock(StreamBlock[_NoSettings]):
    """A float output is (code + `offset`) * `scale`."""

    def __init__(
        self, name: str, recursion: Recursion, ports: str, offset: float = 0, scale: float = 1
    ) -> None:
        ahead, output = recursion.ahead, recursion.output
        input = (ahead or recursion).input
        is_iq, has_floats, *types = item_types(ports, input, output, False)
        native = extension().fixed_chain(
            stream_arguments(recursion),
            *(is_iq, has_floats, input.fraction_bits, output.fraction_bits),
            *(longest_burst(ahead.stages) if ahead else 1, 1, offset, scale),
        )
        super().__init__(native, _NoSettings(f"remezfir {name}", None), *types)


class fixed_iir(_RecursionBlock):
    """An IIR filter whose output is bit for bit that of `iir.simulate` and the HDL.

    Args:
        iir: a `FixedIir`.
        ports: the stream's items, as for `fixed_fir`.

    Raises:
        SpecError: an argument is malformed.

    >>> from gnuradio import gr, blocks as gr_blocks
    >>> block = blocks.fixed_iir(FixedIir([[0.5, 0, 0, 1, -0.5, 0]], Format(8, 0)))
    >>> graph, sink = gr.top_block(), gr_blocks.vector_sink_s()
    >>> graph.connect(gr_blocks.vector_source_s([80, 0, 0]), block, sink)
    >>> graph.run()
    >>> list(sink.data())
    [40, 20, 10]
    """

    def __init__(self, iir: FixedIir, ports: str = "int") -> None:
        if not isinstance(iir, FixedIir):
            raise SpecError(f"iir is {format_value(iir)}. Give a FixedIir.")
        super().__init__("fixed_iir", iir.recursion, ports)
        self._iir = iir

    def iir(self) -> FixedIir:
        """The filter that the block runs.

        Returns:
            A `FixedIir`.

        >>> blocks.fixed_iir(FixedIir([[0.5, 0, 0, 1, -0.5, 0]], Format(8, 0))).iir().input.bits
        8
        """
        return self._iir

    def saturations(self) -> int:
        """Counts the outputs that have saturated.

        Returns:
            The count since the flowgraph started. I and Q are counted separately.

        >>> blocks.fixed_iir(FixedIir([[0.5, 0, 0, 1, -0.5, 0]], Format(8, 0))).saturations()
        0
        """
        return int(self._native.saturations())


class fixed_modulator(_RecursionBlock):
    """A modulator whose output is bit for bit that of `modulator.simulate` and the HDL.

    Args:
        modulator: a `FixedModulator`. If it has an up-converter, the block raises the rate.
        ports: the stream's items, as for `fixed_fir`. Integer ports give the codes, and float ports
            the levels.

    Raises:
        SpecError: an argument is malformed.

    >>> from gnuradio import gr, blocks as gr_blocks
    >>> block = blocks.fixed_modulator(FixedModulator(shaping.standard(1), Format(8, 7)), "float")
    >>> graph, sink = gr.top_block(), gr_blocks.vector_sink_f()
    >>> graph.connect(gr_blocks.vector_source_f([0.25] * 3), block, sink)
    >>> graph.run()
    >>> list(sink.data())
    [1.0, -1.0, 1.0]
    """

    def __init__(self, modulator: FixedModulator, ports: str = "int") -> None:
        if not isinstance(modulator, FixedModulator):
            raise SpecError(f"modulator is {format_value(modulator)}. Give a FixedModulator.")
        step = modulator.modulator.step
        offset = float(modulator.values(0)) / step
        super().__init__("fixed_modulator", modulator.recursion, ports, offset, step)
        self._modulator = modulator

    def modulator(self) -> FixedModulator:
        """The modulator that the block runs.

        Returns:
            A `FixedModulator`.

        >>> first_order = FixedModulator(shaping.standard(1), Format(8, 7))
        >>> blocks.fixed_modulator(first_order).modulator().proven
        True
        """
        return self._modulator

    def overloads(self) -> int:
        """Counts the samples at which the loop has overloaded.

        Returns:
            The count since the flowgraph started. I and Q are counted separately.

        >>> blocks.fixed_modulator(FixedModulator(shaping.standard(1), Format(8, 7))).overloads()
        0
        """
        return int(self._native.saturations())


def iir_model(
    design: Any, bits: int, method: str, input: tuple[int, int], output: tuple[int, int]
) -> FixedIir:
    """Makes a bit-true filter from the fields of GRC's Fixed-Point IIR. The search is cached.

    Args:
        design: an `IirDesign`. One that is quantised, or rows of sections, are taken as they are.
        bits: the coefficients' word length, or 0 for the fewest that meet the spec.
        method: "lattice" or "round".
        input, output: (bits, fraction_bits).

    Returns:
        A `FixedIir`. If it misses the spec, its report is logged.

    Raises:
        SpecError: a value is malformed.
        DesignError: the word is too short to be stable, or none meets the spec.

    >>> iir = design_iir(Spec.lowpass(48e3, (4e3, 12e3), ripple_db=0.5, atten_db=40))
    >>> blocks.iir_model(iir, 12, "round", (16, 15), (16, 15)).design.bits
    12
    """
    if isinstance(design, IirDesign) and not isinstance(design, FixedIirDesign):
        design = _quantized(design, bits or None, method)
    return FixedIir(design, Format(*input), Format(*output))


@lru_cache(maxsize=16)
def _quantized(design: IirDesign, bits: int | None, method: str) -> FixedIirDesign:
    fixed = quantize(design, bits, method=method)
    if not fixed.meets_spec:
        gr.logger("remezfir").warn(fixed.report())
    return fixed


def modulator_model(options: dict[str, Any]) -> FixedModulator:
    """Makes a bit-true modulator from the fields of GRC's block. The result is cached.

    Args:
        options: the keywords of `FixedModulator.from_spec`, or those of `FixedModulator` itself if
            `modulator` is among them. `input` is (bits, fraction_bits), and a 0 leaves out `order`,
            `min_input`, `clock` or `bits`.

    Returns:
        A `FixedModulator`.

    Raises:
        SpecError: a value is malformed, or no up-converter meets the spec.
        DesignError: no modulator is stable.

    >>> blocks.modulator_model({"modulator": shaping.standard(2), "input": (12, 9)}).input.bits
    12
    """
    unset = "order", "min_input", "clock", "bits"
    given = {name: one for name, one in options.items() if not (name in unset and one == 0)}
    given["input"] = Format(*given["input"])
    return FixedModulator(**given) if "modulator" in given else _modulator_from_spec(**given)


_modulator_from_spec = lru_cache(maxsize=16)(FixedModulator.from_spec)
