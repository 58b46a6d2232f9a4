"""Workbooks in the formats xlsx, xls and ods, read as a person sees them."""

import io
import itertools
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from rahmentafel.schemas import FLUIDS, InputError
from rahmentafel.schemas.errors import require_known

from ..guessing.heading import ROWS_SEARCHED, Heading, NumberedRow, find_heading, require_heading
from ..multirow_header import Spanned
from ..options import Options
from ..raw_table import NO_RESULT, Grid, check_size
from ..row_kinds import assemble, collect
from ..substances import subject_of
from .cell_metadata import Marks, is_percent_format, ods_marks, xlsx_marks

_WIDEST_MERGE = 500


class Worksheet(NamedTuple):
    is_visible: bool
    rows: Callable[[], Iterable[Sequence[Any]]]
    """From row 1 and column 1, with None or "" for an empty cell."""
    marks: Callable[[], Marks]


def _as_percent(value: Any) -> Any:
    return f"{100 * value:.12g}%" if type(value) in (int, float) else value


def xlsx_sheets(content: bytes) -> dict[str, Worksheet]:
    import openpyxl

    def rows(sheet: Any) -> Iterator[list[Any]]:
        sheet.reset_dimensions()  # the stated size may be wrong
        for row in sheet.iter_rows():
            yield [_as_percent(cell.value) if is_percent_format(cell.number_format) else cell.value for cell in row]

    def marks(sheet: Any) -> Marks:
        with sheet._get_source() as source:  # in read-only mode, openpyxl offers the XML in no other way
            return xlsx_marks(source)

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {
        s.title: Worksheet(s.sheet_state == "visible", partial(rows, s), partial(marks, s)) for s in book.worksheets
    }


def xls_sheets(content: bytes) -> dict[str, Worksheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    formats = [book.format_map.get(style.format_key) for style in book.xf_list]
    in_percent = [is_percent_format(format.format_str if format else None) for format in formats]

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_BOOLEAN):
            is_date = cell.ctype == xlrd.XL_CELL_DATE
            return xlrd.xldate_as_datetime(cell.value, book.datemode) if is_date else bool(cell.value)
        return _as_percent(cell.value) if in_percent[cell.xf_index] else cell.value

    def rows(sheet: Any) -> Iterator[list[Any]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    def marks(sheet: Any) -> Marks:
        hidden = {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}
        return Marks(
            hidden, [((top + 1, left + 1), (bottom, right)) for top, bottom, left, right in sheet.merged_cells]
        )

    return {s.name: Worksheet(not s.visibility, partial(rows, s), partial(marks, s)) for s in book.sheets()}


def ods_sheets(content: bytes) -> dict[str, Worksheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(content)) as package, package.open("content.xml") as xml:
        marks = defaultdict(Marks, ods_marks(xml))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(name: str) -> Iterable[Sequence[Any]]:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    return {
        s.name: Worksheet(
            s.visible == SheetVisibleEnum.Visible, partial(rows, s.name), partial(marks.__getitem__, s.name)
        )
        for s in book.sheets_metadata
    }


def _shown_rows(sheet: Worksheet, marks: Marks) -> Iterator[NumberedRow]:
    """The visible rows that hold anything. A cell that is merged downwards is repeated in each of its rows."""
    merges = defaultdict(list)
    for (top, left), last in marks.merged:
        merges[top].append((left, *last))
    unresolved = defaultdict(list)
    for line, column in marks.without_result:
        unresolved[line].append(column)
    running: list[tuple[int, int, int, Any]] = []
    for line, values in enumerate(sheet.rows(), 1):
        check_size(line, 1)
        # Whole numbers are shown without a decimal, and their digits tell how well a state is known.
        row = [int(x) if type(x) is float and x.is_integer() and abs(x) < 1e15 else x for x in values]
        changes: dict[int, Any] = dict.fromkeys(unresolved.get(line, ()), NO_RESULT)
        if marks.percent:
            changes |= {at: _as_percent(x) for at, x in enumerate(row, 1) if (line, at) in marks.percent}
        for left, bottom, right in merges.get(line, ()):
            running.append((left, bottom, right, changes.get(left, row[left - 1] if left <= len(row) else None)))
        running = [merge for merge in running if merge[1] >= line]
        is_filled = bool(changes) or any(cell not in (None, "") for cell in row)
        for left, _, right, value in running:
            changes |= {left: value} | dict.fromkeys(range(left + 1, min(right, _WIDEST_MERGE) + 1), Spanned())
        row += [None] * (max(changes, default=0) - len(row))
        for at, value in changes.items():
            row[at - 1] = value
        if is_filled and line not in marks.hidden_rows:
            yield line, row


def _heading(sheet: Worksheet, marks: Marks, options: Options) -> Heading:
    return find_heading(list(itertools.islice(_shown_rows(sheet, marks), ROWS_SEARCHED)), options)


def _first_with_header(sheets: dict[str, Worksheet], options: Options) -> str:
    """The first visible sheet that names a quantity with its unit, or else the most promising one.

    Sheets that are named after another substance are passed over.
    """
    merits = {}
    visible = [name for name, sheet in sheets.items() if sheet.is_visible]
    fitting = (None, options.fluid) if options.fluid else (None, *FLUIDS)
    for name in [name for name in visible if subject_of(name, options.fluid) in fitting] or visible:
        try:
            heading = _heading(sheets[name], Marks(), options)
        except InputError:  # it is a grid that raises a question
            return name
        merits[name] = (min(heading.merit, 4), bool(heading.names))
    if not merits:
        raise InputError(f"All its sheets are hidden. Name one of {list(sheets)} with --sheet.")
    return max(merits, key=merits.__getitem__)


def from_sheets(sheets: dict[str, Worksheet], options: Options, notes: list[str]) -> Grid:
    """The table of the named sheet, or else of the first visible one that has a header."""
    name = require_known("sheet", options.sheet, sheets) if options.sheet else _first_with_header(sheets, options)
    if len(sheets) > 1:
        listed = ", ".join(repr(title) + ("" if sheet.is_visible else " (hidden)") for title, sheet in sheets.items())
        notes.append(f"Read the sheet {name!r} of [{listed}]; --sheet picks another.")
    marks = sheets[name].marks()
    if marks.hidden_rows:
        notes.append(f"Skipped {len(marks.hidden_rows)} hidden rows, the first of them row {min(marks.hidden_rows)}.")
    heading = require_heading(_heading(sheets[name], marks, options), options)
    grid = collect(heading, _shown_rows(sheets[name], marks), typed=True)
    grid.sheet = name
    return assemble(heading, grid, options, notes)
