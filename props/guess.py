"""First guesses for the root finder, read off small tables of the model itself."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats

from .model import Model


class Table(NamedTuple):
    """Values on two evenly spaced axes, interpolated bilinearly and held constant beyond them."""

    rows: Floats
    columns: Floats
    values: Floats

    def at(self, row: Floats, column: Floats) -> Floats:
        cells, weights = [], []
        for x, axis in ((row, self.rows), (column, self.columns)):
            position = np.fmax(np.minimum((x - axis[0]) / (axis[1] - axis[0]), axis.size - 1.001), 0)
            cells.append(position.astype(np.intp))
            weights.append(position - cells[-1])
        flat, corner = self.values.ravel(), cells[0] * self.columns.size + cells[1]
        low, high = (flat[i] + weights[1] * (flat[i + 1] - flat[i]) for i in (corner, corner + self.columns.size))
        return np.asarray(low + weights[0] * (high - low))


@lru_cache(maxsize=64)
def temperature_guess(model: Model, name: str) -> Callable[[Floats, Floats], Floats]:
    """A rough temperature from the pressure and the named property, enthalpy or entropy."""
    valid, critical = model.range, model.critical
    roots = np.linspace(700.0**0.25, valid.max_pressure**0.25, 64)
    isobar = np.geomspace(valid.min_temperature, valid.max_temperature, 160)
    pressure, temperature = np.repeat(roots**4, isobar.size), np.tile(isobar, roots.size)
    boiling = model.boiling_pressure(temperature)
    liquid = (temperature < critical.temperature) & (pressure > boiling)
    points = model.at_pressure(pressure, temperature, liquid)
    (values,) = model.properties([name], points)
    values[valid.cuts(points) | (liquid & (not model.has_liquid))] = np.nan
    columns = np.linspace(np.nanmin(values), np.nanmax(values), 256)
    table = Table(roots, columns, np.full((roots.size, columns.size), valid.max_temperature))
    for row, along in zip(table.values, values.reshape(roots.size, -1), strict=True):
        known = np.isfinite(along)
        if known.any():
            row[:] = np.interp(columns, along[known], isobar[known])
    return lambda pressure, value: table.at(np.sqrt(np.sqrt(pressure)), value)
