"""The top of an archived dataset's page: its included values as a table and as plots, in printed units or SI."""

from typing import Any

import altair as alt
import pandas as pd

from rahmentafel.archive.display import clean_table, value_texts
from rahmentafel.validation.charts.deviations import legend_scale
from rahmentafel.validation.charts.style import SERIES_COLOURS, SHAPES

from . import charts
from .markup import Html, joined, json_block, note, table, tag

_UNITS = {"printed": "Printed units", "si": "SI"}
_RAINBOW = alt.SchemeParams("turbo", extent=[0.1, 0.9])
"""Without its ends, which are too dark for a dark page."""
_FEW_ISOTHERMS = 6
"""With no more temperatures than this, the other coordinate is the one to plot along."""
_WIDE_SPAN = 100
"""The ratio of largest to smallest from which a scale is logarithmic."""


def _table(id: str, units: str) -> Html:
    clean = clean_table(id, units)
    rows = []
    for texts, marks in zip(clean.text.to_numpy().tolist(), clean.marks.to_numpy().tolist(), strict=True):
        marked = [
            tag("td", text, tag("sup", mark) if mark else "", class_="number") if mark or " ± " in text else text
            for text, mark in zip(texts, marks, strict=True)
        ]
        rows.append([tag("th", texts[0], scope="row"), *marked[1:]])
    notes = (f"{mark}: {text}." if mark else f"{text[0].upper()}{text[1:]}." for mark, text in clean.notes)
    parts = [tag("p", tag("strong", clean.caption), f" {len(rows)} rows.", class_="caption")]
    parts += [table(list(clean.text), rows, "printed values", tall=True), note(joined(notes, " "))]
    return tag("div", *parts, data_units=units, hidden=None if units == "printed" else "")


def _is_wide(values: "pd.Series[float]") -> bool:
    return bool(values.max() > _WIDE_SPAN * values.min() > 0)


def _plot(texts: pd.DataFrame) -> dict[str, Any]:
    """The values of one quantity along one coordinate, coloured by the other or by their phase."""
    first = texts.iloc[0]
    others = [name for name in ("pressure", "density") if texts[name].notna().all() and not first["on_a_line"]]
    along, across = "temperature", next(iter(others), None)
    if across and texts["temperature"].nunique() <= _FEW_ISOTHERMS < texts[across].nunique():
        along, across = across, along
    points = texts[["credit", "side"]].assign(x=texts[along].astype(float), y=texts["value"].astype(float))
    x_title, y_title = first[f"{along}_heading"], first["heading"]
    tooltip = [alt.Tooltip("y:Q", title=y_title), alt.Tooltip("x:Q", title=x_title)]
    looks: dict[str, Any] = {"color": alt.value(SERIES_COLOURS[0])}
    if across:
        points["z"], title = texts[across].astype(float), first[f"{across}_heading"]
        scale = alt.Scale(type="log" if _is_wide(points["z"]) else "linear", scheme=_RAINBOW, nice=False)
        legend = alt.Legend(direction="horizontal", gradientLength=220, format=".4~g", tickCount=3)
        looks["color"] = alt.Color("z:Q", title=title, scale=scale, legend=legend)
        tooltip.append(alt.Tooltip("z:Q", title=title))
    elif points["side"].nunique() > 1:
        looks["color"] = alt.Color("side:N", title=None, scale=legend_scale(points["side"].unique(), SERIES_COLOURS))
    if points["credit"].nunique() > 1:
        shapes = legend_scale(points["credit"].unique(), SHAPES)
        looks["shape"] = alt.Shape("credit:N", title=None, scale=shapes, legend=alt.Legend(labelLimit=330, columns=1))
    dots = charts.named("values").mark_point(filled=True, size=40, opacity=0.9)
    dots = dots.encode(
        x=charts.x_axis("x", x_title),
        y=charts.y_axis("y", y_title, log=_is_wide(points["y"])),
        tooltip=[*tooltip, alt.Tooltip("credit:N", title="Origin")],
        **looks,
    )
    return charts.specification(dots, 300, values=points)


def included_values(id: str, *, plotted: bool, convertible: bool) -> Html:
    """The table, and the plots if ``plotted``. If ``convertible``, the visitor chooses their units."""
    offered = list(_UNITS) if convertible else ["printed"]
    buttons = (
        tag("label", tag("input", type="radio", name="units", value=name, checked=None if number else ""), label)
        for number, (name, label) in enumerate(_UNITS.items())
    )
    choice = tag("fieldset", tag("legend", "Units", class_="unseen"), tag("div", *buttons))
    plots: dict[str, list[dict[str, Any]]] = {units: [] for units in offered}
    for units in offered if plotted else ():
        plots[units] = [_plot(texts) for _, texts in value_texts(id, units).groupby("heading", sort=False)]
    figures = (charts.blank_figure("The included values.") for _ in plots["printed"])
    parts = [tag("form", choice, class_="controls")] if convertible else []
    parts += [*(_table(id, units) for units in offered), charts.side_by_side(*figures), json_block(plots)]
    return tag("div", *parts, class_="included-values")
