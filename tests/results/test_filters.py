"""What all filters share: the protocol, the status, the proof and the report."""

import dataclasses
import json
import math
import pickle

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import (
    Band,
    Design,
    DesignError,
    Filter,
    Multistage,
    Optimality,
    Spec,
    SpecError,
    Status,
    families,
)
from scipy import signal

from filters import single_rate_taps

SPEC = Spec.lowpass(48e3, (8e3, 11e3), 0.2, 60)
SLOPING = Spec.lowpass(48e3, (8e3, 11e3), 0.2, 60, db_per_octave=12)
WEIGHTED = Spec(2, [Band(0, 0.3, 1, ripple_db=1), Band(0.5, 1, 0, atten_db=60, weight=10)])
UNEQUAL_GAPS = Spec.bandpass(48e3, (1e3, 2e3, 5e3, 9e3), 0.5, 60)
MAKERS = {
    "linear phase": lambda: remezfir.design(SPEC),
    "half-band": lambda: families.halfband(48e3, 9e3, atten_db=70),
    "minimum phase": lambda: families.minimum_phase(SPEC),
    "delay": lambda: remezfir.design(SPEC, 50, delay=14),
    "complex": lambda: remezfir.design(Spec.complex_bandpass(48e3, (-4e3, 2e3, 6e3, 12e3), 1, 40)),
    "integers": lambda: remezfir.quantize(remezfir.design(SPEC, 59), 13, effort=0.1),
    "iir": lambda: remezfir.design_iir(SPEC),
    "decimator": lambda: families.multistage(96e3, 12, 2e3, ripple_db=0.5, atten_db=60),
    "interpolator": lambda: families.multistage(
        96e3, 10, 4e3, ripple_db=0.1, atten_db=70, interpolating=True
    ),
}


@pytest.fixture(scope="module", params=MAKERS)
def any_filter(request):
    return MAKERS[request.param]()


def polynomials(one):
    if isinstance(one, remezfir.IirDesign):
        return signal.sos2tf(one.sos)
    return single_rate_taps(one) if isinstance(one, Multistage) else one.taps, [1]


def test_response_and_group_delay_are_scipys(any_filter):
    assert isinstance(any_filter, Filter) and any_filter.meets_spec
    figures = any_filter.figures
    band = next(one.band for one in figures.bands if not one.band.stopband)
    f, system = np.linspace(band.lo, band.hi, 200), polynomials(any_filter)
    delays = signal.group_delay(system, f, fs=figures.fs)[1]
    assert any_filter.response(f) == pytest.approx(signal.freqz(*system, f, fs=figures.fs)[1])
    assert any_filter.group_delay(f) == pytest.approx(delays, rel=1e-6)
    assert figures.delay == pytest.approx((delays.min(), delays.max()), rel=1e-3)
    assert any_filter.group_delay(f.reshape(2, -1)).shape == (2, 100)
    assert any_filter.group_delay(band.hi) == pytest.approx(delays[-1])
    with pytest.raises(SpecError, match="finite real"):
        any_filter.group_delay([math.nan])


def test_each_bands_figure_is_what_a_dense_grid_shows(any_filter):
    system, figures = polynomials(any_filter), any_filter.figures
    for one in figures.bands:
        f = np.linspace(one.band.lo, one.band.hi, 4000)
        db = 20 * np.log10(np.abs(signal.freqz(*system, f, fs=figures.fs)[1]) + 1e-300)
        if one.band.stopband:
            assert one.achieved_db == pytest.approx(-db.max(), abs=0.01)
        else:
            assert one.gain_range_db == pytest.approx((db.min(), db.max()), abs=2e-3 * np.ptp(db))
            assert np.ptp(db) < 1.001 * one.achieved_db


def test_the_report_has_the_bands_then_length_delay_cost_and_proof(any_filter):
    figures, lines = any_filter.figures, any_filter.report().splitlines()
    count = len(figures.bands)
    assert lines[0].endswith(": meets the spec")
    for one, line in zip(figures.bands, lines[1:], strict=False):
        limit = one.band.atten_db or one.band.ripple_db
        achieved, rest = line.partition(": ")[2].split(maxsplit=2)[1:]
        expected = np.ptp(one.gain_range_db) if one.gain_range_db else one.achieved_db
        assert float(achieved) == pytest.approx(expected, rel=5e-3)
        assert rest == f"dB, limit {limit:g} dB: met"
    assert [line.split(":")[0] for line in lines[count + 1 : count + 4]] == [
        "Length",
        "Delay",
        "Cost",
    ]
    assert lines[count + 4] == any_filter.optimality.sentence(figures.competitors)


def test_saving_and_pickling_keep_everything(any_filter, tmp_path):
    loaded = remezfir.load(any_filter.save(tmp_path / "filter.json"))
    for copy in loaded, pickle.loads(pickle.dumps(any_filter)):
        assert type(copy) is type(any_filter) and copy.figures == any_filter.figures
        assert type(copy.optimality.status) is Status
    assert any_filter.save(tmp_path / "filter.png").read_bytes().startswith(b"\x89PNG")


def test_the_cost_counts_what_is_not_zero():
    halfband, iir, chain = (MAKERS[name]() for name in ("half-band", "iir", "decimator"))
    assert (len(halfband), halfband.cost, halfband.figures.folded_cost) == (35, 19, 10)
    assert iir.cost == 5 * len(iir.sos)
    outputs = np.cumprod([factor for factor, _ in chain.stages])
    assert chain.cost == pytest.approx(sum([one.cost for _, one in chain.stages] / outputs))


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: remezfir.design(SPEC, 31), ["dB, limit 0.2 dB: MISSED\n", "60 dB: MISSED by "]),
        (lambda: remezfir.design(SPEC, 1), ["ripple 0 dB", "gain is off by -", "Length: 1 tap\n"]),
        (lambda: remezfir.measure(remezfir.design(SPEC).taps, SLOPING), ["dB, along that slope"]),
        (lambda: remezfir.design(WEIGHTED, 21), ["limit 80 dB (tightened by weight 10): MISSED"]),
        (lambda: families.nyquist(4, 48e3, 4e3, atten_db=60), [", with the same zero taps, can"]),
        (lambda: remezfir.design(UNEQUAL_GAPS, 111), [", with the edge at 9 kHz moved to 6."]),
        (lambda: families.root_nyquist(4, 0.3, numtaps=25), ["interference is", "  band 0 to"]),
        (lambda: families.min_uncertainty(3), ["the uncertainty is 0.5037"]),
        (MAKERS["complex"], ["stopband -24 kHz to -4 kHz", "complex multiplications"]),
        (MAKERS["decimator"], ["worst alias band 30 kHz to 34 kHz"]),
        (
            lambda: remezfir.design(SPEC, 61, hold=0),
            ["limit 0.2 dB: met (held", ", with the same bands held, can"],
        ),
        (
            lambda: remezfir.measure(1.01 * remezfir.design(SPEC).taps, SPEC),
            ["MISSED, and its gain is off by +0.08"],
        ),
        (lambda: 0 * remezfir.design(SPEC), ["Cost: 0 multiplications"]),
        (lambda: families.resampler(3, 2), ["gain 3:", "limit 80 dB plus 6 dB per octave: met"]),
        (lambda: families.channelizer(4), ["at 0.5, gain forced to 0.5: exact"]),
        (lambda: remezfir.firpm(30, [0, 0.4, 0.5, 1], [1, 1, 0, 0], [1, 9]), ["weight 9\n"]),
    ],
)
def test_the_report_explains_each_kind_of_band(make, words):
    report = make().report()
    assert [one for one in words if one not in report] == [], report


def test_a_sloping_band_reports_its_ripple_about_the_slope():
    design = remezfir.design(Spec(2, [Band(0.1, 0.8, (1, 4), ripple_db=0.3, weight=2)]))
    f = np.linspace(0.1, 0.8, 4000)
    ripple = np.ptp(20 * np.log10(design.amplitude(f) / np.linspace(1, 4, 4000)))
    assert design.figures.bands[0].achieved_db == pytest.approx(ripple, rel=0.01)
    assert "dB (tightened by weight 2): met" in design.report()


def test_a_status_is_its_string():
    status = remezfir.design(SPEC).status
    assert status is Status.OPTIMAL and status == "optimal" and status in {"optimal"}
    assert (str(status), f"{status}", f"{status:>8}", "%s" % status) == (  # noqa: UP031
        "optimal",
        "optimal",
        " optimal",
        "optimal",
    )
    assert json.dumps(status) == '"optimal"'


def test_there_is_no_lower_bound_without_a_proof():
    design = remezfir.design(SPEC)
    assert design.optimality == Optimality(
        "weighted error", design.error, design.lower_bound, Status.OPTIMAL
    )
    measured = remezfir.measure(design.taps, SPEC)
    assert (measured.lower_bound, measured.optimality.lower_bound) == (0, None)
    assert "no lower bound is proven" in measured.report()


def test_approximations_and_modulators_give_their_verdict_in_the_same_words():
    polynomial = remezfir.approx.minimax(np.exp, (0, 1), 3)
    modulator = remezfir.shaping.optimal(np.cos, gamma=48, oversampling=4, order=2)
    for one in polynomial, polynomial.quantize(12), modulator:
        assert one.optimality.sentence().partition(", and no")[0] in one.report()
        assert 0 < one.optimality.lower_bound <= one.optimality.value


def test_a_designs_fields_are_checked():
    design = remezfir.design(SPEC)
    fields = {name: value for name, value in vars(design).items() if name != "taps"}
    # As the first release took them: the taps' bytes, and a plain string.
    again = Design(design.taps.tobytes(), **fields | {"status": "optimal"})
    assert again == design and again.status is Status.OPTIMAL
    with pytest.raises(TypeError, match="eror"):
        Design(design.taps, **fields, eror=0.5)
    with pytest.raises(TypeError, match="band_errors"):
        Design(design.taps, spec=SPEC, status="optimal", error=0.5)
    with pytest.raises(ValueError, match="optimall"):
        dataclasses.replace(design, status="optimall")


def test_a_design_keeps_its_own_copy_of_the_taps():
    taps = np.array([0.25, 0.5, 0.25])
    design = dataclasses.replace(remezfir.design(SPEC), taps=taps)
    taps[0] = 9
    assert design == (0.25, 0.5, 0.25) == tuple(design.taps) and not design.taps.flags.writeable


def test_an_error_has_its_reason_apart_from_the_words_on_best():
    with pytest.raises(DesignError, match="This error's `best` is") as caught:
        remezfir.quantize(remezfir.design(SPEC, 31))
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert str(error).startswith(error.reason) and "`best`" not in error.reason
        assert isinstance(error.best, Design)
