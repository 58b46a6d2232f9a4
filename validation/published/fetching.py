"""Gets a published file whose hash is right: from a folder of the user's, from the cache, or from its address."""

import hashlib
import logging
import os
from collections.abc import Callable
from pathlib import Path

from .catalog import PublishedSource
from .failures import CACHE_VARIABLE, OFFLINE_VARIABLE, DownloadError, DownloadFailureKind

RETRIES = 2
TIMEOUT_SECONDS = 30.0
"""For the connection, and for each pause in the transfer."""
_CHUNK_BYTES = 1 << 16


def _is_original(file: Path, source: PublishedSource) -> bool:
    try:
        if not file.is_file() or file.stat().st_size != source.bytes:
            return False
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() == source.sha256
    except OSError:
        return False


def find_in(folder: Path, source: PublishedSource) -> Path:
    """The original among the files of a folder and its subfolders. It is known by its hash, so it may be renamed."""
    namesake = None
    for parent, _, names in os.walk(folder):
        for file in (Path(parent, name) for name in sorted(names)):
            if _is_original(file, source):
                return file
            if namesake is None and file.name == source.file:
                namesake = file
    if namesake:
        raise DownloadError(DownloadFailureKind.WRONG_FILE_IN_FOLDER, source, namesake)
    raise DownloadError(DownloadFailureKind.NOT_IN_FOLDER, source, folder)


class _ProgressBar:
    """What pooch needs of a progress bar. It passes the share of the transfer on to a function."""

    def __init__(self, size: int, report: Callable[[float], None]) -> None:
        self.total = 0
        self._size, self._received, self._report = max(size, 1), 0, report

    def update(self, count: int) -> None:
        self._received += count
        self._report(min(self._received / self._size, 1.0))

    def reset(self) -> None:
        self._received = 0

    def close(self) -> None:
        self.reset()


def _transfer(source: PublishedSource, folder: Path, report: Callable[[float], None]) -> None:
    """pooch writes to a scratch file, and gives it its name only if the hash is right."""
    import pooch

    registry, urls = {source.file: f"sha256:{source.sha256}"}, {source.file: source.url}
    cache = pooch.create(folder, base_url="", registry=registry, urls=urls, retry_if_failed=RETRIES)
    bar = _ProgressBar(source.bytes, report)
    downloader = pooch.HTTPDownloader(progressbar=bar, chunk_size=_CHUNK_BYTES, timeout=TIMEOUT_SECONDS)
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        cache.fetch(source.file, downloader=downloader)
    finally:
        logger.setLevel(level)


def _has_stalled(error: Exception) -> bool:
    """requests reports a pause in the middle of a transfer as an error of the connection."""
    from urllib3.exceptions import ReadTimeoutError

    return any(isinstance(cause, ReadTimeoutError) for cause in error.args)


def fetch(source: PublishedSource, report: Callable[[float], None]) -> Path:
    """The original in the cache, to which it is first downloaded if need be. ``report`` is told the share received."""
    import pooch
    from requests import exceptions

    cache = Path(os.environ.get(CACHE_VARIABLE) or pooch.os_cache("rahmentafel")).expanduser()
    file = cache / source.name / source.file
    if _is_original(file, source):
        return file
    if os.environ.get(OFFLINE_VARIABLE, "") not in ("", "0"):
        raise DownloadError(DownloadFailureKind.OFFLINE, source)
    try:
        _transfer(source, file.parent, report)
    except exceptions.HTTPError as error:
        status = "" if error.response is None else error.response.status_code
        raise DownloadError(DownloadFailureKind.REFUSED, source, status) from error
    except exceptions.RequestException as error:
        has_begun = isinstance(error, exceptions.ChunkedEncodingError) or _has_stalled(error)
        kind = DownloadFailureKind.BROKEN_TRANSFER if has_begun else DownloadFailureKind.NO_CONNECTION
        raise DownloadError(kind, source) from error
    except ValueError as error:
        raise DownloadError(DownloadFailureKind.WRONG_HASH, source) from error
    except OSError as error:
        raise DownloadError(DownloadFailureKind.CACHE_NOT_WRITABLE, source, error) from error
    return file
