"""A reference equation in CoolProp's HEOS back end, with the reference state that its standard states.

CoolProp's reference state is global to the process, and any code can move it. So we never rely on it: each evaluation
measures where the stated one lies, and the user's setting is left alone.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats

from .coolprop_model import END_OF_THE_LINE, FLUID_NAMES, KEYS, CoolPropModel, library, parameter
from .model import CriticalPoint, Point, Points, Range
from .solution import ON_SATURATION

_ROUNDING = 1e-6
"""An offset below this, in J/kg or J/(kg K), is only the rounding of CoolProp's own constants."""


class Zero(NamedTuple):
    """The entropy and one energy that a standard gives to the saturated liquid at one temperature, in SI."""

    temperature: float
    energy_name: str
    energy: float
    entropy: float


def _offset(found: float, stated: float) -> float:
    return found - stated if abs(found - stated) > _ROUNDING else 0.0


class ReferenceModel(CoolPropModel):
    """Energies and entropy are measured from the state that the standard names."""

    def __init__(
        self,
        fluid: str,
        valid: Range,
        critical: CriticalPoint,
        gas_constant: float,
        lowest: float,
        *,
        zero: Zero,
        quantity_ranges: Mapping[str, Range],
        surface_tension: Callable[[Floats], Floats] | None = None,
    ) -> None:
        super().__init__(
            "HEOS",
            fluid,
            valid,
            critical,
            gas_constant,
            lowest,
            quantity_ranges=quantity_ranges,
            surface_tension=surface_tension,
        )
        self.fluid, self.zero = fluid, zero

    @cached_property
    def _anchor(self) -> tuple[Points, dict[str, float]]:
        """The state that defines the reference, and its enthalpy, internal energy and entropy."""
        zero = self.zero
        temperature = np.array([zero.temperature])
        pressure, density = self._call(["P", "Dmass"], "T", temperature, "Q", 0.0)
        flow_work = pressure[0] / density[0]
        enthalpy = zero.energy if zero.energy_name == "enthalpy" else zero.energy + flow_work
        stated = {"enthalpy": enthalpy, "internal_energy": enthalpy - flow_work, "entropy": zero.entropy}
        return Points(temperature, pressure, density, np.zeros(1, np.uint8)), stated

    def _native(self, names: Sequence[str], points: Points) -> list[Floats]:
        anchor, stated = self._anchor
        if not points.density.size or stated.keys().isdisjoint(names):
            return super()._native(names, points)
        with_anchor = Points.empty(points.density.size + 1)
        with_anchor.put(slice(-1), points)
        with_anchor.put(slice(-1, None), anchor)
        return [
            values[:-1] - (_offset(values[-1], stated[name]) if name in stated else 0.0)
            for name, values in zip(names, super()._native(names, with_anchor), strict=True)
        ]

    def _own(self) -> tuple[Any, dict[str, float]]:
        """This thread's CoolProp object and its offsets. It keeps the reference state that it was made with."""
        local, coolprop = self._of_thread, library()
        if not hasattr(local, "offsets"):
            anchor, stated = self._anchor
            local.state = coolprop.AbstractState("HEOS", FLUID_NAMES[self.fluid])
            local.state.specify_phase(coolprop.iphase_gas)
            local.state.update(coolprop.DmassT_INPUTS, anchor.density[0], anchor.temperature[0])
            local.offsets = {name: float(_offset(_output(local.state, name), stated[name])) for name in stated}
        return local.state, local.offsets

    def _saturated(self, temperature: float, liquid: bool) -> Any:
        state, _ = self._own()
        state.unspecify_phase()
        state.update(library().QT_INPUTS, 0.0 if liquid else 1.0, temperature)
        return state

    def vapour_pressure_one(self, temperature: float) -> float:
        if temperature < self.critical.temperature * (1 - END_OF_THE_LINE):
            with suppress(ValueError):
                return float(self._saturated(temperature, False).p())
        return super().vapour_pressure_one(temperature)

    def at_pressure_one(self, pressure: float, temperature: float, liquid: bool) -> Point:
        with suppress(ValueError):  # near the critical point, CoolProp's solver can need the help of the arrays
            density = self._density_one(pressure, temperature, liquid)
            if temperature > self.critical.temperature or liquid == (density > self.critical.density):
                return temperature, pressure, density, 0
        return super().at_pressure_one(pressure, temperature, liquid)

    def _density_one(self, pressure: float, temperature: float, liquid: bool) -> float:
        coolprop, (state, _) = library(), self._own()
        state.unspecify_phase()
        if temperature < self.critical.temperature:
            if abs(pressure / self._saturated(temperature, liquid).p() - 1) < ON_SATURATION:
                return float(state.rhomass())
            state.specify_phase(coolprop.iphase_liquid if liquid else coolprop.iphase_gas)
        state.update(coolprop.PT_INPUTS, pressure, temperature)
        return float(state.rhomass())

    def _at(self, temperature: float, density: float) -> tuple[Any, dict[str, float]]:
        """`_own`, set to this state. With a phase imposed, CoolProp does not look for the dome."""
        coolprop, (state, offsets) = library(), self._own()
        state.specify_phase(coolprop.iphase_gas)
        state.update(coolprop.DmassT_INPUTS, density, temperature)
        return state, offsets

    def at_density_one(self, temperature: float, density: float, liquid: bool, guess: float = math.nan) -> Point:
        return temperature, float(self._at(temperature, density)[0].p()), density, 0

    def properties_one(self, names: tuple[str, ...], point: Point) -> Sequence[float]:
        temperature, _, density, _ = point
        if all(name in KEYS for name in names):
            with suppress(ValueError):
                state, offsets = self._at(temperature, density)
                return [_output(state, name) - offsets.get(name, 0.0) for name in names]
        return super().properties_one(names, point)


def _output(state: Any, name: str) -> float:
    coolprop = library()
    if name == "dp_drho":
        return float(state.first_partial_deriv(coolprop.iP, coolprop.iDmass, coolprop.iT))
    if name == "dp_dT":
        return float(state.first_partial_deriv(coolprop.iP, coolprop.iT, coolprop.iDmass))
    return float(state.keyed_output(parameter(KEYS[name])))
