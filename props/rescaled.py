"""A reduced Helmholtz equation with another gas constant and another critical density."""

from collections.abc import Sequence

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask

from .coolprop_heos import ReferenceModel
from .model import CriticalPoint, Model, Points

_POWERS = {
    **dict.fromkeys(("enthalpy", "entropy", "internal_energy", "cp", "cv", "dp_drho"), (1, 0)),
    **dict.fromkeys(("isentropic_exponent", "isobaric_expansivity"), (0, 0)),
    **dict.fromkeys(("isothermal_compressibility", "joule_thomson"), (-1, -1)),
    "speed_of_sound": (0.5, 0),
    "dp_dT": (1, 1),
    "isothermal_throttling": (0, -1),
}
"""With which powers of the gas constant and of the critical density each property grows, at the same reduced state."""


class RescaledModel(Model):
    """f = R·T·φ(ρ/ρc, Tc/T) with the φ of ``base``. It keeps the base's reference state, which must state an enthalpy.

    The transport equations have constants of their own, so they are evaluated at the density as it is.
    """

    def __init__(self, base: ReferenceModel, reducing_density: float, gas_constant: float, density: float) -> None:
        """``reducing_density`` is the ρc of the base, and ``density`` the one that replaces it."""
        self.base, self.gas_constant = base, gas_constant
        self.range, self.quantity_ranges = base.range, base.quantity_ranges
        self.lowest_saturation = base.lowest_saturation
        self._energy_ratio, self._density_ratio = gas_constant / base.gas_constant, density / reducing_density
        self._pressure_ratio = self._energy_ratio * self._density_ratio
        self.critical = CriticalPoint(base.critical.temperature, base.critical.pressure * self._pressure_ratio, density)

    def vapour_pressure(self, temperature: Floats) -> Floats:
        return self._pressure_ratio * self.base.vapour_pressure(temperature)

    def surface_tension(self, temperature: Floats) -> Floats:
        return self.base.surface_tension(temperature)

    def at_pressure(self, pressure: Floats, temperature: Floats, liquid: Mask) -> Points:
        points = self.base.at_pressure(pressure / self._pressure_ratio, temperature, liquid)
        return points._replace(pressure=pressure, density=points.density * self._density_ratio)

    def at_density(self, temperature: Floats, density: Floats, liquid: Mask) -> tuple[Points, Mask]:
        points, gap = self.base.at_density(temperature, density / self._density_ratio, liquid)
        return points._replace(pressure=points.pressure * self._pressure_ratio, density=density), gap

    def properties(self, names: Sequence[str], points: Points) -> list[Floats]:
        scaled = [name for name in names if name in _POWERS]
        transport = [name for name in names if name not in _POWERS]
        same_reduced_state = points._replace(
            pressure=points.pressure / self._pressure_ratio, density=points.density / self._density_ratio
        )
        values = dict(zip(transport, self.base.properties(transport, points), strict=True))
        zero = self.base.zero
        at_reference = {"enthalpy": zero.energy, "internal_energy": zero.energy, "entropy": zero.entropy}
        for name, value in zip(scaled, self.base.properties(scaled, same_reduced_state), strict=True):
            of_energy, of_density = _POWERS[name]
            factor = self._energy_ratio**of_energy * self._density_ratio**of_density
            fixed = at_reference.get(name, 0.0)
            values[name] = np.asarray(fixed + factor * (value - fixed))
        return [values[name] for name in names]
