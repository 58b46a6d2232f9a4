"""Results go to standard output; messages and progress go to standard error."""

from __future__ import annotations

import math
import re
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Table
from rich.text import Text

from rahmentafel.schemas import InputError

if TYPE_CHECKING:
    import pandas as pd

_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?[%*!^? ]{0,2}|[-–]?")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_SECONDS_BETWEEN_LINES = 2.0
_MOST_ROWS_LAID_OUT = 5000

_FORMATS_NOT_WRITTEN = (
    *(".xls", ".xlsm", ".xlsb", ".ods", ".feather", ".arrow", ".pq", ".h5", ".pkl", ".sqlite", ".xml", ".jsonl"),
    *(".pdf", ".png", ".jpg", ".svg", ".html", ".docx", ".zip", ".gz", ".bz2", ".xz"),
)


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


Units = Annotated[
    str,
    typer.Option(
        help="si, engineering (bar, °C, kJ), technical (at, kcal) or us. Replace single units as in engineering,MPa."
    ),
]
OutFile = Annotated[Path | None, typer.Option(help="Write to this file: .csv, .tsv, .xlsx, .parquet or .json.")]
Quantities = Annotated[list[str] | None, typer.Option(help="Such as enthalpy,cp or all. May be repeated.")]
ScaleChoice = Annotated[
    str | None,
    typer.Option(help="IPTS-48, IPTS-68 or ITS-90 converts temperatures; own gives each formulation the same number."),
]
ZeroChoice = Annotated[
    str | None,
    typer.Option(
        help="The reference state of h and s: triple-point, ice-point, iir or crystal. With own, nothing is shifted."
    ),
]
Extrapolate = Annotated[bool, typer.Option("--extrapolate", help="Calculate outside the range of validity too.")]


def _harmless(text: object) -> str:
    return _CONTROL.sub(" ", str(text))


def say(message: object) -> None:
    """A message on standard error."""
    print(_harmless(message), file=sys.stderr)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.6g}"
    return "" if value is None else _harmless(value)


def print_table(frame: pd.DataFrame, title: str | None = None, *, wide: bool = False) -> None:
    """Print a DataFrame as `print_rows` does."""
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    print_rows(list(frame.columns), rows, title, wide=wide)


def print_rows(
    headings: Sequence[object], rows: Sequence[Sequence[object]], title: str | None = None, *, wide: bool = False
) -> None:
    """Print a table that folds to fit a terminal, unless it is ``wide`` or goes to a file. Nothing is cut off."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    cells = [[_cell(value) for value in row] for row in rows]
    for number, heading in enumerate(headings):
        numeric = all(_NUMBER.fullmatch(row[number]) for row in cells)
        table.add_column(
            Text(_harmless(heading)), justify="right" if numeric else "left", overflow="fold", no_wrap=numeric
        )
    for row in cells:
        table.add_row(*map(Text, row))
    console = Console(width=None if sys.stdout.isatty() and not wide else 10_000)
    if title:
        console.print(Text(_harmless(title), style="bold"))
    console.print(table)
    console.print()


def print_data(frame: pd.DataFrame, format: Format) -> None:
    """A frame as it is, for programs."""
    from rahmentafel.schemas.csv_text import csv_chunks
    from rahmentafel.schemas.tables import json_text

    sys.stdout.writelines([json_text(frame)] if format is Format.json else csv_chunks(frame))


def check_output(out: Path | None, format: Format, inputs: Sequence[Path | str | None] = ()) -> None:
    """Refuse, before any work, an ``--out`` that names no format, contradicts ``--format`` or is an input."""
    if out is not None:
        from rahmentafel.schemas.tables import table_format

        named = table_format(out, inputs=filter(None, inputs))
        if format not in (Format.table, named):
            raise InputError(f"--format says {format}, but the suffix of {out} says {named}. Leave --format out.")


def format_or_csv(path: Path, inputs: Sequence[Path | str]) -> str:
    """The format for an option that writes CSV under any name, such as ``points.dat``, that promises no other."""
    from rahmentafel.schemas.files import check_target
    from rahmentafel.schemas.tables import TABLE_FORMATS, table_format

    if path.suffix.lower() in (*TABLE_FORMATS, *_FORMATS_NOT_WRITTEN):
        return table_format(path, inputs=inputs)
    check_target(path, inputs)
    say(f"The suffix {path.suffix} names no format of table, so {path} is written as CSV.")
    return "csv"


def too_long(frame: pd.DataFrame) -> bool:
    """Whether laying a table out for people would take long, and give more than anyone reads."""
    return len(frame) > _MOST_ROWS_LAID_OUT


def deliver(
    frame: pd.DataFrame,
    out: Path | None,
    format: Format,
    notes: Sequence[str],
    *,
    sheets: Mapping[str, pd.DataFrame] | None = None,
) -> bool:
    """Write a table to its file, or print it for programs. Return False if it is still to be laid out for people."""
    from rahmentafel.schemas.tables import write_table

    if out is not None:
        write_table(frame, out, notes=notes, sheets=sheets)
        say(f"Wrote {len(frame):,} rows to {out}.")
    elif format is not Format.table:
        print_data(frame, format)
    elif too_long(frame):
        say(f"{len(frame):,} rows are too many to lay out, so they are printed as CSV. --out writes a file.")
        print_data(frame, Format.csv)
    else:
        return False
    return True


@contextmanager
def progress(action: str) -> Iterator[Callable[[str, float], None]]:
    """Yield a function that reports progress: as a bar in a terminal, else as a line every few seconds."""
    if sys.stderr.isatty():
        columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(action, total=1)
            yield lambda what, share: bar.update(task, description=f"{action} {_harmless(what)}", completed=share)
        return
    last = time.monotonic()

    def report(what: str, share: float) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            say(f"{action} {what}: {share:.0%}")

    yield report
