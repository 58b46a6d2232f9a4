"""The columns that tell published data from the user's own, in observations and in residuals."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Mask
from rahmentafel.schemas.text import TEXT

from .entry import Entry

PUBLISHED_COLUMNS = ("published_source", "published_group", "redistribution")
"""The name of the download, the heading under which the dataset is shown, and ``allowed`` or ``not allowed``."""
_ALLOWED, _NOT_ALLOWED = "allowed", "not allowed"


def with_published_columns(rows: pd.DataFrame, entries: Iterable[Entry]) -> pd.DataFrame:
    """The rows of a collection with what its manifest says of their source, if it holds published data."""
    published = [entry for entry in entries if entry.published_source]
    if not published:
        return rows
    by_path = (
        {entry.path: entry.published_source for entry in published},
        {entry.path: entry.published_group or entry.published_source for entry in published},
        {entry.path: _ALLOWED if entry.published_redistributable else _NOT_ALLOWED for entry in published},
    )
    columns = {
        name: rows["file"].map(texts).astype(TEXT) for name, texts in zip(PUBLISHED_COLUMNS, by_path, strict=True)
    }
    return rows.assign(**columns)


def is_published(rows: pd.DataFrame) -> Mask:
    """Which observations or residuals are published data that `download` brought."""
    if "published_source" not in rows:
        return np.zeros(len(rows), dtype=bool)
    return rows["published_source"].notna().to_numpy(dtype=bool)


def may_redistribute(rows: pd.DataFrame) -> Mask:
    """Which observations or residuals a site may offer as values: all but published data whose licence forbids it."""
    if "redistribution" not in rows:
        return ~is_published(rows)
    return ~is_published(rows) | rows["redistribution"].isin([_ALLOWED]).to_numpy(dtype=bool)
