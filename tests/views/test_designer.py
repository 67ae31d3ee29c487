"""The designer window, driven with mouse and key events."""

import gc
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from gnuradio import filter, remezfir
from gnuradio.fft import window as stock_window
from gnuradio.remezfir import Spec, design, design_iir, families, load, quantize
from gnuradio.remezfir.views import scenes
from gnuradio.remezfir.views.qt.application import new_window
from gnuradio.remezfir.views.qt.theme import use_theme
from gnuradio.remezfir.views.qt.toolkit import Qt, QtCore, QtWidgets, pg

from helpers import python, run
from masks import STEPS, gain_db, room_db
from windows import (
    Answers,
    QTest,
    choose,
    click,
    drag,
    enter,
    figures_in,
    mouse,
    press,
    settle,
    show_view,
    type_into,
    until,
    wheel,
)

START = Spec.lowpass(48e3, (8e3, 10e3), 0.1, 80)


@pytest.fixture
def open_window(tmp_path, monkeypatch):
    """An exception in a slot fails the test."""
    monkeypatch.chdir(tmp_path)
    errors, windows, interval = [], [], sys.getswitchinterval()
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append(error[1]))

    def opened(file=None):
        pg.mkQApp()
        windows.append(window := new_window(file, "system"))
        window.resize(1280, 720)
        settle(window)
        return window

    yield opened
    for window in windows:
        window.session.cancel()
        window.deleteLater()
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.Type.DeferredDelete)
    sys.setswitchinterval(interval)
    for error in errors:
        raise error


@pytest.fixture
def window(open_window):
    return open_window()


def labels(window):
    return [layer.trace.label for layer in window.plot.frame.layers]


def test_it_opens_on_a_low_pass_with_its_figures_in_view(window):
    assert settle(window) == design(START)
    text = figures_in(window.panel)
    for words in "84 taps", "delay 41.5 samples", "84 multiplications", "margin +0.59 dB":
        assert words in text
    (line,) = window.plot.frame.lines
    assert line.y[line.x > 10e3].max() == pytest.approx(-80.6, abs=0.1)


def test_a_dragged_edge_changes_the_field_and_the_taps_and_undoes_in_one_step(window):
    found = drag(window, (10e3, -40), (12e3, -40))
    edge = found.spec.bands[1].lo
    assert edge == pytest.approx(12e3, abs=60) and edge % 10 == 0
    assert window.form.field("edges", 1).text() == f"{edge / 1e3:g}k"
    assert found == design(Spec.lowpass(48e3, (8e3, edge), 0.1, 80))
    press(window, "Ctrl+Z")
    assert settle(window) == design(START) and not window.commands["Undo"].isEnabled()
    click(window, "Redo")
    assert settle(window) == found


def test_an_edge_stops_short_of_its_neighbour(window):
    enter(window, "atten_db", "20")
    passband, stopband = drag(window, (8e3, -15), (20e3, -15), steps=1).spec.bands
    assert 9.9e3 <= passband.hi < stopband.lo == 10e3


def test_the_limits_can_be_dragged(window):
    found = drag(window, (18e3, -80), (18e3, -50))
    assert found.spec.bands[1].atten_db == pytest.approx(50, abs=1)
    show_view(window, "Passband")
    found = drag(window, (4e3, 0.05), (4e3, 0.02))
    assert found.spec.bands[0].ripple_db == pytest.approx(0.04, abs=0.003)


def test_a_masks_corner_can_be_dragged_and_its_rows_typed(window):
    choose(window, "shape", "mask")
    found = drag(window, (12e3, -50), (10e3, -60))
    assert gain_db(found, np.linspace(10.1e3, 24e3, 999), 48e3).max() < -59
    table = window.form.field("table")
    table.setFocus()
    QtWidgets.QApplication.clipboard().setText("0\t-1\t1\n4 kHz\t-1\t1\n6k\t\t1\n6k\t\t-33\n")
    QTest.keyClick(table, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClick(table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    until(lambda: window.session.scene.result is not found)
    assert 0 <= room_db(settle(window), [(6e3, None, -33), (24e3, None, -33)]) < 3


@pytest.mark.parametrize(
    "shape, start, end, name, value",
    [
        ("bandpass", (6e3, -40), (4e3, -40), "edges", 4e3),
        ("multiband", (21e3, -70), (21e3, -40), "limits_db", 40),
        ("channelizer", (0.7, -40), (0.9, -40), "transition", 0.8),
        ("rate_converter", (14e3, -40), (12e3, -40), "passband", 12e3),
    ],
)
def test_other_shapes_can_be_dragged(window, shape, start, end, name, value):
    before = choose(window, "shape", shape)
    assert drag(window, start, end).figures.length != before.figures.length
    numbers = remezfir.jobs.named_values(window.session.document.entries, name)[name]
    assert np.isclose(numbers, value, rtol=0.03).any()


def test_values_are_typed_with_prefixes_and_a_new_shape_keeps_the_rate(window):
    enter(window, "fs", "2.4M")
    enter(window, "edges", "300 kHz", 1)
    assert enter(window, "edges", "200k", 0).spec == Spec.lowpass(2.4e6, (2e5, 3e5), 0.1, 80)
    assert choose(window, "shape", "highpass").spec == Spec.highpass(2.4e6, (4e5, 5e5), 0.1, 80)
    assert choose(window, "shape", "lowpass").spec.bands[0].hi == 2e5


def test_the_design_follows_typing_with_no_enter(window):
    QTest.keyClicks(window.form.field("numtaps"), "101")
    until(lambda: len(window.session.scene.result) == 101)


@pytest.mark.parametrize(
    "name, item, text, words",
    [
        ("fs", None, "fast", "Sample rate is 'fast'"),
        ("fs", None, "", "Give a value"),
        ("fs", None, "12k", "Nyquist"),
        ("edges", 1, "7k", "above the one before"),
        ("atten_db", None, "-3", "Attenuation is -3"),
        ("numtaps", None, "1e9", "Number of taps"),
        ("ripple_db", None, "<b>1", "'<b>1'"),
    ],
)
def test_a_bad_value_is_explained_beside_its_field(window, name, item, text, words):
    good, before = settle(window), window.form.field(name, item).text()
    assert enter(window, name, text, item) is good and labels(window) == ["84 taps"]
    assert list(window.form.messages()) == [name] and words in window.form.messages()[name]
    until(lambda: "last good design" in window.state.text())
    assert enter(window, name, before, item) == good and not window.form.messages()


def start_an_endless_design(window):
    enter(window, "ripple_db", "1e-7")
    enter(window, "atten_db", "230")
    type_into(window.form.field("edges", 1), "8000.7")
    until(window.progress.isVisible)


def test_a_slow_design_shows_progress_and_the_next_change_cancels_it(window):
    start_an_endless_design(window)
    assert "Designing" in window.state.text()
    assert enter(window, "edges", "14k", 1).spec.bands[1].lo == 14e3
    until(lambda: not window.session.designer.has_threads and not window.progress.isVisible(), 20)


def test_a_slow_design_can_be_cancelled_and_the_last_good_one_stays(window):
    start_an_endless_design(window)
    good = window.session.scene.result
    click(window, "Cancel")
    until(lambda: not window.session.designer.has_threads, 20)
    assert settle(window) is good and "cancelled" in window.form.messages()["edges"]


def test_no_design_runs_on_the_guis_thread(window, monkeypatch):
    threads, designed = [], scenes.jobs.designed
    monkeypatch.setattr(
        scenes.jobs,
        "designed",
        lambda *one: threads.append(threading.get_ident()) or designed(*one),
    )
    drag(window, (10e3, -40), (12e3, -40))
    assert threads and threading.get_ident() not in threads


def test_a_word_length_shows_real_rounded_and_optimised_taps(window):
    enter(window, "atten_db", "60")
    enter(window, "numtaps", "71")
    found = enter(window, "bits", "11")
    assert found.bits == 11 and found.error < quantize(found.real, 11, method="round").error
    tops = {line.layer.role: line.y[line.x > 10e3].max() for line in window.plot.frame.lines}
    assert tops["real"] < tops["main"] < tops["rounded"]
    assert [one[:18] for one in labels(window)] == [
        "11 bits, optimised",
        "11 bits, rounded, ",
        "floating point",
    ]


def test_every_shape_opens_on_a_filter_that_every_view_can_show(window):
    for name in families.ALL_SHAPES:
        assert choose(window, "shape", name).meets_spec and not window.form.messages(), name
        assert window.session.is_current and window.session.scene.entries["shape"] == name
        for index in range(window.panel.tabs.count()):
            window.panel.tabs.setCurrentIndex(index)
            settle(window)
            frame = window.plot.frame
            assert frame.lines or "pole" in frame.note, (name, frame.note)


def test_iir_shows_its_poles_and_hides_what_does_not_apply(window):
    enter(window, "numtaps", "101")
    found = choose(window, "designer", "iir")
    assert found.order == design_iir(START).order
    assert not window.form.field("numtaps").isVisible() and window.form.field("orders").isVisible()
    show_view(window, "Poles and zeros")
    poles = next(line for line in window.plot.frame.lines if line.mark == "poles")
    assert poles.x + 1j * poles.y == pytest.approx(found.poles)
    assert len(choose(window, "designer", "")) == 101


def test_the_cursor_reads_out_and_the_wheel_zooms(window):
    plot = window.plot
    mouse(plot, "Move", plot.pixel_of(9e3, -30), held=None)
    f = plot.point_at(plot.pixel_of(9e3, -30).toPoint())[0]
    assert f"{gain_db(settle(window), [f], 48e3)[0]:.1f}"[:-1] in window.panel.read_out.text()
    wheel(plot, (9e3, -30), 8)
    settle(window)
    assert np.ptp(plot.frame.lines[0].x) < 12e3
    enter(window, "atten_db", "60")
    assert np.ptp(plot.frame.lines[0].x) < 12e3
    mouse(plot, "ButtonDblClick", plot.pixel_of(9e3, -30))
    settle(window)
    assert np.ptp(plot.frame.lines[0].x) == 24e3


def test_an_edge_is_dragged_on_a_logarithmic_axis_too(window):
    QTest.mouseClick(window.panel.log_frequency, Qt.MouseButton.LeftButton, pos=QtCore.QPoint(8, 8))
    settle(window)
    assert drag(window, (8e3, -40), (1e3, -40)).spec.bands[0].hi == pytest.approx(1e3, rel=0.02)


def test_a_zoom_just_as_the_axis_changes_does_no_harm(window):
    window.panel.log_frequency.setChecked(True)
    wheel(window.plot, (9e3, -30), 3)
    for notches in 200, -900:
        settle(window)
        wheel(window.plot, (9e3, -30), notches)
        window.plot.grab()
    assert settle(window) and window.plot.is_logarithmic


def test_one_click_pins_a_design_and_one_overlays_stock_firdes(window):
    click(window, "Pin")
    enter(window, "atten_db", "60")
    click(window, "Stock firdes")
    settle(window)
    call = window.statusBar().currentMessage()
    stock = eval(call, {"firdes": filter.firdes, "window": stock_window})
    assert labels(window)[1:] == [
        f"stock firdes, {len(stock)} taps",
        "84 taps, 80.6 dB, delay 41.5",
    ]
    line = window.plot.frame.lines[1]
    assert 10 ** (line.y / 20) == pytest.approx(10 ** (gain_db(stock, line.x, 48e3) / 20), abs=1e-6)
    assert remezfir.measure(stock, settle(window).spec).meets_spec and len(stock) < 95
    choose(window, "shape", "hilbert")
    assert (
        len(labels(window)) == 2 and "Stock firdes has only" in window.statusBar().currentMessage()
    )


def test_a_saved_design_is_opened_as_it_is_and_then_edited_and_saved(open_window):
    saved = quantize(design(Spec.highpass(8e3, (1e3, 1.5e3), 0.5, 40), 41), 10, seed=5, effort=0.1)
    saved.save("high.json")
    window = open_window("high.json")
    assert settle(window) == saved and not window.isWindowModified()
    fields = [("edges", 0), ("edges", 1), ("atten_db", None), ("numtaps", None), ("bits", None)]
    assert [window.form.field(*one).value() for one in fields] == ["1k", "1.5k", "40", "41", "10"]
    found = enter(window, "atten_db", "45")
    assert window.isWindowModified()
    press(window, "Ctrl+S")
    settle(window)
    assert load("high.json") == found != saved and not window.isWindowModified()
    press(window, "Ctrl+Z")
    assert settle(window) == saved and window.isWindowModified()


SAVED = {
    "curve": lambda: design_iir(Spec.from_curve(48e3, "riaa")),
    "firpm": lambda: remezfir.firpm(30, [0, 0.4, 0.5, 1], [1, 1, 0, 0]),
    "pulse": lambda: families.matched_rrc(4, 0.3, numtaps=33),
    "plan": lambda: families.rate_converter(44100, 48000, 20e3),
    "chain": lambda: families.multistage(48e3, 12, 1.5e3, ripple_db=0.1, atten_db=60),
    "bank": lambda: families.filter_bank(4, atten_db=50),
    "farrow": lambda: families.farrow(48e3, 16e3, atten_db=50),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_kind_of_saved_result_opens(open_window, name):
    (saved := SAVED[name]()).save("saved.json")
    window = open_window("saved.json")
    assert settle(window).report() == saved.report() and not window.form.messages()
    assert window.form.field("fs_in" if name == "plan" else "fs").isVisible() != (
        name in ("curve", "pulse")
    )
    if name == "curve":  # its spec stays, and the kind of filter can still be changed
        assert len(choose(window, "designer", "")) > 1000


def test_a_handwritten_spec_file_is_not_overwritten_without_asking(open_window):
    text = '# ours\nfs = "8k"\n[[bands]]\nedges = [0, "1k"]\ngain = 1\nripple_db = 1\n'
    Path("mine.toml").write_text(text := text + '[[bands]]\nedges = ["2k", "4k"]\natten_db = 40\n')
    window = open_window("mine.toml")
    assert settle(window).spec == Spec.lowpass(8e3, (1e3, 2e3), 1, 40)
    found = enter(window, "atten_db", "55")
    with Answers("copy"):
        press(window, "Ctrl+S")
    settle(window)
    assert Path("mine.toml").read_text() == text and load("copy.toml") == found.spec
    assert open_window("copy.toml").session.document.may_overwrite


def test_anyones_taps_are_pinned_beside_the_filter_for_the_same_response(window):
    np.savetxt("theirs.txt", taps := filter.firdes.band_pass(1, 48e3, 6e3, 12e3, 1500))
    with Answers("theirs.txt"):
        click(window, "Open...")
    found = settle(window)
    assert labels(window)[1] == "theirs.txt, 77 taps" and len(found) < 77
    assert window.form.field("shape").value() == "bandpass"
    assert remezfir.measure(taps, found.spec).meets_spec


def test_a_table_is_loaded_and_a_damaged_file_is_explained(window):
    Path("mask.csv").write_text("\n".join(f"{f},{lo or ''},{hi}" for f, lo, hi in STEPS))
    Path("bad.json").write_text('{"figures": 1')
    choose(window, "shape", "mask")
    with Answers("mask.csv"):
        click(window, "Load...")
    found = settle(window)
    assert found.spec == Spec.from_mask(48e3, STEPS)
    with Answers("bad.json", "Ok") as dialogs:
        press(window, "Ctrl+O")
    assert "not valid JSON" in dialogs.said[0] and settle(window) is found


def test_it_exports_every_format_and_vhdl_that_passes_its_bench(window):
    enter(window, "atten_db", "30")
    with Answers("fir.vhd", "Ok") as dialogs:
        click(window, "Export...")
    assert "Give a word length" in dialogs.said[0] and not Path("fir.vhd").exists()
    found = enter(window, "bits", "10")
    click(window, "HDL")
    assert enter(window, "input_bits", "9") is found
    for suffix in ".csv", ".txt", ".npy", ".mat", ".coe", ".h", ".svg", ".vhd", ".grc":
        with Answers(f"fir{suffix}"):
            click(window, "Export...")
        settle(window)
        assert Path(f"fir{suffix}").stat().st_size
    assert load("fir.csv") == found and list(load("fir.coe")) == found.integers.tolist()
    assert "8 downto 0" in Path("fir.vhd").read_text() and window.isWindowModified()
    run("ghdl", "-a", "fir.vhd", "fir_tb.vhd")
    run("ghdl", "--elab-run", "fir_tb")


def test_an_export_finishes_a_cancelled_search_and_shows_what_it_writes(window):
    enter(window, "atten_db", "60")
    type_into(window.form.field("bits"), "11")
    window.commands["Cancel the design"].trigger()  # before any result can arrive
    assert window.session.final_result() is None
    with Answers("fir.csv"):
        click(window, "Export...")
    assert settle(window).bits == 11 and load("fir.csv") == settle(window)
    gc.collect()  # the dialog that waited must leave no timer behind
    QTest.qWait(60)


def test_nothing_is_exported_while_a_value_is_bad(window):
    enter(window, "atten_db", "-3")
    with Answers("fir.csv", "Ok") as dialogs:
        click(window, "Export...")
    assert "Attenuation is -3" in dialogs.said[0] and not Path("fir.csv").exists()


def test_it_copies_the_design(window):
    found, copied = drag(window, (10e3, -40), (12e3, -40)), {}
    for name in "Python", "Command line", "Expression for a GRC field", "GRC flowgraph":
        window.commands[name].trigger()
        settle(window)
        copied[name] = QtWidgets.QApplication.clipboard().text()
    exec(copied["Python"], names := {})
    assert names["taps"] == found == eval(copied["Expression for a GRC field"])
    assert copied["Command line"].startswith("remezfir design lowpass --fs 48k --edges 8k,1")
    assert "variable_remezfir_low_pass_taps" in copied["GRC flowgraph"]


@pytest.mark.parametrize(
    "answers, closes, saves", [(["Cancel"], 0, 0), (["Discard"], 1, 0), (["Save", "kept"], 1, 1)]
)
def test_it_asks_before_unsaved_work_is_lost(window, answers, closes, saves):
    QTest.keyClicks(window.form.field("numtaps"), "101")  # not even entered yet
    with Answers(*answers) as dialogs:
        press(window, "Ctrl+Q")
    settle(window)
    until(lambda: window.isVisible() != closes)
    assert "not saved" in dialogs.said[0] and Path("kept.toml").exists() == saves
    assert not saves or "numtaps = 101" in Path("kept.toml").read_text()


def test_opening_a_file_asks_too(window):
    design(Spec.lowpass(2, (0.2, 0.4), 1, 40)).save("other.json")
    found = enter(window, "atten_db", "50")
    with Answers("other.json", "Cancel"):
        click(window, "Open...")
    assert settle(window) is found


def test_the_plot_follows_a_dark_theme(window):
    for theme, is_dark in ("dark", True), ("light", False):
        use_theme(pg.mkQApp(), theme)
        settle(window)
        assert (window.plot.grab().toImage().pixelColor(3, 3).lightness() < 60) == is_dark


COMMAND = """
    import sys
    {before}
    from click.testing import CliRunner
    from gnuradio.remezfir.cli import command
    result = CliRunner().invoke(command, ["gui"], catch_exceptions=False)
    print(result.exit_code, result.output)
"""


@pytest.mark.parametrize("missing", [["pyqtgraph"], ["PyQt5", "PyQt6", "PySide2", "PySide6"]])
def test_without_qt_the_command_says_what_to_install(missing):
    output = python(COMMAND.format(before=f"sys.modules |= dict.fromkeys({missing})"))
    assert output.startswith("2 Error") and "apt install python3-pyqtgraph python3-pyqt5" in output


def test_without_a_display_the_command_says_so():
    output = python(COMMAND.format(before=""), QT_QPA_PLATFORM="", DISPLAY="", WAYLAND_DISPLAY="")
    assert output.startswith("2 Error: There is no display")


def test_the_command_opens_a_file_and_ends_during_a_design(tmp_path):
    spec = 'shape = "lowpass"\nfs = 2\nedges = [0.3, 0.30003]\nripple_db = 1e-7\natten_db = 230'
    (tmp_path / "endless.toml").write_text(spec)
    program = """
        import sys
        from gnuradio.remezfir.cli import main
        from gnuradio.remezfir.views.qt.window import DesignerWindow
        show = DesignerWindow._show_progress
        def close_when_busy(window):
            show(window)
            if window.progress.isVisible() and "endless" in window.windowTitle():
                print("slow modules:", {"matplotlib", "gnuradio.gr"} & sys.modules.keys())
                window.close()
        DesignerWindow._show_progress = close_when_busy
        sys.argv = ["remezfir", "gui", "endless.toml", "--theme", "dark"]
        main()
    """
    assert "slow modules: set()" in python(program, cwd=tmp_path, timeout=60)
