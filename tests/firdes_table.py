"""Seeded firdes calls, and a plain check of the drop-in's promises against stock's taps."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from filters import spread

REAL_CALLS = Path(__file__).parent / "cases/firdes_calls.json"
SHAPES = [
    "low_pass",
    "high_pass",
    "band_pass",
    "band_reject",
    "complex_band_pass",
    "complex_band_reject",
]
PARAMETERS = {4: (3, 10), 12: (3, 60), 14: (5, 40), 15: (0, 1)}
NOISE = 2e-7  # stock works in float32


@dataclass
class Call:
    shape: str
    gain: float
    fs: float
    cutoffs: tuple
    width: float
    attenuation: float | None = None
    window: int = 0
    param: float = 6.76

    def __call__(self, firdes, **options):
        asked = [] if self.attenuation is None else [self.attenuation]
        function = getattr(firdes, self.shape + "_2" * len(asked))
        return function(
            self.gain,
            self.fs,
            *self.cutoffs,
            self.width,
            *asked,
            self.window,
            self.param,
            **options,
        )


def random_call(rng, plain=False, narrowest=0.004):
    """`plain` keeps to the default window and to bands that are several widths wide."""
    shape, fs, width = (
        str(rng.choice(SHAPES)),
        float(spread(rng, 1, 1e8)),
        spread(rng, narrowest, 0.05),
    )
    lowest = -0.5 if "complex" in shape else 0
    while True:
        cutoffs = np.sort(rng.uniform(lowest, 0.5, 2 if "band" in shape else 1))
        if np.diff([lowest, *cutoffs, 0.5]).min() > (2.5 if plain else 0.05) * width:
            break
    call = Call(shape, float(rng.choice([1, 1, 8, -0.5])), fs, tuple(cutoffs * fs), width * fs)
    if not plain:
        call.window = int(rng.integers(16))
        call.param = rng.uniform(*PARAMETERS.get(call.window, (6.76, 6.76)))
        # Stock's complex_band_reject_2 corrupts the heap above the window's own figure.
        if rng.random() < 0.5:
            call.attenuation = (
                rng.uniform(15, 21) if shape == "complex_band_reject" else spread(rng, 20, 260)
            )
    return call


def real_calls():
    calls = []
    for case in json.loads(REAL_CALLS.read_text()):
        shape = case["function"].removesuffix("_2")
        gain, fs, *rest = case["args"]
        cutoffs = tuple(rest.pop(0) for _ in range(2 if "band" in shape else 1))
        width = rest.pop(0)
        attenuation = rest.pop(0) if shape != case["function"] else None
        calls.append(Call(shape, gain, fs, cutoffs, width, attenuation, *rest))
    return calls


class Figures:
    """Of one filter, on each side of each cutoff, in cycles per sample and at unit gain."""

    def __init__(self, call, taps):
        self.taps, self.width = np.array(taps) / call.gain, call.width / call.fs
        self.cutoffs = [cutoff / call.fs for cutoff in call.cutoffs]
        lo, hi = self.cutoffs[0], self.cutoffs[-1]
        if "complex" in call.shape:
            self.borders = [(lo + hi) / 2 - 0.5, (lo + hi) / 2, (lo + hi) / 2 + 0.5]
        else:
            self.borders = [0, *[(lo + hi) / 2] * (len(self.cutoffs) - 1), 0.5]
        self.passes_first = call.shape in ("low_pass", "band_reject", "complex_band_reject")
        self.unit_gain_at = self.borders[0 if self.passes_first else 1]
        self.size = 1 << max(16, (40 * len(taps)).bit_length())
        self.spectrum = np.abs(np.fft.fft(self.taps, self.size))

    def gain(self, f):
        return abs(self.taps @ np.exp(-2j * np.pi * f * np.arange(len(self.taps))))

    def sides(self, passes, widths):
        """The gains further than `widths` from each cutoff, on the sides that pass or don't."""
        for index, cutoff in enumerate(self.cutoffs):
            for above in 0, 1:
                start = cutoff + (1 if above else -1) * widths * self.width
                lo, hi = (start, self.borders[index + 1]) if above else (self.borders[index], start)
                if passes == (self.passes_first == ((index + above) % 2 == 0)) and lo <= hi:
                    bins = np.arange(np.ceil(lo * self.size), hi * self.size).astype(int)
                    yield np.array([self.gain(lo), *self.spectrum[bins], self.gain(hi)])

    def far_stopband(self):
        return max((gains.max() for gains in self.sides(False, 1)), default=np.nan)


def decibels(ratio):
    return 20 * np.log10(ratio)


def broken_promises(call, taps, stock_taps, stop_level=None):
    """For a call with `ripple_db=0.1`, or with `length="shortest"`."""
    ours, stock = Figures(call, taps), Figures(call, stock_taps)
    # Stock shifts its complex taps with a phase that it accumulates in float32.
    noise = NOISE * (len(stock_taps) if "complex" in call.shape else 1)
    rows = {"gain": abs(ours.gain(ours.unit_gain_at) - 1) < 1e-5}
    rows["cutoff"] = all(abs(decibels(ours.gain(f) / stock.gain(f))) <= 0.1 for f in ours.cutoffs)

    def row(name, passes, widths, figure, least=0.0, slack=noise):
        pairs = zip(ours.sides(passes, widths), stock.sides(passes, widths), strict=True)
        rows[name] = all(figure(a) <= max(figure(b), least) + slack for a, b in pairs)

    row("ripple", True, 1, lambda gains: decibels(gains.max() / gains.min()), 0.1, 100 * noise)
    row("deviation", True, 0.5, lambda gains: np.abs(decibels(gains)).max(), 0.1, 100 * noise)
    row("near stopband", False, 0.5, np.max)
    row("energy", False, 0.5, lambda gains: np.sqrt(np.mean(gains**2)))
    if stop_level is None:
        row("far stopband", False, 1, np.max)
    else:
        rows["far stopband"] = not ours.far_stopband() > stop_level
    return [name for name, kept in rows.items() if not kept]


def worse_than_stock(call, taps, stock_taps):
    """Where the taps of a default call are worse than stock's: a list of names."""
    size = 1 << max(15, (64 * len(taps)).bit_length())
    f, cutoffs = np.fft.fftfreq(size), np.array(call.cutoffs) / call.fs
    ours, stock = (np.abs(np.fft.fft(one, size) / call.gain) for one in (taps, stock_taps))
    place = f if "complex" in call.shape else np.abs(f)
    passes = (np.searchsorted(cutoffs, place) % 2 == 0) == Figures(call, [1]).passes_first
    distance = np.abs((place[:, None] - cutoffs + 0.5) % 1 - 0.5).min(axis=1)
    half_width, found = call.width / call.fs / 2, []

    # Stock's envelope at a frequency is its largest error there or further from the cutoffs.
    for name, ideal in ("passband", 1), ("stopband", 0):
        bins = np.flatnonzero((passes == ideal) & (distance >= half_width))
        if bins.size:
            bins = bins[np.argsort(-distance[bins])]
            envelope = np.maximum.accumulate(np.abs(stock[bins] - ideal))
            last_lobes = distance[bins] >= distance[bins[0]] - 2 / len(taps)
            envelope[last_lobes] = envelope[last_lobes].max()
            if (np.abs(ours[bins] - ideal) > 1.02 * envelope + 2 * NOISE).any():
                found.append(name)

    def skirt_error(gains, cutoff):
        """Filter banks need the gains on the two sides of a cutoff to add up to 1."""
        offsets = np.linspace(0, half_width, 50) * [[-1], [1]]
        return np.abs(np.interp(cutoff + offsets, f, gains, period=1).sum(axis=0) - 1).max()

    if any(skirt_error(ours, one) > 1.02 * skirt_error(stock, one) + 1e-5 for one in cutoffs):
        found.append("skirt")
    if ours.max() > 1.001 * stock.max():
        found.append("peak")
    return found
