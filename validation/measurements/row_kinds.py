"""Collects the rows under a heading into columns."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import TEXT

from .conditions import bare_condition, take_condition
from .guessing.heading import COMMENT, ROWS_SEARCHED, RULE, Heading, NumberedRow, as_text, header_merit, is_data
from .layouts.grid import is_another_title, split_by_property, unfold
from .layouts.sections import Section, add_sections, has_column, phase_section, substance_section
from .options import Options
from .raw_table import Column, Grid, check_size

_BATCH = 500
_MOST_WORDY_ROWS = 100_000
_NUMERIC_START = r"[-+−(]?[.,]?[0-9][^A-Za-z°]*(?:[eEdDx][^A-Za-z]*)?$"


def _wordy_rows(grid: Grid) -> Indices:
    """The rows that hold text, but no number."""
    rows = np.arange(grid.lines.size)
    filled: Mask = np.zeros(rows.size, bool)
    for column in grid.columns:
        text = column.text if rows.size == grid.lines.size else column.text.iloc[rows]
        wordy = ~text.str.match(_NUMERIC_START).to_numpy(dtype=bool)
        rows, filled = rows[wordy], filled[wordy] | (text[wordy] != "").to_numpy()
    return rows[filled]


def _repeats(cells: Sequence[str], heading: Heading) -> bool:
    def words(row: Sequence[str]) -> list[str]:
        return " ".join(row).lstrip("# ").split()

    return any(words(cells) == words(row) for row in heading.rows)


def _states_coordinate(cell: str) -> bool:
    """Whether a cell may give a pressure or temperature, which the rows beneath must not be read without."""
    return take_condition(cell)[0] is not None or re.match(r"(?i)[#\s]*[pt]\b.{0,20}=", cell) is not None


def _states_missing_coordinate(cells: Sequence[str], grid: Grid, options: Options) -> bool:
    """Whether a remark gives a pressure or temperature for which the table has no column."""
    stated = (take_condition(cell)[0] for cell in cells)
    return any(not has_column(grid, condition.quantity, options) for condition in stated if condition)


def _last_row_of_numbers(grid: Grid, wordy: Indices) -> int:
    """What stands under it is a footnote."""
    has_numbers = np.any([column.text != "" for column in grid.columns], axis=0)
    has_numbers[wordy] = False
    return int(np.flatnonzero(has_numbers).max(initial=0))


def _require_one_title(grid: Grid, wordy: Indices) -> None:
    """The cells of a grid get their meaning from its title, so no other title may stand over some of them."""
    titles = [*filter(None, [grid.sheet]), *grid.titles]
    for row in wordy[wordy < _last_row_of_numbers(grid, wordy)][:ROWS_SEARCHED]:
        text = " ".join(column.text.iloc[row] for column in grid.columns).strip()
        if is_another_title(text, titles):
            raise InputError(f"Row {grid.lines[row]} is the title of another table. Give each table a file of its own.")


def assemble(heading: Heading, grid: Grid, options: Options, notes: list[str]) -> Grid:
    """The table without comments and repeated headers, and with each row's pressure and temperature in columns."""
    dropped = grid.columns[0].text.str.match(COMMENT).to_numpy(dtype=bool).copy()
    sections = [Section(-1, cells) for _, cells in heading.above if sum(map(bool, cells)) == 1]
    sections = [section for section in sections if any(map(bare_condition, section.cells))]
    wordy = _wordy_rows(grid)[:_MOST_WORDY_ROWS]
    grid.titles = [" ".join(filter(None, cells)) for _, cells in heading.above if any(cells)]
    if any(heading.conditions) and not all(heading.names):
        _require_one_title(grid, wordy)
    last_row = _last_row_of_numbers(grid, wordy) if wordy.size else 0
    for row, *cells in zip(wordy, *(column.text.iloc[wordy] for column in grid.columns), strict=True):
        filled = [cell for cell in cells if cell]
        if all(map(bare_condition, filled)) or phase_section(cells):
            sections.append(Section(int(row), cells))
        elif _repeats(cells, heading) or RULE.fullmatch("".join(cells)):
            pass
        elif header_merit(cells, options) >= min(4, max(2, heading.merit)) + 2 * dropped[row]:
            raise InputError(
                f"Row {grid.lines[row]} is the header of another table. Give each table a file of its own."
            )
        elif ((sections or any(heading.conditions)) and any(map(_states_coordinate, filled))) or (
            row < last_row and _states_missing_coordinate(filled, grid, options)
        ):
            raise InputError(f"Row {grid.lines[row]} seems to start a section. Write it as 'p = 10 bar', and no more.")
        elif substance_section(cells):
            sections.append(Section(int(row), cells))
        else:
            continue
        dropped[row] = True
    if skipped := [line for line, cells in heading.above if is_data(cells)]:
        notes.append(f"The numbers above the header, from row {skipped[0]}, were not read.")
    across = {condition.quantity for condition in heading.conditions if condition}
    grid = add_sections(grid, sections, across, options, notes)
    if across:
        return unfold(grid, heading.conditions, sections, ~dropped, options, notes)
    grid = grid.take(~dropped) if dropped.any() else grid
    by_header = {column.header.lower(): column for column in grid.columns}
    is_long = "value" in by_header and "dataset" not in by_header  # an export of observations is read as it stands
    return split_by_property(grid, by_header["value"]) if is_long else grid


def from_arrow(heading: Heading, lines: Indices, texts: Sequence[Any], stored: Sequence[Floats] = ()) -> Grid:
    columns = [
        Column(name, text.to_pandas().astype(TEXT).str.strip(), stored[at] if stored else None, at + 1)
        for at, (name, text) in enumerate(zip(heading.names, texts, strict=True))
    ]
    return Grid(columns, lines)


def _fitted(line: int, row: Sequence[Any], width: int, overfull: dict[int, str]) -> list[Any]:
    """A row padded or cut to the width of the header. What is cut off joins the last cell, and is recorded."""
    if any(map(as_text, row[width:])) and not re.match(COMMENT, as_text(row[0])):
        overfull[line] = f"has {len(row)} cells, but the header has {width}"
        return [*row[: width - 1], " ".join(row[width - 1 :])]
    return [*row[:width], *[""] * (width - len(row))]


def collect(heading: Heading, rows: Iterator[NumberedRow], *, typed: bool) -> Grid:
    """The rows under the heading. ``typed`` cells may be numbers, and stray ones beside the table do not count."""
    width, count = len(heading.names), 0
    lines: list[Indices] = [np.empty(0, np.intp)]
    texts: list[list[Any]] = [[] for _ in range(width)]
    stored: list[list[Floats]] = [[np.empty(0)] for _ in range(width if typed else 0)]
    overfull: dict[int, str] = {}
    body = itertools.dropwhile(lambda row: row[0] <= heading.last_line, rows)
    # Batch by batch into arrays: a million Python lists would keep the garbage collector busy.
    while batch := list(itertools.islice(body, _BATCH)):
        count += len(batch)
        check_size(count, width)
        lines.append(np.array([line for line, _ in batch], np.intp))
        fitted = (
            row if len(row) == width else _fitted(line, row[:width] if typed else row, width, overfull)
            for line, row in batch
        )
        for at, cells in enumerate(zip(*fitted, strict=True)):
            texts[at].append(pa.array(list(map(as_text, cells)) if typed else cells, pa.large_string()))
            if typed:
                stored[at].append(np.array([x if type(x) in (int, float) else np.nan for x in cells], np.float64))
    columns = [pa.chunked_array(parts, pa.large_string()) for parts in texts]
    grid = from_arrow(heading, np.concatenate(lines), columns, [np.concatenate(parts) for parts in stored])
    return replace(grid, overfull=overfull)
