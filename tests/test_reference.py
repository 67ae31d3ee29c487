"""The reference must be able to fail, or the other tests prove nothing."""

import numpy as np
import pytest
from scipy import signal

import reference
from filters import case

LOWPASS = case(41, [0, 0.3, 0.4, 1], [1, 1, 0, 0])


def fine_remez():
    return signal.remez(41, LOWPASS["edges"], [1, 0], fs=2, grid_density=512)


def test_it_accepts_an_optimum_and_rejects_anything_a_little_worse():
    taps = fine_remez()
    assert reference.measure(taps, LOWPASS).optimal()
    assert not reference.measure(taps * 1.0001, LOWPASS).optimal()
    assert not reference.measure(signal.firwin(41, 0.35), LOWPASS).optimal()


def test_its_bounds_hold_the_linear_programs_optimum_between_them():
    poor = reference.measure(
        signal.remez(41, LOWPASS["edges"], [1, 0], fs=2, grid_density=3), LOWPASS
    )
    assert 0 < poor.lower_bound < reference.linear_program_error(LOWPASS) < poor.error


@pytest.mark.parametrize("taps", [np.zeros(40), np.full(41, np.nan), np.arange(41.0)])
def test_it_rejects_malformed_taps(taps):
    with pytest.raises(ValueError):
        reference.measure(taps, LOWPASS)


def test_its_two_ways_of_finding_the_gain_agree():
    f, taps = np.linspace(0, 1, 777), fine_remez()
    sampled = reference.SampledGain(taps, "bandpass")(f)
    np.testing.assert_allclose(sampled, reference.gain(taps, f), atol=1e-8, equal_nan=False)
