"""The tabs of the site, and the order of the manual."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import rahmentafel.manual

from .markup import Page, escape

MANUAL_FOLDER = Path(rahmentafel.manual.__file__).parent
MANUAL = {
    "Start here": ("getting-started", "glossary", "limits"),
    "Data and formulations": ("loading-data", "published-data", "formulations", "uncertainty"),
    "Calculations": ("sheets-and-tables", "heat-balance", "which-formulation", "plots", "methods"),
    "Your measurements": ("your-measurements", "table-spec", "collections"),
    "Evidence": ("scoring", "findings", "archive", "claims", "performance"),
    "The project": ("data-format", "contributing"),
}
FOR_CODE = ("your-model", "conformance", "baselines", "conformance-trial")
"""The pages of the manual that stand in the tab for those who check their code."""
_IN_GENERATED_PAGES = ("libraries",)


def menu(pages: Iterable[Page]) -> list[Any]:
    """Entries for mkdocs, nested by each page's ``group``, in the order in which the groups first occur."""
    top: list[Any] = []
    lists: dict[tuple[str, ...], list[Any]] = {(): top}
    for page in pages:
        for depth in range(1, len(page.group) + 1):
            if (group := page.group[:depth]) not in lists:
                lists[group] = []
                lists[group[:-1]].append({escape(group[-1]): lists[group]})
        lists[page.group].append({escape(page.title): page.path})
    return top


def _manual_pages() -> set[str]:
    return {path.stem for path in MANUAL_FOLDER.glob("*.md")}


def written(names: Iterable[str]) -> list[str]:
    """Entries for those of the pages that the manual has."""
    return [f"{name}.md" for name in names if name in _manual_pages()]


def unplaced() -> list[str]:
    """The pages of the manual that are in no list above. The site shows them last, and a test reports them."""
    return sorted(_manual_pages().difference(FOR_CODE, _IN_GENERATED_PAGES, *MANUAL.values()))
