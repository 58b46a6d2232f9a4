"""Finds the files that the inputs of an import hold, in folders and in archives."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from rahmentafel.schemas import InputError
from rahmentafel.schemas.settings import Setting

from ..measurements.options import MAX_FILE_BYTES, SUFFIXES
from .archives import Member, is_archive, members
from .entry import FileStatus
from .manifest import MANIFEST, is_manifest


@dataclass(frozen=True)
class Found:
    """A file on disk or in an archive. Its content can be read only until the next one is found."""

    path: str
    """As the manifest has it: relative to the collection, and through the archive for a member."""
    name: PurePosixPath
    """Its own name and its folder's, either of which may say the fluid."""
    read: Callable[[], bytes] | None = None
    status: FileStatus = FileStatus.READ
    """Any other for a file that is not to be read."""
    note: str = ""
    sha256: str = ""


def _printable(path: str) -> str:
    return os.fsencode(path).decode(errors="backslashreplace")


def relative(file: Path, collection: Path) -> str:
    """A path as the manifest has it, so that a collection can move along with its inputs."""
    try:
        return _printable(Path(os.path.relpath(file, collection)).as_posix())
    except ValueError:  # another drive
        return _printable(file.as_posix())


def on_disk(path: str, collection: Path) -> Path | None:
    """The file that a path of the manifest names, or the archive that holds it. None if it is gone."""
    full = Path(os.path.normpath(collection / path))
    if "\\x" in path and not os.path.lexists(full):  # a name that is not UTF-8, as `_printable` spells it
        raw = re.sub(rb"\\x([89a-f][0-9a-f])", lambda escape: bytes([int(escape[1], 16)]), os.fsencode(full))
        full = Path(os.fsdecode(raw))
    if os.path.isfile(full):  # noqa: PTH113 (Path.is_file raises if a member's name is too long for the disk)
        return full
    return next((parent for parent in full.parents if is_archive(parent.name) and parent.is_file()), None)


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name == "__MACOSX"


def _in_order(name: str) -> tuple[str, bool, str]:
    """By name, but the XML form of an article before its JSON."""
    file = Path(name)
    return file.stem, file.suffix == ".json", name


def _files_below(folder: Path) -> Iterator[Path]:
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        here = Path(parent)
        if is_manifest(here / MANIFEST):
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not _is_clutter(name))
        yield from (here / name for name in folders if (here / name).is_symlink())
        yield from (here / name for name in sorted(names, key=_in_order) if not _is_clutter(name))
    yield from (Path(error.filename) for error in unreadable)


def list_files(inputs: Sequence[Path]) -> dict[Path, bool]:
    """Each file of the inputs, and whether it was named itself, in which case it is read whatever its suffix."""
    files: dict[Path, bool] = {}
    for given in inputs:
        if is_manifest(given / MANIFEST):
            raise InputError(f"{given} is a collection. To update it, give it as {Setting('out')}.")
        if given.is_dir():
            files |= {file: False for file in _files_below(given.resolve()) if file not in files}
        elif given.exists():
            files[given.parent.resolve() / given.name] = True
        else:
            raise InputError(f"There is no file or folder {given}.")
    return files


def _candidate(path: str, name: PurePosixPath, member: Member, is_named: bool = False) -> Found:
    if member.read is None:
        return Found(path, name, status=FileStatus.SKIPPED, note="It is a link or a device, and is not followed.")
    if is_archive(name.name):
        return Found(
            path, name, status=FileStatus.SKIPPED, note="It is an archive inside an archive. Unpack the outer one."
        )
    if not is_named and name.suffix.lower() not in SUFFIXES:
        return Found(path, name, status=FileStatus.SKIPPED, note="Its suffix is not that of a table or of ThermoML.")
    if member.size > MAX_FILE_BYTES:
        note = f"Its size is {member.size / 1e6:.0f} MB, and the limit is {MAX_FILE_BYTES / 1e6:.0f} MB. Split it."
        return Found(path, name, status=FileStatus.FAILED, note=note)
    return Found(path, name, member.read)


def _in_archive(file: Path, path: str, size: int) -> Iterator[tuple[Found, float]]:
    label = PurePosixPath(_printable(file.parent.name), _printable(file.name))
    seen: Counter[str] = Counter()
    with file.open("rb") as stream:
        sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
        stream.seek(0)
        try:
            for member in members(stream):
                parts = [part for part in _printable(member.name).split("/") if part not in ("", ".", "..")]
                if not parts or any(map(_is_clutter, parts)):
                    continue
                inner = "/".join([path, *parts])
                seen[inner] += 1
                inner += f" ({seen[inner]})" if seen[inner] > 1 else ""
                name = PurePosixPath(*[label.name.partition(".")[0], *parts][-2:])
                yield _candidate(inner, name, member), stream.tell() / size
        except InputError as error:
            yield Found(path, label, status=FileStatus.FAILED, note=str(error), sha256=sha256), 1.0
        else:
            yield (
                Found(path, label, status=FileStatus.UNPACKED, note=f"It holds {seen.total()} files.", sha256=sha256),
                1.0,
            )


def _in_file(file: Path, path: str, size: int, is_named: bool) -> Iterator[tuple[Found, float]]:
    name = PurePosixPath(_printable(file.parent.name), _printable(file.name))
    try:
        if file.is_dir() and not file.is_symlink():
            yield Found(path, name, status=FileStatus.FAILED, note="The folder cannot be listed."), 1.0
        elif not file.is_file():
            yield _candidate(path, name, Member(file.name, 0, None)), 1.0
        elif is_archive(file.name):
            yield from _in_archive(file, path, size)
        else:
            yield _candidate(path, name, Member(file.name, size, file.read_bytes), is_named), 1.0
    except OSError as error:
        yield Found(path, name, status=FileStatus.FAILED, note=f"{error.strerror or error}."), 1.0


def _size(file: Path) -> int:
    try:
        return max(file.stat().st_size, 1)
    except OSError:
        return 1


def walk(files: dict[Path, bool], collection: Path) -> Iterator[tuple[Found, float]]:
    """What the files are or hold, each with the share of all their bytes that has been passed."""
    sizes = {file: _size(file) for file in files}
    total, done = sum(sizes.values()), 0
    for file, is_named in files.items():
        for found, share in _in_file(file, relative(file, collection), sizes[file], is_named):
            yield found, (done + share * sizes[file]) / total
        done += sizes[file]
