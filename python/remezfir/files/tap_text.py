"""Reads taps from text: a .coe file, a list in source code, MATLAB's printout or a table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..spec import MAX_TAPS, SpecError, format_value
from .numerals import check_radix, is_number, number, with_complex_joined
from .tap_table import table_taps

# The first line of the text files in which `save` writes an IIR filter.
SECTIONS_TITLE = "# second-order sections: b0 b1 b2 a0 a1 a2"

# Comments in C, Python, MATLAB and VHDL.
_COMMENT = r"/\*[\s\S]*?(?:\*/|\Z)|(?:^|(?<=[\s,;\]]))(?:#|%|//|--(?![\d.])).*"
# A spreadsheet's error value, such as #DIV/0!, in any language; or the ### of a column that is too
# narrow; or an empty quoted cell. Skipping one of these would lose a tap.
_SPREADSHEET_ERROR = r"#(?:N/[AD]|NV|\u041d/\u0414|[^\s#a-z]{3,12}[!?])(?![^\s,;\"])"
_SPREADSHEET_ERROR += r"|(?<=\d\n)(?:#{3,}|\"\")(?=\n[-\d])"
_COMPLEX_PAIR = r"\(([-+.\de]+),([-+.\de]+)\)"
# A number inside a conversion, such as np.float64(0.5) or VHDL's to_signed(3, 8).
_CONVERSION = (
    r"\b(?:np\.|numpy\.)(?:float|complex|int)\d+\(([^()]{1,99})\)|\bto_signed\((-?\d+), \d+\)"
)


# The lines allowed for titles and comments, in the size check that comes before any parsing.
_SPARE_LINES = 1000
# The search for lists stops after this many, so that a file full of brackets is still read quickly.
_MAX_LISTS = 99


class _List(NamedTuple):
    """A bracketed list of numbers in source code."""

    name: str  # the variable that it is assigned to, or else "line N"
    body: str  # the text between the brackets
    before: str  # the text before it on its first line
    after: str  # the text after it on its last line


def text_taps(text: str, column: str | int | None, decimal: str | None) -> list[Any]:
    """Removes comments and other notation, and reads the taps in the first format that fits."""
    lines = text.count("\n") - text.count("\n\n")
    most_lines = MAX_TAPS + _SPARE_LINES
    if lines > most_lines or text.count(",") + text.count(";") > most_lines + 4 * lines:
        raise SpecError(f"It has more than {MAX_TAPS:,} taps, which is the limit.")
    if re.search(
        r"(?im)^[ \t]*(coefdata|memory_initialization_vector)\s*=|;[ \t]*coefdata\s*=", text
    ):
        return _coe_taps(text)
    if error := re.search(_SPREADSHEET_ERROR, text):
        raise SpecError(f"Line {_line_of(text, error.start())} has {error[0]}. Give it a number.")
    # Octave's text format starts each variable with such a line.
    if len(names := re.findall(r"(?m)^# name: (\w+)", text)) > 1:
        raise SpecError(f"It holds {format_value(names)}. Save the taps alone, or with save -v7.")
    if text.startswith(SECTIONS_TITLE):
        raise SpecError("It holds an IIR filter's sections. Only FIR taps are read.")
    text = re.sub(r"(?m)^>>.*", "", text)  # commands at a MATLAB or Python prompt
    # numpy.savetxt writes the header as a comment. Keep one that names real and imaginary columns.
    text = re.sub(r"(?im)^# ?(?=(?:\w+[,;\t ]+)?(?:re|real|i)[,;\t ]+(?:im|imag|q) *$)", "", text)
    text = re.sub(_COMMENT, lambda match: "\n" * match[0].count("\n"), text, flags=re.MULTILINE)
    if re.match(rf"\s*{_COMPLEX_PAIR}\s+\(", text):  # complex numbers, from Octave or C++
        text = re.sub(_COMPLEX_PAIR, r"\1+\2j", text)
    text = with_complex_joined(re.sub(_CONVERSION, r"\1\2", text))
    if cut := re.search(r"(?m)\.\.\.[ \t]*[,\d-]|^[ \t]*\.\.\.", text):
        raise SpecError(
            f"Line {_line_of(text, cut.start())} has '...', where a printout leaves taps out. Save "
            "them all, as with numpy.savetxt."
        )
    text = re.sub(r"(?m)\.\.\.[ \t]*$|\\$", " ", text)  # line continuations
    taps = _list_taps(text, column)
    taps = _printout_taps(text) if taps is None else taps
    return table_taps(text, column, decimal) if taps is None else taps


def stated_fraction_bits(text: str) -> int | None:
    """The fraction bits in the header comment of our own .coe, .h and .vhd files, or else None."""
    match = re.search(r"with\W+the\W+sign,\W+times\W+2\^(-?\d{1,3})\.", text[:100_000])
    return -int(match[1]) if match else None


def _line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _numbers(words: list[str]) -> list[Any]:
    for index, word in enumerate(words):
        if not is_number(word):
            raise SpecError(f"Tap {index} is {format_value(word)}. Give a decimal number.")
    return [number(word) for word in words]


def _coe_taps(text: str) -> list[Any]:
    """Reads a Xilinx .coe file in radix 10, or in two's complement in radix 2 or 16."""
    fields: dict[str, str] = {}
    if early := re.search(r"(?m)^[^;\n]*\d[ \t]*;\s*-?\d+\s*[,;]", text):
        raise SpecError(
            f"Line {_line_of(text, early.start())} ends the list with a semicolon, and more taps "
            "follow. Put commas between them."
        )
    # A semicolon ends a statement, and also starts a comment.
    text = re.sub(r"(?m)^[ \t]*;.*\S.*|(?<=;)(?![ \t]*\w+[ \t]*=).*", "", text)
    if unfinished := re.search(r",\s*[,;]|[^;\s]\s*\Z", text.rstrip()):
        raise SpecError(
            f"A tap is missing on line {_line_of(text, unfinished.start())}, or the file is cut "
            "short. One semicolon, after the last tap, ends the list."
        )
    for statement in text.split(";"):
        key, _, value = statement.partition("=")
        key = "".join(key.lower().split()[-1:]).replace("memory_initialization_", "")
        if key in fields and key:
            raise SpecError(f"{format_value(key)} is given twice. Keep one.")
        fields[key] = value.strip()
    words = fields.get("coefdata", fields.get("vector", "")).replace(",", " ").split()
    radix, width = fields.get("radix"), fields.get("coefficient_width", "")
    if radix == "10":
        return _numbers(words)
    if radix not in ("2", "16"):
        raise SpecError(f"Its radix is {format_value(radix)}. Give 'radix = 10;', or 2 or 16.")
    for word in words:
        if not re.fullmatch("[01]{1,64}" if radix == "2" else "[0-9a-fA-F]{1,16}", word):
            raise SpecError(f"{format_value(word)} is no number of up to 64 bits in radix {radix}.")
    values, lengths = [int(word, int(radix)) for word in words], {len(word) for word in words}
    bits_used = max(values, default=0).bit_length()
    bits = max(lengths, default=1) * (4 if radix == "16" else 1)
    if re.fullmatch(r"[1-9]\d?", width):
        bits = int(width)
    elif len(lengths) > 1 or (radix == "16" and bits - 4 < bits_used < bits):
        bits = 0  # unknown: 3FFFF, for example, is -1 in 18 bits but positive in 20
    if not bits_used:  # every tap is 0, in a word of any length
        return [0.0] * len(values)
    if bits_used > bits:
        raise SpecError(
            f"In radix {radix}, the taps' signs depend on the word length, and that is "
            f"{'too short' if width else 'not given'}. Add a line such as "
            f"'coefficient_width = {bits_used};'."
        )
    # In two's complement, a word whose top bit is set stands for its value minus 2^bits.
    return [float(value - (value >> (bits - 1) << bits)) for value in values]


def _bracket_spans(text: str) -> Iterator[tuple[int, int]]:
    """Yields the start and end of each outermost pair of brackets."""
    depth = start = 0
    for bracket in re.finditer(r"[\[\](){}]", text):
        if bracket[0] in "[({":
            if not depth:
                start = bracket.start()
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                yield start, bracket.end()
    if depth and re.match(r"[\[({\s]+[-+.\d]", text[start:]):
        raise SpecError(
            f"The bracket on line {_line_of(text, start)} is never closed. Is it cut short?"
        )


def _list_taps(text: str, column: str | int | None) -> list[Any] | None:
    """Reads a MATLAB, Python, C or VHDL list. Returns None if the text has no such list."""
    lists: list[_List] = []
    outside, last = [], 0
    for start, end in _bracket_spans(text):
        before = text[max(start - 200, 0) : start].rpartition("\n")[2]
        body = re.sub(r",\s*dtype\s*=[^)]*", "", text[start + 1 : end - 1])
        named = re.search(r"(\w+)[^=\w]*(?:\[\w*\] *|: [^=]*)?= *(?:[\w.]*|.*[*/] *)$", before)
        is_list = named or re.fullmatch(r"\s*(?:(?:np\.|numpy\.)?array)?|.*[*:] *", before)
        if (
            is_list
            and re.match(r"[\[(\s]*[-+.\d]", body)
            and not re.search(r"[A-Za-z]{3} ", body[:80])
        ):
            after = text[end : end + 99].partition("\n")[0]
            name = named[1] if named else f"line {_line_of(text, start)}"
            lists.append(_List(name, body, before, after))
            outside.append(text[last:start])
            last = end
        if len(lists) > _MAX_LISTS:
            break
    rest = " ".join([*outside, text[last:]])
    # A line of bare numbers outside the brackets means that the text is a table after all.
    if not lists or re.search(r"(?m)^[ \t]*[-+]?\.?\d[-+.,;\deE \t]*$", rest):
        return None
    chosen = [entry for entry in lists if column is None or entry.name == column]
    if len(chosen) != 1:
        names = [entry.name for entry in lists]
        raise SpecError(
            f"It has the lists {format_value(names)}. Keep one, or give its name as column."
        )
    name, body, before, after = chosen[0]
    changes = re.findall(rf"(?m)(?:^|;)[ \t]*{name}(?:[(\[].{{0,40}}[)\]])? *[-+*/]?=", text)
    if len(changes) > 1:
        raise SpecError(f"{name} is changed after its list, and no code is run. Save its values.")
    if re.search(r"[*/-] *[\w.]*$", before) or not re.fullmatch(
        r"\s*(?:\.?'|\.T)?\s*(?:[;,].*)?", after
    ):
        raise SpecError(
            f"The list is part of an expression, {format_value(before + '[...]' + after)}, and no "
            "code is run. Save its values."
        )
    if gap := re.search(r",\s*,", body):
        raise SpecError(
            f"A tap is missing after {format_value(body[: gap.start()][-20:])}. Give it a number."
        )
    rows = [re.sub(r"[\[(,]", " ", row).split() for row in re.split(r"[;\])]", body)]
    rows = [row for row in rows if row]
    if len(rows) > 1 and max(map(len, rows)) > 1:
        raise SpecError(
            f"The list has {len(rows)} rows of up to {max(map(len, rows))} values, or decimal "
            "commas. Give one row or one column, with decimal points and complex taps as 1+2j."
        )
    words = [word for row in rows for word in row]
    check_radix(words)
    return _numbers(words)


def _printout_taps(text: str) -> list[Any] | None:
    """Reads MATLAB's printout, with its "1.0e-03 *" factor or its "Columns 1 through 8" headings.

    Returns None if the text has neither.
    """
    factor_line, heading_line = (
        r"(?m)^ *(1\.0e[+-]\d{2,3}) \* *$",
        r"(?m)^ *Columns? \d+(?: (?:through|and) \d+)?:? *$",
    )
    scale = re.search(factor_line, text)
    if not scale and not re.search(heading_line, text):
        return None
    words = re.sub(
        r"\A\s*\w+ =", "", re.sub(heading_line, "", re.sub(factor_line, "", text))
    ).split()
    return [value * float(scale[1] if scale else 1) for value in _numbers(words)]
