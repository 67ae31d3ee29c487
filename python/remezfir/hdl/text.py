"""Formats text for generated files, and makes users' names and comments safe to put in them."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Sequence

from ..spec import SpecError, format_value

WIDTH = 100  # the length of a generated line
# The longest name and comment that a user may give, in characters.
MAX_NAME = 128
MAX_COMMENT = 100_000

# The additional permission that the README states beside the GPL.
LICENCE = (
    "This file is yours, with no conditions. As an additional permission under section 7 of the "
    "GPL, the authors of gr-remezfir let you use, change and share all of it under any terms."
)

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
# The keywords of Verilog-2005 and of SystemVerilog, as which many tools read any file.
_VERILOG_KEYWORDS = """
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic
    before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle
    checker class clocking cmos config const constraint context continue cover covergroup coverpoint
    cross deassign default defparam design disable dist do edge else end endcase endchecker endclass
    endclocking endconfig endfunction endgenerate endgroup endinterface endmodule endpackage
    endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event
    eventually expect export extends extern final first_match for force foreach forever fork
    forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins
    implements implies import incdir include initial inout input inside instance int integer
    interconnect interface intersect join join_any join_none large let liblist library local
    localparam logic longint macromodule matches medium modport module nand negedge nettype new
    nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos
    posedge primitive priority program property protected pull0 pull1 pulldown pullup
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime
    ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always
    s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled
    signed small soft solve specify specparam static string strong strong0 strong1 struct super
    supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time
    timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union
    unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait
    wait_order wand weak weak0 weak1 while wildcard wire with within wone wor wreal xnor xor bool
"""


def checked_verilog_name(name: str) -> str:
    """Like `checked_name`, and it also refuses Verilog's keywords."""
    if checked_name(name) in _VERILOG_KEYWORDS.split():
        raise SpecError(f"name is {name!r}, which Verilog uses itself. Try '{name}_fir'.")
    return name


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
            f"name is {format_value(name)}, which is no identifier for HDL. Give up to {MAX_NAME} "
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
    lines = (printable(line.expandtabs(4)) for line in comment.splitlines())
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


def in_columns(statements: Sequence[str]) -> list[str]:
    """Short statements, side by side in lines that leave room for an indent."""
    width = max(map(len, statements)) + 1
    count = max((WIDTH - 4) // width, 1)
    rows = (statements[start : start + count] for start in range(0, len(statements), count))
    return ["".join(one.ljust(width) for one in row).rstrip() for row in rows]


def aggregate(values: Iterable[object], indent: int, width: int = WIDTH) -> str:
    """A VHDL aggregate for an array that begins at 0. VHDL requires the index of a lone element."""
    values = list(values)
    return f"(0 => {values[0]})" if len(values) == 1 else f"(\n{listed(values, indent, width)})"


def bit_string(value: int, width: int) -> str:
    """The `width` two's complement bits of `value`, as a VHDL string literal."""
    return f'"{value % (1 << width):0{width}b}"'


def printable(text: str) -> str:
    """The text with everything but printable ASCII escaped."""
    return re.sub(r"[^ -~]", lambda match: ascii(match[0])[1:-1], text)


def in_words(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
