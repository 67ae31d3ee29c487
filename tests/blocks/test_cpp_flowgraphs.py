"""C++ flowgraphs, through the real grcc, CMake and compiler.

GNU Radio's headers are slow to compile, so one generated program has all the blocks.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from flowgraphs import EXAMPLES, GRC_HOME, write_flowgraph
from helpers import ROOT, python, run

REMEZFIR = sys.executable, "-m", "gnuradio.remezfir"
# Unescaped, it would end a string or a comment, and GRC would rewrite parts of it.
AWKWARD_TEXT = "it's \"True\", isn't it */ \\ {é} gr.sizeof_x"

# Blocks that another module might have: variables that C++ holds in floats, and an imported number.
OTHER_BLOCK = """
id: {id}
flags: [show_id, python, cpp]
parameters: [{{id: value, dtype: {dtype}}}]
value: ${{value}}
templates: {{imports: from math import pi, var_make: 'self.${{id}} = ${{id}} = ${{value}}'}}
cpp_templates: {{var_make: '${{id}} = {code};'}}
file_format: 1
"""
OTHER_BLOCKS = [
    {"id": "single_precision", "dtype": "float", "code": "${value}"},
    {"id": "pair_of_floats", "dtype": "float_vector", "code": "{1, float(cutoff / 8000)}"},
]

VARIABLES = [
    ("rate", "parameter", {"type": "eng_float", "value": "32000"}),
    ("offset", "parameter", {"type": "intx", "value": "1000"}),
    ("mode", "parameter", {"type": "str", "value": json.dumps(AWKWARD_TEXT, ensure_ascii=False)}),
    ("seed", "parameter", {"type": "intx", "value": "20000001"}),
    ("cutoff", "parameter", {"type": "eng_float", "value": "4000"}),
    ("spare", "parameter", {"type": "intx", "value": "1"}),  # only in fields that no design uses
    ("samp_rate", "variable", {"value": "32000"}),
    ("width", "variable", {"value": "2000"}),
    ("divisor", "variable", {"value": "3"}),
    ("nearest", "variable", {"value": "1"}),  # also an option of an enum field
    ("bare_taps", "variable", {"value": "[1, 2, 1]"}),
    ("single", "single_precision", {"value": "0.1"}),
    ("pair", "pair_of_floats", {"value": "[1, cutoff / 8000.0]"}),
]

# Every taps block, named after its file.
TAPS = {
    path.name.split(".")[0].removeprefix("variable_remezfir_"): {}
    for path in sorted((ROOT / "grc").glob("variable_*.yml"))
} | {
    "low_pass_taps": {"stop_edge": "6400 + width"},
    "high_pass_taps": {"samp_rate": "rate"},
    "band_pass_taps": {"gain": "len(mode)"},
    "band_reject_taps": {"ripple_db": "single", "gain": "pi * pair[1]"},
    "minimum_phase_taps": {"taps": "low_pass_taps"},
    "least_energy_taps": {"taps": "low_pass_taps"},
    "quantized_taps": {"taps": "high_pass_taps", "method": "round", "output": "int", "bits": "40"},
}
TAPS_BLOCKS = [(name, f"variable_remezfir_{name}", fields) for name, fields in TAPS.items()] + [
    (
        "complex_quantized",
        "variable_remezfir_quantized_taps",
        {"taps": "complex_bandpass_taps", "method": "round", "export": "taps"}
        | {"effort": "spare", "input_bits": "16 * spare"},
    )
]

# The name, block and fields of each filter, and the types of its input and output.
FILTERS = [
    ("low", "remezfir_low_pass_filter", {"type": "ff", "interpolation": "3"}, "float", "float"),
    (
        "high",
        "remezfir_high_pass_filter",
        {"gain": "2", "chunk": "300", "center_freq": "spare", "minoutbuf": "spare - 1"},
        "complex",
        "complex",
    ),
    ("reject", "remezfir_band_reject_filter", {"numtaps": "61"}, "complex", "complex"),
    ("multi", "remezfir_multiband_filter", {"type": "ff"}, "float", "float"),
    (
        "tuned",  # C++ would round offset / divisor down
        "remezfir_low_pass_filter",
        {"type": "cc_translating", "center_freq": "-offset / divisor + pi**4", "decimation": "2"},
        "complex",
        "complex",
    ),
    (
        "not_tuned",  # C++ has no such operator
        "remezfir_band_pass_filter",
        {"type": "fc_translating", "center_freq": "width ** 0.5"},
        "float",
        "complex",
    ),
    ("down", "remezfir_multistage_filter", {"stopband": "1300"}, "complex", "complex"),
    (
        "converter",
        "remezfir_rate_converter",
        {"center_freq": "offset / divisor", "trimmable": "True", "trim": "1e-3 * divisor"},
        "complex",
        "complex",
    ),
    (
        "real_converter",
        "remezfir_rate_converter",
        {"type": "ff", "trim": "spare"},
        "float",
        "float",
    ),
    ("up", "remezfir_multistage_filter", {"type": "float", "direction": "up"}, "float", "float"),
    (
        "wide",  # these taps do not fit in a float or an int
        "remezfir_fixed_fir",
        {
            "ports": "complex",
            "taps": "quantized_taps",
            "output_bits": "24",
            "decimation": "2",
            "sums": "last_bit",
        },
        "complex",
        "complex",
    ),
    (
        "bare",
        "remezfir_fixed_fir",
        {"taps": "bare_taps", "tap_fraction_bits": "2", "rounding": "convergent"},
        "short",
        "short",
    ),
    (
        "analytic",
        "remezfir_fixed_fir",
        {"ports": "float", "taps": "[1 + 2j, 5, 1 - 2j]", "tap_fraction_bits": "4"},
        "float",
        "complex",
    ),
    ("cascade", "remezfir_iir_cascade", {"design": "iir_design"}, "float", "float"),
    (
        "one_pole",
        "remezfir_iir_cascade",
        {"design": "[[1, 0, 0, 1, -0.5, 0]]", "type": "complex"},
        "complex",
        "complex",
    ),
    (
        "shaper",
        "remezfir_noise_shaper",
        {"levels": "16", "order": "2", "dither": "1", "seed": "seed", "output": "short"},
        "float",
        "short",
    ),
    (
        "own_shaper",
        "remezfir_noise_shaper",
        {"kind": "given", "type": "complex", "order": "spare"},
        "complex",
        "complex",
    ),
    ("real_fir", "fir_filter_xxx", {"type": "fff", "taps": "low_pass_taps"}, "float", "float"),
    (
        "complex_fir",
        "fir_filter_xxx",
        {"type": "ccc", "taps": "complex_bandpass_taps"},
        "complex",
        "complex",
    ),
    (
        "resampler",
        "rational_resampler_xxx",
        {"type": "fff", "interp": "3", "decim": "2", "taps": "(resampler_taps)"},
        "float",
        "float",
    ),
]
DTYPES = {"float": np.float32, "complex": np.complex64, "short": np.int16}
FAST_BUILD = "-DCMAKE_BUILD_TYPE=None", "-DCMAKE_CXX_FLAGS=-O0"


def write_inputs(folder):
    noise = np.random.default_rng(1).uniform(-0.4, 0.4, 4800)
    noise.astype(np.float32).tofile(folder / "float.in")
    noise.astype(np.float32).tofile(folder / "complex.in")
    (noise * 2**15).astype(np.int16).tofile(folder / "short.in")


def write_graph(folder, name, language):
    blocks, connections = [*VARIABLES, *TAPS_BLOCKS], []
    for kind in DTYPES:
        fields = {"type": kind, "file": f'"../{kind}.in"', "repeat": "False"}
        blocks.append((f"{kind}_source", "blocks_file_source", fields))
    for label, block, fields, input_type, output_type in FILTERS:
        sink = f"{label}_sink", "blocks_file_sink", {"type": output_type, "file": f'"{label}.out"'}
        blocks += [(label, block, fields), sink]
        connections += [(f"{input_type}_source", label), (label, sink[0])]
    return write_flowgraph(folder, *blocks, connections=connections, name=name, language=language)


def add_driver(source):
    """Lets the generated program run the tasks in cpp_driver.inc too."""
    saves = "".join(f'save_taps("{name}", top.get_{name}());' for name, _, _ in TAPS_BLOCKS)
    text = source.read_text()
    defaults = re.search(r"int main .*?\{(.*?)po::options_description", text, re.DOTALL)[1]
    arguments = re.search(r"new (graph\(.*\));", text)[1]
    source.write_text(
        text.replace("int main ", "int generated_main ")
        + f"\ngraph make_default_graph() {{ {defaults} return {arguments}; }}\n"
        + Path(__file__).with_name("cpp_driver.inc").read_text()
        + f"void save_all_taps(const graph& top) {{ {saves} }}\n"
    )


def build(source, folder, *options):
    # CMake also looks beside each folder in PATH. Users need not have the venv there.
    folders = os.environ["PATH"].split(os.pathsep)
    if sys.prefix != sys.base_prefix:
        folders = [one for one in folders if Path(one).parent != Path(sys.prefix)]
    cmake, path = shutil.which("cmake"), os.pathsep.join(folders)
    run(cmake, "-S", source, "-B", folder, *FAST_BUILD, *options, PATH=path)
    run(cmake, "--build", folder)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A folder with the built C++ flowgraph, and the same flowgraph in Python as `reference`."""
    folder = tmp_path_factory.mktemp("cpp")
    write_inputs(folder)
    graphs = write_graph(folder, "graph", "cpp"), write_graph(folder, "reference", "python")
    (folder / "blocks").mkdir()
    for block in OTHER_BLOCKS:
        (folder / f"blocks/{block['id']}.block.yml").write_text(OTHER_BLOCK.format(**block))
    environment = {"HOME": GRC_HOME.name, "GRC_BLOCKS_PATH": folder / "blocks"}
    run(*REMEZFIR, "grc", "--compile", "-o", folder, *graphs, **environment)
    for path in folder.glob("graph/graph.?pp"):
        # GRC 3.10.12 puts the default of a numeric Parameter block in quotes.
        quoted = r'\b(rate|offset|seed|cutoff|spare) = "(\d+)";'
        path.write_text(re.sub(quoted, r"\1 = \2;", path.read_text()))
    # GRC asks for every part of GNU Radio, and conda has some of them in other packages.
    lists = folder / "graph/CMakeLists.txt"
    lists.write_text(re.sub(r"COMPONENTS[^)]*", "COMPONENTS blocks fft filter", lists.read_text()))
    add_driver(folder / "graph/graph.cpp")
    build(folder / "graph", folder / "graph/build")
    return folder


def run_cpp(project, name, *arguments):
    (project / name).mkdir()
    return run(project / "graph/build/graph", *arguments, cwd=project / name)


@pytest.fixture(scope="module")
def reference(project):
    """Runs the Python flowgraph with offset = 2500, and then with divisor = 7."""
    program = f"""
        import os
        import numpy as np
        from reference import reference
        for folder, offset, divisor in ("python_offset", 2500, 3), ("python_setters", 1000, 7):
            os.mkdir(folder)
            os.chdir(folder)
            graph = reference(offset=offset)
            graph.set_divisor(divisor)
            graph.run()
            for name in {[name for name, _, _ in TAPS_BLOCKS]}:
                value = getattr(graph, name)
                np.save(name, np.array(value).ravel())
            os.chdir("..")
    """
    python(program, cwd=project)


def assert_same_samples(folder, expected_folder):
    for name, *_, output_type in FILTERS:
        ours, expected = (
            np.fromfile(one / f"{name}.out", DTYPES[output_type])
            for one in (folder, expected_folder)
        )
        assert len(ours) == len(expected) >= 200 and expected.any(), name
        # A float FIR filter rounds differently when the scheduler divides the stream differently.
        is_exact = name in ("wide", "bare", "cascade", "one_pole", "shaper", "own_shaper")
        assert np.abs(ours - expected).max() <= (0 if is_exact else 2e-6), name


def test_the_program_gives_pythons_samples_and_tunes_from_its_command_line(project, reference):
    output = run_cpp(project, "offset", "--offset", "2500", "--spare", "2")
    assert_same_samples(project / "offset", project / "python_offset")
    assert "Keeping" not in output
    assert re.search("complex_quantized.*Nothing was exported", output)


def test_a_setter_retunes_or_says_that_the_filter_stays(project, reference):
    output = run_cpp(project, "setters", "setters")
    assert_same_samples(project / "setters", project / "python_setters")
    warned = re.findall(r"(\w+) :warning: Keeping .* does not follow .*width", output)
    assert sorted(warned) == ["low_pass_taps", "not_tuned"]
    assert "divisor" not in output

    for name, _, _ in TAPS_BLOCKS:
        expected = np.load(project / f"python_setters/{name}.npy")
        if name != "iir_design":  # stock filter blocks take single precision
            expected = expected.astype(np.complex64 if np.iscomplexobj(expected) else np.float32)
        taps = np.fromfile(project / f"setters/{name}.taps", expected.dtype)
        assert np.array_equal(taps, expected), name


@pytest.mark.parametrize(
    "name, value, found, designed_for",
    [
        ("rate", "48000", "rate is 48000", "rate = 32000"),
        ("rate", "nan", "rate is nan", "rate = 32000"),
        ("mode", "48000", "mode is 48000", f"mode = {AWKWARD_TEXT}"),
        ("seed", "20000002", "seed is 20000002", "seed = 20000001"),
        ("cutoff", "2000", "pair[1] is 0.25", "pair[1] = 0.5"),  # it is behind another variable
    ],
)
def test_the_program_refuses_a_parameter_that_the_taps_depend_on(
    name, value, found, designed_for, project
):
    folder = project / f"{name}_{value}"
    folder.mkdir()
    command = project / "graph/build/graph", f"--{name}", value
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=60)
    assert done.returncode != 0
    assert f"{found}, but " in done.stderr
    assert f"was designed for {designed_for}. For another value" in done.stderr
    assert not any(path.stat().st_size for path in folder.glob("*.out"))


def test_each_variable_is_checked_by_the_blocks_whose_designs_name_it(project):
    source = (project / "graph/graph.cpp").read_text()
    checks = re.findall(r"(\w+) was designed for (?:len\()?(\w+)", source)
    # Our taps variables check their own inputs, so `quantized_taps` and `wide` need not.
    assert [block for block, name in checks if name == "rate"] == ["high_pass_taps"]
    unchecked = {"offset", "divisor", "spare", "nearest", "cutoff"}
    assert {name for _, name in checks} == {name for name, _, _ in VARIABLES} - unchecked


def test_the_filter_answers_messages_without_python(project):
    output = run_cpp(project, "messages", "messages")
    assert re.findall("state: (.*)", output) == [
        "2 taps at 0.000000, 0 errors",
        "3 taps at 0.000000, 0 errors",
        "3 taps at 0.250000, 0 errors",
        "3 taps at -0.125000, 0 errors",
        *(f"3 taps at -0.125000, {count} errors" for count in (1, 2, 3)),
    ]
    assert re.search(r"request.*atten_db.*error.*needs the block in Python", output)


def test_the_example_rejects_the_neighbouring_channel(tmp_path):
    source = EXAMPLES / "cpp/channel_filter"
    build(source, tmp_path, f"-DCMAKE_PREFIX_PATH={sys.prefix}")
    design = re.search(r"// +remezfir (design .*)", (source / "channel_filter.cc").read_text())[1]
    run(*REMEZFIR, *design.split(), cwd=tmp_path)
    output = run(tmp_path / "channel_filter", "taps.txt", cwd=tmp_path)
    assert 70 < float(re.search(r"neighbour is (\S+) dB down", output)[1]) < 71
