"""The objective "energy", and flatness."""

import numpy as np
import pytest
from gnuradio import filter, remezfir
from gnuradio.remezfir import Band, DesignError, Spec, SpecError, design, load, quantize
from scipy.optimize import minimize

from masks import STEPS, gain_db, room_db
from tones import level_db, through

DEVIATION = (10 ** (0.1 / 20) - 1) / (10 ** (0.1 / 20) + 1)


def low_pass(edges, atten_db=None, transitions="monotonic", **stopband):
    bands = [
        Band(0, edges[0], 1, ripple_db=0.1),
        Band(edges[1], 1, 0, atten_db=atten_db, **stopband),
    ]
    return Spec(2, bands, transitions=transitions)


def gains(taps, lo, hi):
    spectrum = np.abs(np.fft.rfft(taps, 1 << 19))
    return spectrum[int(np.ceil(lo * (1 << 18))) : int(hi * (1 << 18)) + 1]


def power_db(taps, lo, hi=1):
    return 10 * np.log10(np.mean(gains(taps, lo, hi) ** 2))


@pytest.mark.parametrize(
    "numtaps, edges, most_db",
    [(255, (0.05, 0.08), -106.4), (101, (0.2, 0.26), -78.8), (4000, (0.05, 0.052), -108)],
)
def test_the_power_is_low_and_proven(numtaps, edges, most_db):
    found = design(low_pass(edges), numtaps, objective="energy")
    assert np.abs(gains(found, 0, edges[0]) - 1).max() <= DEVIATION
    assert power_db(found, edges[1]) <= most_db
    proof = found.optimality
    assert 10 * np.log10(proof.value) == pytest.approx(power_db(found, edges[1]), abs=0.05)
    assert proof.status == "optimal" and proof.value / 1.001 < proof.lower_bound <= proof.value


@pytest.mark.parametrize(
    "numtaps, atten_db, weight", [(21, None, 1), (22, 26, 1), (21, None, lambda f: f**3)]
)
def test_a_general_optimiser_finds_the_same_optimum(numtaps, atten_db, weight):
    spec = low_pass((0.2, 0.38), atten_db, "free", weight=weight)
    found = design(spec, numtaps, objective="energy")
    lags = (numtaps - 1) / 2 - np.arange((numtaps + 1) // 2)
    f = 0.38 + 0.62 * (np.arange(2000) + 0.5) / 2000
    passband, stopband, limited = (
        np.cos(np.pi * np.outer(one, lags))
        for one in (np.linspace(0, 0.2, 150), f, np.linspace(0.38, 1, 400))
    )
    weighted = stopband * (weight(f)[:, None] if callable(weight) else 1)
    gram = weighted.T @ weighted / np.sum(weight(f) ** 2 if callable(weight) else np.ones(len(f)))
    rows = np.vstack([passband / DEVIATION, limited * 10 ** ((atten_db or 0) / 20)])
    centre = np.append(np.full(150, 1 / DEVIATION), np.zeros(400))
    rows, centre = np.vstack([rows, -rows]), np.append(centre, -centre)
    scale = found.optimality.value
    best = minimize(
        lambda x: (x @ gram @ x / scale, 2 * gram @ x / scale),
        np.zeros(len(lags)),
        jac=True,
        method="SLSQP",
        constraints={
            "type": "ineq",
            "fun": lambda x: 1 + centre - rows @ x,
            "jac": lambda _: -rows,
        },
        options={"maxiter": 500},
    )
    assert best.success and best.fun == pytest.approx(1, abs=0.01)
    assert gains(found, 0.38, 1).max() <= 10 ** (-(atten_db or 0) / 20)


def test_a_decimator_lets_less_noise_alias():
    spec = Spec.lowpass(2, (0.05, 0.08), 0.1, 60)
    spectrum = np.exp(2j * np.pi * np.random.default_rng(0).random(1 << 14))
    spectrum[np.abs(np.fft.fftfreq(1 << 14)) < 0.04] = 0
    noise = np.tile(np.fft.ifft(spectrum), 2)
    minimax, least = (
        level_db(through(noise, filter.fir_filter_ccf(16, taps)))
        for taps in (design(spec, 255, hold=0), design(spec, 255, objective="energy"))
    )
    assert least < minimax - 12


def test_with_no_length_it_spends_the_margin_of_the_shortest_filter():
    spec = Spec.bandpass(2, (0.2, 0.3, 0.5, 0.6), 0.2, 50)
    found, minimax = design(spec, objective="energy"), design(spec)
    assert len(found) == len(minimax) and found.meets_spec
    assert power_db(found, 0.6) < power_db(minimax, 0.6) - 0.2


def test_a_mask_and_complex_taps():
    assert room_db(design(Spec.from_mask(48e3, STEPS), 61, objective="energy"), STEPS) >= 0
    spec = Spec.complex_bandpass(2, (-0.1, 0, 0.2, 0.3), 0.2, 40)
    found = design(spec, 60, objective="energy")
    far = np.linspace(-1, -0.3, 999)
    assert (
        found.meets_spec and gain_db(found, far, 2).max() < gain_db(design(spec, 60), far, 2).max()
    )


def test_integer_taps_keep_the_low_power_and_are_saved_with_it(tmp_path):
    real = design(Spec.lowpass(2, (0.2, 0.26), 0.1, 50), 101, objective="energy")
    fixed = quantize(real, 16, effort=0.1)
    assert fixed.meets_spec and power_db(fixed, 0.26) < power_db(real, 0.26) + 0.7
    fewest = quantize(real, effort=0.1)
    assert fewest.meets_spec and power_db(fewest, 0.26) < power_db(real, 0.26) + 3
    for one in real, fixed:
        one.save(tmp_path / "taps.json")
        assert load(tmp_path / "taps.json").report() == one.report()
        assert "mean power" in one.report()


def test_what_it_cannot_do_is_refused():
    spec = Spec.lowpass(2, (0.2, 0.26), 0.1, 60)
    with pytest.raises(DesignError, match="31 taps are too few") as raised:
        design(spec, 31, objective="energy")
    assert len(raised.value.best) == 31
    with pytest.raises(SpecError, match="8,192"):
        design(spec, 9001, objective="energy")
    with pytest.raises(SpecError, match="linear phase"):
        design(spec, 101, objective="energy", delay=20)
    with pytest.raises(SpecError, match="needs a passband, and a stopband"):
        design(Spec(2, [Band(0, 0.5, 1, ripple_db=1)]), 11, objective="energy")


def derivatives(taps, f, order):
    """Of the amplitude, from the 0th up, each over the largest that these taps could have."""
    t = (np.arange(len(taps)) - (len(taps) - 1) / 2) / (len(taps) / 2)
    turned = np.asarray(taps) * np.exp(-1j * np.pi * f * t * len(taps) / 2)
    return np.array([abs(turned @ t**k) for k in range(order + 1)])


@pytest.mark.parametrize("objective", ["minimax", "energy"])
@pytest.mark.parametrize("f, order, gain", [(0, 5, 1), (0.1, 2, 1), (1, 7, 0), (0.6, 2, 0)])
def test_a_band_is_flat_at_a_point(objective, f, order, gain):
    spec = Spec.lowpass(2, (0.2, 0.35), 0.5, 40, flatness={f: order})
    found = design(spec, objective=objective)
    assert found.meets_spec and len(found) < 60
    assert derivatives(found, f, order) == pytest.approx([gain] + [0] * order, abs=1e-9)
    plain = design(Spec.lowpass(2, (0.2, 0.35), 0.5, 40), len(found), objective=objective)
    assert derivatives(plain, f, order)[1:].max() > 1e-5


def test_integer_taps_stay_nearly_flat_and_the_flatness_is_saved(tmp_path):
    real = design(Spec.lowpass(2, (0.2, 0.35), 0.5, 40, flatness={0: 5}), 41)
    fixed = quantize(real, 14, effort=0.1)
    assert fixed.meets_spec and np.abs(gains(fixed, 0, 0.02) - 1).max() < 3e-4
    fixed.save(tmp_path / "taps.json")
    assert load(tmp_path / "taps.json").spec == real.spec


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: Band(0, 0.2, 1, flatness={0.3: 2}), "0.3"),
        (lambda: Band(0, 0.2, 1, flatness={0: -1}), "-1"),
        (lambda: Band(0, 0.2, (1, 2), flatness={0: 2}), "flatness"),
        (lambda: Spec.lowpass(2, (0.2, 0.3), 1, 40, flatness={0.25: 2}), "0.25"),
        (lambda: design(Spec.lowpass(2, (0.2, 0.3), 1, 40, flatness={0: 12}), 9), "too few"),
        (lambda: remezfir.design_iir(Spec.lowpass(2, (0.2, 0.3), 1, 40, flatness={0: 2})), "flat"),
    ],
)
def test_bad_flatness_is_named(call, words):
    with pytest.raises(SpecError, match=words):
        call()
