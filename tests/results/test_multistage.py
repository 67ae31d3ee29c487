"""A chain is measured as a whole, against the single filter that it amounts to."""

import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio import remezfir
from gnuradio.remezfir import Multistage, SpecError, families
from gnuradio.remezfir.cli import command

from filters import single_rate_taps

CHAIN = families.multistage(96e3, 12, 2e3, ripple_db=0.5, atten_db=60)


@pytest.mark.parametrize("seed", range(12))
def test_the_figures_are_those_of_the_equivalent_filter(seed):
    rng = np.random.default_rng(seed)
    factor = int(rng.choice([2, 7, 12, 18, 30, 32, 45, 100]))
    edge, ripple_db = rng.uniform(0.05, 0.45) / factor, 10 ** rng.uniform(-2, 0)
    limits = {"ripple_db": ripple_db, "atten_db": rng.uniform(30, 100)}
    chain = families.multistage(1, factor, edge, **limits, interpolating=seed % 2 == 1)
    f = np.fft.rfftfreq(1 << 21)
    db = 20 * np.log10(np.abs(np.fft.rfft(single_rate_taps(chain), 1 << 21)) + 1e-300)
    aliases = (np.abs(f - np.rint(f * factor) / factor) <= edge) & (f > edge)
    passband, stopband = chain.figures.bands
    assert passband.achieved_db == pytest.approx(np.ptp(db[f <= edge]), rel=0.01)
    assert stopband.achieved_db == pytest.approx(-db[aliases].max(), abs=0.05)
    assert chain.meets_spec


def test_a_chain_can_miss_its_spec():
    assert not replace(CHAIN, atten_db=90).meets_spec
    assert not replace(CHAIN, ripple_db=0.01).meets_spec
    coarse = [(k, remezfir.quantize(one, 4, method="round")) for k, one in CHAIN.stages]
    assert "MISSES the spec" in replace(CHAIN, stages=coarse).report()


def test_a_chain_with_no_limits_of_its_own_has_those_of_its_stages():
    bare = Multistage(CHAIN.stages, False)  # as the first release made and pickled them
    passband, stopband = (one.band for one in bare.figures.bands)
    assert bare.meets_spec
    assert (passband.ripple_db, stopband.atten_db) == pytest.approx((0.5, 60), abs=0.05)


@pytest.mark.parametrize("name", ["a.csv", "a.txt", "a.npy", "a.coe"])
def test_a_format_for_one_filter_is_refused(name, tmp_path):
    with pytest.raises(SpecError, match="this is a chain"):
        CHAIN.save(tmp_path / name)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "edit, words",
    [
        (lambda saved: saved["stages"][0].update(factor=5), "do not agree"),
        (lambda saved: saved["stages"].pop(1), "do not agree"),
        (lambda saved: saved.update(stages=[]), "do not agree"),
        (lambda saved: saved.update(interpolating=True), "do not agree"),
        (lambda saved: saved["stages"][1]["taps"].__setitem__(0, 1.0), "taps of stage 2"),
        (lambda saved: saved.update(atten_db=-3), "atten_db is -3"),
        (lambda saved: saved.pop("stages"), "'stages' is missing"),
    ],
)
def test_a_damaged_chain_is_refused(edit, words, tmp_path):
    saved = json.loads((path := CHAIN.save(tmp_path / "chain.json")).read_text())
    edit(saved)
    path.write_text(json.dumps(saved))
    with pytest.raises(SpecError, match=words):
        remezfir.load(path)


@pytest.mark.parametrize("line", ["check {}", "quantize {} --bits 12", "design {}"])
def test_a_command_that_needs_one_filter_says_so(line, tmp_path):
    result = CliRunner().invoke(command, line.format(CHAIN.save(tmp_path / "c.json")).split())
    assert result.exit_code == 2 and "chain" in result.output


@pytest.mark.parametrize("bits, meets", [("7", False), ("auto", True)])
def test_the_command_judges_the_integer_chain_as_a_whole(bits, meets, tmp_path):
    # With the fewest bits for each stage alone, this chain's ripple would be 0.0313 dB.
    line = (
        "design multistage --fs 96k --decimation 21 --passband 1600 --ripple-db 0.03 --atten-db 45"
    )
    result = CliRunner().invoke(command, [*line.split(), "--bits", bits, "-o", tmp_path / "c.json"])
    stages = [remezfir.load(path) for path in sorted(tmp_path.iterdir())]
    gains = np.prod([one.response(np.linspace(0, 1600, 999)) for one in stages], axis=0)
    ripple = np.ptp(20 * np.log10(np.abs(gains)))
    assert f"ripple {ripple:.3g} dB, limit 0.03 dB" in result.output
    assert (ripple < 0.03, result.exit_code == 0, "meets the spec" in result.output) == (meets,) * 3
