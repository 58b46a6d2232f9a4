"""Files of answers: the questions that ``conform --write-states`` wrote, filled in by any program or in Excel.

The columns are ``state``, then the one or two inputs, then a column for each quantity.
"""

import csv
import io
import os
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rahmentafel.schemas import QUANTITIES, InputError, to_si
from rahmentafel.schemas.arrays import Floats, Indices
from rahmentafel.schemas.vocabulary import INPUTS

from ..models.base import Prediction
from .formats.decoding import decode

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm")
STATE = "state"
_HEADING = re.compile(r"(?P<name>[^\[(]*?)\s*(?:[\[(](?P<unit>.*)[\])])?", re.DOTALL)
_PREAMBLE = re.compile(r"\A(?:sep=.(?P<line_end>\r?\n)|[#%] *)")
"""Excel's hint at the separator, or the comment mark that numpy and Octave put before the headings."""
_OF_ONE_INPUT = {"temperature": "vapour_pressure", "pressure": "saturation_temperature"}
"""The second column of a file of questions that have one input."""
_Rows = list[list[Any]]


@dataclass(frozen=True)
class Answers:
    """One file, in SI. Arrays have an entry for each of its rows."""

    path: Path
    lines: Indices
    numbers: Indices
    """The entries of the column ``state``."""
    inputs: dict[str, Floats]
    values: dict[str, Prediction]
    ignored: tuple[str, ...]
    """The headings of filled columns that name no quantity."""


class UnansweredError(InputError):
    """The file has its questions, and nothing else."""


def holds_only_questions(path: str | os.PathLike[str]) -> bool:
    """Whether nothing would be lost if the questions were written there again."""
    try:
        read_answers(path)
    except InputError as error:
        return isinstance(error, UnansweredError)
    return False


def is_answers_file(reference: object) -> bool:
    """Whether something given as a model names a file of answers."""
    return isinstance(reference, str | os.PathLike) and Path(reference).suffix.lower() in SUFFIXES


def _workbook_rows(path: Path) -> _Rows:
    from openpyxl import load_workbook

    def first_sheet(data_only: bool) -> _Rows:
        book = load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=data_only)
        sheet = book["data"] if "data" in book.sheetnames else book.worksheets[0]
        sheet.reset_dimensions()
        return [list(row) for row in sheet.iter_rows(values_only=True)]

    try:
        with warnings.catch_warnings(action="ignore"):
            results, formulas = first_sheet(True), first_sheet(False)
    except OSError:
        raise
    except Exception as error:  # a damaged workbook raises errors of many kinds
        raise InputError(f"{path} is not a workbook that can be read: {error}") from error
    pairs = [pair for rows in zip(results, formulas, strict=True) for pair in zip(*rows, strict=True)]
    stored = [result is not None for result, formula in pairs if str(formula).startswith("=")]
    if stored and not any(stored):
        raise InputError(f"The formulas in {path} have no stored results. Open it in a spreadsheet, and save it.")
    width = max(map(len, results), default=0)
    return [row + [None] * (width - len(row)) for row in results]  # a sheet may have notes beside its table


def _text_rows(path: Path) -> _Rows:
    text = _PREAMBLE.sub(r"\g<line_end>", decode(path.read_bytes(), None, []))
    header = text.lstrip().partition("\n")[0]
    delimiter = next((mark for mark in "\t;," if mark in header), None)
    if delimiter is None:
        return [line.split() for line in text.splitlines()]
    try:
        return list(csv.reader(io.StringIO(text, newline=None), delimiter=delimiter))
    except csv.Error as error:
        raise InputError(f"{path} is not a table that can be read: {error}") from error


def _is_blank(cell: Any) -> bool:
    """R writes an empty cell back as NA."""
    return cell is None or str(cell).strip() in ("", "NA")


def _number(cell: Any) -> float:
    """Also as Fortran and a German Excel write it. Anything else, such as ``#VALUE!``, is NaN."""
    try:
        number = float(str(cell).strip().lower().replace(",", ".").replace("d", "e"))
    except ValueError:
        return np.nan
    return number if np.isfinite(number) else np.nan


def _column(heading: str, cells: list[Any], fluid: str) -> tuple[str, Floats]:
    """The name in a heading, and the numbers under it in SI."""
    parts = _HEADING.fullmatch(heading)
    name = (parts["name"] if parts else heading).lower().replace(" ", "_")
    quantity = "temperature" if name == "saturation_temperature" else name
    numbers = np.array([_number(cell) for cell in cells])
    if parts and parts["unit"] and quantity in QUANTITIES:
        numbers = to_si(numbers, parts["unit"], quantity, fluid)
    return name, numbers


def _prediction(numbers: Floats, cells: list[Any]) -> Prediction:
    prediction = Prediction(numbers, np.zeros(numbers.size, bool))
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        held = "is empty" if _is_blank(cells[row]) else f"holds {str(cells[row]).strip()[:40]!r}"
        prediction.explain(row, f"the cell {held}")
    return prediction


def _read_columns(path: Path) -> tuple[Indices, list[tuple[str, list[Any]]]]:
    """The number of each line below the headings, and each heading with its cells."""
    try:
        rows = _workbook_rows(path) if path.suffix.lower().startswith(".xls") else _text_rows(path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    filled = [(line, row) for line, row in enumerate(rows, 1) if not all(map(_is_blank, row))]
    if len(filled) < 2:
        raise InputError(f"{path} holds no answers. Write the questions with --write-states, and fill them in.")
    (_, headings), *body = filled
    for line, row in body:
        if not all(map(_is_blank, row[len(headings) :])):
            raise InputError(f"{path}, line {line}: there are more cells than headings.")
    columns = [
        (str(heading or "").strip(), [row[index] if index < len(row) else None for _, row in body])
        for index, heading in enumerate(headings)
    ]
    # Without a heading, a column holds the row names of R or pandas, or a user's notes.
    return np.array([line for line, _ in body]), [(heading, cells) for heading, cells in columns if heading]


def read_answers(file: str | os.PathLike[str], fluid: str = "water") -> Answers:
    """Read a filled-in file of questions. A heading may give a unit, as in ``enthalpy [kJ/kg]``.

    Raises:
        InputError: The file is unreadable, has lost its first columns, or has no answer in it.
    """
    path = Path(file)
    lines, columns = _read_columns(path)
    parsed = [_column(heading, cells, fluid) for heading, cells in columns]
    names = [name for name, _ in parsed]
    count = 1 if len(names) > 2 and _OF_ONE_INPUT.get(names[1]) == names[2] else 2
    if len(names) <= count or names[0] != STATE or not set(names[1 : count + 1]) <= set(INPUTS):
        raise InputError(
            f"{path} must keep the headings that --write-states gave it: {STATE}, then the inputs, such as pressure "
            "and temperature, then the answers. To score measurements, use the command score."
        )
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{path} has two columns for {repeated[0]}. Keep one.")
    given = dict(parsed[: count + 1])
    for name, numbers in given.items():
        unreadable = np.isnan(numbers) | ((numbers % 1 != 0) & (name == STATE)) | (np.abs(numbers) > 1e15)
        if unreadable.any():
            raise InputError(f"{path}, line {lines[unreadable][0]}: the {name} is not as it was written.")

    values, ignored = {}, []
    for (heading, cells), (name, numbers) in list(zip(columns, parsed, strict=True))[count + 1 :]:
        if all(map(_is_blank, cells)):
            continue
        if name in QUANTITIES or name == "quality" or (name == "saturation_temperature" and count == 1):
            values[name.removeprefix("saturation_")] = _prediction(numbers, cells)
        else:
            ignored.append(heading)
    if not values:
        kind = InputError if ignored else UnansweredError
        raise kind(f"{path} has no answer yet. Fill in a column that is headed by a quantity, such as density.")
    inputs = {name: given[name] for name in INPUTS if name in given}
    return Answers(path, lines, given[STATE].astype(np.intp), inputs, values, tuple(ignored))
