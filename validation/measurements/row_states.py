"""What each row says of its state: its coordinates, its phase and its quality, held against each other."""

from functools import cached_property

import numpy as np
import pandas as pd

from rahmentafel.schemas import parse_value
from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.text import TEXT

from ..common.synonyms import words_of
from .column_layout import ColumnLayout, Measure
from .conversion import Converter, Reading
from .labels import read_phases, stated_scale
from .raw_table import Column
from .saturation import Line

_SENSOR_ERROR = 0.05
"""In ln p: how far from the saturation line the measured pressure and temperature of a wet state may lie."""


def _constant(value: float, size: int, header: str, text: str = "") -> Reading:
    """A coordinate that is the same in all rows, and exact; or NaN, for one that the table lacks."""
    column = Column(header, pd.Series([text], dtype=TEXT).repeat(size).reset_index(drop=True))
    values = np.broadcast_to(value, size)
    return Reading(values, np.isnan(values), np.broadcast_to(np.nan, size), values, np.broadcast_to(0.0, size), column)


class Rows:
    """The states that the rows state. What contradicts itself becomes a fault of the converter."""

    def __init__(self, layout: ColumnLayout, coordinates: dict[str, Measure], converter: Converter, rows: Mask) -> None:
        options, size = converter.options, rows.size
        self.faults, self.fluid, self.rows = converter.faults, converter.fluid, rows
        self.scale = stated_scale(layout, options)
        self.temperature, self.pressure, self.density = (
            converter.read(coordinates[name], rows) if name in coordinates else _constant(np.nan, size, name)
            for name in ("temperature", "pressure", "density")
        )
        if options.pressure and "pressure" not in coordinates:
            pressure = parse_value(options.pressure, "pressure", ambient=options.ambient)
            self.pressure = _constant(pressure, size, "--pressure", options.pressure)
        if options.temperature and "temperature" not in coordinates:
            temperature = parse_value(options.temperature, "temperature")
            self.temperature = _constant(temperature, size, "temperature", options.temperature)
        self.has_both = np.isfinite(self.temperature.values) & np.isfinite(self.pressure.values)
        self.liquid, self.vapour, self.supercritical, said_wet, self.saturated, self.broken = read_phases(
            layout, options, rows, self.faults
        )
        for reading in (self.temperature, self.pressure, self.density):
            self.broken |= np.isnan(reading.values) & ~reading.empty
        self.quality = np.full(size, np.nan)
        """Of wet rows only."""
        self.quality_is_used = False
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
        line = self.line
        others = self.rows & self.has_both & ~line.close
        is_liquid = line.offset[others] > 0
        unsided: Mask = marked & ~(self.liquid | self.vapour | self.wet)
        self.saturated |= marked
        if is_liquid.size and is_liquid.all():
            self.liquid |= unsided
        elif is_liquid.size and not is_liquid.any():
            self.vapour |= unsided
        else:
            self.broken |= unsided
            return unsided
        return np.zeros_like(marked)

    def _apply_quality(self, measure: Measure, x: Floats) -> None:
        column, line = measure.column, self.line
        wet, pure = (x > 0) & (x < 1), (x == 0) | (x == 1)
        fits = ~self.has_both | line.within_digits | (np.abs(line.offset) < _SENSOR_ERROR)
        is_only_a_letter = words_of(column.header)[:1] in (["x"], ["q"])
        is_borne_out = (fits & (wet if wet.any() else pure)) | (pure & ~self.has_both)
        if is_only_a_letter and not (is_borne_out & self.rows).any():
            return  # some other x, such as a position
        self.quality_is_used = True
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
