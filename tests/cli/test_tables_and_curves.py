"""The command's forms for masks, responses, curves, least energy, pulses, banks and plots."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio.remezfir import Spec, design, design_iir, families, load

from commands import data, said
from masks import STEPS, room_db

LOWPASS = "lowpass --fs 48k --edges 8k,12k --ripple-db 0.5"
ECHO = [0, 4e3, 9e3, 16e3], [0, -1, -3, -2], [0, -20, -30, -45]


@pytest.fixture(autouse=True)
def in_a_folder_with_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"{f / 1e3},{lower or ''},{upper}" for f, lower, upper in STEPS)
    Path("mask.csv").write_text("\n".join(["kHz,lower,upper", *rows]))
    np.savetxt("echo.txt", np.transpose(ECHO))


def low_pass(atten_db=40, **options):
    return Spec.lowpass(48e3, (8e3, 12e3), 0.5, atten_db, **options)


@pytest.mark.parametrize(
    "line, call",
    [
        ("mask --fs 48k --table mask.csv", lambda: design(Spec.from_mask(48e3, STEPS))),
        ("mask --fs 48k --table mask.csv --iir", lambda: design_iir(Spec.from_mask(48e3, STEPS))),
        (
            "response --fs 48k --table echo.txt --invert --smoothing-hz 1k --max-boost-db 9",
            lambda: design(
                Spec.from_response(48e3, *ECHO, invert=True, smoothing_hz=1e3, max_boost_db=9)
            ),
        ),
        (
            "curve --fs 48k --curve deemphasis --tau 50e-6",
            lambda: design(Spec.from_curve(48e3, "deemphasis", tau=50e-6)),
        ),
        ("hum-comb --fs 1k --mains 60", lambda: design(Spec.hum_comb(1e3, 60))),
        (f"{LOWPASS} --atten-db 40,70", lambda: design(low_pass((40, 70)))),
        (f"{LOWPASS} --atten-db 40 --flatness 0:3", lambda: design(low_pass(flatness={0: 3}))),
        (
            f"{LOWPASS} --atten-db 40 --numtaps 41 --objective energy",
            lambda: design(low_pass(), 41, objective="energy"),
        ),
        (
            "matched-rrc --sps 4 --rolloff 0.3 --numtaps 33",
            lambda: families.matched_rrc(4, 0.3, numtaps=33),
        ),
        ("filter-bank --channels 4 --atten-db 50", lambda: families.filter_bank(4, atten_db=50)),
    ],
    ids=lambda value: value.split()[0] if isinstance(value, str) else "",
)
def test_the_command_gives_what_python_does(line, call):
    said(f"design {line} -o filter.json")
    assert load("filter.json").report() == call().report()


def test_integer_taps_for_a_mask_pass_its_check_and_others_fail_it():
    said("design mask --fs 48k --table mask.csv --bits 12 --effort 0.1 -o ours.csv -o fir.vhd")
    assert room_db(load("ours.csv"), STEPS) >= 0
    assert data("check ours.csv mask --fs 48k --table mask.csv")["meets_spec"]
    np.savetxt("theirs.txt", design(low_pass()))
    assert not data("check theirs.txt mask --fs 48k --table mask.csv", 1)["meets_spec"]


def test_a_spec_file_has_the_rows_or_names_a_table_beside_it():
    Path("specs").mkdir()
    Path("mask.csv").rename("specs/mask.csv")
    Path("specs/named.toml").write_text('shape = "mask"\nfs = "48k"\ntable = "mask.csv"')
    Path("specs/rows.json").write_text(json.dumps({"shape": "mask", "fs": 48e3, "table": STEPS}))
    assert load("specs/named.toml") == load("specs/rows.json") == Spec.from_mask(48e3, STEPS)
    assert data("design specs/named.toml")["meets_spec"]


def test_a_table_is_never_overwritten_and_its_faults_are_named():
    assert "mask.csv" in said("design mask --fs 48k --table mask.csv -o mask.csv", 2)
    assert "line 11" in said("design mask --fs 32k --table mask.csv", 2)
    assert Spec.from_mask(48e3, "mask.csv") == Spec.from_mask(48e3, STEPS)


def test_a_bank_writes_each_prototype():
    found = data("design filter-bank --channels 4 --atten-db 50 --bits 12 --effort 0.1 -o bank.csv")
    assert found["channel_map"] == [0, 1, 6, 7] and found["error_db"] < -47
    for name in "analysis", "synthesis":
        assert list(load(f"bank_{name}.csv")) == found[name]["taps"]


def test_filters_in_files_are_joined_and_drawn():
    design(low_pass()).save("low.json")
    np.savetxt("tilt.txt", [0.5, 1])
    said("cascade low.json tilt.txt -o both.json")
    assert load("both.json").taps == pytest.approx(np.convolve(load("low.json"), [0.5, 1]))
    said("cascade tilt.txt --minimum-phase -o quick.json")
    assert load("quick.json").taps == pytest.approx([1, 0.5], abs=1e-6)
    said("plot low.json tilt.txt --view phase --log-frequency -o both.svg")
    assert all(words in Path("both.svg").read_text() for words in ("tilt.txt", "phase"))
