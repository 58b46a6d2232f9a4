"""One value a row, with a column that says which property it is."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rahmentafel.schemas.errors import require_known

from ..headers import parse_header
from ..options import Options
from ..raw_table import Column, Grid, Origin, check_size
from .base import TableLayout, is_property

_MOST_PROPERTIES = 20


def _names_properties(column: Column) -> bool:
    names = [name for name in column.text.unique()[:_MOST_PROPERTIES] if name]
    return len(names) > 1 and all(map(parse_header, names))


@dataclass(frozen=True)
class PropertyColumnLayout(TableLayout):
    """A column of values and one of their properties. A column headed ``unit`` gives their units."""

    name = "property_column"
    values: int = 0
    properties: int = 0
    """The numbers of those two columns."""

    @classmethod
    def detect(cls, grid: Grid, options: Options) -> Self | None:
        is_export = any(column.header == "dataset" for column in grid.columns)
        cells = [c for c in grid.columns if c.origin is Origin.GRID_CELLS or c.header.lower() == "value"]
        is_alone = len(cells) == 1 and not is_export
        labels = (c for c in grid.columns if is_alone and not c.is_numeric and not is_property(c))
        named = (c for c in labels if c.header.lower() not in ("unit", "units") and _names_properties(c))
        return next((cls(grid.columns.index(cells[0]) + 1, grid.columns.index(c) + 1) for c in named), None)

    def to_long(self, grid: Grid, notes: list[str]) -> Grid:
        by_number = {str(number): column for number, column in enumerate(grid.columns, 1)}
        cells, labels = (by_number[require_known("column", str(n), by_number)] for n in (self.values, self.properties))
        units = [column for column in grid.columns if column.header.lower() in ("unit", "units")][:1]
        headers = labels.text + " [" + units[0].text + "]" if units else labels.text
        columns = [column for column in grid.columns if column not in (cells, labels, *units)]
        for header in headers[cells.filled].unique():
            own = (headers == header).to_numpy()
            columns.append(
                Column(header, cells.text.where(own, ""), np.where(own, cells.stored_numbers, np.nan), cells.fields)
            )
            check_size(own.size, len(columns))
        return replace(grid, columns=columns)
