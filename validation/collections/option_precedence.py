"""Decides which files the reading options of an import apply to.

An option that settles one file of a folder must not change what the others mean, nor undo an edit in the manifest.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..measurements.labels import fluid_mentioned
from .discovery import Found, relative
from .entry import Entry

_ABOUT_ALL = ("temperature_scale", "zero")
"""No file is refused for want of these, so they are never meant for the failed files alone."""


class GivenOptions:
    """The options of one import, and a count of the files that they were kept from."""

    def __init__(self, options: dict[str, Any], inputs: Sequence[Path], collection: Path) -> None:
        self.options = options
        self._inputs = {relative(path.parent.resolve() / path.name, collection) for path in inputs}
        self._inputs |= {relative(path.resolve(), collection) for path in inputs}
        self._withheld: dict[str, set[str]] = {}

    def _obstacle(self, name: str, found: Found, entry: Entry, last_given: dict[str, Any]) -> str | None:
        if entry.options.get(name) == self.options[name]:
            return None
        if entry.options.get(name) != last_given.get(name):
            return "it was edited in the manifest"
        if found.path in self._inputs:
            return None
        if entry.values and name not in last_given and name not in _ABOUT_ALL:
            return "they were read without it"
        if name == "fluid":
            # What the user says of a folder outweighs that folder's own name.
            is_in_input = found.path.rpartition("/")[0] in self._inputs
            mentioned = fluid_mentioned([found.name.stem, "" if is_in_input else found.name.parent.name])
            if mentioned not in (None, self.options[name]):
                return f"their paths name {mentioned}"
        return None

    def applying_to(self, found: Found, entry: Entry, last_given: dict[str, Any]) -> dict[str, Any]:
        """The options that a file takes. ``last_given`` are those that it took from earlier imports."""
        applying = {}
        for name, value in self.options.items():
            if obstacle := self._obstacle(name, found, entry, last_given):
                self._withheld.setdefault(f"{name} is not applied to {{}} files, as {obstacle}", set()).add(found.path)
            else:
                applying[name] = value
        return applying

    def notes(self) -> list[str]:
        """Which options were kept from how many files, and why."""
        return [
            f"The option {reason.format(len(paths))}. The first is {min(paths)}; its entry in the manifest decides."
            for reason, paths in self._withheld.items()
        ]
