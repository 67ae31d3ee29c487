"""The manual's Python runs as it stands."""

import re
import sys

import pytest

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


def test_the_firdes_picture_can_be_drawn(tmp_path):
    run(sys.executable, ROOT / "examples/firdes_comparison.py", tmp_path / "firdes.png")
    assert (tmp_path / "firdes.png").read_bytes().startswith(b"\x89PNG")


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
