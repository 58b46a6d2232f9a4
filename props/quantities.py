"""The value of any quantity at solved states."""

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE, WITH_ARBITRARY_ZERO

from .composites import COMPOSITES
from .model import OF_THE_LINE, SLACK, Model, Points
from .solution import Solution, additive_properties, is_wet
from .virial import second_virial


def beyond_own_range(model: Model, name: str, points: Points, strict: bool) -> Mask:
    """Which points lie outside a range that the quantity has for itself."""
    if name == "surface_tension" and not strict:  # its equation continues into the supercooled liquid
        return points.temperature > model.critical.temperature * (1 + SLACK)
    if name in OF_THE_LINE:
        return ~model.range_of(name).holds_temperature(points.temperature)
    if strict and model.own_ranges(name):
        return ~model.range_of(name).in_box(points.pressure, points.temperature)
    return np.zeros(points.temperature.size, bool)


def compute(model: Model, name: str, states: Solution, strict: bool) -> Floats:
    """One quantity for a block of states; NaN where it has no value."""
    points, wanted = states.points, states.found
    if name in COMPOSITES:
        parts, formula = COMPOSITES[name]
        return np.asarray(formula(*(compute(model, part, states, strict) for part in parts)))
    if name in ("temperature", "density"):
        return np.where(wanted, getattr(points, name), np.nan)
    if name == "specific_volume":
        return np.where(wanted, 1 / points.density, np.nan)
    if name == "compressibility_factor":
        return np.where(wanted, points.pressure / (model.gas_constant * points.temperature) / points.density, np.nan)

    wanted &= ~beyond_own_range(model, name, points, strict)
    if name not in (*OF_TEMPERATURE_ALONE, *WITH_ARBITRARY_ZERO):
        wanted &= ~is_wet(states.quality)
    if wanted.all():
        return _compute_all(model, name, states)
    values = np.full(wanted.size, np.nan)
    values[wanted] = _compute_all(model, name, states.take(wanted))
    return values


def _compute_all(model: Model, name: str, states: Solution) -> Floats:
    if name == "second_virial":
        return second_virial(model, states.points.temperature)
    if name == "vapour_pressure":
        return model.boiling_pressure(states.points.temperature)
    if name == "surface_tension":
        return model.surface_tension(states.points.temperature)
    return additive_properties(model, [name], states.points, states.quality)[0]
