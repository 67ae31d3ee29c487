"""Masks, and attenuations that vary across a band."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import filter, remezfir
from gnuradio.remezfir import Band, Spec, SpecError, design, design_iir, families, load, quantize

from masks import (
    CHANNEL,
    ONE_SIDE,
    STEPS,
    VOICE,
    gain_db,
    random_low_pass,
    room_db,
    some_filter_fits,
)
from tones import level_db, through, tone

REAL = {"channel": CHANNEL, "steps": STEPS, "voice": VOICE}
REAL |= {f"random {seed}": random_low_pass(np.random.default_rng(seed)) for seed in range(5)}


@pytest.mark.parametrize("rows", REAL.values(), ids=REAL)
def test_the_filter_is_inside_the_mask_and_no_shorter_one_is(rows):
    found = design(Spec.from_mask(48e3, rows, transitions="free"))
    assert found.meets_spec and room_db(found, rows) >= 0
    assert not any(some_filter_fits(rows, len(found) - fewer) for fewer in (1, 2))


@pytest.mark.parametrize("rows", REAL.values(), ids=REAL)
def test_by_default_it_has_no_hump_and_costs_little_more(rows):
    found = design(Spec.from_mask(48e3, rows))
    assert room_db(found, rows) >= 0 and found.hump_db == 0
    assert gain_db(found, np.linspace(0, 24e3, 4000), 48e3).max() <= max(row[2] for row in rows)
    assert len(found) <= 1.15 * len(design(found.spec, transitions="free"))


def test_a_wide_flat_top_does_not_fill_with_lobes():
    rows = [(2e3, None, -60), (2e3, None, 0.2), (2.5e3, -0.5, 0.2), (9e3, -0.5, 0.2)]
    rows += [(11e3, None, 0.2), (13e3, None, -30), (24e3, None, -60)]
    found = design(Spec.from_mask(48e3, rows))
    assert room_db(found, rows) >= 0 and gain_db(found, np.arange(10e3, 13e3), 48e3).max() < -19
    assert len(found) <= 1.05 * len(design(found.spec, transitions="bounded"))


def test_a_transition_may_shrink_to_a_point_while_humps_are_removed():
    rows = [(-2e3, None, -60), (1e3, None, 0.2), (1e3, -0.5, 0.2), (9e3, -0.5, 0.2)]
    rows += [(11e3, None, 0.2), (13e3, None, -30), (24e3, None, -60)]
    assert room_db(design(Spec.from_mask(48e3, rows)), rows) >= 0


def test_minimum_phase_copes_with_a_steep_skirt():
    rows = [(0, -0.5, 0.3), (6e3, -0.5, 0.3), (7080, None, 0.3), (7490, None, -29)]
    assert room_db(families.minimum_phase(Spec.from_mask(48e3, rows)), rows) >= 0


def test_the_reference_can_say_both_yes_and_no():
    assert some_filter_fits(CHANNEL, 80) and not some_filter_fits(CHANNEL, 30)
    assert room_db([0.25] * 4, CHANNEL) < -10


def test_the_room_in_a_mask_saves_taps():
    boxes = Spec.lowpass(48e3, (6e3, 8e3), ripple_db=0.2, atten_db=60)
    assert len(design(Spec.from_mask(48e3, STEPS))) < 0.6 * len(design(boxes))


def test_a_limit_that_falls_from_the_passband_edge_gets_a_remark():
    rows = [row for row in CHANNEL if row[0] != 9e3]
    found = design(Spec.from_mask(48e3, rows))
    assert room_db(found, rows) >= 0 and len(found) > 150 and "8000" in found.remarks[0]


def test_too_few_taps_miss_the_mask_and_more_gain_room():
    spec = Spec.from_mask(48e3, STEPS)
    shortest = design(spec)
    short, long = design(spec, len(shortest) - 6), design(spec, len(shortest) + 20)
    assert not short.meets_spec and room_db(short, STEPS) < 0
    assert room_db(long, STEPS) > room_db(shortest, STEPS) + 0.02


def test_lines_on_a_logarithmic_axis():
    rows = [(0, -0.5, 0.5), (2e3, -0.5, 0.5), (16e3, -18.5, -17.5), (20e3, None, -40)]
    found = design(Spec.from_mask(48e3, rows, log_frequency=True))
    assert room_db(found, rows, log=True) >= 0 > room_db(found, rows) + 3
    assert gain_db(found, [4e3, 8e3], 48e3) == pytest.approx([-6, -12], abs=0.5)


def test_a_last_stopband_row_holds_to_nyquist():
    found = design(Spec.from_mask(48e3, CHANNEL[:4]))
    assert room_db(found, [*CHANNEL[:4], (24e3, None, -40)]) >= 0


def test_complex_taps_in_the_stock_filter():
    found = design(Spec.from_mask(48e3, ONE_SIDE))
    assert np.iscomplexobj(found.taps) and room_db(found, ONE_SIDE) >= 0
    kept, image = (
        level_db(through(tone(f / 48e3), filter.fir_filter_ccc(1, found))) for f in (5e3, -5e3)
    )
    assert -0.5 <= kept <= 0.2 and image < -60


@pytest.mark.parametrize("rows", [CHANNEL, STEPS, VOICE], ids=["channel", "steps", "voice"])
def test_every_designer_takes_a_mask(rows):
    spec = Spec.from_mask(48e3, rows)
    linear, recursive, quick = design(spec), design_iir(spec), families.minimum_phase(spec)
    assert room_db(recursive.sos, rows) >= 0 and recursive.order < len(linear) / 4
    assert room_db(quick, rows) >= 0 and len(quick) <= len(linear)


@pytest.mark.parametrize("rows", [STEPS, ONE_SIDE], ids=["real", "complex"])
def test_integer_taps_stay_inside_and_are_saved_with_the_mask(rows, tmp_path):
    spec = Spec.from_mask(48e3, rows)
    fixed = quantize(design(spec, len(design(spec)) + 4), 14, effort=0.1)
    assert fixed.meets_spec and room_db(fixed, rows) >= 0
    fixed.save(tmp_path / "taps.json")
    for again in load(tmp_path / "taps.json"), pickle.loads(pickle.dumps(fixed)):
        assert again == fixed and again.spec == spec and again.report() == fixed.report()


def test_a_scaled_design_takes_its_mask_along():
    found = design(Spec.from_mask(48e3, STEPS))
    assert (-3 * found).meets_spec and (-3 * found).error == pytest.approx(found.error)
    assert not remezfir.measure(1.05 * found.taps, found.spec).meets_spec


@pytest.mark.parametrize(
    "rows, words",
    [
        ([(0, -1, 1), (8e3, 1, -1), (9e3, None, -40)], r"row 2 \(at 8000\) has a lower limit of 1"),
        ([(0, -1, 1), (8e3, -1, 1), (8e3, None, -40)], "row 2 .* row 3 .* cannot|can jump"),
        ([(0, -1, 1), (9e3, -1, 1), (8e3, None, -40)], "row 3 .* comes after row 2"),
        ([(0, -1, 1), (8e3, 0, 0)], "row 2 .* both limits"),
        ([(0, -1, 1), (30e3, None, -40)], "row 2 .* beyond Nyquist"),
        ([(0, -1, 1), (8e3, -1)], r"row 2 is \(8000"),
        ([(0, -1, 1), (8e3, "low", 1)], "lower limit of row 2"),
        ([(0, -1, 1), (8e3, -1, float("nan"))], "upper limit of row 2 is nan"),
        ([(0, -1, 1), (8e3, None, -999)], "upper limit of row 2 is -999"),
        ([(0, None, 1), (8e3, None, -40)], "No row .* lower limit"),
        ([(-24e3, -1, 1), (0, -1, 1), (24e3, None, -40)], "row 1 .* row 3"),
        ([(0, -1, 1)], "two or more rows"),
        ([(f, -1, 1) for f in range(1001)], "1,?000"),
    ],
)
def test_a_contradiction_names_its_row(rows, words):
    with pytest.raises(SpecError, match=words):
        Spec.from_mask(48e3, rows)


def test_an_attenuation_without_its_sign_gets_a_warning():
    with pytest.warns(remezfir.DesignWarning, match="row 3 .* upper limit of -60"):
        Spec.from_mask(48e3, [(0, -0.5, 0.5), (6e3, -0.5, 0.5), (9e3, None, 60)])


def test_a_slope_from_dc_has_no_logarithmic_axis():
    with pytest.raises(SpecError, match=r"row 1 .* cannot reach 0"):
        Spec.from_mask(48e3, [(0, -1, 1), (8e3, -3, 1)], log_frequency=True)


@pytest.mark.parametrize(
    "atten_db", [(40, 80), lambda f: 40 + 40 * (f - 10e3) / 14e3], ids=["pair", "function"]
)
def test_an_attenuation_may_vary_across_its_band(atten_db, tmp_path):
    found = design(Spec.lowpass(48e3, (8e3, 10e3), 0.2, atten_db))
    assert 0 <= room_db(found, [(10e3, None, -40), (24e3, None, -80)]) < 1.5
    assert len(found) < 0.75 * len(design(Spec.lowpass(48e3, (8e3, 10e3), 0.2, 80)))
    found.save(tmp_path / "taps.json")
    assert load(tmp_path / "taps.json").margins_db == pytest.approx(found.margins_db, abs=0.01)


def test_a_pair_is_for_the_two_stopbands_of_a_band_pass():
    spec = Spec.bandpass(48e3, (4e3, 6e3, 10e3, 12e3), 0.5, (30, 70))
    assert [band.atten_db for band in spec.bands] == [30, None, 70]
    sloped = replace(spec, bands=(*spec.bands[:2], Band(12e3, 24e3, 0, atten_db=(40, 70))))
    assert room_db(design_iir(sloped).sos, [(12e3, None, -40), (24e3, None, -70)]) >= 0


@pytest.mark.parametrize("atten_db", [(40, -3), (40, 50, 60), lambda f: -1, lambda f: "deep"])
def test_a_bad_attenuation_is_named(atten_db):
    with pytest.raises(SpecError, match="atten_db"):
        design(Spec.lowpass(48e3, (8e3, 10e3), 0.2, atten_db))
