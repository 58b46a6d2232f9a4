"""Sorts the points of a deviation plot into series: by formulation, by a column, or into isotherms or isobars."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Floats, Indices
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.text import plain

from ..common.observations import column
from ..common.units import UnitSystem
from ..scoring.provenance import equation_label
from .deviations import few_origins, state_pressures
from .style import SERIES_COLOURS, SHAPES, formulation_colours, formulation_label

ISOLINES = {"isotherms": "temperature", "isobars": "pressure"}
_SAME_LINE = {"temperature": 0.5, "pressure": 0.02}
"""The largest gap within one isotherm in K, and within one isobar in ln p."""
_WIDEST_LINE = 4
"""In such gaps. Points that spread further were not measured on one line."""
_COLD_TO_HOT = (
    "#3b2f8f", "#2d59c4", "#2a8fd4", "#12a5a0", "#2f9e55", "#7aa51f",
    "#c2a000", "#e5861a", "#e0561e", "#c9252d", "#9c1457", "#5e1237",
)  # fmt: skip
_KINDS_OF_VALUES = {"measured": "Measured values", "evaluated": "Evaluated values", "computed": "Computed values"}


class PlotSeries(NamedTuple):
    """The name of each point's series, and the colour of each name in the order of the legend."""

    names: list[str]
    colours: dict[str, str]

    @property
    def shapes(self) -> dict[str, str]:
        return {name: SHAPES[number % len(SHAPES)] for number, name in enumerate(self.colours)}


def line_numbers(values: Floats, coordinate: str) -> Indices:
    """Number the isotherms or isobars from the lowest. If there are too many, neighbours share a number."""
    positions = values if coordinate == "temperature" else np.log(values)
    distinct, of_point = np.unique(positions, return_inverse=True)
    lines: Indices = np.cumsum(np.diff(distinct, prepend=distinct[0]) > _SAME_LINE[coordinate])
    widths = pd.Series(distinct).groupby(lines).agg(np.ptp)
    if widths.max() > _WIDEST_LINE * _SAME_LINE[coordinate]:
        lines = np.arange(distinct.size)
    count = lines[-1] + 1
    if count > len(_COLD_TO_HOT):
        lines = lines * len(SHAPES) // count
    return np.asarray(lines[of_point])


def _line_name(values: Floats, coordinate: str, units: UnitSystem) -> str:
    """The line's value with as many digits as its scatter allows, or the range of several lines."""
    shown, unit = units.from_si(values, coordinate), units.unit(coordinate)
    width = np.ptp(values if coordinate == "temperature" else np.log(values)) / _SAME_LINE[coordinate]
    has_scatter = width > 0.01

    def text(value: float) -> str:
        if coordinate == "temperature":
            rounded = round(value, 1 if has_scatter else 2) + 0.0  # the sum turns −0 into 0
        else:
            rounded = float(f"{value:.{3 if has_scatter else 6}g}")
        return f"{rounded:.10g}".replace("-", "−")

    ends = [shown.min(), shown.max()] if width > _WIDEST_LINE else [shown.mean()]
    return f"{' to '.join(map(text, ends))} {unit}"


def _isolines(points: pd.DataFrame, coordinate: str, units: UnitSystem) -> PlotSeries:
    values = column(points, "temperature") if coordinate == "temperature" else state_pressures(points)
    names = np.full(values.size, "No pressure given", dtype=object)
    colours = {}
    if (known := np.flatnonzero(values > 0)).size:
        lines = line_numbers(values[known], coordinate)
        for line, place in enumerate(np.linspace(0, len(_COLD_TO_HOT) - 3, lines.max() + 1)):
            at = known[lines == line]
            names[at] = name = _line_name(values[at], coordinate, units)
            colours[name] = _COLD_TO_HOT[max(line, round(place))]
    if known.size < values.size:
        colours["No pressure given"] = SERIES_COLOURS[-1]
    return PlotSeries(names.tolist(), colours)


def _by_formulation(points: pd.DataFrame) -> PlotSeries:
    ids, quantity = points["formulation"].unique().tolist(), points["quantity"].iloc[0]
    labels = {id: equation_label(id, quantity) for id in ids}
    shared = pd.Series(labels).duplicated(keep=False)
    labels = {id: f"{label} ({formulation_label(id)})" if shared[id] else label for id, label in labels.items()}
    colours = formulation_colours(ids)
    return PlotSeries([labels[id] for id in points["formulation"]], {labels[id]: colours[id] for id in ids})


def _by_names(names: list[str]) -> PlotSeries:
    return PlotSeries(names, dict(zip(dict.fromkeys(names), SERIES_COLOURS, strict=False)))


def _default_series(points: pd.DataFrame) -> PlotSeries:
    """The formulations if there are several, else the origins. A file's name is no name for its only series."""
    if points["formulation"].nunique() > 1:
        return _by_formulation(points)
    if "origin" not in points:
        return _by_names(points["region"].tolist())
    if points["origin"].nunique() == 1 and points["origin"].iloc[0] == points["dataset"].iloc[0]:
        return _by_names(points["evidence"].map(_KINDS_OF_VALUES).tolist())
    return _by_names(few_origins(points["origin"]))


def sort_into_series(points: pd.DataFrame, choice: str | None, units: UnitSystem) -> PlotSeries:
    """The series of the points of one quantity. ``choice`` is a key of `ISOLINES`, a column, or None."""
    if choice is None:
        return _default_series(points)
    if choice in ISOLINES:
        return _isolines(points, ISOLINES[choice], units)
    if choice == "formulation":
        return _by_formulation(points)
    require_known("series", choice, [*ISOLINES, *points.columns])
    return _by_names(few_origins(points[choice].astype(object).fillna("not given").map(str), "others"))


def relabelled(series: PlotSeries, labels: str | Mapping[str, str] | None) -> PlotSeries:
    """The series under the user's names. One text names the only series, and is otherwise the legend's heading."""
    if isinstance(labels, str):
        labels = dict.fromkeys(series.colours, labels) if len(series.colours) == 1 else {}
    new = {name: plain(str((labels or {}).get(name, name))) for name in series.colours}
    return PlotSeries([new[name] for name in series.names], {new[name]: look for name, look in series.colours.items()})
