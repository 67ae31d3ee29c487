"""Filters with every m-th tap exactly zero, so that an interpolator keeps its samples."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..minimax import MAX_UNKNOWNS, TapBasis, design_from_basis, estimate, minimax_in_basis
from ..numerics import exchange_problem, shortest_that_works
from ..results import Design, design_from_solution, raise_or_warn
from ..spec import (
    MAX_TAPS,
    Band,
    Floats,
    Option,
    Spec,
    SpecError,
    attenuation_to_deviation,
    deviation_to_ripple,
    positive,
    warn,
    whole,
)
from .common import between, check_some_limit, checked_gain, remeasured
from .table import family

_TOLERANCE = 1e-4
_POOR_PASSBAND = 0.1


@family("A half-band low-pass, in which every other tap is 0.")
def halfband(
    fs: float,
    passband: float,
    *,
    atten_db: float | None = None,
    numtaps: int | None = None,
    gain: float = 1.0,
) -> Design:
    """The optimal half-band low-pass: the shortest for `atten_db`, or the best of `numtaps` taps.

    Its stopband begins at fs / 2 - passband. The centre tap is exactly half the gain, and every
    second tap from there is exactly 0. It is made from a filter of half the length, as in
    Vaidyanathan and Nguyen, "A trick for the design of FIR half-band filters".
    """
    spec = _spec(2, fs, passband, atten_db, numtaps, gain)
    # The other taps alone are a filter of even length, with twice the passband and no stopband.
    weight = exchange_problem(spec).rows[1].weight
    half = spec.bands[0].edge_gains[0] / 2
    problem = exchange_problem(
        Spec(fs, [Band(0, 2 * spec.bands[0].hi, half, weight=weight)], transitions="free")
    )

    def of_length(length: int) -> Design:
        inner = design_from_solution(spec, problem.solve((length + 1) // 4 * 2, _TOLERANCE))
        taps = np.zeros(2 * len(inner) - 1)
        taps[::2], taps[len(inner) - 1] = inner.taps, half
        return remeasured(inner, spec, np.pad(taps, (length - len(taps)) // 2))

    if numtaps is not None:
        return raise_or_warn(of_length(_odd(numtaps, MAX_TAPS)))
    return raise_or_warn(_shortest(spec, of_length, range(3, MAX_TAPS, 4)))


@family(
    "An m-th band low-pass, in which every m-th tap is 0.",
    Option("m", "The filter passes one m-th of the band."),
)
def nyquist(
    m: int,
    fs: float,
    passband: float,
    *,
    atten_db: float | None = None,
    numtaps: int | None = None,
    gain: float = 1.0,
) -> Design:
    """The m-th band low-pass with the deepest stopband, which begins at fs / m - passband.

    The centre tap is gain / m, and every m-th from there is exactly 0. So the passband's deviation
    is at most m - 1 times the stopband's. The length is chosen as for `halfband`.
    """
    if (m := whole("m", m, 2, MAX_UNKNOWNS)) == 2:
        return halfband(fs, passband, atten_db=atten_db, numtaps=numtaps, gain=gain)
    spec = _spec(m, fs, passband, atten_db, numtaps, gain)
    longest = 2 * (MAX_UNKNOWNS * m // (m - 1)) - 1

    def of_length(length: int, settle_at: float | None = None) -> Design:
        basis = _basis(m, length, spec.bands[0].edge_gains[0] / m)
        return design_from_basis(
            spec, minimax_in_basis(spec, basis, _TOLERANCE, settle_at), _TOLERANCE
        )

    if numtaps is None:
        numtaps = len(
            _shortest(spec, lambda length: of_length(length, 1), range(3, longest + 1, 2))
        )
    design = raise_or_warn(of_length(_odd(numtaps, longest)))
    if (deviation := design.band_errors[0] / abs(gain)) > _POOR_PASSBAND:
        warn(
            f"The passband is off by up to {deviation:.0%}: for m = {m} it follows only a deeper "
            "stopband. Raise atten_db or numtaps."
        )
    return design


def _spec(
    m: int, fs: float, passband: float, atten_db: float | None, numtaps: int | None, gain: float
) -> Spec:
    check_some_limit("atten_db", atten_db, numtaps)
    fs, gain = positive("fs", fs), checked_gain(gain)
    passband = between("passband", passband, 0, fs / (2 * m), f", which is fs / {2 * m}")
    stop = Band(fs / m - passband, fs / 2, 0, atten_db=atten_db)
    passed = Band(0, passband, gain, weight=1 / (m - 1))
    if stop.atten_db is not None:
        deviation = min((m - 1) * attenuation_to_deviation(stop.atten_db), 0.999)
        passed = Band(0, passband, gain, ripple_db=deviation_to_ripple(deviation))
    return Spec(fs, [passed, stop])


def _odd(numtaps: int, most: int) -> int:
    if (numtaps := whole("numtaps", numtaps, 3, most)) % 2 == 0:
        raise SpecError(f"numtaps is {numtaps}, which leaves no centre tap. Give {numtaps - 1}.")
    return numtaps


def _shortest(spec: Spec, of_length: Callable[[int], Design], lengths: range) -> Design:
    def attempt(length: int) -> tuple[float, Design | None]:
        design = of_length(length)
        return (
            (design.error, design) if design.meets_spec else (max(design.lower_bound, 1.0001), None)
        )

    guess = estimate(spec, 1)
    found = None
    if guess.numtaps < 1.2 * lengths.stop:
        found = shortest_that_works(attempt, lengths, guess.numtaps, guess.decay)
    if not found:
        raise SpecError(
            f"This takes about {guess.numtaps:,.0f} taps, and the limit is {lengths[-1]:,}. Lower "
            "passband or atten_db."
        )
    return found


def _basis(m: int, numtaps: int, centre: float) -> TapBasis:
    middle = numtaps // 2
    lags = np.array([lag for lag in range(1, middle + 1) if lag % m])

    def taps(point: Floats) -> Floats:
        made = np.zeros(numtaps)
        made[middle], made[middle - lags], made[middle + lags] = centre, point, point
        return made

    return TapBasis(numtaps, lambda f: 2 * np.cos(np.pi * np.outer(f, lags)), taps, centre)
