"""One file of a collection, as its manifest describes it."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from enum import StrEnum
from pathlib import Path
from typing import Any

from rahmentafel.schemas import InputError, parse_value
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.vocabulary import EVIDENCE

from ..measurements.options import Options
from ..measurements.spec_file import read_spec

_OPTION_DEFAULTS = vars(Options())
_OPTION_TYPES = {name: str if default is None else type(default) for name, default in _OPTION_DEFAULTS.items()}
_OPTION_TYPES["header_row"] = int
_OPTIONS_OF_VERSION_2 = {"spec", "separator", "header_row", "temperature"}
_KINDS = {str: "text in quotes", bool: "true or false", int: "a whole number", dict: "a table", list: "a list"}


class FileStatus(StrEnum):
    """What became of a file."""

    READ = "read"
    SKIPPED = "skipped"
    FAILED = "failed"
    EXCLUDED = "excluded"
    UNPACKED = "unpacked"
    """An archive, whose members have their own entries."""


@dataclass(frozen=True)
class Entry:
    """A ``[[file]]`` table. The user may edit the keys down to ``suspect``; import and download write the others."""

    path: str
    dataset: str = ""
    title: str = ""
    citation: str = ""
    doi: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    exclude: bool = False
    evidence: str = ""
    suspect: list[Any] = field(default_factory=list)
    status: str = ""
    sha256: str = ""
    values: int = 0
    notes: list[str] = field(default_factory=list)
    published_source: str = ""
    """For a series of published data, the name of its download."""
    published_group: str = ""
    published_licence: str = ""
    published_redistributable: bool = False
    published_url: str = ""
    published_sha256: str = ""
    """Of the original file."""
    published_remarks: list[str] = field(default_factory=list)

    def format_version(self) -> int:
        """The lowest format version that has its keys. Release 0.2 would take published data for the user's own."""
        return 2 if self.published_source or _OPTIONS_OF_VERSION_2 & set(self.options) else 1

    def reading(self) -> str:
        """A digest of all that the user has said which changes the file's rows."""
        said = json.dumps([self.dataset, self.options, self.evidence, self.suspect], sort_keys=True, default=str)
        return hashlib.sha256(said.encode()).hexdigest()[:16]


_TYPES = {name: type(value) for name, value in vars(Entry("")).items()}
PUBLISHED_KEYS = tuple(each.name for each in fields(Entry) if each.name.startswith("published_"))
_OFTEN_TYPED = [name for name in _TYPES if name not in PUBLISHED_KEYS]


def _require_type(name: str, value: object, kind: type) -> None:
    if type(value) is not kind:
        raise InputError(f"{name} must be {_KINDS[kind]}, not {value!r}.")


def _check_suspect(mark: object) -> None:
    if not (
        isinstance(mark, dict)
        and set(mark) <= {"lines", "field", "reason"}
        and isinstance(mark.get("lines"), list)
        and all(type(number) is int for number in [*mark["lines"], mark.get("field", 1)])
        and isinstance(mark.get("reason"), str)
        and mark["reason"].strip()
    ):
        raise InputError(f'Write suspect = [{{ lines = [7, 9], reason = "..." }}], not {mark!r}.')


def _may_be_own(name: str, value: object) -> bool:
    """Whether a key that is named as an option was a key of the user's own in release 0.2, and may still be."""
    names_a_spec = name == "spec" and str(value).endswith(".toml")
    return name in _OPTIONS_OF_VERSION_2 and not names_a_spec


def entry_from(table: Mapping[str, Any]) -> Entry:
    """Check a table of the manifest. A key of the user's own is allowed, unless it looks like a typing error."""
    for name, value in table.items():
        if name in _TYPES:
            _require_type(name, value, _TYPES[name])
        elif name in _OPTION_DEFAULTS and not _may_be_own(name, value):
            raise InputError(f"{name} is a reading option. Write options = {{ {name} = ... }}.")
        elif nearest := get_close_matches(name.lower(), _OFTEN_TYPED, n=1, cutoff=0.8):
            raise InputError(f"Unknown key {name!r}. Did you mean {nearest[0]}?")
    if not table.get("path"):
        raise InputError("It has no path.")
    entry = Entry(**{name: value for name, value in table.items() if name in _TYPES})
    if entry.evidence:
        require_known("evidence", entry.evidence, EVIDENCE)
    for mark in entry.suspect:
        _check_suspect(mark)
    return entry


def _check_options(table: Mapping[str, Any]) -> None:
    for name, value in table.items():
        _require_type(f"The option {name}", value, _OPTION_TYPES[require_known("option", name, _OPTION_TYPES)])
        for header, meaning in value.items() if isinstance(value, dict) else ():
            _require_type(f"The meaning of the column {header!r}", meaning, str)


def spec_file(options: Mapping[str, Any], collection: Path) -> Path | None:
    """The spec that an entry's options name. Its path is relative to the collection, as all in the manifest are."""
    spec = options.get("spec")
    return Path(os.path.normpath(collection / spec)) if isinstance(spec, str) else None


def options_from(table: Mapping[str, Any], collection: Path = Path()) -> Options:
    """Reading options from the manifest or from keywords, with their names and types checked."""
    _check_options(table)
    spec = spec_file(table, collection)
    return Options(**({**table, "spec": spec} if spec else table))


def _as_in_manifest(name: str, value: Any) -> Any:
    if name == "spec" and not isinstance(value, str | os.PathLike):
        raise InputError(f"A manifest names a spec by its file. Save the spec, and give its path as {Setting('spec')}.")
    if name == "spec":
        read_spec(value)  # a wrong one is refused now, and does not make every file fail
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(header): meaning for header, meaning in value.items()}
    return value


def given_options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that say anything, checked, as the manifest holds them. A spec keeps the path that was given."""
    said = {name: value for name, value in keywords.items() if value is not None and value is not False and value != {}}
    given = {name: _as_in_manifest(name, value) for name, value in said.items()}
    checked = options_from(given)
    for pressure in filter(None, (checked.pressure, checked.ambient)):
        parse_value(pressure, "pressure")
    return {name: value if name == "spec" else getattr(checked, name) for name, value in given.items()}
