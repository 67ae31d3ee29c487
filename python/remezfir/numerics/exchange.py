"""Converts a `Spec` to the problem that the C++ core's Remez exchange solves, and runs the core.

The core's frequencies run from 0 to 1. That is from DC to Nyquist, or for a two-sided spec from
-fs / 2 to fs / 2.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Collection, Sequence
from math import inf
from typing import NamedTuple, TypeVar

import numpy as np

from ..bindings import core
from ..spec import (
    SAME_FREQUENCY,
    Band,
    Floats,
    Spec,
    SpecError,
    band_weight,
    checked_real,
    format_value,
    has_relative_error,
    knots_of,
    raised_ceilings,
    sign_change,
)
from .status import Status

Frequency = TypeVar("Frequency", float, Floats)

DEFAULT_MAX_ITERATIONS = 250

# The weighted error at which a held band is kept. It is just below 1, because the core may exceed
# it by 3e-6 of its value.
HOLD_LIMIT = 1 - 1e-5
# A relative weight is 0 / 0 at DC, where the core never asks for it.
_JUST_ABOVE_DC = 1e-12
# A measured curve is sampled this many times for each of its points, so that no feature is missed.
_SAMPLES_PER_KNOT = 8


# A look-up here is quicker than calling the enum. The difference shows in the shortest designs.
_STATUS_BY_NAME = {status.value: status for status in Status}


class ExchangeBand(NamedTuple):
    """One band. It mirrors `Band` in include/remezfir/problem.h, which describes the fields."""

    lo: float
    hi: float
    gain_lo: float
    gain_hi: float
    weight: float = 1.0
    relative: bool = False
    limit: float = 0.0
    gain_function: Callable[[Floats], Floats] | None = None
    weight_function: Callable[[Floats], Floats] | None = None
    slack: float = 0.0
    samples: int = 0


class ExchangeResult(NamedTuple):
    """The outcome of an exchange. It mirrors `Result` in include/remezfir/minimax.h.

    `taps` and `reference` (the extremal frequencies) are the bytes of float64 arrays; complex
    taps are complex128. Each item of `peaks` is a gap's (lo, hi), followed by the frequency and the
    gain of the peak in that gap.
    """

    status: Status
    taps: bytes
    error: float
    lower_bound: float
    band_errors: list[float]
    weighted_band_errors: list[float]
    reference: bytes
    peaks: list[tuple[float, float, float, float]]
    start: str
    iterations: int
    extended_precision: bool


class ExchangeProblem(NamedTuple):
    """`Problem` in include/remezfir/problem.h, without the number of taps.

    Attributes:
        rows: the bands, in ascending order.
        odd_symmetry: whether the taps are antisymmetric.
        forced: the (frequency, gain) points that the response must pass through.
        bounded: whether the gain in the gaps has a ceiling.
        raised_ceilings: (a frequency in the gap, its ceiling) for each gap with a higher ceiling.
        two_sided: whether the taps are complex, with conjugate symmetry.
    """

    rows: list[ExchangeBand]
    odd_symmetry: bool
    forced: list[tuple[float, float]]
    bounded: bool
    raised_ceilings: Sequence[tuple[float, float]] = ()
    two_sided: bool = False

    def solve(
        self,
        numtaps: int,
        tol: float = 1e-4,
        start: str = "equilibrium",
        max_iterations: int = DEFAULT_MAX_ITERATIONS,
        warm_start: bytes = b"",
        give_up_above: float = inf,
        on_progress: Callable[[float], None] | None = None,
        expected_error: float = 0.0,
    ) -> ExchangeResult:
        """Runs the exchange for one length. The options are those of include/remezfir/minimax.h."""
        found = core.minimax(
            numtaps,
            self,
            tol,
            start,
            max_iterations,
            warm_start,
            give_up_above,
            expected_error if give_up_above == inf else give_up_above,
            on_progress,
            on_main_thread(),
        )
        return tuple.__new__(ExchangeResult, (_STATUS_BY_NAME[found[0]],) + found[1:])  # noqa: RUF005


def on_main_thread() -> bool:
    return threading.get_ident() == threading.main_thread().ident


def to_core(spec: Spec, hertz: Frequency) -> Frequency:
    return hertz / spec.fs + 0.5 if spec.two_sided else hertz / (spec.fs / 2)


def to_hertz(spec: Spec, f: Frequency) -> Frequency:
    return (f - 0.5) * spec.fs if spec.two_sided else f * (spec.fs / 2)


def exchange_problem(spec: Spec, held: Collection[int] = ()) -> ExchangeProblem:
    """Converts a spec that has real, linear-phase taps. They may have any length."""
    if spec.two_sided:
        raise SpecError(
            "The spec has negative frequencies, and this takes real taps only. Use design, "
            "and quantize its result."
        )
    return linear_phase_problem(spec, 1, held)


def linear_phase_problem(spec: Spec, numtaps: int, held: Collection[int] = ()) -> ExchangeProblem:
    """Converts a spec for real or complex taps. It suits every length of the parity of `numtaps`.

    `held` has the indices of the bands that are kept at their limits while the error in the other
    bands is minimised.
    """
    if spec.complex_gains:
        raise SpecError(
            "The spec has complex gains, and this takes linear phase only. Use design with "
            "numtaps, and quantize its result."
        )
    negated_below = inf if spec.kind == "hilbert" else sign_change(spec, numtaps)
    rows = []
    hi = 0.0
    for index, band in enumerate(spec.bands):
        lo = _snapped(to_core(spec, band.lo), hi)
        hi = _snapped(to_core(spec, band.hi), lo)
        weight = band_weight(spec, band)
        sign = -1.0 if band.lo < negated_below else 1.0
        rows.append(
            ExchangeBand(
                lo,
                hi,
                sign * band.edge_gains[0],
                sign * band.edge_gains[1],
                1.0 if callable(weight) else weight,
                has_relative_error(spec, band),
                HOLD_LIMIT if index in held else 0.0,
                _in_band(band.gain_at, spec, band, sign) if callable(band.gain) else None,
                _in_band(weight, spec, band, 1.0) if callable(weight) else None,
                band.slack,
                _SAMPLES_PER_KNOT * len(knots_of(band.gain)),
            )
        )
    forced = [
        (_snapped(to_core(spec, f), 0.0), -gain if f < negated_below else gain)
        for f, gain in spec.forced
    ]
    raised = [(to_core(spec, (gap.lo + gap.hi) / 2), gain) for gap, gain in raised_ceilings(spec)]
    return ExchangeProblem(
        rows, spec.odd_symmetry, forced, spec.transitions != "free", tuple(raised), spec.two_sided
    )


def _snapped(f: float, previous: float) -> float:
    """Moves `f` onto Nyquist, or onto the previous edge, if only round-off separates them."""
    if 1 - f < SAME_FREQUENCY:
        return 1.0
    return previous if f - previous < SAME_FREQUENCY else f


def _in_band(
    shape: Callable[[Floats], Floats], spec: Spec, band: Band, sign: float
) -> Callable[[Floats], Floats]:
    """Converts a band's gain or weight function of hertz to a function of the core's frequencies.

    The frequency is clipped to the band, because round-off could take it past an edge, where the
    user's function may be undefined.
    """
    return band_function(
        lambda f: sign * shape(np.minimum(np.maximum(to_hertz(spec, f), band.lo), band.hi)),
        max(to_core(spec, band.lo), _JUST_ABOVE_DC if spec.odd_symmetry else 0),
        to_core(spec, band.hi),
    )


def band_function(
    function: Callable[[Floats], Floats], lo: float, hi: float
) -> Callable[[Floats], Floats]:
    """The function in a form that the core can tabulate from `lo` to `hi`, to save calls of it."""
    tabulated: Callable[[Floats], Floats] = core.BandFunction(function, lo, hi)
    return tabulated


def checked_tolerance(tol: float) -> float:
    if not (type(tol) is float and 0 < tol < 1):  # the usual case skips the slower check
        tol = checked_real("tol", tol)
    if not 1e-12 <= tol <= 0.5:
        raise SpecError(
            f"tol is {format_value(tol)}. Give a share from 1e-12 to 0.5, such as 1e-4."
        )
    return tol
