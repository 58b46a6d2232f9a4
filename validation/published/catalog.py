"""The catalog of published files: addresses, hashes, citations, licences and our curation notes."""

import os
import re
import tomllib
from dataclasses import MISSING, dataclass, field, fields
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

import pandas as pd

from rahmentafel.schemas import SCALES, InputError
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.text import with_text
from rahmentafel.schemas.vocabulary import EVIDENCE

CATALOG = Path(__file__).parent / "data" / "catalog.toml"
FORMAT_VERSION = 1

_FILE_NAME = re.compile(r"\w[\w.-]*")
_Record = TypeVar("_Record")


def _require_file_name(name: str) -> None:
    if not _FILE_NAME.fullmatch(name):
        raise InputError(f"{name!r} becomes the name of a file, so use only letters, digits, '.', '_' and '-'.")


@dataclass(frozen=True)
class SuspectRows:
    """Rows of the original table that have a known fault. They are kept as they are, and are not scored."""

    lines: list[int]
    reason: str


@dataclass(frozen=True)
class MisprintedHeading:
    """A column of the original table whose temperature is misprinted, as the table itself shows."""

    field: int
    celsius: int
    reason: str


@dataclass(frozen=True)
class SeriesCuration:
    """What we say of one series. A key that is left empty is taken from the file, or else from its source."""

    key: str
    """What the file's reader calls the series."""
    dataset: str = ""
    title: str = ""
    origin: str = ""
    """Its authors and year, where the file is a compilation."""
    evidence: str = ""
    temperature_scale: str = ""
    remarks: list[str] = field(default_factory=list)
    suspect: list[SuspectRows] = field(default_factory=list)
    corrected: list[MisprintedHeading] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.dataset:
            _require_file_name(self.dataset)
        if self.evidence:
            require_known("evidence", self.evidence, EVIDENCE)
        if self.temperature_scale:
            require_known("temperature scale", self.temperature_scale, SCALES)


@dataclass(frozen=True)
class PublishedSource:
    """A published file."""

    name: str
    reader: str
    title: str
    citation: str
    url: str
    file: str
    bytes: int
    sha256: str
    licence: str
    redistributable: bool
    """Whether a site may offer its values for download."""
    evidence: str
    temperature_scale: str
    values: int = 0
    """How many values its reader must find. With 0, that is not known."""
    only_when_named: bool = False
    groups: dict[str, str] = field(default_factory=dict)
    """For each fluid, the heading under which its series are shown. By default that is the title."""
    remarks: list[str] = field(default_factory=list)
    series: list[SeriesCuration] = field(default_factory=list)

    def __post_init__(self) -> None:
        _require_file_name(self.name)
        _require_file_name(self.file)
        require_known("evidence", self.evidence, EVIDENCE)
        require_known("temperature scale", self.temperature_scale, SCALES)
        if not re.fullmatch(r"[0-9a-f]{64}", self.sha256):
            raise InputError(f"The sha256 of {self.name} must have 64 hexadecimal digits, in lower case.")


def _checked(name: str, value: Any, kind: Any) -> Any:
    """A value of the catalog as the type that its record declares."""
    if hasattr(kind, "__dataclass_fields__"):
        return _record(kind, _checked(name, value, dict))
    expected = get_origin(kind) or kind
    if type(value) is not expected:
        raise InputError(f"{name} must be of the type {expected.__name__}, not {value!r}.")
    if get_origin(kind) is list:
        return [_checked(name, item, get_args(kind)[0]) for item in value]
    if get_origin(kind) is dict:
        return {key: _checked(name, item, get_args(kind)[1]) for key, item in value.items()}
    return value


def _record(kind: type[_Record], table: dict[str, Any]) -> _Record:
    declared = {each.name: each for each in fields(kind)}  # type: ignore[arg-type]
    for name, each in declared.items():
        if name not in table and each.default is MISSING and each.default_factory is MISSING:
            raise InputError(f"The key {name} is missing.")
    for name in table:
        require_known("key", name, declared)
    return kind(**{name: _checked(name, value, declared[name].type) for name, value in table.items()})


def read_catalog(path: str | os.PathLike[str] | None = None) -> dict[str, PublishedSource]:
    """The sources of a catalog by their names. Without a path, it is the catalog that we ship."""
    file = Path(path or CATALOG)
    try:
        document = tomllib.loads(file.read_text(encoding="utf-8-sig"))
        if (version := document.get("format_version")) != FORMAT_VERSION:
            raise InputError(f"Its format_version is {version}, and this release reads {FORMAT_VERSION}.")
        sources = _checked("source", document.get("source"), list[PublishedSource])
    except OSError as error:
        raise InputError(f"Cannot read the catalog {file}: {error.strerror}.") from error
    except ValueError as error:
        raise InputError(f"The catalog {file} cannot be used. {error}") from error
    return {source.name: source for source in sources}


_LISTED = (
    *("name", "title", "values", "bytes", "licence", "redistributable", "only_when_named"),
    *("citation", "url", "file", "sha256"),
)


def published_catalog(catalog: str | os.PathLike[str] | None = None) -> pd.DataFrame:
    """The published files that `download` can fetch. This needs no network.

    Args:
        catalog: An edited copy of our catalog, if an address has changed.

    Returns:
        One row a file, with ``name``, ``title``, the counts ``values`` (null if unknown) and ``bytes``, ``licence``,
        ``redistributable``, ``only_when_named``, ``citation``, ``url``, ``file`` and ``sha256``.

    Examples:
        >>> published_catalog().set_index("name").loc["kennedy-1954", "file"]
        'gradDescentRData.RData'
    """
    rows = [[getattr(source, name) for name in _LISTED] for source in read_catalog(catalog).values()]
    table = with_text(pd.DataFrame(rows, columns=list(_LISTED)))
    table["values"] = table["values"].astype("Int64").mask(table["values"] == 0)
    return table
