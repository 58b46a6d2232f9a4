"""The user's columns as they stand, for results that keep them."""

from collections.abc import Collection, Sequence
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from .cells import parse_cells
from .raw_table import Column, Grid

_LOOKS_LIKE_A_LABEL = r"(?:0[0-9]|\+|[0-9]{16}|.*[(±%×x])"


def _values(column: Column, mark: str, is_measure: bool) -> "pd.Series[Any]":
    """Numbers, if the whole column is numbers and nothing is lost by it, as 007 or 1.10 beside 1.1 would be."""
    text = column.text.mask(column.text == "")
    if not np.isfinite(column.sample).all() and not is_measure:
        return text
    cells = parse_cells(column, mark)
    is_plain = np.isfinite(cells.numbers) & np.isnan(cells.uncertainty) & ~cells.percent
    if not (is_plain | cells.empty).all() or not is_plain.any():
        return text
    numbers = pd.Series(cells.numbers)
    if is_measure:
        return numbers
    is_label = text.dropna().str.match(_LOOKS_LIKE_A_LABEL).any() or numbers.nunique() < text[is_plain].nunique()
    return text if is_label else numbers


def own_table(
    grid: Grid, columns: Sequence[Column], mark: str, taken: Collection[str] = (), measures: Collection[Column] = ()
) -> pd.DataFrame:
    """Columns under their headers. One whose header is ``taken``, repeated or missing gets a name of its own."""
    table: dict[str, Any] = {}
    for column in columns:
        name = column.header or f"column {grid.field_of(column)}"
        name = f"{name} (file)" if name in taken else name
        spellings = (f"{name} ({number})" if number > 1 else name for number in count(1))
        table[next(free for free in spellings if free not in table)] = _values(column, mark, column in measures)
    return pd.DataFrame(table, index=range(grid.lines.size))
