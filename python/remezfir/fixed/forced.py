"""Sets how closely integer taps must meet the spec's forced points.

At DC, fs/4, Nyquist and a few other frequencies, the amplitudes that integer taps can give are
evenly spaced, so a forced gain can be met exactly. These are called exact points here. At other
frequencies the amplitudes are dense, and a forced gain can only be approximated.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..spec import Floats
from .layout import Layout

# An exact point's tolerance, as a fraction of the spacing of its amplitudes.
_EXACT = 5e-5
# A point is no longer treated as exact once its tolerance is relaxed to this fraction.
_STILL_EXACT = 0.01
# A dense point's tolerance is at most this many bits below a tap's LSB.
_MAX_EXTRA_BITS = 12
# The dense points' tolerances grow by these factors. Each stage costs another search.
_RELAXATIONS = (4, 32, np.inf)
# The loosest tolerances are this factor above the fallback's errors, so that it surely meets them.
_FALLBACK_MARGIN = 1.001
# A smaller value of a basis function, or distance from a whole number, is only round-off.
_NEGLIGIBLE = 1e-9
# The round-off in an amplitude, as a fraction of the sum of the half taps' magnitudes.
_ROUND_OFF = 1e-15


class ForcedPoints(NamedTuple):
    """The constraints |basis @ half_taps - gains| <= tolerances, for taps at a gain of 1.

    Attributes:
        basis: the basis functions, with a row for each point.
        gains: the amplitude that each point requires.
        units: the spacing of the amplitudes that integers give at each point, or 0 if it is dense.
        tolerances: the error that each point allows.
    """

    basis: Floats
    gains: Floats
    units: Floats
    tolerances: Floats

    @property
    def is_dense(self) -> NDArray[np.bool_]:
        """Whether integers can only approximate the gain at each point."""
        return np.asarray(self.units == 0)

    def errors(self, half_taps: Floats) -> Floats:
        """The absolute error at each point, for one set of half taps or for each row of them."""
        return np.asarray(np.abs(half_taps @ self.basis.T - self.gains))

    def gain_of(self, half_taps: Floats, otherwise: float) -> float:
        """The overall gain at which the taps meet the first forced point that is not a null.

        It returns `otherwise` if there is no such point, or if that gain is not positive.
        """
        for first in np.flatnonzero(self.gains)[:1]:
            if (gain := self.basis[first] @ half_taps / self.gains[first]) > 0:
                return float(gain)
        return otherwise

    def with_reachable_gains(self, pinned: Floats, step: float) -> ForcedPoints:
        """Moves each exact point's gain to the nearest one that quantised taps can give.

        `pinned` holds the taps whose values are fixed, and `step` is the LSB of the others.
        """
        offsets = self.basis @ pinned
        spacings = np.where(self.is_dense, 1, self.units) * step
        reached = offsets + np.rint((self.gains - offsets) / spacings) * spacings
        exact = ~self.is_dense & (self.tolerances < _STILL_EXACT * spacings)
        return self._replace(gains=np.where(exact, reached, self.gains))

    def relaxations(self, fallback: Floats) -> Iterator[ForcedPoints]:
        """Yields these constraints, and then looser ones until the half taps `fallback` meet them.

        The exact points are relaxed last.
        """
        yield self
        enough = np.maximum(_FALLBACK_MARGIN * self.errors(fallback), self.tolerances)
        last = self.tolerances
        stages = [np.where(self.is_dense, np.minimum(last * k, enough), last) for k in _RELAXATIONS]
        for tolerances in *stages, enough:
            if (tolerances > last).any():
                yield self._replace(tolerances=tolerances)
            last = tolerances


def forced_points(layout: Layout, real_taps: Floats, step: float) -> ForcedPoints:
    """The constraints for a design's forced points. `step` is a tap's LSB at a gain of 1.

    Each halving of the error at a dense point costs the taps one bit between them. The dense points
    may use a quarter of a bit from each free tap, so each has the tolerance

        step * 2**-(free taps / (4 * dense points))
    """
    f, gains = np.reshape(layout.problem.forced, (-1, 2)).T
    basis = layout.basis_functions(f)
    # Where symmetry makes the amplitude zero, no choice of taps can change it.
    movable = (np.abs(basis[:, ~layout.zero]) > _NEGLIGIBLE).any(axis=1)
    basis, gains = basis[movable], gains[movable]
    units = np.array([_common_unit(row) for row in basis[:, ~layout.zero]])
    bits = np.count_nonzero(~layout.zero) / (4 * max(np.count_nonzero(units == 0), 1))
    tolerances = step * np.where(units, _EXACT * units, 2.0 ** -min(bits, _MAX_EXTRA_BITS))
    return ForcedPoints(basis, gains, units, tolerances + _ROUND_OFF * np.abs(real_taps).sum())


def _common_unit(values: Floats) -> float:
    """The smallest non-zero magnitude, if all the values are whole multiples of it. Otherwise 0."""
    sizes = np.abs(values[np.abs(values) > _NEGLIGIBLE])
    multiples = sizes / sizes.min()
    return float(sizes.min()) if np.abs(multiples - np.rint(multiples)).max() < _NEGLIGIBLE else 0.0
