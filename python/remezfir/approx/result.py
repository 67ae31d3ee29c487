"""Approximations as users get them: functions that know how good they are."""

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
    checked_budget,
    exactly,
    floats,
    from_release_1,
    like,
    paired,
)
from ..results import Optimality
from ..spec import Floats, Function, SpecError, one_of, shown
from .integer_coefficients import RealFit, best_integers, word_for
from .relative import Zero, factor_of
from .target import Target


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Approximation:
    """Call it on a number or an array. With `digits`, its values and figures are mpmath's numbers.

    Attributes:
        error: its largest weighted error on the domain, before a value's last rounding.
        lower_bound: nothing of its kind has a smaller error.
        extrema: where the error peaks at about that size.
        status: "optimal", or "round-off" if the error is too small to level in these digits;
            "failed" in a `DesignError`.
    """

    error: Any
    lower_bound: Any
    extrema: Floats
    status: Status
    digits: int | None
    # What it was made for. It holds the user's functions, and is left out of a pickle.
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
                raise SpecError(f"x is {shown(x)}. Give real numbers.") from None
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
        proof = self.optimality.sentence("approximation of this form")
        return f"{type(self).__name__}, {self._size}\n{proof}" + "".join(
            f"\nf is zero at {float(zero.at):.12g}, and the relative error is not measured within "
            f"{zero.hole:.1g} of that."
            for zero in self.forced_zeros
        )

    def values(self, x: Numbers) -> Numbers:
        """In the working precision."""
        raise NotImplementedError

    @property
    def _size(self) -> str:
        raise NotImplementedError

    def _for_user(self, values: Numbers) -> NDArray[Any]:
        arithmetic = Arithmetic(self.digits)
        found = arithmetic.for_user(values)
        found.setflags(write=False)
        return found


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Linear(Approximation):
    """A sum of `coefficients` times functions."""

    @property
    def coefficients(self) -> NDArray[Any]:
        raise NotImplementedError

    def terms(self, x: Numbers) -> Numbers:
        """The functions' values, in a row for each of `x`."""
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
        """The best fixed-point coefficients that the lattice search finds: never worse than
        rounding, which `method="round"` gives.

        Args:
            bits: with the sign. By default, as many as the fraction bits need.
            fraction_bits: one number, or one for each coefficient. By default, the most that fit.
        """
        real = self.real if isinstance(self, FixedApproximation) else self
        method, target = one_of("method", method, ("lattice", "round")), real.target
        budget = checked_budget(effort, seed)
        if target is None:
            raise SpecError("The function was left out when this was pickled. Make it again.")
        values = floats(real.coefficients)
        bits, fractions = word_for(values, bits, fraction_bits)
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
                extrema=peaks.x[np.abs(peaks.errors) >= 0.9 * peaks.largest],
                status=Status.ROUNDED if method == "round" else Status.SEARCHED,
                digits=real.digits,
                target=target,
            )

    def _leading_zeros(self) -> int:
        """How many of the first coefficients must stay 0 when they are quantised."""
        return 0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FixedApproximation(Linear):
    """Its coefficients are `integers / 2**fraction_bits`. The error is that of exact arithmetic
    with them, and `lower_bound` that of `real`."""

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
        return np.dot(self.terms(x), like(x, self.coefficients))

    @property
    def _size(self) -> str:
        return f"{len(self.integers)} coefficients of {self.bits} bits"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Polynomial(Linear):
    """Calling it uses a stable form. Powers of x need not be one: see `coefficient_error`."""

    degree: int
    origin: float
    quotient: Quotient

    @cached_property
    def coefficients(self) -> NDArray[Any]:
        """Of (x - origin)^0, (x - origin)^1 and so on."""
        with Arithmetic(self.digits).working():
            p, q = self.quotient.p, self.quotient.q
            found = p.powers(
                self.origin, [z.at for z in self.forced_zeros for _ in range(z.multiplicity)]
            )
            found = found / q.powers(0)[0]
            return self._for_user(
                np.append(found, like(found, [0]).tolist() * (self.degree + 1 - len(found)))
            )

    @cached_property
    def coefficient_error(self) -> Any:
        """The error of `coefficients` as they are rounded. If it is well above `error`, give an
        origin in the domain."""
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
        if self.target and self.coefficient_error > 1.1 * self.error + self.target.round_off:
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
    basis: Sequence[Function]
    multiples: Numbers

    @property
    def coefficients(self) -> NDArray[Any]:
        """Of the basis's functions."""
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
    return np.stack([arithmetic.call(f"basis[{k}]", one, x) for k, one in enumerate(basis)], axis=1)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Rational(Approximation):
    """It is `gain` times the product of (x - zero) over that of (x - pole).

    Attributes:
        degrees: of the numerator and denominator, as asked for. A degenerate optimum has fewer
            poles and zeros.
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
            x = self.quotient.p.nodes
            x = x[np.abs(x) <= max(np.abs(x).min(), 1e11)]
            values = self.quotient(x)
            best = np.abs(values).argmax()
            # The products need MPFR's range.
            at, value = exactly(x)[best], exactly(values)[best]
            above, below = (math.prod(at - gmpy2.mpc(z) for z in roots) for roots in self._roots)
            return self._for_user(np.array([(value * below / above).real]))[0]

    @cached_property
    def numerator(self) -> NDArray[Any]:
        """The coefficients of x^0, x^1 and so on. At high degrees they are badly conditioned."""
        return self._powers(self.quotient.p)

    @cached_property
    def denominator(self) -> NDArray[Any]:
        """As `numerator`. The largest is 1."""
        return self._powers(self.quotient.q)

    def values(self, x: Numbers) -> Numbers:
        return self.quotient(x)

    @property
    def _size(self) -> str:
        return f"degrees {self.degrees}"

    def _powers(self, polynomial: Lagrange) -> NDArray[Any]:
        with Arithmetic(self.digits).working():
            below = self.quotient.q.powers(0)
            return self._for_user(polynomial.powers(0) / below[np.abs(below).argmax()])

    @cached_property
    def _roots(self) -> tuple[Numbers, Numbers]:
        """A root that is too far off to change any value stands for a lower degree."""
        arithmetic, parts = Arithmetic(self.digits), (self.quotient.p, self.quotient.q)
        span = np.abs(np.append(self.extrema, floats(parts[0].nodes)))
        reach = span.max() / max(float(self.error) * 1e-9, arithmetic.resolution) + 1e-300
        above, below = ([] if one.vanishes else paired(one.roots(arithmetic.eps)) for one in parts)
        kind = object if self.digits else complex
        return tuple(np.array([r for r in one if abs(r) < reach], kind) for one in (above, below))  # type: ignore[return-value]
