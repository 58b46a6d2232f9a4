"""Density from pressure for a Helmholtz potential, on the right branch.

A fitted isotherm may wave up and down inside the dome and turn over at high density, so it can have many roots. One
scan of the surface finds where the vapour and the liquid branch begin and end; each search then stays on its branch.
"""

import math
from bisect import bisect_left
from functools import cached_property

import numpy as np

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .guess import Table
from .model import CriticalPoint
from .potentials import Helmholtz
from .roots import solve, solve_one

_SCAN_DENSITIES = 600
_SCAN_TEMPERATURES = 60
_STEP_TOLERANCE = 1e-8
"""The last step is still taken, and leaves an error of about its square."""
_ROUNDING = 1e-12
"""In relative pressure. On an isotherm so flat that rounding keeps the steps from shrinking, this ends the search."""


class Isotherms:
    """The stable branches of a potential, between given limits of temperature and density."""

    def __init__(
        self,
        potential: Helmholtz,
        nominal: CriticalPoint,
        gas_constant: float,
        temperatures: tuple[float, float],
        densities: tuple[float, float],
    ) -> None:
        self.potential = potential
        self._nominal = nominal
        self._gas_constant = gas_constant
        self._temperatures = temperatures
        self._densities = densities

    def _slopes(self, temperature: Floats, density: Floats) -> Floats:
        """(∂p/∂ρ) on a grid: one row a temperature."""
        mesh = np.meshgrid(temperature, density, indexing="ij")
        (slope,) = self.potential.evaluate(["dp_drho"], mesh[0].ravel(), mesh[1].ravel())
        return slope.reshape(mesh[0].shape)

    @cached_property
    def critical(self) -> CriticalPoint:
        """The potential's own critical point: where the last unstable state near the nominal one vanishes."""
        cold, hot = 0.97 * self._nominal.temperature, 1.03 * self._nominal.temperature
        centre, width = self._nominal.density, 0.35 * self._nominal.density
        for _ in range(7):
            temperature, density = np.linspace(cold, hot, 41), np.linspace(centre - width, centre + width, 201)
            slopes = self._slopes(temperature, density)
            unstable = np.flatnonzero(slopes.min(axis=1) <= 0)
            if not unstable.size or unstable[-1] == temperature.size - 1:
                raise InputError(f"The equation has no critical point within 3 % of {self._nominal.temperature:g} K.")
            row = unstable[-1]
            cold, hot = temperature[max(row - 1, 0)], temperature[min(row + 2, temperature.size - 1)]
            centre, width = density[slopes[row].argmin()], width / 2
        (pressure,) = self.potential.evaluate(["pressure"], temperature[[row]], np.array([centre]))
        return CriticalPoint(float(temperature[row]), float(pressure[0]), float(centre))

    @cached_property
    def _branches(self) -> tuple[Floats, Floats]:
        """Temperature nodes and, for each interval: end of vapour, start of liquid, first guess, end of liquid."""
        critical = self.critical
        spacing = np.linspace(0, 1, _SCAN_TEMPERATURES) ** 2
        below = critical.temperature - max(critical.temperature - self._temperatures[0], 1) * spacing
        above = critical.temperature + max(self._temperatures[1] - critical.temperature, 1) * spacing
        density = np.linspace(max(self._densities[0], 1e-3), self._densities[1], _SCAN_DENSITIES)
        rows = [*self._follow(below, density, critical)[::-1], *self._follow(above[1:], density, critical)]
        colder, hotter = np.array(rows[:-1]).T, np.array(rows[1:]).T
        intervals = [
            np.maximum(colder[0], hotter[0]),
            np.minimum(colder[1], hotter[1]),
            np.maximum(colder[2], hotter[2]),
            np.minimum(colder[3], hotter[3]),
        ]
        return np.concatenate([below[::-1], above[1:]])[1:-1], np.array(intervals)

    def _follow(self, temperatures: Floats, density: Floats, critical: CriticalPoint) -> list[list[float]]:
        """Follow the dense branch away from the critical isotherm, one stable run of the grid to the next."""
        rows = []
        looped = temperatures[-1] < critical.temperature
        anchor, floor = (1.5 * critical.density, critical.density) if looped else (critical.density, 0.0)
        for temperature, slope in zip(temperatures, self._slopes(temperatures, density), strict=True):
            unstable = density[~(slope > 0)]
            anchor = density[np.argmin(np.where(slope > 0, np.abs(density - anchor), np.inf))]
            liquid_start = unstable[unstable < anchor].max(initial=floor)
            liquid_end = unstable[unstable > anchor].min(initial=np.inf) - (density[1] - density[0])
            run = density[(density > liquid_start) & (density <= liquid_end)]
            if not run.size:
                raise InputError(f"The equation has no stable dense branch at {temperature:.2f} K.")
            (pressure,) = self.potential.evaluate(["pressure"], np.full(run.size, temperature), run)
            anchor = float(np.interp(1.5 * critical.pressure, pressure, run))
            rows.append([unstable.min(initial=critical.density), liquid_start, anchor, run[-1]])
        return rows

    def limits(self, temperature: Floats, liquid: Mask) -> tuple[Floats, Floats, Floats]:
        """The lowest density, a typical liquid density and the highest density of each point's branch."""
        nodes, intervals = self._branches
        vapour_end, liquid_start, typical, liquid_end = intervals[:, np.searchsorted(nodes, temperature)]
        looped = temperature < self.critical.temperature
        lowest = np.where(looped & liquid, liquid_start, self._densities[0])
        return lowest, typical, np.where(looped & ~liquid, vapour_end, liquid_end)

    @cached_property
    def _gas_factors(self) -> Table:
        """ρRT/p off the liquid branch, over 1/T and the root of the pressure; NaN where there is no such state."""
        rows = np.linspace(1 / self._temperatures[0], 1 / self._temperatures[1], 96)
        columns = np.linspace(1.0, np.sqrt(5 * self._nominal.pressure), 96)
        temperature, pressure = np.repeat(1 / rows, columns.size), np.tile(columns**2, rows.size)
        ideal = pressure / (self._gas_constant * temperature)
        density = self._search(pressure, temperature, np.zeros(ideal.size, bool), ideal)
        return Table(rows, columns, (density / ideal).reshape(rows.size, columns.size))

    def density(self, pressure: Floats, temperature: Floats, liquid: Mask) -> Floats:
        """The density on the chosen branch, or NaN where that branch does not reach the pressure."""
        factor = np.nan_to_num(self._gas_factors.at(1 / temperature, np.sqrt(pressure)), nan=1.0)
        return self._search(pressure, temperature, liquid, factor * pressure / (self._gas_constant * temperature))

    def _search(self, pressure: Floats, temperature: Floats, liquid: Mask, gas_guess: Floats) -> Floats:
        lowest, typical, highest = self.limits(temperature, liquid)
        looped = temperature < self.critical.temperature
        beyond_spinodal = np.where(liquid, -np.inf, np.inf)

        def residual(density: Floats, at: Indices) -> tuple[Floats, Floats]:
            computed, slope = self.potential.evaluate(["pressure", "dp_drho"], temperature[at], density)
            miss = computed - pressure[at]
            unstable = np.flatnonzero(slope <= 0)
            in_loop = unstable[looped[at[unstable]]]
            miss[in_loop] = beyond_spinodal[at[in_loop]]
            slope[unstable] = np.nan
            return miss, slope

        start = np.where(liquid, typical, gas_guess)
        density, converged = solve(residual, start, lowest, highest, step_tolerance=_STEP_TOLERANCE)
        # On a flat isotherm rounding keeps the steps from shrinking, though the pressure is met.
        stuck = np.flatnonzero(~converged)
        if stuck.size:
            (computed,) = self.potential.evaluate(["pressure"], temperature[stuck], density[stuck])
            met = np.abs(computed / pressure[stuck] - 1) < 1e-10
            density[stuck[~met]] = np.nan
        return density

    @cached_property
    def _for_one(self) -> tuple[list[float], list[list[float]], Table]:
        with np.errstate(all="ignore"):
            nodes, intervals = self._branches
            return nodes.tolist(), intervals.T.tolist(), self._gas_factors

    def limits_one(self, temperature: float, liquid: bool) -> tuple[float, float, float]:
        """`limits` for one state."""
        nodes, intervals, _ = self._for_one
        vapour_end, liquid_start, typical, liquid_end = intervals[bisect_left(nodes, temperature)]
        if temperature >= self.critical.temperature:
            return self._densities[0], typical, liquid_end
        return (liquid_start, typical, liquid_end) if liquid else (self._densities[0], typical, vapour_end)

    def density_one(self, pressure: float, temperature: float, liquid: bool) -> float:
        """`density` for one state."""
        _, _, gas_factors = self._for_one
        lowest, start, highest = self.limits_one(temperature, liquid)
        looped = temperature < self.critical.temperature
        if not liquid:
            factor = gas_factors.at_one(1 / temperature, math.sqrt(pressure))
            start = (1.0 if math.isnan(factor) else factor) * pressure / (self._gas_constant * temperature)

        def residual(density: float) -> tuple[float, float]:
            computed, slope = self.potential.evaluate_one(("pressure", "dp_drho"), temperature, density)
            if slope > 0:
                return computed - pressure, slope
            beyond_spinodal = -math.inf if liquid else math.inf
            return beyond_spinodal if looped else computed - pressure, math.nan

        return solve_one(residual, start, lowest, highest, _STEP_TOLERANCE, _ROUNDING * pressure)
