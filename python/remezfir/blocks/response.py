"""A block that shows a filter's response in a flowgraph's window."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ..results import checked_taps
from ..spec import VIEWS, Spec, SpecError, bands_of, checked_positive, one_of, true_or_false
from . import messages
from .control import Control
from .extension import extension
from .iir import iir_cascade
from .live import LiveBlock
from .messages import Pmt
from .rate_conversion import rate_converter
from .spec_filter import spec_filter

_LISTS = "edges", "gains", "limits_db"


class _DisplayControl(Control[None]):
    """`show` is the widget's `show_filter`, and `fs` the sample rate of plain taps."""

    def __init__(self, show: Callable[..., None], fs: float) -> None:
        super().__init__("remezfir filter_response", None)
        self._show, self.fs = show, fs
        self._latest_shown: tuple[Any, float | None, Spec | None] | None = None

    def show(self, given: Any, fs: float | None = None, spec: Spec | None = None) -> None:
        self._latest_shown = given, fs, spec
        with suppress(RuntimeError):  # the window has been closed
            self._show(given, fs or self.fs, spec)

    def show_again(self) -> None:
        if self._latest_shown:
            self.show(*self._latest_shown)

    def answer(self, port: str, message: Pmt) -> None:
        try:
            self.show(*self._read(messages.entries(message)))
        except Exception as error:  # the later messages must still be read
            self.report_failure(error, message)

    def _read(self, entries: dict[str, Pmt]) -> tuple[Any, float | None, Spec | None]:
        keys = entries.keys() & {"taps", "fs", "db_per_octave", *_LISTS}
        values: dict[str, Any] = {key: messages.to_python(key, entries[key]) for key in keys}
        if "taps" not in values:
            raise SpecError("The message has no taps. Give a vector, or a dictionary with taps.")
        taps = checked_taps(values.pop("taps"))
        fs = checked_positive("fs", values.pop("fs")) if "fs" in values else None
        if not values.keys() >= set(_LISTS):
            return taps, fs, None
        values |= {key: np.ravel(values[key]).tolist() for key in _LISTS}
        return taps, fs, Spec(fs or self.fs, bands_of(**values))


class filter_response(LiveBlock[_DisplayControl]):
    """Shows a filter's response, with its mask and its figures. It needs a QApplication.

    It shows whichever came last: a filter from `set_taps`, one from a block that it follows, or
    one on its `taps` port. That port takes what a `filter_designer` sends, or a vector of taps.

    Args:
        taps: a design, plain taps or second-order sections; or None to wait for one.
        fs: the sample rate of plain taps, in hertz.
        title: a line of text above the plot.
        view: the view to begin with, as for `plot`.
        log_frequency: whether the frequency axis is logarithmic.

    Raises:
        SpecError: an argument is malformed, or there is no QApplication.
        ImportError: pyqtgraph is missing. The message says what to install.

    >>> from pyqtgraph import mkQApp
    >>> _ = mkQApp()
    >>> display = blocks.filter_response([0.25, 0.5, 0.25], fs=48e3)
    >>> display.qwidget().show()
    """

    def __init__(
        self,
        taps: Any = None,
        fs: float = 1.0,
        *,
        title: str = "",
        view: str = "magnitude",
        log_frequency: bool = False,
    ) -> None:
        from ..views import ResponseDisplay

        fs, is_log = checked_positive("fs", fs), true_or_false("log_frequency", log_frequency)
        self._widget = ResponseDisplay(str(title), one_of("view", view, VIEWS), is_log)
        super().__init__(extension().display_port(), _DisplayControl(self._widget.show_filter, fs))
        self.set_taps(taps)

    def qwidget(self) -> Any:
        """The widget, to put into a layout. Unlike a stock sink's, it needs no `sip.wrapinstance`.

        Returns:
            A QWidget.

        >>> from pyqtgraph import mkQApp
        >>> _ = mkQApp()
        >>> blocks.filter_response().qwidget().isWidgetType()
        True
        """
        return self._widget

    def set_taps(self, taps: Any) -> None:
        """Shows another filter. It may be called on any thread, and a bad value raises nothing.

        Args:
            taps: as for the constructor. What is wrong with them is shown below the plot.

        >>> from pyqtgraph import mkQApp
        >>> _ = mkQApp()
        >>> blocks.filter_response().set_taps(design(Spec.lowpass(48e3, (8e3, 12e3), 0.1, 60)))
        """
        if taps is not None:
            self._control.show(taps)

    def set_sample_rate(self, fs: float) -> None:
        """Changes the sample rate of plain taps. A design has its own.

        Args:
            fs: in hertz. A bad value raises nothing: it goes to the log, and is ignored.

        >>> from pyqtgraph import mkQApp
        >>> _ = mkQApp()
        >>> blocks.filter_response([0.5, 0.5]).set_sample_rate(96e3)
        """
        control = self._control
        if control.try_setter(lambda: setattr(control, "fs", checked_positive("fs", fs))):
            control.show_again()

    def follow(self, find_block: Callable[[], Any]) -> None:
        """Shows the filter that a block is running, however that is changed.

        Args:
            find_block: returns one of this module's filter blocks, or a stock one that has `taps`.
                It is first called once the window is open, so the block may be made later. What it
                raises is shown below the plot.

        >>> from pyqtgraph import mkQApp
        >>> _ = mkQApp()
        >>> lowpass = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
        >>> blocks.filter_response().follow(lambda: lowpass)
        """
        control, widget = self._control, self._widget
        widget.poll(lambda: _shift_of(find_block), widget.set_remark)
        widget.poll(
            lambda: _filter_in(find_block),
            lambda found: control.show(SpecError(found) if isinstance(found, str) else found),
        )


def _filter_in(find_block: Callable[[], Any]) -> Any:
    """The filter, or a sentence that says why there is none. Qt would abort on an exception."""
    try:
        block = find_block()
        if isinstance(block, spec_filter):
            return block.design() or block.taps()
        if isinstance(block, rate_converter):
            return block.plan()
        return np.asarray(block.sos() if isinstance(block, iir_cascade) else block.taps()).tolist()
    except Exception as error:
        return f"The block has no filter to show: {error}. Give the ID of a filter block."


def _shift_of(find_block: Callable[[], Any]) -> str:
    """A sentence about a frequency-translating filter's centre, or else nothing."""
    with suppress(Exception):  # most blocks have none
        if centre := find_block().center_freq():
            return f"The block centres this response on {centre:,.10g} Hz."
    return ""
