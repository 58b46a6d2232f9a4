"""The Parquet file of a collection. Its footer says what each file's rows were made from.

Rows and their stamps are replaced in one step, so an interrupted import cannot leave one without the other.
"""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rahmentafel.archive.store import read_parquet
from rahmentafel.schemas import InputError, files
from rahmentafel.schemas.parquet import FORMAT_VERSION, VERSION_KEY
from rahmentafel.schemas.protection import allow_update
from rahmentafel.schemas.text import TEXT

from ..common.observations import complete
from .manifest import MANIFEST, is_manifest

OBSERVATIONS_FILE = "observations.parquet"
_STAMPS_KEY = b"rahmentafel.collection"
_LOCK_FILE = ".import.lock"
_SCRATCH = re.compile(r"\.[0-9a-f]{32}\.(toml|parquet)")


class Stamp(NamedTuple):
    """What a file's rows were made from."""

    sha256: str
    reading: str
    release: str


def joined(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Frames as one. A column of the user's own that is text in one file and numbers in another becomes text."""
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    textual = {name for frame in frames for name, dtype in frame.dtypes.items() if dtype.kind not in "fi"}
    aligned = [frame.astype({name: TEXT for name in frame if name in textual}) for frame in frames]
    whole = pd.concat(aligned, ignore_index=True)
    return whole.astype({name: TEXT for name in whole if name in textual})


def _no_rows() -> pd.DataFrame:
    frame = complete(pd.DataFrame(columns=["fluid", "quantity", "value", "temperature"]))
    return frame.assign(file=pd.Series(dtype=TEXT))


class Store:
    """The rows of a collection, whose column ``file`` is a path of the manifest."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / OBSERVATIONS_FILE
        self.stamps: dict[str, Stamp] = {}
        self.given: dict[str, dict[str, Any]] = {}
        """The options that an import was last given for each file, which tell them from the user's edits."""
        self.rows = _no_rows()
        self._is_saved = self.path.exists()
        if self._is_saved:
            self._load()

    def _load(self) -> None:
        advice = "If it is damaged, delete it and run the import again."
        try:
            self.rows = read_parquet(self.path)
            with self.path.open("rb") as file:
                footer = json.loads(pq.read_schema(file).metadata[_STAMPS_KEY])
            self.stamps = {path: Stamp(*stamp) for path, stamp in footer["stamps"].items()}
            self.given = footer["given"]
        except InputError as error:
            raise InputError(f"{error} {advice}") from error
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"{self.path} was not written by an import. {advice}") from error

    def remember(self, path: str, options: dict[str, Any]) -> None:
        """Note the options that an import was given for a file."""
        if self.given.get(path, {}) != options:
            self.given[path] = options
            self._is_saved = False

    def put(self, stamps: dict[str, Stamp], rows: Sequence[pd.DataFrame], dropped: Collection[str] = ()) -> None:
        """Replace the rows of the stamped files, and drop those of others."""
        gone = {path for path in (*stamps, *dropped) if path in self.stamps}
        if not stamps and not gone:
            return
        kept = self.rows[~self.rows["file"].isin(gone)] if gone else self.rows
        remaining = {path: stamp for path, stamp in self.stamps.items() if path not in gone}
        self.rows, self.stamps, self._is_saved = joined([kept, *rows]), remaining | stamps, False

    def save(self) -> None:
        """Write the rows and their stamps atomically, if they have changed."""
        if self._is_saved:
            return
        table = pa.Table.from_pandas(self.rows, preserve_index=False)
        footer = json.dumps({"stamps": self.stamps, "given": self.given})
        table = table.replace_schema_metadata({VERSION_KEY: str(FORMAT_VERSION), _STAMPS_KEY: footer})
        allow_update(self.path)
        with files.atomic_path(self.path) as scratch, scratch.open("wb") as file:
            pq.write_table(table, file)
        self._is_saved = True


def check_folder(folder: Path) -> None:
    """Refuse a place where a collection would be mixed with, or overwrite, other things."""
    if folder.suffix.lower() in (".parquet", ".csv", ".xlsx", ".toml", ".json") and not folder.is_dir():
        raise InputError(f"A collection is a folder, and {folder} is the name of a file.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. A collection needs a new or empty folder.")
    if folder.is_dir() and not is_manifest(folder / MANIFEST):
        others = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
        if others:
            raise InputError(f"{folder} is not a collection, and holds {others[0]}. Choose a new or empty folder.")
    files.check_folder(folder)


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Make the folder, keep other imports out of it, and clear what a killed one left half written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    with _locked(folder):
        for path in folder.iterdir():
            if _SCRATCH.fullmatch(path.name):
                path.unlink()
        yield


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK_FILE, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"Another import is writing to {folder}. Wait for it to end.") from None
    except (NotImplementedError, OSError):
        pass  # some network file systems have no locks
    try:
        yield
    finally:
        with suppress(OSError):  # Windows cannot delete an open file; there, filelock deletes it
            (folder / _LOCK_FILE).unlink()
        lock.release()
