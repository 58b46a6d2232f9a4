"""The temperatures and pressures of a steam table: those that the user gives, or round numbers in its units."""

import numpy as np
from numpy.typing import ArrayLike

from rahmentafel.props import Formulation
from rahmentafel.schemas import FLUIDS, InputError, convert_temperature
from rahmentafel.schemas.arrays import Floats, as_floats

from ..common.round_values import decades_between, multiples_between, steps_near
from ..common.units import UnitSystem

MAX_STATES = 2_000_000


def given_axis(values: ArrayLike, quantity: str) -> Floats:
    """The values of an axis, in SI, in the order in which they were given."""
    axis = as_floats(values, quantity).ravel()
    if not axis.size or not (np.isfinite(axis) & (axis > 0)).all():
        raise InputError(f"A table needs at least one {quantity}, and each must be finite and above absolute zero.")
    return axis


def _round_temperatures(system: UnitSystem, lowest: float, highest: float, most: int) -> Floats:
    low, high = system.from_si([lowest, highest], "temperature")
    finest = max((high - low) / most, 1)
    step = next(step for step in steps_near(finest) if step >= finest)
    return system.to_si(multiples_between(low, high, step), "temperature")


def _round_pressures(system: UnitSystem, lowest: float, highest: float, leading: tuple[float, ...]) -> Floats:
    low, high = system.from_si([lowest, highest], "pressure")
    return system.to_si(decades_between(low, high, leading), "pressure")


def _ends_of_line(formulation: Formulation, by: str, scale: str) -> Floats:
    """The triple point and the critical point."""
    triple = max(formulation.model.lowest_saturation, FLUIDS[formulation.fluid].triple_temperature)
    critical = formulation.critical_point
    if by == "pressure":
        return np.array([formulation.model.vapour_pressure(np.array([triple]))[0], critical.pressure])
    return convert_temperature([triple, critical.temperature], formulation.temperature_scale, scale)


def saturation_axis(formulation: Formulation, system: UnitSystem, by: str, scale: str) -> Floats:
    """Round values along the saturation line. Temperatures, which are on ``scale``, start at the triple point."""
    start, end = _ends_of_line(formulation, by, scale)
    if by == "pressure":
        return _round_pressures(system, start, end, (1, 1.5, 2, 3, 4, 5, 6, 8))
    temperatures = _round_temperatures(system, start, end, most=40)
    return np.concatenate([[start], temperatures[temperatures > start + 1e-6]])


def grid_axis(formulation: Formulation, system: UnitSystem, quantity: str) -> Floats:
    """A few round values that span the range, up to 800 °C and 100 MPa."""
    limits = formulation.range
    if quantity == "pressure":
        return _round_pressures(system, 5e4, min(limits.max_pressure, 100e6), (1, 5))
    return _round_temperatures(system, limits.min_temperature, min(limits.max_temperature, 1073.15), most=20)
