"""A message block that designs filters."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pmt

from ..fixed import FixedDesign, quantize
from ..numerics import checked_fraction_bits
from ..results import Design
from ..spec import INTEGER_OPTIONS, SpecError, one_of, positive, shown, whole
from . import messages
from .live import LiveBlock
from .messages import Pmt
from .request import DEFAULT_MAX_TAPS, Request, check_float32
from .variables import starting_from

_TAPS = pmt.intern("taps")
_SYSTEM = pmt.intern("system")
_WORD_KEYS = tuple(name for name in INTEGER_OPTIONS if name != "seed")
_MOST_BITS = 32  # the integers go out as an s32vector
_MOST_EFFORT = 10


class _Order(NamedTuple):
    request: Request
    word: dict[str, Any]  # arguments of `quantize`; none for real taps


class filter_designer(LiveBlock[_Order]):
    """A dictionary on `spec` gives one on `taps`, or one on `error`. Of a burst, the last wins.

    `defaults` stand in for keys that a request leaves out. Requests do not affect one another.
    The keys are those of `spec_filter`, and `bits`, `fraction_bits`, `method` and `effort` ask
    for integers, as in `quantize`; 0 bits means the fewest that meet the spec.
    """

    def __init__(self, *, max_taps: int = DEFAULT_MAX_TAPS, **defaults: Any) -> None:
        defaults = {key: value for key, value in defaults.items() if value is not None}
        word = _checked_word(defaults)
        request = Request(max_taps=max_taps).with_defaults(defaults)
        self._defaults = _Order(request, word)
        self._last: Design | None = None
        super().__init__("remezfir filter_designer", None, None, self._defaults)
        self.message_port_register_out(_TAPS)
        self._listen("spec", self._on_spec)
        self.set_msg_handler(_SYSTEM, self._on_system)

    def set_defaults(self, **defaults: Any) -> bool:
        """For later requests. A bad value goes to the log and the `error` port."""

        def change() -> None:
            given = {key: value for key, value in defaults.items() if value is not None}
            kept = {key: one for key, one in self._defaults.word.items() if key not in defaults}
            word = kept | _checked_word(given)
            self._defaults = _Order(self._defaults.request.with_defaults(given), word)

        return self._or_keep(change)

    def _on_spec(self, message: Pmt) -> None:
        defaults = self._defaults

        def order(entries: dict[str, Pmt], _: _Order) -> _Order:
            values = {key: messages.plain(key, value) for key, value in entries.items()}
            word = defaults.word | _checked_word(values)
            return _Order(defaults.request.changed(values), word)

        self._receive(message, order)

    def _on_system(self, message: Pmt) -> None:
        """A requester has finished, which ends this block and its listeners. Answer first."""
        while (request := self.gateway.delete_head_nowait(pmt.intern("spec"))) is not None:
            self._on_spec(request)
        self.wait()
        self.gateway.system_handler(message)

    def _fulfil(self, wanted: _Order, message: Pmt | None) -> None:
        with starting_from(self._last):
            design = self._last = wanted.request.design()
        word = wanted.word
        if "bits" in word or "fraction_bits" in word:
            options: dict[str, Any] = word | {"bits": word.get("bits") or None}
            design = quantize(design, **options, progress=False)
            if design.bits > _MOST_BITS:
                raise SpecError(
                    f"The taps need {design.bits} bits, and a message holds {_MOST_BITS}. Relax "
                    "the spec, or give bits."
                )
        self._publish(_TAPS, _figures(design), message)


def _checked_word(values: dict[str, Any]) -> dict[str, Any]:
    """Takes the keys that are about integers out of `values`."""
    word = {key: values.pop(key) for key in _WORD_KEYS if key in values}
    if "bits" in word:
        word["bits"] = whole("bits", word["bits"], 0, _MOST_BITS)
    if "fraction_bits" in word:
        checked_fraction_bits(word["fraction_bits"])
    one_of("method", word.get("method", "lattice"), ("lattice", "round"))
    if positive("effort", word.get("effort", 1)) > _MOST_EFFORT:
        raise SpecError(f"effort is {shown(word['effort'])}. Give at most {_MOST_EFFORT}.")
    return word


def _figures(design: Design) -> dict[str, Any]:
    check_float32(design)
    figures: dict[str, Any] = {
        "taps": design.taps.astype(np.complex64 if design.spec.two_sided else np.float32),
        "numtaps": len(design),
        "fs": design.spec.fs,
        "meets_spec": design.meets_spec,
        "weighted_error": design.error,
        "lower_bound": design.lower_bound,
        "band_errors": np.array(design.band_errors),
        "achieved_db": np.array([band.achieved_db for band in design.figures.bands], float),
    }
    if isinstance(design, FixedDesign):
        figures["integers"] = np.array(design.real_integers(), np.int32)
        figures |= {"bits": design.bits, "fraction_bits": design.fraction_bits}
    return figures
