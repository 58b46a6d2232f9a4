"""The manifest of a collection: a TOML file that both the user and the import write to."""

import hashlib
import re
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from rahmentafel.schemas import InputError
from rahmentafel.schemas.files import write_text
from rahmentafel.schemas.protection import allow_update
from rahmentafel.schemas.settings import Setting

from .archives import is_archive
from .entry import PUBLISHED_KEYS, Entry, entry_from, spec_file
from .manifest_text import new_table, with_changes

MANIFEST = "manifest.toml"
FORMAT_VERSION = 2
"""The highest that we read. A manifest states the lowest that it needs, so that release 0.2 still opens most."""
KIND = "rahmentafel collection"

_HEAD = """\
# After you edit this file, import again with this folder as {out}
# Your comments are kept. You may edit dataset, title, citation, doi and options, and you may add:
#   exclude = true
#   evidence = "measured", "evaluated" or "computed"
#   suspect = [{{ lines = [7, 9], reason = "..." }}]
# options are those of `rahmentafel score`, as in {{ fluid = "co2", columns = {{ x = "density [g/cm3]" }} }}.
# The import writes status, sha256, values and notes. Paths are relative to this folder, also that of a spec.
format = "{kind}"
format_version = 1
"""
_FILE_HEADING = re.compile(r"""(?m)^[ \t]*\[\[[ \t]*["']?file["']?[ \t]*\]\]""")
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
    names = ("path", *described, *(PUBLISHED_KEYS if entry.published_source else ()), *_RECORD)
    return new_table({name: getattr(entry, name) for name in names})


def _sha256_or_nothing(file: Path) -> str:
    try:
        return hashlib.sha256(file.read_bytes()).hexdigest()
    except (OSError, ValueError):
        return ""


class Manifest:
    """The entries of a collection by their paths, and the changes to them that are not saved yet."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / MANIFEST
        self.entries: dict[str, Entry] = {}
        self._text = _HEAD.format(out=Setting("out"), kind=KIND)
        self._version = 1
        self._paths_in_text: list[str] = []
        self._changes: dict[str, dict[str, Any]] = {}
        self._moves: dict[str, str] = {}
        self._spec_hashes: dict[Path, str] = {}
        if self.path.exists():
            self.entries = self._parse(self._read())
        excluded = [entry.path for entry in self.entries.values() if entry.exclude]
        self._excluded_archives = tuple(f"{path}/" for path in excluded if is_archive(path))

    def excludes(self, path: str) -> bool:
        """Whether the user has excluded a file, or the archive that holds it."""
        return path.startswith(self._excluded_archives) or (path in self.entries and self.entries[path].exclude)

    def includes(self, path: str) -> bool:
        """Whether a file is listed and not excluded."""
        return path in self.entries and not self.excludes(path)

    def reading(self, entry: Entry) -> str:
        """A digest of how a file is to be read. It ends with the hash of the entry's spec, if that can be read."""
        spec = spec_file(entry.options, self.path.parent)
        if spec is None:
            return entry.reading()
        if spec not in self._spec_hashes:
            self._spec_hashes[spec] = _sha256_or_nothing(spec)
        return f"{entry.reading()}:{self._spec_hashes[spec]}"

    def _read(self) -> str:
        try:
            return self.path.read_text(encoding="utf-8-sig")
        except UnicodeError as error:
            raise InputError(f"{self.path} is not UTF-8 ({error}). Save it in that encoding.") from error
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror}.") from error

    def _check_head(self, head: dict[str, Any], text: str) -> None:
        version = head.get("format_version")
        if head.get("format") != KIND or type(version) is not int or version < 1:
            raise InputError(f'{self.path} must start with format = "{KIND}" and its format_version.')
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade rahmentafel."
            )
        if "options" in head or ("file" in head and not _FILE_HEADING.search(text)):
            raise InputError(f"{self.path}: each file needs a [[file]] table, and options belong in those.")

    def _parse(self, text: str) -> dict[str, Entry]:
        try:
            document = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{self.path} is not valid TOML: {error}. Fix it. Nothing was changed.") from error
        self._check_head(document, text)
        entries: dict[str, Entry] = {}
        owners: dict[str, str] = {}
        for number, content in enumerate(document.get("file", []), 1):
            try:
                entry = entry_from(content)
                if entry.path in entries:
                    raise InputError("It is listed twice.")
                if entry.dataset and owners.setdefault(entry.dataset, entry.path) != entry.path:
                    raise InputError(f"Its dataset {entry.dataset!r} is that of {owners[entry.dataset]} too.")
            except InputError as error:
                raise InputError(f"{self.path}, file {content.get('path', number)}: {error}") from error
            entries[entry.path] = entry
        self._text, self._version, self._paths_in_text = text, document["format_version"], list(entries)
        return entries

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
        paths = [self._moves.get(path, path) for path in self._paths_in_text]
        moved = zip(self._paths_in_text, paths, strict=True)
        edits = {old: self._changes[new] for old, new in moved if new in self._changes}
        listed = set(paths)
        added = [path for path in self._changes if path not in listed]
        version = max([self._version, *(self.entries[path].format_version() for path in self._changes)])
        head = {"format_version": version} if version > self._version else {}

        text = with_changes(self._text, self._paths_in_text, head, edits)
        text += "".join(_new_table(self.entries[path]) for path in added)
        allow_update(self.path)
        write_text(self.path, text)
        self._text, self._version, self._paths_in_text = text, version, paths + added
        self._changes, self._moves = {}, {}
