"""Where in the p-T plane there is data, and where there is none."""

from collections.abc import Sequence
from typing import NamedTuple

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats
from rahmentafel.validation.charts.deviations import legend_scale
from rahmentafel.validation.charts.style import SERIES_COLOURS, SHAPES, fluid_name, quantity_name
from rahmentafel.validation.statespace.regions import phases

from . import charts
from .markup import Html, tag, when
from .matrix import FAMILIES, families
from .pairs import plane_coordinates
from .pools import Pool
from .run import dataset_label, pool_path, slug

_KINDS = {
    "pressure": "pvT",
    "density": "pvT",
    "specific_volume": "pvT",
    "compressibility_factor": "pvT",
    "enthalpy": "enthalpy",
    "cp": "cp",
    "vapour_pressure": "vapour pressure",
    "surface_tension": "surface tension",
    "speed_of_sound": "speed of sound",
    "thermal_conductivity": "conductivity",
    "viscosity": "viscosity",
}
"""What the legend calls each quantity. The order fixes the colours."""
_PLACES_ACROSS = 150
"""Points of one kind are drawn once if they are closer than this share of the axes, about two pixels."""


class _CellEdges(NamedTuple):
    """The edges of a picture's cells, in °C and bar."""

    t: Floats
    p: Floats

    def holding(self, points: pd.DataFrame) -> "_CellEdges":
        """The same plane, with up to three more rows of cells where the points lie at higher pressures."""
        higher = self.p[-1] * (self.p[1] / self.p[0]) ** np.arange(4)
        return _CellEdges(self.t, np.r_[self.p, higher[1:][higher[:-1] < points["p"].max()]])


_PLANES = {
    "water": _CellEdges(np.arange(-25, 876, 50.0), np.geomspace(0.004, 1600, 13)),
    "co2": _CellEdges(np.arange(-100, 351, 25.0), np.geomspace(0.4, 4000, 13)),
}
_HOT_CO2 = _CellEdges(np.arange(-100, 1051, 50.0), _PLANES["co2"].p)


def _empty_cells(points: pd.DataFrame, plane: _CellEdges) -> pd.DataFrame:
    counts, _, _ = np.histogram2d(points["t"], points["p"], bins=[plane.t, plane.p])
    across, up = np.nonzero(counts == 0)
    return pd.DataFrame({"t": plane.t[across], "t2": plane.t[across + 1], "p": plane.p[up], "p2": plane.p[up + 1]})


def _thinned(points: pd.DataFrame, plane: _CellEdges) -> pd.DataFrame:
    """One point for each place that the eye can tell apart."""
    across = points["t"] / np.ptp(plane.t) * _PLACES_ACROSS
    up = np.log(points["p"]) / np.ptp(np.log(plane.p)) * _PLACES_ACROSS
    return points[~pd.DataFrame({"across": across, "up": up, "kind": points["kind"]}).round().duplicated()]


def _caption(observations: pd.DataFrame, drawn: int) -> str:
    liquid = charts.shown(observations.loc[phases(observations) == "liquid", "temperature"], "temperature")
    span = f"Those of the liquid lie from {liquid.min():z.0f} to {liquid.max():z.0f} °C." if liquid.size else ""
    missing = len(observations) - drawn
    undrawn = when(missing, f" {missing:,} have no pressure or lie beyond the axes.")
    return f"{len(observations):,} values. {span or 'None is of the liquid.'}{undrawn}"


def _picture(observations: pd.DataFrame, title: str) -> Html:
    fluid = observations["fluid"].iloc[0]
    points = plane_coordinates(observations).join(observations[["kind", "table", "link"]].reset_index(drop=True))
    plane = _HOT_CO2 if fluid == "co2" and points["t"].max() > _PLANES["co2"].t[-1] else _PLANES[fluid]
    plane = plane.holding(points)
    points = points[points["t"].between(plane.t[0], plane.t[-1]) & points["p"].between(plane.p[0], plane.p[-1])]
    kinds = list(dict.fromkeys([*_KINDS.values(), *points["kind"]]))
    shown = [kind for kind in kinds if kind in set(points["kind"])]
    colours, shapes = ([looks[kinds.index(kind) % len(looks)] for kind in shown] for looks in (SERIES_COLOURS, SHAPES))
    x = charts.x_axis("t", charts.T_TITLE, domain=charts.short_list(plane.t[[0, -1]]))
    y = charts.y_axis("p", charts.P_TITLE, log=True, domain=charts.short_list(plane.p[[0, -1]]))
    x["axis"]["grid"] = y["axis"]["grid"] = False
    empty = charts.named("empty").mark_rect(color=charts.NEUTRAL, opacity=0.22, aria=False)
    dots = charts.named("points").mark_point(filled=True, size=22, opacity=0.9, clip=True, aria=False)
    dots = dots.encode(
        x="t:Q",
        y="p:Q",
        color=alt.Color("kind:N", title=None, scale=legend_scale(shown, colours), legend=alt.Legend(columns=3)),
        shape=alt.Shape("kind:N", title=None, scale=legend_scale(shown, shapes)),
        tooltip=[alt.Tooltip("table:N", title="Data")],
        href="link:N",
    )
    chart = alt.layer(empty.encode(x=x, y=y, x2="t2:Q", y2="p2:Q"), charts.boiling_layer(), dots, title=title)
    tables = {"points": _thinned(points, plane), "empty": _empty_cells(points, plane)}
    caption = _caption(observations, len(points))
    return charts.embed(chart, caption, 250, saturation=charts.saturation_line(fluid), **tables)


def coverage_pictures(observations: pd.DataFrame, pools: Sequence[Pool] = ()) -> Html:
    """A picture of the measured and evaluated values for each fluid and family. A point leads to its page."""
    pages = {id: (dataset_label(id), f"datasets/{slug(id)}.html") for id in observations["dataset"].unique()}
    for pool in pools:
        pages |= dict.fromkeys(pool.observations["dataset"], (pool.name, f"{pool_path(pool)}.html"))
    values = observations[observations["evidence"] != "computed"]
    values = values.assign(
        kind=[_KINDS.get(quantity) or quantity_name(quantity) for quantity in values["quantity"]],
        table=[pages[id][0] for id in values["dataset"]],
        link=[pages[id][1] for id in values["dataset"]],
    )
    pictures = []
    for fluid in FLUIDS:
        for family in FAMILIES:
            members = values[(values["fluid"] == fluid) & (families(values["quantity"]) == family)]
            pictures += [_picture(members, f"{fluid_name(fluid).capitalize()}: {family}")] if len(members) else []
    return tag("div", *pictures, class_="pair three")
