"""A reference equation in CoolProp's HEOS back end, with the reference state that its standard states.

CoolProp's reference state is global to the process, and any code can move it. So we never rely on it: we measure where
the stated one lies in a CoolProp object of our own, and the user's setting is left alone.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats

from .coolprop_model import END_OF_THE_LINE, FLUID_NAMES, KEYS, CoolPropModel, library, parameter
from .model import CriticalPoint, Point, Points, Range
from .solution import ON_SATURATION

_ROUNDING = 1e-6
"""An offset below this, in J/kg or J/(kg K), is only the rounding of CoolProp's own constants."""
_SLOPES = {KEYS["dp_drho"]: ("P", "Dmass", "T"), KEYS["dp_dT"]: ("P", "T", "Dmass")}
_FAILURES = (ValueError, IndexError, RuntimeError)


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

    def _own(self) -> tuple[Any, dict[str, float]]:
        """This thread's CoolProp object and its offsets. It keeps the reference state that it was made with."""
        local, coolprop, zero = self._of_thread, library(), self.zero
        if not hasattr(local, "offsets"):
            state = local.state = coolprop.AbstractState("HEOS", FLUID_NAMES[self.fluid])
            state.update(coolprop.QT_INPUTS, 0.0, zero.temperature)
            flow_work, density = state.p() / state.rhomass(), state.rhomass()
            enthalpy = zero.energy if zero.energy_name == "enthalpy" else zero.energy + flow_work
            stated = {"enthalpy": enthalpy, "internal_energy": enthalpy - flow_work, "entropy": zero.entropy}
            state.specify_phase(coolprop.iphase_gas)
            state.update(coolprop.DmassT_INPUTS, density, zero.temperature)
            local.offsets = {name: _offset(_output(state, KEYS[name]), stated[name]) for name in stated}
        return local.state, local.offsets

    def _call(self, keys: Sequence[str], first: str, x: Floats, second: str, y: Floats | float) -> list[Floats]:
        """``first`` is the temperature, perhaps with a phase, as in ``T|gas``.

        A loop over our own object is as fast as `PropsSI`, which first spends the time of 30 points on a new one.
        """
        coolprop, (state, _) = library(), self._own()
        phase = getattr(coolprop, f"iphase_{first.partition('|')[2] or 'not_imposed'}")
        pair = getattr(coolprop, f"{second}T_INPUTS")
        result = np.full((len(keys), x.size), np.nan)
        other = np.broadcast_to(y, x.shape)
        for at in np.flatnonzero(np.isfinite(x + other)).tolist():
            state.specify_phase(phase)
            try:
                state.update(pair, other.item(at), x.item(at))
            except _FAILURES:
                continue
            for row, key in enumerate(keys):
                try:  # noqa: SIM105 (suppress would cost as much as the call)
                    result[row, at] = _output(state, key)
                except _FAILURES:
                    pass
        return list(np.where(np.isfinite(result), result, np.nan))

    def _native(self, names: Sequence[str], points: Points) -> list[Floats]:
        _, offsets = self._own()
        values = super()._native(names, points)
        return [value - offsets.get(name, 0.0) for name, value in zip(names, values, strict=True)]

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
                return [_output(state, KEYS[name]) - offsets.get(name, 0.0) for name in names]
        return super().properties_one(names, point)


def _output(state: Any, key: str) -> float:
    if key in _SLOPES:
        return float(state.first_partial_deriv(*map(parameter, _SLOPES[key])))
    return float(state.keyed_output(parameter(key)))
