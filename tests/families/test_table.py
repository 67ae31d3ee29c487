"""The one table of shapes and options: GRC's files agree with it, and it is easy to extend."""

import ast
import inspect
import itertools
import json
import os
import re
import shutil
import sys
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner
from gnuradio import remezfir
from gnuradio.remezfir import families
from gnuradio.remezfir.blocks import cpp
from gnuradio.remezfir.cli import command
from gnuradio.remezfir.families.table import family
from gnuradio.remezfir.spec import OPTIONS, REAL_SHAPES

import flowgraphs
from helpers import ROOT, python, run

GRC_FILES = {path.name: path.read_text() for path in sorted((ROOT / "grc").glob("*.block.yml"))}
# minimum_phase takes a spec, so the command has it as a flag. Its block takes other taps.
OUTSIDE_THE_TABLE = {"minimum_phase": ({"taps", "numtaps"}, {"taps"})}
# The rate converter block takes these besides its family's options.
BLOCKS_OWN = {"type", "trim", "delay_tags"}
# A modulator's kind is not a spec's. Filters with feedback lack some choices.
MODULATORS = {"remezfir_noise_shaper", "remezfir_fixed_modulator"}
LOOPS, NOT_FOR_LOOPS = {"remezfir_fixed_iir", "remezfir_fixed_modulator"}, {"exact", "systolic"}


def calls_in(block):
    """Each call of a designer in the block's templates: the name, and each option's expression."""
    templates = block["templates"]
    texts = [templates.get("var_make", ""), templates.get("make", ""), block.get("value", "")]
    for text in [*texts, *templates.get("callbacks", [])]:
        code = text.strip().removeprefix("${").removesuffix("}")
        code = re.sub(r"remezfir\.blocks\.previewed\(([\w.]+),\s*", r"\1(", code)
        code = code.replace("self.get_${id}().", "")  # a callback may keep a value as it was
        code = re.sub(r"\$\{(.*?)\}", r"(\1)", code)
        if start := re.search(
            r"remezfir\.(?:blocks\.(?:family_taps|rate_converter)|families\.\w+)\(", code
        ):
            ends = (m.end() for m in re.finditer(r"\)", code) if m.end() > start.end())
            parts = (code[start.start() : end] for end in ends)
            whole = next(part for part in parts if part.count("(") == part.count(")"))
            call = ast.parse(whole, mode="eval").body
            if call.func.attr == "family_taps":
                name, given = call.args
                pairs = zip(given.keys, given.values, strict=True)
                yield name.value, {key.value: ast.unparse(value) for key, value in pairs}
            else:
                names = inspect.signature(getattr(families, call.func.attr)).parameters
                pairs = [*zip(names, call.args, strict=False)]
                pairs += [(keyword.arg, keyword.value) for keyword in call.keywords]
                pairs = [(key, value) for key, value in pairs if key not in BLOCKS_OWN]
                yield call.func.attr, {key: ast.unparse(value) for key, value in pairs}


def disagreements(text):
    block = yaml.safe_load(text)
    fields = {one["id"]: one for one in block["parameters"]}
    for name, field in fields.items():
        choices = OPTIONS[name].choices if name in OPTIONS else ()
        offered = set(field.get("options", ())) - {"any"}
        if name == "shape" and not offered <= set(REAL_SHAPES):
            yield "shape offers one that is not in the table"
        wanted = set(choices) - NOT_FOR_LOOPS if block["id"] in LOOPS else set(choices)
        if choices and not (name == "kind" and block["id"] in MODULATORS) and offered != wanted:
            yield f"{name} has other choices"
    for shape in re.findall(r"shape_taps\('(\w+)'", text):
        if shape not in REAL_SHAPES:
            yield f"there is no shape {shape}"
    calls = list(calls_in(block))
    if any(call != calls[0] for call in calls):
        yield "the templates make different calls"
    for name, given in calls[:1]:
        yield from call_disagreements(name, given, fields)


def call_disagreements(name, given, fields):
    if name in OUTSIDE_THE_TABLE:
        (known, required), options, defaults = OUTSIDE_THE_TABLE[name], OPTIONS, {}
    elif name in families.ALL_SHAPES:
        row = families.ALL_SHAPES[name]
        options = dict(row.options) | ({} if row.is_family else {"numtaps": OPTIONS["numtaps"]})
        known, required = set(options), set(row.required)
        defaults = {key: one.default for key, one in inspect.signature(row.make).parameters.items()}
    else:
        yield f"there is no family {name}"
        return
    yield from (f"{name} has no option {key}" for key in given.keys() - known)
    yield from (f"{name} needs {key}" for key in required - given.keys())
    for key in given.keys() & known & options.keys():
        default = str(fields.get(given[key], {}).get("default", ""))
        if default == "0" and defaults.get(key) != 0 and not options[key].zero_is_unset:
            yield f"0 does not leave out {key}"
        both_numbers = type(defaults.get(key)) in (int, float) and re.fullmatch(r"[\d.]+", default)
        if both_numbers and float(default) != pytest.approx(defaults[key], rel=1e-3):
            yield f"{key} has another default"


@pytest.mark.parametrize("name", GRC_FILES)
def test_each_grc_file_agrees_with_the_table(name):
    assert list(disagreements(GRC_FILES[name])) == []


@pytest.mark.parametrize(
    "block, old, new, fault",
    [
        ("hilbert", "'hilbert'", "'hilbrt'", "there is no family hilbrt"),
        ("hilbert", "'high':", "'top':", "hilbert has no option top"),
        ("hilbert", "'low':", "'high':", "hilbert needs low"),
        ("hilbert", "'low': low", "'low': high", "the templates make different calls"),
        ("hilbert", "default: '0.1'", "default: '0'", "0 does not leave out ripple_db"),
        ("resampler", "default: '80'", "default: '70'", "atten_db has another default"),
        ("low_pass", "odd, even]", "odd]", "parity has other choices"),
        ("low_pass", "'lowpass'", "'low'", "there is no shape low"),
    ],
)
def test_the_comparison_sees_each_kind_of_disagreement(block, old, new, fault):
    text = GRC_FILES[f"variable_remezfir_{block}_taps.block.yml"]
    assert fault in list(disagreements(text.replace(old, new)))


class Argument(str):
    """A field as GRC gives it to a template: its code, which gives its value when it is called."""

    def __new__(cls, code, value, /, **attributes):
        argument = super().__new__(cls, code)
        vars(argument).update(attributes, value=value)
        return argument

    def __call__(self):
        return self.value


def options_of(field):
    for number, option in enumerate(field["options"]):
        attributes = {key: one[number] for key, one in field.get("option_attributes", {}).items()}
        yield Argument(option, option, **attributes)


@pytest.mark.parametrize("name", [name for name, text in GRC_FILES.items() if "cpp." in text])
def test_cpp_guards_the_fields_that_grc_shows_in_each_mode(name):
    fields = {one["id"]: one for one in yaml.safe_load(GRC_FILES[name])["parameters"]}
    assert fields["namespace"]["default"] == "globals()"
    enums = [key for key, one in fields.items() if one["dtype"] == "enum"]
    # Each field names a variable of its own, in a way that Center Frequency cannot follow.
    variables = dict.fromkeys(fields, 1)
    args = {key: Argument(f"abs({key})", 1) for key in fields}
    args |= {"id": Argument("block", "block"), "namespace": Argument("globals()", variables)}
    # C++ exports nothing, so the Export tab's other menus need only their first option.
    fixed = [key for key in enums if fields[key].get("category") == "Export" and key != "export"]
    menus = (list(options_of(fields[key]))[: 1 if key in fixed else None] for key in enums)
    for options in itertools.product(*menus):
        chosen = dict(zip(enums, options, strict=True))
        shown = set()
        for key, field in fields.items():
            hide = field.get("hide", "none")
            hide = eval(hide[2:-1], variables | chosen) if hide.startswith("${") else hide
            if hide != "all" and key not in enums and field.get("category") != "Export":
                shown.add(key)
        guarded = re.search(r"this->\((.*)\)", cpp.setter_warning(args | chosen))[1]
        assert set(guarded.split(", ")) == shown, chosen


def test_cpp_warns_of_a_variable_that_it_cannot_check():
    variables = {"points": object(), "table": [[1, 2]]}
    args = {"id": Argument("block", "block"), "namespace": Argument("globals()", variables)}
    code = cpp.start_checks(args | {"gain": Argument("points.arity() * table[0][1]", 8)})
    assert "Cannot check that points is" in code and "table" not in code


def test_cpp_refuses_taps_that_grc_has_not_updated():
    args = {
        "id": Argument("taps", "taps"),
        "namespace": Argument("globals()", {"taps": [1, 1]}),
        "recipe": Argument("value", "value", code="${ [gain, gain] }"),
    }
    assert cpp.variable(args | {"gain": Argument("level", 1)}) == "taps = {1.0, 1.0};"
    with pytest.raises(RuntimeError, match="GRC has not updated taps since the last edit"):
        cpp.variable(args | {"gain": Argument("level", 2)})


def test_every_family_has_a_grc_block():
    called = {name for text in GRC_FILES.values() for name, _ in calls_in(yaml.safe_load(text))}
    in_table = {name for name, row in families.ALL_SHAPES.items() if row.is_family}
    assert in_table - called == {"halfband"}  # which is the nyquist block, with M = 2


@pytest.mark.parametrize("name", families.ALL_SHAPES)
def test_the_command_offers_every_option_of_every_shape(name):
    text = CliRunner().invoke(command, ["design", name, "--help"]).output
    for option in families.ALL_SHAPES[name].options.keys() - {"bands"}:
        assert f"--{option.replace('_', '-')} " in text


def test_an_option_has_one_form_in_all_families():
    """A spec file's flags are made before its shape is known."""
    forms = {name: option.form for name, option in OPTIONS.items()}
    for row in families.ALL_SHAPES.values():
        for name, option in row.options.items() if row.is_family else ():
            assert forms.setdefault(name, option.form) is option.form, (row.name, name)


def test_a_parameter_that_is_no_option_is_refused():
    with pytest.raises(TypeError, match="has no option colour"):
        family("A filter.")(lambda fs, colour: None)


def files_in_the_manual():
    page = (ROOT / "docs/extending.md").read_text()
    return dict(re.findall(r"`([\w/.]+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL))


@pytest.fixture
def copy(tmp_path):
    """The installed package in a folder of its own, and the environment that uses it."""
    package = tmp_path / "gnuradio/remezfir"
    shutil.copytree(Path(remezfir.__file__).parent, package)
    return package, {"PYTHONPATH": tmp_path, "cwd": tmp_path}


def test_the_manuals_family_takes_one_module_and_one_grc_file(copy, tmp_path, monkeypatch):
    (package, options), files = copy, files_in_the_manual()
    grc_file = "variable_remezfir_dc_blocker_taps.block.yml"
    (package / "families/dc_blocker.py").write_text(files["python/remezfir/families/dc_blocker.py"])
    (tmp_path / grc_file).write_text(files[f"grc/{grc_file}"])
    (tmp_path / "spec.toml").write_text('shape = "DC blocker"\nsample_rate = "48k"\ncorner = 2000')

    def designed(line):
        words = sys.executable, "-m", "gnuradio.remezfir", "design", *line.split(), "--json"
        return json.loads(run(*words, **options))

    from_flags = designed("dc-blocker --fs 48k --corner 2k")
    assert from_flags["meets_spec"] and abs(sum(from_flags["taps"])) < 1e-12
    assert designed("spec.toml")["taps"] == from_flags["taps"]

    monkeypatch.setattr(flowgraphs, "BLOCKS", f"{flowgraphs.BLOCKS}{os.pathsep}{tmp_path}")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    flowgraphs.compiled(
        tmp_path,
        ("samp_rate", "variable", {"value": "48000"}),
        ("taps", "variable_remezfir_dc_blocker_taps", {"corner": "2000"}),
        ("source", "blocks_vector_source_x", {"vector": "[1] * 500", "repeat": "False"}),
        ("fir", "fir_filter_xxx", {"type": "ccf", "taps": "taps"}),
        ("sink", "blocks_vector_sink_x", {}),
        connections=[("source", "fir"), ("fir", "sink")],
    )
    program = f"""
        import sys
        sys.path += [{str(ROOT / "tests")!r}, {str(ROOT / "tests/families")!r}]
        from graph import graph
        from test_table import disagreements, families
        flowgraph = graph()
        flowgraph.run()
        assert abs(flowgraph.sink.data()[-1]) < 1e-6 and "dc_blocker" in dir(families)
        assert list(disagreements(open({grc_file!r}).read())) == []
        print(len(flowgraph.taps))
    """
    assert int(python(program, **options).split()[-1]) == from_flags["numtaps"]


def test_the_manuals_objective_takes_one_solver_and_one_entry(copy, tmp_path):
    package, options = copy
    solver = files_in_the_manual()["python/remezfir/minimax/least_squares.py"]
    (package / "minimax/least_squares.py").write_text(solver)
    with open(package / "minimax/design.py", "a") as file:
        file.write("from .least_squares import least_squares_design\n")
        file.write('OBJECTIVES["least_squares"] = least_squares_design\n')
    line = (
        "design lowpass --fs 2 --edges 0.3,0.5 --ripple-db 1 --atten-db 30 --numtaps 31 "
        "--objective least-squares -o taps.json"
    )
    report = run(sys.executable, "-m", "gnuradio.remezfir", *line.split(), **options)
    assert "The best that the search found: the relative rms error is" in report

    loaded = remezfir.load(tmp_path / "taps.json")
    minimax = remezfir.design(loaded.spec, 31)
    assert loaded.report() in report and loaded.optimality.objective == "relative rms error"
    assert loaded.optimality.value < minimax.error < loaded.error
    assert remezfir.quantize(loaded, 10, effort=0.1).optimality.objective == "weighted error"
