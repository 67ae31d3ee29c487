"""A block that runs a noise-shaping `Modulator`."""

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
from ..spec import SpecError, checked_int, checked_positive, format_value, one_of
from . import messages
from .messages import Pmt
from .stream import Samples, StreamBlock, checked_chunk

KINDS = ("band", "filter", "exponential", "standard")

_CODE_TYPES: dict[str, Any] = {"short": np.int16, "int": np.int32}
_SECONDS_BETWEEN_WARNINGS = 10
# The significand of float32, which limits how many levels a float output can tell apart.
_FLOAT32_BITS = 24

_ModulatorFactory = Callable[[], Modulator]


def modulator_for(kind: str, fields: dict[str, Any]) -> Modulator:
    """Makes a modulator from the fields of GRC's Noise Shaper block. The result is cached.

    Args:
        kind: "band" or "filter" calls `shaping.design` for a signal band, or for the filter that
            follows the quantiser. "exponential" and "standard" call the functions of those names.
        fields: `levels` is required. The others are `band` and `fs` (in hertz), `filter`, `order`,
            `sigma`, `dither`, `proven` and `full_scale` (the highest level), as for those
            functions. For "band" and "filter", an order of 0 selects the best one.

    Returns:
        The `Modulator`.

    Raises:
        SpecError: the kind is unknown, or a value is malformed.

    >>> modulator = blocks.modulator_for("standard", {"levels": 5, "order": 2})
    >>> modulator.order, modulator.step
    (2, 0.5)
    """
    fields = dict(fields)
    taps = fields.pop("filter", None)
    if not (taps is None or callable(taps) or isinstance(taps, IirDesign)):
        taps = tuple(samples("filter", taps).ravel())
    band = fields.pop("band", None)
    band = tuple(band) if np.iterable(band) else band
    return _cached_modulator(one_of("kind", kind, KINDS), band=band, taps=taps, **fields)


@lru_cache(maxsize=32)
def _cached_modulator(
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
    span = 2 * checked_positive("full_scale", full_scale)
    step = span / (checked_int("levels", levels, 2, 1 << _FLOAT32_BITS) - 1)
    if kind == "standard":
        return shaping.standard(order, levels, step, dither=dither)
    if kind == "exponential":
        return shaping.exponential(order, sigma, levels, step=step, dither=dither)
    target = {"band": band, "fs": fs} if kind == "band" else {"filter": taps}
    return shaping.design(
        levels=levels,
        order=order or None,
        dither=dither,
        proven=proven,
        full_scale=full_scale,
        **target,
    )


class noise_shaper(StreamBlock[_ModulatorFactory, Stream]):
    """A sigma-delta modulator: it quantises a stream, and moves the noise out of the signal band.

    The output is that of `modulator.run`, however the scheduler divides the stream.

    Args:
        modulator: a `Modulator` from `remezfir.shaping`.
        type: the input's sample type, "float" or "complex". I and Q are quantised separately.
        output: "levels" gives the quantised values, in the input's type. "short" and "int" give the
            integers of `modulator.codes`, in I/Q pairs if the input is complex.
        seed: the seed of the dither.
        chunk: the most samples that are quantised at a time. The buffers hold twice as many.

    Raises:
        SpecError: an argument is malformed, or the output type cannot hold all the levels.

    >>> from gnuradio import gr, blocks as gr_blocks
    >>> shaper = blocks.noise_shaper(shaping.standard(1))
    >>> graph, sink = gr.top_block(), gr_blocks.vector_sink_f()
    >>> graph.connect(gr_blocks.vector_source_f([0.25] * 800), shaper, sink)
    >>> graph.run()
    >>> sorted(set(sink.data())), sum(sink.data()) / 800
    ([-1.0, 1.0], 0.25)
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
        is_complex = one_of("type", type, ("float", "complex")) == "complex"
        self._code_type = _CODE_TYPES.get(one_of("output", output, ("levels", *_CODE_TYPES)))
        self._modulator, self._seed = self._checked(modulator), seed
        self._engine = modulator.stream(seed)
        in_type = np.complex64 if is_complex else np.float32
        item_shape = (2,) if is_complex else ()
        out_type = in_type if self._code_type is None else np.dtype((self._code_type, item_shape))
        super().__init__(
            "remezfir noise_shaper",
            (in_type, out_type),
            (1, 1),
            checked_chunk(chunk, 1, 1),
            lambda: modulator,
        )
        self._overloads, self._quiet_until = 0, 0.0

    def modulator(self) -> Modulator:
        """The modulator that the next sample will go through.

        Returns:
            The latest `Modulator`.

        >>> blocks.noise_shaper(shaping.standard(2)).modulator().levels
        4
        """
        return self._modulator

    def overloads(self) -> int:
        """Counts the quantiser's overloads, and the inputs that were NaN.

        Returns:
            The count since the flowgraph started. I and Q are counted separately.

        >>> from gnuradio import gr, blocks as gr_blocks
        >>> graph, shaper = gr.top_block(), blocks.noise_shaper(shaping.standard(1))
        >>> graph.connect(gr_blocks.vector_source_f([0.5, 5]), shaper, gr_blocks.null_sink(4))
        >>> graph.run()
        >>> shaper.overloads()
        1
        """
        return self._overloads

    def set_modulator(self, modulator: Modulator) -> None:
        """Changes the modulator. It starts from a zero state, at a `new_modulator` tag.

        Args:
            modulator: a `Modulator` from `remezfir.shaping`.

        Raises:
            SpecError: it is not a `Modulator`, or the output type cannot hold all its levels.

        >>> shaper = blocks.noise_shaper(shaping.standard(1))
        >>> shaper.set_modulator(shaping.standard(2))
        >>> shaper.modulator().order
        2
        """
        self._checked(modulator)
        self._submit_change(lambda _: lambda: modulator, ())

    def request(self, make: _ModulatorFactory) -> bool:
        """Changes the modulator from a Qt callback. A failed design does not raise.

        Args:
            make: a function with no arguments that returns the new modulator. While the flowgraph
                runs, it is called in the background.

        Returns:
            False if it failed at once. Any failure goes to the log and the `error` port.

        >>> shaper = blocks.noise_shaper(shaping.standard(1))
        >>> shaper.request(lambda: shaping.standard(3)), shaper.modulator().order
        (True, 3)
        """
        return self._try_setter(lambda: self._submit_change(lambda _: make, ()))

    def _checked(self, modulator: Modulator) -> Modulator:
        if not isinstance(modulator, Modulator):
            raise SpecError(
                f"modulator is {format_value(modulator)}. Give one from remezfir.shaping."
            )
        limit = 1 << (_FLOAT32_BITS if self._code_type is None else np.iinfo(self._code_type).bits)
        if modulator.levels > limit:
            raise SpecError(
                f"The modulator has {modulator.levels:,} levels, and this output holds {limit:,}. "
                "Give fewer, or a wider output."
            )
        return modulator

    def _apply_settings(self, make: _ModulatorFactory, message: Pmt | None) -> None:
        modulator = self._checked(make())
        if modulator is not self._modulator:
            tag_value = {"max_input": modulator.max_input, "order": modulator.order}
            self._pending.append((modulator.stream(self._seed), messages.to_pmt_dict(tag_value)))
            self._modulator = modulator

    def _reset(self) -> None:
        self._pending.clear()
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
