"""Picks the reader for a file, by what the file contains."""

from __future__ import annotations

import io
import re
import zipfile

import numpy as np

from ...spec import MAX_TAPS, SpecError, format_value
from ..reading import MAX_FILE_BYTES
from . import c_arrays, coe, fcf, ftr, intel_hex, mif, octave, rew, verilog, words
from .arrays import mat_taps, npy_taps, npz_taps, raw_taps
from .request import Request
from .taps import Taps
from .text import text_taps
from .wav import wav_taps
from .xlsx import xlsx_taps

# Each has a `SIGN`, which only its own files show, and a function `read`.
_TEXT_FORMATS = intel_hex, coe, octave, mif, ftr, rew, fcf
_NOT_READ = {
    b"Octave-1-": "Octave's own binary format. Save it again with save -v7.",
    b"\x89HDF\r\n": "HDF5. In Octave or MATLAB, save it again with save -v7.",
    b"\x1f\x8b\x08": "gzip's format. Unpack it; or in Octave, save it again with save -v7.",
    b"\xd0\xcf\x11\xe0": "Excel's old format. Save it as .xlsx or CSV.",
}
# The lines allowed for titles and comments, in the size check that comes before any parsing.
_SPARE_LINES = 1000
_HEAD_CHARACTERS = 100_000


def binary_taps(data: bytes, suffix: str, request: Request) -> Taps | None:
    """None if the file may be text."""
    is_wav = data[:4] in (b"RIFF", b"RIFX", b"RF64") and data[8:12] == b"WAVE"
    is_npy, is_zip = data.startswith(b"\x93NUMPY"), data.startswith(b"PK\x03\x04")
    has_own_type = is_wav or is_npy or is_zip or data.startswith((b"MATLAB ", b"Octave-1-"))
    if request.dtype is not None and not re.match(rb"\s*:[0-9a-fA-F]{10}", data):
        if has_own_type or re.fullmatch(rb"[-+.,;\deE\s]{16,}", data[:400]):
            raise SpecError("It does not hold raw samples. Leave out dtype.")
        return raw_taps(data, request.dtype)
    for start, what in _NOT_READ.items():
        if data.startswith(start):
            raise SpecError(f"It is in {what}")
    if is_wav:
        return wav_taps(data, request)
    if is_npy:
        return npy_taps(data, request)
    if is_zip:
        return _archive_taps(data, request)
    return mat_taps(data, request) if _is_binary_mat(data, suffix) else None


def _is_binary_mat(data: bytes, suffix: str) -> bool:
    """Zero bytes tell a binary .mat file from text that has the same name or first word."""
    if data.startswith(b"MATLAB ") and b"\0" in data[:400]:
        return True
    # Version 4 has no signature. UTF-16 text has zero bytes too, but starts with a byte order mark.
    return suffix == ".mat" and b"\0" in data[:20] and data[:2] not in (b"\xff\xfe", b"\xfe\xff")


def _archive_taps(data: bytes, request: Request) -> Taps:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception as error:  # a damaged directory can raise nearly anything
        raise SpecError(f"It is a damaged .npz or .xlsx: {format_value(str(error))}.") from None
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise SpecError(f"It unpacks to over {MAX_FILE_BYTES >> 20} MiB, which is the limit.")
    if "xl/workbook.xml" in archive.namelist():
        return xlsx_taps(data, request)
    if any(name.endswith(".npy") for name in archive.namelist()):
        return npz_taps(archive, request)
    raise SpecError("It is an archive, but no .npz or .xlsx. Unpack it, or save the taps as CSV.")


def check_size(data: bytes) -> None:
    """Refuses a text with too many numbers, without the time and the memory of parsing it."""
    if len(data) < 2 * MAX_TAPS or b'"figures"' in data:  # a saved design has several lists
        return
    data = data.replace(b"\0", b"").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    is_word = np.frombuffer(data, np.uint8) > ord(" ")
    count = int(np.count_nonzero(is_word[1:] > is_word[:-1]))
    lines, most = data.count(b"\n") - data.count(b"\n\n"), MAX_TAPS + _SPARE_LINES
    separators = data.count(b",") + data.count(b";")
    per_tap = 3 if re.search(rb"\d[ij]\b", data[:_HEAD_CHARACTERS]) else 1  # as in "1 + 2i"
    if lines > most or separators > most + 4 * lines or count > per_tap * most + 16 * lines:
        raise SpecError(f"It has more than {MAX_TAPS:,} taps, which is the limit.")


def taps_in_text(text: str, suffix: str, request: Request) -> Taps:
    return _with_our_header(_read(text, suffix, request), text[:_HEAD_CHARACTERS])


def _read(text: str, suffix: str, request: Request) -> Taps:
    head = text[:_HEAD_CHARACTERS]
    if c_arrays.has_arrays(head) and not verilog.SIGN.search(head):
        return c_arrays.read(text, request)
    for reader in _TEXT_FORMATS:
        if reader.SIGN.search(head):
            taps: Taps = reader.read(text, request)
            return taps
    if verilog.SIGN.search(words.without_comments(head)):
        return verilog.read(text, request)
    if radix := request.radix or words.evident_radix(head, suffix):
        return words.word_taps(text, radix, request)
    try:
        values = text_taps(text, request)
    except SpecError as error:
        advice = words.radix_advice(head)
        raise SpecError(f"{str(error).partition('. ')[0]}. {advice}" if advice else error) from None
    if request.bits or (
        suffix in (".mem", ".hex") and not re.search(r"[-.]", words.without_comments(head))
    ):
        raise SpecError("It does not say how its words are written. Give radix=16, 10 or 2.")
    return Taps(values)


def _with_our_header(taps: Taps, head: str) -> Taps:
    """Our own files state their fraction bits, and their length if zeros pad it."""
    point = re.search(r"with\W+the\W+sign,\W+times\W+2\^(-?\d{1,3})\.", head)
    length = re.search(r"The\W+filter\W+has\W+(\d{1,7})\W+taps\W+before\W+padding", head)
    if not (point or length):
        return taps
    count = int(length[1]) if length and not any(taps[int(length[1]) :]) else len(taps)
    return Taps(taps.taps[:count], -int(point[1]) if point else None)
