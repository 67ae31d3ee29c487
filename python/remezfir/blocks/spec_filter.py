"""A filter block that is designed from a spec, and again whenever that changes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pmt

from ..fixed import MAX_RATE
from ..results import Design
from ..spec import (
    MAX_BANDS,
    Spec,
    SpecError,
    aliasing_warning,
    array_of,
    items,
    one_of,
    real,
    shown,
    whole,
)
from . import messages, stock
from .messages import Pmt
from .request import DEFAULT_MAX_TAPS, Request, check_float32, check_room
from .stream import History, Samples, StreamBlock, checked_chunk
from .variables import starting_from

_FAST_CHUNK = 65_536  # hides the cost of the calls into Python
_MIXER_STEPS = 8192
_SYNONYMS = {"freq": "center_freq"}  # as the Qt sinks and stock's translating filter have it


class _Wanted(NamedTuple):
    request: Request
    center_freq: float | None
    taps: Samples | None = None  # in place of the request's design


class _Engine(NamedTuple):
    filter: stock.Fir | stock.Fft
    turns: float  # of the mixer, for each output
    mixer: Samples | None


class spec_filter(StreamBlock[_Wanted, _Engine]):
    """The shortest filter that meets a spec, run by GNU Radio's FIR or FFT filter.

    A `spec` message or a setter redesigns it while it runs, and a `taps` message replaces the
    taps. Setters raise `SpecError` for a bad value; `request` is for callbacks, which must not.

    Args:
        spec: a `Spec`, or a shape: "lowpass", "highpass", "bandpass", "bandstop" or "multiband".
            A `Spec` is used as it is, so an interpolator's has the output's rate and gain.
        type: of the input: "complex" or "float".
        center_freq: the frequency that is moved to 0 before filtering. The output is then complex.
        max_taps: the longest filter that the block has room for.
        chunk: the most samples that are filtered at a time. The buffers hold twice that, so give
            a few thousand ahead of an audio sink. By default, enough for full speed.
        fields: for a shape: `fs` (the input's), `edges`, `ripple_db`, `atten_db`, `gain` and
            `db_per_octave`; a multiband has `gains` and `limits_db`. For both: `numtaps`,
            `parity` and `multiple`.
    """

    def __init__(
        self,
        spec: Spec | str,
        *,
        type: str = "complex",
        decimation: int = 1,
        interpolation: int = 1,
        center_freq: float | None = None,
        max_taps: int = DEFAULT_MAX_TAPS,
        chunk: float | None = None,
        **fields: Any,
    ) -> None:
        self._complex = one_of("type", type, ("complex", "float")) == "complex"
        self._mixes = center_freq is not None
        down = whole("decimation", decimation, 1, MAX_RATE)
        up = whole("interpolation", interpolation, 1, MAX_RATE)
        if up > 1 and (down > 1 or self._mixes):
            raise SpecError(
                f"interpolation is {up}, so the block can have no decimation or center_freq. Use "
                "a second block for that."
            )
        blank = _Wanted(Request(interpolation=up, max_taps=max_taps), None)
        first = self._changed(
            blank, fields | {"shape": spec} | ({"center_freq": center_freq} if self._mixes else {})
        )
        in_type = np.complex64 if self._complex else np.float32
        self._designed = first.request, first.request.design()
        if chunk is None:  # a filter that is long from the start gets whole FFT blocks
            chunk = max(_FAST_CHUNK, 2 * stock.longest_block(len(self._designed[1])))
        chunk = checked_chunk(chunk, up, down)
        types = in_type, np.complex64 if self._mixes else in_type
        super().__init__("remezfir filter", types, (up, down), chunk, first)
        longest = stock.longest_block(first.request.max_taps)
        self._history = History(longest + 64, chunk, longest, in_type)
        self._phase = 0.0
        self._aliasing: str | None = None
        self._fulfil(first, None)
        self._engine = self._next.pop()[0]
        self._listen("spec", self._on_spec)
        self._listen("taps", self._on_taps)

    def design(self) -> Design | None:
        """The latest one. None if taps were given in its place."""
        return self._designed[1] if self._wanted.taps is None else None

    def taps(self) -> list[float] | list[complex]:
        """The latest ones, which the next sample goes through."""
        return list(self._taps.tolist())

    def center_freq(self) -> float | None:
        return self._wanted.center_freq

    def update(self, **changes: Any) -> None:
        """Changes any of the fields, `shape` or `center_freq`, all at once."""
        changes = {key: _kept(value) for key, value in changes.items()}
        self._set(lambda wanted: self._changed(wanted, changes), changes)

    def request(self, **changes: Any) -> bool:
        """As `update`, but a bad value goes to the log and the `error` port."""
        return self._or_keep(lambda: self.update(**changes))

    def set_spec(self, spec: Spec) -> None:
        self.update(shape=spec)

    def set_sample_rate(self, fs: float) -> None:
        self.update(fs=fs)

    def set_edges(self, edges: Iterable[float]) -> None:
        self.update(edges=edges)

    def set_ripple_db(self, ripple_db: float) -> None:
        self.update(ripple_db=ripple_db)

    def set_atten_db(self, atten_db: float) -> None:
        self.update(atten_db=atten_db)

    def set_gain(self, gain: float) -> None:
        self.update(gain=gain)

    def set_center_freq(self, center_freq: float) -> None:
        self.update(center_freq=center_freq)

    def set_taps(self, taps: Iterable[complex]) -> None:
        """They stay until the spec is next changed."""
        taps = _array(taps)
        self._set(lambda wanted: self._with_taps(wanted, taps), ["taps"])

    def _on_spec(self, message: Pmt) -> None:
        def change(entries: dict[str, Pmt], wanted: _Wanted) -> _Wanted:
            values = {
                _SYNONYMS.get(key, key): messages.plain(key, one) for key, one in entries.items()
            }
            return self._changed(wanted, values)

        self._receive(message, change)

    def _on_taps(self, message: Pmt) -> None:
        def change(entries: dict[str, Pmt], wanted: _Wanted) -> _Wanted:
            if "taps" not in entries:
                raise SpecError('The message has no taps. Give a vector, or one under "taps".')
            return self._with_taps(wanted, _array(messages.plain("taps", entries["taps"])))

        self._receive(message, change)

    def _overwritten_by(self, keys: Iterable[str]) -> set[str]:
        named = {_SYNONYMS.get(key, key) for key in keys}
        return {"taps"} if "taps" in named else named

    def _changed(self, wanted: _Wanted, changes: dict[str, Any]) -> _Wanted:
        if not changes:
            raise SpecError("The request is empty. Give what is to change, such as edges.")
        changes = dict(changes)
        if "center_freq" in changes:
            if not self._mixes:
                raise SpecError("This filter does not translate. Make it with a center_freq.")
            wanted = wanted._replace(center_freq=real("center_freq", changes.pop("center_freq")))
        return (
            wanted._replace(request=wanted.request.changed(changes), taps=None)
            if changes
            else wanted
        )

    def _with_taps(self, wanted: _Wanted, taps: Samples) -> _Wanted:
        numbers = taps.ndim == 1 and taps.size and taps.dtype.kind in "iufc"
        if not (numbers and (np.abs(taps) < 1e30).all()):
            raise SpecError(
                f"taps is {shown(taps.tolist())}. Give a list of finite numbers, below 1e30."
            )
        check_room(len(taps), wanted.request.max_taps)
        taps = taps if taps.imag.any() else taps.real.astype(np.float64)
        self._check_real(taps)
        return wanted._replace(taps=taps)

    def _check_real(self, taps: Samples) -> None:
        if taps.dtype.kind == "c" and not (self._complex or self._mixes):
            raise SpecError("The taps are complex, but the stream is float. Give real taps.")

    def _fulfil(self, wanted: _Wanted, message: Pmt | None) -> None:
        # Also under given taps, or a request that can't be met would spoil every later one.
        known, design = self._designed
        with starting_from(design):
            design = design if wanted.request == known else wanted.request.design()
        check_float32(design)
        taps = shifted = design.taps if wanted.taps is None else wanted.taps
        self._check_real(taps)
        turns, mixer = 0.0, None
        if wanted.center_freq is not None:
            cycles = wanted.center_freq / wanted.request.spec().fs % 1
            shifted = taps * np.exp(2j * np.pi * cycles * np.arange(len(taps)))
            turns = cycles * self._down % 1
            mixer = np.exp(-2j * np.pi * turns * np.arange(_MIXER_STEPS)).astype(np.complex64)
        kind = ("cc" if self._complex else "fc" if self._mixes else "ff") + shifted.dtype.kind
        fastest = stock.fastest(kind, shifted, self._up, self._down, self._running)
        self._hand_over(_Engine(fastest, turns, mixer), len(taps), message)
        if wanted.taps is not None and message is not None:
            self._doubt_rate(messages.entries(message).get("fs"), design.spec.fs)
        doubt = aliasing_warning(design.spec, self._down) if wanted.taps is None else None
        if doubt and doubt != self._aliasing:
            self._warn(doubt)
        self._aliasing = doubt
        self._designed, self._taps, self._wanted = (wanted.request, design), taps, wanted

    def _doubt_rate(self, designed_for: Pmt | None, fs: float) -> None:
        if designed_for is None or not pmt.is_real(designed_for):
            return
        if not math.isclose(given := pmt.to_double(designed_for), fs):
            gain = f", and {self._up} times the gain" * (self._up > 1)
            self._warn(
                f"The new taps are for {given:g} Hz but run at {fs:g} Hz, so their edges have "
                f"moved. Ask the Filter Designer for fs = {fs:g}{gain}."
            )

    def _reset(self) -> None:
        super()._reset()
        self._engine.filter.reset()
        self._phase = 0.0

    def _filter(self, samples: Samples, out: Samples) -> tuple[int, int]:
        up, down, engine = self._up, self._down, self._engine
        if engine.filter.waits(len(samples) * up):
            return 0, 0
        offered = min(len(samples) * up, len(out) * down, self._chunk)
        count = max(engine.filter.best_count(offered) // (up * down), 1) * up * down
        place = self._history.extended(count)
        if up > 1:
            place[:] = 0
        place[::up] = samples[: count // up]
        out = out[: count // down]
        engine.filter.filter(self._history, count, out)
        if engine.mixer is not None:
            for first in range(0, len(out), _MIXER_STEPS):
                part = out[first : first + _MIXER_STEPS]
                part *= engine.mixer[: len(part)]
                part *= np.complex64(np.exp(-2j * np.pi * self._phase))
                self._phase = (self._phase + engine.turns * len(part)) % 1
        return count // up, len(out)


def _kept(value: Any) -> Any:
    """A change is applied again later, when an iterator is spent and a list may have changed."""
    listed = isinstance(value, list | Iterator) or getattr(value, "ndim", 0) == 1
    return tuple(items("A value", value, 2 * MAX_BANDS)) if listed else value


def _array(taps: Any) -> Samples:
    return array_of(taps).copy()
