"""The saturation dome and the lines of constant pressure, temperature, entropy and quality of a formulation, in SI."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats

from ..statespace.saturation import along_the_line

COORDINATES = ("temperature", "pressure", "enthalpy", "entropy")
_STEPS = 100
_NEAR = np.geomspace(2e-4, 0.12, 25)
"""Relative distances from a bend, at which a line gets further points."""


def _solve(formulation: Formulation, **lines: Sequence[Floats]) -> list[pd.DataFrame]:
    """The states along several lines, in one call. A point without a result stays as a row of NaN, which breaks it."""
    inputs: dict[str, Any] = {name: np.concatenate(values) for name, values in lines.items()}
    state = formulation.state(**inputs)
    table = np.column_stack([np.where(state.ok, getattr(state, name), np.nan) for name in COORDINATES])
    ends = np.cumsum([len(line) for line in next(iter(lines.values()))])
    return [pd.DataFrame(part, columns=list(COORDINATES)) for part in np.split(table, ends[:-1])]


def _constant(levels: Floats, lines: Sequence[Floats]) -> list[Floats]:
    """Each level once for every point of its line."""
    return [np.full(len(line), level) for level, line in zip(levels, lines, strict=True)]


def _dense_near(values: Floats, *bends: float) -> Floats:
    """The values in rising order, with more of them on both sides of each bend."""
    extra = np.outer(bends, 1 + np.concatenate([-_NEAR, _NEAR])).ravel()
    return np.unique(np.concatenate([values, extra[(extra > values.min()) & (extra < values.max())]]))


def _saturation_temperatures(formulation: Formulation) -> Floats:
    """From the triple point to the critical one, in steps that shrink as the dome closes."""
    lowest = max(formulation.model.lowest_saturation, FLUIDS[formulation.fluid].triple_temperature)
    critical = formulation.critical_point.temperature
    return np.maximum(lowest, along_the_line(lowest, critical, np.linspace(1, 0, 100), crowding=2.5))


def quality_lines(formulation: Formulation, qualities: Floats) -> list[pd.DataFrame]:
    """The lines of constant quality, in rising temperature."""
    T = [_saturation_temperatures(formulation)] * len(qualities)
    return [line.dropna() for line in _solve(formulation, temperature=T, quality=_constant(qualities, T))]


def dome(formulation: Formulation) -> pd.DataFrame:
    """The saturation line: up the saturated liquid and down the saturated vapour."""
    liquid, vapour = quality_lines(formulation, np.array([0.0, 1.0]))
    return pd.concat([liquid, vapour.iloc[::-1]], ignore_index=True)


def _saturated(formulation: Formulation, name: str, levels: Floats, qualities: Sequence[float]) -> list[pd.DataFrame]:
    """The two saturated states at each pressure or temperature, or no row where there are none."""
    if not formulation.model.has_liquid:
        return [pd.DataFrame()] * len(levels)
    x = [np.array(qualities, float)] * len(levels)
    return [ends.dropna() for ends in _solve(formulation, quality=x, **{name: _constant(levels, x)})]


def _across_dome(line: pd.DataFrame, ends: pd.DataFrame, along: str, wet: bool) -> pd.DataFrame:
    """Insert the two saturated states. Between them the line is straight, or broken if not ``wet``."""
    if len(ends) < 2:
        return line
    before = (line[along].bfill().ffill() < ends[along].iloc[0]).to_numpy()
    crossing = ends if wet else ends.reindex([0, -1, 1])
    return pd.concat([line[before], crossing, line[~before]], ignore_index=True)


def isobars(formulation: Formulation, pressures: Floats, hottest: float) -> list[pd.DataFrame]:
    """The lines of constant pressure, in rising temperature."""
    ends = _saturated(formulation, "pressure", pressures, (0, 1))
    bends = [pair["temperature"].iloc[0] if len(pair) else formulation.critical_point.temperature for pair in ends]
    T = [_dense_near(np.geomspace(formulation.range.min_temperature, hottest, _STEPS), bend) for bend in bends]
    lines = _solve(formulation, pressure=_constant(pressures, T), temperature=T)
    return [_across_dome(line, pair, "temperature", wet=True) for line, pair in zip(lines, ends, strict=True)]


def isotherms(
    formulation: Formulation, temperatures: Floats, span: tuple[float, float], wet: bool
) -> list[pd.DataFrame]:
    """The lines of constant temperature, over a rising ``span`` of pressure."""
    bends = formulation.critical_point.pressure * np.array([0.75, 1, 1.25, 1.6])
    p = [_dense_near(np.geomspace(*span, _STEPS), *bends)] * len(temperatures)
    lines = _solve(formulation, pressure=p, temperature=_constant(temperatures, p))
    ends = _saturated(formulation, "temperature", temperatures, (1, 0))
    return [_across_dome(line, pair, "pressure", wet) for line, pair in zip(lines, ends, strict=True)]


def isentropes(
    formulation: Formulation, entropies: Floats, span: tuple[float, float], hottest: float
) -> list[pd.DataFrame]:
    """The lines of constant entropy, over a rising ``span`` of pressure."""
    p = [np.geomspace(*span, _STEPS)] * len(entropies)
    lines = _solve(formulation, pressure=p, entropy=_constant(entropies, p))
    return [line[~(line["temperature"] > hottest)] for line in lines]
