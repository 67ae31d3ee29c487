"""IIR designs, against scipy's elliptic filters and in real flowgraphs."""

import pickle
import re

import numpy as np
import pytest
from gnuradio import blocks, filter, gr, remezfir
from gnuradio.remezfir import Band, DesignError, Spec, SpecError, design_iir
from gnuradio.remezfir.spec.gaps import raised_ceilings
from scipy import optimize, signal

from flowgraphs import compiled
from helpers import python
from streams import Rig

LOWPASS = Spec.lowpass(2, (0.3, 0.35), 0.1, 60)
NARROW = Spec.bandpass(48e3, (990, 995, 1005, 1010), 0.1, 80)


def deviation(ripple_db):
    return np.tanh(ripple_db * np.log(10) / 40)


def measured_error(design):
    """From the sections alone. It checks stability, the phase and the gaps too."""
    spec, worst, top = design.spec, 0, 0
    for band in spec.bands:
        f = band.lo + (band.hi - band.lo) * np.sin(np.linspace(0, np.pi / 2, 20_001)) ** 2
        gains = band.gain_at(f)
        errors = np.abs(np.abs(signal.sosfreqz(design.sos, f, fs=spec.fs)[1]) - gains)
        allowed = 1 / band.weight
        if band.limited:
            allowed = (
                deviation(band.ripple_db) * gains
                if band.ripple_db
                else spec.peak_gain * 10 ** (-band.atten_db / 20)
            )
        worst, top = (
            max(worst, (errors / allowed).max()),
            max(top, (gains + design.error * allowed).max()),
        )
    # A curve that is still rising at its last edge may go on beyond it.
    top = max([top, *(1.02 * gain for _, gain in raised_ceilings(spec))])
    assert np.abs(signal.sosfreqz(design.sos, 50_000)[1]).max() <= top * (1 + 1e-9)
    for section in design.sos:
        assert np.abs(np.roots(section[3:])).max(initial=0) < 1
        assert np.abs(np.roots(section[:3])).max(initial=0) <= 1 + 1e-7
    return worst


@pytest.mark.parametrize("order", [1, 4, 7])
def test_equal_orders_on_two_bands_give_the_elliptic_filter(order):
    def elliptic(level):
        d, stop = level * deviation(0.1), level * 1e-3
        ripple_db, atten_db = 20 * np.log10([(1 + d) / (1 - d), (1 + d) / stop])
        sos = signal.ellip(order, ripple_db, atten_db, 0.3, output="sos")
        return lambda f: (1 + d) * np.abs(signal.sosfreqz(sos, f, fs=2)[1])

    design = design_iir(LOWPASS, (order, order), tol=1e-6)
    level = optimize.brentq(
        lambda e: (
            elliptic(e)([0.35])[0] - e * 1e-3 * (1 + 1e-9)
            if elliptic(e)([0.35])[0] > e * 1e-3
            else -1
        ),
        design.error / 1.05,
        min(design.error * 1.001, 173),
    )
    assert design.lower_bound <= level * (1 + 1e-8) and design.error == pytest.approx(
        level, rel=1e-5
    )
    f = np.linspace(0, 1, 1001)
    assert np.abs(design.amplitude(f) - elliptic(level)(f)).max() < 1e-3


@pytest.mark.parametrize("seed", range(8))
def test_the_lowest_order_is_never_above_the_elliptic_one(seed):
    rng, shape = (
        np.random.default_rng(seed),
        ("lowpass", "highpass", "bandpass", "bandstop")[seed % 4],
    )
    edges = np.cumsum(rng.uniform(0.01, 0.24, 2 if seed % 4 < 2 else 4))
    ripple_db, atten_db = 10 ** rng.uniform(-2, 0), rng.uniform(30, 100)
    spec = getattr(Spec, shape)(2, edges, ripple_db, atten_db)
    design = design_iir(spec)
    passed, stopped = ((edges[0], edges[1]) if len(edges) == 2 else (edges[[0, 3]], edges[1:3]))[
        :: 1 if shape in ("lowpass", "bandstop") else -1
    ]
    # scipy counts the attenuation from the top of the ripple.
    from_top = atten_db + 20 * np.log10(1 + deviation(ripple_db))
    assert (
        design.order <= signal.ellipord(passed, stopped, ripple_db, from_top)[0] * len(edges) // 2
    )
    assert design.meets_spec and measured_error(design) == pytest.approx(design.error, rel=1e-4)
    assert design.status == "optimal" and design_iir(spec, design.order - 1).lower_bound > 1


@pytest.mark.parametrize(
    "spec, orders",
    [
        (LOWPASS, (10, 4)),
        (LOWPASS, (3, 8)),
        (LOWPASS, (0, 10)),
        (LOWPASS, (20, 0)),
        (NARROW, None),
        (Spec(2, [Band(0.001, 1, lambda f: f**-0.5, ripple_db=0.1)]), (6, 6)),
        (
            Spec(
                2,
                [
                    Band(0, 0.1, 1),
                    Band(0.15, 0.3, 0, weight=9),
                    Band(0.35, 0.5, 0.5),
                    Band(0.6, 0.7, 0),
                    Band(0.75, 1, 1),
                ],
            ),
            (11, 9),
        ),
    ],
)
def test_any_orders_and_bands(spec, orders):
    design = (
        pickle.loads(pickle.dumps(design_iir(spec, orders)))
        if spec.bands[0].flat
        else design_iir(spec, orders)
    )
    assert measured_error(design) == pytest.approx(design.error, rel=1e-4)
    assert design.status == "optimal" and design.lower_bound > 0.9998 * design.error
    assert (len(design.numerator) - 1, len(design.denominator) - 1) == (orders or design.orders)
    assert re.search(rf"Length: orders? \(?{design.orders[0]},", design.report())


def test_a_curve_over_three_decades_is_measured_and_bounded_truly():
    def riaa(f):
        s = 2j * np.pi * f
        return abs((1 + s * 318e-6) / (1 + s * 3180e-6) / (1 + s * 75e-6))

    spec, f = Spec(96e3, [Band(20, 20e3, riaa, ripple_db=0.01)]), np.geomspace(20, 20e3, 50_000)
    with remezfir.spec.collect_warnings():
        found = [design_iir(spec, order) for order in (3, 4, 6)]
    for design in found:
        worst = np.abs(design.amplitude(f) / riaa(f) - 1).max() / deviation(0.01)
        assert worst == pytest.approx(design.error, rel=1e-3)
    assert found[1].lower_bound < 2.376  # which one filter of that order reaches


def test_very_deep_stopbands():
    design = design_iir(Spec.lowpass(48e3, (4e3, 6e3), 0.1, 200))
    assert design.meets_spec and design.order == signal.ellipord(4e3, 6e3, 0.1, 200.05, fs=48e3)[0]


def test_a_notch_at_one_point_settles():
    bands = [
        Band(0, 900, 1, ripple_db=0.5),
        Band(1e3, 1e3, 0, atten_db=60),
        Band(1100, 24e3, 1, ripple_db=0.5),
    ]
    design = design_iir(Spec(48e3, bands))
    tone = signal.lfilter(*design.taps[:2], np.sin(2 * np.pi * np.arange(24_000) / 48))
    assert design.order == 2 and np.abs(tone[-999:]).max() < 1e-3


def test_no_perturbed_filter_beats_the_bound():
    design, f = (
        design_iir(LOWPASS, (3, 2)),
        np.append(np.linspace(0, 0.3, 300), np.linspace(0.35, 1, 300)),
    )
    allowed = np.where(f <= 0.3, deviation(0.1), 1e-3)

    def error(c):
        gains = np.abs(signal.freqz(c[:4], [1, *c[4:]], f, fs=2)[1])
        return (np.abs(gains - (f <= 0.3)) / allowed).max()

    start = np.append(design.numerator, design.denominator[1:])
    assert optimize.minimize(error, start, method="Nelder-Mead").fun > 0.999 * design.lower_bound


def test_stock_blocks_take_the_taps_unless_they_would_spoil_them():
    design, x = design_iir(LOWPASS), np.random.default_rng(0).normal(size=5000).astype(np.float32)
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(blocks.vector_source_f(x), filter.iir_filter_ffd(*design.taps), sink)
    graph.run()
    assert np.abs(sink.data() - signal.sosfilt(design.sos, x)).max() < 1e-6
    narrow = design_iir(NARROW)
    assert np.abs(np.roots(narrow.denominator)).max() > 1
    with pytest.raises(DesignError, match="iir_cascade"):
        _ = narrow.taps


@pytest.mark.parametrize("kind", ["float", "complex"])
def test_the_cascade_is_sosfilt_however_samples_arrive(kind):
    first, second = design_iir(NARROW, 14), signal.butter(3, 0.2, output="sos")
    rng, block = np.random.default_rng(1), remezfir.blocks.iir_cascade(first, kind, chunk=500)
    x = (
        rng.normal(size=20_000)
        .astype(np.float32)
        .view(np.complex64 if kind == "complex" else np.float32)
    )
    x[9] = np.nan
    with Rig(block) as rig:
        rig.feed(x, 20, rng)
        assert not block.request([[1, 0, 0, 1, 0, 1.5]])
        block.set_design(second)
        assert block.wait(20)
        rig.feed(x, 3, rng)
    clean = np.nan_to_num(x).astype(complex)
    expected = np.append(signal.sosfilt(first.sos, clean), signal.sosfilt(second, clean))
    assert np.abs(rig.output() - expected).max() < 1e-6
    assert [offset for offset, _ in rig.tags("new_taps")] == [len(x)]


def test_the_grc_blocks_follow_a_slider_and_survive_a_bad_value(tmp_path):
    stock = {
        "type": "ffd",
        "fftaps": "(iir).numerator",
        "fbtaps": "(iir).denominator",
        "oldstyle": "False",
    }
    many = {"shape": "multiband", "edges": "[0, 5e3, 9e3, 24e3]", "orders": "(3, 4)"}
    compiled(
        tmp_path,
        ("samp_rate", "variable", {"value": "48000"}),
        ("edge", "variable", {"value": "9000"}),
        ("iir", "variable_remezfir_iir_design", {"edges": "[6000, edge]", "for_stock": "True"}),
        ("other", "variable_remezfir_iir_design", many),
        (
            "source",
            "blocks_vector_source_x",
            {"type": "float", "vector": "[1] + [0] * 99", "repeat": "False"},
        ),
        ("ours", "remezfir_iir_cascade", {}),
        ("stock", "iir_filter_xxx", stock),
        *[(name, "blocks_vector_sink_x", {"type": "float"}) for name in ("a", "b")],
        connections=[("source", "ours"), ("source", "stock"), ("ours", "a"), ("stock", "b")],
    )
    program = """
        import numpy as np
        from graph import graph
        g = graph()
        for edge in 9000, 7000, 5000:
            g.set_edge(edge)
            print("order", g.iir.order)
        g.run()
        assert g.other.orders == (3, 4) and np.allclose(g.a.data(), g.b.data(), atol=1e-6)
        assert np.allclose(g.a.data(), g.iir.impulse_response()[:100], atol=1e-6)
    """
    output = python(program, cwd=tmp_path, timeout=60)
    assert re.findall(r"^order (\d+)", output, re.MULTILINE) == ["6", "8", "8"]


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: design_iir([1, 2]), "Give a Spec"),
        (lambda: design_iir(LOWPASS, (3, 49)), "0 to 48"),
        (lambda: design_iir(LOWPASS, (1, 2, 3)), "numerator"),
        (lambda: design_iir(Spec(2, [Band(0, 0.5, 1)])), "give orders"),
        (lambda: design_iir(Spec(2, [Band(0, 0.5, 1j)]), 2), "magnitude alone"),
        (lambda: remezfir.blocks.iir_cascade([1, 2, 3]), "rows of"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(SpecError, match=words):
        call()
