"""Intel HEX. Quartus numbers a memory's words in it, and other tools its bytes."""

from __future__ import annotations

import re
from itertools import pairwise

from ...spec import SpecError
from .arrays import raw_taps
from .request import Request
from .taps import Taps
from .words import signed_words

SIGN = re.compile(r"\A\s*:[0-9a-fA-F]{10}")
_DATA, _END, _SEGMENT, _UPPER_ADDRESS = 0, 1, 2, 4


def read(text: str, request: Request) -> Taps:
    records = sorted(_records(text))
    data = b"".join(record for _, record in records)
    steps = [(after - at, len(record)) for (at, record), (after, _) in pairwise(records)]
    size = steps[0][1] // max(steps[0][0], 1) if steps else 1  # the bytes at each address
    if not size or any(step * size != length for step, length in steps) or len(data) % size:
        raise SpecError("Its addresses have a gap or a repeat. Give every tap once.")
    if request.dtype is not None:
        return raw_taps(data, request.dtype)
    wanted = -(-(request.bits or 0) // 8)
    if size == 1 and wanted != 1 and max(len(record) for _, record in records) > 1:
        if not all(len(record) == wanted for _, record in records):
            raise SpecError(
                "It holds bytes, and does not say how they make words. Give dtype, such as "
                '">i2" for 16 bits with the high byte first, or "<i2" with the low byte first.'
            )
        size = wanted
    words = [data[at : at + size].hex() for at in range(0, len(data), size)]
    return Taps(signed_words(words, 16, request.bits, padding=8))


def _records(text: str) -> list[tuple[int, bytes]]:
    """The address and the bytes of each data record."""
    records, base = [], 0
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line:
            continue
        record = (
            bytes.fromhex(line[1:]) if re.fullmatch(r":(?:[0-9a-fA-F]{2}){5,260}", line) else b""
        )
        if not record or len(record) != record[0] + 5 or sum(record) % 256:
            raise SpecError(f"Line {number} is no Intel HEX record, or has a wrong checksum.")
        kind, payload = record[3], record[4:-1]
        if kind == _DATA and payload:
            records.append((base + int.from_bytes(record[1:3], "big"), payload))
        elif kind in (_SEGMENT, _UPPER_ADDRESS):
            base = int.from_bytes(payload, "big") << (4 if kind == _SEGMENT else 16)
        elif kind == _END and records:
            return records
    raise SpecError("It has no data, or no end record. Is it cut short?")
