"""Sets of filters whose taps are a linear function of real unknowns x."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...numerics import Constraints, HarmonicMatrix, SpecSamples, TapArray
from ...spec import Floats


class TapBasis(NamedTuple):
    """One such set.

    Attributes:
        numtaps: the length of the filters.
        basis_functions: gives B(f), with a row for each frequency in f and Nyquist at 1. The
            amplitude is B(f) @ x + offset.
        taps: gives the taps for x.
        offset: the part of the amplitude that does not depend on x: a number, or a function of f.
        delay: the delay to design for, in samples, or None for linear phase. With a delay, the
            "amplitude" is the complex `centred_response`.
        lags: if given, B(f) is 2 cos(pi f lags). With a delay it is exp(j pi f lags), followed for
            complex taps by j times that. Long filters can then be solved with FFTs.
    """

    numtaps: int
    basis_functions: Callable[[Floats], TapArray]
    taps: Callable[[Floats], TapArray]
    offset: float | Callable[[Floats], TapArray] = 0.0
    delay: float | None = None
    lags: Floats | None = None

    @property
    def unknowns(self) -> int:
        return int(self.basis_functions(np.zeros(1)).shape[1])

    def rows(self, samples: SpecSamples) -> Constraints:
        """The constraints on x at these frequencies."""
        matrix = self.basis_functions(samples.f) * samples.weight[:, None]
        offset = self.offset(samples.f) if callable(self.offset) else self.offset
        return Constraints(
            matrix,
            (samples.gain - offset) * samples.weight,
            samples.base,
            np.ones(len(samples.f)),
        )

    def matrix(self, f: Floats, weights: Floats) -> HarmonicMatrix:
        """B(f), with each row times its weight. The basis must have `lags`."""
        assert self.lags is not None
        if self.delay is None:
            return HarmonicMatrix(f, 2 * weights, self.lags, real=True)
        return HarmonicMatrix(f, weights, self.lags, False, self.unknowns > len(self.lags))
