"""Finds the jumps of a property along isobars, and the size that IF97 permits at each place."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rahmentafel import props
from rahmentafel.schemas.arrays import Floats

from ..statespace.formulation_regions import IF97, RegionMap

OUR_LIMIT = 1e-3
"""In per cent, as are the other limits here."""
_AT_A_BOUNDARY = {"density": 0.05, "cp": 1.0}
"""The "Prague values" of the IF97 release, its Table 43. Other quantities may jump as they do in IF97 itself."""
_IN_REGION_3 = {"density": 2e-3, "enthalpy": 2e-3}
"""Our room for the boundaries between the backward equations v(p, T). Other quantities get ten times as much."""
_PLACES, _ZOOMS = 4, 5

Values = Callable[[Floats, Floats], Floats]
"""Takes pressures and temperatures that broadcast."""


class Jumps(NamedTuple):
    """Steps in per cent, each between two temperatures at a pressure."""

    size: Floats
    pressure: Floats
    low: Floats
    high: Floats


def find_jumps(values: Values, pressure: Floats, temperature: Floats) -> Jumps | None:
    """Zoom in on the roughest places of each isobar. What stays as a step is a jump. None if there are no values."""

    def logarithms(p: Floats, T: Floats) -> Floats:
        return np.log(np.abs(values(p, T)))

    fifth_differences = np.diff(logarithms(pressure, temperature), 5)
    if np.isnan(fifth_differences).all():
        return None
    roughness = np.nan_to_num(np.abs(fifth_differences))
    is_peak = (roughness >= np.roll(roughness, 1, axis=1)) & (roughness >= np.roll(roughness, -1, axis=1))
    places = np.argsort(roughness * is_peak, axis=1)[:, -_PLACES:].ravel()
    low, high, isobars = temperature[places], temperature[places + 5], np.repeat(pressure, _PLACES)
    rows = np.arange(low.size)
    for _ in range(_ZOOMS):
        zoomed = np.linspace(low, high, 33, axis=1)
        steps = np.diff(logarithms(isobars[:, None], zoomed))
        smooth_steps = (steps[:, :-2] + steps[:, 2:]) / 2
        excess = np.nan_to_num(np.abs(steps[:, 1:-1] - smooth_steps))
        widest = excess.argmax(axis=1)
        low, high = zoomed[rows, widest], zoomed[rows, widest + 3]
    return Jumps(100 * excess.max(axis=1), isobars, low, high)


def permitted_by_if97(jumps: Jumps, quantity: str) -> Floats:
    """The limit for each jump of water: wider at a boundary of IF97's regions and inside its region 3."""
    if97 = props.get(IF97)
    sides = (jumps.low - 1e-6, jumps.high + 1e-6)
    below, above = (RegionMap(if97).regions(jumps.pressure, T, if97.critical_point.temperature > T) for T in sides)
    before, after = (getattr(if97.state(pressure=jumps.pressure, temperature=T), quantity) for T in sides)
    in_region_3 = np.where((below == "region 3") | (above == "region 3"), _IN_REGION_3.get(quantity, 2e-2), OUR_LIMIT)
    own_jump = 100 * np.abs(np.log(after / before))
    at_a_boundary = np.fmax(_AT_A_BOUNDARY.get(quantity, 0.0), own_jump + in_region_3)
    return np.where(below != above, at_a_boundary, in_region_3)
