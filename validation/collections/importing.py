"""Makes or updates a collection."""

import hashlib
import os
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

import rahmentafel
from rahmentafel.schemas import InputError
from rahmentafel.schemas.files import write_text
from rahmentafel.schemas.protection import allow_update

from .dataset_names import Contents, Names, other_form
from .discovery import Found, list_files, on_disk, relative, walk
from .entry import PUBLISHED_KEYS, Entry, FileStatus, given_options
from .manifest import MANIFEST, Manifest, is_manifest
from .notes import CollectionNote, CollectionNoteKind
from .option_precedence import GivenOptions
from .reading import FileContent, checked_rows, is_same_article, read
from .store import Stamp, Store, check_folder, exclusive

SECONDS_BETWEEN_SAVES = 10.0
_BATCH_FILES = 1000
_BATCH_ROWS = 200_000
_SETTLED = (FileStatus.READ, FileStatus.SKIPPED)
"""A file with another status is tried again in every run."""

Location = str | os.PathLike[str]


@dataclass
class ImportSummary:
    """What one import did. Files are named by their paths in the manifest.

    Attributes:
        read: The files that were read, with the number of values in each.
        unchanged: Files whose values were there already.
        skipped: Files that hold nothing to read, repeat another or are excluded, with the reason.
        failed: Files that could not be read, with the reason.
        notes: Remarks on the import as a whole.
        values: How many values the collection holds.
        datasets: How many datasets it holds.
        remarks: The ``notes`` as records, each with its ``kind`` and its ``paths``.
    """

    read: dict[str, int] = field(default_factory=dict)
    unchanged: list[str] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    values: int = 0
    datasets: int = 0
    remarks: list[CollectionNote] = field(default_factory=list)


class _Import:
    """One run. The manifest is always saved before the rows, so rows never lack their entry."""

    def __init__(self, folder: Path, files: dict[Path, bool], given: GivenOptions) -> None:
        self.folder, self.files, self.given = folder, files, given
        self.manifest, self.store, self.summary = Manifest(folder), Store(folder), ImportSummary()
        self.entries = self.manifest.entries
        self.names = Names(self.entries.values(), files)
        self.contents = Contents(entry for entry in self.entries.values() if entry.path in self.store.stamps)
        self.gone = Contents(entry for entry in self.entries.values() if not on_disk(entry.path, folder))
        self.pending: dict[str, tuple[Stamp, FileContent]] = {}
        self.pending_rows = 0
        self.copies: dict[str, tuple[str, str]] = {}
        """For a file that repeats another: the other's path, and their SHA-256."""
        self.noted: dict[CollectionNoteKind, list[str]] = {}

    def add_series(self, described: Entry, text: str) -> None:
        """Write the file of a published series. Of an entry that exists, the user's keys stay as they are."""
        file = self.folder / described.path
        stored = file.read_bytes() if file.is_file() else None
        if stored != text.encode():
            allow_update(file)
            write_text(file, text)
            if stored is not None:
                self.noted.setdefault(CollectionNoteKind.SERIES_REPLACED, []).append(described.path)
        keys = {name: getattr(described, name) for name in PUBLISHED_KEYS}
        if described.path not in self.entries:
            keys |= {name: getattr(described, name) for name in ("title", "citation", "doi")}
            keys["dataset"] = self.names.new(PurePosixPath(described.path))
        self.manifest.update(described.path, **keys)
        self.files[file] = True

    def run(self, progress: Callable[[str, float], None] | None) -> None:
        self.manifest.save()
        self._commit()  # drops the rows of deleted and excluded entries
        try:
            self._visit_all(self.files, progress)
            self.given.options = {}  # they were meant for the inputs
            self._visit_all(self._left_to_do(), progress)
        finally:
            self._save()
        self._close_summary()

    def _visit_all(self, files: dict[Path, bool], progress: Callable[[str, float], None] | None) -> None:
        next_save = time.monotonic() + SECONDS_BETWEEN_SAVES
        for found, share in walk(files, self.folder):
            self._visit(found)
            if len(self.pending) >= _BATCH_FILES or self.pending_rows >= _BATCH_ROWS:
                self._commit()
            if time.monotonic() >= next_save:
                self._commit()
                start = time.monotonic()
                self._save()
                # Saving a large collection takes long, and should not take more than a tenth of the run.
                next_save = time.monotonic() + max(SECONDS_BETWEEN_SAVES, 10 * (time.monotonic() - start))
            if progress:
                progress(found.name.name, share)
        self._commit()

    def _left_to_do(self) -> dict[Path, bool]:
        """Files outside the inputs whose entries were edited, and copies whose original has changed since."""
        edited = [
            entry.path
            for entry in self.entries.values()
            if (stamp := self.store.stamps.get(entry.path)) and stamp.reading != self.manifest.reading(entry)
        ]
        files = {file for path in edited if (file := on_disk(path, self.folder)) and file not in self.files}
        for path, (original, sha256) in self.copies.items():
            if self._stored_sha256(original) != sha256 and (file := on_disk(path, self.folder)):
                files.add(file)
        return dict.fromkeys(sorted(files), True)

    def _stored_sha256(self, path: str) -> str | None:
        stamp = self.pending[path][0] if path in self.pending else self.store.stamps.get(path)
        return stamp.sha256 if stamp and self.manifest.includes(path) else None

    def _record(self, path: str, status: FileStatus, notes: list[str], **keys: Any) -> None:
        """Write what became of a file into its entry and into the summary."""
        self.manifest.update(path, status=status.value, notes=notes, **keys)
        self._count(path)

    def _count(self, path: str) -> None:
        entry = self.entries[path]
        self.summary.skipped.pop(path, None)
        if entry.status == FileStatus.FAILED:
            self.summary.failed[path] = " ".join(entry.notes)
        elif entry.status in (FileStatus.SKIPPED, FileStatus.EXCLUDED):
            self.summary.skipped[path] = " ".join(entry.notes)

    def _fail(self, path: str, reason: str, sha256: str = "") -> None:
        stamp, notes = self.store.stamps.get(path), reason.splitlines()
        if stamp and self.entries[path].values:
            notes.append("The values of its last good import are kept.")
            self._record(path, FileStatus.FAILED, notes, sha256=stamp.sha256)
        else:
            self._record(path, FileStatus.FAILED, notes, sha256=sha256, values=0)

    def _exclude(self, path: str) -> None:
        self._record(path, FileStatus.EXCLUDED, ["The manifest excludes it."], values=0)

    def _follow_move(self, path: str, sha256: str) -> None:
        """Hand a new path the entry of a file that had this content and is gone."""
        if path not in self.entries and (old := self.gone.take(sha256)):
            self.manifest.move(old, path)
            self.store.remember(path, self.store.given.get(old, {}))

    def _give_options(self, found: Found) -> None:
        """Write into an entry those of this run's options that apply to it."""
        entry = self.entries.get(found.path, Entry(found.path))
        last_given = self.store.given.get(found.path, {}) if found.path in self.entries else {}
        applying = self.given.applying_to(found, entry, last_given)
        self.store.remember(found.path, last_given | applying)
        self.manifest.update(found.path, options=entry.options | applying)

    def _repetition(self, path: str, sha256: str, content: bytes) -> str | None:
        """Why a file that has no rows yet would only repeat another."""
        if self._stored_sha256(path):
            return None
        for other in self.contents.paths(sha256):
            if other != path and self._stored_sha256(other) == sha256 and self._part(other) == self._part(path):
                self.copies[path] = (other, sha256)
                return f"It has the same content as {other}."
        twin = other_form(path)
        if twin and self._stored_sha256(twin):
            stated = self.pending[twin][1].description if twin in self.pending else vars(self.entries[twin])
            if is_same_article(content, stated.get("doi", ""), stated.get("title", "")):
                return f"It is the same article as {twin}."
        return None

    def _part(self, path: str) -> tuple[object, ...]:
        """The options that can choose different tables in files with the same content."""
        return tuple(self.entries[path].options.get(name) for name in ("sheet", "spec"))

    def _visit(self, found: Found) -> None:
        path = found.path
        self._follow_move(path, found.sha256)
        if self.manifest.excludes(path):
            return self._exclude(path)
        if found.status == FileStatus.FAILED:
            return self._fail(path, found.note, found.sha256)
        if found.read is None:
            # A file that was once named, and read in spite of its suffix, keeps its values.
            if not self._stored_sha256(path):
                self._record(path, found.status, [found.note], sha256=found.sha256)
            return None
        try:
            content = found.read()
        except (InputError, OSError) as error:
            return self._fail(path, f"{error.strerror}." if isinstance(error, OSError) else str(error))
        sha256 = hashlib.sha256(content).hexdigest()
        self._follow_move(path, sha256)
        if self.manifest.excludes(path):  # as it did before the file moved
            return self._exclude(path)
        self._give_options(found)
        if reason := self._repetition(path, sha256, content):
            return self._record(path, FileStatus.SKIPPED, [reason], sha256=sha256, values=0)
        return self._read(found, content, sha256)

    def _read(self, found: Found, content: bytes, sha256: str) -> None:
        entry = self.manifest.update(found.path, dataset=self.entries[found.path].dataset or self.names.new(found.name))
        stamp = Stamp(sha256, self.manifest.reading(entry), rahmentafel.__version__)
        if self.store.stamps.get(entry.path) == stamp and entry.sha256 == sha256 and entry.status in _SETTLED:
            if entry.status == FileStatus.READ and entry.path not in self.summary.read:
                self.summary.unchanged.append(entry.path)
            self._count(entry.path)
            return
        try:
            reading = read(content, found.name, entry, self.folder)
        except InputError as error:
            self._fail(entry.path, str(error), sha256)
            return
        if entry.suspect and entry.sha256 not in ("", sha256):
            self.noted.setdefault(CollectionNoteKind.CHANGED_WITH_SUSPECT_LINES, []).append(entry.path)
        self.pending[entry.path] = (stamp, reading)
        self.pending_rows += len(reading)
        self.contents.add(sha256, entry.path)

    def _checked(self, paths: list[str]) -> list[pd.DataFrame]:
        """The rows of those pending files that meet the schema. Each check is slow, so faults are found by halving."""
        try:
            return checked_rows([self.pending[path][1] for path in paths])
        except InputError as error:
            if len(paths) > 1:
                middle = len(paths) // 2
                return self._checked(paths[:middle]) + self._checked(paths[middle:])
            stamp, _ = self.pending.pop(paths[0])
            self._fail(paths[0], str(error), stamp.sha256)
            return []

    def _commit(self) -> None:
        """Check the pending files, and put their rows in the store."""
        rows = self._checked(list(self.pending))
        for path, (stamp, reading) in self.pending.items():
            stated = {key: text for key, text in reading.description.items() if not getattr(self.entries[path], key)}
            status = FileStatus.READ if len(reading) else FileStatus.SKIPPED
            self._record(path, status, reading.notes, sha256=stamp.sha256, values=len(reading), **stated)
            if len(reading):
                self.summary.read[path] = len(reading)
        unlisted = [path for path in self.store.stamps if not self.manifest.includes(path)]
        self.store.put({path: stamp for path, (stamp, _) in self.pending.items()}, rows, unlisted)
        self.pending, self.pending_rows = {}, 0

    def _save(self) -> None:
        self._commit()
        self.manifest.save()
        self.store.save()

    def _close_summary(self) -> None:
        summary = self.summary
        summary.values, summary.datasets = len(self.store.rows), self.store.rows["dataset"].nunique()
        met = {*summary.read, *summary.unchanged, *summary.failed}
        kept = [entry.path for entry in self.entries.values() if entry.values and entry.path not in met]
        if gone := [path for path in kept if path in self.store.stamps and not on_disk(path, self.folder)]:
            self.noted[CollectionNoteKind.GONE] = gone
        summary.remarks = self.given.notes() + [
            CollectionNote(kind, tuple(paths)) for kind, paths in self.noted.items()
        ]
        summary.notes = [str(remark) for remark in summary.remarks]


def _listed_files(folder: Path) -> dict[Path, bool]:
    """The files on disk that a collection was made from."""
    if not is_manifest(folder / MANIFEST):
        raise InputError(f"{folder} is not a collection yet. Name the files, folders or archives to import.")
    files: dict[Path, bool] = {}
    for entry in Manifest(folder).entries.values():
        if file := on_disk(entry.path, folder):
            files[file] = bool(entry.sha256) or not entry.status
    return files


def import_collection(
    inputs: Location | Iterable[Location],
    out: Location,
    *,
    progress: Callable[[str, float], None] | None = None,
    **options: Any,
) -> ImportSummary:
    """Read files into a collection, or update one. A file that cannot be read is recorded, and the rest are read.

    Args:
        inputs: Files, folders, and tar or zip archives. With none, the files of the manifest are read again.
        out: The collection's folder: a new or empty one, or one that an import made.
        progress: Is told the name of each file, and the share of the work that is done.
        **options: Those of `read_measurements`, for these files. An edit in the manifest overrides them, and in a
            folder or archive a new option is not applied to the files that were read without it.

    Returns:
        Which files were read, unchanged, skipped or failed, and why.

    Raises:
        InputError: If an input is missing, an option or the manifest is wrong, or ``out`` holds something else.

    Examples:
        >>> _ = Path("run.csv").write_text("T [K],p [bar],rho [kg/m3]\\n300,1,996.56\\n")
        >>> import_collection("run.csv", "mine", fluid="water").read
        {'../run.csv': 1}
    """
    paths = [Path(inputs)] if isinstance(inputs, str | os.PathLike) else [Path(path) for path in inputs]
    given = given_options(options)
    check_folder(Path(out))
    folder = Path(out).resolve()
    if "spec" in given:
        given["spec"] = relative(Path(given["spec"]).resolve(), folder)
    files = list_files(paths) if paths else _listed_files(folder)
    if paths and not files:
        raise InputError(f"There is no file in {', '.join(map(str, paths))}.")
    with exclusive(folder):
        run = _Import(folder, files, GivenOptions(given, paths, folder))
        run.run(progress)
    return run.summary


def import_series(
    series: Sequence[tuple[Entry, str]], out: Location, progress: Callable[[str, float], None] | None = None
) -> ImportSummary:
    """Write series of published data as files inside a collection, and import them.

    Args:
        series: For each series its entry, and its observations as CSV.
        out: The collection's folder.
        progress: Is told the name of each file, and the share of the work that is done.
    """
    check_folder(Path(out))
    folder = Path(out).resolve()
    with exclusive(folder):
        run = _Import(folder, {}, GivenOptions({}, [], folder))
        run.manifest.save()  # so that the folder is a collection, even if the run is interrupted
        for entry, text in series:
            run.add_series(entry, text)
        run.run(progress)
    return run.summary
