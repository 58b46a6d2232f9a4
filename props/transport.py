"""A transport equation paired with the equation of state that supplies its densities."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask

from .model import Model, Point, Points, Range

TransportEquation = Callable[[Points, Model], Floats]
"""Gets the states, and the equation of state in case it needs derivatives."""


class PairedModel(Model):
    """An equation of state with one more quantity, valid where both are."""

    def __init__(self, quantity: str, equation: TransportEquation, valid: Range, base: Model) -> None:
        self.quantity, self.equation, self.base = quantity, equation, base
        self._own_range = valid
        self.gas_constant, self.critical = base.gas_constant, base.critical
        self.lowest_saturation, self.has_liquid = base.lowest_saturation, base.has_liquid
        self.quantity_ranges = {name: limits for name, limits in base.quantity_ranges.items() if name != quantity}
        self.range = base.range.within(valid)
        if valid.too_cold:
            self.range = replace(self.range, too_cold=self._too_cold)

    def _too_cold(self, points: Points) -> Mask:
        rules = (self._own_range.too_cold, self.base.range.too_cold)
        return np.asarray(np.any([rule(points) for rule in rules if rule], axis=0))

    def on(self, base: Model) -> "PairedModel":
        """The same transport equation on another equation of state."""
        return PairedModel(self.quantity, self.equation, self._own_range, base)

    def at_pressure(self, pressure: Floats, temperature: Floats, liquid: Mask) -> Points:
        return self.base.at_pressure(pressure, temperature, liquid)

    def at_density(self, temperature: Floats, density: Floats, liquid: Mask) -> tuple[Points, Mask]:
        return self.base.at_density(temperature, density, liquid)

    def vapour_pressure(self, temperature: Floats) -> Floats:
        return self.base.vapour_pressure(temperature)

    def surface_tension(self, temperature: Floats) -> Floats:
        return self.base.surface_tension(temperature)

    def properties(self, names: Sequence[str], points: Points) -> list[Floats]:
        others = [name for name in names if name != self.quantity]
        computed = iter(self.base.properties(others, points) if others else ())
        return [self.equation(points, self.base) if name == self.quantity else next(computed) for name in names]

    def at_pressure_one(self, pressure: float, temperature: float, liquid: bool) -> Point:
        return self.base.at_pressure_one(pressure, temperature, liquid)

    def at_density_one(self, temperature: float, density: float, liquid: bool, guess: float = math.nan) -> Point:
        return self.base.at_density_one(temperature, density, liquid, guess)

    def vapour_pressure_one(self, temperature: float) -> float:
        return self.base.vapour_pressure_one(temperature)

    def properties_one(self, names: tuple[str, ...], point: Point) -> Sequence[float]:
        if self.quantity in names:
            return super().properties_one(names, point)
        return self.base.properties_one(names, point)
