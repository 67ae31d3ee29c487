"""Integer coefficients for IIR filters, and their bit-true model."""

import pickle
import re
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import (
    DesignError,
    FixedIir,
    Format,
    Spec,
    SpecError,
    design_iir,
    export,
    quantize,
)
from loops import Q15, exact_output, lowpass, reference_output, seeded_iir
from scipy import signal

import fixed_reference
from commands import data, said
from helpers import run

RUMBLE = Spec.highpass(192e3, (5, 20), 0.1, 40)
NOTCH = Spec.bandstop(48e3, (45, 49.9, 50.1, 55), 0.5, 40)
COMMAND = "design lowpass --fs 48k --edges 4k,6k --ripple-db 0.1 --atten-db 60 --iir"

designed = cache(design_iir)


def weighted_error(sos, spec):
    errors = []
    for band in spec.bands:
        f = band.lo + (band.hi - band.lo) * (1 - np.cos(np.linspace(0, np.pi, 20_000))) / 2
        gain = np.abs(signal.sosfreqz(sos, f, fs=spec.fs)[1])
        ratio = 10 ** ((band.ripple_db or 0) / 20)
        limit = (ratio - 1) / (ratio + 1) if band.ripple_db else 10 ** (-band.atten_db / 20)
        errors.append(np.abs(gain - bool(band.ripple_db)).max() / limit)
    return max(errors)


def assert_is_stable_and_in_its_word(fixed):
    top, one = 2 ** (fixed.bits - 1), 2**fixed.fraction_bits
    assert -top <= fixed.integers.min() and fixed.integers.max() < top
    for row, integers, point in zip(
        fixed.sos, fixed.integers.tolist(), fixed.numerator_fraction_bits, strict=True
    ):
        a1, a2 = integers[3:]
        assert a2 < one and abs(a1) < one + a2
        assert [*row[:3] * 2.0**point, *row[3:] * one] == [*integers[:3], one, a1, a2]


def test_the_search_needs_far_fewer_bits_than_rounding():
    fixed = lowpass()
    assert_is_stable_and_in_its_word(fixed)
    assert fixed.bits <= 9 and fixed.status == "searched" and not fixed.hump_db
    assert weighted_error(fixed.sos, fixed.spec) == pytest.approx(fixed.error, rel=1e-4)
    assert fixed.error <= 1 and fixed.lower_bound <= fixed.real.error
    assert not quantize(fixed, fixed.bits - 1).meets_spec
    assert f"sections of {fixed.bits} bits" in fixed.report()


def test_a_seeded_sweep_saves_bits_and_never_loses_to_rounding():
    rng, saved = np.random.default_rng(0), []
    for shape in Spec.lowpass, Spec.highpass, Spec.bandpass, Spec.bandstop, Spec.lowpass:
        edge = rng.uniform(0.03, 0.25)
        ratios = (0.6, 1, 1.3, 1.9) if shape in (Spec.bandpass, Spec.bandstop) else (1, 1.5)
        real = design_iir(shape(1, edge * np.array(ratios), 0.5, rng.uniform(35, 55)))
        rounded, fixed = quantize(real, method="round"), quantize(real, effort=0.5)
        assert_is_stable_and_in_its_word(fixed)
        assert max(weighted_error(one.sos, real.spec) for one in (rounded, fixed)) <= 1
        assert quantize(real, rounded.bits, effort=0.1).error <= rounded.error
        saved.append(rounded.bits - fixed.bits)
    assert min(saved) >= 0 and np.median(saved) >= 1


def test_more_effort_is_never_worse_and_a_seed_repeats():
    errors = [quantize(lowpass(), 7, effort=effort).error for effort in (0.1, 0.1, 0.5)]
    assert errors[0] == errors[1] >= errors[2]


def test_fraction_bits_give_every_coefficient_one_binary_point():
    for real, point in (lowpass(), 10), (designed(NOTCH), 26):  # the notch has a numerator of 2.9
        fixed = quantize(real, fraction_bits=point, effort=0.2)
        assert_is_stable_and_in_its_word(fixed)
        assert set(fixed.numerator_fraction_bits) == {point} and fixed.bits == point + 2
        assert fixed.meets_spec


@pytest.mark.parametrize("method", ["lattice", "round"])
def test_an_unstable_word_is_refused_with_the_least_that_is_stable(method):
    real = designed(RUMBLE)
    with pytest.raises(DesignError, match="8 bits, the filter is not stable") as caught:
        quantize(real, 8, method=method)
    least = int(re.search(r"least word that is stable has (\d+)", str(caught.value))[1])
    with remezfir.spec.collect_warnings():
        assert_is_stable_and_in_its_word(quantize(real, least, method=method, effort=0.1))
    for bits in range(2, least):
        with pytest.raises(DesignError):
            quantize(real, bits, method=method)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"method": "exact"}, "for FIR filters"),
        ({"gain": "free"}, "gain is for FIR filters"),
        ({"hold": 0}, "hold is for FIR filters"),
        ({"bits": 8, "fraction_bits": 7}, "Give bits=9"),
        ({"fraction_bits": 60}, "limit is 48"),
    ],
)
def test_options_that_do_not_apply_are_refused(options, message):
    with pytest.raises(SpecError, match=message):
        quantize(lowpass(), **options)


def test_no_word_is_chosen_for_a_filter_that_misses_its_spec():
    with pytest.raises(DesignError, match="higher order"):
        quantize(design_iir(lowpass().spec, 3))


def worst_input(iir, length):
    response = signal.sosfilt(iir.sos, np.eye(1, length)[0])
    return np.where(response[::-1] > 0, iir.input.highest, iir.input.lowest)


@pytest.mark.parametrize("seed", range(24))
def test_no_word_overflows_and_the_output_is_within_a_last_bit(seed):
    iir = seeded_iir(seed)
    noise = fixed_reference.random_integers(np.random.default_rng(seed), iir.input.bits, 100)
    x = np.concatenate([worst_input(iir, 200), noise, -1 - worst_input(iir, 100)])
    output = iir.simulate(x).tolist()
    assert output == reference_output(iir.recursion, x)
    scale = Fraction(2) ** (iir.output.fraction_bits - iir.input.fraction_bits)
    exact = np.clip(
        np.array(exact_output(iir.sos, x)) * scale, iir.output.lowest, iir.output.highest
    )
    assert np.abs(exact - output).max() <= iir.error_bound < 1


@pytest.mark.parametrize("spec", [RUMBLE, NOTCH])
def test_slow_poles_stay_accurate_and_come_to_rest(spec):
    fixed = quantize(designed(spec), method="round")
    assert weighted_error(fixed.sos, spec) <= 1
    iir = FixedIir(fixed, Format(24, 23))
    x = np.concatenate([worst_input(iir, 100_000), np.full(50_000, 3), np.zeros(300_000, int)])
    output = iir.simulate(x)
    assert np.abs(output - signal.sosfilt(fixed.sos, x)).max() < 1
    assert not output[-20_000:].any()
    assert np.abs(output).max() / 2**23 == pytest.approx(iir.sign_off.worst_case_gain, rel=0.01)


def test_the_sections_are_paired_and_ordered_whatever_order_they_come_in():
    sos = lowpass().sos
    shuffled = np.hstack([sos[::-1, :3], sos[[2, 3, 0, 1], 3:]])
    usual, other = (FixedIir(rows, Q15, Q15) for rows in (sos, shuffled))
    assert max(word.bits for word in other.words) <= 26 >= max(word.bits for word in usual.words)
    assert weighted_error(other.sos, lowpass().spec) == pytest.approx(lowpass().error, rel=1e-4)


def test_channels_pairs_and_headroom():
    iir = FixedIir(lowpass(), Q15, Q15)
    x = fixed_reference.random_integers(np.random.default_rng(0), 16, (300, 2))
    assert iir.simulate(x, channels=3)[1::3, 1].tolist() == iir.simulate(x[1::3, 1]).tolist()
    worst = worst_input(iir, 300)
    assert iir.simulate(worst).max() == Q15.highest
    assert iir.simulate(np.fix(worst * iir.sign_off.safe_input)).max() < Q15.highest
    assert Q15.highest / 2 < iir.without_clipping().simulate(worst).max() < Q15.highest
    assert pickle.loads(pickle.dumps(iir)) == iir


@pytest.mark.parametrize(
    "rows, output, message",
    [
        ([[1, 0, 0, 1, -2, 1]], None, "Section 1 is unstable"),
        ([[1, 0, 0, 1, -0.1, 0]], None, "needs over 48 bits"),
        ([[0, 0, 0, 1, 0, 0]], None, "numerator has the size 0"),
        ([[1, 0, 0, 1, np.nan, 0]], None, "unstable"),
        ([1, 2, 3], None, "rows of"),
        ([[1, 0, 0, 1, 2.0**-40 - 1, 0]], None, "from the unit circle"),
        ([[1, 0, 0, 1, -0.5, 0]], Format(64, 63), "fewer fraction bits"),
        ([[1, 0, 0, 1, -0.5, 0]], 16, "Give a Format"),
    ],
)
def test_a_bad_model_is_refused(rows, output, message):
    with pytest.raises(SpecError, match=message):
        FixedIir(rows, Q15, output)


def test_real_coefficients_are_refused():
    with pytest.raises(SpecError, match="not quantised"):
        FixedIir(lowpass().real, Q15)


def test_it_is_saved_plotted_and_cascaded(tmp_path):
    fixed = lowpass()
    loaded = remezfir.load(fixed.save(tmp_path / "iir.json"))
    assert loaded.report() == fixed.report() and (loaded.integers == fixed.integers).all()
    assert (loaded.real.sos == fixed.real.sos).all()
    path = tmp_path / "iir.json"
    path.write_text(path.read_text().replace('"fraction_bits": ', '"fraction_bits": 1'))
    with pytest.raises(SpecError, match="do not agree"):
        remezfir.load(path)
    labels = [line.get_label() for line in fixed.plot().axes[0].lines]
    assert "unquantised" in labels
    twice = fixed.cascade(fixed)
    assert type(twice) is remezfir.IirDesign and len(twice.sos) == 8


CMSIS_DRIVER = """
#include "iir.h"
#include <stdio.h>
int main(void) {
    for (int i = 0; i < 6 * IIR_NUM_STAGES; ++i) printf("%.17g ", iir_q15[i] / 32768.0);
    for (int i = 0; i < 5 * IIR_NUM_STAGES; ++i) printf("%.17g ", iir_q31[i] / 2147483648.0);
    for (int i = 0; i < 5 * IIR_NUM_STAGES; ++i) printf("%.17g ", iir_f32[i]);
    printf("%d", IIR_POST_SHIFT);
}
"""


def test_the_c_header_has_the_layout_of_cmsis(tmp_path):
    export.c_header(lowpass(), tmp_path, "iir", comment="*/ oops ??/")
    (tmp_path / "main.c").write_text(CMSIS_DRIVER)
    run("cc", "-std=c99", "-Wall", "-Wextra", "-Werror", "main.c", cwd=tmp_path)
    *numbers, shift = map(float, run("./a.out", cwd=tmp_path).split())
    q15, q31, f32 = (part.reshape(4, -1) for part in np.split(np.array(numbers), [24, 44]))
    wanted = lowpass().sos[:, [0, 1, 2, 4, 5]] * [1, 1, 1, -1, -1]
    assert not q15[:, 1].any() and (np.delete(q15, 1, axis=1) * 2**shift == wanted).all()
    assert (q31 * 2**shift == wanted).all() and (f32 == wanted).all()


def test_the_c_header_leaves_out_words_that_would_spoil_the_filter(tmp_path):
    text = export.c_header(quantize(designed(RUMBLE), 32, method="round"), tmp_path).read_text()
    assert "fir_q31[" in text and "fir_q15[" not in text and "fir_f32[" not in text
    with pytest.raises(SpecError, match="holds FIR taps"):
        export.coe(lowpass(), tmp_path)


def test_the_command_quantises_and_exports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = "--architecture folded --headroom-bits 1 -o iir.h -o iir.v -o iir.json"
    text = said(f"{COMMAND} --bits 10 --effort 0.2 {options}")
    assert "sections of 10 bits" in text and "one multiplier" in text
    assert "iir_q15[" in (tmp_path / "iir.h").read_text()
    again = data("quantize iir.json --bits 14 --method round")
    assert again["bits"] == 14 and again["meets_spec"] and len(again["integers"]) == 4
    assert "--lanes does not go with --iir" in said(f"{COMMAND} --bits 9 --lanes 2 -o x.v", 2)
    assert "Give --bits too" in said(f"{COMMAND} --method round", 2)
