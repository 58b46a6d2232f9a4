"""The tables of a web page."""

import re
from typing import Any

from ..questions import NoTableError
from ..raw_rows import Spanned
from ..raw_table import check_size, check_width
from .page import CellPage, ListedPage

_WIDEST_SPAN = 500


def _text(element: Any) -> str:
    """The words of a cell. A raised number is an exponent, and raised letters are the marks of footnotes."""
    for raised in element.iter("sup"):
        exponent = re.fullmatch(r"[-+−–]?\d+", raised.text_content().strip())
        tail = raised.tail
        raised.clear()
        raised.text, raised.tail = exponent and f"^{exponent[0].replace('–', '-')}", tail
    for line_break in element.iter("br"):
        line_break.text = " "
    return " ".join(element.text_content().split())


def _span(cell: Any, attribute: str) -> int:
    digits = re.match(r"\d{0,6}", cell.get(attribute, "").strip())
    return min(int((digits and digits[0]) or 1), _WIDEST_SPAN) or 1


def _rows(table: Any) -> list[list[str]]:
    """A cell that spans rows is repeated in each, and one that spans columns covers them, as in a workbook."""
    lines = table.xpath("./tr | ./*/tr")
    rows: list[dict[int, str]] = [{} for _ in lines]
    for top, line in enumerate(lines):
        left = 0
        for cell in line.xpath("./th | ./td"):
            while left in rows[top]:
                left += 1
            covered = [_text(cell), *[Spanned()] * (_span(cell, "colspan") - 1)]
            check_width(left + len(covered))
            check_size(len(rows), left + len(covered))
            for row in rows[top : top + _span(cell, "rowspan")]:
                row.update(enumerate(covered, left))
    captions = [[_text(caption)] for caption in table.xpath("./caption")]
    return [*captions, *([row.get(at, "") for at in range(max(row, default=0) + 1)] for row in rows)]


def html_pages(text: str) -> list[CellPage]:
    """A page for each table, named by its number. The caption is its first row."""
    from lxml import etree, html

    try:
        tables = html.fromstring(text.encode(), parser=html.HTMLParser(encoding="utf-8")).xpath("//table")
    except (etree.LxmlError, ValueError) as error:
        raise NoTableError(f"It is not readable HTML ({error}).") from error
    return [ListedPage(_rows(table), sheet=str(number)) for number, table in enumerate(tables, 1)]
