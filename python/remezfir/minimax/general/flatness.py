"""Linear-phase filters that are flat at given points, and have the spec's forced gains.

With t[n] the distance of tap n from the centre, the k-th derivative of the amplitude at f is in
proportion to the sum of h[n] t[n]^k exp(-j pi f t[n]). So the gain is g, and flat to order K, if

    sum over n of  h[n] P(t[n]) exp(-j pi f t[n])  =  g P(0)

for every polynomial P up to degree K. Chebyshev polynomials keep these equations well conditioned.
"""

from __future__ import annotations

import numpy as np

from ...numerics import OnProgress, amplitude_of, progress_display, shortest_that_works
from ...results import Design, without_humps
from ...spec import Floats, Spec, SpecError, check_length, sign_change
from ..estimate import estimate_length
from ..fewest_taps import check_limited
from ..request import DesignRequest
from .basis import TapBasis
from .complex_taps import conjugate_basis
from .solve import MAX_DENSE_UNKNOWNS, design_from_basis, minimax_in_basis

# An equation whose singular value is below this fraction of the largest follows from the others.
_RANK_TOLERANCE = 1e-11
# The equations must hold to this fraction of the largest gain.
_CONSISTENT = 1e-9
# A length that has too few taps for the equations reports this error to the search.
_ERROR_IF_TOO_SHORT = 10.0


class TooFewTapsError(SpecError):
    """The flatness and the forced points leave no tap free."""


def linear_phase_basis(spec: Spec, numtaps: int) -> TapBasis:
    """All the linear-phase filters of this length that satisfy the equations above."""
    if spec.odd_symmetry:
        raise SpecError(
            f"A {spec.kind} takes no flatness, and only the minimax objective. Leave those out."
        )
    check_length(spec, numtaps)
    basis = conjugate_basis(numtaps) if spec.two_sided else _symmetric_basis(numtaps)
    points = [(f, gain, 0) for f, gain in spec.forced]
    points += [(f, band.edge_gains[0], order) for band in spec.bands for f, order in band.flatness]
    if not points:
        return basis
    times = np.arange(numtaps) - (numtaps - 1) / 2
    rows, targets = [], []
    for f, gain, order in points:
        values = np.polynomial.chebyshev.chebvander(np.append(times / (numtaps / 2), 0), order).T
        rows.append(values[:, :-1] * np.exp(-2j * np.pi * f / spec.fs * times))
        targets.append(values[:, -1] * (-gain if f < sign_change(spec, numtaps) else gain))
    matrix = np.vstack(rows) @ np.array([basis.taps(unit) for unit in np.eye(basis.unknowns)]).T
    matrix, target = (
        np.vstack([matrix.real, matrix.imag]),
        np.pad(np.concatenate(targets), (0, len(matrix))),
    )
    left, sizes, right = np.linalg.svd(matrix)
    rank = int(np.count_nonzero(sizes > _RANK_TOLERANCE * sizes[0]))
    fixed, free = right[:rank].T @ (target @ left[:, :rank] / sizes[:rank]), right[rank:].T
    if not free.size or np.abs(matrix @ fixed - target).max() > _CONSISTENT * spec.peak_gain:
        raise TooFewTapsError(
            f"{numtaps} taps are too few for this flatness. Use more, or lower its order."
        )
    return TapBasis(
        numtaps,
        lambda f: basis.basis_functions(f) @ free,
        lambda unknowns: basis.taps(fixed + free @ unknowns),
        amplitude_of(basis.taps(fixed)),
    )


def _symmetric_basis(numtaps: int) -> TapBasis:
    """The unknowns are the first half of the taps."""
    lags = (numtaps - 1) / 2 - np.arange((numtaps + 1) // 2)

    def basis_functions(f: Floats) -> Floats:
        return np.asarray(np.cos(np.outer(np.pi * f, lags)) * np.where(lags, 2, 1))

    return TapBasis(
        numtaps, basis_functions, lambda half: np.append(half, half[: numtaps // 2][::-1])
    )


def flat_design(request: DesignRequest) -> Design:
    """The minimax filter for a spec with flatness."""
    if request.held:
        raise SpecError(
            "A minimax design with flatness holds no band. Give every band a limit in decibels, or "
            'give them all weights, or use objective="energy".'
        )
    most = MAX_DENSE_UNKNOWNS * (1 if request.spec.two_sided else 2)
    if request.numtaps is None:
        check_limited(request.spec)
    elif request.numtaps > most:
        raise SpecError(
            f"numtaps is {request.numtaps:,}, and the limit with flatness is {most:,}. Use fewer, "
            'or objective="energy".'
        )

    def solve(spec: Spec) -> Design:
        numtaps = request.numtaps or _fewest_taps(spec, request, most, on_progress)
        basis = linear_phase_basis(spec, numtaps)
        for tol in request.tol, request.tol / 100:  # the second is for a limit that is barely met
            design = design_from_basis(
                spec, minimax_in_basis(spec, basis, tol, None, on_progress), tol
            )
            if request.numtaps or design.meets_spec:
                break
        return design

    with progress_display(request.progress, "Designing") as on_progress:
        return without_humps(request.spec, solve)


def _fewest_taps(spec: Spec, request: DesignRequest, most: int, on_progress: OnProgress) -> int:
    def attempt(numtaps: int) -> tuple[float, int | None]:
        try:
            basis = linear_phase_basis(spec, numtaps)
        except TooFewTapsError:
            return _ERROR_IF_TOO_SHORT, None
        found = minimax_in_basis(spec, basis, request.tol, 1, on_progress)
        return (
            (found.error, numtaps)
            if found.error <= 1
            else (max(found.lower_bound, 1 + request.tol), None)
        )

    best = None
    for lengths in request.lengths():
        guess = estimate_length(spec, lengths.start % 2)
        allowed = range(lengths.start, best or min(lengths.stop, most + 1), lengths.step)
        if guess.numtaps < most:
            best = shortest_that_works(attempt, allowed, best or guess.numtaps, guess.decay) or best
    if best is None:
        raise SpecError(
            f"With this flatness, the spec needs more than {min(most, request.max_taps):,} taps, "
            "which is the limit. Relax it."
        )
    return best
