"""An equation of state made of one Helmholtz potential."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .hermite import HermiteCurve
from .isotherms import Isotherms
from .model import CriticalPoint, Model, Numbers, Point, Points, Range
from .potentials import Helmholtz
from .roots import solve

_MAXWELL_NODES = 700
_THINNEST = 1e-100
"""The lowest density searched. At zero itself the potential has no value."""


def _isentropic_exponent(speed: Numbers, density: Numbers, pressure: Numbers) -> Numbers:
    """With the state's own pressure. The potential's is a small difference of large terms in a liquid, and noisy."""
    return speed**2 * density / pressure


class HelmholtzModel(Model):
    """Saturation follows the given vapour-pressure equation or, without one, equal Gibbs energies."""

    def __init__(
        self,
        potential: Helmholtz,
        *,
        valid: Range,
        critical: CriticalPoint,
        gas_constant: float,
        max_density: float,
        lowest_saturation: float,
        vapour_pressure: Callable[[Floats], Floats] | None = None,
        has_liquid: bool = True,
    ) -> None:
        self.potential = potential
        self.range = valid
        self.critical = critical
        self.gas_constant = gas_constant
        self.lowest_saturation = lowest_saturation
        self.has_liquid = has_liquid
        self._vapour_pressure = vapour_pressure
        temperatures = (valid.min_temperature, valid.max_temperature)
        self.isotherms = Isotherms(potential, critical, gas_constant, temperatures, (_THINNEST, max_density))

    def at_pressure(self, pressure: Floats, temperature: Floats, liquid: Mask) -> Points:
        density = self.isotherms.density(pressure, temperature, liquid)
        return Points(temperature, pressure, density, np.zeros(pressure.size, np.uint8))

    def at_density(self, temperature: Floats, density: Floats, liquid: Mask) -> tuple[Points, Mask]:
        (pressure,) = self.potential.evaluate(["pressure"], temperature, density)
        subcritical = temperature < self.critical.temperature
        _, _, densest = self.isotherms.limits(temperature, liquid | ~subcritical)
        pressure[density > densest] = np.nan
        return Points(temperature, pressure, density, np.zeros(density.size, np.uint8)), np.zeros(density.size, bool)

    def properties(self, names: Sequence[str], points: Points) -> list[Floats]:
        values = self.potential.evaluate(names, points.temperature, points.density)
        if "isentropic_exponent" in names:
            (speed,) = self.potential.evaluate(["speed_of_sound"], points.temperature, points.density)
            values[names.index("isentropic_exponent")] = _isentropic_exponent(speed, points.density, points.pressure)
        return values

    def at_pressure_one(self, pressure: float, temperature: float, liquid: bool) -> Point:
        return temperature, pressure, self.isotherms.density_one(pressure, temperature, liquid), 0

    def at_density_one(self, temperature: float, density: float, liquid: bool, guess: float = math.nan) -> Point:
        dense_branch = liquid or temperature >= self.critical.temperature
        if density > self.isotherms.limits_one(temperature, dense_branch)[2]:
            return temperature, math.nan, math.nan, 0
        return temperature, self.potential.evaluate_one(("pressure",), temperature, density)[0], density, 0

    def properties_one(self, names: tuple[str, ...], point: Point) -> Sequence[float]:
        temperature, pressure, density, _ = point
        values = self.potential.evaluate_one(names, temperature, density)
        if "isentropic_exponent" not in names:
            return values
        (speed,) = self.potential.evaluate_one(("speed_of_sound",), temperature, density)
        exponent = _isentropic_exponent(speed, density, pressure)
        return [exponent if name == "isentropic_exponent" else value for name, value in zip(names, values, strict=True)]

    def vapour_pressure(self, temperature: Floats) -> Floats:
        if self._vapour_pressure is not None:
            return self._vapour_pressure(temperature)
        curve, last = self._maxwell_line
        # The stated critical pressure is rounded. It is joined by a straight piece, where a cubic would overshoot.
        ends = [last, self.critical.temperature], [curve.at_one(last), math.log(self.critical.pressure)]
        return np.exp(np.where(last < temperature, np.interp(temperature, *ends), curve.at(temperature)))

    def vapour_pressure_one(self, temperature: float) -> float:
        if self._vapour_pressure is None:
            return self.equilibrium_pressure_one(temperature)
        return super().vapour_pressure_one(temperature)

    def equilibrium_pressure_one(self, temperature: float) -> float:
        """The pressure at which liquid and vapour have equal Gibbs energies."""
        curve, last = self._maxwell_line
        if temperature <= last:
            return math.exp(curve.at_one(temperature))
        share = min((temperature - last) / (self.critical.temperature - last), 1.0)
        start = curve.at_one(last)
        return math.exp(start + share * (math.log(self.critical.pressure) - start))

    @cached_property
    @np.errstate(all="ignore")
    def _maxwell_line(self) -> tuple[HermiteCurve, float]:
        """ln p of phase equilibrium against T, through solved states, and the temperature of the last of them."""
        top = self.critical
        end = min(top.temperature, self.isotherms.critical.temperature)
        temperature = end - (end - self.lowest_saturation) * np.linspace(1, 0, _MAXWELL_NODES)[:-1] ** 2
        # Start on the critical isochore near the top, and elsewhere on a line that suits any simple fluid roughly.
        (isochore,) = self.potential.evaluate(["pressure"], temperature, np.full(temperature.size, top.density))
        rough = top.pressure * np.exp(7.5 * (1 - top.temperature / temperature))
        start = np.where(temperature > 0.99 * top.temperature, isochore, rough)

        def residual(pressure: Floats, at: Indices) -> tuple[Floats, Floats]:
            liquid, vapour = (
                self.at_pressure(pressure, temperature[at], np.full(at.size, side)) for side in (True, False)
            )
            excess = self.properties(["gibbs_energy"], vapour)[0] - self.properties(["gibbs_energy"], liquid)[0]
            excess[np.isnan(liquid.density)] = -np.inf
            excess[np.isnan(vapour.density)] = np.inf
            return excess, 1 / vapour.density - 1 / liquid.density

        pressure, solved = solve(
            residual, start, start / 20, 1.1 * top.pressure, step_tolerance=1e-8, residual_tolerance=1e-6
        )
        solved &= pressure < top.pressure
        if solved.sum() < _MAXWELL_NODES / 4:
            raise InputError("The equation has no saturation line: its liquid and vapour come to no equilibrium.")
        temperature, pressure = temperature[solved], pressure[solved]
        liquid, vapour = (
            self.at_pressure(pressure, temperature, np.full(pressure.size, side)) for side in (True, False)
        )
        entropy_step = self.properties(["entropy"], vapour)[0] - self.properties(["entropy"], liquid)[0]
        clapeyron = entropy_step / (1 / vapour.density - 1 / liquid.density)
        return HermiteCurve(temperature, np.log(pressure), clapeyron / pressure), float(temperature[-1])
