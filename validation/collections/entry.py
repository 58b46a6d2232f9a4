"""One file of a collection, as its manifest describes it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from typing import Any

from rahmentafel.schemas import InputError, parse_value
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.vocabulary import EVIDENCE

from ..measurements.options import Options

_OPTION_DEFAULTS = vars(Options())
_KINDS = {str: "text in quotes", bool: "true or false", int: "a whole number", dict: "a table", list: "a list"}


@dataclass(frozen=True)
class Entry:
    """A ``[[file]]`` table. The user may edit the keys down to ``suspect``; the import writes the others."""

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

    def reading(self) -> str:
        """A digest of all that the user has said which changes the file's rows."""
        said = json.dumps([self.dataset, self.options, self.evidence, self.suspect], sort_keys=True, default=str)
        return hashlib.sha256(said.encode()).hexdigest()[:16]


_TYPES = {name: type(value) for name, value in vars(Entry("")).items()}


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


def entry_from(table: Mapping[str, Any]) -> Entry:
    """Check a table of the manifest. A key of the user's own is let be, unless it looks like a slip."""
    for name, value in table.items():
        if name in _TYPES:
            _require_type(name, value, _TYPES[name])
        elif name in _OPTION_DEFAULTS:
            raise InputError(f"{name} is a reading option. Write options = {{ {name} = ... }}.")
        elif nearest := get_close_matches(name.lower(), [each.name for each in fields(Entry)], n=1, cutoff=0.8):
            raise InputError(f"Unknown key {name!r}. Did you mean {nearest[0]}?")
    if not table.get("path"):
        raise InputError("It has no path.")
    entry = Entry(**{name: value for name, value in table.items() if name in _TYPES})
    if entry.evidence:
        require_known("evidence", entry.evidence, EVIDENCE)
    for mark in entry.suspect:
        _check_suspect(mark)
    return entry


def options_from(table: Mapping[str, Any]) -> Options:
    """Reading options from the manifest or from keywords, with their names and types checked."""
    for name, value in table.items():
        default = _OPTION_DEFAULTS[require_known("option", name, _OPTION_DEFAULTS)]
        _require_type(f"The option {name}", value, str if default is None else type(default))
        for header, meaning in value.items() if isinstance(value, dict) else ():
            _require_type(f"The meaning of the column {header!r}", meaning, str)
    return Options(**table)


def given_options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that say anything, checked, as the manifest holds them."""
    given = {}
    for name, value in keywords.items():
        if isinstance(value, Mapping):
            value = {str(header): meaning for header, meaning in value.items()}
        if value not in (None, False, {}):
            given[name] = value
    checked = options_from(given)
    for pressure in filter(None, (checked.pressure, checked.ambient)):
        parse_value(pressure, "pressure")
    return {name: getattr(checked, name) for name in given}
