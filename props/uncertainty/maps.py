"""The maps of uncertainty in ``data/``, and how a state is looked up in one.

A file holds the maps of one document. A map is a list of areas, and the first area that holds a state gives its value.
A state in no area has none. The keys of an area are the fields of `Area`.
"""

import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask

from .statement import UncertaintyMeaning

_ROUNDING = 1e-9
"""A state that misses an area by this much, relatively, still lies in it."""
_ALL = (0.0, math.inf)


class MapStates(NamedTuple):
    """States as a map sees them, in SI. ``liquid`` marks those that are denser than the critical point."""

    temperature: Floats
    pressure: Floats
    density: Floats
    liquid: Mask
    saturated: Mask


class MapValues(NamedTuple):
    """The figure of each state in the map's unit, or NaN, and the two marks of its `Area`."""

    value: Floats
    lower_bound: Mask
    in_pressure: Mask


def _between(values: Floats, limits: Sequence[float]) -> Mask:
    return (values >= limits[0] * (1 - _ROUNDING)) & (values <= limits[-1] * (1 + _ROUNDING))


@dataclass(frozen=True)
class Area:
    """A part of a map. A state lies in it if it meets all conditions. Limits are included."""

    value: float | Sequence[float]
    """One figure, or one for each temperature of ``T``, with straight lines between them."""
    T: Sequence[float] = _ALL
    """In K."""
    p: Sequence[float] = _ALL
    """In MPa."""
    rho: Sequence[float] = _ALL
    """In kg/m³."""
    above: Sequence[Sequence[float]] = ()
    """The corners (T, p) of a line that is the lower limit in pressure. It is level beyond its ends."""
    side: str | None = None
    """``liquid`` or ``vapour``."""
    saturated: bool = False
    """Whether it holds only the saturated phases."""
    formulation: str | None = None
    """The only formulation for which it holds, if the file is for several."""
    lower_bound: bool = False
    """Whether the source says only that the uncertainty is larger than the figure."""
    in_pressure: bool = False
    """Whether the figure is a percentage of the pressure, at the same temperature and density."""

    def holds(self, states: MapStates) -> Mask:
        megapascals = states.pressure / 1e6
        inside = _between(states.temperature, self.T) & _between(megapascals, self.p)
        inside &= _between(states.density, self.rho)
        if self.above:
            inside &= megapascals >= np.interp(states.temperature, *np.transpose(self.above))
        if self.side is not None:
            inside &= states.liquid == (self.side == "liquid")
        return inside & states.saturated if self.saturated else inside

    def value_at(self, temperature: Floats) -> Floats | float:
        return np.interp(temperature, self.T, self.value) if isinstance(self.value, Sequence) else self.value


@dataclass(frozen=True)
class UncertaintyMap:
    """The uncertainty of one formulation in one quantity. ``unit`` is ``%`` or a unit of the quantity."""

    quantity: str
    unit: str
    areas: tuple[Area, ...]
    source: str
    figure: str
    meaning: UncertaintyMeaning
    coverage_factor: float | None = None
    note: str = ""

    def look_up(self, states: MapStates) -> MapValues:
        size = states.temperature.size
        found = MapValues(np.full(size, np.nan), np.zeros(size, bool), np.zeros(size, bool))
        left = np.ones(size, bool)
        for area in self.areas:
            at = left & area.holds(states)
            found.value[at] = area.value_at(states.temperature[at])
            found.lower_bound[at], found.in_pressure[at] = area.lower_bound, area.in_pressure
            left &= ~at
        return found


@cache
def all_maps() -> dict[tuple[str, str], UncertaintyMap]:
    """Every map, by the id of its formulation and by its quantity."""
    maps = {}
    for path in sorted((Path(__file__).parent / "data").glob("*.toml")):
        document = tomllib.loads(path.read_text(encoding="utf-8"))
        ids, entries = document.pop("formulations"), document.pop("map")
        document["meaning"] = UncertaintyMeaning(document["meaning"])
        for entry in entries:
            areas = [Area(**area) for area in entry.pop("areas")]
            for id in ids:
                own = tuple(area for area in areas if area.formulation in (None, id))
                maps[id, entry["quantity"]] = UncertaintyMap(areas=own, **entry, **document)
    return maps
