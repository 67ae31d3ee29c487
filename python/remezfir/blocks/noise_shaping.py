"""A `Modulator` as a block."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import pmt

from .. import shaping
from ..results import IirDesign
from ..shaping import Modulator, Stream, samples
from ..spec import SpecError, one_of, positive, shown, whole
from . import messages
from .messages import Pmt
from .stream import Samples, StreamBlock, checked_chunk

KINDS = ("band", "filter", "exponential", "standard")

_CODES: dict[str, Any] = {"short": np.int16, "int": np.int32}
_SECONDS_BETWEEN_WARNINGS = 10

_Maker = Callable[[], Modulator]


def modulator_for(kind: str, fields: dict[str, Any]) -> Modulator:
    """From the fields of GRC's block, where an order of 0 means the best. It is remembered."""
    fields = dict(fields)
    taps = fields.pop("filter", None)
    if not (taps is None or callable(taps) or isinstance(taps, IirDesign)):
        taps = tuple(samples("filter", taps).ravel())
    band = fields.pop("band", None)
    band = tuple(band) if np.iterable(band) else band
    return _remembered(one_of("kind", kind, KINDS), band=band, taps=taps, **fields)


@lru_cache(maxsize=32)
def _remembered(
    kind: str,
    *,
    band: Any,
    taps: Any,
    levels: int,
    fs: float = 1.0,
    order: int = 0,
    sigma: float = 6,
    dither: float = 0,
    proven: bool = False,
    full_scale: float = 1,
) -> Modulator:
    step = 2 * positive("full_scale", full_scale) / (whole("levels", levels, 2, 1 << 24) - 1)
    if kind == "standard":
        return shaping.standard(order, levels, step, dither=dither)
    if kind == "exponential":
        return shaping.exponential(order, sigma, levels, step=step, dither=dither)
    where = {"band": band, "fs": fs} if kind == "band" else {"filter": taps}
    return shaping.design(
        levels=levels,
        order=order or None,
        dither=dither,
        proven=proven,
        full_scale=full_scale,
        **where,
    )


class noise_shaper(StreamBlock[_Maker, Stream]):
    """Gives what `modulator.run` does, however the samples are split between calls.

    Args:
        type: of the input: "float" or "complex". I and Q are quantised apart.
        output: "levels" for their values, in the input's type; "short" or "int" for
            `modulator.codes` of them, in pairs if the input is complex.
        seed: of the dither.
        chunk: the most samples that are quantised at a time. The buffers hold twice that.
    """

    _CHANGE_TAG = pmt.intern("new_modulator")

    def __init__(
        self,
        modulator: Modulator,
        type: str = "float",
        output: str = "levels",
        *,
        seed: int = 0,
        chunk: float = 32_768,
    ) -> None:
        pairs = one_of("type", type, ("float", "complex")) == "complex"
        self._code = _CODES.get(one_of("output", output, ("levels", *_CODES)))
        self._modulator, self._seed = self._checked(modulator), seed
        self._engine = modulator.stream(seed)
        values = np.complex64 if pairs else np.float32
        out = values if self._code is None else np.dtype((self._code, (2,) * pairs))
        super().__init__(
            "remezfir noise_shaper",
            (values, out),
            (1, 1),
            checked_chunk(chunk, 1, 1),
            lambda: modulator,
        )
        self._overloads, self._quiet_until = 0, 0.0

    def modulator(self) -> Modulator:
        """The latest one, which the next sample goes through."""
        return self._modulator

    def overloads(self) -> int:
        """How many overloads and NaNs there have been in this run. I and Q count apart."""
        return self._overloads

    def set_modulator(self, modulator: Modulator) -> None:
        """It starts from rest, under a `new_modulator` tag."""
        self._checked(modulator)
        self._set(lambda _: lambda: modulator, ())

    def request(self, make: _Maker) -> bool:
        """Calls `make` for the next modulator, in the background if the flowgraph is running. A
        failure goes to the log and the `error` port."""
        return self._or_keep(lambda: self._set(lambda _: make, ()))

    def _checked(self, modulator: Modulator) -> Modulator:
        if not isinstance(modulator, Modulator):
            raise SpecError(f"modulator is {shown(modulator)}. Give one from remezfir.shaping.")
        most = 1 << (24 if self._code is None else np.iinfo(self._code).bits)
        if modulator.levels > most:
            raise SpecError(
                f"The modulator has {modulator.levels:,} levels, and this output holds {most:,}. "
                "Give fewer, or a wider output."
            )
        return modulator

    def _fulfil(self, wanted: _Maker, message: Pmt | None) -> None:
        modulator = self._checked(wanted())
        if modulator is not self._modulator:
            note = {"max_input": modulator.max_input, "order": modulator.order}
            self._next.append((modulator.stream(self._seed), messages.dictionary(note)))
            self._modulator = modulator

    def _reset(self) -> None:
        self._next.clear()
        self._engine, self._overloads = self._modulator.stream(self._seed), 0

    def _filter(self, samples: Samples, out: Samples) -> tuple[int, int]:
        count, before = min(len(samples), len(out), self._chunk), self._engine.overloads
        self._engine.run_into(samples[:count], out[:count])
        if self._engine.overloads > before:
            self._overloads += self._engine.overloads - before
            if time.monotonic() > self._quiet_until:
                self._quiet_until = time.monotonic() + _SECONDS_BETWEEN_WARNINGS
                self._warn(
                    f"{self._overloads:,} overloads or NaNs so far. Keep the input within "
                    f"{self._modulator.max_input:.4g}"
                    f"{'' if self._modulator.proven else ', and in the signal band'}."
                )
        return count, count
