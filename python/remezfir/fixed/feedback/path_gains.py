"""The worst-case peak gains along a cascade of sections: the sums of |impulse response|.

Each sum is an upper bound. The response is run until what remains is small, and the remainder is
the response to the sections' states. A state of z adds at most |z| times that section's own gain:

    gain[k, m] <= sum so far + sum over the sections j of (|z1| + |z2|)[k, j] * gain[j, m]

See Volkova, Hilaire and Lauter, "Reliable evaluation of the worst-case peak gain matrix in multiple
precision", for why a word that is sized from this gain can never overflow.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...numerics import check_not_stopped
from ...spec import Floats, SpecError

_ACCURACY = 1e-3
# This covers float64's round-off in the response, which a gain of 1e13 would take up.
_MARGIN = 1.003
_FIRST_PIECE, _LONGEST_PIECE = 64, 1 << 16
# A response is run for about this many of its time constants.
_TIME_CONSTANTS = 30
_MAX_WORK = 2e9  # samples times sections, which takes some ten seconds
_NEGLIGIBLE = 1e-100  # a smaller state is cleared, since subnormal numbers are slow


class PathGains(NamedTuple):
    """Entry [k, m] is the gain from a place in section k to the output of section m.

    Attributes:
        from_sum: from the sum that gives section k's output, where it is rounded.
        from_input: from its input.
    """

    from_sum: Floats
    from_input: Floats


def check_decays_in_time(sos: Floats, poles: np.typing.NDArray[np.complex128]) -> None:
    distance = 1 - float(np.abs(poles).max(initial=0))
    least = _TIME_CONSTANTS * len(sos) * (len(sos) + 1) / _MAX_WORK
    if distance < least:
        raise SpecError(
            f"A pole is {distance:.2g} from the unit circle, and the limit for {len(sos)} "
            f"sections is {least:.2g}. Widen the narrowest band, or filter at a lower sample rate."
        )


def path_gains(sos: Floats) -> PathGains:
    from scipy.linalg import solve_triangular
    from scipy.signal import lfilter

    count = len(sos)
    # Row 2k starts in section k's sum, and row 2k + 1 at its input.
    states, sums = np.zeros((count, 2 * count, 2)), np.zeros((2 * count, count))
    states[range(count), range(0, 2 * count, 2), 0] = 1
    done = 0
    while True:
        check_not_stopped()
        signals = np.zeros((2 * count, min(max(done, _FIRST_PIECE), _LONGEST_PIECE)))
        for index, section in enumerate(sos):
            rows = slice(2 * index + 2)
            signals[2 * index + 1, 0] = not done
            signals[rows], states[index, rows] = lfilter(
                section[:3], section[3:], signals[rows], zi=states[index, rows]
            )
            sums[rows, index] += np.abs(signals[rows]).sum(axis=1)
        done += signals.shape[1]
        states[np.abs(states) < _NEGLIGIBLE] = 0
        left = np.abs(states).sum(axis=2).T
        if left[::2].diagonal().max() < _ACCURACY:
            from_sum = solve_triangular(np.eye(count) - left[::2], sums[::2])
            bounds = sums + left @ from_sum
            if (bounds <= sums * (1 + _ACCURACY)).all():
                return PathGains(bounds[::2] * _MARGIN, bounds[1::2] * _MARGIN)
