"""Arrays with more digits and more range than float64, which behave the same on every CPU.

numpy's long double differs between CPUs: it has 64 bits of precision on x86 Linux, 113 on ARM Linux
and 53 on Apple Silicon. Each number here is a double-double with its own exponent, and the C++ core
does the arithmetic.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from ...bindings import core
from ...spec import Floats

# The value is (hi + lo) * 2^exponent. Items are stored as opaque bytes, because numpy copies those
# much faster than structured items.
_FIELDS = np.dtype([("hi", float), ("lo", float), ("exponent", float)])
_ITEM = np.dtype((np.void, _FIELDS.itemsize))


class LongArray(NDArrayOperatorsMixin):
    """An array of up to two axes that works with numpy's operators and most common functions.

    Any other numpy function raises TypeError, so that digits are never lost silently. Call
    `floats()` to round the array to float64.
    """

    __slots__ = ("raw",)

    def __init__(self, raw: NDArray[np.void]) -> None:
        self.raw = raw

    @classmethod
    def empty(cls, shape: tuple[int, ...] | int) -> LongArray:
        return cls(np.empty(shape, _ITEM))

    def floats(self) -> Floats:
        out = np.empty(self.shape)
        core.long_to_doubles(self.raw, out)
        return out

    def parts(self) -> tuple[Floats, Floats, Floats]:
        """hi, lo and exponent, as views."""
        fields: Any = self.raw.view(_FIELDS)
        return fields["hi"], fields["lo"], fields["exponent"]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.raw.shape

    @property
    def T(self) -> LongArray:
        return LongArray(self.raw.T)

    def reshape(self, *shape: Any) -> LongArray:
        return LongArray(self.raw.reshape(*shape))

    def ravel(self) -> LongArray:
        return LongArray(self.raw.ravel())

    def copy(self) -> LongArray:
        return LongArray(self.raw.copy())

    def argmax(self) -> int:
        return core.long_argmax(self.raw)

    def argmin(self) -> int:
        return core.long_argmax((-self).raw)

    def max(self) -> LongArray:
        return self.ravel()[self.argmax()]

    def min(self) -> LongArray:
        return self.ravel()[self.argmin()]

    def sum(self) -> LongArray:
        return _dot(self.ravel(), np.ones(self.raw.size))

    def row_products(self) -> LongArray:
        out = LongArray.empty(len(self))
        core.long_row_products(self.raw, out.raw)
        return out

    def __len__(self) -> int:
        return len(self.raw)

    def __iter__(self) -> Iterator[LongArray]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: Any) -> LongArray:
        return LongArray(np.asarray(self.raw[index]))

    def __setitem__(self, index: Any, values: Any) -> None:
        self.raw[index] = long_array(values).raw

    def __float__(self) -> float:
        if self.shape:
            raise TypeError("only a single number can be a float")
        return float(self.floats())

    def __bool__(self) -> bool:
        return bool(self.parts()[0])

    def __repr__(self) -> str:
        return f"LongArray({self.floats().tolist()})"

    def __reduce__(self) -> tuple[Any, ...]:
        return from_parts, tuple(part.copy() for part in self.parts())

    def __array__(self, *_: Any, **__: Any) -> NDArray[Any]:
        raise TypeError("a LongArray does not turn into a numpy array by itself")

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        out = options.pop("out", None)
        if method != "__call__" or options or ufunc not in _UFUNCS:
            return NotImplemented
        result = _UFUNCS[ufunc](*map(long_array, inputs))
        if out is None:
            return result
        out[0][...] = result
        return out[0]

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        if function not in _FUNCTIONS:
            return NotImplemented
        return _FUNCTIONS[function](*arguments, **options)


def long_array(values: Any) -> LongArray:
    """Converts real numbers. A type that is wider than float64 keeps its extra digits."""
    if isinstance(values, LongArray):
        return values
    given = np.asarray(values)
    if given.dtype.kind not in "biuf":
        raise TypeError(f"a LongArray cannot hold {given.dtype}")
    if given.dtype.itemsize > 8:
        fraction, exponent = np.frexp(given)
        hi = fraction.astype(float)
        return from_parts(hi, np.where(np.isfinite(hi), fraction, 0) - np.nan_to_num(hi), exponent)
    out = LongArray.empty(given.shape)
    core.long_from_doubles(np.asarray(given, float, "C"), out.raw)
    return out


def from_parts(hi: Any, lo: Any, exponent: Any) -> LongArray:
    """(hi + lo) * 2^exponent, where `lo` is below the last bit of `hi`."""
    out = LongArray.empty(np.broadcast(hi, lo, exponent).shape)
    for part, values in zip(out.parts(), (hi, lo, exponent), strict=True):
        part[...] = values
    return _applied("normalise", out)


def _applied(function: str, x: LongArray) -> LongArray:
    out = LongArray.empty(x.shape)
    core.long_apply(function, x.raw, out.raw)
    return out


def _combined(function: str, a: LongArray, b: LongArray) -> LongArray:
    out = LongArray.empty(np.broadcast(a.raw, b.raw).shape)
    core.long_combine(function, a.raw, b.raw, out.raw)
    return out


def _compared(comparison: np.ufunc, a: LongArray, b: LongArray) -> Any:
    signs = np.empty(np.broadcast(a.raw, b.raw).shape)
    core.long_compare(a.raw, b.raw, signs)
    return comparison(signs, 0)


def _dot(a: Any, b: Any) -> LongArray:
    left, right = long_array(a).raw, long_array(b).raw
    out = LongArray.empty(left.shape[:-1] + right.shape[1:])
    core.long_matmul(left, right[:, None] if right.ndim == 1 else right, out.raw)
    return out


def _where(condition: Any, a: Any, b: Any) -> LongArray:
    return LongArray(np.where(condition, long_array(a).raw, long_array(b).raw))


def _joined(join: Callable[..., Any], arrays: Sequence[Any], **options: Any) -> LongArray:
    return LongArray(join([long_array(one).raw for one in arrays], **options))


@lru_cache
def _log_of(base: int) -> Any:
    return np.log(long_array(base))


def _sign(x: LongArray) -> Floats:
    return np.asarray(np.sign(x.parts()[0]))


def _tanh(x: Any) -> Any:
    decay_minus_1 = np.expm1(-2 * abs(x))
    return -_sign(x) * decay_minus_1 / (decay_minus_1 + 2)


def _arcsinh(x: Any) -> Any:
    size = abs(x)
    return _sign(x) * np.log1p(size + size / (1 / size + np.hypot(1 / size, 1)))


def _arccos(x: Any) -> Any:
    return 2 * np.arctan(np.sqrt((1 - x) / (1 + x)))


_COMPARISONS = np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal

# The solvers need only arithmetic. The elementary functions are here so that a user's function
# keeps the extra digits.
_UFUNCS: dict[Any, Callable[..., Any]] = {
    **{
        getattr(np, name): partial(_combined, name)
        for name in ("add", "subtract", "multiply", "divide", "power")
    },
    **{
        getattr(np, name): partial(_applied, name)
        for name in "negative absolute sqrt exp expm1 log log1p sin cos arctan".split()  # noqa: SIM905
    },
    **{one: partial(_compared, one) for one in _COMPARISONS},
    np.matmul: _dot,
    np.positive: LongArray.copy,
    np.fabs: abs,
    np.sign: lambda x: long_array(_sign(x)),
    np.maximum: lambda a, b: _where((a > b) | (a != a), a, b),
    np.minimum: lambda a, b: _where((a < b) | (a != a), a, b),
    np.square: lambda x: x * x,
    np.reciprocal: lambda x: 1 / x,
    np.cbrt: lambda x: _sign(x) * abs(x) ** (1 / long_array(3)),
    np.hypot: lambda a, b: np.sqrt(a * a + b * b),
    np.exp2: lambda x: 2**x,
    np.log2: lambda x: np.log(x) / _log_of(2),
    np.log10: lambda x: np.log(x) / _log_of(10),
    np.tan: lambda x: np.sin(x) / np.cos(x),
    np.arcsin: lambda x: np.arctan(x / np.sqrt((1 - x) * (1 + x))),
    np.arccos: _arccos,
    np.sinh: lambda x: (np.expm1(x) - np.expm1(-x)) / 2,
    np.cosh: lambda x: (np.exp(x) + np.exp(-x)) / 2,
    np.tanh: _tanh,
    np.arcsinh: _arcsinh,
    np.arccosh: lambda x: np.log1p(x - 1 + np.sqrt(x - 1) * np.sqrt(x + 1)),
    np.arctanh: lambda x: (np.log1p(x) - np.log1p(-x)) / 2,
}

_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{one: partial(_joined, one) for one in (np.concatenate, np.stack, np.vstack, np.hstack)},
    np.append: lambda a, b: _joined(np.concatenate, [long_array(a).ravel(), long_array(b).ravel()]),
    np.where: _where,
    np.dot: _dot,
    np.outer: lambda a, b: long_array(a)[:, None] * b,
    np.ones_like: lambda x: long_array(np.ones(x.shape)),
    np.zeros_like: lambda x: long_array(np.zeros(x.shape)),
    np.polyval: lambda powers, x: reduce(lambda total, one: total * x + one, powers, 0 * x),
}
