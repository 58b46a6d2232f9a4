"""DataFrames, Parquet and JSON. The labels of the columns, and of a named index, are the header."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from rahmentafel.schemas import InputError
from rahmentafel.schemas.text import TEXT

from ..conditions import coordinate_in
from ..questions import NoTableError
from ..raw_rows import NumberedRow
from ..raw_table import Column, Grid, TextRow, check_size, check_width
from ..sources import check_unpacked
from .page import CellPage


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


@dataclass(eq=False)
class FramePage(CellPage):
    """A DataFrame. Its rows count from 1, and the levels of its header end at 0."""

    frame: pd.DataFrame

    def __post_init__(self) -> None:
        frame = self.frame
        self.levels = [
            at for at, name in enumerate(frame.index.names) if name is not None and name not in frame.columns
        ]
        self.header_rows = tuple(range(1 - frame.columns.nlevels, 1))
        self.axis = next((str(name) for name in frame.columns.names if coordinate_in(str(name))), None)

    def rows(self) -> Iterator[NumberedRow]:
        return iter(self.head)

    @cached_property
    def head(self) -> list[TextRow]:
        labels = self.frame.columns
        index = [str(self.frame.index.names[level]).strip() for level in self.levels]
        rows = []
        for level, line in enumerate(self.header_rows or ()):
            cells = [str(label).strip() for label in labels.get_level_values(level)]
            cells = ["" if labels.nlevels > 1 and cell.startswith("Unnamed: ") else cell for cell in cells]
            rows.append((line, [*index, *cells]))
            index = [""] * len(index)
        return rows

    def body(self, names: Sequence[str], first_row: int) -> Grid:
        series = [pd.Series(self.frame.index.get_level_values(level)) for level in self.levels]
        series += [self.frame.iloc[:, at] for at in range(self.frame.shape[1])]
        columns = [_column(*pair, at) for at, pair in enumerate(zip(names, series, strict=True), 1)]
        return Grid(columns, np.arange(1, len(self.frame) + 1))


def frame_pages(frame: pd.DataFrame) -> list[CellPage]:
    check_size(*frame.shape)
    check_width(frame.shape[1])
    return [FramePage(frame)]


def parquet_pages(content: bytes) -> list[CellPage]:
    import pyarrow.parquet as pq

    try:
        parquet = pq.ParquetFile(pa.BufferReader(content))
        facts = parquet.metadata
        check_size(facts.num_rows, facts.num_columns)
        check_unpacked(sum(facts.row_group(at).total_byte_size for at in range(facts.num_row_groups)))
        return frame_pages(parquet.read(use_threads=False).to_pandas(use_threads=False))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"It is not a readable Parquet file ({error}).") from error


def _from_records(rows: list[Any]) -> pd.DataFrame:
    check_size(len(rows), len({key for row in rows for key in row}))
    return pd.DataFrame([dict(row) for row in rows])


def _from_json(content: Any) -> pd.DataFrame:
    """The table in any of the forms that pandas writes with its headers."""
    match content:
        case [{}, *_]:
            return _from_records(content)
        case {"columns": list(names), "data": list(rows)}:
            return pd.DataFrame(rows, columns=names)
        case {"schema": {}, "data": list(rows)}:
            return _from_records(rows)
        case {} if content and all(isinstance(cells, list) for cells in content.values()):
            return pd.DataFrame(content)
        case {} if content and all(isinstance(cells, dict) for cells in content.values()):
            by_outer_key = _from_records(list(content.values())).set_axis(list(content))
            return by_outer_key if all(key.isdigit() for key in content) else by_outer_key.T
    raise ValueError("it is neither a list of rows nor an object of columns")


def json_pages(text: str) -> list[CellPage]:
    is_one_object_a_line = re.match(r"\s*\{.*\}\s*\n\s*\{", text)
    document = f"[{','.join(filter(str.strip, text.splitlines()))}]" if is_one_object_a_line else text
    try:
        frame = _from_json(json.loads(document))
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError) as error:
        raise NoTableError(f"It is neither ThermoML nor a table in JSON ({error}).") from error
    return frame_pages(frame.infer_objects())
