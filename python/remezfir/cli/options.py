"""Turns the table of options into the command's flags."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import click

from ..jobs import flag_of
from ..spec import Form, Option


def with_options(options: Mapping[str, Option]) -> Callable[[Any], Any]:
    """Adds a flag for each. Values stay text, so that flags and spec files have one reader."""

    def decorated(function: Any) -> Any:
        for name, option in reversed([*options.items()]):
            if option.form is Form.BANDS:
                continue
            add_flag = click.option(
                flag_of(name),
                name,
                default=None,
                help=option.help,
                is_flag=option.form is Form.FLAG,
                metavar={
                    Form.FLAG: None,
                    Form.NUMBER: "N",
                    Form.TABLE: "FILE",
                    Form.FILES: "FILES",
                }.get(option.form, "TEXT"),
            )
            function = add_flag(function)
        return function

    return decorated


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were on the command line."""
    return {
        name: value for name, value in options.items() if value is not None and value is not False
    }
