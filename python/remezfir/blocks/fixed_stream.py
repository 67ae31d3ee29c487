"""A `FixedFir` as a block."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from gnuradio import gr

from ..bindings import core
from ..fixed import FixedDesign, FixedFir, IntegerTaps
from ..spec import MAX_TAPS, DesignWarning, SpecError, items, one_of, shown, whole
from . import messages
from .messages import Pmt
from .request import DEFAULT_MAX_TAPS, check_room
from .stream import History, Samples, StreamBlock, checked_chunk

PORTS = ("int", "iq", "float", "complex")

_FLOAT32_BITS = 25  # with the sign
_MOST_PRODUCTS_PER_CALL = 1 << 28  # so that a long filter still stops, and changes, promptly


class fixed_fir(StreamBlock[FixedFir, FixedFir]):
    """Gives bit for bit what `fir.simulate` does. A `taps` message or a setter changes the taps.

    Args:
        ports: "int" for the narrowest of short, int and 64-bit items that holds each format; "iq"
            for pairs of those; "float" or "complex" for the words' values. An input that its
            format cannot hold is rounded to nearest and saturated, and NaN becomes 0.
        max_taps: the longest filter that the block has room for.
        chunk: the most samples that are filtered at a time. The buffers hold twice that.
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
            raise SpecError(f"fir is {shown(fir)}. Give a FixedFir.")
        self._pairs = one_of("ports", ports, PORTS) in ("iq", "complex")
        self._emulates = ports in ("float", "complex")
        if self._emulates and fir.output.bits > _FLOAT32_BITS:
            warnings.warn(
                f"The output has {fir.output.bits} bits, and {ports} ports hold {_FLOAT32_BITS}, "
                "so large values lose their last bits. Give a narrower format, or integer ports.",
                DesignWarning,
                stacklevel=2,
            )
        self._max_taps = max(whole("max_taps", max_taps, 1, MAX_TAPS), len(fir.integers))
        words = tuple(np.dtype((one.dtype, (2,) * self._pairs)) for one in (fir.input, fir.output))
        values = np.complex64 if self._pairs else np.float32
        up, down = fir.interpolation, fir.decimation
        chunk = checked_chunk(chunk, up, down)
        types = (values, values) if self._emulates else (words[0], words[1])
        super().__init__("remezfir fixed_fir", types, (up, down), chunk, fir)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._history = History(self._max_taps + down, chunk, 0, words[0])
        self._words: Samples = np.empty(chunk, words[1])
        self._engine = self._fir = fir
        self._consumed = self._produced = self._saturations = self._input_saturations = 0
        self._listen("taps", self._on_taps)

    def fir(self) -> FixedFir:
        """The latest one, which the next sample goes through."""
        return self._fir

    def saturations(self) -> int:
        """How many outputs have saturated in this run. I and Q count apart."""
        return self._saturations

    def input_saturations(self) -> int:
        """How many inputs their format could not hold."""
        return self._input_saturations

    def set_taps(self, taps: FixedDesign | Iterable[int], fraction_bits: int | None = None) -> None:
        """Bare integers keep the present fraction bits, unless others are given."""
        if not isinstance(taps, tuple):  # the change is applied again later
            taps = items("taps", taps, MAX_TAPS)
        keys = ["fraction_bits"] * (
            fraction_bits is not None or isinstance(taps, FixedDesign | IntegerTaps)
        )
        self._set(lambda fir: self._with_taps(fir, taps, fraction_bits), keys)

    def request(self, taps: FixedDesign | Iterable[int], fraction_bits: int | None = None) -> bool:
        """As `set_taps`, but a bad value goes to the log and the `error` port."""
        return self._or_keep(lambda: self.set_taps(taps, fraction_bits))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1]

    def _on_taps(self, message: Pmt) -> None:
        def change(entries: dict[str, Pmt], fir: FixedFir) -> FixedFir:
            key = "integers" if "integers" in entries else "taps"
            taps = np.asarray(messages.plain(key, entries[key]) if key in entries else None)
            if taps.ndim != 1 or (taps.size and taps.dtype.kind not in "iu"):
                raise SpecError(
                    "The message has no integer taps. Give a vector of integers, or ask the "
                    "Filter Designer for bits."
                )
            check_room(len(taps), self._max_taps)
            given = entries.get("fraction_bits")
            fraction_bits = None if given is None else messages.plain("fraction_bits", given)
            return self._with_taps(fir, taps.tolist(), fraction_bits)

        self._receive(message, change)

    def _overwritten_by(self, keys: Iterable[str]) -> set[str]:
        return {"fraction_bits"}.intersection(keys)

    def _with_taps(self, fir: FixedFir, taps: Any, fraction_bits: int | None) -> FixedFir:
        if fraction_bits is None and not isinstance(taps, FixedDesign | IntegerTaps):
            fraction_bits = fir.tap_fraction_bits
        changed = FixedFir(
            taps,
            fir.input,
            fir.output,
            fir.decimation,
            fir.interpolation,
            rounding=fir.rounding,
            tap_fraction_bits=fraction_bits,
        )
        check_room(len(changed.integers), self._max_taps)
        return changed

    def _fulfil(self, wanted: FixedFir, message: Pmt | None) -> None:
        assert wanted.kernel  # made here, off the stream's thread
        self._hand_over(wanted, len(wanted.integers), message)
        self._fir = wanted

    def _reset(self) -> None:
        super()._reset()
        self._consumed = self._produced = self._saturations = self._input_saturations = 0

    def _filter(self, samples: Samples, out: Samples) -> tuple[int, int]:
        """Every output is made as soon as its last input is here, so none is lost at the end."""
        fir, up, down, history = self._engine, self._up, self._down, self._history
        affordable = max(_MOST_PRODUCTS_PER_CALL * up // len(fir.integers), self._least_room)
        room = min(len(out), self._chunk, affordable)
        count = min(
            len(samples), self._chunk, (self._produced + room) * down // up - self._consumed
        )
        made = -(-(self._consumed + count) * up // down) - self._produced
        self._pass_tags(count)
        samples, out = self._flat(samples[:count]), self._flat(out[:made])
        self._input_saturations += core.to_word(
            samples, fir.input.bits, fir.input.fraction_bits, history.extended(count)
        )
        self._consumed += count
        if made:
            cycle, first = divmod(self._produced, up)
            start = history.end - self._consumed + cycle * down
            words = self._words[:made] if self._emulates else out
            self._saturations += fir.kernel.run(history.samples, start, first, words)
            if self._emulates:
                with np.errstate(all="ignore"):
                    np.multiply(words, fir.output.step, out=out, dtype=np.float64, casting="unsafe")
            self._produced += made
        return count, made

    def _flat(self, items: Samples) -> Samples:
        return items.view(np.float32).reshape(-1, 2) if items.dtype.kind == "c" else items

    def _pass_tags(self, count: int) -> None:
        """Each goes on the first output that its sample reaches."""
        read = self.nitems_read(0)
        for tag in self.get_tags_in_range(0, read, read + count):
            place = -(-(self._consumed + tag.offset - read) * self._up // self._down)
            offset = self.nitems_written(0) + place - self._produced
            self.add_item_tag(0, offset, tag.key, tag.value, tag.srcid)
