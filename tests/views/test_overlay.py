"""`remezfir.plot`."""

import numpy as np
import pytest
from gnuradio.remezfir import Spec, SpecError, design, design_iir, families, plot, quantize
from gnuradio.remezfir.spec import VIEWS
from matplotlib import pyplot
from scipy import signal

from masks import ONE_SIDE, STEPS

SPEC = Spec.lowpass(48e3, (8e3, 12e3), 0.5, 50)
TAPS = [1, 0.5, 0.2]


@pytest.fixture(autouse=True)
def with_no_display():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def curve(given, view, **options):
    (axes,) = plot(given, view=view, **options).axes
    return axes.lines[0].get_data()


@pytest.mark.parametrize("recursive", [False, True])
def test_each_view_shows_scipys_values(recursive):
    b, a = signal.butter(2, 0.3) if recursive else (TAPS, [1])
    given = signal.tf2sos(b, a) if recursive else b
    for view, wanted in {
        "magnitude": lambda w: 20 * np.log10(abs(signal.freqz(b, a, w)[1])),
        "phase": lambda w: np.angle(signal.freqz(b, a, w)[1], deg=True),
        "group_delay": lambda w: signal.group_delay((b, a), w)[1],
    }.items():
        f, values = curve(given, view, fs=1000)
        assert values[f < 400] == pytest.approx(wanted(2 * np.pi * f[f < 400] / 1000), abs=0.05)
    n, values = curve(given, "step")
    assert values == pytest.approx(signal.lfilter(b, a, np.ones(len(n))))
    _, zeros, poles = plot(given, view="pole_zero").axes[0].lines
    for line, polynomial in (zeros, b), (poles, a if recursive else [1, 0]):
        drawn = line.get_xdata() + 1j * line.get_ydata()
        assert np.poly(drawn) == pytest.approx(np.divide(polynomial, polynomial[0]), abs=1e-6)


@pytest.mark.parametrize("b, a", [signal.butter(5, 0.1), ([0, 1], [1, -0.5]), ([1, 2, 1], 4)])
def test_a_pair_is_scipys_b_and_a(b, a):
    f, degrees = curve((b, a), "phase")
    wanted = np.angle(signal.freqz(b, a, f[f < 0.5], fs=2)[1])
    assert np.radians(degrees[f < 0.5]) == pytest.approx(np.unwrap(wanted), abs=0.01)


def test_designs_and_plain_taps_share_the_users_axes():
    figure, (left, right) = pyplot.subplots(1, 2)
    names = ["ours", "IIR", "$5 or $6"]
    assert plot(design(SPEC), design_iir(SPEC), TAPS, ax=right, labels=names) is figure
    assert not left.lines and len(right.lines) == 3 and right.collections
    assert [line.get_xdata().max() for line in right.lines] == pytest.approx([24e3] * 3, rel=1e-3)
    plot([0.5, 0.5], ax=right, fs=48e3)
    assert len(right.lines) == 4 and pyplot.get_fignums() == [figure.number]
    figure.canvas.draw()


def test_a_logarithmic_axis_reaches_below_the_lowest_edge():
    (axes,) = design_iir(Spec.from_curve(48e3, "a_weighting")).plot(log_frequency=True).axes
    f, gain = axes.lines[0].get_data()
    assert axes.get_xscale() == "log" and 0 < axes.get_xlim()[0] < 20
    assert np.interp(100, f, gain) == pytest.approx(-19.1, abs=0.15)


def test_a_masks_steps_are_drawn():
    found = design(Spec.from_mask(48e3, STEPS))
    for axes in plot(found).axes[0], found.plot().axes[0]:
        corners = np.concatenate(
            [path.vertices for one in axes.collections for path in one.get_paths()]
        )
        for corner in (8e3, -25), (12e3, -25), (12e3, -60), (6e3, -3):
            assert np.isclose(corners, corner).all(axis=1).any()


RESULTS = {
    "complex mask": lambda: design(Spec.from_mask(48e3, ONE_SIDE)),
    "equaliser": lambda: design(Spec.from_response(2, [0, 0.4, 0.8], [0, -1, -3], [0, -20, -30])),
    "least energy": lambda: quantize(design(SPEC, 41, objective="energy"), 14, effort=0.1),
    "matched": lambda: families.matched_rrc(4, 0.3, numtaps=33),
    "bank": lambda: families.filter_bank(4, atten_db=50),
    "chain": lambda: families.multistage(48, 12, 1, ripple_db=0.1, atten_db=60),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_has_its_overview_and_its_views(name):
    found = RESULTS[name]()
    views = [view for view in VIEWS if (name, view) != ("chain", "pole_zero")]
    for axes in *found.plot().axes, *plot(found, view=views).axes:
        assert any(np.isfinite(line.get_ydata()).any() for line in axes.lines)


@pytest.mark.parametrize(
    "filters, options, words",
    [
        ((), {}, "nothing to draw"),
        ((SPEC,), {}, "taps"),
        ((TAPS,), {"view": "bode"}, "magnitude"),
        ((TAPS,), {"ax": 3}, "ax is 3"),
        ((TAPS,), {"labels": ["a", "b"]}, "labels has 2"),
        ((np.ones(2000),), {"view": "pole_zero"}, "1,025"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure(filters, options, words):
    with pytest.raises(SpecError, match=words):
        plot(*filters, **options)
    assert not pyplot.get_fignums()
