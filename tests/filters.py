"""The cases that the tests design: listed ones, and seeded random ones of each kind."""

import json
from pathlib import Path

import numpy as np
from gnuradio.remezfir import Spec
from scipy import signal


def listed(name):
    return json.loads((Path(__file__).parent / "cases" / f"{name}.json").read_text())


THESIS = {case["id"]: case for case in listed("thesis")}
QUANTISED = {case["id"]: case for case in listed("quantised")}
REPORTS = {case["id"]: case for case in listed("reports")}
EXP_ERRORS = dict(enumerate(listed("exp_errors")["errors"], 1))


def case(numtaps, edges, desired, weights=None, kind="bandpass"):
    return {
        "numtaps": int(numtaps),
        "edges": [float(edge) for edge in edges],
        "desired": [float(gain) for gain in desired],
        "weights": [float(w) for w in (np.ones(len(edges) // 2) if weights is None else weights)],
        "kind": kind,
    }


def firpm_arguments(case):
    return case["numtaps"] - 1, case["edges"], case["desired"], case["weights"], case["kind"]


def spread(rng, lo, hi, size=None):
    return np.exp(rng.uniform(np.log(lo), np.log(hi), size))


def fitted(numtaps, edges, desired, weights=None, kind="bandpass"):
    """With one more tap if the length would force a zero where a gain is wanted."""
    clash = edges[-1] == 1 and desired[-1] and (numtaps % 2 == 0) == (kind == "bandpass")
    return case(numtaps + bool(clash), edges, desired, weights, kind)


def multiband(rng, decibels=(30, 200), inequality=1.5, longest=400):
    while True:
        numtaps, count = int(spread(rng, 15, longest)), rng.integers(2, 7)
        gaps = (
            (rng.uniform(*decibels) - 13) / (7.3 * numtaps) * rng.uniform(1, inequality, count - 1)
        )
        if gaps.sum() < 0.7:
            break
    widths = rng.dirichlet(np.full(count, 3)) * (1 - gaps.sum())
    edges = np.append(0, np.cumsum(np.insert(widths, range(1, count), gaps)))
    edges[-1] = 1
    passes = (np.arange(count) + rng.integers(2)) % 2
    kind = "hilbert" if not passes[0] and rng.random() < 0.3 else "bandpass"
    weights = np.where(passes, 1, spread(rng, 1, 1000))
    return fitted(numtaps, edges, np.repeat(passes, 2), weights, kind)


def near_round_off(rng):
    return multiband(rng, decibels=(220, 320), inequality=1.05)


def differentiator(rng):
    numtaps = int(spread(rng, 4, 200))
    top = 1 - min(0.9, rng.uniform(0.5, 20) / numtaps)
    if rng.random() < 0.5:
        return case(numtaps, [0, top], [0, top], kind="differentiator")
    return case(numtaps, [0, top / 2, 1 - top / 2, 1], [0, top, 0, 0], kind="differentiator")


def hilbert(rng):
    numtaps = int(spread(rng, 5, 400))
    edge = min(0.4, rng.uniform(0.5, 12) / numtaps)
    return case(numtaps, [edge, 1 - edge * (numtaps % 2)], [1, 1], kind="hilbert")


def touching_and_sloped(rng):
    numtaps, count = int(spread(rng, 8, 200)), rng.integers(2, 6)
    cuts = np.append(0, np.sort(rng.uniform(0, 0.6, count)))
    gains = 1 + rng.normal(size=count + 1) * rng.choice([0, 1e-3, 0.2])
    edges = [*np.repeat(cuts, 2)[1:-1], cuts[-1] + min(0.3, 6 / numtaps), 1]
    return case(numtaps, edges, [*np.repeat(gains, 2)[1:-1], 0, 0], spread(rng, 1, 30, count + 1))


def with_a_point(rng):
    numtaps = int(spread(rng, 3, 200))
    edge, gap = rng.uniform(0.05, 0.6), min(0.15, spread(rng, 1, 12) / numtaps)
    edges = [0, edge, edge + gap, edge + gap, edge + 2 * gap, 1]
    desired = [[1, 1, 0, 0, 1, 1], [1, 1, 0.5, 0.5, 0, 0]][rng.integers(2)]
    return fitted(numtaps, edges, desired, spread(rng, 1, 1000, 3))


def equaliser(rng):
    """Bands that crowd towards DC, and often outnumber the taps."""
    count = int(spread(rng, 30, 120))
    gains = rng.random(count) if rng.random() < 0.5 else np.arange(count) == rng.integers(count)
    return fitted(
        int(spread(rng, 20, 160)), np.linspace(0.03, 1, 2 * count) ** 2, np.repeat(gains, 2)
    )


def lopsided_weights(rng):
    numtaps, edge = int(spread(rng, 4, 200)), rng.uniform(0.05, 0.7)
    gap = min(0.25, spread(rng, 1, 20) / numtaps)
    return case(numtaps, [0, edge, edge + gap, 1], [1, 1, 0, 0], [1, spread(rng, 1e-9, 1e9)])


def hairline_gap(rng):
    edge = spread(rng, 1e-4, 0.9)
    edges = [0, edge, edge + spread(rng, 1e-11, 1e-3), 1]
    return fitted(int(spread(rng, 4, 300)), edges, [0, 0, 1, 1], spread(rng, 1, 30, 2))


def symmetric(rng):
    """Symmetric references level to exactly zero on these."""
    numtaps, half = int(spread(rng, 5, 300)), rng.uniform(0.02, 0.2)
    gap = min(0.2, spread(rng, 1, 12) / numtaps)
    edges = [0, 0.5 - half - gap, 0.5 - half, 0.5 + half, 0.5 + half + gap, 1]
    return case(numtaps, edges, [0, 0, 1, 1, 0, 0])


def tiny_bands(rng):
    width = spread(rng, 1e-5, 0.05)
    return case(int(spread(rng, 3, 60)), [0, width, 1 - width, 1], [1, 1, 0, 0])


KINDS = [
    multiband,
    near_round_off,
    differentiator,
    hilbert,
    touching_and_sloped,
    with_a_point,
    equaliser,
    lopsided_weights,
    hairline_gap,
    symmetric,
    tiny_bands,
]


MULTIPLIERLESS = listed("multiplierless")


def multiplierless_spec(case):
    deviation = case["pass_deviation"]
    ripple_db = 20 * np.log10((1 + deviation) / (1 - deviation))
    edges = case["passband"], case["stopband"]
    return Spec.lowpass(2, edges, ripple_db, -20 * np.log10(case["stop_deviation"]))


def single_rate_taps(chain):
    """By the noble identities, at the highest rate."""
    taps = np.ones(1)
    for factor, stage in chain.stages:
        spread = signal.upfirdn([1], stage.taps, round(chain.fs / stage.spec.fs))
        taps = np.convolve(taps, spread / (factor if chain.interpolating else 1))
    return taps
