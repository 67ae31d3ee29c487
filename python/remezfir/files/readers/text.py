"""Reads taps from text: a list in source code, MATLAB's printout or a table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...spec import SpecError, format_value
from ..numerals import check_radix, numbers_in, with_complex_joined
from .pandas_table import without_pandas_headings
from .request import IS_IIR, Request
from .table import table_taps

# The first line of the text files in which `save` writes an IIR filter.
SECTIONS_TITLE = "# second-order sections: b0 b1 b2 a0 a1 a2"

# Comments in C, Python, MATLAB and VHDL.
_COMMENT = r"/\*[\s\S]*?(?:\*/|\Z)|(?:^|(?<=[\s,;\]]))(?:#|%|//|--(?![\d.])).*"
# A spreadsheet's error value, such as #DIV/0!, in any language; or the ### of a column that is too
# narrow; or an empty quoted cell. Skipping one of these would lose a tap.
_SPREADSHEET_ERROR = r"#(?:N/[AD]|NV|\u041d/\u0414|[^\s#a-z]{3,12}[!?])(?![^\s,;\"])"
_SPREADSHEET_ERROR += r"|(?<=\d\n)(?:#{3,}|\"\")(?=\n[-\d])"
# The heading of a denominator between two lines of numbers. As a comment it would join them.
_DENOMINATOR = (
    r"(?im)\d[ \t,;]*\n\s{0,99}[#%/*; ]*(?:den\w*|feedback|a)\b[a-z :=*/]{0,30}\n\s{0,99}[-+.\d]"
)
_COMPLEX_PAIR = r"\(([-+.\de]+),([-+.\de]+)\)"
# A number inside a conversion, such as np.float64(0.5) or VHDL's to_signed(3, 8).
_CONVERSION = (
    r"\b(?:np\.|numpy\.)(?:float|complex|int)\d+\(([^()]{1,99})\)|\bto_signed\((-?\d+), \d+\)"
)


# The search for lists stops after this many, so that a file full of brackets is still read quickly.
_MAX_LISTS = 99


class _List(NamedTuple):
    """A bracketed list of numbers in source code."""

    name: str  # the variable that it is assigned to, or else "line N"
    body: str  # the text between the brackets
    before: str  # the text before it on its first line
    after: str  # the text after it on its last line


def text_taps(text: str, request: Request) -> list[Any]:
    """Removes comments and other notation, and reads the taps in the first format that fits."""
    column, decimal = request.column, request.decimal
    text = without_pandas_headings(text, request.header)
    if error := re.search(_SPREADSHEET_ERROR, text):
        raise SpecError(f"Line {line_of(text, error.start())} has {error[0]}. Give it a number.")
    if text.startswith(SECTIONS_TITLE) or (column is None and re.search(_DENOMINATOR, text)):
        raise SpecError(IS_IIR)
    text = re.sub(r"(?m)^>>.*", "", text)  # commands at a MATLAB or Python prompt
    # numpy.savetxt writes the header as a comment. Keep one that names real and imaginary columns.
    text = re.sub(r"(?im)^# ?(?=(?:\w+[,;\t ]+)?(?:re|real|i)[,;\t ]+(?:im|imag|q) *$)", "", text)
    text = re.sub(_COMMENT, lambda match: "\n" * match[0].count("\n"), text, flags=re.MULTILINE)
    if re.match(rf"\s*{_COMPLEX_PAIR}\s+\(", text):  # complex numbers, from Octave or C++
        text = re.sub(_COMPLEX_PAIR, r"\1+\2j", text)
    text = with_complex_joined(re.sub(_CONVERSION, r"\1\2", text))
    if cut := re.search(r"(?m)\.\.\.[ \t]*[,\d-]|^[ \t]*\.\.\.", text):
        raise SpecError(
            f"Line {line_of(text, cut.start())} has '...', where a printout leaves taps out. Save "
            "them all, as with numpy.savetxt."
        )
    text = re.sub(r"(?m)\.\.\.[ \t]*$|\\$", " ", text)  # line continuations
    taps = _list_taps(text, column)
    taps = _printout_taps(text) if taps is None else taps
    return table_taps(text, column, decimal) if taps is None else taps


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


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
            f"The bracket on line {line_of(text, start)} is never closed. Is it cut short?"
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
            name = named[1] if named else f"line {line_of(text, start)}"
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
        kind = ", as an IIR filter does" if {"b", "a"} <= set(names) else ""
        raise SpecError(
            f"It has the lists {format_value(names)}{kind}. Keep one, or give its name as column."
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
    return numbers_in(words)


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
    return [value * float(scale[1] if scale else 1) for value in numbers_in(words)]
