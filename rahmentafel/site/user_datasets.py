"""A page for each of the user's datasets, from a file or from a collection."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

import pandas as pd

from rahmentafel.schemas.csv_text import csv_text

from .dataset_scores import score_sections
from .markup import Html, Page, bullets, facts, folded, heading, paragraph, table, tag, when
from .pairs import describe_points
from .run import (
    Run,
    cell_anchor,
    dataset_link,
    slug,
)


def _origin(about: Mapping[str, Any]) -> list[Html]:
    """What the collection's manifest says of a dataset."""
    doi = about["doi"] and tag("a", about["doi"], href=f"https://doi.org/{quote(about['doi'])}")
    entries = {
        "Citation": about["citation"],
        "DOI": doi,
        "File": tag("code", about["file"]),
        "SHA-256": tag("code", about["sha256"]),
        "Values are": about["evidence"],
        "Suspect, and not scored": about["suspect"],
        "Read with": about["options"],
    }
    notes = about["notes"].splitlines()
    return [facts(entries), *([folded("How the file was read, and what was skipped", bullets(notes))] if notes else [])]


def user_listing(run: Run, ids: list[str]) -> Html:
    """The user's datasets, as the list of all tables shows them."""
    counts = run.observations["dataset"].value_counts()
    about = [run.descriptions.get(id, {}) for id in ids]
    rows = [[dataset_link(id), a.get("title"), a.get("citation"), counts[id]] for id, a in zip(ids, about, strict=True)]
    return table(["Dataset", "What it holds", "Source", "Values"], rows, "listing")


def user_page(run: Run, id: str, ranking: pd.DataFrame) -> Page:
    observations, drawn = (frame[frame["dataset"] == id] for frame in (run.observations, run.shown))
    described = describe_points(drawn)
    rows = [
        [
            row["line"],
            row["quantity"],
            tag("td", text["printed"], id=cell_anchor(row["line"], row["field"])),
            text["state"],
            row["origin"],
        ]
        for row, text in zip(drawn.to_dict("records"), described.to_dict("records"), strict=True)
    ]
    warnings = [warning for warning in run.result.warnings if warning.startswith(f"{id}, ")]
    path = f"datasets/{slug(id)}"
    about = run.descriptions.get(id)
    blocks = [
        paragraph(f"Your data: {len(observations)} values from {observations['source'].fillna(id).iloc[0]}."),
        *(_origin(about) if about else []),
        *([bullets(f"Warning: {warning}" for warning in warnings)] if warnings else []),
        *score_sections(run, id, ranking),
        heading("The values as read"),
        paragraph(
            tag("a", "CSV in SI", href=f"../{path}.csv", download=""),
            when(len(drawn) < len(observations), ". A random sample is shown."),
        ),
        table(["Row", "Quantity", "Value", "State", "Origin"], rows, "printed"),
    ]
    title, files = about["title"] if about else "", {f"{path}.csv": csv_text(observations)}
    return Page(f"{path}.md", id, blocks, title, attachments=files, group=("Your data",), id=id if title else None)
