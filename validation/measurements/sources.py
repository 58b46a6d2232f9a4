"""What a table can be read from: a path, bytes, an open file or a DataFrame."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import pandas as pd

from rahmentafel.schemas import InputError

from .options import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from .questions import Hint

Readable = str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | pd.DataFrame


@dataclass(frozen=True)
class Source:
    """The content of a file, or a DataFrame, with the path that names it."""

    content: bytes | str | pd.DataFrame
    path: Path

    @property
    def name(self) -> str:
        return os.fsencode(self.path.name).decode(errors="replace")

    @property
    def stem(self) -> str:
        return Path(self.name).stem


def check_bytes(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"It has {size / 1e6:.0f} MB or more, and the limit is {limit / 1e6:.0f} MB. Split it.")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"It unpacks to {size / 1e6:.0f} MB; the limit is {MAX_UNPACKED_BYTES / 1e6:.0f} MB.")


def _content(source: Readable) -> bytes | str | pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if not path.is_file():
            raise InputError("It is a folder, not a file." if path.is_dir() else "There is no such file.")
        check_bytes(path.stat().st_size, MAX_FILE_BYTES)
        return path.read_bytes()
    try:
        content = source if isinstance(source, bytes) else source.read(MAX_FILE_BYTES + 1)
    except AttributeError as error:
        kind = type(source).__name__
        raise InputError(f"A {kind} cannot be read. Pass a path, an open file or a DataFrame.") from error
    except ValueError as error:  # it is closed, or was opened in another encoding than its own
        raise InputError(f"It cannot be read ({error}). Pass its path, or open it in binary mode.") from error
    check_bytes(len(content), MAX_FILE_BYTES)
    return content


@contextmanager
def labelled(label: str, notes: list[str]) -> Iterator[None]:
    """Put a label before any error, and before the notes that the block adds."""
    first = len(notes)
    try:
        yield
    except OSError as error:
        raise InputError(f"{label}{error.strerror or error}.") from error
    except InputError as error:
        hints = (note for note in notes[first:] if isinstance(note, Hint) and label)
        error.args = ("\n".join([f"{label}{error}", *hints]),)
        raise
    notes[first:] = [f"{label}{note}" for note in notes[first:]]


@contextmanager
def opened(source: Readable, name: str | None, notes: list[str]) -> Iterator[Source]:
    """Load a source, and put its name before any error, and before the notes that the block adds."""
    if name is None and isinstance(source, str | os.PathLike):
        path = Path(os.path.abspath(source))  # noqa: PTH100 (a link keeps its own name)
    else:
        own = getattr(source, "name", None)
        path = Path(name or (own if isinstance(own, str) else "") or "data")
    with labelled(f"{Source(b'', path).name}: ", notes):
        yield Source(_content(source), path)
