"""A series as a reader finds it in a published file, and as a dataset with our curation."""

import re
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rahmentafel.schemas.csv_text import csv_text
from rahmentafel.schemas.units import CELSIUS_ZERO
from rahmentafel.schemas.vocabulary import OBSERVATION_COLUMNS, OPTIONAL_COLUMNS

from ..collections.entry import Entry
from .catalog import PublishedSource, SeriesCuration

SERIES_FOLDER = "series"
"""Inside the collection."""


@dataclass
class PublishedSeries:
    """The values of one fluid from one publication."""

    key: str
    rows: list[dict[str, Any]]
    """Observations in SI, each with its ``table``, ``line`` and ``field`` in the original."""
    title: str = ""
    citation: str = ""
    doi: str = ""
    remarks: list[str] = field(default_factory=list)


@dataclass
class OriginalContent:
    """What a reader finds in a published file."""

    series: list[PublishedSeries]
    unread: dict[str, str] = field(default_factory=dict)
    """Members of an archive that could not be read, with the reason."""


def _with_faults_marked(row: dict[str, Any], curation: SeriesCuration) -> dict[str, Any]:
    for heading in curation.corrected:
        if row["field"] == heading.field:
            temperature = heading.celsius + CELSIUS_ZERO
            row = row | {"temperature": temperature, "status": "corrected", "reason": heading.reason}
    for fault in curation.suspect:
        if row["line"] in fault.lines:
            row = row | {"status": "suspect", "reason": fault.reason}
    return row


def _observations(series: PublishedSeries, source: PublishedSource, curation: SeriesCuration, id: str) -> pd.DataFrame:
    defaults = {"dataset": id, "source": source.file, "status": "ok"}
    defaults |= {"evidence": source.evidence, "temperature_scale": source.temperature_scale}
    curated = {name: getattr(curation, name) for name in ("origin", "evidence", "temperature_scale")}
    stated = {name: text for name, text in curated.items() if text}
    frame = pd.DataFrame([_with_faults_marked(defaults | row | stated, curation) for row in series.rows])
    return frame[[name for name in OBSERVATION_COLUMNS | OPTIONAL_COLUMNS if name in frame]]


def as_dataset(series: PublishedSeries, source: PublishedSource) -> tuple[Entry, str]:
    """The entry of a series in a collection's manifest, and its observations as CSV."""
    curation = next((each for each in source.series if each.key == series.key), SeriesCuration(series.key))
    id = curation.dataset or re.sub(r"[^\w.-]", "-", f"{source.name}-{series.key}".lower())
    is_compiled = len(source.series) > 1 and curation.origin
    citation = f"{curation.origin}, in: {source.citation}" if is_compiled else source.citation
    entry = Entry(
        path=f"{SERIES_FOLDER}/{source.name}/{id}.csv",
        title=curation.title or series.title or source.title,
        citation=series.citation or citation,
        doi=series.doi,
        published_source=source.name,
        published_group=source.groups.get(series.rows[0]["fluid"], source.title),
        published_licence=source.licence,
        published_redistributable=source.redistributable,
        published_url=source.url,
        published_sha256=source.sha256,
        published_remarks=[*curation.remarks, *series.remarks, *source.remarks],
    )
    return entry, csv_text(_observations(series, source, curation, id))
