"""The absolute uncertainty of a quantity at solved states."""

import numpy as np

from rahmentafel.schemas import find_unit
from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from ..model import Model, Points
from ..protocols import Solvable
from ..quantities import compute
from ..solution import ON_SATURATION, Solution, is_wet, stable_state
from .maps import MapStates, MapValues, UncertaintyMap, all_maps


def find_map(formulation: Solvable, quantity: str) -> UncertaintyMap | None:
    """The map for a quantity. A transport equation has those of its equation of state, and none of its own."""
    if formulation.equation_of_state is not None:
        return None if quantity in formulation.quantities else find_map(formulation.equation_of_state, quantity)
    return all_maps().get((formulation.id, "density" if quantity == "specific_volume" else quantity))


def _is_liquid(model: Model, states: Solution) -> Mask:
    return np.where(np.isnan(states.quality), states.points.density > model.critical.density, states.quality == 0)


def _is_metastable(model: Model, states: Solution) -> Mask:
    temperature, pressure, _, _ = states.points
    at = np.flatnonzero(states.found & np.isnan(states.quality) & (temperature < model.critical.temperature))
    excess = pressure[at] / model.boiling_pressure(temperature[at]) - 1
    metastable = np.zeros(temperature.size, bool)
    metastable[at] = np.where(_is_liquid(model, states)[at], -excess, excess) > ON_SATURATION
    return metastable


def look_up(model: Model, chart: UncertaintyMap, states: Solution) -> MapValues:
    """The map's figures. There are none for extrapolated states, and in general none for wet or metastable ones."""
    points = states.points
    saturated = (states.quality == 0) | (states.quality == 1)
    found = chart.look_up(MapStates(*points[:3], _is_liquid(model, states), saturated))
    covered = states.found
    if chart.quantity not in OF_TEMPERATURE_ALONE:
        valid = model.range_of(chart.quantity)
        covered &= valid.in_box(points.pressure, points.temperature) & ~valid.cuts(points)
        covered &= ~is_wet(states.quality) & ~_is_metastable(model, states)
    found.value[~covered] = np.nan
    found.lower_bound[~covered] = found.in_pressure[~covered] = False
    return found


def _density_change(model: Model, points: Points, liquid: Mask, share: Floats) -> Floats:
    """The relative change of density when the pressure changes by this share, in the direction that changes it more.

    Below the critical temperature only the direction away from saturation is taken. The compressibility is not used,
    since it is infinite at the critical point.
    """
    temperature, pressure, density, _ = points
    subcritical = temperature < model.critical.temperature
    away = np.where(liquid, share, -share)
    changes = [
        np.abs(stable_state(model, pressure * (1 + step), temperature, liquid & subcritical).density / density - 1)
        for step in (away, np.where(subcritical, away, -away))
    ]
    return np.asarray(np.maximum(*changes))


def absolute_uncertainty(model: Model, chart: UncertaintyMap, quantity: str, states: Solution) -> Floats:
    """In SI, for a block of states. It is NaN where the map has no figure, or only a lower bound."""
    found = look_up(model, chart, states)
    figure = np.where(found.lower_bound, np.nan, found.value)
    if chart.unit != "%":
        return figure * find_unit(chart.unit, quantity).factor
    share = figure / 100
    if (at := found.in_pressure).any():
        share[at] = _density_change(model, states.points.take(at), _is_liquid(model, states)[at], share[at])
    return np.asarray(share * np.abs(compute(model, quantity, states, True)))
