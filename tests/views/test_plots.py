"""The pictures of filters."""

import base64
import re
import warnings

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import Spec, families

from filters import single_rate_taps

SPEC = Spec.lowpass(48e3, (8e3, 10e3), 0.1, 60)


def test_the_plot_shows_the_mask_and_all_three_responses():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    fixed = remezfir.quantize(remezfir.design(SPEC, 81), 11, effort=0.1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        response, passband, taps = fixed.plot().axes
    pyplot.close("all")
    tops = {
        line.get_label(): line.get_ydata()[line.get_xdata() >= 10e3].max()
        for line in response.lines
    }
    assert tops["11 bits, searched"] == pytest.approx(20 * np.log10(fixed.band_errors[1]), abs=0.2)
    assert tops["unquantised"] < tops["11 bits, searched"] < tops["rounded"]
    corners = np.concatenate([one.get_paths()[0].vertices for one in response.collections])
    assert np.isclose(corners, [10e3, -60]).all(axis=1).any()
    assert np.abs(passband.lines[0].get_ydata()).max() == pytest.approx(
        8.686 * fixed.band_errors[0], rel=0.02
    )
    assert np.array_equal(taps.lines[0].get_ydata(), fixed.taps)


def test_a_design_shows_itself_in_jupyter():
    for design in remezfir.design(SPEC), remezfir.design_iir(SPEC):
        text, image = re.fullmatch(
            r"<pre>(.*)</pre><img src=.*base64,(.*)\">", design._repr_html_(), re.S
        ).groups()
        assert text == design.report() and base64.b64decode(image).startswith(b"\x89PNG")


@pytest.mark.parametrize("factor", [12, 400])
def test_a_chains_plot_shows_its_alias_bands_and_its_impulse_response(factor):
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    chain = families.multistage(8e3 * factor, factor, 3e3, ripple_db=0.5, atten_db=60)
    response, _, impulse = chain.plot().axes
    pyplot.close("all")
    f, db = response.lines[0].get_data()
    assert db[f < 3e3].min() > -0.5 and db[np.abs(f - 8e3) < 2.9e3].max() < -60
    corners = np.concatenate([one.get_paths()[0].vertices for one in response.collections])
    assert np.isclose(corners, [13e3, -60]).all(axis=1).any()
    (n, drawn), taps = impulse.lines[0].get_data(), single_rate_taps(chain)
    assert drawn == pytest.approx(np.interp(n, range(len(taps)), taps), abs=0.01 * taps.max())
