"""Decides which files the reading options of an import apply to.

An option that is given for one file of a folder must not change what the others mean, nor undo an edit in the manifest.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..measurements.labels import fluid_mentioned
from .discovery import Found, relative
from .entry import Entry
from .notes import CollectionNote, CollectionNoteKind

_ABOUT_ALL = ("temperature_scale", "zero")
"""No file fails because one of these is missing, so they are never meant for the failed files alone."""


class GivenOptions:
    """The options of one import, and the files that they were not applied to."""

    def __init__(self, options: dict[str, Any], inputs: Sequence[Path], collection: Path) -> None:
        self.options = options
        self._inputs = {relative(path.parent.resolve() / path.name, collection) for path in inputs}
        self._inputs |= {relative(path.resolve(), collection) for path in inputs}
        self._withheld: dict[tuple[CollectionNoteKind, str], set[str]] = {}

    def _names_other_fluid(self, found: Found) -> bool:
        """What the user says of a folder counts for more than that folder's own name."""
        is_in_input = found.path.rpartition("/")[0] in self._inputs
        mentioned = fluid_mentioned([found.name.stem, "" if is_in_input else found.name.parent.name])
        return mentioned not in (None, self.options["fluid"])

    def _obstacle(self, name: str, found: Found, entry: Entry, last_given: dict[str, Any]) -> CollectionNoteKind | None:
        if entry.options.get(name) == self.options[name]:
            return None
        if entry.options.get(name) != last_given.get(name):
            return CollectionNoteKind.OPTION_WAS_EDITED
        if found.path in self._inputs:
            return None
        if entry.values and name not in last_given and name not in _ABOUT_ALL:
            return CollectionNoteKind.OPTION_NOT_NEEDED
        if name == "fluid" and self._names_other_fluid(found):
            return CollectionNoteKind.PATH_NAMES_OTHER_FLUID
        return None

    def applying_to(self, found: Found, entry: Entry, last_given: dict[str, Any]) -> dict[str, Any]:
        """The options that a file takes. ``last_given`` are those that it took from earlier imports."""
        if entry.published_source and found.path not in self._inputs:
            return {}  # the options were meant for the user's own files
        applying = {}
        for name, value in self.options.items():
            if obstacle := self._obstacle(name, found, entry, last_given):
                self._withheld.setdefault((obstacle, name), set()).add(found.path)
            else:
                applying[name] = value
        return applying

    def notes(self) -> list[CollectionNote]:
        """Which options were not applied to which files, and why."""
        return [CollectionNote(kind, tuple(sorted(paths)), name) for (kind, name), paths in self._withheld.items()]
