"""The bit-true IIR filter's and modulator's blocks, in real flowgraphs and in GRC."""

import re
import sys

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import FixedIir, FixedModulator, SpecError
from loops import Q15, lowpass, seeded_modulator

import fixed_reference
import hdl_tools
from flowgraphs import EXAMPLES, compiled, grcc
from helpers import python, run
from streams import Rig


@pytest.mark.parametrize("ports", ["int", "iq", "float", "complex"])
@pytest.mark.parametrize("kind", ["iir", 1, 6])
def test_it_equals_simulate_for_any_chunking(kind, ports):
    model = FixedIir(lowpass(), Q15, Q15) if kind == "iir" else seeded_modulator(kind)
    make = remezfir.blocks.fixed_iir if kind == "iir" else remezfir.blocks.fixed_modulator
    rng = np.random.default_rng(0)
    words = fixed_reference.random_integers(rng, model.input.bits, (900, 2))
    words[300:400] = model.input.highest
    words = words if ports in ("iq", "complex") else words[:, 0]
    wanted, samples = model.simulate(words), words
    if ports in ("float", "complex"):
        wanted = Q15.values(wanted) if kind == "iir" else model.values(wanted)
        samples = model.input.values(words)
    if ports == "complex":
        wanted, samples = wanted @ [1, 1j], samples @ [1, 1j]
    block = make(model, ports)
    with Rig(block, [333], 130) as rig:
        rig.feed(samples, 9, rng)
    assert rig.output().tolist() == wanted.tolist() and rig.tags("mark") == [(333, 333)]
    assert block.saturations() if kind == "iir" else block.overloads()


def test_a_dac_raises_the_rate_and_refuses_messages():
    dac = FixedModulator.from_spec(48e3, 384e3, 16e3, order=1, atten_db=40)
    words = Q15.integers(np.sin(np.arange(500)))
    with Rig(remezfir.blocks.fixed_modulator(dac), [100]) as rig:
        rig.send("command", {"rate": 2})
        rig.feed(words, 9, np.random.default_rng(0))
    assert rig.output().tolist() == dac.simulate(words).tolist()
    assert rig.tags("mark") == [(800, 100)] and "no settings" in rig.complaints()[0]
    with pytest.raises(SpecError, match="Give a FixedIir"):
        remezfir.blocks.fixed_iir(lowpass())


@pytest.mark.slow
def test_the_example_is_a_whole_dac(tmp_path):
    log = run(sys.executable, grcc(EXAMPLES / "audio_dac.grc", tmp_path), cwd=tmp_path)
    stated = float(re.search(r"SNR ([\d.]+) dB for a tone of", log)[1])
    measured = float(re.search(r"20 kHz is ([\d.]+) dB", log)[1])
    assert measured > 96 and measured == pytest.approx(stated - 0.9, abs=1)  # its tone is 0.9
    assert "PASS" in hdl_tools.run_verilog_bench(tmp_path / "hdl", "dac")


def iir_in_grc(folder, **fields):
    return compiled(
        folder,
        ("samp_rate", "variable", {"value": "48e3"}),
        ("iir", "variable_remezfir_iir_design", {"edges": "(1e3, 4e3)", "atten_db": "40"}),
        ("source", "blocks_null_source", {"type": "float"}),
        ("biquads", "remezfir_fixed_iir", fields),
        ("shaper", "remezfir_fixed_modulator", {"kind": "given", "export": "vhdl"}),
        ("sink", "blocks_null_sink", {"type": "float"}),
        connections=[("source", "biquads"), ("biquads", "shaper"), ("shaper", "sink")],
    )


def test_grc_quantises_a_design_and_exports_it(tmp_path):
    iir_in_grc(tmp_path, bits="14", export="verilog", architecture="folded", export_name="iir")
    program = "import graph; print(graph.graph().biquads.iir().design.report())"
    assert "of 14 bits" in python(program, cwd=tmp_path)
    assert "PASS" in hdl_tools.run_verilog_bench(tmp_path / "hdl", "iir")
    assert {"iir.h", "shaper.vhd"} <= {path.name for path in (tmp_path / "hdl").iterdir()}
    with pytest.raises(AssertionError, match="least word that is stable"):
        iir_in_grc(tmp_path, bits="3")
