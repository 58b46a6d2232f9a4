"""Text files with commas, semicolons, tabs, bars or spaces between their cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.csv

from rahmentafel.schemas import InputError

from ..raw_rows import ROWS_SEARCHED, NumberedRow, is_data
from ..raw_table import Grid, TextRow, check_size
from .fixed_width import Splitter, split_header
from .page import CellPage, ListedPage, first_rows, from_arrow

SPACES = " "
_USUAL_SEPARATORS = "\t;,|"
_NEWLINE = re.compile(r"\r\n?|\n")
_WORD_WITH_UNIT = re.compile(r"\S+(?: \[[^]]*\]| \([^)]*\))?")
_CHARACTERS_SEARCHED = 500_000
_LONGEST_LINE = 20_000


def _first_lines(text: str, start: int = 0) -> list[str]:
    lines = _NEWLINE.split(text[:_CHARACTERS_SEARCHED])[: start + ROWS_SEARCHED]
    return [line[:_LONGEST_LINE] for line in lines]


def _csv_rows(text: str, separator: str) -> Iterator[NumberedRow]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    line, swallowed_row = 1, re.compile(rf"\n[^\n\d]*\d[^\n]*{re.escape(separator)}[-+ ]?\d")
    try:
        for row in reader:
            if (end := reader.line_num) > line and any(map(swallowed_row.search, row)):
                raise csv.Error("a quotation mark is not closed")
            yield line, row
            line = end + 1
    except csv.Error as error:
        raise InputError(f"Row {line} cannot be split into cells: {error}.") from error


@dataclass(eq=False)
class DelimitedPage(CellPage):
    """A text with one character between its cells."""

    text: str

    def rows(self) -> Iterator[NumberedRow]:
        return _csv_rows(self.text, str(self.separator))

    @cached_property
    def head(self) -> list[TextRow]:
        head = first_rows(_csv_rows("\n".join(_first_lines(self.text, self.start)), str(self.separator)), self.start)
        first = next((at for at, (_, cells) in enumerate(head) if is_data(cells)), 0)
        line, above = head[first - 1] if first else (0, [])
        if len(above) == 1 and above[0].startswith("#"):  # numpy leaves the spaces in its header
            head[first - 1] = (line, split_header(above[0].lstrip("# "), len(head[first][1])) or above)
        return head

    def body(self, names: Sequence[str], first_row: int) -> Grid:
        check_size(max(self.text.count("\n"), self.text.count("\r")), len(names))
        if '"' not in self.text:  # then each line is one row, and line numbers are easy to keep
            with suppress(pa.ArrowInvalid):
                return self._read_by_arrow(names, first_row)
        return super().body(names, first_row)

    def _read_by_arrow(self, names: Sequence[str], first_row: int) -> Grid:
        """Arrow's reader is ten times as fast as Python's. It raises on a row of another width."""
        keys = [str(number) for number in range(len(names))]
        table = pyarrow.csv.read_csv(
            pa.BufferReader(self.text.encode()),
            pyarrow.csv.ReadOptions(use_threads=False, skip_rows=first_row - 1, column_names=keys),
            pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(keys, pa.large_string())),
        )
        return from_arrow(names, first_row + np.arange(table.num_rows), table.columns)


@dataclass(eq=False)
class AlignedPage(CellPage):
    """A text with spaces between its cells."""

    text: str

    def rows(self) -> Iterator[NumberedRow]:
        return Splitter(_NEWLINE.split(self.text), self.start).rows()

    @cached_property
    def head(self) -> list[TextRow]:
        return first_rows(Splitter(_first_lines(self.text, self.start), self.start).rows(), self.start)


def word_page(text: str) -> CellPage:
    """A text as programs write it: each word is a cell, but a unit in brackets belongs to the word before it."""
    lines = _NEWLINE.split(text)
    return ListedPage([_WORD_WITH_UNIT.findall(line.lstrip("#% ")) for line in lines], separator=SPACES)


def text_page(text: str, separator: str) -> CellPage:
    return (AlignedPage if separator == SPACES else DelimitedPage)(text, separator=separator)


def text_pages(text: str) -> list[CellPage]:
    """A page for each separator that the text may have. Spaces are the last."""
    start = text[:_CHARACTERS_SEARCHED]
    return [text_page(text, mark) for mark in (*(mark for mark in _USUAL_SEPARATORS if mark in start), SPACES)]
