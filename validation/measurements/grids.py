"""The stages of reading on their own. `describe` shows them all at once."""

from pathlib import Path

import pandas as pd

from .column_layout import ColumnLayout, bind, column_notes
from .formats import open_pages
from .guessing.table import as_options, complete_spec, find_grid, guess_columns, stated_spec
from .options import Options
from .plan import Plan, plan_from
from .questions import require_settled
from .raw_rows import NumberedRow
from .raw_table import Column, Grid
from .sources import Readable, Source, opened
from .to_observations import ReadingLog, observations

__all__ = ["Column", "Grid", "NumberedRow", "find_table", "from_parquet", "from_source", "from_text", "from_workbook"]


def from_source(source: Source, options: Options, notes: list[str]) -> Grid:
    """The table of a file that is loaded."""
    stated = stated_spec(options)
    spec, grid = find_grid(open_pages(source, as_options(stated, options), notes), stated, options, notes)
    require_settled(spec.questions)
    notes += map(str, grid.left_out)
    return grid


def _loaded(file: Path | bytes, name: str) -> Source:
    return Source(file if isinstance(file, bytes) else file.read_bytes(), Path(name))


def from_text(text: str, options: Options, notes: list[str] | None = None) -> Grid:
    """The table in a text with commas, semicolons, tabs, bars or spaces between its cells."""
    return from_source(Source(text, Path("data")), options, [] if notes is None else notes)


def from_workbook(path: Path | bytes, options: Options, notes: list[str]) -> Grid:
    """The named sheet of an xlsx, xls or ods workbook, or else the first visible one that has a header."""
    return from_source(_loaded(path, "data.xlsx"), options, notes)


def from_parquet(path: Path | bytes, options: Options | None = None, notes: list[str] | None = None) -> Grid:
    """The table of a Parquet file. The names of the columns, and of an index that pandas stored, are the header."""
    return from_source(_loaded(path, "data.parquet"), options or Options(), [] if notes is None else notes)


def find_table(source: Readable, options: Options | None = None, notes: list[str] | None = None) -> Grid:
    """The first stage of reading: the table of a file, with one header a column and one state a row.

    Args:
        source: A path, the bytes of a file, an open file or a DataFrame.
        options: Of these, the encoding, the sheet and the meanings of columns matter here.
        notes: A list that is told what was assumed or left out.

    Returns:
        The cells as they are written. A header of several rows is joined, and a grid is unfolded.

    Raises:
        InputError: If the file cannot be read, or holds no table.

    Examples:
        >>> grid = find_table(b"Density [kg/m3]\\nt [C],1 bar,10 bar\\n20,998.2,998.6\\n")
        >>> [column.header for column in grid.columns]
        ['t [C]', 'pressure [bar]', 'Density [kg/m3]']
    """
    notes = [] if notes is None else notes
    with opened(source, None, notes) as loaded:
        return from_source(loaded, options or Options(), notes)


def resolve_columns(grid: Grid, options: Options, notes: list[str]) -> ColumnLayout:
    """The second stage of reading: each column's quantity, phase, scale factor and unit.

    Args:
        grid: From `find_table`.
        options: Of these, the fluid, the meanings of columns and what is said of the pressure matter here.
        notes: A list that is told what was assumed or left out.

    Returns:
        The columns that are understood, each with its uncertainty, the labels, and the rest.

    Raises:
        InputError: With a line for each doubtful column, and the option that settles it.
    """
    layout = bind(grid, guess_columns(grid, stated_spec(options), options, Path(grid.name), notes))
    notes += column_notes(grid, layout)
    return layout


def make_plan(grid: Grid, options: Options, notes: list[str]) -> Plan:
    """Read the headers, and sort the columns into coordinates and values."""
    spec = complete_spec(grid, stated_spec(options), options, Path(grid.name), notes)
    return plan_from(grid, bind(grid, spec), spec)


def from_grid(grid: Grid, options: Options, notes: list[str]) -> pd.DataFrame:
    """The last stage of reading: one observation for each filled cell of a property column."""
    spec, log = complete_spec(grid, stated_spec(options), options, Path(grid.name), notes), ReadingLog(notes)
    require_settled(spec.questions)
    frame = observations(grid, spec, log)
    notes += map(str, log.left_out)
    return frame
