"""Saved designs, anyone's tap files, and spec files."""

import io
import json
import os
import re

import numpy as np
import pytest
import scipy.io
from gnuradio import remezfir
from gnuradio.remezfir import Band, DesignWarning, Spec, SpecError, families, load

from helpers import ROOT

SPEC = Spec.lowpass(48e3, (4e3, 12e3), 0.5, 40)
TAPS = [0.0125, -0.25, 0.5, -0.25, 1e-05]
INTEGERS = [3, -120, 2047, -120, 3]
COMPLEX = [0.5 + 0.25j, -0.125j, -1.5 - 2e-3j]
FORMAT_1 = ROOT / "tests/cases/format_1"


@pytest.fixture
def read(tmp_path):
    def read(contents, name="taps.txt", **options):
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return load(tmp_path / name, **options)

    return read


def assert_same(loaded, design):
    assert type(loaded) is type(design)
    for name, value in vars(design).items():
        if name == "real":
            assert_same(loaded.real, value)
        elif isinstance(value, np.ndarray):
            assert getattr(loaded, name).tobytes() == value.tobytes(), name
        elif name != "spec":
            assert getattr(loaded, name) == value, name
    assert loaded.report() == design.report()
    for ours, theirs in zip(loaded.spec.bands, design.spec.bands, strict=True):
        f = np.linspace(theirs.lo, theirs.hi, 77)
        assert ours == theirs or callable(theirs.gain) or callable(theirs.weight)
        assert np.allclose(ours.complex_gain_at(f), theirs.complex_gain_at(f), 0, 1e-11)
        assert np.allclose(ours.weight_at(f), theirs.weight_at(f), 1e-8, 0)


@pytest.mark.parametrize(
    "make",
    [
        lambda: remezfir.design(SPEC, 21, hold=0),
        lambda: remezfir.firpm(30, [0.1, 0.9], [1, 1], kind="hilbert"),
        lambda: remezfir.quantize(remezfir.design(SPEC), 9, gain="free", effort=0.1),
        lambda: remezfir.design(Spec.complex_bandpass(2, (-0.3, 0, 0.2, 0.4), 1, (30, 40))),
        lambda: remezfir.design(
            Spec(2, [Band(0, 0.5, lambda f: np.exp(1j * f), weight=np.exp)]), 9
        ),
        lambda: remezfir.design_iir(SPEC),
        lambda: remezfir.quantize_taps([0.1, 0.5, -0.2], 8),
        lambda: families.minimum_phase(SPEC),
        lambda: families.root_nyquist(4, 0.3, numtaps=25),
        lambda: families.cic_compensator(4, 16, 1, 0.2, 0.3, atten_db=45),
        lambda: families.differentiator(1, 0.15, 0.25, ripple_db=0.1),
    ],
)
def test_a_saved_design_loses_no_bit(make, tmp_path):
    design = make()
    loaded = load(design.save(tmp_path / "a.json"))
    assert_same(loaded, design)
    assert loaded.save(tmp_path / "b").read_text() == (tmp_path / "a.json").read_text()
    json.loads((tmp_path / "b").read_text(), parse_constant=pytest.fail)


def test_format_1_opens_for_good():
    found = {path.stem: load(path) for path in FORMAT_1.glob("*.json")}
    for name in "fir", "fixed":
        assert found[name].spec == Spec.lowpass(
            48e3, (4e3, 12e3), 0.5, 40, forced={0: 1}, transitions="bounded"
        )
        assert found[name].error == pytest.approx(
            remezfir.measure(found[name], found[name].spec).error
        )
    assert np.array_equal(
        found["fixed"].integers, found["fixed"].taps * 2 ** found["fixed"].fraction_bits
    )
    assert found["fixed"].bits == 10 and len(found["fixed"].real) == 17
    assert found["iir"].meets_spec and found["iir"].amplitude(12e3) < 0.01
    again = remezfir.design(found["complex"].spec, 6, delay=found["complex"].delay)
    assert again.error == pytest.approx(found["complex"].error, rel=1e-3)


def test_a_newer_or_edited_file_is_not_passed_off_as_sound(read):
    saved = json.loads((FORMAT_1 / "fir.json").read_text())
    with pytest.raises(SpecError, match="version is 2"):
        read(json.dumps(saved | {"version": 2}), "a.json")
    with pytest.warns(DesignWarning, match="changed"):
        assert type(read(json.dumps(saved | {"taps": TAPS}), "a.json")) is remezfir.Taps


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = remezfir.design(SPEC).save(tmp_path / "fir.json")
    before = path.read_bytes()

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No file was changed"):
        remezfir.design(SPEC, 31).save(path)
    assert path.read_bytes() == before and os.listdir(tmp_path) == ["fir.json"]


@pytest.mark.parametrize("suffix", [".csv", ".txt", ".npy", ".mat"])
def test_tap_files_come_back_exactly(suffix, tmp_path):
    shifted = Spec.complex_bandpass(2, (-0.3, 0, 0.2, 0.5), 1, 30)
    for design in remezfir.design(SPEC), remezfir.design(shifted):
        assert load(design.save(tmp_path / f"taps{suffix}")) == design


def test_exported_integers_come_back(tmp_path):
    fixed = remezfir.quantize(remezfir.design(SPEC), 12, method="round")
    paths = [fixed.save(tmp_path / name) for name in ("my fir.coe", "1.h")]
    for path in *paths, remezfir.export.vhdl_package(fixed, tmp_path):
        assert list(load(path)) == fixed.integers.tolist()
        assert load(path).fraction_bits == fixed.fraction_bits


def lines(values, form="{}", end="\n"):
    return "".join(form.format(value, index=index) + end for index, value in enumerate(values))


ROW = ", ".join(map(str, TAPS))
COMMAS = [str(tap).replace(".", ",") for tap in TAPS]


@pytest.mark.parametrize(
    "text",
    [
        lines(TAPS),
        lines(TAPS, end="\r"),
        lines(TAPS, "{:.6E},", "\r\n\r\n"),
        lines(TAPS, '"{}"'),
        lines(TAPS, "{:e}").replace("e", "D"),
        lines(TAPS).replace("-0", "\u22120"),
        lines(TAPS, "h[{index}] = {}"),
        lines(TAPS, "{}  # tap {index}"),
        "Low-pass, 48 kHz (rev. 2)\n2024-01-05\n\ncoefficient\n-----------\n" + lines(TAPS),
        "tap,value\n" + lines(TAPS, "{index},{}") + "Total,0.01\n",
        "n,h\n" + "".join(reversed(lines(TAPS, "{index},{}").splitlines(True))),
        ",0\n" + lines(TAPS, "{index},{}"),
        lines(TAPS, ",{},,"),
        lines(TAPS, "{index}\t{}"),
        lines(TAPS, "  {index}   {}"),
        lines(COMMAS),
        "taps = 0.0125, -0.25, 0.5,\n-0.25, 1e-05",
        "h = " + lines(TAPS),
        "Taps: 5\n" + lines(TAPS),
        "time,h\n" + lines(TAPS, "0.{index}5,{}"),
        ">> h\nh =\n 1.0e-01 *\n 0.125 -2.5 5 -2.5 0.0001",
        f'{{"b": [{ROW}], "a": [1]}}',
        lines(TAPS, '"{index}","{}"'),
        "n,h,note\n" + lines(TAPS, "{index},{},checked"),
        "Gain: 1.0\n" + lines(TAPS),
        lines(COMMAS, '{index},"{}"'),
        "sep=;\nNr.;Wert\n" + lines(COMMAS, "{index};{}"),
        lines(COMMAS, "{index} {}"),
        ROW,
        ROW.replace(", ", ";"),
        ROW.replace(", ", "\t"),
        ROW.replace(",", ""),
        ";".join(COMMAS),
        " ".join(COMMAS),
        "h0,h1,h2,h3,h4\n" + ROW,
        "0,1,2,3,4\n" + ROW,
        "restype,fir\nfs,48000.0\nntaps,5\ntaps," + ROW,
        f"[{ROW}]",
        f"taps = ({ROW},)",
        f"import numpy as np\nh = np.array([{ROW}], dtype=np.float32)",
        str([f"np.float64({tap})" for tap in TAPS]).replace("'", ""),
        str(np.array(TAPS)[:, None]),
        "% made by firpm\nh = [0.0125 -0.25 ...\n 0.5 -0.25 1e-5]';",
        f"h = [{ROW.replace(',', ';')}];",
        f"/* 5 taps */\nstatic const float h[5] = {{\n{lines(TAPS, '{}f,')}}};",
        "h =\n\n   1.0e-01 *\n\n  Columns 1 through 3\n\n 0.125 -2.5 5\n\n"
        "  Columns 4 "
        "through 5\n\n -2.5 0.0001",
        "# name: h\n# type: matrix\n# rows: 1\n# columns: 5\n " + ROW.replace(",", ""),
        f'{{"fs": 48000, "taps": [{ROW}]}}',
        f"; a comment; with coefdata in it\nRadix=10;\nCoefData = {ROW};",
    ],
)
def test_taps_as_people_have_them(read, text):
    assert list(read(text)) == pytest.approx(TAPS, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp1251"]
)
def test_encodings(read, encoding):
    title = "Фильтр" if encoding == "cp1251" else "Tiefpaß, 5 µs"
    assert list(read(f"{title}\n{lines(COMMAS)}".encode(encoding))) == TAPS


@pytest.mark.parametrize(
    "text, taps",
    [
        (lines(INTEGERS, "{index},{}"), INTEGERS),
        ("n,tap\n0,3\n1,12\n", [3, 12]),
        (",".join(map(str, INTEGERS)), INTEGERS),
        ("radix=16;\ncoefdata=003,F88,7FF,F88,003;", INTEGERS),
        ("radix = 16;\ncoefficient_width = 14;\ncoefdata = 3 3F88 7FF 3F88 3;", INTEGERS),
        ("memory_initialization_radix=2;\nmemory_initialization_vector=011,110;", [3, -2]),
        (lines(COMPLEX), COMPLEX),
        ("1, 2, 3, 4,\n4, 3, 2, 1", [1, 2, 3, 4, 4, 3, 2, 1]),
        ("b = [0.5 -0.25i 0.5]", [0.5, -0.25j, 0.5]),
        (lines([f"({z.real},{z.imag})" for z in COMPLEX]), COMPLEX),
        ("# real,imag\n" + lines([f"{z.real},{z.imag}" for z in COMPLEX]), COMPLEX),
        (str(np.array(COMPLEX)), COMPLEX),
        ("[0.5 + 0.25i, 0 - 0.125i, -1.5 - 2e-3i]", COMPLEX),
        ("n;imag;real\n" + lines([f"{z.imag};{z.real}" for z in COMPLEX], "{index};{}"), COMPLEX),
    ],
)
def test_integers_and_complex_taps(read, text, taps):
    assert list(read(text)) == taps


@pytest.mark.parametrize(
    "text, words",
    [
        ("", "no taps"),
        ("0.1,0.2\n0.3,0.4\n0.5,0.6", "ambiguous"),
        ("1,234\n2,345\n7,100", "ambiguous"),
        ("12\n1.234\n-340", "ambiguous"),
        ("0,01,0,25,0,01", "both as decimal marks"),
        ("0,5;0.25", "another decimal mark"),
        ("0.1\nO.2\n0.3", "Line 2"),
        ("0.1x\n0.2\n0.3", "Line 1"),
        ("nan\n0.2\n0.3", "Line 1"),
        ("0.1\n0.2\n0.3e", "Line 3"),
        ("0.1\n#DIV/0!\n0.3", "Line 2"),
        ("0.1,,0.3", "empty cell"),
        ("0,0.1\n1,\n2,0.3", "Line 2"),
        ("n,h\n0,0.1\n1,0.2\n3,0.3", "skips"),
        ("3\n0.1\n0.5\n0.1", "count"),
        ("about 0.1\n0.2\n0.3", "a title or a tap"),
        ("index,tap\n0,\n1,\n2,", "no values"),
        ("index\n0\n1\n2", "only the index"),
        ("1111111111110100\n1111111111110000", "binary"),
        ("0012\n0123\n1e02", "hexadecimal"),
        ("ffd2\n1234\n1234\nffd2", "Line 1"),
        ("0,01\n#VALEUR!\n0,5", "Line 2"),
        ("0.01\n########\n0.5", "Line 2"),
        ('0.01\n""\n0.5', "Line 2"),
        ("0.01,first tap\n0.25,\n0.5,", "Line 1"),
        ("0.5\n0.25\n0.01 last tap", "Line 3"),
        ("radix=10;\ncoefdata=\n1, ; first\n2, ; second\n1;", "missing on line 3"),
        ("radix=10;\ncoefdata=1,2,3", "cut short"),
        ("n,h_real,h_q\n0,0.25,8192\n1,0.5,16384", "ambiguous"),
        ("1,2,3,4,5,6,9\n7,2,3,4,5", "Line 2"),
        ("0\n-1.234\n16.384", "ambiguous"),
        ("12 16\xa0384 12", "16'384"),
        ("h = [0.1 0.2];\nh = h / 9;", "changed after"),
        ("radix=10;\ncoefdata=1; 2; 1;", "Put commas"),
        ("SOS =\n0.2 0.4 0.2 1 -0.3 0.2", "IIR"),
        ("1e999", "finite"),
        ("[0.1, 0.2, ..., 0.1]", "leaves taps out"),
        ("[0.1, 0.2, 0.", "never closed"),
        ("h = [1, 2, 1] / 4", "expression"),
        ("h = 1e-3 * [1, 2, 1]", "expression"),
        ("b = [1, 2]\na = [1, 0.5]", "the lists"),
        ("[[1, 2], [3, 4]]", "2 rows"),
        ("restype,iir\nb,1,2\na,1,0.5", "IIR"),
        ("ntaps,5\ntaps,0.1,0.2,0.3", "cut short"),
        ("radix=16;coefdata=3FFFF,00001;", "coefficient_width"),
        ("__import__('os').system('touch ran')", "no taps"),
        (b"PK\x03\x04\x14\0", "damaged"),
        (b"\x00\x00\x80\x3e\x01\x02\x03\x04", "not text.*dtype"),
    ],
)
def test_what_is_doubtful_is_refused_with_its_cause(read, text, words):
    with pytest.raises(SpecError, match=rf"taps\.txt: .*{words}"):
        read(text)


def test_options_settle_what_is_ambiguous(read):
    assert (
        read("a,b\n0.1,0.2\n0.3,0.4", column="b")
        == read("0.1,0.2\n0.3,0.4", column=1)
        == (0.2, 0.4)
    )
    assert read("1,234\n2,345", decimal=",") == (1.234, 2.345)
    assert read("b = [1, 2]\na = [1, 0.5]", column="a") == (1, 0.5)


def binary(write, *arguments):
    file = io.BytesIO()
    write(file, *arguments)
    return file.getvalue()


def test_binary_files(read):
    assert read(binary(np.save, np.array([INTEGERS], ">i2"))) == tuple(INTEGERS)
    with pytest.raises(SpecError, match="type object"):
        read(binary(np.save, np.array([print], object)))
    two = binary(scipy.io.savemat, {"b": TAPS, "a": [1, 0.5], "fs": 48e3, "note": "text"})
    assert read(two, "a.mat", column="b") == tuple(TAPS)
    with pytest.raises(SpecError, match="as column"):
        read(two, "a.mat")
    with pytest.raises(SpecError, match="damaged"):
        read(two[:150], "a.mat")


def test_sections_and_structs_are_not_taken_for_taps(read, tmp_path):
    for name in "a.txt", "a.mat":
        with pytest.raises(SpecError, match="IIR"):
            load(remezfir.design_iir(SPEC, 2).save(tmp_path / name))
    with pytest.raises(SpecError, match="struct"):
        read(binary(scipy.io.savemat, {"filter": {"h": TAPS}, "edges": [8e3, 1e4]}), "a.mat")


def test_a_gain_may_be_in_decibels(read):
    assert read(TOML + 'gain = "-20 dB"', "a.toml").peak_gain == pytest.approx(0.1)


def test_a_huge_or_missing_file_is_refused(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(1 << 36)
    with pytest.raises(SpecError, match="256 MiB"):
        load(tmp_path / "huge.csv")
    with pytest.raises(OSError, match="No such file"):
        load(tmp_path / "none.csv")


TOML = 'shape = "lowpass"\nfs = 48000\nedges = [4000, 12000]\nripple_db = 0.5\natten_db = 40\n'
BANDS = '[[band]]\nlo = 0\nhi = "4k"\ngain = 1\nripple_db = 0.5\n'
BANDS += '[[band]]\nedges = "12k, 24k"\natten_db = 40'


@pytest.mark.parametrize(
    "name, text",
    [
        ("a.toml", TOML + "bits = 16"),
        ("a.txt", TOML.encode("utf-16")),
        ("a.toml", "fs = 48e3\n" + BANDS),
        (
            "a.toml",
            '[Filter]\nName = "mine"\nType = \u201cLow-Pass\u201d\n"Sample Rate" = "48 kHz"\n'
            'Edges = "4,0k; 0,012M"\nripple = "0,5 dB"\nattenuation = 40',
        ),
        (
            "a.json",
            '// mine\n{"shape": "lowpass", "fs": "48k", "edges": ["4k", 12e3,], /* dB */\n'
            '"rippleDb": 0.5, "atten-db": 40, "numtaps": null,}',
        ),
        (
            "a.json",
            '{"fs": 48e3, "edges": [0, 4e3, 12e3, 24e3], "gains": [1, 0], "limits_db": [0.5, 40]}',
        ),
    ],
)
def test_specs_as_people_write_them(read, name, text):
    assert read(text, name) == SPEC


@pytest.mark.parametrize(
    "text, words",
    [
        (TOML.replace("atten_db", "aten_db"), "Did you mean atten_db"),
        (TOML.replace("48000", '"48,000"'), "ambiguous"),
        (TOML.replace("48000", '"48m"'), "48k"),
        (TOML.replace("48000", '"48 dB"'), "not counted in dB"),
        (TOML.replace("0.5", "0,5"), "line 4"),
        (TOML.replace("fs = 48000\n", ""), "needs fs"),
        (TOML + "sample_rate = 44100", "twice"),
        (TOML + "gains = [1, 0]", "has no gains"),
    ],
)
def test_a_doubtful_spec_is_refused(read, text, words):
    with pytest.raises(SpecError, match=words):
        read(text, "a.toml")


SEEDS = {
    "a.csv": "title\nn;h\n" + lines(COMMAS, "{index};{}"),
    "a.txt": f"% c\nh = [{ROW}, 1+2i];",
    "b.csv": "restype,fir\nntaps,5\ntaps," + ROW,
    "a.coe": "radix=16;\ncoefficient_width=12;\ncoefdata=003,F88;",
    "a.toml": "fs = 48e3\nforced = {0 = 1}\n" + BANDS,
    "a.npy": binary(np.save, TAPS),
    **{path.name: path.read_bytes() for path in FORMAT_1.glob("*.json")},
}
SPLINTERS = [
    *b"0123456789.,;:-+eEj[]{}()\"'=# \t\n\0\xff",
    b"null",
    b"true",
    b"[]",
    b"{}",
    b'"x"',
    b"1e999",
    b"-1",
]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", sorted(SEEDS))
def test_a_damaged_file_gives_taps_or_a_spec_error(read, name):
    rng, refused = np.random.default_rng(len(name)), 0
    seed = SEEDS[name].encode() if isinstance(SEEDS[name], str) else SEEDS[name]
    for _ in range(int(os.environ.get("REMEZFIR_FUZZ", 400))):
        parts = (
            re.findall(rb'"[^"]*"|[\w.+-]+|[\s\S]', seed)
            if rng.random() < 0.5
            else [bytes([b]) for b in seed]
        )
        for _ in range(rng.integers(1, 4)):
            at, new = rng.integers(len(parts)), SPLINTERS[rng.integers(len(SPLINTERS))]
            parts[at : at + rng.integers(3)] = [bytes([new]) if isinstance(new, int) else new]
        try:
            found = read(b"".join(parts), name)
        except SpecError:
            refused += 1
        else:
            assert (
                isinstance(found, Spec)
                or np.isfinite(found.sos if hasattr(found, "sos") else found.taps).all()
            )
            assert not hasattr(found, "report") or found.report()
    assert refused > 20
