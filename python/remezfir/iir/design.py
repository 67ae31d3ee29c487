"""`design_iir`: the lowest-order IIR filter that meets a spec, or the best one of given orders."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..numerics import (
    FREE_CEILING,
    Progress,
    Status,
    check_iir_spec,
    checked_tolerance,
    frequencies_near_roots,
    in_steps,
    one_blas_thread,
    section_responses,
)
from ..results import IirDesign, iir_errors, without_humps
from ..spec import (
    MAX_SHORT_LIST,
    Band,
    DesignError,
    MaskBand,
    Spec,
    SpecError,
    attenuation_to_deviation,
    checked_int,
    checked_list,
    format_value,
    warn,
)
from .comb import comb_design, is_slow_to_optimise
from .corridors import Candidate
from .search import INTERMEDIATE_TOLERANCE, Search
from .sections import balanced

MAX_ORDER = 48

# The user is warned if the lower bound is below this fraction of the error.
_DOUBTFUL_BOUND = 0.9
# A smaller `tol` is raised to this, which is near the accuracy of each step's linear program.
_MIN_TOLERANCE = 1e-7
# The tolerance for an order that misses the spec so narrowly that a closer solve might meet it.
_BORDERLINE_TOLERANCE = 1e-5
# A band of zero width is widened on each side by this fraction of the distance to its neighbour,
# times the deepest stopband's gain. Wider is harder to meet, and narrower rings for longer.
_POINT_WIDENING = 0.01
# The attenuation to use for that if no band has one, and the most that is used.
_DEFAULT_DEPTH_DB = 60
_MAX_DEPTH_DB = 120


@in_steps
def design_iir(
    spec: Spec,
    orders: int | tuple[int, int] | None = None,
    *,
    tol: float = 1e-4,
    progress: Progress = None,
) -> IirDesign:
    """Designs the lowest-order IIR filter that meets `spec`, or the best one of given `orders`.

    The design minimises the largest weighted error in the magnitude response. The filter is stable
    and has minimum phase. Outside the bands, its gain follows the spec's `transitions`.

    Args:
        spec: the bands and their limits. It may have up to 50 bands, but no negative frequencies,
            complex gains, `kind` or forced points. A band of zero width is widened slightly.
        orders: the orders of the (numerator, denominator), or one number for both, up to 48. By
            default, the lowest order that meets every band's limit. If given orders miss the spec,
            that is not an error: see the result's `meets_spec`.
        tol: how far the error may be above the proven lower bound, as a fraction of the error.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        An `IirDesign`. Its `sos` holds the second-order sections.

    Raises:
        SpecError: an argument is malformed, the spec has a feature that IIR designs lack, or a
            band has no limit and `orders` is not given.
        DesignError: no order up to 48 meets the spec. Its `best` is the last filter tried.

    Warns:
        DesignWarning: the gain peaks or has a hump between the bands, or the lower bound is more
            than 10% below the error.

    >>> iir = design_iir(Spec.lowpass(48e3, (4e3, 8e3), ripple_db=1, atten_db=30))
    >>> iir.orders, iir.sos.shape, iir.meets_spec
    ((3, 3), (2, 6), True)
    """
    _check(spec, orders)
    tol = max(checked_tolerance(tol), _MIN_TOLERANCE)
    pair = None if orders is None else _checked_orders(orders)

    def solve(trial_spec: Spec) -> IirDesign:
        search = Search(trial_spec)
        m, n = pair or _lowest_orders(search, tol)
        return _design_of(search, search.best(m, n, tol), m, n, tol)

    with one_blas_thread(), np.errstate(all="ignore"):
        # Narrowing a transition band costs an IIR filter extra poles, so the spec's own edges are
        # tried first.
        spec = _with_points_widened(spec)
        comb = comb_design(spec) if not pair and is_slow_to_optimise(spec) else None
        design = comb or without_humps(spec, solve, start=())
        if not (pair or design.meets_spec) and (comb := comb_design(spec)):
            design = comb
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
    if (
        not comb
        and design.status is Status.SEARCHED
        and design.lower_bound < _DOUBTFUL_BOUND * design.error
    ):
        warn(
            f"The filter of orders {design.orders} is the best found, and not proven best: its "
            f"error is {design.error:.6g}, and the lower bound {design.lower_bound:.6g}. Lower "
            "orders may do as well."
        )
    return design


def _check(spec: Any, orders: Any) -> None:
    if not isinstance(spec, Spec):
        raise SpecError(f"spec is {format_value(spec)}. Give a Spec, such as Spec.lowpass(...).")
    check_iir_spec(spec)
    for band in spec.bands:
        if orders is None and not band.limited:
            raise SpecError(
                f"No order can be chosen while {band} has no limit. Give it ripple_db or atten_db, "
                "or give orders."
            )


def _with_points_widened(spec: Spec) -> Spec:
    """Widens each band that is a single frequency.

    A single frequency could be met by poles ever closer to the unit circle, whose transient would
    never die away. The band gets about the width that the simplest notch or resonator would have.
    """
    depths = [band.least_atten_db for band in spec.bands if band.least_atten_db] or [
        _DEFAULT_DEPTH_DB
    ]
    edges = [-math.inf, *(edge for band in spec.bands for edge in (band.lo, band.hi)), math.inf]
    bands = list(spec.bands)
    for index, band in enumerate(bands):
        gap = min(band.lo - edges[2 * index], edges[2 * index + 3] - band.hi, spec.fs / 2)
        if band.lo == band.hi and gap > 0:
            deviation = attenuation_to_deviation(min(max(depths), _MAX_DEPTH_DB))
            half_width = _POINT_WIDENING * gap * deviation
            lo, hi = max(band.lo - half_width, 0), min(band.hi + half_width, spec.fs / 2)
            bands[index] = (
                band.changed(lo=lo, hi=hi)
                if isinstance(band, MaskBand)
                else Band(
                    lo,
                    hi,
                    band.edge_gains[0],
                    weight=float(band.weight_at(np.array([band.lo]))[0]),
                    ripple_db=band.ripple_db,
                    atten_db=band.least_atten_db,
                )
            )
    return spec if bands == list(spec.bands) else replace(spec, bands=bands)  # type: ignore[arg-type]


def _checked_orders(orders: Any) -> tuple[int, int]:
    pair = checked_list("orders", orders, MAX_SHORT_LIST) if np.iterable(orders) else [orders] * 2
    if len(pair) != 2:
        raise SpecError(f"orders is {format_value(orders)}. Give (numerator's, denominator's).")
    m, n = (checked_int("An order", order, 0, MAX_ORDER) for order in pair)
    return m, n


def _lowest_orders(search: Search, tol: float) -> tuple[int, int]:
    """The lowest equal orders that meet the spec, or `MAX_ORDER` for both if none do."""

    def error_at(order: int) -> float:
        peak = search.best(order, order, INTERMEDIATE_TOLERANCE, enough=1).error
        if 1 < peak < 1 + 3 * INTERMEDIATE_TOLERANCE:
            peak = search.best(order, order, min(tol, _BORDERLINE_TOLERANCE), enough=1).error
        return peak

    failed_order = -1
    order = 0
    failed_error = math.inf
    while (error := error_at(order)) > 1:
        if order == MAX_ORDER:
            return order, order
        # Extrapolate ln(error) to the order at which the error is 1. Step towards that order by
        # whole pole pairs: one pair at low orders, and at most four later.
        decay_per_order = math.log(failed_error / error) / (order - failed_order)
        orders_needed = math.log(error) / max(decay_per_order, 1e-3)
        step = 2 * min(max(round(orders_needed / 2), 1), 4 if order > 4 else 1)
        failed_order = order
        order = min(order + step, MAX_ORDER)
        failed_error = error
    # The last step may have overshot.
    while order - 1 > failed_order:
        middle = (failed_order + order) // 2
        if order - failed_order > 2:  # poles come in pairs, so an odd order seldom gains much
            middle += middle % 2
        if error_at(middle) <= 1:
            order = middle
        else:
            failed_order = middle
    return order, order


def _design_of(search: Search, best: Candidate, m: int, n: int, tol: float) -> IirDesign:
    """Scales the sections, measures them, and proves a lower bound for the orders (m, n)."""
    spec = search.axis.spec
    critical_frequencies = frequencies_near_roots(best.zeros, best.poles)
    f = search.mesh(critical_frequencies, np.array([0.5]))[0]
    sos = balanced(best.sos, f)
    figures = iir_errors(search, sos, critical_frequencies)
    error = figures["error"]
    bound = 0.0 if error <= search.round_off else min(search.lower_bound(best, m, n, tol), error)
    if np.abs(section_responses(sos, f).prod(axis=0)).max() > 0.9 * FREE_CEILING * spec.peak_gain:
        bound = 0.0  # the gain is near the ceiling, and a higher peak might give a smaller error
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
