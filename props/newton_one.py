"""One single-phase state from any two properties, by Newton's method in temperature and density at once.

Nested searches would cost ten times as many evaluations. This method has no bracket, so it can fail or end on a state
that is not stable. The caller checks the result, and leaves all doubtful cases to the arrays.
"""

import math
from functools import lru_cache

import numpy as np

from rahmentafel.schemas.arrays import Floats

from .model import Model, Point, Points
from .solution import saturated_states, stable_state

_SLOPES = ("cv", "dp_dT", "dp_drho")
_CALORIC = ("enthalpy", "entropy", "internal_energy")
_MOST_STEPS = 14
_MOST_MISSES = 4
"""How often a step may aim at a state that the model does not have, such as one inside the dome."""
_STEP_TOLERANCE = 1e-8
"""In ln T and ln ρ. The last step is still taken, and leaves an error of about its square."""
_LONGEST_STEP = 0.15
"""In ln T, and in ρ/ρc."""
_TOP_OF_THE_DOME = 0.05
"""In T/Tc. This close to the critical point, the way to a stable state can lead through unstable ones."""
_LEAST_EXPANSION = 0.02
"""Of T·α in a starting state. From cold water at its density maximum, the first step would lead anywhere."""
_NEAR_CRITICAL = (0.96, 0.98, 0.99, 0.996, 0.999, 1.001, 1.004, 1.01, 1.02, 1.04, 1.07)
"""The reduced temperatures of additional starting states, where properties change fast."""


@lru_cache(maxsize=64)
@np.errstate(all="ignore")
def _starting_states(model: Model) -> tuple[Points, dict[str, Floats]]:
    """A coarse grid over the range with both sides of the dome, and the `_coordinate` of each input on it."""
    valid, critical = model.range, model.critical
    isobar = np.geomspace(valid.min_temperature, valid.max_temperature, 32)
    isobar = np.concatenate([isobar, critical.temperature * np.array(_NEAR_CRITICAL)])
    isotherm = np.concatenate(
        [
            np.geomspace(1e3, critical.pressure / 2, 10),
            critical.pressure * np.linspace(0.7, 1.6, 13),
            np.geomspace(1.8 * critical.pressure, valid.max_pressure, 8),
        ]
    )
    pressure, temperature = np.repeat(isotherm, isobar.size), np.tile(isobar, isotherm.size)
    liquid = (temperature < critical.temperature) & (pressure > model.boiling_pressure(temperature))
    boiling = critical.temperature - (critical.temperature - model.lowest_saturation) * np.linspace(0.02, 1, 50) ** 2
    grid = stable_state(model, pressure, temperature, liquid)
    sides = saturated_states(model, model.vapour_pressure(boiling), boiling)
    points = Points(*(np.concatenate([getattr(part, name) for part in (grid, *sides)]) for name in Points._fields))

    dp_dT, dp_drho = model.properties(_SLOPES[1:], points)
    expands = points.temperature * dp_dT > _LEAST_EXPANSION * points.density * dp_drho
    usable = expands & (dp_drho > 0) & valid.in_box(points.pressure, points.temperature) & ~valid.cuts(points)
    if not model.has_liquid:
        usable &= (points.temperature >= critical.temperature) | (points.density < critical.density)
    points = points.take(usable)
    values = points._asdict() | dict(zip(_CALORIC, model.properties(_CALORIC, points), strict=True))
    return points, {name: _coordinate(model, name, values[name]) for name in (*Points._fields[:3], *_CALORIC)}


def _coordinate(model: Model, name: str, value: Floats) -> Floats:
    """A measure of a property in which a distance of 1 is about equally far for all properties."""
    critical = model.critical
    if name == "temperature":
        return 10 * np.log(value)
    if name == "pressure":
        return np.log(value)
    if name == "density":  # the logarithm for the gas, and the density itself for the liquid
        return np.log(value) + 5 * value / critical.density
    return value / model.gas_constant / (1 if name == "entropy" else critical.temperature)


def _nearest_start(model: Model, given: dict[str, float]) -> Point:
    points, coordinates = _starting_states(model)
    with np.errstate(all="ignore"):
        first, second = (coordinates[name] - _coordinate(model, name, np.array(x)) for name, x in given.items())
        nearest = int(np.argmin(first * first + second * second))
    temperature, pressure, density, region = (field.item(nearest) for field in points)
    return temperature, pressure, density, int(region)


def _equation(name: str, target: float, point: Point, known: dict[str, float]) -> tuple[float, float, float]:
    """One linear equation for the step: the slopes of a property by ln T and by ln ρ, and what it lacks."""
    T, p, rho, _ = point
    cv, dp_dT, dp_drho = known["cv"], known["dp_dT"], known["dp_drho"]
    match name:
        case "temperature":
            return 1.0, 0.0, math.log(target / T)
        case "density":
            return 0.0, 1.0, math.log(target / rho)
        case "pressure":
            is_gas = p > 0.5 * rho * dp_drho  # then it is ln p that is nearly linear
            return T * dp_dT, rho * dp_drho, p * math.log(target / p) if is_gas else target - p
        case "entropy":
            return cv, -dp_dT / rho, target - known[name]
        case "internal_energy":
            return T * cv, (p - T * dp_dT) / rho, target - known[name]
        case _:
            return T * (cv + dp_dT / rho), dp_drho - T * dp_dT / rho, target - known[name]


def newton_one(model: Model, given: dict[str, float]) -> Point | None:
    """The state with these two values, on any branch of the equation; None if the steps do not converge."""
    valid, critical = model.range, model.critical
    names = (*_SLOPES, *(name for name in given if name in _CALORIC))
    point = _nearest_start(model, given)
    misses = 0
    for _ in range(_MOST_STEPS):
        T, p, rho, _ = point
        known = dict(zip(names, model.properties_one(names, point), strict=True))
        (a, b, first), (c, d, second) = (_equation(name, target, point, known) for name, target in given.items())
        by_T, by_rho = (first * d - b * second) / (a * d - b * c), (a * second - first * c) / (a * d - b * c)
        is_lost = not known["dp_drho"] > 0 and abs(T / critical.temperature - 1) > _TOP_OF_THE_DOME
        if is_lost or math.isnan(by_T + by_rho):
            return None
        converged = max(abs(by_T), abs(by_rho)) < _STEP_TOLERANCE

        shortening = max(1, abs(by_T) / _LONGEST_STEP, abs(by_rho) * rho / critical.density / _LONGEST_STEP)
        temperature = min(max(T * math.exp(by_T / shortening), valid.min_temperature), valid.max_temperature)
        density = rho * math.exp(by_rho / shortening)
        pressure = p + known["dp_dT"] * (temperature - T) + known["dp_drho"] * (density - rho)
        if converged:
            return given.get("temperature", temperature), pressure, given.get("density", density), point[3]

        liquid = temperature < critical.temperature and density > critical.density
        point = model.at_density_one(temperature, density, liquid, pressure)
        misses += point[2] != density
        if math.isnan(point[2]) and 0 < 1 - temperature / critical.temperature < _TOP_OF_THE_DOME:
            point = model.at_density_one(critical.temperature, density, False)  # out of the dome, over its top
        if misses > _MOST_MISSES:
            break
    return None
