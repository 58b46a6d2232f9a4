"""A grid of temperature by pressure, either way round."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rahmentafel.schemas import InputError
from rahmentafel.schemas.compounds import plain_spelling

from ...common.synonyms import DIFFERENCES, words_of
from ..conditions import bare_condition
from ..headers import OF_THE_STATE, Header, parse_header
from ..multirow_header import tags_of
from ..options import VALUES, Options
from ..raw_rows import ROWS_SEARCHED
from ..raw_table import Column, Condition, Grid, Origin
from ..row_kinds import above_the_last_numbers
from .base import TableLayout, condition_column, has_column, is_property, latest, stacked

_CLAUSE = re.compile(r"[,;:]|\. | - | (?:as an?|from|by|according|versus|vs|for|at|on) ")
_TABLE_NUMBER = re.compile(r"(?i)^[#\s]*(?:tab(?:le|elle|\.) ?[\w.-]*\d[\w.]*[.:]?)?")
_TITLES_READ = 5


def _clauses(titles: Sequence[str]) -> Iterator[str]:
    """The titles, nearest first, whole and then without their last or first clauses."""
    for title in (*reversed(titles[-_TITLES_READ:]), " ".join(titles[-2:])):
        text = _TABLE_NUMBER.sub("", title[:200]).strip(" -.")
        clauses = list(_CLAUSE.finditer(text))
        yield text
        yield from (text[: clause.start()] for clause in reversed(clauses))
        yield from (text[clause.end() :] for clause in clauses if clause[0] == ":")


def _announced(titles: Sequence[str]) -> tuple[str, Header] | None:
    """The words of the titles that name a property, and their meaning. Those with a unit count first."""
    meanings = ((text, meaning) for text in _clauses(titles) if (meaning := parse_header(text)))
    named = [pair for pair in meanings if pair[1].quantity not in (*OF_THE_STATE, None) and not pair[1].is_uncertainty]
    return max(named, key=lambda pair: pair[1].has_unit, default=None)


def _name_of_cells(titles: Sequence[str]) -> str:
    text, meaning = _announced(titles) or ("", Header(None, ""))
    is_of_differences = DIFFERENCES.intersection(words_of(" ".join(titles[-_TITLES_READ:])))
    return text if meaning.has_unit and not is_of_differences else VALUES


def _require_one_title(grid: Grid, titles: Sequence[str]) -> None:
    """The cells of a grid get their meaning from its title, so no other title may stand over some of them."""
    _, first = _announced(titles) or ("", Header(None, ""))
    for line, cells in above_the_last_numbers(grid)[:ROWS_SEARCHED]:
        _, later = _announced([" ".join(cells).strip()]) or ("", first)
        spelt = [replace(meaning, unit=plain_spelling(meaning.unit)) for meaning in (first, later)]
        if later.quantity != first.quantity or (later.has_unit and spelt[0] != spelt[1]):
            raise InputError(f"Row {line} is the title of another table. Give each table a file of its own.")


def _completed(column: Column, left: Column, title: str) -> Column:
    """A column with what its neighbours say: the title's property, or for a bare ``±`` the condition on its left."""
    meaning, of_title, tags = column.meaning, parse_header(title), tags_of(column.header)
    if column.condition:
        return column if column.header else replace(column, header=title, origin=Origin.GRID_CELLS)
    if meaning and meaning.is_uncertainty and meaning.quantity is None:
        return replace(column, condition=left.condition)
    phases = tags & {"liquid", "vapour"}
    if of_title and "saturated" in tags and len(phases) == 1:
        known = replace(of_title, phase=phases.pop(), saturated=True)
        return replace(column, header=f"{column.header} {title}", known=known)
    return column


def _conditions_over(grid: Grid, first: Condition | None, group: Sequence[Column]) -> dict[int, Condition | None]:
    """What the header and the sections further down state over a group of columns, by the numbers of their rows."""
    entries = {0: first}
    for line, cells in grid.between:
        stated = {at: found for at, cell in enumerate(cells, 1) if (found := bare_condition(cell))}
        stated = {at: found for at, found in stated.items() if first and found.quantity == first.quantity}
        if line and stated:
            entries[line] = next(filter(None, (stated.get(grid.field_of(column)) for column in group)), None)
    return entries


@dataclass(frozen=True)
class GridLayout(TableLayout):
    """Columns that each hold at one pressure or temperature. Properties under none are a group of their own."""

    name = "grid"
    across: str = "pressure"
    """The quantity along the top."""

    @classmethod
    def detect(cls, grid: Grid, options: Options) -> Self | None:
        across, *others = {column.condition.quantity for column in grid.columns if column.condition} or {""}
        shared = (column for column in grid.columns if not column.condition)
        return cls(across) if across and not others and not has_column(shared, across, options) else None

    def to_long(self, grid: Grid, notes: list[str]) -> Grid:
        if {column.condition.quantity for column in grid.columns if column.condition} != {self.across}:
            raise InputError(f"It is no grid with the {self.across} along the top.")
        titles = [*filter(None, [grid.sheet]), *grid.titles]
        if any(column.condition and not column.header for column in grid.columns):
            _require_one_title(grid, titles)
        title, lefts = _name_of_cells(titles), [grid.columns[0], *grid.columns]
        columns = [_completed(column, left, title) for column, left in zip(grid.columns, lefts, strict=False)]
        shared = [column for column in columns if not (column.condition or is_property(column))]
        groups: dict[object, list[Column]] = defaultdict(list)
        for column in (column for column in columns if column not in shared):
            groups[column.condition].append(column)
        entries: list[Condition | None] = []
        picks = []
        for group in groups.values():
            stated = _conditions_over(grid, group[0].condition, group)
            picks.append(len(entries) + latest(stated, grid.lines))
            entries += stated.values()
        long = stacked(grid, shared, condition_column(entries, np.concatenate(picks)), groups)
        held = ", ".join(repr(column.header) for column in long.columns[len(shared) + 1 :])
        notes.append(f"It is a grid with the {self.across} along the top, of {held}.")
        return long
