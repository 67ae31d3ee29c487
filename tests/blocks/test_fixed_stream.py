"""The fixed-point FIR block, in real flowgraphs."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, remezfir
from gnuradio.remezfir import FixedFir, Format, SpecError

import fixed_reference as plain
from helpers import python
from streams import Rig

Q15 = Format(16, 15)


def q15_fir(taps, *rates):
    return FixedFir(taps, Q15, Q15, *rates, tap_fraction_bits=15)


@pytest.mark.parametrize("seed", range(40))
def test_it_equals_simulate_for_any_chunking_rate_and_format(seed):
    rng = np.random.default_rng(seed)
    fir, pairs = plain.random_fir(rng), rng.random() < 0.4
    samples = plain.hard_signal(rng, fir, rng.integers(3000))
    channels = [samples, samples[::-1]] if pairs else [samples]
    samples = np.column_stack(channels) if pairs else samples
    block = remezfir.blocks.fixed_fir(
        fir, "iq" if pairs else "int", max_taps=1, chunk=rng.choice([1, 5000])
    )
    marks = sorted({int(at) for at in rng.integers(len(samples) - 25, size=5)})
    with Rig(block, marks, int(rng.choice([25, 301, 10**6]))) as rig:
        rig.feed(samples, 12, rng)
    assert rig.output().dtype == fir.output.dtype
    assert rig.output().tolist() == fir.simulate(samples).tolist()
    assert rig.tags("mark") == [(-(-at * fir.interpolation // fir.decimation), at) for at in marks]
    if len(samples) * fir.interpolation < 4000:
        assert block.saturations() == sum(plain.outputs(fir, one)[1] for one in channels)


def test_stock_short_streams_and_a_second_run():
    rng = np.random.default_rng(0)
    fir, samples = (
        q15_fir(plain.random_integers(rng, 14, 43), 3),
        plain.random_integers(rng, 16, 400_000),
    )
    graph, source, sink = (
        gr.top_block(),
        blocks.vector_source_s(samples.tolist()),
        blocks.vector_sink_s(),
    )
    graph.connect(source, remezfir.blocks.fixed_fir(fir), sink)
    for _ in range(2):
        graph.run()
        assert sink.data() == fir.simulate(samples).tolist()
        source.rewind()
        sink.reset()


@pytest.mark.parametrize("ports", ["float", "complex"])
def test_float_ports_emulate_the_words(ports):
    rng = np.random.default_rng(1)
    fir = FixedFir(
        plain.random_integers(rng, 9, 30), Format(12, 11), Format(10, 8), 2, 3, tap_fraction_bits=10
    )
    values = rng.uniform(-0.99, 0.99, (5000, 2)).astype(np.float32)
    values[:6, 0] = 1, -7, np.inf, np.nan, 2.0**-12, -(2.0**-12)
    values = values if ports == "complex" else values[:, 0].copy()
    block = remezfir.blocks.fixed_fir(fir, ports)
    with Rig(block) as rig:
        rig.feed(values.view(np.complex64).ravel() if ports == "complex" else values, 5, rng)
    wanted = fir.output.values(fir.simulate(fir.input.integers(np.nan_to_num(values))))
    assert (rig.output().view(np.float32) == wanted.ravel()).all()
    assert block.input_saturations() == 4


def test_an_integer_past_the_input_format_saturates_and_is_counted():
    block = remezfir.blocks.fixed_fir(FixedFir([1], Format(12, 0), tap_fraction_bits=0))
    with Rig(block) as rig:
        rig.feed(np.array([5000, -5000, 7]))
    assert rig.output().tolist() == [2047, -2048, 7] and block.input_saturations() == 2


@pytest.mark.parametrize("rates", [(1, 1), (5, 2)])
def test_new_taps_take_over_at_their_tag_and_see_the_true_past(rates):
    rng = np.random.default_rng(2)
    samples = plain.random_integers(rng, 16, 75_003)
    taps = [plain.random_integers(rng, 8, count).tolist() for count in (11, 20_001, 5)]
    with Rig(remezfir.blocks.fixed_fir(q15_fir(taps[0], *rates))) as rig:
        for part, new in zip(np.split(samples, 3), [*taps[1:], None], strict=True):
            rig.feed(part)
            if new:
                rig.send("taps", pmt.init_s32vector(len(new), new))
    changes = rig.tags("new_taps")
    assert [value["numtaps"] for _, value in changes] == [20_001, 5]
    cuts = [offset for offset, _ in changes]
    assert cuts == [-(-n * rates[1] // rates[0]) for n in (25_001, 50_002)]
    for index, part in enumerate(np.split(rig.output(), cuts)):
        assert (part == np.split(q15_fir(taps[index], *rates).simulate(samples), cuts)[index]).all()


def test_bad_taps_keep_the_old_ones():
    fir = q15_fir([100, 200])
    block = remezfir.blocks.fixed_fir(fir, max_taps=10)
    with Rig(block) as rig:
        for message in [0.5, 0.5], list(range(11)), {"integers": [1], "fraction_bits": "x"}, "taps":
            rig.send("taps", message)
        with pytest.raises(SpecError, match=r"Give what remezfir\.quantize returns"):
            block.set_taps(remezfir.firpm(8, [0, 0.2, 0.8, 1], [1, 1, 0, 0]))
    assert block.fir() is fir
    reasons = (
        "no integer taps",
        "max_taps, which is 10",
        "fraction_bits is 'x'",
        "Give a dictionary",
    )
    assert all(a in b for a, b in zip(reasons, rig.complaints(), strict=True))


def test_a_block_that_nothing_else_holds_survives_the_garbage_collector():
    program = """
        import gc, weakref
        from gnuradio import blocks, gr, remezfir
        fir = remezfir.FixedFir([2], remezfir.Format(8, 0), tap_fraction_bits=0)
        graph, sink = gr.top_block(), blocks.vector_sink_s()
        block = remezfir.blocks.fixed_fir(fir)
        graph.connect(blocks.vector_source_s([1, 2]), block, sink)
        block = weakref.ref(block)
        gc.collect()
        graph.run()
        del graph
        gc.collect()
        print(sink.data(), block())
    """
    assert python(program, timeout=60).strip() == "[1, 2] None"


def test_float_ports_warn_of_words_that_they_cannot_hold():
    fir = FixedFir([12345, -23457], Format(16, 15), tap_fraction_bits=15)
    with pytest.warns(remezfir.DesignWarning, match="32 bits, and float ports hold 25"):
        remezfir.blocks.fixed_fir(fir, "float")


@pytest.mark.parametrize("ports", ["int", "iq", "float", "complex"])
@pytest.mark.parametrize("last_bit", [False, True])
def test_complex_taps_and_their_messages_equal_simulate(ports, last_bit):
    rng = np.random.default_rng(1)
    first, second = (plain.random_integers(rng, 13, (n, 2)) @ [1, 1j] for n in (9, 20))
    fir = FixedFir(first, Q15, Q15, 3, 2, tap_fraction_bits=15, last_bit=last_bit)
    words = plain.random_integers(rng, 16, (900, 2) if ports in ("iq", "complex") else 900)
    values = words / 2**15 @ [1, 1j] if ports == "complex" else words / 2**15
    samples = words if ports in ("int", "iq") else values
    with Rig(remezfir.blocks.fixed_fir(fir, ports)) as rig:
        rig.feed(samples[:301], 3, rng)
        rig.send("taps", pmt.init_c64vector(len(second), second.tolist()))
        rig.feed(samples[301:600])
        rig.send("taps", pmt.init_s32vector(2, [9000, -77]))
        rig.feed(samples[600:])
    wanted = fir.simulate(words, new_taps={301: second, 600: [9000, -77]})
    got = rig.output() if ports in ("int", "iq") else Q15.integers(rig.output())
    assert got.tolist() == wanted.tolist() and not rig.complaints()


def test_a_real_output_refuses_complex_taps():
    block = remezfir.blocks.fixed_fir(q15_fir([1, 2]))
    with pytest.raises(SpecError, match="The new taps are complex"):
        block.set_taps([1j])
    assert block.fir().integers == (1, 2)
