"""The one writer of tables: CSV, TSV, xlsx, Parquet and JSON."""

import datetime
import io
import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .csv_text import as_text, csv_chunks
from .errors import InputError, require_known
from .files import atomic_path, check_target, write_text
from .parquet import write_parquet
from .text import plain

TABLE_FORMATS = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".xlsx": "xlsx",
    ".parquet": "parquet",
    ".json": "json",
    ".txt": "csv",
    "": "csv",
}
"""The format that each suffix names."""

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_576, 16_384, 32_767
"""Excel's limits."""


def table_format(path: str | os.PathLike[str], *, inputs: Iterable[str | os.PathLike[str]] = ()) -> str:
    """Check that a table can be written to a path. Call it before the work starts.

    Args:
        path: The file to be written.
        inputs: Files that must not be overwritten.

    Returns:
        The format that the suffix names, a value of `TABLE_FORMATS`.

    Raises:
        InputError: The suffix names no format, or the path is a folder or one of the inputs.

    Examples:
        >>> table_format("Residuals.XLSX")
        'xlsx'
    """
    suffix = Path(path).suffix.lower()
    if suffix not in TABLE_FORMATS:
        known = ", ".join(filter(None, TABLE_FORMATS))
        raise InputError(f"Cannot write {path}: the suffix {suffix} names no format of table. Use one of {known}.")
    check_target(path, inputs)
    return TABLE_FORMATS[suffix]


def _python_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame as Python objects, with None for what is missing."""
    return frame.astype(object).where(frame.notna(), None)


def _json_value(cell: Any) -> Any:
    value = cell.item() if isinstance(cell, np.generic) else cell
    return None if isinstance(value, float) and math.isinf(value) else value


def json_text(frame: pd.DataFrame) -> str:
    """A table as a JSON list with an object for each row. What is missing or infinite is null."""
    _require_distinct_headings(frame, "JSON")
    names = list(map(str, frame.columns))
    rows = [dict(zip(names, map(_json_value, row), strict=True)) for row in _python_cells(frame).to_numpy()]
    return json.dumps(rows, indent=1, ensure_ascii=False, default=str) + "\n"


def _require_distinct_headings(frame: pd.DataFrame, format: str) -> None:
    if len(repeated := frame.columns[frame.columns.duplicated()]):
        raise InputError(f"{format} cannot hold two columns named {repeated[0]!r}. Rename one, or write CSV or xlsx.")


def _sheet_cell(sheet: Any, value: Any) -> Any:
    """A number, a truth value or a date as it is; anything else as text, which Excel will not compute."""
    from openpyxl.cell import WriteOnlyCell

    if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, datetime.date | datetime.time) and getattr(value, "tzinfo", None) is None:
        return value
    text = "\n".join(map(plain, str(value).split("\n")))
    if len(text) > _CELL_CHARACTERS:
        raise InputError(f"A cell of a workbook holds {_CELL_CHARACTERS:,} characters, not {len(text):,}. Write CSV.")
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    return cell


def _add_sheet(book: Any, name: str, frame: pd.DataFrame) -> None:
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    headings = [_sheet_cell(sheet, str(heading)) for heading in frame.columns]
    for number, heading in enumerate(headings, 1):
        heading.font = Font(bold=True)
        heading.alignment = Alignment(wrap_text=True, vertical="top")
        sheet.column_dimensions[get_column_letter(number)].width = min(max(len(heading.value) + 2, 12), 24)
    sheet.append(headings)
    for row in _python_cells(frame).to_numpy():
        sheet.append([_sheet_cell(sheet, value) for value in row])


def _write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path, notes: Sequence[str]) -> None:
    from openpyxl import Workbook

    for frame in sheets.values():
        if len(frame) >= _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
            size = f"{len(frame):,} rows of {frame.shape[1]} columns"
            raise InputError(f"Cannot write {path}: {size} do not fit a sheet of Excel. Write CSV or Parquet.")
    book = Workbook(write_only=True)
    with atomic_path(path) as scratch:
        try:
            for name, frame in sheets.items():
                _add_sheet(book, name, frame)
            if notes:
                about = book.create_sheet("notes")
                for note in notes:
                    about.append([_sheet_cell(about, note)])
            for filled in book.worksheets:
                filled.close()
        except BaseException as error:
            _abandon(book)
            if type(error).__module__.startswith("lxml"):  # openpyxl writes through lxml, if that is installed
                raise OSError(f"a temporary file could not be written ({error})") from error
            raise
        content = io.BytesIO()  # openpyxl cannot close an archive on a full disk
        book.save(content)
        scratch.write_bytes(content.getbuffer())


def _abandon(book: Any) -> None:
    """Close and remove openpyxl's temporary files. Left open on a full disk, they fail again when Python ends."""
    for sheet in book.worksheets:
        for stream in (sheet._rows, sheet._writer):
            with suppress(Exception):
                stream.close()
        with suppress(Exception):
            sheet._writer.cleanup()


def _write_parquet(frame: pd.DataFrame, path: Path) -> None:
    _require_distinct_headings(frame, "Parquet")
    typed = frame.rename(columns=str)
    for name, column in list(typed.items()):
        if pd.api.types.infer_dtype(column) in ("mixed", "mixed-integer"):  # a column of Parquet has one type
            typed[name] = as_text(column).to_pylist()
    write_parquet(typed, path)


def write_table(
    frame: pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    notes: Sequence[str] = (),
    format: str | None = None,
    sheets: Mapping[str, pd.DataFrame] | None = None,
) -> None:
    """Write a table, without its index, in the format that the suffix names.

    The file appears whole or not at all. Text stays text: a cell such as ``=A1`` is no formula in a workbook, and gets
    a leading apostrophe in CSV and TSV.

    Args:
        frame: The table.
        path: Ends in ``.csv``, ``.tsv``, ``.xlsx``, ``.parquet`` or ``.json``. With ``.txt`` or no suffix, it is CSV.
        notes: Sentences for the last sheet of a workbook. The other formats hold the table alone.
        format: ``csv``, ``tsv``, ``xlsx``, ``parquet`` or ``json``, whatever the suffix.
        sheets: Further tables of a workbook, by the names of their sheets.

    Raises:
        InputError: The suffix names no format, the table does not fit the format, or the file cannot be written.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_table(pd.DataFrame({"tag": ["=A1"]}), f"{folder}/tags.xlsx")
        ...     pd.read_excel(f"{folder}/tags.xlsx", engine="openpyxl")["tag"].tolist()
        ['=A1']
    """
    format = require_known("format", format or table_format(path), dict.fromkeys(TABLE_FORMATS.values()))
    if format == "xlsx":
        _write_workbook({"data": frame, **(sheets or {})}, Path(path), notes)
    elif format == "parquet":
        _write_parquet(frame, Path(path))
    elif format == "json":
        write_text(path, json_text(frame))
    else:
        with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
            file.writelines(csv_chunks(frame, "\t" if format == "tsv" else ","))
