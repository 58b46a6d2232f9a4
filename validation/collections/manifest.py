"""The manifest of a collection: a TOML file that both the user and the import write to."""

import re
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from rahmentafel.schemas import InputError
from rahmentafel.schemas.files import write_text
from rahmentafel.schemas.protection import allow_update

from .archives import is_archive
from .entry import Entry, entry_from
from .toml_text import assignment, split_tables, with_keys

MANIFEST = "manifest.toml"
FORMAT_VERSION = 1
KIND = "rahmentafel collection"

_HEAD = f"""\
# Edit this file, and then run: rahmentafel import --out THIS_FOLDER
# Yours, and kept with your comments: dataset, title, citation, doi, options, and these, which you may add:
#   exclude = true
#   evidence = "measured", "evaluated" or "computed"
#   suspect = [{{ lines = [7, 9], reason = "..." }}]
# options are those of `rahmentafel score`, as in {{ fluid = "co2", columns = {{ x = "density [g/cm3]" }} }}.
# The import writes status, sha256, values and notes. Paths are relative to this folder.
format = "{KIND}"
format_version = {FORMAT_VERSION}
"""
_RECORD = ("status", "sha256", "values", "notes")
_DESCRIPTION = ("dataset", "title", "citation", "doi", "options")


def is_manifest(path: Path) -> bool:
    """Whether a file says that it is the manifest of a collection, even if an edit has broken it."""
    if path.name != MANIFEST or not path.is_file():
        return False
    with path.open("rb") as file:
        return re.search(rb"format\s*=\s*[\"']" + KIND.encode(), file.read(1_000_000)) is not None


def _new_table(entry: Entry) -> str:
    """A file that is no dataset gets no empty keys to fill in."""
    described = [name for name in _DESCRIPTION if entry.dataset or getattr(entry, name)]
    names = ("path", *described, *_RECORD)
    return "\n[[file]]\n" + "".join(assignment(name, getattr(entry, name)) for name in names)


class Manifest:
    """The entries of a collection by their paths, and the changes to them that are not saved yet."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / MANIFEST
        self.entries: dict[str, Entry] = {}
        self._tables: dict[str, str] = {}
        self._saved: dict[str, Entry] = {}
        self._changes: dict[str, dict[str, Any]] = {}
        self._moves: dict[str, str] = {}
        self._head = self._text = _HEAD
        if self.path.exists():
            self._parse(self._read())
        self.entries = dict(self._saved)
        excluded = [entry.path for entry in self.entries.values() if entry.exclude]
        self._excluded_archives = tuple(f"{path}/" for path in excluded if is_archive(path))

    def excludes(self, path: str) -> bool:
        """Whether the user has excluded a file, or the archive that holds it."""
        return path.startswith(self._excluded_archives) or (path in self.entries and self.entries[path].exclude)

    def includes(self, path: str) -> bool:
        """Whether a file is listed and not excluded."""
        return path in self.entries and not self.excludes(path)

    def _read(self) -> str:
        try:
            return self.path.read_text(encoding="utf-8-sig")
        except UnicodeError as error:
            raise InputError(f"{self.path} is not UTF-8 ({error}). Save it in that encoding.") from error
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror}.") from error

    def _check_head(self, head: dict[str, Any]) -> None:
        version = head.get("format_version")
        if head.get("format") != KIND or type(version) is not int or version < 1:
            raise InputError(f'{self.path} must start with format = "{KIND}" and its format_version.')
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade rahmentafel."
            )
        if "file" in head or "options" in head:
            raise InputError(f"{self.path}: each file needs a [[file]] table, and options belong in those.")

    def _parse(self, text: str) -> None:
        try:
            (head_text, head), *tables = split_tables(text, "file")
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{self.path} is not valid TOML: {error}. Mend it; nothing was changed.") from error
        self._check_head(head)
        entries: dict[str, Entry] = {}
        owners: dict[str, str] = {}
        for number, (_, content) in enumerate(tables, 1):
            try:
                entry = entry_from(content)
                if entry.path in entries:
                    raise InputError("It is listed twice.")
                if entry.dataset and owners.setdefault(entry.dataset, entry.path) != entry.path:
                    raise InputError(f"Its dataset {entry.dataset!r} is that of {owners[entry.dataset]} too.")
            except InputError as error:
                raise InputError(f"{self.path}, file {content.get('path', number)}: {error}") from error
            entries[entry.path] = entry
        self._head, self._text, self._saved = head_text, text, entries
        self._tables = {path: table for path, (table, _) in zip(entries, tables, strict=True)}

    def update(self, path: str, **keys: Any) -> Entry:
        """Set keys of an entry, which is added if it is new."""
        before = self.entries.get(path, Entry(path))
        changed = {name: value for name, value in keys.items() if value != getattr(before, name)}
        self.entries[path] = replace(before, **changed)
        if changed:
            self._changes.setdefault(path, {}).update(changed)
        return self.entries[path]

    def move(self, old: str, new: str) -> Entry:
        """Give an entry another path, with all that the user has written in it."""
        self.entries[new] = replace(self.entries.pop(old), path=new)
        self._changes[new] = self._changes.pop(old, {}) | {"path": new}
        self._moves[old] = new
        return self.entries[new]

    def save(self) -> None:
        """Write the changes into the file as it is on disk, which the user may have edited meanwhile."""
        exists = self.path.exists()
        if exists and not self._changes:
            return
        if exists and (text := self._read()) != self._text:
            self._parse(text)
        self._tables = {self._moves.get(path, path): table for path, table in self._tables.items()}
        for path, keys in self._changes.items():
            if path in self._tables:
                self._tables[path] = with_keys(self._tables[path], "file", keys)
            else:
                self._tables[path] = _new_table(self.entries[path])
        parts = [self._head, *self._tables.values()]
        text = "".join(part if part.endswith("\n") else part + "\n" for part in parts)
        allow_update(self.path)
        write_text(self.path, text)
        self._text, self._changes, self._moves = text, {}, {}
