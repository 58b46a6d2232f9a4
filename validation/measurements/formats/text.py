"""Text files: finds the separator, and splits the lines."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from rahmentafel.schemas import InputError

from ..cells import is_number
from ..guessing.heading import ROWS_SEARCHED, Heading, NumberedRow, find_heading, is_data, require_heading
from ..options import Options
from ..raw_table import Grid, check_size
from ..row_kinds import assemble, collect, from_arrow
from .fixed_width import Splitter, split_header

_SPACES = " "
_RUN_TOGETHER = re.compile(r"^[0-9]+(?: {2,}|\t)[-+]?[0-9]")
"""What a comma makes of aligned numbers with decimal commas."""
_NEWLINE = re.compile(r"\r\n?|\n")


def _csv_rows(text: str, separator: str) -> Iterator[NumberedRow]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    line, swallowed_row = 1, re.compile(rf"\n[^\n\d]*\d[^\n]*{re.escape(separator)}[-+ ]?\d")
    try:
        for row in reader:
            if (end := reader.line_num) > line and any(map(swallowed_row.search, row)):
                raise csv.Error("a quotation mark is not closed")
            yield line, row
            line = end + 1
    except csv.Error as error:
        raise InputError(f"Row {line} cannot be split into cells: {error}.") from error


def _head(lines: Sequence[str], separator: str) -> list[NumberedRow]:
    """The first rows. If one cannot be split, that is for the reading of the body to report, unless no row precedes."""
    rows = Splitter(lines).rows() if separator == _SPACES else _csv_rows("\n".join(lines), separator)
    head: list[NumberedRow] = []
    try:
        head.extend(itertools.islice(rows, ROWS_SEARCHED))
    except InputError:
        if not any(any(cells) for _, cells in head):
            raise
    first = next((at for at, (_, cells) in enumerate(head) if is_data(cells)), 0)
    if first and separator != _SPACES and len(head[first - 1][1]) == 1:  # numpy leaves the spaces in its header
        line, (words,) = head[first - 1]
        headers = split_header(words[1:], len(head[first][1])) if words.startswith("#") else None
        head[first - 1] = (line, headers or [words])
    return head


class _Trial(NamedTuple):
    """A separator, after what speaks for it."""

    has_numbers: bool
    merit: int
    clean_rows: int
    separator: str
    heading: Heading


def _try(lines: Sequence[str], separator: str, options: Options) -> _Trial:
    head = _head(lines, separator)
    heading = find_heading(head, options)
    body = [[cell.strip() for cell in cells] for line, cells in head if line > heading.last_line][:20]
    data = [cells for cells in body if is_data(cells) and not any(map(_RUN_TOGETHER.search, cells))]
    clean = sum(all(is_number(cell) or not re.search(r"\d", cell) for cell in cells) for cells in data)
    return _Trial(bool(data), heading.merit, clean, separator, heading)


def _choose(lines: Sequence[str], options: Options) -> _Trial:
    """The separator under which the header is best understood and the rows are numbers."""
    trials: list[_Trial] = []
    questions = []
    for separator in (*(mark for mark in "\t;,|" if any(mark in line for line in lines)), _SPACES):
        # Spaces are the last resort, as they lose the empty cells.
        if separator == _SPACES and any(trial.has_numbers and trial.merit > 3 for trial in trials):
            break
        try:
            trials.append(_try(lines, separator, options))
        except InputError as question:
            questions.append(question)
    if questions and not any(trial.merit for trial in trials):
        raise questions[0]
    return max(
        trials,
        key=lambda trial: (trial.merit > 3 and trial.has_numbers, trial.merit, trial.clean_rows, trial.has_numbers),
    )


def _collect_plain(heading: Heading, text: str, separator: str) -> Grid:
    """Arrow's reader is ten times as fast as Python's. It raises on a row of another width."""
    names = [str(number) for number in range(len(heading.names))]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(text.encode()),
        pyarrow.csv.ReadOptions(use_threads=False, skip_rows=heading.last_line, column_names=names),
        pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )
    return from_arrow(heading, heading.last_line + 1 + np.arange(table.num_rows), table.columns)


def _collect(heading: Heading, text: str, separator: str) -> Grid:
    if separator == _SPACES:
        return collect(heading, Splitter(_NEWLINE.split(text)).rows(), typed=False)
    if '"' not in text:  # then each line is one row, and line numbers are easy to keep
        with suppress(pa.ArrowInvalid):
            return _collect_plain(heading, text, separator)
    return collect(heading, _csv_rows(text, separator), typed=False)


def from_text(text: str, options: Options, notes: list[str] | None = None) -> Grid:
    """The table in a text with commas, semicolons, tabs, bars or spaces between its cells."""
    lines = [line[:20_000] for line in _NEWLINE.split(text[:500_000])[:ROWS_SEARCHED]]
    best = _choose(lines, options)
    heading = require_heading(best.heading, options)
    check_size(max(text.count("\n"), text.count("\r")), len(heading.names))
    return assemble(heading, _collect(heading, text, best.separator), options, [] if notes is None else notes)
