"""A fractional delay whose taps are polynomials in the delay."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numerics import (
    Status,
    centred_response,
    checked_frequencies,
    group_delay_of,
    normalised_frequencies,
)
from ..spec import Band, Floats, SpecError, chebyshev_points, checked_real, format_value
from .chain_gain import stopband_figures
from .figures import Figures
from .filter import BaseFilter
from .optimality import Optimality

MAX_FARROW_TAPS, MAX_FARROW_DEGREE = 64, 9
# On a grid this dense, the largest error is measured to about 0.01 dB.
_POINTS_PER_TAP, _POINTS_PER_DEGREE = 24, 16
# An error that is within this factor of its lower bound counts as the optimum.
OPTIMAL_WITHIN = 1.002
# Below this error, round-off keeps the solver from levelling the peaks.
ROUND_OFF_ERROR = 1e-10


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FarrowFilter(BaseFilter):
    """A delay of `delay + mu` samples, for any mu from 0 to 1, as `families.farrow` returns it.

        y[n] = sum over p of (mu - 1/2)^p * sum over k of coefficients[p, k] * x[n - k]

    It is a `Filter`. The rows of even powers are symmetric, and the others antisymmetric.

    Attributes:
        fs: the sample rate, in hertz.
        passband: the highest frequency at which the error counts, in hertz.
        atten_db: the limit on the error, in decibels below the signal; or None.
        coefficients: a read-only array, with a row of taps for each power.
        lower_bound: no such filter of this size has a smaller `error`.

    >>> delayer = families.farrow(48e3, 19.2e3, numtaps=16, degree=4)
    >>> delayer.coefficients.shape, delayer.delay
    ((5, 16), 7.0)
    """

    fs: float
    passband: float
    atten_db: float | None
    coefficients: Floats
    lower_bound: float

    def __post_init__(self) -> None:
        self.__dict__["coefficients"] = np.array(self.coefficients, float)
        self.coefficients.setflags(write=False)

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FarrowFilter) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"<FarrowFilter: {self._length_text}, error {self.error:.4g}>"

    @property
    def numtaps(self) -> int:
        return int(self.coefficients.shape[1])

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def delay(self) -> float:
        """The delay at mu = 0, in samples. It is whole if `numtaps` is even."""
        return self.numtaps / 2 - 1

    @cached_property
    def error(self) -> float:
        """The response's largest distance from a pure delay, over the passband and every mu."""
        cycles, offsets = measuring_grid(self.numtaps, self.degree, 0, self.passband / self.fs)
        responses = centred_responses(self.coefficients, cycles, offsets)
        return float(np.abs(responses - pure_delays(cycles, offsets)).max())

    @property
    def cost(self) -> float:
        """The multiplications for each sample: those of the rows, and `degree` more by mu."""
        return float(np.count_nonzero(self.coefficients) + self.degree)

    @property
    def meets_spec(self) -> bool:
        """Whether the error is `atten_db` below the signal."""
        return self.atten_db is None or self.error <= 10 ** (-self.atten_db / 20)

    @property
    def optimality(self) -> Optimality:
        """How close the error is to the least that this size allows."""
        is_optimal = self.error <= OPTIMAL_WITHIN * self.lower_bound
        status = Status.OPTIMAL if is_optimal else Status.SEARCHED
        if self.error <= ROUND_OFF_ERROR:
            status = Status.ROUND_OFF
        return Optimality("error", self.error, min(self.lower_bound, self.error), status)

    @property
    def figures(self) -> Figures:
        """All that the report says, as data."""
        band = Band(0, self.passband, 0, atten_db=self.atten_db)
        first_halves = self.coefficients[:, : (self.numtaps + 1) // 2]
        return Figures(
            kind="Farrow fractional delay",
            fs=self.fs,
            meets_spec=self.meets_spec,
            bands=(stopband_figures(band, self.error, "error at the worst delay,"),),
            length=self._length_text,
            delay=(self.delay, self.delay + 1),
            cost=self.cost,
            folded_cost=float(np.count_nonzero(first_halves) + self.degree),
            optimality=self.optimality,
            competitors="Farrow filter of this size that has no peak above the passband",
        )

    def taps(self, mu: float) -> Floats:
        """The FIR filter for one delay.

        Args:
            mu: from 0 to 1. The filter delays by `delay + mu` samples.

        Returns:
            `numtaps` taps.

        Raises:
            SpecError: `mu` is out of range.

        >>> taps = families.farrow(48e3, 12e3, numtaps=8, degree=3).taps(0.25)
        >>> round(float(taps @ np.arange(8)), 2)
        3.25
        """
        if not 0 <= (fraction := checked_real("mu", mu)) <= 1:
            raise SpecError(f"mu is {format_value(mu)}. Give a fraction of a sample, from 0 to 1.")
        return np.asarray(np.polynomial.polynomial.polyval(fraction - 0.5, self.coefficients))

    def response(self, f: ArrayLike, mu: float = 0.5) -> NDArray[np.complex128]:
        """The complex frequency response at one delay.

        Args:
            f: frequencies in hertz.
            mu: the fraction of a sample, from 0 to 1.

        Returns:
            The response at each frequency, in an array of the same shape as `f`.

        Raises:
            SpecError: a frequency is not a finite real number, or `mu` is out of range.

        >>> round(float(abs(families.farrow(48e3, 12e3, atten_db=60).response(5e3))), 2)
        1.0
        """
        at = checked_frequencies(f)
        centred = centred_response(self.taps(mu), normalised_frequencies(at.ravel(), self.fs))
        turns = at / self.fs * (self.numtaps - 1) / 2
        return np.asarray(centred.reshape(at.shape) * np.exp(-2j * np.pi * turns))

    def group_delay(self, f: ArrayLike, mu: float = 0.5) -> Floats:
        """The group delay that the filter has at one setting.

        Args:
            f: frequencies in hertz.
            mu: the fraction of a sample, from 0 to 1.

        Returns:
            The delay at each frequency, in samples.

        Raises:
            SpecError: a frequency is not a finite real number, or `mu` is out of range.

        >>> round(float(families.farrow(48e3, 12e3, numtaps=8, degree=3).group_delay(1e3, 0.3)), 1)
        3.3
        """
        at = checked_frequencies(f)
        delays = group_delay_of(self.taps(mu), normalised_frequencies(at.ravel(), self.fs))
        return delays.reshape(at.shape)

    @property
    def _key(self) -> tuple[Any, ...]:
        rows = tuple(map(tuple, self.coefficients.tolist()))
        return self.fs, self.passband, self.atten_db, rows, self.lower_bound

    @property
    def _length_text(self) -> str:
        return f"{self.numtaps} taps of degree {self.degree}"


def measuring_grid(numtaps: int, degree: int, low: float, high: float) -> tuple[Floats, Floats]:
    """Frequencies from `low` to `high` cycles per sample, and values of mu - 1/2 from 0 to 1/2.

    By the rows' symmetry, a negative value has the same error.
    """
    cycles = low + (high - low) * chebyshev_points(_POINTS_PER_TAP * (numtaps + 2))
    return cycles, np.sin(np.linspace(0, np.pi / 2, _POINTS_PER_DEGREE * (degree + 1))) / 2


def centred_responses(coefficients: Floats, cycles: Floats, offsets: Floats) -> NDArray[Any]:
    """The response without the delay of the middle tap: a row for each frequency."""
    times = np.arange(coefficients.shape[1]) - (coefficients.shape[1] - 1) / 2
    powers = offsets ** np.arange(len(coefficients))[:, None]
    return np.asarray(pure_delays(cycles, times) @ coefficients.T @ powers)


def pure_delays(cycles: Floats, delays: Floats) -> NDArray[Any]:
    return np.asarray(np.exp(-2j * np.pi * np.outer(cycles, delays)))
