"""Exported chains, through the real GHDL, Icarus, Verilator and yosys."""

import re

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import FixedChain, FixedCic, Format, SpecError, export

import hdl_tools
from chains import down_by_64, seeded_chain
from commands import data, said
from hdl_tools import check_both_languages

LEAN = {"backpressure": False, "reset_datapath": False}
SLOW_SEEDS = [pytest.param(seed, marks=pytest.mark.more_seeds) for seed in (5, 6, 8, 9, 11)]


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 7, 10, *SLOW_SEEDS])
def test_both_languages_give_the_models_bits_at_the_clock_that_was_planned(seed, tmp_path):
    chain, rng = seeded_chain(seed), np.random.default_rng(seed)
    flags = "whole_bytes", "reset_active_low", "backpressure", "reset_datapath"
    options = {name: bool(rng.integers(2)) for name in flags} | {
        "iq": chain.iq,
        "channels": int(rng.integers(1, min(chain.clock // chain.fs, 3) + 1)),
        "pipelining": ["full", "medium", "minimal"][seed % 3],
    }
    hardware = check_both_languages(chain, tmp_path, ["93", "08"][seed % 2], **options)
    assert hardware.clocks_per_sample * options["channels"] <= chain.clock / chain.fs_in
    assert chain.multipliers or not hardware.multipliers


@pytest.mark.parametrize(
    ("order", "rate", "settings", "options"),
    [
        (4, 25, {}, {"iq": True, **LEAN}),
        (1, 2, {}, {"channels": 3}),
        (3, 4, {"max_rate": 11}, {"iq": True}),
        (3, 5, {"interpolating": True}, {"channels": 2, "iq": True}),
        (2, 2, {"interpolating": True, "max_rate": 5}, LEAN),
    ],
)
def test_a_cic_filter_alone(order, rate, settings, options, tmp_path):
    cic = FixedCic(order, rate, Format(10, 9), Format(12, 11), **settings)
    assert cic.report() in check_both_languages(cic, tmp_path, **options).report()


def test_a_pdm_microphone(tmp_path):
    chain = FixedChain.from_spec(
        3.072e6, 48e3, 20e3, atten_db=90, input="pdm", iq=False, clock=49.152e6
    )
    assert check_both_languages(chain, tmp_path).multipliers == 1
    assert re.search(r"\[0:0\] +s_axis_tdata", (tmp_path / "fir.v").read_text())


@pytest.mark.slow
def test_down_by_64_is_smaller_than_a_hand_design(tmp_path):
    chain = down_by_64()
    hardware = check_both_languages(chain, tmp_path, iq=True, **LEAN)
    size = hdl_tools.xilinx(tmp_path)
    assert (size.dsps, size.block_rams) == (1, 0) and size.luts < 941 and size.registers < 1191
    assert (
        hardware.resources == pytest.approx(size[:4], rel=0.2) and hardware.clocks_per_sample == 1
    )
    # The bench's worst-case input drives the output to both its ends.
    words = re.findall(r"outputs\[\d+\] = 36'h(\w+)", (tmp_path / "fir_tb.v").read_text())
    assert {2**17 - 1, 2**17} <= {int(word, 16) % 2**18 for word in words}


def test_an_up_converter_by_64_gives_an_output_at_every_clock(tmp_path):
    chain = FixedChain.from_spec(1.92e6, 122.88e6, 768e3)
    assert export.verilog(chain, tmp_path, iq=True, **LEAN).clocks_per_sample == 64
    bench = tmp_path / "fir_tb.v"
    text, changes = re.subn(r"due_at\(got\) \+ \d+", "due_at(got)", bench.read_text())
    bench.write_text(text)
    assert changes == 1 and "PASS" in hdl_tools.run_verilog_bench(tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": 2}, "on each of 2 channels.* at least 245.76 MHz"),
        ({"lanes": 2}, "lanes is for a single filter"),
        ({"architecture": "folded"}, "architecture is for a single filter"),
        ({"reload": True}, "taps are fixed"),
        ({"iq": 2}, "True or False"),
    ],
)
def test_bad_options(options, message, tmp_path):
    with pytest.raises(SpecError, match=message):
        export.verilog(down_by_64(), tmp_path, **options)


def test_the_command_plans_saves_and_exports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec = "--fs-in 8M --fs-out 1M --passband 300k --atten-db 60 --input-bits 12 --headroom-bits 1"
    report = said(f"chain {spec} --center-freq 2M --clock 32M --iq -o a.v -o a.json -o a.png")
    assert (
        "meets the spec" in report and "CORDIC" in report and "no tone clips up to 0.00" in report
    )
    assert "0x40000000" in (tmp_path / "a.v").read_text() and "PASS" in hdl_tools.run_verilog_bench(
        tmp_path, "a"
    )
    assert remezfir.load("a.json").output == Format(13, 11)
    assert data("chain a.json --no-backpressure -o b.vhd")["files"] == ["b.vhd", "b_tb.vhd"]
    assert "remezfir chain a.json --no-backpressure -o b.vhd" in (tmp_path / "b.vhd").read_text()
    said("plot a.json -o c.png")
    for line, remedy in [
        ("chain --fs-in 8M --passband 1k", "--fs-out is missing"),
        ("chain a.json --clock 9M", "Leave out --clock"),
        (f"chain {spec} -o a.coe", "End it in .v"),
        (f"chain {spec} --clock 1M", "at least 8 MHz"),
        ("design a.json", "Give it to remezfir chain"),
        ("check a.json", "holds a bit-true chain"),
    ]:
        assert remedy in said(line, 2)
