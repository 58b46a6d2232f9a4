"""From each pair of inputs to a state, written once for all models.

Each function takes a block of valid inputs and returns a `Solution`. `strict` enforces the model's range.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Codes, Floats, Indices, Mask

from .guess import temperature_guess
from .model import SLACK, Model, Points
from .roots import solve

ON_SATURATION = 1e-9
"""A pressure this close to the vapour pressure, relatively, counts as on the line."""
METASTABLE_KELVIN = 5.0
"""How far beyond the saturation line ``phase=`` follows a branch."""
_TOLERANCE = {"enthalpy": 1e-4, "entropy": 1e-7}
_EXTRAPOLATED_TEMPERATURES = (0.8, 2.5)


class Status(IntEnum):
    """Why a point has, or lacks, a result. The first two have one."""

    OK = 0
    GAP = 1
    OUT_OF_RANGE = 2
    INVALID = 3
    AMBIGUOUS = 4
    NOT_CONVERGED = 5


class Solution(NamedTuple):
    """States, with the vapour fraction of those on or inside the saturation line (else NaN)."""

    points: Points
    quality: Floats
    status: Codes

    def put(self, where: Indices | Mask, other: "Solution") -> None:
        self.points.put(where, other.points)
        self.quality[where], self.status[where] = other.quality, other.status

    @staticmethod
    def outside(size: int) -> "Solution":
        status = np.full(size, Status.OUT_OF_RANGE, np.uint8)
        return Solution(Points.empty(size), np.full(size, np.nan), status)


def _judge(model: Model, points: Points, liquid: Mask, strict: bool) -> Solution:
    """Give single-phase states their status."""
    found = (points.density > 0) & (points.pressure > 0) & np.isfinite(points.density)
    status = np.where(found, np.uint8(Status.OK), np.uint8(Status.NOT_CONVERGED))
    if strict:
        outside = ~model.range.in_box(points.pressure, points.temperature) | model.range.cuts(points)
        status[outside if model.has_liquid else outside | liquid] = Status.OUT_OF_RANGE
    return Solution(points, np.full(liquid.size, np.nan), status)


def stable_state(model: Model, pressure: Floats, temperature: Floats, liquid: Mask) -> Points:
    """The states on the branch that the saturation line calls for.

    Very near the critical point a separate vapour-pressure equation can miss the potential's own small loop. The
    isotherm then has one root only, on the other branch.
    """
    points = model.at_pressure(pressure, temperature, liquid)
    missed = np.flatnonzero(np.isnan(points.density))
    missed = missed[np.abs(temperature[missed] / model.critical.temperature - 1) < 0.01]
    if missed.size:
        other = model.at_pressure(pressure[missed], temperature[missed], ~liquid[missed])
        points.density[missed], points.region[missed] = other.density, other.region
    return points


def saturated_states(model: Model, pressure: Floats, temperature: Floats) -> tuple[Points, Points]:
    """The liquid and the vapour at a saturation pressure and temperature."""
    below = temperature < model.critical.temperature
    return stable_state(model, pressure, temperature, below), stable_state(model, pressure, temperature, below & False)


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
    liquid = (excess > 0) if phase is None else np.isfinite(excess) & (phase == "liquid")
    solution = _judge(model, stable_state(model, pressure, temperature, liquid), liquid, strict)
    if phase is None:
        solution.status[on_line] = Status.AMBIGUOUS
        return solution

    metastable = np.flatnonzero((liquid != (excess > 0)) & ~on_line)
    p, T, side = pressure[metastable], temperature[metastable], liquid[metastable]
    solution.put(metastable, _judge(model, model.at_pressure(p, T, side), side, strict))
    if strict:
        limit = np.where(side, T - METASTABLE_KELVIN, np.minimum(T + METASTABLE_KELVIN, model.critical.temperature))
        too_far = (p < model.vapour_pressure(limit)) == side
        no_branch = solution.status[metastable] == Status.NOT_CONVERGED
        solution.status[metastable[too_far | no_branch]] = Status.OUT_OF_RANGE
    return solution


def _mix(model: Model, liquid: Points, vapour: Points, quality: Floats, strict: bool) -> Solution:
    """Two-phase states; a quality of exactly 0 or 1 is the saturated phase alone."""
    is_liquid = quality == 0
    statuses = [_judge(model, side, np.full(quality.size, side is liquid), strict).status for side in (liquid, vapour)]
    status = np.where(is_liquid, statuses[0], np.where(quality == 1, statuses[1], np.maximum(*statuses)))
    mixed = 1 / ((1 - quality) / liquid.density + quality / vapour.density)
    density = np.where(is_liquid, liquid.density, np.where(quality == 1, vapour.density, mixed))
    region = np.where(is_liquid, liquid.region, vapour.region)
    return Solution(Points(vapour.temperature, vapour.pressure, density, region), quality, status)


def from_quality(model: Model, name: str, given: Floats, quality: Floats, strict: bool) -> Solution:
    """``name`` says whether ``given`` is the temperature or the pressure."""
    temperature = given if name == "temperature" else model.saturation_temperature(given)
    on_line = temperature <= model.critical.temperature * (1 + SLACK)
    if strict:
        on_line &= temperature >= model.lowest_saturation * (1 - SLACK)
    temperature = np.minimum(temperature[on_line], model.critical.temperature)
    pressure = model.vapour_pressure(temperature) if name == "temperature" else given[on_line]
    solution = Solution.outside(given.size)
    solution.put(on_line, _mix(model, *saturated_states(model, pressure, temperature), quality[on_line], strict))
    return solution


def from_temperature_density(model: Model, temperature: Floats, density: Floats, strict: bool) -> Solution:
    """Inside the dome the result is the two-phase state of that mean density."""
    solution = Solution.outside(density.size)
    single = model.range.holds_temperature(temperature) | (not strict)
    subcritical = temperature < model.critical.temperature
    is_liquid = subcritical & (density > model.critical.density)
    below = np.flatnonzero(single & subcritical & (temperature >= model.lowest_saturation * (1 - SLACK)))
    liquid, vapour = saturated_states(model, model.vapour_pressure(temperature[below]), temperature[below])
    rho = density[below]
    is_liquid[below] = rho > vapour.density * (1 + SLACK)
    wet = is_liquid[below] & (rho < liquid.density * (1 - SLACK))
    quality = (1 / rho - 1 / liquid.density) / (1 / vapour.density - 1 / liquid.density)
    solution.put(below[wet], _mix(model, liquid.take(wet), vapour.take(wet), quality[wet], strict))
    single[below[wet]] = False

    points, gap = model.at_density(temperature[single], density[single], is_liquid[single])
    part = _judge(model, points, is_liquid[single], strict)
    part.status[gap & (part.status == Status.OK)] = Status.GAP
    solution.put(single, part)
    return solution


def from_pressure_caloric(model: Model, name: str, pressure: Floats, target: Floats, strict: bool) -> Solution:
    """``name`` says whether ``target`` is the enthalpy or the entropy."""
    solution = _flash_isobar(model, name, pressure, target, True)
    if not strict and (outside := solution.status == Status.OUT_OF_RANGE).any():
        solution.put(outside, _flash_isobar(model, name, pressure[outside], target[outside], False))
    return solution


def _flash_isobar(model: Model, name: str, pressure: Floats, target: Floats, strict: bool) -> Solution:
    """Hold the target against the saturated states, then search the stretch of the isobar that is left."""
    valid = model.range
    solution = Solution.outside(pressure.size)
    single = valid.holds_pressure(pressure) | (not strict)
    lower = np.full(pressure.size, valid.min_temperature * (1 if strict else _EXTRAPOLATED_TEMPERATURES[0]))
    upper = np.empty(pressure.size)
    upper[:] = valid.hottest(pressure) if strict else valid.max_temperature * _EXTRAPOLATED_TEMPERATURES[1]
    condensable = pressure >= model.critical.pressure

    boiling = model.saturation_temperature(np.where(single & ~condensable, pressure, np.nan))
    at = np.flatnonzero(boiling > valid.min_temperature * (1 - SLACK))
    boiling = boiling[at]
    liquid, vapour = saturated_states(model, pressure[at], boiling)
    (dry,) = model.properties([name], vapour)
    (bubble,) = model.properties([name], liquid) if model.has_liquid else (dry,)
    wanted = target[at]
    colder = wanted < (bubble if model.has_liquid else dry - _TOLERANCE[name])
    wet = ~colder & (wanted <= dry) & (dry > bubble)
    quality = (wanted - bubble) / (dry - bubble)
    solution.put(at[wet], _mix(model, liquid.take(wet), vapour.take(wet), quality[wet], strict))
    single[at[wet | (colder & (not model.has_liquid))]] = False
    condensable[at] = colder
    upper[at[colder]], lower[at[~colder]] = boiling[colder], boiling[~colder]

    at = np.flatnonzero(single)
    stretch = _Isobars(model, name, pressure[at], target[at], condensable[at], strict)
    solution.put(at, stretch.search(lower[at], upper[at]))
    return solution


class _Isobars:
    """The search for the temperature at which single-phase isobars reach an enthalpy or an entropy."""

    def __init__(
        self, model: Model, name: str, pressure: Floats, target: Floats, condensable: Mask, strict: bool
    ) -> None:
        self.model, self.name, self.strict = model, name, strict
        self.pressure, self.target, self.condensable = pressure, target, condensable
        self.states = Points.empty(pressure.size)

    def _residual(self, temperature: Floats, at: Indices) -> tuple[Floats, Floats]:
        """States that are beyond the range or cannot be computed count as too cold."""
        model = self.model
        liquid = self.condensable[at] & (temperature < model.critical.temperature)
        trial = stable_state(model, self.pressure[at], temperature, liquid)
        self.states.put(at, trial)
        value, cp = model.properties([self.name, "cp"], trial)
        unusable = np.isnan(value)
        if self.strict and model.range.too_cold is not None:
            unusable |= model.range.too_cold(trial)
        if self.strict and not model.has_liquid:
            unusable |= liquid
        value[unusable], cp[unusable] = -np.inf, np.nan
        return value - self.target[at], cp if self.name == "enthalpy" else cp / temperature

    def search(self, lower: Floats, upper: Floats) -> Solution:
        start = temperature_guess(self.model, self.name)(self.pressure, self.target)
        temperature, converged = solve(self._residual, start, lower, upper, residual_tolerance=_TOLERANCE[self.name])
        stuck = np.flatnonzero(~converged)
        gap, outside = stuck[:0], stuck[:0]
        if stuck.size:
            # The bracket closed: on an end of the range, on a jump, or on a root too steep to meet the tolerance.
            closed = temperature[stuck]
            below, _ = self._residual(np.maximum(closed * (1 - 1e-13), lower[stuck]), stuck)
            miss, slope = self._residual(np.minimum(closed * (1 + 1e-13), upper[stuck]), stuck)
            missed = ~(np.abs(miss / slope) < 1e-9 * closed)
            straddled = np.isfinite(below) & (below < 0) & (miss > 0)
            gap, outside = stuck[missed & straddled], stuck[missed & ~straddled]
        liquid = self.condensable & (self.states.temperature < self.model.critical.temperature)
        solution = _judge(self.model, self.states, liquid, self.strict)
        solution.status[gap[solution.status[gap] == Status.OK]] = Status.GAP
        solution.status[outside] = Status.OUT_OF_RANGE if self.strict else Status.NOT_CONVERGED
        return solution
