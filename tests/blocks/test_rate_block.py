"""The rate converter block, in real flowgraphs."""

import math
import re
import sys

import numpy as np
import pmt
import pytest
import rates
from gnuradio import blocks as gr_blocks
from gnuradio import gr
from gnuradio.remezfir import SpecError, blocks, families

from flowgraphs import EXAMPLES, compiled, grcc
from helpers import python, run
from streams import Rig, post, until
from tones import through

CHANNEL = 240e3, 48e3, 5e3, 7.5e3, 0.5, 70
NAMED_RATES = [
    (44.1e3, 48e3),
    (2.048e6, 44.1e3),
    (8e6, 220.5e3),
    (1, 0.1),
    (1, 0.3),
    (1, 1.0884353),
]


def noise(count):
    return np.random.default_rng(0).standard_normal(2 * count).astype("f4").view("c8")


def tone(f, fs, count):
    return np.exp(2j * np.pi * f / fs * np.arange(count)).astype(np.complex64)


def assert_tones_meet(request, rng):
    block = blocks.rate_converter(**request)
    probes = rates.probe_frequencies(block.plan(), rng, count=3)
    ripple_db, atten_db = rates.measured(lambda x: through(x, block), block.plan(), probes)
    assert ripple_db <= request["ripple_db"] and atten_db >= request["atten_db"]


@pytest.mark.parametrize("fs_in, fs_out", NAMED_RATES)
@pytest.mark.parametrize("atten_db", [60, 120])
def test_tones_meet_the_spec_at_common_rates(fs_in, fs_out, atten_db):
    request = {"fs_in": fs_in, "fs_out": fs_out, "passband": 0.913 * min(fs_in, fs_out) / 2}
    assert_tones_meet(request | {"ripple_db": 0.01, "atten_db": atten_db}, np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(100, 124))
def test_tones_meet_the_spec_at_random_rates(seed):
    rng = np.random.default_rng(seed)
    assert_tones_meet(rates.random_request(rng), rng)


@pytest.mark.parametrize("fs_out", [7, 44.1e3, 48e3, 52_244.9, 96e6])
@pytest.mark.parametrize("kind, center_freq", [("complex", None), ("float", None), ("float", 9e3)])
def test_the_block_gives_the_plans_samples_and_moves_its_tags(fs_out, kind, center_freq):
    block = blocks.rate_converter(
        48e3, fs_out, 0.3 * min(48e3, fs_out), center_freq=center_freq, type=kind
    )
    ratio, rng = block.plan().ratio, np.random.default_rng(1)
    x = noise(min(math.ceil(150_000 / ratio), 150_000))
    x = x if kind == "complex" else x.real.copy()
    marks = sorted({0, *rng.integers(len(x) * 9 // 10, size=20).tolist()})
    with Rig(block, marks, max_noutput_items=777) as rig:
        rig.feed(x, 12, rng)
    assert np.array_equal(rig.output(), block.plan().run(x))
    assert sorted(rig.tags("mark")) == [(math.ceil(n * ratio), n) for n in marks]


def test_limits_on_calls_and_buffers_lose_nothing():
    plan, x, graph = families.rate_converter(2.4e6, 48e3, 5e3), noise(300_001), gr.top_block()
    source, sinks = gr_blocks.vector_source_c(x), [gr_blocks.vector_sink_c() for _ in range(3)]
    _, few_items, small_buffer = converters = [blocks.rate_converter(plan) for _ in sinks]
    few_items.set_max_noutput_items(3)
    small_buffer.set_max_output_buffer(16)
    for block, sink in zip(converters, sinks, strict=True):
        graph.connect(source, block, sink)
    graph.run()
    assert [np.array_equal(sink.data(), plan.run(x)) for sink in sinks] == [True] * 3


@pytest.mark.parametrize("trim", [0, 0.008])
def test_a_delayed_tag_stays_on_its_pulse(trim):
    x, marks = np.zeros(100_000, np.complex64), [3000, 50_001, 90_002]
    x[marks] = 1
    with Rig(blocks.rate_converter(*CHANNEL, trim=trim, delay_tags=True), marks) as rig:
        rig.feed(x)
    y = abs(rig.output())
    assert len(rig.tags("mark")) == 3
    for offset, _ in rig.tags("mark"):
        assert abs(y[offset - 50 : offset + 50].argmax() - 50) <= 1


def test_retuning_keeps_the_phase_and_needs_no_new_plan():
    block, x = blocks.rate_converter(*CHANNEL, center_freq=20e3), noise(30_000)
    with Rig(block) as rig:
        rig.feed(x[:10_000])
        rig.send("spec", pmt.cons(pmt.intern("freq"), pmt.from_double(-31e3)))
        rig.feed(x[10_000:20_000])
        block.set_center_freq(777)
        assert block.wait(10)
        rig.feed(x[20_000:])
    centres = np.repeat([20e3, -31e3, 777], 10_000)
    mixed = x * np.exp(-2j * np.pi * (np.cumsum(centres) - centres) / CHANNEL[0])
    wanted = rates.reference(families.rate_converter(*CHANNEL), mixed)
    assert np.abs(rig.output() - wanted).max() < 2e-6
    assert [offset for offset, _ in rig.tags("new_taps")] == [2000, 4000]
    assert block.center_freq() == block.plan().center_freq == 777


def test_new_edges_take_over_at_their_tag_with_no_lost_sample():
    block, x = blocks.rate_converter(*CHANNEL), noise(40_000)
    before = block.plan()
    with Rig(block) as rig:
        rig.feed(x[:20_001])
        rig.send("spec", {"edges": (1e3, 2e3), "id": 5})
        rig.feed(x[20_001:])
    ((offset, value),) = rig.tags("new_taps")
    after = block.plan()
    assert (after.passband, after.stopband, value["id"]) == (1e3, 2e3, 5)
    assert value["delay"] == after.delay
    assert 4000 < offset < 4000 + 4 * after.delay
    assert np.array_equal(rig.output(), np.append(before.run(x)[:offset], after.run(x)[offset:]))


@pytest.mark.parametrize("fs_in, fs_out", [(48e3, 48e3), (240e3, 44.1e3), (8e3, 50e3)])
def test_a_trim_follows_a_clock_with_no_jump_even_if_it_was_not_planned(fs_in, fs_out):
    block = blocks.rate_converter(fs_in, fs_out, 3e3, ripple_db=0.01)
    x = tone(400, fs_in, 4 * int(fs_in))
    changes = {"trim": 0.004}, {"trim": -0.01}, {"passband": 2e3}, {"trim": 0}
    with Rig(block) as rig:
        for samples, change in zip(np.split(x, 4), changes, strict=True):
            rig.feed(samples)
            block.update(**change)
            assert block.wait(20)
    y, delays = rig.output(), [value["delay"] for _, value in rig.tags("new_taps")]
    assert len(y) == pytest.approx(fs_out * (4 + 0.004 - 0.02), abs=3 * max(delays))
    y = y[int(fs_out / 2) :]
    steps = np.angle(y[1:] / y[:-1]) / (2 * np.pi * 400 / fs_out)
    assert np.abs(steps - 1).max() < 0.015 and np.abs(abs(y) - 1).max() < 0.002
    assert steps[-1000:].mean() == pytest.approx(1 / 0.99, rel=1e-5)


def test_a_new_rate_restarts_the_filter_and_keeps_the_tags_in_step():
    block, x = blocks.rate_converter(*CHANNEL), noise(20_000)
    with Rig(block, [15_000]) as rig:
        rig.feed(x[:10_000])
        rig.send("spec", {"fs_out": 24e3})
        rig.feed(x[10_000:])
    assert [offset for offset, _ in rig.tags("new_taps")] == [2000]
    assert np.array_equal(rig.output()[2000:], block.plan().run(x[10_000:]))
    assert rig.tags("mark") == [(2500, 15_000)]


def test_a_bad_request_changes_nothing_and_says_why():
    block, x = blocks.rate_converter(*CHANNEL, type="float"), noise(5000).real.copy()
    mistakes = {
        "passband is 30000": {"passband": 30e3},
        "further apart": {"stopband": 5000.001},
        "trim is 0.5": {"trim": 0.5},
        "does not translate": {"center_freq": 1e3},
        "no key 'numtaps'": {"numtaps": 3},
        "edges is": {"edges": (1, 2, 3)},
        "stopband is": {"stopband": (1, 2)},
        "dictionary": pmt.from_long(3),
    }
    with Rig(block) as rig:
        for message in mistakes.values():
            rig.send("spec", message)
        rig.feed(x)
        until(lambda: len(rig.complaints()) == len(mistakes))
    assert [a for a, b in zip(mistakes, rig.complaints(), strict=True) if a not in b] == []
    assert np.array_equal(rig.output(), families.rate_converter(*CHANNEL).run(x))


def test_the_last_of_a_storm_of_requests_wins():
    block, graph, rng = blocks.rate_converter(*CHANNEL), gr.top_block(), np.random.default_rng(0)
    graph.connect(gr_blocks.null_source(8), block, gr_blocks.null_sink(8))
    graph.start()
    for _ in range(300):
        edge, centre, trim = rng.uniform([1e3, -1e5, -0.01], [7e3, 1e5, 0.01]).tolist()
        post(block, "spec", {"passband": edge, "freq": centre})
        block.set_trim(trim)
    assert block.wait(60)
    written = block.nitems_written(0)
    until(lambda: block.nitems_written(0) > written + 100_000)
    graph.stop()
    graph.wait()
    assert (block.plan().passband, block.center_freq(), block.trim()) == (edge, centre, trim)


def test_a_plan_can_stand_for_the_arguments():
    plan = families.rate_converter(*CHANNEL, 10e3, minimum_phase=True, objective="coefficients")
    block, x = blocks.rate_converter(plan), noise(5000)
    assert block.plan() == plan and np.array_equal(through(x, block), plan.run(x))
    block.set_passband(4e3)
    assert block.plan().minimum_phase and block.plan().stopband == 7.5e3
    with pytest.raises(SpecError, match="has its own atten_db"):
        blocks.rate_converter(plan, atten_db=60)
    with pytest.raises(SpecError, match=r"a plan from families\.rate_converter or remezfir\.load"):
        blocks.rate_converter("plan.json")


def test_a_plans_default_stopband_follows_the_rates():
    block = blocks.rate_converter(families.rate_converter(48e3, 16e3, 7e3))
    block.update(fs_out=8e3, passband=3e3)
    assert block.plan().stopband == 4e3


def grc_graph(folder, **fields):
    variables = {"samp_rate": "96000", "passband": "5e3", "center_freq": "0", "trim": "0"}
    compiled(
        folder,
        *[(name, "variable", {"value": value}) for name, value in variables.items()],
        (
            "source",
            "blocks_vector_source_x",
            {"vector": "[1, 1j, -1, -1j] * 2500", "repeat": "False"},
        ),
        ("rate", "remezfir_rate_converter", {key: key for key in list(variables)[1:]} | fields),
        ("sink", "blocks_vector_sink_x", {}),
        connections=[("source", "rate"), ("rate", "sink")],
    )


def test_the_grc_block_follows_its_variables_and_survives_a_bad_value(tmp_path):
    grc_graph(tmp_path, trimmable="True")
    program = """
        from graph import graph
        flowgraph = graph()
        flowgraph.set_samp_rate(120e3)
        flowgraph.set_center_freq(30e3)
        flowgraph.set_trim(0.005)
        flowgraph.set_passband(8e3)
        flowgraph.set_passband(80e3)
        flowgraph.run()
        heard = flowgraph.sink.data()
        assert flowgraph.rate.plan().passband == 8e3
        assert len(heard) == 4020 and abs(heard[-1] - 1) < 0.01
    """
    assert "Request refused; nothing changes. passband is 80000" in python(program, cwd=tmp_path)


def test_a_spec_that_cannot_be_planned_is_the_blocks_error(tmp_path):
    with pytest.raises(AssertionError, match="Move the two edges further apart"):
        grc_graph(tmp_path, stopband="5000.001")


def test_the_example_receiver_hears_the_weak_channel(tmp_path):
    output = run(sys.executable, grcc(EXAMPLES / "narrowband_receiver.grc", tmp_path), timeout=60)
    assert float(re.search(r"tone is (\S+) dB above", output)[1]) > 50
    assert "2.048 MHz to 25 kHz" in output and "25 kHz to 44.1 kHz" in output
