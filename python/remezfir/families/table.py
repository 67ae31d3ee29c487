"""How a family enters the table of shapes, which the command line and GRC's blocks read."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import TypeVar

from ..results import Filter
from ..spec import OPTIONS, Option, Shape, by_name

Designer = TypeVar("Designer", bound=Callable[..., Filter])

FAMILIES: dict[str, Shape] = {}


def family(
    summary: str,
    *own_options: Option,
    synonyms: tuple[str, ...] = (),
    example: Mapping[str, str] | None = None,
) -> Callable[[Designer], Designer]:
    """Declares the function below it as a family. Its parameters become the family's options.

    Args:
        summary: one line for the command's --help.
        own_options: one for each parameter that is not in the common table of options, or that
            means something else here.
        synonyms: other names for the family, on the command line and in spec files.
        example: values that give a working filter, from which the designer window starts.
    """

    def declare(designer: Designer) -> Designer:
        known, name = OPTIONS | by_name(*own_options), designer.__name__
        parameters = dict(inspect.signature(designer).parameters)
        parameters.pop("progress", None)
        if unknown := [one for one in parameters if one not in known]:
            raise TypeError(
                f"The family {name} has no option {unknown[0]}. Give @family an Option."
            )
        options = {one: known[one] for one in parameters}
        required = tuple(one.name for one in parameters.values() if one.default is one.empty)
        FAMILIES[name] = Shape(
            name,
            summary,
            designer,
            options,
            required,
            synonyms,
            is_family=True,
            example=example or {},
        )
        return designer

    return declare
