"""The noise-shaping blocks in real flowgraphs, and through the real grcc."""

import re
import sys
from functools import cache

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import SpecError, shaping
from gnuradio.remezfir.shaping import frames

from flowgraphs import EXAMPLES, compiled, grcc
from helpers import ROOT, python, run
from streams import Rig


@cache
def fifth_order():
    return shaping.design(oversampling=16, bits=2, order=5, dither=0.5)


def samples(count, kind, size):
    tone = size * np.exp(0.03j * np.arange(count))
    return tone.astype(np.complex64) if kind == "complex" else tone.real.astype(np.float32)


@pytest.mark.parametrize("kind", ["float", "complex"])
@pytest.mark.parametrize("output", ["levels", "short", "int"])
def test_the_block_is_the_modulator_however_samples_arrive(kind, output):
    modulator = fifth_order()
    x = samples(20_000, kind, 0.9 * modulator.max_input)
    x[50], x[900:950] = np.nan, 7
    stream = modulator.stream(seed=3)
    levels = stream.run(x)
    block = remezfir.blocks.noise_shaper(modulator, kind, output, seed=3, chunk=700)
    with Rig(block, tags=[5, 19_999]) as rig:
        rig.feed(x, 30, np.random.default_rng(0))
    expected = levels.astype(x.dtype) if output == "levels" else modulator.codes(levels)
    assert np.array_equal(rig.output(), expected)
    assert output == "levels" or set(expected.ravel()) == {-2, -1, 0, 1}
    assert block.overloads() == stream.overloads > 0
    assert [offset for offset, _ in rig.tags("mark")] == [5, 19_999]


def test_a_new_modulator_takes_over_under_a_tag_and_a_bad_one_does_not():
    first, second = shaping.standard(1), shaping.standard(2, 8, 0.25)
    x, block = samples(1000, "float", 0.5), remezfir.blocks.noise_shaper(first)
    with Rig(block) as rig:
        rig.feed(x)
        block.set_modulator(second)
        block.request(lambda: shaping.standard(5, 2))
        assert block.wait(20)
        rig.feed(x)
    assert np.array_equal(rig.output(), np.append(first.run(x), second.run(x)))
    assert [offset for offset, _ in rig.tags("new_modulator")] == [1000]


@pytest.mark.parametrize("path, n", [("harmonic", 50), ("fourier", 33), ("semicircle", 5000)])
def test_frames_code_and_decode_however_samples_arrive(path, n):
    frame, rng = frames.spanning(path, 3, n, 2), np.random.default_rng(0)
    x = samples(3 * 40 + 1, "complex" if path == "fourier" else "float", 1)
    x[7] = np.nan
    encoder = remezfir.blocks.frame_encoder(frame, step=0.25)
    with Rig(encoder, tags=[4]) as rig:
        rig.feed(x, 9, rng)
    groups, coded = np.nan_to_num(x[:-1]).reshape(-1, 3), rig.output()
    assert np.array_equal(coded, frame.encode(groups, step=0.25).ravel())
    assert encoder.overloads() == 1 and rig.tags("mark") == [(n, 4)]
    with Rig(remezfir.blocks.frame_decoder(frame)) as rig:
        rig.feed(coded, 9, rng)
    errors = np.linalg.norm(rig.output().reshape(-1, 3) - groups, axis=1)
    assert errors.max() < frame.error_bound(step=0.25) + 1e-6


def test_bad_arguments():
    with pytest.raises(SpecError, match="holds 65,536"):
        remezfir.blocks.noise_shaper(shaping.standard(17), output="short")
    with pytest.raises(SpecError, match="Give one from"):
        remezfir.blocks.noise_shaper([1, -1])
    with pytest.raises(SpecError, match="up to 65,536"):
        remezfir.blocks.frame_decoder(frames.harmonic(2, 70_000))


def test_every_kind_compiles_runs_and_follows_its_variables(tmp_path):
    shapers = {
        "band": {"order": "2", "type": "complex", "output": "int"},
        "filter": {"order": "2", "taps": "[1, 2, 1]", "output": "short"},
        "exponential": {"order": "order", "type": "complex", "output": "short"},
        "standard": {"order": "order", "dither": "0.1"},
        "given": {"modulator": "remezfir.shaping.standard(order, levels)"},
    }
    sinks = {"band": ("int", 2), "filter": ("short", 1), "exponential": ("short", 2)}
    values = {"samp_rate": 48000, "levels": 16, "order": 2, "fs": 1}
    parts = [(name, "variable", {"value": str(value)}) for name, value in values.items()]
    chains = []
    for kind, fields in shapers.items():
        out, length = sinks.get(kind, ("float", 1))
        source = {"type": fields.get("type", "float"), "vector": "[0.1] * 999", "repeat": "False"}
        parts += [
            (f"{kind}_in", "blocks_vector_source_x", source),
            (f"{kind}_q", "remezfir_noise_shaper", fields | {"kind": kind, "levels": "levels"}),
            (f"{kind}_out", "blocks_null_sink", {"type": out, "vlen": str(length)}),
        ]
        chains += [(f"{kind}_in", f"{kind}_q"), (f"{kind}_q", f"{kind}_out")]
    parts += [
        ("encoder", "remezfir_frame_encoder", {"levels": "5"}),
        ("decoder", "remezfir_frame_decoder", {}),
        ("decoded", "blocks_vector_sink_x", {"type": "float"}),
    ]
    chains += [("given_in", "encoder"), ("encoder", "decoder"), ("decoder", "decoded")]
    compiled(tmp_path, *parts, connections=chains)
    program = f"""
        import numpy as np
        from graph import graph
        g = graph()
        g.run()
        assert len(g.decoded.data()) == 996 and np.allclose(g.decoded.data(), 0.1, atol=0.01)
        g.set_levels(32)
        g.set_order(3)
        g.set_levels(1)
        for kind in {list(shapers)}:
            modulator = getattr(g, kind + "_q").modulator()
            print("made", modulator.levels, modulator.order)
    """
    output = python(program, cwd=tmp_path, timeout=60)
    assert re.findall(r"made (\d+) (\d)", output) == [("32", order) for order in "22333"]
    assert "Request refused" in output


def test_the_example_shows_a_shaped_spectrum(tmp_path):
    grcc(EXAMPLES / "noise_shaping.grc", tmp_path)
    program = """
        import numpy as np
        from gnuradio import blocks
        from PyQt5 import Qt
        from noise_shaping import noise_shaping
        from streams import until
        application = Qt.QApplication([])
        graph, sink = noise_shaping(), blocks.vector_sink_f()
        graph.connect(graph.shaped, sink)
        graph.start()
        until(lambda: sink.nitems_read(0) > 1 << 16)
        graph.stop()
        graph.wait()
        power = np.abs(np.fft.rfft(sink.data()[: 1 << 16] * np.hanning(1 << 16))) ** 2
        assert power[500:1000].mean() < 1e-7 * power[5000:].mean()
    """
    options = {"QT_QPA_PLATFORM": "offscreen", "HOME": tmp_path, "PYTHONPATH": ROOT / "tests"}
    python(program, cwd=tmp_path, timeout=60, **options)


@pytest.mark.slow
def test_the_pictures_can_be_drawn(tmp_path):
    run(sys.executable, EXAMPLES / "shaping_gallery.py", tmp_path / "shaping.png")
    assert (tmp_path / "shaping.png").read_bytes().startswith(b"\x89PNG")
