"""Rows such as ``p = 10 bar`` or ``Liquid``, which hold for the rows beneath them."""

from dataclasses import dataclass, field, replace
from typing import Self

from rahmentafel.schemas import InputError

from ..conditions import bare_condition
from ..headers import COORDINATES
from ..options import Options
from ..raw_table import Condition, Grid, Origin
from ..row_kinds import above_the_last_numbers, phase_section
from ..substances import subject_of
from .base import TableLayout, condition_column, has_column, latest, text_column

_TITLES_READ = 5


def _stated(grid: Grid, quantity: str) -> dict[int, set[Condition]]:
    """The values of a quantity that stand in rows of their own, by the numbers of those rows."""
    rows = ((line, filter(None, map(bare_condition, cells))) for line, cells in grid.between)
    found = ((line, {one for one in stated if one.quantity == quantity}) for line, stated in rows)
    return {line: stated for line, stated in found if stated}


def _is_needed(grid: Grid, quantity: str, options: Options) -> bool:
    """Whether the sections give a quantity that neither a column nor the user gives."""
    lines = set(_stated(grid, quantity))
    is_overruled = lines == {0} and (getattr(options, quantity) or (quantity == "pressure" and options.saturated))
    is_across = any(column.condition and column.condition.quantity == quantity for column in grid.columns)
    return bool(lines) and not (is_overruled or is_across or has_column(grid.columns, quantity, options))


def _headings(grid: Grid) -> dict[int, str]:
    """The other rows of one cell. They are labels, and above the first of them the title's substance is."""
    alone = ((line, cells) for line, cells in above_the_last_numbers(grid) if line and sum(map(bool, cells)) == 1)
    found = {line: "".join(cells).strip("#: ") for line, cells in alone if not phase_section(cells)}
    found = {line: text for line, text in found.items() if not bare_condition(text)}
    subjects = filter(None, map(subject_of, reversed(grid.titles[-_TITLES_READ:])))
    return found and {0: next(subjects, "")} | found


@dataclass(frozen=True)
class SectionLayout(TableLayout):
    """Sections. Their phases and their headings become columns too."""

    name = "sections"
    coordinates: tuple[str, ...] = field(default=(), metadata={"example": ("pressure",)})
    """Of temperature and pressure, those that the sections give."""

    @classmethod
    def detect(cls, grid: Grid, options: Options) -> Self | None:
        coordinates = tuple(quantity for quantity in COORDINATES if _is_needed(grid, quantity, options))
        has_phases = any(phase_section(cells) for _, cells in grid.between)
        return cls(coordinates) if coordinates or has_phases or _headings(grid) else None

    def to_long(self, grid: Grid, notes: list[str]) -> Grid:
        added = []
        for quantity, stated in ((name, found) for name in self.coordinates if (found := _stated(grid, name))):
            if line := next((line for line, values in stated.items() if len(values) > 1), None):
                raise InputError(f"Row {line} states several values of the {quantity}, but not for which columns.")
            entries = [next(iter(values)) for values in stated.values()]
            added.append(condition_column(entries, latest(stated, grid.lines)))
            notes.append(f"The {quantity} is stated above the rows, first as {entries[0].name} = {entries[0].number}.")
        phases = {line: label for line, cells in grid.between if (label := phase_section(cells))}
        labels = (("phase", phases, Origin.PHASES), ("heading", _headings(grid), Origin.HEADINGS))
        added += [text_column(name, by.values(), latest(by, grid.lines), origin) for name, by, origin in labels if by]
        return replace(grid, columns=[*grid.columns, *added])
