"""A page for each of the user's datasets, from a file or from a collection, and the home page's summary of them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rahmentafel.validation.charts.style import quantity_name

from .dataset_scores import coverage_section, score_sections, verdict
from .markup import Html, Page, bullets, downloads, facts, folded, heading, joined, paragraph, table, tag, when
from .pairs import describe_points
from .pool_pages import doi_link, observations_csv
from .run import Run, cell_anchor, dataset_link, pool_link, slug

_NOT_SCORED = "No formulation could be scored on it. The score matrix says why."


def _origin(about: Mapping[str, Any]) -> list[Html]:
    """What the collection's manifest says of a dataset."""
    entries = {
        "Citation": about["citation"],
        "DOI": doi_link(about["doi"]),
        "File": tag("code", about["file"]),
        "SHA-256": tag("code", about["sha256"]),
        "Values are": about["evidence"],
        "Suspect, and not scored": about["suspect"],
        "Read with": about["options"],
    }
    notes = about["notes"].splitlines()
    return [facts(entries), *([folded("How the file was read, and what was skipped", bullets(notes))] if notes else [])]


def _warnings(run: Run, id: str) -> list[Html]:
    found = (warning for warning in run.result.diagnoses if warning.dataset == id)
    return [tag("p", f"Warning: {warning}", class_="warning") for warning in found]


def user_listing(run: Run) -> Html:
    """The user's datasets, as the list of all tables shows them."""
    counts = run.observations["dataset"].value_counts()
    rows: list[list[object]] = []
    for id in run.own_ids:
        about = run.descriptions.get(id, {})
        rows.append([dataset_link(id), about.get("title"), about.get("citation"), counts[id]])
    for pool in run.own_pools:
        datasets = f"{pool.observations['dataset'].nunique()} datasets"
        rows.append([pool_link(pool), datasets, None, len(pool.observations)])
    return table(["Dataset", "What it holds", "Source", "Values"], rows, "listing")


def user_verdicts(run: Run) -> Html:
    """For the home page: the answer for each of the user's datasets and quantities."""
    rows: list[list[object]] = []
    for id in run.own_ids:
        name, warnings = dataset_link(id, root=""), _warnings(run, id)
        by_quantity = run.scored[run.scored["dataset"] == id].groupby("quantity", sort=False)
        for quantity, scores in by_quantity:
            answer = verdict(run, scores, run.ranking.query("dataset == @id and quantity == @quantity"), "")
            rows.append([name, quantity_name(str(quantity)), joined([answer, *warnings])])
            warnings = []
        rows += [] if by_quantity.ngroups else [[name, None, joined([_NOT_SCORED, *warnings])]]
    for pool in run.own_pools:
        for quantity, scores in pool.scores.query("outcome == 'scored'").groupby("quantity", sort=False):
            answer = verdict(run, scores, pool.ranking.query("quantity == @quantity"), "")
            rows.append([pool_link(pool, anchor=str(quantity), root=""), quantity_name(str(quantity)), answer])
    return table(["Dataset", "Quantity", "Result"], rows, "listing answers")


def _values(drawn: pd.DataFrame) -> Html:
    rows = []
    for row, text in zip(drawn.to_dict("records"), describe_points(drawn).to_dict("records"), strict=True):
        value = tag("td", text["printed"], id=cell_anchor(row["line"], row["field"]))
        rows.append([row["line"], quantity_name(row["quantity"]), value, text["state"], row["origin"]])
    return table(["Row", "Quantity", "Value", "State", "Origin"], rows, "printed", tall=True)


def user_page(run: Run, id: str, ranking: pd.DataFrame) -> Page:
    observations, drawn = (frame[frame["dataset"] == id] for frame in (run.observations, run.shown))
    path, about = f"datasets/{slug(id)}", run.descriptions.get(id)
    source = f"{len(observations):,} values from {observations['source'].fillna(id).iloc[0]}."
    blocks = [
        *_warnings(run, id),
        *(score_sections(run, id, ranking, standard_first=True) or [paragraph(_NOT_SCORED)]),
        *coverage_section(run, id),
        heading("The values as read"),
        paragraph(source, when(len(drawn) < len(observations), " A random sample is shown.")),
        downloads({f"{path}.csv": "CSV in SI"}),
        _values(drawn),
        *([heading("Source"), *_origin(about)] if about else []),
    ]
    title, files = about["title"] if about else "", {f"{path}.csv": observations_csv(observations)}
    return Page(f"{path}.md", id, blocks, title, attachments=files, group=("Your data",), id=id if title else None)
