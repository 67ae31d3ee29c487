"""Sweeps and filter banks."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from inspect import signature
from typing import Any

from ..bindings import core
from ..numerics import Progress, progress_display
from ..results import Design
from ..spec import Spec, SpecError, collect_warnings, items, shown, warn
from .design import design

MAX_SPECS = 1_000_000


def design_many(
    specs: Iterable[Spec | tuple[Spec, int]],
    executor: Executor | None = None,
    *,
    progress: Progress = None,
    **options: Any,
) -> list[Design | Exception]:
    """`design` for each spec, side by side, with the results in order.

    A spec that fails has its exception in its place, and costs the others nothing. One
    `DesignWarning` says which those are, and each design's own warning comes with its number.

    Args:
        specs: each a `Spec`, or a pair of one and its `numtaps`.
        executor: any `concurrent.futures` executor, or a Dask client. It is left open. By
            default, `thread_count()` threads.
        progress: as for `design`, by the share of the specs that are done.
        options: for every call of `design`.
    """
    given = items("specs", specs, MAX_SPECS)
    if unknown := sorted(options.keys() - set(list(signature(design).parameters)[1:])):
        raise SpecError(f"design has no option {unknown[0]!r}. Leave it out.")
    executor = getattr(executor, "get_executor", lambda: executor)()
    if not (executor is None or callable(getattr(executor, "submit", None))):
        raise SpecError(f"executor is {shown(executor)}. Give a concurrent.futures executor.")
    with ExitStack() as cleanup:
        on_progress = cleanup.enter_context(progress_display(progress, "Designing"))
        if executor is None:
            # With a design for each core, more threads within one would only get in the way.
            share = max(core.thread_count() // max(len(given), 1), 1)
            executor = ThreadPoolExecutor(
                core.thread_count(), "remezfir", core.limit_threads, (share,)
            )
            cleanup.callback(executor.shutdown, wait=False)
        futures = []
        for one in given:
            futures.append(_submitted(executor, one, options))
            cleanup.callback(futures[-1].cancel)  # if we are interrupted
        for done, _ in enumerate(as_completed(futures), 1):
            on_progress(done / len(futures))
        outcomes = [_outcome(future) for future in futures]
    for index, (_, doubts) in enumerate(outcomes):
        for doubt in doubts:
            warn(f"specs[{index}]: {doubt}")
    results = [result for result, _ in outcomes]
    if failed := [index for index, one in enumerate(results) if isinstance(one, Exception)]:
        warn(
            f"{len(failed)} of {len(results)} specs have an exception in place of a design. The "
            f"first is specs[{failed[0]}]: {results[failed[0]]}"
        )
    return results


Outcome = tuple[Design | Exception, list[str]]


def _submitted(executor: Executor, job: Any, options: dict[str, Any]) -> Future[Outcome]:
    try:
        return executor.submit(_designed, job, options)
    except Exception as error:  # such as a gain function that cannot be pickled
        future: Future[Outcome] = Future()
        future.set_exception(error)
        return future


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        return error, []


def _designed(job: Any, options: dict[str, Any]) -> Outcome:
    if isinstance(job, tuple | list) and len(job) == 2:
        job, options = job[0], options | {"numtaps": job[1]}
    with collect_warnings() as doubts:
        return design(job, **options, progress=False), doubts
