"""Minimax fractional delays, in the structure of Farrow, "A continuously variable digital delay
element".

With x = mu - 1/2, and t[k] for the time of tap k from the middle one, it minimises the largest

    |H(f, x) - exp(-2 pi j f x)|,    H(f, x) = sum over p, k of c[p, k] x^p exp(-2 pi j f t[k])

over the passband and all x from -1/2 to 1/2. Above the passband, |H| may exceed 1 by no more than
that error, so that noise there is not amplified. This is a second-order cone program. It is solved
on a coarse grid, which then gains the peaks of the error until they are all level.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..numerics import (
    Constraints,
    Progress,
    in_steps,
    minimise_level,
    one_blas_thread,
    shortest_that_works,
)
from ..results import (
    MAX_FARROW_DEGREE,
    MAX_FARROW_TAPS,
    OPTIMAL_WITHIN,
    ROUND_OFF_ERROR,
    FarrowFilter,
    centred_responses,
    measuring_grid,
    pure_delays,
)
from ..spec import (
    Floats,
    Option,
    SpecError,
    attenuation_to_deviation,
    checked_int,
    checked_positive,
    warn,
)
from .common import INCLUSIVE, between
from .table import family

MAX_ATTEN_DB = 160
_ACCURACY = 2e-4
_MAX_ROUNDS = 12
# The first grid has one point in this many of the measuring grid's, in frequency and in delay.
_FIRST_STRIDES = 24, 16
# A row stays in the program while its error is at least this fraction of the level.
_STILL_ACTIVE = 0.7


@family(
    "A fractional delay whose taps are polynomials in the delay.",
    Option("passband", "The highest frequency that must be delayed exactly, in hertz."),
    Option("atten_db", "How far the error must be below the signal.", zero_is_unset=True),
    Option("degree", "The polynomials' degree. By default, the cheapest.", zero_is_unset=True),
    example={"fs": "48k", "passband": "16k", "atten_db": "60"},
)
@in_steps
def farrow(
    fs: float,
    passband: float,
    atten_db: float | None = None,
    *,
    numtaps: int | None = None,
    degree: int | None = None,
    progress: Progress = None,
) -> FarrowFilter:
    """Designs the coefficients of a Farrow filter, which delays by any fraction of a sample.

    Give `atten_db`, for the fewest coefficients that meet it; or `numtaps`, for the least error. To
    change a sample rate in software, use `rate_converter`.

    Args:
        fs: the sample rate, in hertz.
        passband: the highest frequency of the signal, in hertz. It must be below fs / 2.
        atten_db: how far the error must be below the signal, at every delay, in decibels.
        numtaps: the taps for each power, from 2 to 64. By default, the fewest that are even.
        degree: the highest power, from 1 to 9. By default, the lowest that is worth its cost.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `FarrowFilter`, with its `coefficients` and the `taps` for any delay.

    Raises:
        SpecError: an argument is out of range, or no size within the limits meets `atten_db`.

    >>> delayer = families.farrow(48e3, 19.2e3, atten_db=70)
    >>> delayer.numtaps, delayer.degree, delayer.meets_spec
    (24, 5, True)
    """
    fs = checked_positive("fs", fs)
    passband = between("passband", passband, 0, fs / 2, ", which is half the sample rate")
    if atten_db is not None:
        atten_db = between("atten_db", atten_db, 0, MAX_ATTEN_DB * INCLUSIVE, " dB")
    if degree is not None:
        degree = checked_int("degree", degree, 1, MAX_FARROW_DEGREE)
    if numtaps is not None:
        numtaps = checked_int("numtaps", numtaps, 2, MAX_FARROW_TAPS)
    with one_blas_thread():
        if numtaps is not None:
            best = _of_length(passband / fs, atten_db, numtaps, degree)
        elif atten_db is not None:
            best = _smallest(passband / fs, atten_db, degree)
        else:
            raise SpecError("Neither atten_db nor numtaps is given. Give one, or both.")
    best = replace(best, fs=fs, passband=passband, atten_db=atten_db)
    if not best.meets_spec:
        warn(
            f"The error is only {-20 * math.log10(best.error):.1f} dB down, and atten_db is "
            f"{atten_db:g}. Give more taps or a higher degree, or leave those out."
        )
    return best


def _polynomial_error(edge: float, degree: int) -> float:
    """About the least error of this degree with any taps: the next term of a Chebyshev series."""
    return float(2 * (math.pi * edge / 2) ** (degree + 1) / math.factorial(degree + 1))


def _decay(edge: float) -> float:
    """About the fall in ln(error) for each added tap, if the degree is high enough."""
    return -math.log(math.tan(math.pi * edge / 2))


def _lowest_degree(edge: float, error: float) -> int:
    degrees = range(1, MAX_FARROW_DEGREE)
    return next((d for d in degrees if _polynomial_error(edge, d) < error), MAX_FARROW_DEGREE)


def _of_length(
    edge: float, atten_db: float | None, numtaps: int, degree: int | None
) -> FarrowFilter:
    if degree is not None:
        return _optimum(edge, numtaps, degree)
    # Beyond this degree, the length alone sets the error.
    of_length = max(math.exp(-_decay(edge) * numtaps) / math.sqrt(numtaps), ROUND_OFF_ERROR)
    enough = _lowest_degree(edge, of_length / 4)
    if atten_db is not None:
        limit = attenuation_to_deviation(atten_db)
        for lower in range(_lowest_degree(edge, limit), enough):
            if (found := _optimum(edge, numtaps, lower)).error <= limit:
                return found
    return _optimum(edge, numtaps, enough)


def _smallest(edge: float, atten_db: float, degree: int | None) -> FarrowFilter:
    limit = attenuation_to_deviation(atten_db)
    lowest = _lowest_degree(edge, limit)
    if degree is not None and _polynomial_error(edge, degree) >= limit:
        raise SpecError(
            f"degree is {degree}, which cannot reach {atten_db:g} dB in this passband. Give at "
            f"least {lowest}, or a lower atten_db."
        )
    # The error is about exp(-decay * numtaps) / sqrt(numtaps).
    guess = -math.log(limit) / _decay(edge)
    guess = max(guess - math.log(max(guess, 1)) / 2 / _decay(edge), 2)
    best = None
    for one in [degree] if degree else range(lowest, min(lowest + 1, MAX_FARROW_DEGREE) + 1):

        def attempt(numtaps: int, degree: int = one) -> tuple[float, FarrowFilter | None]:
            found = _optimum(edge, numtaps, degree, limit)
            return found.error / limit, found if found.error <= limit else None

        most = (best.coefficients.size - 1) // (one + 1) if best else int(1.5 * guess + 4)
        if 0.85 * guess - 2 <= (most := min(most, MAX_FARROW_TAPS)):
            best = shortest_that_works(attempt, range(2, most + 1, 2), guess, _decay(edge)) or best
    if best is None:
        raise SpecError(
            f"An error {atten_db:g} dB down needs more than {MAX_FARROW_TAPS} taps or a higher "
            "degree, in this passband. Lower passband or atten_db, or interpolate by 2 first."
        )
    return best


def _optimum(edge: float, numtaps: int, degree: int, limit: float = math.inf) -> FarrowFilter:
    """For a sample rate of 1. It stops early once it has proven that the error is above `limit`."""
    in_band, offsets = measuring_grid(numtaps, degree, 0, edge)
    above = measuring_grid(numtaps, degree, edge, 0.5)[0][1:]
    cycles = np.concatenate([in_band, above])
    base = np.broadcast_to((cycles > edge)[:, None] * 1.0, (len(cycles), len(offsets)))
    target = pure_delays(cycles, offsets) * (1 - base)
    halves = _symmetric_bases(numtaps)
    times = np.arange(numtaps) - (numtaps - 1) / 2
    responses = [pure_delays(cycles, times) @ half for half in halves]

    chosen = np.zeros(base.shape, bool)
    chosen[:: _FIRST_STRIDES[0], :: _FIRST_STRIDES[1]] = True
    chosen[:: _FIRST_STRIDES[0], -1] = chosen[len(in_band) - 1, :: _FIRST_STRIDES[1]] = True
    first_grid = chosen.copy()
    level = max(math.exp(-_decay(edge) * numtaps), _polynomial_error(edge, degree), ROUND_OFF_ERROR)
    bound, best = 0.0, (math.inf, np.zeros(0))
    for _ in range(_MAX_ROUNDS):
        at_f, at_x = np.nonzero(chosen)
        # The unknowns multiply powers of 2 x, which keeps the columns of like size.
        columns = [
            responses[p % 2][at_f] * (2 * offsets[at_x, None]) ** p for p in range(degree + 1)
        ]
        rows = Constraints(np.hstack(columns), target[chosen], base[chosen], np.ones(len(at_f)))
        solution = minimise_level(rows, level, _ACCURACY)
        parts = np.split(solution.point, np.cumsum([one.shape[1] for one in columns[:-1]]))
        coefficients = np.array([halves[p % 2] @ part * 2**p for p, part in enumerate(parts)])
        errors = np.abs(centred_responses(coefficients, cycles, offsets) - target) - base
        bound, level = max(bound, solution.lower_bound), max(solution.level, ROUND_OFF_ERROR)
        best = min(best, (float(errors.max()), coefficients), key=lambda pair: pair[0])
        if best[0] <= max(OPTIMAL_WITHIN * bound, ROUND_OFF_ERROR) or bound > limit:
            break
        chosen = first_grid | (chosen | _peaks(errors)) & (errors > _STILL_ACTIVE * level)
    return FarrowFilter(fs=1, passband=edge, atten_db=None, coefficients=best[1], lower_bound=bound)


def _symmetric_bases(numtaps: int) -> tuple[Floats, Floats]:
    """Columns that span the symmetric rows of taps, and those for the antisymmetric ones."""
    unit = np.eye(numtaps)
    return (unit + unit[::-1])[:, : (numtaps + 1) // 2], (unit - unit[::-1])[:, : numtaps // 2]


def _peaks(values: Floats) -> NDArray[Any]:
    """Whether each value is at least as high as its four neighbours."""
    padded = np.pad(values, 1, constant_values=-np.inf)
    sides = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    return np.asarray(values >= np.maximum.reduce(sides))
