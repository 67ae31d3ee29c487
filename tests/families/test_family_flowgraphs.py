"""Each family in a flowgraph with the stock block that it serves, and its GRC block."""

import sys

import numpy as np
import pytest
from gnuradio import blocks, filter, remezfir
from gnuradio.fft import window
from gnuradio.filter import pfb
from gnuradio.remezfir import Spec, families

from flowgraphs import compiled
from helpers import ROOT, python, run
from tones import level_db, through, tone


@pytest.mark.parametrize("m", [2, 5])
def test_an_interpolator_keeps_its_samples(m):
    taps, samples = families.nyquist(m, m, 0.3, atten_db=60, gain=m), tone(0.1, 200)
    heard = through(samples, filter.interp_fir_filter_ccf(m, taps))[len(taps) // 2 :]
    assert heard[: 100 * m : m] == pytest.approx(samples[:100], abs=1e-6)
    assert heard[50 * m : 100 * m] == pytest.approx(tone(0.1 / m)[50 * m : 100 * m], abs=1e-2)


def test_symbols_come_through_the_pulse_and_its_matched_filter():
    symbols = np.random.default_rng(0).choice([-1, 1], 3000)

    def worst_error(taps):
        heard = through(
            symbols, filter.interp_fir_filter_ccf(4, taps), filter.fir_filter_ccf(4, taps)
        )
        return abs(heard[12:] / np.dot(taps, taps) - symbols[: len(heard) - 12]).max()

    stock = filter.firdes.root_raised_cosine(4, 4, 1, 0.3, 49)
    assert (
        worst_error(families.root_nyquist(4, 0.3, numtaps=49, gain=4)) < worst_error(stock) < 0.05
    )


def test_leakage_through_the_channelizer_beside_firdes():
    """Into an empty channel, from tones across the passbands of all the others."""
    rng, ours = np.random.default_rng(0), families.channelizer(16)
    others = np.arange(1, 16)[:, None] + np.linspace(-0.3, 0.3, 9)
    samples = sum(tone(f / 16, 32_000) * np.exp(7j * rng.random()) for f in others.ravel()) / 3

    def leakage_db(taps):
        levels = level_db(through(samples, pfb.channelizer_ccf(16, taps), outputs=16))
        assert levels[1:] == pytest.approx(0, abs=0.3)
        return levels[0]

    stock = []
    for shape, beta in (window.WIN_HAMMING, 0), (window.WIN_BLACKMAN, 0), (window.WIN_KAISER, 6):
        width = window.max_attenuation(shape, beta) * 16 / 22 / (len(ours) + 1.5)
        stock.append(filter.firdes.low_pass(1, 16, 0.5, width, shape, beta))
        assert len(stock[-1]) == len(ours) + 1
    found = [leakage_db(taps) for taps in (ours, *stock)]
    print("Ours, Hamming, Blackman and Kaiser:", np.round(found, 1))
    assert found[0] < -80 and found[0] < min(found[1:]) - 5


@pytest.mark.parametrize("kind", ["rational", "arbitrary"])
def test_a_resampled_tone_is_clean(kind):
    if kind == "rational":
        block = filter.rational_resampler_ccf(7, 5, families.resampler(7, 5))
    else:
        block = pfb.arb_resampler_ccf(1.4, families.resampler(128, 1), 128)
    heard = through(tone(0.35), block)[1000:3000]
    spectrum = abs(np.fft.fft(heard * np.kaiser(2000, 14))) / np.kaiser(2000, 14).sum()
    assert spectrum[500] == pytest.approx(1, abs=0.006)
    assert np.delete(spectrum, range(490, 511)).max() < 1.2e-4


@pytest.mark.parametrize("cycles", [0.01, 0.19])
def test_the_equalisers_undo_moving_averages(cycles):
    averages = [blocks.moving_average_cc(8, 1 / 8) for _ in range(4)]
    compensator = filter.fir_filter_ccf(1, families.cic_compensator(4, 8, 1, 0.2))
    heard = through(tone(cycles / 8), *averages, blocks.keep_one_in_n(8, 8), compensator)
    assert level_db(heard) == pytest.approx(0, abs=0.051)
    equaliser = filter.fir_filter_ccf(1, families.inverse_sinc(1, 0.4))
    held = through(tone(2 * cycles, 400), equaliser, blocks.repeat(8, 64))[6400:]
    assert abs(np.mean(held / tone(cycles / 32, len(held)))) == pytest.approx(1, abs=0.006)


def test_the_multistage_block_in_both_directions():
    def block(**options):
        chain = families.multistage(48, 48, 0.3, ripple_db=0.05, atten_db=80, **options)
        return remezfir.blocks.multistage_filter(chain)

    kept = through(tone(0.25 / 48, 48_000), block())
    assert len(kept) == 1000 and level_db(kept) == pytest.approx(0, abs=0.025)
    for alias in 0.75, 6.2, 23.8:
        assert level_db(through(tone(alias / 48, 48_000), block())) < -80
    spectrum = abs(np.fft.fft(through(tone(0.25, 1000), block(interpolating=True))[-4800:])) / 4800
    assert spectrum[25] == pytest.approx(1, abs=0.003) and np.delete(spectrum, 25).max() < 1e-4


def test_complex_taps_tell_the_sides_apart():
    spec = Spec.complex_bandpass(1, (-0.03, 0.02, 0.2, 0.3), 0.1, (70, 50))
    for make in (
        lambda: filter.fir_filter_ccc(1, remezfir.design(spec)),
        lambda: remezfir.blocks.spec_filter(spec),
    ):
        assert level_db(through(tone(0.1), make())) == pytest.approx(0, abs=0.051)
        assert level_db(through(tone(-0.1), make())) < -70
    with pytest.raises(remezfir.SpecError, match="the stream is float"):
        remezfir.blocks.spec_filter(spec, type="float")


def test_minimum_phase_answers_sooner_and_least_uncertainty_rings_less():
    def step(taps):
        return through(np.ones(400), filter.fir_filter_ccf(1, taps)).real

    spec = Spec.lowpass(2, (0.3, 0.34), 0.5, 90)
    assert (
        np.argmax(step(families.minimum_phase(spec)) > 0.5)
        < np.argmax(step(remezfir.design(spec)) > 0.5) / 5
    )
    assert (
        step(families.min_uncertainty(5)).max()
        < step(families.halfband(2, 0.45, numtaps=23)).max() - 0.01
    )


def test_the_quarter_turns():
    hilbert, slope = (
        families.hilbert(1, 0.03, ripple_db=0.01),
        families.differentiator(1, 0.3, ripple_db=0.01),
    )
    for taps, factor in (hilbert, -1j), (slope, 0.2j * np.pi):
        wanted = factor * tone(0.1) * np.exp(-0.1j * np.pi * (len(taps) - 1))
        assert through(tone(0.1), filter.fir_filter_ccf(1, taps))[500:] == pytest.approx(
            wanted[500:], rel=6e-4
        )


def test_every_grc_block_runs_and_follows_its_variables(tmp_path):
    names = [
        "nyquist",
        "root_nyquist",
        "channelizer",
        "resampler",
        "cic_compensator",
        "inverse_sinc",
        "hilbert",
        "differentiator",
        "minimum_phase",
        "min_uncertainty",
        "complex_bandpass",
    ]
    parts = [
        ("samp_rate", "variable", {"value": "48000"}),
        ("fs", "variable", {"value": "2"}),
        ("taps", "variable_remezfir_low_pass_taps", {}),
        ("source", "blocks_vector_source_x", {"vector": "[1] + [0] * 1199", "repeat": "False"}),
        ("chain", "remezfir_multistage_filter", {}),
        ("end", "blocks_vector_sink_x", {}),
    ]
    connections = [("source", "chain"), ("chain", "end")]
    for name in names:
        kind = "ccc" if name == "complex_bandpass" else "ccf"
        given = {"sps": "fs"} if name == "root_nyquist" else {}
        parts += [
            (name, f"variable_remezfir_{name}_taps", given),
            (f"{name}_fir", "fir_filter_xxx", {"type": kind, "taps": name}),
            (f"{name}_sink", "blocks_vector_sink_x", {}),
        ]
        connections += [("source", f"{name}_fir"), (f"{name}_fir", f"{name}_sink")]
    compiled(tmp_path, *parts, connections=connections)
    program = f"""
        import numpy as np
        from graph import graph
        flowgraph = graph()
        flowgraph.set_samp_rate(50000)
        flowgraph.set_fs(3)
        flowgraph.set_fs(1.5)
        flowgraph.run()
        for name in {names}:
            taps, heard = getattr(flowgraph, name), getattr(flowgraph, name + "_sink").data()
            assert np.abs(heard[: len(taps)] - taps.taps).max() < 1e-6
            print("rate", round(taps.spec.fs))
        print("rate", len(flowgraph.end.data()), len(flowgraph.min_uncertainty))
    """
    output = python(program, cwd=tmp_path, timeout=120)
    rates = [line[5:] for line in output.splitlines() if line.startswith("rate")]
    assert rates == ["50000", "3", "16", "3", *["50000"] * 5, "2", "50000", "100 23"]
    assert output.count("Keeping the last good taps") == 1


def test_the_gallery_can_be_drawn(tmp_path):
    run(sys.executable, ROOT / "examples/family_gallery.py", tmp_path / "families.png")
    assert (tmp_path / "families.png").read_bytes().startswith(b"\x89PNG")
