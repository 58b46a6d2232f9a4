"""Guesses which page holds the table: the separator of a text, or the sheet of a workbook."""

import re
from collections.abc import Sequence

from rahmentafel.schemas import FLUIDS

from ..cells import is_number
from ..formats.page import CellPage
from ..formats.text import SPACES
from ..options import Options
from ..questions import Doubt, OpenQuestion, asking, remedy
from ..raw_rows import is_data
from ..substances import subject_of
from .heading import UNDERSTOOD, guess_header

_RUN_TOGETHER = re.compile(r"^[0-9]+(?: {2,}|\t)[-+]?[0-9]")
"""What a comma makes of aligned numbers with decimal commas."""
_ROWS_TRIED = 20


def _separator_rank(page: CellPage, options: Options) -> tuple[bool, int, int, bool]:
    """What speaks for a separator: a header that is understood, and rows of clean numbers under it."""
    place, score, _ = guess_header(page.head, options)
    body = [cells for line, cells in page.head if line >= place.first_row][:_ROWS_TRIED]
    data = [cells for cells in body if is_data(cells) and not any(map(_RUN_TOGETHER.search, cells))]
    clean = sum(all(is_number(cell) or not re.search(r"\d", cell) for cell in cells) for cells in data)
    return score >= UNDERSTOOD and bool(data), score, clean, bool(data)


def _by_separator(pages: Sequence[CellPage], options: Options) -> CellPage:
    """Spaces are the last resort, as they lose the empty cells."""
    ranks: dict[CellPage, tuple[bool, int, int, bool]] = {}
    for page in pages:
        if page.separator != SPACES or not any(is_good for is_good, *_ in ranks.values()):
            ranks[page] = _separator_rank(page, options)
    return max(ranks, key=ranks.__getitem__)


def sheet_rank(page: CellPage, options: Options) -> tuple[int, bool]:
    """What speaks for a sheet: a header that is understood, or else any numbers."""
    rows = page.glance()
    return min(guess_header(rows, options).score, UNDERSTOOD), any(is_data(cells) for _, cells in rows)


def sheets_to_read(pages: Sequence[CellPage], options: Options) -> list[CellPage]:
    """The visible sheets, without those that are named after another substance if there are others."""
    visible = [page for page in pages if page.is_visible]
    if not visible:
        text = f"All its sheets are hidden: {[page.sheet for page in pages]}."
        raise asking(OpenQuestion(Doubt.SHEET, text, (remedy(sheet=pages[0].sheet),), "Or name another one."))
    wanted = (None, *(name for name in FLUIDS if options.fluid in (None, name)))
    return [page for page in visible if subject_of(str(page.sheet), options.fluid) in wanted] or visible


def choose_page(pages: Sequence[CellPage], options: Options) -> CellPage:
    """The best of the pages; the first of them if several are as good."""
    if pages[0].separator:
        return _by_separator(pages, options)
    return max(sheets_to_read(pages, options), key=lambda page: sheet_rank(page, options))
