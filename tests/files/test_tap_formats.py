"""The tap files that people have, and those that their tools take."""

import io
import json
import os
import re
import struct
import wave

import numpy as np
import openpyxl
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import DesignWarning, Spec, SpecError, families, load
from scipy.io import wavfile

import hdl_tools
from commands import data, said
from flowgraphs import compiled
from helpers import ROOT, python, run

CASES = ROOT / "tests/cases/tap_files"
EXPECTED = json.loads((CASES / "expected.json").read_text())
INTEGERS = [-3, 120, 2047, -2048, 5]
TAPS = [0.25, 0.4375, -0.0625]
LOWPASS = "lowpass --fs 48k --edges 6k,12k --ripple-db 0.5 --atten-db 50"


@pytest.fixture
def read(tmp_path):
    def read(contents, name="taps.txt", **options):
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return load(tmp_path / name, **options)

    return read


def as_text(name):
    return (
        None
        if name.endswith((".wav", ".npz", ".xlsx", ".raw", ".mat"))
        else (CASES / name).read_text()
    )


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_in_any_encoding(read, name):
    case, text = EXPECTED[name], as_text(name)
    forms = [(CASES / name).read_bytes()]
    if text:
        forms += [
            text.replace("\n", "\r\n").encode("utf-16"),
            text.replace("\n", "\r").encode("utf-8-sig"),
        ]
    for form in forms:
        if words := case.get("error_names") or case.get("or_names"):
            with pytest.raises(SpecError, match=words):
                read(form, name)
        else:
            wanted = case.get("taps") or [complex(*pair) for pair in case["complex_pairs"]]
            assert list(read(form, name, **case.get("options", {}))) == wanted


def hexes(form, bits=12, joint="\n"):
    return joint.join(form.format(tap % 2**bits, k=k) for k, tap in enumerate(INTEGERS))


def intel_hex(records):
    rows = [bytes([len(part), 0, at, 0]) + part for at, part in records]
    return "".join(f":{row.hex()}{-sum(row) % 256:02x}\n" for row in rows) + ":00000001FF\n"


WORDS = [struct.pack(">h", tap) for tap in INTEGERS]
LITERALS = [f"{'-' * (tap < 0)}12'sd{abs(tap)}" for tap in INTEGERS]
DECIMALS = ", ".join(map(str, INTEGERS))


@pytest.mark.parametrize(
    "text, options",
    [
        (hexes("{:03x}"), {"radix": 16}),
        ("// taps\n@0\n" + hexes("{:x}", joint=" "), {"radix": 16, "bits": 12}),
        ("@3 800 005 /* the start */ @0 f_fd 078 7ff", {"radix": 16}),
        (hexes("{:04X},", 16), {"radix": 16, "bits": 12}),
        (hexes("0x{:04X}", 16, ", "), {}),
        (hexes("{:012b}"), {"radix": 2}),
        (hexes("{}"), {"radix": 10, "bits": 12}),
        ("radix=16;coefdata=" + hexes("{:05x}", 18, ",") + ";", {"bits": 18}),
        (
            "% a\nremark % width=12; depth=5; address_radix=bin; data_radix=dec; -- signed\n"
            "content begin [0..100] : 5; 0 : -3 120; 10 : 2047; 11 : -2048; end;",
            {},
        ),
        (intel_hex(enumerate(WORDS)), {}),
        (intel_hex([(0, b"".join(WORDS[:3])), (3, b"".join(WORDS[3:]))]), {}),
        (intel_hex([(0, np.array(INTEGERS, "<i2").tobytes())]), {"dtype": "<i2"}),
        ("#define N 5\nconst q15_t h[N] = {" + hexes("(q15_t)0x{:04X}", 16, ",") + "};", {}),
        ("static int16_t h[] PROGMEM =\n{ // taps\n" + hexes("0x{:x}u,", 16) + "\n};", {}),
        ("int h[] = {" + hexes("0x{:03x}", joint=",") + "}; /* x[] = {1}; */", {"bits": 12}),
        ("".join(f"localparam signed [15:0] C{k} = {t};\n" for k, t in enumerate(INTEGERS)), {}),
        ("float h[] = {" + ", ".join(f"{float(tap).hex()}f" for tap in INTEGERS) + "};", {}),
        (f"std::vector<long> h = {{{DECIMALS.replace(',', 'L,')}}};", {}),
        (f"int on[] = {{1}}; int Taps[1][5] = {{{{{DECIMALS}}}}};", {"column": "taps"}),
        (hexes("parameter signed [11:0] coeff1{k} = 12'b{:012b}; //sfix12"), {}),
        ("case (a)\n" + hexes("3'd{k}: c <= 12'h{:x};") + "\ndefault: c <= 0; endcase", {}),
        (f"localparam logic signed [11:0] H [5] = '{{{', '.join(LITERALS)}}};", {}),
        ("initial begin\n" + hexes("h[{k}] = 12'sd{}; x[{k}] = 0;") + "end\nendmodule", {}),
        ("% Coefficient Format: Binary\n% Numerator : s12,11\nNumerator:\n" + hexes("{:012b}"), {}),
        ("Numerator:\n" + DECIMALS.replace(",", "\n") + "\nDenominator:\n1\n", {}),
        ("RX 3 GAIN 0 DEC 2\nRRX 1 2 3\n" + DECIMALS.replace(", ", "\n"), {}),
        ("TX 3 GAIN 0 INT 2\n" + "".join(f"7, {tap}\n" for tap in INTEGERS), {"column": "RX"}),
        (
            "# name: fs\n# type: scalar\n48000\n\n"
            "# name: h\n# type: int16 matrix\n# ndims: 2\n 1 5\n" + DECIMALS.replace(",", "\n"),
            {},
        ),
        ("n,tap\n[-],LSB\n" + "".join(f"{k},{tap}\n" for k, tap in enumerate(INTEGERS)), {}),
        ("0\n" + DECIMALS.replace(", ", "\n"), {"header": True}),
        (np.array(INTEGERS, ">i2").tobytes(), {"dtype": ">i2"}),
    ],
)
def test_integers_in_every_notation(read, text, options):
    assert list(read(text, **options)) == INTEGERS


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2\n0.25,0.4375,-0.0625\n",
        ";0;1;2\n0;0,25;0,4375;-0,0625\n",
        '{"0":0.25,"2":-0.0625,"1":0.4375}',
        '{"taps":{"0":0.25,"1":0.4375,"2":-0.0625}}',
        '{"0":{"0":0.25},"1":{"0":0.4375},"2":{"0":-0.0625}}',
        '{"0":{"n":0,"h":0.25},"1":{"n":1,"h":0.4375},"2":{"n":2,"h":-0.0625}}',
        '{"name":null,"index":[0,1,2],"data":[0.25,0.4375,-0.0625]}',
        '{"columns":[0,1,2],"index":[0],"data":[[0.25,0.4375,-0.0625]]}',
        '[{"0":0.25},{"0":0.4375},{"0":-0.0625}]',
        '{"0":0.25}\n{"0":0.4375}\n{"0":-0.0625}\n',
        '{"schema":{},"data":[{"index":0,"h":0.25},{"index":1,"h":0.4375},{"index":2,"h":-0.0625}]}',
        "time;h\ns;-\n0,0;0,25\n0,1;0,4375\n0,2;-0,0625",
    ],
)
def test_pandas_and_units(read, text):
    assert list(read(text)) == TAPS


def test_a_leading_zero_is_not_lost(read):
    assert read("0\n0.25\n0.5\n0.25\n0") == (0, 0.25, 0.5, 0.25, 0)
    assert read("0,1\n0.1,0.25\n0.2,0.5\n", column=1) == (0.25, 0.5)
    with pytest.warns(DesignWarning, match="heading"):
        assert read("0\n5\n3\n1") == (0, 5, 3, 1)


@pytest.mark.parametrize(
    "text, taps",
    [
        ("radix=16; coefdata=003,1a0,7ff,1a0,003;", [3, 416, 2047, 416, 3]),
        ("radix=16; coefdata=3fffd,001a0,007ff,001a0,3fffd;", [-3, 416, 2047, 416, -3]),
        ("3fffd\n001a0\n3fffd", [-3, 416, -3]),
        ("fc03\n80a\n80a\nfc03", [-1021, 2058, 2058, -1021]),
        ("111101\n001010\n111101", [-3, 10, -3]),
        ("int h[] = {0x3fffd, 0x1a0, 0x3fffd};", [-3, 416, -3]),
        ("const int16_t h[3] = {0x10, 0x90, 0x10};", [16, 144, 16]),
        ("const int32_t h[] = {0xFC03, 0x080A, 0xFC03};", [-1021, 2058, -1021]),
        (
            "localparam signed [15:0] C0 = 8'h90;\nlocalparam signed [15:0] C1 = 8'sh90;",
            [144, -112],
        ),
        ("case (a) 2'd0, 2'd2: c = -8'sd3; 2'd1: c = 8'sd20; endcase", [-3, 20, -3]),
        (intel_hex(enumerate([b"\3\xff\xfd", b"\0\0\x64", b"\3\xff\xfd"])), [-3, 100, -3]),
        ("0\n0.25\n0.5\n0.125", [0.25, 0.5, 0.125]),
        ("0\n3\n10\n3", [3, 10, 3]),
        ("1,234\n2,345", [1.234, 2.345]),
        ("0.25\nmiddle\n0.5\n0.25", [0.25, 0.5, 0.25]),
        (intel_hex([(0, b"".join(WORDS))]), INTEGERS),
        (np.float32(TAPS).tobytes(), TAPS),
    ],
)
def test_the_first_advice_of_each_error_gives_the_right_taps(read, text, taps):
    options = {}
    for _ in range(3):
        try:
            assert list(read(text, **options)) == taps
            return
        except SpecError as error:
            advice = str(error).partition("taps.txt: ")[2]
        if line := re.search(r"line '(.*?)'", advice):
            text = line[1] + text
        elif keyword := re.search(r"(radix|bits|header|decimal)=(\w+|'.')", advice):
            options[keyword[1]] = json.loads(keyword[2].lower().replace("'", '"'))
        elif dtype := re.search(r'dtype, such as "(.*?)"', advice):
            options["dtype"] = dtype[1]
        else:
            lines = text.split("\n")
            del lines[int(re.match(r"Line (\d+) .* Delete a line", advice)[1]) - 1]
            text = "\n".join(lines)
    pytest.fail(advice)


REW = (CASES / "rew_impulse.txt").read_text()


def test_remarks_that_were_commented_out_do_not_become_taps(read):
    assert read(REW.replace("* ", "# * ")) == read(REW) and read(REW).fs == 48e3


@pytest.mark.parametrize(
    "text, words",
    [
        ("# Numerator:\n0.25\n0.25\n# Denominator:\n1\n-0.5", "IIR"),
        ("# b\n0.25\n0.25\n# a\n1\n-0.5", "IIR"),
        ("SOS Matrix:\n1 2 1 1 -0.5 0.2\nScale Values:\n0.1", "IIR"),
        ("const real64_T NUM[2] = {1, 1};\nconst real64_T DEN[2] = {1, -0.5};", "IIR"),
        ("#define MWSPT_NSEC 3\nconst int NL[MWSPT_NSEC] = { 1,3,1 };", "IIR"),
        ('{"b": [1, 1], "a": [1, -0.5]}', "IIR"),
        (b"\x89HDF\r\n\x1a\n", "-v7"),
        (REW.rpartition("0.0625")[0], "cut short"),
        ("# name: h\n# type: matrix\n# rows: 1\n# columns: 3\n 1 2", "cut short"),
        ("# name: h\n# type: double_range\n0 1e12 1", "Give 1 to"),
        ("depth=99999999999; width=8; content begin 0:1; end;", "Give 1 to"),
        ("depth=2; width=8; content begin 0:1ab; end;", "does not fit"),
        ("depth=2; width=8; content begin 0:1;", "cut short"),
        (intel_hex(enumerate(WORDS)).replace("fffd", "fffc"), "checksum"),
        (intel_hex([(0, WORDS[0]), (1, WORDS[1]), (3, WORDS[2])]), "gap"),
        ("assign c0 = 8'sd1; assign c2 = 8'sd1;", "Number 1 is missing"),
        ("localparam H = {8'sd1, 8'sd2};", "order is unclear"),
        ("assign c0 = 8'sd1; assign c1 = 8'sd2; assign c2 = 2 * 8'sd1;", "no code is run"),
        ("float h[2][2] = {{1, 2}, {3, 4}};", "2 rows"),
        ("case (a) 0: c = 8'sd3; 1: c = 8'sd9; default: c = 8'sd3; endcase", "may be a tap"),
        ("float h[] = {\n#ifdef A\n.1, .8\n#else\n.2, .5\n#endif\n};", "no preprocessor"),
        ("q15_t h[] = {Q15(0.25), Q15(0.5)};", "no preprocessor"),
        ("0.2 0.4 0.2\n1 -0.4 0.2", "IIR"),
        ("1 2 1 1 -0.4 0.2\n1 2 1 1 -0.5 0.7", "IIR"),
        ("Freq(Hz) SPL(dB)\n20.0 70.1\n40.0 72.1\n80.0 71.1", "from_response"),
        ("int h[] = {1, 010};", "octal"),
        ("float h[] = {1.0 / 3, 1};", "Tap 0"),
        ("TX 3 GAIN 0 INT 2\n1,2\n3,4", "'tx', 'rx'"),
        ((CASES / "impulse.wav").read_bytes()[:-8], "cut short"),
    ],
)
def test_what_is_doubtful_is_refused(read, text, words):
    with pytest.raises(SpecError, match=words):
        read(text)


@pytest.mark.parametrize(
    "start, separator", [("[", ","), ('{"taps": [', ", "), ("", " "), ("", "\n")]
)
def test_too_many_taps_are_refused_before_they_are_parsed(read, start, separator):
    with pytest.raises(SpecError, match="more than 4,194,304 taps"):  # it is not even valid
        read(start + f"1{separator}" * 5_000_000 + "oops", "taps.json" if start else "taps.txt")


def test_wav_files_of_integers_and_with_two_channels(read):
    file = io.BytesIO()
    with wave.open(file, "wb") as audio:
        audio.setparams((2, 3, 96_000, 0, "NONE", ""))
        pairs = [int(value * 2**23) for tap in TAPS for value in (0.5, tap)]
        audio.writeframes(b"".join(one.to_bytes(3, "little", signed=True) for one in pairs))
    right = read(file.getvalue(), column="right")
    assert list(right) == TAPS and right.fs == (2 * right).fs == 96e3
    with pytest.raises(SpecError, match="channels"):
        read(file.getvalue())


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_workbooks_and_archives(read):
    table = [["Low-pass"], [], ["n", "h"], ["-", "V/V"], *map(list, enumerate(TAPS))]
    assert list(read(workbook(notes=[["hello"]], taps=table))) == TAPS
    two = workbook(first=[[1], [2]], second=table)
    assert list(read(two, column="second")) == list(read(two, column="second!h")) == TAPS
    doubtful = {"sheets": two, "no value": workbook(a=[[1], ["=A1"], [1]])}
    for words, contents in (doubtful | {"Row 2 is empty": workbook(a=[[1], [], [2]])}).items():
        with pytest.raises(SpecError, match=words):
            read(contents)
    file = io.BytesIO()
    np.savez_compressed(file, h=TAPS, fs=8e3, note="text")
    assert list(read(file.getvalue())) == TAPS and read(file.getvalue()).fs == 8e3


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [*EXPECTED, "intel.hex"])
def test_a_damaged_file_gives_taps_or_a_spec_error(read, name):
    rng, refused = np.random.default_rng(len(name)), 0
    seed = (CASES / name).read_bytes() if name in EXPECTED else intel_hex(enumerate(WORDS)).encode()
    splinters = [
        *(bytes([b]) for b in b"0129.,;:-+efx[]{}()'=#@% \n\0\xff"),
        b"1e999",
        b"9" * 30,
        b"",
    ]
    for _ in range(int(os.environ.get("REMEZFIR_FUZZ", 120))):
        damaged = bytearray(seed)
        for at in rng.integers(len(seed), size=rng.integers(1, 4)):
            damaged[at : at + rng.integers(4)] = splinters[rng.integers(len(splinters))]
        try:
            taps = (
                read(bytes(damaged), name, **EXPECTED.get(name, {}).get("options", {}))
                if name[-4:] != ".mat"
                else read(bytes(damaged))
            )
            assert np.isfinite(taps.taps).all()
        except SpecError:
            refused += 1
    assert refused


@pytest.fixture(scope="module")
def fixed():
    """Its taps are not symmetric, so that their order shows."""
    real = families.minimum_phase(Spec.lowpass(48e3, (6e3, 12e3), 0.5, 50), 19)
    return remezfir.quantize(real, 13, method="round")


@pytest.mark.parametrize(
    "name, options",
    [
        *((f"fir.{suffix}", {}) for suffix in ("mem", "mif", "vh", "wav", "ftr")),
        *(("fir.h", {"format": kind}) for kind in ("q15", "q31", "float")),
        ("fir.ftr", {"decimation": 2}),
    ],
)
def test_what_is_written_is_read_back(fixed, name, options, tmp_path):
    taps = load(fixed.save(tmp_path / name, **options))
    assert (taps.taps * 2.0 ** -(taps.fraction_bits or 0)).tolist() == list(fixed)


def test_a_plain_list_and_a_wav_file(fixed, tmp_path):
    path = fixed.save(tmp_path / "fir.txt", format="integers")
    assert json.loads(f"[{path.read_text()}]") == fixed.integers.tolist() == list(load(path))
    rate, samples = wavfile.read(fixed.save(tmp_path / "fir.wav"))
    assert rate == 48_000 and samples.tolist() == list(fixed)


def test_icarus_reads_the_memory_and_the_include(fixed, tmp_path):
    fixed.save(tmp_path / "fir.mem"), fixed.save(tmp_path / "fir.vh")
    (tmp_path / "fir.v").write_text("""module fir;
      `include "fir.vh"
      reg signed [FIR_TAP_BITS - 1:0] words [0:FIR_NUM_TAPS - 1];
      integer k;
      initial begin
        $readmemh("fir.mem", words);
        for (k = 0; k < FIR_NUM_TAPS; k = k + 1)
          $display("%d %d", words[k], $signed(FIR_TAPS[k * FIR_TAP_BITS +: FIR_TAP_BITS]));
      end
    endmodule\n""")
    hdl_tools.lint(tmp_path)
    hdl_tools.tool("iverilog", "-g2005", "-o", "fir", "fir.v", cwd=tmp_path)
    printed = hdl_tools.tool("vvp", "fir", cwd=tmp_path).split()
    assert list(map(int, printed)) == fixed.integers.repeat(2).tolist()


@pytest.mark.parametrize("kind, scale", [("q15", 2**15), ("q31", 2**31), ("float", 1)])
def test_a_cmsis_header_has_the_last_tap_first(fixed, kind, scale, tmp_path):
    fixed.save(tmp_path / "fir.h", format=kind)
    (tmp_path / "main.c").write_text("""#include "fir.h"
        #include <stdio.h>
        int main(void) { for (int k = FIR_NUM_TAPS; k--;) printf("%.17g ", (double)fir_taps[k]); }
    """)
    run("cc", "-std=c99", "-Wall", "-Werror", "main.c", cwd=tmp_path)
    taps = [float(word) / scale for word in run("./a.out", cwd=tmp_path).split()]
    assert taps == list(fixed) + [0] * (kind == "q15")


@pytest.mark.parametrize("factor", [1, 2])
def test_the_ad9361_gets_whole_groups_of_taps_and_the_designs_gain(fixed, factor, tmp_path):
    text = fixed.save(tmp_path / "fir.ftr", decimation=factor).read_text()
    tx_db = int(re.search(rf"(?m)^TX 3 GAIN (0|-6) INT {factor}$", text)[1])
    rx_db = int(re.search(rf"(?m)^RX 3 GAIN (6|0|-6|-12) DEC {factor}$", text)[1])
    tx, rx = np.array(re.findall(r"(?m)^(-?\d+),(-?\d+)$", text), int).T
    assert len(tx) == 32 and np.abs(tx).max() < 2**15 and len(text) < 4096
    for taps, gain in (rx, 2 ** (rx_db / 6)), (tx, 2 ** (tx_db / 6) / factor):
        assert (taps * gain / 2**15).tolist() == list(fixed) + [0] * 13


def test_a_format_that_cannot_hold_the_taps_says_what_would_do(fixed, tmp_path):
    fine = remezfir.quantize(fixed, 24, method="round")
    for name, options in ("a.h", {"format": "q15"}), ("a.ftr", {}):
        with pytest.raises(SpecError, match="Quantise with bits=16") as caught:
            fine.save(tmp_path / name, **options)
        point = int(re.search(r"fraction_bits=(\d+)", str(caught.value))[1])
        remezfir.quantize(fixed, 16, fraction_bits=point, method="round").save(
            tmp_path / name, **options
        )
    long = remezfir.quantize(remezfir.firpm(70, [0, 0.3, 0.4, 1], [1, 1, 0, 0]), 12, method="round")
    for design, name, options, words in [
        (long, "a.ftr", {}, "takes 64"),
        (fixed, "a.ftr", {"decimation": 3}, "1, 2 or 4"),
        (8 * fixed, "a.h", {"format": "q31"}, "lower gain"),
        (fixed.real, "a.mem", {}, "Quantise"),
        (fixed, "a.mem", {"format": "q15"}, "for a .h file"),
        (remezfir.design_iir(fixed.spec, 2), "a.wav", {}, "FIR"),
    ]:
        with pytest.raises(SpecError, match=words):
            design.save(tmp_path / name, **options)


def test_the_commands_read_and_write_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said(f"design {LOWPASS} --format float -o a.h -o a.wav")
    said(f"design {LOWPASS} --bits 14 --decimation 2 --format integers -o a.txt -o a.ftr -o a.mif")
    assert load("a.txt") == load("a.mif") and "DEC 2" in (tmp_path / "a.ftr").read_text()
    assert data(f"check a.wav {LOWPASS.replace('--fs 48k', '')}")["meets_spec"]

    (tmp_path / "b.hex").write_text("".join(f"{int(tap) % 2**14:x}\n" for tap in load("a.txt")))
    assert "--radix 16" in said(f"check b.hex {LOWPASS}", 2)
    assert "--word-bits 14" in said(f"check b.hex {LOWPASS} --radix 16", 2)
    assert data(f"check b.hex {LOWPASS} --radix 16 --word-bits 14")["meets_spec"]

    load("a.h").taps.astype("f4").tofile("a.raw")
    fallen = data("quantize a.raw --dtype float32 --bits 7 --effort 0.1")
    gains = np.abs(np.fft.rfft(fallen["taps"], 4096))[1024:]
    assert fallen["atten_db"] == pytest.approx(-20 * np.log10(gains.max()), abs=2)
    assert fallen["original_atten_db"] > 50 > fallen["atten_db"]
    assert "attenuation has fallen by" in said("quantize a.h --bits 7 --effort 0.1")

    families.halfband(2, 0.3, atten_db=60).save("half.txt")
    assert data("check half.txt halfband --fs 2 --passband 0.3 --atten-db 60")["meets_spec"]
    assert not data("check half.txt halfband --fs 2 --passband 0.4 --atten-db 60", 1)["meets_spec"]


def test_grc_writes_more_formats(tmp_path):
    fields = {"taps": "real", "bits": "12", "method": "round", "export": "taps"}
    fields |= {"export_formats": "integers, .mem, ftr, q15", "ftr_decimation": "2"}
    compiled(
        tmp_path,
        ("imports", "import", {"imports": "from gnuradio import remezfir"}),
        ("real", "variable", {"value": "remezfir.firpm(20, [0, 0.2, 0.5, 1], [1, 1, 0, 0])"}),
        ("words", "variable_remezfir_quantized_taps", fields),
    )
    python("import graph; graph.graph()", cwd=tmp_path)
    folder = tmp_path / "hdl"
    assert load(folder / "words.txt") == load(folder / "words.mem") == load(folder / "words.coe")
    assert "INT 2" in (folder / "words.ftr").read_text() and (folder / "words_q15.h").exists()


def test_one_section_is_not_six_taps(tmp_path):
    np.save(tmp_path / "one.npy", [[0.16, 0.17, 0.16, 1, -0.9, 0.4]])
    with pytest.raises(SpecError, match="IIR"):
        load(tmp_path / "one.npy")


def test_an_octave_name_that_repeats_is_numbered(tmp_path):
    """A struct's member may have the name of a variable."""
    path = tmp_path / "all.txt"
    row = "# name: {}\n# type: matrix\n# rows: 1\n# columns: 2\n {}\n\n"
    path.write_text(row.format("h", "1 2") + row.format("g", "3 4") + row.format("h", "5 6"))
    assert list(remezfir.load(path, column="g")) == [3, 4]
    assert list(remezfir.load(path, column="h:2")) == [5, 6]
    with pytest.raises(SpecError, match="h:1"):
        remezfir.load(path, column="h")
