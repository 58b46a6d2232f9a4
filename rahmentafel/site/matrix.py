"""The tables of the home page that compare formulations with data: the closest ones, and the score matrix."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

import pandas as pd

from rahmentafel import validation
from rahmentafel.schemas import FLUIDS, QUANTITIES
from rahmentafel.validation.charts.style import quantity_name
from rahmentafel.validation.scoring.statistics import figure_text, leading_figure, leading_unit
from rahmentafel.validation.statespace.regions import REGIONS

from .markup import Html, folded, group_heading, heading, joined, table, tag, when
from .pools import Pool
from .run import Run, dataset_link, pair_path, pool_link, pool_path
from .shading import shade, two_digits

_BRIEF = {
    "quantity not given": "not given",
    "all points out of range": "out of range",
    "needs the solid phase": "no solid",
    "no point could be computed": "failed",
}
_TRANSPORT = {
    "viscosity": "viscosity",
    "kinematic_viscosity": "viscosity",
    "thermal_conductivity": "thermal conductivity",
    "thermal_diffusivity": "thermal conductivity",
    "prandtl": "thermal conductivity",
}
_THERMODYNAMIC = "thermodynamic properties"
FAMILIES = (_THERMODYNAMIC, *dict.fromkeys(_TRANSPORT.values()))
"""The kinds of quantity that have formulations of their own, and so a matrix of their own."""


def families(quantities: "pd.Series[str]") -> "pd.Series[str]":
    """For each quantity, its member of `FAMILIES`."""
    return quantities.map(_TRANSPORT).fillna(_THERMODYNAMIC)


def _cell(row: Any) -> Html:
    outcome = row["outcome"] if row else "quantity not given"
    if outcome != "scored":
        return tag("td", _BRIEF.get(outcome, "not scored"), class_="unscored", title=f"Not scored: {outcome}")
    total = row["n"] + row["n_out_of_range"] + row["n_failed"]
    text = two_digits(leading_figure(row, "aad")) + when(row["fitted"], "*")
    count = tag("small", f"{row['n']} of {total}" if row["n"] < total else f"n = {total}")
    return tag("td", tag("a", text, count, href=row["href"]), class_=shade(row["aad_percent"]))


def _table(run: Run, scores: pd.DataFrame, ids: list[str]) -> Html:
    rows: list[list[Html]] = []
    for quantity, about in QUANTITIES.items():
        groups = scores[scores["quantity"] == quantity].groupby("dataset", sort=False)
        if groups.ngroups:
            rows.append([group_heading(f"{about.label}, {leading_unit(quantity)[0]}", len(ids) + 1)])
        for _, pairs in groups:
            by_id = {row["formulation"]: row for row in pairs.to_dict("records")}
            label = tag("th", Html(pairs["link"].iloc[0]), scope="row")
            rows.append([label, *(_cell(by_id.get(id)) for id in ids)])
    return table(["Dataset", *(run.formulation_link(id, "") for id in ids)], rows, "matrix")


def _matrices(run: Run, scores: pd.DataFrame) -> list[Html]:
    """A matrix for each fluid and family, with a column for each formulation that gives any of its quantities.

    Beside those of a score, a row has the ``link`` to its dataset, the ``href`` of its cell, and ``is_computed``.
    """
    blocks = []
    scores = scores[scores["outcome"] != "another fluid"]
    for name, fluid in FLUIDS.items():
        for family in FAMILIES:
            part = scores[(scores["fluid"] == name) & (families(scores["quantity"]) == family)]
            giving = set(part.loc[part["outcome"] != "quantity not given", "formulation"])
            ids = [candidate.id for candidate in run.candidates if candidate.id in giving]
            if not ids:
                continue
            blocks.append(heading(f"{fluid.label}: {family}", 3))
            if not part["is_computed"].all():
                blocks.append(_table(run, part[~part["is_computed"]], ids))
            if part["is_computed"].any():
                summary = "Values that were computed with an equation, and are no evidence about the fluid"
                blocks.append(folded(summary, _table(run, part[part["is_computed"]], ids)))
    return blocks


def dataset_matrices(run: Run, ids: Sequence[str]) -> list[Html]:
    """The score matrices of datasets that have pages of their own. A cell leads to the page of its pair."""
    scores, keys = run.result.scores[run.result.scores["dataset"].isin(ids)], ["dataset", "quantity"]
    real = run.observations.loc[run.observations["evidence"] != "computed", keys].drop_duplicates()
    scores = scores.assign(
        link=[dataset_link(id, root="") for id in scores["dataset"]],
        href=[f"{pair_path(row)}.html" for row in scores.to_dict("records")],
        is_computed=~pd.MultiIndex.from_frame(scores[keys]).isin(pd.MultiIndex.from_frame(real)),
    )
    return _matrices(run, scores)


def pool_matrices(run: Run, pools: Sequence[Pool]) -> list[Html]:
    """The score matrices with a row for each pool. A cell leads to the pool's page, with its formulation chosen."""
    parts = []
    for pool in pools:
        places = pool.scores[["formulation", "quantity"]].to_numpy()
        hrefs = [f"{pool_path(pool)}.html?{urlencode({'show': id})}#{quantity}" for id, quantity in places]
        parts.append(pool.scores.assign(link=pool_link(pool, root=""), href=hrefs, is_computed=False))
    return _matrices(run, pd.concat(parts, ignore_index=True)) if parts else []


def _leader(run: Run, ranked: pd.DataFrame) -> Html:
    if ranked.empty:
        return tag("td", "too few data", class_="unscored")
    best, ties = ranked.iloc[0], int(ranked["tied_with_best"].sum()) - 1
    detail = f"{figure_text(best['aad'])} {best['unit']}{when(best['fitted'], '*')} on {best['n']} points"
    detail += when(ties, f", tied with {ties} more")
    return joined([run.formulation_link(best["formulation"], ""), tag("small", detail)])


def leaders(run: Run, residuals: pd.DataFrame) -> Html:
    """For each quantity and region, the formulation closest to the data behind the residuals."""
    ranking = validation.Result(run.result.scores, residuals).ranking("region").query("outcome == 'ranked'")
    regions = [region for region in REGIONS if region in set(ranking["region"])]
    rows = [
        [
            f"{FLUIDS[str(fluid)].label}: {quantity_name(str(quantity))}",
            *(_leader(run, group[group["region"] == region]) for region in regions),
        ]
        for (fluid, quantity), group in ranking.groupby(["fluid", "quantity"], sort=False)
    ]
    return table(["Quantity", *(region.capitalize() for region in regions)], rows, "leaders")
