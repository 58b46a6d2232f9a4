"""Writes Parquet with our format version in its footer."""

import os

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from .files import atomic_path

FORMAT_VERSION = 1
VERSION_KEY = b"rahmentafel.format_version"


def write_parquet(frame: pd.DataFrame, target: str | os.PathLike[str]) -> None:
    """Write a table atomically, with the format version in its footer."""
    table = pa.Table.from_pandas(frame, preserve_index=False)
    table = table.replace_schema_metadata(table.schema.metadata | {VERSION_KEY: str(FORMAT_VERSION).encode()})
    with atomic_path(target) as scratch:
        pq.write_table(table, scratch)
