"""One page for a pool of datasets. It shows deviations and statistics, and values only where the licence allows."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from urllib.parse import quote

import pandas as pd

from rahmentafel.schemas import FLUIDS, QUANTITIES
from rahmentafel.schemas.csv_text import csv_text
from rahmentafel.schemas.vocabulary import OBSERVATION_COLUMNS
from rahmentafel.validation.charts.style import formulation_label, quantity_name
from rahmentafel.validation.collections import may_redistribute
from rahmentafel.validation.published import published_catalog
from rahmentafel.validation.scoring.statistics import (
    breakdown,
    figure_text,
    leading_figure,
    leading_unit,
    readable,
    share_text,
)

from .dataset_scores import ranking_table, verdict
from .markup import (
    Html,
    Page,
    bullets,
    downloads,
    facts,
    filtered,
    folded,
    frame_table,
    heading,
    joined,
    link,
    model_labelled,
    note,
    paragraph,
    table,
    tag,
    when,
)
from .pairs import pooled_deviation_charts
from .pools import Pool
from .run import Run, pool_link, pool_path

SHARE_HEADINGS = ("Standard", "Values are", "Scored", "Within its uncertainty", "Within both")
SHARE_NOTE = (
    "A point is within if its deviation is no larger than the uncertainty that the standard states there. "
    "The shares are of the points at which it states one. Within both: the uncertainty "
    "of the data, where it is given, is added in quadrature."
)
_SHARES = ("within_standard_uncertainty", "within_both_uncertainties")
_MOST_ROWS_LISTED = 300
"""Of the table of datasets, which lists the largest. The CSV file has them all."""
_CREDITS = ["title", "citation", "doi"]


class SourceFacts(NamedTuple):
    """What the collection says of a pool as a whole."""

    licence: str
    offers_values: bool
    suspect: int
    url: str
    sha256: str


def _descriptions(run: Run, pool: Pool) -> dict[str, Mapping[str, Any]]:
    return {id: run.descriptions.get(id, {}) for id in pool.observations["dataset"].unique()}


def source_facts(run: Run, pool: Pool) -> SourceFacts:
    described = list(_descriptions(run, pool).values())
    licence, url, sha256 = (described[0].get(name, "") for name in ("licence", "url", "original_sha256"))
    suspect = sum(about.get("suspect", 0) for about in described)
    return SourceFacts(licence, bool(may_redistribute(pool.observations).all()), suspect, url, sha256)


def uncertainty_shares(run: Run, pool: Pool, only: str | None = None) -> list[tuple[str, list[object]]]:
    """The quantity and the cells under `SHARE_HEADINGS`, for each standard that states an uncertainty for it."""
    shares = pool.within_uncertainty
    shares = shares[shares["n_with_standard_uncertainty"] > 0]
    rows: list[tuple[str, list[object]]] = []
    for row in shares.sort_values("quantity", kind="stable").to_dict("records"):
        if only in (None, row["formulation"]):
            standard = run.formulation_link(row["formulation"], with_its_id=False)
            stated = row["n_with_standard_uncertainty"]
            within = (tag("td", share_text(row[name], stated), class_="number") for name in _SHARES)
            cells = [standard, row["evidence"], row["n"], *within]
            rows.append((row["quantity"], cells))
    return rows


def _scores(run: Run, scores: pd.DataFrame, keys: list[str]) -> Html:
    text = readable(scores, keys)
    text["Formulation"] = pd.Series(map(run.formulation_link, scores["formulation"]), dtype=object)
    return frame_table(text)


def pooled_scores(pools: Sequence[Pool], formulation: str) -> Html:
    """One formulation's scores on each pool and quantity, with links to the charts. Empty if it has none."""
    found = [
        (pool, pool.scores[(pool.scores["formulation"] == formulation) & (pool.scores["n"] > 0)]) for pool in pools
    ]
    places = [(pool, quantity) for pool, scores in found for quantity in scores["quantity"]]
    if not places:
        return Html("")
    text = readable(pd.concat([scores for _, scores in found if len(scores)]), ["dataset", "quantity"])
    links = (pool_link(pool, quantity_name(quantity), quantity) for pool, quantity in places)
    return frame_table(text.assign(Quantity=pd.Series(links, dtype=object)))


def _section(run: Run, pool: Pool, quantity: str) -> list[Html]:
    residuals = pool.residuals[pool.residuals["quantity"] == quantity]
    scores = pool.scores.query("quantity == @quantity and outcome == 'scored'")
    ranking = pool.ranking[pool.ranking["quantity"] == quantity]
    blocks = [tag("div", id=quantity, class_="anchor"), heading(f"Deviations in {quantity_name(quantity)}")]
    if scores.empty:
        return [*blocks, paragraph("No formulation covers these values.")]
    by_region = breakdown(residuals, ["region", "formulation", "quantity"]).query("n > 0")
    blocks += [
        paragraph(verdict(run, scores, ranking)),
        pooled_deviation_charts(run, residuals, FLUIDS[pool.fluid].standard),
        heading("Ranking on common points", 3),
        ranking_table(run, ranking),
        heading("Each formulation on all the points in its range", 3),
        _scores(run, scores, ["formulation"]),
        folded("By region", _scores(run, by_region.sort_values("region", kind="stable"), ["region", "formulation"])),
    ]
    if shares := [cells for name, cells in uncertainty_shares(run, pool) if name == quantity]:
        blocks += [heading("Within the standards' uncertainty", 3), table(SHARE_HEADINGS, shares), note(SHARE_NOTE)]
    return blocks


def doi_link(doi: str) -> Html:
    return link(doi, f"https://doi.org/{quote(doi)}") if doi else Html("")


def _dataset_row(row: Any, about: Mapping[str, Any], evidence: str) -> list[object]:
    credit = joined([about.get("citation", ""), " ", doi_link(about.get("doi", ""))])
    name = joined([about.get("title") or row["dataset"], tag("small", credit)])
    figures = [
        figure_text(leading_figure(row, measure), signed=measure == "bias") for measure in ("bias", "aad", "max")
    ]
    quantity = tag("span", quantity_name(row["quantity"]), class_="key")
    unscored = row["n_out_of_range"] + row["n_failed"]
    return [name, quantity, evidence, row["n"], unscored, *figures, leading_unit(row["quantity"])[0]]


def _datasets(run: Run, pool: Pool) -> list[Html]:
    """The scores of today's standard on each dataset, with its citation."""
    scores, described = pool.result.scores.query("outcome != 'another fluid'"), _descriptions(run, pool)
    standard = FLUIDS[pool.fluid].standard
    against = standard if standard in set(scores["formulation"]) or scores.empty else scores["formulation"].iloc[0]
    scores = scores[scores["formulation"] == against]
    listed = scores.sort_values("n", ascending=False, kind="stable").head(_MOST_ROWS_LISTED)
    evidence = pool.observations.groupby("dataset")["evidence"].first()
    rows = [_dataset_row(row, described[row["dataset"]], evidence[row["dataset"]]) for row in listed.to_dict("records")]
    headings = ["Dataset", "Quantity", "Values are", "n", "Not scored", "Bias", "AAD", "Max", "Unit"]
    listing = table(headings, rows, "sortable credits", tall=True)
    some = f" These are the {len(listed)} largest of {len(scores)} rows. The file of scores has them all."
    return [
        heading("Each dataset"),
        paragraph(f"{formulation_label(against)} minus the data.", when(len(listed) < len(scores), some)),
        filtered(listing, *map(quantity_name, listed["quantity"].unique())) if len(rows) > 10 else listing,
    ]


def observations_csv(observations: pd.DataFrame) -> str:
    """The values of some datasets, without the further columns that only other datasets of the run fill."""
    unused = [name for name in observations if name not in OBSERVATION_COLUMNS and observations[name].isna().all()]
    return csv_text(observations.drop(columns=unused))


def _files(run: Run, pool: Pool) -> dict[str, tuple[str, str]]:
    """The label and the text of each file to download, by its path."""
    credits = pd.DataFrame.from_dict(dict(_descriptions(run, pool)), orient="index").reindex(columns=_CREDITS)
    # The largest value of a dataset is a column of its scores, but is no statistic of its deviations.
    scores = pool.result.scores.query("outcome == 'scored'").drop(columns="largest_value").join(credits, on="dataset")
    files = {f"{pool_path(pool)}.scores.csv": ("Scores of each dataset, CSV", csv_text(scores))}
    if len(values := pool.observations[may_redistribute(pool.observations)]):
        files[f"{pool_path(pool)}.csv"] = ("Values in SI, CSV", observations_csv(values))
    return files


def _source(run: Run, pool: Pool) -> list[Html]:
    about = source_facts(run, pool)
    citations = published_catalog().set_index("name")["citation"]
    entries = {
        "Citation": citations.get(pool.source),
        "Licence": about.licence,
        "File": about.url,
        "SHA-256": about.sha256 and tag("code", about.sha256),
        "Temperature scales": ", ".join(pool.observations["temperature_scale"].unique()),
        "Suspect, and not scored": about.suspect,
    }
    blocks = [heading("Source"), facts(entries)]
    remarks = [line for about in _descriptions(run, pool).values() for line in about.get("remarks", "").splitlines()]
    if remarks:
        kept = list(dict.fromkeys(remarks))[:_MOST_ROWS_LISTED]
        blocks += [paragraph("Our notes on it are ", model_labelled(), ":"), bullets(kept)]
    return blocks


def pool_page(run: Run, pool: Pool) -> Page:
    """Its deviations by quantity, the largest quantity first, then its datasets and its source."""
    quantities = pool.residuals.drop_duplicates("point")["quantity"].value_counts()
    files, datasets = _files(run, pool), pool.observations["dataset"].nunique()
    contents = (link(f"{QUANTITIES[str(name)].label} ({n:,})", f"#{name}") for name, n in quantities.items())
    withheld = " Its licence does not let us offer the values, so this page has only deviations and statistics."
    blocks = [
        paragraph(
            tag("span", "Published data", class_="key published") if pool.source else "",
            f" {len(pool.observations):,} values in {datasets:,} dataset{when(datasets > 1, 's')}. ",
            joined(contents, ", "),
            when(len(quantities), "."),
            when(not source_facts(run, pool).offers_values, withheld),
        ),
        downloads({path: label for path, (label, _) in files.items()}),
    ]
    for quantity in quantities.index:
        blocks += _section(run, pool, quantity)
    blocks += [*_datasets(run, pool), *(_source(run, pool) if pool.source else [])]
    attachments = {path: text for path, (_, text) in files.items()}
    group = ("Sources",) if pool.source else ("Your data",)
    return Page(f"{pool_path(pool)}.md", pool.name, blocks, attachments=attachments, group=group, id=pool.source)
