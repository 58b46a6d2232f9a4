"""Lays out the panels of a result or a comparison as one figure."""

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.text import plain

from ..common.units import UnitSystem, unit_system
from ..statespace.regions import phases
from . import deviations
from .style import (
    SERIES_COLOURS,
    SHAPES,
    axis_title,
    fluid_name,
    for_paper,
    formulation_colours,
    formulation_label,
    rows,
    y_axis,
)

MOST_POINTS = 3000
"""In one panel. More would hide one another, and make the file slow."""
_ALWAYS_SHOWN = 100
_NEEDED = ("formulation", "quantity", "temperature", "pressure", "value", "deviation", "outcome", "region")


def _thinned(points: pd.DataFrame, units: UnitSystem) -> pd.DataFrame:
    """The largest deviations and a seeded sample of the rest, so that the extremes are never left out."""
    if len(points) <= MOST_POINTS:
        return points
    by_size = np.argsort(-np.abs(deviations.in_deviation_unit(points, "deviation", units)))
    sample = np.random.default_rng(0).choice(by_size[_ALWAYS_SHOWN:], MOST_POINTS - _ALWAYS_SHOWN, replace=False)
    return points.iloc[np.sort(np.concatenate([by_size[:_ALWAYS_SHOWN], sample]))]


def _series(points: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The series of each point, and the colours of the series in the order in which they first occur."""
    ids = points["formulation"].unique().tolist()
    if len(ids) > 1:
        colours, labels = formulation_colours(ids), {id: formulation_label(id) for id in ids}
        return [labels[id] for id in points["formulation"]], [colours[id] for id in ids]
    if "origin" not in points:
        return points["region"].tolist(), list(SERIES_COLOURS)
    return deviations.few_origins(points["origin"]), list(SERIES_COLOURS)


def _title(points: pd.DataFrame, table: pd.DataFrame) -> alt.TitleParams:
    first = points.iloc[0]
    who = formulation_label(first["formulation"]) if points["formulation"].nunique() == 1 else "formulations"
    against = formulation_label(first["reference"]) if "reference" in points else "data"
    of_fluid = f" of {fluid_name(first['fluid'])}" if "fluid" in points else ""
    notes = [f"{len(points)} deviations"]
    notes += [f"the {_ALWAYS_SHOWN} largest and a sample of the rest are drawn"] if len(table) < len(points) else []
    notes += deviations.key(table["phase"].unique().tolist(), barred=bool(table["bar"].notna().any()))
    text = f"{QUANTITIES[first['quantity']].label}{of_fluid}: {who} minus {against}"
    return alt.TitleParams(plain(text), subtitle="; ".join(notes))


def _row(points: pd.DataFrame, name: str, units: UnitSystem) -> tuple[alt.HConcatChart, pd.DataFrame]:
    """The panels of one quantity, and their table."""
    drawn = _thinned(points, units)
    series, colours = _series(drawn)
    table = deviations.coordinates(drawn, units).assign(
        deviation=deviations.in_deviation_unit(drawn, "deviation", units), series=[plain(text) for text in series]
    )
    is_data = "reference" not in points
    table["bar"] = deviations.error_bars(drawn, units) if is_data else np.nan
    table["phase"] = phases(drawn).to_numpy() if is_data else "vapour"  # open symbols, which hide least
    names = table["series"].unique().tolist()
    title = f"Deviation, {deviations.deviation_unit(points['quantity'].iloc[0], units)}"
    shape = alt.Shape("series:N", title=None, scale=deviations.legend_scale(names, SHAPES))
    tooltip = [
        alt.Tooltip("series:N", title="Series"),
        *(alt.Tooltip(f"{axis}:Q", title=axis_title(quantity, units)) for axis, quantity in deviations.AXES.items()),
        alt.Tooltip("deviation:Q", title=title),
    ]
    y = y_axis("deviation", title)
    looks = (deviations.legend_scale(names, colours), shape)
    panels = [
        deviations.deviation_panel(name, deviations.panel_axis(axis, log, units), y, *looks, tooltip=tooltip)
        for axis, log in deviations.axes_of(table)
    ]
    sized = [panel.properties(width=360 if len(panels) > 1 else 520, height=260) for panel in panels]
    return alt.HConcatChart(hconcat=sized, title=_title(points, table)), table


def deviation_sheet(points: pd.DataFrame, system: str) -> alt.VConcatChart:
    """A row of panels for each fluid and quantity."""
    units = unit_system(system)
    if not isinstance(points, pd.DataFrame) or not set(_NEEDED) <= set(points):
        raise InputError(
            f"Plot the residuals of a result, or a comparison. They have the columns {', '.join(_NEEDED)}."
        )
    scored = points[points["outcome"] == "scored"]
    if scored.empty:
        raise InputError("There is nothing to plot: no point was scored.")
    keys = [key for key in ("fluid", "reference", "quantity") if key in scored]
    figures, tables = [], {}
    for number, (_, group) in enumerate(scored.groupby(keys, sort=False)):
        figure, table = _row(group, f"points{number}", units)
        figures.append(figure)
        tables[f"points{number}"] = rows(table)
    own_legends = dict.fromkeys(("stroke", "fill", "shape", "fillOpacity"), "independent")
    sheet = alt.VConcatChart(vconcat=figures, spacing=30, resolve={"scale": own_legends})
    sheet.datasets = tables
    return for_paper(sheet)
