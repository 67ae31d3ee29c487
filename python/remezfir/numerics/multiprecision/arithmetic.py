"""The extended-precision numbers in which approximations are computed.

    the user's `digits`    working precision                 what the user gets
    None                   `LongArray` (double-double)       float64
    a number               object arrays of MPFR numbers     mpmath numbers

The functions here accept both kinds of working array. Mesh points are float64 in both cases.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any, TypeAlias

import gmpy2
import mpmath
import numpy as np
from numpy.typing import NDArray

from ...bindings import core
from ...spec import Floats, Function, SpecError, format_value
from .long_array import LongArray, from_parts, long_array

Numbers: TypeAlias = Any  # an array or a single number, in either working precision

MAX_DIGITS = 250  # so that any error is in float64's range

# The solvers work to this many more digits than the user asks for, to absorb their own round-off.
_GUARD_DIGITS = 20
# Without `digits`, they rely on this many bits beyond float64. A LongArray has more, but no result
# needs them.
_GUARD_BITS = 11
# With `digits`, a function may return a few exact floats, such as 0.0 in a special case. More
# distinct floats than this mean that it computes in float64.
_MAX_FLOAT_VALUES = 16


@dataclass(frozen=True)
class Arithmetic:
    """A working precision: `digits` decimal digits with MPFR, or double-double if that is None."""

    digits: int | None = None

    @property
    def resolution(self) -> float:
        """The relative precision of the numbers that the user gets."""
        return 2.0**-52 if self.digits is None else 10.0**-self.digits

    @property
    def eps(self) -> float:
        """The relative error that the solvers treat as noise."""
        if self.digits is None:
            return self.resolution / (1 << _GUARD_BITS)
        return 10.0 ** -(self.digits + _GUARD_DIGITS)

    @contextmanager
    def working(self) -> Iterator[None]:
        """Sets the precision of MPFR and mpmath, and silences numpy's floating-point warnings.

        All arithmetic on `Numbers` must happen inside this context.
        """
        bits = round(-math.log2(self.eps))
        mpmath_precision = mpmath.workprec(bits) if self.digits else nullcontext()
        with np.errstate(all="ignore"), precision(bits), mpmath_precision:
            yield

    def numbers(self, values: Any) -> Numbers:
        """Converts real numbers to the working precision."""
        if self.digits is not None:
            return _each(_to_mpfr, values)
        given = np.asarray(values)
        return long_array(given.astype(float) if given.dtype == object else given)

    def for_user(self, values: Numbers) -> NDArray[Any]:
        """Converts from the working precision to float64, complex128 or mpmath numbers."""
        if self.digits is None:
            is_complex = isinstance(values, np.ndarray) and values.dtype.kind == "c"
            return np.array(values) if is_complex else floats(values)
        return np.asarray(_each(_to_mpmath, values))

    def call(self, name: str, function: Function, x: Numbers) -> Numbers:
        """Evaluates a user's function at each of `x`, and checks that it is real and finite.

        `name` is what an error message calls the function.
        """
        values = self._on_array(function, x) if self.digits is None else None
        if values is None:
            results = [_call_scalar(name, function, point) for point in self.for_user(x).tolist()]
            if (
                self.digits
                and len({y for y in results if isinstance(y, float)}) > _MAX_FLOAT_VALUES
            ):
                raise SpecError(
                    f"{name} gives float64 values, which do not have {self.digits} digits. Write "
                    "it with mpmath's functions, or leave digits out."
                )
            values = self.numbers(results)
        finite = np.isfinite(floats(values))
        if not finite.all():
            index = int(finite.argmin())
            raise not_finite_error(
                name, f"is {floats(values)[index]} at {format_value(float(x[index]))}"
            )
        return values

    def _on_array(self, function: Function, x: Numbers) -> Numbers | None:
        """Calls the function on the whole array. Returns None if it only takes single numbers.

        A `LongArray` is tried first, because numpy's common functions then keep the extra digits.
        Other functions, such as scipy's, need float64.
        """
        for argument in x.copy(), floats(x):
            try:
                values = long_array(function(argument))
            except Exception:  # a function that fails on this array may still take another type
                continue
            if values.shape == x.shape:
                return values
        return None


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Sets the precision of MPFR arithmetic on this thread, inside the `with` block."""
    before = gmpy2.get_context()
    gmpy2.set_context(gmpy2.context(precision=bits))
    try:
        yield
    finally:
        gmpy2.set_context(before)


def not_finite_error(name: str, what: str) -> SpecError:
    return SpecError(
        f"{name} {what}. Give a domain on which it is real and finite, ends included, or make it "
        "return its limit there."
    )


def floats(values: Numbers) -> Floats:
    """Rounds to float64."""
    if isinstance(values, LongArray):
        return values.floats()
    with np.errstate(over="ignore"):
        return np.array(values, float)


def same_kind_as(model: Numbers, values: Any) -> Numbers:
    """Converts `values` to the same kind of working array as `model`."""
    return long_array(values) if isinstance(model, LongArray) else _each(gmpy2.mpfr, values)


def as_mpfr(values: Numbers) -> Numbers:
    """Converts to MPFR numbers, at MPFR's current precision."""
    if not isinstance(values, LongArray):
        return _each(gmpy2.mpfr, values)
    hi, lo, exponents = values.parts()
    return times_power_of_two(as_mpfr(hi) + as_mpfr(lo), exponents)


def times_power_of_two(values: Numbers, exponents: Any) -> Numbers:
    """values * 2^exponents, for whole exponents."""
    if isinstance(values, LongArray):
        return values * from_parts(1, 0, exponents)
    return values * _each(lambda e: gmpy2.mpfr(2) ** int(e), exponents)


def log2_sizes(values: Numbers) -> Floats:
    """log2(|values|) as float64, even for values that are outside float64's range."""
    if isinstance(values, LongArray):
        hi, _, exponents = values.parts()
        return np.asarray(np.log2(np.abs(hi)) + exponents)
    return floats(_each(gmpy2.log2, np.abs(values)))


def sortable(values: Numbers) -> NDArray[Any]:
    """An array that numpy can sort, and that orders as `values` do to the user's precision."""
    return floats(values) if isinstance(values, LongArray) else np.asarray(values)


def row_products(factors: Numbers) -> Numbers:
    return factors.row_products() if isinstance(factors, LongArray) else factors.prod(axis=1)


class Factored:
    """An LU factorisation with row pivoting, for the types that LAPACK lacks."""

    def __init__(self, matrix: Numbers) -> None:
        # Inverse iteration can hit an eigenvalue exactly, and then a pivot is 0.
        min_pivot = (np.abs(matrix).max() + 1e-200) * 1e-100
        lu = self._lu = matrix.copy()
        if isinstance(lu, LongArray):
            self._order = np.array(core.long_lu_factor(lu.raw, min_pivot.raw))
            return
        self._order = np.arange(len(lu))
        for k in range(len(lu)):
            pivot = k + int(np.abs(lu[k:, k]).argmax())
            lu[[k, pivot]], self._order[[k, pivot]] = lu[[pivot, k]], self._order[[pivot, k]]
            lu[k, k] = lu[k, k] or min_pivot
            lu[k + 1 :, k] /= lu[k, k]
            lu[k + 1 :, k + 1 :] -= np.outer(lu[k + 1 :, k], lu[k, k + 1 :])

    def solve(self, right_side: Numbers) -> Numbers:
        lu = self._lu
        x = right_side[self._order].copy()
        if isinstance(lu, LongArray):
            core.long_lu_solve(lu.raw, x.raw)
            return x
        for k in range(1, len(lu)):
            x[k] -= np.dot(lu[k, :k], x[:k])
        x[-1] /= lu[-1, -1]
        for k in range(len(lu) - 2, -1, -1):
            x[k] = (x[k] - np.dot(lu[k, k + 1 :], x[k + 1 :])) / lu[k, k]
        return x


def from_release_1(value: Any) -> Any:
    """Converts an unpickled value. The first release used long doubles in place of `LongArray`."""
    is_float = isinstance(value, np.ndarray | np.generic) and value.dtype.kind == "f"
    return long_array(value) if is_float else value


def _each(function: Any, values: Any) -> Numbers:
    return np.asarray(np.frompyfunc(function, 1, 1)(np.asarray(values, object)), object)


def _call_scalar(name: str, function: Function, x: Any) -> Any:
    try:
        value = function(x)
    except Exception as error:
        raise not_finite_error(name, f"raised {error!r} at {format_value(float(x))}") from error
    if isinstance(value, np.generic | np.ndarray) and value.size == 1:
        value = value.item()
    # `_mpf_` is mpmath's protocol for real numbers, which its constants also follow.
    if not isinstance(value, int | float | np.floating) and not hasattr(value, "_mpf_"):
        raise not_finite_error(name, f"is {format_value(value)} at {format_value(float(x))}")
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
