"""Our taps in GNU Radio's polyphase blocks, beside stock's taps."""

import numpy as np
import pytest
from gnuradio import blocks, filter, gr, remezfir
from gnuradio.fft import window
from gnuradio.filter import pfb
from gnuradio.remezfir import families

from flowgraphs import compiled
from helpers import python
from tones import level_db, through, tone


def gain_and_residue(heard, cycles):
    """Of the second half: the tone's amplitude, and the RMS of all else."""
    settled = heard[len(heard) // 2 :]
    at_dc = settled * tone(-cycles, len(settled))
    return abs(at_dc.mean()), at_dc.std()


def ripple_of_split_and_joined_db(firdes, channels=10):
    taps = firdes.low_pass_2(1, channels, 0.5, 0.2, 80, window.WIN_BLACKMAN_hARRIS)
    levels = []
    for cycles in np.linspace(0, 1 / channels, 21):
        split = pfb.channelizer_ccf(channels, taps, 2)
        join = filter.pfb_synthesizer_ccf(channels, [channels * tap for tap in taps], True)
        join.set_channel_map([*range(channels // 2), *range(3 * channels // 2, 2 * channels)])
        graph, sink = gr.top_block(), blocks.vector_sink_c()
        graph.connect(blocks.vector_source_c(tone(cycles)), split)
        for port in range(channels):
            graph.connect((split, port), (join, port))
        graph.connect(join, sink)
        graph.run()
        levels.append(level_db(np.array(sink.data())))
    return np.ptp(levels)


def test_the_oversampled_channelizer_and_synthesizer_stay_flat():
    stock = ripple_of_split_and_joined_db(filter.firdes)
    assert ripple_of_split_and_joined_db(remezfir.firdes) <= stock + 2e-5 < 1e-3


def worst_tone_error(kind, factor):
    errors = []
    for cycles in np.linspace(0, 0.39, 14):
        block = getattr(pfb, f"{kind}_ccf")(factor)
        if kind == "interpolator":
            heard, cycles = through(tone(cycles), block), cycles / factor
        else:
            outputs = factor if kind == "channelizer" else 1
            heard = np.atleast_2d(through(tone(cycles / factor), block, outputs=outputs))[0]
        gain, residue = gain_and_residue(heard, cycles)
        errors.append(abs(gain - 1) + residue)
    return max(errors)


@pytest.mark.parametrize("factor", [3, 8])
@pytest.mark.parametrize("kind", ["decimator", "interpolator", "channelizer"])
def test_blocks_that_design_their_own_taps_are_as_accurate_once_installed(kind, factor):
    stock = worst_tone_error(kind, factor)
    remezfir.install()
    try:
        ours = worst_tone_error(kind, factor)
    finally:
        remezfir.uninstall()
    assert ours != stock
    assert ours <= 1.05 * stock


@pytest.mark.parametrize("atten_db", [60, 100])
@pytest.mark.parametrize("rate", [0.171, 0.7, 1.37])
def test_the_arbitrary_resampler_has_no_alias_or_spur_above_the_attenuation(rate, atten_db):
    taps, lower = families.arbitrary_resampler(rate, atten_db=atten_db), min(rate, 1)

    def heard(cycles):
        return through(tone(cycles, 30_000), pfb.arb_resampler_ccf(rate, taps, taps.arms))

    for cycles in np.linspace(0.05, 0.4, 4) * lower:
        settled = heard(cycles)[-4096:]
        taper = np.kaiser(4096, 18)
        spectrum = np.abs(np.fft.fft(settled * taper, 1 << 15)) / taper.sum()
        away = np.abs((np.fft.fftfreq(1 << 15) - cycles / rate + 0.5) % 1 - 0.5) > 8 / 4096
        assert 20 * np.log10(spectrum.max()) == pytest.approx(0, abs=0.1)
        assert 20 * np.log10(spectrum[away].max()) < -atten_db
    if rate < 0.8:
        for cycles in np.linspace(0.6 * rate, 0.5, 5):
            assert level_db(heard(cycles)) < -atten_db


def test_too_few_arms_are_refused():
    with pytest.raises(remezfir.SpecError, match=r"arms is 32.*at least 253"):
        families.arbitrary_resampler(1.1, arms=32, atten_db=100)


def test_the_arbitrary_resampler_in_grc(tmp_path):
    compiled(
        tmp_path,
        ("taps", "variable_remezfir_arbitrary_resampler_taps", {"rate": "0.3"}),
        (
            "source",
            "blocks_vector_source_x",
            {"vector": "[1, 1j, -1, -1j] * 2000", "repeat": "False"},
        ),
        (
            "resampler",
            "pfb_arb_resampler_xxx",
            {"rrate": "0.3", "taps": "taps", "nfilts": "taps.arms"},
        ),
        ("sink", "blocks_vector_sink_x", {}),
        connections=[("source", "resampler"), ("resampler", "sink")],
    )
    program = """
        from graph import graph
        top = graph()
        top.run()
        print(max(map(abs, top.sink.data()[1000:])))
    """
    assert float(python(program, cwd=tmp_path).split()[-1]) < 1e-4
