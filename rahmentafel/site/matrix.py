"""The tables of the home page that hold formulations against data: the closest ones, and the score matrix."""

from typing import Any

import pandas as pd

from rahmentafel.schemas import FLUIDS, QUANTITIES
from rahmentafel.validation.charts.style import formulation_label, quantity_name
from rahmentafel.validation.scoring.statistics import figure_text, leading_figure, leading_unit
from rahmentafel.validation.statespace.regions import REGIONS

from .markup import Html, folded, group_heading, heading, joined, note, table, tag, when
from .run import Run, dataset_link, pair_path
from .shading import shade, two_digits

_BRIEF = {
    "quantity not given": "not given",
    "all points out of range": "out of range",
    "needs the solid phase": "no solid",
    "no point could be computed": "failed",
}


def _cell(row: Any) -> Html:
    if row["outcome"] != "scored":
        brief = _BRIEF.get(row["outcome"], "not scored")
        return tag("td", brief, class_="unscored", title=f"Not scored: {row['outcome']}")
    total = row["n"] + row["n_out_of_range"] + row["n_failed"]
    text = two_digits(leading_figure(row, "aad")) + when(row["fitted"], "*")
    count = tag("small", f"{row['n']} of {total}" if row["n"] < total else f"n = {total}")
    return tag("td", tag("a", text, count, href=f"{pair_path(row)}.html"), class_=shade(row["aad_percent"]))


def _table(run: Run, scores: pd.DataFrame, ids: list[str]) -> Html:
    rows: list[list[Html]] = []
    for quantity, about in QUANTITIES.items():
        groups = scores[scores["quantity"] == quantity].groupby("dataset", sort=False)
        if groups.ngroups:
            rows.append([group_heading(f"{about.label}, {leading_unit(quantity)[0]}", len(ids) + 1)])
        for dataset, pairs in groups:
            label = tag("th", dataset_link(str(dataset), root=""), scope="row")
            rows.append([label, *map(_cell, pairs.to_dict("records"))])
    return table(["Dataset", *(run.formulation_link(id, "") for id in ids)], rows, "matrix")


def score_matrix(run: Run, fluid: str, transport: bool) -> list[Html]:
    """The thermodynamic or the transport quantities of a fluid, by the formulations that give any of them."""
    scores = run.result.scores.query("fluid == @fluid and outcome != 'another fluid'")
    scores = scores[scores["quantity"].isin(["viscosity", "thermal_conductivity"]) == transport]
    ids = scores.loc[scores["outcome"] != "quantity not given", "formulation"].unique().tolist()
    if not ids:
        return []
    others = [formulation_label(id) for id in scores["formulation"].unique() if id not in ids]
    scores = scores[scores["formulation"].isin(ids)]
    real = run.observations.loc[run.observations["evidence"] != "computed", ["dataset", "quantity"]]
    is_computed = ~pd.MultiIndex.from_frame(scores[real.columns]).isin(pd.MultiIndex.from_frame(real.drop_duplicates()))
    blocks = [heading(f"{FLUIDS[fluid].label}: {'transport' if transport else 'thermodynamic'} properties", 3)]
    if not is_computed.all():
        blocks.append(_table(run, scores[~is_computed], ids))
    if is_computed.any():
        summary = "Values that were computed with an equation, and are no evidence about the fluid"
        blocks.append(folded(summary, _table(run, scores[is_computed], ids)))
    if others:
        blocks.append(note(f"Not scored here, as they give none of these quantities: {'; '.join(others)}."))
    return blocks


def leaders(run: Run) -> Html:
    """For each quantity and region, the formulation closest to the data."""
    ranking = run.result.ranking("region").query("outcome == 'ranked'")
    regions = [region for region in REGIONS if region in set(ranking["region"])]
    rows = []
    for (fluid, quantity), group in ranking.groupby(["fluid", "quantity"], sort=False):
        cells: list[object] = [f"{FLUIDS[str(fluid)].label}: {quantity_name(str(quantity))}"]
        for region in regions:
            ranked = group[group["region"] == region]
            if ranked.empty:
                cells.append(tag("td", "too few data", class_="unscored"))
                continue
            best, ties = ranked.iloc[0], int(ranked["tied_with_best"].sum()) - 1
            detail = f"{figure_text(best['aad'])} {best['unit']}{when(best['fitted'], '*')} on {best['n']} points"
            detail += when(ties, f", tied with {ties} more")
            cells.append(joined([run.formulation_link(best["formulation"], ""), tag("small", detail)]))
        rows.append(cells)
    return table(["Quantity", *(region.capitalize() for region in regions)], rows, "leaders")
