"""Several tables side by side, each with its own temperatures or pressures, as isobars are often printed."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Self

import numpy as np

from rahmentafel.schemas import InputError

from ..headers import COORDINATES
from ..options import MAX_COLUMNS, Options
from ..raw_table import Column, Grid, Origin
from .base import TableLayout, identity, presumed, stacked, text_column


def _split(grid: Grid, starts: tuple[int, ...]) -> list[list[Column]]:
    """The file's own columns from each of these numbers to the next."""
    own = [column for column in grid.columns if column.origin is Origin.FILE]
    return [[c for c in own if left <= grid.field_of(c) < right] for left, right in pairwise((*starts, np.inf))]


def _block_labels(grid: Grid, starts: tuple[int, ...]) -> list[str]:
    """The words over each block in the nearest title that has some for all, or else the numbers of their columns."""
    spans = list(pairwise((*starts, MAX_COLUMNS + 1)))
    titles = ([" ".join(cells[left - 1 : right - 1]).strip() for left, right in spans] for _, cells in grid.above[::-1])
    return next(filter(all, titles), [f"from column {start}" for start in starts])


@dataclass(frozen=True)
class SideBySideLayout(TableLayout):
    """Blocks of columns. A label that only one block has, and what stands to the left of all, holds for all."""

    name = "side_by_side"
    starts: tuple[int, ...] = field(default=(), metadata={"example": (1,)})
    """The number of the first column of each block."""

    @classmethod
    def detect(cls, grid: Grid, options: Options) -> Self | None:
        meanings = {c: found for c in grid.columns if (found := presumed(c, options)) and not c.condition}
        measured = {c: found.quantity for c, found in meanings.items() if found.has_unit and not found.is_uncertainty}
        coordinates = [column for column, quantity in measured.items() if quantity in COORDINATES]
        counts = Counter(map(identity, coordinates))
        repeated = [key for key, count in counts.items() if count > 1][:1]
        starts = tuple(grid.field_of(column) for column in coordinates if identity(column) in repeated)
        blocks = _split(grid, starts)
        are_alike = len({tuple(identity(c) for c in block if c in coordinates) for block in blocks}) == 1
        are_whole = all(sum(column in measured for column in block) > 1 for block in blocks)
        outside = set(measured).difference(*blocks, coordinates)
        return cls(starts) if are_alike and are_whole and not outside else None

    def to_long(self, grid: Grid, notes: list[str]) -> Grid:
        headers = Counter(column.header for column in grid.columns)
        blocks = [[c for c in block if c.meaning or headers[c.header] > 1] for block in _split(grid, self.starts)]
        if not blocks or not all(blocks):
            raise InputError(f"It has no tables side by side that start in the columns {list(self.starts)}.")
        shared = [column for column in grid.columns if not any(column in block for block in blocks)]
        picks = np.repeat(np.arange(len(blocks)) + 1, grid.lines.size)
        marks = text_column("block", _block_labels(grid, self.starts), picks, Origin.HEADINGS)
        notes.append(f"It has {len(blocks)} tables side by side, and all are read.")
        return stacked(grid, shared, marks, dict(enumerate(blocks)))
