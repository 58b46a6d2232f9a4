"""The user's columns as they stand, for results that keep them."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..common.names import first_free_name
from .cells import parse_cells
from .raw_table import Column, Grid

_LOOKS_LIKE_A_LABEL = r"(?:0[0-9]|\+|[0-9]{16}|.*[(±%×x])"


def _is_label(text: "pd.Series[str]", numbers: "pd.Series[float]") -> bool:
    return bool(text.str.match(_LOOKS_LIKE_A_LABEL).any()) or numbers.nunique() < text.nunique()


def _values(column: Column, mark: str, is_measure: bool) -> "pd.Series[Any]":
    """Numbers, if the whole column is numbers and nothing is lost by it, as 007 or 1.10 beside 1.1 would be."""
    text = column.text.mask(column.text == "")
    if not np.isfinite(column.sample).all() and not is_measure:
        return text
    cells = parse_cells(column, mark)
    is_plain = np.isfinite(cells.numbers) & np.isnan(cells.uncertainty) & ~cells.percent
    numbers = pd.Series(cells.numbers)
    is_numbers = (is_plain | cells.empty).all() and is_plain.any()
    return numbers if is_numbers and (is_measure or not _is_label(text[is_plain], numbers)) else text


def distinct_names(grid: Grid, columns: Sequence[Column], taken: Collection[str] = ()) -> list[str]:
    """The headers of columns. One that is ``taken``, repeated or missing gets a name of its own."""
    names: list[str] = []
    for column in columns:
        name = column.header or f"column {grid.field_of(column)}"
        names.append(first_free_name(f"{name} (file)" if name in taken else name, names))
    return names


def own_table(
    grid: Grid, columns: Sequence[Column], mark: str, taken: Collection[str] = (), measures: Collection[Column] = ()
) -> pd.DataFrame:
    """Columns under distinct headers, as numbers where nothing is lost by that."""
    named = zip(distinct_names(grid, columns, taken), columns, strict=True)
    table = {name: _values(column, mark, column in measures) for name, column in named}
    return pd.DataFrame(table, index=range(grid.lines.size))
