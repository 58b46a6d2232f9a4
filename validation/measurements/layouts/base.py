"""What a layout is, and the columns that layouts make."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Indices
from rahmentafel.schemas.compounds import plain_spelling
from rahmentafel.schemas.text import TEXT

from ..headers import COORDINATES, Header, parse_header
from ..options import Options
from ..raw_table import Column, Condition, Grid, Origin, check_size

_CLEAR_DECIMAL = re.compile(r"-?(?![1-9][0-9]{0,2}[.,][0-9]{3}$)[0-9]+[.,][0-9]+")
"""A number whose mark cannot be one of thousands."""


@dataclass(frozen=True)
class TableLayout(ABC):
    """One arrangement of a table. Its fields are written to the spec.

    Each has a default, which gives its type. A tuple has an ``example`` in its metadata instead.
    """

    name: ClassVar[str]

    @classmethod
    @abstractmethod
    def detect(cls, grid: Grid, options: Options) -> Self | None:
        """The layout with its fields filled in, if the table seems to have it. This may guess."""

    @abstractmethod
    def to_long(self, grid: Grid, notes: list[str]) -> Grid:
        """The table with one state a row. This guesses nothing, and leaves out no row that has a value."""


def presumed(column: Column, options: Options) -> Header | None:
    """What a column will probably mean, by the user's word or by its header."""
    override = options.columns.get(column.header) or options.columns.get(str(column.fields)) or ""
    return None if override == "ignore" else parse_header(override) or column.meaning


def has_column(columns: Iterable[Column], quantity: str, options: Options) -> bool:
    """Whether one of the columns gives that quantity."""
    meanings = filter(None, (presumed(column, options) for column in columns))
    plain = (meaning for meaning in meanings if not (meaning.is_uncertainty or meaning.saturated))
    return any(meaning.quantity == quantity and (meaning.has_unit or not meaning.unit) for meaning in plain)


def is_property(column: Column) -> bool:
    meaning = column.meaning
    return meaning is not None and meaning.quantity not in COORDINATES


def latest(starts: Iterable[int], lines: Indices) -> Indices:
    """For each line, the position from 1 of the last of these starts at or above it; 0 if there is none."""
    return np.searchsorted(list(starts), lines, side="right")


def text_column(header: str, entries: Iterable[str], picks: Indices, origin: Origin) -> Column:
    """A column of the entries at these positions from 1, which is empty where the position is 0."""
    return Column(header, pd.Series(["", *entries], dtype=TEXT).take(picks).reset_index(drop=True), origin=origin)


def condition_column(entries: Sequence[Condition | None], picks: Indices) -> Column:
    """The column of the pressures or temperatures at these positions from 1."""
    first, *others = stated = [entry for entry in entries if entry]
    blank = first._replace(number="")
    filled = [entry or blank for entry in entries]
    column = text_column(first.name, (entry.number for entry in filled), picks, Origin.CONDITIONS)
    # A header may have a decimal point over cells with commas.
    clear = {e.number: float(e.number.replace(",", ".")) for e in stated if _CLEAR_DECIMAL.fullmatch(e.number)}
    column.stored = np.array([np.nan, *(clear.get(entry.number, np.nan) for entry in filled)])[picks]
    if all(entry.meaning == first.meaning for entry in others):
        return replace(column, known=first.meaning)
    if any(entry.meaning.factor != 1 or entry.meaning.gauge or entry.meaning.scale for entry in stated):
        raise InputError(f"Its sections give the {first.quantity} in different ways. Write them all in one unit.")
    units = text_column("unit", (entry.meaning.unit for entry in filled), picks, Origin.CONDITIONS)
    return replace(column, header=first.quantity, known=Header(first.quantity, ""), units=units)


def identity(column: Column) -> Hashable:
    """What is the same for two spellings of one header."""
    meaning = column.meaning
    if meaning is None or not meaning.has_unit:
        return column.header
    return replace(meaning, unit=plain_spelling(meaning.unit).replace("/", ""))


def _keyed(group: Sequence[Column]) -> dict[Hashable, Column]:
    """Columns of one meaning stay apart, so that they are asked about later."""
    seen: Counter[Hashable] = Counter()
    keyed: dict[Hashable, Column] = {}
    for column in group:
        seen[identity(column)] += 1
        keyed[identity(column), seen[identity(column)]] = column
    return keyed


def _one_under_another(parts: Sequence[Column | None], size: int) -> Column:
    present = next(part for part in parts if part)
    blank = Column("", pd.Series([""] * size, dtype=TEXT), None, present.fields)
    filled = [part or blank for part in parts]
    return replace(
        present,
        text=pd.concat([part.text for part in filled], ignore_index=True),
        stored=np.concatenate([part.stored_numbers for part in filled]),
        fields=np.concatenate([np.broadcast_to(np.asarray(part.fields), size) for part in filled]),
        parsed={},
        condition=None,
    )


def stacked(grid: Grid, shared: Sequence[Column], marks: Column, groups: Mapping[object, Sequence[Column]]) -> Grid:
    """Groups of columns one under another, in the order of the file's rows.

    Args:
        grid: The table.
        shared: The columns that hold for all groups.
        marks: A column that tells the groups apart, with the rows of the table once for each group.
        groups: The other columns. A row in which a group is empty is no row of that group.
    """
    size, keyed = grid.lines.size, [_keyed(group) for group in groups.values()]
    keys = dict.fromkeys(key for group in keyed for key in group)
    check_size(size * len(keyed), len(keys) + len(shared) + 1)
    gathered = [_one_under_another([group.get(key) for group in keyed], size) for key in keys]
    rows = np.tile(np.arange(size), len(keyed))
    is_filled = np.any([column.filled for column in gathered], axis=0)
    is_filled[:size] |= ~is_filled.reshape(len(keyed), size).any(axis=0)  # so that an empty row is counted
    kept = np.flatnonzero(is_filled)
    kept = kept[np.argsort(grid.lines[rows[kept]], kind="stable")]
    columns = [*(column.take(rows[kept]) for column in shared), *(column.take(kept) for column in (marks, *gathered))]
    return replace(grid, columns=columns, lines=grid.lines[rows[kept]])
