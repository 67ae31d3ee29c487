"""Draws filters for masks, a measurement and a curve: `python mask_gallery.py masks.png`."""

from __future__ import annotations

import sys

import numpy as np
from gnuradio.remezfir import Spec, design, design_iir, plot
from matplotlib.figure import Figure

STEPS = [
    (0, -0.1, 0.1),
    (3e3, -0.1, 0.1),
    (3e3, -1, 0.1),
    (6e3, -3, 0.1),
    (8e3, None, 0.1),
    (8e3, None, -25),
    (12e3, None, -25),
    (12e3, None, -60),
]
ONE_SIDEBAND = [
    (-2e3, None, -60),
    (-1e3, None, 0.2),
    (1e3, -0.5, 0.2),
    (9e3, -0.5, 0.2),
    (11e3, None, 0.2),
    (13e3, None, -30),
    (24e3, None, -60),
]


def main(path: str) -> None:
    figure = Figure((11, 6.5), layout="constrained")
    steps, sideband, echo, weighting = figure.subplots(2, 2).ravel()

    mask = Spec.from_mask(48e3, STEPS)
    plot(design(mask), design_iir(mask), ax=steps)
    steps.set_title("a mask with steps")

    plot(design(Spec.from_mask(48e3, ONE_SIDEBAND)), ax=sideband)
    sideband.set_title("a mask for complex taps")

    channel, f = [1, 0, 0, 0.9], np.linspace(0, 20e3, 201)
    gain_db = 20 * np.log10(abs(np.polyval(channel, np.exp(2j * np.pi * f / 48e3))))
    equaliser = design(Spec.from_response(48e3, f, gain_db, invert=True, max_boost_db=9))
    filters = channel, equaliser.taps, equaliser.cascade(channel).taps
    plot(*filters, ax=echo, fs=48e3, labels=["channel", "equaliser", "both"])
    echo.set_title("an equaliser with at most 9 dB of boost")

    plot(design_iir(Spec.from_curve(48e3, "a_weighting")), ax=weighting, log_frequency=True)
    weighting.set_title("A weighting, of order 4")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main(sys.argv[1])
