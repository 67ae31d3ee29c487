"""The results of `minimax` and `rational`: callable approximations, with their errors."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..numerics import (
    Arithmetic,
    Lagrange,
    Numbers,
    Quotient,
    Status,
    as_mpfr,
    checked_budget,
    floats,
    from_release_1,
    paired_roots,
    same_kind_as,
)
from ..results import Optimality
from ..spec import Floats, Function, SpecError, format_value, one_of
from .integer_coefficients import RealFit, best_integers, word_format
from .relative import Zero, factor_of
from .target import Target

# A peak is listed in `extrema` if it reaches this fraction of the largest error.
EXTREMUM_HEIGHT = 0.9
# `report` mentions the rounded coefficients if they raise the error by more than this factor.
_NOTABLE_ROUNDING = 1.1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Approximation:
    """The base class of what `minimax`, `rational` and `quantize` return.

    Call it on a number or an array to evaluate it. If it was made with `digits`, its values and
    errors are mpmath numbers.

    Attributes:
        error: the largest weighted error on the domain, before each value's final rounding.
        lower_bound: no approximation of the same form has a smaller error.
        extrema: the values of x at which the error peaks within 10% of `error`.
        status: "optimal", or "round-off" if the error is too small to make equiripple at this
            precision. The `best` of a `DesignError` may have "failed".
        digits: the decimal digits that were asked for, or None for float64.
        target: the function, weight and domain. It is None after unpickling, because a pickle
            leaves out the user's f and weight.
        forced_zeros: with `relative=True`, the zeros of f. Each has its position `at`, its
            `multiplicity`, and the distance `hole` within which the error is not measured.

    >>> cubic = approx.minimax(np.exp, (0, 1), 3)
    >>> cubic([0, 1]).round(4).tolist(), round(cubic.error, 6)
    ([0.9995, 2.7177], 0.000545)
    """

    error: Any
    lower_bound: Any
    extrema: Floats
    status: Status
    digits: int | None
    target: Target | None
    forced_zeros: Sequence[Zero] = ()

    def __call__(self, x: Any) -> Any:
        arithmetic = Arithmetic(self.digits)
        with arithmetic.working():
            try:
                given = np.asarray(x)
                if given.dtype.kind not in "iufO":
                    raise TypeError
                at = arithmetic.numbers(given.ravel())
            except (TypeError, ValueError):
                raise SpecError(f"x is {format_value(x)}. Give real numbers.") from None
            at[at == math.inf], at[at == -math.inf] = arithmetic.numbers([1e100, -1e100])
            return arithmetic.for_user(self.values(at)).reshape(given.shape)[()]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"target": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, status=Status(state["status"]))
        zeros = [zero._replace(at=from_release_1(zero.at)) for zero in self.forced_zeros]
        vars(self)["forced_zeros"] = zeros
        if "multiples" in state:
            vars(self)["multiples"] = from_release_1(state["multiples"])
        vars(self).pop("_roots", None)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {self._size}, error {float(self.error):.6g}, {self.status}>"
        )

    @property
    def optimality(self) -> Optimality:
        """How close it is to the best possible approximation."""
        bound = float(self.lower_bound) or None
        return Optimality("largest error", float(self.error), bound, Status(self.status))

    def report(self) -> str:
        """Describes the approximation, its error, and how close that is to the optimum.

        Returns:
            A few lines of text.

        >>> print(approx.minimax(np.exp, (0, 1), 3).report())
        Polynomial, degree 3
        ...
        """
        proof = self.optimality.sentence("approximation of this form")
        return f"{type(self).__name__}, {self._size}\n{proof}" + "".join(
            f"\nf is zero at {float(zero.at):.12g}, and the relative error is not measured within "
            f"{zero.hole:.1g} of that."
            for zero in self.forced_zeros
        )

    def values(self, x: Numbers) -> Numbers:
        """Evaluates the approximation in the extended working precision.

        For ordinary numbers, call the approximation itself instead.

        Args:
            x: a one-dimensional array from `target.arithmetic.numbers`.

        Returns:
            The values, in the same kind of array.

        Raises:
            SpecError: a `basis` function is not finite at one of the points.

        >>> cubic = approx.minimax(np.exp, (0, 1), 3)
        >>> arithmetic = cubic.target.arithmetic
        >>> with arithmetic.working():
        ...     y = cubic.values(arithmetic.numbers([1.0]))
        >>> round(float(y[0]), 4)
        2.7177
        """
        raise NotImplementedError

    @property
    def _size(self) -> str:
        raise NotImplementedError

    def _for_user(self, values: Numbers) -> NDArray[Any]:
        """Converts working-precision numbers to a read-only array of the user's type."""
        array = Arithmetic(self.digits).for_user(values)
        array.setflags(write=False)
        return array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Linear(Approximation):
    """An approximation that is a sum of `coefficients` times fixed functions."""

    @property
    def coefficients(self) -> NDArray[Any]:
        raise NotImplementedError

    def terms(self, x: Numbers) -> Numbers:
        """Evaluates the functions that the coefficients multiply, in the working precision.

        Args:
            x: a one-dimensional array from `target.arithmetic.numbers`.

        Returns:
            The same kind of array, with a row for each point and a column for each coefficient.

        Raises:
            SpecError: a `basis` function is not finite at one of the points.

        >>> cubic = approx.minimax(np.exp, (0, 1), 3)
        >>> arithmetic = cubic.target.arithmetic
        >>> with arithmetic.working():
        ...     powers = cubic.terms(arithmetic.numbers([0.5]))
        >>> [float(power) for power in powers[0]]
        [1.0, 0.5, 0.25, 0.125]
        """
        raise NotImplementedError

    def quantize(
        self,
        bits: int | None = None,
        *,
        fraction_bits: int | Iterable[int] | None = None,
        method: str = "lattice",
        effort: float = 1.0,
        seed: int = 0,
    ) -> FixedApproximation:
        """Finds fixed-point coefficients with a small peak error.

        Give `bits`, `fraction_bits` or both.

        Args:
            bits: the word length, including the sign bit. By default, one bit more than the
                coefficients need with `fraction_bits`.
            fraction_bits: the number of bits after the binary point, as one number or as one for
                each coefficient. By default, the most that fit in `bits`.
            method: "lattice" searches for all the integers together, and is never worse than
                rounding. "round" rounds each coefficient.
            effort: a factor that scales how much work the search does.
            seed: the seed of the search's random choices.

        Returns:
            A `FixedApproximation`.

        Raises:
            SpecError: an argument is malformed, the coefficients do not fit in `bits`, or there are
                more than 64 of them. It is also raised for an unpickled approximation, and for a
                relative-error polynomial with a zero that is not at its `origin`.

        >>> cubic = approx.minimax(np.exp, (0, 1), 3)
        >>> rounded = cubic.quantize(8, method="round")
        >>> rounded.integers.tolist(), rounded.fraction_bits
        ([64, 65, 27, 18], 6)
        >>> bool(cubic.quantize(8, effort=0.1).error <= rounded.error)
        True
        """
        real = self.real if isinstance(self, FixedApproximation) else self
        method = one_of("method", method, ("lattice", "round"))
        target = real.target
        budget = checked_budget(effort, seed)
        if target is None:
            raise SpecError("The function was left out when this was pickled. Make it again.")
        values = floats(real.coefficients)
        bits, fractions = word_format(values, bits, fraction_bits)
        with target.arithmetic.working():
            fit = RealFit(
                target, real.terms, values, float(real.error), real.extrema, real._leading_zeros()
            )
            integers, peaks = best_integers(
                fit, bits, fractions, budget if method == "lattice" else None
            )
            return FixedApproximation(
                integers=integers,
                bits=bits,
                fraction_bits=fractions,
                real=real,
                error=target.arithmetic.for_user(np.abs(peaks.errors)).max(),
                lower_bound=real.lower_bound,
                extrema=peaks.x[np.abs(peaks.errors) >= EXTREMUM_HEIGHT * peaks.largest],
                status=Status.ROUNDED if method == "round" else Status.SEARCHED,
                digits=real.digits,
                target=target,
            )

    def _leading_zeros(self) -> int:
        """How many of the first coefficients must stay 0 when they are quantised."""
        return 0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FixedApproximation(Linear):
    """An approximation with fixed-point coefficients, as `quantize` returns it.

    It also has the attributes of an `Approximation`. Its `error` assumes that it is evaluated in
    exact arithmetic, and its `lower_bound` is the bound for unquantised coefficients. Its `status`
    is "searched" or "rounded".

    Attributes:
        integers: the coefficients as two's complement integers.
        bits: their word length, including the sign bit.
        fraction_bits: the bits after the binary point, as one number or one for each coefficient.
        coefficients: integers / 2**fraction_bits.
        real: the approximation before quantisation.

    >>> fixed = approx.minimax(np.exp, (0, 1), 3).quantize(8, method="round")
    >>> fixed.coefficients.tolist()
    [1.0, 1.015625, 0.421875, 0.28125]
    """

    integers: NDArray[np.int64]
    bits: int
    fraction_bits: int | tuple[int, ...]
    real: Linear

    @property
    def coefficients(self) -> NDArray[Any]:
        return np.asarray(np.ldexp(self.integers, -np.array(self.fraction_bits)))

    def terms(self, x: Numbers) -> Numbers:
        return self.real.terms(x)

    def values(self, x: Numbers) -> Numbers:
        return np.dot(self.terms(x), same_kind_as(x, self.coefficients))

    @property
    def _size(self) -> str:
        return f"{len(self.integers)} coefficients of {self.bits} bits"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Polynomial(Linear):
    """A minimax polynomial, as `minimax` returns it. It has the attributes of an `Approximation`.

    Calling it uses a numerically stable form. Evaluating it from `coefficients` can be much less
    accurate if the domain is far from `origin`.

    Attributes:
        degree: the degree that was asked for.
        origin: the coefficients are for the powers of x - origin.
        coefficients: the coefficients, with the constant term first.
        coefficient_error: the largest weighted error when `coefficients` are used.
        quotient: the internal barycentric form.

    >>> line = approx.minimax(np.square, (0, 1), 1)
    >>> line.coefficients.round(6).tolist(), round(line.error, 6)
    ([-0.125, 1.0], 0.125)
    """

    degree: int
    origin: float
    quotient: Quotient

    @cached_property
    def coefficients(self) -> NDArray[Any]:
        """The coefficients of the powers of x - origin, with the constant term first."""
        with Arithmetic(self.digits).working():
            p, q = self.quotient.p, self.quotient.q
            powers = p.powers(
                self.origin, [z.at for z in self.forced_zeros for _ in range(z.multiplicity)]
            )
            powers = powers / q.powers(0)[0]
            return self._for_user(
                np.append(
                    powers, same_kind_as(powers, [0]).tolist() * (self.degree + 1 - len(powers))
                )
            )

    @cached_property
    def coefficient_error(self) -> Any:
        """The largest weighted error of the polynomial with the rounded `coefficients`.

        If it is well above `error`, give `minimax` an origin inside the domain.
        """
        if self.target is None:
            raise SpecError("The function was left out when this was pickled. Make it again.")
        arithmetic = self.target.arithmetic
        with arithmetic.working():
            if not np.isfinite(floats(self.coefficients)).all():
                return math.inf
            rounded = arithmetic.numbers(self.coefficients)
            peaks = self.target.peaks(
                lambda x: np.polyval(rounded[::-1], x - self.origin), self.extrema, 1e-6
            )
            return arithmetic.for_user(np.abs(peaks.errors)).max()

    def terms(self, x: Numbers) -> Numbers:
        return np.stack([(x - self.origin) ** k for k in range(self.degree + 1)], axis=1)

    def values(self, x: Numbers) -> Numbers:
        return self.quotient(x) * factor_of(self.forced_zeros, x)

    def _leading_zeros(self) -> int:
        for zero in self.forced_zeros:
            if zero.at != self.origin:
                raise SpecError(
                    f"Rounding would move the zero at {float(zero.at):.12g}, and make the relative "
                    "error infinite. Give that as the origin, with no other zero in the domain."
                )
        return sum(zero.multiplicity for zero in self.forced_zeros)

    def report(self) -> str:
        lines = [super().report()]
        if (
            self.target
            and self.coefficient_error > _NOTABLE_ROUNDING * self.error + self.target.round_off
        ):
            lines.append(
                f"Its rounded coefficients have the error {float(self.coefficient_error):.3g}. "
                "Call it, or give an origin in the domain."
            )
        return "\n".join(lines)

    @property
    def _size(self) -> str:
        return f"degree {self.degree}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Combination(Linear):
    """A minimax linear combination of basis functions, as `minimax` returns it for a `basis`.

    It also has the attributes of an `Approximation`.

    Attributes:
        basis: the functions.
        coefficients: the factor by which each function is multiplied.
        multiples: the same factors, in the internal working precision.

    >>> sine = approx.minimax(np.sin, (0, np.pi / 2), basis=[lambda x: x, lambda x: x**3])
    >>> sine.coefficients.round(4).tolist()
    [0.9855, -0.1426]
    """

    basis: Sequence[Function]
    multiples: Numbers

    @property
    def coefficients(self) -> NDArray[Any]:
        """The factor by which each basis function is multiplied."""
        with Arithmetic(self.digits).working():
            return self._for_user(self.multiples)

    def terms(self, x: Numbers) -> Numbers:
        return basis_at(self.basis, Arithmetic(self.digits), x)

    def values(self, x: Numbers) -> Numbers:
        return np.dot(self.terms(x), self.multiples)

    @property
    def _size(self) -> str:
        return f"{len(self.basis)} functions"


def basis_at(basis: Sequence[Function], arithmetic: Arithmetic, x: Numbers) -> Numbers:
    """Evaluates the user's basis, with a row for each point and a column for each function."""
    return np.stack(
        [arithmetic.call(f"basis[{k}]", function, x) for k, function in enumerate(basis)], axis=1
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Rational(Approximation):
    """A minimax ratio of polynomials, as `rational` returns it.

    Its value is gain * product(x - zeros) / product(x - poles). It also has the attributes of an
    `Approximation`.

    Attributes:
        degrees: the degrees of the (numerator, denominator) that were asked for.
        zeros, poles: complex arrays. If the optimum is degenerate, they are shorter than `degrees`.
        gain: the constant factor in the formula above.
        numerator, denominator: coefficients of the powers of x, with the constant term first. They
            are badly conditioned at high degrees.
        quotient: the internal barycentric form.

    >>> ratio = approx.rational(lambda x: (x + 1) / (x + 3), (0, 1), (1, 1))
    >>> ratio.zeros.real.round(6).tolist(), ratio.poles.real.round(6).tolist()
    ([-1.0], [-3.0])
    """

    degrees: tuple[int, int]
    quotient: Quotient

    @cached_property
    def poles(self) -> NDArray[Any]:
        with Arithmetic(self.digits).working():
            return self._for_user(self._roots[1])

    @cached_property
    def zeros(self) -> NDArray[Any]:
        with Arithmetic(self.digits).working():
            return self._for_user(self._roots[0])

    @cached_property
    def gain(self) -> Any:
        with Arithmetic(self.digits).working():
            # Solve for the gain at the node with the largest value, apart from nodes at infinity.
            x = self.quotient.p.nodes
            x = x[np.abs(x) <= max(np.abs(x).min(), 1e11)]
            values = self.quotient(x)
            best = np.abs(values).argmax()
            # The products can overflow float64, so they are formed with MPFR.
            at, value = as_mpfr(x)[best], as_mpfr(values)[best]
            zero_product, pole_product = (
                math.prod(at - gmpy2.mpc(z) for z in roots) for roots in self._roots
            )
            return self._for_user(np.array([(value * pole_product / zero_product).real]))[0]

    @cached_property
    def numerator(self) -> NDArray[Any]:
        """The numerator's coefficients, constant term first. High degrees are badly conditioned."""
        return self._powers(self.quotient.p)

    @cached_property
    def denominator(self) -> NDArray[Any]:
        """The denominator's coefficients, constant term first, scaled so that the largest is 1."""
        return self._powers(self.quotient.q)

    def values(self, x: Numbers) -> Numbers:
        return self.quotient(x)

    @property
    def _size(self) -> str:
        return f"degrees {self.degrees}"

    def _powers(self, polynomial: Lagrange) -> NDArray[Any]:
        with Arithmetic(self.digits).working():
            denominator = self.quotient.q.powers(0)
            return self._for_user(polynomial.powers(0) / denominator[np.abs(denominator).argmax()])

    @cached_property
    def _roots(self) -> tuple[Numbers, Numbers]:
        """The zeros and the poles, in the working precision.

        A root that is too far away to affect any value means that the true degree is lower, so it
        is left out.
        """
        arithmetic = Arithmetic(self.digits)
        parts = (self.quotient.p, self.quotient.q)
        span = np.abs(np.append(self.extrema, floats(parts[0].nodes)))
        limit = span.max() / max(float(self.error) * 1e-9, arithmetic.resolution) + 1e-300
        zeros, poles = (
            [] if part.vanishes else paired_roots(part.roots(arithmetic.eps)) for part in parts
        )
        kind = object if self.digits else complex
        return (
            np.array([zero for zero in zeros if abs(zero) < limit], kind),
            np.array([pole for pole in poles if abs(pole) < limit], kind),
        )
