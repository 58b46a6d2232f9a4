"""What every flash returns, and the steps that all of them share."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Codes, Floats, Indices, Mask

from .model import Model, Points

ON_SATURATION = 1e-9
"""A pressure this close to the vapour pressure, relatively, counts as on the line."""
OWN_LOOP = 0.01
"""How far from the critical temperature, relatively, a potential's own loop can lie beside the saturation line."""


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

    def take(self, where: Indices | Mask) -> "Solution":
        return Solution(self.points.take(where), self.quality[where], self.status[where])

    @property
    def found(self) -> Mask:
        """Which points have a result."""
        return self.status <= Status.GAP

    @staticmethod
    def outside(size: int) -> "Solution":
        status = np.full(size, Status.OUT_OF_RANGE, np.uint8)
        return Solution(Points.empty(size), np.full(size, np.nan), status)


def judge(model: Model, points: Points, liquid: Mask, strict: bool) -> Solution:
    """Give single-phase states their status."""
    found = (points.density > 0) & (points.pressure > 0) & np.isfinite(points.density)
    status = np.where(found, np.uint8(Status.OK), np.uint8(Status.NOT_CONVERGED))
    if strict:
        outside = ~model.range.in_box(points.pressure, points.temperature) | model.range.cuts(points)
        if not model.has_liquid:
            outside |= liquid
        status[outside] = Status.OUT_OF_RANGE
    return Solution(points, np.full(liquid.size, np.nan), status)


def stable_state(model: Model, pressure: Floats, temperature: Floats, liquid: Mask) -> Points:
    """The states on the branch that the saturation line calls for.

    Very near the critical point a separate vapour-pressure equation can miss the potential's own small loop. The
    isotherm then has one root only, on the other branch.
    """
    points = model.at_pressure(pressure, temperature, liquid)
    missed = np.flatnonzero(np.isnan(points.density))
    missed = missed[np.abs(temperature[missed] / model.critical.temperature - 1) < OWN_LOOP]
    if missed.size:
        other = model.at_pressure(pressure[missed], temperature[missed], ~liquid[missed])
        points.density[missed], points.region[missed] = other.density, other.region
    return points


def saturated_states(model: Model, pressure: Floats, temperature: Floats) -> tuple[Points, Points]:
    """The liquid and the vapour at a saturation pressure and temperature."""
    below = temperature < model.critical.temperature
    liquid = stable_state(model, pressure, temperature, below)
    vapour = stable_state(model, pressure, temperature, np.zeros(below.size, bool))
    return liquid, vapour


def mix(model: Model, liquid: Points, vapour: Points, quality: Floats, strict: bool) -> Solution:
    """Two-phase states; a quality of exactly 0 or 1 is the saturated phase alone."""
    all_liquid, all_vapour = quality == 0, quality == 1
    of_liquid = judge(model, liquid, np.ones(quality.size, bool), strict).status
    of_vapour = judge(model, vapour, np.zeros(quality.size, bool), strict).status
    status = np.where(all_liquid, of_liquid, np.where(all_vapour, of_vapour, np.maximum(of_liquid, of_vapour)))
    mixed = 1 / ((1 - quality) / liquid.density + quality / vapour.density)
    density = np.where(all_liquid, liquid.density, np.where(all_vapour, vapour.density, mixed))
    region = np.where(all_liquid, liquid.region, vapour.region)
    return Solution(Points(vapour.temperature, vapour.pressure, density, region), quality, status)


def read_property(model: Model, name: str, points: Points) -> Floats:
    """One property of single-phase states, or their specific volume."""
    return 1 / points.density if name == "specific_volume" else model.properties([name], points)[0]


def is_wet(quality: Floats) -> Mask:
    """Which states hold both phases."""
    return (quality > 0) & (quality < 1)


def additive_properties(model: Model, names: Sequence[str], points: Points, quality: Floats) -> list[Floats]:
    """Enthalpy, entropy or internal energy, of wet states too."""
    wet = is_wet(quality)
    if not wet.any():
        return model.properties(names, points)
    results = np.empty((len(names), wet.size))
    results[:, ~wet] = model.properties(names, points.take(~wet))
    sides = saturated_states(model, points.pressure[wet], points.temperature[wet])
    liquid, vapour = (np.array(model.properties(names, side)) for side in sides)
    results[:, wet] = liquid + quality[wet] * (vapour - liquid)
    return list(results)
