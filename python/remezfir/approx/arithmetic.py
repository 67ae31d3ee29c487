"""The numbers that approximations are worked out in: arrays of long doubles, or of MPFR's.

Users see float64, or mpmath's numbers. Places on the axis are float64 in either case.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

import gmpy2
import mpmath
import numpy as np
from numpy.typing import NDArray

from ..spec import SpecError
from ..spec.shapes import Floats, Shape
from ..spec.values import shown

Numbers = NDArray[Any]
Exponents = NDArray[np.int64]

MAX_DIGITS = 250  # so that any error is in float64's range

_GUARD_DIGITS = 20
_FACTORS_AT_ONCE = 3 if np.finfo(np.longdouble).maxexp < 2000 else 32


@dataclass(frozen=True)
class Arithmetic:
    digits: int | None = None

    @property
    def resolution(self) -> float:
        """Of the numbers that the user gets."""
        return 2.0**-52 if self.digits is None else 10.0**-self.digits

    @property
    def eps(self) -> float:
        if self.digits is None:
            return float(np.finfo(np.longdouble).eps)
        return 10.0 ** -(self.digits + _GUARD_DIGITS)

    @contextmanager
    def working(self) -> Iterator[None]:
        """All arithmetic on `Numbers` happens inside this."""
        bits = round(-math.log2(self.eps))
        theirs = mpmath.workprec(bits) if self.digits else nullcontext()
        with np.errstate(all="ignore"), precision(bits), theirs:
            yield

    def numbers(self, values: Any) -> Numbers:
        if self.digits is None:
            return np.array(values, np.longdouble)
        return _each(_to_mpfr, values)

    def for_user(self, values: Numbers) -> NDArray[Any]:
        if self.digits is None:
            return values.astype(complex if values.dtype.kind == "c" else float)
        return _each(_to_mpmath, values)

    def call(self, name: str, function: Shape, x: Numbers) -> Numbers:
        """A user's function at each of `x`. It must be real and finite."""
        values = self._on_array(function, x) if self.digits is None else None
        if values is None:
            found = [_at(name, function, at) for at in self.for_user(x).tolist()]
            if self.digits and len({one for one in found if isinstance(one, float)}) > 16:
                raise SpecError(
                    f"{name} gives float64 values, which do not have {self.digits} digits. Write "
                    "it with mpmath's functions, or leave digits out."
                )
            values = self.numbers(found)
        finite = np.isfinite(floats(values))
        if not finite.all():
            at = int(finite.argmin())
            raise not_finite(name, f"is {floats(values)[at]} at {shown(float(x[at]))}")
        return values

    def _on_array(self, function: Shape, x: Numbers) -> Numbers | None:
        """numpy's functions keep the extra digits of long doubles. scipy's refuse them."""
        for dtype in np.longdouble, np.float64:
            try:
                values = np.asarray(function(x.astype(dtype)))
            except Exception:  # whatever it makes of an array, it may yet take numbers
                continue
            if values.shape == x.shape and values.dtype.kind in "biuf":
                return self.numbers(values)
        return None


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Of MPFR's numbers, on this thread."""
    before = gmpy2.get_context()
    gmpy2.set_context(gmpy2.context(precision=bits))
    try:
        yield
    finally:
        gmpy2.set_context(before)


def not_finite(name: str, what: str) -> SpecError:
    return SpecError(
        f"{name} {what}. Give a domain on which it is real and finite, ends included, or make it "
        "return its limit there."
    )


def floats(values: Numbers) -> Floats:
    with np.errstate(over="ignore"):
        return np.array(values, float)


def like(model: Numbers, values: Any) -> Numbers:
    return _each(gmpy2.mpfr, values) if model.dtype == object else np.array(values, np.longdouble)


def scaled(values: Numbers, exponents: Any) -> Numbers:
    """values * 2^exponents."""
    if values.dtype != object:
        return np.asarray(np.ldexp(values, np.clip(exponents, -99_999, 99_999).astype(np.intc)))
    return np.asarray(values * _each(lambda e: gmpy2.mpfr(2) ** int(e), exponents))


def log2_sizes(values: Numbers) -> Floats:
    sizes = np.abs(values)
    return floats(_each(gmpy2.log2, sizes) if values.dtype == object else np.log2(sizes))


def row_products(factors: Numbers) -> tuple[Numbers, Exponents]:
    """Each row's product, as a number and a power of two: hundreds of factors can overflow."""
    exponents = np.zeros(len(factors), np.int64)
    if factors.dtype == object:
        return np.asarray(factors.prod(axis=1)), exponents
    product = np.ones(len(factors), factors.dtype)
    for first in range(0, factors.shape[1], _FACTORS_AT_ONCE):
        product, more = np.frexp(
            product * factors[:, first : first + _FACTORS_AT_ONCE].prod(axis=1)
        )
        exponents += more
    return product, exponents


class Factored:
    """An LU factorisation with row pivoting, for the types that LAPACK lacks."""

    def __init__(self, matrix: Numbers) -> None:
        lu, self._order = matrix.copy(), np.arange(len(matrix))
        for k in range(len(lu)):
            pivot = k + int(np.abs(lu[k:, k]).argmax())
            lu[[k, pivot]], self._order[[k, pivot]] = lu[[pivot, k]], self._order[[pivot, k]]
            if not lu[k, k]:  # inverse iteration can hit an eigenvalue exactly
                lu[k, k] = (np.abs(matrix).max() + 1e-200) * 1e-100
            lu[k + 1 :, k] /= lu[k, k]
            lu[k + 1 :, k + 1 :] -= np.outer(lu[k + 1 :, k], lu[k, k + 1 :])
        self._lu = lu

    def solve(self, right: Numbers) -> Numbers:
        lu, x = self._lu, right[self._order].copy()
        for k in range(1, len(lu)):
            x[k] -= np.dot(lu[k, :k], x[:k])
        x[-1] /= lu[-1, -1]
        for k in range(len(lu) - 2, -1, -1):
            x[k] = (x[k] - np.dot(lu[k, k + 1 :], x[k + 1 :])) / lu[k, k]
        return np.asarray(x)


def _each(function: Any, values: Any) -> Numbers:
    return np.asarray(np.frompyfunc(function, 1, 1)(np.asarray(values, object)), object)


def _at(name: str, function: Shape, x: Any) -> Any:
    try:
        value = function(x)
    except Exception as error:
        raise not_finite(name, f"raised {error!r} at {shown(float(x))}") from error
    value = (
        value.item() if isinstance(value, np.generic | np.ndarray) and value.size == 1 else value
    )
    if not isinstance(value, int | float | np.longdouble) and not hasattr(value, "_mpf_"):
        raise not_finite(name, f"is {shown(value)} at {shown(float(x))}")
    return value if isinstance(x, mpmath.mpf) else float(value)


def _to_mpfr(value: Any) -> Any:
    if isinstance(value, int | float | gmpy2.mpfr):
        return gmpy2.mpfr(value)
    value = mpmath.mpf(value)
    if not mpmath.isfinite(value) or abs(value.exp) > 1_000_000:
        return gmpy2.mpfr(float(value))
    return int(mpmath.sign(value)) * abs(int(value.man)) * gmpy2.mpfr(2) ** int(value.exp)


def _to_mpmath(value: Any) -> Any:
    if isinstance(value, gmpy2.mpc):
        return mpmath.mpc(_to_mpmath(value.real), _to_mpmath(value.imag))
    if not isinstance(value, gmpy2.mpfr) or not gmpy2.is_regular(value):
        return mpmath.mpf(float(value))
    return mpmath.mpf(tuple(map(int, value.as_mantissa_exp())))
