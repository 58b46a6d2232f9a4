"""One panel of deviations, and the table of points behind it."""

import json
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Floats

from ..common.difference import percent_of
from ..common.observations import column
from ..common.units import UnitSystem
from ..scoring.statistics import leading_kind
from .style import SHAPES, axis_title, named, x_axis, zero_line

AXES = {"t": "temperature", "p": "pressure"}
FILLS = {"liquid": ("filled", 0.95), "supercritical": ("pale", 0.3), "vapour": ("open", 0.0), "wet": ("filled", 0.95)}
"""How the points of each phase look, and the opacity of their fill."""
POINT_SIZE = 45


def state_pressures(points: pd.DataFrame) -> Floats:
    """In Pa: the pressure of each state, which for some quantities is the value itself."""
    is_value = points["quantity"].isin(["pressure", "vapour_pressure"])
    return np.where(is_value, column(points, "value"), column(points, "pressure"))


def few_origins(origins: "pd.Series[str]", pooled: str = "other origins") -> list[str]:
    """The origins, with the rarest pooled if there are more of them than shapes."""
    counts = origins.value_counts()
    kept = counts.index if len(counts) <= len(SHAPES) else counts.index[: len(SHAPES) - 1]
    return origins.where(origins.isin(kept), pooled).tolist()


def deviation_unit(quantity: str, units: UnitSystem) -> str:
    return units.unit(quantity) if leading_kind(quantity) == "absolute" else "%"


def in_deviation_unit(points: pd.DataFrame, name: str, units: UnitSystem) -> Floats:
    """A column of differences in SI, as per cent of the value, or in units for a quantity that can change its sign."""
    quantity, difference = points["quantity"].iloc[0], column(points, name)
    if leading_kind(quantity) == "absolute":
        return difference / units.factor(quantity)
    return percent_of(difference, column(points, "value"))


def coordinates(points: pd.DataFrame, units: UnitSystem) -> pd.DataFrame:
    """The columns ``t`` and ``p`` of a panel."""
    t = units.from_si(column(points, "temperature"), "temperature")
    return pd.DataFrame({"t": t, "p": units.from_si(state_pressures(points), "pressure")})


def error_bars(points: pd.DataFrame, units: UnitSystem) -> Floats:
    """Half the length of each bar: the uncertainty with that of the state if it is known, else the tolerance."""
    bars = in_deviation_unit(points, "tolerance", units)
    if "uncertainty" in points:
        combined = in_deviation_unit(points, "uncertainty", units)
        bars = np.where(np.isnan(combined), bars, combined)
    return np.abs(bars)


def axes_of(table: pd.DataFrame) -> list[tuple[str, bool]]:
    """The axes along which the points spread, and for each whether it should be logarithmic."""
    spread = [axis for axis in AXES if table[axis].nunique() > 1] or ["t"]
    return [(axis, bool(axis == "p" and table["p"].max() > 100 * table["p"].min() > 0)) for axis in spread]


def legend_scale(names: Sequence[str], looks: Sequence[str]) -> alt.Scale:
    """Gives each name the next of the colours or shapes, starting again when they run out."""
    return alt.Scale(domain=list(names), range=[looks[number % len(looks)] for number in range(len(names))])


def key(present: Sequence[str], barred: bool) -> list[str]:
    """What the fills and the bars mean, for the phases that are ``present``. Vega-Lite has no legend of fills."""
    fills = [f"{phase} {look}" for phase, (look, _) in FILLS.items() if phase in present]
    notes = [", ".join(fills)] if len(fills) > 1 else []
    return [*notes, "bars: uncertainty of the data"] if barred else notes


def deviation_panel(
    table: str, x: alt.X, y: alt.Y, colours: alt.Scale, shape: alt.Shape, *, legend: bool = True, **extra: Any
) -> alt.LayerChart:
    """Points with their error bars.

    The named ``table`` has the columns ``deviation``, ``bar``, ``series`` and ``phase``, and those of ``x`` and
    ``shape``. ``extra`` are further encodings of the points.
    """
    coloured: dict[str, Any] = {"title": None, "scale": colours} | ({} if legend else {"legend": None})
    base = named(table).encode(x=x, stroke=alt.Stroke("series:N", **coloured))
    opacities = json.dumps({phase: opacity for phase, (_, opacity) in FILLS.items()})
    dots = base.mark_point(size=POINT_SIZE, strokeWidth=1.1, opacity=1).encode(
        y=y,
        fill=alt.Fill("series:N", **coloured),
        fillOpacity=alt.FillOpacity("filling:Q", scale=None),
        shape=shape,
        **extra,
    )
    dots = dots.transform_calculate(filling=f"{opacities}[datum.phase]")
    bars = base.mark_rule(opacity=0.45, clip=True, aria=False).transform_filter("isValid(datum.bar)")
    bars = bars.transform_calculate(low="datum.deviation - datum.bar", high="datum.deviation + datum.bar")
    chart: alt.LayerChart = alt.LayerChart(layer=[bars.encode(y="low:Q", y2="high:Q"), dots, zero_line()])
    return chart


def panel_axis(axis: str, log: bool, units: UnitSystem) -> alt.X:
    return x_axis(axis, axis_title(AXES[axis], units), log=log)
