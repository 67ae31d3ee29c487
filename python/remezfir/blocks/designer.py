"""A message block that designs filters."""

from __future__ import annotations

import threading
from typing import Any, NamedTuple

import numpy as np
import pmt

from ..fixed import FixedDesign, quantize
from ..numerics import checked_fraction_bits
from ..results import Design
from ..spec import (
    INTEGER_OPTIONS,
    SpecError,
    checked_int,
    checked_positive,
    edges_of,
    format_value,
    one_of,
)
from . import messages
from .control import Control
from .extension import extension
from .live import LiveBlock
from .messages import Pmt
from .request import DEFAULT_MAX_TAPS, Request, check_float32
from .variables import starting_from

_TAPS = pmt.intern("taps")
_QUANTIZE_KEYS = tuple(name for name in INTEGER_OPTIONS if name != "seed")
_MAX_BITS = 32  # the integers go out as an s32vector
# The search time grows with the effort, so this limits how long one message can occupy the block.
_MAX_EFFORT = 10


class _Job(NamedTuple):
    request: Request
    quantize_options: dict[str, Any]  # with no bits or fraction_bits, the taps are not quantised


class _DesignerControl(Control[_Job]):
    def __init__(self, defaults: _Job) -> None:
        super().__init__("remezfir filter_designer", defaults)
        self.defaults = defaults
        self._last: Design | None = None

    def answer(self, port: str, message: Pmt) -> None:
        if port == "system":
            threading.Thread(target=self._resume_when_idle, args=[message], daemon=True).start()
            return
        defaults = self.defaults

        def make_job(entries: dict[str, Pmt], _: _Job) -> _Job:
            values = {key: messages.to_python(key, value) for key, value in entries.items()}
            quantize_options = defaults.quantize_options | _pop_quantize_options(values)
            return _Job(defaults.request.changed(values), quantize_options)

        self.receive(message, make_job)

    def _resume_when_idle(self, system_message: Pmt) -> None:
        """That message ends this block and its listeners, so the replies must go out before it."""
        self.wait()
        if block := self.native():
            block.resume(system_message)

    def commit(self, job: _Job, message: Pmt | None) -> None:
        with starting_from(self._last):
            design = self._last = job.request.design()
        quantize_options = job.quantize_options
        if "bits" in quantize_options or "fraction_bits" in quantize_options:
            options: dict[str, Any] = quantize_options | {
                "bits": quantize_options.get("bits") or None
            }
            design = quantize(design, **options, progress=False)
            if design.bits > _MAX_BITS:
                raise SpecError(
                    f"The taps need {design.bits} bits, and a message holds {_MAX_BITS}. Relax "
                    "the spec, or give bits."
                )
        self.publish(_TAPS, _reply(design), message)


class filter_designer(LiveBlock[_DesignerControl]):
    """A message block that designs a filter for each request on its `spec` port.

    A request is a PMT dictionary, and does not affect later requests. If several arrive during a
    design, only the last is answered. A request that fails goes to the log and the `error` port.

    The reply is a dictionary on the `taps` port, ready for a `spec_filter`. Its keys are
    `taps`, `numtaps`, `fs`, `meets_spec`, `weighted_error`, `lower_bound`, `band_errors`,
    `achieved_db` and the request's `id`; and the spec, as `edges`, `gains`, `limits_db` and
    `db_per_octave`. Quantised taps add `integers`, `bits` and `fraction_bits`.

    Args:
        max_taps: the longest filter that a request may ask for.
        defaults: values for the keys that a request leaves out. The keys are `shape` and the fields
            of `spec_filter`. For integer taps, add `bits` (up to 32, or 0 for the fewest that meet
            the spec) or `fraction_bits`. `method` ("lattice" or "round") and `effort` (up to 10)
            are as for `quantize`.

    Raises:
        SpecError: a key is unknown, or its value is malformed.

    >>> from gnuradio import gr
    >>> designer = blocks.filter_designer(shape="lowpass", fs=48e3, ripple_db=0.1, atten_db=60)
    >>> lowpass = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
    >>> graph = gr.top_block()
    >>> graph.msg_connect(designer, "taps", lowpass, "taps")  # a request now needs only `edges`
    """

    def __init__(self, *, max_taps: int = DEFAULT_MAX_TAPS, **defaults: Any) -> None:
        defaults = {key: value for key, value in defaults.items() if value is not None}
        quantize_options = _pop_quantize_options(defaults)
        request = Request(max_taps=max_taps).with_defaults(defaults)
        control = _DesignerControl(_Job(request, quantize_options))
        super().__init__(extension().designer_ports(), control)

    def set_defaults(self, **defaults: Any) -> bool:
        """Changes the defaults for later requests. A bad value does not raise an exception.

        Args:
            defaults: as for the constructor. None removes an optional default, such as `bits`.

        Returns:
            False if a value was refused. The reason then goes to the log and the `error` port.

        >>> designer = blocks.filter_designer(shape="lowpass", fs=48e3, ripple_db=0.1)
        >>> designer.set_defaults(atten_db=80, bits=16)
        True
        """

        control = self._control
        control.read_inbox()  # requests that have already arrived keep the old defaults

        def change() -> None:
            given = {key: value for key, value in defaults.items() if value is not None}
            current = control.defaults.quantize_options
            kept = {key: value for key, value in current.items() if key not in defaults}
            quantize_options = kept | _pop_quantize_options(given)
            control.defaults = _Job(control.defaults.request.with_defaults(given), quantize_options)

        return control.try_setter(change)


def _pop_quantize_options(values: dict[str, Any]) -> dict[str, Any]:
    """Removes the options of `quantize` from `values`, checks them, and returns them."""
    quantize_options = {key: values.pop(key) for key in _QUANTIZE_KEYS if key in values}
    if "bits" in quantize_options:
        quantize_options["bits"] = checked_int("bits", quantize_options["bits"], 0, _MAX_BITS)
    if "fraction_bits" in quantize_options:
        checked_fraction_bits(quantize_options["fraction_bits"])
    one_of("method", quantize_options.get("method", "lattice"), ("lattice", "round"))
    if checked_positive("effort", quantize_options.get("effort", 1)) > _MAX_EFFORT:
        raise SpecError(
            f"effort is {format_value(quantize_options['effort'])}. Give at most {_MAX_EFFORT}."
        )
    return quantize_options


def _reply(design: Design) -> dict[str, Any]:
    """The entries of the message on the `taps` port."""
    check_float32(design)
    reply: dict[str, Any] = {
        "taps": design.taps.astype(np.complex64 if design.spec.two_sided else np.float32),
        "numtaps": len(design),
        "fs": design.spec.fs,
        "meets_spec": design.meets_spec,
        "weighted_error": design.error,
        "lower_bound": design.lower_bound,
        "band_errors": np.array(design.band_errors),
        "achieved_db": np.array([band.achieved_db for band in design.figures.bands], float),
    }
    bands = design.spec.bands
    if all(band.limited for band in bands):  # with these, a display can draw the mask
        reply |= {
            "edges": np.array(edges_of(design.spec), float),
            "gains": np.array([band.edge_gains[0] for band in bands], float),
            "limits_db": np.array([band.ripple_db or band.least_atten_db for band in bands], float),
            "db_per_octave": float(max(band.db_per_octave for band in bands)),
        }
    if isinstance(design, FixedDesign):
        reply["integers"] = np.array(design.real_integers(), np.int32)
        reply |= {"bits": design.bits, "fraction_bits": design.fraction_bits}
    return reply
