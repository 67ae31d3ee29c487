"""A filter block that designs its taps from a spec, and redesigns them when the spec changes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pmt

from ..bindings import core
from ..fixed import MAX_RATE
from ..results import Design
from ..spec import (
    MAX_BANDS,
    Spec,
    SpecError,
    aliasing_warning,
    array_of,
    checked_int,
    checked_list,
    checked_real,
    format_value,
    one_of,
)
from . import messages
from .messages import Pmt
from .request import DEFAULT_MAX_TAPS, MAX_PEAK_TAP, Request, check_float32, check_max_taps
from .stream import Samples, StreamBlock, checked_chunk
from .variables import starting_from

# With this many samples for each call, the overhead of calling into Python is negligible.
_FAST_CHUNK = 65_536
# The scheduler usually hands over about this fraction of a chunk, which is what to plan FFTs for.
_USUAL_CALL = 0.25
# The Qt sinks and GNU Radio's frequency-translating filter use the key "freq".
_SYNONYMS = {"freq": "center_freq"}


class _Settings(NamedTuple):
    request: Request
    center_freq: float | None
    taps: Samples | None = None  # if given, they are used instead of the request's design


class spec_filter(StreamBlock[_Settings, core.FloatFir]):
    """A block that runs the shortest FIR filter that meets a spec, and can be retuned as it runs.

    It convolves directly or by FFTs, whichever is faster. A setter, or a dictionary on the
    `spec` port, changes the spec. A vector on the `taps` port replaces the taps. No samples are
    lost, and a `new_taps` tag marks the first output of the new filter.

    Before the flowgraph starts, a setter designs the filter at once. While it runs, the design is
    done in the background; if that fails, the old taps stay, and the reason goes to the log and the
    `error` port.

    Args:
        spec: a `Spec`, or a shape: "lowpass", "highpass", "bandpass", "bandstop" or "multiband". A
            `Spec` is used unchanged, so for an interpolator it must have the output rate, and a
            gain that makes up for the inserted zeros.
        type: the input's sample type, "complex" or "float".
        decimation: keeps one output in this many.
        interpolation: gives this many outputs for each input. It cannot be combined with
            `decimation` or `center_freq`.
        center_freq: the frequency, in hertz, that is shifted to 0 before filtering. The output is
            then complex.
        max_taps: the longest filter that the block reserves space for.
        chunk: the most samples that are filtered at a time. The buffers hold twice as many, so give
            a few thousand before an audio sink. The default gives full throughput.
        fields: a shape needs `fs` (the input rate) and `edges`, in hertz, and `ripple_db` and
            `atten_db`; a multiband has `gains` and `limits_db` in place of the last two. `gain` and
            `db_per_octave` are optional, as for `Spec.lowpass`. A shape or a `Spec` may also have
            `numtaps` (0 for the fewest), `parity` and `multiple`, as for `design`.

    Raises:
        SpecError: an argument is missing or malformed.
        DesignError: no filter of up to `max_taps` taps meets the spec.

    >>> from gnuradio import gr, blocks as gr_blocks
    >>> spec = Spec.lowpass(48e3, (4e3, 8e3), ripple_db=0.1, atten_db=60)
    >>> decimator = blocks.spec_filter(spec, type="float", decimation=4)
    >>> graph, sink = gr.top_block(), gr_blocks.vector_sink_f()
    >>> graph.connect(gr_blocks.vector_source_f([1] * 400), decimator, sink)
    >>> graph.run()
    >>> len(sink.data()), round(sink.data()[-1], 1)
    (100, 1.0)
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
        self._is_complex = one_of("type", type, ("complex", "float")) == "complex"
        if not isinstance(spec, Spec | str):
            raise SpecError(
                f"spec is {format_value(spec)}. Give a Spec, or the name of a shape. To run taps "
                "of your own, call set_taps on the block."
            )
        self._translates = center_freq is not None
        down = checked_int("decimation", decimation, 1, MAX_RATE)
        up = checked_int("interpolation", interpolation, 1, MAX_RATE)
        if up > 1 and (down > 1 or self._translates):
            raise SpecError(
                f"interpolation is {up}, so the block can have no decimation or center_freq. Use "
                "a second block for that."
            )
        blank = _Settings(Request(interpolation=up, max_taps=max_taps), None)
        initial = self._changed(
            blank,
            fields | {"shape": spec} | ({"center_freq": center_freq} if self._translates else {}),
        )
        in_type = np.complex64 if self._is_complex else np.float32
        self._designed = initial.request, initial.request.design()
        chunk = checked_chunk(_FAST_CHUNK if chunk is None else chunk, up, down)
        types = in_type, np.complex64 if self._translates else in_type
        super().__init__("remezfir filter", types, (up, down), chunk, initial)
        is_complex_output = self._is_complex or self._translates
        self._stream = core.FirStream(
            self._is_complex, is_complex_output, up, down, initial.request.max_taps
        )
        self._engine_in_use: core.FloatFir | None = None
        self._aliasing_warning: str | None = None
        self._apply_settings(initial, None)
        self._engine = self._pending.pop()[0]
        self._listen("spec", self._on_spec)
        self._listen("taps", self._on_taps)

    def design(self) -> Design | None:
        """The latest design, with its figures and report.

        Returns:
            The `Design`, or None if `set_taps` or a message has replaced its taps.

        >>> blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60).design().meets_spec
        True
        """
        return self._designed[1] if self._settings.taps is None else None

    def taps(self) -> list[float] | list[complex]:
        """The taps that the next sample will go through.

        Returns:
            A list of the taps, without the frequency shift for `center_freq`.

        >>> len(blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60).taps())
        34
        """
        return list(self._taps.tolist())

    def center_freq(self) -> float | None:
        """The frequency that is shifted to 0 before filtering.

        Returns:
            The frequency in hertz, or None if the block was made without one.

        >>> blocks.low_pass_filter(48e3, (2e3, 6e3), 0.1, 60, center_freq=10e3).center_freq()
        10000.0
        """
        return self._settings.center_freq

    def update(self, **changes: Any) -> None:
        """Changes several settings together, with one redesign.

        Args:
            changes: new values for `shape`, `center_freq` or any of the fields of `spec_filter`.

        Raises:
            SpecError: a key is unknown or does not suit the shape, or a value is malformed.
            DesignError: the flowgraph is not running, and the new spec cannot be met.

        >>> block = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
        >>> block.update(fs=8e3, edges=(1e3, 2e3))
        >>> len(block.taps())
        25
        """
        changes = {key: _snapshot(value) for key, value in changes.items()}
        self._submit_change(lambda settings: self._changed(settings, changes), changes)

    def request(self, **changes: Any) -> bool:
        """Like `update`, but a bad value does not raise an exception. Use it in Qt callbacks.

        Args:
            changes: as for `update`.

        Returns:
            False if the change was refused at once. Any failure goes to the log and the `error`
            port.

        >>> block = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
        >>> block.request(atten_db=70), block.request(edges=(8e3, 30e3))
        (True, False)
        """
        return self._try_setter(lambda: self.update(**changes))

    def set_spec(self, spec: Spec) -> None:
        """Redesigns the filter for a complete `Spec`.

        Args:
            spec: the new spec. For an interpolator, it must have the output rate and gain.

        Raises:
            SpecError, DesignError: as for `update`.

        >>> block = blocks.spec_filter(Spec.lowpass(48e3, (8e3, 12e3), 0.1, 60))
        >>> block.set_spec(Spec.highpass(48e3, (8e3, 12e3), 0.1, 60))
        >>> round(float(block.design().amplitude(20e3)), 1)
        1.0
        """
        self.update(shape=spec)

    def set_sample_rate(self, fs: float) -> None:
        """Redesigns the filter for a new sample rate, with the same band edges in hertz.

        Args:
            fs: the input's sample rate, in hertz.

        Raises:
            SpecError, DesignError: as for `update`.

        >>> block = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
        >>> block.set_sample_rate(32e3)
        >>> block.design().spec.fs
        32000.0
        """
        self.update(fs=fs)

    def set_edges(self, edges: Iterable[float]) -> None:
        """Redesigns the filter for new band edges.

        Args:
            edges: all the edges, in hertz, in ascending order.

        Raises:
            SpecError, DesignError: as for `update`.

        >>> block = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
        >>> block.set_edges((8e3, 10e3))
        >>> len(block.taps())
        69
        """
        self.update(edges=edges)

    def set_ripple_db(self, ripple_db: float) -> None:
        """Redesigns the filter for a new passband ripple.

        Args:
            ripple_db: the largest peak-to-peak ripple, in decibels.

        Raises:
            SpecError, DesignError: as for `update`.

        >>> block = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
        >>> block.set_ripple_db(1)
        >>> len(block.taps())
        27
        """
        self.update(ripple_db=ripple_db)

    def set_atten_db(self, atten_db: float) -> None:
        """Redesigns the filter for a new stopband attenuation.

        Args:
            atten_db: the least attenuation, in decibels.

        Raises:
            SpecError, DesignError: as for `update`.

        >>> block = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
        >>> block.set_atten_db(80)
        >>> len(block.taps())
        42
        """
        self.update(atten_db=atten_db)

    def set_gain(self, gain: float) -> None:
        """Redesigns the filter for a new passband gain.

        Args:
            gain: the linear gain. The block adds the gain that interpolation needs.

        Raises:
            SpecError, DesignError: as for `update`.

        >>> block = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
        >>> block.set_gain(2)
        >>> round(sum(block.taps()), 1)
        2.0
        """
        self.update(gain=gain)

    def set_center_freq(self, center_freq: float) -> None:
        """Retunes the block, without a redesign. The mixer's phase stays continuous.

        Args:
            center_freq: the frequency to shift to 0, in hertz.

        Raises:
            SpecError: the block was made without a `center_freq`, or the value is not a number.

        >>> block = blocks.low_pass_filter(48e3, (2e3, 6e3), 0.1, 60, center_freq=0)
        >>> block.set_center_freq(-5e3)
        >>> block.center_freq()
        -5000.0
        """
        self.update(center_freq=center_freq)

    def set_taps(self, taps: Iterable[complex]) -> None:
        """Replaces the designed taps, until the spec next changes.

        Args:
            taps: the new taps, which are used unchanged. They may be complex if the output is.

        Raises:
            SpecError: the taps are not finite numbers, are complex for a float output, or are more
                than `max_taps`.

        >>> block = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
        >>> block.set_taps([0.25, 0.5, 0.25])
        >>> block.taps(), block.design()
        ([0.25, 0.5, 0.25], None)
        """
        taps = _copied_array(taps)
        self._submit_change(lambda settings: self._with_taps(settings, taps), ["taps"])

    def _on_spec(self, message: Pmt) -> None:
        def change(entries: dict[str, Pmt], settings: _Settings) -> _Settings:
            values = {
                _SYNONYMS.get(key, key): messages.to_python(key, value)
                for key, value in entries.items()
            }
            return self._changed(settings, values)

        self._receive(message, change)

    def _on_taps(self, message: Pmt) -> None:
        def change(entries: dict[str, Pmt], settings: _Settings) -> _Settings:
            if "taps" not in entries:
                raise SpecError('The message has no taps. Give a vector, or one under "taps".')
            return self._with_taps(
                settings, _copied_array(messages.to_python("taps", entries["taps"]))
            )

        self._receive(message, change)

    def _overwritten_by(self, keys: Iterable[str]) -> set[str]:
        named = {_SYNONYMS.get(key, key) for key in keys}
        return {"taps"} if "taps" in named else named

    def _changed(self, settings: _Settings, changes: dict[str, Any]) -> _Settings:
        if not changes:
            raise SpecError("The request is empty. Give what is to change, such as edges.")
        changes = dict(changes)
        if "center_freq" in changes:
            if not self._translates:
                raise SpecError("This filter does not translate. Make it with a center_freq.")
            settings = settings._replace(
                center_freq=checked_real("center_freq", changes.pop("center_freq"))
            )
        if not changes:
            return settings
        return settings._replace(request=settings.request.changed(changes), taps=None)

    def _with_taps(self, settings: _Settings, taps: Samples) -> _Settings:
        is_numeric_vector = taps.ndim == 1 and taps.size and taps.dtype.kind in "iufc"
        if not (is_numeric_vector and (np.abs(taps) < MAX_PEAK_TAP).all()):
            raise SpecError(
                f"taps is {format_value(taps.tolist())}. Give a list of finite numbers, below 1e30."
            )
        check_max_taps(len(taps), settings.request.max_taps)
        taps = taps if taps.imag.any() else taps.real.astype(np.float64)
        self._check_real(taps)
        return settings._replace(taps=taps)

    def _check_real(self, taps: Samples) -> None:
        if taps.dtype.kind == "c" and not (self._is_complex or self._translates):
            raise SpecError("The taps are complex, but the stream is float. Give real taps.")

    def _apply_settings(self, settings: _Settings, message: Pmt | None) -> None:
        """Designs the filter, and queues an engine that runs it."""
        # Design the request even if explicit taps override it. Otherwise a request that cannot be
        # met would be accepted, and would make every later change fail.
        designed_request, design = self._designed
        with starting_from(design):
            design = design if settings.request == designed_request else settings.request.design()
        check_float32(design)
        taps = design.taps if settings.taps is None else settings.taps
        self._check_real(taps)
        center = (settings.center_freq or 0.0) / design.spec.fs
        parts, usual_call = taps.astype(complex).view(float), int(_USUAL_CALL * self._chunk)
        self._queue_engine(
            core.FloatFir(self._stream, parts, center, usual_call), len(taps), message
        )
        if settings.taps is not None and message is not None:
            self._warn_if_other_rate(messages.entries(message).get("fs"), design.spec.fs)
        warning = aliasing_warning(design.spec, self._down) if settings.taps is None else None
        if warning and warning != self._aliasing_warning:
            self._warn(warning)
        self._aliasing_warning = warning
        self._designed, self._taps, self._settings = (settings.request, design), taps, settings

    def _warn_if_other_rate(self, designed_for: Pmt | None, fs: float) -> None:
        """Warns if a `taps` message says that its taps were designed for another sample rate."""
        if designed_for is None or not pmt.is_real(designed_for):
            return
        if not math.isclose(given := pmt.to_double(designed_for), fs):
            gain = f", and {self._up} times the gain" if self._up > 1 else ""
            self._warn(
                f"The new taps are for {given:g} Hz but run at {fs:g} Hz, so their edges have "
                f"moved. Ask the Filter Designer for fs = {fs:g}{gain}."
            )

    def _reset(self) -> None:
        self._stream.reset()

    def _filter(self, samples: Samples, out: Samples) -> tuple[int, int]:
        if self._engine is not self._engine_in_use:
            self._stream.set_filter(self._engine)
            self._engine_in_use = self._engine
        up, down = self._up, self._down
        steps = min(len(samples) // down, len(out) // up, self._chunk // (up * down))
        self._stream.run(
            samples[: steps * down].view(np.float32), out[: steps * up].view(np.float32)
        )
        return steps * down, steps * up


def _snapshot(value: Any) -> Any:
    """Copies a list, 1-D array or iterator into a tuple.

    A change is applied again later, when an iterator would be exhausted and a list may have
    changed.
    """
    is_sequence = isinstance(value, list | Iterator) or getattr(value, "ndim", 0) == 1
    return tuple(checked_list("A value", value, 2 * MAX_BANDS)) if is_sequence else value


def _copied_array(taps: Any) -> Samples:
    return array_of(taps).copy()
