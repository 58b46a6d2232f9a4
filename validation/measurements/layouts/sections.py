"""Rows such as ``p = 10 bar`` or ``Liquid``, which hold for the rows beneath them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas import InputError, fluid_named
from rahmentafel.schemas.text import TEXT

from ...common.synonyms import LABELS, phase_named
from ..conditions import Condition, bare_condition
from ..guessing.overrides import TITLE
from ..headers import COORDINATES, parse_header
from ..options import Options
from ..raw_table import Column, Grid
from ..substances import subject_of

_MOST_WORDS_IN_HEADING = 5


class Section(NamedTuple):
    row: int
    """Its position in the table; -1 above the header."""
    cells: Sequence[str]


def phase_section(cells: Sequence[str]) -> str | None:
    """The label of a row that holds nothing but a phase, in its first cell."""
    label = cells[0].strip("#: ")
    named = phase_named(label) if len(label) > 2 and not any(cells[1:]) and not fluid_named(label) else None
    return label if named and named[0] else None


def substance_section(cells: Sequence[str]) -> str | None:
    """The substance of a row that holds nothing but a short heading, such as ``Ethanol``."""
    filled = [cell for cell in cells if cell]
    return subject_of(filled[0]) if len(filled) == 1 and len(filled[0].split()) <= _MOST_WORDS_IN_HEADING else None


def carried_down(entries: dict[int, str], size: int) -> "pd.Series[str]":
    """A column in which each entry holds from its row to the next entry."""
    rows = sorted(entries)
    latest = np.searchsorted(rows, np.arange(size), side="right")
    return pd.Series(["", *(entries[row] for row in rows)], dtype=TEXT).take(latest).reset_index(drop=True)


def _whatever_the_mark(number: str) -> float:
    """A header may have a decimal point over cells with commas. NaN leaves a number such as 1,000 to their mark."""
    is_clear = re.fullmatch(r"-?[0-9]+[.,][0-9]+", number) and not re.fullmatch(
        r"-?[1-9][0-9]{0,2}[.,][0-9]{3}", number
    )
    return float(number.replace(",", ".")) if is_clear else np.nan


def condition_columns(entries: dict[int, Condition | None], size: int) -> list[Column]:
    """The column of the conditions that start at these rows, and one of their units if those differ."""
    stated = [condition for condition in entries.values() if condition]
    numbers = carried_down({row: entry.number if entry else "" for row, entry in entries.items()}, size)
    stored = numbers.map({number: _whatever_the_mark(number) for number in numbers.unique()}).to_numpy(np.float64)
    if len({condition.header for condition in stated}) == 1:
        return [Column(stated[0].header, numbers, stored)]
    units = {}
    for row, entry in entries.items():
        header = parse_header(entry.header) if entry else None
        if header and (header.factor != 1 or header.gauge or header.scale):
            raise InputError(f"Its sections give the {header.quantity} in different ways. Write them all in one unit.")
        units[row] = header.unit if header else ""
    return [
        Column(stated[0].quantity, numbers, stored),
        Column(f"{stated[0].quantity} unit", carried_down(units, size)),
    ]


def has_column(grid: Grid, quantity: str, options: Options) -> bool:
    """Whether a column of the table gives that quantity."""
    for column in grid.columns:
        override = options.columns.get(column.header) or options.columns.get(str(grid.field_of(column)))
        header = parse_header(override or "") or parse_header(column.header)
        usable = header and (header.has_unit or not header.unit) and not header.is_uncertainty and not header.saturated
        if header and usable and header.quantity == quantity and override != "ignore":
            return True
    return False


def _fluid_column(grid: Grid, sections: Sequence[Section], options: Options) -> list[Column]:
    """The substance of each row, if headings between the rows name one. Above the first of them, the title does."""
    if options.columns.get(TITLE) == "ignore" or any(c.header.lower() in LABELS["fluid"] for c in grid.columns):
        return []
    last_row = grid.lines.size - 1
    named = {row: name for row, cells in sections if 0 <= row < last_row and (name := substance_section(cells))}
    if not named:
        return []
    first = next(filter(None, map(subject_of, reversed(grid.titles[-5:]))), "")
    return [Column("fluid", carried_down({-1: first} | named, grid.lines.size))]


def add_sections(grid: Grid, sections: Sequence[Section], across: set[str], options: Options, notes: list[str]) -> Grid:
    """The table with a column for what its sections state, unless it has one or has that quantity ``across``."""
    added = _fluid_column(grid, sections, options)
    for quantity in COORDINATES:
        entries: dict[int, Condition | None] = {}
        for row, cells in sections:
            stated = {found for found in map(bare_condition, cells) if found and found.quantity == quantity}
            if len(stated) > 1 and quantity not in across:
                raise InputError(
                    f"Row {grid.lines[row]} states several values of the {quantity}, but not for which columns."
                )
            entries |= {row: stated.pop()} if stated else {}
        is_overruled = quantity == "pressure" and set(entries) == {-1} and (options.pressure or options.saturated)
        if entries and quantity not in across and not is_overruled and not has_column(grid, quantity, options):
            added += condition_columns(entries, grid.lines.size)
            first = entries[min(entries)]
            assert first is not None
            notes.append(f"The {quantity} is stated above the rows, first as {first.header} = {first.number}.")
    if phases := {row: label for row, cells in sections if (label := phase_section(cells))}:
        added.append(Column("phase", carried_down(phases, grid.lines.size)))
    return replace(grid, columns=[*grid.columns, *added])
