"""Real flowgraphs: from Python, from GRC, and the examples."""

import re
import runpy
import sys

import numpy as np
import pytest
from gnuradio import blocks, filter, gr, remezfir

import reference
from flowgraphs import EXAMPLES, compiled, grcc
from helpers import python, run

TAPS_BLOCK = "variable_remezfir_equiripple_taps"
RATE = ("samp_rate", "variable", {"value": "48000"})
IMPULSE = ("source", "blocks_vector_source_x", {"vector": "[1] + [0] * 999", "repeat": "False"})


@pytest.mark.parametrize(
    "make",
    [
        lambda taps: filter.fir_filter_ccf(1, taps),
        lambda taps: filter.fir_filter_ccc(1, taps),
        lambda taps: filter.fft_filter_ccc(1, taps),
        lambda taps: filter.interp_fir_filter_ccf(1, taps),
        lambda taps: filter.freq_xlating_fir_filter_ccf(1, taps, 0, 1),
        lambda taps: filter.rational_resampler_ccf(1, 1, taps),
    ],
)
def test_stock_blocks_take_a_design_as_it_is(make):
    design = remezfir.firpm(60, [0, 0.3, 0.4, 1], [1, 1, 0, 0])
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c([0] * 99 + [1] + [0] * 999), make(design), sink)
    graph.run()
    first = np.abs(sink.data()).argmax() - 30
    assert np.array(sink.data()[first : first + 61]) == pytest.approx(design.taps, abs=1e-6)


def test_lowpass_example_compiles_runs_and_rejects_its_tone(tmp_path):
    output = run(sys.executable, grcc(EXAMPLES / "equiripple_lowpass.grc", tmp_path))
    design = remezfir.firpm(200, [0, 8000, 9500, 24000], [1, 1, 0, 0], [1, 10], fs=48000)
    expected = -20 * np.log10(abs(reference.gain(design.taps, 9500 / 24000)))
    assert float(re.search(r"tone is (\S+) dB down", output)[1]) == pytest.approx(expected, abs=0.5)
    assert expected > 100


def test_slider_example_follows_its_slider_and_survives_a_bad_value(tmp_path):
    grcc(EXAMPLES / "equiripple_slider.grc", tmp_path)
    program = """
        import time
        from PyQt5 import Qt
        from equiripple_slider import equiripple_slider
        application = Qt.QApplication([])
        graph = equiripple_slider()
        graph.start()
        for stopband in 9000, 7000, 11000:
            graph._stopband_win.d_widget.counter.setValue(stopband)
            application.processEvents()
            time.sleep(0.1)
            assert abs(graph.lowpass.taps() - graph.taps.taps).max() < 1e-6
            print("edge", graph.taps.spec.bands[1].lo, flush=True)
        graph.stop()
        graph.wait()
    """
    output = python(program, cwd=tmp_path, QT_QPA_PLATFORM="offscreen", HOME=tmp_path)
    assert re.findall(r"edge (\d+)\.0", output) == ["9000", "9000", "11000"]
    assert "Keeping the last good taps. The edge 7000 comes after 8000" in output


@pytest.mark.parametrize(
    ("name", "parameters", "expected"),
    [
        ("taps", {}, (100, [0, 0.4, 0.5, 1], [1, 1, 0, 0])),
        # The variable has the name of the kind, and the lists have no brackets.
        (
            "bandpass",
            {"edges": "0, samp_rate / 5, 12e3, 24e3", "gains": "2, 2, 0, 0", "weights": ""},
            (100, [0, 0.4, 0.5, 1], [2, 2, 0, 0]),
        ),
        (
            "taps",
            {"kind": "hilbert", "edges": "[2400, 21600]", "gains": "[1, 1]", "weights": "1"},
            (100, [0.1, 0.9], [1, 1], None, "hilbert"),
        ),
    ],
)
def test_taps_block_feeds_a_stock_filter(tmp_path, name, parameters, expected):
    script = compiled(
        tmp_path,
        RATE,
        (name, TAPS_BLOCK, parameters),
        IMPULSE,
        ("fir", "fft_filter_xxx", {"type": "ccc", "taps": name}),
        ("sink", "blocks_vector_sink_x", {}),
        connections=[("source", "fir"), ("fir", "sink")],
    )
    graph = runpy.run_path(str(script))["graph"]()
    graph.set_samp_rate(48000)
    graph.run()
    assert graph.sink.data()[:101] == pytest.approx(remezfir.firpm(*expected).taps, abs=1e-6)


def test_install_reaches_hier_blocks_however_grc_sorts_their_imports(tmp_path):
    low_pass = {"type": "fir_filter_ccf", "samp_rate": "48e3", "cutoff_freq": "3e3", "width": "1e3"}
    names = "channel", "tuner"  # before and after "gnuradio"
    for name in names:
        compiled(
            tmp_path,
            ("inlet", "pad_source", {}),
            ("fir", "low_pass_filter", low_pass),
            ("outlet", "pad_sink", {}),
            connections=[("inlet", "fir"), ("fir", "outlet")],
            name=name,
            kind="hb",
        )
    compiled(
        tmp_path,
        ("ours", "import", {"imports": "from gnuradio import remezfir; remezfir.install()"}),
        IMPULSE,
        *[(f"{name}_0", name, {}) for name in names],
        ("sink", "blocks_null_sink", {}),
        connections=[("source", "channel_0"), ("channel_0", "tuner_0"), ("tuner_0", "sink")],
    )
    program = """
        from graph import graph
        from gnuradio import remezfir
        g, ours = graph(), remezfir.firdes.low_pass(1, 48e3, 3e3, 1e3)
        print(g.channel_0.fir.taps() == ours, g.tuner_0.fir.taps() == ours)
    """
    assert python(program, cwd=tmp_path, HOME=tmp_path).split()[-2:] == ["True", "True"]


def test_a_bad_spec_is_the_blocks_error(tmp_path):
    with pytest.raises(AssertionError, match="edge 30000 is above Nyquist, which is 24000"):
        compiled(tmp_path, RATE, ("taps", TAPS_BLOCK, {"edges": "[0, 8000, 9000, 30000]"}))


def test_taps_block_is_memoised():
    first = remezfir.blocks.equiripple_taps(51, 2, [0, 0.3, 0.4, 1], [1, 1, 0, 0], [])
    assert (
        remezfir.blocks.equiripple_taps(51, 2, np.array([0, 0.3, 0.4, 1]), (1, 1, 0, 0), [])
        is first
    )


def test_demo(tmp_path):
    output = run(sys.executable, EXAMPLES / "demo.py", tmp_path / "demo.png")
    assert re.search("Stock pm_remez (fails|rejects only)", output)
    assert float(re.search(r"(\S+) dB of rejection", output)[1]) == pytest.approx(129.4, abs=1)
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")


SPEC_BLOCKS = {
    "low_pass": remezfir.Spec.lowpass(48e3, (9600, 12e3), 0.1, 60),
    "high_pass": remezfir.Spec.highpass(48e3, (9600, 12e3), 0.1, 60),
    "band_pass": remezfir.Spec.bandpass(48e3, (4800, 7200, 12e3, 14400), 0.1, 60),
    "band_reject": remezfir.Spec.bandstop(48e3, (4800, 7200, 12e3, 14400), 0.1, 60),
    "multiband": remezfir.Spec(
        48e3,
        [
            remezfir.Band(0, 4800, 1, ripple_db=0.1),
            remezfir.Band(7200, 12e3, 0, atten_db=60),
            remezfir.Band(14400, 24e3, 0.5, ripple_db=0.1),
        ],
    ),
}


def test_spec_blocks_feed_stock_filters_with_their_defaults(tmp_path):
    parts, connections = [], []
    for name in SPEC_BLOCKS:
        parts += [
            (f"{name}_taps", f"variable_remezfir_{name}_taps", {}),
            (f"{name}_fir", "fir_filter_xxx", {"type": "ccf", "taps": f"{name}_taps"}),
            (f"{name}_sink", "blocks_vector_sink_x", {}),
        ]
        connections += [("source", f"{name}_fir"), (f"{name}_fir", f"{name}_sink")]
    script = compiled(tmp_path, RATE, IMPULSE, *parts, connections=connections)
    graph = runpy.run_path(str(script))["graph"]()
    graph.set_samp_rate(96000)
    graph.run()
    for name, spec in SPEC_BLOCKS.items():
        expected = remezfir.design(spec).taps
        heard = np.trim_zeros(np.array(getattr(graph, f"{name}_sink").data()))
        assert heard == pytest.approx(expected, abs=1e-6)
        assert getattr(graph, f"{name}_taps").spec.fs == 96000


def test_spec_block_follows_a_variable_and_keeps_its_taps_when_it_cannot(tmp_path):
    options = {"stop_edge": "edge", "gain": "4", "multiple": "4", "db_per_octave": "6"}
    compiled(
        tmp_path,
        RATE,
        IMPULSE,
        ("edge", "variable", {"value": "12000"}),
        ("taps", "variable_remezfir_low_pass_taps", options),
        ("fir", "fir_filter_xxx", {"type": "ccf", "taps": "taps"}),
        ("sink", "blocks_null_sink", {}),
        connections=[("source", "fir"), ("fir", "sink")],
    )
    program = """
        from graph import graph
        flowgraph = graph()
        for edge in 11000, 9000, 9601, 30000, 13000:
            flowgraph.set_edge(edge)
            print("taps", len(flowgraph.fir.taps()), round(sum(flowgraph.fir.taps())), flush=True)
    """
    output = python(program, cwd=tmp_path)
    first, last = (
        len(
            remezfir.design(
                remezfir.Spec.lowpass(48e3, (9600, edge), 0.1, 60, db_per_octave=6), multiple=4
            )
        )
        for edge in (11000, 13000)
    )
    assert re.findall(r"taps (\d+) 4", output) == [str(first)] * 4 + [str(last)]
    for reason in "ascending order", "more than max_taps, which is 8,000", "above Nyquist":
        assert re.search(f"Keeping the last good taps.*{reason}", output)


def test_a_bad_spec_is_the_spec_blocks_error(tmp_path):
    with pytest.raises(AssertionError, match=r"Ripple or Attenuation has 2 values\. Give 3"):
        compiled(
            tmp_path, RATE, ("taps", "variable_remezfir_multiband_taps", {"limits_db": "1, 60"})
        )


def test_spec_blocks_are_memoised_and_log_a_miss():
    program = """
        from gnuradio import remezfir
        arguments = "lowpass", 2, 1, [0.3, 0.4], 0.1, 60, 0, 21, "odd", 1, 8000
        call = lambda: remezfir.blocks.shape_taps(*arguments)
        print("same:", call() is call())
    """
    output = python(program)
    assert "same: True" in output
    assert "MISSES the spec" in output


def test_channel_filter_example_compiles_runs_and_rejects_the_neighbour(tmp_path):
    output = run(sys.executable, grcc(EXAMPLES / "channel_filter.grc", tmp_path))
    assert "meets the spec" in output
    assert 80 <= float(re.search(r"neighbour is (\S+) dB down", output)[1]) < 85


def test_quantized_taps_block_gives_floats_and_integers_and_follows_its_filter(tmp_path):
    block = "variable_remezfir_quantized_taps"
    compiled(
        tmp_path,
        RATE,
        IMPULSE,
        ("edge", "variable", {"value": "14000"}),
        ("taps", "variable_remezfir_low_pass_taps", {"stop_edge": "edge", "numtaps": "37"}),
        ("floats", block, {"bits": "0", "effort": "0.1"}),
        ("integers", block, {"bits": "10", "fraction_bits": "9", "output": "int", "gain": "free"}),
        ("fir", "fir_filter_xxx", {"type": "ccf", "taps": "floats"}),
        ("sink", "blocks_null_sink", {}),
        (
            "words",
            "blocks_vector_source_x",
            {"type": "int", "vector": "integers", "repeat": "False"},
        ),
        ("heard", "blocks_vector_sink_x", {"type": "int"}),
        connections=[("source", "fir"), ("fir", "sink"), ("words", "heard")],
    )
    program = """
        from gnuradio import remezfir
        from graph import graph
        flowgraph = graph()
        flowgraph.run()
        wanted = remezfir.quantize(flowgraph.taps, 10, fraction_bits=9, gain="free")
        assert flowgraph.heard.data() == wanted.integers.tolist()
        for edge in 15000, 10000:
            flowgraph.set_edge(edge)
            assert tuple(flowgraph.fir.taps()) == flowgraph.floats
            assert flowgraph.floats.meets_spec
            print("edge", flowgraph.floats.spec.bands[1].lo, flush=True)
    """
    output = python(program, cwd=tmp_path)
    assert re.findall(r"edge (\d+)\.0", output) == ["15000", "15000"]
    assert "Keeping the last good taps. No word length meets the spec" in output


def test_quantized_taps_block_asks_for_a_design(tmp_path):
    with pytest.raises(AssertionError, match="Give the bare ID of a Remez FIR taps block"):
        compiled(tmp_path, ("fixed", "variable_remezfir_quantized_taps", {"taps": "[1, 2, 1]"}))


def test_quantized_taps_example_shows_three_responses_and_follows_its_slider(tmp_path):
    grcc(EXAMPLES / "quantized_taps.grc", tmp_path)
    program = """
        import numpy as np
        from PyQt5 import Qt
        from quantized_taps import quantized_taps
        application = Qt.QApplication([])
        graph = quantized_taps()
        graph.start()
        for bits in 12, 10:
            graph._bits_win.d_widget.counter.setValue(bits)
            application.processEvents()
            for fir in graph.real_fir, graph.rounded_fir, graph.lattice_fir:
                print("dB", -20 * np.log10(abs(np.fft.rfft(fir.taps(), 4800)[1100:]).max()))
        graph.stop()
        graph.wait()
    """
    output = python(program, cwd=tmp_path, QT_QPA_PLATFORM="offscreen", HOME=tmp_path)
    down = np.reshape([float(x) for x in re.findall(r"^dB (\S+)", output, re.M)], (2, 3))
    # In 10 bits, keeping the passband takes part of the gain over rounding.
    assert (down[:, 0] > down[:, 2]).all() and (down[:, 2] > down[:, 1] + [8, 5]).all()
    assert down[0, 2] > down[1, 2] + 3
