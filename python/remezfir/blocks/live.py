"""The base class of the blocks whose settings can change while the flowgraph runs."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, Generic

import pmt
from gnuradio import gr

from ..spec import DesignError, SpecError
from . import lifetime, messages
from .last_wins import Change, LastWins, Settings
from .messages import Pmt

_ERROR = pmt.intern("error")
# A stream of bad messages must not flood the log. The `error` port still gets every failure.
_MAX_LOGGED_PER_SECOND = 10
_MAX_ERROR_CHARACTERS = 1000


class LiveBlock(gr.basic_block, Generic[Settings]):  # type: ignore[misc]
    """A block that takes changes from setters and messages, and applies them in the background.

    A subclass chooses the type of its settings, and implements `_apply_settings`. A request that
    fails changes nothing, and goes to the log and the `error` port.
    """

    def __init__(self, name: str, in_type: Any, out_type: Any, initial: Settings) -> None:
        signatures = ([] if dtype is None else [dtype] for dtype in (in_type, out_type))
        gr.basic_block.__init__(self, name, *signatures)
        self.message_port_register_out(_ERROR)
        self._requests = LastWins(initial, self._apply_settings, self._report_failure)
        self._log = gr.logger(name)
        self._log_count = 0, 0  # the current second, and the number of warnings in it

    def wait(self, timeout: float | None = None) -> bool:
        """Waits until every change that the block has received is applied or refused.

        While the flowgraph runs, a setter returns at once, and the design runs in the background.

        Args:
            timeout: the longest time to wait, in seconds. By default, there is no limit.

        Returns:
            False if the time ran out. A timeout or a refused change does not raise an exception.

        >>> lowpass = blocks.low_pass_filter(48e3, (8e3, 12e3), 0.1, 60)
        >>> lowpass.set_atten_db(80)
        >>> lowpass.wait(timeout=5)
        True
        """
        return self._requests.wait(timeout)

    def start(self) -> bool:
        lifetime.running.add(self)
        return True

    def stop(self) -> bool:
        lifetime.running.discard(self)
        return True

    def to_basic_block(self) -> Any:
        return lifetime.keep_alive(self, self.gateway.to_basic_block())

    @property
    def _running(self) -> bool:
        return self in lifetime.running

    def _apply_settings(self, settings: Settings, message: Pmt | None) -> None:
        """Puts the settings into effect, or raises. `message` is None if a setter asked."""
        raise NotImplementedError

    def _listen(self, port: str, handler: Callable[[Pmt], None]) -> None:
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), handler)

    def _receive(
        self, message: Pmt, change: Callable[[dict[str, Pmt], Settings], Settings]
    ) -> None:
        """Queues a message's change. `change` maps its entries and the settings to new settings."""
        try:
            entries = messages.entries(message)
            entries.pop("id", None)
            apply = partial(change, entries)
            self._requests.submit(Change(apply, self._overwritten_by(entries), message))
        except Exception as error:  # uncaught, it would end this thread and hang the flowgraph
            self._report_failure(error, message)

    def _submit_change(self, change: Callable[[Settings], Settings], keys: Iterable[str]) -> None:
        """Applies a setter's change: in the background if the flowgraph runs, otherwise at once."""
        dispatch = self._requests.submit if self._running else self._requests.do_now
        dispatch(Change(change, self._overwritten_by(keys)))

    def _overwritten_by(self, keys: Iterable[str]) -> set[str]:
        """The settings that a change with these keys overwrites, and that later changes inherit.

        The set is empty for a block whose requests are independent of each other.
        """
        return set()

    def _try_setter(self, setter: Callable[[], None]) -> bool:
        """Calls `setter`, and reports a failure instead of raising. Returns True on success."""
        try:
            setter()
        except (SpecError, DesignError, ArithmeticError, MemoryError) as error:
            self._report_failure(error, None)
            return False
        return True

    def _publish(self, port: Pmt, values: dict[str, Any], message: Pmt | None) -> None:
        """Sends a dictionary, with the `id` of the request that it answers."""
        request_id = None if message is None else messages.request_id(message)
        with suppress(RuntimeError):  # the listener's flowgraph has been destroyed
            self.message_port_pub(port, messages.to_pmt_dict(values | {"id": request_id}))

    def _report_failure(self, error: Exception, message: Pmt | None) -> None:
        text = str(error) if isinstance(error, SpecError | DesignError) else repr(error)
        text = text[:_MAX_ERROR_CHARACTERS].encode(errors="replace").decode()
        self._warn(f"Request refused; nothing changes. {text}")
        self._publish(_ERROR, {"error": text, "request": message}, message)

    def _warn(self, text: str) -> None:
        second = int(time.monotonic())
        self._log_count = second, self._log_count[1] + 1 if self._log_count[0] == second else 1
        if self._log_count[1] <= _MAX_LOGGED_PER_SECOND:
            self._log.warn(text)
