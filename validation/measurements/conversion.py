"""Converts the columns that are understood to SI, and keeps the list of what is wrong with which row."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas import QUANTITIES, InputError, find_unit, parse_value
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import TEXT

from .cells import decimal_mark, last_digit, parse_cells
from .column_layout import Measure, columns_of
from .options import Options
from .raw_table import NO_RESULT, Column, Grid

MOST_LISTED = 10
MEND = "Mend the file, or pass --skip-bad-cells."
_ZERO_AT_CRITICAL_POINT = ("latent_heat", "speed_of_sound")


class Fault(NamedTuple):
    column: Column
    where: Mask
    problem: str
    remedy: str


class Faults:
    """The cells that cannot be used."""

    def __init__(self, lines: Indices) -> None:
        self.lines = lines
        self.found: list[Fault] = []

    def add(self, column: Column, where: Mask, problem: str, remedy: str = MEND) -> None:
        if where.any():
            self.found.append(Fault(column, where, problem, remedy))

    def by_row(self) -> "pd.Series[str]":
        """The first fault of each row, or null."""
        texts = pd.Series(None, index=range(self.lines.size), dtype=TEXT)
        for column, where, problem, _ in reversed(self.found):
            texts[where] = [f"column {column.header!r}: {cell[:40]!r} {problem}" for cell in column.text[where]]
        return texts

    def report(self, skip: bool, notes: list[str]) -> None:
        """Raise an error that lists the faults, or with ``skip`` note them."""
        if not self.found:
            return
        listed = {}
        for column, where, problem, _ in self.found:
            for row in np.flatnonzero(where)[:MOST_LISTED]:
                line, cell = int(self.lines[row]), column.text.iloc[row][:40]
                listed[f"row {line}, column {column.header!r}: {cell!r} {problem}"] = line
        first = sorted(listed, key=listed.__getitem__)[:MOST_LISTED]
        unlisted = sum(int(fault.where.sum()) for fault in self.found) - len(first)
        text = "; ".join(first) + (f"; and {unlisted} more" if unlisted and len(listed) >= MOST_LISTED else "")
        if not skip:
            raise InputError(" ".join([f"Cannot read {text}.", *dict.fromkeys(fault.remedy for fault in self.found)]))
        notes.append(f"Skipped {text}.")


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

    def last_digit(self, rows: Indices) -> Floats:
        """The size in SI of the last printed digit of these rows."""
        return last_digit(self.column.text.iloc[rows], self.numbers[rows]) * self.step[rows]


class Converter:
    """Reads columns with the decimal mark that they share."""

    def __init__(self, grid: Grid, measures: Sequence[Measure], fluid: str, options: Options) -> None:
        self.fluid, self.options, self.faults = fluid, options, Faults(grid.lines)
        units = [measure.units for measure in measures]
        numeric = [column for column in columns_of(list(measures)) if column not in units]
        self.mark = options.decimal or decimal_mark(numeric, grid.lines)

    def _unit(self, measure: Measure, rows: Mask) -> tuple[Floats, Floats]:
        """For each row, the offset and the size of its unit."""
        if measure.units is None:
            unit = find_unit(measure.header.unit, measure.quantity)
            return np.broadcast_to(unit.offset, rows.shape), np.broadcast_to(unit.scale(self.fluid), rows.shape)
        offset, size = np.zeros(rows.size), np.full(rows.size, np.nan)
        for spelling in measure.units.text[rows].unique():
            at = (measure.units.text == spelling).to_numpy()
            try:
                unit = find_unit(spelling, measure.quantity)
            except InputError:
                self.faults.add(measure.units, at & rows, f"is not an absolute unit of {measure.quantity}")
            else:
                offset[at], size[at] = unit.offset, unit.scale(self.fluid)
        return offset, size

    def _unreadable(self, column: Column, where: Mask) -> None:
        if where.any():
            bare = (column.text == NO_RESULT).to_numpy()
            remedy = "Open the workbook in a spreadsheet program and save it, so that its formulas are calculated."
            self.faults.add(column, where & bare, "is a formula with no stored result", remedy)
            self.faults.add(column, where & ~bare, "is not a number")

    def _uncertainty(self, measure: Measure, values: Floats, rows: Mask) -> Floats:
        cells = parse_cells(measure.column, self.mark)
        signed = measure.column.text.str.startswith("±").to_numpy(dtype=bool)
        if signed.any():
            cells = parse_cells(Column("", measure.column.text.str.lstrip("± "), measure.column.stored), self.mark)
        self._unreadable(measure.column, rows & np.isnan(cells.numbers) & ~cells.empty)
        self.faults.add(measure.column, rows & (cells.numbers < 0), "is negative")
        header = measure.header
        size = header.relative * np.abs(values) if header.relative else self._unit(measure, rows & ~cells.empty)[1]
        return np.where(cells.percent, cells.numbers / 100 * np.abs(values), cells.numbers * header.factor * size)

    def read_quality(self, measure: Measure, rows: Mask) -> Floats:
        """A share, from a fraction or from per cent. It may lie outside 0 to 1."""
        cells = parse_cells(measure.column, self.mark)
        unread = rows & np.isnan(cells.numbers) & ~cells.empty
        self._unreadable(
            measure.column, unread & ~measure.column.text.str.lower().str.match("(?:sub|super|comp)").to_numpy(bool)
        )
        return cells.numbers / np.where(cells.percent | (measure.header.unit == "%"), 100, 1)

    def read(self, measure: Measure, rows: Mask) -> Reading:
        """A column in SI. Faults count in ``rows`` only."""
        column, header = measure.column, measure.header
        cells = parse_cells(column, self.mark)
        numbers, empty = np.where(cells.percent, np.nan, cells.numbers), cells.empty
        if measure.quantity in _ZERO_AT_CRITICAL_POINT:
            empty = empty | (numbers == 0)
            numbers[empty] = np.nan
        self._unreadable(column, rows & np.isnan(numbers) & ~empty)
        offset, size = self._unit(measure, rows & np.isfinite(numbers))
        with np.errstate(over="ignore", invalid="ignore"):
            values = (numbers * header.factor + offset) * size
            if header.gauge:
                values += parse_value(str(self.options.ambient), "pressure")
            unphysical = np.isinf(values) | ((values <= 0) & QUANTITIES[measure.quantity].positive)
            self.faults.add(column, rows & unphysical, f"is not a physical {measure.quantity}")
            values[unphysical] = np.nan
            step = header.factor * size
            uncertainty = cells.uncertainty * step
            if measure.uncertainty:
                stated = self._uncertainty(measure.uncertainty, values, rows & ~empty)
                uncertainty = np.where(np.isnan(stated), uncertainty, stated)
        uncertainty = np.where((uncertainty > 0) & np.isfinite(uncertainty), uncertainty, np.nan)
        return Reading(values, empty, uncertainty, numbers, step, column)
