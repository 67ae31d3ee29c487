"""The `remezfir` command."""

import re
import sys

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import Spec, load
from scipy import signal

from commands import data, said
from helpers import ROOT, python, run

LOWPASS = "lowpass --fs 48k --edges 8k,10k --ripple-db 0.1 --atten-db 60"
SPEC = Spec.lowpass(48e3, (8e3, 10e3), 0.1, 60)


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_headline_command_writes_every_file(tmp_path):
    line = (
        "design lowpass --fs 48k --edges 8k,10k --ripple-db 0.1 --atten-db 80 --bits 16 "
        "-o taps.csv -o plot.png -o fir.vhd -o fir.json"
    )
    assert "meets the spec" in run(sys.executable, "-m", "gnuradio.remezfir", *line.split())
    fixed = load("fir.json")
    assert fixed.bits == 16 and load("taps.csv") == fixed
    assert np.abs(signal.freqz(fixed, 1, np.linspace(10e3, 24e3, 9999), fs=48e3)[1]).max() <= 1e-4
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    run("ghdl", "-a", "fir.vhd", "fir_tb.vhd")
    run("ghdl", "--elab-run", "fir_tb")


def test_the_stock_loader_reads_our_csv():
    from gnuradio import filter

    said(f"design {LOWPASS} -o a.csv -o a.json")
    shifted = "--fs 2 --edges -0.3,0,0.2,0.5 --ripple-db 1 --atten-db 30,40"
    said(f"design complex-bandpass {shifted} -o b.csv -o b.json")
    for name in "ab":
        assert filter.file_taps_loader(f"{name}.csv", False).get_taps() == load(f"{name}.json")


@pytest.mark.parametrize(
    "line",
    [
        "highpass --fs 2.4M --edges 200k,400k --ripple-db 1 --atten-db 50 --parity odd",
        "band-pass --fs 2 --edges .1,.2,.4,.5 --ripple-db 1 --atten-db 50 --gain 2",
        "bandstop --fs 2 --edges .1,.2,.4,.5 --ripple-db 1 --atten-db 50 --forced 0:1",
        "multiband --fs 2 --edges 0,.1,.2,.4,.5,1 --gains 1,0,.5 --limits-db 1,40,1",
        "multiband --fs 2 --edges .1,.9 --gains 1 --kind hilbert --numtaps 31",
        f"{LOWPASS} --minimum-phase",
        f"{LOWPASS} --numtaps 80 --delay 22",
        f"{LOWPASS} --iir",
        f"{LOWPASS} --bits auto --effort 0.1",
        "lowpass --fs 2 --edges .2,.6 --ripple-db 1 --atten-db 30 --multiplierless --effort 0.1",
        "halfband --fs 96k --passband 20k --atten-db 80",
        "nyquist --m 4 --fs 1 --passband 0.1 --atten-db 50",
        "root-nyquist --sps 4 --rolloff 0.3 --numtaps 25",
        "channelizer --channels 8",
        "resampler --interpolation 3 --decimation 2",
        "cic-compensator --stages 4 --rate 16 --fs 1M --passband 200k --stopband 300k",
        "inverse-sinc --fs 1 --passband 0.4",
        "hilbert --fs 1 --low 0.05 --ripple-db 0.1",
        "differentiator --fs 1 --passband .15 --stopband .25 --ripple-db .1",
        "min-uncertainty --n 3",
    ],
    ids=lambda line: re.sub(r" .*(?=--)", "", line),
)
def test_every_shape_and_family(line):
    figures = data(f"design {line} -o a.json -o a.svg")
    saved = load("a.json")
    assert figures["meets_spec"] and figures["error"] == saved.error
    assert figures["files"] == ["a.json", "a.svg"] and len(figures["bands"]) == len(
        saved.spec.bands
    )


def test_each_stage_of_a_chain_gets_its_files():
    line = "--fs 2.4M --decimation 20 --passband 30k --ripple-db 0.5 --atten-db 50"
    figures = data(f"design multistage {line} --bits 14 --effort 0.1 -o s.vhd -o s.txt")
    assert np.prod([stage["factor"] for stage in figures["stages"]]) == 20
    assert (
        list(load("s_2.txt")) == figures["stages"][1]["taps"] and "s_2_tb.vhd" in figures["files"]
    )


def test_a_spec_file_is_the_options_and_they_override_it(tmp_path):
    (tmp_path / "a.toml").write_text(
        'shape = "lowpass"\nfs = "48k"\nedges = [8e3, 10e3]\n'
        "ripple_db = 0.1\natten_db = 60\nnumtaps = 81"
    )
    assert data("design a.toml")["taps"] == list(remezfir.design(SPEC, 81))
    assert data("design a.toml --numtaps 41", 1)["numtaps"] == 41
    (tmp_path / "b.json").write_text(
        '{"family": "half-band", "fs": 4, "passband": 0.8, "numtaps": 11}'
    )
    assert data("design b.json")["taps"][5] == 0.5


def test_a_word_that_the_shortest_filter_misses_gets_more_taps():
    shortest = remezfir.design(SPEC)
    assert not remezfir.quantize(shortest, 13, effort=0.1).meets_spec
    assert len(shortest) < data(f"design {LOWPASS} --bits 13 --effort 0.1")["numtaps"] < 80


@pytest.mark.parametrize(
    "line, code, words",
    [
        ("design lowpas", 2, "Did you mean lowpass"),
        ("design lowpass --fs 48k", 2, "needs edges"),
        ("design halfband --fs 48k", 2, "--passband"),
        (f"design {LOWPASS} --fs 48x", 2, "48k"),
        (f"design {LOWPASS} --fs 8k", 2, "Nyquist"),
        (f"design {LOWPASS} -o a.xls", 2, "not known"),
        (f"design {LOWPASS} -o a.csv -o a.vhd", 2, "--bits"),
        (f"design {LOWPASS} --bits 9 -o 2-fast.vhd", 2, "identifier"),
        (f"design {LOWPASS} --iir --numtaps 9", 2, "does not go with --iir"),
        (f"design {LOWPASS} --effort 2", 2, "--bits"),
        (f"design {LOWPASS} -o a.csv -o /dev/null/a.json", 2, "No file was changed"),
        (f"design {LOWPASS} --numtaps 21 --bits auto", 3, "No word length"),
        ("design none.toml", 2, "No such file"),
        ("check none.csv", 2, "No such file"),
        ("quantize none.csv", 2, "--bits"),
    ],
)
def test_a_mistake_gives_a_message_and_no_file(line, code, words, tmp_path):
    assert words in said(line, code) and not list(tmp_path.iterdir())
    assert line == "design lowpas" or words in data(line, code)["error"]


def test_check_measures_anyones_taps():
    taps = signal.firwin(91, 9e3, fs=48e3, window=("kaiser", 7))
    np.savetxt("taps.txt", taps)
    figures = data(f"check taps.txt {LOWPASS}", 1)
    gains = np.abs(signal.freqz(taps, 1, np.linspace(10e3, 24e3, 9999), fs=48e3)[1])
    assert figures["bands"][1]["atten_db"] == pytest.approx(-20 * np.log10(gains.max()), abs=1e-3)
    best = remezfir.design(SPEC, 91)
    assert figures["excess_db"] == pytest.approx(20 * np.log10(figures["error"] / best.error))
    assert figures["fewest_taps"] == len(remezfir.design(SPEC))
    assert remezfir.quantize(best, figures["fewest_bits"]).meets_spec


def test_check_takes_integers_padding_any_phase_and_saved_specs():
    best = remezfir.design(SPEC, 81)
    best.save("best.json")
    np.savetxt("integers.txt", np.pad(np.rint(best.taps * -1e5), (0, 3)), "%d")
    assert data("check integers.txt best.json")["scale"] == pytest.approx(1e5, rel=1e-4)
    np.savetxt("loud.txt", 4 * best.taps)
    assert "--any-gain" in said("check loud.txt best.json", 1)
    assert data("check best.json")["excess_db"] == pytest.approx(0, abs=1e-3)
    remezfir.families.minimum_phase(SPEC).save("quick.npy")
    assert "magnitude only" in said(f"check quick.npy {LOWPASS}")


WINDOWED = signal.firwin(61, 0.3, window=("kaiser", 7))


@pytest.mark.parametrize(
    "taps",
    [WINDOWED, np.diff(WINDOWED), WINDOWED[12:], WINDOWED[14:-15] * np.exp(0.3j * np.arange(32))],
    ids=["even", "odd", "lopsided", "complex"],
)
def test_taps_with_no_spec_beat_rounding(taps):
    np.save("taps.npy", taps)
    figures = data("quantize taps.npy --bits 9 -o fixed.json")
    fixed, step = load("fixed.json"), 2.0 ** -figures["fraction_bits"]
    ours, rounded = (
        np.abs(np.fft.fft(one - taps, 1 << 15)).max()
        for one in (fixed.taps, np.round(taps / step) * step)
    )
    assert ours == pytest.approx(figures["error"], rel=1e-3) and ours < 0.99 * rounded
    assert np.abs(fixed.integers).max() <= 256


def test_integers_zeros_and_padding_survive_quantising():
    taps = np.pad(np.rint(signal.firwin(43, 0.5) * 2**15), (1, 0))
    np.savetxt("q15.txt", taps, "%+d")
    figures = data("quantize q15.txt --bits 12 --stopband-weight 10")
    integers = np.array(figures["integers"])
    assert sum(figures["taps"]) == pytest.approx(1, abs=0.02) and len(figures["warnings"]) >= 2
    assert np.array_equal(integers, integers[::-1]) and not integers[taps[1:] == 0].any()


def test_check_gives_the_true_ripple_when_the_gain_is_off():
    np.savetxt("taps.txt", 4 * remezfir.design(SPEC).taps)
    assert data(f"check taps.txt {LOWPASS}", 1)["bands"][0]["ripple_db"] == pytest.approx(
        0.095, abs=0.005
    )


def test_a_stopband_weight_buys_depth():
    def depth(fixed):
        return np.abs(fixed.response(np.linspace(0.4, 1, 2000))).max()

    plain, weighted = (remezfir.quantize_taps(WINDOWED, 9, stopband_weight=w) for w in (1, 10))
    assert depth(weighted) < 0.6 * depth(plain)


def test_the_manuals_commands_run(tmp_path):
    for page in ROOT / "README.md", ROOT / "docs/command.md":
        text = page.read_text().replace("\\\n", "")
        for spec in re.findall(r"```toml\n# (\S+)\n(.*?)```", text, re.DOTALL):
            (tmp_path / spec[0]).write_text(spec[1])
        lines = re.findall(r"^remezfir ((?:design|check|quantize) [^#\n]*)", text, re.MULTILINE)
        assert lines and all(said(line) for line in lines)


def test_the_command_starts_without_the_slow_libraries():
    python(
        """
        import sys
        import gnuradio.remezfir.cli
        slow = {"matplotlib", "scipy.signal", "fpylll", "mpmath", "gnuradio.gr"}
        assert not slow & {*sys.modules}
        """
    )
