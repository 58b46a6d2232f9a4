"""Writes output files atomically, and never over an input or a read-only file."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError
from .protection import allow_update, input_at

_WRITE_PERMISSIONS = 0o222


def _is_read_only(path: Path) -> bool:
    """The permissions are looked at too, as a superuser has access to anything."""
    return not path.stat().st_mode & _WRITE_PERMISSIONS or not os.access(path, os.W_OK)


def _check_replaceable(final: Path, inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    for parent in final.parents:
        if parent.is_file():
            raise InputError(f"Cannot write {final}: {parent} is a file, not a folder.")
    if not final.exists():
        return
    if not final.is_file():
        raise InputError(f"Cannot write {final}: it is {'a folder' if final.is_dir() else 'not an ordinary file'}.")
    named = (source for source in map(Path, inputs) if os.path.exists(source) and final.samefile(source))  # noqa: PTH110
    if source := next(named, None) or input_at(final):
        raise InputError(f"Writing {final} would overwrite the input {source}. Choose another name.")
    if _is_read_only(final):
        raise InputError(f"Cannot write {final}: it is read-only. Choose another name, or make it writable.")


def _check_takes_files(folder: Path, target: Path) -> None:
    nearest = next(place for place in (folder.absolute(), *folder.absolute().parents) if place.exists())
    if not nearest.is_dir():
        raise InputError(f"Cannot write {target}: {nearest} is a file, not a folder.")
    if _is_read_only(nearest):
        raise InputError(f"Cannot write {target}: the folder {nearest} is read-only.")
    with _as_input_error(target):
        tempfile.TemporaryFile(dir=nearest).close()


@contextmanager
def _as_input_error(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror or error}.") from error


def check_target(target: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Refuse a path that cannot take a file, or that is one of the inputs. Call it before the work starts.

    Args:
        target: The file to be written.
        inputs: Files that must not be overwritten, under any of their names.

    Raises:
        InputError: The target is a folder, a device, an input or read-only, or its folder cannot be written.
    """
    final = Path(target)
    with _as_input_error(final):
        _check_replaceable(final, inputs)
        _check_takes_files(final.parent, final)


def check_folder(
    folder: str | os.PathLike[str], names: Iterable[str] = (), inputs: Iterable[str | os.PathLike[str]] = ()
) -> None:
    """Refuse a folder that cannot take the files of these names. Call it before the work starts.

    Raises:
        InputError: It is a file or cannot be written, or `check_target` refuses one of the files.
    """
    place, sources = Path(folder), list(inputs)
    with _as_input_error(place):
        _check_takes_files(place, place)
        for name in names:
            _check_replaceable(place / name, sources)


@contextmanager
def atomic_path(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path that replaces ``target`` only if the block ends without error.

    Missing folders are made. A file that is replaced keeps its permissions.

    Raises:
        InputError: The file cannot be written, is read-only, or is one that the running command reads.
    """
    final = Path(target)
    scratch = final.parent / f".{uuid.uuid4().hex}{final.suffix}"
    try:
        with _as_input_error(final):
            _check_replaceable(final)
            final.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            if final.exists():
                shutil.copymode(final, scratch)
            scratch.replace(final)
            allow_update(final)
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(target: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_path(target) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
