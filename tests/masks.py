"""A slow, obvious reading of a mask, which shares nothing with the product."""

from itertools import pairwise

import numpy as np
from scipy import signal
from scipy.optimize import linprog

CHANNEL = [(0, -0.2, 0.1), (8e3, -0.2, 0.1), (9e3, None, 0.1), (10e3, None, -40), (24e3, None, -70)]
STEPS = [
    (0, -0.1, 0.1),
    (3e3, -0.1, 0.1),
    (3e3, -1, 0.1),
    (6e3, -3, 0.1),
    (6e3, None, 0.1),
    (8e3, None, 0.1),
    (8e3, None, -25),
    (12e3, None, -25),
    (12e3, None, -60),
    (24e3, None, -60),
]
VOICE = [
    (0, None, -30),
    (500, None, -30),
    (2e3, -2, 0.5),
    (3e3, -0.5, 0.5),
    (9e3, -0.5, 0.5),
    (12e3, None, -35),
    (24e3, None, -55),
]
ONE_SIDE = [
    (-24e3, None, -60),
    (-2e3, None, -60),
    (1e3, -0.5, 0.2),
    (9e3, -0.5, 0.2),
    (13e3, None, -30),
    (24e3, None, -60),
]


def limits(rows, points=600, log=False):
    """For each limit of each pair of rows: the frequencies, the decibels, and 1 if it is upper."""
    for one, other in pairwise(rows):
        for column, side in (1, -1), (2, 1):
            if one[0] < other[0] and None not in (one[column], other[column]):
                space = np.geomspace if log and one[0] > 0 else np.linspace
                f = space(one[0], other[0], points)
                yield f, np.linspace(one[column], other[column], points), side


def gain_db(taps, f, fs):
    taps = np.asarray(taps)
    of = signal.sosfreqz if taps.ndim == 2 else signal.freqz
    return 20 * np.log10(np.abs(of(taps, worN=np.asarray(f, float), fs=fs)[1]) + 1e-300)


def room_db(taps, rows, fs=48e3, log=False):
    """How far the filter is inside the mask, where it is closest. Negative if it is outside."""
    return min(
        (side * (limit - gain_db(taps, f, fs))).min() for f, limit, side in limits(rows, 2000, log)
    )


def some_filter_fits(rows, numtaps, fs=48e3, log=False):
    """Whether any real symmetric taps are inside the mask, by a linear program on a grid."""
    lags = (numtaps - 1) / 2 - np.arange((numtaps + 1) // 2)
    matrices = []
    for f, limit, side in limits(rows, 250, log):
        ratios = np.cos(2 * np.pi / fs * np.outer(f, lags)) / 10 ** (limit[:, None] / 20)
        matrices += [(side * ratios, side)] + [(-ratios, 1)] * (side == 1)
    matrix = np.vstack([part for part, _ in matrices])
    bounds = np.concatenate([np.full(len(part), bound) for part, bound in matrices])
    with_excess = np.column_stack([matrix, -np.ones(len(matrix))])
    excess = linprog(np.eye(len(lags) + 1)[-1], with_excess, bounds, bounds=(None, None)).fun
    return excess <= 0


def random_low_pass(rng):
    """A passband with a step and a slope, and a stopband with a slope and a step. fs is 48 kHz."""
    knee, edge = np.cumsum(rng.uniform(2e3, 5e3, 2))
    stop = edge + rng.uniform(2e3, 4e3)
    step, (under, over) = rng.uniform(stop + 1e3, 22e3), rng.uniform(0.05, 0.5, 2)
    near, far, rest = -np.cumsum([rng.uniform(20, 40), *rng.uniform(0, 20, 2)])
    return [
        (0, -under, over),
        (knee, -under, over),
        (knee, -2 * under, over),
        (edge, -rng.uniform(1, 3), over),
        (stop, None, near),
        (step, None, far),
        (step, None, rest),
        (24e3, None, rest),
    ]
