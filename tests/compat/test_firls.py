"""`firls` beside scipy's."""

import numpy as np
import pytest
from gnuradio import filter
from gnuradio.remezfir import DesignWarning, firls
from scipy import signal

from tones import level_db, through, tone

CALLS = [
    ([0, 0.3, 0.4, 1], [1, 1, 0, 0], {}),
    ([[0, 0.1], [0.2, 0.5], [0.6, 1]], [[0, 0], [1, 2], [0, 0]], {"weight": [10, 1, 3]}),
    ([0, 4e3, 4e3, 9e3, 11e3, 24e3], [1, 1, 1, 0.5, 0, 0], {"fs": 48e3}),
]


@pytest.mark.parametrize("numtaps", [1, 11, 73])
@pytest.mark.parametrize("bands, desired, options", CALLS)
def test_an_odd_length_gives_scipys_taps(numtaps, bands, desired, options):
    ours = firls(numtaps, bands, desired, **options)
    assert type(ours) is np.ndarray
    assert ours == pytest.approx(signal.firls(numtaps, bands, desired, **options), abs=1e-9)


@pytest.mark.parametrize("numtaps", [2, 32])
def test_an_even_length_is_the_least_squares_fit(numtaps):
    steps = (np.arange(30_000) + 0.5) / 30_000
    f, is_pass = np.append(0.3 * steps, 0.4 + 0.6 * steps), np.repeat([1.0, 0.0], 30_000)
    scale = np.sqrt(np.where(is_pass, 0.3, 5 * 0.6))
    rows = np.cos(np.pi * np.outer(f, np.arange(numtaps) - (numtaps - 1) / 2))
    wanted = np.linalg.lstsq(rows * scale[:, None], is_pass * scale, rcond=1e-10)[0]
    assert firls(numtaps, [0, 0.3, 0.4, 1], [1, 1, 0, 0], [1, 5]) == pytest.approx(wanted, abs=1e-7)


def test_a_long_filter_goes_deep_and_runs_in_the_stock_block():
    taps = firls(400, [0, 0.3, 0.4, 1], [1, 1, 0, 0], nyq=1)
    assert np.abs(signal.freqz(taps, worN=np.linspace(0.4, 1, 3000), fs=2)[1]).max() < 1e-11
    heard = through(tone(0.1) + tone(0.3), filter.fir_filter_ccf(1, taps))
    assert level_db(heard) == pytest.approx(0, abs=1e-4)


def test_a_filter_that_nobody_wants_gets_a_warning():
    with pytest.warns(DesignWarning, match="Use 33"):
        firls(32, [0, 0.3, 0.4, 1], [0, 0, 1, 1])
    with pytest.warns(DesignWarning, match="peaks"):
        firls(101, [0, 0.1, 0.12, 0.3, 0.6, 1], [0, 0, 1, 1, 0, 0])


@pytest.mark.parametrize(
    "arguments, words",
    [
        ((0, [0, 1], [1, 1]), "numtaps"),
        ((11, [0, 0.5, 1], [1, 1, 0]), "two edges"),
        ((11, [0, 0.5, 0.4, 1], [1, 1, 0, 0]), "ascending"),
        ((11, [0, 2], [1, 1]), "Nyquist"),
        ((11, [0, 1], [1, np.nan]), "desired"),
        ((11, [0, 1], [1, 1], [-1]), "weight"),
        ((11, [0, 1], [1, 1], None, 1, 2), "nyq and fs"),
    ],
)
def test_a_bad_call_is_a_value_error(arguments, words):
    with pytest.raises(ValueError, match=words):
        firls(*arguments)
