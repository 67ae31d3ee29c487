"""From a spec to the IIR filter of the lowest order, or the best of given orders."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..numerics import (
    FREE_CEILING,
    Status,
    check_iir_spec,
    checked_tolerance,
    marks_of,
    one_blas_thread,
    section_responses,
)
from ..results import IirDesign, iir_errors, without_humps
from ..spec import (
    Band,
    DesignError,
    Spec,
    SpecError,
    attenuation_to_deviation,
    items,
    shown,
    warn,
    whole,
)
from .search import ON_THE_WAY, Candidate, Search
from .sections import balanced

MAX_ORDER = 48

_DOUBTFUL = 0.9  # of the error: a lower bound below this gives a warning


def design_iir(
    spec: Spec, orders: int | tuple[int, int] | None = None, *, tol: float = 1e-4
) -> IirDesign:
    """The IIR filter of the lowest order whose magnitude meets `spec`, or the best of `orders`.

    >>> design_iir(Spec.lowpass(96e3, (20e3, 24e3), ripple_db=0.1, atten_db=80)).orders
    (9, 9)

    Between and beyond the bands, the gain keeps to the spec's `transitions`.

    Args:
        orders: of the numerator and the denominator, or one number for both. Given orders that
            miss the spec are no error: see the result's `meets_spec`.
        tol: how far the error may be above the proven lower bound, as a share of it.

    Raises:
        SpecError: the request is malformed.
        DesignError: no order up to the limit meets the spec. Its `best` is the last one tried.
    """
    _check(spec, orders)
    tol = max(checked_tolerance(tol), 1e-7)
    pair = None if orders is None else _checked_orders(orders)

    def solve(posed: Spec) -> IirDesign:
        search = Search(posed)
        m, n = pair or _lowest(search, tol)
        return _design_of(search, search.best(m, n, tol), m, n, tol)

    with one_blas_thread(), np.errstate(all="ignore"):
        # Each transition costs an IIR filter its own poles, so a wide one is tried as it is first.
        design = without_humps(_without_points(spec), solve, start=())
    if doubts := design.doubts():
        warn(" ".join(doubts))
    if not pair and not design.meets_spec:
        raise DesignError(
            f"No IIR filter was found that meets the spec: at order {design.order} the weighted "
            f"error is {design.error:.4g}, and the limit is order {MAX_ORDER}. Relax the spec, or "
            "use an FIR filter.",
            design,
            "that filter",
        )
    if design.status is Status.SEARCHED and design.lower_bound < _DOUBTFUL * design.error:
        warn(
            f"The filter of orders {design.orders} is the best found, and not proven best: its "
            f"error is {design.error:.6g}, and the lower bound {design.lower_bound:.6g}. Lower "
            "orders may do as well."
        )
    return design


def _check(spec: Any, orders: Any) -> None:
    if not isinstance(spec, Spec):
        raise SpecError(f"spec is {shown(spec)}. Give a Spec, such as Spec.lowpass(...).")
    check_iir_spec(spec)
    for band in spec.bands:
        if orders is None and not band.limited:
            raise SpecError(
                f"No order can be chosen while {band} has no limit. Give it ripple_db or atten_db, "
                "or give orders."
            )


def _without_points(spec: Spec) -> Spec:
    """A point could be met by poles ever closer to the circle, which never settle. So it gets about
    the width that the simplest notch or resonator would give it."""
    depths = [band.atten_db for band in spec.bands if band.atten_db] or [60]
    edges = [-math.inf, *(edge for band in spec.bands for edge in (band.lo, band.hi)), math.inf]
    bands = list(spec.bands)
    for index, band in enumerate(bands):
        gap = min(band.lo - edges[2 * index], edges[2 * index + 3] - band.hi, spec.fs / 2)
        if band.lo == band.hi and gap > 0:
            reach = 0.01 * gap * attenuation_to_deviation(min(max(depths), 120))
            bands[index] = Band(
                max(band.lo - reach, 0),
                min(band.hi + reach, spec.fs / 2),
                band.edge_gains[0],
                weight=float(band.weight_at(np.array([band.lo]))[0]),
                ripple_db=band.ripple_db,
                atten_db=band.atten_db,
            )
    return spec if bands == list(spec.bands) else replace(spec, bands=bands)  # type: ignore[arg-type]


def _checked_orders(orders: Any) -> tuple[int, int]:
    pair = items("orders", orders, 99) if np.iterable(orders) else [orders] * 2
    if len(pair) != 2:
        raise SpecError(f"orders is {shown(orders)}. Give (numerator's, denominator's).")
    m, n = (whole("An order", one, 0, MAX_ORDER) for one in pair)
    return m, n


def _lowest(search: Search, tol: float) -> tuple[int, int]:
    def level(order: int) -> float:
        found = search.best(order, order, ON_THE_WAY).level
        if 1 < found < 1 + 3 * ON_THE_WAY:
            found = search.best(order, order, min(tol, 1e-5)).level
        return found

    fails, order, before = -1, 0, math.inf
    while (now := level(order)) > 1:
        if order == MAX_ORDER:
            return order, order
        needed = math.log(now) / max(math.log(before / now) / (order - fails), 1e-3)
        step = 2 * min(max(round(needed / 2), 1), 4 if order > 4 else 1)
        fails, order, before = order, min(order + step, MAX_ORDER), now
    while order - 1 > fails and level(order - 1) <= 1:
        order -= 1
    return order, order


def _design_of(search: Search, best: Candidate, m: int, n: int, tol: float) -> IirDesign:
    spec, marks = search.axis.spec, marks_of(best.zeros, best.poles)
    f = search.mesh(marks, np.array([0.5]))[0]
    sos = balanced(best.sos, f)
    figures = iir_errors(search, sos, marks)
    error = figures["error"]
    bound = 0.0 if error <= search.round_off else min(search.lower_bound(best, m, n, tol), error)
    if np.abs(section_responses(sos, f).prod(axis=0)).max() > 0.9 * FREE_CEILING * spec.peak_gain:
        bound = 0.0  # a higher peak might do better
    status = Status.OPTIMAL if bound >= error * (1 - 1.01 * tol) else Status.SEARCHED
    return IirDesign(
        spec=spec,
        sos=sos,
        orders=(m, n),
        zeros=best.zeros,
        poles=best.poles,
        status=Status.ROUND_OFF if error <= search.round_off else status,
        lower_bound=bound,
        iterations=search.steps,
        **figures,
    )
