"""How close a result is to the best possible one."""

from __future__ import annotations

from dataclasses import dataclass

from ..numerics import Status

WEIGHTED_ERROR = "weighted error"

_VERDICTS = {
    Status.OPTIMAL: "Proven optimal",
    Status.ROUND_OFF: "Limited only by round-off",
    Status.PRECISION_LIMITED: "The best found that float64 taps can hold",
    Status.SEARCHED: "The best that the search found",
    Status.TIME_LIMIT: "The best found before the time limit",
    Status.ROUNDED: "Rounded, with no search",
    Status.MEASURED: "Measured only",
    Status.FAILED: "The solver stopped short of the optimum",
}


@dataclass(frozen=True)
class Optimality:
    """What was minimised, the value that was reached, and what is proven about it.

    Attributes:
        objective: the quantity that was minimised, in words, such as "weighted error".
        value: that quantity, for this result.
        lower_bound: no result of the same kind and size has a smaller value. None if there is no
            proof.
        status: how the solver ended.

    >>> best = firpm(100, [0, 0.4, 0.5, 1], [1, 1, 0, 0]).optimality
    >>> best.objective, round(best.lower_bound / best.value, 3)
    ('weighted error', 1.0)
    """

    objective: str
    value: float
    lower_bound: float | None
    status: Status

    def sentence(self, competitors: str = "result of this kind") -> str:
        """Puts it into words. Every report gives its verdict through this method. It never raises.

        Args:
            competitors: what the lower bound covers, as a noun that can follow "no".

        Returns:
            One sentence.

        >>> print(Optimality("error", 0.25, 0.2, Status.SEARCHED).sentence("filter"))
        The best that the search found: the error is 0.25, and no filter can get below 0.2.
        """
        reached = f"{_VERDICTS[self.status]}: the {self.objective} is {self.value:.6g}"
        if self.status is Status.ROUND_OFF:
            return f"{reached}."
        if self.lower_bound is None:
            return f"{reached}, and no lower bound is proven."
        return f"{reached}, and no {competitors} can get below {self.lower_bound:.6g}."
