"""Reports the progress of a long job, on a progress bar or to the user's function."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import wraps
from itertools import count
from typing import Any, ParamSpec, TypeVar

from ..spec import SpecError, format_value
from .stopping import check_not_stopped

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
OnProgress = Callable[[float], None]  # a solver calls it with the fraction that is done
Progress = bool | Callable[[float], object] | None  # the user's `progress` argument

# A bar that the user did not ask for appears only after this long.
_QUIET_SECONDS = 0.5
# By default, designs up to this length are too quick to need a bar, and skip the cost of one.
_MAX_UNWATCHED_TAPS = 2000
# A job of an unknown number of steps shows half of its bar after this many.
_STEPS_TO_HALF = 40

_next_step: ContextVar[Callable[[], None] | None] = ContextVar("next_step", default=None)
_watcher: ContextVar[OnProgress | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: OnProgress) -> Iterator[None]:
    """In this context, the progress that would go to a bar goes to `watcher`."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def ignore_progress(fraction: float) -> None:
    """The callback to use when progress is not shown."""


def progress_between(on_progress: OnProgress, begin: float, end: float) -> OnProgress:
    """A callback for one stage of a job. It maps the stage's 0 to 1 onto `begin` to `end`."""
    return lambda fraction: on_progress(begin + (end - begin) * fraction)


def needs_progress(progress: Progress, numtaps: float) -> bool:
    """Whether a design should set up progress reporting, which slows the shortest designs."""
    return progress is not False and (progress is not None or numtaps > _MAX_UNWATCHED_TAPS)


@contextmanager
def progress_display(progress: Progress, title: str) -> Iterator[OnProgress]:
    """Yields a callback for the fraction of the job that is done.

    The fraction that the user sees never falls, and reaches 1 when the job succeeds.

    Args:
        progress: the user's function of that fraction, or whether to draw a bar. None draws a bar
            if stderr is a terminal and the job takes a while.
        title: the label of the bar.
    """
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise SpecError(f"progress is {format_value(progress)}. Give True, False or a function.")
    done = 0.0
    is_part_of_a_job = progress is None and _next_step.get() is not None
    with _display(False if is_part_of_a_job else progress, title) as show:

        def on_progress(fraction: float) -> None:
            nonlocal done
            if done < 1 and fraction > done:
                done = min(fraction, 1.0)
                show(done)

        yield on_progress
        on_progress(1.0)


def in_steps(designer: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Shows the progress of a function whose loops call `take_step`, an unknown number of times.

    It follows the function's keyword argument `progress`, if it has one.
    """

    @wraps(designer)
    def watched(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        progress: Any = options.get("progress")
        if progress is None and _next_step.get():
            return designer(*arguments, **options)
        with progress_display(progress, "Designing") as on_progress:
            steps = count(1)
            token = _next_step.set(lambda: on_progress(1 - 1 / (1 + next(steps) / _STEPS_TO_HALF)))
            try:
                return designer(*arguments, **options)
            finally:
                _next_step.reset(token)

    return watched


def take_step(numtaps: int | None = None) -> None:
    """Marks a step of a long job, at which it can be stopped. A search gives its next length."""
    check_not_stopped(numtaps)
    if next_step := _next_step.get():
        next_step()


@contextmanager
def _display(progress: Progress, title: str) -> Iterator[Callable[[float], object]]:
    if callable(progress):
        yield progress
    elif progress is None and (watcher := _watcher.get()):
        yield watcher
    elif progress or (progress is None and getattr(sys.stderr, "isatty", bool)()):
        with ExitStack() as bars:
            yield _bar(bars, title, 0 if progress else _QUIET_SECONDS)
    else:
        yield ignore_progress


def _bar(bars: ExitStack, title: str, quiet_seconds: float) -> OnProgress:
    """The bar is made only when it is due, since that takes longer than most designs do."""
    due, bar = time.monotonic() + quiet_seconds, None

    def show(fraction: float) -> None:
        nonlocal bar
        if bar is None and time.monotonic() >= due:
            from tqdm import tqdm

            layout = "{l_bar}{bar}| {elapsed}"
            bar = bars.enter_context(
                tqdm(desc=title, total=1, initial=fraction, bar_format=layout, leave=False)
            )
        elif bar is not None:
            bar.update(fraction - bar.n)

    show(0)
    return show
