"""What the page of any dataset shows of it: its coverage, its deviations, its scores and its ranking."""

import altair as alt
import pandas as pd

from rahmentafel.validation.charts.style import quantity_name
from rahmentafel.validation.scoring.statistics import figure_text

from . import charts
from .markup import Html, heading, joined, paragraph, table, when
from .pairs import deviation_charts, has_shapes, origin_shape, placed_points, tooltips
from .run import Run


def _coverage(observations: pd.DataFrame) -> list[Html]:
    points, line = placed_points(observations), charts.saturation_line(observations["fluid"].iloc[0])
    if points["p"].isna().all():
        return []
    dots = charts.named("points").mark_point(filled=True, size=45, color="#3b82d6")
    dots = dots.encode(
        x=charts.x_axis("t", charts.T_TITLE),
        y=charts.y_axis("p", charts.P_TITLE, log=True),
        shape=origin_shape(has_shapes(points)),
        tooltip=tooltips("printed", "origin", "place", "state"),
        href="link:N",
    )
    caption = "The usable values in the p-T plane. The grey curve is the saturation line."
    return [
        heading("Coverage"),
        charts.embed(alt.layer(charts.boiling_layer(), dots), caption, points=points, saturation=line),
    ]


def _ranking(run: Run, ranking: pd.DataFrame) -> Html:
    if not (ranking["outcome"] == "ranked").any():
        return paragraph("No ranking: that needs enough measured or evaluated values of sufficient accuracy.")
    rows = [
        [
            row["rank"],
            joined([run.formulation_link(row["formulation"]), when(row["fitted"], " *")]),
            f"{figure_text(row['aad'])} {row['unit']}" if row["n"] else None,
            f"{figure_text(row['low'])} to {figure_text(row['high'])}" if row["n"] else None,
            row["n"] or None,
            "tied with the best"
            if row["tied_with_best"] and row["rank"] > 1
            else ""
            if row["n"]
            else f"not ranked: {row['outcome']}",
        ]
        for row in ranking.to_dict("records")
    ]
    return table(["Rank", "Formulation", "AAD", "95 % interval", "Common points", ""], rows)


def score_sections(run: Run, id: str, ranking: pd.DataFrame) -> list[Html]:
    blocks = _coverage(run.shown[run.shown["dataset"] == id])
    residuals = run.result.residuals.query("dataset == @id and outcome == 'scored'")
    for quantity, scores in run.scored[run.scored["dataset"] == id].groupby("quantity", sort=False):
        blocks += [
            heading(f"Scores: {quantity_name(str(quantity))}"),
            deviation_charts(run, residuals[residuals["quantity"] == quantity], "t"),
            run.score_table(scores, "formulation"),
            heading("Ranking on common points", 3),
            _ranking(run, ranking.query("dataset == @id and quantity == @quantity")),
        ]
    return blocks
