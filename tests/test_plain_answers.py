"""Calls whose literal answer would mislead: each must do what was meant, or say why not."""

import json
import re
import warnings
from itertools import pairwise

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio import remezfir
from gnuradio.remezfir import DesignWarning, Spec, SpecError, design, families, load, quantize
from gnuradio.remezfir.cli import command
from scipy import signal

from flowgraphs import compiled
from helpers import python

SPEC = Spec.lowpass(48e3, (8e3, 10e3), 0.1, 60)


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def said(line, code=0):
    result = CliRunner().invoke(command, line.split(), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output


def designed(line, code=0):
    return said(f"design {line}", code)


@pytest.mark.parametrize("factor", [2, 0.5, -3, np.float32(4), np.int64(2)])
def test_a_number_scales_a_design(factor):
    found = design(SPEC)
    for scaled in factor * found, found * factor, found / (1 / factor):
        assert list(scaled) == pytest.approx([float(factor) * tap for tap in found])
    scaled = found * factor
    assert scaled.meets_spec
    assert remezfir.measure(list(scaled), scaled.spec).error == pytest.approx(found.error)


def test_a_number_scales_integer_and_loaded_taps_too():
    fixed = quantize(design(SPEC, 71), 14)
    fixed.save("taps.csv")
    for taps in fixed, load("taps.csv"):
        assert list(3 * taps) == pytest.approx([3 * tap for tap in taps])


def test_adding_designs_says_what_to_use():
    with pytest.raises(TypeError, match="convolve"):
        design(SPEC) + design(SPEC)


def test_a_cic_compensator_reports_the_cascades_aliases():
    with pytest.warns(DesignWarning, match="not 85"):
        taps = families.cic_compensator(3, 16, 1, 0.2, 0.3, atten_db=85)
    f = np.linspace(1e-3, 0.2, 200)
    aliases = np.concatenate([k + side * f for k in range(1, 8) for side in (-1, 1)])
    cic = signal.freqz(np.ones(16) / 16, 1, aliases, fs=16)[1] ** 3
    worst = np.abs(cic * signal.freqz(list(taps), 1, aliases, fs=1)[1]).max()
    assert f"{-20 * np.log10(worst):.1f} dB down" in str(taps.report())


def test_an_interpolator_from_the_command_has_unit_gain():
    designed(
        "lowpass --fs 48k --edges 4k,6k --ripple-db 0.1 --atten-db 60 --bits 16 "
        "--interpolation 4 -o up.vhd -o up.json"
    )
    assert sum(load("up.json")) / 4 == pytest.approx(1, abs=0.01)


def test_the_stages_of_a_chain_can_be_connected(tmp_path):
    designed(
        "multistage --fs 1M --decimation 24 --passband 10k --ripple-db 0.1 --atten-db 70 "
        "--bits 16 -o x.vhd --input-bits 14 --output-bits 18"
    )
    words = []
    for path in sorted(tmp_path.glob("x_?.vhd")):
        ports = re.findall(r"_t?data\s*: (?:in|out)\s+\w+\((\d+) downto", path.read_text())
        words.append([int(top) + 1 for top in ports])
    assert len(words) > 1 and (words[0][0], words[-1][1]) == (14, 18)
    assert all(before[1] == after[0] for before, after in pairwise(words))


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (
            "multistage --fs 960k --decimation 8 --passband 40k --ripple-db 0.1 --atten-db 60 "
            "--interpolation 2",
            "--interpolating",
        ),
        ("arbitrary-resampler --rate 0.75 --atten-db 40", "use resampler"),
    ],
)
def test_vhdl_with_the_wrong_rate_is_refused(tmp_path, line, remedy):
    assert remedy in designed(f"{line} --bits 14 -o wrong.vhd", 2)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("factor", "aliases"), [(4, False), (8, True)])
def test_vhdl_that_aliases_is_warned_of(factor, aliases):
    line = "lowpass --fs 48k --edges 4k,8k --ripple-db 0.2 --atten-db 40 --bits 12 -o down.vhd"
    assert ("aliases into" in designed(f"{line} --decimation {factor}")) == aliases


@pytest.mark.parametrize("transitions", ["bounded", "monotonic"])
def test_check_names_a_hump(transitions):
    spec = "bandpass --fs 48k --edges 1k,2k,5k,12k --ripple-db 0.5 --atten-db 50"
    designed(f"{spec} --transitions {transitions} -o taps.csv")
    assert ("have a hump" in said(f"check taps.csv {spec}")) == (transitions == "bounded")


def test_a_half_band_is_lengthened_to_meet_its_spec_in_the_word():
    real = families.halfband(48e3, 10e3, atten_db=70)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DesignWarning)
        assert not quantize(real, 14).meets_spec
    designed("halfband --fs 48k --passband 10k --atten-db 70 --bits 14 -o half.json")
    assert load("half.json").meets_spec and len(load("half.json")) > len(real)


@pytest.mark.parametrize("has_checksum", [True, False])
@pytest.mark.parametrize(
    "make",
    [design, lambda spec: quantize(design(spec, 71), 14), remezfir.design_iir],
    ids=["real", "integer", "iir"],
)
def test_an_edited_spec_gets_a_new_verdict(tmp_path, make, has_checksum):
    path = tmp_path / "saved.json"
    make(SPEC).save(path)
    entries = json.loads(path.read_text())
    if not has_checksum:
        del entries["spec_crc32"]
    path.write_text(json.dumps(entries))
    assert load(path).meets_spec
    entries["spec"]["bands"][1]["atten_db"] = 90
    path.write_text(json.dumps(entries))
    with pytest.warns(DesignWarning, match="MISS"):
        assert not load(path).meets_spec


@pytest.mark.parametrize("bits", [None, 14])
@pytest.mark.parametrize(
    ("edit", "verdict"),
    [
        (lambda spec: spec.update(forced=[[1500, 0]]), "at a forced point"),
        (lambda spec: spec.update(transitions="monotonic"), "with a hump"),
        (lambda spec: spec["bands"].pop(), "meet this spec's limits. They"),
    ],
    ids=["forced", "transitions", "fewer bands"],
)
def test_any_edit_of_a_spec_is_measured(tmp_path, edit, verdict, bits):
    found = design(Spec.bandpass(48e3, (1e3, 2e3, 5e3, 12e3), 0.5, 45), 101, transitions="bounded")
    path = (quantize(found, bits, effort=0.1) if bits else found).save(tmp_path / "saved.json")
    entries = json.loads(path.read_text())
    edit(entries["spec"])
    path.write_text(json.dumps(entries))
    with pytest.warns(DesignWarning, match=verdict):
        report = load(path).report()
    assert "forced to 0\n" not in report and "below 0 " not in report


@pytest.mark.parametrize(
    ("name", "value"), [("gain", "free"), ("hold", 0), ("transitions", "free"), ("time_limit", 1)]
)
def test_quantising_an_approximation_refuses_options_of_filters(name, value):
    polynomial = remezfir.approx.minimax(np.exp, (0, 1), 3)
    with pytest.raises(SpecError, match=name):
        quantize(polynomial, 12, **{name: value})


@pytest.mark.parametrize("delay", [31.3, 20.7])
def test_a_fractional_delay_leaks_no_numpy_warning(delay):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", DesignWarning)
        assert design(SPEC, 64, delay=delay).delay == delay


def low_pass_graph(folder, **parameters):
    return compiled(
        folder,
        ("source", "blocks_null_source", {}),
        ("low_pass", "remezfir_low_pass_filter", {"samp_rate": "48000", **parameters}),
        ("sink", "blocks_null_sink", {}),
        connections=[("source", "low_pass"), ("low_pass", "sink")],
    )


def test_the_editor_refuses_an_impossible_spec(tmp_path):
    with pytest.raises(AssertionError, match="max_taps"):
        low_pass_graph(tmp_path, pass_edge="8000", stop_edge="8000.001")


@pytest.mark.parametrize(("stop_edge", "aliases"), [(8000, False), (9000, True)])
def test_a_decimator_that_aliases_into_its_passband_is_warned_of(tmp_path, stop_edge, aliases):
    low_pass_graph(tmp_path, pass_edge="4000", stop_edge=str(stop_edge), decimation="4")
    log = python("from graph import graph; graph()", cwd=tmp_path)
    assert ("from 8000 to 9000 aliases" in log) == aliases


def test_a_modulator_with_its_own_step_claims_no_bound():
    modulator = remezfir.shaping.optimal([0.25, 0.5, 0.25], 48, order=2, step=0.1)
    assert modulator.distortion < remezfir.shaping.distortion([0.25, 0.5, 0.25], 48)
    assert modulator.optimality.lower_bound is None


@pytest.mark.parametrize("radix", [2, 16])
def test_a_coe_file_of_zeros_needs_no_word_length(radix, tmp_path):
    (tmp_path / "zeros.coe").write_text(f"radix={radix}; coefdata=0,00;")
    assert remezfir.load(tmp_path / "zeros.coe") == (0, 0)


def test_an_export_with_no_formats_is_logged_and_does_not_raise(tmp_path):
    taps = remezfir.quantize_taps([0.25, 0.5, 0.25], 8)
    assert not remezfir.blocks.export_filter(taps, str(tmp_path), "fir", "systolic", 0)
    assert list(tmp_path.iterdir()) == []


def test_given_fraction_bits_are_kept_even_if_they_clip_a_tap():
    design = remezfir.design(Spec.lowpass(2, (0.2, 0.3), 0.5, 40))
    assert remezfir.quantize(design, 5, fraction_bits=6, effort=0.1).fraction_bits == 6


def test_what_cannot_be_quantised_or_divided_gets_its_own_remedy():
    spec = Spec.lowpass(2, (0.2, 0.6), 1, 30)
    chain = remezfir.families.multistage(2, 4, 0.1, ripple_db=1, atten_db=30)
    for given, words in (
        (chain, "stages"),
        ([1], "quantize_taps"),
    ):
        with pytest.raises(remezfir.SpecError, match=words):
            remezfir.quantize(given, 12)
    with pytest.raises(remezfir.SpecError, match="divisor"):
        remezfir.design(spec) / 0
