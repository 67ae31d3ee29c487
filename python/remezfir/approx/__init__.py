"""Minimax for any function, by polynomials, any basis or ratios; and IIR filters."""

from .entry import minimax, rational
from .fixed_point import FixedApproximation
from .iir import IirDesign, design_iir
from .result import Approximation, Combination, Polynomial, Rational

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
