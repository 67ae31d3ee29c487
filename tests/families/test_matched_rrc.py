"""The receiver's filter for a standard root-raised cosine, with the stock pulse at the far end."""

import numpy as np
import pytest
from gnuradio import digital, filter
from gnuradio.filter import firdes
from gnuradio.remezfir import DesignError, SpecError, families, load, quantize
from scipy import signal

from tones import through

SYMBOLS = np.exp(0.5j * np.pi * (np.random.default_rng(0).integers(4, size=6000) + 0.5))


def stock(sps, rolloff, numtaps, gain=1):
    return np.array(firdes.root_raised_cosine(gain, sps, 1, rolloff, numtaps))


def figures(taps, sps, rolloff, tx_numtaps=None):
    """The stopband, the interference and the mismatch loss, in decibels."""
    taps, sent = np.asarray(taps), stock(sps, rolloff, tx_numtaps or 200 * sps + 1)
    both = np.convolve(sent, taps)
    peak, at_symbols = both[len(both) // 2], both[len(both) // 2 % sps :: sps]
    f = np.linspace((1 + rolloff) / 2, sps / 2, 5000)
    stopband = np.abs(signal.freqz(taps, worN=f, fs=sps)[1]).max() / taps.sum()
    loss = (sent @ sent) * (taps @ taps) / peak**2
    return 10 * np.log10([stopband**2, at_symbols @ at_symbols / peak**2 - 1, loss])


def test_the_headline_figures():
    found = families.matched_rrc(4, 0.3, numtaps=49)
    assert (figures(found, 4, 0.3) <= [-53, -57, 0.03]).all()
    assert figures(stock(4, 0.3, 49), 4, 0.3)[:2] == pytest.approx([-27.2, -51.5], abs=0.3)
    assert sum(found) == pytest.approx(1) and found.optimality.status == "optimal"


@pytest.mark.parametrize("sps, rolloff, numtaps", [(2, 0.35, 23), (8, 0.2, 129), (5, 0.5, 41)])
def test_it_beats_the_stock_pulse_at_other_sizes(sps, rolloff, numtaps):
    ours = figures(families.matched_rrc(sps, rolloff, numtaps=numtaps), sps, rolloff)
    theirs = figures(stock(sps, rolloff, numtaps), sps, rolloff)
    assert (ours <= [theirs[0] - 3, theirs[1] - 3, 0.0301]).all()


def test_it_suits_a_transmitter_of_known_length():
    found = families.matched_rrc(4, 0.3, numtaps=49, tx_numtaps=33, isi_db=55)
    assert figures(found, 4, 0.3, 33)[1] <= -54.9 < figures(stock(4, 0.3, 49), 4, 0.3, 33)[1] - 8


def test_a_strong_neighbour_disturbs_the_symbols_less():
    sent = through(SYMBOLS, filter.interp_fir_filter_ccf(4, stock(4, 0.3, 401, 4)))
    neighbour = 10 * sent[::-1] * np.exp(2j * np.pi * 1.3 / 4 * np.arange(len(sent)))

    def error_db(taps):
        heard = through(sent + neighbour, filter.fir_filter_ccf(4, taps))[56:]
        return evm_db(heard[100:-100], SYMBOLS[100 : len(heard) - 100])

    assert error_db(families.matched_rrc(4, 0.3, numtaps=49)) < error_db(stock(4, 0.3, 49)) - 5


def evm_db(heard, wanted):
    scale = np.vdot(wanted, heard) / np.vdot(wanted, wanted)
    return 10 * np.log10(np.mean(np.abs(heard / scale - wanted) ** 2))


@pytest.mark.parametrize("sps, rolloff, late", [(4, 0.35, 5), (4, 0.3, 11), (2, 0.35, 3)])
def test_the_stock_clock_recovery_has_no_worse_evm(sps, rolloff, late):
    """The signal is made at 16 times the rate, so that it can begin between two samples."""
    fine = signal.upfirdn(stock(16 * sps, rolloff, 16 * sps * 60 + 1, 16 * sps), SYMBOLS, 16 * sps)

    def error_db(taps):
        block = digital.pfb_clock_sync_ccf(sps, 2 * np.pi / 100, taps, 32, 16, 1.5, 1)
        heard = through(fine[late::16], block)[2500:5500]
        return evm_db(heard, np.sign(heard.real) + 1j * np.sign(heard.imag))

    numtaps = 11 * sps * 32 + 1
    ours = families.matched_rrc(sps, rolloff, numtaps=numtaps, arms=32)
    assert error_db(ours) <= error_db(stock(32 * sps, rolloff, numtaps, 32)) < -25


def test_integer_taps_keep_the_figures(tmp_path):
    fixed = quantize(families.matched_rrc(4, 0.3, numtaps=49), 14, effort=0.1)
    assert (figures(fixed, 4, 0.3) <= [-52.5, -56, 0.031]).all()
    fixed.save(tmp_path / "taps.json")
    assert load(tmp_path / "taps.json") == fixed


def test_an_interference_out_of_reach_is_an_error_with_the_closest_filter():
    with pytest.raises(DesignError, match="isi_db is 90") as raised:
        families.matched_rrc(4, 0.3, numtaps=25, isi_db=90)
    assert len(raised.value.best) == 25


@pytest.mark.parametrize(
    "options, words",
    [
        ({"sps": 1}, "sps"),
        ({"rolloff": 0}, "rolloff"),
        ({"numtaps": 3}, "numtaps"),
        ({"arms": 32}, "give 1537"),
        ({"loss_db": -1}, "loss_db"),
        ({"tx_numtaps": 2}, "tx_numtaps"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(SpecError, match=words):
        families.matched_rrc(**{"sps": 4, "rolloff": 0.3, "numtaps": 49} | options)
