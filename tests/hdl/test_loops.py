"""Exported IIR filters and modulators, through the real GHDL, Icarus, Verilator and yosys."""

import re
import sys

import numpy as np
import pytest
from gnuradio.remezfir import FixedIir, FixedModulator, Format, SpecError, export
from loops import (
    Q15,
    lowpass,
    one_bit,
    seeded_iir,
    seeded_modulator,
    snr_db_of,
    tone_of,
)

import hdl_tools
from hdl_tools import check_both_languages
from helpers import run


def seeded_options(seed, folds):
    """A folded bench with several slots is slow, so only one in three has them."""
    rng = np.random.default_rng(seed)
    flags = "whole_bytes", "reset_active_low", "backpressure"
    has_slots = not folds or seed % 3 == 0
    return {name: bool(rng.integers(2)) for name in flags} | {
        "architecture": "folded" if folds else "shift_add",
        "pipelining": ["full", "medium", "minimal"][seed % 3],
        "iq": has_slots and seed % 4 < 2,
        "channels": int(rng.integers(1, 3 if folds else 6)) if has_slots else 1,
    }


@pytest.mark.parametrize("seed", range(8))
def test_an_iir_filter_gives_the_models_bits(seed, tmp_path):
    options = seeded_options(seed, seed % 2)
    hardware = check_both_languages(seeded_iir(seed), tmp_path, ["93", "08"][seed // 4], **options)
    assert hardware.multipliers == seed % 2


@pytest.mark.parametrize(
    "seed, folds", [(seed, 0) for seed in range(8)] + [(k, 1) for k in (1, 3, 4)]
)
def test_a_modulator_gives_the_models_bits(seed, folds, tmp_path):
    options = seeded_options(seed, folds)
    check_both_languages(seeded_modulator(seed), tmp_path, ["93", "08"][seed % 2], **options)


@pytest.mark.parametrize("clock, multipliers", [(None, 1), (20e6, 2)])
def test_a_whole_dac_is_one_module(clock, multipliers, tmp_path):
    dac = FixedModulator.from_spec(48e3, 384e3, 16e3, order=2, atten_db=60, clock=clock)
    hardware = check_both_languages(dac, tmp_path, whole_bytes=not clock, backpressure=not clock)
    assert hardware.multipliers <= multipliers
    assert ("s2_recalled" in (tmp_path / "fir.v").read_text()) == bool(clock)


PLAYER = """
module player;
  reg clk = 0;
  reg [23:0] samples [0:65535];
  integer n = 0;
  wire level, valid;
  fir loop (.clk(clk), .rst(1'b0), .s_axis_tdata(samples[n % 65536]), .s_axis_tvalid(1'b1),
            .m_axis_tdata(level), .m_axis_tvalid(valid));
  initial $readmemh("tone.mem", samples);
  always #1 clk = !clk;
  always @(posedge clk) begin
    if (valid) $write("%b", level);
    if (n == 65600) $finish(0);
    n <= n + 1;
  end
endmodule
"""


@pytest.mark.slow
def test_the_simulated_one_bit_modulator_keeps_its_snr(tmp_path):
    fixed = FixedModulator(one_bit(), Format(24, 23))
    export.verilog(fixed, tmp_path, backpressure=False)
    tone, cycles = tone_of(0.31 / 64, one_bit().max_input, 1 << 16)
    np.savetxt(tmp_path / "tone.mem", fixed.input.integers(tone) % 2**24, "%x")
    (tmp_path / "player.v").write_text(PLAYER)
    hdl_tools.tool("iverilog", "-o", "player", "fir.v", "player.v", cwd=tmp_path)
    bits = np.array(list(hdl_tools.tool("vvp", "player", cwd=tmp_path)[: 1 << 16]), int)
    assert snr_db_of(2 * bits - 1, cycles, 0, 1 / 64) >= one_bit().snr_db - 1


def test_one_multiplier_serves_all_the_sections(tmp_path):
    iir = FixedIir(lowpass(), Format(14, 13), Format(16, 13))
    hardware = export.verilog(iir, tmp_path, clocks_per_sample=1000, backpressure=False)
    size = hdl_tools.xilinx(tmp_path)
    assert size.dsps == hardware.resources.dsps == 1 and size.luts < 300
    assert hardware.clocks_per_sample <= 24


@pytest.mark.parametrize("model", [lambda: seeded_iir(2), lambda: seeded_modulator(3)])
def test_the_headers_command_makes_the_same_logic(model, tmp_path):
    def logic():
        return re.sub(r"(?m)^//.*\n", "", (tmp_path / "fir.v").read_text())

    export.verilog(model(), tmp_path, architecture="folded", channels=2)
    program = re.search(r'(?s)python3 -c "\n(.*?)//   "', (tmp_path / "fir.v").read_text())[1]
    before = logic()
    (tmp_path / "fir.v").unlink()
    run(sys.executable, "-c", re.sub(r"(?m)^//   ", "", program), cwd=tmp_path)
    assert logic() == before


@pytest.mark.parametrize(
    "options, message",
    [
        ({"architecture": "systolic"}, "shift_add"),
        ({"lanes": 2}, "lanes is for FIR filters"),
        ({"reload": True}, "reload is for FIR filters"),
        ({"architecture": "folded", "clocks_per_sample": 4}, r"Give at least 2\d"),
        ({"architecture": "shift_add", "clocks_per_sample": 40}, "always runs at the full rate"),
    ],
)
def test_options_that_a_loop_lacks_are_refused(options, message, tmp_path):
    with pytest.raises(SpecError, match=message):
        export.vhdl(FixedIir(lowpass(), Q15), tmp_path, **options)
