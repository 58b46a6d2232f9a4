"""The articles' tables, with each number's line and field in the transcript.

Examples:
    >>> from rahmentafel import archive
    >>> len(archive.load("scheffler-1979-weighting"))
    51
"""

from rahmentafel.schemas.parquet import FORMAT_VERSION

from .census import Counts, counts
from .citations import bibliography, cite, sources
from .exporting import export
from .loaders import catalog, cells, checks, describe, errata, history, layout, load, observations, path, records, table
from .store import read_parquet

__all__ = [
    "FORMAT_VERSION",
    "Counts",
    "bibliography",
    "catalog",
    "cells",
    "checks",
    "cite",
    "counts",
    "describe",
    "errata",
    "export",
    "history",
    "layout",
    "load",
    "observations",
    "path",
    "read_parquet",
    "records",
    "sources",
    "table",
]
