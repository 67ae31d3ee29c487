"""A job as Python, a command, a spec file and a flowgraph: each gives the same filter again."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio.remezfir import Band, Spec, SpecError, design, families, jobs, load
from gnuradio.remezfir.files import as_json
from gnuradio.remezfir.views.typed import example_of, typed

from commands import said
from flowgraphs import grcc
from helpers import python, run

SHAPES = families.ALL_SHAPES
SMALL = example_of(SHAPES["lowpass"]) | {"atten_db": "40", "ripple_db": "1"}
JOBS = {name: example_of(shape) for name, shape in SHAPES.items()} | {
    "longer_integers": SMALL | {"bits": "8", "effort": "0.1"},
    "fewest_bits": SMALL | {"bits": "auto", "method": "round", "parity": "odd"},
    "iir": SMALL | {"iir": True},
    "minimum_phase": SMALL | {"minimum_phase": True, "numtaps": "40"},
    "energy": SMALL | {"objective": "energy", "numtaps": "51", "flatness": "0:2"},
    "forced": SMALL | {"forced": "0:1, 15k:0", "transitions": "bounded"},
    "sloping": SMALL | {"atten_db": "40, 60"},
    "delay": SMALL | {"delay": "12", "numtaps": "40"},
    "weights": {"shape": "multiband", "fs": "2", "edges": "0, .2, .3, 1", "gains": "1, 0"}
    | {"weights": "1, 10", "numtaps": "31"},
    "iir_curve": example_of(SHAPES["curve"]) | {"iir": True, "tau": "50e-6"},
    "halfband_by_length": {"shape": "halfband", "fs": "2", "passband": ".4", "numtaps": "23"},
}


@pytest.fixture(scope="module")
def results():
    return {name: jobs.designed(SHAPES[one["shape"]], one) for name, one in JOBS.items()}


def numbers(result):
    saved = as_json(result)
    if "stages" in saved:
        return np.concatenate([stage["taps"] for stage in saved["stages"]])
    if "analysis" in saved:
        return np.append(result.analysis, result.synthesis)
    return np.ravel(saved["coefficients"] if "coefficients" in saved else np.array(result))


@pytest.mark.parametrize("name", JOBS)
def test_python_a_spec_file_and_a_saved_design_give_the_same_filter(name, results, tmp_path):
    entries, result = JOBS[name], results[name]
    shape = SHAPES[entries["shape"]]
    exec(jobs.as_python(shape, entries, result), names := {})
    assert numbers(names["taps"]) == pytest.approx(numbers(result), abs=1e-6)

    (path := tmp_path / "spec.toml").write_bytes(jobs.spec_file(shape, entries, path))
    again = typed(jobs.entries_in(path))
    assert jobs.plain_values(shape, again) == jobs.plain_values(shape, entries)

    recovered = typed(jobs.entries_behind(load(result.save(tmp_path / "saved.json"))))
    if not shape.is_family and "spec" not in recovered and "bits" not in entries:
        redesigned = jobs.designed(SHAPES[recovered["shape"]], recovered)
        assert numbers(redesigned) == pytest.approx(numbers(result), abs=1e-6)
    assert shape.is_family or ("spec" in recovered) == (shape.name in ("response", "curve"))


@pytest.mark.parametrize("name", [name for name in JOBS if "table" not in JOBS[name]])
def test_the_command_gives_the_same_filter(name, results, tmp_path):
    line = jobs.as_command(SHAPES[JOBS[name]["shape"]], JOBS[name]).removeprefix("remezfir ")
    assert results[name].report() in said(line)


def test_a_masks_rows_follow_its_command(results):
    line = jobs.as_command(SHAPES["mask"], JOBS["mask"])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    assert results["mask"].report() in run("bash", "-c", line, PATH=path)


def test_the_flowgraphs_blocks_give_the_same_filters(results, tmp_path):
    """All go into one flowgraph, as if they had been pasted there."""
    blocks, connections, as_variables = [], [], set()
    for name, entries in JOBS.items():
        graph = yaml.safe_load(
            jobs.as_flowgraph(SHAPES[entries["shape"]], entries, results[name], "all")
        )
        for block in graph["blocks"]:
            block["name"] = f"{name}_{block['name']}"
            if "taps" in block["parameters"]:
                block["parameters"]["taps"] = f"{name}_{block['parameters']['taps']}"
            as_variables |= {name} if block["id"] == "variable" else set()
            if block["id"].startswith("remezfir_"):
                ends = [(f"{name}_{end}", f"blocks_null_{end}") for end in ("source", "sink")]
                blocks += [
                    block | {"name": one, "id": kind, "parameters": {}} for one, kind in ends
                ]
                connections += [[ends[0][0], "0", block["name"], "0"]]
                connections += [[block["name"], "0", ends[1][0], "0"]]
        blocks += graph["blocks"]
    assert as_variables == {"forced", "sloping", "delay", "weights", "halfband_by_length"}
    graph["options"]["parameters"]["id"] = "pasted"
    (tmp_path / "pasted.grc").write_text(
        yaml.dump(graph | {"blocks": blocks, "connections": connections})
    )
    grcc(tmp_path / "pasted.grc", tmp_path)
    program = f"""
        import numpy as np
        from pasted import pasted
        graph = pasted()
        graph.filter_bank_taps = [*graph.filter_bank_analysis, *graph.filter_bank_synthesis]
        plan, chain = graph.rate_converter_taps.plan(), graph.multistage_taps.chain()
        graph.rate_converter_taps = np.concatenate([stage.taps for stage in plan.stages])
        graph.multistage_taps = np.concatenate([stage for _, stage in chain.stages])
        names = {list(JOBS)}
        np.savez("found", **{{name: np.ravel(getattr(graph, name + "_taps")) for name in names}})
    """
    python(program, cwd=tmp_path)
    for name, found in np.load(tmp_path / "found.npz").items():
        wanted = results[name].taps(0.5) if name == "farrow" else numbers(results[name])
        assert found == pytest.approx(wanted, abs=1e-6), name


def test_a_files_name_stays_text(tmp_path):
    path = tmp_path / 'it\'s "{}" $(x) \u00e9.csv'
    path.write_text("0,0\n9000,-3\n")
    shape, entries = SHAPES["response"], {"shape": "response", "fs": "48k", "table": str(path)}
    result = jobs.designed(shape, entries)
    exec(jobs.as_python(shape, entries, result), names := {})
    assert names["taps"] == result
    assert result.report() in said(jobs.as_command(shape, entries).removeprefix("remezfir "))
    (spec := tmp_path / "spec.toml").write_bytes(jobs.spec_file(shape, entries, spec))
    assert load(spec) == result.spec and str(tmp_path) not in spec.read_text()
    (tmp_path / "graph.grc").write_text(jobs.as_flowgraph(shape, entries, result, "graph"))
    grcc(tmp_path / "graph.grc", tmp_path)
    assert python("from graph import graph; print(len(graph().taps))", cwd=tmp_path).split() == [
        str(len(result))
    ]


def test_a_spec_with_a_function_cannot_be_written_as_options():
    found = design(Spec(2, [Band(0, 0.5, np.cos, ripple_db=1)]))
    with pytest.raises(SpecError, match="Save the design"):
        jobs.as_command(SHAPES["multiband"], typed(jobs.entries_behind(found)))


@pytest.mark.parametrize(
    "value, text", [(8e3, "8k"), (2.4e6, "2.4M"), (-1100.5, "-1.1005k"), (0.1, "0.1")]
)
def test_a_quantity_is_written_as_it_is_typed(value, text):
    assert jobs.quantity_text(value) == text and jobs.named_values({"fs": text}, "fs") == {
        "fs": value
    }
