"""IIR filters in a flowgraph."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from gnuradio import gr

from ..results import IirDesign
from ..spec import REAL_SHAPES, SHAPES, Floats, Spec, SpecError, one_of, shown
from .messages import Pmt
from .stream import Samples, StreamBlock, checked_chunk
from .variables import multiband_spec

MAX_SECTIONS = 256

# A state that decays further becomes subnormal, which is a hundred times slower.
_SILENCE = 1e-150


def iir_design(
    shape: str,
    fs: float,
    edges: Iterable[float],
    gain: Any,
    limits_db: Any,
    orders: Any,
    for_stock: bool,
) -> Any:
    """For GRC's block. `limits_db` is (ripple, attenuation); or like `gain`, one for each band."""
    if one_of("shape", shape, REAL_SHAPES) == "multiband":
        spec = multiband_spec(fs, edges, gain, limits_db, 0)
    else:
        spec = SHAPES[shape].make(fs, edges, *limits_db, gain=gain)
    design = _remembered(spec, tuple(orders) if np.iterable(orders) else orders or None)
    if for_stock:
        _ = design.taps  # refuses a filter that they would spoil
    return design


@lru_cache(maxsize=32)
def _remembered(spec: Spec, orders: Any) -> Any:
    from ..iir import design_iir

    design = design_iir(spec, orders)
    if not design.meets_spec:
        gr.logger("remezfir").warn(design.report())
    return design


class iir_cascade(StreamBlock[Floats, Floats]):
    """Runs second-order sections in float64. An input that is not finite is taken as 0.

    Args:
        design: an `IirDesign`, or rows of (b0, b1, b2, 1, a1, a2).
        type: of the stream: "float" or "complex".
        chunk: the most samples that are filtered at a time. The buffers hold twice that.
    """

    def __init__(self, design: Any, type: str = "float", *, chunk: float = 32_768) -> None:
        from scipy.signal import sosfilt

        self._sosfilt: Callable[..., Any] = sosfilt
        self._engine = self._sos = _sections(design)
        pairs = one_of("type", type, ("float", "complex")) == "complex"
        values = np.complex64 if pairs else np.float32
        super().__init__(
            "remezfir iir_cascade", (values, values), (1, 1), checked_chunk(chunk, 1, 1), self._sos
        )
        self._reset()

    def sos(self) -> Floats:
        """The latest sections, which the next sample goes through."""
        return self._sos.copy()

    def set_design(self, design: Any) -> None:
        """The new filter starts from rest, under a `new_taps` tag."""
        sos = _sections(design)
        self._set(lambda _: sos, ())

    def request(self, design: Any) -> bool:
        """As `set_design`, but a bad value goes to the log and the `error` port."""
        return self._or_keep(lambda: self.set_design(design))

    def _fulfil(self, wanted: Floats, message: Pmt | None) -> None:
        if not np.array_equal(wanted, self._sos):
            self._hand_over(wanted, wanted.size, message)
            self._sos = wanted

    def _reset(self) -> None:
        self._state_of: Floats | None = None

    def _filter(self, samples: Samples, out: Samples) -> tuple[int, int]:
        count, sos = min(len(samples), len(out), self._chunk), self._engine
        # I and Q are two real signals, which is quicker than one complex one.
        x = samples[:count].view(np.float32).reshape(count, -1 if count else 1).T.astype(float)
        if self._state_of is not sos:
            self._state_of, self._state = sos, np.zeros((len(sos), len(x), 2))
        if count:
            x[~np.isfinite(x)] = 0
            y, self._state = self._sosfilt(sos, x, zi=self._state)
            self._state[np.abs(self._state) < _SILENCE] = 0
            with np.errstate(all="ignore"):
                out[:count].view(np.float32).reshape(count, -1)[:] = y.T
        return count, count


def _sections(design: Any) -> Floats:
    try:
        sos = np.array(design.sos if isinstance(design, IirDesign) else design, float)
    except (TypeError, ValueError):
        sos = np.empty(0)
    shaped = sos.ndim == 2 and sos.shape[1] == 6 and 1 <= len(sos) <= MAX_SECTIONS
    if not (shaped and np.isfinite(sos).all() and (sos[:, 3] == 1).all()):
        raise SpecError(
            f"design is {shown(design)}. Give what design_iir returns, or up to {MAX_SECTIONS} "
            "rows of (b0, b1, b2, 1, a1, a2)."
        )
    unstable = np.flatnonzero((sos[:, 5] >= 1) | (np.abs(sos[:, 4]) >= 1 + sos[:, 5]))
    if unstable.size:
        raise SpecError(f"Section {unstable[0]} is unstable. Give poles inside the unit circle.")
    return sos
