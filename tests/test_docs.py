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
