"""How a formulation divides its range: the regions, and the boundaries between them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rahmentafel.props import Formulation
from rahmentafel.props.formulations import ifc_1967
from rahmentafel.schemas.arrays import Floats, Mask

from .regions import CRITICAL_CORE

Labels = NDArray[np.str_]

IF97 = "iapws-if97"
LIQUID_LIMIT = 623.15
"""Where the liquid's equation ends, in IFC-67 and IF97 alike."""
HOT_LIMIT = 1073.15
"""Where region 5 of IF97 begins."""
DENSE_LIMIT = 863.15
"""Where the boundary of regions 2 and 3 reaches 100 MPa."""
_JUST_ACROSS = 1e-7
"""Relative. It is clear of the rounding of any of our lines."""

CRITICAL, SATURATED, WET, CHECK_VALUES = "critical region", "saturation line", "two-phase", "check values"


def _b23(temperature: Floats) -> Floats:
    """The pressure between regions 2 and 3 of IF97, its Eq. (5)."""
    return 1e6 * (0.34805185628969e3 - 0.11671859879975e1 * temperature + 0.10192970039326e-2 * temperature**2)


@dataclass(frozen=True)
class Boundary:
    """A line across which the equation changes. ``along`` maps 0 to 1 onto its pressures and temperatures."""

    name: str
    along: Callable[[Floats], tuple[Floats, Floats]]
    distance: Callable[[Floats, Floats], Floats]
    """Of states (p, T) from the line, relative, in the coordinate that crosses it."""
    across: Callable[[Floats, Floats], tuple[Floats, Floats]]
    """For states (p, T), those just on the other side of the line."""
    isothermal: bool = False


def _just_across(values: Floats, line: Floats | float) -> Floats:
    return np.asarray(line * np.where(values > line, 1 - _JUST_ACROSS, 1 + _JUST_ACROSS))


def _isotherm(name: str, temperature: float, lowest: float, highest: float) -> Boundary:
    return Boundary(
        name,
        lambda share: (lowest * (highest / lowest) ** share, np.full(share.size, temperature)),
        lambda p, T: np.where(p > 0.99 * lowest, np.abs(T / temperature - 1), np.inf),
        lambda p, T: (p, _just_across(T, temperature)),
        isothermal=True,
    )


def _curve(name: str, pressure: Callable[[Floats], Floats], coldest: float, hottest: float) -> Boundary:
    def along(share: Floats) -> tuple[Floats, Floats]:
        temperature = np.round(coldest + (hottest - coldest) * share, 4)
        return pressure(temperature), temperature

    def distance(p: Floats, T: Floats) -> Floats:
        nearest = np.clip(T, coldest, hottest)
        return np.maximum(np.abs(p / pressure(nearest) - 1), np.abs(T / nearest - 1))

    def across(p: Floats, T: Floats) -> tuple[Floats, Floats]:
        return _just_across(p, pressure(np.clip(T, coldest, hottest))), T

    return Boundary(name, along, distance, across)


class RegionMap:
    """The regions of a formulation. A transport equation has those of its equation of state."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation = formulation
        self.equation_of_state = (formulation.equation_of_state or formulation).id
        self.critical = formulation.critical_point
        self.dense_boundary = {IF97: _b23, "ifc-1967": ifc_1967.boundary_pressure}.get(self.equation_of_state)

    def vapour_pressure(self, temperature: Floats) -> Floats:
        """Beyond the ends of the line, that of the nearer end."""
        with np.errstate(all="ignore"):
            return self.formulation.model.boiling_pressure(temperature)

    def is_liquid(self, pressure: Floats, temperature: Floats) -> Mask:
        """Whether states are below the critical temperature and above the vapour pressure."""
        return (temperature < self.critical.temperature) & (pressure > self.vapour_pressure(temperature))

    def is_near_critical(self, pressure: Floats, temperature: Floats) -> Mask:
        """Whether states lie in the `CRITICAL_CORE`."""
        is_warm = CRITICAL_CORE.holds_temperature(temperature / self.critical.temperature)
        return is_warm & CRITICAL_CORE.holds_pressure(pressure / self.critical.pressure)

    def regions(self, pressure: Floats, temperature: Floats, liquid: Mask) -> Labels:
        """The name of the region that holds each single-phase state."""
        if self.dense_boundary is None:
            beyond = (temperature >= self.critical.temperature) & (pressure >= self.critical.pressure)
            return np.select([liquid, beyond], ["liquid", "supercritical"], "vapour")
        cold = liquid & (temperature <= LIQUID_LIMIT)
        between = (temperature > LIQUID_LIMIT) & (temperature < DENSE_LIMIT)
        dense = between & (pressure > self.dense_boundary(temperature))
        if self.equation_of_state == IF97:
            return np.select([cold, dense, temperature > HOT_LIMIT], ["region 1", "region 3", "region 5"], "region 2")
        return np.select([cold, liquid, dense], ["subregion 1", "subregion 4", "subregion 3"], "subregion 2")

    def boundaries(self) -> list[Boundary]:
        """The saturation line first, then the boundaries between equations."""
        lowest = self.formulation.model.lowest_saturation
        lines = [_curve("the saturation line", self.vapour_pressure, lowest, self.critical.temperature)]
        if self.dense_boundary is not None:
            junction = float(self.dense_boundary(np.array([LIQUID_LIMIT]))[0])
            lines.append(_isotherm("the boundary at 623.15 K", LIQUID_LIMIT, junction, 100e6))
            lines.append(_curve("the boundary of regions 2 and 3", self.dense_boundary, LIQUID_LIMIT, DENSE_LIMIT))
        if self.formulation.id == IF97:
            lines.append(_isotherm("the boundary at 1073.15 K", HOT_LIMIT, 1e3, 50e6))
        return lines
