"""The site's charts: the shared ones of `validation.charts`, embedded for the page's script to draw."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from altair.utils.schemapi import debug_mode

from rahmentafel import props
from rahmentafel.schemas.arrays import Floats
from rahmentafel.validation.charts import style
from rahmentafel.validation.charts.style import NEUTRAL, named, short_list, x_axis, y_axis, zero_line
from rahmentafel.validation.common.observations import fast_formulation
from rahmentafel.validation.sheets import unit_system

from .markup import Html, json_block, tag

__all__ = ["NEUTRAL", "named", "short_list", "x_axis", "y_axis", "zero_line"]  # used through this module

SYSTEM = unit_system("engineering")
UNITS = SYSTEM.units
T_TITLE, P_TITLE = "Temperature, °C", "Pressure, bar"


def shown(values: Any, quantity: str) -> Floats:
    """SI values in the unit that the site uses."""
    return SYSTEM.from_si(values, quantity)


def axis_title(quantity: str) -> str:
    return style.axis_title(quantity, SYSTEM)


def formulation_colour(colours: Mapping[str, str], ids: Iterable[str]) -> alt.Color:
    """Colours the field ``formulation``, which holds ids, and names them in the legend as people do."""
    chosen = list(ids)
    labels = {id: style.formulation_label(id) for id in chosen}
    scale = alt.Scale(domain=chosen, range=[colours[id] for id in chosen])
    return alt.Color("formulation:N", title=None, scale=scale, legend=alt.Legend(labelExpr=f"{labels}[datum.value]"))


def saturation_line(formulation: props.Formulation | str) -> pd.DataFrame:
    """For `boiling_layer`. A fluid's name stands for a light formulation of it."""
    equation = fast_formulation(formulation) if isinstance(formulation, str) else formulation
    T = np.linspace(equation.model.lowest_saturation, equation.critical_point.temperature, 60)
    return pd.DataFrame({"t": shown(T, "temperature"), "p": shown(equation.model.vapour_pressure(T), "pressure")})


def boiling_pressure(fluid: str, temperature: Any) -> Floats:
    """In bar, to place values that are given by their saturation temperature alone."""
    return shown(fast_formulation(fluid).model.boiling_pressure(np.asarray(temperature)), "pressure")


def boiling_layer() -> alt.Chart:
    chart: alt.Chart = named("saturation").mark_line(color=NEUTRAL, strokeWidth=2.5, clip=True).encode(x="t:Q", y="p:Q")
    return chart


def specification(chart: Any, height: int = 300, **tables: pd.DataFrame) -> dict[str, Any]:
    """A chart, or a specification made earlier, with its named data."""
    spec: dict[str, Any] = dict(chart) if isinstance(chart, dict) else chart.to_dict(validate=False)
    spec.pop("config", None)
    data = {name: style.rows(frame) for name, frame in tables.items()}
    return spec | {"width": "container", "height": height, "datasets": spec.get("datasets", {}) | data}


def embed(chart: Any, caption: str, height: int = 300, **tables: pd.DataFrame) -> Html:
    """A figure with its caption. ``tables`` are the chart's named data."""
    drawing = tag("div", class_="chart", style=f"min-height:{height}px")
    return tag("figure", drawing, json_block(specification(chart, height, **tables)), tag("figcaption", caption))


def blank_figure(caption: str, height: int = 300) -> Html:
    """A figure that a script fills, by what the visitor chooses."""
    return tag("figure", tag("div", class_="chart", style=f"min-height:{height}px"), tag("figcaption", caption))


def formulation_boxes() -> Html:
    """The place where a script puts a box to tick for each formulation."""
    return tag("fieldset", tag("legend", "Formulations"), tag("div"))


def side_by_side(*figures: Html) -> Html:
    return tag("div", *figures, class_="pair")


def unchecked() -> AbstractContextManager[None]:
    """Within it, Altair does not check each part of a chart as it is made, which is slow."""
    return debug_mode(False)
