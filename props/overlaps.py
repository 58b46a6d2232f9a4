"""A second search for states beside a jump between two equations of a model.

Where the equations overlap, a nested search can follow the one that has no root there, or whose root is out of range.
It then ends with a small miss. This search starts on each side of that end, and stays with the equation of its start.
"""

import numpy as np

from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .model import Model, Points
from .solution import Solution, Status, judge, stable_state

WIDEST_JUMP = 500.0
"""In J/kg. A search that misses by more has not ended on a jump."""
_START_KELVIN = (0.1, -0.1, 1.0, -1.0)
"""How far from the end of the first search to start. The two states of an overlap lie up to 0.7 K apart."""
_SHARE_OF_STEP, _STEPS = 0.9, 11
"""Newton's steps are shortened, so that they do not cross a boundary on which the root itself lies."""
_TOLERANCE = 1e-9
"""Of the remaining step, in ln T and ln ρ."""


def search_beside_jumps(model: Model, given: dict[str, Floats], solution: Solution, at: Indices, strict: bool) -> None:
    """Replace the states ``at`` by exact roots, where there are any. ``given`` holds the two inputs."""
    for kelvin in _START_KELVIN:
        at = at[solution.status[at] != Status.OK]
        if not at.size:
            return
        temperature, pressure, _, _ = solution.points.take(at)
        targets = {name: values[at] for name, values in given.items()}
        found = _approach(model, targets, temperature + kelvin, pressure, strict)
        fits = found.status == Status.OK
        solution.put(at[fits], found.take(fits))


def _approach(model: Model, given: dict[str, Floats], T: Floats, p: Floats, strict: bool) -> Solution:
    for _ in range(_STEPS + 1):
        if strict:
            p = np.fmin(p, model.range.max_pressure)
            T = np.clip(T, model.range.min_temperature, model.range.hottest(p))
        liquid: Mask = (model.critical.temperature > T) & (p > model.boiling_pressure(T))
        points = stable_state(model, p, T, liquid)
        by_T, by_p, size = _newton_step(model, given, points)
        T, p = T + _SHARE_OF_STEP * by_T, p + _SHARE_OF_STEP * by_p
    points = Points(
        given.get("temperature", points.temperature),
        points.pressure,
        given.get("density", points.density),
        points.region,
    )
    solution = judge(model, points, liquid, strict)
    solution.status[~(size < _TOLERANCE)] = Status.NOT_CONVERGED
    return solution


def _newton_step(model: Model, given: dict[str, Floats], points: Points) -> tuple[Floats, Floats, Floats]:
    """The step in temperature and in pressure, and its relative size."""
    T, p, rho, _ = points
    cp, alpha, kappa = model.properties(["cp", "isobaric_expansivity", "isothermal_compressibility"], points)
    slopes: dict[str, tuple[Floats | float, Floats | float]] = {  # by T at constant p, and by p at constant T
        "temperature": (1.0, 0.0),
        "enthalpy": (cp, (1 - T * alpha) / rho),
        "entropy": (cp / T, -alpha / rho),
        "density": (-rho * alpha, rho * kappa),
        "internal_energy": (cp - p * alpha / rho, (p * kappa - T * alpha) / rho),
    }
    (a, b), (c, d) = (slopes[name] for name in given)
    values = points._asdict()
    caloric = [name for name in given if name not in values]
    values.update(zip(caloric, model.properties(caloric, points), strict=True))
    first, second = (target - values[name] for name, target in given.items())
    determinant = a * d - b * c
    by_T, by_p = (first * d - b * second) / determinant, (a * second - first * c) / determinant
    return by_T, by_p, np.maximum(np.abs(by_T / T), np.abs(kappa * by_p))
