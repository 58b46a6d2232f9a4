"""A page for each dataset: its values, downloads and citation, then its transcript and its scores."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from rahmentafel import archive
from rahmentafel.archive.display import printed_as

from .dataset_scores import coverage_section, score_sections
from .dataset_values import included_values
from .markup import Html, Page, code, downloads, facts, folded, heading, joined, link, paragraph, table, when
from .pool_pages import pool_page
from .run import Run, article_ids, article_label, article_link, dataset_label, dataset_link
from .transcripts import MARKS, check_summary, status_badge, transcript
from .user_datasets import user_listing, user_page

__all__ = ["pages", "status_badge"]

_KINDS = ("Measured and evaluated values", "Values computed by equations", "Ratings, inventories and constants")


def _files(id: str) -> dict[str, tuple[str, str | bytes]]:
    """The label and the content of each file to download, by its path."""
    return {
        f"datasets/{id}.csv": ("CSV in SI", archive.load(id).to_csv(index=False, float_format="%.15g")),
        f"datasets/{id}.printed.csv": ("CSV in the printed units", archive.records(id).to_csv(index=False)),
        f"datasets/{id}.parquet": ("Parquet, with the suspect and lost rows", archive.path(id).read_bytes()),
        f"datasets/{id}.bib": ("BibTeX", archive.cite(id)),
    }


def _about_the_transcript(about: dict[str, Any]) -> list[Html]:
    source = archive.sources(about["id"]).iloc[0]
    siblings = archive.catalog().query("printed_with == @about['printed_with'] and id != @about['id']")["id"]
    entries = {
        "Source": joined([article_link(about["source"]), f", {printed_as(about['table'])}. ", source["note"]]),
        "Rows": ", ".join(f"{about[status]} {status}" for status in ("ok", *MARKS) if about[status]),
        "Temperature scale": f"{source['temperature_scale']} ({source['scale_basis']})",
        "Printed with": joined(map(dataset_link, siblings), ", "),
    }
    return [paragraph(about["note"]), facts(entries)]


def _archived_page(run: Run, id: str, ranking: pd.DataFrame) -> Page:
    about, files = archive.describe(id), _files(id)
    has_values, included = about["kind"] != "records", about["ok"] + about["corrected"]
    left_out = f"; {about['rows'] - included} more are suspect or lost"
    counted = f" {included} values are included{when(included < about['rows'], left_out)}."
    blocks = [
        paragraph(
            f"{about['title']}.{when(has_values, counted)} From {printed_as(about['table'])} of {about['citation']} ",
            link("See the transcript", "#the-transcript"),
            ".",
        ),
        downloads({path: label for path, (label, _) in files.items()}),
        included_values(id, plotted=has_values, convertible=bool(about["units"])),
        folded(
            "Load it in Python, and cite it",
            code(f'from rahmentafel import archive\ndata = archive.load("{id}")'),
            code(archive.cite(id)),
        ),
        heading("The transcript"),
        *_about_the_transcript(about),
        *transcript(id),
        *check_summary(about),
    ]
    if about["kind"] == "observations":
        blocks += [*score_sections(run, id, ranking), *coverage_section(run, id)]
    attachments = {path: content for path, (_, content) in files.items()}
    return Page(f"datasets/{id}.md", dataset_label(id), blocks, attachments=attachments, id=id)


def _kind(row: Any) -> str:
    if row["kind"] == "records":
        return _KINDS[2]
    return _KINDS[0] if set(archive.load(row["id"])["evidence"]) - {"computed"} else _KINDS[1]


def _listing(datasets: pd.DataFrame) -> Html:
    rows = [
        [dataset_link(row["id"]), row["title"], article_label(row["source"]), row["ok"] + row["corrected"], row["rows"]]
        for row in datasets.to_dict("records")
    ]
    return table(["Table", "What it holds", "Source", "Included rows", "All rows"], rows, "listing")


def _index(run: Run, catalog: pd.DataFrame) -> Page:
    blocks = [
        paragraph(
            "The tables of the archive. Each number keeps its line and field in the transcript. See also the ",
            link("published data", "../published/index.html"),
            " of others, and for values from an equation, the ",
            link("steam tables", "../steam-tables/index.html"),
            ".",
        )
    ]
    blocks += [heading("Your data"), user_listing(run)] if run.own_ids or run.own_pools else []
    for kind in _KINDS:
        blocks += [heading(kind), _listing(catalog[catalog["group"] == kind])]
    return Page("datasets/index.md", "Find a table", blocks)


def pages(run: Run) -> Iterator[Page]:
    catalog, ranking = archive.catalog(), run.ranking
    catalog["group"] = [_kind(row) for row in catalog.to_dict("records")]
    yield _index(run, catalog)
    yield from (user_page(run, id, ranking) for id in run.own_ids)
    yield from (pool_page(run, pool) for pool in run.own_pools)
    for source, datasets in catalog.groupby("source", sort=False):
        for row in datasets.sort_values("group", key=lambda kinds: kinds.map(_KINDS.index), kind="stable").itertuples():
            group = (article_label(str(source)), str(row.group)) if source in article_ids() else ("Other sources",)
            yield replace(_archived_page(run, str(row.id), ranking), group=group)
