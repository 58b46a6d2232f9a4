"""How far each formulation lies from today's standard: a map on its page, and a table on the home page."""

import json
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel.schemas import FLUIDS, QUANTITIES
from rahmentafel.validation.charts.deviations import deviation_unit, in_deviation_unit
from rahmentafel.validation.charts.style import formulation_label, quantity_name
from rahmentafel.validation.checks.comparison import comparison_summary, place_text, readable_comparison
from rahmentafel.validation.models.base import Candidate
from rahmentafel.validation.scoring.statistics import leading_figure, leading_kind
from rahmentafel.validation.statespace.regions import REGIONS

from . import charts
from .markup import Html, group_heading, heading, table, tag
from .run import Run, mapped_quantities, slug
from .shading import shade, two_digits

_REGIONS = REGIONS[:4]
_BOUNDS = {"t": "temperature_low", "t2": "temperature_high", "p": "pressure_low", "p2": "pressure_high"}
_OVERLAP: dict[str, Any] = {"xOffset": -0.4, "x2Offset": 0.4, "yOffset": 0.4, "y2Offset": -0.4}
"""In pixels, to close the seams between cells."""
_WHOLE, _NEAR = "the whole range", "near the critical point"


def _summary(run: Run, candidate: Candidate, quantity: str) -> pd.DataFrame:
    summary = comparison_summary(run.against_standard(candidate, quantity)).query("n > 0")
    return summary.sort_values("region", key=lambda regions: regions.map(REGIONS.index))


def _cells(grid: pd.DataFrame) -> pd.DataFrame:
    grid = grid[grid["weight"] > 0]  # the states beside the dome have no cell
    bounds = {name: charts.shown(grid[column], column.partition("_")[0]) for name, column in _BOUNDS.items()}
    return pd.DataFrame(bounds).assign(d=in_deviation_unit(grid, "deviation", charts.SYSTEM)).dropna()


def _view(cells: pd.DataFrame) -> dict[str, Any]:
    """The limits of the axes and of the colours. The colours leave out the largest 2 %, which would drown the rest."""
    reach = float(f"{max(cells['d'].abs().quantile(0.98), 1e-6):.1g}")
    t, p = (charts.short_list([cells[low].min(), cells[high].max()]) for low, high in (("t", "t2"), ("p", "p2")))
    return {"t": t, "p": p, "d": [-reach, 0, reach]}


def _map(candidate: Candidate, grid: pd.DataFrame, summary: pd.DataFrame, name: str) -> Html:
    quantity = grid["quantity"].iloc[0]
    near = grid["region"] == "near-critical"
    parts = {_WHOLE: grid[~near], _NEAR: grid[near]}
    views = {view: _view(_cells(part)) for view, part in parts.items() if (part["weight"] > 0).any()}
    if not views:  # it has values only at the few states beside the dome, which have no cells
        return Html("")

    def limits(axis: str) -> alt.ExprRef:
        return alt.ExprRef(f"views[view].{axis}")

    title = f"Deviation, {deviation_unit(quantity, charts.SYSTEM)}"
    colours = alt.Scale(domain=limits("d"), range=["#2166ac", "#e8e8e8", "#b2182b"], clamp=True, interpolate="lab")
    legend = alt.Legend(direction="horizontal", gradientLength=220, format=".3~g")
    as_csv = alt.CsvDataFormat(type="csv", parse=dict.fromkeys([*_BOUNDS, "d"], "number"))
    text = _cells(grid).round({"t": 2, "t2": 2}).to_csv(index=False, float_format="%.5g", lineterminator="\n")
    boxes = alt.Chart(alt.NamedData("cells", format=as_csv)).mark_rect(clip=True, **_OVERLAP)
    boxes = boxes.encode(
        x=charts.x_axis("t", charts.T_TITLE, domain=limits("t")),
        y=charts.y_axis("p", charts.P_TITLE, log=True, domain=limits("p")),
        x2="t2:Q",
        y2="p2:Q",
        color=alt.Color("d:Q", title=title, scale=colours, legend=legend),
        tooltip=[alt.Tooltip("d:Q", title=title, format="+.3~g")],
    )
    rings = charts.named("largest").mark_point(clip=True, stroke="#111", opacity=1)
    rings = rings.encode(
        x="t:Q",
        y="p:Q",
        size=alt.value(alt.ExprRef("datum.region == region ? 420 : 70")),
        strokeWidth=alt.value(alt.ExprRef("datum.region == region ? 3.5 : 1.5")),
        tooltip=[alt.Tooltip("region:N", title="Largest found in")],
    )
    largest = pd.DataFrame(
        {
            "t": charts.shown(summary["max_temperature"], "temperature"),
            "p": charts.shown(summary["max_pressure"], "pressure"),
            "region": summary["region"].tolist(),
        }
    )
    standard = formulation_label(FLUIDS[candidate.fluid].standard)
    choice = {"input": "select", "options": list(views), "name": "Show "}
    spec = charts.specification(alt.layer(boxes, charts.boiling_layer(), rings))
    spec["datasets"] |= {"cells": text}
    spec |= {
        "title": f"{QUANTITIES[quantity].label}: {formulation_label(candidate.id)} minus {standard}",
        "usermeta": {"renderer": "canvas"},
        "params": [
            {"name": "views", "value": views},
            {"name": "view", "value": next(iter(views)), "bind": choice},
            {"name": "region", "value": ""},
        ],
    }
    line = charts.saturation_line(candidate.fluid)
    caption = "Rings mark the largest deviation found in each region. Blank states were not compared."
    return tag("div", charts.embed(spec, caption, 340, largest=largest, saturation=line), id=name, class_="map")


def _regions(summary: pd.DataFrame, quantity: str, chart: str) -> Html:
    """A row for each region, which shows its place on the map when a link leads to it."""
    text = readable_comparison(summary, ["region"])
    rows = []
    for region, *figures in text.to_numpy().tolist():
        anchor = f"{quantity}-{region}"
        params = json.dumps({"region": region, "view": _NEAR if region == "near-critical" else _WHOLE})
        link = tag("a", region, href=f"#{anchor}")
        rows.append([tag("th", link, scope="row", id=anchor, data_chart=chart, data_params=params), *figures])
    return table(list(text.columns), rows, "places")


def deviation_maps(run: Run, candidate: Candidate) -> list[Html]:
    """A map and a table for each quantity in which the candidate is held against today's standard."""
    blocks = []
    for quantity in mapped_quantities(candidate):
        grid = run.against_standard(candidate, quantity).query("outcome == 'scored'")
        if len(grid):
            summary, name = _summary(run, candidate, quantity), f"map-{quantity}"
            blocks += [heading(QUANTITIES[quantity].label, 3), _map(candidate, grid, summary, name)]
            blocks.append(_regions(summary, quantity, name))
    return blocks


def _trust_row(run: Run, candidate: Candidate, quantity: str) -> list[Html]:
    grid = run.against_standard(candidate, quantity)
    failed = set(grid.loc[grid["outcome"] == "failed", "region"])
    cells = {name: tag("td", "failed" if name in failed else "out of range", class_="unscored") for name in _REGIONS}
    for row in _summary(run, candidate, quantity).to_dict("records"):
        link = tag(
            "a",
            two_digits(leading_figure(row, "aad")),
            tag("small", f"largest found {two_digits(leading_figure(row, 'max'))}, n = {row['n']}"),
            tag("small", f"at {place_text(row['max_temperature'], row['max_pressure'])}"),
            href=f"formulations/{slug(candidate.id)}.html#{quantity}-{row['region']}",
        )
        percent = row["aad_percent"]
        if leading_kind(quantity) == "absolute":
            percent = 100 * row["aad_absolute"] / np.abs(grid.loc[grid["region"] == row["region"], "value"]).mean()
        cells[row["region"]] = tag("td", link, class_=shade(percent))
    return [tag("th", run.formulation_link(candidate.id, ""), scope="row"), *cells.values()]


def trust_table(run: Run) -> Html:
    """The deviations region by region, grouped by fluid and quantity. Each cell leads to its place on the map."""
    rows: list[list[Html]] = []
    for name, fluid in FLUIDS.items():
        for quantity in QUANTITIES:
            members = [c for c in run.candidates if c.fluid == name and quantity in mapped_quantities(c)]
            if members:
                what = f"{fluid.label}: {quantity_name(quantity)}, {deviation_unit(quantity, charts.SYSTEM)}"
                rows.append([group_heading(f"{what}, against {formulation_label(fluid.standard)}", len(_REGIONS) + 1)])
                rows += [_trust_row(run, candidate, quantity) for candidate in members]
    return table(["Formulation", *(region.capitalize() for region in _REGIONS)], rows, "matrix regions")
