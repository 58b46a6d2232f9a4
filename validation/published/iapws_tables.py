"""Reads the tables of evaluated values in two IAPWS releases, from the text of their PDF files."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rahmentafel.schemas import to_si

from ..common.progress import Progress
from .series import OriginalContent, PublishedSeries

_NUMBER = re.compile(r"\d+(\.\d+)?")
_VISCOSITY_PAGES = (4, 5, 6)
_SURFACE_TENSION_PAGES = (4, 5)


def _pages(file: Path, numbers: tuple[int, ...]) -> Iterator[tuple[int, list[list[str]]]]:
    """Each page's number, and the words of its lines."""
    from pypdf import PdfReader

    document = PdfReader(file)
    for number in numbers:
        text = document.pages[number - 1].extract_text(extraction_mode="layout")
        yield number, [line.split() for line in text.splitlines()]


def _are_numbers(words: list[str]) -> bool:
    return all(_NUMBER.fullmatch(word) for word in words)


def _evaluated(quantity: str, unit: str, celsius: str, value: str, tolerance: str) -> dict[str, Any]:
    return {
        "fluid": "water",
        "quantity": quantity,
        "value": float(to_si(float(value), unit, quantity)),
        "tolerance": float(to_si(float(tolerance), unit, quantity)),
        "temperature": float(to_si(float(celsius), "°C", "temperature")),
        "printed": value,
        "printed_unit": unit,
    }


def read_viscosity(file: Path, progress: Progress) -> OriginalContent:
    """Appendix A of the release of 1997 on viscosity, with the key ``viscosity``.

    Under a heading of temperatures, each pressure has a line of values and a line of tolerances. ``line`` counts the
    pressures. ``field`` counts the columns through all three pages, and the first is that of the pressure.
    """
    rows = []
    first_field = 2
    for page, lines in _pages(file, _VISCOSITY_PAGES):
        temperatures, *body = [words for words in lines if len(words) > 1 and _are_numbers(words)]
        for line, ((pressure, *values), tolerances) in enumerate(zip(body[::2], body[1::2], strict=True), 1):
            place = {"table": f"Appendix A, page {page}", "line": line}
            state = {"pressure": float(to_si(float(pressure), "MPa", "pressure"))}
            for field, cell in enumerate(zip(temperatures, values, tolerances, strict=True), first_field):
                rows.append(_evaluated("viscosity", "µPa s", *cell) | state | place | {"field": field})
        first_field += len(temperatures)
    return OriginalContent([PublishedSeries("viscosity", rows)])


def read_surface_tension(file: Path, progress: Progress) -> OriginalContent:
    """Table 1 of the release of 2014 on surface tension, with the key ``surface-tension``.

    Its first three columns are read: the temperature, the recommended value and its uncertainty. The others are
    calculated from the release's equation. ``line`` counts the rows through both pages.
    """
    rows: list[dict[str, Any]] = []
    for page, lines in _pages(file, _SURFACE_TENSION_PAGES):
        for words in lines:
            if len(words) > 4 and _are_numbers(words[:4]):
                place = {"table": f"Table 1, page {page}", "line": len(rows) + 1, "field": 2}
                rows.append(_evaluated("surface_tension", "mN/m", *words[:3]) | place)
    return OriginalContent([PublishedSeries("surface-tension", rows)])
