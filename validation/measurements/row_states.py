"""What each row says of its state: its coordinates, its phase and its quality, compared with each other."""

from functools import cached_property

import numpy as np
import pandas as pd

from rahmentafel.schemas import parse_value
from rahmentafel.schemas.arrays import Floats, Mask

from ..common.observations import constant_text
from ..statespace.saturation import MARGINS
from .column_layout import ColumnLayout, Measure
from .conversion import Converter, Reading
from .labels import read_phases, stated_scale
from .raw_table import Column
from .saturation import Line


def _constant(quantity: str, text: str | None, ambient: str | None, size: int) -> Reading:
    """A coordinate that is the same in all rows, and exact; or NaN, for one that the table lacks."""
    column = Column(quantity, pd.Series(constant_text(text or "", size)))
    values = np.broadcast_to(parse_value(text, quantity, ambient=ambient) if text else np.nan, size)
    return Reading(values, np.isnan(values), np.broadcast_to(np.nan, size), values, np.broadcast_to(0.0, size), column)


class Rows:
    """The states that the rows state. What contradicts itself becomes a fault of the converter."""

    def __init__(self, layout: ColumnLayout, coordinates: dict[str, Measure], converter: Converter, rows: Mask) -> None:
        spec, size = converter.spec, rows.size
        self.faults, self.fluid, self.rows = converter.faults, str(spec.fluid), rows
        self.scale = stated_scale(layout, spec)
        given = {"temperature": spec.temperature, "pressure": spec.pressure, "density": None}
        self.temperature, self.pressure, self.density = (
            converter.read(coordinates[name], rows)
            if name in coordinates
            else _constant(name, text, spec.ambient, size)
            for name, text in given.items()
        )
        self.has_both = np.isfinite(self.temperature.values) & np.isfinite(self.pressure.values)
        self.liquid, self.vapour, self.supercritical, said_wet, self.saturated, self.broken = read_phases(
            layout, spec, rows, self.faults
        )
        for reading in (self.temperature, self.pressure, self.density):
            self.broken |= np.isnan(reading.values) & ~reading.empty
        self.quality = np.full(size, np.nan)
        """Of wet rows only."""
        if measure := coordinates.get("quality"):
            self._apply_quality(measure, converter.read_quality(measure, rows))
        self.wet = np.isfinite(self.quality)
        self.unmixed = said_wet & ~self.wet & ~self.liquid & ~self.vapour
        """Said to be wet, but not how wet."""

    @cached_property
    def line(self) -> Line:
        return Line(self.fluid, self.temperature, self.pressure, self.scale or "ITS-90")

    def refuse(self, column: Column, where: Mask, problem: str) -> None:
        self.faults.add(column, where & self.rows, problem)
        self.broken |= where

    def place_boiling(self, marked: Mask) -> Mask:
        """Rows with "Sat." for a temperature are of the phase that all the others have. Returns those left open."""
        if not marked.any():
            return marked
        line = self.line
        others = self.rows & self.has_both & ~line.close
        is_liquid = line.offset[others] > 0
        unsided: Mask = marked & ~(self.liquid | self.vapour | self.wet)
        liquid, vapour = (bool(side.size and side.all()) for side in (is_liquid, ~is_liquid))
        left_open = unsided & (not (liquid or vapour))
        self.saturated |= marked
        self.liquid |= unsided & liquid
        self.vapour |= unsided & vapour
        self.broken |= left_open
        return np.asarray(left_open)

    @cached_property
    def _may_be_wet(self) -> Mask:
        return np.asarray(~self.has_both | self.line.within_digits | (np.abs(self.line.offset) < MARGINS.wet))

    def bears_out(self, x: Floats) -> bool:
        """Whether the state of any row agrees that these numbers are qualities."""
        wet, pure = (x > 0) & (x < 1), (x == 0) | (x == 1)
        telling = wet | (pure & (~self.has_both | (not wet.any())))
        return bool((telling & self._may_be_wet).any())

    def _apply_quality(self, measure: Measure, x: Floats) -> None:
        column, line, fits = measure.column, self.line, self._may_be_wet
        wet, pure = (x > 0) & (x < 1), (x == 0) | (x == 1)
        # Programs mark a single phase with a number such as -1 or 999, where pressure and temperature fix the state.
        is_needed = ~self.has_both | (line.close & (x > 1) & (x <= 100))
        self.refuse(
            column,
            ((x < 0) | (x > 1)) & is_needed,
            "is not a quality from 0 to 1 (head the column 'x [%]' for per cent)",
        )
        self.refuse(column, wet & ~fits, "is the quality of a wet state, which the row's p and T are not")
        pure &= ~self.has_both | line.below_critical
        wrong_side = np.where(x == 0, line.offset < 0, line.offset > 0)
        self.refuse(column, pure & wrong_side & ~fits, "is not the phase at the row's p and T")
        self.quality[wet] = x[wet]
        self.liquid = np.where(wet | pure, x == 0, self.liquid)
        self.vapour = np.where(wet | pure, x == 1, self.vapour)
        self.saturated |= pure & (~self.has_both | line.close | wrong_side)
