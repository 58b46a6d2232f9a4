"""The isobars and the saturation line along which the page Compare follows the formulations."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats
from rahmentafel.validation.statespace.mesh import default_grid
from rahmentafel.validation.statespace.saturation import MARGINS

ISOBARS = {"water": (1, 10, 100, 200, 225, 250, 300, 500, 1000), "co2": (1, 20, 60, 75, 80, 100, 300, 600)}
"""In bar."""
_AROUND_A_PEAK = 0.03 * (1.13 ** np.arange(42) - 1) / 0.13
"""Distances in K, in steps that grow from 0.03 K. The narrowest peak of cp here is a few tenths of a kelvin wide."""


class Path(NamedTuple):
    label: str
    states: pd.DataFrame
    """In rising temperature. A row that ``breaks`` the line stands where the isobar crosses the dome."""
    peak: float | None = None
    """The temperature of the largest cp, on an isobar that passes near the critical point."""


def _peak(standard: props.Formulation, pressure: float) -> float:
    """The temperature at which cp is largest along a supercritical isobar."""
    critical = standard.critical_point.temperature
    T = critical + np.geomspace(0.1, 0.3 * critical, 120)
    return float(T[np.nanargmax(standard.state(pressure=pressure, temperature=T).cp)])


def _isobar(fluid: str, bar: float) -> Path:
    standard, pressure = props.get(FLUIDS[fluid].standard), 1e5 * bar
    T: Floats = default_grid(fluid, 90)[0]
    # Closer to the dome than this margin, two formulations might disagree on the phase.
    margins = 1 + MARGINS.same_line * np.array([-1, 0, 1])
    below, boiling, above = standard.saturation(pressure=pressure * margins).temperature
    peak = None
    if np.isfinite(boiling):
        steps = _AROUND_A_PEAK[::4]
        T = np.unique(np.r_[T[(below > T) | (above < T)], below - steps, boiling, above + steps])
    elif 1 < pressure / standard.critical_point.pressure < 2:
        peak = _peak(standard, pressure)
        T = np.union1d(T, peak + np.r_[-_AROUND_A_PEAK, _AROUND_A_PEAK])
    return Path(f"{bar:g} bar", pd.DataFrame({"temperature": T, "pressure": pressure, "breaks": boiling == T}), peak)


def _saturated(fluid: str, phase: str) -> Path:
    coldest, critical = FLUIDS[fluid].triple_temperature + 0.01, FLUIDS[fluid].critical_temperature - 0.05
    T = critical - (critical - coldest) * np.linspace(1, 0, 90) ** 2.5
    states = pd.DataFrame({"temperature": T, "boundary": "saturation", "phase": phase, "breaks": False})
    return Path(f"Saturated {phase}", states)


def paths(fluid: str) -> dict[str, Path]:
    """Each path under the name that it has in the page's URL."""
    isobars = {f"{bar:g}-bar": _isobar(fluid, bar) for bar in ISOBARS[fluid]}
    return isobars | {f"saturated-{phase}": _saturated(fluid, phase) for phase in ("liquid", "vapour")}
