"""A page for each scored pair, and the deviation chart that the dataset pages share."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import altair as alt
import pandas as pd

from rahmentafel.schemas.text import plain
from rahmentafel.validation.charts import deviations
from rahmentafel.validation.charts.style import SERIES_COLOURS, SHAPES, formulation_label, quantity_name, rows
from rahmentafel.validation.scoring.statistics import breakdown, readable
from rahmentafel.validation.statespace.regions import phases

from . import charts
from .markup import Html, Page, facts, frame_table, heading, json_block, paragraph, tag, when
from .run import Run, cell_anchor, dataset_label, dataset_link, pair_path, slug

_TOOLTIP = {
    "formulation": "Formulation",
    "printed": "Printed",
    "origin": "Origin",
    "place": "Place",
    "state": "State",
    "reading": "Deviation",
}


def pressures(observations: pd.DataFrame) -> Any:
    """In bar: the pressure of each state, which for some quantities is the value itself."""
    return charts.shown(deviations.state_pressures(observations), "pressure")


def describe_points(observations: pd.DataFrame) -> pd.DataFrame:
    """Coordinates, tooltip texts and the link to the printed cell."""
    records = observations.fillna({"printed": "", "printed_unit": "", "source": "", "table": ""}).to_dict("records")
    t, p = charts.shown(observations["temperature"], "temperature"), pressures(observations)
    return pd.DataFrame(
        {
            "t": t,
            "p": p,
            "origin": observations["origin"].tolist(),
            "printed": [
                f"{r['printed']} {r['printed_unit']}" + when(r["status"] == "corrected", " (see erratum)")
                for r in records
            ],
            "place": [f"{r['source']}, table {r['table']}, line {r['line']}, field {r['field']}" for r in records],
            "state": [f"{a:.6g} °C" + (f", {b:.5g} bar" if b > 0 else "") for a, b in zip(t, p, strict=True)],
            "link": [f"../datasets/{slug(r['dataset'])}.html#{cell_anchor(r['line'], r['field'])}" for r in records],
        }
    )


def placed_points(observations: pd.DataFrame) -> pd.DataFrame:
    """`describe_points` for one fluid, with a rough pressure for values that are given by their boiling point alone."""
    points = describe_points(observations)
    on_line = (observations["boundary"] == "saturation").to_numpy() & points["p"].isna()
    boiling = charts.boiling_pressure(observations["fluid"].iloc[0], observations["temperature"])
    return points.assign(p=points["p"].mask(on_line, boiling))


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


def deviation_charts(run: Run, residuals: pd.DataFrame, axes: str = "tp", chosen: str | None = None) -> Html:
    """Deviations of one dataset and quantity, with a box to tick for each formulation. At first all, or ``chosen``."""
    drawn = residuals[(residuals["outcome"] == "scored") & residuals["point"].isin(run.shown.index)]
    if drawn.empty:
        return paragraph("No scored point is in the sample that is drawn.")
    quantity, data = drawn["quantity"].iloc[0], drawn.drop_duplicates("point")
    points = describe_points(data).assign(phase=phases(data).to_numpy(), kind=deviations.few_origins(data["origin"]))
    sizes = drawn[["formulation", "point"]].assign(
        deviations=deviations.in_deviation_unit(drawn, "deviation", charts.SYSTEM),
        bars=deviations.error_bars(drawn, charts.SYSTEM),
    )
    formulations = []
    for id, part in sizes.groupby("formulation", sort=False):
        aligned = part.set_index("point").reindex(data["point"])
        formulations.append(
            run.series(str(id)) | {key: charts.short_list(aligned[key]) for key in ("deviations", "bars")}
        )
    kinds, present = map(plain, points["kind"].unique()), points["phase"].unique().tolist()
    unit = deviations.deviation_unit(quantity, charts.SYSTEM)
    spread = deviations.axes_of(points)
    panels = [(axis, log) for axis, log in spread if axis in axes] or spread[:1]
    content = {
        "points": rows(points),
        "formulations": formulations,
        "chosen": [chosen] if chosen else [formulation["id"] for formulation in formulations],
        "origins": [{"label": kind, "colour": colour} for kind, colour in zip(kinds, SERIES_COLOURS, strict=False)],
        "unit": unit,
        "key": {
            "alone": "; ".join(deviations.key(present, barred=bool(sizes["bars"].notna().any()))),
            "several": "; ".join(deviations.key(present, barred=False)),
        },
        "templates": {
            "alone": [_template(axis, log, alone=True) for axis, log in panels],
            "several": [_template(axis, log, alone=False) for axis, log in panels],
        },
    }
    captions = [
        f"Deviation of {quantity_name(quantity)} against {deviations.AXES[axis]}. A point links to its printed cell."
        for axis, _ in panels
    ]
    controls = tag("form", charts.formulation_boxes(), class_="controls")
    figures = charts.side_by_side(*map(charts.blank_figure, captions))
    return tag("div", controls, figures, json_block(content), class_="deviations")


def pages(run: Run) -> Iterator[Page]:
    groups = run.result.residuals.groupby(["dataset", "quantity"], sort=False)
    for row in run.scored.to_dict("records"):
        of_all = groups.get_group((row["dataset"], row["quantity"]))
        residuals = of_all[of_all["formulation"] == row["formulation"]]
        evidence = ", ".join(residuals["evidence"].unique())
        blocks = [
            facts(
                {
                    "Formulation": run.formulation_link(row["formulation"]),
                    "Dataset": dataset_link(row["dataset"]),
                    "Values are": evidence,
                    "Applied first": row["applied"] or "nothing",
                    "Not independent": when(row["fitted"], "the formulation was fitted to this data, or computed it"),
                }
            ),
            frame_table(readable(pd.DataFrame([row]), ["quantity"])),
            deviation_charts(run, of_all, chosen=row["formulation"]),
        ]
        if not residuals["point"].isin(run.shown.index).all():
            blocks.append(paragraph("The charts show a random sample; the statistics cover every point."))
        for key in ("region", "origin"):
            parts = readable(breakdown(residuals, [key, "quantity"]).head(100), [key])
            blocks += [heading(f"By {key}"), frame_table(parts)]
        blocks.append(paragraph(tag("a", "How scores are computed", href="../scoring.html")))
        pair = f"{formulation_label(row['formulation'])} against “{dataset_label(row['dataset'])}”"
        title = f"{pair}: {quantity_name(row['quantity'])}"
        yield Page(f"{pair_path(row)}.md", title, blocks, wide=True)
