"""optfir, pm_remez and remez, beside the originals; and install()."""

import inspect
import itertools
import json
import warnings
from operator import attrgetter

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.filter import optfir as stock_optfir
from gnuradio.remezfir import optfir
from scipy import signal

import reference
from filters import REPORTS, case, spread
from helpers import python

OPTFIR = [name for name, value in vars(stock_optfir).items() if inspect.isfunction(value)]


@pytest.mark.parametrize("name", OPTFIR)
def test_optfir_has_stocks_signatures(name):
    def parameters(module):
        return [
            (p.name, p.default)
            for p in inspect.signature(getattr(module, name)).parameters.values()
        ]

    assert parameters(optfir) == parameters(stock_optfir)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("lporder", (0.1, 0.13, 0.01, 1e-4)),
        ("bporder", (0.2, 0.17, 0.02, 1e-3)),
        ("passband_ripple_to_dev", (0.3,)),
        ("stopband_atten_to_dev", (47,)),
        ("remezord", ([1500, 2000], [3, 0], [0.01, 0.001], 8000)),
        ("remezord", ([0.2, 0.3, 0.5, 0.55, 0.7, 0.8], [0, 1, 0, 2], [0.001, 0.02, 1e-4, 0.05])),
    ],
)
def test_optfir_estimates_are_stocks(name, arguments):
    ours, theirs = (getattr(module, name)(*arguments) for module in (optfir, stock_optfir))
    assert np.hstack([ours] if name != "remezord" else ours) == pytest.approx(
        np.hstack([theirs] if name != "remezord" else theirs)
    )
    assert type(ours) is type(theirs)


@pytest.mark.parametrize("name", [name for name in OPTFIR if name.endswith(("pass", "reject"))])
def test_optfir_meets_its_spec_at_the_gain_asked_for(name):
    rng = np.random.default_rng(len(name))
    for _ in range(6):
        gain, ripple, atten = rng.choice([1, 10, 0.2]), spread(rng, 0.01, 2), rng.uniform(30, 110)
        edges = np.cumsum(rng.uniform(0.02, 0.1, 4 if "band" in name else 2)) - 0.15 * (
            "complex" in name
        )
        taps = getattr(optfir, name)(gain, 48e3, *(48e3 * edges), ripple, atten)
        assert (type(taps), type(taps[0])) == (list, complex if "complex" in name else float)
        borders = np.reshape([-0.5 * ("complex" in name), *edges, 0.5], (-1, 2))
        for index, (lo, hi) in enumerate(borders):
            size = np.abs(signal.freqz(taps, worN=np.linspace(lo, hi, 4000), fs=1)[1]) / gain
            if (index % 2 == 0) == (name == "low_pass" or "reject" in name):
                assert np.abs(size - 1).max() <= stock_optfir.passband_ripple_to_dev(ripple)
            else:
                assert size.max() <= 10 ** (-atten / 20)


def test_optfir_takes_the_fewest_taps():
    spec = remezfir.Spec.lowpass(48e3, (8e3, 10e3), 0.1, 60)
    assert optfir.low_pass(1, 48e3, 8e3, 10e3, 0.1, 60) == list(remezfir.design(spec))


def test_optfir_ignores_a_lowest_edge_that_leaves_no_room_as_stock_does():
    assert optfir.complex_band_pass(1, 48, 0, 0, 3, 4, 0.1, 60) == optfir.complex_band_pass(
        1, 48, -1, 0, 3, 4, 0.1, 60
    )


def test_optfir_shifts_from_the_first_tap_as_stock_does():
    taps = optfir.complex_band_pass(1, 100, 5, 10, 20, 25, 0.1, 60)
    unshifted = taps * np.exp(-2j * np.pi * 0.15 * np.arange(len(taps)))
    assert unshifted == pytest.approx(optfir.low_pass(1, 100, 5, 10, 0.1, 60))


@pytest.mark.parametrize(
    "arguments",
    [
        (30, [0, 0.3, 0.4, 1], [1, 1, 0, 0], [1, 10]),
        (41, [0, 0.2, 0.3, 0.5, 0.6, 1], [0, 0, 1, 0.8, 0, 0], [], "bandpass", 256),
        (31, [0, 0.1, 0.2, 1], [0, 0, 1, 1], [1, 1], "hilbert", 32),
    ],
)
def test_pm_remez_agrees_with_stock(arguments):
    theirs = json.loads(python(f"from gnuradio import filter; print(filter.pm_remez{arguments})"))
    ours = remezfir.pm_remez(*arguments)
    assert (type(ours), type(ours[0])) == (list, float)
    assert ours == pytest.approx(theirs, abs=3e-4)


def test_pm_remez_differentiator_has_stocks_sign_and_is_right():
    arguments = 31, [0, 0.8], [0, 0.8], [1], "differentiator"
    theirs = json.loads(python(f"from gnuradio import filter; print(filter.pm_remez{arguments})"))
    f = np.linspace(0.3, 0.7, 9)
    assert reference.gain(remezfir.pm_remez(*arguments), f, "hilbert") == pytest.approx(f, rel=1e-4)
    assert reference.gain(theirs, f, "hilbert") == pytest.approx(f, rel=0.3)


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ((41, [0, 0.1, 0.15, 0.5], [1, 0]), {}),
        ((60, [0, 100, 150, 250, 300, 500], [0, 2, 0]), {"weight": [5, 1, 5], "fs": 1000}),
        ((31, [0.05, 0.45], [1]), {"type": "hilbert"}),
        ((20, [0, 4], [3]), {"type": "differentiator", "fs": 10}),
        ((31, [0, 0.2, 0.3, 0.5], [1, 0]), {"type": "differentiator", "maxiter": 50}),
    ],
)
def test_remez_agrees_with_scipy(arguments, options):
    ours = remezfir.remez(*arguments, **options)
    assert ours == pytest.approx(signal.remez(*arguments, grid_density=256, **options), abs=1e-5)
    assert ours.flags.writeable


def test_remez_takes_the_old_keyword_and_positions():
    new = remezfir.remez(21, [0, 3, 4, 10], [1, 0], weight=[1, 2], fs=20)
    assert (remezfir.remez(21, [0, 3, 4, 10], [1, 0], [1, 2], 20, "bandpass", 25, 16) == new).all()


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (
            lambda: remezfir.pm_remez(2, [0, 0.3, 0.4, 1], [1, 1, 0, 0], []),
            RuntimeError,
            "order is 2",
        ),
        (
            lambda: remezfir.pm_remez(9, [0, 0.3, 0.4, 1], [1, 1, 0, 0], [], grid_density=8),
            RuntimeError,
            "8",
        ),
        (
            lambda: remezfir.pm_remez(9, [0, 0.5, 0.4, 1], [1, 1, 0, 0], []),
            RuntimeError,
            "ascending",
        ),
        (lambda: optfir.low_pass(1, 2, 0.9, 1.1, 0.1, 60), RuntimeError, "above Nyquist"),
        (
            lambda: optfir.complex_band_pass(1, 2, 0.1, 0.2, 0.5, 0.4, 0.1, 60),
            RuntimeError,
            "ascending",
        ),
        (lambda: optfir.remezord([0.1], [1, 0], [0.1, 0.1]), ValueError, "1 edges"),
        (
            lambda: remezfir.remez(9, [0, 0.1, 0.2, 0.5], [1, 1, 0, 0]),
            ValueError,
            "one value for each band",
        ),
        (
            lambda: remezfir.remez(9, [0, 0.1, 0.2, 0.5], [1, 0], type="x"),
            ValueError,
            "type is 'x'.*'hilbert'",
        ),
        (lambda: remezfir.remez(9, [0, 0.1, 0.2, 0.5], [1, 0], Hz=1, fs=1), ValueError, "keep fs"),
        (lambda: remezfir.remez(9.0, [0, 0.1, 0.2, 0.5], [1, 0]), TypeError, "integer"),
    ],
)
def test_errors_have_the_originals_types(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


@pytest.mark.parametrize("name", [name for name in REPORTS if "call" in REPORTS[name]])
def test_reported_calls_work_or_get_a_clear_error(name):
    report = REPORTS[name]
    function, arguments, options = report["call"].values()
    if not report["valid"]:
        with pytest.raises(remezfir.SpecError):
            attrgetter(function)(remezfir)(*arguments, **options)
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", remezfir.DesignWarning)
        taps = attrgetter(function)(remezfir)(*arguments, **options)
    if function == "remez":
        assert reference.measure(taps, report).optimal()
    else:
        gain, *_, ripple, atten = arguments
        errors = reference.measure(
            taps, case(len(taps), report["edges"], report["desired"])
        ).band_errors
        assert errors[0] <= gain * stock_optfir.passband_ripple_to_dev(ripple)
        assert errors[1] <= gain * 10 ** (-atten / 20)


HARNESS = """
import json
import numpy as np
from gnuradio import analog, blocks, filter, gr, remezfir
from gnuradio.filter import firdes, pfb

def through(signal, *chain, outputs=1, complex_out=True):
    source = (blocks.vector_source_c if np.iscomplexobj(signal) else blocks.vector_source_f)(signal)
    make_sink = blocks.vector_sink_c if complex_out else blocks.vector_sink_f
    sinks = [make_sink() for _ in range(outputs)]
    graph = gr.top_block()
    graph.connect(source, *chain)
    for port, sink in enumerate(sinks):
        graph.connect((chain[-1], port), sink)
    graph.run()
    return [np.array(sink.data())[len(sink.data()) // 2 :] for sink in sinks]

def answer(value):
    print(json.dumps(value, default=float))

def strongest(signal):
    return np.fft.fftfreq(len(signal))[np.abs(np.fft.fft(signal)).argmax()]

def rms(signal):
    return np.sqrt(np.mean(np.abs(signal) ** 2))

"""


def flowgraph_result(program):
    return json.loads(python(HARNESS + inspect.cleandoc(program)).splitlines()[-1])


def test_install_replaces_stock_everywhere_and_can_be_undone():
    program = """
        from gnuradio.analog import wfm_rcv_pll
        import sys
        def seen():
            import gnuradio.filter.optfir as late
            from gnuradio.filter.optfir import low_pass
            receiver = sys.modules["gnuradio.analog.wfm_rcv_pll"]
            classes = [firdes, filter.firdes, pfb.filter.firdes, receiver.firdes]
            return [*classes, pfb.optfir.low_pass, late.low_pass, low_pass, filter.pm_remez]
        before = seen()
        remezfir.install()
        remezfir.install()
        ours = [remezfir.firdes] * 4 + [remezfir.optfir.low_pass] * 3 + [remezfir.pm_remez]
        assert seen() == ours
        remezfir.uninstall()
        print(int(seen() == before and firdes is not remezfir.firdes))
    """
    assert flowgraph_result(program) == 1


def test_uninstall_leaves_a_name_that_the_script_took_from_us():
    program = """
        from gnuradio.remezfir import firdes
        remezfir.install()
        remezfir.uninstall()
        print(int(firdes is remezfir.firdes))
    """
    assert flowgraph_result(program) == 1


IMPORTS = {
    "stock": "from gnuradio.filter import firdes, optfir, pm_remez\n"
    "from gnuradio.filter.optfir import low_pass",
    "ours": "from gnuradio.remezfir import firdes, optfir, pm_remez\n"
    "from gnuradio.remezfir.optfir import low_pass",
}


def test_install_reaches_users_modules_and_uninstall_gives_each_what_it_asked_for(tmp_path):
    for when, whose in itertools.product(("early", "late"), IMPORTS):
        (tmp_path / f"{when}_{whose}.py").write_text(f"{IMPORTS[whose]}\nkept = firdes\n")
    (tmp_path / "lazy.py").write_text("raise SystemExit('the lazy module was loaded')")
    program = """
        import importlib.util, sys
        from gnuradio import remezfir
        import early_stock, early_ours
        names = lambda m: (m.firdes, m.optfir, m.pm_remez, m.low_pass)
        stock, ours = names(early_stock), names(early_ours)
        assert not any(a is b for a, b in zip(stock, ours))
        lazy = importlib.util.find_spec("lazy")
        lazy.loader = importlib.util.LazyLoader(lazy.loader)
        sys.modules.update(lazy=importlib.util.module_from_spec(lazy), blocked=None)
        lazy.loader.exec_module(sys.modules["lazy"])
        remezfir.install()
        import late_stock, late_ours
        modules = early_stock, late_stock, early_ours, late_ours
        assert [*map(names, modules)] == [ours] * 4 and early_stock.kept is stock[0]
        remezfir.uninstall()
        assert [*map(names, modules)] == [stock, stock, ours, ours]
        assert stock[1].low_pass is stock[3]
    """
    python(program, cwd=tmp_path)


def test_uninstall_reaches_an_alias_that_was_imported_meanwhile(tmp_path):
    (tmp_path / "late.py").write_text(
        "from gnuradio.filter import firdes as theirs\nfrom gnuradio.remezfir import firdes as ours"
    )
    program = """
        from gnuradio import filter, remezfir
        remezfir.install()
        import late
        assert late.theirs is remezfir.firdes
        remezfir.uninstall()
        assert late.theirs is filter.firdes is not late.ours
    """
    python(program, cwd=tmp_path)


def test_nbfm_tx_from_80_khz_to_8_mhz_fails_with_stock_and_works_with_ours():
    with pytest.raises(AssertionError):
        flowgraph_result("analog.nbfm_tx(80_000, 8_000_000); print(0)")
    program = """
        remezfir.install()
        def deviation(audio_rate):
            tone = 0.5 * np.sin(2 * np.pi * 1000 / audio_rate * np.arange(audio_rate // 50))
            (radio,) = through(tone, analog.nbfm_tx(audio_rate, 8_000_000))
            # 10 ms, so bins are 100 Hz. Pre-emphasis lifts the images above 80 kHz: skip them.
            return np.abs(np.fft.rfft(np.angle(radio[1:] / radio[:-1]), 80_000))[:700]
        interpolated, direct = deviation(80_000), deviation(8_000_000)
        answer([100 * int(interpolated.argmax()), interpolated.max() / direct.max()])
    """
    assert flowgraph_result(program) == pytest.approx([1000, 1], rel=0.02)


def test_wbfm_receiver_gains_from_install():
    program = """
        def heard(hertz):
            phase = 30e3 / hertz * np.sin(2 * np.pi * hertz / 480e3 * np.arange(96000))
            receiver = analog.wfm_rcv(480_000, 10)
            return rms(through(np.exp(1j * phase), receiver, complex_out=False)[0])
        aliases = np.arange(24_400, 27_000, 190)
        stock = heard(1000), max(map(heard, aliases))
        remezfir.install()
        answer([heard(1000) / stock[0], max(map(heard, aliases)) / stock[1]])
    """
    wanted, aliased = flowgraph_result(program)
    assert wanted == pytest.approx(1, abs=0.01)
    assert aliased < 0.5


def test_pfb_channelizer_with_ours():
    program = """
        remezfir.install()
        tone = np.exp(2j * np.pi * (3 + 0.39) / 16 * np.arange(32000))
        channels = through(tone, pfb.channelizer_ccf(16, atten=100), outputs=16)
        answer([rms(channel) for channel in channels])
    """
    levels = flowgraph_result(program)
    assert levels.pop(3) == pytest.approx(1, abs=0.006)
    assert max(levels) < 1.02e-5


@pytest.mark.parametrize("rate", [0.6, 1.7])
def test_pfb_arbitrary_resampler_with_ours(rate):
    program = f"""
        remezfir.install()
        tone = np.exp(2j * np.pi * 0.05 * np.arange(20000))
        (out,) = through(tone, pfb.arb_resampler_ccf({rate}))
        answer([strongest(out) * {rate}, rms(out), float(np.ptp(np.abs(out)))])
    """
    assert flowgraph_result(program) == pytest.approx([0.05, 1, 0], abs=0.007)
