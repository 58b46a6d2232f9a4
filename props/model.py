"""What the flashes need from an equation of state. Everything here works on one-dimensional blocks in SI.

A method whose name ends in ``_one`` is the twin, for one state in floats, of the method without that ending. It goes
through the arrays unless a model has a faster way.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from types import MappingProxyType
from typing import NamedTuple, TypeVar

import numpy as np

from rahmentafel.schemas.arrays import Codes, Floats, Indices, Mask

from .composites import parts_of
from .pickling import Picklable
from .roots import solve, solve_one

SLACK = 1e-11
"""Relative margin on the limits of a range, so that rounding cannot put a limit itself outside."""
OF_THE_LINE = ("vapour_pressure", "surface_tension")
"""The quantities of the saturation line that a state gives at its own temperature."""
_BOILING_TOLERANCE = 1e-12
_WIDEST_GAP = 0.02
"""No jump between two equations is this wide in density; a search that misses by more has met the end of a branch."""

Numbers = TypeVar("Numbers", float, Floats)


class Points(NamedTuple):
    """Single-phase states. ``region`` tells a model which of its equations holds."""

    temperature: Floats
    pressure: Floats
    density: Floats
    region: Codes

    def take(self, where: Indices | Mask | slice) -> "Points":
        return Points(self.temperature[where], self.pressure[where], self.density[where], self.region[where])

    def put(self, where: Indices | Mask | slice, points: "Points") -> None:
        self.temperature[where], self.pressure[where], self.density[where], self.region[where] = points

    @staticmethod
    def empty(size: int) -> "Points":
        return Points(np.full(size, np.nan), np.full(size, np.nan), np.full(size, np.nan), np.zeros(size, np.uint8))


Point = tuple[float, float, float, int]
"""One of the `Points`."""


def as_points(point: Point) -> Points:
    """A block of one."""
    temperature, pressure, density, region = point
    return Points(np.array([temperature]), np.array([pressure]), np.array([density]), np.array([region], np.uint8))


class CriticalPoint(NamedTuple):
    """In K, Pa and kg/m³."""

    temperature: float
    pressure: float
    density: float


@dataclass(frozen=True)
class Range:
    """The range of validity: a box in temperature and pressure, less what the two rules cut away.

    Temperatures are in K on the formulation's own scale, and pressures in Pa. ``str()`` gives it in words.
    """

    min_temperature: float
    max_temperature: float
    max_pressure: float
    detail: str = ""
    min_pressure: float = 0.0
    ceilings: tuple[tuple[float, float], ...] = ()
    """Pairs (p, T) in rising p: above the pressure p the range ends at the temperature T."""
    too_cold: Callable[[Points], Mask] | None = None
    """Marks states beyond a boundary on the cold side of each isobar, such as the melting line."""
    excluded: Callable[[Points], Mask] | None = None
    """Marks states in a hole of the range."""
    coldest_pressure: float = 0.0
    """Where the cold boundary turns. Below this pressure compression melts the solid, as it does ice."""

    def __str__(self) -> str:
        box = f"{self.min_temperature:g} to {self.max_temperature:g} K, up to {self.max_pressure / 1e6:g} MPa"
        return f"{box}; {self.detail}" if self.detail else box

    def within(self, other: "Range") -> "Range":
        """This range, cut down to the box and the ceilings of another."""
        return replace(
            self,
            min_temperature=max(self.min_temperature, other.min_temperature),
            max_temperature=min(self.max_temperature, other.max_temperature),
            max_pressure=min(self.max_pressure, other.max_pressure),
            ceilings=tuple(sorted(other.ceilings + self.ceilings)),
            detail="; ".join(filter(None, (self.detail, other.detail))),
        )

    def hottest(self, pressure: Floats) -> Floats | float:
        """The highest temperature in range at each pressure."""
        limit: Floats | float = self.max_temperature
        for above, temperature in self.ceilings:
            limit = np.where(pressure > above * (1 + SLACK), np.minimum(limit, temperature), limit)
        return limit

    def holds_pressure(self, pressure: Floats) -> Mask:
        return (pressure <= self.max_pressure * (1 + SLACK)) & (pressure >= self.min_pressure * (1 - SLACK))

    def holds_temperature(self, temperature: Floats, hottest: Floats | float | None = None) -> Mask:
        top = self.max_temperature if hottest is None else hottest
        return (temperature >= self.min_temperature * (1 - SLACK)) & (temperature <= top * (1 + SLACK))

    def in_box(self, pressure: Floats, temperature: Floats) -> Mask:
        return self.holds_pressure(pressure) & self.holds_temperature(temperature, self.hottest(pressure))

    def in_box_one(self, pressure: float, temperature: float) -> bool:
        """`in_box` for one state."""
        hottest = self.max_temperature
        for above, ceiling in self.ceilings:
            if pressure > above * (1 + SLACK):
                hottest = min(hottest, ceiling)
        holds_temperature = self.min_temperature * (1 - SLACK) <= temperature <= hottest * (1 + SLACK)
        return holds_temperature and self.min_pressure * (1 - SLACK) <= pressure <= self.max_pressure * (1 + SLACK)

    def cuts(self, points: Points) -> Mask:
        """Which states either rule takes out of the box."""
        cut = np.zeros(points.temperature.size, dtype=bool)
        for rule in (self.too_cold, self.excluded):
            if rule is not None:
                cut |= rule(points)
        return cut


class Model(Picklable, ABC):
    """An equation of state. A value that cannot be computed is NaN; ranges are enforced by the caller."""

    range: Range
    critical: CriticalPoint
    gas_constant: float
    lowest_saturation: float
    """The temperature at which the saturation line starts."""
    has_liquid: bool = True
    quantity_ranges: Mapping[str, Range] = MappingProxyType({})
    """The published ranges of quantities that have an equation of their own, such as the viscosity."""

    def range_of(self, quantity: str) -> Range:
        """Where both the model and the quantity's own equation hold."""
        if quantity in OF_THE_LINE:
            return Range(self.lowest_saturation, self.critical.temperature, self.range.max_pressure)
        return reduce(Range.within, self.own_ranges(quantity), self.range)

    def own_ranges(self, quantity: str) -> list[Range]:
        """The ranges of the separate equations that a quantity needs."""
        return [self.quantity_ranges[part] for part in parts_of(quantity) if part in self.quantity_ranges]

    @abstractmethod
    def at_pressure(self, pressure: Floats, temperature: Floats, liquid: Mask) -> Points:
        """The states on the liquid or the vapour branch. ``liquid`` is false above the critical temperature."""

    @abstractmethod
    def vapour_pressure(self, temperature: Floats) -> Floats:
        """The saturation pressure, for temperatures up to the critical one."""

    @abstractmethod
    def properties(self, names: Sequence[str], points: Points) -> list[Floats]:
        """The named properties of single-phase states."""

    def surface_tension(self, temperature: Floats) -> Floats:
        """The surface tension of the saturated liquid. It is NaN unless the model has an equation for it."""
        return np.full(temperature.size, np.nan)

    def at_density(self, temperature: Floats, density: Floats, liquid: Mask) -> tuple[Points, Mask]:
        """The states of given density, and which of them fall in a jump between two of the model's equations."""
        states = Points.empty(density.size)

        def residual(pressure: Floats, at: Indices) -> tuple[Floats, Floats]:
            trial = self.at_pressure(pressure, temperature[at], liquid[at])
            states.put(at, trial)
            (dp_drho,) = self.properties(["dp_drho"], trial)
            # A state that cannot be computed, or is unstable, lies beyond the end of the branch.
            stable = (trial.density > 0) & (dp_drho > 0)
            return np.where(stable, np.log(trial.density / density[at]), np.inf), 1 / (trial.density * dp_drho)

        subcritical = temperature < self.critical.temperature
        saturation = self.boiling_pressure(temperature)
        ideal = density * self.gas_constant * temperature
        lowest = np.where(liquid, saturation, np.maximum(1e-3 * ideal, self.range.min_pressure))
        highest = np.where(subcritical & ~liquid, saturation, self.highest_pressure(temperature))
        start = np.where(liquid, saturation, ideal)
        pressure, converged = solve(residual, start, lowest, highest, residual_tolerance=1e-13)
        step = np.full(density.size, np.inf)
        stuck = np.flatnonzero(~converged & np.isfinite(pressure))
        step[stuck] = np.abs(np.divide(*residual(pressure[stuck], stuck)))
        miss = np.abs(states.density / density - 1)
        found = converged | (step < 1e-9 * pressure) | (miss < 2 * SLACK)
        interior = (pressure > lowest * (1 + SLACK)) & (pressure < highest * (1 - SLACK))
        gap = ~found & interior & (miss < _WIDEST_GAP)
        states.density[found] = density[found]
        states.pressure[~found & ~gap] = np.nan
        return states, gap

    def boiling_pressure(self, temperature: Floats) -> Floats:
        """The vapour pressure at any temperature: beyond the ends of the line, that of the nearer end."""
        return self.vapour_pressure(np.clip(temperature, self.lowest_saturation, self.critical.temperature))

    def highest_pressure(self, temperature: Floats) -> Floats | float:
        """How far up the search for a pressure may go."""
        return 2 * self.range.max_pressure

    @cached_property
    def _saturation_line(self) -> tuple[Floats, Floats, Floats]:
        """A coarse table of ln p, T and d(ln p)/dT, to start and steer the inversion."""
        temperature = np.linspace(self.lowest_saturation, self.critical.temperature, 512)
        log_pressure = np.log(self.vapour_pressure(temperature))
        return log_pressure, temperature, np.gradient(log_pressure, temperature, edge_order=2)

    def saturation_temperature(self, pressure: Floats) -> Floats:
        """The inverse of `vapour_pressure`; NaN beyond the ends of the line."""
        log_table, temperature_table, slope_table = self._saturation_line
        target = np.log(pressure)
        on_line = np.flatnonzero((target >= log_table[0] - SLACK) & (pressure <= self.critical.pressure * (1 + SLACK)))
        target = target[on_line]
        node = np.minimum(np.searchsorted(log_table, target), log_table.size - 1)
        slope = slope_table[node]

        def residual(temperature: Floats, at: Indices) -> tuple[Floats, Floats]:
            return np.log(self.vapour_pressure(temperature)) - target[at], slope[at]

        start = temperature_table[node] + (target - log_table[node]) / slope
        result = np.full(pressure.size, np.nan)
        coldest, hottest = temperature_table[[0, -1]]
        result[on_line], _ = solve(residual, start, coldest, hottest, step_tolerance=_BOILING_TOLERANCE)
        return result

    def at_pressure_one(self, pressure: float, temperature: float, liquid: bool) -> Point:
        with np.errstate(all="ignore"):
            points = self.at_pressure(np.array([pressure]), np.array([temperature]), np.array([liquid]))
        return temperature, pressure, points.density.item(), points.region.item()

    def at_density_one(self, temperature: float, density: float, liquid: bool, guess: float = math.nan) -> Point:
        """``guess`` is a pressure to start from. If no state has this density, the result is the last one tried."""
        trial: Point

        def residual(pressure: float) -> tuple[float, float]:
            nonlocal trial
            trial = self.at_pressure_one(pressure, temperature, liquid)
            (dp_drho,) = self.properties_one(("dp_drho",), trial)
            if not (trial[2] > 0 and dp_drho > 0):
                return math.inf, math.nan
            if liquid:
                return math.log(trial[2] / density), 1 / (trial[2] * dp_drho)
            return trial[2] / density - 1, 1 / (density * dp_drho)

        ideal = density * self.gas_constant * temperature
        lowest = max(1e-3 * ideal, self.range.min_pressure)
        highest = float(self.highest_pressure(np.array(temperature)))
        if temperature < self.critical.temperature:
            saturation = self.vapour_pressure_one(max(temperature, self.lowest_saturation))
            lowest, highest = (saturation, highest) if liquid else (lowest, saturation)
        start = guess if not math.isnan(guess) else lowest if liquid else ideal
        pressure = solve_one(residual, start, lowest, highest, 1e-11, 1e-13)
        return trial if math.isnan(pressure) else (temperature, pressure, density, trial[3])

    def vapour_pressure_one(self, temperature: float) -> float:
        with np.errstate(all="ignore"):
            return float(self.vapour_pressure(np.array([temperature]))[0])

    def properties_one(self, names: tuple[str, ...], point: Point) -> Sequence[float]:
        with np.errstate(all="ignore"):
            return [values.item() for values in self.properties(names, as_points(point))]

    @cached_property
    def saturation_nodes(self) -> tuple[list[float], list[float], list[float]]:
        """The table of ln p, T and d(ln p)/dT, in lists, which are faster to read one by one."""
        with np.errstate(all="ignore"):
            log_pressure, temperature, slope = self._saturation_line
        return log_pressure.tolist(), temperature.tolist(), slope.tolist()

    def saturation_temperature_one(self, pressure: float) -> float:
        log_table, temperature_table, slope_table = self.saturation_nodes
        target = math.log(pressure)
        if target < log_table[0] or pressure > self.critical.pressure:
            return math.nan
        if target >= log_table[-1]:  # a separate equation can end just below the critical pressure
            return self.critical.temperature
        node = bisect_left(log_table, target)
        slope = slope_table[node]

        def residual(temperature: float) -> tuple[float, float]:
            return math.log(self.vapour_pressure_one(temperature)) - target, slope

        start = temperature_table[node] + (target - log_table[node]) / slope
        return solve_one(residual, start, temperature_table[0], temperature_table[-1], _BOILING_TOLERANCE)
