"""How a solver ended."""

from __future__ import annotations

from enum import Enum


class Status(str, Enum):
    """How far a result is known to be the best one.

    Each member is also its own string, so `design.status == "optimal"` holds.

    Attributes:
        OPTIMAL: the error is within the tolerance of a proven lower bound.
        ROUND_OFF: the error is so small that it is only the round-off of the arithmetic.
        PRECISION_LIMITED: float64 taps cannot hold the optimum. These are the best found that they
            can hold.
        SEARCHED: the best that a search found. It is not proven to be the optimum.
        TIME_LIMIT: the best that the exact method had found when its time ran out.
        ROUNDED: each coefficient was rounded to the nearest integer, with no search.
        MEASURED: the taps came from elsewhere, and were only measured.
        FAILED: the solver stopped short. Only the `best` of a `DesignError` has this status.
        UNREACHABLE: the solver proved that this length cannot meet the limits. Length searches use
            this status, and no result has it.

    >>> Status.OPTIMAL == "optimal"
    True
    """

    OPTIMAL = "optimal"
    ROUND_OFF = "round-off"
    PRECISION_LIMITED = "precision-limited"
    SEARCHED = "searched"
    TIME_LIMIT = "time-limit"
    ROUNDED = "rounded"
    MEASURED = "measured"
    FAILED = "failed"
    UNREACHABLE = "unreachable"

    # Without this, str() and f-strings would give "Status.OPTIMAL" on some versions of Python.
    __str__ = str.__str__
