"""Reads the sections of a heat balance, each from one state of a sheet to another with a mass flow."""

import re
from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import require_known

from ..common.flows import FLOW_UNITS, flow_factor
from ..measurements import Options, StateSheet, read_columns
from .passthrough import key_columns


class SectionKind(StrEnum):
    """What a section does, which decides how it enters the totals."""

    TURBINE = "turbine"
    PUMP = "pump"
    COMPRESSOR = "compressor"
    HEAT_INPUT = "heat_input"
    HEAT_REJECTION = "heat_rejection"
    INTERNAL = "internal"
    """It exchanges neither work nor heat with the outside of the cycle."""
    UNCLEAR = "unclear"
    """The file does not say, and the states leave it open."""


_KIND_WORDS = {
    SectionKind.TURBINE: ("turbine", "expander"),
    SectionKind.PUMP: ("pump",),
    SectionKind.COMPRESSOR: ("compressor",),
    SectionKind.HEAT_INPUT: ("heat input", "boiler", "reheater", "superheater", "economiser", "economizer"),
    SectionKind.HEAT_REJECTION: ("heat rejection", "condenser", "cooler"),
    SectionKind.INTERNAL: ("internal", "feedwater heater", "recuperator", "pipe", "valve"),
}
_KINDS = {word: kind for kind, words in _KIND_WORDS.items() for word in words}
_HEADINGS = {
    "from": ("from", "from state", "from point", "inlet", "in", "start", "von"),
    "to": ("to", "to state", "to point", "outlet", "out", "end", "nach", "bis"),
    "name": ("name", "section", "label"),
    "kind": ("kind", "type"),
}
_EXAMPLE = "from,to,flow [t/h]"
_MOST_SECTIONS = 1000


@dataclass(frozen=True)
class Section:
    """A row of a file of sections."""

    name: str
    ends: tuple[str, str]
    """The two states, as the file calls them."""
    start: int
    """The position of the first state among the rows of the sheet."""
    end: int
    flow: float
    """In kg/s."""
    kind: SectionKind | None
    """None if the file does not say."""


@dataclass(frozen=True)
class SectionFile:
    """The sections, the unit in which the file gives their flows with its size in kg/s, and how it was read."""

    sections: list[Section]
    flow_unit: str
    flow_factor: float
    notes: list[str]


def _plain(text: str) -> str:
    return " ".join(text.replace("_", " ").casefold().split())


def _flow_unit(heading: str) -> tuple[str, float] | None:
    """The unit of mass flow in which a heading ends, with its size."""
    for word in re.finditer(r"(?<![A-Za-z/])[A-Za-z]", heading):
        unit = heading[word.start() :].rstrip(" ])")
        if factor := flow_factor(unit):
            return unit, factor
    return None


def _find_columns(headings: list[str]) -> dict[str, str]:
    """The heading of each column that the file has: ``from``, ``to``, ``flow``, and perhaps ``name`` and ``kind``."""
    found = {role: [heading for heading in headings if _plain(heading) in words] for role, words in _HEADINGS.items()}
    found["flow"] = [heading for heading in headings if _flow_unit(heading)]
    for role in ("from", "to", "flow"):
        if not found[role]:
            what = f"of mass flows with its unit ({FLOW_UNITS})" if role == "flow" else f"{role!r}"
            listed = ", ".join(map(repr, headings))
            raise InputError(f"The sections have no column {what}, but only {listed}. Head them as in '{_EXAMPLE}'.")
    for role, alike in found.items():
        if len(alike) > 1 and role != "name":
            raise InputError(f"The sections have two columns for {role!r}: {alike[0]!r} and {alike[1]!r}. Keep one.")
    return {role: alike[0] for role, alike in found.items() if alike}


class _StateFinder:
    """Finds a row of the sheet by its number or its name."""

    def __init__(self, sheet: StateSheet) -> None:
        self.sheet = sheet
        self.columns = key_columns(sheet)
        if not self.columns:
            raise InputError("The states have no numbers or names to which sections can refer. Add a column 'point'.")
        self.rows: dict[str, set[int]] = defaultdict(set)
        for heading in self.columns:
            for position, cell in enumerate(sheet.text[heading].fillna("")):
                self.rows[self._key(cell)].add(position)

    @staticmethod
    def _key(cell: str) -> str:
        """A column of numbers with a gap holds 7 as 7.0, in a DataFrame."""
        return re.sub(r"^(\d+)\.0$", r"\1", _plain(cell))

    def position(self, cell: str, line: int) -> int:
        found = sorted(self.rows[self._key(cell)])
        if len(found) == 1:
            return found[0]
        problem = f"Row {line} of the sections refers to the state {cell!r}"
        if found:
            first, second = self.sheet.lines[found[:2]]
            raise InputError(f"{problem}, but rows {first} and {second} of the states are both called so. Rename one.")
        columns = " or ".join(map(repr, self.columns))
        raise InputError(f"{problem}, but no state is called so in the column {columns}.")


def _section(cells: "pd.Series[str]", flow: float, line: int, states: _StateFinder) -> Section:
    for role in ("from", "to", "flow"):
        if not cells[role]:
            raise InputError(f"Row {line} of the sections has no {role!r}. Fill it in.")
    if not 0 <= flow < float("inf"):
        raise InputError(f"Row {line} of the sections has the flow {cells['flow']!r}. Write a number of at least 0.")
    start, end = (states.position(cells[role], line) for role in ("from", "to"))
    if start == end:
        raise InputError(f"Row {line} of the sections starts and ends at the same state.")
    word = _plain(cells.get("kind", ""))
    kind = _KINDS[require_known("kind of section", word, _KINDS)] if word else None
    name = cells.get("name") or f"{cells['from']} to {cells['to']}"
    return Section(name, (cells["from"], cells["to"]), start, end, flow, kind)


def read_sections(source: Any, sheet: StateSheet, options: Options) -> SectionFile:
    """Read a table of sections, and find their states in a sheet.

    Raises:
        InputError: A column is missing, or a row cannot be used. No row is skipped, as the totals would be wrong.
    """
    table = read_columns(source, options)
    for line, problem in table.grid.overfull.items():
        raise InputError(f"Row {line} of the sections {problem}. Put numbers with a decimal comma in quotes.")
    columns = _find_columns(list(table.text.columns))
    if len(table.text) > _MOST_SECTIONS:
        raise InputError(f"There are {len(table.text):,} sections, and the limit is {_MOST_SECTIONS:,}.")
    unit, factor = _flow_unit(columns["flow"]) or ("", 0.0)
    flows, _ = table.numbers(columns["flow"])
    cells = pd.DataFrame({role: table.text[heading] for role, heading in columns.items()})
    states = _StateFinder(sheet)
    sections = [
        _section(row, float(flow) * factor, int(line), states)
        for (_, row), flow, line in zip(cells.iterrows(), flows, table.lines, strict=True)
        if row["from"] or row["to"] or row["flow"]
    ]
    if not sections:
        raise InputError(f"There is no section under the header. Write a row for each, under '{_EXAMPLE}'.")
    return SectionFile(sections, unit, factor, list(table.notes))
