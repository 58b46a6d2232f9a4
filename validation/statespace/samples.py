"""Draws the states that are asked. Each family is a low-discrepancy sequence, so fewer states are a subset of more.

No random number generator is used: a file of questions must come out the same under every version of numpy.
"""

import math
from collections.abc import Iterator

import numpy as np

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats

from .formulation_regions import LIQUID_LIMIT, RegionMap

DEFAULT_STATES = 4000
_STEPS = 1.2207440846057595 ** -np.arange(1.0, 4.0)
"""Powers of the root of x⁴ = x + 1, whose multiples fill a cube evenly."""
_NEAREST_TO_CRITICAL = 5e-5
"""Relative, in temperature: 0.03 K for water."""

Pair = tuple[Floats, Floats]


def rounded(values: Floats) -> Floats:
    """Nine digits, which survive a spreadsheet and keep a reproducing line short."""
    return np.array([float(f"{value:.9g}") for value in values])


def _between(lowest: float, highest: float, share: Floats) -> Floats:
    """Evenly in the logarithm."""
    return np.asarray(lowest * (highest / lowest) ** share)


def _either_side(nearest: float, farthest: float, share: Floats) -> Floats:
    """Factors just below and just above 1, evenly in the logarithm of their distance from it."""
    signed = 2 * share - 1
    return np.asarray(1 + np.sign(signed) * _between(nearest, farthest, np.abs(signed)))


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
        """Pressures and temperatures."""
        families = [*self._corners(), *self._interior(), *self._edges(), *self._boundaries()]
        pressure, temperature = (np.concatenate(column) for column in zip(*families, strict=True))
        return rounded(pressure), rounded(temperature)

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
        # Backward functions choose the region by lines of their own, and cannot be asked as close.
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
