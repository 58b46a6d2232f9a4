"""States for which neither pressure nor temperature is given: a search for one of them, around a simpler flash.

Each residual rises throughout, inside the dome too, so there is one root at most.
"""

import numpy as np

from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .along_isobar import flash_isobar
from .along_isotherm import from_temperature_density
from .guess import temperature_guess, wet_temperature_guess
from .model import SLACK, Model, Numbers, Points
from .overlaps import WIDEST_JUMP, search_beside_jumps
from .roots import solve
from .search import Search, power_law_slope, pressure_limits, temperature_limits
from .solution import Solution, Status, additive_properties, is_wet, saturated_states

WIDEST_FOLD = 2e-3
"""In quality."""


def from_enthalpy_entropy(model: Model, enthalpy: Floats, entropy: Floats, strict: bool) -> Solution:
    """Along an isentrope dh = v dp."""
    lower, upper = (np.full(enthalpy.size, limit) for limit in pressure_limits(model, strict))
    if strict and model.has_liquid:
        # An isentrope that meets the foot of the dome, or passes it on the liquid's side, ends at that pressure.
        coldest = np.array([model.lowest_saturation])
        foot = model.vapour_pressure(coldest)
        (dry,) = model.properties(["entropy"], saturated_states(model, foot, coldest)[1])
        lower[entropy < dry] = foot[0]
    start = np.full(enthalpy.size, 0.1 * model.critical.pressure)
    boiling = wet_temperature_guess(model, "entropy", entropy, "enthalpy", enthalpy)
    wet = np.isfinite(boiling)
    start[wet] = model.vapour_pressure(boiling[wet])
    first = _Isentropes(model, enthalpy, entropy, strict)
    solution = first.run(start, lower, upper)

    search_beside_jumps(model, {"enthalpy": enthalpy, "entropy": entropy}, solution, first.near_misses(), strict)

    # A separate vapour-pressure equation leaves the phases' Gibbs energies unequal. The edge of the dome then folds
    # over the liquid beside it, and the liquid is preferred.
    at = np.flatnonzero(solution.found & (solution.quality > 0) & (solution.quality < WIDEST_FOLD))
    if at.size:
        bubble = _bubble_pressure(model, entropy[at], solution.points.temperature[at])
        search = _Isentropes(model, enthalpy[at], entropy[at], strict)
        search.noise = 1e-5  # any more would take wet states for liquid
        _take_roots(solution, at, search.run(bubble, bubble, upper[at]))
    return solution


def _take_roots(solution: Solution, at: Indices, other: Solution) -> None:
    fits = other.status == Status.OK
    solution.put(at[fits], other.take(fits))


def _bubble_pressure(model: Model, entropy: Floats, start: Floats) -> Floats:
    """The pressure at which the saturated liquid has this entropy, searched from a temperature just below."""

    def residual(temperature: Floats, at: Indices) -> tuple[Floats, Floats]:
        liquid, _ = saturated_states(model, model.vapour_pressure(temperature), temperature)
        value, cp = model.properties(["entropy", "cp"], liquid)
        return value - entropy[at], cp / temperature

    temperature, _ = solve(residual, start, start, model.critical.temperature, step_tolerance=1e-12)
    return model.vapour_pressure(temperature)


def from_density_energy(model: Model, density: Floats, energy: Floats, strict: bool) -> Solution:
    """Along an isochore du = cv dT."""
    lower, upper = (np.full(density.size, limit) for limit in temperature_limits(model, strict))
    critical = model.critical
    rough_pressure = np.minimum(0.8 * density * model.gas_constant * critical.temperature, 1.5 * critical.pressure)
    start = temperature_guess(model, "internal_energy")(rough_pressure, energy)
    boiling = wet_temperature_guess(model, "specific_volume", 1 / density, "internal_energy", energy)
    start = np.where(np.isfinite(boiling), boiling, start)
    search = _Isochores(model, density, energy, strict)
    solution = search.run(start, lower, upper)
    search_beside_jumps(model, {"density": density, "internal_energy": energy}, solution, search.near_misses(), strict)
    return solution


class _Nested(Search):
    """Where two of a model's equations overlap, the inner flash may take either, so a residual can change."""

    def __init__(self, model: Model, target: Floats, strict: bool) -> None:
        super().__init__(model, target, strict)
        self.under, self.over = np.full((2, target.size), np.nan)

    def _note(self, at: Indices, miss: Floats, slope: Floats) -> tuple[Floats, Floats]:
        """Keep the latest residual of each sign."""
        self.under[at[miss < 0]], self.over[at[miss > 0]] = miss[miss < 0], miss[miss > 0]
        return miss, np.where(np.isfinite(miss), slope, np.nan)

    def near_misses(self) -> Indices:
        """Which searches came as close to their target as a jump is wide."""
        return np.flatnonzero(np.fmin(-self.under, self.over) < WIDEST_JUMP)

    def straddles(self, at: Indices, below: Floats, above: Floats) -> Mask:
        return np.asarray(np.isfinite(self.over[at] - self.under[at]))


class _Isentropes(_Nested):
    """The search for the pressure."""

    tolerance, noise, geometric = 1e-6, 1e-3, True

    def __init__(self, model: Model, enthalpy: Floats, entropy: Floats, strict: bool) -> None:
        super().__init__(model, enthalpy, strict)
        self.entropy = entropy

    def _start(self, pressure: Floats, at: Indices) -> Floats:
        last = self.trials.points.take(at)
        close = np.abs(pressure / last.pressure - 1) < 1e-3
        return np.where(close, last.temperature, temperature_guess(self.model, "entropy")(pressure, self.entropy[at]))

    def residual(self, x: Floats, at: Indices) -> tuple[Floats, Floats]:
        """Where an isobar leaves the range before it has the entropy, its tangent there stands in for it."""
        model, wanted = self.model, self.entropy[at]
        trial = flash_isobar(model, "entropy", x, wanted, self.strict, self._start(x, at))
        self.trials.put(at, trial)
        temperature, _, density, _ = trial.points
        enthalpy, entropy = additive_properties(model, ["enthalpy", "entropy"], trial.points, trial.quality)
        miss = enthalpy + temperature * (wanted - entropy) - self.target[at]
        miss[np.isnan(miss)] = -np.inf
        if not model.has_liquid:  # in the dome, or in the loop that some equations keep above it
            miss[(entropy > wanted + 0.01) & (x < 1.05 * model.critical.pressure)] = -np.inf
        if self.strict and model.range.ceilings:
            ceiling = model.range.hottest(x)
            above_ceiling = (temperature >= ceiling * (1 - SLACK)) & (ceiling < model.range.max_temperature)
            miss[above_ceiling & ~trial.found] = np.inf
        dense = (density > model.critical.density) & ~is_wet(trial.quality)
        slope = power_law_slope(miss, 1 / density, x, np.where(dense, 1.0, 0.15))
        return self._note(at, miss, slope)


class _Isochores(_Nested):
    """The search for the temperature."""

    tolerance, noise = 1e-5, 1e-3

    def __init__(self, model: Model, density: Floats, energy: Floats, strict: bool) -> None:
        super().__init__(model, energy, strict)
        self.density = density

    def residual(self, x: Floats, at: Indices) -> tuple[Floats, Floats]:
        model = self.model
        trial = from_temperature_density(model, x, self.density[at], self.strict)
        self.trials.put(at, trial)
        energy, cv = np.empty((2, x.size))
        wet = is_wet(trial.quality)
        energy[~wet], cv[~wet] = model.properties(["internal_energy", "cv"], trial.points.take(~wet))
        energy[wet], cv[wet] = _wet_energy(model, trial.points.take(wet), trial.quality[wet])
        miss = energy - self.target[at]
        failed = np.flatnonzero(~trial.found)
        if failed.size:
            miss[failed] = self._beyond(x[failed], self.density[at[failed]], trial.points.take(failed), miss[failed])
        return self._note(at, miss, cv)

    def _beyond(self, temperature: Floats, density: Floats, points: Points, miss: Floats) -> Floats:
        """For trials without a result: -inf if too cold, +inf if too hot, and the miss in a hole of the range."""
        model, valid = self.model, self.model.range
        too_hot = ~valid.in_box(points.pressure, temperature) | np.isnan(miss)
        lowest = model.lowest_saturation if model.has_liquid else model.critical.temperature
        too_cold = (temperature < lowest) | (points.density > density * (1 + 1e-9))  # or below the lowest pressure
        if valid.too_cold is not None:
            too_cold |= valid.too_cold(points) & ~too_hot
        return np.where(too_cold, -np.inf, np.where(too_hot, np.inf, miss))


def _wet_energy(model: Model, points: Points, quality: Floats) -> tuple[Floats, Floats]:
    """The internal energy of wet states, and its slope along the isochore, on which liquid evaporates."""
    T, p = points.temperature, points.pressure
    sides = saturated_states(model, p, T)
    shares = np.array([1 - quality, quality])
    volume = np.array([1 / side.density for side in sides])
    names = ["internal_energy", "cv", "dp_dT", "dp_drho"]
    energy, cv, dp_dT, dp_drho = np.array([model.properties(names, side) for side in sides]).swapaxes(0, 1)
    clapeyron = ((energy[1] - energy[0]) / (volume[1] - volume[0]) + p) / T
    along_the_line = heating_along_the_line(T, volume, clapeyron, cv, dp_dT, dp_drho)
    return (shares * energy).sum(axis=0), (shares * along_the_line).sum(axis=0)


def heating_along_the_line(
    T: Numbers, v: Numbers, clapeyron: Numbers, cv: Numbers, dp_dT: Numbers, dp_drho: Numbers
) -> Numbers:
    """What one saturated phase adds to the isochoric heat capacity of a wet state, for each kilogram of it."""
    return cv + T * v**2 * (clapeyron - dp_dT) ** 2 / dp_drho
