"""Users' names and remarks, made safe for the files that they go into."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable

from ..spec import SpecError, shown

WIDTH = 100
MOST_NAME = 128
MOST_COMMENT = 100_000

# Of VHDL-93, 2008 and 2019.
_RESERVED = """
    abs access after alias all and architecture array assert assume assume_guarantee attribute begin
    block body buffer bus case component configuration constant context cover default disconnect
    downto else elsif end entity exit fairness file for force function generate generic group
    guarded if impure in inertial inherit inout is label library linkage literal loop map mod nand
    new next nor not null of on open or others out package parameter port postponed private
    procedure process property protected pure range record register reject release rem report
    restrict restrict_guarantee return rol ror select sequence severity shared signal sla sll sra
    srl strong subtype then to transport type unaffected units until use variable view vmode vpkg
    vprop vunit wait when while with xnor xor
"""
# An entity of such a name would hide what its own code takes from the libraries.
_PREDEFINED = """
    ieee integer natural resize rising_edge signed std std_logic std_logic_vector to_integer
    to_signed to_unsigned unsigned work
"""


def checked_name(name: str) -> str:
    """It is a VHDL identifier, and so a safe file name and the start of a C identifier too."""
    if (
        not isinstance(name, str)
        or not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name[:1000])
        or len(name) > MOST_NAME
    ):
        raise SpecError(
            f"name is {shown(name)}, which is no VHDL identifier. Give up to {MOST_NAME} ASCII "
            "letters, digits and single underscores, with a letter first and no underscore last."
        )
    if name.lower() in _RESERVED.split() + _PREDEFINED.split():
        raise SpecError(f"name is {name!r}, which VHDL uses itself. Try '{name}_fir'.")
    return name


def is_name(name: str) -> bool:
    """Whether the exports take it."""
    try:
        return bool(checked_name(name))
    except SpecError:
        return False


def quoted(comment: str) -> list[str]:
    """Lines of printable ASCII. The mark before each keeps a tool from reading it as a pragma."""
    if not isinstance(comment, str) or len(comment) > MOST_COMMENT:
        raise SpecError(
            f"comment is {shown(comment)}. Give up to {MOST_COMMENT:,} characters of text."
        )
    lines = (re.sub(r"[^ -~]", _escaped, line.expandtabs(4)) for line in comment.splitlines())
    return [f"> {part}" for line in lines for part in textwrap.wrap(line, WIDTH - 9) or [""]]


def commented(mark: str, lines: Iterable[str]) -> str:
    """An indented line goes on further indented."""
    parts = []
    for line in lines:
        hanging = "    " if line.startswith(" ") else ""
        parts += textwrap.wrap(line, WIDTH - 7, subsequent_indent=hanging) or [""]
    return "\n".join(f"{mark} {part}".rstrip() for part in parts)


def listed(values: Iterable[object], indent: int, width: int = WIDTH) -> str:
    """Separated by commas, in lines that are all indented."""
    lines = [""]
    for value in values:
        if lines[-1] and indent + len(lines[-1]) + len(str(value)) + 2 > width:
            lines.append("")
        lines[-1] += f"{value}, "
    return "\n".join(" " * indent + line.rstrip() for line in lines).removesuffix(",")


def aggregate(values: Iterable[object], indent: int, width: int = WIDTH) -> str:
    """For a VHDL array that begins at 0. One of a single value has to name it."""
    values = list(values)
    return f"(0 => {values[0]})" if len(values) == 1 else f"(\n{listed(values, indent, width)})"


def bits_of(value: int, width: int) -> str:
    """Two's complement, as a VHDL string."""
    return f'"{value % (1 << width):0{width}b}"'


def _escaped(match: re.Match[str]) -> str:
    return ascii(match[0])[1:-1]
