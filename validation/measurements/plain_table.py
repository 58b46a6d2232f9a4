"""A table whose columns have no meaning as properties, such as a list of sections or a file of answers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile, zip_longest

import pandas as pd

from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .cells import decimal_mark, is_number, parse_numbers
from .formats import open_pages, page_named
from .formats.page import CellPage
from .formats.text import SPACES, AlignedPage, word_page
from .options import Options
from .passthrough import distinct_names
from .questions import NoTableError
from .raw_table import Grid, TextRow, check_width
from .sources import Readable, opened

_UNIT = re.compile(r"[(\[].*[)\]]|[\w °]+/[\w /()]+|-|")


@dataclass(frozen=True)
class PlainTable:
    """The cells of a table under their headers."""

    grid: Grid
    notes: list[str]
    decimal: str | None = None
    """The decimal mark, if the user has named it."""

    @property
    def lines(self) -> Indices:
        """The file's own row numbers."""
        return self.grid.lines

    @cached_property
    def text(self) -> pd.DataFrame:
        """The cells as they are written, with "" for an empty one."""
        names = distinct_names(self.grid, self.grid.columns)
        return pd.DataFrame({name: column.text for name, column in zip(names, self.grid.columns, strict=True)})

    def numbers(self, header: str) -> tuple[Floats, Mask]:
        """The numbers of a column, and which cells are empty. Any other NaN is a cell that cannot be read."""
        mark = self.decimal or decimal_mark([column for column in self.grid.columns if column.is_numeric], self.lines)
        return parse_numbers(self.grid.columns[list(self.text).index(header)], mark)


def _header(page: CellPage, options: Options, key: str | None) -> TextRow:
    """The row that the user names, or that has the key, or else the widest row of words above the first numbers."""
    rows = [(line, [cells[0].lstrip("#% "), *cells[1:]]) for line, cells in page.head if cells]
    of_words = takewhile(lambda row: not any(map(is_number, row[1])), rows)
    with_key = [row for row in rows if key in [cell.lower() for cell in row[1][:2]]][:1]
    named = [row for row in rows if row[0] == options.header_row]
    return max(named or with_key or of_words, key=lambda row: sum(map(bool, row[1])), default=(0, []))


def _with_units(page: CellPage, line: int, names: Sequence[str]) -> TextRow:
    """The header joined with a row of units under it, and the number of its last row."""
    below, cells = next((row for row in page.head if row[0] > line), (line, []))
    if not all(map(_UNIT.fullmatch, cells)) or len(cells) > len(names):
        return line, list(names)
    units = [cell.strip("[]()-") for cell in cells]
    return below, [f"{name} [{unit}]" if unit else name for name, unit in zip_longest(names, units)]


def read_columns(
    source: Readable, options: Options | None = None, name: str | None = None, key: str | None = None
) -> PlainTable:
    """Read a table in any format, and attach no meaning to its columns.

    Args:
        source: A path, the bytes of a file, an open file or a DataFrame.
        options: Of these, the encoding, the sheet, the separator, the header row and the decimal mark apply.
        name: What to call the source in messages.
        key: The first header, in lower case, if it is known. A program is then taken to have written the file,
            so that any lines may stand above the header.

    Returns:
        The rows that hold anything. ``grid.overfull`` names those that do not match the header.

    Raises:
        InputError: If the file cannot be read, or has no header.

    Examples:
        >>> table = read_columns(b"from;to;flow [t/h]\\n1;2;950,5\\n")
        >>> table.text["to"].tolist(), table.numbers("flow [t/h]")[0].tolist()
        (['2'], [950.5])
    """
    options, notes = options or Options(), list[str]()
    with opened(source, name, notes) as loaded:
        pages = page_named(open_pages(loaded, options, notes).pages, options.sheet)
        pages = [word_page(page.text) if key and isinstance(page, AlignedPage) else page for page in pages]
        headers = {page: _header(page, options, key) for page in pages if page.is_visible or options.sheet}
        usable = [page for page, (_, cells) in headers.items() if sum(map(bool, cells)) > 1]
        if not usable:
            raise NoTableError("It has no header, which is a row that names two or more columns.")
        page = max(
            usable, key=lambda page: (key in [cell.lower() for cell in headers[page][1]], page.separator != SPACES)
        )
        last, names = _with_units(page, *headers[page])
        check_width(len(names))
        grid = page.body(names, last + 1)
    grid.between = [row for row in page.head if row[0] < headers[page][0]]
    is_filled = pd.DataFrame([column.filled for column in grid.columns]).any().to_numpy(dtype=bool)
    return PlainTable(grid.take(is_filled), notes, options.decimal)
