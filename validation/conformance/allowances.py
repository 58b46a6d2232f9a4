"""The departures that a release permits, as an interval around each exact value.

The limits of IF97's backward equations stand in ``data/allowances.csv``, each with its section and table.
"""

from collections.abc import Callable
from enum import StrEnum
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask

from ..statespace import if97_subregions as subregions
from ..statespace.check_values import read_rows
from ..statespace.formulation_regions import IF97
from ..statespace.saturation import mix, quality_of
from ..statespace.state_set import BACKWARD_PAIRS, DIRECT, REGION
from .equations import (
    DATA,
    IF97_QUANTITIES,
    R,
    backward_volume,
    conductivity_without_enhancement,
    if97_property,
    viscosity_without_enhancement,
)
from .reference import Reference

_PAIRS = dict(zip(("ph", "ps", "hs"), BACKWARD_PAIRS, strict=True))
_TO_SI = {"mK": 1e-3, "kPa": 1e3}
_ENHANCED_TEMPERATURES, _ENHANCED_DENSITIES = (645.91, 650.77), (245.8, 405.3)
"""Eq. (13) of the viscosity of 2008. Its section 2.8 permits leaving the enhancement out beyond these limits."""
_WITH_VISCOSITY = ("viscosity", "kinematic_viscosity", "prandtl")


class Shortcut(StrEnum):
    """A shortcut that a release permits. The value is how reports name it."""

    BACKWARD_VOLUMES = "IF97's backward equations v(p, T) for region 3 (their supplement, sections 5.3 and 6)"
    BACKWARD_EQUATIONS = "the inconsistency that IF97 and its supplements permit their backward equations"
    PLAIN_VISCOSITY = "the viscosity of 2008 without its critical enhancement, outside its Eq. 13 (section 2.8)"


class Permit(NamedTuple):
    """A value may differ from the exact one by anything from ``lowest`` to ``highest``."""

    shortcut: Shortcut
    lowest: Floats
    highest: Floats


def _spanning(shortcut: Shortcut, shifts: list[Floats]) -> Permit:
    """From the exact value to the farthest shift on either side: a step of iteration from a shortcut lands between."""
    ends = np.array([*shifts, np.zeros(shifts[0].size)])
    ends[~np.isfinite(ends)] = 0
    return Permit(shortcut, ends.min(axis=0), ends.max(axis=0))


def _transport_ratio(quantity: str, get: Callable[[str], Floats]) -> Floats:
    if quantity == "kinematic_viscosity":
        return get("viscosity") / get("density")
    if quantity == "thermal_diffusivity":
        return get("thermal_conductivity") / (get("density") * get("cp"))
    return get("viscosity") * get("cp") / get("thermal_conductivity")


class BackwardVolumes:
    """The properties in region 3 of a program that takes the volume from v(p, T), and does not iterate.

    The basic equation has another pressure at that volume than the one given, and a formula such as u = h - p·v may
    use either. The conductivity is only bracketed. So each property has two variants, 0 and 1.
    """

    def __init__(self, reference: Reference) -> None:
        self.reference, branch = reference, reference.branch
        self._at = branch.region == "region 3"
        self._pressure, self._temperature = branch.pressure[self._at], branch.temperature[self._at]
        self._density = 1 / backward_volume(self._pressure, self._temperature, branch.liquid[self._at])

    def _exact(self, quantity: str) -> Floats:
        return np.asarray(self.reference.branch.value(quantity)[self._at])

    def _basic(self, quantity: str) -> Floats:
        return if97_property("region 3", quantity, self._temperature, self._density)

    def _with_given_pressure(self, quantity: str) -> Floats:
        pressure, density = self._pressure, self._density
        work = pressure / density
        formulas: dict[str, Callable[[], Floats]] = {
            "pressure": lambda: pressure,
            "enthalpy": lambda: self._basic("internal_energy") + work,
            "internal_energy": lambda: self._basic("enthalpy") - work,
            "gibbs_energy": lambda: self._basic("helmholtz_energy") + work,
            "helmholtz_energy": lambda: self._basic("gibbs_energy") - work,
            "compressibility_factor": lambda: work / (R * self._temperature),
            "isentropic_exponent": lambda: self._basic("speed_of_sound") ** 2 / work,
        }
        return formulas[quantity]() if quantity in formulas else self._basic(quantity)

    def _conductivity(self, variant: int) -> Floats:
        """The enhancement is proportional to ρ·cp, and changes more slowly than the compressibility (Eq. 18)."""
        exact_background = conductivity_without_enhancement(self._temperature, self._exact("density"))
        enhancement = self._exact("thermal_conductivity") - exact_background
        factors = ("density", "cp", "isothermal_compressibility")
        change = sum(np.abs(self._basic(name) / self._exact(name) - 1) for name in factors)
        background = conductivity_without_enhancement(self._temperature, self._density)
        return np.asarray(background + enhancement * (1 + change if variant else 1 - change))

    def _in_region_3(self, quantity: str, variant: int) -> Floats:
        if quantity in (*IF97_QUANTITIES, "pressure"):
            return self._with_given_pressure(quantity) if variant else self._basic(quantity)
        if quantity == "viscosity":
            return viscosity_without_enhancement(self._temperature, self._density)
        if quantity == "thermal_conductivity":
            return self._conductivity(variant)
        if quantity in ("kinematic_viscosity", "thermal_diffusivity", "prandtl"):
            return _transport_ratio(quantity, partial(self._in_region_3, variant=variant))
        return self._exact(quantity)

    def of_phases(self, quantity: str, variant: int) -> Floats:
        """A quantity in each row of the reference's branch. Outside region 3 it is the exact one."""
        values = np.array(self.reference.branch.value(quantity))
        values[self._at] = self._in_region_3(quantity, variant)
        return values

    def shifts(self, quantity: str) -> list[Floats]:
        """How far a quantity moves at the same pressure and temperature, or at the same quality."""
        reference = self.reference
        if quantity in ("pressure", "vapour_pressure"):  # the vapour pressure, from the equation at either volume
            return list(reference.ends(self.of_phases("pressure", 0) - reference.branch.pressure))
        exact = reference.mixed(quantity, reference.branch.value)
        return [reference.mixed(quantity, partial(self.of_phases, variant=variant)) - exact for variant in (0, 1)]

    def wet_shifts(self, quantity: str, given: str) -> list[Floats]:
        """How far a quantity of wet steam moves, if the lever rule finds the quality from p and ``given``."""
        reference, shifts = self.reference, []
        for variant in (0, 1):
            with np.errstate(all="ignore"):
                found = quality_of(given, *reference.ends(self.of_phases(given, variant)), reference.value(given))
                if quantity != "quality":
                    found = mix(quantity, *reference.ends(self.of_phases(quantity, variant)), found)
            shifts.append(np.where(reference.states.wet, found - reference.value(quantity), 0.0))
        return shifts


class Allowances:
    """What the releases permit at the states of one reference."""

    def __init__(self, reference: Reference) -> None:
        self.reference = reference
        self._volumes = cache(partial(BackwardVolumes, reference))

    def permit(self, quantity: str, inputs: tuple[str, ...]) -> Permit | None:
        """For one of a model's functions; None if it must be exact."""
        reference = self.reference
        if reference.formulation.id == "iapws-1995" and quantity in _WITH_VISCOSITY:
            return _spanning(Shortcut.PLAIN_VISCOSITY, [self._without_enhancement(quantity)])
        if reference.states.layout.equation_of_state != IF97 or quantity == REGION:
            return None
        if inputs == ("temperature", "density"):
            return None
        if inputs[:2] in DIRECT or len(inputs) == 1:
            return _spanning(Shortcut.BACKWARD_VOLUMES, self._volumes().shifts(quantity))
        takes_lever_rule = inputs[0] == "pressure" and quantity != "temperature"
        wet = self._volumes().wet_shifts(quantity, inputs[1]) if takes_lever_rule else []
        if inputs in BACKWARD_PAIRS:
            band = self.inconsistency(quantity, inputs)
            return _spanning(Shortcut.BACKWARD_EQUATIONS, [band, -band, *wet])
        band = self._inverted_volumes(quantity, inputs)
        return _spanning(Shortcut.BACKWARD_VOLUMES, [band, -band, *wet])

    def _without_enhancement(self, quantity: str) -> Floats:
        """The shift of a quantity that is proportional to the viscosity."""
        reference = self.reference
        temperature, density = reference.states.temperature, reference.value("density")
        is_needed = _within(temperature, _ENHANCED_TEMPERATURES) & _within(density, _ENHANCED_DENSITIES)
        factor = viscosity_without_enhancement(temperature, density) / reference.value("viscosity")
        return np.where(is_needed, 0.0, (factor - 1) * reference.value(quantity))

    def _inverted_volumes(self, quantity: str, inputs: tuple[str, ...]) -> Floats:
        """How far a search in region 3 may miss, to first order, if it runs on functions that use v(p, T)."""
        if quantity == "quality":
            return np.zeros(self.reference.states.single.size)

        def largest(name: str) -> Floats:
            if name in ("pressure", "temperature"):  # these are what the search varies
                return np.zeros(self.reference.states.single.size)
            return np.asarray(np.abs(self._volumes().shifts(name)).max(axis=0))

        by_inputs = np.abs(self.reference.partials(quantity, inputs)) * [largest(name) for name in inputs]
        return np.where(self.reference.states.single, largest(quantity) + by_inputs.sum(axis=0), 0.0)

    def _parts(self, inputs: tuple[str, ...]) -> dict[str, Mask]:
        """The states in each part of the range that the data file names."""
        reference, states = self.reference, self.reference.states
        region = np.where(states.single, states.sides[0], "")
        entropy, pressure = reference.value("entropy"), states.pressure
        in_2c = entropy < subregions.ENTROPY_2BC
        if inputs == ("pressure", "enthalpy"):
            line = subregions.pressure_2bc(reference.value("enthalpy"))
            in_2c = (pressure > subregions.LOWEST_PRESSURE_2C) & (pressure > line)
        wet = states.wet & (entropy >= subregions.LOWEST_WET_ENTROPY)
        return {
            "1": region == "region 1",
            "1 up to 2.5 MPa": (region == "region 1") & (pressure <= 2.5e6),
            "1 above 2.5 MPa": (region == "region 1") & (pressure > 2.5e6),
            "2a and 2b": (region == "region 2") & ~in_2c,
            "2c": (region == "region 2") & in_2c,
            "3": region == "region 3",
            "wet from s = 5.85": wet & ~in_2c,
            "wet below s = 5.85": wet & in_2c,
        }

    def limit(self, quantity: str, inputs: tuple[str, ...]) -> Floats:
        """What a release states for this very function, in SI. It is zero where none does."""
        parts = self._parts(inputs)
        limits = np.zeros(self.reference.states.pressure.size)
        for row in read_rows("allowances", DATA):
            if (_PAIRS[row["inputs"]], row["quantity"]) == (inputs, quantity):
                unit = self.reference.value(quantity) / 100 if row["unit"] == "%" else _TO_SI[row["unit"]]
                limits = np.where(parts[row["part"]], float(row["limit"]) * unit, limits)
        return limits

    def inconsistency(self, quantity: str, inputs: tuple[str, ...]) -> Floats:
        """How far a quantity may move when IF97's backward equations find the state.

        A quantity with a limit of its own has that. Any other is computed from the two variables of its basic
        equation, so it may move by the sum of |∂y/∂x|·Δx over these. Wet steam is computed from p and h, or p and s.
        """
        states = self.reference.states

        def through(*variables: str) -> Floats:
            limits = [self.limit(name, inputs) for name in variables]
            return np.asarray((np.abs(self.reference.partials(quantity, variables)) * limits).sum(axis=0))

        in_wet_steam = np.maximum(through("pressure", "enthalpy"), through("pressure", "entropy"))
        derived = np.select(
            [states.wet, states.sides[0] == "region 3"],
            [in_wet_steam, through("temperature", "density")],
            through("pressure", "temperature"),
        )
        own = self.limit(quantity, inputs)
        return np.where(own > 0, own, derived)


def _within(values: Floats, limits: tuple[float, float]) -> Mask:
    return (values > limits[0]) & (values < limits[1])


@lru_cache(maxsize=8)
def allowances_of(reference: Reference) -> Allowances:
    """Kept with its reference."""
    return Allowances(reference)
