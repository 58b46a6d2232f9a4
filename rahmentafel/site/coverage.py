"""Where in the p-T plane the archive has data, and where it has none."""

from typing import NamedTuple

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel import archive
from rahmentafel.schemas.arrays import Floats
from rahmentafel.validation.charts.deviations import legend_scale
from rahmentafel.validation.charts.style import SERIES_COLOURS, SHAPES
from rahmentafel.validation.statespace.regions import phases

from . import charts
from .markup import Html, tag
from .pairs import placed_points
from .run import dataset_label, slug

_KINDS = {
    "pressure": "pvT",
    "density": "pvT",
    "specific_volume": "pvT",
    "compressibility_factor": "pvT",
    "enthalpy": "enthalpy",
    "cp": "cp",
    "vapour_pressure": "vapour pressure",
    "thermal_conductivity": "conductivity",
}


class _Picture(NamedTuple):
    """One picture, with the edges of its cells in °C and bar."""

    title: str
    rows: str
    t: Floats
    p: Floats


_WATER = (np.arange(-25, 876, 50.0), np.geomspace(0.004, 1600, 13))
_PLANES = (
    _Picture("Water: thermodynamic properties", "fluid == 'water' and kind != 'conductivity'", *_WATER),
    _Picture("Water: thermal conductivity", "fluid == 'water' and kind == 'conductivity'", *_WATER),
    _Picture("Carbon dioxide", "fluid == 'co2'", np.arange(-100, 351, 25.0), np.geomspace(0.4, 4000, 13)),
)


def _empty_cells(points: pd.DataFrame, plane: _Picture) -> pd.DataFrame:
    counts, _, _ = np.histogram2d(points["t"], points["p"], bins=[plane.t, plane.p])
    across, up = np.nonzero(counts == 0)
    return pd.DataFrame({"t": plane.t[across], "t2": plane.t[across + 1], "p": plane.p[up], "p2": plane.p[up + 1]})


def _picture(observations: pd.DataFrame, plane: _Picture) -> Html:
    points = placed_points(observations)[["t", "p"]].assign(
        kind=observations["kind"].tolist(),
        table=[dataset_label(id) for id in observations["dataset"]],
        link=[f"datasets/{slug(id)}.html" for id in observations["dataset"]],
    )
    points = points.dropna().drop_duplicates()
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
        tooltip=[alt.Tooltip("table:N", title="Table")],
        href="link:N",
    )
    layers = (empty.encode(x=x, y=y, x2="t2:Q", y2="p2:Q"), charts.boiling_layer(), dots)
    chart = alt.layer(*layers, title=plane.title)
    line = charts.saturation_line(observations["fluid"].iloc[0])
    tables = {"points": points, "empty": _empty_cells(points, plane), "saturation": line}
    liquid = observations.loc[phases(observations) == "liquid", "temperature"]
    coldest = (
        f"none of the liquid below {charts.shown(liquid.min(), 'temperature'):.0f} °C" if len(liquid) else "no liquid"
    )
    return charts.embed(chart, f"{len(observations)} values, {coldest}.", 250, **tables)


def coverage_pictures() -> Html:
    """The measured and evaluated values of the archive. Grey cells hold none."""
    values = archive.observations().query("evidence != 'computed'")
    values = values.assign(kind=[_KINDS.get(quantity, quantity) for quantity in values["quantity"]])
    return tag("div", *(_picture(values.query(plane.rows), plane) for plane in _PLANES), class_="pair three")
