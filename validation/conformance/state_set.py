"""The states at which a model is asked, numbered, with the region of each and its distance from any boundary."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Mask

from ..statespace.formulation_regions import CHECK_VALUES, CRITICAL, SATURATED, WET, Labels, RegionMap
from ..statespace.samples import DEFAULT_STATES, Sampler
from .check_values import CheckState, check_states

CLEARANCE = 2e-3
"""Within this relative distance of a boundary, the jump between two equations can leave (p, h) two states or none."""
NEAR = 0.012
"""The farthest from a boundary that states are set on purpose."""
DIRECT = (("pressure", "temperature"), ("temperature", "quality"), ("pressure", "quality"))
"""The inputs that fix a state without doubt on either side of a boundary."""
_FEWEST, _MOST = 100, 1_000_000


@dataclass(frozen=True, eq=False)
class StateSet:
    """Those of the check values come first. ``quality`` is NaN off the saturation line."""

    layout: RegionMap
    checks: tuple[CheckState, ...]
    pressure: Floats
    temperature: Floats
    quality: Floats
    region: Labels
    """The heading under which a state is reported."""
    sides: tuple[Labels, Labels]
    """The regions of the equations that a state needs: two for a mixture, else twice the same."""
    boundary: Labels
    """The nearest boundary."""
    distance: Floats
    """From that boundary, relative; infinite on the saturation line, where the quality says what is meant."""
    on_limit: Mask
    """Whether a state is on or close to an end of the range."""

    def suited_to(self, quantity: str, inputs: tuple[str, ...]) -> Mask:
        """The states that a function of these inputs can fairly be asked."""
        single = np.isnan(self.quality)
        wet = (self.quality > 0) & (self.quality < 1)
        if quantity == "second_virial":
            suited = single & (np.arange(single.size) % 20 == 0)
        elif len(inputs) == 1:
            suited = self.quality == 0
        elif "quality" in inputs:
            suited = ~single
        elif {"pressure", "temperature"} <= set(inputs):
            suited = single
        else:
            clear = (self.distance > CLEARANCE) & ~self.on_limit
            # A function of temperature and density may well be the bare equation, which knows no mixtures.
            suited = clear & (single | (wet & ("temperature" not in inputs)))
            if inputs in (("pressure", "density"), ("temperature", "entropy")):
                suited &= self.temperature > 285  # around the density maximum, these fit two states
            if inputs == ("enthalpy", "entropy"):
                suited &= self.sides[0] != "region 5"  # IF97 provides for these inputs only below it
                # In the liquid 10 kPa is a mere 10 J/kg, which no equation for the boundary resolves.
                excess = self.pressure - self.layout.vapour_pressure(self.temperature)
                suited &= wet | ~self.layout.is_liquid(self.pressure, self.temperature) | (excess > 1e4)
        for number, check in enumerate(self.checks):
            suited[number] = quantity in check.printed and _can_ask(check, quantity, inputs)
        return np.asarray(suited)

    def in_regions(self, names: tuple[str, ...]) -> Mask:
        """The states within the regions named, such as ``region 1`` or just ``1``."""
        known = sorted(set(np.concatenate(self.sides).tolist()))
        chosen = []
        for name in names:
            found = [region for region in known if name.strip().lower() in (region, region.split()[-1])]
            if not found:
                raise InputError(f"{self.layout.formulation.id} has no region {name!r}. It has: {', '.join(known)}.")
            chosen += found
        return np.isin(self.sides[0], chosen) & np.isin(self.sides[1], chosen)


def _can_ask(check: CheckState, quantity: str, inputs: tuple[str, ...]) -> bool:
    """A check state is asked as its table gives it, or by other inputs that fix it as sharply."""
    if "quality" in check.given:
        return "quality" in inputs or (len(inputs) == 1 and quantity != "second_virial")
    if {"enthalpy", "entropy"} & {*check.given, *inputs}:
        return tuple(check.given) == inputs
    return len(inputs) > 1 and "temperature" in inputs and "quality" not in inputs


def _solve_checks(formulation: Formulation) -> tuple[tuple[CheckState, ...], Floats]:
    """The check states within the range, and the pressure, temperature and quality of each."""
    by_inputs = defaultdict(list)
    for check in check_states(formulation.id):
        by_inputs[tuple(check.given)].append(check)
    kept, rows = [], []
    for names, checks in by_inputs.items():
        inputs: dict[str, Any] = {name: np.array([check.given[name] for check in checks]) for name in names}
        state = formulation.state(**inputs)
        pressure, quality = state.pressure, state.quality
        if "density" in names and "enthalpy" in formulation.quantities:
            # Near the critical point, a search leaves the pressure coarser than the check values need.
            exact = state.density * (state.enthalpy - state.internal_energy)
            pressure = np.where(RegionMap(formulation).is_near_critical(pressure, state.temperature), exact, pressure)
        for index in np.flatnonzero(state.ok & (np.isnan(quality) | ("quality" in names))):
            kept.append(checks[index])
            rows.append((pressure[index], state.temperature[index], quality[index]))
    return tuple(kept), np.reshape(rows, (-1, 3))


def _draw(layout: RegionMap, count: int, seed: int) -> Floats:
    """Rows of pressure, temperature and quality, all within the range."""
    formulation, sampler = layout.formulation, Sampler(layout, count, seed)
    pressure, temperature = sampler.single_phase()
    rows = np.column_stack([pressure, temperature, np.full(pressure.size, np.nan)])
    inside = formulation.state(pressure=pressure, temperature=temperature).ok
    if layout.equation_of_state == "iapws-1995":  # we let it start at 0 °C, but its release starts at the triple point
        inside &= (temperature >= 273.16) | (pressure > 2e5)
    rows = rows[inside]
    if not formulation.model.has_liquid:
        return np.asarray(rows)
    temperature, quality = sampler.saturated()
    state = formulation.state(temperature=temperature, quality=quality)
    return np.vstack([rows, np.column_stack([state.pressure, temperature, quality])[state.ok]])


def _on_limit(formulation: Formulation, pressure: Floats, temperature: Floats) -> Mask:
    factors = (1 - CLEARANCE, 1 + CLEARANCE)
    inside = [formulation.range.in_box(pressure * a, temperature * b) for a in factors for b in factors]
    return np.asarray(~np.all(inside, axis=0))


@lru_cache(maxsize=4)
def states_of(formulation: Formulation, count: int = DEFAULT_STATES, seed: int = 0) -> StateSet:
    """The check states and about ``count`` seeded ones, fewer where the range is small."""
    if not _FEWEST <= count <= _MOST:
        raise InputError(f"The number of states must be between {_FEWEST} and {_MOST:,}, not {count}.")
    layout = RegionMap(formulation)
    checks, check_rows = _solve_checks(formulation)
    pressure, temperature, quality = np.vstack([check_rows, _draw(layout, count, seed)]).T.copy()
    single = np.isnan(quality)
    liquid = layout.is_liquid(pressure, temperature)
    sides = [layout.regions(pressure, temperature, np.where(single, liquid, x)) for x in (quality < 1, quality == 0)]

    boundaries = layout.boundaries()
    distances = np.array([boundary.distance(pressure, temperature) for boundary in boundaries])
    distances[0, ~single] = np.inf
    nearest = np.array([boundary.name for boundary in boundaries])[distances.argmin(axis=0)]

    headings = {
        CHECK_VALUES: np.arange(pressure.size) < len(checks),
        WET: (quality > 0) & (quality < 1),
        SATURATED: ~single,
        CRITICAL: layout.is_near_critical(pressure, temperature),
    }
    region = np.select(list(headings.values()), list(headings), sides[0])
    on_limit = _on_limit(formulation, pressure, temperature)
    place = (region, (sides[0], sides[1]), nearest, distances.min(axis=0), on_limit)
    return StateSet(layout, checks, pressure, temperature, quality, *place)
