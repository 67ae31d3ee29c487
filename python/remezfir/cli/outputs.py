"""The option -o, which names the files to write."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

from ..files import EXTENSIONS

Run = TypeVar("Run", bound=Callable[..., Any])


def output_option(extensions: Iterable[str] = (*EXTENSIONS, ".vhd")) -> Callable[[Run], Run]:
    return click.option(
        "-o",
        "--output",
        "outputs",
        multiple=True,
        metavar="FILE",
        help=f"A file to write, by its extension: {' '.join(extensions)}. Repeat it for more.",
    )


def with_files(text: str, files: list[str]) -> str:
    return f"{text}\nWrote {', '.join(files)}." if files else text
