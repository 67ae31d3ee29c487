"""The firdes drop-in, beside the real stock firdes."""

import inspect
import re
import warnings

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.fft import window
from gnuradio.filter import firdes as stock
from gnuradio.remezfir import firdes

from firdes_table import (
    Call,
    Figures,
    broken_promises,
    decibels,
    random_call,
    real_calls,
    worse_than_stock,
)

FUNCTIONS = [name for name in dir(stock) if not name.startswith("_")]


def extra_attenuation(call, taps, stock_taps):
    return decibels(Figures(call, stock_taps).far_stopband() / Figures(call, taps).far_stopband())


def test_it_has_all_sixteen_functions():
    assert len(FUNCTIONS) == 16
    assert [name for name in dir(firdes) if not name.startswith("_")] == FUNCTIONS


@pytest.mark.parametrize("name", FUNCTIONS)
def test_keywords_and_defaults_are_stocks(name):
    theirs = re.findall(
        r"[( ](\w+): [\w.]+(?: \| [\w.]+)*(?: = (?:<[\w.]+: )?([\d.]+))?",
        getattr(stock, name).__doc__.splitlines()[0],
    )
    ours = [
        p
        for p in inspect.signature(getattr(firdes, name)).parameters.values()
        if p.name not in ("length", "ripple_db")
    ]
    assert [(p.name, p.default) for p in ours] == [
        (key, float(value) if value else inspect.Parameter.empty) for key, value in theirs
    ]


@pytest.mark.parametrize("seed", range(8))
def test_never_worse_than_stock_for_any_shape_and_window(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        call = random_call(rng)
        taps, stock_taps = call(firdes), call(stock)
        assert (type(taps), type(taps[0]), len(taps)) == (
            list,
            type(stock_taps[0]),
            len(stock_taps),
        )
        assert np.array(taps).astype(np.complex64).tolist() == taps
        assert not worse_than_stock(call, taps, stock_taps), call
        assert not broken_promises(call, call(firdes, ripple_db=0.1), stock_taps), call


def test_real_calls_are_no_worse_and_with_hamming_gain_10_db():
    gains = []
    for call in real_calls():
        taps, stock_taps = call(firdes), call(stock)
        assert not worse_than_stock(call, taps, stock_taps), call
        if call.window == window.WIN_HAMMING:
            gains.append(extra_attenuation(call, taps, stock_taps))
    assert np.median(gains) >= 10


def test_hann_keeps_its_falling_stopband():
    call = Call("low_pass", 1, 48000, (3000,), 300, window=window.WIN_HANN)
    assert not worse_than_stock(call, call(firdes), call(stock))
    assert "stopband" in worse_than_stock(call, call(firdes, ripple_db=0.1), call(stock))


def test_a_high_pass_may_have_its_cutoff_at_nyquist():
    call = Call("high_pass", 1, 48000, (24000,), 1000)
    assert not worse_than_stock(call, call(firdes), call(stock))


def test_shortest_keeps_every_promise_for_any_shape_and_window():
    rng, found = np.random.default_rng(8), 0
    for _ in range(80):
        call = random_call(rng)
        nominal = call.attenuation or window.max_attenuation(
            window.win_type(call.window), call.param
        )
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            taps = call(firdes, length="shortest")
        found += not caught
        assert not broken_promises(
            call, taps, call(stock), None if caught else 10 ** (-nominal / 20)
        ), call
    assert found > 65


def test_a_tenth_of_a_decibel_of_ripple_gains_18_db_or_saves_15_per_cent_of_the_taps():
    rng, gains, shares = np.random.default_rng(9), [], []
    for _ in range(40):
        call = random_call(rng, plain=True)
        stock_taps, shortest = call(stock), call(firdes, length="shortest")
        assert not broken_promises(call, shortest, stock_taps, 10 ** (-53 / 20))
        gains.append(extra_attenuation(call, call(firdes, ripple_db=0.1), stock_taps))
        shares.append(len(shortest) / len(stock_taps))
    assert np.median(gains) >= 18
    assert np.median(shares) <= 0.85


def test_the_stopband_falls_with_distance():
    call = Call("low_pass", 1, 1, (0.05,), 0.005)
    figures = Figures(call, call(firdes, ripple_db=0.1))
    near, far = (next(figures.sides(False, widths)).max() for widths in (1, 30))
    assert decibels(near / far) > 15


@pytest.mark.parametrize(
    ("call", "least_gain"),
    [
        (Call("low_pass", 1, 1, (0.2,), 0.0012042), 18),
        (Call("low_pass", 8192, 8192, (0.5,), 0.18), 10),
        (Call("band_pass", 1, 1, (0.001, 0.0013), 2e-5), 15),
        (Call("low_pass", 1, 1, (0.2,), 2e-5), -0.01),
        (Call("complex_band_pass", 1, 384e3, (18980, 19020), 1500), -0.01),
        (Call("band_reject", 1, 1, (0.2, 0.21), 0.02), None),
        (Call("band_reject", 8, 1, (0.183, 0.444), 0.0172, 63, window.WIN_RIEMANN), 18),
        (Call("low_pass", 1, 1, (0.5,), 0.05), None),
    ],
)
@pytest.mark.slow
def test_long_and_awkward_calls(call, least_gain):
    taps, stock_taps = call(firdes, ripple_db=0.1), call(stock)
    assert len(taps) == len(stock_taps)
    assert not worse_than_stock(call, call(firdes), stock_taps)
    assert not broken_promises(call, taps, stock_taps)
    assert least_gain is None or extra_attenuation(call, taps, stock_taps) > least_gain


def test_shortest_where_the_axis_ends_before_the_far_stopband():
    call = Call("low_pass", 1, 48e3, (20e3,), 5e3)
    taps, stock_taps = call(firdes, length="shortest"), call(stock)
    assert len(taps) <= len(stock_taps)
    assert not broken_promises(call, taps, stock_taps, 1)


def test_a_stopband_that_is_a_single_point_is_left_as_stock_has_it():
    call = Call("band_pass", 1, 1, (0.25, 0.3), 0.5, window=window.WIN_NUTTALL)
    assert call(firdes, length="shortest") == pytest.approx(call(stock), abs=1e-6)


def test_shortest_where_the_far_stopband_is_a_single_point():
    call = Call("high_pass", 1, 1, (0.02,), 0.02, window=window.WIN_NUTTALL)
    taps, stock_taps = call(firdes, length="shortest"), call(stock)
    assert len(taps) < len(stock_taps)
    assert not broken_promises(call, taps, stock_taps, 10 ** (-114 / 20))


def test_an_attenuation_past_float32_is_warned_of():
    with pytest.warns(remezfir.DesignWarning, match="180 dB"):
        firdes.low_pass_2(1, 1, 0.2, 0.05, 180, length="shortest")


def test_complex_band_reject_2_takes_more_attenuation_than_the_windows():
    assert len(firdes.complex_band_reject_2(1, 1, -0.1, 0.2, 0.02, 90)) == 205


@pytest.mark.parametrize("kind", range(16))
def test_windows_and_hilbert_transformers_agree(kind):
    for param in {4: (0, 3, 14), 15: (0, 0.37, 0.8, 1)}.get(kind, (6.76, 30)):
        for count in *range(2, 30), 1001:
            assert firdes.window(kind, count, param) == pytest.approx(
                stock.window(kind, count, param), abs=2e-6
            )
        assert firdes.hilbert(31, kind, param) == pytest.approx(
            stock.hilbert(31, kind, param), abs=1e-6
        )
        assert len(firdes.low_pass(1, 1, 0.2, 0.013, kind, param)) == len(
            stock.low_pass(1, 1, 0.2, 0.013, kind, param)
        )


@pytest.mark.parametrize("ntaps", [1, 8, 33, 352])
@pytest.mark.parametrize("sps", [2, 4, 7.3, 32])
@pytest.mark.parametrize("shape", [0.2, 0.25, 0.35, 0.5, 1])
def test_pulses_agree(ntaps, sps, shape):
    assert firdes.gaussian(2, sps, shape, ntaps) == pytest.approx(
        stock.gaussian(2, sps, shape, ntaps), abs=3e-6
    )
    arguments = 2, sps * 1e3, 1e3, shape, ntaps
    assert firdes.root_raised_cosine(*arguments) == pytest.approx(
        stock.root_raised_cosine(*arguments), abs=3e-6
    )


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda f: f.low_pass(1, 96000, 180000, 20000), IndexError, "180000 is above Nyquist"),
        (lambda f: f.low_pass(1, 0, 0.1, 0.1), IndexError, "sampling_freq is 0"),
        (lambda f: f.high_pass(1, 1, 0, 0.1), IndexError, "cutoff_freq is 0"),
        (lambda f: f.low_pass_2(1, 1, 0.1, -1, 60), IndexError, "transition_width is -1"),
        (lambda f: f.band_pass(1, 1, 0.3, 0.2, 0.1), IndexError, "lower first"),
        (lambda f: f.complex_band_pass(1, 1, -0.6, 0.2, 0.1), IndexError, "0.6 is above Nyquist"),
        (lambda f: f.low_pass(1, 1, 0.1, 0.1, 99), IndexError, "window is 99"),
        (lambda f: f.low_pass(1, 1, 0.1, 0.1, window.WIN_TUKEY), IndexError, "6.76.*0 to 1"),
        (lambda f: f.hilbert(20), IndexError, "20.*odd"),
        (lambda f: f.hilbert(19.0), TypeError, "integer"),
        (lambda f: f.low_pass("1", 1, 0.1, 0.1), TypeError, "numbers"),
        (lambda f: f.low_pass(1, 1, 0.1, 0.1, beta=3), TypeError, "beta"),
    ],
)
def test_errors_have_stocks_types(call, kind, message):
    with pytest.raises(kind):
        call(stock)
    with pytest.raises(kind, match=message):
        call(firdes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: firdes.band_pass(1, 1, 0.2, 0.2, 0.1), "no gain"),
        (lambda: firdes.low_pass(1, 1, float("nan"), 0.1), "nan"),
        (lambda: firdes.low_pass(1, 1e9, 1, 1), "limit"),
        (lambda: firdes.low_pass(1e60, 1, 0.2, 0.1), "float32"),
        (lambda: firdes.gaussian(1, 0, 0.3, 9), "spb is 0"),
        (lambda: firdes.low_pass(1, 1, 0.2, 0.1, length="short"), "'shortest'"),
    ],
)
def test_what_stock_answers_with_nan_or_worse_is_refused(call, message):
    with pytest.raises(remezfir.SpecError, match=message):
        call()
