"""Files of answers: the questions that `write_states` wrote, filled in by any program or in a spreadsheet.

The columns are ``state``, then the one or two inputs, then a column for each quantity.
"""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rahmentafel.schemas import QUANTITIES, InputError, to_si
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.vocabulary import INPUTS

from ..models.base import Prediction
from ..models.reasons import Reason, Why
from .cells import decimal_mark, parse_numbers
from .options import Options
from .plain_table import read_columns
from .questions import NoTableError, OpenQuestionError
from .raw_table import NO_RESULT, Column, Grid

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm")
"""Of the files that questions can be written to. A model that is given by such a name is a file of answers."""
STATE = "state"
_HEADING = re.compile(r"(?P<name>[^\[(]*?)\s*(?:[\[(](?P<unit>.*)[\])])?", re.DOTALL)
_OF_ONE_INPUT = {("temperature", "vapour_pressure"), ("pressure", "saturation_temperature")}
"""The second and third column of a file of questions that have one input."""
_BLANK = ("", "NA")
"""R writes an empty cell back as NA."""
_LARGEST_INPUT = 1e15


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
    empty: tuple[str, ...] = ()
    """The quantities whose columns are wholly blank."""
    stray: tuple[tuple[int, str], ...] = ()
    """The number and text of each line that is no row of the table, such as a program's warning."""


class UnansweredError(InputError):
    """The file has its questions, and nothing else."""


def holds_only_questions(path: str | os.PathLike[str]) -> bool:
    """Whether nothing would be lost if the questions were written there again."""
    try:
        answers = read_answers(path, allow_empty=True)
    except InputError as error:
        return isinstance(error, UnansweredError)
    return not (answers.values or answers.ignored or answers.stray)


def is_answers_file(reference: object) -> bool:
    """Whether something given as a model names a file of answers."""
    return isinstance(reference, str | os.PathLike) and Path(reference).suffix.lower() in SUFFIXES


def _name_and_unit(column: Column) -> tuple[str, str | None]:
    parts = _HEADING.fullmatch(column.header)
    name, unit = parts.groups() if parts else (column.header, None)
    return name.lower().replace(" ", "_"), unit


def _decimal_mark(column: Column, grid: Grid) -> str:
    """A program may write its answers with another mark than the questions had, so a column's own cells count first."""
    with suppress(OpenQuestionError):
        return decimal_mark([column], grid.lines)
    return decimal_mark(grid.columns, grid.lines)


def _in_si(column: Column, grid: Grid, fluid: str, decimal: str | None) -> Floats:
    name, unit = _name_and_unit(column)
    quantity = name.removeprefix("saturation_")
    numbers, _ = parse_numbers(column, decimal or _decimal_mark(column, grid))
    return to_si(numbers, unit, quantity, fluid) if unit and quantity in QUANTITIES else numbers


def _prediction(numbers: Floats, cells: Sequence[str]) -> Prediction:
    prediction = Prediction(numbers, np.zeros(numbers.size, bool))
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        held = Reason(Why.OTHER, f"the cell holds {cells[row][:40]!r}")
        prediction.explain(row, Why.EMPTY_CELL if cells[row] in _BLANK else held)
    return prediction


def _columns_by_name(grid: Grid, path: Path) -> tuple[dict[str, Column], int]:
    """The columns that have a heading, and the number of inputs. Others hold row names, or a user's notes."""
    headed = [column for column in grid.columns if column.header]
    names = [_name_and_unit(column)[0] for column in headed]
    count = 1 if tuple(names[1:3]) in _OF_ONE_INPUT else 2
    if len(names) <= count or names[0] != STATE or not set(names[1 : count + 1]) <= set(INPUTS):
        raise InputError(
            f"{path} must keep the headings that its questions had: {STATE}, then the inputs, such as pressure and "
            "temperature, then the answers. To score measurements, use the command score."
        )
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{path} has two columns for {repeated[0]}. Keep one.")
    if any((column.text == NO_RESULT).any() for column in headed):
        raise InputError(f"The formulas in {path} have no stored results. Open it in a spreadsheet, and save it.")
    return dict(zip(names, headed, strict=True)), count


def _stray_lines(grid: Grid, is_row: Mask) -> tuple[tuple[int, str], ...]:
    others = grid.take(~is_row)
    between = zip(others.lines.tolist(), zip(*(column.text for column in others.columns), strict=True), strict=True)
    lines = ((line, " ".join(cells).strip()) for line, cells in (*grid.between, *between))
    return tuple((line, text) for line, text in lines if text != "sep=")  # Excel's hint at the separator


def _table(path: Path, options: Options | None) -> Grid:
    try:
        return read_columns(path, options, str(path), key=STATE).grid
    except NoTableError as error:
        kind = InputError if path.read_bytes().strip() else UnansweredError
        raise kind(f"{path} holds no answers. Write the questions, and fill them in.") from error


def read_answers(
    file: str | os.PathLike[str], fluid: str = "water", options: Options | None = None, allow_empty: bool = False
) -> Answers:
    """Read a filled-in file of questions. A heading may give a unit, as in ``enthalpy [kJ/kg]``.

    Raises:
        InputError: The file is unreadable, has lost its first columns, or without ``allow_empty`` has no answer.
    """
    path = Path(file)
    grid = _table(path, options)
    columns, count = _columns_by_name(grid, path)
    asked = list(columns)[: count + 1]
    others = ("quality", "region", "saturation_temperature") if count == 1 else ("quality", "region")
    answered = [name for name in list(columns)[count + 1 :] if name in (*QUANTITIES, *others)]
    try:
        numbers = {
            name: _in_si(columns[name], grid, fluid, (options or Options()).decimal) for name in asked + answered
        }
    except OpenQuestionError as error:
        raise InputError(f"{path}: {error.questions[0].text} Write numbers with a decimal point alone.") from error

    is_row = np.all([np.abs(numbers[name]) <= _LARGEST_INPUT for name in asked], axis=0) & (numbers[STATE] % 1 == 0)
    last_cells = grid.columns[-1].filled
    if overfull := [line for line in grid.lines[is_row & last_cells] if line in grid.overfull]:
        raise InputError(f"{path}, line {overfull[0]}: there are more cells than headings.")
    filled = [name for name in list(columns)[count + 1 :] if not columns[name].text[is_row].isin(_BLANK).all()]
    values = {
        name.removeprefix("saturation_"): _prediction(numbers[name][is_row], columns[name].text[is_row].tolist())
        for name in answered
        if name in filled
    }
    ignored = tuple(columns[name].header for name in filled if name not in answered)
    if not (values or allow_empty):
        kind = InputError if ignored else UnansweredError
        raise kind(f"{path} has no answer yet. Fill in a column that is headed by a quantity, such as density.")
    return Answers(
        path,
        grid.lines[is_row],
        numbers[STATE][is_row].astype(np.intp),
        inputs={name: numbers[name][is_row] for name in INPUTS if name in asked},
        values=values,
        ignored=ignored,
        empty=tuple(name.removeprefix("saturation_") for name in answered if name not in filled),
        stray=_stray_lines(grid, is_row),
    )
