"""The phase and the region of a state, whatever the formulation, and the boxes about the critical point.

A formulation's own regions, such as those of IF97, are in `formulation_regions`.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import TEXT

from ..common.observations import column, fast_formulation

REGIONS = ("liquid", "vapour", "near-critical", "supercritical", "saturation")
"""``saturation`` holds vapour pressures, latent heats, surface tensions and wet states, which have no one phase."""
_OF_BOTH_PHASES = ("vapour_pressure", "latent_heat", "surface_tension")
PHASES = ("liquid", "vapour", "supercritical", "wet")
NEAR_CRITICAL_TEMPERATURE = (0.978, 1.071)
NEAR_CRITICAL_PRESSURE = (0.816, 1.63)
_NEAR_CRITICAL_DENSITY = 0.7
"""The share of the critical density that stands in for the limits of pressure, where a state has no pressure."""


class CriticalBox(NamedTuple):
    """Limits of T/Tc and p/pc."""

    temperature: tuple[float, float]
    pressure: tuple[float, float]

    def holds_temperature(self, reduced: Floats) -> Mask:
        return (reduced >= self.temperature[0]) & (reduced <= self.temperature[1])

    def holds_pressure(self, reduced: Floats) -> Mask:
        return (reduced >= self.pressure[0]) & (reduced <= self.pressure[1])


NEAR_CRITICAL = CriticalBox(NEAR_CRITICAL_TEMPERATURE, NEAR_CRITICAL_PRESSURE)
"""Where formulations differ most, and scores are kept apart. For water it is 360 to 420 °C and 18 to 36 MPa."""
CRITICAL_CORE = CriticalBox((0.99, 1.01), (0.92, 1.08))
"""Where the solvers of programs fail, and conformance is reported apart."""


def _phase_codes(frame: pd.DataFrame, name: str) -> tuple[Indices, Mask]:
    """For observations of one fluid: the position of each one's phase in `PHASES`, and which are near-critical."""
    fluid, model = FLUIDS[name], fast_formulation(name).model
    temperature, density = column(frame, "temperature"), column(frame, "density")
    boiling = model.boiling_pressure(temperature)
    pressure = np.where(frame["quantity"] == "pressure", column(frame, "value"), column(frame, "pressure"))
    pressure = np.where(frame["boundary"] == "saturation", boiling, pressure)
    reduced_temperature, reduced_pressure = temperature / fluid.critical_temperature, pressure / fluid.critical_pressure

    is_dense = density > model.critical.density
    is_compressed = np.where(np.isnan(pressure), is_dense, reduced_pressure > 1)
    is_condensed = np.where(np.isnan(density), pressure > boiling, is_dense) & (reduced_temperature < 1)
    quality = column(frame, "quality")
    is_stated = frame["phase"].isin(["liquid", "vapour"])
    is_liquid = np.select([is_stated, np.isfinite(quality)], [frame["phase"] == "liquid", quality == 0], is_condensed)
    is_supercritical = (reduced_temperature >= 1) & is_compressed
    is_wet = frame["quantity"].isin(_OF_BOTH_PHASES) | ((quality > 0) & (quality < 1))
    choices = [PHASES.index(phase) for phase in ("wet", "liquid", "supercritical")]
    codes = np.select([is_wet, is_liquid, is_supercritical], choices, PHASES.index("vapour"))

    near_by_density = np.isnan(pressure) & (np.abs(density / model.critical.density - 1) < _NEAR_CRITICAL_DENSITY)
    near_by_pressure = NEAR_CRITICAL.holds_pressure(reduced_pressure)
    return codes, NEAR_CRITICAL.holds_temperature(reduced_temperature) & (near_by_pressure | near_by_density)


def _classify(frame: pd.DataFrame) -> tuple[Indices, Mask]:
    codes, is_near = np.zeros(len(frame), np.intp), np.zeros(len(frame), bool)
    needed = ["temperature", "pressure", "density", "value", "quantity", "phase", "boundary", "quality"]
    narrow = frame[frame.columns.intersection(needed)]
    for name in FLUIDS:
        at = np.flatnonzero(frame["fluid"] == name)
        codes[at], is_near[at] = _phase_codes(narrow.iloc[at], name)
    return codes, is_near


def phases(frame: pd.DataFrame) -> "pd.Series[str]":
    """The phase of each observation, one of `PHASES`: as stated, or else by a rough saturation line."""
    codes, _ = _classify(frame)
    return pd.Series(PHASES, dtype=TEXT).take(codes).set_axis(frame.index)


def regions(frame: pd.DataFrame) -> "pd.Series[str]":
    """The region of each observation, one of `REGIONS`. No scored formulation has a say in this."""
    codes, is_near = _classify(frame)
    codes[np.isfinite(column(frame, "quality"))] = PHASES.index("wet")
    of_phase = np.array([REGIONS.index("saturation" if phase == "wet" else phase) for phase in PHASES])
    is_near &= codes != PHASES.index("wet")
    codes = np.where(is_near, REGIONS.index("near-critical"), of_phase[codes])
    return pd.Series(REGIONS, dtype=TEXT).take(codes).set_axis(frame.index)
