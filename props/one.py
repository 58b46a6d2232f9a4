"""One solved state in floats, and the steps that all flashes for one state share. This is the twin of `solution`."""

import math
from typing import NamedTuple

import numpy as np

from .model import Model, Point, as_points
from .solution import OWN_LOOP


class One(NamedTuple):
    """A solved state. If it is wet, ``sides`` holds its liquid and its vapour."""

    point: Point
    quality: float = math.nan
    sides: tuple[Point, Point] | None = None


def in_range(model: Model, point: Point, liquid: bool) -> bool:
    """Whether a state was found, and is in range."""
    temperature, pressure, density, _ = point
    valid = model.range
    if not (0 < density < math.inf and pressure > 0 and valid.in_box_one(pressure, temperature)):
        return False
    if liquid and not model.has_liquid:
        return False
    if valid.too_cold is None and valid.excluded is None:
        return True
    with np.errstate(all="ignore"):
        return not valid.cuts(as_points(point))[0]


def stable_point(model: Model, pressure: float, temperature: float, liquid: bool) -> Point:
    """The twin of `stable_state`."""
    point = model.at_pressure_one(pressure, temperature, liquid)
    if math.isnan(point[2]) and abs(temperature / model.critical.temperature - 1) < OWN_LOOP:
        return model.at_pressure_one(pressure, temperature, not liquid)
    return point


def saturated_sides(model: Model, pressure: float, temperature: float) -> tuple[Point, Point]:
    """The liquid and the vapour at a saturation pressure and temperature."""
    return stable_point(model, pressure, temperature, True), stable_point(model, pressure, temperature, False)


def mix_one(model: Model, liquid: Point, vapour: Point, quality: float) -> One | None:
    """A wet state. A quality of exactly 0 or 1 is the saturated phase alone."""
    if quality in (0, 1):
        point = vapour if quality else liquid
        return One(point, quality) if in_range(model, point, quality == 0) else None
    if not (0 < quality < 1 and in_range(model, liquid, True) and in_range(model, vapour, False)):
        return None
    temperature, pressure, vapour_density, region = vapour
    density = 1 / ((1 - quality) / liquid[2] + quality / vapour_density)
    return One((temperature, pressure, density, region), quality, (liquid, vapour))
