"""First guesses for the root finder, read off small tables of the model itself."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats, Indices

from .model import Model
from .solution import read_property, saturated_states

_TIE_LINES = 512


class Table(NamedTuple):
    """Values on two evenly spaced axes, interpolated bilinearly and held constant beyond them."""

    rows: Floats
    columns: Floats
    values: Floats

    def at(self, row: Floats, column: Floats) -> Floats:
        i, down = _cells(row, self.rows)
        j, across = _cells(column, self.columns)
        flat, corner = self.values.ravel(), i * self.columns.size + j
        low, high = (flat[k] + across * (flat[k + 1] - flat[k]) for k in (corner, corner + self.columns.size))
        return np.asarray(low + down * (high - low))

    def at_one(self, row: float, column: float) -> float:
        """`at` for one point."""
        i, down = _cell(row, self.rows)
        j, across = _cell(column, self.columns)
        item = self.values.item
        low = item(i, j) + across * (item(i, j + 1) - item(i, j))
        high = item(i + 1, j) + across * (item(i + 1, j + 1) - item(i + 1, j))
        return low + down * (high - low)


def _cells(x: Floats, axis: Floats) -> tuple[Indices, Floats]:
    """The interval of an axis that holds each x, and how far along it x lies."""
    position = (x - axis[0]) / (axis[1] - axis[0])
    position = np.fmax(np.minimum(position, axis.size - 1.001), 0)  # NaN becomes 0
    interval = position.astype(np.intp)
    return interval, position - interval


def _cell(x: float, axis: Floats) -> tuple[int, float]:
    first = axis.item(0)
    position = max(min((x - first) / (axis.item(1) - first), axis.size - 1.001), 0.0)
    return int(position), position % 1


def temperature_guess(model: Model, name: str) -> Callable[[Floats, Floats], Floats]:
    """A rough temperature from the pressure and the named property: an energy, the entropy or the specific volume."""
    table = _temperatures(model, name)
    if name == "specific_volume":
        return lambda pressure, volume: table.at(np.sqrt(np.sqrt(pressure)), np.log(pressure * volume))
    return lambda pressure, value: table.at(np.sqrt(np.sqrt(pressure)), value)


def temperature_guess_one(model: Model, name: str, pressure: float, value: float) -> float:
    """`temperature_guess` for one enthalpy or entropy."""
    return _temperatures(model, name).at_one(math.sqrt(math.sqrt(pressure)), value)


@lru_cache(maxsize=64)
@np.errstate(all="ignore")
def _temperatures(model: Model, name: str) -> Table:
    """Over the fourth root of the pressure, and the named property."""
    valid, critical = model.range, model.critical
    roots = np.linspace(700.0**0.25, valid.max_pressure**0.25, 64)
    isobar = np.geomspace(valid.min_temperature, valid.max_temperature, 160)
    pressure, temperature = np.repeat(roots**4, isobar.size), np.tile(isobar, roots.size)
    boiling = model.boiling_pressure(temperature)
    liquid = (temperature < critical.temperature) & (pressure > boiling)
    points = model.at_pressure(pressure, temperature, liquid)
    by_volume = name == "specific_volume"  # which spans decades, so pv is tabulated, in the logarithm
    values = np.log(pressure / points.density) if by_volume else model.properties([name], points)[0]
    values[valid.cuts(points) | (liquid & (not model.has_liquid))] = np.nan
    columns = np.linspace(np.nanmin(values), np.nanmax(values), 256)
    table = Table(roots, columns, np.full((roots.size, columns.size), valid.max_temperature))
    for row, along in zip(table.values, values.reshape(roots.size, -1), strict=True):
        known = np.isfinite(along)
        if known.any():
            row[:] = np.interp(columns, np.maximum.accumulate(along[known]), isobar[known])
    return table


@lru_cache(maxsize=64)
@np.errstate(all="ignore")
def dome(model: Model, name: str) -> tuple[Floats, Floats, Floats]:
    """Temperatures that crowd towards both ends, and the named property of the saturated liquid and vapour."""
    share = np.sin(np.linspace(0, np.pi / 2, _TIE_LINES, endpoint=False)) ** 2
    temperature = model.lowest_saturation + share * (model.critical.temperature - model.lowest_saturation)
    liquid, vapour = saturated_states(model, model.vapour_pressure(temperature), temperature)
    return temperature, read_property(model, name, liquid), read_property(model, name, vapour)


def wet_temperature_guess(model: Model, held: str, value: Floats, rising: str, target: Floats) -> Floats:
    """A rough temperature from two additive properties, by bisection over tie lines; NaN unless clearly wet."""
    if not model.has_liquid:
        return np.full(value.size, np.nan)
    temperature, held_liquid, held_vapour = dome(model, held)
    _, liquid, vapour = dome(model, rising)

    def miss(line: Indices) -> Floats:
        quality = (value - held_liquid[line]) / (held_vapour[line] - held_liquid[line])
        mixture = liquid[line] + quality * (vapour[line] - liquid[line])
        return np.where((quality >= 0) & (quality <= 1), mixture - target, np.nan)

    below = np.zeros(value.size, np.intp)
    for step in _TIE_LINES >> np.arange(1, _TIE_LINES.bit_length()):
        below += step * (miss(below + step) < 0)
    above = np.minimum(below + 1, _TIE_LINES - 1)
    share = miss(below) / (miss(below) - miss(above))
    guess = temperature[below] + share * (temperature[above] - temperature[below])
    return np.where((share >= 0) & (share <= 1), guess, np.nan)
