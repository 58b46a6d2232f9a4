"""A table as it is found in a file: headers, and the cells under them."""

import dataclasses
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .options import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

NO_RESULT = "=…"
"""Stands for a formula whose result the workbook does not store."""
_SAMPLE = 500
_LEADING_NUMBER = re.compile(r"\(?([-+]?[0-9.,]{0,30}[0-9](?:[eE][-+]?[0-9]+)?)(?![-:/.,]?[0-9])")


@dataclass(eq=False)
class Column:
    """Cells as text, and as numbers where the file stores numbers."""

    header: str
    text: "pd.Series[str]"
    stored: Floats | None = None
    fields: Indices | int | None = None
    """Its number in the file, from 1: one for each cell if it was gathered from several columns."""
    parsed: dict[str, Any] = dataclasses.field(default_factory=dict, repr=False)
    """What `parse_cells` has made of it, by decimal mark."""

    def take(self, rows: Mask | Indices) -> "Column":
        """The column with these rows only."""
        stored = None if self.stored is None else self.stored[rows]
        fields = self.fields[rows] if isinstance(self.fields, np.ndarray) else self.fields
        return Column(self.header, self.text.iloc[rows].reset_index(drop=True), stored, fields)

    @property
    def stored_numbers(self) -> Floats:
        """NaN for the cells that the file holds as text."""
        return np.full(len(self.text), np.nan) if self.stored is None else self.stored

    @cached_property
    def sample(self) -> Floats:
        """Roughly the numbers of the first filled cells, NaN for words: enough to tell what kind of column it is."""
        filled = self.text.iloc[np.flatnonzero(self.text != "")[:_SAMPLE]]
        found = (_LEADING_NUMBER.match(cell.replace("−", "-")) for cell in filled)
        plain = (re.sub(r"[.,](?=.*[.,])", "", match[1]).replace(",", ".") if match else "nan" for match in found)
        values = np.array([float(number) for number in plain])
        return np.where(np.isfinite(values), values, np.nan)

    @property
    def is_numeric(self) -> bool:
        return bool(np.isfinite(self.sample).any())


@dataclass(eq=False)
class Grid:
    """The columns of a table. ``lines`` are the file's own row numbers."""

    columns: list[Column]
    lines: Indices
    titles: list[str] = dataclasses.field(default_factory=list)
    """The lines above the header."""
    sheet: str | None = None
    name: str = ""
    """That of the file, which like a title may say what the table holds."""
    overfull: dict[int, str] = dataclasses.field(default_factory=dict)
    """What is wrong with the rows that have more cells than the header, by their numbers."""

    def require_fitting_rows(self) -> None:
        for line, problem in self.overfull.items():
            raise InputError(
                f"Row {line} {problem}. If its numbers have decimal commas, put them in quotes or separate the "
                "columns by semicolons."
            )

    def take(self, rows: Mask | Indices) -> "Grid":
        """The table with these rows only."""
        return dataclasses.replace(self, columns=[column.take(rows) for column in self.columns], lines=self.lines[rows])

    def field_of(self, column: Column) -> int:
        """A column's number in the file; the first, if it was gathered from several."""
        if column.fields is None or not np.size(column.fields):
            return self.columns.index(column) + 1
        return int(np.min(column.fields))


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise InputError(f"It has more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Split it.")


def check_width(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"It has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. Split it.")
