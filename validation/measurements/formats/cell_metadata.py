"""What a sheet holds beside its values, and the readers of values leave out: hidden rows, formats, bare formulas."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from openpyxl.utils.cell import coordinate_to_tuple

from rahmentafel.schemas import InputError

from ..raw_table import check_size

Place = tuple[int, int]
"""A row and a column, both from 1."""


@dataclass
class Marks:
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    """The first and last cell of each range."""
    percent: set[Place] = field(default_factory=set)
    without_result: set[Place] = field(default_factory=set)


def is_percent_format(code: str | None) -> bool:
    """Whether a number format shows a hundred times the stored number. A quoted per-cent sign does not."""
    return code is not None and "%" in code and "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)


def _refuse_entities(*_: object) -> None:
    raise InputError("It declares XML entities, which are refused. A workbook needs none.")


class _Scanner(ABC):
    """Walks through the XML of a sheet, and knows the cell that it is in."""

    def __init__(self) -> None:
        self.marks, self.row, self.column = Marks(), 0, 0
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.EntityDeclHandler = _refuse_entities
        self.parser.StartElementHandler = lambda tag, attributes: self.start(tag.rpartition(" ")[2], attributes)

    @abstractmethod
    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Take note of an element, named without its namespace."""


class _XlsxScanner(_Scanner):
    def __init__(self) -> None:
        super().__init__()
        self.cell: dict[str, str] = {}
        self.results: dict[Place, str] = {}
        self.formula: Place | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self.cell, self.column, self.formula = attributes, self.column + 1, None
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            if attributes.get("hidden") in ("1", "true"):
                self.marks.hidden_rows.add(self.row)
        elif tag == "f" and self.cell.get("t") != "str":
            self.formula = coordinate_to_tuple(self.cell["r"]) if "r" in self.cell else (self.row, self.column)
            self.results[self.formula] = ""
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.marks.merged.append((coordinate_to_tuple(first), coordinate_to_tuple(last or first)))
        self.parser.CharacterDataHandler = self.result if tag == "v" and self.formula else None

    def result(self, text: str) -> None:
        if self.formula:
            self.results[self.formula] += text.strip()


def xlsx_marks(sheet: IO[bytes]) -> Marks:
    scanner = _XlsxScanner()
    scanner.parser.ParseFile(sheet)
    # Some programs write 0 for every formula, and leave the sums to whoever opens the workbook.
    uncalculated = set(scanner.results.values()) <= {"", "0"}
    scanner.marks.without_result = {place for place, result in scanner.results.items() if uncalculated or not result}
    return scanner.marks


class _OdsScanner(_Scanner):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: dict[str, Marks] = {}
        self.rows = range(1, 1)
        self.is_hidden = False
        self.widest = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        said = {name.rpartition(" ")[2]: value for name, value in attributes.items()}
        if tag == "table":
            self.marks, self.rows, self.widest = self.sheets.setdefault(said.get("name", ""), Marks()), range(1, 1), 0
        elif tag == "table-row":
            self.rows = range(self.rows.stop, self.rows.stop + int(said.get("number-rows-repeated", 1)))
            self.column, self.is_hidden = 0, said.get("visibility", "visible") != "visible"
        elif tag in ("table-cell", "covered-table-cell"):
            columns = range(self.column + 1, self.column + 1 + int(said.get("number-columns-repeated", 1)))
            self.column = columns.stop - 1
            if "value-type" in said or "formula" in said:
                self.filled_cell(said, columns)

    def filled_cell(self, said: dict[str, str], columns: range) -> None:
        self.widest = max(self.widest, self.column)
        check_size(self.rows.stop, self.widest)
        places = ((row, column) for row in self.rows for column in columns)
        if self.is_hidden:
            self.marks.hidden_rows.update(self.rows)
        if said.get("value-type") == "percentage":
            self.marks.percent.update(places)
        elif "value-type" not in said:
            self.marks.without_result.update(places)
        height, width = (int(said.get(f"number-{side}-spanned", 1)) for side in ("rows", "columns"))
        if height * width > 1:
            first = (self.rows.start, columns.start)
            self.marks.merged.append((first, (first[0] + height - 1, first[1] + width - 1)))


def ods_marks(content: IO[bytes]) -> dict[str, Marks]:
    """The marks of each sheet. Raises if repeated rows would unpack beyond the limits."""
    scanner = _OdsScanner()
    scanner.parser.ParseFile(content)
    return scanner.sheets
