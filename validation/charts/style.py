"""What all charts share: axes with units, colours, shapes, and tables of data under a name."""

import itertools
import math
from collections.abc import Iterable
from typing import Any, TypeVar

import altair as alt
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.text import plain

from ..common.units import UnitSystem

NEUTRAL = "#8a8f98"
SERIES_COLOURS = ("#3b82d6", "#e0701e", "#2fa35c", "#a463cf", "#dd4b4b", "#1ba3a3", "#a0704f", "#868f99")
SHAPES = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross", "triangle-right", "triangle-left")

# Middle tones, which stand out on both a light and a dark background.
_BUILT_IN_COLOURS = (
    "#a0704f", "#e08a1e", "#3b82d6", "#2fa35c", "#a463cf", "#d9742b", "#8f9a2c", "#1ba3a3",
    "#e06ca8", "#b58ae0", "#c9a400", "#6577e8", "#868f99", "#dd4b4b", "#5f8fa8",
)  # fmt: skip
_SPARE_COLOURS = ("#d633c4", "#00b386", "#ff6f61", "#7cb518", "#00a6ed")
_NAMES_OF_PEOPLE = ("Joule", "Gibbs", "Helmholtz", "Prandtl")
_LETTERING = {"labelFontSize": 12, "titleFontSize": 13, "titleFontWeight": "normal"}
_PAPER = {
    "background": "white",
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",
    "view": {"stroke": "#333"},
    "axis": _LETTERING | {"gridColor": "#ececec", "domainColor": "#333", "tickColor": "#333"},
    "legend": _LETTERING | {"labelLimit": 320, "symbolBaseFillColor": "#333", "symbolBaseStrokeColor": "#333"},
    "title": {"anchor": "start", "frame": "group", "fontSize": 14, "subtitleColor": "#555", "limit": 900},
    "style": {"halo": {"stroke": "white"}, "ink": {"color": "#111"}},
}

Drawing = TypeVar("Drawing", alt.LayerChart, alt.VConcatChart)


def axis_title(quantity: str, units: UnitSystem) -> str:
    """The quantity with its unit."""
    return ", ".join(filter(None, (QUANTITIES[quantity].label, units.unit(quantity))))


def quantity_name(quantity: str) -> str:
    """A quantity's label in the middle of a sentence."""
    label = QUANTITIES[quantity].label
    return label if label.startswith(_NAMES_OF_PEOPLE) else label.lower()


def fluid_name(fluid: str) -> str:
    """A fluid's label in the middle of a title. The fonts that ship with the renderer have no subscript two."""
    return {"co2": "carbon dioxide"}.get(fluid, fluid)


def formulation_label(id: str) -> str:
    """The name that people use for a built-in formulation. Any other model keeps its id."""
    return next((formulation.label for formulation in props.FORMULATIONS if formulation.id == id), id)


def formulation_colours(ids: Iterable[str]) -> dict[str, str]:
    """A colour for each built-in formulation, the same in every chart, and for each further id."""
    palette = itertools.chain(_BUILT_IN_COLOURS, itertools.cycle(_SPARE_COLOURS))
    everything = dict.fromkeys([*(formulation.id for formulation in props.FORMULATIONS), *ids])
    return dict(zip(everything, palette, strict=False))


def _short(value: Any, digits: int = 6) -> Any:
    if isinstance(value, float):
        return float(f"{value:.{digits}g}") if math.isfinite(value) else None
    return plain(value) if isinstance(value, str) else value


def short_list(values: Iterable[float], digits: int = 6) -> list[float | None]:
    """Six digits are enough to draw with, and JSON has no NaN."""
    return [_short(float(value), digits) for value in values]


def rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """A table as a chart's specification holds it."""
    return [{str(key): _short(value) for key, value in row.items()} for row in frame.to_dict("records")]


def named(name: str) -> alt.Chart:
    """A chart of the table that has this name among the ``datasets`` of the whole drawing."""
    return alt.Chart(alt.NamedData(name))


def x_axis(field: str, title: str, *, log: bool = False, domain: Any = alt.Undefined) -> alt.X:
    return alt.X(f"{field}:Q", title=title, **_scale(log, domain))


def y_axis(field: str, title: str | list[str], *, log: bool = False, domain: Any = alt.Undefined) -> alt.Y:
    return alt.Y(f"{field}:Q", title=title, **_scale(log, domain))


def _scale(log: bool, domain: Any) -> dict[str, Any]:
    kind: dict[str, Any] = {"type": "log"} if log else {"zero": False}
    scale = alt.Scale(nice=False, domain=domain, padding=10 if domain is alt.Undefined else 0, **kind)
    return {"scale": scale, "axis": alt.Axis(format=".7~g", tickCount=6, labelOverlap=True, labelSeparation=6)}


def zero_line() -> alt.Chart:
    chart: alt.Chart = (
        alt.Chart(alt.InlineData(values=[{}])).mark_rule(color=NEUTRAL, aria=False).encode(y=alt.datum(0))
    )
    return chart


def for_paper(chart: Drawing) -> Drawing:
    """Black lettering on white. The site sets its own, to follow the visitor's colour scheme."""
    chart.config = _PAPER
    return chart
