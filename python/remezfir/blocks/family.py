"""The families in a flowgraph."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from gnuradio import filter, gr

from .. import families, minimax
from ..results import Design, Multistage
from ..spec import OPTIONS, Spec, SpecError, one_of, shown


def family_taps(name: str, arguments: dict[str, Any]) -> Any:
    """For GRC's blocks: remembered, and with 0 in a field for what is left out."""
    name, options = one_of("name", name, (*families.__all__, "complex_bandpass")), dict(OPTIONS)
    if name in families.ALL_SHAPES:
        options |= families.ALL_SHAPES[name].options
    unset = {key for key, option in options.items() if option.zero_is_unset}
    given = {key: value for key, value in arguments.items() if not (key in unset and value == 0)}
    if name == "minimum_phase":
        if not isinstance(taps := given.pop("taps"), Design):
            raise SpecError(f"Taps is {shown(taps)}. Give the bare ID of an Optimal taps block.")
        given["spec"] = taps.spec
    return _remembered(name, **given)


@lru_cache(maxsize=64)
def _remembered(name: str, **arguments: Any) -> Any:
    if name == "complex_bandpass":
        numtaps = arguments.pop("numtaps", None)
        made = minimax.design(Spec.complex_bandpass(**arguments), numtaps, progress=False)
    else:
        made = getattr(families, name)(**arguments)
    if isinstance(made, Design) and not made.meets_spec:
        gr.logger("remezfir").warn(made.report())
    return made


class multistage_filter(gr.hier_block2):  # type: ignore[misc]
    """Runs a `families.multistage` chain on GNU Radio's FIR filters.

    Args:
        type: of the stream: "complex" or "float".
    """

    def __init__(self, chain: Multistage, type: str = "complex") -> None:
        if not isinstance(chain, Multistage):
            raise SpecError(f"chain is {shown(chain)}. Give what families.multistage returns.")
        floats = one_of("type", type, ("complex", "float")) == "float"
        signature = gr.io_signature(1, 1, gr.sizeof_float if floats else gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "remezfir multistage", signature, signature)
        stock = f"{'interp_' * chain.interpolating}fir_filter_{'fff' if floats else 'ccf'}"
        self._chain = chain
        self.connect(self, *(getattr(filter, stock)(*stage) for stage in chain.stages), self)

    def chain(self) -> Multistage:
        return self._chain
