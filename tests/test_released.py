"""Programs, flowgraphs and files that were made for a release keep working."""

import dataclasses
import json
import pickle
from operator import attrgetter

import mpmath
import numpy as np
import pmt
import pytest
from click.testing import CliRunner
from gnuradio import blocks, gr, remezfir
from gnuradio.remezfir.cli import command

import release
from flowgraphs import grcc
from helpers import ROOT, python
from streams import Rig, post, until

RELEASE = ROOT / "tests/cases/release_1"
# The released default gave band-passes with humps: a wrong result.
CORRECTED_DEFAULTS = [("transitions", "'bounded'", "'monotonic'")]
# These took any keyword, a misspelt one too. They now name each field that the release had.
NOW_TYPED = {"Design", "FixedDesign"}
POSITIONAL = "POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"


def recorded(part):
    return json.loads((RELEASE / f"{part}.json").read_text())


def broken_calls(old_lines, new_lines):
    """The ways in which a call that suited the old arguments would now fail or change."""
    old, new = ([line.split(" ", 2) for line in lines] for lines in (old_lines, new_lines))
    by_name = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in [one[1] for one in new]:
                yield f"*{name} is gone"
        elif name not in by_name:
            yield f"{name} is gone"
        else:
            new_place, new_kind, new_default = by_name[name]
            if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or (
                kind in POSITIONAL and new_place != place
            ):
                yield f"{name} has moved"
            is_corrected = (name, default, new_default) in CORRECTED_DEFAULTS
            if default not in ("required", new_default) and not is_corrected:
                yield f"{name} has the default {new_default}"
    for name, kind, default in new:
        is_new = name not in [one[0] for one in old]
        if is_new and default == "required" and not kind.startswith("VAR_"):
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    "now, faults",
    [
        (lambda a, b=1, c=2, *, d=3, e=4: 0, []),
        (lambda a, *, d=3: 0, ["b is gone"]),
        (lambda a, c=2, b=1, *, d=3: 0, ["b has moved"]),
        (lambda a, b=1, *, d=4: 0, ["d has the default 4"]),
        (lambda a, b=1, *, d=3, e: 0, ["e is new and required"]),
    ],
)
def test_the_comparison_of_arguments_sees_each_kind_of_break(now, faults):
    before = release.arguments(lambda a, b=1, *, d=3: 0)
    assert list(broken_calls(before, release.arguments(now))) == faults


def pickled_fields(name):
    """The keywords that the release gave to the constructor of that sample."""

    class Unpickler(pickle.Unpickler):
        def find_class(self, module, name):
            if name == "_rebuilt":
                return lambda cls, taps, fields: fields
            return super().find_class(module, name)

    with open(RELEASE / f"pickles/{name}.pickle", "rb") as file:
        return set(Unpickler(file).load())


def test_every_released_module_can_be_imported():
    for name in (RELEASE / "modules.txt").read_text().split():
        assert release.module_named(name).__name__.endswith(name)


@pytest.mark.parametrize(
    "path",
    [
        "approx.iir:design_iir",
        "approx.iir.design:design_iir",
        "approx.iir.result:IirDesign",
        "approx.iir.result:StockTaps",
        "approx.fixed_point:FixedApproximation",
        "approx.quotient:Lagrange",
        "export.files:ExportError",
        "export.hardware:vhdl",
        "export.hardware.entity:Hardware",
        "export.tap_files:coe",
        "export.plots:plot",
        "families.equalisers:_Inverse",
        "families.multistage:Multistage",
        "files.curves:Curve",
        "fixed.bare:quantize_taps",
        "fixed.bare:_Depth",
        "fixed.bare:_OwnResponse",
        "fixed.few_adders:multiplierless",
        "minimax.given:measure",
        "minimax.result:Design",
    ],
)
def test_what_programs_and_pickles_name_is_still_at_its_old_path(path):
    module, name = path.split(":")
    assert getattr(release.module_named(module), name).__name__ == name


def test_python_names_and_arguments():
    faults = []
    for path, old in recorded("python").items():
        module, name = path.split(":")
        owner, _, member = name.partition(".")
        thing = getattr(release.module_named(module), owner)
        if member and not hasattr(thing, member) and member not in release.members(thing):
            faults.append(f"{path} is gone")
        elif name in NOW_TYPED:
            fields = {one.name for one in dataclasses.fields(thing)}
            released = pickled_fields("fixed" if name == "FixedDesign" else "delay")
            faults += [f"{path} has no {field}" for field in released - fields]
        elif old is not None:
            new = release.arguments(attrgetter(member)(thing) if member else thing)
            faults += [f"{path}: {fault}" for fault in broken_calls(old, new or [])]
    assert faults == []


def test_grc_ids_parameters_and_ports():
    now = release.grc_interface()
    for block, old in recorded("grc").items():
        for name, parameter in old["parameters"].items():
            new = now[block]["parameters"][name]
            # A flowgraph that leaves a parameter out gets its default.
            assert new["default"] == parameter["default"], (block, name)
            assert set(new["options"]) >= set(parameter["options"]), (block, name)
        for side in "inputs", "outputs":
            assert set(now[block][side]) >= set(old[side]), (block, side)


def test_commands_and_flags():
    now = release.command_interface()
    for line, flags in recorded("command").items():
        assert set(now[line]) >= set(flags), line


def test_keys_of_the_commands_json():
    line = "design lowpass --fs 48k --edges 8k,16k --ripple-db 1 --atten-db 30 --bits 10 --json"
    answer = json.loads(CliRunner().invoke(command, line.split()).stdout)
    keys = (
        "type meets_spec numtaps status error lower_bound bits fraction_bits gain bands taps "
        "integers files warnings"
    )
    assert set(answer) >= set(keys.split())
    assert set(answer["bands"][0]) >= {"lo", "hi", "error", "ripple_db", "margin_db"}
    assert "atten_db" in answer["bands"][1]


def test_message_keys_of_the_designer():
    common = dict(fs=2, gain=1, db_per_octave=0, numtaps=0, parity="odd", multiple=1, id=7)
    word = dict(bits=12, fraction_bits=11, method="round", effort=0.1)
    requests = [
        dict(shape="lowpass", edges=[0.2, 0.4], ripple_db=1, atten_db=30),
        dict(shape="multiband", edges=[0, 0.2, 0.4, 1], gains=[1, 0], limits_db=[1, 30]),
    ]
    keys = (
        "taps numtaps fs meets_spec weighted_error lower_bound band_errors achieved_db integers "
        "bits fraction_bits id"
    )
    graph, designer = gr.top_block(), remezfir.blocks.filter_designer()
    answers, errors = blocks.message_debug(), blocks.message_debug()
    graph.msg_connect(designer, "taps", answers, "store")
    graph.msg_connect(designer, "error", errors, "store")
    graph.start()
    try:
        for index, request in enumerate(requests):
            post(designer, "spec", request | common | word)
            until(lambda index=index: answers.num_messages() > index)
            assert set(pmt.to_python(answers.get_message(index))) >= set(keys.split())
        post(designer, "spec", {"id": 8})
        until(errors.num_messages)
        assert set(pmt.to_python(errors.get_message(0))) >= {"error", "request", "id"}
    finally:
        graph.stop()
        graph.wait()


def test_message_keys_and_tags_of_a_filter():
    block = remezfir.blocks.low_pass_filter(2, (0.2, 0.4), 1, 30, center_freq=0.1)
    with Rig(block) as rig:
        rig.feed(np.ones(100, np.complex64))
        for key, hertz in ("freq", 0.2), ("center_freq", 0.3):
            rig.send("spec", {key: hertz})
            assert block.center_freq() == hertz
        rig.send("taps", {"taps": [0.5, 0.5], "id": 9})
        rig.feed(np.ones(100, np.complex64))
    assert rig.complaints() == []
    assert rig.tags("new_taps")[-1][1].items() >= {"numtaps": 2, "id": 9}.items()


def assert_holds(now, then, path):
    """All that was recorded is still there. Figures that are worked out again may round anew."""
    if isinstance(then, dict):
        for name in then:
            assert_holds(now[name], then[name], f"{path}.{name}")
    elif isinstance(then, list):
        assert len(now) == len(then), path
        for one, other in zip(now, then, strict=True):
            assert_holds(one, other, path)
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-11, abs=1e-13, nan_ok=True), path
    else:
        assert now == then, path


def pickles():
    """Release 1 kept approximations in long doubles, which only its own kind of CPU can read."""
    of_x86 = {"polynomial", "combination", "rational", "fixed_approximation"}
    on_x86 = np.finfo(np.longdouble).nmant == 63
    unreadable = set() if on_x86 else of_x86
    if not hasattr(mpmath.mpf, "__setstate__"):  # mpmath 1.4 cannot read its own older pickles
        unreadable.add("polynomial_in_digits")
    return [name for name in recorded("pickles") if name not in unreadable]


@pytest.mark.parametrize("name", pickles())
def test_pickles_open_whole(name):
    value = pickle.loads((RELEASE / f"pickles/{name}.pickle").read_bytes())
    for copy in value, pickle.loads(pickle.dumps(value)):
        assert_holds(release.figures(copy), recorded("pickles")[name], name)
        assert not hasattr(copy, "report") or copy.report()
        assert not hasattr(copy, "status") or type(copy.status) is remezfir.Status
        assert not isinstance(copy, remezfir.Multistage) or copy.meets_spec


@pytest.mark.parametrize("name", recorded("saved"))
def test_saved_designs_open_whole(name):
    value = remezfir.load(RELEASE / f"saved/{name}.json")
    assert_holds(release.figures(value), recorded("saved")[name], name)


def test_a_spec_file_gives_its_spec():
    spec = remezfir.load(RELEASE / "spec.toml")
    assert spec == remezfir.Spec(
        250e3,
        [
            remezfir.Band(0, 25e3, 1, ripple_db=0.2),
            remezfir.Band(40e3, 125e3, 0, atten_db=60, db_per_octave=6),
        ],
    )


@pytest.mark.parametrize("path", sorted(RELEASE.glob("flowgraphs/*")), ids=lambda path: path.stem)
def test_flowgraphs_compile_and_run(path, tmp_path):
    script = grcc(path, tmp_path).read_text()
    program = f"""
        import time
        from PyQt5 import Qt
        from {path.stem} import {path.stem}
        application = Qt.QApplication([])
        graph = {path.stem}()
        graph.start()
        time.sleep(0.2) if {"QWidget" in script} else graph.wait()
        graph.stop()
        graph.wait()
        streams = [one for one in vars(graph).values() if hasattr(one, "nitems_written")]
        makers = [one for one in streams if one.output_signature().max_streams()]
        print("all ran:", bool(makers) and all(one.nitems_written(0) for one in makers))
    """
    output = python(program, cwd=tmp_path, QT_QPA_PLATFORM="offscreen", HOME=tmp_path, timeout=120)
    assert "all ran: True" in output
