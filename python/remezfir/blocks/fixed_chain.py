"""A block that runs a `FixedChain`, bit for bit, and the functions behind its GRC block."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from ..fixed import (
    FixedChain,
    FixedCic,
    Format,
    as_chain,
    chain_arguments,
    checked_rate,
    longest_burst,
)
from ..spec import CHAIN_OPTIONS, SpecError, format_value
from . import messages
from .control import Control
from .extension import extension
from .fixed_stream import item_types
from .messages import Pmt
from .stream import StreamBlock

_KEYS = "center_freq", "rate"


class _Tuning(NamedTuple):
    center_freq: float
    rate: int


class _ChainControl(Control[_Tuning]):
    def __init__(self, chain: FixedChain) -> None:
        self.chain, self.tuning = chain, _Tuning(chain.center_freq, chain.rates[0])
        super().__init__("remezfir fixed_chain", self.tuning)

    def answer(self, port: str, message: Pmt) -> None:
        self.receive(message, lambda entries, now: self.changed(now, messages.settings_in(entries)))

    def overwritten_by(self, keys: Iterable[str]) -> set[str]:
        return set(map(messages.proper_key, keys))

    def changed(self, tuning: _Tuning, settings: dict[str, Any]) -> _Tuning:
        if not settings or not settings.keys() <= set(_KEYS):
            raise SpecError(
                f"The message has the keys {sorted(settings)}. Give freq, rate or both."
            )
        if "center_freq" in settings:
            self.chain.frequency_word(settings["center_freq"])
            tuning = tuning._replace(center_freq=float(settings["center_freq"]))
        if "rate" in settings:
            tuning = tuning._replace(rate=checked_rate(settings["rate"], self.chain.rates))
        return tuning

    def commit(self, tuning: _Tuning, message: Pmt | None) -> None:
        word = self.chain.frequency_word(tuning.center_freq) if self.chain.mixer else 0
        tag = {"freq": tuning.center_freq, "rate": tuning.rate, "id": messages.request_id(message)}
        if block := self.native():
            block.tune(word, tuning.rate, messages.to_pmt_dict(tag))
        self.tuning = tuning


class fixed_chain(StreamBlock[_ChainControl]):
    """A down- or up-converter whose output is bit for bit that of `chain.simulate` and the HDL.

    A dictionary with `freq` or `rate` on the `command` port retunes it, as the setters do. The
    first output after a change has a `retuned` tag.

    Args:
        chain: a `FixedChain`, or a `FixedCic` alone.
        ports: the stream's items, as for `fixed_fir`. A mixer makes the output I/Q. For a PDM
            input, any value above 0 is a high bit.

    Raises:
        SpecError: an argument is malformed.

    >>> from gnuradio import gr, blocks as gr_blocks
    >>> block = blocks.fixed_chain(FixedCic(2, 2, Format(8, 0), Format(8, 0)))
    >>> graph, sink = gr.top_block(), gr_blocks.vector_sink_s()
    >>> graph.connect(gr_blocks.vector_source_s([40] * 6), block, sink)
    >>> graph.run()
    >>> list(sink.data())
    [10, 40, 40]
    """

    def __init__(self, chain: FixedChain | FixedCic, ports: str = "int") -> None:
        if not isinstance(chain, FixedChain | FixedCic):
            raise SpecError(f"chain is {format_value(chain)}. Give a FixedChain or a FixedCic.")
        chain = as_chain(chain)
        is_iq, has_floats, *types = item_types(
            ports, chain.input, chain.output, chain.mixer is not None
        )
        # The scheduler needs only a bound on the ratio, which leaves room for one input's outputs.
        terms = longest_burst(chain.stages), max(math.floor(1 / chain.ratio), 1)
        native = extension().fixed_chain(
            chain_arguments(chain.stages, chain.pdm),
            *(is_iq, has_floats, _scale_of_floats(chain), chain.output.fraction_bits, *terms),
            *(0.0, 1.0),  # the floats' offset and scale
        )
        control = _ChainControl(chain)
        super().__init__(native, control, *types)
        control.commit(control.tuning, None)

    def chain(self) -> FixedChain:
        """The chain that the block runs.

        Returns:
            A `FixedChain`, with the frequency that it started at.

        >>> blocks.fixed_chain(FixedCic(2, 4, Format(8, 0), Format(8, 0))).chain().ratio
        Fraction(1, 4)
        """
        return self._control.chain

    def saturations(self) -> int:
        """Counts the outputs that have saturated.

        Returns:
            The count since the flowgraph started. I and Q are counted separately.

        >>> blocks.fixed_chain(FixedCic(2, 4, Format(8, 0), Format(8, 0))).saturations()
        0
        """
        return int(self._native.saturations())

    def set_center_freq(self, center_freq: float) -> None:
        """Retunes the mixer. Its phase stays continuous.

        Args:
            center_freq: in hertz.

        Raises:
            SpecError: there is no mixer, or the frequency is beyond the higher sample rate.

        >>> chain = FixedChain.from_spec(8e6, 1e6, 2e5, atten_db=50, center_freq=0)
        >>> blocks.fixed_chain(chain, "complex").set_center_freq(1.5e6)
        """
        self._set({"center_freq": center_freq})

    def set_rate(self, rate: int) -> None:
        """Sets the CIC filter's rate. That filter restarts from zero at its next period.

        Args:
            rate: one of the chain's `rates`.

        Raises:
            SpecError: the rate is not one of those.

        >>> cic = FixedCic(3, 4, Format(12, 11), Format(16, 15), max_rate=64)
        >>> blocks.fixed_chain(cic).set_rate(10)
        """
        self._set({"rate": rate})

    def request(self, **settings: Any) -> bool:
        """Like the setters, but a bad value does not raise an exception. Use it in Qt callbacks.

        Args:
            settings: `center_freq`, `rate` or both.

        Returns:
            False if they were refused. The reason then goes to the log and the `error` port.

        >>> block = blocks.fixed_chain(FixedCic(3, 4, Format(12, 11), Format(16, 15), max_rate=64))
        >>> block.request(rate=10), block.request(rate=100)
        (True, False)
        """
        return self._control.try_setter(lambda: self._set(settings))

    def _set(self, settings: dict[str, Any]) -> None:
        control = self._control
        control.changed(control.tuning, settings)  # a bad value raises here, even while it runs
        control.change(lambda tuning: control.changed(tuning, settings), settings)


def _scale_of_floats(chain: FixedChain) -> int:
    """For PDM only the sign counts, so the smallest positive float must not round to 0."""
    return 150 if chain.pdm else chain.input.fraction_bits


def planned_chain(options: dict[str, Any]) -> FixedChain:
    """Plans a chain from the fields of GRC's Fixed-Point Converter. The result is cached.

    Args:
        options: the keywords of `FixedChain.from_spec`. `input` and `output` are (bits,
            fraction_bits), and a 0 leaves out `stopband`, `clock`, `sfdr_db` or `min_rate`.

    Returns:
        A `FixedChain`.

    Raises:
        SpecError: a value is malformed, or no chain meets the spec.

    >>> blocks.planned_chain({"fs_in": 1e6, "fs_out": 125e3, "passband": 40e3, "clock": 0}).clock
    1000000.0
    """
    given: dict[str, Any] = {
        name: Format(*value) if isinstance(value, tuple) else value
        for name, value in options.items()
        if not (name in CHAIN_OPTIONS and CHAIN_OPTIONS[name].zero_is_unset and value == 0)
    }
    try:
        return _cached_chain(**given)
    except TypeError:  # a value cannot be hashed, and the plan's own check says what is wrong
        return FixedChain.from_spec(**given)


_cached_chain = lru_cache(maxsize=16)(FixedChain.from_spec)
