"""Finds the table in a text file, a workbook, a Parquet file or a DataFrame."""

import io
import json
import re
import warnings
import zipfile
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rahmentafel.schemas import InputError

from .formats.decoding import decode
from .formats.frame import from_frame
from .formats.text import from_text
from .guessing.heading import NumberedRow
from .options import MAX_UNPACKED_BYTES, Options
from .raw_table import Column, Grid, check_size
from .sources import Readable, Source, opened

__all__ = ["Column", "Grid", "NumberedRow", "find_table", "from_parquet", "from_source", "from_text", "from_workbook"]

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def _workbook_format(content: bytes) -> str:
    if content.startswith(_OLD_OFFICE):
        return "xls"
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        unpacked = sum(member.file_size for member in package.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(f"It unpacks to {unpacked / 1e6:.0f} MB; the limit is {MAX_UNPACKED_BYTES / 1e6:.0f} MB.")
        return "ods" if "content.xml" in package.namelist() else "xlsx"


def from_workbook(path: Path | bytes, options: Options, notes: list[str]) -> Grid:
    """The named sheet of an xlsx, xls or ods workbook, or else the first visible one that has a header."""
    from .formats import workbook as workbooks

    readers = {"xlsx": workbooks.xlsx_sheets, "xls": workbooks.xls_sheets, "ods": workbooks.ods_sheets}
    content, format = path if isinstance(path, bytes) else path.read_bytes(), "xlsx"
    try:
        format = _workbook_format(content)
        with warnings.catch_warnings(action="ignore"):
            return workbooks.from_sheets(readers[format](content), options, notes)
    except InputError:
        raise
    except Exception as error:  # the libraries raise many kinds on a damaged file
        cause = error.__cause__ or error
        kind = "xls workbook, or is encrypted" if format == "xls" else f"{format} workbook"
        raise InputError(f"It is not a readable {kind} ({type(cause).__name__}: {cause}).") from error


def from_parquet(path: Path | bytes, options: Options | None = None, notes: list[str] | None = None) -> Grid:
    """The names of the columns, and of an index that pandas stored, are the header."""
    try:
        parquet = pq.ParquetFile(pa.BufferReader(path if isinstance(path, bytes) else path.read_bytes()))
        facts = parquet.metadata
        check_size(facts.num_rows, facts.num_columns)
        if sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups)) > MAX_UNPACKED_BYTES:
            raise InputError(f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:.0f} MB.")
        frame = parquet.read(use_threads=False).to_pandas(use_threads=False)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"It is not a readable Parquet file ({error}).") from error
    return from_frame(frame, options or Options(), [] if notes is None else notes)


def _from_text_or_json(text: str, options: Options, notes: list[str]) -> Grid:
    if not re.match(r"\s*\[\s*\{", text[:1000]):
        return from_text(text, options, notes)
    try:
        rows = json.loads(text)
        check_size(len(rows), len({key for row in rows for key in row}))
        frame = pd.DataFrame([dict(row) for row in rows])
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"It is not a JSON list with an object for each row ({error}).") from error
    return from_frame(frame, options, notes)


def from_source(source: Source, options: Options, notes: list[str]) -> Grid:
    """The content decides the format; the suffix only helps to name what a damaged file should have been."""
    content, suffix = source.content, source.path.suffix.lower()
    if isinstance(content, pd.DataFrame):
        return from_frame(content, options, notes)
    if isinstance(content, str):
        return _from_text_or_json(content.lstrip("\ufeff"), options, notes)
    if content.startswith((_ZIP, _OLD_OFFICE)) or suffix in (".xlsx", ".ods"):
        return from_workbook(content, options, notes)
    if content.startswith(b"PAR1") or suffix == ".parquet":
        return from_parquet(content, options, notes)
    return _from_text_or_json(decode(content, options.encoding, notes), options, notes)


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
