"""From a spec to the IIR filter of the lowest order, or the best of given orders."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...fixed.lattice.blas import one_blas_thread
from ...minimax.exchange import checked_tolerance
from ...minimax.given import fields_as_asked
from ...minimax.humps import points_across
from ...minimax.monotonic import without_humps
from ...minimax.report import HARMLESS_PEAK, hump_doubts
from ...spec import Band, DesignError, Spec, SpecError
from ...spec.decibels import attenuation_to_deviation, decibels
from ...spec.errors import warn
from ...spec.gaps import ceiling, gaps_of
from ...spec.shapes import Floats
from ...spec.values import items, shown, whole
from .result import IirDesign
from .search import FREE_CEILING, ON_THE_WAY, Candidate, Search, marks_of
from .sections import balanced, section_responses

MAX_ORDER = 48
MAX_BANDS = 50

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
        design = without_humps(_without_points(spec), solve, _as_asked, start=())
    if doubts := hump_doubts(design) + _peak_doubts(design):
        warn(" ".join(doubts))
    if not pair and not design.meets_spec:
        raise DesignError(
            f"No IIR filter was found that meets the spec: at order {design.order} the weighted "
            f"error is {design.error:.4g}, and the limit is order {MAX_ORDER}. Relax the spec, or "
            "use an FIR filter. This error's `best` is that filter.",
            design,
        )
    if design.status == "searched" and design.lower_bound < _DOUBTFUL * design.error:
        warn(
            f"The filter of orders {design.orders} is the best found, and not proven best: its "
            f"error is {design.error:.6g}, and the lower bound {design.lower_bound:.6g}. Lower "
            "orders may do as well."
        )
    return design


def _check(spec: Any, orders: Any) -> None:
    if not isinstance(spec, Spec):
        raise SpecError(f"spec is {shown(spec)}. Give a Spec, such as Spec.lowpass(...).")
    if spec.two_sided or spec.forced or spec.kind != "bandpass" or spec.complex_gains:
        raise SpecError(
            "An IIR design follows the magnitude alone. Give a spec with no negative frequencies, "
            "complex gains, kind or forced points."
        )
    if len(spec.bands) > MAX_BANDS or not spec.peak_gain:
        raise SpecError(f"An IIR design takes up to {MAX_BANDS} bands, with a passband among them.")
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
    figures = _figures(search, sos, marks)
    error = figures["error"]
    bound = 0.0 if error <= search.round_off else min(search.lower_bound(best, m, n, tol), error)
    if np.abs(section_responses(sos, f).prod(axis=0)).max() > 0.9 * FREE_CEILING * spec.peak_gain:
        bound = 0.0  # a higher peak might do better
    status = "optimal" if bound >= error * (1 - 1.01 * tol) else "searched"
    return IirDesign(
        spec=spec,
        sos=sos,
        orders=(m, n),
        zeros=best.zeros,
        poles=best.poles,
        status="round-off" if error <= search.round_off else status,
        lower_bound=bound,
        iterations=search.steps,
        **figures,
    )


def _figures(search: Search, sos: Floats, marks: Floats) -> dict[str, Any]:
    weighted, plain = (
        search.peaks(lambda f: np.abs(section_responses(sos, f).prod(axis=0)), marks, one)
        for one in (True, False)
    )
    bands = range(len(search.axis.spec.bands))
    return {
        "error": float(weighted.value.max()),
        "band_errors": tuple(float(plain.value[plain.piece == k].max()) for k in bands),
        "weighted_band_errors": tuple(
            float(weighted.value[weighted.piece == k].max()) for k in bands
        ),
    }


def figures_against(design: IirDesign, spec: Spec) -> dict[str, Any]:
    """The errors that this design's sections have for another spec."""
    _check(spec, design.orders)
    with np.errstate(all="ignore"):
        return _figures(Search(spec), design.sos, marks_of(design.zeros, design.poles))


def _as_asked(design: IirDesign, spec: Spec) -> IirDesign:
    return replace(design, **fields_as_asked(design, spec, figures_against(design, spec)))


def _peak_doubts(design: IirDesign) -> list[str]:
    """With free transitions, of gaps where the gain passes what monotonic ones would allow."""
    spec, sentences = design.spec, []
    for gap in gaps_of(spec) if spec.transitions == "free" else ():
        peak = float(design.amplitude(points_across(design, gap)).max())
        if peak > HARMLESS_PEAK * ceiling(spec, gap) + max(design.band_errors):
            sentences.append(
                f"The response peaks at {decibels(peak):+.1f} dB between {gap.lo:g} and "
                f'{gap.hi:g}. Use transitions="monotonic" to hold it down.'
            )
    return sentences
