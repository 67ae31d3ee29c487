"""Linear-phase filters with complex taps, for specs that cover -fs / 2 to fs / 2.

The N taps are conjugate-symmetric, h[N - 1 - n] = conj(h[n]), so the amplitude is real:

    A(f) = sum over n < (N - 1) / 2 of  2 Re(h[n]) cos(pi f t[n]) - 2 Im(h[n]) sin(pi f t[n])

plus the centre tap if N is odd. Here t[n] = (N - 1) / 2 - n, and Nyquist is at f = 1.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from ...numerics import OnProgress, Status, TapArray, passband_wraps, shortest_that_works
from ...results import Design, design_from_taps
from ...spec import Band, DesignError, Floats, Spec, SpecError
from ..estimate import estimate_length
from .solve import MAX_UNKNOWNS, BasisSolution, TapBasis, design_from_basis, minimax_in_basis

# A spec is refused untried if its estimated length is above this many times the limit. The margin
# allows for the estimate's error.
_ESTIMATE_MARGIN = 1.3
# The length search fills up to this fraction of the progress bar. The number of attempts is
# unknown, so each one leaves the second fraction of what remains.
_SEARCH_PROGRESS, _PROGRESS_LEFT = 0.7, 0.8
# Frequencies within this fraction of the sample rate count as equal in the test for symmetry.
_SYMMETRY_TOLERANCE = 1e-12


def conjugate_basis(numtaps: int) -> TapBasis:
    """The basis of conjugate-symmetric taps.

    The unknowns are the real parts of the first half of the taps, followed by their imaginary
    parts. A centre tap is real, so it has no imaginary unknown.
    """
    lags = (numtaps - 1) / 2 - np.arange((numtaps + 1) // 2)
    pairs = numtaps // 2

    def basis_functions(f: Floats) -> Floats:
        angles = np.pi * np.outer(f, lags)
        return np.hstack([np.cos(angles) * np.where(lags, 2, 1), -2 * np.sin(angles[:, :pairs])])

    def taps(unknowns: Floats) -> TapArray:
        first = unknowns[: len(lags)] + 1j * np.pad(unknowns[len(lags) :], (0, numtaps % 2))
        return np.concatenate([first, first[:pairs][::-1].conj()])

    return TapBasis(numtaps, basis_functions, taps)


def complex_design(
    spec: Spec,
    numtaps: int | None,
    lengths: list[range],
    tol: float,
    real_design: Callable[[Spec], Design],
    on_progress: OnProgress | None,
) -> Design:
    """Designs the best filter of `numtaps` taps, or else the shortest among `lengths`.

    If the spec is a shifted low-pass, `real_design` is called to design that low-pass instead.
    """
    if equivalent := _equivalent_lowpass(spec):
        lowpass, centre = equivalent
        return _shifted(spec, real_design(lowpass), centre)
    # The amplitude of an even length has opposite signs at -fs / 2 and fs / 2, so it needs a
    # stopband in which to cross 0.
    if passband_wraps(spec) and not any(band.stopband for band in spec.bands):
        lengths = [candidates for candidates in lengths if candidates.start % 2]
        if not lengths:
            raise SpecError(
                "With no stopband, complex taps of even length cannot span fs / 2. "
                "Give an odd length."
            )
    numtaps = numtaps or _fewest_taps(spec, lengths, tol, on_progress)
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


def _fewest_taps(
    spec: Spec, lengths: list[range], tol: float, on_progress: OnProgress | None
) -> int:
    """The shortest of `lengths` that meets the spec. Raises `SpecError` if there is none."""
    attempts = count(1)

    def attempt(numtaps: int) -> tuple[float, BasisSolution | None]:
        if on_progress:
            on_progress(_SEARCH_PROGRESS * (1 - _PROGRESS_LEFT ** next(attempts)))
        # The tolerance is tight so that a length which only just meets the spec is recognised.
        solution = minimax_in_basis(spec, conjugate_basis(numtaps), tol / 100, decide_at=1)
        return (
            (solution.error, solution)
            if solution.error <= 1
            else (max(solution.lower_bound, 1 + tol), None)
        )

    guess = estimate_length(spec, 1)
    best = 0
    if guess.numtaps > _ESTIMATE_MARGIN * MAX_UNKNOWNS:
        _check_length(guess.numtaps)
    for candidates in lengths:
        candidates = range(
            candidates.start,
            min(best or candidates.stop, candidates.stop, MAX_UNKNOWNS + 1),
            candidates.step,
        )
        solution = shortest_that_works(attempt, candidates, best or guess.numtaps, guess.decay)
        if solution:
            best = len(solution.taps)
    if not best:
        max_taps = max(candidates.stop for candidates in lengths) - 1
        if max_taps > MAX_UNKNOWNS:  # the solver's limit ended the search, and not max_taps
            _check_length(max(guess.numtaps, MAX_UNKNOWNS + 1))
        raise SpecError(
            f"This spec needs more than max_taps, which is {max_taps:,}. Relax it, or raise that."
        )
    return best


def _equivalent_lowpass(spec: Spec) -> tuple[Spec, float] | None:
    """The equivalent real low-pass spec and its centre frequency, or None if there is none.

    If the spec is symmetric about the centre of its one passband, the optimum is that low-pass
    shifted in frequency. The Remez exchange finds it faster, and for far more taps.
    """
    if len(spec.bands) != 3 or any(not band.flat or callable(band.weight) for band in spec.bands):
        return None
    below, band, above = spec.bands
    tolerance = _SYMMETRY_TOLERANCE * spec.fs
    is_symmetric = (
        above.hi - below.lo > spec.fs - tolerance
        and abs((band.lo - below.hi) - (above.lo - band.hi)) < tolerance
    )
    limits = [
        (stop.gain_range, stop.weight, stop.ripple_db, stop.atten_db) for stop in (below, above)
    ]
    if not (is_symmetric and limits[0] == limits[1] and above.stopband):
        return None
    centre = (band.lo + band.hi) / 2
    bands = (
        _with_edges(band, 0, band.hi - centre),
        _with_edges(above, above.lo - centre, spec.fs / 2),
    )
    return replace(spec, bands=bands), centre


def _with_edges(band: Band, lo: float, hi: float) -> Band:
    return Band(
        lo, hi, band.gain, weight=band.weight, ripple_db=band.ripple_db, atten_db=band.atten_db
    )


def _shifted(spec: Spec, lowpass: Design, centre: float) -> Design:
    """Shifts a real low-pass up to `centre`, in hertz. Its status and lower bound still hold."""
    lags = np.arange(len(lowpass)) - (len(lowpass) - 1) / 2
    taps = lowpass.taps * np.exp(2j * np.pi * np.fmod(centre / spec.fs * lags, 1))
    return design_from_taps(spec, taps, lowpass.status, lowpass.lower_bound, lowpass.iterations)
