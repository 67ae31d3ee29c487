"""Masks and measured responses, in the forms in which people and instruments save them."""

import numpy as np
import pytest
from gnuradio.remezfir import Spec, SpecError

MASK = Spec.from_mask(48e3, [(0, -0.5, 0.25), (8.1e3, -0.5, 0.25), (12e3, None, -40)])
MASKS = {
    "bare": "0,-0.5,0.25\n8100,-0.5,0.25\n12000,,-40\n",
    "units in the header": "Frequency (kHz),Min (dB),Max (dB)\n0,-.5,.25\n8.1,-.5,.25\n12,,-40",
    "units in words": "f (K Hz),Min (decibels),Max (D B),\n0,-.5,.25,\n8.1,-.5,.25,\n12,,-40,",
    "an empty column": "kilohertz,min,max,note\n0,-.5,.25,\n8.1,-.5,.25,\n12,,-40,",
    "remarks below the header": "kHz,max,min\n# the passband, to 8.1 kHz\n# 0,1,-1\n0,.25,-.5\n"
    "8.1,.25,-.5\n12,-40,",
    "the unit in a remark": "# frequencies in kHz\n0,-.5,.25\n8.1,-.5,.25\n12,,-40",
    "upper first": "f [MHz],upper,lower\r\n0,0.25,-0.5\r\n0.0081,0.25,-0.5\r\n0.012,-40,n/a\r\n",
    "decimal commas": "Frequenz/kHz;min;max\n0;-0,5;0,25\n8,1;-0,5;0,25\n12;;-40\n",
    "attenuations": "freq_hz,min_atten_db,max_atten_db\n0,-.25,.5\n8100,-.25,.5\n12000,40,inf",
    "a row of units": "freq\tlower\tupper\nkHz\tdB\tdB\n0\t-.5\t.25\n8.1\t-.5\t.25\n12\t-\t-40\n",
    "units in the cells": "DC -0.5 dB +0.25 dB\n8.1 kHz -0.5 dB +0.25 dB\n12 kHz - -40 dB\n",
    "a commented header": "# Channel mask\n# f (kHz) lower upper\n0 -.5 .25\n8.1 -.5 .25\n12 - -40",
    "markdown": "| kHz | lower | upper |\n|---|---|---|\n| 0 | -0.5 | 0.25 |\n"
    "| 8.1 | \u22120.5 | 0.25 |\n| 12 | \u2013 | \u221240 |\n",
    "an index and remarks": ",freq,lower,upper,note\n0,0,-.5,.25,flat\n1,8100,-.5,.25,edge\n"
    "2,12000,-inf,-40,\n",
}


def saved(folder, text, name="table.csv", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


@pytest.mark.parametrize("text", MASKS.values(), ids=MASKS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_mask_reads_the_same_however_it_was_saved(text, encoding, tmp_path):
    assert Spec.from_mask(48e3, saved(tmp_path, text, encoding=encoding)) == MASK


@pytest.mark.parametrize(
    "text, words",
    [
        ("f,lower,upper\n0,-1,1\n\n8000,2,1\n9000,,-40", r"line 4 \(at 8000\) has a lower limit"),
        ("0,-1,1\n8000,-1,1\n8000,,-40", "line 2 .* line 3"),
        ("0,-1,1\n8000,-l,1\n9000,,-40", "Line 2 has '-l'"),
        ("0,-1,1\n8OOO,-1,1\n9000,,-40", "Line 2 has '8OOO'"),
        ("0 -1 1\n8000 -1 1\n9000 -40", "Line 3 has fewer values"),
        ("f,gain\n0,1\n8000,1", "one headed lower and one headed upper"),
        ("start (Hz),stop (Hz),min,max\n0,8000,-1,1\n9000,24000,,-40", "a row for each edge"),
        ("f,min,max\n0,-1,1\n,-1,1\n9000,,-40", "no frequency in line 3"),
        ("kHz,min,max\n#N/A,-1,1\n8,-1,1\n9,,-40", "Line 2 has '#N/A'"),
        ("f (rpm),min,max\n0,-1,1\n8,-1,1\n9,,-40", "unit of .* is unknown"),
        ("Frequency,Attenuation (dB),\n(kHz),min,max\n0,-1,1\n6,-1,1\n9,50,", "gains or losses"),
        ("", "no rows|empty"),
    ],
)
def test_a_fault_in_a_mask_names_the_file_and_the_line(text, words, tmp_path):
    with pytest.raises(SpecError, match=f"table.csv.*{words}"):
        Spec.from_mask(48e3, saved(tmp_path, text))


def test_a_stated_decimal_mark_allows_marks_between_thousands(tmp_path):
    path = saved(tmp_path, '0,-0.5,0.25\n"8,100",-0.5,0.25\n"12,000",,-40')
    assert Spec.from_mask(48e3, path, decimal=".") == MASK


F = np.array([1e3, 2.5e3, 4e3, 9e3])
S21 = 10 ** (np.array([-1, -2.5, -3, -6]) / 20) * np.exp(1j * np.radians([-10, -100, -170, -250]))
DB, DEGREES = 20 * np.log10(abs(S21)), np.angle(S21, deg=True)
OTHER = np.full(4, 0.125)


def lines(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*columns, strict=True))


def touchstone(options, f, first, second):
    return f"! Saved by an analyser\n{options}\n" + lines(
        "{0} {1} {1} {2} {3} {1} {1} {1} {1} ! a remark", f, OTHER, first, second
    )


RESPONSES = {
    "bare.txt": lines("{} {} {}", F, DB, DEGREES),
    "header.csv": "Freq (kHz),Phase (rad),Gain (dB)\n"
    + lines("{},{},{}", F / 1e3, np.angle(S21), DB),
    "ratio.csv": "f;Magnitude (linear);Phase\n" + lines("{};{};{}", F, abs(S21), DEGREES),
    "parts.csv": "frequency,real,imag\n" + lines("{},{},{}", F, S21.real, S21.imag),
    "loss.csv": "Freq/Hz,Insertion loss/dB,Phase/deg\n" + lines("{},{},{}", F, -DB, DEGREES),
    "downwards.csv": lines("{},{},{}", F[::-1], DB[::-1], DEGREES[::-1]),
    "room.txt": "* Measured on 12/03/2024 at 48 kHz\n*\n* Freq(Hz) SPL(dB) Phase(degrees)\n"
    + lines("{} {} {}", F, DB, DEGREES),
    "spice.txt": "Freq.\tV(out)\n" + lines("{}\t({}dB,{}\u00b0)", F, DB, DEGREES),
    "analyser.csv": "!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S11(DB),S11(DEG),S21(DB),S21(DEG)\n"
    + lines("{0},{1},{1},{2},{3}", F, OTHER, DB, DEGREES)
    + "END\n",
    "db.s2p": touchstone("# Hz S DB R 50", F, DB, DEGREES),
    "ma.S2P": touchstone("#", F / 1e9, abs(S21), DEGREES) + "1e-6 2 0.5 30 0.4\n",
    "ri.txt": touchstone("# khz s ri r 75", F / 1e3, S21.real, S21.imag),
    "two.ts": "[Version] 2.0\n# MHz S DB R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
    "[Number of Frequencies] 4\n[Network Data]\n"
    + lines("{0} {1} {1} {1} {1} {2} {3} {1} {1}", F / 1e6, OTHER, DB, DEGREES)
    + "[End]\n",
    "three.s3p": "# Hz S DB R 50\n"
    + lines("{} 1 1 1 1 1 1\n {} {} 1 1 1 1\n 1 1 1 1 1 1", F, DB, DEGREES),
}


@pytest.mark.parametrize("name", RESPONSES)
def test_a_response_reads_the_same_however_it_was_saved(name, tmp_path):
    (band,) = Spec.from_response(48e3, saved(tmp_path, RESPONSES[name], name)).bands
    assert (band.lo, band.hi) == pytest.approx((1e3, 9e3))
    assert band.gain(F) == pytest.approx(S21)


@pytest.mark.parametrize(
    "name, text, words",
    [
        ("a.csv", "f,gain\n1,0\n3,0\n2,0", "line 4 is at 2, and line 3 at 3"),
        ("a.csv", "f,gain\n1,0\n2,\n3,0", "line 3"),
        ("a.csv", "f,magnitude\n1,0.9\n2,0.5", r"Add \(dB\) or \(linear\)"),
        ("a.csv", "f,left (dB),right (dB)\n1,0,0\n2,0,0", "one headed gain"),
        ("a.csv", "time (s),volts\n1,0\n2,0", "frequencies in hertz"),
        ("a.s1p", "# Hz S DB R 50\n1 0 0\n2 0 0", "S21 needs 2"),
        ("a.s2p", RESPONSES["db.s2p"][:-30], "record in line 6"),
        ("a.s2p", RESPONSES["db.s2p"].replace(" S ", " Z "), "Z parameters"),
        ("a.ts", RESPONSES["two.ts"].replace("Frequencies] 4", "Frequencies] 5"), "cut short"),
    ],
    ids=range(9),
)
def test_a_fault_in_a_response_names_the_file_and_the_line(name, text, words, tmp_path):
    with pytest.raises(SpecError, match=f"{name}.*{words}"):
        Spec.from_response(48e3, saved(tmp_path, text, name))


def test_a_missing_file_is_named(tmp_path):
    for make in Spec.from_mask, Spec.from_response:
        with pytest.raises((SpecError, OSError), match=r"absent\.csv"):
            make(48e3, tmp_path / "absent.csv")
