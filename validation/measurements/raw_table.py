"""A table as it is found in a file: headers, and the cells under them."""

import dataclasses
import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .headers import Header, parse_header
from .omissions import LeftOutRows
from .options import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

NO_RESULT = "=…"
"""Stands for a formula whose result the workbook does not store."""
TextRow = tuple[int, list[str]]
_SAMPLE = 500
_LEADING_NUMBER = re.compile(r"\(?([-+]?[0-9.,]{0,30}[0-9](?:[eE][-+]?[0-9]+)?)(?![-:/.,]?[0-9])")


class Condition(NamedTuple):
    """A pressure or temperature that holds for a whole column or section, as in ``10 bar`` or ``T = 300 K``."""

    meaning: Header
    name: str
    """What a column of such values is called."""
    number: str

    @property
    def quantity(self) -> str:
        return str(self.meaning.quantity)


class Origin(Enum):
    """Where a column comes from. All but the first are made by a layout."""

    FILE = auto()
    CONDITIONS = auto()
    PHASES = auto()
    HEADINGS = auto()
    """The lines of words between the rows, or the blocks that stand side by side."""
    GRID_CELLS = auto()
    """The cells of a grid that only its title names."""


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
    origin: Origin = Origin.FILE
    known: Header | None = None
    """Its meaning, where a layout knows that. The header is then only a name."""
    units: "Column | None" = None
    """The unit of each cell, where the sections of a table differ in it."""
    condition: Condition | None = None
    """What its header states for all its cells, until a layout has made a column of that."""

    def take(self, rows: Mask | Indices) -> "Column":
        """The column with these rows only."""
        return dataclasses.replace(
            self,
            text=self.text.iloc[rows].reset_index(drop=True),
            stored=self.stored_numbers[rows],
            fields=self.fields[rows] if isinstance(self.fields, np.ndarray) else self.fields,
            parsed={},
            units=self.units and self.units.take(rows),
        )

    @property
    def meaning(self) -> Header | None:
        """What the file says of it."""
        return self.known or parse_header(self.header)

    @property
    def stored_numbers(self) -> Floats:
        """NaN for the cells that the file holds as text."""
        return np.broadcast_to(np.nan, len(self.text)) if self.stored is None else self.stored

    @cached_property
    def filled(self) -> Mask:
        return np.asarray(self.text != "", dtype=bool)

    @cached_property
    def sample(self) -> Floats:
        """Roughly the numbers of the first filled cells, NaN for words: enough to tell what kind of column it is."""
        filled = self.text.iloc[np.flatnonzero(self.filled)[:_SAMPLE]]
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
    """What is wrong with the rows whose cells do not match the header, by their numbers."""
    between: list[TextRow] = dataclasses.field(default_factory=list)
    """The rows of words among the rows of numbers. What holds from the top of the table has the number 0."""
    above: list[TextRow] = dataclasses.field(default_factory=list)
    """The titles, cell by cell."""
    left_out: list[LeftOutRows] = dataclasses.field(default_factory=list)

    def require_fitting_rows(self) -> None:
        for line, problem in self.overfull.items():
            raise InputError(
                f"Row {line} {problem}. Write - in empty cells. If its numbers have decimal commas, put them in quotes "
                "or separate the columns by semicolons."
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
