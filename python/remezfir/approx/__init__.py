"""Minimax approximation of any function, by a polynomial, any basis, or a ratio of polynomials."""

from ..iir import design_iir
from ..results import IirDesign
from .entry import minimax, rational
from .result import Approximation, Combination, FixedApproximation, Polynomial, Rational

__all__ = [
    "Approximation",
    "Combination",
    "FixedApproximation",
    "IirDesign",
    "Polynomial",
    "Rational",
    "design_iir",
    "minimax",
    "rational",
]


def __dir__() -> list[str]:
    return __all__
