"""The GRC blocks for masks, responses, curves, combs, least energy and the matched pulse."""

from flowgraphs import compiled
from helpers import python

FIR = {
    "mask": ("mask", {}),
    "mask_file": ("mask", {"file": "it's a mask.csv", "designer": "minimum_phase"}),
    "response": ("response", {"invert": "True"}),
    "curve": ("curve", {"curve": "preemphasis"}),
    "least_energy": ("least_energy", {"numtaps": "131", "flatness": "{0: 2}"}),
    "matched_rrc": ("matched_rrc", {}),
    "quick": ("minimum_phase", {"taps": "[0.5, 1]"}),
}


def test_each_runs_in_a_filter_block_and_follows_its_variables(tmp_path):
    table = tmp_path / "it's a mask.csv"
    table.write_text("kHz,min,max\n0,-1,1\n5,-1,1\n9,,-40\n")
    parts = [
        ("samp_rate", "variable", {"value": "48000"}),
        ("taps", "variable_remezfir_low_pass_taps", {}),
        ("hum", "variable_remezfir_hum_comb_taps", {"harmonics": "1"}),
        (
            "source",
            "blocks_vector_source_x",
            {"vector": "[0] * 50 + [1] + [0] * 949", "repeat": "False"},
        ),
        ("notch", "remezfir_iir_cascade", {"type": "complex", "design": "hum"}),
        ("end", "blocks_vector_sink_x", {}),
    ]
    connections = [("source", "notch"), ("notch", "end")]
    for name, (block, fields) in FIR.items():
        fields = fields | ({"file": str(table)} if "file" in fields else {})
        parts += [
            (name, f"variable_remezfir_{block}_taps", fields),
            (f"{name}_fir", "fir_filter_xxx", {"type": "ccf", "taps": name}),
            (f"{name}_sink", "blocks_vector_sink_x", {}),
        ]
        connections += [("source", f"{name}_fir"), (f"{name}_fir", f"{name}_sink")]
    compiled(tmp_path, *parts, connections=connections)
    program = f"""
        import numpy as np
        from scipy import signal
        from graph import graph
        flowgraph = graph()
        flowgraph.set_samp_rate(50000)
        flowgraph.run()
        for name in {list(FIR)}:
            taps, heard = getattr(flowgraph, name), getattr(flowgraph, name + "_sink").data()
            assert taps.meets_spec, taps.report()
            heard = np.trim_zeros(np.array(heard), 'f')  # a new length shifts the stock filter
            assert np.abs(heard[: len(taps)] - taps.taps).max() < 1e-5, name
            print("rate", round(taps.spec.fs))
        wanted = signal.sosfilt(flowgraph.hum, np.eye(1, 1000, 50)[0])
        assert np.abs(flowgraph.end.data() - wanted).max() < 1e-6
        assert flowgraph.least_energy.has_least_energy and not flowgraph.mask_file.linear_phase
        flowgraph.set_samp_rate(12000)  # the file's mask is now beyond Nyquist
        print("rate", round(flowgraph.hum.spec.fs), round(flowgraph.mask_file.spec.fs))
    """
    output = python(program, cwd=tmp_path, timeout=120)
    rates = [line[5:] for line in output.splitlines() if line.startswith("rate")]
    assert rates == [*["50000"] * 5, "4", "2", "12000 50000"]
    assert "Keeping the last good taps" in output and "line 4" in output
