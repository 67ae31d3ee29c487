"""Bad arguments get a SpecError that names the value and the remedy."""

import itertools
import math
import warnings

import numpy as np
import pytest
from gnuradio import remezfir

from filters import REPORTS, firpm_arguments

GOOD = {"order": 30, "edges": [0, 0.3, 0.4, 1], "desired": [1, 1, 0, 0]}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("invalid-only-band-has-no-width", r"point 0\.1.*Widen"),
        ("invalid-even-highpass-at-nyquist", r"\(100\).*101 taps"),
        ("invalid-zero-width-transitions", r"at 0\.37.*transition band"),
        ("invalid-edges-above-nyquist", r"1\.2 is above Nyquist.*fs"),
        ("invalid-cutoff-above-nyquist", r"3\.958.*ascending"),
    ],
)
def test_reported_mistakes(name, message):
    with pytest.raises(remezfir.SpecError, match=message):
        remezfir.firpm(*firpm_arguments(REPORTS[name]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"order": 0}, "order is 0.*from 1"),
        ({"order": -5}, "order is -5"),
        ({"order": 30.5}, r"30\.5.*whole"),
        ({"order": 1 << 22}, "4194304.*4,194,303"),
        ({"order": 10**5000}, "order is an integer of"),
        ({"order": "30"}, "order is '30'"),
        ({"order": True}, "order is True"),
        ({"order": math.nan}, "order is nan"),
        ({"edges": [0, math.nan, 0.4, 1]}, r"edges\[1\] is nan.*finite"),
        ({"edges": [0, 0.4, 0.3, 1]}, r"0\.3 comes after 0\.4.*ascending"),
        ({"edges": [0.3, 0, 0.4, 1]}, r"0\.3 down to 0.*ascending"),
        ({"edges": [-0.1, 0.3, 0.4, 1]}, r"-0\.1 is negative"),
        ({"edges": [0, 0.3, 0.4]}, "3 values.*two for each"),
        ({"edges": []}, "0 values"),
        ({"edges": None}, "edges is None.*list"),
        ({"edges": "0123"}, "edges is '0123'"),
        ({"edges": {0, 0.3, 0.4, 1}}, "list"),
        ({"edges": np.eye(4)}, r"edges\[0\].*one real number"),
        ({"edges": itertools.count()}, "more than 20,000"),
        ({"edges": [0, 0.3, 0.1 * 3, 1]}, "jumps from 1 to 0"),
        ({"edges": [0, 0.3, 0.5, 0.5], "desired": [1, 1, 0, 1]}, "jumps from 0 to 1 at 0.5"),
        ({"desired": [1, 0]}, "2 values for 4 edges.*every edge"),
        ({"desired": [1, math.inf, 0, 0]}, r"desired\[1\] is inf"),
        ({"desired": np.array([1, 1j, 0, 0])}, "real number"),
        ({"desired": [1e-300, 1e-300, 0, 0]}, "1e-300.*Raise"),
        ({"weights": [1, 0]}, r"weights\[1\] is 0.*above zero"),
        ({"weights": [-2, 1]}, r"weights\[0\] is -2"),
        ({"weights": [1, math.nan]}, "nan"),
        ({"weights": [1, 1, 1]}, "3 values for 2 bands"),
        ({"weights": [1, 1e20]}, r"1e\+20.*factor"),
        ({"kind": "lowpass"}, "'lowpass'.*'bandpass'"),
        ({"kind": "hilbert"}, "frequency 0.*Start the band above 0"),
        ({"kind": "hilbert", "edges": [0.1, 1], "desired": [1, 1]}, "Nyquist.*32 taps"),
        ({"tol": 0}, "tol is 0"),
        ({"tol": math.nan}, "tol is nan"),
        ({"fs": -1}, "sample rate is -1"),
        ({"start": "random"}, "'random'.*'fekete'"),
        ({"max_iterations": 0}, "max_iterations is 0"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(remezfir.SpecError, match=message):
        remezfir.firpm(**GOOD | change)


def test_error_types_are_the_usual_ones():
    assert issubclass(remezfir.SpecError, ValueError)
    assert issubclass(remezfir.DesignError, RuntimeError)


def test_numpy_values_and_whole_floats_are_taken():
    design = remezfir.firpm(np.float32(30), np.array(GOOD["edges"]), iter(np.array([1, 1, 0, 0])))
    assert design == remezfir.firpm(**GOOD)


def test_awkward_numbers_give_a_sound_design_or_a_typed_error():
    rng = np.random.default_rng(4)
    edges = [0, 5e-324, 1e-13, 1e-9, 1e-3, 0.25, 0.5, 0.5 + 1e-12, 0.75, 1 - 1e-9, 1 - 1e-16, 1]
    designs = failures = 0
    for _ in range(1500):
        count = rng.integers(1, 4)
        arguments = (
            int(rng.choice([1, 2, 3, 4, 9, 30, 61])),
            np.sort(rng.choice(edges, 2 * count)),
            np.repeat(rng.choice([0, 0, 1, -1, 1e-30, 1e30], count), 2),
            rng.choice([1, 1, 1e-7, 1e7], count),
            rng.choice(["bandpass", "bandpass", "hilbert", "differentiator"]),
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", remezfir.DesignWarning)
            try:
                design = remezfir.firpm(*arguments)
            except remezfir.SpecError:
                continue
            except remezfir.DesignError as error:  # a jump in gain across 1e-12, or the like
                design, failures = error.best, failures + 1
        assert np.isfinite(design.taps).all()
        assert 0 <= design.lower_bound <= design.error < math.inf
        designs += 1
    assert designs > 400
    assert failures < designs / 50
