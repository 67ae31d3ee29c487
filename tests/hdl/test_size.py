"""The hardware's size, and our estimate of it, by the real yosys and nextpnr."""

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import Band, FixedFir, Format, Spec, export

import hdl_tools

Q15 = Format(16, 15)
LEAN = {"backpressure": False, "reset_datapath": False}


def lowpass(numtaps, bits, edges=None, **options):
    passband, stopband = edges or (0.2, 0.2 + 8 / numtaps)
    design = remezfir.design(Spec(2, [Band(0, passband, 1), Band(stopband, 1, 0)]), numtaps)
    return FixedFir(remezfir.quantize(design, bits, method="round"), Q15, Q15, **options)


def synthesised(fir, folder, **options):
    """It also checks the estimate."""
    hardware, size = export.verilog(fir, folder, **options), hdl_tools.xilinx(folder)
    assert hardware.resources == pytest.approx(size[:4], rel=0.2)
    assert hardware.multipliers == size.dsps
    return size


@pytest.fixture(scope="module")
def highpass():
    return FixedFir.from_spec(Spec.highpass(2, (0.45, 0.55), 1, 60), Q15, Q15)


@pytest.mark.parametrize(
    ("clocks", "dsps", "luts", "registers"), [(8, 16, 1000, 800), (64, 2, 260, 180)]
)
@pytest.mark.slow
def test_a_lean_folded_filter(clocks, dsps, luts, registers, tmp_path):
    size = synthesised(
        lowpass(255, 18), tmp_path, architecture="folded", clocks_per_sample=clocks, **LEAN
    )
    assert (size.dsps, size.block_rams) == (dsps, 0)
    assert size.luts <= luts and size.registers <= registers


def test_the_thesis_highpass_is_small(highpass, tmp_path):
    size = synthesised(highpass, tmp_path)
    assert 500 < size.luts < 1250 and size.depth <= 2 and size.input_load < 40


@pytest.mark.slow
def test_less_pipelining_saves_cells(highpass, tmp_path):
    export.verilog(highpass, tmp_path, pipelining="medium")
    cells, megahertz = hdl_tools.ice40(tmp_path)
    assert 1000 < cells <= 1750 and megahertz > 80


def test_the_systolic_form_is_one_cascade_and_no_input_drives_its_enables(highpass, tmp_path):
    size = synthesised(highpass, tmp_path, architecture="systolic")
    not_powers = [tap for tap in highpass.integers[:23] if abs(tap).bit_count() > 1]
    assert any(tap % 2 == 0 for tap in not_powers)  # yosys breaks the cascade at those if it can
    assert size.dsps == len(not_powers) == size.cascaded + 1 and size.input_load < 40


@pytest.mark.slow
def test_channels_and_loaded_taps_keep_the_cascade(tmp_path):
    size = synthesised(lowpass(31, 14), tmp_path, channels=4, reload="symmetric")
    assert size.dsps == 16 and size.cascaded >= 14 and size.input_load < 100


@pytest.mark.slow
def test_last_bit_sums_save_logic(tmp_path):
    exact, cut = (synthesised(lowpass(59, 18, last_bit=flag), tmp_path) for flag in (False, True))
    assert cut.luts < 0.85 * exact.luts


@pytest.mark.parametrize(("clocks", "multipliers"), [(4, 6), (1000, 1)])
def test_folding_shares_dsp_slices(highpass, clocks, multipliers, tmp_path):
    options = {"architecture": "folded", "clocks_per_sample": clocks}
    assert synthesised(highpass, tmp_path, **options).dsps == multipliers
    assert export.vhdl(highpass, tmp_path, **options).clocks_per_sample == min(clocks, 23)


def multipliers(fir, folder, architecture="systolic", **options):
    return export.verilog(fir, folder, architecture=architecture, **options).multipliers


@pytest.mark.parametrize("rate", ["decimation", "interpolation"])
def test_a_half_band_needs_an_eighth_of_its_length(rate, tmp_path):
    fir = lowpass(47, 16, (0.4, 0.6), **{rate: 2})
    assert synthesised(fir, tmp_path, architecture="systolic").dsps == 6
    for numtaps in 15, 31, 71:
        assert (
            multipliers(lowpass(numtaps, 14, (0.42, 0.58), **{rate: 2}), tmp_path)
            <= (numtaps + 1) // 8
        )


@pytest.mark.parametrize(
    ("numtaps", "rates", "count"),
    [
        (32, {}, 16),
        (32, {"decimation": 4}, 4),
        (64, {"interpolation": 4}, 8),
        (63, {"interpolation": 4}, 8),
        (60, {"interpolation": 5}, 7),
        (96, {"interpolation": 8}, 6),
    ],
)
def test_symmetry_halves_the_multipliers_at_any_rate(numtaps, rates, count, tmp_path):
    assert multipliers(lowpass(numtaps, 18, **rates), tmp_path) <= count


def test_rate_changes_save_adders(tmp_path):
    def adders(**rates):
        return export.verilog(lowpass(32, 12, (0.15, 0.25), **rates), tmp_path).adders

    assert max(adders(decimation=4), adders(interpolation=4)) < adders() - 15


def test_i_and_q_share_a_multiplier_if_there_is_time(tmp_path):
    fir = lowpass(31, 16)
    counts = [
        multipliers(fir, tmp_path, "folded", clocks_per_sample=n, iq=True) for n in (16, 32, None)
    ]
    assert counts == [2, 1, 2]


def test_the_latency_does_not_grow_with_the_length(tmp_path):
    rng = np.random.default_rng(0)
    firs = (FixedFir(rng.integers(50, 60, n), Q15, Q15, tap_fraction_bits=5) for n in (8, 300))
    assert len({export.vhdl(fir, tmp_path, architecture="systolic").latency for fir in firs}) == 1
