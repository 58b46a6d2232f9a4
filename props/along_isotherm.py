"""States of given temperature and density or entropy."""

import numpy as np

from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .anomaly import SECOND_TURN, add_roots, contracts, find_anomaly
from .model import SLACK, Model
from .overlaps import WIDEST_JUMP, search_beside_jumps
from .search import Search, power_law_slope, pressure_limits
from .solution import Solution, Status, judge, mix, saturated_states, stable_state


def from_temperature_density(model: Model, temperature: Floats, density: Floats, strict: bool) -> Solution:
    """Inside the dome the result is the two-phase state of that mean density."""
    solution = Solution.outside(density.size)
    single = model.range.holds_temperature(temperature) | (not strict)
    subcritical = temperature < model.critical.temperature
    is_liquid = subcritical & (density > model.critical.density)
    frozen = temperature < model.lowest_saturation * (1 - SLACK)
    # Below the start of the line, the dome at that start keeps the search off the unstable part of the isotherm.
    below = np.flatnonzero(single & subcritical & (strict | ~frozen))
    boiling = np.where(frozen[below], model.lowest_saturation, temperature[below])
    liquid, vapour = saturated_states(model, model.vapour_pressure(boiling), boiling)
    rho = density[below]
    is_liquid[below] = rho > vapour.density * (1 + SLACK)
    between = is_liquid[below] & (rho < liquid.density * (1 - SLACK))
    wet = between & ~frozen[below]
    quality = (1 / rho - 1 / liquid.density) / (1 / vapour.density - 1 / liquid.density)
    solution.put(below[wet], mix(model, liquid.take(wet), vapour.take(wet), quality[wet], strict))
    single[below[between]] = False

    points, gap = model.at_density(temperature[single], density[single], is_liquid[single])
    part = judge(model, points, is_liquid[single], strict)
    part.status[gap & (part.status == Status.OK)] = Status.GAP
    solution.put(single, part)
    return solution


def from_temperature_entropy(model: Model, temperature: Floats, entropy: Floats, strict: bool) -> Solution:
    """Compare the entropy with the saturated states, then search the stretch of the isotherm that is left."""
    solution = Solution.outside(entropy.size)
    inside = model.range.holds_temperature(temperature) | (not strict)
    single, is_liquid = inside.copy(), np.zeros(entropy.size, bool)
    lower, upper = (np.full(entropy.size, limit) for limit in pressure_limits(model, strict))
    start = np.full(entropy.size, model.critical.pressure)

    at = np.flatnonzero(inside & (temperature < model.critical.temperature))
    frozen = temperature[at] < model.lowest_saturation * (1 - SLACK)
    boiling = np.where(frozen, model.lowest_saturation, temperature[at])
    saturation, wanted = model.vapour_pressure(boiling), entropy[at]
    liquid, vapour = saturated_states(model, saturation, boiling)
    (dry,) = model.properties(["entropy"], vapour)
    if model.has_liquid:
        (bubble,) = model.properties(["entropy"], liquid)
        quality = (wanted - bubble) / (dry - bubble)
        wet = ~frozen & (quality >= 0) & (quality <= 1)
        solution.put(at[wet], mix(model, liquid.take(wet), vapour.take(wet), quality[wet], strict))
        single[at[wet]] = False
        is_liquid[at] = wanted < (bubble + dry) / 2
    start[at] = saturation
    lower[is_liquid] = start[is_liquid]
    upper[at] = np.where(is_liquid[at], upper[at], saturation)

    def search(where: Indices, sign: int, lowest: float = 0.0, highest: float = np.inf) -> Solution:
        isotherms = _Isotherms(model, temperature[where], entropy[where], is_liquid[where], strict, sign)
        return isotherms.run(start[where], np.maximum(lower[where], lowest), np.minimum(upper[where], highest))

    solution.put(single, search(np.flatnonzero(single), 1))
    at = np.flatnonzero(single & (solution.status == Status.OUT_OF_RANGE))
    (reached,) = model.properties(["entropy"], solution.points.take(at))
    near_misses = at[temperature[at] * np.abs(reached - entropy[at]) < WIDEST_JUMP]
    search_beside_jumps(model, {"temperature": temperature, "entropy": entropy}, solution, near_misses, strict)
    if strict and (anomaly := find_anomaly(model)):
        # Compression first raises the entropy of cold water and then lowers it, so a wet state can have two twins.
        cold = np.flatnonzero(is_liquid & (temperature < anomaly.warmest) & ~(solution.quality > 0.01))
        cold_and_wet = cold[~single[cold]]
        add_roots(solution, cold_and_wet, search(cold_and_wet, 1))
        add_roots(solution, cold, search(cold, -1, highest=np.nextafter(SECOND_TURN, 0)))
        if anomaly.highest_pressure > SECOND_TURN:
            add_roots(solution, cold, search(cold, -1, lowest=SECOND_TURN))
    return solution


class _Isotherms(Search):
    """The search for the pressure. ``sign`` is -1 to look where the entropy rises on compression."""

    tolerance, noise, geometric = 1e-9, 1e-7, True

    def __init__(
        self, model: Model, temperature: Floats, entropy: Floats, liquid: Mask, strict: bool, sign: int
    ) -> None:
        super().__init__(model, entropy, strict)
        self.temperature, self.liquid, self.sign = temperature, liquid, sign

    def residual(self, x: Floats, at: Indices) -> tuple[Floats, Floats]:
        """States that are beyond the range or cannot be computed count as too dense."""
        model, valid = self.model, self.model.range
        trial = stable_state(model, x, self.temperature[at], self.liquid[at])
        self.trials.points.put(at, trial)
        entropy, expansivity = model.properties(["entropy", "isobaric_expansivity"], trial)
        miss = self.sign * (self.target[at] - entropy)
        slope = self.sign * expansivity / trial.density  # a Maxwell relation
        slope = power_law_slope(miss, slope, x, np.where(self.liquid[at], 1.0, 1e-3))
        wrong_side = contracts(model, trial.temperature, expansivity) != (self.sign < 0)
        miss[wrong_side] = self.sign * np.where(x[wrong_side] < SECOND_TURN, -np.inf, np.inf)
        miss[np.isnan(entropy)] = np.inf
        if self.strict:
            miss[~valid.in_box(x, trial.temperature)] = np.inf
        if self.strict and valid.too_cold is not None:
            solid = valid.too_cold(trial)
            miss[solid] = np.where(x[solid] < valid.coldest_pressure, -np.inf, np.inf)
        return miss, np.where(np.isfinite(miss), slope, np.nan)

    def judged(self) -> Solution:
        return judge(self.model, self.trials.points, self.liquid, self.strict)
