"""`minimax` and `rational`: checking the request, and vouching for the result."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..numerics import MAX_DIGITS, Arithmetic, Status, floats, one_blas_thread, paired
from ..spec import DesignError, Function, SpecError, items, real, shown, whole
from .exchange import Ascent, Fit, cold_start
from .relative import Zero, around, factor_of, zeros_of
from .result import Approximation, Combination, Polynomial, Rational, basis_at
from .span import best_in_span
from .target import Peaks, Target, target_of

MAX_DEGREE = 1000
MAX_RATIONAL_DEGREE = 150
MAX_BASIS = 64

_Result = TypeVar("_Result", bound=Approximation)

_GAP = 1e-3  # the most by which an error may pass its lower bound, if f is noisy


def minimax(
    f: Function,
    domain: Any,
    degree: int | None = None,
    *,
    weight: Function | None = None,
    relative: bool = False,
    basis: Iterable[Function] | None = None,
    digits: int | None = None,
    origin: float = 0.0,
) -> Polynomial | Combination:
    """The polynomial, or combination of `basis`, with the least largest error on `domain`.

    >>> minimax(np.exp, (0, 1), 3)
    <Polynomial: degree 3, error 0.000544792, optimal>

    Args:
        f, weight: functions of a number or an array. The error is weight * (f - approximation).
        domain: (lo, hi), or a list of those.
        relative: divides the error by |f|. Where f is zero, so is the polynomial.
        basis: functions, in place of a degree. They need not be a Haar system.
        digits: works to that many digits, and calls the functions with mpmath's numbers.
        origin: the coefficients are of the powers of x - origin.

    Raises:
        SpecError: an argument is malformed, or f is not finite on the domain.
        DesignError: the optimum cannot be had in these digits. Its `best` is the best found.
    """
    if (degree is None) == (basis is None):
        raise SpecError("Give either a degree or a basis.")
    degree = None if degree is None else whole("degree", degree, 0, MAX_DEGREE)
    origin, arithmetic = real("origin", origin), _arithmetic(digits)
    with arithmetic.working(), one_blas_thread():
        plain = target_of(f, domain, weight, arithmetic)
        if plain.infinite and (relative or (degree and weight is None)):
            raise SpecError(
                f"domain is {shown(domain)}, on which a polynomial is unbounded. Give finite ends, "
                "or a weight that falls off and no relative, or use approx.rational."
            )
        zeros = zeros_of(plain) if relative else []
        if degree is None:
            least_hole = 1e-9 * float(np.ptp(plain.intervals))
            zeros = [zero._replace(hole=max(zero.hole, least_hole)) for zero in zeros]
            return _combination(_relative(plain, zeros) if relative else plain, basis, zeros)
        return _polynomial(_relative(plain, zeros) if relative else plain, degree, zeros, origin)


def rational(
    f: Function,
    domain: Any,
    degrees: tuple[int, int],
    *,
    weight: Function | None = None,
    digits: int | None = None,
) -> Rational:
    """The ratio of polynomials of `degrees` with the least largest error on `domain`.

    >>> rational(np.exp, (-np.inf, 0), (10, 10))
    <Rational: degrees (10, 10), error 1.36112e-10, optimal>

    The arguments and errors are as for `minimax`, but the domain's ends may be infinite. The
    denominator has one sign on all of the domain.
    """
    pair = items("degrees", degrees, 99) if np.iterable(degrees) else []
    if len(pair) != 2:
        raise SpecError(f"degrees is {shown(degrees)}. Give (numerator's, denominator's).")
    m, n = (whole("A degree", one, 0, MAX_RATIONAL_DEGREE) for one in pair)
    arithmetic = _arithmetic(digits)
    with arithmetic.working(), one_blas_thread():
        target = target_of(f, domain, weight, arithmetic)
        if target.infinite and m > n and weight is None:
            raise SpecError(
                f"degrees is {(m, n)}, which is unbounded at an infinite end. Give the denominator "
                "at least the numerator's degree, or give a weight that falls off."
            )
        ascent = Ascent(target, m, n, _tolerance(target))
        fit = ascent.climb()
        peaks = _beside_poles(target, fit)
        bound = max(one.lower_bound(m, n) for one in ascent.fits)
        result = Rational(degrees=(m, n), quotient=fit.quotient, **_figures(target, peaks, bound))
        reached = fit.quotient.degrees
        if result.status is Status.ROUND_OFF and n - reached[1] > 1 and len(ascent.fits) > 1:
            before = ascent.fits[-2]
            steps = reached[1] - before.quotient.degrees[1]
            if before.error < 300.0 ** max(steps, 1) * 100 * target.round_off:
                raise _below_round_off(result, f"degrees {reached}")
        return _raise_if_failed(result)


def _arithmetic(digits: int | None) -> Arithmetic:
    return Arithmetic(None if digits is None else whole("digits", digits, 16, MAX_DIGITS))


def _tolerance(target: Target) -> float:
    return 1e-10 if target.arithmetic.digits is None else 1e-22


def _relative(plain: Target, zeros: list[Zero]) -> Target:
    ends = around(plain, zeros)
    return Target(plain.f, lambda x: plain.weight(x) / np.abs(plain.f(x)), ends, plain.arithmetic)


def _polynomial(target: Target, degree: int, zeros: list[Zero], origin: float) -> Polynomial:
    forced, reduced = sum(zero.multiplicity for zero in zeros), target
    if forced > degree:
        raise SpecError(
            f"degree is {degree}, and f has {forced} zeros that the polynomial must share. Give a "
            f"degree of at least {forced}."
        )
    if zeros:
        reduced = Target(
            lambda x: target.f(x) / factor_of(zeros, x),
            lambda x: target.weight(x) * np.abs(factor_of(zeros, x)),
            target.ends,
            target.arithmetic,
        )

    def of_degree(own: int) -> Fit:
        tol = _tolerance(target)
        return cold_start(reduced, own, 0, tol) or Ascent(reduced, own, 0, tol).climb()

    def at_round_off(fit: Fit) -> bool:
        return bool(fit.error <= target.round_off)

    # A degree far past round-off is slow to fail, so the degrees are tried from below.
    wanted = degree - forced
    lo, fit = -1, of_degree(min(wanted, 40))
    while not at_round_off(fit) and fit.quotient.p.degree < wanted:
        lo = max(fit.quotient.p.degree, lo + 1)
        fit = of_degree(min(wanted, 3 * lo))
        if lo >= wanted:
            break
    before = None
    while at_round_off(fit) and fit.quotient.p.degree > lo + 1:
        middle = (lo + fit.quotient.p.degree) // 2
        trial = of_degree(middle)
        fit, lo, before = (trial, lo, before) if at_round_off(trial) else (fit, middle, trial)
    figures = _figures(target, fit.peaks, fit.lower_bound(wanted, 0))
    result = Polynomial(
        degree=degree, origin=origin, quotient=fit.quotient, forced_zeros=zeros, **figures
    )
    exact = lo < 0 or (before is not None and before.error > 1e5 * target.round_off)
    if at_round_off(fit) and wanted - fit.quotient.p.degree > 2 and not exact:
        raise _below_round_off(result, f"degree {fit.quotient.p.degree + forced}")
    return _raise_if_failed(result)


def _combination(target: Target, basis: Any, zeros: list[Zero]) -> Combination:
    functions, arithmetic = items("basis", basis, MAX_BASIS), target.arithmetic
    if not functions or not all(map(callable, functions)):
        raise SpecError(f"basis is {shown(basis)}. Give a list of functions.")
    terms = partial(basis_at, functions, arithmetic)
    found = best_in_span(target, terms)
    multiples = arithmetic.numbers(arithmetic.for_user(found.coefficients))
    peaks = target.peaks(lambda x: np.dot(terms(x), multiples), found.peaks.x)
    figures = _figures(target, peaks, found.lower_bound)
    return _raise_if_failed(
        Combination(basis=functions, multiples=multiples, forced_zeros=zeros, **figures)
    )


def _beside_poles(target: Target, fit: Fit) -> Peaks:
    """A pole that a zero nearly cancels makes a spike that no mesh would meet."""
    poles = paired(fit.quotient.q.roots(target.arithmetic.eps))
    near = [float(z.real + side * z.imag) for z in poles for side in (0, 1)]
    peaks = target.peaks(fit.quotient, np.append(fit.peaks.x, target.inside(np.array(near))))
    if len(target.inside(np.array([float(z.real) for z in poles if not z.imag]))):
        peaks.errors[0] = np.inf
    return peaks


def _figures(target: Target, peaks: Peaks, bound: Any) -> dict[str, Any]:
    error, arithmetic = peaks.largest, target.arithmetic
    status = Status.OPTIMAL if error - bound <= _GAP * error < np.inf else Status.FAILED
    if status is Status.FAILED and error - bound <= 8 * target.round_off:
        status = Status.ROUND_OFF
    status = Status.ROUND_OFF if error <= target.round_off else status
    figures = arithmetic.for_user(np.append(error, min(bound, error))).tolist()
    return {
        "error": figures[0],
        "lower_bound": figures[1] * (error > target.round_off),
        "extrema": peaks.x[floats(np.abs(peaks.errors)) >= 0.9 * float(error)],
        "status": status,
        "digits": arithmetic.digits,
        "target": target,
    }


def _more_digits(digits: int | None) -> str:
    return "give digits, with mpmath's functions" if digits is None else "give more digits"


def _below_round_off(result: Approximation, enough: str) -> DesignError:
    return DesignError(
        f"The least error at this degree is lost in round-off: it is {float(result.error):.2g} "
        f"with {enough} already. Ask for that, or {_more_digits(result.digits)}.",
        result,
        "that approximation",
    )


def _raise_if_failed(result: _Result) -> _Result:
    if result.status is Status.FAILED:
        raise DesignError(
            f"The optimum was not reached: the error is {float(result.error):.6g}, and the lower "
            f"bound {float(result.lower_bound):.6g}. If f jumps, leave a gap in the domain there. "
            f"Otherwise lower the degree, or {_more_digits(result.digits)}.",
            result,
            "the best that was found",
        )
    return result
