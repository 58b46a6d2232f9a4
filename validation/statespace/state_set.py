"""The numbered states at which a model is called, with the region of each and its distance from any boundary."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Mask

from .check_values import CheckState, check_states
from .formulation_regions import CHECK_VALUES, CRITICAL, IF97, SATURATED, WET, Labels, RegionMap
from .samples import DEFAULT_STATES, Pair, Sampler

STATES_VERSION = 2
"""Version 1 is that of release 0.2. Version 2 has more check values, the junctions and the subregions' lines."""
CLEARANCE = 2e-3
"""Within this relative distance of a boundary, the jump between two equations can leave (p, h) two states or none."""
NEAR = 0.012
"""The farthest from a boundary that states are set on purpose."""
DIRECT = (("pressure", "temperature"), ("temperature", "quality"), ("pressure", "quality"))
"""The inputs that fix a state without doubt on either side of a boundary."""
BACKWARD_PAIRS = (("pressure", "enthalpy"), ("pressure", "entropy"), ("enthalpy", "entropy"))
"""The inputs for which IF97 has backward equations."""
REGION = "region"
"""The quantity that is the number of IF97's region. Wet steam is region 4."""

_FEWEST, _MOST = 100, 1_000_000
_BACKWARD_EVERY = 3
"""Backward functions are slow. Away from every line, they are called at every third single-phase state."""
_VIRIAL_EVERY = 20
_ABOVE_DENSITY_MAXIMUM = 285.0
"""In K. In colder water, (p, ρ) and (T, s) can fit two states."""
_LEAST_SUBCOOLING = 1e4
"""In Pa. In the liquid this is a mere 10 J/kg, which no equation of (h, s) for the boundary resolves."""
_OTHER_NAMES = {"wet": WET, "wet steam": WET, "saturated": SATURATED, "critical": CRITICAL, "published": CHECK_VALUES}


@dataclass(frozen=True, eq=False)
class StateSet:
    """States of one formulation. Those of the check values come first. ``quality`` is NaN off the saturation line."""

    layout: RegionMap
    checks: tuple[CheckState, ...]
    pressure: Floats
    temperature: Floats
    quality: Floats
    region: Labels
    """The heading under which a state is reported."""
    sides: tuple[Labels, Labels]
    """The regions of the equations that a state needs: two for a mixture, else twice the same."""
    distance: Floats
    """From the nearest boundary, relative. On the saturation line, that line does not count."""
    on_limit: Mask
    """Whether a state is on or close to an end of the range."""
    at_junction: Mask
    """Whether a state was set around a junction, or along a line between the subregions of backward equations."""
    version: int = STATES_VERSION

    @property
    def single(self) -> Mask:
        """The states that are neither saturated nor wet."""
        return np.isnan(self.quality)

    @property
    def wet(self) -> Mask:
        """The mixtures of liquid and vapour."""
        return (self.quality > 0) & (self.quality < 1)

    def suited_to(self, quantity: str, inputs: tuple[str, ...]) -> Mask:
        """The states at which it is fair to call a function of these inputs."""
        if quantity == "second_virial":
            suited = self.single & (np.arange(self.quality.size) % _VIRIAL_EVERY == 0)
        elif len(inputs) == 1:
            suited = self.quality == 0
        elif "quality" in inputs:
            suited = ~self.single
        elif {"pressure", "temperature"} <= set(inputs):
            suited = self.single
        else:
            suited = self._fixed_by(quantity, inputs)
        for number, check in enumerate(self.checks):
            suited[number] = quantity in check.printed and _can_call(check, quantity, inputs)
        return np.asarray(suited)

    def _fixed_by(self, quantity: str, inputs: tuple[str, ...]) -> Mask:
        """The states that these inputs fix without doubt, where a program must find the pressure or temperature."""
        # A function of temperature and density may well be the bare equation, which knows no mixtures.
        may_be_bare = inputs == ("temperature", "density") and (quantity not in ("quality", REGION) or self.version < 2)
        suited = self.single if may_be_bare else self.single | self.wet
        suited &= (self.distance > CLEARANCE) & ~self.on_limit
        if inputs in (("pressure", "density"), ("temperature", "entropy")):
            suited &= self.temperature > _ABOVE_DENSITY_MAXIMUM
        if inputs == ("enthalpy", "entropy"):
            subcooling = self.pressure - self.layout.vapour_pressure(self.temperature)
            is_liquid = self.single & self.layout.is_liquid(self.pressure, self.temperature)
            suited &= ~is_liquid | (subcooling > _LEAST_SUBCOOLING)
            suited &= (self.sides[0] != "region 5") | (self.version >= 2)
        if inputs in BACKWARD_PAIRS:
            is_third = np.arange(suited.size) % _BACKWARD_EVERY == 0
            suited &= is_third | self.wet | self.at_junction | (self.distance < NEAR)
        return suited

    def in_regions(self, names: tuple[str, ...], touching: bool = False) -> Mask:
        """The states in any of the regions named, such as ``region 1``, just ``1``, or ``two-phase``.

        A mixture needs the equations of both its phases. With ``touching``, one of them is enough.
        """
        chosen = [region for name in names for region in self._regions_named(name)]
        first, second = (np.isin(side, chosen) for side in self.sides)
        inside = first | second if touching else first & second
        headings = {
            CHECK_VALUES: self.region == CHECK_VALUES,
            CRITICAL: self.single & self.layout.is_near_critical(self.pressure, self.temperature),
            SATURATED: ~self.single & ~self.wet,
            WET: self.wet,
        }
        return np.asarray(np.any([inside, *(at for heading, at in headings.items() if heading in chosen)], axis=0))

    def names_the_line(self, names: tuple[str, ...]) -> bool:
        """Whether the saturation line itself is among the regions named."""
        return any(SATURATED in self._regions_named(name) for name in names)

    def _regions_named(self, name: str) -> list[str]:
        word = name.strip().lower()
        if self.layout.equation_of_state == IF97 and word in ("4", "region 4"):
            return [SATURATED, WET]
        equations = sorted(set(np.concatenate(self.sides).tolist()))
        found = [region for region in equations if word in (region, region.split()[-1])]
        found += [heading for heading in _OTHER_NAMES.values() if heading in (word, _OTHER_NAMES.get(word))]
        if not found:
            known = ", ".join([*equations, "critical", "saturated", WET, "published"])
            raise InputError(f"{self.layout.formulation.id} has no region {name!r}. It has: {known}.")
        return found


def _can_call(check: CheckState, quantity: str, inputs: tuple[str, ...]) -> bool:
    """A check state is given as its table gives it, or by other inputs that fix it as sharply."""
    if "quality" in check.given:
        return "quality" in inputs or (len(inputs) == 1 and quantity != "second_virial")
    if {"enthalpy", "entropy"} & {*check.given, *inputs} or check.printed[quantity].backward:
        return tuple(check.given) == inputs
    return len(inputs) > 1 and "temperature" in inputs and "quality" not in inputs


def _solve_checks(formulation: Formulation, version: int) -> tuple[tuple[CheckState, ...], Floats]:
    """The check states within the range, and the pressure, temperature and quality of each."""
    by_inputs = defaultdict(list)
    for check in check_states(formulation.id, version):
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
        is_metastable = ~np.isnan(quality) & ("density" in names)
        for index in np.flatnonzero(state.ok & ~is_metastable):
            kept.append(checks[index])
            rows.append((pressure[index], state.temperature[index], quality[index]))
    return tuple(kept), np.reshape(rows, (-1, 3))


def _in_range(layout: RegionMap, single_phase: Pair, saturated: Pair) -> Floats:
    """Rows of pressure, temperature and quality, for those of the states that lie within the range."""
    formulation, (pressure, temperature) = layout.formulation, single_phase
    rows = np.column_stack([pressure, temperature, np.full(pressure.size, np.nan)])
    inside = formulation.state(pressure=pressure, temperature=temperature).ok
    if layout.equation_of_state == "iapws-1995":  # we let it start at 0 °C, but its release starts at the triple point
        inside &= ~below_triple_point(pressure, temperature)
    rows = rows[inside]
    if not formulation.model.has_liquid:
        return np.asarray(rows)
    temperature, quality = saturated
    state = formulation.state(temperature=temperature, quality=quality)
    return np.vstack([rows, np.column_stack([state.pressure, temperature, quality])[state.ok]])


def below_triple_point(pressure: Floats, temperature: Floats) -> Mask:
    """Water in the 0.01 K below its triple point, at pressures too low to keep it from freezing."""
    return (temperature < 273.16) & (pressure <= 2e5)


def _on_limit(formulation: Formulation, pressure: Floats, temperature: Floats) -> Mask:
    factors = (1 - CLEARANCE, 1 + CLEARANCE)
    inside = [formulation.range.in_box(pressure * a, temperature * b) for a in factors for b in factors]
    return np.asarray(~np.all(inside, axis=0))


def states_at(
    layout: RegionMap, rows: Floats, checks: tuple[CheckState, ...] = (), n_at_junction: int = 0, version: int = 2
) -> StateSet:
    """A set from rows of pressure, temperature and quality, which begin with the checks and then the junctions."""
    pressure, temperature, quality = rows.T.copy()
    single, number = np.isnan(quality), np.arange(pressure.size)
    liquid = layout.is_liquid(pressure, temperature)
    first, second = (
        layout.regions(pressure, temperature, np.where(single, liquid, has_liquid))
        for has_liquid in (quality < 1, quality == 0)
    )
    distances = np.array([boundary.distance(pressure, temperature) for boundary in layout.boundaries()])
    distances[0, ~single] = np.inf
    headings = {
        CHECK_VALUES: number < len(checks),
        WET: (quality > 0) & (quality < 1),
        SATURATED: ~single,
        CRITICAL: layout.is_near_critical(pressure, temperature),
    }
    return StateSet(
        layout,
        checks,
        pressure,
        temperature,
        quality,
        region=np.select(list(headings.values()), list(headings), first),
        sides=(first, second),
        distance=distances.min(axis=0),
        on_limit=_on_limit(layout.formulation, pressure, temperature),
        at_junction=(number >= len(checks)) & (number < len(checks) + n_at_junction),
        version=version,
    )


def states_of(
    formulation: Formulation, count: int = DEFAULT_STATES, seed: int = 0, version: int = STATES_VERSION
) -> StateSet:
    """The check states and about ``count`` seeded ones, fewer where the range is small."""
    if not _FEWEST <= count <= _MOST:
        raise InputError(f"The number of states must be between {_FEWEST} and {_MOST:,}, not {count}.")
    if not 1 <= version <= STATES_VERSION:
        raise InputError(f"Version {version} of the states is not known. A newer rahmentafel may have it.")
    return _states_of(formulation, count, seed, version)


@lru_cache(maxsize=8)
def _states_of(formulation: Formulation, count: int, seed: int, version: int) -> StateSet:
    layout = RegionMap(formulation)
    sampler = Sampler(layout, count, seed)
    checks, check_rows = _solve_checks(formulation, version)
    rows = _in_range(layout, sampler.single_phase(), sampler.saturated())
    junctions = np.zeros((0, 3))
    if version >= 2:
        junctions = _in_range(layout, sampler.single_phase_at_junctions(), sampler.saturated_at_junctions())
    # The new states shift the numbers of the others. That is how a file of answers shows its version.
    return states_at(layout, np.vstack([check_rows, junctions, rows]), checks, len(junctions), version)
