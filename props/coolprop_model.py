"""CoolProp as a model. It supplies single-phase properties and saturation; ranges and flashes are ours."""

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .model import CriticalPoint, Model, Points, Range
from .potentials import THERMODYNAMIC, derived_properties
from .roots import solve
from .solution import ON_SATURATION

EVERYTHING = (
    *THERMODYNAMIC,
    "vapour_pressure",
    "viscosity",
    "thermal_conductivity",
    "surface_tension",
    "kinematic_viscosity",
    "thermal_diffusivity",
    "prandtl",
)
END_OF_THE_LINE = 1e-10
"""Within this of the critical temperature, relatively, the vapour pressure is the critical pressure."""
FLUID_NAMES = {"water": "Water", "co2": "CarbonDioxide"}
KEYS = {
    "enthalpy": "Hmass",
    "entropy": "Smass",
    "internal_energy": "Umass",
    "cp": "Cpmass",
    "cv": "Cvmass",
    "speed_of_sound": "speed_of_sound",
    "viscosity": "viscosity",
    "thermal_conductivity": "conductivity",
    "dp_drho": "d(P)/d(Dmass)|T",
    "dp_dT": "d(P)/d(T)|Dmass",
}


@cache
def library() -> Any:
    """Import CoolProp, which takes seconds, on first use."""
    from CoolProp import CoolProp

    return CoolProp


@cache
def parameter(key: str) -> Any:
    """CoolProp's number for one of its outputs."""
    return library().get_parameter_index(key)


class CoolPropModel(Model):
    """A back end that takes temperature and density, such as HEOS or a cubic equation."""

    def __init__(
        self,
        backend: str,
        fluid: str,
        valid: Range,
        critical: CriticalPoint,
        gas_constant: float,
        lowest: float,
        *,
        quantity_ranges: Mapping[str, Range] | None = None,
        surface_tension: Callable[[Floats], Floats] | None = None,
    ) -> None:
        self._surface_tension = surface_tension
        self.quantity_ranges = quantity_ranges or {}
        self.name = f"{backend}::{FLUID_NAMES[fluid]}"
        self.range, self.critical, self.gas_constant, self.lowest_saturation = valid, critical, gas_constant, lowest

    @cached_property
    def _of_thread(self) -> threading.local:
        """Holds each thread's CoolProp object, since `PropsSI` builds a new one for each call."""
        return threading.local()

    def _call(self, keys: Sequence[str], first: str, x: Floats, second: str, y: Floats | float) -> list[Floats]:
        """Evaluate on arrays. CoolProp marks a failed point with inf, and raises if all of them fail."""
        result = np.full((x.size, len(keys)), np.nan)
        other = np.broadcast_to(y, x.shape)
        usable = np.isfinite(x) & np.isfinite(other)
        if usable.any():
            try:
                computed = library().PropsSI(list(keys), first, x[usable], second, other[usable], self.name)
            except ValueError:
                computed = np.inf
            result[usable] = np.reshape(computed, (-1, len(keys))) if np.ndim(computed) else computed
        return list(np.where(np.isfinite(result), result, np.nan).T.copy())

    def vapour_pressure(self, temperature: Floats) -> Floats:
        below = temperature < self.critical.temperature * (1 - END_OF_THE_LINE)
        return np.where(below, self._call(["P"], "T", temperature, "Q", 1.0)[0], self.critical.pressure)

    def surface_tension(self, temperature: Floats) -> Floats:
        if self._surface_tension is not None:
            return self._surface_tension(temperature)
        (tension,) = self._call(["surface_tension"], "T", temperature, "Q", 0.0)
        # CoolProp's correlation can end a fraction of a millikelvin below the critical point of the equation of state.
        at_the_end = np.isnan(tension) & (np.abs(temperature / self.critical.temperature - 1) < 1e-6)
        return np.where(at_the_end, 0.0, tension)

    def at_pressure(self, pressure: Floats, temperature: Floats, liquid: Mask) -> Points:
        density = np.full(pressure.size, np.nan)
        below = temperature < self.critical.temperature
        excess = np.full(pressure.size, np.nan)
        excess[below] = pressure[below] / self.vapour_pressure(temperature[below]) - 1
        for side, branch, quality in ((below & liquid, "T|liquid", 0.0), (below & ~liquid, "T|gas", 1.0)):
            on_line = side & (np.abs(excess) < ON_SATURATION)
            (density[on_line],) = self._call(["Dmass"], "T", temperature[on_line], "Q", quality)
            at = side & ~on_line
            (density[at],) = self._call(["Dmass"], branch, temperature[at], "P", pressure[at])
        # With a phase imposed, CoolProp's solver can fail, or land on the other branch, near the critical point.
        density[below & ((density > self.critical.density) != liquid)] = np.nan
        at = np.isnan(density) & (~below | (liquid == (excess > 0)))
        (density[at],) = self._call(["Dmass"], "T", temperature[at], "P", pressure[at])
        at = np.isnan(density) & (np.abs(temperature / self.critical.temperature - 1) < 1e-6) & ~below
        density[at] = self._on_critical_isotherm(pressure[at], temperature[at])
        return Points(temperature, pressure, density, np.zeros(pressure.size, np.uint8))

    def _on_critical_isotherm(self, pressure: Floats, temperature: Floats) -> Floats:
        """CoolProp refuses states within rounding of its critical point, so its equation is solved here."""

        def residual(density: Floats, at: Indices) -> tuple[Floats, Floats]:
            computed, slope = self._call(["P", KEYS["dp_drho"]], "T|gas", temperature[at], "Dmass", density)
            return computed / pressure[at] - 1, slope / pressure[at]

        centre = self.critical.density
        density, found = solve(
            residual, np.full(pressure.size, centre), centre / 2, 1.6 * centre, residual_tolerance=1e-11
        )
        return np.where(found, density, np.nan)

    def at_density(self, temperature: Floats, density: Floats, liquid: Mask) -> tuple[Points, Mask]:
        (pressure,) = self._call(["P"], "T|gas", temperature, "Dmass", density)
        return Points(temperature, pressure, density, np.zeros(density.size, np.uint8)), np.zeros(density.size, bool)

    def _native(self, names: Sequence[str], points: Points) -> list[Floats]:
        # Imposing any phase makes CoolProp evaluate its equation as it stands, without looking for the dome.
        return self._call([KEYS[name] for name in names], "T|gas", points.temperature, "Dmass", points.density)

    def properties(self, names: Sequence[str], points: Points) -> list[Floats]:
        native = [name for name in names if name in KEYS]
        values = dict(zip(native, self._native(native, points) if native else (), strict=True))
        if len(native) < len(names):
            basis = self._native(["cv", "dp_drho", "dp_dT"], points)
            values = derived_properties(points.temperature, points.pressure, points.density, *basis) | values
        return [values[name] for name in names]
