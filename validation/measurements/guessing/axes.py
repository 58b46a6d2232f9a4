"""Guesses what the bare numbers along the top of a grid are, from the cells around them."""

from collections.abc import Sequence
from typing import NamedTuple

from ..cells import is_number
from ..conditions import coordinate_in
from ..header_rows import corner_halves
from ..raw_table import TextRow


class GridAxis(NamedTuple):
    at: int
    """The position of its row among the first rows."""
    across: str | None
    """None if nothing says what the numbers are."""


def _numbers_across(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[1:] if cell]
    return len(filled) > 1 and all(map(is_number, filled))


def find_axis(rows: Sequence[TextRow], given: str | None) -> GridAxis | None:
    """The row of numbers along the top of a grid, if there is one. ``given`` is the user's name for them."""
    padded = [[""], *(cells for _, cells in rows), [""]]
    at = next((index for index, (_, cells) in enumerate(rows) if _numbers_across(cells)), None)
    if at is None or is_number(padded[at + 1][0]):
        return None
    above, (first, *_), below = padded[at : at + 3]
    labels_above = {cell for cell in above[1:] if cell}
    has_name_down = coordinate_in(first or above[0] or below[0])
    in_corner = (corner_halves(first) or ("", ""))[1]
    over_numbers = [
        label for label in labels_above if len(labels_above) == 1 and coordinate_in(label) and has_name_down
    ]
    starts_its_row = coordinate_in(first) and coordinate_in(below[0]) and not _numbers_across(below)
    across = next(filter(None, [in_corner, *over_numbers, first if starts_its_row else None, given]), None)
    is_grid = across or (coordinate_in(first) and is_number(below[0]))
    return GridAxis(at, across) if is_grid else None
