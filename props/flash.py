"""From each pair of inputs to a state, written once for all models.

Each function takes a block of valid inputs and returns a `Solution`. `strict` enforces the model's range.
"""

from collections.abc import Callable

import numpy as np

from rahmentafel.schemas.arrays import Floats

from .along_isobar import flash_isobar, from_pressure_density
from .along_isotherm import from_temperature_density, from_temperature_entropy
from .flash_hs_du import from_density_energy, from_enthalpy_entropy
from .model import SLACK, Model
from .solution import ON_SATURATION, Solution, Status, judge, mix, saturated_states, stable_state

__all__ = [
    "INPUT_PAIRS",
    "METASTABLE_KELVIN",
    "ON_SATURATION",
    "Solution",
    "Status",
    "from_pair",
    "from_pressure_caloric",
    "from_pressure_temperature",
    "from_quality",
    "from_temperature_density",
    "saturated_states",
    "stable_state",
]

INPUT_PAIRS = (
    ("pressure", "temperature"),
    ("temperature", "density"),
    ("pressure", "enthalpy"),
    ("pressure", "entropy"),
    ("temperature", "quality"),
    ("pressure", "quality"),
    ("enthalpy", "entropy"),
    ("temperature", "entropy"),
    ("pressure", "density"),
    ("density", "internal_energy"),
)
METASTABLE_KELVIN = 5.0
"""How far beyond the saturation line ``phase=`` follows a branch."""

_SEARCHES = {
    ("enthalpy", "entropy"): from_enthalpy_entropy,
    ("temperature", "entropy"): from_temperature_entropy,
    ("pressure", "density"): from_pressure_density,
    ("density", "internal_energy"): from_density_energy,
}


def from_pair(model: Model, inputs: dict[str, Floats], phase: str | None, strict: bool) -> Solution:
    """Solve for any of the `INPUT_PAIRS`, given in their order."""
    (first_name, first), (name, second) = inputs.items()
    if name == "temperature":
        return from_pressure_temperature(model, first, second, phase, strict)
    if name == "quality":
        return from_quality(model, first_name, first, second, strict)
    if search := _SEARCHES.get((first_name, name)):
        return _in_range_first(lambda a, b, limited: search(model, a, b, limited), first, second, strict)
    if name == "density":
        return from_temperature_density(model, first, second, strict)
    return from_pressure_caloric(model, name, first, second, strict)


def _in_range_first(
    search: Callable[[Floats, Floats, bool], Solution], first: Floats, second: Floats, strict: bool
) -> Solution:
    """Search beyond the range only where it holds no state, since an extrapolated equation has false roots."""
    solution = search(first, second, True)
    if not strict and (outside := solution.status == Status.OUT_OF_RANGE).any():
        solution.put(outside, search(first[outside], second[outside], False))
    return solution


def from_pressure_caloric(model: Model, name: str, pressure: Floats, target: Floats, strict: bool) -> Solution:
    """``name`` says whether ``target`` is the enthalpy or the entropy."""
    return _in_range_first(
        lambda p, value, limited: flash_isobar(model, name, p, value, limited), pressure, target, strict
    )


def _over_saturation(model: Model, pressure: Floats, temperature: Floats) -> Floats:
    """p/ps − 1, with ps held below the start of the line; -inf above the critical temperature."""
    excess = np.full(pressure.size, -np.inf)
    at = np.flatnonzero(temperature < model.critical.temperature)
    excess[at] = pressure[at] / model.vapour_pressure(np.maximum(temperature[at], model.lowest_saturation)) - 1
    return excess


def from_pressure_temperature(
    model: Model, pressure: Floats, temperature: Floats, phase: str | None, strict: bool
) -> Solution:
    """``phase`` picks the branch below the critical temperature."""
    if strict and not (inside := model.range.in_box(pressure, temperature)).all():
        solution = Solution.outside(pressure.size)
        solution.put(inside, from_pressure_temperature(model, pressure[inside], temperature[inside], phase, strict))
        return solution
    excess = _over_saturation(model, pressure, temperature)
    on_line = np.abs(excess) < ON_SATURATION
    compressed, subcritical = excess > 0, np.isfinite(excess)
    liquid = compressed if phase is None else subcritical & (phase == "liquid")
    solution = judge(model, stable_state(model, pressure, temperature, liquid), liquid, strict)
    if phase is None:
        solution.status[on_line] = Status.AMBIGUOUS
        return solution

    metastable = np.flatnonzero((liquid != compressed) & ~on_line)
    p, T, side = pressure[metastable], temperature[metastable], liquid[metastable]
    branch = judge(model, model.at_pressure(p, T, side), side, strict)
    # The solution's pressures and temperatures are the caller's own arrays, which must not be written.
    solution.points.density[metastable] = branch.points.density
    solution.points.region[metastable] = branch.points.region
    solution.status[metastable] = branch.status
    if strict:
        limit = np.where(side, T - METASTABLE_KELVIN, np.minimum(T + METASTABLE_KELVIN, model.critical.temperature))
        too_far = (p < model.vapour_pressure(limit)) == side
        no_branch = solution.status[metastable] == Status.NOT_CONVERGED
        solution.status[metastable[too_far | no_branch]] = Status.OUT_OF_RANGE
    return solution


def from_quality(model: Model, name: str, given: Floats, quality: Floats, strict: bool) -> Solution:
    """``name`` says whether ``given`` is the temperature or the pressure."""
    temperature = given if name == "temperature" else model.saturation_temperature(given)
    on_line = temperature <= model.critical.temperature * (1 + SLACK)
    if strict:
        on_line &= temperature >= model.lowest_saturation * (1 - SLACK)
    temperature = np.minimum(temperature[on_line], model.critical.temperature)
    pressure = model.vapour_pressure(temperature) if name == "temperature" else given[on_line]
    solution = Solution.outside(given.size)
    solution.put(on_line, mix(model, *saturated_states(model, pressure, temperature), quality[on_line], strict))
    return solution
