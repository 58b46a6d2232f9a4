"""Spells a table as CSV in which users' text stays text."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_FORMULA = r"^[=+\-@\t\r]"
_SIGNED_NUMBER = r"^[-+][0-9.,]*([eE][-+]?[0-9]+)?$"
"""Starts as a formula does, but a spreadsheet can compute nothing from it."""
_ROWS_AT_A_TIME = 20_000
_THREADS = 4


def as_text(column: "pd.Series[Any]") -> Any:
    """The cells of a column of any type as an Arrow array of text, with nulls for the missing ones."""
    if isinstance(column.dtype, pd.StringDtype):
        return pa.array(column).cast(pa.string())
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        return as_text(column.cat.categories.to_series()).take(pa.array(codes, mask=codes < 0))
    cells = zip(column.astype(object), column.isna(), strict=True)
    return pa.array([None if missing else str(cell).encode(errors="replace") for cell, missing in cells], pa.string())


def _enclose_where(text: Any, where: Any, before: str, after: str = "") -> Any:
    if not pc.any(where).as_py():
        return text
    return pc.if_else(where, pc.binary_join_element_wise(before, text, after, ""), text)


def _as_arrow(column: "pd.Series[Any]") -> Any:
    """Numbers as numbers and all else as text, in one piece."""
    array = pa.array(column, from_pandas=True) if column.dtype.kind in "iuf" else as_text(column)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _csv_cells(cells: Any, separator: str) -> Any:
    """A column's cells as they stand in the file. Arrow spells numbers several times as fast as pandas does."""
    text = cells.cast(pa.string())
    if pa.types.is_integer(cells.type):
        return text
    if pa.types.is_floating(cells.type):
        return _enclose_where(text, pc.ascii_is_decimal(pc.ascii_ltrim(text, "-")), "", ".0")
    distinct = pc.dictionary_encode(text)  # a status or a phase has few values, and patterns are slow
    return _guarded(distinct.dictionary, separator).take(distinct.indices)


def _guarded(text: Any, separator: str) -> Any:
    """Text with an apostrophe before what looks like a formula, and in quotes where CSV needs them."""
    formula = pc.and_not(pc.match_substring_regex(text, _FORMULA), pc.match_substring_regex(text, _SIGNED_NUMBER))
    text = _enclose_where(text, formula, "'")
    needs_quotes = pc.match_substring_regex(text, f'["\r\n{separator}]')
    return _enclose_where(pc.replace_substring(text, '"', '""'), needs_quotes, '"', '"')


def _csv_lines(columns: list[Any], separator: str) -> str:
    cells = [_csv_cells(column, separator) for column in columns]
    if len(cells) == 1:  # a line with nothing on it would not count as a row
        cells[0] = pc.replace_substring_regex(cells[0].fill_null(""), "^$", '""')
    cells[-1] = pc.binary_join_element_wise(cells[-1], "", "\n", null_handling="replace")
    lines = pc.binary_join_element_wise(*cells, separator, null_handling="replace")
    return str(pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_py())


def csv_chunks(frame: pd.DataFrame, separator: str = ",") -> Iterator[str]:
    """The text of `csv_text` in pieces, so that a large table is never held as text all at once."""
    headings = _csv_cells(as_text(pd.Series(list(frame.columns), dtype=object)), separator)
    yield separator.join(headings.fill_null("").to_pylist()) + "\n"
    columns = [_as_arrow(column) for _, column in frame.items()]
    starts = range(0, len(frame) if columns else 0, _ROWS_AT_A_TIME)

    def piece(start: int) -> str:
        return _csv_lines([column.slice(start, _ROWS_AT_A_TIME) for column in columns], separator)

    with ThreadPoolExecutor(_THREADS) as pool:  # Arrow works without the interpreter's lock
        for first in range(0, len(starts), _THREADS):
            yield from pool.map(piece, starts[first : first + _THREADS])


def csv_text(frame: pd.DataFrame) -> str:
    """CSV in which text that a spreadsheet would take for a formula starts with an apostrophe.

    Examples:
        >>> print(csv_text(pd.DataFrame({"tag": ["=A1", "-5"], "p": [1.0, None]})), end="")
        tag,p
        '=A1,1.0
        -5,
    """
    return "".join(csv_chunks(frame))
