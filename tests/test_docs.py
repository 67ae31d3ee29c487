"""The manual's Python runs as it stands."""

import re
import sys

import pytest

from flowgraphs import grcc
from helpers import ROOT, python, run

PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if "```python" in page.read_text()
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_without_a_warning(page, tmp_path):
    program = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
    assert "Warning" not in python(program, cwd=tmp_path)


@pytest.mark.parametrize("name", ["firdes_comparison", "mask_gallery"])
def test_a_picture_can_be_drawn(name, tmp_path):
    run(sys.executable, ROOT / f"examples/{name}.py", tmp_path / "picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_every_link_leads_to_a_page_and_a_heading():
    broken = []
    for page in ROOT / "README.md", *(ROOT / "docs").glob("*.md"):
        for name, anchor in re.findall(r"\]\(([\w./]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / name if name else page
            text = target.read_text() if anchor and target.exists() else ""
            headings = [
                re.sub(r"[^\w -]", "", one).lower() for one in re.findall(r"(?m)^#+ (.*)", text)
            ]
            if not target.exists() or (
                anchor and anchor not in [one.replace(" ", "-") for one in headings]
            ):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_the_tutorial_shows_what_it_prints(tmp_path):
    """Apart from the numbers, since a search for integers may end elsewhere on another CPU."""
    page = (ROOT / "docs/tutorial.md").read_text()
    program = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    shown = re.findall(r"```python\n[^`]*```\n\n```text\n(.*?)```", page, re.DOTALL)
    printed = re.sub(r"[\d.]+", "#", python(program, cwd=tmp_path))
    assert len(shown) >= 5
    assert [text for text in shown if re.sub(r"[\d.]+", "#", text) not in printed] == []


@pytest.mark.parametrize(
    "name, least, most", [("stock", 59, 61), ("optimal", 70, 71), ("bit_true", 70, 74)]
)
def test_the_tutorials_flowgraphs_reject_the_neighbour(name, least, most, tmp_path):
    script = grcc(ROOT / f"examples/tutorial/{name}.grc", tmp_path)
    output = run(sys.executable, script, cwd=tmp_path)
    assert least < float(re.search(r"neighbour is (\S+) dB down", output)[1]) < most
