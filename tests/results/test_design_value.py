"""What a Design offers."""

import copy
import math
import pickle

import numpy as np
import pytest
from gnuradio import remezfir
from scipy import signal

import reference
from filters import THESIS, firpm_arguments


@pytest.fixture
def design():
    return remezfir.firpm(40, [0, 0.3, 0.4, 1], [1, 1, 0, 0], [1, 10])


def test_it_is_a_sequence_of_its_taps(design):
    assert design.taps.dtype == np.float64
    assert len(design) == 41
    assert list(design) == design.taps.tolist() == np.asarray(design).tolist()


def test_it_is_frozen(design):
    with pytest.raises(AttributeError):
        design.error = 0
    with pytest.raises(ValueError, match="read-only"):
        design.taps[0] = 0


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_it_survives_copying(design, clone):
    other = clone(design)
    assert (other, other.spec, other.report()) == (design, design.spec, design.report())
    assert other.lebesgue_constant() == design.lebesgue_constant()
    assert clone(remezfir.DesignError("short", design)).best.error == design.error


@pytest.mark.parametrize("numtaps", [20, 21])
@pytest.mark.parametrize("kind", ["bandpass", "hilbert", "differentiator"])
def test_response_at_any_frequency(numtaps, kind):
    design = remezfir.firpm(numtaps - 1, [100, 900], [0.9, 1], kind=kind, fs=2000)
    f = np.linspace(-5000, 5000, 1201)
    _, expected = signal.freqz(design.taps, worN=f, fs=2000)
    assert design.response(f) == pytest.approx(expected, abs=1e-12)
    assert design.amplitude(f) == pytest.approx(
        reference.gain(design.taps, f / 1000, kind), abs=1e-12
    )
    assert design.amplitude(500) == pytest.approx(0.95, abs=0.05)
    assert design.response(f[1:].reshape(3, -1).T).shape == (400, 3)


@pytest.mark.parametrize("f", [math.nan, [1, math.inf], "0.5", 1j, None, [1, [2]]])
def test_response_refuses_what_is_not_a_frequency(design, f):
    with pytest.raises(remezfir.SpecError, match="finite real"):
        design.response(f)


def test_error_alternates_at_the_extremal_frequencies(design):
    f = design.extremal_frequencies
    errors = np.where(f < 0.35, 1 - design.amplitude(f), -10 * design.amplitude(f))
    assert len(f) == 22
    assert (errors[1:] * errors[:-1] < 0).all()
    assert np.abs(errors) == pytest.approx(design.error, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "in_thesis"),
    [("lowpass-201", 4.005e6), ("bandstop-201", 1.357e7), ("comb-1041", 1.38e5)],
)
def test_lebesgue_constant(name, in_thesis):
    design = remezfir.firpm(*firpm_arguments(THESIS[name]))
    nodes = np.cos(np.pi * design.extremal_frequencies.astype(np.longdouble))
    x = np.cos(np.pi * (np.arange(8000, dtype=np.longdouble) + 0.37) / 8000)
    weights = 1 / np.abs(nodes[:, None] - nodes + np.eye(len(nodes))).prod(axis=1)
    distances = np.abs(x[:, None] - nodes)
    by_definition = (distances.prod(axis=1) * (weights / distances).sum(axis=1)).max()
    assert design.lebesgue_constant() == pytest.approx(by_definition, rel=1e-2)
    assert design.lebesgue_constant() == pytest.approx(in_thesis, rel=2e-2)


def test_a_design_at_round_off_has_no_reference():
    design = remezfir.firpm(150, [0, 0.2, 0.8, 1], [1, 1, 0, 0])
    assert design.extremal_frequencies.size == 0
    assert math.isnan(design.lebesgue_constant())


def test_report_gives_decibels(design):
    stopband = -20 * math.log10(reference.highest_gain(design.taps, 0.4, 1))
    assert f"attenuation {stopband:.2f} dB" in design.report()
