"""Cold water contracts on heating. There two states can share a pressure and density, or a temperature and entropy."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .model import Model
from .solution import Solution, Status

SECOND_TURN = 100e6
"""The true anomaly ends well below this pressure, in Pa. Some equations have a false one of their own above it."""
_SURVEYED_KELVIN, _STEP = 40.0, 0.5


class Anomaly(NamedTuple):
    """Limits, in K and Pa, that enclose every state in range with a negative expansivity."""

    coldest: float
    warmest: float
    highest_pressure: float


@lru_cache(maxsize=64)
@np.errstate(all="ignore")
def find_anomaly(model: Model) -> Anomaly | None:
    """Survey the cold liquid once; None if all of it expands on heating."""
    valid = model.range
    isobar = valid.min_temperature + np.arange(0, _SURVEYED_KELVIN, _STEP)
    isobar = isobar[isobar < 0.9 * model.critical.temperature]
    if not model.has_liquid or not isobar.size:
        return None
    shares = np.linspace(0, 1, 60)[:, None] ** 2
    lowest = 1.001 * model.boiling_pressure(isobar)
    pressure = (lowest + shares * (valid.max_pressure - lowest)).ravel()
    points = model.at_pressure(pressure, np.tile(isobar, shares.size), np.ones(pressure.size, bool))
    (expansivity,) = model.properties(["isobaric_expansivity"], points)
    found = points.take((expansivity < 0) & ~valid.cuts(points))
    if not found.temperature.size:
        return None
    coldest = max(found.temperature.min() - 4 * _STEP, valid.min_temperature)
    return Anomaly(coldest, found.temperature.max() + 4 * _STEP, found.pressure.max())


def contracts(model: Model, temperature: Floats, expansivity: Floats) -> Mask:
    """Which states contract on heating. Near the critical point that sign can only be rounding."""
    return (expansivity < 0) & (temperature < 0.9 * model.critical.temperature)


def add_roots(solution: Solution, at: Indices, other: Solution) -> None:
    """Take in what a second search found for the points ``at``. Two distinct states make a point ambiguous."""
    first = solution.take(at)
    same_temperature = np.abs(first.points.temperature / other.points.temperature - 1) < 1e-9
    same_density = np.abs(first.points.density / other.points.density - 1) < 1e-9
    only = other.found & ~first.found & (first.status != Status.AMBIGUOUS)
    solution.put(at[only], other.take(only))
    solution.status[at[first.found & other.found & ~(same_temperature & same_density)]] = Status.AMBIGUOUS
