"""The stream blocks treat a flowgraph as stock's do: its queues, its threads and its memory.

A scenario that could hang, or that measures memory, runs in a process of its own.
"""

import ctypes
import gc
import os
import time
import weakref

import numpy as np
import pmt
import pytest
from gnuradio import blocks, filter, gr, remezfir
from gnuradio.remezfir import FixedFir, Format, shaping

from helpers import ROOT, python
from streams import Rig, post, resident_megabytes, until

live = remezfir.blocks
FLOAT = gr.sizeof_float


def lowpass(**options):
    return live.low_pass_filter(48e3, (2e3, 4e3), 0.1, 60, type="float", **options)


def with_taps(count, **options):
    block = lowpass(**options)
    block.set_taps(np.ones(count))
    return block


def every_kind():
    """One of each stream block, all for floats. As a chain, they keep the rate."""
    q15, frame = Format(16, 15), shaping.frames.harmonic(2, 8)
    chain = remezfir.families.multistage(96e3, 4, 8e3, ripple_db=0.1, atten_db=60)
    return [
        lowpass(interpolation=4),
        live.multistage_filter(chain, "float"),
        live.fixed_fir(FixedFir([1, 2, 1], q15, q15, tap_fraction_bits=2), "float"),
        live.iir_cascade([[1, 0, 0, 1, -0.5, 0]]),
        live.noise_shaper(shaping.standard(2, levels=16)),
        live.frame_encoder(frame),
        live.frame_decoder(frame),
    ]


def in_own_process(scenario):
    program = f"from blocks import test_good_neighbours as t; t.{scenario}(); print('ended')"
    assert "ended" in python(program, cwd=ROOT / "tests", timeout=120)


class StalledSink(gr.sync_block):
    def __init__(self):
        gr.sync_block.__init__(self, "stalled", [np.float32], [])

    def work(self, *_):
        time.sleep(0.005)
        return 0


def queued_ahead_of_a_stalled_sink(block):
    graph, source, sink = gr.top_block(), blocks.null_source(FLOAT), StalledSink()
    graph.connect(source, block, sink)
    graph.start()
    counts = [0]
    while not counts[-1] or len(set(counts[-10:])) > 1:
        time.sleep(0.02)
        counts.append(source.nitems_written(0))
    graph.stop()
    graph.wait()
    return counts[-1]


@pytest.mark.parametrize(
    ("ours", "stock"),
    [
        (lowpass, lambda: filter.fir_filter_fff(1, lowpass().taps())),
        (lambda: with_taps(1001), lambda: filter.fir_filter_fff(1, np.ones(1001))),
        (lambda: with_taps(4095), lambda: filter.fir_filter_fff(1, lowpass().taps())),
        (lambda: with_taps(12_001), lambda: filter.fft_filter_fff(1, np.ones(12_001))),
        (lambda: lowpass(decimation=5), lambda: filter.fir_filter_fff(5, lowpass().taps())),
        (lambda: with_taps(5000, decimation=1000), lambda: filter.fir_filter_fff(1000, [1] * 5000)),
        (lambda: every_kind()[0], lambda: filter.interp_fir_filter_fff(4, lowpass().taps())),
        (lambda: every_kind()[2], lambda: filter.fir_filter_fff(1, [1, 2, 1])),
        (lambda: every_kind()[3], lambda: filter.iir_filter_ffd([1], [1, -0.5], False)),
        (lambda: every_kind()[4], lambda: filter.iir_filter_ffd([1], [1, -0.5], False)),
    ],
    ids=[
        "short",
        "1001",
        "4095",
        "12001",
        "decimator",
        "by 1000",
        "interpolator",
        "fixed",
        "iir",
        "shaper",
    ],
)
def test_no_more_is_queued_ahead_of_a_slow_sink_than_with_stock(ours, stock):
    assert queued_ahead_of_a_stalled_sink(ours()) <= 1.25 * queued_ahead_of_a_stalled_sink(stock())


def read_the_stream_with_the_gil_held():
    """The read ends only after the blocks have filled many buffers, and taken many messages."""
    libc, (read_end, write_end) = ctypes.PyDLL(None), os.pipe()  # a PyDLL keeps the GIL
    libc.fdopen.restype = ctypes.c_void_p
    pipe = ctypes.c_void_p(libc.fdopen(read_end, b"r"))
    count, chain = 1_000_000, every_kind()
    graph, strobe = gr.top_block(), blocks.message_strobe(pmt.to_pmt({"atten_db": 50}), 1)
    designer = live.filter_designer(shape="lowpass", fs=48e3, edges=(2e3, 4e3), ripple_db=1)
    graph.connect(
        blocks.null_source(FLOAT),
        *chain,
        blocks.head(FLOAT, count),
        blocks.file_descriptor_sink(FLOAT, write_end),
    )
    graph.msg_connect(strobe, "strobe", chain[0], "spec")
    graph.msg_connect(strobe, "strobe", designer, "spec")
    graph.start()
    until(lambda: chain[0].design().spec.bands[1].atten_db < 55)
    assert libc.fread(ctypes.create_string_buffer(FLOAT * count), FLOAT, count, pipe) == count
    graph.stop()
    graph.wait()
    assert chain[0].wait(60) and designer.wait(60)


def test_the_stream_runs_on_while_python_holds_the_gil():
    in_own_process("read_the_stream_with_the_gil_held")


def memory_gauge():
    """A function that gives the megabytes in use, and the growth that is too much to be noise.

    AddressSanitizer holds on to freed memory, so the resident size grows with no leak. Its own
    count of the allocated bytes is exact.
    """
    allocated = getattr(ctypes.CDLL(None), "__sanitizer_get_current_allocated_bytes", None)
    if not allocated:
        return resident_megabytes, 8
    allocated.restype = ctypes.c_size_t
    return lambda: allocated() / 2**20, 1


def swap_blocks():
    megabytes, max_growth = memory_gauge()
    graph, source, sink = gr.top_block(), blocks.throttle(FLOAT, 1e6), blocks.null_sink(FLOAT)
    chain, memory, controls = every_kind(), [], weakref.WeakSet()
    graph.connect(blocks.null_source(FLOAT), source, *chain, sink)
    graph.start()
    for _ in range(200):
        graph.lock()
        graph.disconnect(source, *chain, sink)
        chain = every_kind()
        graph.connect(source, *chain, sink)
        graph.unlock()
        post(chain[0], "spec", {"gain": 2})
        until(lambda chain=chain: chain[-1].nitems_written(0))
        controls.add(chain[0]._control)
        memory.append(megabytes())
    until(lambda: gc.collect() >= 0 and len(controls) == 1)
    graph.stop()
    graph.wait()
    assert chain[0].wait(60)
    # Each chain holds several megabytes.
    assert np.median(memory[-20:]) - np.median(memory[20:40]) < max_growth, memory


@pytest.mark.slow
def test_two_hundred_swaps_under_lock_leave_memory_flat():
    in_own_process("swap_blocks")


def drop_running_graphs():
    def start_and_return(is_designing):
        graph, chain = gr.top_block(), every_kind()
        strobe = blocks.message_strobe(pmt.to_pmt({"edges": [2e3, 2.1e3]}), 1)
        graph.connect(blocks.null_source(FLOAT), *chain, blocks.null_sink(FLOAT))
        if is_designing:
            graph.msg_connect(strobe, "strobe", chain[0], "spec")
        graph.start()
        until(lambda: chain[-1].nitems_written(0) > 100_000)
        return weakref.ref(chain[0]._control)

    controls = [start_and_return(is_designing) for is_designing in (False, True) * 3]
    until(lambda: gc.collect() >= 0 and not any(control() for control in controls))


def test_a_running_graph_that_is_dropped_ends_and_is_freed():
    in_own_process("drop_running_graphs")


def use_a_block_that_only_the_graph_holds():
    made = []

    class Nest(gr.hier_block2):
        def __init__(self, depth):
            gr.hier_block2.__init__(self, "nest", *[gr.io_signature(1, 1, FLOAT)] * 2)
            inner = Nest(depth - 1) if depth else lowpass()
            self.connect(self, inner, self)
            if not depth:
                made.append(weakref.ref(inner._control))

    def run():
        graph, probe = gr.top_block(), blocks.probe_signal_f()
        graph.connect(blocks.vector_source_f([1], True), Nest(1), probe)
        gc.collect()
        graph.start()
        post(made[0]().native(), "spec", {"gain": 3})
        until(lambda: abs(probe.level() - 3) < 0.1)
        graph.stop()
        graph.wait()

    run()
    until(lambda: gc.collect() >= 0 and not made[0]())


def test_a_block_in_a_hier_block_lives_as_long_as_its_flowgraph():
    in_own_process("use_a_block_that_only_the_graph_holds")


def test_a_step_may_be_longer_than_max_noutput_items():
    block = lowpass(interpolation=100, numtaps=301)
    with Rig(block, max_noutput_items=16) as rig:
        rig.feed(np.float32([1, 0, 0, 0, 0]))
    assert rig.output() == pytest.approx(np.pad(block.taps(), (0, 199)), abs=1e-6)


@pytest.mark.parametrize("decimation", [1, 7])
@pytest.mark.parametrize("max_output_buffer", [-1, 2048])
def test_a_long_filter_holds_no_sample_back(decimation, max_output_buffer):
    block = with_taps(20_001, decimation=decimation)
    block.set_max_output_buffer(max_output_buffer)
    with Rig(block) as rig:
        for count in 7, 700, 210_000, 7, 7000:
            rig.feed(np.ones(count, np.float32))
            until(lambda: rig.sink.count == rig.fed // decimation)
    wanted = np.minimum(np.arange(rig.fed)[::decimation] + 1, 20_001)
    assert np.abs(rig.output() - wanted).max() < 0.05


@pytest.mark.parametrize(
    ("policy", "count"),
    [(None, 1), (gr.TPP_DONT, 0), (gr.TPP_ALL_TO_ALL, 1), (gr.TPP_ONE_TO_ONE, 1)],
)
def test_a_tag_propagation_policy_is_obeyed(policy, count):
    for block in every_kind():
        if isinstance(block, gr.hier_block2):
            continue
        assert "set_tag_propagation_policy" in dir(block)
        if policy is not None:
            block.set_tag_propagation_policy(policy)
        with Rig(block, tags=[16]) as rig:
            rig.feed(np.zeros(64, np.float32))
        assert len(rig.tags("mark")) == count, block.name()
