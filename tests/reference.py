"""A slow, obvious measure of taps that shares nothing with the product. Nyquist is 1."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

PI = 4 * np.arctan(np.longdouble(1))
LONGEST_SUMMED = 1200


def gain(taps, f, kind="bandpass"):
    """The signed gain: the defining sum, in long double."""
    taps, f = np.asarray(taps, dtype=np.longdouble), np.asarray(f, dtype=np.longdouble)
    turn = np.exp(-1j * PI * f)
    total = np.zeros_like(turn)
    for tap in taps[::-1]:
        total = total * turn + tap
    return without_delay(total, f, len(taps), kind)


def without_delay(response, f, numtaps, kind):
    response = response * np.exp(1j * PI * np.remainder(f * (numtaps - 1) / 2, 2))
    return {"bandpass": response.real, "hilbert": -response.imag, "differentiator": response.imag}[
        kind
    ]


def peak_indices(values):
    size = np.concatenate([[-1], np.abs(values), [-1]])
    return np.flatnonzero((size[1:-1] >= size[:-2]) & (size[1:-1] > size[2:]))


def peaks(curve, lo, hi, numtaps):
    """The curve's value wherever its size peaks on [lo, hi], by dense sampling and zooming in."""
    if hi <= lo:
        return curve(np.array([lo]))
    f = lo + (hi - lo) * (1 - np.cos(np.linspace(0, np.pi, int(8 * numtaps * (hi - lo)) + 300))) / 2
    at = peak_indices(curve(f))
    left, right = f[np.maximum(at - 1, 0)], f[np.minimum(at + 1, len(f) - 1)]
    rows = np.arange(len(at))
    for _ in range(8):
        trials = np.linspace(left, right, 5, axis=1)
        values = curve(trials)
        best = np.abs(values).argmax(axis=1)
        left, right = trials[rows, np.maximum(best - 1, 0)], trials[rows, np.minimum(best + 1, 4)]
    return values[rows, best]


class SampledGain:
    """For filters too long to sum: a cubic through a heavily padded FFT."""

    def __init__(self, taps, kind):
        self.cells = 1 << (40 * len(taps)).bit_length()
        self.spectrum = np.fft.rfft(taps, 2 * self.cells)
        self.numtaps, self.kind = len(taps), kind

    def __call__(self, f):
        first = np.clip(np.floor(f * self.cells).astype(int) - 1, 0, self.cells - 3)
        x = f * self.cells - first
        y0, y1, y2, y3 = (
            without_delay(self.spectrum[i], i / self.cells, self.numtaps, self.kind)
            for i in (first, first + 1, first + 2, first + 3)
        )
        bend, twist = y2 - 2 * y1 + y0, y3 - 3 * y2 + 3 * y1 - y0
        return y0 + x * (y1 - y0 + (x - 1) / 2 * (bend + (x - 2) / 3 * twist))


def gain_curve(taps, kind="bandpass"):
    if len(taps) > LONGEST_SUMMED:
        return SampledGain(np.asarray(taps), kind)
    return lambda f: gain(taps, f, kind)


def highest_gain(taps, lo=0.0, hi=1.0, kind="bandpass"):
    return float(np.abs(peaks(gain_curve(taps, kind), lo, hi, len(taps))).max())


@dataclass(frozen=True)
class Measure:
    error: float
    lower_bound: float  # de la Vallee Poussin: the level at which the error alternates enough
    band_errors: list
    round_off: float

    def optimal(self, tolerance=1e-3):
        return self.error - self.lower_bound <= tolerance * self.error + self.round_off


def free_taps(case):
    return (case["numtaps"] + (case["kind"] == "bandpass")) // 2


def bands_of(case):
    """For each band: where it is measured, its desired gain and its weight, as functions."""
    rows = zip(
        np.reshape(case["edges"], (-1, 2)),
        np.reshape(case["desired"], (-1, 2)),
        case["weights"],
        strict=True,
    )
    for (lo, hi), (at_lo, at_hi), weight in rows:
        slope = (at_hi - at_lo) / (hi - lo) if hi > lo else 0
        relative = case["kind"] == "differentiator" and (at_lo != 0 or at_hi != 0)
        yield (
            1e-3 / case["numtaps"] if relative and lo == 0 else lo,
            hi,
            lambda f, lo=lo, at_lo=at_lo, slope=slope: at_lo + slope * (np.longdouble(f) - lo),
            lambda f, weight=weight, relative=relative: weight / (f / 2 if relative else 1 + 0 * f),
        )


def measure(taps, case):
    taps, numtaps = np.asarray(taps, dtype=float), case["numtaps"]
    if taps.shape != (numtaps,) or not np.isfinite(taps).all():
        raise ValueError("the taps are not finite, or not of the length asked for")
    mirrored = taps[::-1] if case["kind"] == "bandpass" else -taps[::-1]
    if np.abs(taps - mirrored).max() > 1e-13 * np.abs(taps).max():
        raise ValueError("the taps lack their symmetry")
    curve, errors, band_errors, heaviest = gain_curve(taps, case["kind"]), [], [], 0
    for lo, hi, desired, weight in bands_of(case):

        def deviation(f, desired=desired):
            return desired(f) - curve(f)

        errors.append(peaks(lambda f, w=weight, d=deviation: w(f) * d(f), lo, hi, numtaps))
        flat = weight(lo) == weight(hi)
        unweighted = errors[-1] / weight(hi) if flat else peaks(deviation, lo, hi, numtaps)
        band_errors.append(float(np.abs(unweighted).max()))
        heaviest = max(heaviest, weight(max(lo, min(hi, 2 / numtaps))))
    errors = np.concatenate(errors).astype(float)
    return Measure(
        error=np.abs(errors).max(),
        lower_bound=alternation_level(errors, free_taps(case) + 1),
        band_errors=band_errors,
        round_off=1e-13 * heaviest * np.abs(case["desired"]).max(),
    )


def alternation_level(errors, count):
    for level in np.sort(np.abs(errors))[::-1][count - 1 :]:
        signs = np.sign(errors[np.abs(errors) >= level])
        if level > 0 and 1 + np.count_nonzero(signs[1:] != signs[:-1]) >= count:
            return level
    return 0.0


def basis(case, f):
    """A column for each free tap: its share of the gain at `f`, up to sign and scale."""
    lags = (case["numtaps"] - 1) / 2 - np.arange(free_taps(case))
    return (np.cos if case["kind"] == "bandpass" else np.sin)(np.pi * np.outer(f, lags))


def linear_program_error(case, points=2000):
    """The minimax error on a grid: a little below the one on the continuous bands."""
    rows, targets = [], []
    for lo, hi, desired, weight in bands_of(case):
        f = np.linspace(lo, hi, 2 + int(points * (hi - lo)))
        rows.append(weight(f)[:, None] * basis(case, f))
        targets.append((weight(f) * desired(f)).astype(float))
    rows, targets = np.concatenate(rows), np.concatenate(targets)
    ones = np.ones((len(rows), 1))
    return linprog(
        np.append(np.zeros(rows.shape[1]), 1),
        A_ub=np.block([[rows, -ones], [-rows, -ones]]),
        b_ub=np.concatenate([targets, -targets]),
        bounds=(None, None),
    ).fun
