"""Which rows of a table are read. Words in a column of labels never decide that by themselves."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .cells import EMPTY, last_digit, parse_cells
from .column_layout import ColumnLayout, columns_of
from .omissions import Omission
from .raw_table import Column, Grid, Origin
from .spec import ColumnSpec, Role, TableSpec
from .substances import fluid_identified

_STATISTICS: dict[str, tuple[Callable[[Floats], float], ...]] = {
    **dict.fromkeys(("total", "sum", "summe"), (np.sum,)),
    **dict.fromkeys(("mean", "average", "mittelwert"), (np.mean,)),
    **dict.fromkeys(("std", "stdev"), (np.std, lambda numbers: float(np.std(numbers, ddof=1)))),
    "median": (np.median,),
    "min": (np.min,),
    "max": (np.max,),
}
_SPREADSHEET_ERROR = r"#(?:N/A|[A-Z/0]+[!?]|#+)"
_MOST_SUMMARY_ROWS = 10


def carried_down(column: Column) -> tuple[Indices, list[str]]:
    """Each row's label, as its position among the distinct ones. A label holds for the empty cells under it."""
    codes, labels = pd.factorize(column.text.mask(~column.filled).ffill().fillna(""))
    return codes, list(labels)


def _is_other(label: str, fluid: str | None) -> bool:
    return bool(label) and fluid_identified(label) != fluid


def of_other_substances(specs: Mapping[Column, ColumnSpec], fluid: str | None, size: int) -> Mask:
    """The rows that a column of fluids, or a label that the spec lists, gives to another substance."""
    found = np.zeros(size, bool)
    of_fluids = [column for column, spec in specs.items() if spec.role is Role.FLUID]
    first = next(iter(of_fluids), None)
    for column, spec in ((column, spec) for column, spec in specs.items() if column is first or spec.leave_out):
        codes, labels = carried_down(column)
        others = [label in spec.leave_out or (column is first and _is_other(label, fluid)) for label in labels]
        found |= np.array(others, bool)[codes]
    for column in of_fluids[1:]:  # a second component, or a second identifier
        others = [label for label in column.text.unique() if _is_other(label, fluid) and label.lower() not in EMPTY]
        found |= column.text.isin(others).to_numpy()
    return found


def _first_column(grid: Grid) -> Column:
    own = (column for column in grid.columns if column.origin is Origin.FILE and (column.header or column.filled.any()))
    return min(own, key=grid.field_of, default=grid.columns[0])


def _commented_out(grid: Grid, layout: ColumnLayout, mark: str) -> Mask:
    """Rows that start with #. Where that cell is a label and the rest can be read, as in a run #A3, they are data."""
    first, numeric = _first_column(grid), columns_of(layout.measures)
    marked = first.text.str.startswith("#").to_numpy(dtype=bool)
    if not marked.any():
        return marked
    cells = [parse_cells(measure.column, mark) for measure in layout.measures]
    has_words = np.any([np.isnan(one.numbers) & ~one.empty for one in cells], axis=0)
    is_comment = marked & ~first.text.str.fullmatch(_SPREADSHEET_ERROR).to_numpy(dtype=bool)
    return np.isin(grid.lines, grid.lines[is_comment & (has_words | (first in numeric))])


def _summarises(row: int, above: int, word: str, column: Column, mark: str) -> bool:
    """Whether a cell is empty, or is that statistic of the rows above to its last digit."""
    numbers = parse_cells(column, mark).numbers
    sample = numbers[:above][np.isfinite(numbers[:above])]
    digit = last_digit(column.text.iloc[[row]], numbers[[row]])[0]
    statistics = (statistic(sample) for statistic in _STATISTICS[word] if sample.size > 1)
    return np.isnan(numbers[row]) or any(abs(x - numbers[row]) <= digit / 2 + 1e-9 * abs(x) for x in statistics)


def _summary_rows(grid: Grid, layout: ColumnLayout, mark: str) -> Mask:
    """Rows of totals and means: the word stands in place of a number, or closes the table and its numbers agree."""
    first = _first_column(grid)
    words = first.text.str.lower().str.rstrip(":.")
    named = words.isin(_STATISTICS).to_numpy()
    if not named.any() or first in columns_of(layout.measures):
        return named
    is_filled = np.any([column.filled for column in grid.columns], axis=0)
    end = np.flatnonzero(is_filled & ~named).max(initial=-1) + 1
    found = np.zeros_like(named)
    for row in np.flatnonzero(named[end:])[:_MOST_SUMMARY_ROWS] + end:
        found[row] = all(_summarises(row, end, words.iloc[row], m.column, mark) for m in layout.measures)
    return found


def rows_left_out(grid: Grid, layout: ColumnLayout, spec: TableSpec, summaries: bool) -> dict[Omission, Mask]:
    """The rows that are not read, by their reason. A sheet of states has no ``summaries``."""
    mark = spec.decimal or "."
    comments = _commented_out(grid, layout, mark)
    others = of_other_substances(layout.specs, spec.fluid, grid.lines.size) & ~comments
    totals = _summary_rows(grid, layout, mark) & summaries & ~others
    return {Omission.COMMENT: comments, Omission.OTHER_SUBSTANCE: others, Omission.SUMMARY: totals}
