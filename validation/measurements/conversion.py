"""Converts the columns that are understood to SI, and keeps the list of what is wrong with which row."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas import QUANTITIES, parse_value
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import TEXT
from rahmentafel.schemas.units import find_unit, lookup_unit

from .cells import last_digit, parse_cells
from .column_layout import Measure
from .omissions import MOST_LISTED
from .questions import Doubt, OpenQuestion, remedy
from .raw_table import NO_RESULT, Column, Grid
from .spec import TableSpec

_ZERO_AT_CRITICAL_POINT = ("latent_heat", "speed_of_sound", "surface_tension")
_RECALCULATE = "Open the workbook in a spreadsheet program and save it, so that its formulas are calculated."


class Fault(NamedTuple):
    column: Column
    where: Mask
    problem: str
    hint: str


class Faults:
    """The cells that cannot be used."""

    def __init__(self, lines: Indices) -> None:
        self.lines = lines
        self.found: list[Fault] = []

    def add(self, column: Column, where: Mask, problem: str, hint: str = "") -> None:
        if where.any():
            self.found.append(Fault(column, where, problem, hint))

    def by_row(self) -> "pd.Series[str]":
        """The first fault of each row, or null."""
        texts = pd.Series(None, index=range(self.lines.size), dtype=TEXT)
        for column, where, problem, _ in reversed(self.found):
            texts[where] = [_in_words(column, cell, problem) for cell in column.text[where]]
        return texts

    def listed(self) -> str:
        """The first faults in words, and the number of the others."""
        lines = {}
        for column, where, problem, _ in self.found:
            for row in np.flatnonzero(where)[:MOST_LISTED]:
                lines[f"row {self.lines[row]}, {_in_words(column, column.text.iloc[row], problem)}"] = self.lines[row]
        first = sorted(lines, key=lines.__getitem__)[:MOST_LISTED]
        more = sum(int(fault.where.sum()) for fault in self.found) - len(first)
        return "; ".join([*first, f"and {more} more"] if more and len(lines) >= MOST_LISTED else first)

    def question(self) -> OpenQuestion:
        hints = dict.fromkeys(filter(None, (fault.hint for fault in self.found)))
        hint = " ".join(["That goes on without these cells. Or fix them in the file.", *hints])
        return OpenQuestion(Doubt.BAD_CELLS, f"Cannot read {self.listed()}.", (remedy(skip_bad_cells=True),), hint)


def _in_words(column: Column, cell: str, problem: str) -> str:
    return f"column {column.header!r}: {repr(cell[:40]) if cell else 'the cell'} {problem}"


class Reading(NamedTuple):
    """A column in SI. A value that is NaN and not ``empty`` is a fault."""

    values: Floats
    empty: Mask
    uncertainty: Floats
    numbers: Floats
    """As printed."""
    step: Floats
    """The size in SI of one printed unit."""
    column: Column
    coverage_factor: float | None = None

    def last_digit(self, rows: Indices) -> Floats:
        """The size in SI of the last printed digit of these rows."""
        return last_digit(self.column.text.iloc[rows], self.numbers[rows]) * self.step[rows]


class Converter:
    """Reads columns as a spec describes them."""

    def __init__(self, grid: Grid, spec: TableSpec) -> None:
        self.spec, self.faults = spec, Faults(grid.lines)
        self.fluid, self.mark = spec.fluid, spec.decimal or "."

    def _unit(self, measure: Measure, rows: Mask) -> tuple[Floats, Floats]:
        """For each row, the offset and the size of its unit."""
        if measure.units is None:
            unit = find_unit(measure.header.unit, measure.quantity)
            return np.broadcast_to(unit.offset, rows.shape), np.broadcast_to(unit.scale(self.fluid), rows.shape)
        codes, spellings = pd.factorize(measure.units.text)
        units = (lookup_unit(spelling, measure.quantity) for spelling in spellings)
        sizes = np.array([(unit.offset, unit.scale(self.fluid)) if unit else (0, np.nan) for unit in units])
        offset, size = sizes.reshape(-1, 2)[codes].T
        self.faults.add(measure.units, rows & np.isnan(size), f"is not an absolute unit of {measure.quantity}")
        return offset, size

    def _unreadable(self, column: Column, where: Mask) -> None:
        bare = (column.text == NO_RESULT).to_numpy()
        self.faults.add(column, where & bare, "is a formula with no stored result", _RECALCULATE)
        self.faults.add(column, where & ~bare, "is not a number")

    def _ambiguous_share(self, column: Column, where: Mask) -> None:
        """1 % of 20 °C may be 0.2 K or 2.9 K."""
        self.faults.add(column, where, "is relative to a temperature whose zero is not absolute", "Give it in kelvin.")

    def _uncertainty(self, measure: Measure, magnitude: Floats, has_offset: Mask, rows: Mask) -> Floats:
        """A column of uncertainties in SI. A relative one is a share of ``magnitude``, the printed number in SI."""
        column, header = measure.column, measure.header
        cells = parse_cells(Column("", column.text.str.lstrip("± "), column.stored), self.mark)
        self._unreadable(column, rows & np.isnan(cells.numbers) & ~cells.empty)
        self.faults.add(column, rows & (cells.numbers < 0), "is negative")
        is_ambiguous = has_offset & ~cells.empty & (cells.percent | bool(header.relative))
        self._ambiguous_share(column, rows & is_ambiguous)
        size = header.relative * magnitude if header.relative else self._unit(measure, rows & ~cells.empty)[1]
        stated = np.where(cells.percent, cells.numbers / 100 * magnitude, cells.numbers * header.factor * size)
        return np.where(is_ambiguous, np.nan, stated)

    def read_quality(self, measure: Measure, rows: Mask) -> Floats:
        """A share, from a fraction or from per cent. It may lie outside 0 to 1."""
        cells = parse_cells(measure.column, self.mark)
        names_a_phase = measure.column.text.str.lower().str.match("(?:sub|super|comp)").to_numpy(bool)
        self._unreadable(measure.column, rows & np.isnan(cells.numbers) & ~cells.empty & ~names_a_phase)
        return cells.numbers / np.where(cells.percent | (measure.header.unit == "%"), 100, 1)

    def read(self, measure: Measure, rows: Mask) -> Reading:
        """A column in SI. Faults count in ``rows`` only. A bad uncertainty does not cost its value."""
        column, header = measure.column, measure.header
        cells = parse_cells(column, self.mark)
        empty = cells.empty | ((cells.numbers == 0) & (measure.quantity in _ZERO_AT_CRITICAL_POINT))
        numbers = np.where(cells.percent | empty, np.nan, cells.numbers)
        self._unreadable(column, rows & np.isnan(numbers) & ~empty)
        offset, size = self._unit(measure, rows & np.isfinite(numbers))
        ambient = parse_value(str(self.spec.ambient), "pressure") if header.gauge else 0.0
        with np.errstate(over="ignore", invalid="ignore"):
            values = (numbers * header.factor + offset) * size + ambient
            unphysical = np.isinf(values) | ((values <= 0) & QUANTITIES[measure.quantity].positive)
            self.faults.add(column, rows & unphysical, f"is not a physical {measure.quantity}")
            values[unphysical] = np.nan
            step, has_offset = header.factor * size, offset != 0
            self._ambiguous_share(column, rows & cells.relative & has_offset)
            uncertainty = np.where(cells.relative & has_offset, np.nan, cells.uncertainty * step)
            if measure.uncertainty:
                stated = self._uncertainty(measure.uncertainty, np.abs(numbers * step), has_offset, rows & ~empty)
                uncertainty = np.where(np.isnan(stated), uncertainty, stated)
        uncertainty = np.where((uncertainty > 0) & np.isfinite(uncertainty), uncertainty, np.nan)
        coverage_factor = (measure.uncertainty or measure).header.coverage_factor
        return Reading(values, empty, uncertainty, numbers, step, column, coverage_factor)
