"""Fetches published files, reads their series, and imports those into a collection."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import require_known

from ..collections.entry import Entry
from ..collections.importing import ImportSummary, import_series
from ..collections.manifest import Manifest
from ..collections.store import check_folder
from ..common.progress import Progress
from .bollengier import read_bollengier
from .catalog import PublishedSource, read_catalog
from .failures import DownloadError, DownloadFailure, DownloadFailureKind
from .fetching import fetch, find_in
from .iapws_tables import read_surface_tension, read_viscosity
from .kennedy import read_kennedy
from .series import OriginalContent, as_dataset
from .thermoml_archive import read_thermoml_archive


class _OriginalReader(NamedTuple):
    read: Callable[[Path, Progress], OriginalContent]
    needs: tuple[str, ...]
    """Packages of the download extra."""


_READERS = {
    "bollengier": _OriginalReader(read_bollengier, ("pymatreader",)),
    "kennedy": _OriginalReader(read_kennedy, ("rdata",)),
    "iaps-viscosity": _OriginalReader(read_viscosity, ("pypdf",)),
    "iapws-surface-tension": _OriginalReader(read_surface_tension, ("pypdf",)),
    "thermoml": _OriginalReader(read_thermoml_archive, ()),
}


@dataclass
class DownloadSummary:
    """What one download did. Sources are named as in `published_catalog`.

    Attributes:
        read: The sources that were read, with the number of values in each. Suspect values are counted too.
        failed: The sources that could not be fetched or read, with the cause.
        absent: The sources that were not asked for by name, and are not in ``from_folder``.
        unread: Articles in an archive that could not be read, with the reason.
        imported: What became of the series in the collection. None if no source was read, and nothing was written.
    """

    read: dict[str, int] = field(default_factory=dict)
    failed: dict[str, DownloadFailure] = field(default_factory=dict)
    absent: list[str] = field(default_factory=list)
    unread: dict[str, str] = field(default_factory=dict)
    imported: ImportSummary | None = None


def _chosen(names: list[str], catalog: dict[str, PublishedSource]) -> list[PublishedSource]:
    if names:
        return [catalog[require_known("source", name, catalog)] for name in dict.fromkeys(names)]
    return [source for source in catalog.values() if not source.only_when_named]


def _require_packages(sources: list[PublishedSource], is_fetching: bool) -> None:
    readers = [_READERS[require_known("reader", source.reader, _READERS)] for source in sources]
    needed = {package for reader in readers for package in reader.needs} | ({"pooch"} if is_fetching else set())
    if missing := sorted(package for package in needed if find_spec(package) is None):
        raise InputError(
            f"The download needs {', '.join(missing)}. Install the download extra, rahmentafel[download]; "
            "in a checkout: pip install '.[download]'"
        )


def _count(content: OriginalContent) -> int:
    return sum(len(series.rows) for series in content.series)


def _content(source: PublishedSource, folder: Path | None, progress: Progress) -> OriginalContent:
    """Get a source's file, and read it whole."""
    progress(source.file, 0.0)
    file = find_in(folder, source) if folder else fetch(source, lambda share: progress(source.file, share))
    try:
        content = _READERS[source.reader].read(file, progress)
    except MemoryError:
        raise
    except Exception as error:  # the libraries for these formats raise errors of many kinds
        raise DownloadError(DownloadFailureKind.UNREADABLE, source, f"{type(error).__name__}: {error}") from error
    found = _count(content)
    if not found or source.values not in (0, found):
        expected = source.values or "at least one"
        raise DownloadError(DownloadFailureKind.UNREADABLE, source, f"{found} values were found, not {expected}")
    return content


def download(
    names: str | Iterable[str] = (),
    out: str | os.PathLike[str] = "published",
    *,
    from_folder: str | os.PathLike[str] | None = None,
    catalog: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> DownloadSummary:
    """Fetch published data from its own source, and make or update a collection of it.

    A source that fails is recorded in the summary, and the others are still read. It needs the ``download`` extra.

    Args:
        names: Names from `published_catalog`. With none, all but the large ThermoML archive.
        out: The collection's folder: a new or empty one, or a collection. Your edits in its manifest are kept.
        from_folder: A folder that holds the original files already. The network is then not used.
        catalog: An edited copy of our catalog, if an address has changed.
        progress: Is told the name of each file, and the share of the work on it that is done.

    Returns:
        Which sources were read, and why the others failed.

    Raises:
        InputError: If a name is unknown, a package or ``from_folder`` is missing, or ``out`` holds something else.

    Examples:
        >>> Path("originals").mkdir()
        >>> download("kennedy-1954", "published", from_folder="originals").failed["kennedy-1954"].kind.name
        'NOT_IN_FOLDER'
    """
    named = [names] if isinstance(names, str) else list(names)
    sources = _chosen(named, read_catalog(catalog))
    folder = None if from_folder is None else Path(from_folder)
    if folder and not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder that holds the original files.")
    _require_packages(sources, is_fetching=folder is None)
    check_folder(Path(out))
    Manifest(Path(out))  # a damaged one is refused now, and not after a long transfer

    summary = DownloadSummary()
    datasets: list[tuple[Entry, str]] = []
    for source in sources:
        try:
            content = _content(source, folder, progress or (lambda what, share: None))
        except DownloadError as error:
            if error.failure.kind is DownloadFailureKind.NOT_IN_FOLDER and not named:
                summary.absent.append(source.name)
            else:
                summary.failed[source.name] = error.failure
            continue
        datasets += [as_dataset(series, source) for series in content.series]
        summary.read[source.name] = _count(content)
        summary.unread |= content.unread
    if datasets:
        summary.imported = import_series(datasets, out, progress)
    return summary
