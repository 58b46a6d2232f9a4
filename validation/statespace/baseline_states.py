"""The regions of a baseline's grid, and the states of format version 2, whose files hold only their checksum.

Those states must never change. Later versions use the states of the conformance test, and store them.
"""

import zlib
from functools import cache

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.vocabulary import INPUTS

from ..common.observations import complete
from .regions import regions
from .samples import rounded
from .saturation import MARGINS, along_the_line, share_from_saturation

STANDARDS = {"water": ("iapws-1995", "iapws-if97"), "co2": ("span-wagner-1996",)}
FORWARD = ("pressure", "temperature")

_BOXES = {
    "water": (
        (250, (273.2, 1073.15), (700.0, 10e6)),
        (350, (273.2, 1073.15), (5e6, 100e6)),
        (200, (610.0, 870.0), (15e6, 100e6)),
        (150, (635.0, 690.0), (18e6, 36e6)),
        (80, (1073.2, 2273.15), (1e4, 50e6)),
        (20, (273.2, 1073.15), (10.0, 600.0)),
        (30, (330.0, 1273.15), (100e6, 900e6)),
    ),
    "co2": (
        (250, (217.0, 1100.0), (1e3, 5e6)),
        (350, (235.0, 1100.0), (2e6, 80e6)),
        (200, (280.0, 400.0), (5e6, 30e6)),
        (150, (298.0, 325.0), (6e6, 12e6)),
        (30, (340.0, 1100.0), (80e6, 750e6)),
    ),
}
"""How many states lie in each span of temperature and pressure, even in their logarithms."""
_ON_THE_LINE = 48
_PLASTIC = 1.324717957244746
"""Multiples of the inverse of this number and of its square fill a square evenly."""
_HOT = 1073.15


def grid_regions(fluid: str, states: pd.DataFrame) -> "pd.Series[str]":
    """The region of each state of a table with a pressure, a temperature and perhaps a quality."""
    region = regions(complete(states.assign(fluid=fluid, quantity="density", value=1.0)))
    return region.mask(states["temperature"] > _HOT, "above 800 °C")


def _scatter(count: int, *spans: tuple[float, float]) -> list[Floats]:
    shares = [(0.5 + np.arange(count) / _PLASTIC**power) % 1 for power in (1, 2)]
    return [low * (high / low) ** share for (low, high), share in zip(spans, shares, strict=True)]


def _line(fluid: str) -> Floats:
    ends = FLUIDS[fluid].triple_temperature + 0.1, FLUIDS[fluid].critical_temperature - 0.5
    return rounded(along_the_line(*ends, np.linspace(1, 0, _ON_THE_LINE), crowding=1.5), 6)


@cache
def _single_phase(fluid: str) -> pd.DataFrame:
    model = props.get(FLUIDS[fluid].standard).model
    T, p = np.hstack([_scatter(*box) for box in _BOXES[fluid]])
    clear = (share_from_saturation(model, p, T) > MARGINS.baseline) | (model.critical.temperature < T)
    line = _line(fluid)
    beside = np.outer(model.boiling_pressure(line), [1 - MARGINS.baseline, 1 + MARGINS.baseline]).ravel()
    states = pd.DataFrame(
        {"pressure": rounded(np.r_[p[clear], beside], 5), "temperature": rounded(np.r_[T[clear], line.repeat(2)], 6)}
    )
    return states.assign(region=grid_regions(fluid, states))


def _with_inputs(fluid: str, states: pd.DataFrame, pair: tuple[str, str]) -> pd.DataFrame:
    """States with every other input that a function could take, from the first standard that answers."""
    given = {name: states[name].to_numpy() for name in pair}
    for id in STANDARDS[fluid]:
        solved = props.get(id).state(**given)  # type: ignore[call-overload]
        known = pd.DataFrame({name: rounded(getattr(solved, name), 7) for name in INPUTS if name not in pair})
        states = states.combine_first(known)
    return states


@cache
def grid(fluid: str, inputs: tuple[str, ...]) -> pd.DataFrame:
    """Version 2's states for a function of these inputs: a column for each in SI, and the ``region``."""
    if inputs == FORWARD:
        return _single_phase(fluid)
    line = pd.DataFrame({"temperature": _line(fluid).repeat(3), "quality": np.tile([0, 0.4, 1], _ON_THE_LINE)})
    wet = _with_inputs(fluid, line, ("temperature", "quality")).assign(region="saturation")
    if len(inputs) == 1:
        states = wet.iloc[::3]
    elif "quality" in inputs:
        states = wet
    else:
        dry = _with_inputs(fluid, _single_phase(fluid).iloc[::3].reset_index(drop=True), FORWARD)
        states = pd.concat([dry, wet.iloc[1::3]] if {"enthalpy", "entropy"} & set(inputs) else [dry])
    return states[[*inputs, "region"]].dropna().reset_index(drop=True)


def grid_digest(fluid: str, inputs: tuple[str, ...]) -> str:
    """A checksum of the states, by which a baseline of other states is known."""
    return f"{zlib.crc32(grid(fluid, inputs)[list(inputs)].to_numpy('<f4').tobytes()):08x}"
