"""Finds the header among the first rows of a file. It may have several rows, or there may be none."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from rahmentafel.schemas import InputError

from ..cells import EMPTY, is_number
from ..conditions import Condition, bare_condition, take_condition
from ..header_cleanup import plain, take_power
from ..headers import COORDINATES, parse_header
from ..multirow_header import Spanned, is_unit, stack, tags_of
from ..options import Options
from ..raw_table import check_width
from ..substances import substances_in
from .axes import TextRow, name_axis

NumberedRow = tuple[int, Sequence[Any]]
ROWS_SEARCHED = 200
COMMENT = r"#(?:$|[^A-Z0-9#]|#+[^#]|[A-Z](?:$|[^A-Z/]|[A-Z](?:$|[^A-Z])))"
"""Starts with #, but is neither a spreadsheet's error such as #N/A or ####, nor a number such as #12."""
_CELLS_JUDGED = 500
_MOST_PADDED = 100
_MOST_ROWS_ABOVE = 4
_MOST_ROWS_BELOW = 4
RULE = re.compile(r"[-=_:+*#─═ ]*")


class Heading(NamedTuple):
    names: list[str]
    conditions: list[Condition | None]
    rows: list[list[str]]
    """As written, so that a repetition is recognised."""
    last_line: int
    above: list[TextRow]
    merit: int
    """How well it is understood; 0 if the file has no header that is."""


def as_text(cell: Any) -> str:
    return cell if isinstance(cell, Spanned) else "" if cell is None else str(cell).strip()


def _as_texts(row: Sequence[Any]) -> list[str]:
    """A row as text. Spreadsheets may pad it with thousands of empty cells, which go."""
    cells = [as_text(cell) for cell in row]
    while len(cells) > _MOST_PADDED and not cells[-1]:
        cells.pop()
    return cells


def _worth(name: str, options: Options) -> int:
    header = parse_header(options.columns.get(name, name)) or parse_header(name)
    return 0 if header is None else 3 if header.unit and header.has_unit else 1


def header_merit(cells: Sequence[str], options: Options) -> int:
    """How much a row looks like a header."""
    filled = [cell for cell in cells[:_CELLS_JUDGED] if cell]
    words = [cell for cell in filled if not is_number(cell)]
    numbers = len(filled) - len(words)
    if len(filled) < 2 or numbers >= len(words):
        return 0
    worths = [1 if take_condition(cell)[0] else _worth(cell, options) for cell in words]
    return sum(worths) if sum(map(bool, worths)) > numbers else 0


def _stacked_merit(rows: Sequence[TextRow], options: Options) -> int:
    """The same for several rows joined. Columns that mean the same count once."""
    names, conditions = stack([cells[:_CELLS_JUDGED] for _, cells in rows])
    meanings = {(parse_header(name), condition): name for name, condition in zip(names, conditions, strict=True)}
    return sum(_worth(name, options) + bool(condition) for (_, condition), name in meanings.items())


def is_data(cells: Sequence[str]) -> bool:
    return sum(map(is_number, cells[:_CELLS_JUDGED])) >= 2 and not re.match(COMMENT, cells[0])


def _stands_alone(cells: Sequence[str]) -> bool:
    """A title, or the pressure or temperature of a section."""
    filled = [cell for cell in cells if cell]
    return len(filled) == 1 and bool(cells[0] or bare_condition(filled[0]))


def _continues_below(cells: Sequence[str], header: Sequence[str]) -> bool:
    if _stands_alone(cells) or list(cells) == list(header) or all(cell.lower() in EMPTY for cell in cells):
        return False
    if re.match(COMMENT, cells[0]):
        return is_unit(cells[0].lstrip("# "))
    numbers = {cell for cell in cells if is_number(cell)}
    return not numbers or (numbers == {"1"} and sum(map(is_unit, cells)) > cells.count("1") + 1)


def _is_coordinate(cell: str) -> bool:
    header = parse_header(cell)
    return header is not None and header.quantity in COORDINATES


def _continues_above(row: TextRow, block: Sequence[TextRow], options: Options) -> bool:
    cells = row[1]
    if any(map(is_number, cells)) or cells[0].endswith((":", "=")):
        return False
    gain = _stacked_merit([row, *block], options) - _stacked_merit(block, options)
    if _stands_alone(cells):  # the name of the first column, or else a title
        is_unnamed = not any(parse_header(lower[0]) for _, lower in block)
        return gain > 0 and is_unnamed and _is_coordinate(cells[0])
    labels = [cell for cell in cells[1:_CELLS_JUDGED] if cell]
    is_entry = bool(cells[0]) and len(labels) == 1 and bool(cells[1])
    changes_meaning = any(
        tags_of(cell) & {"liquid", "vapour", "gas", "gauge"} or not take_power(plain(cell))[0] for cell in labels
    )
    changes_meaning |= len({name for cell in labels for name in substances_in(cell)}) > 1
    is_known = any(tags_of(cell) or is_unit(cell) or parse_header(cell) for cell in labels)
    return gain > 0 or (gain == 0 and is_known and not is_entry) or (changes_meaning and not is_entry)


def _without_header(rows: Sequence[TextRow]) -> Heading:
    """The columns under the row of words above the first numbers, or under their own numbers."""
    first = next((at for at, (_, cells) in enumerate(rows) if is_data(cells)), None)
    if first is None:
        return Heading([], [], [], 0, list(rows), 0)
    line, cells = rows[first]
    width = max(len(cells) for _, cells in rows[first:] if is_data(cells))
    words = rows[first - 1][1] if first else []
    if sum(map(bool, words)) > 1 and len(words) >= len(cells) and not re.match(COMMENT, words[0]):
        return Heading(words, [None] * len(words), [words], rows[first - 1][0], list(rows[: first - 1]), 0)
    return Heading([str(number + 1) for number in range(width)], [None] * width, [], line - 1, list(rows[:first]), 0)


def find_heading(head: Sequence[NumberedRow], options: Options) -> Heading:
    """The row that is best understood as a header, joined with the rows around it that belong to it."""
    texts = ((line, _as_texts(row)) for line, row in head)
    written = [(line, cells) for line, cells in texts if not RULE.fullmatch("".join(cells))]
    rows = name_axis(written, options)
    merits = [header_merit(cells, options) for _, cells in rows]
    if max(merits, default=0) < 2:  # one letter without a unit may be anything
        return _without_header(rows)
    top = bottom = anchor = merits.index(max(merits))
    while bottom + 1 < min(len(rows), anchor + 1 + _MOST_ROWS_BELOW):
        cells = rows[bottom + 1][1]
        names_first_column = not rows[anchor][1][0] and _stands_alone(cells) and _is_coordinate(cells[0])
        if not (_continues_below(cells, rows[anchor][1]) or names_first_column):
            break
        bottom += 1
    while top > max(0, anchor - _MOST_ROWS_ABOVE):
        is_emptied = not any(rows[top - 1][1])
        if not (is_emptied or _continues_above(rows[top - 1], rows[top : bottom + 1], options)):
            break
        top -= 1
    block = [(line, [cells[0].lstrip("# "), *cells[1:]]) for line, cells in rows[top : bottom + 1] if any(cells)]
    names, conditions = stack([cells for _, cells in block])
    as_written = [cells for _, cells in written[top : bottom + 1]]
    merit = max(1, _stacked_merit(block, options))
    return Heading(names, conditions, as_written, rows[bottom][0], rows[:top], merit)


def require_heading(heading: Heading, options: Options) -> Heading:
    """The heading, unless nothing in it is understood and the user has not said what the columns are."""
    if heading.merit or (heading.names and options.columns):
        check_width(len(heading.names))
        return heading
    if not heading.names and not heading.above:
        raise InputError("It is empty.")
    shown = heading.names if heading.rows else heading.above[0][1] if heading.above else None
    found = f"; the first row is {[cell[:40] for cell in shown[:12]]}" if shown else ""
    advice = " ".join(f"--column '{number + 1}=QUANTITY [UNIT]'" for number in range(min(len(heading.names) or 1, 6)))
    raise InputError(
        f"No header with a known quantity was found{found}. Name the columns with their units, as in T_K or "
        f"'p (bar)', or say what they are by their numbers: {advice}"
    )
