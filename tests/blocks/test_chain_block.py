"""The bit-true chain's block, in real flowgraphs and in GRC."""

import re
import sys

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import FixedChain, FixedCic, Format, SpecError

import chains
import fixed_reference
import hdl_tools
from flowgraphs import EXAMPLES, compiled, grcc
from helpers import python, run
from streams import Rig


@pytest.mark.parametrize("seed", range(12))
def test_it_equals_simulate_for_any_chunking(seed):
    chain, rng = chains.seeded_chain(seed), np.random.default_rng(seed)
    noise = fixed_reference.random_integers(rng, chain.input.bits, (900, 2))
    words = np.concatenate([chains.worst_input(chain), noise])
    ports = ["iq", "int", "complex", "float"][seed % 4]
    words = words if ports in ("iq", "complex") else words[:, 0]
    values = chain.input.values(words)
    samples = {"complex": lambda: values @ [1, 1j], "float": lambda: values}.get(
        ports, lambda: words
    )()
    block = remezfir.blocks.fixed_chain(chain, ports)
    with Rig(block, [333], int(rng.choice([130, 10**6]))) as rig:
        rig.feed(samples, 9, rng)
    got = rig.output() if ports in ("iq", "int") else chain.output.integers(rig.output())
    assert got.tolist() == chain.simulate(words).tolist()
    assert rig.tags("mark") == [(len(chain.simulate(words[:333])), 333)]


@pytest.mark.parametrize("rates", [(32e6, 1e6), (1e6, 32e6)])
def test_it_is_retuned_between_two_samples(rates):
    chain = FixedChain.from_spec(*rates, 2e5, atten_db=50, center_freq=1e6, min_rate=1e5)
    words = fixed_reference.random_integers(np.random.default_rng(0), 15, (900, 2))
    block, slowest = remezfir.blocks.fixed_chain(chain, "iq"), chain.rates[-1]
    with Rig(block) as rig:
        rig.feed(words[:301])
        rig.send("command", {"freq": -3e6, "rate": slowest})
        rig.feed(words[301:600])
        rig.send("command", {"rate": slowest + 1})
        rig.send("command", {"gain": 2})
        block.set_center_freq(5e6)
        assert block.wait(10)
        rig.feed(words[600:])
    wanted = chain.simulate(words, center_freq={301: -3e6, 600: 5e6}, rate={301: slowest})
    assert rig.output().tolist() == wanted.tolist()
    assert [tag["freq"] for _, tag in rig.tags("retuned")] == [-3e6, 5e6]
    too_high, unknown = rig.complaints()
    assert f"rate is {slowest + 1}" in too_high and "Give freq, rate or both" in unknown


def test_pdm_bits_as_floats_and_bad_arguments():
    chain = FixedChain.from_spec(768e3, 48e3, 10e3, atten_db=50, input="pdm", iq=False)
    bits = np.random.default_rng(0).integers(2, size=800)
    with Rig(remezfir.blocks.fixed_chain(chain, "float")) as rig:
        rig.feed(np.where(bits, 1e-3, -0.7))
    assert chain.output.integers(rig.output()).tolist() == chain.simulate(bits).tolist()
    with pytest.raises(SpecError, match="Give a FixedChain"):
        remezfir.blocks.fixed_chain([1, 2])
    with pytest.raises(SpecError, match="no mixer"):
        remezfir.blocks.fixed_chain(FixedCic(1, 2, Format(8, 0), Format(8, 0))).set_center_freq(1)


@pytest.mark.slow
def test_the_example_receives_its_channel_and_exports_it(tmp_path):
    log = run(sys.executable, grcc(EXAMPLES / "hardware_receiver.grc", tmp_path), cwd=tmp_path)
    assert float(re.search(r"gain of ([\d.]+)\n", log)[1]) == pytest.approx(1, abs=0.007)
    assert float(re.search(r"neighbour is ([\d.]+) dB down", log)[1]) >= 85
    assert "PASS" in hdl_tools.run_verilog_bench(tmp_path / "hdl", "ddc")


def converter_in_grc(folder, **fields):
    return compiled(
        folder,
        *[
            (name, "variable", {"value": value})
            for name, value in (("samp_rate", "32e6"), ("center_freq", "1e6"), ("rate", "0"))
        ],
        ("source", "blocks_null_source", {}),
        ("converter", "remezfir_fixed_chain", fields),
        ("sink", "blocks_null_sink", {}),
        connections=[("source", "converter"), ("converter", "sink")],
    )


def test_grc_follows_variables_and_survives_a_bad_value(tmp_path):
    converter_in_grc(tmp_path, mixer="True", center_freq="center_freq", min_rate="5e5", rate="rate")
    program = """
        import graph
        top = graph.graph()
        rate = top.converter.chain().rates[2]
        top.set_center_freq(2e6), top.set_rate(rate), top.set_center_freq(1e12)
        print(top.converter._control.tuning == (2e6, rate))
    """
    output = python(program, cwd=tmp_path)
    assert "True" in output and "Request refused" in output


def test_grc_refuses_a_spec_that_the_clock_cannot_meet(tmp_path):
    with pytest.raises(AssertionError, match="at least 32 MHz"):
        converter_in_grc(tmp_path, clock="1e6")
