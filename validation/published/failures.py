"""Why a published file did not reach the collection."""

from dataclasses import dataclass
from enum import Enum, auto

from rahmentafel.schemas import InputError
from rahmentafel.schemas.settings import Setting

from .catalog import PublishedSource

OFFLINE_VARIABLE = "RAHMENTAFEL_OFFLINE"
CACHE_VARIABLE = "RAHMENTAFEL_CACHE"


class DownloadFailureKind(Enum):
    """The cause of a failure."""

    OFFLINE = auto()
    NO_CONNECTION = auto()
    REFUSED = auto()
    BROKEN_TRANSFER = auto()
    WRONG_HASH = auto()
    CACHE_NOT_WRITABLE = auto()
    NOT_IN_FOLDER = auto()
    WRONG_FILE_IN_FOLDER = auto()
    UNREADABLE = auto()


_BY_HAND = " If you can get the file in another way, give its folder as {folder}."
_WORDS = {
    DownloadFailureKind.OFFLINE: "{url} was not fetched, because " + OFFLINE_VARIABLE + " is set." + _BY_HAND,
    DownloadFailureKind.NO_CONNECTION: "There is no connection to {url}. Check your network and proxy." + _BY_HAND,
    DownloadFailureKind.REFUSED: "The server of {url} answered with the status {detail}." + _BY_HAND,
    DownloadFailureKind.BROKEN_TRANSFER: "The transfer from {url} stopped before its end. Try again later.",
    DownloadFailureKind.WRONG_HASH: "The file from {url} does not have the SHA-256 {sha256}, and was deleted. "
    "It was damaged on the way, or it has changed at its source." + _BY_HAND,
    DownloadFailureKind.CACHE_NOT_WRITABLE: "The file cannot be stored in the cache ({detail}). "
    "Set " + CACHE_VARIABLE + " to another folder.",
    DownloadFailureKind.NOT_IN_FOLDER: "The folder {detail} does not hold {file}. Its address is {url}",
    DownloadFailureKind.WRONG_FILE_IN_FOLDER: "{detail} does not have the SHA-256 {sha256}. "
    "It is damaged, or it is another edition. The right file is at {url}",
    DownloadFailureKind.UNREADABLE: "{file} has the right hash, but cannot be read ({detail}). Please report that.",
}


@dataclass(frozen=True)
class DownloadFailure:
    """Why one source failed. ``str`` gives the cause and the remedy in words."""

    kind: DownloadFailureKind
    source: PublishedSource
    detail: str = ""

    def __str__(self) -> str:
        return _WORDS[self.kind].format(**vars(self.source), detail=self.detail, folder=Setting("from_folder"))


class DownloadError(InputError):
    """Ends the work on one source. The others go on."""

    def __init__(self, kind: DownloadFailureKind, source: PublishedSource, detail: object = "") -> None:
        self.failure = DownloadFailure(kind, source, str(detail))
        super().__init__(str(self.failure))
