"""The QT GUI Filter Response block, and how the other blocks read in GRC's editor."""

import re

import numpy as np
import pmt
import pytest
import yaml
from gnuradio import blocks, filter, gr, remezfir
from gnuradio.remezfir import Spec, design, families

from flowgraphs import compiled
from helpers import ROOT, python
from streams import post
from windows import QtCore, figures_in, pg, until

SPEC = Spec.lowpass(48e3, (8e3, 10e3), 0.1, 80)


@pytest.fixture
def display():
    pg.mkQApp()
    block = remezfir.blocks.filter_response(fs=48e3)
    block.qwidget().show()
    yield block
    block.qwidget().deleteLater()
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.Type.DeferredDelete)


def shows(display, words):
    panel = display.qwidget()
    until(lambda: words in figures_in(panel))
    until(lambda: not panel.plot.worker.is_busy)
    return panel.plot.frame


def test_a_design_has_its_mask_and_plain_taps_have_their_figures(display):
    display.set_taps(design(SPEC))
    assert shows(display, "margin +0.59 dB").shades
    display.set_taps(filter.firdes.low_pass(1, 48e3, 8e3, 1500))
    assert not shows(display, "attenuation 53 dB").shades
    display.set_sample_rate(96e3)
    assert shows(display, "48 kHz").x_range == (0, 48e3)


def test_bad_taps_are_explained_and_the_last_good_ones_stay(display):
    display.set_taps(design(SPEC))
    shows(display, "84 taps")
    display.set_taps([1, np.nan])
    display.set_sample_rate(-1)
    assert shows(display, "finite numbers").layers[0].trace.label == "84 taps"


def test_messages_from_a_designer_bring_their_mask_and_bad_ones_do_no_harm(display):
    designer = remezfir.blocks.filter_designer(shape="lowpass", fs=8e3, ripple_db=0.5, atten_db=50)
    graph, errors = gr.top_block(), blocks.message_debug()
    graph.msg_connect(designer, "taps", display, "taps")
    graph.msg_connect(display, "error", errors, "store")
    graph.start()
    try:
        for message in (
            pmt.PMT_T,
            {"taps": "none"},
            {"taps": [1], "edges": 1, "gains": 1, "limits_db": 1},
        ):
            post(display, "taps", message)
        post(designer, "spec", {"edges": [1e3, 2e3]})
        frame = shows(display, "limit 50 dB")
        assert frame.layers[0].trace.spec == Spec.lowpass(8e3, (1e3, 2e3), 0.5, 50)
        post(display, "taps", pmt.init_f32vector(3, [1, 2, 1]))
        shows(display, "3 taps")
        until(lambda: errors.num_messages() == 3)
    finally:
        graph.stop()
        graph.wait()


def test_it_follows_filter_blocks(display):
    followed = [remezfir.blocks.low_pass_filter(48e3, (8e3, 10e3), 0.1, 80)]
    display.follow(lambda: followed[0])
    shows(display, "84 taps")
    followed[0].set_atten_db(40)
    shows(display, "limit 40 dB")
    followed[0] = filter.fir_filter_fff(1, [1, 1])
    shows(display, "2 taps")
    followed[0] = filter.freq_xlating_fir_filter_ccf(1, [1, 1, 1], 10e3, 48e3)
    shows(display, "3 taps")
    assert "centres this response on 10,000 Hz" in display.qwidget()._remark.text()
    followed[0] = remezfir.blocks.iir_cascade(remezfir.design_iir(SPEC))
    shows(display, "sections")
    followed[0] = blocks.null_sink(4)
    shows(display, "no filter to show")


def test_the_grc_block_follows_a_slider(tmp_path):
    slider = {"value": "10000", "start": "0", "stop": "24000", "step": "100"}
    compiled(
        tmp_path,
        ("samp_rate", "variable", {"value": "48000"}),
        ("edge", "variable_qtgui_range", slider),
        ("taps", "variable_remezfir_low_pass_taps", {"pass_edge": "8000", "stop_edge": "edge"}),
        ("shown", "remezfir_qtgui_filter_response", {"title": "<i>it's", "view": "passband"}),
        kind="qt_gui",
    )
    program = """
        from windows import pg, until
        from graph import graph
        application = pg.mkQApp()
        flowgraph = graph()
        flowgraph.show()
        panel = flowgraph.shown.qwidget()
        for edge in 12000, 7000, 14000:
            flowgraph._edge_win.d_widget.counter.setValue(edge)
            until(lambda: panel.shown is flowgraph.taps and not panel.plot.worker.is_busy)
            frame = panel.plot.frame
            print("edge", frame.layers[0].trace.spec.bands[1].lo, frame.viewpoint.view)
    """
    output = python(program, cwd=tmp_path, HOME=tmp_path, PYTHONPATH=ROOT / "tests", timeout=60)
    shown = [line for line in output.splitlines() if line.startswith("edge")]
    assert shown == [f"edge {edge}.0 passband" for edge in (12000, 12000, 14000)]


@pytest.mark.parametrize(
    "make, text",
    [
        (lambda: design(SPEC), "84 taps, 80.6 dB, delay 41.5"),
        (
            lambda: remezfir.quantize(design(SPEC), 8, method="round"),
            "84 taps of 8 bits, .*, MISSES the spec",
        ),
        (lambda: remezfir.design_iir(SPEC), r"order 9, 8\d.\d dB, delay [\d.]+ to [\d.]+"),
        (lambda: families.hilbert(2, 0.1, ripple_db=0.1), r"\d+ taps, ripple 0.0\d+ dB, delay \d+"),
    ],
)
def test_a_value_reads_usefully_in_the_editor(make, text):
    """GRC's variable editor shows str(value)."""
    found = make()
    assert re.fullmatch(text, str(found)) and str(found) in repr(found)


@pytest.mark.parametrize("words", ["low pass", "high pass", "band pass", "band reject"])
def test_grcs_search_finds_our_blocks_by_stocks_names(words):
    """GRC looks for the words in each block's label."""
    labels = [
        yaml.safe_load(one.read_text())["label"] for one in (ROOT / "grc").glob("*.block.yml")
    ]
    found = {label.split()[-1] for label in labels if words in label.lower()}
    assert found == {"Filter", "Taps"}
