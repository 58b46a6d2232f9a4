"""DataFrames, and with them Parquet files. The labels of the columns, and of a named index, are the header."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from rahmentafel.schemas import InputError
from rahmentafel.schemas.text import TEXT

from ..cells import is_number
from ..conditions import coordinate_in
from ..guessing.heading import Heading
from ..guessing.overrides import ACROSS
from ..multirow_header import stack
from ..options import Options
from ..raw_table import Column, Grid, check_size, check_width
from ..row_kinds import assemble


def _column(name: str, values: "pd.Series[Any]", number: int) -> Column:
    values = values.reset_index(drop=True)
    if not (pd.api.types.is_float_dtype(values) or pd.api.types.is_integer_dtype(values)):
        words = values if isinstance(values.dtype, pd.StringDtype) else values.astype(object).map(str)
        return Column(name, words.astype(TEXT).mask(values.isna(), "").str.strip(), None, number)
    array = pa.array(values.astype(np.float32) if values.dtype == np.float16 else values, from_pandas=True)
    text = array.cast(pa.string())
    # By way of its shortest text, the float32 nearest to 0.1 becomes 0.1 and not 0.10000000149.
    stored = (text if array.type == pa.float32() else array).cast(pa.float64(), safe=False)
    return Column(name, text.to_pandas().astype(TEXT).fillna(""), stored.to_numpy(zero_copy_only=False), number)


def _header_rows(labels: "pd.Index[Any]", index: list[str], options: Options) -> list[list[str]]:
    """A row for each level. The numbers of a pivot table get the name of their level."""
    rows = []
    for level, name in enumerate(labels.names):
        cells = [str(label).strip() for label in labels.get_level_values(level)]
        cells = ["" if labels.nlevels > 1 and cell.startswith("Unnamed: ") else cell for cell in cells]
        if coordinate_in(axis := options.columns.get(ACROSS, str(name))):
            cells = [f"{axis} = {cell}" if is_number(cell) else cell for cell in cells]
        rows.append([*(index if level == 0 else [""] * len(index)), *cells])
    return rows


def from_frame(frame: pd.DataFrame, options: Options, notes: list[str]) -> Grid:
    """The table of a DataFrame. Rows count from 1."""
    check_size(*frame.shape)
    check_width(frame.shape[1])
    levels = [level for level, name in enumerate(frame.index.names) if name is not None and name not in frame.columns]
    series = [pd.Series(frame.index.get_level_values(level)) for level in levels]
    series += [frame.iloc[:, at] for at in range(frame.shape[1])]
    if not series:
        raise InputError("It is empty.")
    rows = _header_rows(frame.columns, [str(frame.index.names[level]).strip() for level in levels], options)
    names, conditions = stack(rows)
    columns = [_column(name, values, at + 1) for at, (name, values) in enumerate(zip(names, series, strict=True))]
    heading = Heading(names, conditions, rows, 0, [], 4)
    return assemble(heading, Grid(columns, np.arange(1, len(frame) + 1)), options, notes)
