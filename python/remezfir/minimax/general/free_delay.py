"""Chooses the delay at which a filter can best follow complex gains.

For the delay t, the least-squares error of N taps is

    |W D|^2 - b(t)' G^-1 b(t),    b(t)[n] = g(n - t),    g(u) = sum over f of W^2 D exp(j pi f u)

where D is the desired gain, W the weight and G the Gram matrix of the taps. G does not depend on t,
and one transform gives g for all delays that differ by whole samples, so trying them all is cheap.

The rms error is a lower bound on the largest error, but a loose one where a narrow part of the band
is hardest to fit. So each round gives more weight to the frequencies at which the last fit was
worst (Lawson, "Contributions to the theory of linear least maximum approximation"). The delay with
the lowest bound after all rounds is close to the best for the largest error.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...numerics import FrequencyGrid, HarmonicMatrix, take_step
from ...spec import SAME_FREQUENCY, Floats, Spec, knots_of

# The mesh's points from one peak of the error to the next, and the fewest that it has in all.
_DENSITY, _MIN_POINTS = 4, 2048
# The delays that are tried: this many parts of a sample, at up to this many whole numbers.
_FRACTIONS, _MAX_WHOLE_DELAYS = 16, 64
# A whole number of samples is easier to use, so a fraction must lower the error by this factor.
_WORTH_A_FRACTION = 0.9
# In the first round, a point in a gap counts this much beside one in a band.
_GAP_SHARE = 0.01
# The rounds of reweighting. No point's share falls below this fraction of the mean.
_ROUNDS, _LEAST_SHARE = 24, 1e-4
# The Gram matrix gets this fraction more on its diagonal, to keep Cholesky from failing.
_RIDGE = 1e-12


class DelayFit(NamedTuple):
    """No taps of this length have a weighted error below `lower_bound`, at this delay."""

    delay: float
    lower_bound: float


def own_delay(spec: Spec) -> float:
    """The median group delay of the desired gains, in samples. An equaliser's is negative."""
    delays = []
    for band in spec.bands:
        if band.complex_gain and band.lo < band.hi:
            f = np.union1d(np.linspace(band.lo, band.hi, _MIN_POINTS), knots_of(band.gain))
            phase = np.unwrap(np.angle(band.complex_gain_at(f)))
            even, step = np.linspace(band.lo, band.hi, _MIN_POINTS, retstep=True)
            delays.append(-np.diff(np.interp(even, f, phase)) * spec.fs / (2 * np.pi * step))
    return float(np.median(np.concatenate(delays))) if delays else 0.0


def fitted_delay(
    spec: Spec, numtaps: int, give_up_above: float = np.inf, only: float | None = None
) -> DelayFit:
    """It stops early if the error is above `give_up_above` at every delay, or at the `only` one."""
    from scipy.linalg import cho_solve, cholesky, solve_triangular

    # With the delay of linear phase, the grid's gains are the desired ones as they stand.
    grid = FrequencyGrid(spec, numtaps, (numtaps - 1) / 2)
    mesh = grid.mesh(max(_DENSITY, _MIN_POINTS / numtaps), spec.transitions != "free")
    in_gap = mesh.region >= len(spec.bands)
    weights = np.where(in_gap, mesh.weight / (mesh.base + 1), mesh.weight)
    of_taps, of_lags = (
        HarmonicMatrix(mesh.f, weights, -np.arange(first, numtaps), False, spec.two_sided)
        for first in (0.0, 1.0 - numtaps)
    )
    # A delay is an offset plus a place: the tap at which a pure delay's response would peak.
    offsets = _fractions(spec) - round(own_delay(spec))
    places = np.unique(np.linspace(0, numtaps - 1, _MAX_WHOLE_DELAYS).round().astype(int))
    if only is not None:
        offsets, places = np.array([only]), places[:1]
    rows = np.arange(numtaps)[:, None] - places + numtaps - 1

    def target(delay: float) -> Floats:
        wanted = weights * mesh.gain * np.exp(-1j * np.pi * mesh.f * delay)
        return np.append(wanted.real, wanted.imag)

    shares = np.where(in_gap, _GAP_SHARE, 1.0)
    squares = np.full((len(offsets), len(places)), -np.inf)
    for _ in range(_ROUNDS):
        take_step()
        shares = np.maximum(shares / shares[~in_gap].sum(), _LEAST_SHARE * ~in_gap / len(shares))
        twice = np.tile(shares, 2)
        gram = of_taps.gram(np.outer([1, 0, 1], np.sqrt(shares)))
        gram[np.diag_indices(len(gram))] *= 1 + _RIDGE
        factor = cholesky(gram, lower=True, overwrite_a=True)
        row, to_beat = 0, np.inf
        for index, known in enumerate(squares):
            if known.min() >= to_beat:  # a bound can only rise
                continue
            wanted = target(offsets[index])
            sums = of_lags.transposed_times(twice * wanted).reshape(-1, 2 * numtaps - 1)
            parts = solve_triangular(factor, sums[:, rows].reshape(-1, len(places)), lower=True)
            # The gaps' shares are Lagrange multipliers for a weighted gain of at most 1 there.
            least = twice @ wanted**2 - (parts**2).sum(axis=0) - shares[in_gap].sum()
            np.maximum(known, least / shares[~in_gap].sum(), out=known)
            if (lowest := max(known.min(), 0)) < to_beat:
                row, to_beat = index, lowest * (1 if index else _WORTH_A_FRACTION**2)
        bound = float(max(squares[row].min(), 0) ** 0.5)
        delay = float(offsets[row] + places[squares[row].argmin()])
        taps = cho_solve((factor, True), of_taps.transposed_times(twice * target(delay)))
        errors = np.hypot(*(target(delay) - of_taps.times(taps)).reshape(2, -1))
        mean = np.average(errors[~in_gap], weights=shares[~in_gap])
        if not mean or bound > give_up_above:
            break
        shares = shares * np.where(in_gap, errors**2, errors / mean)
    return DelayFit(delay, bound)


def _fractions(spec: Spec) -> Floats:
    """Real taps have a real gain at Nyquist, which leaves no choice if a band reaches it."""
    last = spec.bands[-1]
    if spec.two_sided or last.stopband or last.hi < spec.fs / 2 * (1 - SAME_FREQUENCY):
        return np.arange(_FRACTIONS) / _FRACTIONS
    return np.asarray(np.round(np.angle(last.complex_gain_at(np.array([last.hi]))) / np.pi, 9) % 1)
