"""Linear-phase filters for bands on the whole circle. Each tap is its mirror's conjugate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from ...numerics import OnProgress, Status, TapArray, shortest_that_works, wraps
from ...results import Design, design_from_taps
from ...spec import Band, DesignError, Floats, Spec, SpecError
from ..estimate import estimate
from .solve import MAX_UNKNOWNS, BasisSolution, TapBasis, design_from_basis, minimax_in_basis


def conjugate_basis(numtaps: int) -> TapBasis:
    """A point is the real parts of the first half of the taps, and then their imaginary parts."""
    lags = (numtaps - 1) / 2 - np.arange((numtaps + 1) // 2)
    pairs = numtaps // 2

    def waves(f: Floats) -> Floats:
        angles = np.pi * np.outer(f, lags)
        return np.hstack([np.cos(angles) * np.where(lags, 2, 1), -2 * np.sin(angles[:, :pairs])])

    def taps(point: Floats) -> TapArray:
        first = point[: len(lags)] + 1j * np.pad(point[len(lags) :], (0, numtaps % 2))
        return np.concatenate([first, first[:pairs][::-1].conj()])

    return TapBasis(numtaps, waves, taps)


def complex_design(
    spec: Spec,
    numtaps: int | None,
    lengths: list[range],
    tol: float,
    real_design: Callable[[Spec], Design],
    on_progress: OnProgress | None,
) -> Design:
    """The shortest that meets the spec among `lengths`, or the best of `numtaps` taps."""
    if mirrored := _as_real(spec):
        return _shifted(spec, real_design(mirrored[0]), mirrored[1])
    if wraps(spec) and not any(band.stopband for band in spec.bands):
        lengths = [some for some in lengths if some.start % 2]
        if not lengths:
            raise SpecError(
                "With no stopband, complex taps of even length cannot span fs / 2. "
                "Give an odd length."
            )
    numtaps = numtaps or _fewest(spec, lengths, tol, on_progress)
    _check_length(numtaps)
    design = design_from_basis(
        spec, minimax_in_basis(spec, conjugate_basis(numtaps), tol, on_progress=on_progress), tol
    )
    if design.status is Status.FAILED:
        raise DesignError(
            f"The optimum of {numtaps} complex taps is lost in round-off: the error is "
            f"{design.error:.6g}, and the lower bound {design.lower_bound:.6g}. Use bounded "
            "transitions, cover more of the axis, or raise tol.",
            design,
            "the best filter that was found",
        )
    return design


def _check_length(numtaps: float) -> None:
    if numtaps > MAX_UNKNOWNS:
        raise SpecError(
            f"The filter takes about {numtaps:,.0f} complex taps, and the limit is "
            f"{MAX_UNKNOWNS:,} unless its bands mirror each other about their centre. Make them "
            "so, or widen the narrowest transition band."
        )


def _fewest(spec: Spec, lengths: list[range], tol: float, on_progress: OnProgress | None) -> int:
    attempts = count(1)

    def attempt(numtaps: int) -> tuple[float, BasisSolution | None]:
        if on_progress:
            on_progress(0.7 * (1 - 0.8 ** next(attempts)))
        found = minimax_in_basis(spec, conjugate_basis(numtaps), tol / 100, settle_at=1)
        return (found.level, found) if found.level <= 1 else (max(found.lower_bound, 1 + tol), None)

    guess, best = estimate(spec, 1), 0
    _check_length(guess.numtaps if guess.numtaps > 1.3 * MAX_UNKNOWNS else 0)
    for some in lengths:
        some = range(some.start, min(best or some.stop, some.stop, MAX_UNKNOWNS + 1), some.step)
        found = shortest_that_works(attempt, some, best or guess.numtaps, guess.decay)
        best = len(found.taps) if found else best
    if not best:
        most = max(some.stop for some in lengths) - 1
        _check_length(max(guess.numtaps, MAX_UNKNOWNS + 1) if most > MAX_UNKNOWNS else 0)
        raise SpecError(
            f"This spec needs more than max_taps, which is {most:,}. Relax it, or raise that."
        )
    return best


def _as_real(spec: Spec) -> tuple[Spec, float] | None:
    """If one passband lies in the middle of one stopband, a shifted low-pass is the optimum."""
    if len(spec.bands) != 3 or any(not band.flat or callable(band.weight) for band in spec.bands):
        return None
    below, band, above = spec.bands
    same = 1e-12 * spec.fs
    whole = (
        above.hi - below.lo > spec.fs - same
        and abs((band.lo - below.hi) - (above.lo - band.hi)) < same
    )
    limits = [(one.gain_range, one.weight, one.ripple_db, one.atten_db) for one in (below, above)]
    if not (whole and limits[0] == limits[1] and above.stopband):
        return None
    centre = (band.lo + band.hi) / 2
    bands = _moved(band, 0, band.hi - centre), _moved(above, above.lo - centre, spec.fs / 2)
    return replace(spec, bands=bands), centre


def _moved(band: Band, lo: float, hi: float) -> Band:
    return Band(
        lo, hi, band.gain, weight=band.weight, ripple_db=band.ripple_db, atten_db=band.atten_db
    )


def _shifted(spec: Spec, real: Design, centre: float) -> Design:
    lags = np.arange(len(real)) - (len(real) - 1) / 2
    taps = real.taps * np.exp(2j * np.pi * np.fmod(centre / spec.fs * lags, 1))
    return design_from_taps(spec, taps, real.status, real.lower_bound, real.iterations)
