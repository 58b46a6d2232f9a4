"""Guesses which of the first rows of a page are its header. It may have several rows, or there may be none."""

from collections.abc import Sequence
from typing import NamedTuple

from ..cells import EMPTY, is_number
from ..conditions import bare_condition
from ..header_cleanup import plain, take_power
from ..header_rows import HeaderPlace, header_score, row_score, without_axis_label
from ..headers import COORDINATES, parse_header
from ..multirow_header import is_unit, stack, tags_of
from ..options import ACROSS, Options
from ..questions import Doubt, OpenQuestion, remedy
from ..raw_rows import CELLS_JUDGED, is_comment, is_data
from ..raw_table import TextRow
from ..substances import substances_in
from .axes import find_axis

UNDERSTOOD = 4
"""The score of a header that names two quantities, one of them with its unit."""
_LEAST_SCORE = 2
"""One letter without a unit may be anything."""
_MOST_ROWS_BESIDE = 4


class HeaderGuess(NamedTuple):
    place: HeaderPlace
    score: int
    """How well the header is understood; 0 if not at all."""
    questions: tuple[OpenQuestion, ...] = ()


def _stands_alone(cells: Sequence[str]) -> bool:
    """A title, or the pressure or temperature of a section."""
    filled = [cell for cell in cells if cell]
    return len(filled) == 1 and bool(cells[0] or bare_condition(filled[0]))


def _is_coordinate(cell: str) -> bool:
    header = parse_header(cell)
    return header is not None and header.quantity in COORDINATES


def _continues_below(cells: Sequence[str], header: Sequence[str]) -> bool:
    if _stands_alone(cells):  # the name of the first column, or else a remark
        return not header[0] and _is_coordinate(cells[0])
    if is_comment(cells[0]):
        return is_unit(cells[0].lstrip("# "))
    is_new = list(cells) != list(header) and not all(cell.lower() in EMPTY for cell in cells)
    numbers = {cell for cell in cells if is_number(cell)}
    has_unit_one = numbers == {"1"} and sum(map(is_unit, cells)) > cells.count("1") + 1
    return is_new and (has_unit_one or not numbers)


def _changes_meaning(labels: Sequence[str]) -> bool:
    """Whether labels above a header must not be overlooked: phases, powers of ten, or several substances."""
    has_tag = any(tags_of(cell) & {"liquid", "vapour", "gas", "gauge"} for cell in labels)
    has_power = any(not take_power(plain(cell))[0] for cell in labels)
    return has_tag or has_power or len({name for cell in labels for name in substances_in(cell)}) > 1


class _Search(NamedTuple):
    """Widens a header from its best row."""

    rows: list[list[str]]
    across: str | None
    options: Options

    def score(self, top: int, bottom: int) -> int:
        block = [[cells[0].lstrip("# "), *cells[1:CELLS_JUDGED]] for cells in self.rows[top : bottom + 1]]
        return header_score(*stack(block, self.across), self.options.columns)

    def continues_above(self, top: int, bottom: int) -> bool:
        cells = self.rows[top - 1]
        if any(map(is_number, cells)) or cells[0].endswith((":", "=")):
            return False
        gain = self.score(top - 1, bottom) - self.score(top, bottom)
        if _stands_alone(cells):  # the name of the first column, or else a title
            is_unnamed = not any(parse_header(lower[0]) for lower in self.rows[top : bottom + 1])
            return gain > 0 and is_unnamed and _is_coordinate(cells[0])
        labels = [cell for cell in cells[1:CELLS_JUDGED] if cell]
        is_key_and_value = bool(cells[0]) and len(labels) == 1 and bool(cells[1])
        is_known = any(tags_of(cell) or is_unit(cell) or parse_header(cell) for cell in labels)
        is_relevant = (gain == 0 and is_known) or _changes_meaning(labels)
        return gain > 0 or not any(cells) or (is_relevant and not is_key_and_value)

    def around(self, anchor: int, highest: int) -> tuple[int, int]:
        top = bottom = anchor
        lowest = min(len(self.rows) - 1, anchor + _MOST_ROWS_BESIDE)
        while bottom < lowest and _continues_below(self.rows[bottom + 1], self.rows[anchor]):
            bottom += 1
        while top > highest and self.continues_above(top, bottom):
            top -= 1
        return top, bottom


def _first_data(rows: Sequence[TextRow]) -> int:
    """The position of the first row of numbers. A shorter one above the others, such as their count, is none."""
    widths = {at: len(cells) for at, (_, cells) in enumerate(rows) if is_data(cells)}
    first, *later = widths or [len(rows)]
    is_short = later and widths[first] < min(widths[at] for at in later)
    return later[0] if is_short else first


def _without_known_header(rows: Sequence[TextRow], options: Options) -> HeaderPlace:
    """The row of words above the first numbers, if it has a word for each of them."""
    first = _first_data(rows)
    (above_line, words), (line, cells) = [(0, [""]), *rows, (1, [])][first : first + 2]
    is_header = sum(map(bool, words)) > 1 and len(words) >= len(cells) > 0 and not is_comment(words[0])
    if is_header and not is_data(words) and options.header_row != 0:
        return HeaderPlace((above_line,), above_line + 1)
    return HeaderPlace((), line)


def _axis_question(line: int) -> OpenQuestion:
    text = f"Row {line} looks like the top of a grid, but does not say what its numbers are."
    remedies = (remedy(columns={ACROSS: "QUANTITY [UNIT]"}),)
    return OpenQuestion(Doubt.AXIS, text, remedies, "QUANTITY is pressure or temperature.")


def guess_header(head: Sequence[TextRow], options: Options) -> HeaderGuess:
    """The row that is best understood as a header, or that the user names, with the rows that belong to it."""
    head = [(line, cells) for line, cells in head if line >= (options.header_row or 0)]
    axis = find_axis(head, options.columns.get(ACROSS))
    across = axis and axis.across
    rows = [cells for _, cells in without_axis_label(head, across)]
    scores = [row_score(cells, options.columns) for cells in rows]
    if (options.pressure or options.temperature) and not any(scores):  # then one column can be a table
        scores = [header_score(cells, [None], options.columns) if len(cells) == 1 else 0 for cells in rows]
    if axis:
        scores[axis.at] = max(scores) + UNDERSTOOD
    is_named = bool(options.header_row and head)
    if options.header_row == 0 or not (is_named or max(scores, default=0) >= _LEAST_SCORE):
        return HeaderGuess(_without_known_header(head, options), 0)
    anchor = 0 if is_named and not axis else scores.index(max(scores))
    search = _Search(rows, across, options)
    top, bottom = search.around(anchor, max(0, anchor - _MOST_ROWS_BESIDE))
    place = HeaderPlace(tuple(line for line, _ in head[top : bottom + 1]), head[bottom][0] + 1, across)
    questions = (_axis_question(head[axis.at][0]),) if axis and not across else ()
    return HeaderGuess(place, max(search.score(top, bottom), UNDERSTOOD if axis else 1), questions)
