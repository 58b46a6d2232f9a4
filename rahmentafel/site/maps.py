"""How far each formulation lies from today's standard, and whether that is within the standard's uncertainty."""

import json
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel import validation
from rahmentafel.schemas import FLUIDS, QUANTITIES
from rahmentafel.validation.charts.deviations import deviation_unit, in_deviation_unit
from rahmentafel.validation.charts.style import formulation_label, quantity_name
from rahmentafel.validation.checks.comparison import place_text, readable_comparison
from rahmentafel.validation.models.base import Candidate
from rahmentafel.validation.scoring.statistics import leading_figure, leading_kind
from rahmentafel.validation.statespace.regions import REGIONS

from . import charts
from .map_cells import cell_layer, cell_text, closed_cells, map_specification
from .markup import Html, group_heading, heading, table, tag, when
from .run import Run, mapped_quantities, slug
from .shading import shade, two_digits

_REGIONS = REGIONS[:4]
_WHOLE, _NEAR = "the whole range", "near the critical point"
_VERDICTS = {"within": "#9ccfa7", "outside": "#c4501c", "no_figure": "#b9bdc4"}
_VERDICT_LABELS = ["within", "outside", "no figure stated"]
_COLOURED_SHARE = 0.98
"""The colours span this share of the deviations. The largest would make all the rest look alike."""


def _view(cells: pd.DataFrame) -> dict[str, Any]:
    """The limits of the axes and of the colours."""
    reach = float(f"{max(cells['d'].abs().quantile(_COLOURED_SHARE), 1e-6):.1g}")
    t, p = (charts.short_list([cells[low].min(), cells[high].max()]) for low, high in (("t", "t2"), ("p", "p2")))
    return {"t": t, "p": p, "d": [-reach, 0, reach]}


def _views(cells: pd.DataFrame) -> dict[str, dict[str, Any]]:
    near = cells["region"] == "near-critical"
    return {name: _view(part) for name, part in {_WHOLE: cells[~near], _NEAR: cells[near]}.items() if len(part)}


def _deviation_colours(title: str) -> alt.Color:
    """The ends of the legend say that larger deviations have the same colour."""
    limits = alt.ExprRef("views[view].d")
    scale = alt.Scale(domain=limits, range=["#2166ac", "#e8e8e8", "#b2182b"], clamp=True, interpolate="lab")
    label = "(datum.value < 0 ? '≤ ' : datum.value > 0 ? '≥ +' : '') + format(datum.value, '.3~g')"
    legend = alt.Legend(direction="horizontal", gradientLength=220, values=limits, labelExpr=label)
    return alt.Color("d:Q", title=title, scale=scale, legend=legend)


def _verdict_colours() -> alt.Color:
    scale = alt.Scale(domain=list(range(len(_VERDICTS))), range=list(_VERDICTS.values()))
    legend = alt.Legend(labelExpr=f"{_VERDICT_LABELS}[datum.value]", symbolType="square", columns=3)
    return alt.Color("v:N", title="The standard's uncertainty", scale=scale, legend=legend)


def _rings() -> alt.Chart:
    rings: alt.Chart = charts.named("largest").mark_point(clip=True, stroke="#111", opacity=1)
    return rings.encode(
        x="t:Q",
        y="p:Q",
        size=alt.value(alt.ExprRef("datum.region == region ? 420 : 70")),
        strokeWidth=alt.value(alt.ExprRef("datum.region == region ? 3.5 : 1.5")),
        tooltip=[alt.Tooltip("region:N", title="Largest found in")],
    )


def _maps(candidate: Candidate, grid: pd.DataFrame, summary: pd.DataFrame, name: str) -> Html:
    """The map of deviations, and beside it the same cells by the standard's uncertainty, if it states any."""
    quantity = grid["quantity"].iloc[0]
    verdicts = grid["uncertainty_verdict"].map({verdict: number for number, verdict in enumerate(_VERDICTS)})
    cells = closed_cells(grid.assign(d=in_deviation_unit(grid, "deviation", charts.SYSTEM), v=verdicts), ["d", "v"])
    if cells.empty:  # it has values only at the few states beside the dome, which have no cells
        return Html("")
    views, line = _views(cells), charts.saturation_line(candidate.fluid)
    title = f"Deviation, {deviation_unit(quantity, charts.SYSTEM)}"
    tooltip = [alt.Tooltip("d:Q", title=title, format="+.3~g")]
    standard = formulation_label(FLUIDS[candidate.fluid].standard)
    largest = pd.DataFrame(
        {
            "t": charts.shown(summary["max_temperature"], "temperature"),
            "p": charts.shown(summary["max_pressure"], "pressure"),
            "region": summary["region"].tolist(),
        }
    )
    layers = [cell_layer(_deviation_colours(title), tooltip, ["d", "v"]), charts.boiling_layer(), _rings()]
    spec = map_specification(layers, f"{formulation_label(candidate.id)} minus {standard}", views)
    spec["datasets"] |= {"cells": cell_text(cells)}
    caption = (
        "The colours end where the legend does, and larger deviations look the same. Rings mark the largest found in "
        "each region. Blank states are out of range, or on the saturation line."
    )
    figures = [charts.embed(spec, caption, 340, largest=largest, saturation=line)]
    if grid["uncertainty_verdict"].isin(["within", "outside"]).any():
        layers[0] = cell_layer(_verdict_colours(), tooltip, ["d", "v"])
        spec = map_specification(layers, f"Is that within the uncertainty of {standard}?", views, shares_data=True)
        caption = "Outside means that the deviation exceeds the uncertainty that the standard's release states there."
        figures.append(charts.embed(spec, caption, 340))
    return tag("div", *figures, id=name, class_="map pair")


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
    """Maps and a table for each quantity in which the candidate is compared with today's standard."""
    blocks = []
    for quantity in mapped_quantities(candidate):
        grid = run.against_standard(candidate, quantity)
        if (grid["outcome"] == "scored").any():
            summary, name = run.by_region(candidate, quantity), f"map-{quantity}"
            blocks += [heading(QUANTITIES[quantity].label, 3), _maps(candidate, grid, summary, name)]
            blocks.append(_regions(summary, quantity, name))
    return blocks


def uncertainty_map(standard: Candidate, quantity: str) -> Html:
    """The uncertainty that a standard's release states, on the grid of the comparisons. Empty if it states none."""
    grid = validation.compare(standard, standard, quantity, uncertainty=True)
    cells = closed_cells(grid.assign(d=np.abs(in_deviation_unit(grid, "stated_uncertainty", charts.SYSTEM))), ["d"])
    if cells.empty:
        return Html("")
    title = f"Uncertainty, {deviation_unit(quantity, charts.SYSTEM)}"
    legend = alt.Legend(direction="horizontal", gradientLength=220, format=".2~g")
    colours = alt.Color("d:Q", title=title, scale=alt.Scale(type="log", scheme="viridis", nice=False), legend=legend)
    layers = [cell_layer(colours, [alt.Tooltip("d:Q", title=title, format=".2~g")], ["d"]), charts.boiling_layer()]
    spec = map_specification(layers, QUANTITIES[quantity].label, _views(cells))
    spec["datasets"] |= {"cells": cell_text(cells)}
    caption = "Blank states have no stated figure, or are on the saturation line."
    return charts.embed(spec, caption, 340, saturation=charts.saturation_line(standard.fluid))


def _within(row: Any) -> str:
    """How much of a region lies within the standard's uncertainty, and whether that is stated at all its states."""
    if np.isnan(row["within_uncertainty"]):
        return "no uncertainty stated"
    stated = row["n_within_uncertainty"] + row["n_outside_uncertainty"]
    # The states beside the dome have no area, so the share can be 1 although some of them lie outside.
    share = min(row["within_uncertainty"], 0.99) if row["n_outside_uncertainty"] else 1.0
    return f"{share:.0%} within uncertainty{when(stated < row['n'], f' (n = {stated})')}"


def _trust_cells(run: Run, candidate: Candidate, quantity: str, root: str) -> list[Html]:
    grid = run.against_standard(candidate, quantity)
    failed = set(grid.loc[grid["outcome"] == "failed", "region"])
    cells = {name: tag("td", "failed" if name in failed else "out of range", class_="unscored") for name in _REGIONS}
    for row in run.by_region(candidate, quantity).to_dict("records"):
        link = tag(
            "a",
            two_digits(leading_figure(row, "aad")),
            tag("small", tag("strong", _within(row))),
            tag("small", f"largest found {two_digits(leading_figure(row, 'max'))}, n = {row['n']}"),
            tag("small", f"at {place_text(row['max_temperature'], row['max_pressure'])}"),
            href=f"{root}formulations/{slug(candidate.id)}.html#{quantity}-{row['region']}",
        )
        percent = row["aad_percent"]
        if leading_kind(quantity) == "absolute":
            percent = 100 * row["aad_absolute"] / np.abs(grid.loc[grid["region"] == row["region"], "value"]).mean()
        cells[row["region"]] = tag("td", link, class_=shade(percent))
    return list(cells.values())


def _with_unit(quantity: str) -> str:
    return f"{quantity_name(quantity)}, {deviation_unit(quantity, charts.SYSTEM)}"


def _region_table(first: str, rows: list[list[Html]]) -> Html:
    return table([first, *(region.capitalize() for region in _REGIONS)], rows, "matrix regions") if rows else Html("")


def trust_table(run: Run, candidates: Sequence[Candidate]) -> Html:
    """The deviations region by region, grouped by fluid and quantity. Each cell leads to its place on the map."""
    rows: list[list[Html]] = []
    for name, fluid in FLUIDS.items():
        for quantity in QUANTITIES:
            members = [one for one in candidates if one.fluid == name and quantity in mapped_quantities(one)]
            title = f"{fluid.label}: {_with_unit(quantity)}, against {formulation_label(fluid.standard)}"
            rows += [[group_heading(title, len(_REGIONS) + 1)]] if members else []
            for member in members:
                label = tag("th", run.formulation_link(member.id, ""), scope="row")
                rows.append([label, *_trust_cells(run, member, quantity, "")])
    return _region_table("Formulation", rows)


def trust_rows(run: Run, candidate: Candidate) -> Html:
    """The rows of `trust_table` for one candidate, for the top of its page."""
    rows = [
        [tag("th", _with_unit(quantity), scope="row"), *_trust_cells(run, candidate, quantity, "../")]
        for quantity in mapped_quantities(candidate)
    ]
    return _region_table("Quantity", rows)
