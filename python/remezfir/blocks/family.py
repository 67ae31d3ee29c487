"""The filter families in a flowgraph: their taps for GRC, and a block for multistage chains."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from gnuradio import gr

from .. import families, minimax
from ..results import Design, Multistage, checked_taps
from ..spec import OPTIONS, Spec, SpecError, format_value, one_of
from .extension import extension
from .stream import DEFAULT_CHUNK, tap_parts


def family_taps(name: str, arguments: dict[str, Any]) -> Any:
    """Designs a filter of one of the families, for GRC's taps blocks. The result is cached.

    Args:
        name: the name of a function in `remezfir.families`, or "complex_bandpass".
        arguments: that function's arguments, by name. Lists must be given as tuples. A GRC field
            cannot be empty, so 0 leaves out an optional argument such as `numtaps`. For
            "minimum_phase", give "taps" in place of the spec: a `Design` whose limits are to be
            met, or any other taps, whose magnitude is to be kept.

    Returns:
        What the family returns, usually a `Design`. If it misses its spec, its report is logged.

    Raises:
        SpecError: the name is unknown, or a value is malformed.
        DesignError: the design failed.

    >>> len(blocks.family_taps("halfband", dict(fs=48e3, passband=8e3, atten_db=60, numtaps=0)))
    23
    """
    name, options = one_of("name", name, (*families.__all__, "complex_bandpass")), dict(OPTIONS)
    if name in families.ALL_SHAPES:
        options |= families.ALL_SHAPES[name].options
    zero_is_unset = {key for key, option in options.items() if option.zero_is_unset}
    given = {
        key: value for key, value in arguments.items() if not (key in zero_is_unset and value == 0)
    }
    if name == "minimum_phase":
        taps = given.pop("taps")
        has_limits = isinstance(taps, Design) and all(band.limited for band in taps.spec.bands)
        given["spec"] = taps.spec if has_limits else tuple(checked_taps(taps).tolist())
    return _cached_design(name, **given)


@lru_cache(maxsize=64)
def _cached_design(name: str, **arguments: Any) -> Any:
    if name == "complex_bandpass":
        numtaps = arguments.pop("numtaps", None)
        result = minimax.design(Spec.complex_bandpass(**arguments), numtaps, progress=False)
    else:
        result = getattr(families, name)(**arguments)
    if isinstance(result, Design) and not result.meets_spec:
        gr.logger("remezfir").warn(result.report())
    return result


class multistage_filter(gr.hier_block2):  # type: ignore[misc]
    """Runs a multistage decimator or interpolator, with one FIR filter block for each stage.

    Args:
        chain: a result of `families.multistage`.
        type: the stream's sample type, "complex" or "float".

    Raises:
        SpecError: `chain` is not a `Multistage`, or the type is unknown.

    >>> from gnuradio import gr, blocks as gr_blocks
    >>> chain = families.multistage(96e3, 4, 8e3, ripple_db=0.1, atten_db=60)
    >>> graph, sink = gr.top_block(), gr_blocks.vector_sink_c()
    >>> graph.connect(gr_blocks.vector_source_c([1] * 400), blocks.multistage_filter(chain), sink)
    >>> graph.run()
    >>> len(sink.data())
    100
    """

    def __init__(self, chain: Multistage, type: str = "complex") -> None:
        if not isinstance(chain, Multistage):
            raise SpecError(
                f"chain is {format_value(chain)}. Give what families.multistage returns."
            )
        is_float = one_of("type", type, ("complex", "float")) == "float"
        signature = gr.io_signature(1, 1, gr.sizeof_float if is_float else gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "remezfir multistage", signature, signature)
        self._chain = chain
        stages = []
        for factor, taps in chain.stages:
            down, up = (1, factor) if chain.interpolating else (factor, 1)
            stages.append(
                extension().fir_filter(
                    tap_parts(taps), not is_float, down, up, 1, None, len(taps), DEFAULT_CHUNK
                )
            )
        self.connect(self, *stages, self)

    def chain(self) -> Multistage:
        """The chain that the block runs.

        Returns:
            The `Multistage` that the block was made with.

        >>> chain = families.multistage(96e3, 4, 8e3, ripple_db=0.1, atten_db=60)
        >>> blocks.multistage_filter(chain).chain().meets_spec
        True
        """
        return self._chain
