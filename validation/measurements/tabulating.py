"""Makes a table of a page, given the place of its header."""

from collections.abc import Mapping
from dataclasses import replace

from .formats.page import CellPage
from .header_rows import HeaderPlace, heading_at
from .omissions import Omission, left_out
from .questions import NoTableError
from .raw_table import Grid, check_width
from .row_kinds import sort_rows


def tabulate(page: CellPage, place: HeaderPlace, meanings: Mapping[str, str]) -> Grid:
    """The file's own columns under their headers. ``meanings`` are those that the user gives to headers."""
    heading = heading_at(page.head, place)
    if not heading.names:
        raise NoTableError("It is empty.")
    check_width(len(heading.names))
    grid = page.body(heading.names, place.first_row)
    for column, condition in zip(grid.columns, heading.conditions, strict=True):
        column.condition = condition
    grid = replace(grid, sheet=page.sheet, left_out=left_out([(Omission.HIDDEN, page.hidden_rows())]))
    return sort_rows(grid, heading, meanings)


def named_conditions(grid: Grid) -> Grid:
    """The table with each condition that no layout has used back in its column's name. Such a column is not read."""
    named = {
        column: replace(column, header=f"{column.header} at {stated.name} = {stated.number}".strip())
        for column in grid.columns
        if (stated := column.condition)
    }
    return replace(grid, columns=[named.get(column, column) for column in grid.columns])
