import re

import pytest

from support.runtimes import ROOT
from wjio_tools.catalog.pages import current_text, page_paths

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("path", page_paths(ROOT / "docs/models"), ids=lambda path: path.name)
def test_the_generated_tables_are_current(path):
    assert path.read_text(encoding="utf-8") == current_text(path), "run `make docs`"


def anchors(path):
    headings = re.findall(r"^#+ (.+)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_every_link_leads_somewhere(path):
    for name, anchor in re.findall(r"\]\(([^:)#]*)#?([^:)]*)\)", path.read_text(encoding="utf-8")):
        target = path.parent / name if name else path
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
