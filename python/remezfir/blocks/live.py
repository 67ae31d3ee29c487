"""What all blocks that take requests share."""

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
from .last_wins import Change, LastWins, Wanted
from .messages import Pmt

_ERROR = pmt.intern("error")
_MOST_LOGGED_PER_SECOND = 10


class LiveBlock(gr.basic_block, Generic[Wanted]):  # type: ignore[misc]
    """A request that fails goes to the log and to the `error` port, and changes nothing."""

    def __init__(self, name: str, in_type: Any, out_type: Any, first: Wanted) -> None:
        signatures = ([] if one is None else [one] for one in (in_type, out_type))
        gr.basic_block.__init__(self, name, *signatures)
        self.message_port_register_out(_ERROR)
        self._requests = LastWins(first, self._fulfil, self._fail)
        self._log = gr.logger(name)
        self._logged = 0, 0  # the second, and how many in it

    def wait(self, timeout: float | None = None) -> bool:
        """Until every request that has arrived is dealt with. False if time ran out."""
        return self._requests.wait(timeout)

    def start(self) -> bool:
        lifetime.running.add(self)
        return True

    def stop(self) -> bool:
        lifetime.running.discard(self)
        return True

    def to_basic_block(self) -> Any:
        return lifetime.connected(self, self.gateway.to_basic_block())

    @property
    def _running(self) -> bool:
        return self in lifetime.running

    def _fulfil(self, wanted: Wanted, message: Pmt | None) -> None:
        raise NotImplementedError

    def _listen(self, port: str, handler: Callable[[Pmt], None]) -> None:
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), handler)

    def _receive(self, message: Pmt, change: Callable[[dict[str, Pmt], Wanted], Wanted]) -> None:
        try:
            entries = messages.entries(message)
            entries.pop("id", None)
            apply = partial(change, entries)
            self._requests.submit(Change(apply, self._overwritten_by(entries), message))
        except Exception as error:  # it would end the block's thread, and hang the flowgraph
            self._fail(error, message)

    def _set(self, change: Callable[[Wanted], Wanted], keys: Iterable[str]) -> None:
        """In the background while the flowgraph runs, and otherwise at once."""
        act = self._requests.submit if self._running else self._requests.do_now
        act(Change(change, self._overwritten_by(keys)))

    def _overwritten_by(self, keys: Iterable[str]) -> set[str]:
        """Nothing, if every request stands alone."""
        return set()

    def _or_keep(self, setter: Callable[[], None]) -> bool:
        try:
            setter()
        except (SpecError, DesignError, ArithmeticError, MemoryError) as error:
            self._fail(error, None)
            return False
        return True

    def _publish(self, port: Pmt, values: dict[str, Any], message: Pmt | None) -> None:
        asked = None if message is None else messages.identifier(message)
        with suppress(RuntimeError):  # the listener has gone, with its flowgraph
            self.message_port_pub(port, messages.dictionary(values | {"id": asked}))

    def _fail(self, error: Exception, message: Pmt | None) -> None:
        text = str(error) if isinstance(error, SpecError | DesignError) else repr(error)
        text = text[:1000].encode(errors="replace").decode()
        self._warn(f"Request refused; nothing changes. {text}")
        self._publish(_ERROR, {"error": text, "request": message}, message)

    def _warn(self, text: str) -> None:
        second = int(time.monotonic())
        self._logged = second, self._logged[1] + 1 if self._logged[0] == second else 1
        if self._logged[1] <= _MOST_LOGGED_PER_SECOND:
            self._log.warn(text)
