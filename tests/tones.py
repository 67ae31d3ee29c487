"""Test signals, and running them through a flowgraph."""

import numpy as np
from gnuradio import blocks, gr


def through(samples, *chain, outputs=1):
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(outputs)]
    graph.connect(blocks.vector_source_c(np.asarray(samples, np.complex64)), *chain)
    for port, sink in enumerate(sinks):
        graph.connect((chain[-1], port), sink)
    graph.run()
    return np.squeeze([np.array(sink.data()) for sink in sinks])


def tone(cycles, count=4000):
    return np.exp(2j * np.pi * cycles * np.arange(count))


def level_db(samples):
    """Of the second half, when the filters have settled."""
    return 10 * np.log10(np.mean(np.abs(samples[..., samples.shape[-1] // 2 :]) ** 2, axis=-1))
