"""Exported filters, through the real GHDL."""

import re

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import FixedFir, Format, Spec, export

import fixed_reference
import hdl_tools
from helpers import run

Q15 = Format(16, 15)
RATES = [(1, 1), (1, 3), (4, 1), (2, 3), (5, 2), (1, 1), (6, 4), (1, 12), (2, 1), (1, 1)]


def swept_fir(index, rng):
    """The index picks the rates and the symmetry; the rest is by chance."""
    tap_bits, input_bits = rng.choice([(3, 1), (5, 3), (8, 8), (10, 12), (4, 16), (36, 7), (4, 40)])
    taps = fixed_reference.random_integers(rng, tap_bits, rng.integers(2, 12)) | 1
    taps = taps * rng.choice([0, 1, 1, 1, 2, 4], len(taps))
    taps[0] = taps[0] or 3
    mirrored = [taps[-2::-1], taps[::-1], np.append(0, -taps[::-1]), -taps[::-1], [0, 0], []]
    taps = np.append(taps, mirrored[index % 6]).astype(np.int64)
    shift = int(rng.choice([-2, 0, 1, tap_bits - 1, tap_bits, tap_bits + 2]))
    output_bits = int(np.clip(tap_bits + input_bits - shift + rng.integers(-3, 4), 1, 64))
    up, down = RATES[index % len(RATES)]
    rounding = list(fixed_reference.ROUND)[index // 2 % 3]
    formats = Format(int(input_bits), 0), Format(output_bits, -shift)
    return FixedFir(taps, *formats, down, up, rounding=rounding, tap_fraction_bits=0)


def vectors(folder, which, slot):
    table = re.search(rf"constant {which} .*?;", (folder / "fir_tb.vhd").read_text(), re.S)[0]
    words = [int(digits, 16) % 2**slot for digits in re.findall(r'x"(\w+)"', table)]
    return [word - (word >> (slot - 1) << slot) for word in words]


@pytest.mark.parametrize("architecture", export.ARCHITECTURES)
@pytest.mark.parametrize("index", range(15))
def test_every_architecture_gives_the_models_bits(architecture, index, tmp_path):
    rng = np.random.default_rng([index, len(architecture)])
    fir = swept_fir(index, rng)
    options = {"iq": index % 4 == 1, "whole_bytes": index % 5 == 1}
    if architecture == "folded" and index % 3:
        options["clocks_per_sample"] = fir.interpolation + int(rng.integers(1, 5))
    export.vhdl(fir, tmp_path, architecture=architecture, **options)
    output = hdl_tools.run_bench(tmp_path, standard=["93", "08"][index % 2])
    assert "PASS" in output and output.count("\n") == 1
    hdl_tools.tool(
        "ghdl", "synth", f"--std={['08', '93'][index % 2]}", "fir.vhd", "-e", "fir", cwd=tmp_path
    )


@pytest.mark.parametrize("index", range(10))
def test_the_benchs_vectors_are_right_and_reach_the_largest_sums(index, tmp_path):
    fir = swept_fir(index, np.random.default_rng(index))
    export.vhdl(fir, tmp_path)
    inputs = vectors(tmp_path, "INPUTS", fir.input.bits)
    assert vectors(tmp_path, "OUTPUTS", fir.output.bits) == fixed_reference.outputs(fir, inputs)[0]
    sums = [total * 2**fir.shift for total in fixed_reference.exact_sums(fir, inputs)]
    assert (min(sums), max(sums)) == fir.sum_range


@pytest.mark.parametrize(
    ("tap_bits", "bits", "up"), [(18, 8, 1), (24, 16, 1), (24, 8, 2), (8, 8, 3)]
)
@pytest.mark.parametrize("rounding", ["nearest", "truncate"])
def test_the_vectors_show_the_last_bit_of_every_tap(tap_bits, bits, up, rounding, tmp_path):
    design = remezfir.design(Spec.lowpass(2, (0.2, 0.4), 0.1, 70))
    fixed, word = remezfir.quantize(design, tap_bits, method="round"), Format(bits, bits - 1)

    def fir(taps):
        return FixedFir(
            taps, word, word, 1, up, rounding=rounding, tap_fraction_bits=fixed.fraction_bits
        )

    export.vhdl(fir(fixed.integers), tmp_path)
    inputs, outputs = (vectors(tmp_path, which, bits) for which in ("INPUTS", "OUTPUTS"))
    for change in *np.eye(len(fixed), dtype=int), *-np.eye(len(fixed), dtype=int):
        assert fir(fixed.integers + change).simulate(inputs).tolist() != outputs


@pytest.mark.parametrize("architecture", export.ARCHITECTURES)
def test_an_output_with_spare_last_bits_and_a_steep_decimation(architecture, tmp_path):
    for rates in {}, {"decimation": 9}:
        fir = FixedFir([0, 0, 2, 6], Format(4, 0), Format(7, 0), tap_fraction_bits=0, **rates)
        export.vhdl(fir, tmp_path, architecture=architecture)
        assert "PASS" in hdl_tools.run_bench(tmp_path)


def test_a_symmetric_decimator_with_its_past_in_memories(tmp_path):
    taps = [1, -2, 3, 5, -7, 2, 9, -4, 6, 1, 8, 12]
    fir = FixedFir(taps + taps[-2::-1], Format(4, 0), decimation=8, tap_fraction_bits=0)
    assert "_memory" in export.vhdl(fir, tmp_path, architecture="systolic").files[0].read_text()
    assert "PASS" in hdl_tools.run_bench(tmp_path)


def small(taps=(3, -21, 77, 120, 77, -21, 3), **options):
    return FixedFir(taps, Format(8, 7), Format(8, 7), tap_fraction_bits=7, **options)


@pytest.mark.parametrize(
    "taps",
    [[-5, -3, -8], [0, 0, 0, 6], [64], [-1], [1, 0, 0, 0, 0, 120, 0, 0, 0, 2, 1, 0, 3, 1, 1, 0, 0]],
    ids=str,
)
@pytest.mark.parametrize("architecture", export.ARCHITECTURES)
def test_odd_taps(taps, architecture, tmp_path):
    export.vhdl(small(taps), tmp_path, architecture=architecture)
    assert "PASS" in hdl_tools.run_bench(tmp_path)


@pytest.mark.parametrize("architecture", export.ARCHITECTURES)
@pytest.mark.parametrize("place", [0, 3])
def test_the_bench_fails_when_one_tap_is_altered(architecture, place, tmp_path):
    good = export.vhdl(small(), tmp_path, architecture=architecture)
    taps = list(small().integers)
    taps[place] += 1
    altered = export.vhdl(small(taps), tmp_path / "altered", architecture=architecture)
    # Only the values are to tell them apart.
    bench = (
        good.files[1].read_text().replace("offers < 1.0 or accepts < 1.0 or clocks = due", "true")
    )
    good.files[1].write_text(bench)
    with pytest.raises(AssertionError, match=r"output \d+ is [01]+ and should be"):
        hdl_tools.run_bench(tmp_path, entity=altered.files[0])


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (r"sum_3 +<= \(others => '0'\);", ""),
        (r"out_data <= spare_data", "out_data <= last_data"),
        (r"advance = '1' and valid_\d = '1'", "advance = '1'"),
        (r"m_axis_tready = '1' or out_valid = '0'", "m_axis_tready = '1'"),
    ],
    ids=["reset", "back-pressure", "gaps", "a shy sink"],
)
def test_the_bench_finds_faults_in_the_control(right, wrong, tmp_path):
    entity = export.vhdl(small(), tmp_path).files[0]
    text, changes = re.subn(right, wrong, entity.read_text())
    entity.write_text(text)
    assert changes == 1
    with pytest.raises(AssertionError, match="assertion failure"):
        hdl_tools.run_bench(tmp_path)


def test_the_synthesised_netlist_passes_the_bench_too(tmp_path):
    fir = FixedFir.from_spec(Spec.highpass(2, (0.45, 0.55), 1, 60), Q15, Q15)
    hardware = export.vhdl(fir, tmp_path)
    assert (hardware.adders, hardware.multipliers) == (fir.design.adders, 0)
    text = hardware.files[0].read_text()
    assert " * " not in text
    for fact in (
        "limit 60 dB: met",
        "Input 16 bits (15 fractional)",
        f"Latency: {hardware.latency} clocks",
    ):
        assert fact in text
    assert "PASS" in run("sh", "-c", hardware.command, cwd=tmp_path)
    run("sh", "-c", "ghdl synth fir.vhd -e fir > netlist.vhd && ghdl --remove", cwd=tmp_path)
    assert "PASS" in hdl_tools.run_bench(tmp_path, entity="netlist.vhd")
