"""All that the package needs of a POSIX system. A port to Windows starts here."""

from __future__ import annotations

import os
import selectors
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any, NoReturn

# Options of Popen for a child that the terminal's Ctrl-C must not reach.
SHIELDED_FROM_CTRL_C: Mapping[str, Any] = {"start_new_session": True}


def after_fork_in_child(function: Callable[[], None]) -> None:
    if hasattr(os, "register_at_fork"):  # a system without it does not fork
        os.register_at_fork(after_in_child=function)


def wait_for_input(pipe: IO[bytes], seconds: float) -> bool:
    """Whether there is something to read within that time."""
    with selectors.DefaultSelector() as selector:
        selector.register(pipe, selectors.EVENT_READ)
        return bool(selector.select(seconds))


def replace_process(command: Sequence[str], environment: Mapping[str, str]) -> NoReturn:
    os.execve(command[0], list(command), environment)
