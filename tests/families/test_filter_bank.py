"""Filter banks that reconstruct, in the stock channelizer and synthesizer."""

import pickle
import re
import sys

import numpy as np
import pytest
from gnuradio import blocks, filter, gr
from gnuradio.filter import pfb
from gnuradio.remezfir import SpecError, families, load, quantize
from scipy import signal

from flowgraphs import EXAMPLES, grcc
from helpers import run
from masks import gain_db

PERIOD = 4096


def error_db(channels, analysis, synthesis, delay=None):
    """The worst error at any frequency, for a periodic noise with a flat spectrum.

    With no delay given, it takes the one that fits best.
    """
    period = channels * (PERIOD // channels)
    wanted = np.exp(2j * np.pi * np.random.default_rng(0).random(period))
    splitter = pfb.channelizer_ccf(channels, analysis, 2)
    joiner = filter.pfb_synthesizer_ccf(channels, synthesis, True)
    joiner.set_channel_map([*range(channels // 2), *range(3 * channels // 2, 2 * channels)])
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(np.tile(np.fft.ifft(wanted), 3)), splitter)
    for port in range(channels):
        graph.connect((splitter, port), (joiner, port))
    graph.connect(joiner, sink)
    graph.run()
    ratio = np.fft.fft(sink.data()[2 * period : 4 * period : 2]) / wanted
    delay = np.abs(np.fft.ifft(ratio)).argmax() if delay is None else delay
    errors = np.abs(ratio - np.exp(-2j * np.pi * np.arange(period) * delay / period))
    return 20 * np.log10(errors.max())


@pytest.mark.parametrize("channels", [2, 8, 10, 24, 64])
def test_the_input_comes_back_with_a_gain_of_1(channels):
    bank = families.filter_bank(channels, atten_db=80)
    assert error_db(channels, bank.analysis, bank.synthesis, bank.delay) < -75
    assert bank.meets_spec
    assert gain_db(bank.analysis, np.linspace(0.75, channels / 2, 9999), channels).max() <= -80


@pytest.mark.parametrize("atten_db, transition", [(50, 0.2), (100, 0.8)])
def test_other_depths_and_widths(atten_db, transition):
    bank = families.filter_bank(6, atten_db=atten_db, transition=transition)
    assert error_db(6, bank.analysis, bank.synthesis, bank.delay) < 5 - atten_db
    assert gain_db(bank.analysis, [0.5 + transition / 2], 6) <= -atten_db


def test_a_kaiser_design_needs_more_taps():
    """It gets every window's shape, and each length at which the stock blocks keep their phase."""
    bank = families.filter_bank(8)

    def kaiser(numtaps, beta):
        return signal.firwin(numtaps, 0.5, window=("kaiser", beta), fs=8)

    def best_db(numtaps):
        pairs = (kaiser(numtaps, beta) for beta in np.arange(6, 10, 0.5))
        return min(error_db(8, taps, 8 * taps) for taps in pairs)

    assert len(bank.analysis) + len(bank.synthesis) < 2 * 113
    assert min(map(best_db, (65, 81, 97))) > -75 > best_db(113)


def test_a_bank_is_quantised_saved_and_pickled(tmp_path):
    fixed = quantize(families.filter_bank(8, atten_db=60), 14, effort=0.1)
    assert fixed.analysis.bits == fixed.synthesis.bits == 14 and fixed.meets_spec
    assert error_db(8, fixed.analysis, fixed.synthesis, fixed.delay) < -55
    fixed.save(tmp_path / "bank.json")
    for again in load(tmp_path / "bank.json"), pickle.loads(pickle.dumps(fixed)):
        assert again == fixed and again.report() == fixed.report()


def test_the_example_flowgraph_gives_its_input_back(tmp_path):
    output = run(sys.executable, grcc(EXAMPLES / "filter_bank.grc", tmp_path), timeout=60)
    assert 75 < float(re.search(r"error is (\S+) dB below", output)[1]) < 100


@pytest.mark.parametrize(
    "options, words",
    [
        ({"channels": 7}, "Give 8"),
        ({"channels": 10_000}, "4,?096"),
        ({"atten_db": 200}, "atten_db"),
        ({"transition": 0}, "transition"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(SpecError, match=words):
        families.filter_bank(**{"channels": 8} | options)
