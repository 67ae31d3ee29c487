"""Names, comments, failures, tap files and GRC's export option."""

import os
import re
import sys

import pytest
from gnuradio import remezfir
from gnuradio.remezfir import Band, FixedFir, Format, Spec, SpecError, export

import hdl_tools
from flowgraphs import EXAMPLES, compiled, grcc
from helpers import python, run

WRITERS = export.vhdl, export.verilog, export.coe, export.vhdl_package, export.c_header


def small(taps=(3, -21, 77, -21, 3), **options):
    return FixedFir(taps, Format(8, 7), Format(6, 5), tap_fraction_bits=7, **options)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "name",
    ["", "9a", "_a", "a_", "a__b", "a b", "../a", "a\n", "é", "Entity", "signed", "a" * 129, None],
    ids=lambda name: ascii(name)[:12],
)
def test_a_name_that_is_no_identifier_is_refused(name, tmp_path):
    for write in WRITERS:
        with pytest.raises(SpecError, match="name is"):
            write(small(), tmp_path / "new", name)
    assert contents(tmp_path) == {}


def test_every_word_in_the_files_is_refused_as_a_name_or_works(tmp_path):
    styles = [
        (small(range(1, 20), rounding="convergent"), {"architecture": "folded", "iq": True}),
        (small(decimation=9, interpolation=4), {"whole_bytes": True}),
    ]
    for fir, options in styles:
        text = export.vhdl(fir, tmp_path, **options).files[0].read_text()
        words = set(re.findall(r"\b[a-z_]+\b", re.sub("--.*", "", text).lower()))
        files = []
        for word in sorted(words):
            try:
                files += export.vhdl(fir, tmp_path, word, tap_files=True, **options).files
            except SpecError:
                continue
        assert len(files) > 100
        for standard in "93", "08":
            sources = (path for path in files if path.suffix == ".vhd")
            hdl_tools.tool("ghdl", "-s", f"--std={standard}", "-Wno-hide", *sources, cwd=tmp_path)


def test_every_word_in_the_verilog_is_refused_as_a_name_or_works(tmp_path):
    fir, options = small([3, 5], decimation=2), {"channels": 2, "reload": True}
    text = "".join(path.read_text() for path in export.verilog(fir, tmp_path, **options).files)
    words = set(re.findall(r"\b[a-z]+\b", re.sub('//.*|".*"', "", text)))
    names = []
    for word in sorted(words | {"logic", "bit", "synthesis", "verilator"}):
        try:
            names.append(export.verilog(fir, tmp_path, word, **options).files[0].stem)
        except SpecError as error:
            assert "Try '" in str(error)
    assert {"verilator", "filter", "play"} <= set(names) and "logic" not in names
    hdl_tools.tool("iverilog", "-g2005", "-o", "all", *tmp_path.glob("*.v"), cwd=tmp_path)
    for name in "verilator", "synthesis":  # a comment that began with one would be a pragma
        hdl_tools.lint(tmp_path, name)


def test_a_comment_stays_a_comment(tmp_path):
    breaks = "\n", "\r", "\v", "\f", "\x85", "\u2028", "\0", "\\\n", "???/\n", "*/", "/*/", "*\\\n/"
    comment = "pragma translate_off" + "".join(f"{one}BROKEN ${{1/0}} é\ud800" for one in breaks)
    files = export.vhdl(small(), tmp_path, comment=comment + "x" * 500, tap_files=True).files
    verilog = export.verilog(small(), tmp_path, comment=comment).files[0]
    for path in *files[:1], *files[2:], verilog:
        text = path.read_bytes().decode("ascii")
        assert text.count("BROKEN") == len(breaks) and re.fullmatch(r"[ -~\n]*", text)
        assert all(
            re.match(r"(--|//|;| \*) > ", line)
            for line in re.findall(".*(?:BROKEN|pragma).*", text)
        )
    assert "PASS" in hdl_tools.run_bench(tmp_path)
    assert "PASS" in hdl_tools.run_verilog_bench(tmp_path)
    run("gcc", "-std=c99", "-Wall", "-Werror", "-Wno-unused", "-fsyntax-only", tmp_path / "fir.h")


def test_a_failed_export_leaves_earlier_files_whole(tmp_path, monkeypatch):
    export.vhdl(small(), tmp_path)
    (tmp_path / "fir.h").mkdir()
    before = contents(tmp_path)
    with pytest.raises(export.ExportError, match="h is there and is not a plain file"):
        export.vhdl(small([1, 2]), tmp_path, tap_files=True)
    assert contents(tmp_path) == before
    with pytest.raises(OSError, match="Give a folder"):
        export.vhdl(small([1, 2]), tmp_path / "fir.vhd")

    (tmp_path / "fir.h").rmdir()
    before, replace = contents(tmp_path), os.replace

    def interrupted(source, target):
        if target.name == "fir.h":
            raise KeyboardInterrupt
        replace(source, target)

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        export.vhdl(small([1, 2]), tmp_path, tap_files=True)
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_earlier_files_whole(tmp_path):
    export.vhdl(small(), tmp_path)
    before = contents(tmp_path)
    program = """
        import resource
        from gnuradio.remezfir import FixedFir, Format, export
        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))
        try:
            export.vhdl(FixedFir([1, 2], Format(16, 0), tap_fraction_bits=0), ".")
        except export.ExportError as error:
            print(error)
    """
    assert "too large" in python(program, cwd=tmp_path) and contents(tmp_path) == before


def test_an_unchanged_file_keeps_its_date_and_a_link_stays_one(tmp_path):
    (tmp_path / "fir.coe").symlink_to(tmp_path / "real.coe")
    path = export.coe(small(), tmp_path)
    os.utime(path, (1, 1))
    export.coe(small(), tmp_path)
    assert path.is_symlink() and path.stat().st_mtime == 1


@pytest.mark.parametrize(
    ("fir", "options", "message"),
    [
        ([1, 2], {}, "Give a FixedFir"),
        (small([0, 0]), {}, "Every tap"),
        (small([1] * 16_385), {}, "limit for VHDL is 16,384"),
        (small([2**50]), {}, "up to 48 bits"),
        (small(range(1, 9000, 2)), {}, "an adder graph takes 2,048"),
        (small(), {"architecture": "fast"}, "Use one of 'shift_add'"),
        (small(), {"clocks_per_sample": 2}, 'architecture="folded"'),
        (small(), {"architecture": "folded", "clocks_per_sample": 2.5}, "whole number"),
        (small(interpolation=3), {"architecture": "folded", "clocks_per_sample": 2}, "at least 3"),
        (small(), {"iq": "no"}, "True or False"),
        (small(), {"channels": 0}, "channels is 0"),
        (small([1] * 2000), {"channels": 1000}, "Use fewer channels"),
        (small(), {"lanes": 33}, "lanes is 33"),
        (small(decimation=25, interpolation=24), {"lanes": 4}, "words of 96 samples"),
        (small([1] * 9000), {"lanes": 32}, "Use fewer taps, lanes"),
        (small(), {"pipelining": 2}, "Use one of 'full'"),
        (small(), {"backpressure": "no"}, "True or False"),
        (small(), {"reload": "yes"}, 'True, False or "symmetric"'),
        (small(), {"reload": True, "architecture": "shift_add"}, "reload needs multipliers"),
        (small([1, 2]), {"reload": "symmetric"}, "the taps are not"),
        (small(interpolation=3), {"reload": "symmetric"}, "would save nothing"),
        (small(last_bit=True), {"reload": True}, "does not go with last_bit"),
        (small(), {"reload": True, "tap_bits": 5}, "tap_bits is 5"),
        (small(), {"tap_bits": 12}, "Give reload=True"),
        (small(), {"tap_sets": [[1] * 6]}, "Set 1 in tap_sets has 6 taps"),
        (small(), {"tap_sets": [[1], [0.5]]}, "Set 2 in tap_sets is not usable"),
        (small(), {"tap_sets": [[1j]]}, "complex"),
        (small(), {"tap_sets": [small().halved()]}, "fraction_bits=7"),
        (small(), {"comment": 5}, "comment is 5"),
        (small(), {"folder": ""}, "Give a path"),
    ],
)
def test_bad_arguments(fir, options, message, tmp_path):
    for write in export.vhdl, export.verilog:
        with pytest.raises(SpecError, match=message):
            write(fir, **{"folder": tmp_path} | options)
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("bits", [2, 12, 32, 44])
def test_tap_files_hold_the_taps(bits, tmp_path):
    design = remezfir.design(Spec(2, [Band(0, 0.4, 1), Band(0.5, 1, 0)]), 1 if bits == 2 else 21)
    fixed = remezfir.quantize(design, bits, method="round")
    taps = fixed.integers.tolist()
    text = re.sub(r"(?m)^;.*\n", "", export.coe(fixed, tmp_path, "lp").read_text())
    assert "".join(text.split()) == f"radix=10;coefdata={','.join(map(str, taps))};"

    export.c_header(fixed, tmp_path, "lp")
    (tmp_path / "main.c").write_text(
        '#include "lp.h"\n#include <stdio.h>\nint main(void) { printf("%d", LP_FRACTION_BITS);\n'
        'for (int i = 0; i < LP_NUM_TAPS; ++i) printf(" %lld", (long long)lp_taps[i]); }'
    )
    run("gcc", "-Wall", "-Werror", "main.c", cwd=tmp_path)
    assert list(map(int, run(tmp_path / "a.out").split())) == [fixed.fraction_bits, *taps]

    export.vhdl_package(fixed, tmp_path, "lp")
    (tmp_path / "show.vhd").write_text(
        "library ieee; use ieee.numeric_std.all; use work.lp_pkg.all; entity show is end;\n"
        "architecture a of show is begin process begin for i in LP_TAPS'range loop\n"
        'report "is " & to_string(LP_TAPS(i)); end loop; wait; end process; end;'
    )
    hdl_tools.tool("ghdl", "-a", "--std=93", "lp_pkg.vhd", cwd=tmp_path)
    hdl_tools.tool("ghdl", "-a", "--std=08", "lp_pkg.vhd", "show.vhd", cwd=tmp_path)
    shown = hdl_tools.tool("ghdl", "--elab-run", "--std=08", "show", cwd=tmp_path)
    assert re.findall("is ([01]+)", shown) == [f"{tap % 2**bits:0{bits}b}" for tap in taps]


def test_grc_writes_when_the_flowgraph_runs_and_not_before(tmp_path):
    out = tmp_path / 'it\'s "here"'
    quantized = {"bits": "8", "method": "round", "export_folder": str(out)}
    fixed = {"ports": "complex", "decimation": "2", "export": "vhdl", "architecture": "folded"}
    script = compiled(
        tmp_path,
        ("samp_rate", "variable", {"value": "48000"}),
        ("taps", "variable_remezfir_low_pass_taps", {"numtaps": "9"}),
        *[
            (name, "variable_remezfir_quantized_taps", quantized | more)
            for name, more in {
                "fixed_taps": {},
                "plain": {"export": "taps", "output": "int"},
                "b": {"export": "vhdl", "export_name": "whole", "input_bits": "9", "output": "int"},
                "c": {"export": "vhdl", "input_bits": "99"},
                "lean": {
                    **{"export": "verilog", "architecture": "systolic", "input_bits": "12"},
                    **{"input_fraction_bits": "11", "rounding": "convergent", "channels": "2"},
                    **{"reload": "'symmetric'", "tap_sets": "[fixed_taps]", "whole_bytes": "True"},
                    **{"backpressure": "False", "reset_datapath": "False"},
                    **{"reset_active_low": "True", "pipelining": "medium"},
                },
            }.items()
        ],
        ("source", "blocks_vector_source_x", {"repeat": "False"}),
        ("fixed", "remezfir_fixed_fir", fixed | {"export_folder": str(out), "export_name": "pair"}),
        ("sink", "blocks_null_sink", {}),
        connections=[("source", "fixed"), ("fixed", "sink")],
    )
    assert not out.exists()
    log = run(sys.executable, script, timeout=60)
    assert "Nothing was exported. A format's bits is 99" in log
    assert sorted(path.name for path in out.glob("*.vhd")) == [
        "lean_pkg.vhd",
        "pair.vhd",
        "pair_pkg.vhd",
        "pair_tb.vhd",
        "plain_pkg.vhd",
        "whole.vhd",
        "whole_pkg.vhd",
        "whole_tb.vhd",
    ]
    assert "std_logic_vector(8 downto 0)" in (out / "whole.vhd").read_text()
    text = (out / "pair.vhd").read_text()
    assert "decimating by 2" in text and "std_logic_vector(31 downto 0)" in text
    lean = (out / "lean.v").read_text()
    for fact in "rst_n", "s_axis_tlast", "s_axis_taps_tdest", "[15:0] s_axis_tdata", "(convergent)":
        assert fact in lean
    assert not re.search("wire +m_axis_tready", lean) and "leaves earlier samples" in lean
    assert "PASS" in hdl_tools.run_verilog_bench(out, "lean")
    assert "A full-scale tone at the peak gain clips" in log


def test_grc_refuses_a_reserved_name_in_the_editor(tmp_path):
    with pytest.raises(AssertionError, match="is_name"):
        compiled(
            tmp_path,
            ("source", "blocks_null_source", {"type": "short"}),
            (
                "fixed",
                "remezfir_fixed_fir",
                {"taps": "[1]", "export": "vhdl", "export_name": "bus"},
            ),
            ("sink", "blocks_null_sink", {"type": "short"}),
            connections=[("source", "fixed"), ("fixed", "sink")],
        )


def test_the_example_exports_what_it_runs(tmp_path):
    run(sys.executable, grcc(EXAMPLES / "vhdl_export.grc", tmp_path), cwd=tmp_path, timeout=60)
    assert "PASS" in hdl_tools.run_bench(tmp_path / "hdl", "decimator")
