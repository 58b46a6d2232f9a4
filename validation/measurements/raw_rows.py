"""The rows of a file before a table is made of them."""

import re
from collections.abc import Sequence
from typing import Any

from .cells import is_number

NumberedRow = tuple[int, Sequence[Any]]
"""The file's own row number, from 1, and the cells as the file stores them."""
ROWS_SEARCHED = 200
CELLS_JUDGED = 500
COMMENT = r"#(?:$|[^A-Z0-9#]|#+[^#]|[A-Z](?:$|[^A-Z/]|[A-Z](?:$|[^A-Z])))"
"""Starts with #, but is neither a spreadsheet's error such as #N/A or ####, nor a number such as #12."""
RULE = re.compile(r"[-=_:+*#─═ ]*")


class Spanned(str):
    """An empty cell that a merged cell to its left covers."""


class Ragged(list[str]):
    """A row of aligned text with too few cells, whose spaces do not show which are missing."""


def as_text(cell: Any) -> str:
    return cell if isinstance(cell, Spanned) else "" if cell is None else str(cell).strip()


def is_comment(cell: str) -> bool:
    return re.match(COMMENT, cell) is not None


def is_data(cells: Sequence[str]) -> bool:
    return sum(map(is_number, cells[:CELLS_JUDGED])) >= 2 and not is_comment(cells[0])
