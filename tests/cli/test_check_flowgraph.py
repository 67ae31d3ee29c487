"""`remezfir check FLOWGRAPH.grc`."""

import numpy as np
import pytest
from gnuradio import filter, remezfir
from gnuradio.fft import window
from gnuradio.remezfir import Band, Spec
from gnuradio.remezfir.compat import Firdes

from commands import data, said
from flowgraphs import EXAMPLES, write_flowgraph
from masks import gain_db

VARIABLES = [
    ("samp_rate", "variable", {"value": "2 * half"}),
    ("half", "parameter", {"value": "24e3"}),
    ("cutoff", "variable_qtgui_range", {"value": "int(samp_rate / 6)"}),
]
FIELDS = {"gain": "1", "samp_rate": "samp_rate", "width": "1500"}
CUTOFFS = {"low_cutoff_freq": "cutoff", "high_cutoff_freq": "2 * cutoff"}
STOCK = filter.firdes
BLOCKS = {
    "low": (
        "low_pass_filter",
        FIELDS | {"cutoff_freq": "cutoff"},
        STOCK.low_pass(1, 48e3, 8e3, 1500),
    ),
    "high": (
        "variable_high_pass_filter_taps",
        FIELDS | {"cutoff_freq": "cutoff", "gain": "10 ** (6 / 20)", "win": "window.WIN_BLACKMAN"},
        STOCK.high_pass(10**0.3, 48e3, 8e3, 1500, window.WIN_BLACKMAN),
    ),
    "one_sided": (
        "band_pass_filter",
        FIELDS | CUTOFFS | {"type": "fir_filter_ccc"},
        STOCK.complex_band_pass(1, 48e3, 8e3, 16e3, 1500),
    ),
    "reject": ("band_reject_filter", FIELDS | CUTOFFS, STOCK.band_reject(1, 48e3, 8e3, 16e3, 1500)),
    "in_a_field": (
        "freq_xlating_fir_filter_xxx",
        {
            "taps": "filter.firdes.low_pass_2(1, samp_rate, math.sqrt(9e6), 800, 40, "
            "window=window.WIN_HANN)"
        },
        STOCK.low_pass_2(1, 48e3, 3e3, 800, 40, window.WIN_HANN),
    ),
    "boxcar": ("fir_filter_xxx", {"taps": "[1 / 8] * 8"}, [1 / 8] * 8),
}


def checked(folder, *blocks):
    found = data(f"check {write_flowgraph(folder, *VARIABLES, *blocks)}")["filters"]
    return {one["name"]: one for one in found}


@pytest.mark.parametrize("name", BLOCKS)
def test_the_response_is_the_one_that_the_stock_taps_have(name, tmp_path):
    kind, fields, taps = BLOCKS[name]
    found = checked(tmp_path, (name, kind, fields))[name]
    assert found["numtaps"] == len(taps)
    for band in found["bands"]:
        gain = gain_db(taps, np.linspace(band["lo"], band["hi"], 9999), found["fs"])
        if band["gain"]:
            assert (
                0.8 * band["ripple_db"] < np.ptp(gain) <= band["ripple_db"] or np.ptp(gain) < 0.004
            )
        else:
            top = max(one["gain"] for one in found["bands"])
            assert 0 <= 20 * np.log10(top) - gain.max() - band["atten_db"] < 0.15
    spec = Spec(found["fs"], [Band(**band) for band in found["bands"]])
    assert found["fewest_taps"] == len(remezfir.design(spec)) <= len(taps)


def test_the_drop_ins_gain_is_measured(tmp_path):
    kind, fields, taps = BLOCKS["low"]
    far, ours = np.linspace(9500, 24e3, 9999), remezfir.firdes.low_pass(1, 48e3, 8e3, 1500)
    wanted = gain_db(taps, far, 48e3).max() - gain_db(ours, far, 48e3).max()
    assert checked(tmp_path, ("low", kind, fields))["low"]["drop_in_db"] == pytest.approx(
        wanted, abs=0.1
    )
    assert wanted > 5


@pytest.mark.parametrize(
    "function, arguments",
    [
        ("low_pass_2", [2, 8, 1, 0.3, 70, window.WIN_KAISER, 7.0]),
        ("band_pass", [1, 8, 1, 2, 0.3, window.WIN_BLACKMAN_hARRIS]),
        ("complex_band_reject", [1, 8, -1, 2, 0.3]),
        ("root_raised_cosine", [1, 4, 1, 0.35, 44]),
    ],
)
def test_the_taps_for_comparisons_are_stocks(function, arguments):
    wanted = getattr(STOCK, function)(*arguments)
    assert Firdes.bound(function, arguments, {}).stock_taps() == pytest.approx(wanted, abs=2e-6)


def test_taps_with_no_bands_have_their_peak_named(tmp_path):
    path = write_flowgraph(tmp_path, ("tilt", "fir_filter_xxx", {"taps": "[1.5, -0.5]"}))
    assert "peaks at +6.0 dB, at 0.5" in said(f"check {path}")


def test_the_tutorials_flowgraph_is_listed_and_not_changed():
    path = EXAMPLES / "tutorial/stock.grc"
    before, text = path.read_bytes(), said(f"check {path}")
    assert all(one in text for one in ("firdes.low_pass(", "The drop-in gives", "need only"))
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "code, words",
    [
        ("open('ran', 'w')", "it calls 'open'"),
        ("__import__('os').mkdir('ran')", "not plain arithmetic"),
        ("[open('ran', 'w') for _ in [1]]", "not plain arithmetic"),
        ("module.cutoff", "'module.cutoff' is not an enabled variable"),
        ("odd", "odd depends on itself"),
        ("9 ** 9 ** 9", "too large"),
        ("len([0] * 10 ** 12)", "too large"),
        ("1 / 0", "division by zero"),
        ("8k", "no Python expression"),
        ("-" * 9999 + "1", "no Python expression|too deeply"),
        ("30e3", "Nyquist"),
        ("1j", "cutoff_freq"),
    ],
    ids=range(12),
)
def test_it_runs_no_code_and_says_what_it_could_not_evaluate(code, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = checked(
        tmp_path,
        ("imports", "import", {"imports": "import os; os.mkdir('ran')"}),
        ("odd", "variable", {"value": code}),
        ("bad", "low_pass_filter", FIELDS | {"cutoff_freq": "odd"}),
        ("good", *BLOCKS["low"][:2]),
    )
    assert any(one in found["bad"]["obstacle"] for one in words.split("|"))
    assert found["good"]["numtaps"] == 77 and not (tmp_path / "ran").exists()


def test_blocks_that_use_other_taps_and_calls_inside_other_code(tmp_path):
    found = checked(
        tmp_path,
        ("theirs", "variable", {"value": "firdes.low_pass(1, samp_rate, 8e3, 1500)"}),
        ("ours", "variable_remezfir_low_pass_taps", {}),
        ("first", "fft_filter_xxx", {"taps": "theirs", "comment": "firdes.low_pass(1)"}),
        ("second", "fir_filter_xxx", {"taps": "ours"}),
        ("nested", "variable", {"value": "numpy.convolve([1], firdes.high_pass(1, 8, 2, 0.5))"}),
        ("recursive", "single_pole_iir_filter_xx", {}),
    )
    assert found["theirs"]["numtaps"] == 77 and "runs theirs" in found["first"]["remark"]
    assert "this module's design" in found["second"]["remark"] and "ours" not in found
    assert "high_pass" in found["nested"]["call"] and "recursive" in found["recursive"]["obstacle"]


def test_an_xml_flowgraph_of_gnu_radio_3_7(tmp_path):
    def block(kind, **fields):
        parts = (
            f"<param><key>{key}</key><value>{one}</value></param>" for key, one in fields.items()
        )
        return f"<block><key>{kind}</key>{''.join(parts)}</block>"

    fields = FIELDS | {"cutoff_freq": 8e3, "win": "firdes.WIN_HAMMING"}
    blocks = (
        block("variable", id="samp_rate", value=48e3),
        block("low_pass_filter", id="on", **fields),
    )
    off = block("low_pass_filter", id="off", _enabled=0, **fields)
    (path := tmp_path / "old.grc").write_text(
        f"<?xml version='1.0'?><flow_graph>{''.join(blocks)}{off}</flow_graph>"
    )
    assert [(one["name"], one["numtaps"]) for one in data(f"check {path}")["filters"]] == [
        ("on", 77)
    ]


@pytest.mark.parametrize(
    "text", ["", "[1, 2", "options: {}\nblocks: [3]", "<html/>", "<flow_graph>"]
)
def test_another_kind_of_file_is_refused(text, tmp_path):
    (path := tmp_path / "odd.grc").write_text(text)
    assert "odd.grc" in said(f"check {path}", 2)
