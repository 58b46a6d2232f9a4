"""The cells of the comparison grid, drawn as a map of the p-T plane."""

import itertools
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from . import charts

_BOUNDS = {"t": "temperature_low", "t2": "temperature_high", "p": "pressure_low", "p2": "pressure_high"}
_OVERLAP: dict[str, Any] = {"xOffset": -0.6, "x2Offset": 0.6, "yOffset": 0.6, "y2Offset": -0.6}
"""In pixels. Without it the background shows where two cells share a pixel."""


def _stretch_to(fine: pd.DataFrame, coarse: pd.DataFrame) -> pd.DataFrame:
    """The cells of a finer grid, with the outer ones stretched to meet the coarse cells around them."""
    fine = fine.copy()
    for axis in ("temperature", "pressure"):
        low, high = f"{axis}_low", f"{axis}_high"
        start, end = fine[low].min(), fine[high].max()
        below = np.fmax(coarse.loc[coarse[axis] < start, high].max(), coarse[low].min())
        above = np.fmin(coarse.loc[coarse[axis] > end, low].min(), coarse[high].max())
        fine.loc[fine[low] == start, low] = min(start, below)
        fine.loc[fine[high] == end, high] = max(end, above)
    return fine


def closed_cells(grid: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """The cells of a whole comparison that have values in ``columns``, in the site's units, with no gaps between them.

    The grid leaves out a coarse cell whose centre a finer grid covers, also where that covers only a part of it.
    """
    grid = grid[grid["temperature_low"] < grid["temperature_high"]]  # the states beside the dome have no cell
    levels = [cells for _, cells in grid.groupby((grid["temperature"].diff() < 0).cumsum())]
    closed = pd.concat([levels[0], *(_stretch_to(fine, coarse) for coarse, fine in itertools.pairwise(levels))])
    bounds = {name: charts.shown(closed[column], column.partition("_")[0]) for name, column in _BOUNDS.items()}
    return pd.DataFrame(bounds, index=closed.index).join(closed[["region", *columns]]).dropna()


def cell_text(cells: pd.DataFrame) -> str:
    """The cells as CSV, which takes a third of the room of JSON."""
    numbers = cells.drop(columns="region").round({"t": 2, "t2": 2})
    row = ",".join(["%.5g"] * numbers.shape[1])
    return "\n".join([",".join(numbers.columns), *(row % tuple(values) for values in numbers.to_numpy().tolist())])


def cell_layer(colours: alt.Color, tooltip: list[alt.Tooltip], columns: Sequence[str]) -> alt.Chart:
    """Draws the table ``cells`` within the limits of the chosen view."""
    as_csv = alt.CsvDataFormat(type="csv", parse=dict.fromkeys([*_BOUNDS, *columns], "number"))
    boxes: alt.Chart = alt.Chart(alt.NamedData("cells", format=as_csv)).mark_rect(clip=True, **_OVERLAP)
    return boxes.encode(
        x=charts.x_axis("t", charts.T_TITLE, domain=alt.ExprRef("views[view].t")),
        y=charts.y_axis("p", charts.P_TITLE, log=True, domain=alt.ExprRef("views[view].p")),
        x2="t2:Q",
        y2="p2:Q",
        color=colours,
        tooltip=tooltip,
    )


def map_specification(
    layers: Sequence[alt.Chart], title: str, views: dict[str, dict[str, Any]], *, shares_data: bool = False
) -> dict[str, Any]:
    """A map with a choice of views. One that ``shares_data`` gets its tables from the figure before it."""
    choice = {"input": "select", "options": list(views), "name": "Show "}
    return charts.specification(alt.layer(*layers)) | {
        "title": title,
        "usermeta": {"renderer": "canvas", "sharesData": shares_data},
        "params": [
            {"name": "views", "value": views},
            {"name": "view", "value": next(iter(views)), "bind": choice},
            {"name": "region", "value": ""},
        ],
    }
