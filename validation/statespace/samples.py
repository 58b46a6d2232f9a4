"""The seeded states. Each family is a low-discrepancy sequence, so fewer states are a subset of more.

No random number generator is used: a file of questions must come out the same under every version of numpy.
Users' files refer to the states by number, so a family never changes. A new one goes into a new version of the set.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats

from . import if97_subregions as subregions
from .formulation_regions import DENSE_LIMIT, HOT_LIMIT, IF97, LIQUID_LIMIT, RegionMap

DEFAULT_STATES = 4000
_STEPS = 1.2207440846057595 ** -np.arange(1.0, 4.0)
"""Powers of the root of x⁴ = x + 1, whose multiples fill a cube evenly."""
_NEAREST_TO_CRITICAL = 5e-5
"""Relative, in temperature: 0.03 K for water."""
_QUADRANTS = ((-1, -1), (-1, 1), (1, -1), (1, 1))
_SLOPES = (2, 6, 20)
"""d ln p / d ln T of rays from a junction. They pass below, between and above the lines, whose slopes are 4 to 8."""

Pair = tuple[Floats, Floats]


def rounded(values: Floats, digits: int = 9) -> Floats:
    """Values to so many significant digits, and thus the same on every machine.

    Nine survive a spreadsheet, and keep a reproducing line short.
    """
    return np.array([float(f"{value:.{digits}g}") for value in values])


def _between(lowest: float, highest: float, share: Floats) -> Floats:
    """Evenly in the logarithm."""
    return np.asarray(lowest * (highest / lowest) ** share)


def _either_side(nearest: float, farthest: float, share: Floats) -> Floats:
    """Factors just below and just above 1, evenly in the logarithm of their distance from it."""
    signed = 2 * share - 1
    return np.asarray(1 + np.sign(signed) * _between(nearest, farthest, np.abs(signed)))


def _joined(families: list[Pair]) -> Pair:
    pressure, temperature = (np.concatenate(column) for column in zip(*families, strict=True))
    return rounded(pressure), rounded(temperature)


class Sampler:
    """Families of states in and around the range of a formulation. Those outside are dropped afterwards."""

    def __init__(self, layout: RegionMap, states: int, seed: int) -> None:
        self.layout, self.seed = layout, seed
        self.share = states / DEFAULT_STATES
        self.range = layout.formulation.range
        self.lowest_pressure = max(1.001 * self.range.min_pressure, 10.0)

    def _cube(self, count: int) -> Floats:
        """Three rows of numbers between 0 and 1."""
        start = self.seed % 100_003 * np.sqrt([2.0, 3.0, 5.0]) + 0.5
        return np.asarray((start + np.arange(1, math.ceil(count * self.share) + 1)[:, None] * _STEPS).T % 1)

    def single_phase(self) -> Pair:
        """Pressures and temperatures over the whole range."""
        return _joined([*self._corners(), *self._interior(), *self._edges(), *self._boundaries()])

    def single_phase_at_junctions(self) -> Pair:
        """Pressures and temperatures around the ends of each boundary, and along the lines of backward equations."""
        families = [*self._junctions(), *self._on_isotherms()]
        if self.layout.formulation.id == IF97:
            families += [*self._caloric_subregions(), *self._volume_subregions()]
        return _joined(families)

    def saturated_at_junctions(self) -> Pair:
        """Temperatures and qualities on both sides of each point at which another line meets the saturation line."""
        temperatures = [np.zeros(0)]
        if self.layout.dense_boundary is not None:
            # One state in each decade of the distance, as programs round this junction to 3 to 7 digits.
            distances = np.outer([1e-6, 1e-5, 1e-4, 1e-3], 10 ** self._cube(3)[0]).ravel()
            temperatures += [LIQUID_LIMIT * (1 - distances), LIQUID_LIMIT * (1 + distances)]
        if self.layout.formulation.id == IF97:
            pressures = [
                1e6 * limit for limit in subregions.VOLUME_BANDS if 1e6 * limit < self.layout.critical.pressure
            ]
            junctions = self.layout.formulation.saturation(pressure=pressures).temperature
            distances = _between(1e-6, 1e-4, self._cube(1)[0])
            temperatures += [np.outer(junctions, 1 + sign * distances).ravel() for sign in (-1, 1)]
        temperature = rounded(np.concatenate(temperatures))
        return np.repeat(temperature, 3), np.tile([0.0, 1.0, 0.6], temperature.size)

    def saturated(self) -> Pair:
        """Temperatures and qualities: the liquid, the vapour and a mixture at each temperature."""
        triple = FLUIDS[self.layout.formulation.fluid].triple_temperature
        coldest, critical = triple + 0.02, self.layout.critical.temperature
        even, mixed, _ = self._cube(70)
        close, mixed_close, _ = self._cube(30)
        near_critical = critical * (1 - _between(_NEAREST_TO_CRITICAL, 0.04, close))
        temperature = np.concatenate([[coldest], coldest + (0.999 * critical - coldest) * even, near_critical])
        mixture = np.round(0.02 + 0.96 * np.concatenate([[0.5], mixed, mixed_close]), 3)
        quality = np.column_stack([np.zeros(mixture.size), np.ones(mixture.size), mixture])
        return np.repeat(rounded(temperature), 3), quality.ravel()

    def _interior(self) -> Iterator[Pair]:
        limits, (Tc, pc, _) = self.range, self.layout.critical
        x, y, _ = self._cube(1000)
        temperature = _between(limits.min_temperature, limits.max_temperature, y)
        yield _between(self.lowest_pressure, limits.max_pressure, x), temperature
        x, y, _ = self._cube(700)
        yield limits.max_pressure * x, _between(limits.min_temperature, limits.max_temperature, y)
        x, y, _ = self._cube(450)
        yield pc * _between(0.7, 4.5, x**2), Tc * _between(0.96, 1.34, y**2)
        x, y, _ = self._cube(250)
        temperature = Tc * _either_side(_NEAREST_TO_CRITICAL, 0.015, y)
        yield self._ridge(temperature) * _either_side(1e-4, 0.04, x), temperature
        x, y, _ = self._cube(200)  # here lie most of the narrow subregions of IF97's backward equations
        temperature = Tc * (1.001 + 0.04 * y**2)
        yield self._ridge(temperature) * _either_side(2e-3, 0.1, x), temperature

    def _ridge(self, temperature: Floats) -> Floats:
        """The saturation line and its straight continuation, along which the properties change fastest."""
        Tc = self.layout.critical.temperature
        below, top = self.layout.vapour_pressure(np.array([Tc - 0.1, Tc]))
        continued = top + (top - below) / 0.1 * (temperature - Tc)
        return np.where(temperature < Tc, self.layout.vapour_pressure(temperature), continued)

    def _limits(self) -> tuple[list[float], list[float]]:
        """The pressures and temperatures at which the range ends."""
        limits = self.range
        pressures = [self.lowest_pressure, limits.max_pressure, *(above for above, _ in limits.ceilings)]
        # An upper limit such as 1073.15 K would come out a hair beyond itself in a model that works in °C.
        hottest = [T - 1e-4 for T in (limits.max_temperature, *(ceiling for _, ceiling in limits.ceilings))]
        triple = FLUIDS[self.layout.formulation.fluid].triple_temperature
        return pressures, [limits.min_temperature, triple + 0.02, *hottest]

    def _corners(self) -> Iterator[Pair]:
        pressure, temperature = np.meshgrid(*self._limits())
        yield pressure.ravel(), temperature.ravel()

    def _edges(self) -> Iterator[Pair]:
        pressures, temperatures = self._limits()
        share = self._cube(40)[0]
        for limit in pressures:
            yield np.full(share.size, limit), _between(self.range.min_temperature, self.range.max_temperature, share)
        for limit in temperatures:
            yield _between(self.lowest_pressure, self.range.max_pressure, share), np.full(share.size, limit)

    def _boundaries(self) -> Iterator[Pair]:
        """Both sides of each line. Where the line itself is found by iteration, states keep farther from it."""
        dense = self.layout.dense_boundary
        place, offset, _ = self._cube(160)
        across = _either_side(1e-5 if dense is None else 1e-7, 1e-2, offset)
        # Backward functions choose the region by lines of their own, and cannot be called as close.
        wider_place, wider_offset, _ = self._cube(100)
        place = np.concatenate([place, wider_place**2])
        across = np.concatenate([across, _either_side(2.1e-3, 1e-2, wider_offset)])
        for boundary in self.layout.boundaries():
            pressure, temperature = boundary.along(0.999 * place)
            yield (pressure, temperature * across) if boundary.isothermal else (pressure * across, temperature)
        if dense is not None:  # three regions meet here
            x, y, _ = self._cube(100)
            junction = dense(np.array([LIQUID_LIMIT]))
            yield junction * _either_side(1e-6, 1e-2, x), LIQUID_LIMIT * _either_side(1e-7, 2e-3, y)

    def _junction_points(self) -> Iterator[tuple[float, float]]:
        """Where a boundary ends on another one, or on a limit of the range. The critical point has its own family."""
        triple = FLUIDS[self.layout.formulation.fluid].triple_temperature
        yield float(self.layout.vapour_pressure(np.array([triple]))[0]), triple
        if (dense := self.layout.dense_boundary) is not None:
            yield float(dense(np.array([LIQUID_LIMIT]))[0]), LIQUID_LIMIT
            yield self.range.max_pressure, LIQUID_LIMIT
            yield self.range.max_pressure, DENSE_LIMIT
        if self.layout.formulation.id == IF97:
            yield from self.range.ceilings
            yield self.lowest_pressure, HOT_LIMIT

    def _junctions(self) -> Iterator[Pair]:
        """Each of the four quadrants around a junction: close to it, and where backward functions are called."""
        share = self._cube(1)[0]
        distance = np.concatenate([_between(1e-5, 1e-3, share), _between(5e-3, 3e-2, share)])
        for (pressure, temperature), signs, slope in product(self._junction_points(), _QUADRANTS, _SLOPES):
            yield pressure * (1 + signs[0] * distance), temperature * (1 + signs[1] * distance / slope)

    def _on_isotherms(self) -> Iterator[Pair]:
        """Exactly on a boundary, where two strict inequalities leave a hole."""
        for boundary in self.layout.boundaries():
            if boundary.isothermal:
                yield boundary.along(0.05 + 0.9 * self._cube(4)[0])

    def _caloric_subregions(self) -> Iterator[Pair]:
        """Both sides of the lines that choose IF97's equations of (p, h), (p, s) and (h, s).

        A neighbour's equation still holds a little beyond its line, so the states reach some way from it.
        """
        formulation, highest = self.layout.formulation, self.range.max_pressure
        place, offset, _ = self._cube(80)
        for lowest, entropy in (
            (subregions.LOWEST_PRESSURE_2C, subregions.ENTROPY_2BC),
            (self.layout.critical.pressure, subregions.ENTROPY_3AB),
        ):
            for sign in (-1, 1):
                pressure = _between(lowest, highest, place)
                state = formulation.state(
                    pressure=pressure, entropy=entropy * (1 + sign * _between(2e-3, 0.05, offset))
                )
                dry = state.ok & np.isnan(state.quality)
                yield pressure[dry], np.round(state.temperature[dry], 3)
        place, offset, _ = self._cube(20)
        boiling = formulation.saturation(pressure=subregions.PRESSURE_2AB).temperature
        for sign in (-1, 1):
            pressure = subregions.PRESSURE_2AB * (1 + sign * _between(1e-3, 0.4, offset))
            yield pressure, _between(1.01 * boiling, HOT_LIMIT, place)
        # The line between 2b and 2c does not reach below this strip of vapour, and its equation has no root in part.
        pressure = _between(subregions.PRESSURE_2AB, 1.2 * subregions.LOWEST_PRESSURE_2C, place)
        boiling_line = formulation.saturation(pressure=pressure).temperature
        yield pressure, np.round(boiling_line * (1 + _between(5e-4, 0.05, offset)), 3)

    def _volume_subregions(self) -> Iterator[Pair]:
        """Both sides of the lines and isobars that choose among the 26 equations v(p, T) of region 3."""
        place, offset, _ = self._cube(4)
        for (name, span), sign in product(subregions.line_spans().items(), (-1, 1)):
            megapascal = _between(*span, place)
            line = subregions.line_temperature(name, megapascal)
            yield 1e6 * megapascal, line * (1 + sign * _between(1e-6, 2e-4, offset))
        for limit, sign in product(list(subregions.VOLUME_BANDS)[:-1], (-1, 1)):
            megapascal = limit * (1 + sign * _between(1e-5, 2e-3, offset))
            middle = subregions.line_temperature("ef", megapascal)
            yield 1e6 * megapascal, middle * _either_side(3e-4, 0.015, place)
