"""The streaming blocks' GRC definitions and examples, through the real grcc."""

import re
import sys

import pytest
import yaml

from flowgraphs import EXAMPLES, compiled, grcc
from helpers import ROOT, python, run


def test_every_block_has_help_and_the_one_category():
    for path in (ROOT / "grc").glob("*.yml"):
        block = yaml.safe_load(path.read_text())
        assert block["category"] == "[Remez FIR]" and len(block["documentation"]) > 200, path


def test_every_example_flowgraph_is_compiled_by_some_test():
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    assert [path.name for path in EXAMPLES.glob("*.grc") if f'"{path.name}"' not in tests] == []


def test_fm_receiver_hears_the_weak_station(tmp_path):
    output = run(sys.executable, grcc(EXAMPLES / "fm_receiver.grc", tmp_path), timeout=60)
    assert float(re.search(r"tone is (\S+) dB above", output)[1]) > 60


def test_float_and_fixed_differ_by_half_a_last_bit(tmp_path):
    output = run(sys.executable, grcc(EXAMPLES / "float_and_fixed.grc", tmp_path), timeout=60)
    assert re.search(r"at most 0\.5[01] last bits, with 0 saturations", output)


def test_live_retuning_follows_its_controls_and_survives_a_bad_value(tmp_path):
    grcc(EXAMPLES / "live_retuning.grc", tmp_path)
    program = """
        import pmt
        from PyQt5 import Qt
        from live_retuning import live_retuning
        from streams import until
        application = Qt.QApplication([])
        graph = live_retuning()
        graph.start()
        until(lambda: graph.band.nitems_written(0))
        for centre in 20000, 1000, 60000:
            graph._centre_win.d_widget.counter.setValue(centre)
            application.processEvents()
            graph.band.wait()
            print("edge", graph.band.design().spec.bands[1].lo, flush=True)
        typed = pmt.cons(pmt.intern("numtaps"), pmt.from_long(301))
        graph.length.message_port_pub(pmt.intern("msg"), typed)
        until(lambda: len(graph.low.taps()) == 301)
        band, low = graph.band_response.qwidget(), graph.low_response.qwidget()
        until(lambda: application.processEvents() or band.shown is graph.band.design())
        until(lambda: application.processEvents() or "301" in low.headline.text())
        graph.stop()
        graph.wait()
    """
    output = python(
        program,
        cwd=tmp_path,
        timeout=60,
        QT_QPA_PLATFORM="offscreen",
        HOME=tmp_path,
        PYTHONPATH=ROOT / "tests",
    )
    assert re.findall(r"edge (\d+)\.0", output) == ["15000", "15000", "55000"]
    assert "miss" not in output.lower()
    assert "Request refused" in output


def test_every_filter_block_runs_and_follows_its_variables(tmp_path):
    filters = {
        "low_pass": {"type": "cc_translating", "center_freq": "center_freq", "decimation": "2"},
        "high_pass": {"interpolation": "2"},
        "band_pass": {},
        "band_reject": {},
        "multiband": {},
    }
    parts = [
        ("samp_rate", "variable", {"value": "48000"}),
        ("center_freq", "variable", {"value": "samp_rate / 8"}),
        *[(name, "variable", {"value": "1"}) for name in ("fs", "gain", "edges", "request")],
        ("bits", "variable", {"value": "12"}),
        ("source", "blocks_vector_source_x", {"vector": "[0.5] + [0] * 999", "repeat": "False"}),
        ("taps", "variable_remezfir_low_pass_taps", {}),
        (
            "fixed_taps",
            "variable_remezfir_quantized_taps",
            {"bits": "bits", "method": "round", "output": "int"},
        ),
        (
            "fixed",
            "remezfir_fixed_fir",
            {"ports": "complex", "output_bits": "24", "output_fraction_bits": "22"},
        ),
    ]
    parts += [(name, f"remezfir_{name}_filter", options) for name, options in filters.items()]
    names = [*filters, "fixed"]
    parts += [(f"{name}_sink", "blocks_vector_sink_x", {}) for name in names]
    connections = [pair for name in names for pair in (("source", name), (name, f"{name}_sink"))]
    compiled(tmp_path, *parts, connections=connections)
    program = f"""
        import numpy as np
        from graph import graph
        flowgraph = graph()
        flowgraph.set_samp_rate(96000)
        flowgraph.set_bits(10)
        flowgraph.run()
        assert flowgraph.low_pass.center_freq() == 12000
        assert flowgraph.fixed.fir().design.bits == 10
        for name in {names}:
            block, heard = getattr(flowgraph, name), getattr(flowgraph, name + "_sink").data()
            design = block.fir().design if name == "fixed" else block.design()
            wanted = design.taps[:: 2 if name == "low_pass" else 1] / 2
            assert np.abs(heard[: len(wanted)] - wanted).max() < 1e-6
            print(name, design.spec.fs, len(heard))
    """
    assert re.findall(r"(\d+)\.0 (\d+)", python(program, cwd=tmp_path, timeout=60)) == [
        ("96000", "500"),
        ("192000", "2000"),
        *[("96000", "1000")] * 4,
    ]


def test_edges_out_of_order_are_the_blocks_error(tmp_path):
    with pytest.raises(AssertionError, match="pass_edge <= stop_edge"):
        compiled(
            tmp_path,
            ("samp_rate", "variable", {"value": "48000"}),
            ("source", "blocks_null_source", {}),
            ("low", "remezfir_low_pass_filter", {"stop_edge": "100"}),
            ("sink", "blocks_null_sink", {}),
            connections=[("source", "low"), ("low", "sink")],
        )


def test_bare_integers_and_wide_pairs_connect_to_stock_blocks(tmp_path):
    fixed = {"ports": "iq", "taps": "[3, -2]", "tap_fraction_bits": "1", "input_bits": "20"}
    fixed |= {"output_bits": "40", "output_fraction_bits": "16"}
    source = {"type": "int", "vlen": "2", "vector": "[1, 2, 0, 0]", "repeat": "False"}
    compiled(
        tmp_path,
        ("source", "blocks_vector_source_x", source),
        ("fixed", "remezfir_fixed_fir", fixed),
        ("sink", "blocks_vector_sink_x", {"type": "int", "vlen": "4"}),
        ("silence", "blocks_vector_source_x", {"repeat": "False"}),
        (
            "low",
            "remezfir_low_pass_filter",
            {"samp_rate": "8e3", "pass_edge": "1e3", "stop_edge": "2e3"},
        ),
        ("end", "blocks_null_sink", {}),
        connections=[("source", "fixed"), ("fixed", "sink"), ("silence", "low"), ("low", "end")],
    )
    program = "from graph import graph; g = graph(); g.run(); print(*g.sink.data()[::2])"
    assert python(program, cwd=tmp_path, timeout=60).split() == ["3", "6", "-2", "-4"]
