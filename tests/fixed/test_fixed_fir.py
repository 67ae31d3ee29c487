"""The bit-true model against plain Python numbers."""

import dataclasses
import pickle

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import FixedFir, Format, Spec, SpecError

import fixed_reference as plain
import reference
from helpers import ROOT, python

Q15 = Format(16, 15)
HIGHPASS = Spec.highpass(2, (0.45, 0.55), ripple_db=1, atten_db=60)


def bare(taps, *formats, **options):
    return FixedFir(taps, *formats, tap_fraction_bits=0, **options)


def check_random_filters(seed):
    rng = np.random.default_rng(seed)
    for _ in range(30):
        fir = plain.random_fir(rng)
        samples = plain.hard_signal(rng, fir, rng.integers(600) // fir.interpolation)
        wanted, saturated = plain.outputs(fir, samples)
        assert fir.simulate(samples).tolist() == wanted, fir
        assert fir.can_saturate or not saturated


@pytest.mark.parametrize("seed", range(6))
def test_simulate_equals_plain_integers(seed):
    check_random_filters(seed)


@pytest.mark.parametrize("variant", remezfir.simd_variants()[1:])
def test_on_every_instruction_set(variant):
    program = (
        "from fixed import test_fixed_fir as t; t.check_random_filters(9); "
        "print(t.remezfir.simd_variant())"
    )
    assert python(program, cwd=ROOT / "tests", REMEZFIR_SIMD=variant).strip() == variant


@pytest.mark.parametrize(
    ("numtaps", "down", "up"), [(3001, 1, 1), (700, 160, 147), (9, 300, 1), (255, 2, 3)]
)
def test_long_signals_and_pairs(numtaps, down, up):
    rng = np.random.default_rng(numtaps)
    taps, samples = (
        plain.random_integers(rng, 16, numtaps),
        plain.random_integers(rng, 16, (100_000 // up + 5000, 2)),
    )
    got = bare(taps, Q15, Format(48, 15), down, up).simulate(samples)
    for channel in 0, 1:
        stuffed = np.zeros(len(samples) * up, np.int64)
        stuffed[::up] = samples[:, channel]
        assert (got[:, channel] == np.convolve(stuffed, taps)[: len(stuffed) : down]).all()


@pytest.mark.parametrize("input_bits", range(30, 38))
@pytest.mark.parametrize("rounding", plain.ROUND)
def test_sums_on_either_side_of_what_doubles_hold(input_bits, rounding):
    fir = bare(
        [2**16 - 1, -(2**16) + 3, 2**16 - 5],
        Format(input_bits, 1),
        Format(64, 0),
        rounding=rounding,
    )
    samples = plain.hard_signal(np.random.default_rng(0), fir, 50)
    assert fir.simulate(samples).tolist() == plain.outputs(fir, samples)[0]


def test_the_three_roundings_on_ties():
    results = {
        rounding: bare([1], Format(8, 1), Format(8, 0), rounding=rounding)
        .simulate([-3, -1, 1, 3])
        .tolist()
        for rounding in plain.ROUND
    }
    assert results == {
        "nearest": [-1, 0, 1, 2],
        "truncate": [-2, -1, 0, 1],
        "convergent": [-2, 0, 0, 2],
    }


@pytest.mark.parametrize("seed", range(10))
def test_the_default_output_is_exact_and_no_narrower_one_is(seed):
    rng = np.random.default_rng(seed)
    taps = plain.random_integers(rng, 10, 21) * int(rng.choice([1, 4]))
    fir = FixedFir(taps, Format(12, 11), interpolation=int(rng.integers(1, 4)), tap_fraction_bits=9)
    samples = plain.hard_signal(rng, fir, 100)
    got = fir.simulate(samples)
    assert got.tolist() == plain.exact_sums(fir, samples)
    assert fir.error_bound == 0 and not fir.can_saturate
    assert max(got.max() + 1, -got.min()) > 2 ** (fir.output.bits - 2)
    assert (got % 2).any()


@pytest.mark.parametrize("rounding", plain.ROUND)
def test_from_spec_meets_it_and_keeps_its_bound(rounding):
    fir = FixedFir.from_spec(HIGHPASS, Q15, Format(18, 15), rounding=rounding, effort=0.1)
    taps = np.array(fir.integers) / 2**fir.tap_fraction_bits
    assert reference.highest_gain(taps, 0, 0.45) <= 1e-3
    assert fir.design.meets_spec and len(taps) * fir.design.bits <= 43 * 11
    samples = plain.hard_signal(np.random.default_rng(1), fir, 500)
    misses = [
        abs(a - b)
        for a, b in zip(fir.simulate(samples).tolist(), plain.exact_sums(fir, samples), strict=True)
    ]
    assert not fir.can_saturate
    assert (
        0.9 * fir.error_bound < max(misses) * fir.output.step <= fir.error_bound < fir.output.step
    )
    assert "of its last bit" in fir.report()


def test_from_spec_on_a_longer_filter():
    spec = Spec.lowpass(48e3, (4e3, 5e3), ripple_db=0.2, atten_db=60)
    fir = FixedFir.from_spec(spec, Q15, decimation=4, multiple=4)
    assert fir.design.meets_spec and len(fir.integers) % 4 == 0
    assert fir.design.bits < remezfir.quantize(remezfir.design(spec), method="round").bits - 1


def test_it_is_a_frozen_value():
    fir = FixedFir(remezfir.quantize(remezfir.design(HIGHPASS), 12, method="round"), Q15, Q15, 2)
    before = fir.simulate(range(100))
    copy = pickle.loads(pickle.dumps(fir))
    assert copy == fir and hash(copy) == hash(fir) and copy.design == fir.design
    assert (copy.simulate(range(100)) == before).all()
    assert fir.simulate([]).shape == (0,)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fir.decimation = 3


def test_a_format_converts_values():
    assert Format(4, 2).integers(
        [-np.inf, -2.2, -0.125, 0.125, 0.1249999999999999, 1.9, 1e300]
    ).tolist() == [-8, -8, 0, 1, 0, 7, 7]
    assert Format(64, 63).integers([1.0, -1.0]).tolist() == [2**63 - 1, -(2**63)]
    assert Q15.integers([0.5 - 0.25j]).tolist() == [[16384, -8192]]
    assert Q15.values([16384]).tolist() == [0.5]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Format(0, 0), "bits is 0"),
        (lambda: Format(65, 0), "bits is 65.*1 to 64"),
        (lambda: Format(16, 1.5), "fraction_bits is 1.5"),
        (lambda: Q15.integers([np.nan]), "no NaN"),
        (lambda: FixedFir(remezfir.design(HIGHPASS), Q15), "Give what remezfir.quantize returns"),
        (lambda: FixedFir([1, 2], Q15), "tap_fraction_bits"),
        (lambda: bare([], Q15), "no taps"),
        (lambda: bare([0.5], Q15), "A tap is 0.5"),
        (lambda: bare([1], (16, 15)), r"input is \(16, 15\). Give a Format"),
        (lambda: bare([1], Q15, decimation=0), "decimation is 0"),
        (lambda: bare([1], Q15, interpolation=10**6), "interpolation is 1000000"),
        (lambda: bare([1], Q15, rounding="up"), "rounding is 'up'"),
        (lambda: bare([2**40 + 1], Format(40, 0)), "exact output needs 81 bits.*Give an output"),
        (lambda: bare([2**62] * 4, Format(64, 0), Q15), "sum needs 128 bits"),
        (lambda: bare([1], Q15).simulate([32768]), "holds 32768, but 16 bits run from -32768"),
        (lambda: bare([1], Q15).simulate([0.5]), "Give integers"),
        (lambda: bare([1], Q15).simulate([1j]), "Give integers"),
        (lambda: bare([1], Q15).simulate([[1, 2, 3]]), "pairs"),
        (lambda: FixedFir.from_spec(HIGHPASS, 16), "input is 16"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(SpecError, match=message):
        call()


def test_a_format_takes_long_integers_exactly_and_refuses_ragged_lists():
    assert Format(64, 0).integers([2**62 + 1]).tolist() == [2**62 + 1]
    assert Format(4, -1).integers([3, -3, 99, -99]).tolist() == [2, -1, 7, -8]
    assert Format(16, 15).integers(1) == 32767
    with pytest.raises(SpecError, match="Give numbers"):
        Format(16, 15).integers([[1], [1, 2]])


def varied(fir, rng, is_complex, last_bit):
    """The filter with imaginary parts too, or with cut products."""
    taps = (
        list(zip(fir.integers, rng.permutation(fir.integers), strict=True))
        if is_complex
        else fir.integers
    )
    rounding = "nearest" if last_bit and fir.rounding == "truncate" else fir.rounding
    settings = fir.input, fir.output, fir.decimation, fir.interpolation
    return FixedFir(
        taps,
        *settings,
        rounding=rounding,
        tap_fraction_bits=fir.tap_fraction_bits,
        last_bit=last_bit,
    )


@pytest.mark.parametrize(("is_complex", "last_bit"), [(True, False), (False, True), (True, True)])
def test_complex_taps_and_cut_products_equal_plain_arithmetic(is_complex, last_bit):
    rng, cut_filters = np.random.default_rng([is_complex, last_bit]), 0
    for _ in range(25):
        fir = varied(plain.random_fir(rng), rng, is_complex, last_bit)
        pairs = plain.random_integers(rng, fir.input.bits, (150 // fir.interpolation, 2))
        assert fir.simulate(pairs).tolist() == plain.complex_outputs(fir, pairs), fir
        if is_complex:
            assert np.array_equal(fir.simulate(pairs[:, 0]), fir.simulate(pairs * [1, 0]))
        exact, cut = (plain.complex_sums(fir, pairs, bits) for bits in (0, fir.cut_bits))
        worst = max(
            abs(plain.ROUND[fir.rounding](b) - a)
            for a, b in zip(np.ravel(exact), np.ravel(cut), strict=True)
        )
        assert float(worst) <= fir.error_bound / fir.output.step <= 1
        cut_filters += fir.cut_bits > 0
    assert (cut_filters > 8) == last_bit


def test_the_cut_is_the_deepest_that_keeps_the_last_bit():
    # Eight odd taps each lose up to 2^c - 1, which must stay below half of 2^10 together.
    fir = FixedFir([1, 3, 5, 7] * 2 + [-1], Q15, Q15, tap_fraction_bits=10, last_bit=True)
    assert fir.cut_bits == 6 and fir.error_bound == (0.5 + 8 * 63 / 1024) * Q15.step
    assert "6 bits cut from each product" in fir.report()
    with pytest.raises(SpecError, match="does not go with rounding"):
        bare([1], Q15, Q15, rounding="truncate", last_bit=True)


def test_complex_taps_in_each_spelling():
    design = remezfir.design(Spec.complex_bandpass(2, (-0.1, 0.1, 0.3, 0.5), 1, 30))
    fixed = remezfir.quantize(design, 10, method="round")
    fir = FixedFir(fixed, Q15, Q15)
    for taps in fixed.integers, fixed.integers @ [1, 1j], fir.integers:
        assert FixedFir(taps, Q15, Q15, tap_fraction_bits=fixed.fraction_bits) == fir
    assert pickle.loads(pickle.dumps(fir)) == fir
    tone = 0.5 * np.exp(0.2j * np.pi * np.arange(200))
    wanted = np.convolve(tone, fixed.taps)[:200]
    assert np.abs(Q15.values(fir.simulate(Q15.integers(tone))) @ [1, 1j] - wanted).max() < 1e-4
    with pytest.raises(SpecError, match=r"A tap is 0\.5"):
        bare([1 + 0.5j], Q15)


def test_channels_and_new_taps():
    rng = np.random.default_rng(0)
    first, second = (
        bare(plain.random_integers(rng, 6, n), Q15, Format(24, 15), 3, 2) for n in (7, 12)
    )
    samples = plain.random_integers(rng, 16, (40, 3))
    outputs = first.simulate(
        samples.ravel(), channels=3, new_taps={31: first.integers, 10: second.integers}
    )
    for channel, own in enumerate(samples.T):
        old, new = plain.outputs(first, own)[0], plain.outputs(second, own)[0]
        assert outputs[channel::3].tolist() == old[:7] + new[7:21] + old[21:]
    for options, message in [
        ({"channels": 7}, "Give a multiple of 7"),
        ({"new_taps": [1, 2]}, "Give a dictionary"),
        ({"new_taps": {-1: [1]}}, "A key of new_taps is -1"),
        ({"new_taps": {5: [1j]}}, "The new taps are complex"),
    ]:
        with pytest.raises(SpecError, match=message):
            first.simulate(samples.ravel(), **options)
