"""Keeps Python blocks alive as long as their flowgraphs, and no longer.

A flowgraph holds only the C++ half of a Python block, and crashes once the other is collected.
"""

from __future__ import annotations

import atexit
import gc
import inspect
import weakref
from collections.abc import Iterator
from functools import partial
from itertools import islice
from types import FrameType
from typing import Any

from gnuradio import gr

_FRAMES_OF_CONNECT = 4

running: weakref.WeakSet[Any] = weakref.WeakSet()
_kept_for_good: set[Any] = set()


def connected(block: Any, basic_block: Any) -> Any:
    """For `to_basic_block`, which connect() calls: the graph that asks now holds the block."""
    frames = list(islice(_callers(), 2, None))
    graphs = (frame.f_locals.get("self") for frame in frames[:_FRAMES_OF_CONNECT])
    owner = next((one for one in graphs if isinstance(one, gr.hier_block2)), None)
    if owner is block:
        return basic_block
    if owner is not None and not isinstance(owner, gr.top_block) and not _is_hooked(owner):
        # A hier block must be held in its turn. After __init__, it may have been connected already.
        makers = (frame for frame in frames if frame.f_code.co_name == "__init__")
        if any(value is owner for frame in makers for value in frame.f_locals.values()):
            vars(owner)["to_basic_block"] = partial(_hier_connected, owner)
        else:
            owner = None
    held = _kept_for_good if owner is None else vars(owner).setdefault("_remezfir_blocks", set())
    held.add(block)
    return basic_block


def _is_hooked(hier: Any) -> bool:
    """From GNU Radio 3.10.6, every hier block has a `to_basic_block` of its own."""
    return getattr(vars(hier).get("to_basic_block"), "func", None) is _hier_connected


def _hier_connected(hier: Any) -> Any:
    return connected(hier, hier._impl.to_basic_block())


def _callers() -> Iterator[FrameType]:
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        yield frame


@atexit.register
def _stop_flowgraphs() -> None:
    """A Python block that is still running when Python ends would abort the process."""
    for graph in gc.get_objects() if running else ():
        if issubclass(type(graph), gr.top_block) and "_impl" in vars(graph):
            graph.stop()
            gr.top_block_wait_unlocked(graph._impl)  # wait() needs a new thread; it is too late
