"""The sign-off figures, against signals that go through the filter."""

import re
import warnings

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import FixedFir, Format, Spec, WordLengthWarning, export

import fixed_reference as plain

Q15 = Format(16, 15)


def quantized(gain=1, ripple_db=1, atten_db=60, bits=16):
    spec = Spec.highpass(2, (0.45, 0.55), ripple_db, atten_db, gain=gain)
    return remezfir.quantize(remezfir.design(spec), bits, method="round")


def tone(frequency, level=1, word=Q15):
    return word.integers(level * np.sin(np.pi * frequency * np.arange(20_000) + 0.3))


def peak_frequency(fir):
    return np.abs(np.fft.rfft(fir.integers, 2**14)).argmax() / 2**13 - 1e-5


def clipped_share(fir, samples):
    wide = FixedFir(
        fir.design,
        fir.input,
        Format(40, fir.output.fraction_bits),
        fir.decimation,
        fir.interpolation,
    )
    return np.mean((wide.simulate(samples) != fir.simulate(samples))[200:])


def warnings_of(fir, folder):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        export.verilog(fir, folder)
    assert all(one.category is WordLengthWarning for one in caught)
    return " ".join(str(one.message) for one in caught)


@pytest.mark.parametrize(("down", "up"), [(1, 1), (3, 1), (1, 2), (2, 3)])
def test_the_gains_and_the_safe_level_are_those_of_real_signals(down, up):
    fir = FixedFir(quantized(gain=up), Q15, Q15, down, up)
    figures, exact = fir.sign_off, FixedFir(fir.design, Q15, None, down, up)
    peaks = [
        np.abs(exact.output.values(exact.simulate(tone(f, 0.5)[:3000]))[200:]).max() / 0.5
        for f in np.arange(0.0007, 1, 0.004)
    ]
    assert max(peaks) == pytest.approx(figures.peak_gain, rel=0.01)
    worst = np.array(plain.worst_inputs(fir))
    shifted = np.concatenate([np.pad(worst, (1 + -len(worst) % down, 0))] * down * 3)
    largest = np.abs(exact.output.values(exact.simulate(shifted))).max()
    assert largest == pytest.approx(figures.worst_case_gain, rel=1e-4)
    assert 2**figures.growth_bits == pytest.approx(largest, rel=1e-4)
    for factor, clips in (1, False), (1.01, True):
        samples = np.trunc(shifted * figures.safe_input * factor)
        assert (clipped_share(fir, np.pad(samples, (200 * down, 0))) > 0) == clips


@pytest.mark.parametrize(
    "options",
    [{}, {"rounding": "truncate"}, {"rounding": "convergent"}, {"last_bit": True}],
    ids=str,
)
@pytest.mark.parametrize(("gain", "bits"), [(1, 16), (0.2, 12)])
def test_the_snr_is_that_of_a_tone(options, gain, bits):
    fir = FixedFir(quantized(gain), Q15, Format(bits, bits - 1), **options)
    samples = tone(peak_frequency(fir) - 1e-4 * np.pi, 0.999 * fir.sign_off.safe_tone)
    exact = np.convolve(Q15.values(samples), fir.design.taps)[200:20_000]
    error = fir.output.values(fir.simulate(samples))[200:] - exact
    measured = 10 * np.log10(np.mean(exact**2) / np.mean(error**2))
    assert measured == pytest.approx(fir.sign_off.snr_db, abs=0.3)


def test_clipping_is_warned_of_and_each_remedy_works(tmp_path):
    fir = FixedFir(quantized(), Q15, Q15)
    warning = warnings_of(fir, tmp_path)
    share, gain = re.search(r"clips (\d+)% .* at ([\d.]+) times the gain", warning).groups()
    assert clipped_share(fir, tone(peak_frequency(fir) - 1e-3)) == pytest.approx(
        int(share) / 100, abs=0.02
    )
    assert warning in fir.report() and "clips" in (tmp_path / "fir.v").read_text()
    halved = fir.without_clipping()
    assert halved.integers == fir.integers and halved.design.meets_spec == fir.design.meets_spec
    assert halved.tap_fraction_bits == fir.tap_fraction_bits + 1
    for safe in (
        halved,
        FixedFir(quantized(float(gain)), Q15, Q15),
        FixedFir(fir.design, Q15, Format(17, 15)),
    ):
        assert not safe.can_saturate and warnings_of(safe, tmp_path) == ""
        assert "never clips: full scale." in safe.report()


def test_an_output_too_short_for_the_stopband_is_warned_of(tmp_path):
    def with_bits(bits):
        return FixedFir(quantized(0.4, atten_db=90, bits=20), Q15, Format(bits, bits - 1))

    warning = warnings_of(with_bits(12), tmp_path)
    more = int(re.search(r"hides the stopband of 90.0 dB. Give the output (\d+) more", warning)[1])
    assert warnings_of(with_bits(12 + more), tmp_path) == ""
    assert "hides" in warnings_of(with_bits(11 + more), tmp_path)


def test_the_report_covers_the_other_sets_of_taps(tmp_path):
    fir = FixedFir([30, 60, 30], Q15, Q15, tap_fraction_bits=7)
    with pytest.warns(WordLengthWarning, match="Set 2: A full-scale tone"):
        report = export.verilog(fir, tmp_path, tap_sets=[[1], [127] * 3], reload=True).report()
    assert "set 2 has the least headroom" in report and "clips: 0.335 of full scale" in report
    assert "loaded taps, but those can saturate" in report
