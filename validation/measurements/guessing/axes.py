"""The bare numbers along the top of a grid, which get their meaning from a cell nearby."""

import re
from collections.abc import Sequence

from rahmentafel.schemas import InputError

from ..cells import is_number
from ..conditions import coordinate_in
from ..options import Options
from .overrides import ACROSS

TextRow = tuple[int, list[str]]


def _corner(cell: str) -> tuple[str, str] | None:
    """The two halves of a corner such as ``t [°C] \\ p [bar]``: what runs down, and what runs across."""
    for divider in list(re.finditer(r"[\\|/\n;,→↓]| {2,}| vs\.? ", cell))[:8]:
        halves = cell[: divider.end()], cell[divider.end() :]
        first, second = (half.strip("\\|/\n;,→↓ ").removesuffix("vs.").removesuffix("vs").strip() for half in halves)
        if {coordinate_in(first), coordinate_in(second)} == {"temperature", "pressure"}:
            return (second, first) if "→" in halves[0] or "↓" in halves[1] else (first, second)
    return None


def _numbers_across(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[1:] if cell]
    return len(filled) > 1 and all(map(is_number, filled))


def _label_across(cells: Sequence[str]) -> str | None:
    """The one cell after the first, if it names a temperature or pressure."""
    filled = {cell for cell in cells[1:] if cell}
    return filled.pop() if len(filled) == 1 and coordinate_in(next(iter(filled))) else None


def name_axis(rows: Sequence[TextRow], options: Options) -> list[TextRow]:
    """The first rows of a file, with the numbers along the top of a grid rewritten as ``p [bar] = 10``."""
    named = list(rows)
    at = next((index for index, (_, cells) in enumerate(rows) if _numbers_across(cells)), None)
    if at is None or is_number(rows[at][1][0]):
        return named
    line, (first, *numbers) = rows[at]
    above = rows[at - 1][1] if at else [""]
    below = rows[at + 1][1] if at + 1 < len(rows) else [""]
    down, across = first, options.columns.get(ACROSS)
    if corner := _corner(first):
        down, across = corner
    elif (label := _label_across(above)) and coordinate_in(first or above[0] or below[0]):
        across = label
        named[at - 1] = (rows[at - 1][0], above[:1] if not first else [""])
    elif coordinate_in(first) and coordinate_in(below[0]) and not _numbers_across(below):
        down, across = "", first
    elif across is None and coordinate_in(first) and is_number(below[0]):
        raise InputError(
            f"Row {line} looks like the top of a grid, but does not say what its numbers are. "
            f"Pass --column '{ACROSS}=QUANTITY [UNIT]', with pressure or temperature for QUANTITY."
        )
    if across is None:
        return named
    if not coordinate_in(across):
        raise InputError(f"The top of a grid must be a pressure or temperature with its unit, not {across!r}.")
    named[at] = (line, [down, *(f"{across} = {number}" if number else number for number in numbers)])
    return named
