"""Formats text for generated files, and makes users' names and comments safe to put in them."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable

from ..spec import SpecError, format_value

WIDTH = 100  # the length of a generated line
# The longest name and comment that a user may give, in characters.
MAX_NAME = 128
MAX_COMMENT = 100_000

# The reserved words of VHDL-93, 2008 and 2019.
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
# An entity with one of these names would hide a library name that its own code uses.
_PREDEFINED = """
    ieee integer natural resize rising_edge signed std std_logic std_logic_vector to_integer
    to_signed to_unsigned unsigned work
"""


def checked_name(name: str) -> str:
    """Returns `name` if it is a usable VHDL identifier, and raises `SpecError` otherwise.

    Such a name is also a safe file name, and a valid start for a C identifier.
    """
    if (
        not isinstance(name, str)
        or not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name[:1000])
        or len(name) > MAX_NAME
    ):
        raise SpecError(
            f"name is {format_value(name)}, which is no VHDL identifier. Give up to {MAX_NAME} "
            "ASCII letters, digits and single underscores, with a letter first and no underscore "
            "last."
        )
    if name.lower() in _RESERVED.split() + _PREDEFINED.split():
        raise SpecError(f"name is {name!r}, which VHDL uses itself. Try '{name}_fir'.")
    return name


def is_name(name: str) -> bool:
    """Checks whether the exports accept `name` as the name of an entity or a table.

    Args:
        name: the name to check. Nothing is raised for a bad one.

    Returns:
        True if it is a VHDL identifier of up to 128 characters that VHDL does not use itself.

    >>> from gnuradio.remezfir.export import is_name
    >>> is_name("lowpass_48k"), is_name("48k"), is_name("signal")
    (True, False, False)
    """
    try:
        return bool(checked_name(name))
    except SpecError:
        return False


def quote_comment(comment: str) -> list[str]:
    """Wraps a user's comment into lines of printable ASCII, with other characters escaped.

    Each line starts with ">", so that no tool can read it as a pragma.
    """
    if not isinstance(comment, str) or len(comment) > MAX_COMMENT:
        raise SpecError(
            f"comment is {format_value(comment)}. Give up to {MAX_COMMENT:,} characters of text."
        )
    lines = (re.sub(r"[^ -~]", _escaped, line.expandtabs(4)) for line in comment.splitlines())
    return [f"> {part}" for line in lines for part in textwrap.wrap(line, WIDTH - 9) or [""]]


def commented(mark: str, lines: Iterable[str]) -> str:
    """Wraps the lines as a comment that starts with `mark`. Indented lines get a hanging indent."""
    parts = []
    for line in lines:
        hanging = "    " if line.startswith(" ") else ""
        parts += textwrap.wrap(line, WIDTH - 7, subsequent_indent=hanging) or [""]
    return "\n".join(f"{mark} {part}".rstrip() for part in parts)


def listed(values: Iterable[object], indent: int, width: int = WIDTH) -> str:
    """Joins the values with commas, in lines of up to `width` that are all indented."""
    lines = [""]
    for value in values:
        if lines[-1] and indent + len(lines[-1]) + len(str(value)) + 2 > width:
            lines.append("")
        lines[-1] += f"{value}, "
    return "\n".join(" " * indent + line.rstrip() for line in lines).removesuffix(",")


def aggregate(values: Iterable[object], indent: int, width: int = WIDTH) -> str:
    """A VHDL aggregate for an array that begins at 0. VHDL requires the index of a lone element."""
    values = list(values)
    return f"(0 => {values[0]})" if len(values) == 1 else f"(\n{listed(values, indent, width)})"


def bit_string(value: int, width: int) -> str:
    """The `width` two's complement bits of `value`, as a VHDL string literal."""
    return f'"{value % (1 << width):0{width}b}"'


def _escaped(match: re.Match[str]) -> str:
    return ascii(match[0])[1:-1]
