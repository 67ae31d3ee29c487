"""Combinations of the export's options, in both languages, against the bit-true model."""

import itertools
import re

import numpy as np
import pytest
from gnuradio.remezfir import FixedFir, Format, export

import fixed_reference
import hdl_tools

CHOICES = {
    "architecture": ["shift_add", "systolic", "folded"],
    "rate": [(1, 1), (1, 2), (2, 1), (1, 5), (4, 1), (2, 3), (6, 4)],
    "shape": ["symmetric", "antisymmetric", "half-band", "any"],
    "words": [(3, 1), (8, 8), (18, 16), (36, 7)],
    "rounding": ["nearest", "truncate", "convergent"],
    "pipelining": ["full", "medium", "minimal"],
    "channels": [1, 1, 2, 3],
    "lanes": [1, 1, 1, 2, 4, 8],
    "reload": [False, False, True, "symmetric"],
    "sets": [0, 0, 2],
    **{
        flag: [False, True]
        for flag in (
            *("iq", "complex", "last_bit", "whole_bytes"),
            *("backpressure", "reset_datapath", "reset_active_low"),
        )
    },
}


def is_allowed(case):
    changes = case["reload"] or case["sets"]
    if case["lanes"] * (1 + case["iq"]) * (1 + case["complex"]) * (1 + bool(changes)) > 16:
        return False  # it would be slow, and smaller cases have the same pairs
    if changes and (case["architecture"] == "shift_add" or case["last_bit"]):
        return False
    if case["reload"] == "symmetric":
        return case["shape"] in ("symmetric", "half-band") and case["rate"][0] == 1
    return not (case["last_bit"] and case["rounding"] == "truncate")


def pairs_in(case):
    return set(itertools.combinations(case.items(), 2))


def covering_cases():
    """Seeded cases, in which every two values that can go together do."""
    rng = np.random.default_rng(0)
    drawn = (
        {key: options[rng.integers(len(options))] for key, options in CHOICES.items()}
        for _ in range(6000)
    )
    pool = [(case, pairs_in(case)) for case in drawn if is_allowed(case)]
    missing, cases = set().union(*(pairs for _, pairs in pool)), []
    while missing:
        case, pairs = max(pool, key=lambda one: len(one[1] & missing))
        cases.append(case)
        missing -= pairs
    return cases


def drawn_taps(case, rng, half):
    def part():
        taps = fixed_reference.random_integers(rng, case["words"][0], half)
        taps = np.where(rng.random(half) < 0.2, rng.choice([0, 1, -2, 4], half), taps)
        taps[0] = 3
        if case["shape"] == "half-band":
            taps[1::2] = 0
            return [*taps, 4, *taps[::-1]]
        tails = {"symmetric": taps[::-1], "antisymmetric": -taps[::-1], "any": taps[:-1] // 2}
        return [*taps, *tails[case["shape"]]]

    return list(zip(part(), part(), strict=True)) if case["complex"] else part()


def filter_and_options(case, seed):
    rng = np.random.default_rng(seed)
    (tap_bits, input_bits), (up, down) = case["words"], case["rate"]
    copies = case["lanes"] * (1 + case["iq"]) * (1 + case["complex"])
    half = int(rng.integers(1, 4 if copies > 4 else 14)) | 1
    shift = int(rng.choice([-1, tap_bits - 1, tap_bits + 1]))
    output_bits = int(np.clip(tap_bits + input_bits - shift + rng.integers(-1, 4), 2, 64))
    fir = FixedFir(
        drawn_taps(case, rng, half),
        *(Format(input_bits, 0), Format(output_bits, -shift), down, up),
        rounding=case["rounding"],
        tap_fraction_bits=0,
        last_bit=case["last_bit"],
    )
    others = "rate", "shape", "words", "rounding", "sets", "complex", "last_bit"
    options = {key: value for key, value in case.items() if key not in others}
    options["tap_sets"] = [drawn_taps(case, rng, half) for _ in range(case["sets"])]
    if case["architecture"] == "folded" and seed % 4:
        options["clocks_per_sample"] = up + int(rng.integers(1, 12))
    return fir, options


CASES = [
    pytest.param(seed, case, marks=() if seed % 2 else pytest.mark.slow)
    for seed, case in enumerate(covering_cases())
]


@pytest.mark.parametrize(("seed", "case"), CASES)
def test_both_languages_give_the_models_bits(seed, case, tmp_path):
    fir, options = filter_and_options(case, seed)
    verilog, vhdl = (write(fir, tmp_path, **options) for write in (export.verilog, export.vhdl))
    assert (verilog.latency, verilog.resources) == (vhdl.latency, vhdl.resources)
    assert hdl_tools.run_verilog_bench(tmp_path).startswith("PASS")
    hdl_tools.lint(tmp_path)
    output = hdl_tools.run_bench(tmp_path, standard=["93", "08"][seed % 2])
    assert "PASS" in output and output.count("\n") == 1
    hdl_tools.tool("ghdl", "synth", f"--std={['93', '08'][seed % 2]}", "fir", cwd=tmp_path)


@pytest.mark.parametrize(
    ("numtaps", "down", "up", "options"),
    [
        (61, 1, 1, {"architecture": "folded", "clocks_per_sample": 7}),
        (64, 1, 4, {"architecture": "folded", "clocks_per_sample": 12, "channels": 2}),
        (45, 6, 1, {"architecture": "folded", "clocks_per_sample": 2, "backpressure": False}),
        (50, 4, 3, {"architecture": "folded", "clocks_per_sample": 5, "channels": 3}),
        (31, 1, 1, {"architecture": "folded", "clocks_per_sample": 40, "iq": True}),
        (35, 1, 1, {"reload": True}),
        (3, 1, 1, {"channels": 70}),
    ],
    ids=["buffers", "sums and differences", "decimator", "rational", "I and Q", "cascades", "RAM"],
)
def test_structures_that_small_filters_do_not_have(numtaps, down, up, options, tmp_path):
    half = fixed_reference.random_integers(np.random.default_rng(0), 9, (numtaps + 1) // 2) | 1
    taps = [*half, *half[: numtaps // 2][::-1]]
    fir = FixedFir(taps, Format(8, 7), Format(10, 7), down, up, tap_fraction_bits=9)
    export.verilog(fir, tmp_path, **options), export.vhdl(fir, tmp_path, **options)
    assert "PASS" in hdl_tools.run_verilog_bench(tmp_path) and "PASS" in hdl_tools.run_bench(
        tmp_path
    )
    hdl_tools.lint(tmp_path)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (r"out_data +<= advance \? last_data : spare_data", "out_data <= last_data"),
        (r"if \(clear\)", "if (1'b0)"),
        (r"padding \? 8'd0 : ", ""),
        (r"misplaced <= taken.*", ""),
        (r"bank +<= pending \? spare_bank : ", "bank <= "),
        (r"if \(advance && valid_1\)", "if (advance)"),
    ],
    ids=["back-pressure", "reset", "padding", "tlast_error", "a late swap", "gaps"],
)
def test_the_verilog_bench_finds_faults(right, wrong, tmp_path):
    fir = FixedFir([3, -21, 77, 9], Format(8, 7), Format(8, 7), tap_fraction_bits=7)
    module = export.verilog(fir, tmp_path, channels=2, reload=True).files[0]
    text, changes = re.subn(right, wrong, module.read_text())
    module.write_text(text)
    assert changes == 1
    with pytest.raises(AssertionError, match="FAIL"):
        hdl_tools.run_verilog_bench(tmp_path)
