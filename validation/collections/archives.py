"""Streams the members of tar and zip archives. Nothing is unpacked to disk, and no link is followed."""

import bz2
import gzip
import lzma
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import IO, Any, BinaryIO

from rahmentafel.schemas import InputError

from ..measurements.options import MAX_FILE_BYTES

MAX_MEMBERS = 200_000
MAX_ARCHIVE_BYTES = 20_000_000_000
"""Unpacked. One member may be as large as a file."""
ARCHIVE_SUFFIXES = (".zip", ".tar", ".tgz", ".tar.gz", ".tbz2", ".tar.bz2", ".txz", ".tar.xz")

_HEADER_BYTES = 1_000_000
_CHUNK = 1 << 16
_DECOMPRESSORS: dict[bytes, Callable[[BinaryIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7z": lzma.open,
}
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)


@dataclass(frozen=True)
class Member:
    """A file in an archive. It can be read only until the next one is asked for."""

    name: str
    size: int
    read: Callable[[], bytes] | None
    """None for a link or a device."""


def is_archive(name: str) -> bool:
    """Whether a file's name is that of a tar or zip archive."""
    return name.lower().endswith(ARCHIVE_SUFFIXES)


class _Metered:
    """A stream that gives no more than it is allowed to, as tarfile would hold a header of any size in memory."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self.allowance = _HEADER_BYTES

    def read(self, size: int) -> bytes:
        if self.allowance < 0:
            raise InputError(f"A header or the padding exceeds {_HEADER_BYTES / 1e6:.0f} MB.")
        chunk = self._stream.read(size)
        self.allowance -= len(chunk)
        return chunk


def _tar_members(file: BinaryIO) -> Iterator[Member]:
    start = file.read(3)
    file.seek(0)
    opener = next((opener for magic, opener in _DECOMPRESSORS.items() if start.startswith(magic)), None)
    metered: Any = _Metered(opener(file) if opener else file)
    with tarfile.open(fileobj=metered, mode="r|", bufsize=_CHUNK) as tar:
        inside: Any = tar
        while (info := tar.next()) is not None:
            inside.members.clear()
            metered.allowance = info.size + _HEADER_BYTES
            content = tar.extractfile(info) if info.isfile() else None
            yield Member(info.name + "/" * info.isdir(), info.size, content.read if content else None)
        # tarfile takes a damaged or missing header for the end. Reading on finds that, and checks the checksum.
        padding = 0
        while chunk := inside.fileobj.read(_CHUNK):
            if chunk.strip(b"\0"):
                raise tarfile.ReadError("a header is damaged")
            padding += len(chunk)
        if not padding:
            raise tarfile.ReadError("its end is missing")


def _read_zipped(package: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    if info.flag_bits & 1:
        raise InputError("It is encrypted.")
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("It is compressed by another method than deflate, so its size cannot be bounded. Unpack it.")
    with package.open(info) as stream:
        return stream.read(min(info.file_size, MAX_FILE_BYTES) + 1)


def _zip_members(file: BinaryIO) -> Iterator[Member]:
    with zipfile.ZipFile(file) as package:
        for info in package.infolist():
            is_link = stat.S_ISLNK(info.external_attr >> 16)
            name = info.filename.replace("\\", "/")
            yield Member(name, info.file_size, None if is_link else partial(_read_zipped, package, info))


def _guarded(read: Callable[[], bytes]) -> bytes:
    try:
        return read()
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"The archive is damaged here ({error}).") from error


def members(file: BinaryIO) -> Iterator[Member]:
    """The files of an archive, in its order.

    Raises:
        InputError: Where the archive is damaged or passes a limit. The members before that point have been given.
    """
    is_zip = file.read(2) == b"PK" and zipfile.is_zipfile(file)
    file.seek(0)
    unpacked = 0
    try:
        for count, member in enumerate(_zip_members(file) if is_zip else _tar_members(file), 1):
            unpacked += member.size
            if count > MAX_MEMBERS:
                raise InputError(f"It has more than {MAX_MEMBERS:,} members, and the rest were not read. Split it.")
            if unpacked > MAX_ARCHIVE_BYTES:
                limit = f"{MAX_ARCHIVE_BYTES / 1e9:.0f} GB"
                raise InputError(f"It unpacks to more than {limit}, and the rest was not read. Split it.")
            if not member.name.endswith("/"):
                yield Member(member.name, member.size, member.read and partial(_guarded, member.read))
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"It is damaged, or is no tar or zip archive ({error}).") from error
