"""Reads the blocks of a GRC flowgraph as text, from YAML or from the XML of GNU Radio 3.7."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from ..spec import SpecError
from .reading import contents, text_of

_MAX_CHARACTERS = 4 << 20


class GrcBlock(NamedTuple):
    """`name` is its ID in the flowgraph, and `kind` the id of its definition."""

    name: str
    kind: str
    fields: dict[str, str]


def read_flowgraph(path: Path) -> list[GrcBlock]:
    """The blocks that are neither disabled nor bypassed."""
    text = text_of(contents(path))
    if len(text) > _MAX_CHARACTERS:
        raise SpecError(f"A flowgraph can have at most {_MAX_CHARACTERS >> 20} MiB.")
    return _from_xml(text) if text.lstrip().startswith("<") else _from_yaml(text)


def _from_yaml(text: str) -> list[GrcBlock]:
    import yaml

    try:
        graph = yaml.load(text, yaml.BaseLoader)  # it makes only strings, lists and dictionaries
    except (yaml.YAMLError, RecursionError) as error:
        raise _not_a_flowgraph(" ".join(str(error).split())[:200]) from None
    if not isinstance(graph, dict) or "options" not in graph:
        raise _not_a_flowgraph("it has no options block")
    blocks, found = graph.get("blocks") or [], []
    for block in blocks if isinstance(blocks, list) else [None]:
        own = _texts(block)
        if not isinstance(block, dict) or not own.keys() >= {"name", "id"}:
            raise _not_a_flowgraph("a block has no name or no id")
        if _texts(block.get("states")).get("state", "").lower() in ("", "enabled", "true", "1"):
            found.append(GrcBlock(own["name"], own["id"], _texts(block.get("parameters"))))
    return found


def _texts(table: Any) -> dict[str, str]:
    pairs = table.items() if isinstance(table, dict) else ()
    return {name: value for name, value in pairs if isinstance(value, str)}


def _from_xml(text: str) -> list[GrcBlock]:
    from xml.etree import ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise _not_a_flowgraph(str(error)) from None
    if root.tag != "flow_graph":
        raise _not_a_flowgraph("it has no flow_graph element")
    found = []
    for block in root.findall("block"):
        fields = {one.findtext("key", ""): one.findtext("value", "") for one in block.iter("param")}
        if fields.get("_enabled", "1") in ("True", "1"):
            found.append(GrcBlock(fields.get("id", ""), block.findtext("key", ""), fields))
    return found


def _not_a_flowgraph(reason: str) -> SpecError:
    return SpecError(f"It is no flowgraph: {reason}. Give a .grc file as GRC saves it.")
