"""Keeps Python blocks alive as long as their flowgraphs, and no longer.

A flowgraph holds only the C++ half of a Python block, and crashes if the Python half is garbage
collected. So each block stores a reference to itself in the graph that connects it.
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

# How many stack frames to search for the graph. GNU Radio's connect() reaches `to_basic_block`
# through wrappers, and a deeper search could find an unrelated graph.
_FRAMES_OF_CONNECT = 4

# The blocks that are between start() and stop().
running: weakref.WeakSet[Any] = weakref.WeakSet()
# The blocks whose graph could not be found. They are kept until the process ends.
_kept_forever: set[Any] = set()


def keep_alive(block: Any, basic_block: Any) -> Any:
    """Stores `block` in the graph that is connecting it, and returns `basic_block`.

    Call it directly from `to_basic_block`. GNU Radio's connect() calls that method without passing
    the graph, so the graph is found on the call stack.
    """
    # Skip this function's frame and that of `to_basic_block`.
    frames = list(islice(_callers(), 2, None))
    graphs = (frame.f_locals.get("self") for frame in frames[:_FRAMES_OF_CONNECT])
    owner = next((graph for graph in graphs if isinstance(graph, gr.hier_block2)), None)
    if owner is block:
        return basic_block
    if owner is not None and not isinstance(owner, gr.top_block) and not _is_hooked(owner):
        # A hierarchical block must itself be kept alive by the graph that connects it, so its
        # `to_basic_block` is hooked. That is reliable only during its __init__: afterwards, it may
        # already have been connected.
        constructors = (frame for frame in frames if frame.f_code.co_name == "__init__")
        if any(value is owner for frame in constructors for value in frame.f_locals.values()):
            vars(owner)["to_basic_block"] = partial(_keep_hier_alive, owner)
        else:
            owner = None
    held = _kept_forever if owner is None else vars(owner).setdefault("_remezfir_blocks", set())
    held.add(block)
    return basic_block


def _is_hooked(hier: Any) -> bool:
    """Whether our hook is installed on this hierarchical block.

    From GNU Radio 3.10.6, every instance has its own `to_basic_block` attribute, so the presence of
    one is not enough.
    """
    return getattr(vars(hier).get("to_basic_block"), "func", None) is _keep_hier_alive


def _keep_hier_alive(hier: Any) -> Any:
    return keep_alive(hier, hier._impl.to_basic_block())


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
            # graph.wait() starts a thread, which Python does not allow while it exits.
            gr.top_block_wait_unlocked(graph._impl)
