"""The option -o, which names the files to write."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import click

from ..files import EXTENSIONS
from ..jobs import flag_of

Run = TypeVar("Run", bound=Callable[..., Any])


def output_option(extensions: Iterable[str] = (*EXTENSIONS, ".vhd", ".v")) -> Callable[[Run], Run]:
    return click.option(
        "-o",
        "--output",
        "outputs",
        multiple=True,
        metavar="FILE",
        help=f"A file to write, by its extension: {' '.join(extensions)}. Repeat it for more.",
    )


def command_line(words: Iterable[str], flags: Mapping[str, Any]) -> str:
    """The command again, from its first words and the flags that were given, with no -o."""
    given = ([flag_of(name)] + ([] if value is True else [value]) for name, value in flags.items())
    return shlex.join(["remezfir", *words, *(word for flag in given for word in flag)])


def with_files(text: str, files: list[str]) -> str:
    return f"{text}\nWrote {', '.join(files)}." if files else text
