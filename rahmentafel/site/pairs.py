"""A page for each scored pair, and the deviation chart that the dataset pages share."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from rahmentafel.archive.display import printed_as
from rahmentafel.schemas.text import plain
from rahmentafel.validation.charts import deviations
from rahmentafel.validation.charts.style import SERIES_COLOURS, SHAPES, formulation_label, quantity_name, rows
from rahmentafel.validation.collections import may_redistribute
from rahmentafel.validation.scoring.statistics import breakdown, figure_text, leading_figure, leading_unit, readable
from rahmentafel.validation.statespace.regions import phases

from . import charts
from .markup import Html, Page, facts, frame_table, heading, joined, json_block, paragraph, tag, when
from .run import MOST_POINTS, Run, cell_anchor, dataset_label, dataset_link, pair_path, slug

_TOOLTIP = {
    "formulation": "Formulation",
    "printed": "Value",
    "origin": "Origin",
    "place": "Place",
    "state": "State",
    "reading": "Deviation",
}
_PRESSURES = ("pressure", "vapour_pressure")
_ON_THE_LINE = ("vapour_pressure", "latent_heat", "surface_tension")
_DEVIATION_DIGITS = 3
"""As many as a tooltip shows."""


def pressures(observations: pd.DataFrame) -> Any:
    """In bar: the pressure of each state, which for some quantities is the value itself."""
    return charts.shown(deviations.state_pressures(observations), "pressure")


def _state_texts(t: Any, p: Any) -> list[str]:
    return [f"{celsius:.6g} °C" + when(bar > 0, f", {bar:.5g} bar") for celsius, bar in zip(t, p, strict=True)]


def _shown_pressures(observations: pd.DataFrame) -> Any:
    """As `pressures`, but NaN where the pressure is itself a value that its licence does not let us pass on."""
    is_withheld = ~may_redistribute(observations) & observations["quantity"].isin(_PRESSURES).to_numpy()
    return np.where(is_withheld, np.nan, pressures(observations))


def _place(point: Any) -> str:
    parts = point["source"], printed_as(point["table"]), f"line {point['line']}", f"field {point['field']}"
    return ", ".join(filter(None, parts))


def describe_points(observations: pd.DataFrame) -> pd.DataFrame:
    """Coordinates, tooltip texts and the link to the cell. No value is given that may not be passed on."""
    records = observations.fillna({"printed": "", "printed_unit": "", "source": "", "table": ""}).to_dict("records")
    t, p = charts.shown(observations["temperature"], "temperature"), _shown_pressures(observations)
    printed = [
        f"{r['printed']} {r['printed_unit']}" + when(r["status"] == "corrected", " (see erratum)") for r in records
    ]
    return pd.DataFrame(
        {
            "t": t,
            "p": p,
            "origin": observations["origin"].tolist(),
            "printed": np.where(may_redistribute(observations), printed, "not shown").tolist(),
            "place": list(map(_place, records)),
            "state": _state_texts(t, p),
            "link": [f"../datasets/{slug(r['dataset'])}.html#{cell_anchor(r['line'], r['field'])}" for r in records],
        }
    )


def plane_coordinates(observations: pd.DataFrame) -> pd.DataFrame:
    """``t`` and ``p`` for one fluid, with a rough pressure for values that are given by their boiling point alone."""
    p = _shown_pressures(observations)
    on_line = (observations["boundary"] == "saturation") | observations["quantity"].isin(_ON_THE_LINE)
    boiling = charts.boiling_pressure(observations["fluid"].iloc[0], observations["temperature"])
    t = charts.shown(observations["temperature"], "temperature")
    return pd.DataFrame({"t": t, "p": np.where(on_line.to_numpy() & np.isnan(p), boiling, p)})


def placed_points(observations: pd.DataFrame) -> pd.DataFrame:
    """`describe_points`, at the `plane_coordinates`."""
    return describe_points(observations).assign(p=plane_coordinates(observations)["p"])


def tooltips(*fields: str) -> list[alt.Tooltip]:
    return [alt.Tooltip(f"{name}:N", title=_TOOLTIP[name]) for name in fields]


def has_shapes(points: pd.DataFrame) -> bool:
    """Whether the origins are several, yet few enough to have a shape each."""
    return 1 < points["origin"].nunique() <= len(SHAPES)


def origin_shape(shaped: bool) -> Any:
    return alt.Shape("origin:N", title=None) if shaped else alt.value("circle")


@cache
def _template(axis: str, log: bool, alone: bool) -> dict[str, Any]:
    """The script fills in the points and each ``["$name"]``. Altair is slow, so hundreds of pairs share a few.

    Shapes tell the origins apart. So do colours, for one formulation ``alone``; else they tell the formulations apart.
    """
    colours = alt.Scale(domain=["$series"], range=["$colours"])
    shapes = alt.Scale(domain=["$origins"], range=list(SHAPES))
    shape = alt.Shape("series:N" if alone else "kind:N", title=None, scale=shapes)
    x = deviations.panel_axis(axis, log, charts.SYSTEM)
    y = charts.y_axis("deviation", "", domain=["$span"]).title(["$title"])
    panel = deviations.deviation_panel("points", x, y, colours, shape, tooltip=tooltips(*_TOOLTIP), href="link:N")
    return charts.specification(panel)


def _series(run: Run, drawn: pd.DataFrame, points: "pd.Series[int]") -> list[dict[str, Any]]:
    """For each formulation, its deviations and error bars in the order of the ``points``."""
    sizes = drawn[["formulation", "point"]].assign(
        deviations=deviations.in_deviation_unit(drawn, "deviation", charts.SYSTEM),
        bars=deviations.error_bars(drawn, charts.SYSTEM),
    )
    series = []
    for id, part in sizes.groupby("formulation", sort=False):
        aligned = part.set_index("point").reindex(points)
        lists = {key: charts.short_list(aligned[key], _DEVIATION_DIGITS) for key in ("deviations", "bars")}
        series.append(run.series(str(id)) | lists)
    return series


def _figures(run: Run, drawn: pd.DataFrame, axes: str, *, pooled: bool, remark: str) -> Html:
    """The charts of scored residuals. Points of a pool have no cell to link to, and may lie far from all others."""
    quantity, data = drawn["quantity"].iloc[0], drawn.drop_duplicates("point")
    points = describe_points(data).assign(phase=phases(data).to_numpy(), kind=deviations.few_origins(data["origin"]))
    formulations = _series(run, drawn, data["point"])
    kinds, present = map(plain, points["kind"].unique()), points["phase"].unique().tolist()
    spread = deviations.axes_of(points)
    panels = [(axis, log) for axis, log in spread if axis in axes] or spread[:1]
    has_bars = any(any(formulation["bars"]) for formulation in formulations)
    content = {
        "points": rows(points.drop(columns="link") if pooled else points),
        "formulations": formulations,
        "origins": [{"label": kind, "colour": colour} for kind, colour in zip(kinds, SERIES_COLOURS, strict=False)],
        "unit": deviations.deviation_unit(quantity, charts.SYSTEM),
        "pooled": pooled,
        "key": {
            "alone": "; ".join(deviations.key(present, barred=has_bars)),
            "several": "; ".join(deviations.key(present, barred=False)),
        },
        "templates": {
            "alone": [_template(axis, log, alone=True) for axis, log in panels],
            "several": [_template(axis, log, alone=False) for axis, log in panels],
        },
    }
    captions = [
        f"Deviation of {quantity_name(quantity)} against {deviations.AXES[axis]}. {remark}" for axis, _ in panels
    ]
    far_points = tag("label", tag("input", type="checkbox", name="far"), "Show the far points too", class_="switch")
    controls = tag("form", charts.formulation_boxes(), far_points if pooled else "", class_="controls")
    figures = charts.side_by_side(*map(charts.blank_figure, captions))
    return tag("div", controls, figures, json_block(content), class_="deviations")


def _opening_with(chosen: str | None, figures: Html) -> Html:
    """Charts that show one formulation at first, or all of them."""
    return tag("div", figures, data_chosen=chosen)


def deviation_charts(run: Run, residuals: pd.DataFrame, axes: str = "tp", chosen: str | None = None) -> Html:
    """Deviations of one dataset and quantity, with a box to tick for each formulation. At first all, or ``chosen``."""
    drawn = residuals[(residuals["outcome"] == "scored") & residuals["point"].isin(run.shown.index)]
    if drawn.empty:
        return paragraph("No scored point is in the sample that is drawn.")
    return _opening_with(chosen, _figures(run, drawn, axes, pooled=False, remark="A point links to its cell."))


def pooled_deviation_charts(run: Run, residuals: pd.DataFrame, chosen: str) -> Html:
    """As `deviation_charts`, for one quantity of a pool."""
    scored = residuals[residuals["outcome"] == "scored"]
    points = scored["point"].drop_duplicates()
    sample = points.sample(min(len(points), MOST_POINTS), random_state=0)
    remark = when(len(sample) < len(points), f"A random sample of {len(sample):,} of the {len(points):,} points.")
    return _opening_with(chosen, _figures(run, scored[scored["point"].isin(sample)], "tp", pooled=True, remark=remark))


def deviation_in_words(who: Html, score: Any) -> Html:
    """The mean deviation and the bias of one score, in two sentences that start with ``who``."""
    unit = leading_unit(score["quantity"])[0]
    bias, error = figure_text(leading_figure(score, "bias"), signed=True), leading_figure(score, "bias_se")
    with_error = when(np.isfinite(error), f", with a standard error of {figure_text(error)}\N{NO-BREAK SPACE}{unit}")
    total = score["n"] + score["n_out_of_range"] + score["n_failed"]
    points = f"{score['n']:,} of the {total:,}" if score["n"] < total else f"the {total:,}"
    return joined(
        [
            who,
            f" deviates from {points} value{when(total > 1, 's')} by ",
            tag("strong", f"{figure_text(leading_figure(score, 'aad'))}\N{NO-BREAK SPACE}{unit}"),
            f" on average. The bias is {bias}\N{NO-BREAK SPACE}{unit}{with_error}. ",
        ]
    )


def _page(run: Run, row: Any, residuals: pd.DataFrame, figures: Html, parts: dict[str, pd.DataFrame]) -> Page:
    blocks = [
        paragraph(deviation_in_words(run.formulation_link(row["formulation"], with_its_id=False), row)),
        frame_table(readable(pd.DataFrame([row]), ["quantity"])),
        _opening_with(row["formulation"], figures),
    ]
    if not residuals["point"].isin(run.shown.index).all():
        blocks.append(paragraph("The charts show a random sample; the statistics cover every point."))
    about = {
        "Formulation": run.formulation_link(row["formulation"]),
        "Dataset": dataset_link(row["dataset"]),
        "Values are": ", ".join(residuals["evidence"].unique()),
        "Converted first": row["applied"] or "nothing",
        "Not independent": when(row["fitted"], "the formulation was fitted to this data, or computed it"),
    }
    blocks.append(facts(about))
    for key, scores in parts.items():
        own = scores[scores["formulation"] == row["formulation"]]
        blocks += [heading(f"By {key}"), frame_table(readable(own.head(100), [key]))]
    blocks.append(paragraph(tag("a", "How scores are computed", href="../scoring.html")))
    pair = f"{formulation_label(row['formulation'])} against “{dataset_label(row['dataset'])}”"
    return Page(f"{pair_path(row)}.md", f"{pair}: {quantity_name(row['quantity'])}", blocks, wide=True)


def pages(run: Run) -> Iterator[Page]:
    """The pages of one dataset and quantity share their charts and their breakdowns."""
    groups = run.result.residuals.groupby(["dataset", "quantity"], sort=False)
    for pair, scores in run.scored.groupby(["dataset", "quantity"], sort=False):
        of_all = groups.get_group(pair)
        figures = deviation_charts(run, of_all)
        parts = {key: breakdown(of_all, ["formulation", key, "quantity"]) for key in ("region", "origin")}
        for row in scores.to_dict("records"):
            yield _page(run, row, of_all[of_all["formulation"] == row["formulation"]], figures, parts)
