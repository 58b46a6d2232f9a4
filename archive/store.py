"""Where the archive's files are, and how its Parquet is read."""

import os
from functools import cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rahmentafel.schemas import InputError
from rahmentafel.schemas.parquet import FORMAT_VERSION, VERSION_KEY
from rahmentafel.schemas.protection import protect
from rahmentafel.schemas.text import TEXT

DATA = Path(__file__).parent / "data"
PARQUET = Path(__file__).parent / "parquet"


def read_parquet(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Read a Parquet file that this or an earlier release wrote.

    Args:
        path: An export, a report, or a file of the archive.

    Returns:
        The table, as it was written.

    Raises:
        InputError: If the file cannot be read, was not written by rahmentafel, or has a newer format version.

    Examples:
        >>> read_parquet(PARQUET / "michels-1942-melting.parquet")["value"].tolist()
        [2570000.0, 95860000.0, 286770000.0]
    """
    protect(path)
    try:
        with pa.OSFile(os.fspath(path)) as file:
            table = pq.ParquetFile(file).read(use_threads=False)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"Cannot read {path} as Parquet: {error}") from error
    version = (table.schema.metadata or {}).get(VERSION_KEY, b"")
    if not version.isdigit():
        raise InputError(f"{path} has no rahmentafel format version. Read it with pandas.read_parquet.")
    if int(version) > FORMAT_VERSION:
        raise InputError(f"{path} has format version {int(version)}, and this release reads up to {FORMAT_VERSION}.")
    frame: pd.DataFrame = table.to_pandas(types_mapper={pa.string(): TEXT, pa.large_string(): TEXT}.get)
    return frame


def holds_same(path: Path, frame: pd.DataFrame) -> bool:
    """Whether a file exists with this content. Bytes would differ between versions of pyarrow."""
    try:
        return read_parquet(path).equals(frame)
    except InputError:
        return False


@cache
def _shipped(name: str) -> pd.DataFrame:
    return read_parquet(PARQUET / f"{name}.parquet")


def shipped(name: str) -> pd.DataFrame:
    """A table of the archive, as a copy that the caller may change."""
    return _shipped(name).copy()
