"""Remembers the files that a command reads, so that none of its outputs replaces one of them.

Python reports each file that it opens, which includes the modules and the data of a user's model. Code that reads in
another way, or that stands for a file without reading it, calls `protect`.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

_Identity = tuple[int, int]


def _identity(path: Path) -> _Identity:
    status = path.stat()
    return status.st_dev, status.st_ino


class _InputFiles:
    """Paths are only listed when they are read. They are looked up when an existing file is about to be replaced."""

    def __init__(self) -> None:
        self.listed: list[str] = []
        self.updated: set[Path] = set()
        self._found: dict[_Identity, Path] = {}

    def at(self, target: Path) -> Path | None:
        while self.listed:
            name = self.listed.pop()
            with suppress(OSError, ValueError):
                path = Path(source_from_cache(name) if name.endswith(".pyc") else name)
                self._found[_identity(path)] = path
        source = self._found.get(_identity(target))
        is_still_there = source is not None and source.exists() and source.samefile(target)
        return source if is_still_there and target.resolve() not in self.updated else None


_runs: list[_InputFiles] = []


def _note_opened(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and _runs:
        path, _, flags = arguments
        if not isinstance(path, int) and not flags & os.O_WRONLY:
            with suppress(OSError):  # the working folder may be gone
                protect(os.fsdecode(path))


@cache
def _listen() -> None:
    sys.addaudithook(_note_opened)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Until the block ends, no file that is read can be replaced by `files.atomic_path`."""
    _listen()
    _runs.append(_InputFiles())
    try:
        yield
    finally:
        _runs.pop()


def protect(*paths: str | os.PathLike[str]) -> None:
    """Count files as inputs of the running command."""
    if _runs:
        _runs[-1].listed += [os.path.abspath(path) for path in paths]  # noqa: PTH100


def allow_update(*paths: str | os.PathLike[str]) -> None:
    """Name files that the running command exists to keep up to date, and so both reads and writes."""
    if _runs:
        _runs[-1].updated |= {Path(path).resolve() for path in paths}


def input_at(target: Path) -> Path | None:
    """The input of the running command that an existing file is, under any of its names."""
    return _runs[-1].at(target) if _runs else None
