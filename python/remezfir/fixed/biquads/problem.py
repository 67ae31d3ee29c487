"""A cascade's error as a linear function of its coefficients, for the lattice search.

With numerators B and denominators A, a small change of the coefficients gives

    dH = H * (sum of dB / B - sum of dA / A)

The part of dH that is in phase with H changes the magnitude. The search finds its candidates with
this model, within a region where it holds, and they are then measured without it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...numerics import (
    HARD_ROW_TOLERANCE,
    Constraints,
    IirGrid,
    frequencies_near_roots,
    minimise_level,
    polynomial_responses,
)
from ...spec import Floats
from .words import Biquads, are_usable

_FRACTIONS = np.arange(1, 6) / 6  # of the way between two critical frequencies
_POINTS_PER_REGION = 33
# A numerator's zeros stay on the unit circle if its ends differ by less than half of a last bit, or
# by less than this fraction.
_ON_THE_CIRCLE = 1e-4
# However short the word, a coordinate may move by this many steps.
_MIN_REACH = 2
_ACCURACY = 1e-3
_VALUES_PER_PIECE = 1 << 16  # of the candidates' responses, so that they stay in the cache


class Lattice(NamedTuple):
    """The cascades that the search may choose from: rows = fixed + the sum of integers * steps.

    The steps of a polynomial with roots near DC are powers of 1 - 1/z, in which its response is
    well conditioned. Zeros on the unit circle stay there, since leaving it only fills their null.

    Attributes:
        steps: one polynomial for each coordinate.
        owners: the row that each step changes.
    """

    fixed: Floats
    steps: Floats
    owners: NDArray[np.int64]

    @classmethod
    def around(cls, real: Biquads) -> Lattice:
        steps = [_steps(row, index < real.sections) for index, row in enumerate(real.rows)]
        fixed = np.zeros_like(real.rows)
        fixed[real.sections :, 0] = real.rows[real.sections :, 0]
        owners = np.repeat(range(len(steps)), list(map(len, steps)))
        return cls(fixed, np.array([step for own in steps for step in own], float), owners)

    def rows(self, points: Floats) -> Floats:
        """The rows of each point. Integers come out exactly."""
        by_owner = self.owners == np.arange(len(self.fixed))[:, None]
        return np.asarray(self.fixed + (points[..., None, :] * by_owner) @ self.steps)

    def point(self, rows: Floats) -> Floats:
        """The real coordinates that come nearest to the rows."""
        parts = (
            np.linalg.lstsq(self.steps[self.owners == index].T, row, rcond=None)[0]
            for index, row in enumerate(rows - self.fixed)
        )
        return np.concatenate(list(parts))


def _steps(row: Floats, is_numerator: bool) -> list[tuple[int, int, int]]:
    order = int(np.flatnonzero(row).max(initial=0))
    sign = 1 if row[0] * row[1] > 0 else -1  # of the factor 1 +- 1/z that is nearest to the roots
    if not is_numerator:
        return [(0, 1, 0), (0, 1, sign)][:order]
    powers = [(1, 0, 0), (1, sign, 0), (1, 2 * sign, 1)][: order + 1]
    first, last = row[0], row[order]
    if not order or abs(abs(first) - abs(last)) > max(0.5, _ON_THE_CIRCLE * abs(first)):
        return powers
    if order == 1:
        return powers[1:]
    if first * last > 0:
        return [(0, 1, 0), powers[2]]
    return [(1, 0, -1)] if abs(row[1]) < max(0.5, _ON_THE_CIRCLE * abs(first)) else powers


def roots_of(polynomials: Floats) -> NDArray[np.complex128]:
    """The roots of all the rows together, without those at z = 0."""
    roots = [np.roots(np.trim_zeros(row, "b")) for row in polynomials]
    return np.asarray(np.concatenate(roots), complex)


class CascadeProblem:
    """An `IntegerProblem` near one cascade. Its points are offsets from `origin`.

    `trust` is the fraction by which one coordinate may change its polynomial's response.
    """

    def __init__(
        self,
        grid: IirGrid,
        lattice: Lattice,
        words: Biquads,
        around: Floats,
        trust: float,
        max_useful_level: float,
    ) -> None:
        self._lattice, self._words, self.max_useful_level = lattice, words, max_useful_level
        self.origin = np.rint(around)
        rows = lattice.rows(around)
        critical = frequencies_near_roots(roots_of(rows))
        self._samples = samples = grid.axis.at(*grid.mesh(critical, _FRACTIONS, _POINTS_PER_REGION))
        count, signs = words.sections, np.repeat([1, -1], words.sections)
        self._scale = 2.0 ** -int(signs @ words.fraction_bits)

        # A null would make dB / B infinite, where H is 0. Their product is finite.
        values = polynomial_responses(rows, samples.f)
        values[values == 0] = 1e-30
        response = (values[:count] / values[count:]).prod(axis=0)
        gains = np.abs(response) * self._scale
        changes = polynomial_responses(lattice.steps, samples.f) / values[lattice.owners]
        slopes = (changes * signs[lattice.owners, None] * gains * samples.weight).T
        errors = (np.abs(samples.gain) - gains) * samples.weight
        # In a stopband the part of dH that is out of phase counts as much.
        stops = (samples.gain == 0) & (samples.region < len(grid.axis.spec.bands))
        stops &= np.abs(slopes.imag).max(axis=1) > 0
        matrix = np.vstack([slopes.real, slopes.imag[stops]])
        self._rows = Constraints(
            matrix,
            np.append(errors, 0 * errors[stops]) + matrix @ (around - self.origin),
            np.append(samples.base, samples.base[stops]),
            np.ones(len(matrix)),
        )

        counts = np.where(lattice.owners[:, None] < count, samples.gain != 0, True)
        reach = np.maximum(np.floor(trust / (np.abs(changes) * counts).max(axis=1)), _MIN_REACH)
        self.lowest, self.highest = -reach, reach
        box = Constraints(
            np.eye(len(reach)), 0 * reach, reach, reach * HARD_ROW_TOLERANCE / max_useful_level
        )
        likely = max(float(self._rows.levels(around - self.origin).max()), grid.round_off)
        solution = minimise_level(self._rows.concatenated(box), likely, _ACCURACY)
        self.start, self.real_level = solution.point, max(solution.level, grid.round_off)

    def rows(self, density: float) -> Constraints:
        return self._rows

    def rows_at_peaks(self, point: Floats) -> Constraints:
        levels = np.pad(self._rows.levels(point), 1)
        return self._rows.subset((levels[1:-1] >= levels[:-2]) & (levels[1:-1] >= levels[2:]))

    def levels(self, points: Floats) -> Floats:
        """The true weighted errors on the mesh. An unstable cascade's is infinite."""
        rows, samples = self._lattice.rows(self.origin + points), self._samples
        levels = np.full(len(points), np.inf)
        usable = np.flatnonzero(are_usable(rows, self._words.bits))
        count = self._words.sections
        for piece in np.array_split(usable, len(usable) * len(samples.f) // _VALUES_PER_PIECE + 1):
            gains = np.full((len(piece), len(samples.f)), self._scale)
            for index in range(count):
                gains *= self._magnitudes(rows[piece, index])
                gains /= self._magnitudes(rows[piece, count + index])
            errors = np.abs(gains - np.abs(samples.gain)) * samples.weight - samples.base
            levels[piece] = errors.max(axis=1)
        return levels

    def _magnitudes(self, polynomials: Floats) -> Floats:
        """Candidates have many polynomials in common, so each is evaluated once."""
        distinct, places = np.unique(polynomials, axis=0, return_inverse=True)
        return np.asarray(np.abs(polynomial_responses(distinct, self._samples.f))[places.ravel()])
