"""What a program gives if it puts a state on the other side of a boundary."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices

from ..statespace.state_set import states_at
from .reference import Reference

DEFAULT_BOUNDARY_BAND = 1e-8
"""The states have nine digits, so this band holds only those that lie on a boundary."""
WIDEST_BOUNDARY_BAND = 0.05


@dataclass(frozen=True, eq=False)
class OtherSide:
    """For some states near one boundary, their neighbours just across it."""

    is_saturation_line: bool
    numbers: Indices
    neighbours: Reference
    steps: Floats
    """Two rows: from each neighbour to its state, in the coordinates of `Reference.slopes`."""

    def continuation(self, quantity: str) -> Floats:
        """How far the neighbour's value changes on the way to the state, to first order."""
        return np.asarray((self.neighbours.slopes(quantity) * self.steps).sum(axis=0))


def require_boundary_band(width: float) -> None:
    """Refuse one that would hide a whole region."""
    if not 0 <= width <= WIDEST_BOUNDARY_BAND:
        raise InputError(
            f"The boundary band is relative, and must be between 0 and {WIDEST_BOUNDARY_BAND}, not {width:g}."
        )


def _other_sides(reference: Reference, width: float) -> Iterator[OtherSide]:
    states, layout = reference.states, reference.states.layout
    for place, boundary in enumerate(layout.boundaries()):
        near = boundary.distance(states.pressure, states.temperature) <= width
        # The saturation line crosses only isothermal boundaries, and the quality says which phase is meant.
        numbers = np.flatnonzero(near & (states.single | boundary.isothermal))
        if numbers.size == 0:
            continue
        quality = states.quality[numbers]
        pressure, temperature = boundary.across(states.pressure[numbers], states.temperature[numbers])
        pressure = np.where(np.isnan(quality), pressure, layout.vapour_pressure(temperature))
        by_temperature = np.log(states.temperature[numbers] / temperature)
        by_pressure = np.where(np.isnan(quality), np.log(states.pressure[numbers] / pressure), 0.0)
        neighbours = Reference(states_at(layout, np.column_stack([pressure, temperature, quality])))
        yield OtherSide(place == 0, numbers, neighbours, np.array([by_temperature, by_pressure]))


@lru_cache(maxsize=8)
def other_sides(reference: Reference, width: float) -> tuple[OtherSide, ...]:
    """For each boundary, the states within a relative distance of it."""
    return tuple(_other_sides(reference, width))
