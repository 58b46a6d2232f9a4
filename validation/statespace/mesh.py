"""The default grid of a comparison: four nested grids, finest at the critical point, and both sides of the dome.

Each state stands for a cell of the plane of ln T and ln p, and is weighted by that cell's area. A mean therefore does
not depend on where the grid is fine.
"""

from functools import cache

import numpy as np
import pandas as pd

from rahmentafel.schemas import FLUIDS, find_fluid
from rahmentafel.schemas.arrays import Floats

from ..common.observations import fast_formulation
from .saturation import MARGINS, along_the_line, share_from_saturation

_SPANS = {"water": ((278.15, 1073.15), (1e4, 100e6)), "co2": ((220.0, 1090.0), (1e5, 60e6))}
_FINER = {
    "water": (
        ((573.15, 823.15, 5.0), (8e6, 100e6, 2e6)),
        ((633.15, 693.15, 1.0), (18e6, 36e6, 0.25e6)),
        ((647.15, 650.65, 0.25), (21.9e6, 23.1e6, 0.02e6)),
    ),
    "co2": (
        ((265.0, 385.0, 2.5), (3e6, 33e6, 0.75e6)),
        ((297.5, 325.5, 0.5), (6e6, 12e6, 0.1e6)),
        ((304.15, 305.75, 0.1), (7.35e6, 7.65e6, 0.01e6)),
    ),
}
"""The first, the last and the step of the temperatures and of the pressures of each finer grid."""
_BOUNDS = {name: [f"{name}_low", f"{name}_high"] for name in ("temperature", "pressure")}
_BESIDE_THE_DOME = 120


def default_grid(fluid: str, temperatures: int = 54, pressures: int = 41) -> tuple[Floats, Floats]:
    """Axes that span the old formulations' range, even in their logarithms.

    Args:
        fluid: ``water`` or ``co2``.
        temperatures: How many temperatures.
        pressures: How many pressures.

    Returns:
        The temperatures in K, and the pressures in Pa.
    """
    (cold, hot), (low, high) = _SPANS[find_fluid(fluid)]
    return np.geomspace(cold, hot, temperatures), np.geomspace(low, high, pressures)


def _steps(first: float, last: float, step: float) -> Floats:
    return np.linspace(first, last, round((last - first) / step) + 1)


def _cells(name: str, axis: Floats) -> pd.DataFrame:
    """The points of an axis, each with the stretch that is nearer to it than to its neighbours."""
    logarithms = np.log(axis)
    extended = np.r_[2 * logarithms[0] - logarithms[1], logarithms, 2 * logarithms[-1] - logarithms[-2]]
    edges = np.exp((extended[1:] + extended[:-1]) / 2)
    low, high = _BOUNDS[name]
    return pd.DataFrame({name: axis, low: edges[:-1], high: edges[1:]})


def _area(cells: pd.DataFrame, names: list[str], within: pd.DataFrame) -> Floats:
    """The area that each cell shares with the box around the cells ``within``."""
    area = np.ones(len(cells))
    for low, high in map(_BOUNDS.__getitem__, names):
        clipped = cells[[low, high]].to_numpy().clip(within[low].min(), within[high].max())
        area *= np.log(clipped[:, 1] / clipped[:, 0])
    return area


def _nested(levels: list[pd.DataFrame], names: list[str]) -> pd.DataFrame:
    """Grids from coarse to fine, each without the states and the area that the next one covers."""
    parts = []
    for cells, finer in zip(levels, [*levels[1:], None], strict=True):
        weight = _area(cells, names, cells)
        covered = np.zeros(len(cells), bool)
        if finer is not None:
            weight -= _area(cells, names, finer)
            inside = [cells[name].between(finer[f"{name}_low"].min(), finer[f"{name}_high"].max()) for name in names]
            covered = np.all(inside, axis=0)
        parts.append(cells.assign(weight=weight)[~covered])
    states = pd.concat(parts, ignore_index=True)
    return states.assign(weight=states["weight"] / states["weight"].sum())


def _beside_the_dome(fluid: str) -> pd.DataFrame:
    """States just clear of the saturation line, where a phase deviates most. Their cells are points, of no weight."""
    model = fast_formulation(fluid).model
    (cold, _), (lowest, _) = _SPANS[fluid]
    remaining = np.linspace(1, 0, _BESIDE_THE_DOME, endpoint=False)
    temperature = along_the_line(cold, model.critical.temperature, remaining, crowding=2)
    pressure = np.outer(model.boiling_pressure(temperature), 1 + np.array([-1.05, 1.05]) * MARGINS.same_line)
    states = pd.DataFrame({"temperature": np.repeat(temperature, 2), "pressure": pressure.ravel(), "weight": 0.0})
    bounds = {bound: states[name] for name, pair in _BOUNDS.items() for bound in pair}
    return states.assign(**bounds)[states["pressure"] >= lowest]


def clear_of_saturation(fluid: str, states: pd.DataFrame) -> pd.DataFrame:
    """The states that no formulation could put in another phase."""
    model = fast_formulation(fluid).model
    temperature = states["temperature"].to_numpy()
    nearness = share_from_saturation(model, states["pressure"].to_numpy(), temperature)
    return states[~((nearness < MARGINS.same_line) & (temperature < FLUIDS[fluid].critical_temperature))]


@cache
def _default_states(fluid: str, by_temperature: bool) -> pd.DataFrame:
    axes = [default_grid(fluid), *((_steps(*T), _steps(*p)) for T, p in _FINER[fluid])]
    if by_temperature:
        return _nested([_cells("temperature", T) for T, _ in axes], ["temperature"]).assign(pressure=np.nan)
    levels = [_cells("temperature", T).merge(_cells("pressure", p), how="cross") for T, p in axes]
    states = pd.concat([_nested(levels, list(_BOUNDS)), _beside_the_dome(fluid)], ignore_index=True)
    return clear_of_saturation(fluid, states).reset_index(drop=True)


def default_states(fluid: str, by_temperature: bool = False) -> pd.DataFrame:
    """The states of the default grid, from the coarsest cells to the finest.

    Args:
        fluid: ``water`` or ``co2``.
        by_temperature: Give temperatures alone, as for the vapour pressure.

    Returns:
        ``temperature`` (K), ``pressure`` (Pa), ``weight``, and each cell's bounds, such as ``temperature_low``.
    """
    return _default_states(find_fluid(fluid), by_temperature).copy()
