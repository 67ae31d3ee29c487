"""`cascade`, `group_delay`, the minimum phase of plain taps, and designs in scipy.signal."""

import numpy as np
import pytest
from gnuradio import filter, remezfir
from gnuradio.remezfir import Spec, SpecError, cascade, design, design_iir, families, group_delay
from scipy import signal

from tones import through

LOW, HIGH = Spec.lowpass(48e3, (8e3, 12e3), 0.1, 60), Spec.highpass(48e3, (1e3, 3e3), 0.1, 40)
NOISE = np.random.default_rng(0).normal(size=1000)
F = np.linspace(0, 24e3, 2001)


def test_a_cascade_does_the_work_of_two_stock_filters(tmp_path):
    low, high = design(LOW), design(HIGH)
    both = low.cascade(high)
    in_turn = through(NOISE, filter.fir_filter_ccf(1, low), filter.fir_filter_ccf(1, high))
    assert through(NOISE, filter.fir_filter_ccf(1, both)) == pytest.approx(in_turn, abs=1e-5)
    assert both.meets_spec and both.spec.bands[1].ripple_db == pytest.approx(0.2, abs=0.001)
    assert remezfir.quantize(both, 16, effort=0.1).meets_spec
    assert remezfir.load(both.save(tmp_path / "both.json")) == both


@pytest.mark.parametrize("other", [[1, 0.5], [1, -1], [1j, 1], np.ones(4)])
def test_a_cascade_with_plain_taps_is_their_convolution(other, tmp_path):
    low = design(LOW)
    both = cascade(low, other)
    assert both.taps == pytest.approx(np.convolve(low, other)) and both.spec.fs == 48e3
    assert remezfir.load(both.save(tmp_path / "both.json")) == both


def test_iir_filters_join_their_sections():
    low, high = design_iir(LOW), design_iir(HIGH)
    both = low.cascade(high)
    assert both.meets_spec and both.order == low.order + high.order
    assert both.response(F) == pytest.approx(low.response(F) * high.response(F))


def test_what_makes_no_single_filter_is_refused():
    with pytest.raises(SpecError, match="48000 and 96000 differ"):
        cascade(design(LOW), design(Spec.lowpass(96e3, (8e3, 12e3), 1, 40)))
    with pytest.raises(SpecError, match="FIR and an IIR"):
        cascade(design(LOW), design_iir(LOW))
    with pytest.raises(SpecError, match="no filters"):
        cascade()


@pytest.mark.parametrize("taps", [[1, 0.5, -0.2], [1, 0.3j, 0.1], [1, 3, 1]])
def test_the_group_delay_is_scipys(taps):
    wanted = signal.group_delay((taps, 1), F, fs=48e3)[1]
    assert group_delay(taps, F, fs=48e3) == pytest.approx(wanted)


STOCK = np.array(filter.firdes.low_pass(2, 48e3, 8e3, 2e3))
TAPS = {
    "firdes": STOCK,
    "equiripple": design(Spec.lowpass(48e3, (8e3, 10e3), 0.1, 90)),
    "complex": STOCK * np.exp(0.7j * np.arange(len(STOCK))),
    "maximum phase": [0.1, -0.4, 1],
    "moving average": np.ones(16),
}


@pytest.mark.parametrize("taps", TAPS.values(), ids=TAPS)
def test_minimum_phase_keeps_the_magnitude_and_brings_the_energy_forward(taps):
    quick = families.minimum_phase(taps)
    given, found = (np.abs(np.fft.fft(one, 8192)) for one in (taps, quick))
    assert len(quick) == len(taps) and np.abs(found - given).max() < 2e-4 * given.max()
    assert np.abs(np.roots(quick)).max() <= 1 + 1e-6
    ahead = np.cumsum(np.abs(quick.taps) ** 2 - np.abs(taps) ** 2)
    assert ahead.min() > -1e-3 * given.max() ** 2


def test_minimum_phase_keeps_the_polarity():
    assert sum(families.minimum_phase(-STOCK)) == pytest.approx(-2, abs=1e-3)


def test_minimum_phase_of_a_design_keeps_its_deep_stopband():
    quick = families.minimum_phase(TAPS["equiripple"])
    assert quick.meets_spec and np.abs(quick.response(F[F >= 10e3])).max() < 10 ** (-90 / 20)
    assert quick.group_delay(1e3) < len(quick) / 8


FIR_CALLS = {
    "lfilter": lambda h: signal.lfilter(h, 1, NOISE),
    "lfilter_zi": lambda h: signal.lfilter_zi(h, 1),
    "filtfilt": lambda h: signal.filtfilt(h, 1, NOISE),
    "freqz": lambda h: signal.freqz(h)[1],
    "group_delay": lambda h: signal.group_delay((h, 1), [0.1])[1],
    "convolve": lambda h: signal.convolve(NOISE, h),
    "fftconvolve": lambda h: signal.fftconvolve(NOISE, h),
    "oaconvolve": lambda h: signal.oaconvolve(NOISE, h),
    "correlate": lambda h: signal.correlate(NOISE, h),
    "upfirdn": lambda h: signal.upfirdn(h, NOISE, 2, 3),
    "resample_poly": lambda h: signal.resample_poly(NOISE, 1, 2, window=h.taps.copy()),
    "decimate": lambda h: signal.decimate(NOISE, 2, ftype=signal.dlti(h, 1)),
    "minimum_phase": lambda h: signal.minimum_phase(h),
    "tf2zpk": lambda h: signal.tf2zpk(h, 1)[0],
    "tf2sos": lambda h: signal.tf2sos(h, [1]),
}
IIR_CALLS = {
    "sosfilt": lambda sos: signal.sosfilt(sos, NOISE),
    "sosfilt_zi": signal.sosfilt_zi,
    "sosfiltfilt": lambda sos: signal.sosfiltfilt(sos, NOISE),
    "sosfreqz": lambda sos: signal.sosfreqz(sos)[1],
    "sos2tf": lambda sos: signal.sos2tf(sos)[1],
    "sos2zpk": lambda sos: signal.sos2zpk(sos)[1],
}


class Plain(np.ndarray):
    """An ordinary array, which the calls above can also ask for its `taps`."""

    taps = property(np.asarray)


@pytest.mark.parametrize("name", FIR_CALLS)
def test_scipy_takes_an_fir_design(name):
    real = design(LOW, 41)
    for one in real, remezfir.quantize(real, 14, method="round"):
        assert FIR_CALLS[name](one) == pytest.approx(FIR_CALLS[name](np.array(one).view(Plain)))


@pytest.mark.parametrize("name", IIR_CALLS)
def test_scipy_takes_an_iir_design(name):
    found = design_iir(LOW)
    for one in found, found.sos:
        assert IIR_CALLS[name](one) == pytest.approx(IIR_CALLS[name](np.array(found.sos)))
