"""What every format gives: pages of cells, of which one holds the table."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices
from rahmentafel.schemas.text import TEXT

from ..raw_rows import ROWS_SEARCHED, RULE, NumberedRow, Ragged, as_text, is_comment
from ..raw_table import Column, Grid, TextRow, check_size

_BATCH = 500
_MOST_PADDED = 100


@dataclass(eq=False, kw_only=True)
class CellPage:
    """A sheet of a workbook, a table of a document, or a text as one separator splits it."""

    sheet: str | None = None
    separator: str | None = None
    is_visible: bool = True
    is_typed: bool = False
    """Its cells may be numbers, and stray cells beside the table do not count."""
    header_rows: tuple[int, ...] | None = None
    """Where the format itself says what the header is."""
    axis: str | None = None
    """What the format says that the numbers in the header are."""
    start: int = 0
    """The row from which the header is sought."""

    def rows(self) -> Iterator[NumberedRow]:
        raise NotImplementedError

    def hidden_rows(self) -> Sequence[int]:
        return ()

    @cached_property
    def head(self) -> list[TextRow]:
        """The first rows as text, without rules and empty rows."""
        return first_rows(self.rows(), self.start)

    def glance(self) -> list[TextRow]:
        """The head, as far as it is cheap to get. It is enough to choose among pages."""
        return self.head

    def body(self, names: Sequence[str], first_row: int) -> Grid:
        """The cells from this row on, under these headers."""
        return _collect(names, itertools.dropwhile(lambda row: row[0] < first_row, self.rows()), self.is_typed)


@dataclass(eq=False)
class ListedPage(CellPage):
    """A page whose rows are all at hand."""

    cells: Sequence[Sequence[Any]]

    def rows(self) -> Iterator[NumberedRow]:
        return enumerate(self.cells, 1)


def _as_texts(row: Sequence[Any]) -> list[str]:
    """A row as text. Spreadsheets may pad it with thousands of empty cells, which go."""
    cells = [as_text(cell) for cell in row]
    while len(cells) > _MOST_PADDED and not cells[-1]:
        cells.pop()
    return Ragged(cells) if isinstance(row, Ragged) else cells


def first_rows(rows: Iterable[NumberedRow], start: int) -> list[TextRow]:
    """The rows in which a header is sought. One that cannot be split ends them; the body's reading reports it."""
    head: list[NumberedRow] = []
    with suppress(InputError):
        head.extend(itertools.islice(itertools.dropwhile(lambda row: row[0] < start, rows), ROWS_SEARCHED))
    texts = ((line, _as_texts(row)) for line, row in head)
    return [(line, cells) for line, cells in texts if not RULE.fullmatch("".join(cells))]


def from_arrow(names: Sequence[str], lines: Indices, texts: Sequence[Any]) -> Grid:
    """The table of Arrow's columns of text."""
    cells = (text.to_pandas().astype(TEXT).str.strip() for text in texts)
    return Grid([Column(*pair, None, at) for at, pair in enumerate(zip(names, cells, strict=True), 1)], lines)


def _fitted(line: int, row: Sequence[Any], width: int, misfits: dict[int, str]) -> list[Any]:
    """A row padded or cut to the width of the header. What is cut off joins the last cell, and is recorded."""
    padding = [""] * width
    is_overfull = any(map(as_text, row[width:]))
    if is_overfull and is_comment(as_text(row[0])):
        return [" ".join(row), *padding[1:]]
    if is_overfull or isinstance(row, Ragged):
        misfits[line] = f"has {len(row)} cells, but the header has {width}"
        row = [*row[: width - 1], " ".join(row[width - 1 :])]
    return [*row, *padding][:width]


def _collect(names: Sequence[str], rows: Iterator[NumberedRow], is_typed: bool) -> Grid:
    width, count = len(names), 0
    lines: list[Indices] = [np.empty(0, np.intp)]
    texts: list[list[Any]] = [[] for _ in names]
    stored: list[list[Floats]] = [[np.empty(0)] for _ in names]
    misfits: dict[int, str] = {}
    # Batch by batch into arrays: a million Python lists would keep the garbage collector busy.
    while batch := list(itertools.islice(rows, _BATCH)):
        count += len(batch)
        check_size(count, width)
        lines.append(np.array([line for line, _ in batch], np.intp))
        batch = [(line, row[:width]) for line, row in batch] if is_typed else batch
        fitted = (row if len(row) == width else _fitted(line, row, width, misfits) for line, row in batch)
        for at, cells in enumerate(zip(*fitted, strict=True)):
            if is_typed:
                stored[at].append(np.array([x if type(x) in (int, float) else np.nan for x in cells], np.float64))
                cells = tuple(map(as_text, cells))
            texts[at].append(pa.array(cells, pa.large_string()))
    grid = from_arrow(names, np.concatenate(lines), [pa.chunked_array(parts, pa.large_string()) for parts in texts])
    for column, parts in zip(grid.columns, stored if is_typed else (), strict=False):
        column.stored = np.concatenate(parts)
    return replace(grid, overfull=misfits)
