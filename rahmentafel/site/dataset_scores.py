"""What the page of any dataset shows of it: its deviations, its scores, its ranking and its coverage."""

from typing import Any

import altair as alt
import pandas as pd

from rahmentafel.schemas import FLUIDS
from rahmentafel.validation.charts.style import quantity_name
from rahmentafel.validation.scoring.statistics import figure_text

from . import charts
from .markup import Html, heading, joined, paragraph, table, tag, when
from .pairs import deviation_charts, deviation_in_words, has_shapes, origin_shape, placed_points, tooltips
from .run import Run


def coverage_section(run: Run, id: str) -> list[Html]:
    """The dataset's states in the p-T plane, if they have a pressure."""
    observations = run.shown[run.shown["dataset"] == id]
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
    caption = "The included values in the p-T plane. The grey curve is the saturation line."
    return [
        heading("Coverage"),
        charts.embed(alt.layer(charts.boiling_layer(), dots), caption, points=points, saturation=line),
    ]


def _remark(row: Any) -> str:
    if not row["n"]:
        return f"not ranked: {row['outcome']}"
    return when(row["tied_with_best"] and row["rank"] > 1, "tied with the best")


def ranking_table(run: Run, ranking: pd.DataFrame) -> Html:
    """The ranking of one quantity."""
    if not (ranking["outcome"] == "ranked").any():
        return paragraph("No ranking: that needs enough measured or evaluated values of sufficient accuracy.")
    rows = [
        [
            row["rank"],
            joined([run.formulation_link(row["formulation"]), when(row["fitted"], " *")]),
            tag("td", when(row["n"], f"{figure_text(row['aad'])} {row['unit']}"), class_="id"),
            tag("td", when(row["n"], f"{figure_text(row['low'])} to {figure_text(row['high'])}"), class_="id"),
            row["n"] or None,
            _remark(row),
        ]
        for row in ranking.to_dict("records")
    ]
    return table(["Rank", "Formulation", "AAD", "95 % interval", "Common points", "Remark"], rows)


def _closest(run: Run, ranking: pd.DataFrame, root: str) -> Html:
    ranked = ranking[ranking["outcome"] == "ranked"]
    if len(ranked) < 2:
        return Html("")
    best, ties = ranked.iloc[0], int(ranked["tied_with_best"].sum()) - 1
    return joined(
        [
            f"On the {best['n']:,} points that {len(ranked)} formulations cover, the closest is ",
            run.formulation_link(best["formulation"], root, with_its_id=False),
            f" with {figure_text(best['aad'])}\N{NO-BREAK SPACE}{best['unit']}",
            when(best["fitted"], ". It was fitted to this data"),
            when(ties, f". But these points cannot tell it from {ties} other{when(ties > 1, 's')}"),
            ".",
        ]
    )


def verdict(run: Run, scores: pd.DataFrame, ranking: pd.DataFrame, root: str = "../") -> Html:
    """The answer for one quantity of a dataset: how far today's standard is, and which formulation is closest."""
    standard = scores[scores["formulation"] == FLUIDS[scores["fluid"].iloc[0]].standard]
    sentences = [
        deviation_in_words(
            joined(["Today's standard, ", run.formulation_link(score["formulation"], root, with_its_id=False), ","]),
            score,
        )
        for score in standard.to_dict("records")
    ]
    return joined([*sentences, _closest(run, ranking, root)]) or Html("Today's standard was not scored on it.")


def score_sections(run: Run, id: str, ranking: pd.DataFrame, *, standard_first: bool = False) -> list[Html]:
    """A section for each quantity. The charts open with all formulations, or with the standard alone."""
    blocks = []
    residuals = run.result.residuals.query("dataset == @id and outcome == 'scored'")
    for quantity, scores in run.scored[run.scored["dataset"] == id].groupby("quantity", sort=False):
        ranked = ranking.query("dataset == @id and quantity == @quantity")
        chosen = FLUIDS[scores["fluid"].iloc[0]].standard if standard_first else None
        blocks += [
            heading(f"Scores: {quantity_name(str(quantity))}"),
            paragraph(verdict(run, scores, ranked)),
            deviation_charts(run, residuals[residuals["quantity"] == quantity], "tp" if chosen else "t", chosen),
            run.score_table(scores, "formulation"),
            heading("Ranking on common points", 3),
            ranking_table(run, ranked),
        ]
    return blocks
