"""Where an observation lies."""

import numpy as np
import pandas as pd

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.text import TEXT

from ..common.observations import column, fast_formulation

REGIONS = ("liquid", "vapour", "near-critical", "supercritical", "saturation")
"""``saturation`` holds vapour pressures, latent heats and wet states, which belong to no one phase."""
NEAR_CRITICAL_TEMPERATURE = (0.978, 1.071)
NEAR_CRITICAL_PRESSURE = (0.816, 1.63)
"""Reduced limits; for water they are 360 to 420 °C and 18 to 36 MPa."""


def regions(frame: pd.DataFrame) -> "pd.Series[str]":
    """Where each observation lies. No scored formulation has a say in this."""
    codes = np.zeros(len(frame), np.intp)
    for name, fluid in FLUIDS.items():
        at = np.flatnonzero(frame["fluid"] == name)
        part, model = frame[["temperature", "pressure", "density", "value"]].iloc[at], fast_formulation(name).model
        quantity, phase = frame["quantity"].iloc[at], frame["phase"].iloc[at]
        T, density = column(part, "temperature"), column(part, "density")
        boiling = model.boiling_pressure(T)
        pressure = np.where(quantity == "pressure", column(part, "value"), column(part, "pressure"))
        pressure = np.where(frame["boundary"].iloc[at] == "saturation", boiling, pressure)
        tau, pi = T / fluid.critical_temperature, pressure / fluid.critical_pressure
        dense = np.where(np.isnan(pressure), density > model.critical.density, pi > 1)
        condensed = np.where(np.isnan(density), pressure > boiling, density > model.critical.density)
        liquid = np.where(phase.isin(["liquid", "vapour"]), phase == "liquid", condensed & (tau < 1))
        near_pressure = (pi >= NEAR_CRITICAL_PRESSURE[0]) & (pi <= NEAR_CRITICAL_PRESSURE[1])
        near_pressure |= np.isnan(pressure) & (np.abs(density / model.critical.density - 1) < 0.7)
        near = near_pressure & (tau >= NEAR_CRITICAL_TEMPERATURE[0]) & (tau <= NEAR_CRITICAL_TEMPERATURE[1])
        on_line = quantity.isin(["vapour_pressure", "latent_heat"]) | np.isfinite(column(frame, "quality")[at])
        codes[at] = np.select([on_line, near, liquid, (tau >= 1) & dense], [4, 2, 0, 3], 1)
    return pd.Series(REGIONS, dtype=TEXT).take(codes).set_axis(frame.index)
