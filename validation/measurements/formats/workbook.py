"""Workbooks in the formats xlsx, xls and ods, read as a person sees them."""

import io
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from rahmentafel.schemas import InputError

from ..raw_rows import NumberedRow, Spanned
from ..raw_table import NO_RESULT, Grid, TextRow, check_size
from ..sources import check_unpacked
from .cell_metadata import Marks, is_percent_format, ods_marks, xlsx_marks
from .page import CellPage, first_rows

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
    codes = {key: format.format_str for key, format in book.format_map.items()}
    in_percent = [is_percent_format(codes.get(style.format_key)) for style in book.xf_list]
    decoders: dict[int, Callable[[Any], Any]] = {
        xlrd.XL_CELL_ERROR: lambda code: xlrd.error_text_from_code.get(code, "#ERROR"),
        xlrd.XL_CELL_DATE: lambda days: xlrd.xldate_as_datetime(days, book.datemode),
        xlrd.XL_CELL_BOOLEAN: bool,
    }

    def value(cell: Any) -> Any:
        shown = decoders.get(cell.ctype, lambda stored: stored)(cell.value)
        return _as_percent(shown) if in_percent[cell.xf_index] else shown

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
            running.append((left, bottom, right, changes.get(left, next(iter(row[left - 1 : left]), None))))
        running = [merge for merge in running if merge[1] >= line]
        is_filled = bool(changes) or any(cell not in (None, "") for cell in row)
        for left, _, right, value in running:
            changes |= {left: value} | dict.fromkeys(range(left + 1, min(right, _WIDEST_MERGE) + 1), Spanned())
        row += [None] * (max(changes, default=0) - len(row))
        for at, value in changes.items():
            row[at - 1] = value
        if is_filled and line not in marks.hidden_rows:
            yield line, row


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries raise many kinds on a damaged file
        cause = error.__cause__ or error
        raise InputError(f"It is not a readable {kind} ({type(cause).__name__}: {cause}).") from error


@dataclass(eq=False)
class WorkbookPage(CellPage):
    """A sheet. The libraries read it only now, so that damage may show at any step."""

    worksheet: Worksheet
    kind: str

    def __post_init__(self) -> None:
        self.marks = cache(self.worksheet.marks)

    def rows(self) -> Iterator[NumberedRow]:
        return _shown_rows(self.worksheet, self.marks())

    def hidden_rows(self) -> Sequence[int]:
        with _reading(self.kind):
            return sorted(self.marks().hidden_rows)

    @cached_property
    def head(self) -> list[TextRow]:
        with _reading(self.kind):
            return first_rows(self.rows(), self.start)

    def glance(self) -> list[TextRow]:
        with _reading(self.kind):
            return first_rows(_shown_rows(self.worksheet, Marks()), self.start)

    def body(self, names: Sequence[str], first_row: int) -> Grid:
        with _reading(self.kind):
            return super().body(names, first_row)


def _packaged(content: bytes) -> tuple[str, Callable[[bytes], dict[str, Worksheet]]]:
    with _reading("xlsx workbook"), zipfile.ZipFile(io.BytesIO(content)) as package:
        check_unpacked(sum(member.file_size for member in package.infolist()))
        return ("ods workbook", ods_sheets) if "content.xml" in package.namelist() else ("xlsx workbook", xlsx_sheets)


def workbook_pages(content: bytes, is_old: bool) -> list[CellPage]:
    """A page for each sheet."""
    kind, read_sheets = ("xls workbook, or is encrypted", xls_sheets) if is_old else _packaged(content)
    with _reading(kind):
        sheets = read_sheets(content)
    return [
        WorkbookPage(sheet, kind, sheet=name, is_visible=sheet.is_visible, is_typed=True)
        for name, sheet in sheets.items()
    ]
