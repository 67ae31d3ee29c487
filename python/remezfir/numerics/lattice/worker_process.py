"""The program that runs fpylll and HiGHS on pickled requests. It does not import remezfir."""

from __future__ import annotations

import importlib.util
import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from typing import Any

_SOLVED, _INFEASIBLE = 0, 2  # status codes of scipy.optimize.milp

# More BKZ tours shorten the basis a little more, and each costs about as much as the first.
_MAX_BKZ_TOURS = 8
# A relaxed bound is loosened by this much before it is rounded, so round-off excludes no integer.
_BOUND_TOLERANCE = 1e-3
# HiGHS always gets a positive time limit, in seconds, even after the deadline.
_MIN_TIME_LIMIT = 1e-3


def _load_cysignals_from_beside_fpylll() -> None:
    """Imports the cysignals that is installed in the same folder as fpylll.

    pip cannot see Debian's cysignals, and may shadow it with one that fpylll was not built for.
    """
    module_spec = None if "cysignals" in sys.modules else importlib.util.find_spec("fpylll")
    if module_spec and module_spec.origin:
        sys.path.insert(0, os.path.dirname(os.path.dirname(module_spec.origin)))
        with suppress(ImportError):
            importlib.import_module("cysignals")
        del sys.path[0]


def reduce(vectors: list[list[int]], block_size: int) -> list[list[int]]:
    """The unimodular matrix whose rows combine the vectors into a reduced basis."""
    _load_cysignals_from_beside_fpylll()
    from fpylll import BKZ, GSO, LLL, IntegerMatrix

    basis = IntegerMatrix.from_matrix(vectors)
    change = IntegerMatrix.identity(len(vectors))
    LLL.reduction(basis, change)
    if block_size > 2:
        orthogonal = GSO.Mat(basis, U=change)
        orthogonal.update_gso()
        options = BKZ.Param(
            block_size, max_loops=_MAX_BKZ_TOURS, flags=BKZ.MAX_LOOPS | BKZ.AUTO_ABORT
        )
        BKZ.Reduction(orthogonal, LLL.Reduction(orthogonal), options)()
    return [list(row) for row in change]


def any_point(integral: Any, bounds: Any, rows: Any, seconds: float) -> tuple[bool, Any]:
    """Looks for any x that satisfies a mixed-integer program.

    Args:
        integral: 1 for each coordinate of x that must be an integer, and 0 for the others.
        bounds: (lowest, highest), the range of each coordinate.
        rows: (matrix, lower, upper), which requires lower <= matrix @ x <= upper.
        seconds: the time limit.

    Returns:
        Whether the question was decided in time, and x, or None if none was found.
    """
    import numpy as np
    from scipy import optimize, sparse

    deadline = time.monotonic() + seconds
    lowest, highest = bounds
    constraints = optimize.LinearConstraint(sparse.csc_matrix(rows[0]), *rows[1:])

    def solve(cost: Any, integrality: Any) -> Any:
        return optimize.milp(
            cost,
            integrality=integrality,
            bounds=optimize.Bounds(lowest, highest),
            constraints=constraints,
            # The presolver of HiGHS 1.2 calls some of these programs infeasible that are not.
            options={
                "time_limit": max(deadline - time.monotonic(), _MIN_TIME_LIMIT),
                "presolve": False,
            },
        )

    # Most coordinates can take only a few values, and HiGHS is several times as fast if it knows
    # their ranges. So up to half of the time goes to finding them from the linear relaxation.
    for index in np.flatnonzero(integral)[::-1]:
        for side, ends in (1, lowest), (-1, highest):
            result = solve(side * np.eye(1, len(integral), index)[0], None)
            if result.status == _SOLVED:
                ends[index] = side * np.ceil(result.fun - _BOUND_TOLERANCE)
            if result.status == _INFEASIBLE or lowest[index] > highest[index]:
                return True, None
        if deadline - time.monotonic() < seconds / 2:
            break
    result = solve(np.zeros(len(integral)), integral)
    return result.status in (_SOLVED, _INFEASIBLE), result.x


def _exit_when_orphaned(parent: int) -> None:
    """Ends this process once its parent has died, even in the middle of a job."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(0)


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # anything that the libraries print must stay out of the replies
    sys.path[:] = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_when_orphaned, args=[os.getppid()], daemon=True).start()
    jobs: dict[str, Any] = {"reduce": reduce, "any_point": any_point}
    while True:
        name, arguments = pickle.load(sys.stdin.buffer)
        try:
            reply = True, jobs[name](*arguments)
        except Exception as error:
            reply = False, f"{type(error).__name__}: {error}"
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    try:
        main()
    finally:
        os._exit(0)  # the caller has gone
