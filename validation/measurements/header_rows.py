"""The header of a table, given the rows that it stands in."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .cells import is_number
from .conditions import coordinate_in, take_condition
from .headers import parse_header
from .multirow_header import stack
from .raw_rows import CELLS_JUDGED, is_data
from .raw_table import Condition, TextRow

_DIVIDER = re.compile(r"[\\|/\n;,→↓]| {2,}| vs\.? ")
_MOST_DIVIDERS = 8


class HeaderPlace(NamedTuple):
    """Where the header stands."""

    rows: tuple[int, ...]
    """By the file's own row numbers. A file without a header has none."""
    first_row: int
    """Where the rows of the table begin."""
    across: str | None = None
    """What the bare numbers in the header are, such as ``p [bar]``."""


class Heading(NamedTuple):
    """The header of a table, and what stands above it."""

    names: list[str]
    conditions: list[Condition | None]
    rows: list[list[str]]
    """As written, so that a repetition is recognised."""
    above: list[TextRow]


def corner_halves(cell: str) -> tuple[str, str] | None:
    """The two halves of a corner such as ``t [°C] \\ p [bar]``: what runs down, and what runs across."""
    for divider in list(_DIVIDER.finditer(cell))[:_MOST_DIVIDERS]:
        halves = cell[: divider.end()], cell[divider.end() :]
        first, second = (half.strip("\\|/\n;,→↓ ").removesuffix("vs.").removesuffix("vs").strip() for half in halves)
        if {coordinate_in(first), coordinate_in(second)} == {"temperature", "pressure"}:
            return (second, first) if "→" in halves[0] or "↓" in halves[1] else (first, second)
    return None


def without_axis_label(rows: Sequence[TextRow], across: str | None) -> list[TextRow]:
    """The rows without the words that name the numbers along the top of a grid, as those head no column."""
    if across is None:
        return list(rows)
    cleared = []
    for line, cells in rows:
        down, _ = corner_halves(cells[0]) or (cells[0], "")
        cleared.append((line, ["" if cell == across else cell for cell in (down, *cells[1:])]))
    return cleared


def _score(name: str, meanings: Mapping[str, str]) -> int:
    """1 for the name of a quantity, and 3 with its unit."""
    header = parse_header(meanings.get(name, name)) or parse_header(name)
    return 0 if header is None else 3 if header.unit and header.has_unit else 1


def row_score(cells: Sequence[str], meanings: Mapping[str, str]) -> int:
    """How much a row looks like a header. ``meanings`` are those that the user gives to headers."""
    filled = [cell for cell in cells[:CELLS_JUDGED] if cell]
    words = [cell for cell in filled if not is_number(cell)]
    numbers = len(filled) - len(words)
    if len(filled) < 2 or numbers >= len(words):
        return 0
    scores = [1 if take_condition(cell)[0] else _score(cell, meanings) for cell in words]
    return sum(scores) if sum(map(bool, scores)) > numbers else 0


def header_score(names: Sequence[str], conditions: Sequence[Condition | None], meanings: Mapping[str, str]) -> int:
    """How well a whole header is understood. Columns that mean the same count once."""
    pairs = zip(names[:CELLS_JUDGED], conditions, strict=False)
    distinct = {(parse_header(name), condition): name for name, condition in pairs}
    return sum(_score(name, meanings) + bool(condition) for (_, condition), name in distinct.items())


def heading_at(head: Sequence[TextRow], place: HeaderPlace) -> Heading:
    """The header that stands in this place among the first rows. Without one, the columns go by their numbers."""
    written = [(line, cells) for line, cells in head if line in place.rows and cells]
    block = [[cells[0].lstrip("# "), *cells[1:]] for _, cells in without_axis_label(written, place.across)]
    width = max((len(cells) for line, cells in head if line >= place.first_row and is_data(cells)), default=0)
    numbers = [str(number) for number in range(1, width + 1)]
    names, conditions = stack(block, place.across) if block else stack([numbers])
    above = [(line, cells) for line, cells in head if line < min((*place.rows, place.first_row))]
    return Heading(names, conditions, [cells for _, cells in written], without_axis_label(above, place.across))
