"""The user's columns of a sheet, as they go into its result."""

import re
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.schemas.text import TEXT

from ..measurements import StateSheet
from ..measurements.cells import parse_numbers
from ..measurements.raw_table import Column

_LABEL = re.compile(r"\b(label|tag|name|point|state|stream|station|node|id|no|nr|pos|punkt|bezeichnung)\b", re.I)
_NO_LABEL = re.compile(r"phase|fluid|substance|status|formulation|scale|zero|unit|comment|remark", re.I)
_DATE = r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?"


def _names_states(heading: str) -> bool:
    return bool(_LABEL.search(heading.replace("_", " ")))


def given_frame(source: Any, file: StateSheet) -> pd.DataFrame | None:
    """The source itself, with its index and its types, if it is a DataFrame with a row for each state."""
    if isinstance(source, pd.DataFrame) and source.columns.is_unique and source.columns.nlevels == 1:
        for rows in (source, source.dropna(how="all")):
            if len(rows) == len(file.table):
                return rows.rename(columns=str)
    return None


def _typed(file: StateSheet, heading: str) -> "pd.Series[Any]":
    column, text = file.table[heading], written(file, heading)
    if column.dtype.kind == "f":
        numbers = column.dropna()
        if (numbers % 1 == 0).all() and (numbers.abs() < 2**53).all():
            return column.astype("Int64")
        is_label = heading not in file.headers.values() and _names_states(heading) and "[" not in heading
        return text if is_label else column  # a stream 1.10 is not the stream 1.1
    if heading in file.headers.values():  # a bad cell must not turn the others into text
        values, _ = parse_numbers(Column(heading, text.fillna("")), file.decimal)
        return pd.Series(np.where(np.isnan(values), text.astype(object), values.astype(object)), dtype=object)
    if text.notna().any() and text.dropna().str.fullmatch(_DATE).all():
        dates = pd.to_datetime(text, format="ISO8601", errors="coerce")
        return dates if dates.count() == text.count() else column
    return column


def written(file: StateSheet, heading: str) -> "pd.Series[str]":
    """A column as it is written, with nulls for the empty cells."""
    text = file.text[heading]
    return text.mask(text == "")


def typed_columns(file: StateSheet) -> pd.DataFrame:
    """The columns with numbers as numbers and dates as dates, where nothing is lost by it."""
    return pd.DataFrame({heading: _typed(file, heading) for heading in file.table.columns})


def _label_columns(file: StateSheet) -> list[str]:
    """The columns that may name the states, the likeliest first: those headed so, then others of words."""
    free = [name for name in file.table.columns if name not in file.headers.values() and not _NO_LABEL.search(name)]
    named = [name for name in free if _names_states(name)]
    words = [name for name in free if file.table[name].dtype.kind != "f" and file.table[name].notna().any()]
    return list(dict.fromkeys([*(name for name in named if name in words), *named, *words]))


def labels(file: StateSheet) -> "pd.Series[str]":
    """The name of each state, or the number of its row where it has none."""
    numbers = pd.Series(file.lines).astype(TEXT)
    columns = _label_columns(file)
    return written(file, columns[0]).fillna(numbers) if columns else numbers


def key_columns(file: StateSheet) -> list[str]:
    """The columns by which another file may refer to the states: those of labels, and the first if it is no input."""
    first = [name for name in file.table.columns[:1] if name not in file.headers.values() and "[" not in name]
    return list(dict.fromkeys([*first, *_label_columns(file)]))
