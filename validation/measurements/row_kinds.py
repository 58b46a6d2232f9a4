"""Sorts the rows that hold words but no number: sections, repeated headers, rules, comments and remarks."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from rahmentafel.schemas import InputError, fluid_named
from rahmentafel.schemas.arrays import Indices, Mask

from ..common.synonyms import phase_named
from .cells import is_number
from .conditions import bare_condition, take_condition
from .header_rows import Heading, header_score, row_score
from .omissions import Omission, left_out
from .raw_rows import RULE, is_comment, is_data
from .raw_table import Grid, TextRow
from .substances import substance_named

_MOST_ROWS_OF_WORDS = 100_000
_NUMERIC_START = r"[-+−(]?[.,]?[0-9][^A-Za-z°]*(?:[eEdDx][^A-Za-z]*)?$"
_SCORE_OF_A_HEADER = (2, 4)
"""Another header scores as much as the first, within these bounds."""
_MORE_FOR_A_COMMENT = 2


class RowKind(Enum):
    SECTION = auto()
    """Such as ``p = 10 bar`` or ``Liquid``. It holds for the rows beneath it."""
    REPETITION = auto()
    """The header again, or a rule."""
    OTHER_HEADER = auto()
    COMMENT = auto()
    SUBSTANCE = auto()
    """The name of a substance, and nothing else."""
    REMARK = auto()
    """It stays in the table, where it is a row without a value, or has cells that cannot be read."""


def phase_section(cells: Sequence[str]) -> str | None:
    """The label of a row that holds nothing but a phase, in its first cell."""
    label = cells[0].strip("#: ")
    phase, _ = phase_named(label) or (None, False)
    return label if phase and len(label) > 2 and not any(cells[1:]) and not fluid_named(label) else None


def _words(cells: Sequence[str]) -> list[str]:
    return " ".join(cells).lstrip("# ").split()


def _tests(heading: Heading, meanings: Mapping[str, str]) -> dict[RowKind, Callable[[list[str]], object]]:
    """How each kind of row is recognised. The first that applies counts."""
    header = [_words(row) for row in heading.rows]
    enough = np.clip(header_score(heading.names, heading.conditions, meanings), *_SCORE_OF_A_HEADER)
    return {
        RowKind.SECTION: lambda cells: all(map(bare_condition, filter(None, cells))) or phase_section(cells),
        RowKind.REPETITION: lambda cells: _words(cells) in header or RULE.fullmatch("".join(cells)),
        RowKind.OTHER_HEADER: lambda cells: (
            row_score(cells, meanings) >= enough + _MORE_FOR_A_COMMENT * is_comment(cells[0])
        ),
        RowKind.COMMENT: lambda cells: is_comment(cells[0]),
        RowKind.SUBSTANCE: lambda cells: sum(map(bool, cells)) == 1 and substance_named("".join(cells)),
        RowKind.REMARK: lambda _: True,
    }


def _rows_of_words(grid: Grid) -> Indices:
    """The rows that hold text, but no number."""
    rows = np.arange(grid.lines.size)
    filled: Mask = np.zeros(rows.size, bool)
    for column in grid.columns:
        text = column.text if rows.size == grid.lines.size else column.text.iloc[rows]
        no_number = ~text.str.match(_NUMERIC_START).to_numpy(dtype=bool)
        if not no_number.any():
            return rows[:0]
        rows, filled = rows[no_number], filled[no_number] | (text[no_number] != "").to_numpy()
    return rows[filled][:_MOST_ROWS_OF_WORDS]


def _may_state_coordinate(cell: str) -> bool:
    return take_condition(cell)[0] is not None or re.match(r"(?i)[#\s]*[pt]\b.{0,20}=", cell) is not None


def unclear_section(line: int) -> InputError:
    return InputError(f"Row {line} seems to start a section. Write it as 'p = 10 bar', and no more.")


def _require_one_table(rows: Sequence[TextRow], kinds: Sequence[RowKind], has_conditions: bool) -> None:
    """Stop where the rows beneath a line of words may mean something else than those above it."""
    has_conditions |= any(kind is RowKind.SECTION for kind in kinds)
    for (line, cells), kind in zip(rows, kinds, strict=True):
        if kind is RowKind.OTHER_HEADER:
            raise InputError(f"Row {line} is the header of another table. Give each table a file of its own.")
        if has_conditions and kind in (RowKind.COMMENT, RowKind.REMARK) and any(map(_may_state_coordinate, cells)):
            raise unclear_section(line)


def _is_commented_data(cells: Sequence[str]) -> bool:
    words = re.split(r"[\s;]+", " ".join(cells).strip("# ")[:1000])
    numbers = sum(map(is_number, words))
    return is_comment(cells[0]) and numbers >= 2 and 2 * numbers >= len(words)


def _stated_above(heading: Heading, sheet: str | None) -> list[TextRow]:
    """The pressures and temperatures that stand alone above the header, or are the name of the sheet."""
    alone = [cells for _, cells in heading.above if sum(map(bool, cells)) == 1]
    in_name = bare_condition(sheet or "")
    named = [[str(sheet)]] if in_name and len(in_name.meaning.unit) > 1 else []  # "10k" may be anything
    return [(0, cells) for cells in (*named, *alone) if any(map(bare_condition, cells))]


def sort_rows(grid: Grid, heading: Heading, meanings: Mapping[str, str]) -> Grid:
    """The table with its titles, and with its rows of words set aside in `Grid.between`."""
    positions = _rows_of_words(grid)
    texts = zip(*(column.text.iloc[positions] for column in grid.columns), strict=True)
    rows = [(int(line), list(cells)) for line, cells in zip(grid.lines[positions], texts, strict=True)]
    tests = _tests(heading, meanings)
    kinds = [next(kind for kind, applies in tests.items() if applies(cells)) for _, cells in rows]
    stated = _stated_above(heading, grid.sheet)
    _require_one_table(rows, kinds, bool(stated) or any(heading.conditions))
    omitted = [
        (Omission.ABOVE_HEADER, [line for line, cells in heading.above if is_data(cells)]),
        (Omission.COMMENT, [line for line, cells in (*heading.above, *rows) if _is_commented_data(cells)]),
    ]
    grid = replace(
        grid,
        titles=[" ".join(filter(None, cells)) for _, cells in heading.above if any(cells)],
        above=heading.above,
        between=[*stated, *(row for row, kind in zip(rows, kinds, strict=True) if kind is not RowKind.REPETITION)],
        left_out=[*grid.left_out, *left_out(omitted)],
    )
    dropped = positions[[kind is not RowKind.REMARK for kind in kinds]]
    return grid.take(np.delete(np.arange(grid.lines.size), dropped)) if dropped.size else grid


def above_the_last_numbers(grid: Grid) -> list[TextRow]:
    """The rows of words without the footnotes."""
    if not grid.between:
        return []
    has_cells = np.any([column.filled for column in grid.columns if column.fields is not None], axis=0)
    last = np.max(grid.lines[has_cells & ~np.isin(grid.lines, [line for line, _ in grid.between])], initial=0)
    return [(line, cells) for line, cells in grid.between if line < last]
