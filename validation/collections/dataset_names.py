"""Names the datasets of a collection, and recognises a file that it has already under another path."""

import itertools
from collections import Counter
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from rahmentafel.schemas import FLUIDS

from .entry import Entry


class Names:
    """Gives a dataset its file's name, with its folder's where files share one."""

    def __init__(self, entries: Iterable[Entry], files: Iterable[Path]) -> None:
        self._taken = {entry.dataset for entry in entries}
        folders_by_stem = Counter(stem for stem, _ in {(file.stem, file.parent) for file in files})
        self._shared = {stem for stem, count in folders_by_stem.items() if count > 1}

    def _is_free(self, name: str) -> bool:
        # A file that holds both fluids gives the datasets name-water and name-co2.
        return not any(each in self._taken for each in (name, *(f"{name}-{fluid}" for fluid in FLUIDS)))

    def new(self, file: PurePosixPath) -> str:
        """A name that no other dataset has."""
        short = file.stem.strip() or "dataset"
        long = f"{file.parent.name}-{short}".lstrip("-")
        numbered = (f"{long}-{number}" for number in itertools.count(2))
        choices = itertools.chain([] if file.stem in self._shared else [short], [long], numbered)
        name = next(choice for choice in choices if self._is_free(choice))
        self._taken.add(name)
        return name


class Contents:
    """The paths at which each content has been seen."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._paths: dict[str, dict[str, None]] = {}
        for entry in entries:
            self.add(entry.sha256, entry.path)

    def add(self, sha256: str, path: str) -> None:
        """Note that a file has this content."""
        if sha256:
            self._paths.setdefault(sha256, {})[path] = None

    def take(self, sha256: str) -> str | None:
        """Remove and return the first path with this content."""
        paths = self._paths.get(sha256, {})
        first = next(iter(paths), None)
        if first is not None:
            del paths[first]
        return first

    def paths(self, sha256: str) -> list[str]:
        """Where this content has been. A file may have changed since."""
        return list(self._paths.get(sha256, ()))


def other_form(path: str) -> str | None:
    """NIST's download holds each article twice. This is the path of an XML file's JSON, or the reverse."""
    stem, _, suffix = path.rpartition(".")
    return {"xml": f"{stem}.json", "json": f"{stem}.xml"}.get(suffix)
