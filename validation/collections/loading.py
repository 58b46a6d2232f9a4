"""Loads a collection: its values, its datasets, and what became of its files."""

import os
import warnings
from pathlib import Path

import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.protection import protect
from rahmentafel.schemas.text import with_text
from rahmentafel.schemas.vocabulary import OBSERVATION_COLUMNS, USABLE_STATUSES

from ..measurements.options import MeasurementNote
from .entry import Entry, FileStatus
from .manifest import MANIFEST, Manifest, is_manifest
from .manifest_text import spelt
from .notes import CollectionNote, CollectionNoteKind
from .published_rows import with_published_columns
from .store import Store

_CATALOG = (
    *("id", "title", "fluid", "quantities", "evidence", "rows", "suspect", "citation", "doi", "file", "sha256"),
    *("options", "notes", "temperature_scale"),
    *("published_source", "published_group", "licence", "url", "original_sha256", "remarks", "redistributable"),
)
_FILES = ("file", "dataset", "status", "values", "sha256", "notes")


def _folder(path: str | os.PathLike[str]) -> Path:
    return Path(path).parent if Path(path).name == MANIFEST else Path(path)


def is_collection(path: str | os.PathLike[str]) -> bool:
    """Whether a path is the folder of a collection, or its manifest.

    Args:
        path: Any path. It need not exist.

    Examples:
        >>> is_collection("run.csv")
        False
    """
    return is_manifest(_folder(path) / MANIFEST)


def _manifest(path: str | os.PathLike[str]) -> Manifest:
    if not is_collection(path):
        raise InputError(f"{path} is not a collection: it has no {MANIFEST} of ours. `rahmentafel import` makes one.")
    return Manifest(_folder(path))


def _open(path: str | os.PathLike[str]) -> tuple[Manifest, Store, pd.DataFrame]:
    """The manifest, the store, and the rows of the files that the manifest still includes."""
    manifest, store = _manifest(path), Store(_folder(path))
    if not store.path.exists():
        raise InputError(f"{store.path} is missing. Run the import again.")
    sources = {_folder(path) / name for name in manifest.entries}
    protect(*sources, *{archive for source in sources for archive in source.parents})  # a member lies under its archive
    included = [path for path in manifest.entries if manifest.includes(path)]
    return manifest, store, store.rows[store.rows["file"].isin(included)]


def _is_up_to_date(entry: Entry, manifest: Manifest, store: Store) -> bool:
    if entry.status in (FileStatus.SKIPPED, FileStatus.UNPACKED):
        return True
    stamp = store.stamps.get(entry.path)
    # Only the start is compared, as a collection may have been moved without its spec.
    return stamp is not None and stamp.sha256 == entry.sha256 and stamp.reading.startswith(manifest.reading(entry))


def _doubts(manifest: Manifest, store: Store) -> list[CollectionNote]:
    """The files whose rows are not what the manifest describes."""
    paths: dict[CollectionNoteKind, list[str]] = {CollectionNoteKind.FAILED: [], CollectionNoteKind.NOT_UP_TO_DATE: []}
    for entry in manifest.entries.values():
        if manifest.excludes(entry.path):
            continue
        if entry.status == FileStatus.FAILED:
            paths[CollectionNoteKind.FAILED].append(entry.path)
        elif not _is_up_to_date(entry, manifest, store):
            paths[CollectionNoteKind.NOT_UP_TO_DATE].append(entry.path)
    return [CollectionNote(kind, tuple(files)) for kind, files in paths.items() if files]


def load_with_notes(path: str | os.PathLike[str], all_rows: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """As `load_collection`, but the notes are returned and not issued as warnings."""
    manifest, store, rows = _open(path)
    if not all_rows:
        rows = rows[rows["status"].isin(USABLE_STATUSES)]
    unused = [name for name in rows if name not in (*OBSERVATION_COLUMNS, "file") and rows[name].isna().all()]
    rows = with_published_columns(rows.drop(columns=unused).reset_index(drop=True), manifest.entries.values())
    return rows, [f"{_folder(path)}: {note}" for note in _doubts(manifest, store)]


def load_collection(path: str | os.PathLike[str], all_rows: bool = False) -> pd.DataFrame:
    """The values of a collection as observations in SI.

    A `MeasurementNote` warns if files could not be read, or if the manifest was edited after the last import.

    Args:
        path: The collection's folder.
        all_rows: Add the rows that are marked as suspect.

    Returns:
        The columns of `archive.observations`, the files' own columns, and ``file``, a path of the manifest.
        ``table``, ``line`` and ``field`` locate each value in that file. Published data has its place in the original
        file, ``source``, and the columns ``published_source``, ``published_group`` and ``redistribution``.

    Raises:
        InputError: If it is no collection, is damaged, or has a format version of a later release.

    Examples:
        >>> from rahmentafel.validation import import_collection
        >>> _ = Path("steam.csv").write_text("T [K],p [bar],rho [kg/m3]\\n400,1,0.5476\\n")
        >>> _ = import_collection("steam.csv", "boiler")
        >>> load_collection("boiler")[["quantity", "value", "line", "field"]].to_numpy().tolist()
        [['density', 0.5476, 2, 3]]
    """
    rows, notes = load_with_notes(path, all_rows)
    for note in notes:
        warnings.warn(note, MeasurementNote, stacklevel=2)
    return rows


def _listed(rows: pd.DataFrame, name: str) -> dict[str, str]:
    """For each dataset, the different values of a column."""
    found: dict[str, list[str]] = {}
    for dataset, value in rows[["dataset", name]].drop_duplicates().to_numpy():
        found.setdefault(dataset, []).append(value)
    return {dataset: ", ".join(values) for dataset, values in found.items()}


def _publication(entry: Entry) -> tuple[object, ...]:
    """The last columns of the catalog."""
    return (
        *(entry.published_source, entry.published_group, entry.published_licence),
        *(entry.published_url, entry.published_sha256, "\n".join(map(str, entry.published_remarks))),
        entry.published_redistributable or not entry.published_source,
    )


def collection_catalog(path: str | os.PathLike[str]) -> pd.DataFrame:
    """The datasets of a collection.

    Args:
        path: The collection's folder.

    Returns:
        One row a dataset, with ``id``, ``title``, ``fluid``, ``quantities``, ``evidence``, the counts ``rows`` and
        ``suspect``, ``citation``, ``doi``, ``file``, ``sha256``, ``options``, ``notes`` on what was left out, and
        ``temperature_scale``. Published data also has ``published_source``, ``published_group``, ``licence``, the
        ``url`` and ``original_sha256`` of its original file, and our ``remarks``. ``redistributable`` is false where
        a site must not offer the values.

    Raises:
        InputError: As `load_collection`.

    Examples:
        >>> from rahmentafel.validation import import_collection
        >>> _ = Path("steam.csv").write_text("T [K],p [bar],rho [kg/m3]\\n400,1,0.5476\\n")
        >>> _ = import_collection("steam.csv", "boiler")
        >>> collection_catalog("boiler")[["id", "fluid", "rows"]].to_numpy().tolist()
        [['steam', 'water', 1]]
    """
    manifest, store, rows = _open(path)
    listed = (_listed(rows, name) for name in ("fluid", "quantity", "evidence", "temperature_scale"))
    fluids, quantities, evidence, scales = listed
    counts = rows["dataset"].value_counts().to_dict()
    suspect = rows.loc[rows["status"] == "suspect", "dataset"].value_counts().to_dict()
    records = []
    for id, file in rows[["dataset", "file"]].drop_duplicates("dataset").to_numpy():
        entry = manifest.entries[file]
        contents = (fluids[id], quantities[id], evidence[id], counts[id], suspect.get(id, 0))
        provenance = (entry.citation, entry.doi, file, store.stamps[file].sha256)
        options = "; ".join(f"{name} = {spelt(value)}" for name, value in entry.options.items())
        reading = (options, "\n".join(map(str, entry.notes)), scales[id])
        records.append((id, entry.title or id, *contents, *provenance, *reading, *_publication(entry)))
    return with_text(pd.DataFrame(records, columns=list(_CATALOG)))


def collection_files(path: str | os.PathLike[str]) -> pd.DataFrame:
    """What became of each file of a collection.

    Args:
        path: The collection's folder.

    Returns:
        One row a file, with ``file``, ``dataset``, ``status`` (``read``, ``skipped``, ``failed``, ``excluded``, or
        ``unpacked`` for an archive), the count ``values``, ``sha256``, and ``notes``, which give the reasons.

    Raises:
        InputError: If it is no collection, or its manifest is damaged.

    Examples:
        >>> from rahmentafel.validation import import_collection
        >>> _ = Path("steam.csv").write_text("T [K],p [bar],rho [kg/m3]\\n400,1,0.5476\\n")
        >>> _ = import_collection("steam.csv", "boiler")
        >>> collection_files("boiler")[["file", "status"]].to_numpy().tolist()
        [['../steam.csv', 'read']]
    """
    manifest = _manifest(path)
    records = [
        (entry.path, entry.dataset, FileStatus.EXCLUDED.value, 0, entry.sha256, "")
        if manifest.excludes(entry.path)
        else (entry.path, entry.dataset, entry.status, entry.values, entry.sha256, "\n".join(map(str, entry.notes)))
        for entry in manifest.entries.values()
    ]
    return with_text(pd.DataFrame(records, columns=list(_FILES)))
