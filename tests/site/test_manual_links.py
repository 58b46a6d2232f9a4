"""The site does not build with a broken link in the manual. These tests find one without a build."""

import re

import markdown
import pytest

from rahmentafel.site import navigation

pytestmark = pytest.mark.slow

GENERATED = re.compile(r"(api|index|(api|datasets|formulations|published|compare|articles|steam-tables)/[\w.-]+)\.md")
"""Pages that the build writes, and whose links only the build can check."""
PAGES = {
    path.name: markdown.markdown(path.read_text(encoding="utf-8"), extensions=["tables", "fenced_code", "toc"])
    for path in navigation.MANUAL_FOLDER.glob("*.md")
}


@pytest.mark.parametrize("page", sorted(PAGES))
def test_every_link_leads_to_a_page_and_a_heading(page):
    broken = []
    for file, anchor in re.findall(r'<a href="((?:[^":#]+\.md)?)(?:#([^"]+))?"', PAGES[page]):
        target = PAGES.get(file or page)
        if not GENERATED.fullmatch(file) and (target is None or (anchor and f'id="{anchor}"' not in target)):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_every_page_has_its_place_in_the_navigation():
    assert navigation.unplaced() == []
