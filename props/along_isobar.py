"""States of given pressure and enthalpy, entropy or specific volume."""

import numpy as np

from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .anomaly import add_roots, contracts, find_anomaly
from .guess import temperature_guess
from .model import SLACK, Model, Points
from .search import Search, temperature_limits
from .solution import Solution, Status, judge, mix, read_property, saturated_states, stable_state

TOLERANCE = {"enthalpy": 1e-4, "entropy": 1e-7, "specific_volume": 1e-13}
"""In SI; relative for the volume."""


def flash_isobar(
    model: Model, name: str, pressure: Floats, target: Floats, strict: bool, start: Floats | None = None
) -> Solution:
    """Compare the target with the saturated states, then search the stretch of the isobar that is left."""
    valid = model.range
    solution = Solution.outside(pressure.size)
    single = valid.holds_pressure(pressure) | (not strict)
    lower, upper = (np.full(pressure.size, limit) for limit in temperature_limits(model, strict))
    if strict:
        upper[:] = valid.hottest(pressure)
    condensable = pressure >= model.critical.pressure

    boiling = model.saturation_temperature(np.where(single & ~condensable, pressure, np.nan))
    at = np.flatnonzero(boiling > valid.min_temperature * (1 - SLACK))
    boiling, wanted = boiling[at], target[at]
    liquid, vapour = saturated_states(model, pressure[at], boiling)
    dry = read_property(model, name, vapour)
    if model.has_liquid:
        bubble = read_property(model, name, liquid)
        colder = wanted < bubble
        wet = ~colder & (wanted <= dry) & (dry > bubble)
        quality = (wanted - bubble) / (dry - bubble)
        solution.put(at[wet], mix(model, liquid.take(wet), vapour.take(wet), quality[wet], strict))
        single[at[wet]] = False
    else:
        colder = wanted < dry - TOLERANCE[name] * (dry if name == "specific_volume" else 1)
        single[at[colder]] = False
    condensable[at] = colder
    upper[at[colder]] = boiling[colder]
    lower[at[~colder]] = boiling[~colder]

    at = np.flatnonzero(single)
    pressure, target = pressure[at], target[at]
    start = temperature_guess(model, name)(pressure, target) if start is None else start[at]
    search = _Isobars(model, name, pressure, target, condensable[at], strict)
    solution.put(at, search.run(start, lower[at], upper[at]))
    return solution


def from_pressure_density(model: Model, pressure: Floats, density: Floats, strict: bool) -> Solution:
    """Cold water is searched on both sides of its density maximum."""
    solution = flash_isobar(model, "specific_volume", pressure, 1 / density, strict)
    if strict and (anomaly := find_anomaly(model)):
        coldest, warmest, _ = anomaly
        # The density falls about as fast above its maximum as below, so a twin is never much warmer.
        warm = solution.found & (solution.points.temperature > 2 * warmest - coldest)
        at = np.flatnonzero(~warm & (density > model.critical.density) & model.range.holds_pressure(pressure))
        at = at[pressure[at] > model.boiling_pressure(np.array([coldest]))]
        upper = np.fmin(model.saturation_temperature(pressure[at]), warmest)
        lower = np.full(at.size, coldest)
        search = _Isobars(model, "specific_volume", pressure[at], 1 / density[at], np.ones(at.size, bool), strict, -1)
        add_roots(solution, at, search.run(lower, lower, upper))
    met = solution.status == Status.OK
    solution.points.density[met] = density[met]
    return solution


class _Isobars(Search):
    """The search for the temperature. ``sign`` is -1 to look where the property falls on heating."""

    def __init__(
        self, model: Model, name: str, pressure: Floats, target: Floats, condensable: Mask, strict: bool, sign: int = 1
    ) -> None:
        super().__init__(model, target, strict)
        self.name, self.pressure, self.condensable, self.sign = name, pressure, condensable, sign
        self.tolerance = TOLERANCE[name]
        self.noise = 1e-11 if name == "specific_volume" else 0.0

    def _miss(self, trial: Points, target: Floats) -> tuple[Floats, Floats]:
        if self.name != "specific_volume":
            value, cp = self.model.properties([self.name, "cp"], trial)
            return value - target, cp if self.name == "enthalpy" else cp / trial.temperature
        (expansivity,) = self.model.properties(["isobaric_expansivity"], trial)
        miss = -self.sign * np.log(trial.density * target)
        wrong_side = contracts(self.model, trial.temperature, expansivity) != (self.sign < 0)
        miss[wrong_side & ~np.isnan(miss)] = -self.sign * np.inf
        return miss, np.where(wrong_side, np.nan, np.abs(expansivity))

    def residual(self, x: Floats, at: Indices) -> tuple[Floats, Floats]:
        """States that are beyond the range or cannot be computed count as too cold."""
        model = self.model
        liquid = self.condensable[at] & (x < model.critical.temperature)
        trial = stable_state(model, self.pressure[at], x, liquid)
        self.trials.points.put(at, trial)
        miss, slope = self._miss(trial, self.target[at])
        unusable = np.isnan(miss)
        if self.strict and model.range.too_cold is not None:
            unusable |= model.range.too_cold(trial)
        if self.strict and not model.has_liquid:
            unusable |= liquid
        miss[unusable], slope[unusable] = -np.inf, np.nan
        return miss, slope

    def judged(self) -> Solution:
        points = self.trials.points
        liquid = self.condensable & (points.temperature < self.model.critical.temperature)
        return judge(self.model, points, liquid, self.strict)
