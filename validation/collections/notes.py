"""What an import, or the loading of a collection, has to say about its files."""

from dataclasses import dataclass
from enum import Enum, auto

from rahmentafel.schemas.settings import Setting


class CollectionNoteKind(Enum):
    """What is noted of some files."""

    OPTION_WAS_EDITED = auto()
    OPTION_NOT_NEEDED = auto()
    PATH_NAMES_OTHER_FLUID = auto()
    CHANGED_WITH_SUSPECT_LINES = auto()
    GONE = auto()
    FAILED = auto()
    NOT_UP_TO_DATE = auto()
    SERIES_REPLACED = auto()


_NOT_APPLIED = "The option {option} is not applied to {files}, because "
_WORDS = {
    CollectionNoteKind.OPTION_WAS_EDITED: _NOT_APPLIED + "you edited it in the manifest.",
    CollectionNoteKind.OPTION_NOT_NEEDED: _NOT_APPLIED
    + "the import could read the values without it. To apply it to a file, import that file alone.",
    CollectionNoteKind.PATH_NAMES_OTHER_FLUID: _NOT_APPLIED
    + "the path names the other fluid. To apply it to a file, import that file alone.",
    CollectionNoteKind.CHANGED_WITH_SUSPECT_LINES: "The content of {files} has changed. "
    "Check that suspect in the manifest still names the right lines.",
    CollectionNoteKind.GONE: "The import could not find {files}. The values are kept.",
    CollectionNoteKind.FAILED: "{count} of its files could not be read. The first is {first}. "
    "The manifest gives the reason.",
    CollectionNoteKind.NOT_UP_TO_DATE: "The manifest is ahead of the values for {files}. "
    "To bring them up to date, import again with this collection as {out}.",
    CollectionNoteKind.SERIES_REPLACED: "The download replaced {files}, whose content was different.",
}


@dataclass(frozen=True)
class CollectionNote:
    """A remark on some files of a collection. ``str`` gives its words."""

    kind: CollectionNoteKind
    paths: tuple[str, ...]
    """As the manifest has them."""
    option: str = ""
    """The reading option that it is about, if any."""

    def __str__(self) -> str:
        count, first = len(self.paths), self.paths[0]
        files = first if count == 1 else f"{count} files (the first is {first})"
        return _WORDS[self.kind].format(files=files, count=count, first=first, option=self.option, out=Setting("out"))
