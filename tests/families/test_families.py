"""Each family's promise, against plain sums and linear programs."""

import math
import pickle

import numpy as np
import pytest
from gnuradio import filter, remezfir
from gnuradio.remezfir import Band, FixedFir, Format, Spec, SpecError, export, families
from scipy.optimize import linprog
from scipy.special import comb

import hdl_tools
import reference
from filters import case

Q15 = Format(16, 15)


def gain(taps, lo, hi, fs=2):
    """On a fine grid, and at the two edges."""
    size = 64 << len(taps).bit_length()
    f = np.fft.fftfreq(size, 1 / fs)
    edges = np.exp(-2j * np.pi * np.outer([lo / fs, hi / fs], range(len(taps)))) @ np.array(taps)
    return np.abs(np.append(np.fft.fft(taps, size)[(lo <= f) & (f <= hi)], edges))


def down_db(values):
    return -20 * np.log10(np.max(values))


def ripple_db(values):
    return 20 * np.log10(values.max() / values.min())


def assert_meets(taps, spec):
    for band in spec.bands:
        found = gain(taps, band.lo, band.hi, spec.fs)
        if band.stopband:
            assert down_db(found / spec.peak_gain) >= band.atten_db - 1e-6
        else:
            assert (
                abs(found / abs(band.gain) - 1).max()
                <= math.tanh(band.ripple_db * math.log(10) / 40) + 1e-9
            )


def least_error(waves, target):
    """The minimax on a grid, which is a little below that on the continuum."""
    ones = np.ones((len(waves), 1))
    rows, cost = np.block([[waves, -ones], [-waves, -ones]]), np.eye(waves.shape[1] + 1)[-1]
    return linprog(cost, rows, np.append(target, -target), bounds=(None, None)).fun


@pytest.mark.parametrize(
    ("passband", "atten_db"), [(0.05, 100), (0.3, 40), (0.45, 90), (0.497, 70)]
)
def test_halfband_is_exact_optimal_and_shortest(passband, atten_db):
    design = families.halfband(2, passband, atten_db=atten_db)
    middle = len(design) // 2
    assert design[middle] == 0.5 and not design.taps[middle + 2 :: 2].any() and design[0]
    assert reference.measure(
        design, case(len(design), [0, passband, 1 - passband, 1], [1, 1, 0, 0])
    ).optimal()
    assert_meets(design, design.spec)
    assert not families.halfband(2, passband, atten_db=atten_db, numtaps=len(design) - 2).meets_spec


@pytest.mark.parametrize(
    ("m", "passband", "atten_db"), [(3, 0.25, 50), (4, 0.2, 60), (7, 0.05, 45)]
)
def test_nyquist_is_exact_optimal_and_shortest(m, passband, atten_db):
    design = families.nyquist(m, 2, passband, atten_db=atten_db, gain=m)
    middle = len(design) // 2
    assert design[middle] == 1 and not design.taps[middle + m :: m].any()
    assert_meets(design, design.spec)
    f = np.linspace(2 / m - passband, 1, 1500)
    for half, enough in (middle, True), (middle - 1, False):
        lags = [lag for lag in range(1, half + 1) if lag % m]
        least = least_error(2 * np.cos(np.pi * np.outer(f, lags)), -np.ones(len(f)))
        assert (down_db(least / m) > atten_db) == enough
        assert not enough or least <= design.band_errors[1] < 1.01 * least


def interference(taps, sps):
    matched = np.convolve(taps, taps)[len(taps) - 1 :]
    return np.abs(matched[sps::sps] / matched[0])


@pytest.mark.parametrize(
    ("sps", "rolloff", "numtaps"), [(4, 0.3, 49), (2, 0.2, 33), (8, 0.5, 65), (3, 1, 25)]
)
def test_root_nyquist_beats_the_root_raised_cosine(sps, rolloff, numtaps):
    ours = families.root_nyquist(sps, rolloff, numtaps=numtaps, gain=2)
    stock = filter.firdes.root_raised_cosine(2, sps, 1, rolloff, numtaps)
    assert ours.taps.sum() == pytest.approx(2) and ours == ours[::-1]
    deep, shallow = (down_db(gain(taps, (1 + rolloff) / 2, sps / 2, sps)) for taps in (ours, stock))
    assert deep > shallow + 15
    for measure in np.max, np.sum:
        assert measure(interference(ours, sps)) <= measure(interference(stock, sps))
    assert abs(families.intersymbol_interference(ours, sps)) == pytest.approx(
        interference(ours, sps)
    )


def test_root_nyquist_to_a_given_interference():
    assert down_db(interference(families.root_nyquist(4, 0.3, numtaps=48, isi_db=75), 4)) >= 75


@pytest.mark.parametrize(("channels", "crossover_db"), [(5, 3.0103), (64, 10), (8192, 6.0206)])
def test_channelizer_crosses_over_and_falls(channels, crossover_db):
    design = families.channelizer(channels, crossover_db=crossover_db)
    assert len(design) % channels == 0 and len(design) <= 15 * channels
    assert_meets(design, design.spec)
    assert down_db(gain(design, 0.5, 0.5, channels)) == pytest.approx(crossover_db)
    assert down_db(gain(design, channels / 3, channels / 2, channels)) > 80 + 6 * math.log2(
        channels / 2.1
    )


@pytest.mark.parametrize(
    ("stages", "rate", "delay", "stopband"), [(5, 32, 1, 0.3), (3, 4, 2, None)]
)
def test_the_cascade_with_a_cic_is_flat(stages, rate, delay, stopband):
    design = families.cic_compensator(stages, rate, 1, 0.18, stopband, delay=delay, ripple_db=0.02)
    cascade = np.kron(design, np.eye(1, rate)[0])
    for _ in range(stages):
        cascade = np.convolve(cascade, np.ones(rate * delay) / (rate * delay))
    assert abs(20 * np.log10(gain(cascade, 0, 0.18, rate))).max() <= 0.01001
    assert gain(design, 0, 0.5, 1).max() < 2.1 * gain(design, 0, 0.18, 1).max()
    assert stopband is None or down_db(gain(design, stopband, 0.5, 1)) >= 60


def test_inverse_sinc_flattens_a_hold():
    design = families.inverse_sinc(1, 0.42, ripple_db=0.05)
    held = np.repeat(design, 256) / 256
    assert len(design) % 2 and ripple_db(gain(held, 0, 0.42, 256)) <= 0.0501


@pytest.mark.parametrize(
    ("arguments", "most"),
    [
        ((1474.56e6, 48, 10e6, 0.01, 90), 4.85),
        ((1, 7, 0.03, 0.5, 50), 5),
        ((1, 200, 0.002, 0.1, 70), 3),
    ],
)
@pytest.mark.parametrize("interpolating", [False, True])
def test_multistage_is_flat_and_rejects_every_alias(arguments, most, interpolating):
    fs, total, passband, ripple, atten = arguments
    chain = families.multistage(
        fs, total, passband, ripple_db=ripple, atten_db=atten, interpolating=interpolating
    )
    whole, step, cost = np.ones(1), 1, 0
    for factor, design in chain.stages[:: -1 if interpolating else 1]:
        whole = np.convolve(whole, np.kron(design, np.eye(1, step)[0]))
        step *= factor
        cost += np.count_nonzero(design.taps) / step
    whole /= total if interpolating else 1
    assert step == total and chain.cost == pytest.approx(cost) and cost <= most
    assert abs(20 * np.log10(gain(whole, 0, passband, fs))).max() <= ripple * 0.51
    for centre in np.arange(1, total // 2 + 1) * fs / total:
        assert down_db(gain(whole, centre - passband, centre + passband, fs)) >= atten
    assert abs(chain.response(passband)) == pytest.approx(gain(whole, passband, passband, fs)[0])


@pytest.mark.parametrize(
    "spec",
    [
        Spec.complex_bandpass(2, (-0.08, 0, 0.3, 0.55), 0.5, (30, 60), transitions="free"),
        Spec.complex_bandpass(2, (-0.9, -0.7, -0.6, -0.5), 1, 40, transitions="free"),
        Spec(
            2,
            [
                Band(-1, -0.8, 1, ripple_db=1),
                Band(-0.6, 0.3, 0, atten_db=40),
                Band(0.45, 1, 1, ripple_db=1),
            ],
            transitions="free",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:The response peaks")
def test_complex_taps_are_the_minimax_and_the_shortest(spec):
    design = remezfir.design(spec)
    assert (
        design.taps == pytest.approx(design.taps[::-1].conj(), abs=0) and design.status == "optimal"
    )
    assert_meets(design, spec)
    for numtaps in range(len(design) - 2, len(design) + 1):
        waves, targets, lags = [], [], np.arange(numtaps) - (numtaps - 1) / 2
        for band in spec.bands:
            # A passband at -fs / 2 goes on from the one at fs / 2.
            f = np.linspace(band.lo, band.hi, 400) + 2 * (band.lo == -1 and band.gain)
            weight = (
                1 / math.tanh(band.ripple_db * math.log(10) / 40)
                if band.gain
                else 10 ** (band.atten_db / 20)
            )
            waves.append(
                weight * (np.cos(np.pi * np.outer(f, lags)) + np.sin(np.pi * np.outer(f, lags)))
            )
            targets.append(np.full(len(f), weight * band.gain))
        least = least_error(np.vstack(waves), np.concatenate(targets))
        assert least <= remezfir.design(spec, numtaps).error < 1.01 * least
        assert (least <= 1) == (numtaps == len(design))
    assert design.response([0.1]) == pytest.approx(
        np.polyval(design.taps[::-1], np.exp(-0.1j * np.pi))
    )


def test_complex_taps_cost_only_what_they_must():
    shifted = remezfir.design(Spec.lowpass(2, (0.15, 0.2), 0.1, 80))
    uneven = remezfir.design(Spec.complex_bandpass(2, (-0.05, 0, 0.3, 0.5), 0.1, (40, 80)))
    assert len(uneven) < 0.65 * len(shifted) and not uneven.transition_peaks
    assert gain(uneven, -1, 1).max() < 1.006
    even = remezfir.design(Spec.complex_bandpass(2, (-0.001, 0, 0.3, 0.301), 0.1, 80))
    assert len(even) == len(remezfir.design(Spec.lowpass(2, (0.15, 0.151), 0.1, 80)))
    for design in uneven, even:
        assert_meets(design, design.spec)


@pytest.mark.parametrize(
    ("spec", "most"),
    [
        (Spec.lowpass(2, (0.3, 0.34), 0.5, 90), 135),
        (Spec.bandpass(48e3, (4e3, 5e3, 9e3, 15e3), 0.2, 60, gain=3), 130),
        (Spec.highpass(2, (0.5, 0.6), 1, 40, db_per_octave=3), 40),
        (Spec.lowpass(2, (0.3, 0.3026), 0.5, 90), 2050),
    ],
)
def test_minimum_phase(spec, most):
    design = families.minimum_phase(spec)
    assert len(design) <= most
    assert len(spec.bands) > 2 or design.lower_bound > 0.97 * design.error
    assert_meets(design, spec)
    # By the argument principle: each zero outside the circle would cost the phase a turn.
    phase = np.unwrap(np.angle(np.fft.rfft(design, 4096 << len(design).bit_length())))
    assert abs(phase[-1] - phase[0]) < 1
    if len(design) < 200:
        assert abs(np.roots(design)).max() < 1
        assert not families.minimum_phase(spec, len(design) - 1).meets_spec


@pytest.mark.parametrize(
    "spec",
    [
        Spec.bandstop(48e3, (4300, 19000, 19600, 23800), 1, 80),
        Spec.bandstop(48e3, (3600, 8500, 12300, 17800), 0.5, 40),
        Spec.bandpass(48e3, (3000, 11900, 15100, 22800), 0.1, 60),
        Spec.bandpass(48e3, (700, 11100, 11600, 14900), 1, 80),
    ],
)
def test_minimum_phase_with_unequal_gaps_is_no_worse_than_linear_phase(spec):
    linear, design = remezfir.design(spec), families.minimum_phase(spec)
    assert len(design) <= len(linear) and abs(np.roots(design)).max() < 1
    assert_meets(design, spec)
    same_length = families.minimum_phase(spec, len(linear))
    assert same_length.lower_bound <= linear.error and same_length.error < 1.02 * linear.error


@pytest.mark.parametrize("bits", [14, 16, 18])
def test_a_quantised_pulse_keeps_its_promise(bits):
    fixed = remezfir.quantize(families.root_nyquist(4, 0.3, numtaps=49), bits, effort=0.3)
    stock = filter.firdes.root_raised_cosine(1, 4, 1, 0.3, 49)
    assert interference(fixed, 4).sum() < interference(stock, 4).sum()
    assert down_db(gain(fixed, 0.65, 2, 4)) > 52


def test_limits_that_stand_alone_are_kept_or_doubted():
    slope = families.differentiator(48e3, 5e3, 8e3, numtaps=51, atten_db=80)
    assert down_db(gain(slope, 8e3, 24e3, 48e3) / (2 * np.pi * 5 / 48)) > 79.99
    with pytest.warns(remezfir.DesignWarning, match="The passband is off"):
        families.nyquist(16, 1, 0.01, atten_db=20)


def test_hilbert_and_differentiator_are_the_shortest():
    hilbert = families.hilbert(48e3, 600, ripple_db=0.05)
    assert ripple_db(gain(hilbert, 600, 23.4e3, 48e3)) <= 0.05 and hilbert.amplitude(5e3) > 0
    assert not hilbert.taps[len(hilbert) // 2 :: 2].any()
    assert not families.hilbert(48e3, 600, ripple_db=0.05, numtaps=len(hilbert) - 2).meets_spec
    for stopband in None, 300:
        slope, f = families.differentiator(1e3, 200, stopband, ripple_db=0.01), np.arange(1, 201)
        ideal = 2j * np.pi * f / 1e3 * np.exp(-1j * np.pi * f / 1e3 * (len(slope) - 1))
        assert (
            abs(np.polyval(slope[::-1], np.exp(-2j * np.pi * f / 1e3)) / ideal - 1).max() < 5.8e-4
        )
        for fewer in 1, 2:
            assert not families.differentiator(
                1e3, 200, stopband, ripple_db=0.01, numtaps=len(slope) - fewer
            ).meets_spec


# Table 1 of Bodmann, Papadakis and Sun: the uncertainty, and the first cosine's coefficient.
TABLE = [
    (0.528918, 0.5),
    (0.517389, 0.544726),
    (0.505252, 0.538903),
    (0.503762, 0.553877),
    (0.501931, 0.555770),
    (0.501501, 0.563675),
    (0.500951, 0.565695),
    (0.500775, 0.570723),
    (0.500549, 0.572397),
    (0.500463, 0.575938),
    (0.500351, 0.577304),
]


@pytest.mark.parametrize("n", range(11))
def test_min_uncertainty_reproduces_the_papers_table(n):
    design = families.min_uncertainty(n)
    assert len(design) == 4 * n + 3 and design[2 * n + 1] == 0.5
    assert (families.uncertainty(design), 2 * design[2 * n]) == pytest.approx(TABLE[n], abs=1e-6)
    if n == 8:
        rest = [
            -0.0989599,
            0.0328662,
            -0.0123470,
            0.00701549,
            -0.00335921,
            0.00252005,
            -0.00131591,
            0.00118328,
        ]
        assert 2 * design.taps[2 * n + 4 :: 2] == pytest.approx(rest, abs=1e-6)


def test_the_explicit_construction_is_as_good_in_the_limit():
    def excess(n, explicit):
        return families.uncertainty(families.min_uncertainty(n, explicit=explicit)) - 0.5

    ratios = [excess(n, True) / excess(n, False) for n in (4, 40, 400)]
    assert ratios == sorted(ratios, reverse=True) and 1 < ratios[-1] < 1.005


def test_uncertainty_of_the_butterworth_and_daubechies_sequences():
    angles = 2 * np.pi * np.arange(8191) / 8191
    cosine, sine = np.cos(angles / 2) ** 2, np.sin(angles / 2) ** 2
    butterworth = cosine**100 / (cosine**100 + sine**100)
    daubechies = cosine**201 * sum(comb(200 + k, k) * sine**k for k in range(201))
    limits = math.sqrt(6 * (math.log(4) - 1)) / 3, math.sqrt((2 * math.sqrt(2) - 2) / math.pi)
    for response, limit in zip((butterworth, daubechies), limits, strict=True):
        taps = np.fft.fftshift(np.fft.ifft(response).real)
        assert families.uncertainty(taps) == pytest.approx(limit, abs=1e-4)
    assert families.uncertainty([1, 2, 1, 0], centre=1) == pytest.approx(TABLE[0][0], abs=1e-6)


REAL = {
    "halfband": lambda: families.halfband(2, 0.3, atten_db=50),
    "nyquist": lambda: families.nyquist(4, 2, 0.1, atten_db=40),
    "root_nyquist": lambda: families.root_nyquist(2, 0.4, numtaps=13),
    "channelizer": lambda: families.channelizer(4, transition=0.8, atten_db=40),
    "resampler": lambda: families.resampler(3, 2, fractional_bw=0.2, atten_db=40),
    "cic": lambda: families.cic_compensator(3, 8, 1, 0.2),
    "stage": lambda: families.multistage(
        1, 4, 0.03, ripple_db=1, atten_db=40, interpolating=True
    ).stages[0][1],
    "minimum_phase": lambda: families.minimum_phase(Spec.lowpass(2, (0.3, 0.55), 1, 40)),
    "hilbert": lambda: families.hilbert(2, 0.2, ripple_db=0.1),
    "differentiator": lambda: families.differentiator(2, 0.7, ripple_db=0.1),
    "min_uncertainty": lambda: families.min_uncertainty(2),
}


@pytest.mark.parametrize("name", REAL)
def test_each_is_quantised_and_exported_with_its_structure(name, tmp_path):
    design = pickle.loads(pickle.dumps(REAL[name]()))
    fixed, rounded = (
        remezfir.quantize(design, 12, method=one, effort=0.1) for one in ("lattice", "round")
    )
    assert not fixed.taps[design.taps == 0].any() and abs(fixed.taps - design.taps).max() < 0.02
    assert design.spec.forced or fixed.error <= rounded.error
    assert fixed.linear_phase == (name != "minimum_phase") and "12 bits" in fixed.report()
    if name in ("halfband", "nyquist", "min_uncertainty"):
        assert fixed[len(fixed) // 2] == design[len(design) // 2]
    hardware = export.vhdl(FixedFir(fixed, Format(4, 3), Q15), tmp_path)
    assert hardware.adders == fixed.adders and "PASS" in hdl_tools.run_bench(tmp_path)


def test_complex_and_minimum_phase_taps_beat_rounding():
    spec = Spec.complex_bandpass(2, (-0.2, 0, 0.3, 0.6), 0.5, (40, 55))
    designs = (
        remezfir.design(spec, 26),
        families.minimum_phase(Spec.lowpass(2, (0.3, 0.5), 1, 55), 20),
    )
    for design in designs:
        fixed = remezfir.quantize(design, effort=0.1)
        assert fixed.bits < remezfir.quantize(design, method="round").bits
        assert_meets(fixed, design.spec)
        assert fixed.taps.view(float) * 2**fixed.fraction_bits == pytest.approx(
            fixed.integers.ravel()
        )
        with pytest.raises(SpecError, match="a fixed gain"):
            remezfir.quantize(design, 12, gain="free")
    fixed = remezfir.quantize(designs[0], 10, effort=0.1)
    assert (fixed.integers[::-1] == fixed.integers * [1, -1]).all()
    impulse_response = FixedFir(fixed, Q15).simulate([[1, 0]] + [[0, 0]] * 25)
    assert (impulse_response == fixed.integers).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("halfband(2, 0.5, atten_db=60)", "below 0.5, which is fs / 4"),
        ("halfband(2, 0.2)", "Neither atten_db nor numtaps"),
        ("halfband(2, 0.2, numtaps=12)", "Give 11"),
        ("halfband(2, 0.4999999, atten_db=90)", "the limit is"),
        ("nyquist(1, 2, 0.1, numtaps=9)", "m is 1"),
        ("nyquist(3, 2, 0.3333, atten_db=90)", "the limit is"),
        ("root_nyquist(4.5, 0.3, numtaps=49)", "sps is 4.5"),
        ("root_nyquist(4, 0, numtaps=49)", "rolloff is 0"),
        ("channelizer(8, transition=1.5)", "transition is 1.5"),
        ("channelizer(8, crossover_db=-3)", "crossover_db is -3"),
        ("resampler(1, 1)", "needs no filter"),
        ("cic_compensator(4, 8, 1, 0.2, 0.1)", "stopband is 0.1"),
        ("inverse_sinc(1, 0.6)", "passband is 0.6"),
        ("multistage(1, 8, 0.1, ripple_db=1, atten_db=50)", "half the lowest rate"),
        ("minimum_phase(Spec.lowpass(2, (0.2, 0.3), 1, 150))", "more than 120 dB"),
        ("minimum_phase(Spec(2, [Band(0, 0.2, 1)]))", "no limit on"),
        ("hilbert(2, 0.6, ripple_db=1)", "low is 0.6"),
        ("differentiator(2, 0.5)", "Neither ripple_db nor numtaps"),
        ("min_uncertainty(-1)", "n is -1"),
        ("uncertainty([1, -1])", "no gain at DC"),
        ("Spec(2, [Band(-1.5, 0, 1)])", "below -fs / 2"),
        ("Spec(2, [Band(-1, 0, 1), Band(0.1, 1, 0)])", "which are one frequency"),
        ("Spec(2, [Band(-0.5, -0.1, 1)], kind='hilbert')", "has no kind"),
        ("Spec(2, [Band(-1, 0, 0), Band(0.1, 0.5, 1)], forced={1: 0})", "Force it once"),
        ("Spec(2, [Band(-0.5, 0, 1)], forced={-1.5: 0})", "below -fs / 2"),
        ("design(Spec(2, [Band(-1, 0, 1), Band(0.1, 1, (0.5, 1))]), 20)", "Give an odd length"),
        ("design(Spec.complex_bandpass(2, (-1e-7, 0, 0.2, 0.3), 1, 60))", "than max_taps"),
        ("multiplierless(Spec.complex_bandpass(2, (-0.2, 0, 0.2, 0.5), 1, 30))", "real taps only"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(SpecError, match=message):
        eval(call, vars(remezfir) | vars(families))
